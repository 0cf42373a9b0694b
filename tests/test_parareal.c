/* What is Parareal's own: its defaults, its coarse propagators, its slices and the work it saves.
 */
#include "reference.h"

/* The iteration counts are stated for this tolerance; float has its own. */
#define TOLERANCE (SINGLE_PRECISION ? PINT_DEFAULT_TOLERANCE : PINT_REAL(1e-8))

static pint_problem diffusive(model_fn model, size_t steps)
{
    const pint_model grid = {
        .size = 31, .initial = PINT_INITIAL_CHIRP, .forcing = PINT_FORCING_PULSES};
    return model_problem(model, PINT_REAL(0.2), grid, PINT_REAL(0.3), steps, pint_backward_euler());
}

static pint_report converge(const pint_problem *problem, pint_parareal_options options)
{
    pint_real *expected = reals(problem->size);
    pint_real *result = reals(problem->size);
    pint_report report;
    options.common.tolerance = TOLERANCE;
    CHECK_OK(pint_serial(problem, NULL, expected, &report), &report);
    CHECK_OK(pint_parareal(problem, &options, result, &report), &report);
    CHECK(report.tolerance_met && report.error <= TOLERANCE);
    CHECK_AT_MOST(distance(problem->size, result, expected), TOLERANCE);
    return report;
}

TEST(parareal_defaults_take_two_or_three_iterations_on_diffusion)
{
    const model_fn models[] = {pint_heat, pint_advection, pint_burgers};
    for (size_t k = 0; k < 2 * COUNT(models); k++) {
        pint_problem problem = diffusive(models[k / 2], 4001);
        problem.scheme = k % 2 ? pint_sdirk22() : pint_backward_euler();
        note("case %zu", k);
        const pint_report report = converge(&problem, (pint_parareal_options){0});
        CHECK(report.iterations <= 3 && report.lanes >= 16 && report.ideal_speedup > 2);
        CHECK(report.counts.coarse_steps < problem.steps / 4);
    }
}

/* Iteration k steps slices k..N finely and k+1..N coarsely; the guess steps all coarsely. */
TEST(parareal_does_no_work_on_exact_slices)
{
    const pint_problem problem = diffusive(pint_heat, 200);
    const pint_parareal_options options = {
        .common = {.iterations = 3}, .slices = 10, .coarse = {pint_backward_euler(), 2, NULL}};
    pint_report report;
    CHECK_OK(pint_parareal(&problem, &options, reals(problem.size), &report), &report);
    CHECK(report.counts.steps == (size_t)20 * (10 + 9 + 8));
    CHECK(report.counts.coarse_steps == (size_t)2 * (10 + 9 + 8 + 7));
    CHECK(report.counts.solves == report.counts.steps + report.counts.coarse_steps);
    CHECK(report.counts.setups == 2);
    CHECK_NEAR(report.ideal_speedup, 200.0 / (3 * 20 + 2 * 34), 1e-6);
}

/* Nothing happens before the pulse at 0.1, so the early slices have converged from the start. */
TEST(parareal_does_no_work_on_slices_that_have_settled)
{
    const pint_model grid = {.size = 15, .forcing = PINT_FORCING_PULSES};
    pint_problem problem = model_problem(pint_heat, 1, grid, PINT_REAL(0.2), 640, pint_sdirk22());
    const pint_parareal_options options = {.slices = 32,
                                           .coarse = {pint_backward_euler(), 1, NULL}};
    problem.t_start = -4;
    const pint_report report = converge(&problem, options);
    CHECK(report.iterations >= 3 && report.counts.steps < 2 * problem.steps);
}

static int relax(const pint_call *call, pint_real *u)
{
    ++*(size_t *)call->user;
    for (size_t i = 0; i < call->size; i++)
        u[i] /= 1 + 2 * call->dt;
    return call->level == 1 ? 0 : -1;
}

TEST(parareal_takes_a_cheaper_model_as_coarse_propagator)
{
    const pint_problem problem = diffusive(pint_burgers, 400);
    const pint_problem heat = diffusive(pint_heat, 1);
    size_t calls = 0;
    const pint_problem own_step = {.step = relax, .user = &calls};
    pint_parareal_options options = {.slices = 20, .coarse = {.model = &heat}};
    pint_report report = converge(&problem, options);
    CHECK(report.iterations < 10);

    options.slices = 4;
    options.coarse.model = &own_step;
    report = converge(&problem, options);
    CHECK(calls > 0 && calls == report.counts.coarse_steps);
}

static int keep_bounds(const pint_progress *progress)
{
    pint_real u[31];
    for (size_t i = 0; i < progress->states; i++)
        ((size_t *)progress->user)[3 * progress->window_index + i] =
            pint_read_iterate(progress, i, u);
    return pint_read_iterate(progress, progress->states, u) != PINT_NONE;
}

TEST(parareal_repeats_the_users_slices_in_each_window)
{
    const pint_problem problem = diffusive(pint_burgers, 110);
    const size_t expected[] = {3, 40, 50, 53, 90, 100, 103, 110, 0};
    size_t ends[] = {3, 40, 50};
    size_t seen[9] = {0};
    const pint_parareal_options options = {
        .common = {.monitor = keep_bounds, .user = seen}, .slices = 3, .slice_ends = ends};
    pint_report report = converge(&problem, options);
    CHECK(report.windows == 3 && report.window == 50);
    for (size_t i = 0; i < COUNT(seen); i++)
        CHECK(seen[i] == expected[i]);
    ends[1] = 3;
    CHECK_STATUS(pint_parareal(&problem, &options, reals(31), &report), &report, PINT_BAD_ARGUMENT,
                 "slice_ends[1]");
}

static int guess_the_time(const pint_call *call, pint_real *u)
{
    for (size_t i = 0; i < call->size; i++)
        u[i] = call->t;
    return 0;
}

TEST(parareal_without_iterations_returns_the_guess)
{
    const pint_problem problem = diffusive(pint_heat, 64);
    pint_problem coarse = problem;
    pint_parareal_options options = {
        .common = {.iterations = PINT_NONE}, .slices = 8, .coarse = {pint_sdirk23(), 2, NULL}};
    pint_real *expected = reals(31);
    pint_real *u = reals(31);
    pint_report report;
    coarse.steps = 16;
    coarse.scheme = pint_sdirk23();
    CHECK_OK(pint_serial(&coarse, NULL, expected, &report), &report);
    CHECK_OK(pint_parareal(&problem, &options, u, &report), &report);
    CHECK(report.iterations == 0 && report.counts.steps == 0);
    CHECK_AT_MOST(distance(31, u, expected), 20 * PINT_EPSILON);
    options.common.guess = PINT_GUESS_COPY;
    CHECK(pint_parareal(&problem, &options, u, NULL) == PINT_OK && same_bits(31, u, problem.u0));
    options.common.guess = PINT_GUESS_ZERO;
    CHECK(pint_parareal(&problem, &options, u, NULL) == PINT_OK && distance(31, u, NULL) == 0);
    options.common.own_guess = guess_the_time;
    CHECK(pint_parareal(&problem, &options, u, NULL) == PINT_OK && u[30] == problem.t_end);
}

TEST(parareal_memory_is_small_and_independent_of_the_steps)
{
    const pint_model grid = {.size = 1023};
    pint_problem heat = model_problem(pint_heat, 1, grid, 1, 65536, pint_backward_euler());
    const pint_parareal_options options = {.common = {.threads = 2}};
    const size_t bytes = pint_parareal_workspace(&heat, &options, NULL);
    CHECK(bytes > 0 && bytes <= (size_t)8 << 20U);
    heat.steps *= 1000;
    CHECK(pint_parareal_workspace(&heat, &options, NULL) == bytes);
}
