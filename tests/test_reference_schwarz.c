/* Schwarz waveform relaxation and tents on the survey's cases, against one domain. */
#include "reference.h"
#include <math.h>
#include <string.h>

/* Independent computation; a brute-force min-max agrees. */
TEST(the_optimal_robin_parameter_is_the_theorems)
{
    static const double y0[] = {0.04, 0.4, 1, 4};
    static const double p[] = {0.153940, 0.821710, 1.714678, 5.298872};
    static const double rate[] = {0.331624, 0.0798682, 0.0254971, 5.52979e-4};
    NEEDS_DOUBLE();
    for (size_t i = 0; i < COUNT(y0); i++) {
        const pint_robin best = pint_optimal_robin(1, (pint_real)y0[i], 1, 100000, 1);
        CHECK_NEAR(best.p, p[i], 2e-5 * p[i]);
        CHECK_NEAR(best.rate, rate[i], 2e-5 * rate[i]);
    }
    const pint_robin best =
        pint_optimal_robin(PINT_REAL(0.1), 1, PINT_REAL(0.04), 5, PINT_REAL(0.01));
    CHECK_NEAR(best.p, 2.05428, 1e-5);
    CHECK_NEAR(best.left, 15.2714, 1e-4);
    CHECK_NEAR(best.right, 5.27138, 1e-5);
}

/* The error in u over all subdomains, each by itself. */
static int record_subdomains(const pint_progress *progress)
{
    error_history *history = progress->user;
    pint_real error = 0;
    for (size_t stage = 0; stage < progress->stages; stage++)
        for (size_t i = 0; i < progress->states; i++) {
            const size_t step = pint_read_stage(progress, i, stage, history->scratch);
            const pint_real d = distance(history->compared, history->scratch,
                                         history->trajectory + step * history->n);
            error = d > error ? d : error;
        }
    history->errors[progress->iteration] = error;
    history->increments[progress->iteration] = progress->increment;
    history->count = progress->iteration + 1;
    return 0;
}

static void run_schwarz(error_history *history, const pint_problem *problem,
                        pint_schwarz_options options, size_t iterations)
{
    pint_report report;
    options.common = recording(history, problem, iterations, PINT_GUESS_ZERO);
    options.common.monitor = record_subdomains;
    options.common.window = problem->steps;
    history->compared = problem->size;
    CHECK_OK(pint_schwarz(problem, &options, reals(state_size(problem)), &report), &report);
}

static void check_increments(error_history history, const double expected[3], size_t first_small)
{
    memcpy(history.errors, history.increments, sizeof history.errors);
    history.errors[0] = 1;
    check_errors(&history, 1, expected, 3);
    CHECK(first_below(&history, 1e-8) == first_small);
}

/* Independent computation; the count of 92 is the survey's. Its 28 comes from a wrong sign. */
SLOW_TEST(schwarz_on_advection_diffusion_takes_the_reference_counts)
{
    static const size_t bounds[] = {0, 103, 102, 205, 204, 307, 306, 409};
    static const struct {
        pint_transmission transmission;
        double p, errors[3], increments[3];
        size_t by_error, by_increment;
    } cases[] = {
        {PINT_TRANSMIT_DIRICHLET,
         0,
         {0.801599, 0.557890, 0.235460},
         {0.883400, 0.477936, 0.265982},
         97,
         92},
        {PINT_TRANSMIT_ROBIN,
         2.05428 * 0.02,
         {0.326530, 0.349177, 0.338262},
         {0.956863, 0.431490, 0.317719},
         40,
         41},
        {PINT_TRANSMIT_DEFAULT,
         0,
         {0.560396, 0.179073, 0.00695934},
         {0.939138, 0.589877, 0.147801},
         17,
         18},
    };
    const size_t n = 409;
    pint_real *u0 = reals(4 * n);
    NEEDS_DOUBLE();
    for (size_t i = 0; i < n; i++) {
        const double x = 0.02 * (double)(i + 1) - 4.1;
        u0[i] = (pint_real)exp(-10 * x * x);
        u0[n + i] = 250 + 25;
        u0[2 * n + i] = -500;
        u0[3 * n + i] = 250 - 25;
    }
    const pint_problem problem = {.size = n,
                                  .u0 = u0,
                                  .t_end = 5,
                                  .steps = 500,
                                  .linear = pint_tridiagonal(u0 + n, u0 + 2 * n, u0 + 3 * n)};
    for (size_t c = 0; c < COUNT(cases); c++) {
        const pint_schwarz_options options = {.subdomains = 4,
                                              .bounds = bounds,
                                              .transmission = cases[c].transmission,
                                              .left = (pint_real)cases[c].p,
                                              .right = (pint_real)cases[c].p};
        error_history history;
        run_schwarz(&history, &problem, options, cases[c].by_error + 2);
        CHECK_NEAR(history.trajectory[100 * n + 254], 0.439554, 1e-6);
        check_errors(&history, 1, cases[c].errors, 2);
        check_errors(&history, 5, cases[c].errors + 2, 1);
        CHECK(first_below(&history, 1e-8) == cases[c].by_error);
        check_increments(history, cases[c].increments, cases[c].by_increment);
    }
}

static pint_problem chirp_wave(size_t n, pint_real t_end, size_t steps)
{
    return model_problem(pint_wave, 1, (pint_model){.size = n, .initial = PINT_INITIAL_CHIRP},
                         t_end, steps, pint_leapfrog());
}

/* Independent computation: ceil(c T / overlap) + 1 = 6 iterations at a Courant number of 1. */
TEST(schwarz_on_the_wave_equation_ends_in_the_predicted_iterations)
{
    static const size_t bounds[] = {0, 59, 40, 99};
    pint_schwarz_options options = {
        .subdomains = 2, .bounds = bounds, .transmission = PINT_TRANSMIT_DIRICHLET};
    pint_problem problem = chirp_wave(99, 1, 100);
    error_history history;
    NEEDS_DOUBLE();
    run_schwarz(&history, &problem, options, 6);
    CHECK_NEAR(history.trajectory[100 * 198 + 29], -0.593691, 1e-6);
    CHECK_ERRORS_FROM(&history, 1, 1.93689, 0.992073, 0.992073, 0.992073, 0.992073, 0);
    problem.steps = 200;
    run_schwarz(&history, &problem, options, 8);
    CHECK_ERRORS_FROM(&history, 6, 0.0962466);
    CHECK_AT_MOST(history.errors[7], 1e-10);
    CHECK_AT_MOST(history.errors[8], 1e-12);
    problem.steps = 100;
    options.transmission = PINT_TRANSMIT_ABSORBING;
    run_schwarz(&history, &problem, options, 3);
    CHECK(first_below(&history, 1e-11) == 2);
}

static int guess_one(const pint_call *call, pint_real *u)
{
    for (size_t i = 0; i < call->size; i++)
        u[i] = 1;
    return 0;
}

/* Keeps the last level up to which the iterate is right in place of its error. */
static int record_front(const pint_progress *progress)
{
    error_history *history = progress->user;
    size_t level = 0;
    while (pint_read_iterate(progress, level, history->scratch) != PINT_NONE &&
           distance(history->n / 2, history->scratch,
                    history->trajectory + (level + 1) * history->n) <= 1e-9)
        level++;
    history->errors[progress->iteration] = (pint_real)level;
    return 0;
}

/* The authors' script and an independent computation agree. */
TEST(red_black_tents_advance_by_their_height)
{
    const pint_problem problem = chirp_wave(400, 3, 1203);
    pint_tents_options options = {.pitching = PINT_PITCH_RED_BLACK, .subdomains = 5, .height = 40};
    pint_real *u = reals(800);
    error_history history;
    pint_report report;
    NEEDS_DOUBLE();
    options.common = recording(&history, &problem, 0, PINT_GUESS_DEFAULT);
    options.common.own_guess = guess_one;
    options.common.monitor = record_front;
    options.common.window = problem.steps;
    CHECK_OK(pint_tents(&problem, &options, u, &report), &report);
    CHECK(report.iterations == 32);
    for (size_t sweep = 1; sweep < 32; sweep++)
        CHECK_NEAR(history.errors[sweep], 40 * (sweep - 1) + sweep % 2, 0);
    CHECK_NEAR(history.errors[32], 1203, 0);
    CHECK_NEAR(history.trajectory[600 * 800 + 99], 0.0125776, 1e-6);
    CHECK_NEAR(u[99], -0.999939, 1e-6);
    CHECK_AT_MOST(distance(400, u, history.trajectory + 1203 * history.n), 1e-12);
    options.height = 41;
    CHECK_STATUS(pint_tents(&problem, &options, u, &report), &report, PINT_BAD_ARGUMENT, "taller");
}
