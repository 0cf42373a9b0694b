/* Schwarz waveform relaxation with every option, against one domain. */
#include "local_ranks.h"
#include "reference.h"
#include <math.h>
#include <string.h>

static pint_real power_of_ten(pint_real low, pint_real high)
{
    return PINT_MATH(pow)(10, random_real(low, high));
}

static int on_source(const pint_call *call, pint_real *g)
{
    for (size_t i = 0; i < call->size; i++)
        g[i] = PINT_MATH(cos)(call->t + (pint_real)i / 4);
    return 0;
}

/* Advection-diffusion with three or five points, or a wave. */
static pint_problem draw_linear(size_t n, size_t order, int cyclic)
{
    const size_t reach = 1 + (random_below(3) == 0);
    const pint_real nu = order == 2 ? random_real(1, 20) : power_of_ten(-1, PINT_REAL(2.5));
    const pint_real a = order == 2 ? 0 : nu * random_real(-1, 1);
    const pint_real rows[2][5] = {
        {nu + a, -2 * nu, nu - a},
        {-nu / 12, 4 * nu / 3 + a, -5 * nu / 2, 4 * nu / 3 - a, -nu / 12}};
    pint_real *A = reals(5 * n);
    for (size_t i = 0; i < n * (2 * reach + 1); i++)
        A[i] = rows[reach - 1][i % (2 * reach + 1)];
    pint_problem problem = {.size = n,
                            .order = order,
                            .u0 = random_reals(2 * n),
                            .t_start = 1,
                            .t_end = 2,
                            .linear = (cyclic ? pint_cyclic_banded : pint_banded)(reach, reach, A),
                            .source.evaluate = on_source};
    problem.steps = 6 + random_below(12);
    problem.scheme = random_below(2) ? pint_backward_euler()
                     : order == 2    ? pint_leapfrog()
                                     : pint_trapezoidal();
    return problem;
}

static pint_schwarz_options draw_options(size_t n, size_t *bounds, int cyclic)
{
    pint_schwarz_options options = {.subdomains = 2 + random_below(4)};
    const size_t count = options.subdomains;
    options.common.tolerance = power_of_ten(SINGLE_PRECISION ? -4 : -9, -2);
    options.common.window = random_below(8);
    options.common.guess = random_below(2) ? PINT_GUESS_COPY : PINT_GUESS_ZERO;
    options.ordering = (pint_ordering)random_below(3);
    options.gmres_steps = random_below(2) * (3 + random_below(12));
    options.transmission = (pint_transmission)random_below(2);
    options.overlap = random_below(4);
    if (options.overlap == 3 && options.transmission == PINT_TRANSMIT_DEFAULT)
        options.overlap = PINT_NONE;
    for (size_t s = 0; s < count; s++) {
        bounds[2 * s] = s * n / count + (s > 0 ? random_below(2) : 0);
        bounds[2 * s + 1] = s + 1 < count || cyclic ? (s + 1) * n / count + 2 + random_below(2) : n;
    }
    options.bounds = random_below(2) ? bounds : NULL;
    return options;
}

/* Whether it succeeded; what it did output is right in any case. */
static int check_outputs(const pint_problem *problem, pint_schwarz_options options)
{
    const size_t n = state_size(problem);
    const pint_real *serial = serial_trajectory(problem);
    state_log kept = {n, reals((problem->steps + 1) * n)};
    pint_report report;
    options.common.output = logging(&kept).output;
    options.common.output_every = 1;
    options.common.user = &kept;
    const pint_status status = pint_schwarz(problem, &options, reals(n), &report);
    CHECK(status != PINT_BAD_ARGUMENT);
    CHECK_AT_MOST(distance((report.step + 1) * n, kept.states, serial),
                  10 * options.common.tolerance * distance((problem->steps + 1) * n, serial, NULL));
    return status == PINT_OK;
}

static void check_random_layouts(size_t cases)
{
    size_t successes = 0;
    for (size_t c = 0; c < cases; c++) {
        const size_t n = 20 + random_below(20);
        const int cyclic = (int)random_below(2);
        const pint_problem problem = draw_linear(n, 1 + (c % 3 == 0), cyclic);
        size_t bounds[10];
        const pint_schwarz_options options = draw_options(n, bounds, cyclic);
        note("case %zu: order %zu, gmres %zu, transmission %d", c, problem.order,
             options.gmres_steps, (int)options.transmission);
        successes += (size_t)check_outputs(&problem, options);
    }
    note("%zu of %zu succeeded", successes, cases);
    CHECK(100 * successes >= 99 * cases);
}

TEST(schwarz_meets_its_tolerance_in_any_layout)
{
    check_random_layouts(60);
}

SLOW_TEST(schwarz_meets_its_tolerance_in_many_layouts)
{
    check_random_layouts(600);
}

TEST(schwarz_solves_the_models_with_every_boundary_condition)
{
    const model_fn models[] = {pint_heat, pint_burgers, pint_wave};
    for (size_t c = 0; c < 18; c++) {
        const pint_model model = {
            .size = 31, .initial = PINT_INITIAL_CHIRP, .boundary = (pint_boundary)(c / 3 % 3)};
        const pint_problem problem = model_problem(models[c % 3], PINT_REAL(0.1), model,
                                                   PINT_REAL(0.25), 16, pint_trapezoidal());
        note("case %zu", c);
        CHECK(check_outputs(&problem,
                            (pint_schwarz_options){.common.tolerance = PINT_DEFAULT_TOLERANCE,
                                                   .gmres_steps = c / 9 * 8}));
    }
}

/* Nearly Dirichlet conditions without overlap hardly move, so their increments are tiny. */
TEST(schwarz_does_not_take_a_standstill_for_convergence)
{
    const pint_problem problem =
        model_problem(pint_heat, 1, (pint_model){.size = 31, .initial = PINT_INITIAL_CHIRP},
                      PINT_REAL(0.1), 4, pint_backward_euler());
    const pint_real coefficients[] = {PINT_REAL(1e-6), PINT_REAL(1e-3), 30, PINT_REAL(1e6)};
    for (size_t c = 0; c < 3 * COUNT(coefficients); c++) {
        const pint_real p = coefficients[c / 3];
        note("case %zu", c);
        check_outputs(&problem, (pint_schwarz_options){
                                    .common = {.tolerance = PINT_REAL(1e-3), .max_iterations = 100},
                                    .subdomains = 3,
                                    .gmres_steps = c % 3,
                                    .overlap = PINT_NONE,
                                    .left = p,
                                    .right = p});
    }
}

TEST(gmres_saves_sweeps)
{
    const pint_problem problem =
        model_problem(pint_heat, 1, (pint_model){.size = 47, .initial = PINT_INITIAL_CHIRP},
                      PINT_REAL(0.1), 6, pint_backward_euler());
    pint_schwarz_options options = {.transmission = PINT_TRANSMIT_DIRICHLET};
    pint_report plain;
    pint_report fast;
    CHECK_OK(pint_schwarz(&problem, &options, reals(47), &plain), &plain);
    options.gmres_steps = 40;
    CHECK_OK(pint_schwarz(&problem, &options, reals(47), &fast), &fast);
    CHECK(fast.counts.steps < plain.counts.steps && fast.counts.krylov_iterations > 0);
}

/* Equal substeps are serial stepping with more steps; unequal ones keep the scheme's order. */
TEST(subdomains_take_steps_of_their_own)
{
    static const size_t equal[] = {3, 3, 3};
    static const size_t unequal[] = {2, 3, 1};
    const pint_model model = {.size = 23, .initial = PINT_INITIAL_SINE};
    pint_problem problem =
        model_problem(pint_heat, PINT_REAL(0.1), model, PINT_REAL(0.25), 384, pint_trapezoidal());
    pint_schwarz_options options = {.common.window = 5, .subdomains = 3, .substeps = unequal};
    pint_real *u = reals(23);
    pint_real *serial = reals(23);
    pint_real errors[2];
    pint_report report;
    CHECK_OK(pint_serial(&problem, NULL, serial, &report), &report);
    for (size_t k = 0; k < 2; k++) {
        problem.steps = (size_t)8 << k;
        CHECK_OK(pint_schwarz(&problem, &options, u, &report), &report);
        errors[k] = distance(23, u, serial);
    }
    CHECK(errors[0] < PINT_REAL(0.01) && 3 * errors[1] < errors[0]);
    problem.source = (pint_source){.evaluate = on_source};
    options.substeps = equal;
    CHECK_OK(pint_schwarz(&problem, &options, u, &report), &report);
    problem.steps *= 3;
    CHECK_OK(pint_serial(&problem, NULL, serial, &report), &report);
    CHECK_AT_MOST(distance(23, u, serial), 10 * PINT_DEFAULT_TOLERANCE);
}

/* x' = t - y, y' = x, by the trapezoidal rule. Each subdomain is one of them, and then its
 * negative, which the other reads. */
static int step_half(const pint_call *call, const pint_exchange *exchange, pint_real *u)
{
    const pint_real other = (exchange->before[0] + exchange->after[0]) / 2;
    int *countdown = call->user;
    u[0] += call->dt * (exchange->subdomain == 0 ? call->t + call->dt / 2 + other : -other);
    u[1] = -u[0];
    return countdown != NULL && --*countdown == 0 ? 7 : 0;
}

static int complete_half(const pint_call *call, size_t subdomain, pint_real *u)
{
    (void)call;
    (void)subdomain;
    u[1] = -u[0];
    return 0;
}

TEST(schwarz_takes_the_users_subdomain_solver)
{
    const pint_real u0[] = {1, 2};
    const pint_real A[] = {0, -1, 1, 0};
    size_t indices[] = {0, PINT_NONE, 1, PINT_NONE};
    pint_tap taps[] = {{1, 1}, {0, 1}};
    const pint_subdomain halves[] = {{2, indices, 1, 1, taps, 0},
                                     {2, indices + 2, 1, 1, taps + 1, 0}};
    const pint_problem problem = {.size = 2, .u0 = u0, .t_start = 1, .t_end = 3, .steps = 23};
    pint_schwarz_options options = {.common = {.window = 9, .threads = 2, .pool = thread_pool()},
                                    .subdomains = 2,
                                    .solver = {halves, step_half, complete_half, NULL}};
    /* x - 1 and y - t rotate, in the scheme too. */
    const pint_real shifted[] = {0, 1};
    const pint_problem rotation = {.size = 2,
                                   .u0 = shifted,
                                   .t_end = 2,
                                   .steps = 23,
                                   .scheme = pint_trapezoidal(),
                                   .linear = pint_dense(A)};
    const pint_real *end = serial_trajectory(&rotation) + 2 * 23;
    pint_real u[2];
    pint_report report;
    for (size_t c = 0; c < 6; c++) {
        options.ordering = (pint_ordering)(c % 3);
        options.gmres_steps = c / 3 * 5;
        CHECK_OK(pint_schwarz(&problem, &options, u, &report), &report);
        CHECK_NEAR(u[0], end[0] + 1, 10 * PINT_DEFAULT_TOLERANCE);
        CHECK_NEAR(u[1], end[1] + 3, 10 * PINT_DEFAULT_TOLERANCE);
    }
    for (int at = 1; at < 100; at += 7) {
        int countdown = at;
        options.solver.user = &countdown;
        CHECK_STATUS(pint_schwarz(&problem, &options, u, &report), &report, PINT_CALLBACK_FAILED,
                     "step");
        CHECK(report.callback_code == 7);
    }
    options.solver.user = NULL;
    indices[2] = 0;
    CHECK_STATUS(pint_schwarz(&problem, &options, u, &report), &report, PINT_BAD_ARGUMENT, "gap");
    taps[1].entry = 2;
    CHECK_STATUS(pint_schwarz(&problem, &options, u, &report), &report, PINT_BAD_ARGUMENT,
                 "trace[0]");
    indices[0] = 2;
    CHECK_STATUS(pint_schwarz(&problem, &options, u, &report), &report, PINT_BAD_ARGUMENT,
                 "indices[0]");
}

TEST(schwarz_refuses_bad_layouts_by_name)
{
    static const size_t gap[] = {0, 7, 8, 16};
    static const size_t short_of_the_end[] = {0, 9, 8, 15};
    static const size_t beyond[] = {0, 9, 8, 17};
    const pint_problem problem =
        model_problem(pint_heat, 1, (pint_model){.size = 16}, 1, 4, pint_backward_euler());
    const struct {
        pint_schwarz_options options;
        const char *word;
    } cases[] = {{{.subdomains = 2, .bounds = gap}, "gap"},
                 {{.subdomains = 2, .bounds = short_of_the_end}, "gap"},
                 {{.subdomains = 2, .bounds = beyond}, "bounds"},
                 {{.bounds = gap}, "subdomains"},
                 {{.substeps = gap}, "subdomains"},
                 {{.overlap = PINT_NONE, .transmission = PINT_TRANSMIT_DIRICHLET}, "overlap"},
                 {{.transmission = PINT_TRANSMIT_ABSORBING}, "order 2"},
                 {{.left = -1}, "left"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        pint_report report;
        CHECK_STATUS(pint_schwarz(&problem, &cases[i].options, reals(16), &report), &report,
                     PINT_BAD_ARGUMENT, cases[i].word);
    }
}

/* The factor of the header's formula, with s = re + i im, from pi to 100 pi. */
static double worst_factor(double p, double nu, double a, double overlap)
{
    double worst = 0;
    for (int k = 0; k <= 200; k++) {
        const double y = 4 * nu * acos(-1) * pow(100, k / 200.0);
        const double re = sqrt(hypot(a * a, y)) * cos(atan2(y, a * a) / 2);
        const double im = y / (2 * re);
        worst =
            fmax(worst, pow(hypot(p - re, im) / hypot(p + re, im), 2) * exp(-overlap * re / nu));
    }
    return worst;
}

TEST(the_searched_robin_parameter_is_a_min_max)
{
    for (size_t c = 0; c < 20; c++) {
        const pint_real nu = power_of_ten(-1, 1);
        const pint_real a = random_real(-1, 1);
        const pint_real overlap = c % 2 == 0 ? 0 : random_real(0, PINT_REAL(0.1));
        const pint_robin best = pint_optimal_robin(nu, a, overlap, 1, PINT_REAL(0.01));
        const double rate = worst_factor((double)best.p, (double)nu, (double)a, (double)overlap);
        CHECK_NEAR(best.rate, rate, rate / 200);
        for (int k = -8; k <= 8; k++)
            CHECK(worst_factor((double)best.p * pow(1.1, k), (double)nu, (double)a,
                               (double)overlap) > 0.995 * rate);
    }
}
