/* ParaDiag II against the reference cases. Origin, unless stated: an independent computation. */
#include "reference.h"
#include <string.h>

static pint_problem h14_problem(pint_real nu, pint_scheme scheme)
{
    const pint_model grid = {.size = 100, .boundary = PINT_PERIODIC, .initial = PINT_INITIAL_CHIRP};
    return model_problem(pint_advection, nu, grid, 2, 100, scheme);
}

static error_history paradiag_errors(const pint_problem *problem, pint_real alpha,
                                     size_t iterations)
{
    error_history history;
    pint_report report;
    pint_paradiag_options options = {.common =
                                         recording(&history, problem, iterations, PINT_GUESS_ZERO),
                                     .alpha = alpha,
                                     .all_steps = 1};
    options.common.window = problem->steps;
    history.compared = problem->size;
    CHECK_OK(pint_paradiag(problem, &options, reals(state_size(problem)), &report), &report);
    return history;
}

TEST(h14_the_stationary_iteration)
{
    NEEDS_DOUBLE();
    static const pint_real alpha[] = {3, -4, 1};
    static const pint_real beta[] = {2, 0, 0};
    const pint_multistep_formula bdf2 = {2, alpha, beta, 1};
    pint_problem problem = h14_problem(PINT_REAL(1e-6), pint_trapezoidal());
    error_history e = paradiag_errors(&problem, PINT_REAL(0.1), 5);
    CHECK_ERRORS_FROM(&e, 1, 0.163846, 0.0171838, 1.84276e-3, 2.21639e-4, 2.18375e-5);
    CHECK_NEAR(e.trajectory[100 * 100 + 25], 0.923987, 2e-5);
    e = paradiag_errors(&problem, PINT_REAL(0.001), 3);
    CHECK_ERRORS_FROM(&e, 1, 1.52112e-3, 1.40730e-6, 1.518e-9);

    problem = h14_problem(PINT_REAL(1e-3), pint_multistep(&bdf2));
    e = paradiag_errors(&problem, PINT_REAL(0.1), 4);
    CHECK_ERRORS_FROM(&e, 1, 0.0713175, 7.21573e-3, 7.68570e-4, 8.30096e-5);
    CHECK_NEAR(e.trajectory[100 * 100 + 25], 0.487989, 1e-5);
}

TEST(h14_alpha_one_is_singular_on_a_periodic_operator)
{
    const pint_scheme schemes[3] = {pint_trapezoidal(), pint_bdf(3), pint_sdirk22()};
    const pint_paradiag_options options = {.alpha = 1};
    pint_report report;
    for (size_t k = 0; k < 6; k++) {
        const pint_problem problem = h14_problem(PINT_REAL(1e-3), schemes[k / 2]);
        note("case %zu", k);
        CHECK_STATUS(
            (k % 2 ? pint_paradiag : pint_paradiag_gmres)(&problem, &options, reals(100), &report),
            &report, PINT_SINGULAR, "smaller alpha");
    }
}

typedef struct residuals {
    pint_real norms[128];
    const pint_real *guess;
} residuals;

static int keep_residual(const pint_progress *progress)
{
    ((residuals *)progress->user)->norms[progress->iteration] = progress->residual;
    return 0;
}

static int guess_an_eighth(const pint_call *call, pint_real *u)
{
    for (size_t i = 0; i < call->size; i++)
        u[i] = ((const residuals *)call->user)->guess[i] / 8;
    return 0;
}

/* The steps until |P^-1 r| <= tolerance |P^-1 b|; a zero guess gives the latter. */
static size_t gmres_steps(const pint_problem *problem, pint_real alpha, pint_real tolerance,
                          size_t most, residuals *seen)
{
    pint_paradiag_options options = {.common = {.window = problem->steps,
                                                .iterations = PINT_NONE,
                                                .guess = PINT_GUESS_ZERO,
                                                .monitor = keep_residual,
                                                .user = seen},
                                     .alpha = alpha,
                                     .restart = most + 1};
    pint_report report;
    size_t steps = 0;
    CHECK_OK(pint_paradiag_gmres(problem, &options, reals(state_size(problem)), &report), &report);
    const pint_real goal = tolerance * seen->norms[0];
    options.common.iterations = most + 1;
    options.common.own_guess = seen->guess != NULL ? guess_an_eighth : NULL;
    CHECK_OK(pint_paradiag_gmres(problem, &options, reals(state_size(problem)), &report), &report);
    while (steps <= most && seen->norms[steps] > goal)
        steps++;
    return steps;
}

/* The authors' script agrees. Their grid has 100 unknowns at spacing 0.01. */
TEST(h15a_gmres_with_the_circulant)
{
    NEEDS_DOUBLE();
    const double norms[3][5] = {
        {9.00008, 0.585398}, {29.2825, 1.37641}, {31.1198, 8.93667, 1.80629, 0.343610, 0.0725756}};
    const size_t steps[] = {2, 3, 13};
    const pint_real nu[] = {1, PINT_REAL(1e-3), PINT_REAL(1e-6)};
    pint_real *rows = reals(400);
    const pint_problem problem = {.size = 100,
                                  .u0 = rows + 300,
                                  .t_end = 2,
                                  .steps = 100,
                                  .linear = pint_tridiagonal(rows, rows + 100, rows + 200)};
    for (size_t i = 0; i < 3; i++) {
        residuals seen = {.guess = problem.u0};
        for (size_t j = 0; j < 100; j++) {
            rows[j] = 10000 * nu[i] + (i > 0 ? 50 : 0);
            rows[100 + j] = -20000 * nu[i];
            rows[200 + j] = 10000 * nu[i] - (i > 0 ? 50 : 0);
            rows[300 + j] = PINT_MATH(sin)(2 * PINT_PI * (pint_real)j / 99);
        }
        note("row %zu", i);
        CHECK_NEAR(gmres_steps(&problem, 1, PINT_REAL(1e-12), steps[i], &seen), steps[i], 0);
        for (size_t k = 0; k < 5 && norms[i][k] > 0; k++)
            CHECK_NEAR(seen.norms[k] / norms[i][k], 1, 2e-5);
    }
}

/* The long counts depend on round-off, so they hold for double alone. */
static void check_h15b(pint_real alpha, const size_t *steps, const size_t *slack)
{
    const pint_real coefficients[] = {1, PINT_REAL(1e-3), PINT_REAL(1e-6), 1};
    const model_fn models[] = {pint_heat, pint_advection, pint_advection, pint_wave};
    const pint_model grid = {.size = 99, .initial = PINT_INITIAL_CHIRP};
    for (size_t i = 0; i < 4; i++) {
        const pint_problem problem =
            model_problem(models[i], coefficients[i], grid, 2, 100,
                          i < 3 ? pint_trapezoidal() : pint_numerov(PINT_REAL(0.01)));
        residuals seen = {.guess = NULL};
        note("column %zu", i);
        if (slack[i] == 0 || sizeof(pint_real) == sizeof(double))
            CHECK_NEAR(gmres_steps(&problem, alpha, PINT_REAL(1e-10), steps[i] + slack[i], &seen),
                       steps[i], slack[i]);
    }
}

TEST(h15b_gmres_with_a_small_alpha)
{
    NEEDS_DOUBLE();
    check_h15b(PINT_REAL(0.01), (const size_t[]){4, 2, 5, 5}, (const size_t[]){0, 0, 0, 0});
}

SLOW_TEST(h15b_gmres_with_alpha_one)
{
    NEEDS_DOUBLE();
    check_h15b(1, (const size_t[]){16, 2, 68, 77}, (const size_t[]){1, 0, 5, 5});
}

TEST(h15c_newton_gmres)
{
    NEEDS_DOUBLE();
    const size_t inner[] = {4, 13, 12, 12};
    const pint_model grid = {.size = 100, .boundary = PINT_PERIODIC, .initial = PINT_INITIAL_SINE};
    const pint_problem problem = model_problem(pint_burgers, PINT_REAL(0.01), grid, PINT_REAL(0.5),
                                               50, pint_backward_euler());
    error_history e;
    pint_report report;
    size_t before = 0;
    for (size_t k = 1; k <= 4; k++) {
        pint_paradiag_options options = {.common = recording(&e, &problem, k, PINT_GUESS_COPY),
                                         .alpha = PINT_REAL(0.01),
                                         .newton_tolerance = PINT_REAL(1e-10)};
        options.common.window = 50;
        CHECK_OK(pint_paradiag(&problem, &options, reals(100), &report), &report);
        CHECK_NEAR(report.counts.krylov_iterations - before, inner[k - 1], 1);
        before = report.counts.krylov_iterations;
    }
    CHECK_ERRORS_FROM(&e, 1, 0.198946, 0.0159004, 8.62666e-5);
    CHECK_NEAR(e.errors[4], 2.27e-9, 2.3e-11);
    CHECK_NEAR(e.trajectory[50 * 100 + 25], 0.378258, 1e-5);
}

/* The iteration on one mode has the factors alpha R^N / (alpha R^N - 1) for the two roots R, so its
 * errors follow a recurrence of two terms, from which the larger factor is read off. The listed
 * radii are the maxima over the modes; the authors' script agrees. */
static long double numerov_radius(pint_real gamma, pint_real lambda, size_t steps)
{
    pint_real u0[] = {1, 3};
    pint_real u[6][2];
    long double d[4];
    const pint_problem problem = {.size = 1,
                                  .order = 2,
                                  .u0 = u0,
                                  .t_end = (pint_real)steps / 16,
                                  .steps = steps,
                                  .scheme = pint_numerov(gamma),
                                  .linear = pint_dense(&lambda)};
    for (size_t k = 1; k <= 5; k++) {
        const pint_paradiag_options options = {.common = {.window = steps, .iterations = k},
                                               .alpha = PINT_REAL(0.02)};
        CHECK(pint_paradiag(&problem, &options, u[k], NULL) == PINT_OK);
    }
    for (size_t k = 0; k < 4; k++)
        d[k] = u[k + 2][0] - u[k + 1][0];
    const long double determinant = d[1] * d[1] - d[0] * d[2];
    const long double sum = (d[1] * d[2] - d[0] * d[3]) / determinant;
    const long double product = (d[2] * d[2] - d[1] * d[3]) / determinant;
    return sum * sum < 4 * product ? sqrtl(product)
                                   : (fabsl(sum) + sqrtl(sum * sum - 4 * product)) / 2;
}

SLOW_TEST(h16b_numerov_loses_the_bound_below_its_stability_limit)
{
    NEEDS_DOUBLE();
    const struct {
        double gamma;
        size_t steps;
        double radius;
    } rows[] = {{1 / 120.0, 160, 0.0204081},
                {1 / 120.01, 8, 0.0204082},
                {1 / 120.01, 160, 0.0359551},
                {1 / 120.01, 320, 0.0652660}};
    for (size_t i = 0; i < COUNT(rows); i++) {
        long double radius = 0;
        for (size_t j = 1; j <= 128; j++) {
            const pint_real sine = PINT_MATH(sin)(PINT_PI * (pint_real)j / 258);
            radius = fmaxl(radius, numerov_radius((pint_real)rows[i].gamma,
                                                  -4 * 128 * 128 * sine * sine, rows[i].steps));
        }
        CHECK_NEAR(radius / rows[i].radius, 1, 2e-5);
    }
}

TEST(h16c_the_increment_form_is_free_of_round_off)
{
    NEEDS_DOUBLE();
    const pint_model grid = {.size = 127, .initial = PINT_INITIAL_CHIRP};
    const pint_problem problem =
        model_problem(pint_wave, 1, grid, 4, 64, pint_numerov(PINT_REAL(0.01)));
    const pint_real alphas[] = {PINT_REAL(1e-3), PINT_REAL(1e-6), PINT_REAL(1e-11)};
    error_history e = paradiag_errors(&problem, PINT_REAL(0.1), 4);
    CHECK_ERRORS_FROM(&e, 1, 0.137793, 0.0155360, 1.62655e-3, 1.66440e-4);
    CHECK_NEAR(e.trajectory[64 * 254 + 63], 0.398473, 1e-5);
    for (size_t i = 0; i < COUNT(alphas); i++)
        CHECK_AT_MOST(paradiag_errors(&problem, alphas[i], 5).errors[5], 1e-11);
}
