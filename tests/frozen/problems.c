/* Every way to describe a problem, and all that the methods share. Most solve u' = -2 u + g. */
#include "expect.h"

enum {
    N = 4,
    STEPS = 32
};

static const pint_real ones[N] = {1, 1, 1, 1}, zeros[N] = {0}, rates[N] = {-2, -2, -2, -2};
static double rate = -2;
static int slots_open, outputs, monitored, pooled, reduced;

static int apply(const pint_call *call, const pint_real *PINT_RESTRICT x,
                 pint_real *PINT_RESTRICT y)
{
    for (size_t k = 0; k < call->size * call->lanes; k++)
        y[k] = *(const double *)call->user * x[k];
    return 0;
}

static int setup(const pint_call *call, const pint_shift *shift)
{
    slots_open++;
    *(double *)shift->storage = shift->a - shift->b * rate;
    return call->worker > 0 || shift->slot > 1000;
}

static int solve(const pint_call *call, const pint_shift *shift, pint_real *x)
{
    for (size_t k = 0; k < call->size * call->lanes; k++)
        x[k] /= *(const double *)shift->storage;
    return 0;
}

static int complex_setup(const pint_call *call, const pint_shift *shift)
{
    const pint_complex *a = shift->complex_a, *b = shift->complex_b;
    slots_open++;
    for (size_t l = 0; l < call->lanes; l++)
        ((pint_complex *)shift->storage)[l] =
            (pint_complex){.re = a[l].re - rate * b[l].re, .im = a[l].im - rate * b[l].im};
    return 0;
}

static int complex_solve(const pint_call *call, const pint_shift *shift, pint_real *re,
                         pint_real *im)
{
    for (size_t k = 0; k < call->size * call->lanes; k++) {
        const pint_complex d = ((const pint_complex *)shift->storage)[k % call->lanes];
        const double x = re[k], square = d.re * d.re + d.im * d.im;
        re[k] = (x * d.re + im[k] * d.im) / square;
        im[k] = (im[k] * d.re - x * d.im) / square;
    }
    return 0;
}

static void release(const pint_call *call, const pint_shift *shift)
{
    slots_open -= call != NULL && shift != NULL;
}

static int apply_jacobian(const pint_call *call, const pint_real *x, pint_real *y)
{
    return call->state == NULL || apply(call, x, y);
}

static int fill_band(const pint_call *call, const pint_real *u, pint_real *entries)
{
    for (size_t k = 0; k < N * call->lanes; k++)
        entries[k] = rate;
    return u == NULL;
}

static int fill_dense(const pint_call *call, const pint_real *u, pint_real *entries)
{
    for (size_t k = 0; k < N * N * call->lanes; k++)
        entries[k] = k / call->lanes % (N + 1) == 0 ? rate : 0;
    return u == NULL;
}

static int fill_three(const pint_call *call, const pint_real *u, pint_real *lower,
                      pint_real *diagonal, pint_real *upper)
{
    for (size_t k = 0; k < N * call->lanes; k++)
        lower[k] = upper[k] = 0;
    return fill_band(call, u, diagonal);
}

/* With g = 3 + 2 t, the solution is u = 1 + t. */
static int evaluate(const pint_call *call, pint_real *g)
{
    for (size_t k = 0; k < N * call->lanes; k++)
        g[k] = 3 + 2 * call->lane_t[k % call->lanes];
    return call->lane_step[0] != call->step || call->dt <= 0 || call->level > 1;
}

static int amplitude(const pint_call *call, pint_real *a)
{
    *a = 3 + 2 * call->t;
    return 0;
}

static pint_problem outline(void)
{
    return (pint_problem){.size = N,
                          .order = 1,
                          .u0 = ones,
                          .t_start = 0,
                          .t_end = 1,
                          .steps = STEPS,
                          .scheme = pint_trapezoidal(),
                          .source = {.terms = 1, .shapes = ones, .amplitudes = amplitude},
                          .lanes = 8,
                          .user = &rate};
}

static void ends_at_two(pint_problem problem)
{
    pint_real u[N];
    pint_report report;
    EXPECT(pint_check_workspace(&problem, NULL, NULL) > 0);
    OK(pint_check(&problem, NULL, &report));
    OK(pint_paradiag(&problem, NULL, u, &report));
    NEAR(u[N - 1], 2, 1e-6);
}

static void operators(void)
{
    static const pint_real square[N * N] = {[0] = -2, [5] = -2, [10] = -2, [15] = -2};
    const pint_map_fn map = apply;
    const pint_tridiagonal_fn three = fill_three;
    const pint_update_fn source = evaluate;
    const pint_operator linear[] = {pint_tridiagonal(zeros, rates, zeros),
                                    pint_cyclic(zeros, rates, zeros),
                                    pint_banded(0, 0, rates),
                                    pint_cyclic_banded(0, 0, rates),
                                    pint_dense(square),
                                    {.apply = map, .symmetric = 1},
                                    {.apply = map,
                                     .setup = setup,
                                     .solve = solve,
                                     .storage_size = sizeof(double),
                                     .complex_setup = complex_setup,
                                     .complex_solve = complex_solve,
                                     .complex_storage_size = sizeof(pint_complex),
                                     .release = release,
                                     .approximate = 0,
                                     .user = &rate}};
    const pint_operator jacobians[] = {
        pint_tridiagonal_jacobian(three),      pint_cyclic_jacobian(three),
        pint_banded_jacobian(0, 0, fill_band), pint_cyclic_banded_jacobian(0, 0, fill_band),
        pint_dense_jacobian(fill_dense),       {.apply = apply_jacobian}};
    pint_problem problem = outline();
    for (size_t i = 0; i < sizeof linear / sizeof linear[0]; i++) {
        problem.linear = linear[i];
        ends_at_two(problem);
    }
    problem.linear = linear[0];
    problem.mass = pint_tridiagonal(zeros, ones, zeros);
    ends_at_two(problem);
    problem = outline();
    problem.rhs = map;
    problem.source = (pint_source){.evaluate = source};
    for (size_t i = 0; i < sizeof jacobians / sizeof jacobians[0]; i++) {
        problem.jacobian = jacobians[i];
        ends_at_two(problem);
    }
}

static int guess(const pint_call *call, pint_real *u)
{
    for (size_t i = 0; i < N; i++)
        u[i] = call->t;
    return 0;
}

static int output(const pint_call *call, const pint_real *u)
{
    ++*(int *)call->user;
    NEAR(u[0], 1 + call->t, 1e-8);
    return 0;
}

static int monitor(const pint_progress *p)
{
    pint_real u[N];
    monitored++;
    EXPECT(p->user == &outputs && p->window_index < 2 && p->increment >= 0 && p->residual == 0);
    EXPECT(p->iteration > 0 || p->estimate > p->target);
    EXPECT(pint_read_iterate(p, p->states - 1, u) == 16 * (p->window_index + 1));
    EXPECT(pint_read_stage(p, 0, p->stages, u) == PINT_NONE);
    return 0;
}

static void run_in_turn(void *user, size_t count, pint_task_fn task, void *argument)
{
    ++*(int *)user;
    while (count > 0)
        task(argument, --count);
}

static int no_send(void *user, size_t to, const void *data, size_t bytes)
{
    return user != NULL || to > 0 || data != NULL || bytes > 0;
}

static int no_receive(void *user, size_t from, void *data, size_t bytes)
{
    return no_send(user, from, data, bytes);
}

static void options_and_report(void)
{
    static char buffer[1 << 18];
    const pint_pool pool = {.run = run_in_turn, .user = &pooled};
    const pint_ranks alone = {
        .rank = 0, .count = 1, .send = no_send, .receive = no_receive, .user = NULL};
    const pint_options common = {.tolerance = 1e-10,
                                 .absolute_tolerance = 1e-30,
                                 .max_iterations = 9,
                                 .iterations = 0,
                                 .window = 16,
                                 .guess = PINT_GUESS_DEFAULT,
                                 .own_guess = guess,
                                 .monitor = monitor,
                                 .output = output,
                                 .output_every = 8,
                                 .user = &outputs,
                                 .threads = 2,
                                 .lanes = 1,
                                 .pool = pool,
                                 .ranks = alone,
                                 .workspace = buffer,
                                 .workspace_size = sizeof buffer};
    pint_problem problem = outline();
    pint_real u[N];
    pint_report r;
    problem.linear.apply = apply;
    OK(pint_parareal(&problem, &(pint_parareal_options){.common = common, .slices = 4}, u, &r));
    const pint_counts c = r.counts;
    EXPECT(outputs == 5 && pooled > 0 && (size_t)monitored == r.total_iterations + r.windows);
    EXPECT(r.status == PINT_OK && r.message[0] == 0 && r.callback_code == 0 &&
           strcmp(r.method, "parareal") == 0);
    EXPECT(r.t == 1 && r.step == STEPS && r.tolerance_met && r.error <= 1e-10 && r.iterations <= 4);
    EXPECT(r.window == 16 && r.slices == 4 && r.levels <= 2 && r.lanes == 1 && r.threads == 2);
    EXPECT(r.workspace_size <= sizeof buffer && r.alpha + r.stretch + r.condition == 0 &&
           r.ideal_speedup > 0);
    EXPECT(c.steps >= STEPS && c.coarse_steps > 0 && c.setups <= c.solves &&
           c.newton_iterations == 0 && c.krylov_iterations > 0 && c.callbacks > 0);
}

static int reduce(void *user, pint_reduction reduction, size_t count, pint_real *values)
{
    *(int *)user += count > 0 && values != NULL;
    return reduction != PINT_SUM && reduction != PINT_MAXIMUM;
}

static int decay(const pint_call *call, pint_real *u)
{
    for (size_t k = 0; k < N * call->lanes; k++)
        u[k] *= exp(rate * call->dt);
    return 0;
}

static void spread_step(void)
{
    const pint_spread whole = {.size = N, .reduce = reduce, .user = &reduced};
    const pint_problem problem = {
        .size = N, .u0 = ones, .t_end = 1, .steps = STEPS, .step = decay, .spread = whole};
    pint_real u[N];
    OK(pint_parareal(&problem, NULL, u, NULL));
    NEAR(u[0], exp(rate), 1e-8);
}

int main(void)
{
    operators();
    options_and_report();
    spread_step();
    EXPECT(slots_open == 0 && reduced > 0);
    return failures > 0;
}
