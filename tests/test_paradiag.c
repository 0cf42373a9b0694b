/* ParaDiag II: its schemes, its last-state path, memory terms and its refusals. */
#include "levels.h"
#include "rungs.h"

#define TOLERANCE PINT_DEFAULT_TOLERANCE

static pint_problem small_model(model_fn make, pint_real coefficient, pint_forcing forcing,
                                size_t steps, pint_scheme scheme)
{
    const pint_model grid = {
        .size = 6, .boundary = PINT_PERIODIC, .initial = PINT_INITIAL_CHIRP, .forcing = forcing};
    return model_problem(make, coefficient, grid, (pint_real)steps / 64, steps, scheme);
}

static pint_scheme nth_scheme(size_t k)
{
    static const pint_real steps[] = {24, -24, 0, 0};
    static const pint_real moulton[] = {9, 19, -5, 1}, bashforth[] = {0, 46, -32, 10};
    static const pint_multistep_formula adams[] = {
        {3, steps, moulton, 0}, {3, steps, bashforth, 0}, {3, steps, moulton, 1}};
    const pint_scheme schemes[] = {pint_forward_euler(),
                                   pint_theta(PINT_REAL(0.3)),
                                   pint_trapezoidal(),
                                   pint_sdirk22(),
                                   pint_sdirk23(),
                                   pint_imex22(),
                                   pint_rk4(),
                                   pint_radau(2),
                                   pint_radau(5),
                                   pint_gauss(1),
                                   pint_gauss(2),
                                   pint_gauss(4),
                                   pint_lobatto(2),
                                   pint_lobatto(4),
                                   pint_bdf(1),
                                   pint_bdf(3),
                                   pint_bdf(6),
                                   pint_multistep(&adams[0]),
                                   pint_multistep(&adams[1]),
                                   pint_multistep(&adams[2]),
                                   pint_numerov(0),
                                   pint_numerov(PINT_REAL(0.01))};
    return schemes[k];
}

enum {
    FIRST_ORDER_SCHEMES = 20,
    SCHEMES = 22
};

/* The error of an iterate is alpha times the last increment, carried through the window. */
static void check_rate(const pint_problem *problem, pint_real alpha)
{
    error_history e;
    pint_report report;
    pint_paradiag_options options = {
        .common = recording(&e, problem, 3, PINT_GUESS_ZERO), .alpha = alpha, .all_steps = 1};
    const pint_real size = distance((problem->steps + 1) * e.n, e.trajectory, NULL);
    options.common.window = problem->steps;
    e.compared = problem->size;
    CHECK_OK(pint_paradiag(problem, &options, reals(e.n), &report), &report);
    CHECK_AT_MOST(e.errors[3] / size, 30 * fabsl(alpha * alpha * alpha) + 1000 * PINT_EPSILON);
}

static void check_scheme(size_t k, int wave, size_t steps, size_t window)
{
    const pint_problem problem =
        small_model(wave ? pint_wave : pint_advection, wave ? PINT_REAL(0.25) : PINT_REAL(0.01),
                    PINT_FORCING_DRIVEN, steps, nth_scheme(k));
    const pint_real *due = serial_trajectory(&problem);
    note("scheme %zu, wave %d, %zu steps, window %zu", k, wave, steps, window);
    for (int method = STATIONARY; method <= GMRES; method++) {
        level_log kept;
        pint_report report;
        pint_options options = keeping(&kept, &problem, 1);
        options.window = window;
        CHECK_OK(run_diagonal((diagonal_method)method, &problem, options, reals(12), &report),
                 &report);
        CHECK_AT_MOST(trajectory_gap(&problem, kept.states, due), 10 * TOLERANCE);
        CHECK_AT_MOST(report.iterations, SINGLE_PRECISION ? 5 : 4);
    }
    if (steps > 12)
        check_rate(&problem, window % 2 == 0 ? PINT_REAL(0.002) : PINT_REAL(-0.002));
}

TEST(paradiag_attains_its_rate_with_every_scheme)
{
    for (size_t k = 0; k < SCHEMES; k++)
        check_scheme(k, k >= FIRST_ORDER_SCHEMES || random_below(2), 13, random_below(6));
}

SLOW_TEST(paradiag_takes_any_step_count_and_window)
{
    static const size_t counts[] = {1, 2, 3, 4, 5, 6, 7, 17, 37, 67};
    static const size_t windows[] = {0, 1, 2, 3, 5, 67};
    for (size_t k = 0; k < SCHEMES; k++)
        for (size_t i = 0; i < COUNT(counts) * COUNT(windows); i++)
            for (int wave = k >= FIRST_ORDER_SCHEMES; wave < 2; wave++)
                check_scheme(k, wave, counts[i / COUNT(windows)], windows[i % COUNT(windows)]);
}

/* The last-state path. */

static int count_states(const pint_progress *progress)
{
    *(size_t *)progress->user = progress->states;
    return 0;
}

/* Iterates that are still far from the limit agree. */
static void check_same_iterates(const pint_problem *problem, size_t window, pint_real alpha)
{
    const size_t n = state_size(problem);
    pint_real *u = reals(n), *due = reals(n);
    pint_report report;
    size_t states = 0;
    for (size_t k = 1; k <= 2; k++) {
        pint_paradiag_options options = {.common = {.iterations = k,
                                                    .window = window,
                                                    .tolerance = PINT_REAL(0.01),
                                                    .guess = PINT_GUESS_COPY,
                                                    .monitor = count_states,
                                                    .user = &states},
                                         .alpha = alpha};
        CHECK_OK(pint_paradiag(problem, &options, u, &report), &report);
        CHECK(states == 1);
        options.all_steps = 1;
        CHECK_OK(pint_paradiag(problem, &options, due, &report), &report);
        CHECK(states == window);
        CHECK_AT_MOST(distance(n, u, due), 2000 * PINT_EPSILON * (1 + distance(n, due, NULL)));
    }
}

static int has_products(const rung *r)
{
    return r->storage != AS_CALLBACKS || (r->traits & GIVES_APPLY) != 0;
}

TEST(the_last_state_path_has_the_iterates_of_all_levels)
{
    for (size_t k = 0; k < 8 * rung_count; k++) {
        const rung *r = &rungs[k / 8];
        const size_t window = 2 + random_below(6);
        const rung_spec spec = {.size = 1 + random_below(RUNG_SIZE),
                                .order = 1 + k % 2,
                                .steps = 2 * window,
                                .scheme = random_below(2) ? WITH_EULER : WITH_THETA,
                                .rung = r,
                                .mass = k % 4 > 1 && serves_as_mass(r) ? r : NULL};
        rung_problem p;
        rung_init(&p, spec);
        if (k % 8 > 3)
            p.problem.source.evaluate = NULL;
        if (p.problem.rhs == NULL && has_products(r) &&
            (r->storage != AS_CALLBACKS || random_below(4) == 0))
            check_same_iterates(&p.problem, window,
                                random_below(2) ? PINT_REAL(0.2) : PINT_REAL(-0.2));
    }
}

/* The first pivot of the real mode, (1 - z) / dt - diagonal[0], is zero. */
TEST(the_last_state_path_pivots)
{
    const pint_real lower[] = {9, 9, 9, 9}, diagonal[] = {4, -30, -8, -8},
                    upper[] = {-9, -9, -9, -9};
    pint_problem problem = {.size = 4, .u0 = random_reals(4), .t_end = 1, .steps = 8};
    for (int cyclic = 0; cyclic < 2; cyclic++) {
        problem.linear = (cyclic ? pint_cyclic : pint_tridiagonal)(lower, diagonal, upper);
        check_same_iterates(&problem, 2, PINT_REAL(0.25));
    }
}

TEST(paradiag_sets_up_each_pair_of_shifts_once)
{
    for (size_t k = 0; k < 8; k++) {
        const pint_forcing forcing = k % 2 ? PINT_FORCING_DRIVEN : PINT_FORCING_NONE;
        pint_problem problem = small_model(k % 4 > 1 ? pint_wave : pint_heat, PINT_REAL(0.1),
                                           forcing, 80, pint_trapezoidal());
        const pint_paradiag_options options = {
            .common = {.window = 16, .tolerance = PINT_REAL(0.01)}, .all_steps = k > 3};
        pint_report report;
        note("case %zu", k);
        CHECK_OK(pint_paradiag(&problem, &options, reals(12), &report), &report);
        /* With a source, the last-state path scales its shifts in a second way. */
        CHECK_NEAR(report.counts.setups, k % 2 && k < 4 ? 12 : 8, k % 2 && k < 4 ? 4 : 0);
        CHECK(report.counts.solves == 8 * report.total_iterations);
        problem.steps = 100000000;
        CHECK(pint_paradiag_workspace(&problem, &options, NULL) == report.workspace_size);
        const size_t by_default = pint_paradiag_workspace(&problem, NULL, NULL);
        problem.steps = 1000;
        CHECK(pint_paradiag_workspace(&problem, NULL, NULL) == by_default && by_default > 0);
    }
}

TEST(the_last_state_path_gives_each_output)
{
    const pint_problem problem =
        small_model(pint_wave, 1, PINT_FORCING_NONE, 301, pint_trapezoidal());
    const pint_real *due = serial_trajectory(&problem);
    const size_t distances[] = {7, 64, 100};
    for (size_t k = 0; k < COUNT(distances); k++) {
        level_log kept;
        pint_report report;
        CHECK_OK(run_diagonal(STATIONARY, &problem, keeping(&kept, &problem, distances[k]),
                              reals(12), &report),
                 &report);
        CHECK(kept.count == 300 / distances[k] + 2);
        for (size_t at = 0; at <= 301 * 12; at += 12 * distances[k])
            CHECK_AT_MOST(distance(12, kept.states + at, due + at), 100 * TOLERANCE);
    }
}

/* Memory. */

static int cubic_decay(const pint_call *call, const pint_real *u, pint_real *f)
{
    (void)call;
    for (size_t i = 0; i < 2; i++)
        f[i] = -u[i] * u[i] * u[i];
    return 0;
}

static int ramp(const pint_call *call, pint_real *g)
{
    g[0] = call->t;
    g[1] = 1;
    return 0;
}

/* Convolution stepping for 2 u' = diag(lambda) u - cubic u^3 + (t, 1). */
static void convolve(pint_memory memory, size_t steps, const pint_real *lambda, int cubic,
                     pint_real *states)
{
    const long double dt = 1.0L / steps;
    for (size_t at = 2; at < 2 * steps + 2; at++) {
        const size_t n = at / 2, i = at % 2;
        states[at] = states[at - 2];
        for (int iteration = 0; iteration < 12; iteration++) {
            long double defect = 0;
            for (size_t l = 0; l < n; l++) {
                const long double u = states[at - 2 * l];
                const long double F = lambda[i] * u - cubic * u * u * u + (i ? 1 : dt * (n - l));
                defect += 2 * memory.a[l] * (u - states[i]) - dt * memory.b[l] * F;
            }
            const long double slope = lambda[i] - 3.0L * cubic * states[at] * states[at];
            states[at] -= (pint_real)(defect / (2 * memory.a[0] - dt * memory.b[0] * slope));
        }
    }
}

/* The L1 scheme for a Caputo derivative of order 1/2, or u' = F plus its fading memory. */
static pint_memory memory_of(int caputo, size_t steps)
{
    const long double dt = 1.0L / steps;
    pint_real *a = reals(steps), *b = reals(steps);
    for (size_t l = 0; l < steps; l++) {
        const long double weight = sqrtl(l + 1) - (l > 0 ? 2 * sqrtl(l) - sqrtl(l - 1) : 0);
        a[l] = (pint_real)(caputo ? weight * sqrtl(dt) / tgammal(1.5L) : (l == 0) - (l == 1));
        b[l] = (pint_real)((l == 0) + (caputo ? 0 : dt * expl(-2 * dt * l)));
    }
    return (pint_memory){a, b};
}

TEST(paradiag_with_memory_matches_convolution_stepping)
{
    const pint_real lambda[] = {-1, -300}, zeros[] = {0, 0}, twos[] = {2, 2}, u0[] = {1, -2};
    for (size_t k = 0; k < 16; k++) {
        const size_t steps = k < 8 ? 37 : k - 7;
        const int cubic = k % 4 == 3;
        const pint_problem problem = {.size = 2,
                                      .u0 = u0,
                                      .t_end = 1,
                                      .steps = steps,
                                      .linear = pint_tridiagonal(zeros, lambda, zeros),
                                      .mass = pint_tridiagonal(zeros, twos, zeros),
                                      .rhs = cubic ? cubic_decay : NULL,
                                      .source = {.evaluate = ramp}};
        level_log kept;
        pint_report report;
        const pint_paradiag_options options = {.common = keeping(&kept, &problem, 1),
                                               .memory = memory_of(k % 8 < 4, steps)};
        pint_real *due = reals(2 * steps + 2);
        due[0] = u0[0];
        due[1] = u0[1];
        convolve(options.memory, steps, lambda, cubic, due);
        note("case %zu", k);
        CHECK_OK(
            (k % 2 ? pint_paradiag_gmres : pint_paradiag)(&problem, &options, reals(2), &report),
            &report);
        CHECK_AT_MOST(trajectory_gap(&problem, kept.states, due), 10 * TOLERANCE);
        CHECK_AT_MOST(report.iterations, cubic ? 6 : 4);
    }
}

TEST(a_bad_alpha_gets_advice)
{
    const pint_problem problem =
        small_model(pint_advection, 0, PINT_FORCING_NONE, 32, pint_trapezoidal());
    const pint_real refused[] = {2, -2, PINT_EPSILON};
    pint_paradiag_options options = {.common = {.guess = PINT_GUESS_ZERO}};
    pint_parareal_options sliced = {.alpha = 1};
    pint_real *u = reals(6);
    pint_report report;
    for (size_t k = 0; k < COUNT(refused); k++) {
        options.alpha = refused[k];
        CHECK_STATUS(pint_paradiag(&problem, &options, u, &report), &report, PINT_BAD_ARGUMENT,
                     "at most 1");
    }
    CHECK_STATUS(pint_parareal_diag_cgc(&problem, &sliced, u, &report), &report, PINT_BAD_ARGUMENT,
                 "below 1");
    CHECK_STATUS(pint_parareal_diag_coarse(&problem, &sliced, u, &report), &report,
                 PINT_BAD_ARGUMENT, "below 1");
    options.alpha = PINT_REAL(0.7);
    CHECK_STATUS(pint_paradiag(&problem, &options, u, &report), &report, PINT_DIVERGED,
                 "smaller alpha");
    CHECK_OK(pint_paradiag_gmres(&problem, &options, u, &report), &report);
    options.alpha = 1;
    CHECK_STATUS(pint_paradiag(&problem, &options, u, &report), &report, PINT_SINGULAR,
                 "smaller alpha");
}
