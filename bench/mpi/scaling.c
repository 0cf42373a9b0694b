/* Counts the messages, the bytes and the critical path of real runs on 2 to 16 ranks, with 256
 * steps for each rank, and projects from them. Each message carries the sender's counts so far, so
 * no clock is read and the ranks may outnumber the cores. Start it on 16. */
#define PINT_IMPLEMENTATION
#include "examples/mpi/pint_mpi.h"
#include <complex.h>
#include <stdio.h>

enum {
    N = 127,
    STEPS_EACH = 256
};

/* The longest chains of solves and of messages that lead here; and this rank's own totals. */
static double path[2];
static struct {
    double solves, messages, bytes;
} own;

static int counted_send(void *user, size_t to, const void *data, size_t bytes)
{
    own.messages++;
    own.bytes += (double)bytes;
    path[1]++;
    return pint_mpi_send(user, to, path, sizeof path) || pint_mpi_send(user, to, data, bytes);
}

static int counted_receive(void *user, size_t from, void *data, size_t bytes)
{
    double other[2] = {0};
    const int code = pint_mpi_receive(user, from, other, sizeof other);
    for (int k = 0; k < 2; k++)
        path[k] = fmax(path[k], other[k]);
    return code || pint_mpi_receive(user, from, data, bytes);
}

static int apply(const pint_call *call, const double *u, double *y)
{
    (void)call;
    for (size_t i = 0; i < N; i++)
        y[i] = (N + 1) * (N + 1) * ((i > 0 ? u[i - 1] : 0) - 2 * u[i] + (i + 1 < N ? u[i + 1] : 0));
    return 0;
}

static int complex_solve(const pint_call *call, const pint_shift *shift, double *re, double *im)
{
    const double complex a =
        im != NULL ? shift->complex_a->re + I * shift->complex_a->im : shift->a;
    const double complex b =
        (N + 1) * (N + 1) *
        (im != NULL ? shift->complex_b->re + I * shift->complex_b->im : shift->b);
    double complex upper[N + 1] = {0}, x[N + 2] = {0};
    (void)call;
    for (size_t i = 1; i <= N; i++) {
        const double complex inverse = 1 / (a + b * (2 - upper[i - 1]));
        upper[i] = b * inverse;
        x[i] = (re[i - 1] + (im != NULL ? I * im[i - 1] : 0) + b * x[i - 1]) * inverse;
    }
    for (size_t i = N; i > 0; i--) {
        re[i - 1] = creal(x[i] += upper[i] * x[i + 1]);
        if (im != NULL)
            im[i - 1] = cimag(x[i]);
    }
    own.solves++;
    path[0]++;
    return 0;
}

static int solve(const pint_call *call, const pint_shift *shift, double *x)
{
    return complex_solve(call, shift, x, NULL);
}

#define METHOD(name, family, ...)                                                                  \
    static pint_status name(const pint_problem *problem, pint_options common, double *u,           \
                            pint_report *report)                                                   \
    {                                                                                              \
        const pint_##family##_options options = {.common = common, __VA_ARGS__};                   \
        return pint_##name(problem, &options, u, report);                                          \
    }
METHOD(parareal, parareal, .slices = common.ranks.count)
METHOD(mgrit, mgrit, .factor = 4)
METHOD(stmg, stmg, .levels = 0)
METHOD(paradiag, paradiag, .alpha = 0)
METHOD(paraexp, paraexp, .slices = common.ranks.count)

static const struct {
    pint_status (*run)(const pint_problem *, pint_options, double *, pint_report *);
    int has_sweep; /* through all ranks; else the sequential part grows with the levels */
} methods[] = {{parareal, 1}, {mgrit, 0}, {stmg, 0}, {paradiag, 0}, {paraexp, 1}};

/* With the iterations and the work per step of 16 ranks. The chain of messages is taken to grow in
 * proportion to the ranks. */
static double projected(size_t m, size_t iterations, double ranks, double solves_per_message)
{
    const double steps = STEPS_EACH * ranks;
    const double growth = methods[m].has_sweep ? ranks / 16 : log(steps) / log(16 * STEPS_EACH);
    const double waits =
        (path[0] - own.solves / 16) * growth + solves_per_message * path[1] * ranks / 16;
    const double each = 1 / (double)iterations;
    const pint_costs costs = {.iterations = iterations,
                              .parallel = each * own.solves / (16 * STEPS_EACH),
                              .sequential = each * waits / steps};
    return pint_speedup(costs, (size_t)ranks);
}

static int count_run(size_t m, pint_problem problem, MPI_Comm group)
{
    pint_options options = {.ranks = pint_mpi_ranks(&group)};
    const size_t ranks = options.ranks.count;
    double u[N];
    pint_report report;
    options.ranks.send = counted_send;
    options.ranks.receive = counted_receive;
    options.window = problem.steps = STEPS_EACH * ranks;
    problem.t_end = (double)ranks / 8;
    own.solves = own.messages = own.bytes = path[0] = path[1] = 0;
    const pint_status status = methods[m].run(&problem, options, u, &report);
    pint_mpi_reduce(&group, PINT_SUM, 3, &own.solves);
    pint_mpi_reduce(&group, PINT_MAXIMUM, 2, path);
    if (options.ranks.rank > 0)
        return status != PINT_OK;
    printf("| %s | %zu | %zu | %.0f | %.0f | %.0f | %.0f | %.0f | %zu |", report.method, ranks,
           report.iterations, own.solves, path[0], own.messages, path[1], own.bytes / 1024,
           report.workspace_size / 1024);
    for (int k = 0; ranks == 16 && k < 4; k++)
        printf(" %.0f", projected(m, report.iterations > 0 ? report.iterations : 1,
                                  k % 2 ? 262144 : 1024, k >= 2));
    puts(report.message);
    return status != PINT_OK;
}

int main(int argc, char **argv)
{
    static double storage[PINT_MODEL_STORAGE(N)];
    pint_model model = {.size = N,
                        .storage = storage,
                        .initial = PINT_INITIAL_CHIRP,
                        .forcing = PINT_FORCING_DRIVEN};
    pint_problem problem;
    int failed = pint_heat(&model, 1, &problem) != PINT_OK;
    MPI_Comm world = MPI_COMM_WORLD;
    MPI_Init(&argc, &argv);
    const pint_ranks all = pint_mpi_ranks(&world);
    problem.linear =
        (pint_operator){.apply = apply, .solve = solve, .complex_solve = complex_solve};
    problem.lanes = 1;
    if (all.rank == 0)
        puts("| method | ranks | iterations | solves | in a chain | messages | in a chain | KiB "
             "sent | KiB held |"
             " projected for 1024 and 262144 ranks, with free messages and at one solve each");
    for (size_t m = 0; m < sizeof methods / sizeof methods[0]; m++)
        for (size_t ranks = 2; ranks <= all.count; ranks *= 2) {
            MPI_Comm group;
            MPI_Comm_split(world, all.rank < ranks, 0, &group);
            failed |= all.rank < ranks && count_run(m, problem, group);
            MPI_Comm_free(&group);
        }
    MPI_Finalize();
    return failed;
}
