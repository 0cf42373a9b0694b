/* The methods over real MPI, on however many ranks it is started. Messages go in small pieces. */
#define PINT_IMPLEMENTATION
#define PINT_MPI_PIECE 100
#include "examples/mpi/pint_mpi.h"
#include <stdio.h>
#include <string.h>

enum {
    N = 31
};

typedef pint_status (*method_fn)(const pint_problem *, pint_options, pint_real *, pint_report *);

#define METHOD(name, family, ...)                                                                  \
    static pint_status name(const pint_problem *problem, pint_options common, pint_real *u,        \
                            pint_report *report)                                                   \
    {                                                                                              \
        const pint_##family##_options options = {.common = common, __VA_ARGS__};                   \
        return pint_##name(problem, &options, u, report);                                          \
    }

METHOD(parareal, parareal, .slices = 4)
METHOD(parareal_diag_cgc, parareal, .slices = 7)
METHOD(parareal_diag_coarse, parareal, .slices = 7)
METHOD(mgrit, mgrit, .factor = 2)
METHOD(mgrit_diag_cgc, mgrit, .slices = 7)
METHOD(pfasst, sdc, .nodes = 3)
METHOD(stmg, stmg, .levels = 0)
METHOD(paradiag, paradiag, .alpha = 0)
METHOD(paradiag_gmres, paradiag, .alpha = 0)
METHOD(paradiag_bvm, paradiag_direct, .stretch = 0)
METHOD(paraexp, paraexp, .slices = 7)
METHOD(schwarz, schwarz, .subdomains = 4)

static const method_fn methods[] = {
    parareal, parareal_diag_cgc, parareal_diag_coarse, mgrit,        mgrit_diag_cgc, pfasst,
    stmg,     paradiag,          paradiag_gmres,       paradiag_bvm, paraexp,        schwarz};

static int passed, failed;

/* A check has to hold on every rank. */
static void check(int holds, const char *what, const pint_report *report)
{
    int everywhere = 0;
    if (!holds)
        printf("FAILED: %s: %s: %s\n", report->method, what, report->message);
    MPI_Allreduce(&holds, &everywhere, 1, MPI_INT, MPI_LAND, MPI_COMM_WORLD);
    *(everywhere ? &passed : &failed) += 1;
}

/* Fails on the rank that owns that time. */
static int refuse(const pint_call *call, pint_real *amplitude)
{
    *amplitude = call->t;
    return call->t > 0.12 && call->t < 0.125 ? 9 : 0;
}

static void test_method(method_fn method, const pint_problem *problem, pint_ranks ranks)
{
    const int first = ranks.rank == 0;
    const pint_options alone = {.window = 28};
    pint_options shared = {.window = 28, .ranks = ranks};
    pint_problem faulty = *problem;
    pint_real expected[N];
    pint_real u[N];
    pint_report report;
    int same = method(problem, alone, expected, &report) == PINT_OK &&
               method(problem, shared, u, &report) == PINT_OK;
    for (size_t i = 0; same && i < N; i++)
        same = u[i] == expected[i];
    check(same, "equals one process", &report);

    faulty.source.amplitudes = refuse;
    check(method(&faulty, shared, u, &report) == PINT_CALLBACK_FAILED && report.callback_code == 9,
          "a callback fails on one rank", &report);
    faulty = *problem;
    faulty.u0 = first ? u : problem->u0;
    u[3] = NAN;
    check(method(&faulty, shared, u, &report) == PINT_NOT_FINITE, "a NaN on one rank", &report);
    shared.tolerance = first ? 1e-5 : 1e-6;
    check(method(problem, shared, u, &report) == (ranks.count > 1 ? PINT_BAD_ARGUMENT : PINT_OK),
          "options that differ", &report);
    shared.workspace = first ? expected : NULL;
    shared.workspace_size = first ? sizeof expected : 0;
    check(method(problem, shared, u, &report) == PINT_WORKSPACE_TOO_SMALL,
          "too little workspace on one rank", &report);
}

int main(int argc, char **argv)
{
    static pint_real storage[PINT_MODEL_STORAGE(N)];
    pint_model model = {.size = N,
                        .storage = storage,
                        .initial = PINT_INITIAL_CHIRP,
                        .forcing = PINT_FORCING_DRIVEN};
    pint_problem problem;
    MPI_Comm world = MPI_COMM_WORLD;
    MPI_Init(&argc, &argv);
    const pint_ranks ranks = pint_mpi_ranks(&world);
    failed += pint_heat(&model, 1, &problem) != PINT_OK;
    problem.t_end = 0.25;
    problem.steps = 84;
    for (size_t i = 0; i < sizeof methods / sizeof methods[0]; i++)
        test_method(methods[i], &problem, ranks);
    if (ranks.rank == 0)
        printf("%d passed, %d failed\n", passed, failed);
    MPI_Finalize();
    return failed > 0;
}
