/* Space-time and parabolic multigrid against the reference cases. Origin: an independent
 * computation. */
#include "reference.h"

typedef pint_status (*multigrid_fn)(const pint_problem *, const pint_stmg_options *, pint_real *,
                                    pint_report *);

static pint_problem heat(size_t nx, size_t steps, pint_real t_end)
{
    return model_problem(pint_heat, 1, (pint_model){.size = nx, .initial = PINT_INITIAL_SINE},
                         t_end, steps, pint_backward_euler());
}

/* The options' `common` gives the cycles, and perhaps a guess. */
static error_history errors_of(multigrid_fn method, const pint_problem *problem,
                               pint_stmg_options options, size_t levels)
{
    const pint_update_fn guess = options.common.own_guess;
    error_history history;
    pint_report report;
    options.common = recording(&history, problem, options.common.iterations, PINT_GUESS_ZERO);
    options.common.own_guess = guess;
    options.space = model_levels(problem);
    CHECK_OK(method(problem, &options, reals(problem->size), &report), &report);
    CHECK(report.windows == 1 && (levels == 0 || report.levels == levels));
    return history;
}

static size_t cycles_of(const error_history *history)
{
    return first_below(history, 1e-8 * history->errors[0]);
}

TEST(p14a_two_level_stmg)
{
    NEEDS_DOUBLE();
    const pint_problem problem = heat(255, 255, 5);
    const pint_stmg_options options = {
        .common = {.iterations = 4}, .levels = 2, .sweeps = 1, .restriction = PINT_TRANSPOSED};
    const error_history e = errors_of(pint_stmg, &problem, options, 2);
    CHECK_ERRORS(&e, 5.6368e-1, 1.0454e-1, 1.5768e-2, 2.5784e-3, 3.9955e-4);
}

TEST(p14b_stmg_v_cycle)
{
    NEEDS_DOUBLE();
    const pint_problem problem = heat(63, 255, 1);
    error_history e =
        errors_of(pint_stmg, &problem, (pint_stmg_options){.common = {.iterations = 5}}, 8);
    CHECK_ERRORS(&e, 8.6603e-1, 6.7165e-2, 7.0659e-3, 7.7249e-4, 1.1858e-4, 1.7198e-5);
    e = errors_of(pint_stmg, &problem,
                  (pint_stmg_options){.common = {.iterations = 5}, .sweeps = 1}, 8);
    CHECK_ERRORS(&e, 8.6603e-1, 1.1294e-1, 2.1490e-2, 4.2480e-3, 7.8461e-4, 1.6402e-4);
}

static int rough_guess(const pint_call *call, pint_real *u)
{
    const size_t n = call->step;
    for (size_t i = 1; i <= call->size; i++)
        u[i - 1] = (pint_real)((7 * i * i + 3 * n * n + 5 * i * n) % 101) / 101;
    return 0;
}

static void check_p14c(size_t nx, size_t steps, size_t cycles)
{
    const pint_stmg_options options = {.common = {.iterations = 12, .own_guess = rough_guess}};
    for (int brief = 0; brief < 2; brief++) {
        const pint_problem problem = heat(nx, steps, brief ? PINT_REAL(0.01) : 1);
        const error_history e = errors_of(pint_stmg, &problem, options, 0);
        note("%zu by %zu", nx, steps);
        CHECK_NEAR(cycles_of(&e), brief ? 12 : cycles, 1);
    }
}

TEST(p14c_stmg_takes_at_most_12_cycles)
{
    NEEDS_DOUBLE();
    check_p14c(31, 31, 8);
    check_p14c(31, 255, 11);
}

SLOW_TEST(p14c_stmg_takes_at_most_12_cycles_on_finer_grids)
{
    NEEDS_DOUBLE();
    check_p14c(31, 2047, 12);
    check_p14c(31, 8191, 12);
    check_p14c(127, 255, 11);
    check_p14c(511, 255, 11);
}

static int one(const pint_call *call, pint_real *amplitude)
{
    (void)call;
    *amplitude = 1;
    return 0;
}

static error_history p15_errors(size_t nx, size_t steps)
{
    const pint_model grid = {.size = nx, .initial = PINT_INITIAL_SINE};
    pint_problem problem =
        model_problem(pint_burgers, PINT_REAL(0.1), grid, 1, steps, pint_backward_euler());
    pint_real *shape = reals(nx);
    for (size_t i = 0; i < nx; i++)
        shape[i] = PINT_MATH(sin)(PINT_PI * pint_model_x(&grid, i));
    problem.source = (pint_source){.terms = 1, .shapes = shape, .amplitudes = one};
    return errors_of(pint_stmg, &problem, (pint_stmg_options){.common = {.iterations = 13}}, 0);
}

TEST(p15_nonlinear_stmg)
{
    NEEDS_DOUBLE();
    const error_history e = p15_errors(63, 63);
    CHECK_ERRORS(&e, 9.4990e-1, 2.6413e-1, 5.7010e-2, 7.9580e-3, 8.3077e-4, 7.2869e-5);
    CHECK_NEAR(cycles_of(&e), 11, 1);
}

SLOW_TEST(p15_nonlinear_stmg_on_other_grids)
{
    NEEDS_DOUBLE();
    const size_t rows[][3] = {{31, 31, 10}, {63, 255, 12}, {127, 511, 12}, {31, 2047, 12}};
    for (size_t i = 0; i < COUNT(rows); i++) {
        const error_history e = p15_errors(rows[i][0], rows[i][1]);
        CHECK_NEAR(cycles_of(&e), rows[i][2], 1);
    }
}

TEST(p16a_parabolic_multigrid)
{
    NEEDS_DOUBLE();
    for (size_t levels = 5; levels <= 7; levels++) {
        const size_t n = ((size_t)1 << levels) - 1;
        const pint_problem problem = heat(n, n, 1);
        const error_history e = errors_of(pint_parabolic_mg, &problem,
                                          (pint_stmg_options){.common = {.iterations = 9}}, levels);
        CHECK_NEAR(cycles_of(&e), 8, 1);
        if (n == 63)
            CHECK_ERRORS(&e, 6.1495e-1, 2.8575e-2, 1.9947e-3, 1.2528e-4, 9.8210e-6);
    }
}
