/* Parareal with diagonalisation against the reference cases. Origin: an independent computation;
 * P8a with alpha = 0.25, and the first rows of P11 and P12, also the authors' scripts. */
#include "reference.h"

typedef pint_status (*variant_fn)(const pint_problem *, const pint_parareal_options *, pint_real *,
                                  pint_report *);

static error_history errors_of(variant_fn variant, const pint_problem *problem, size_t slices,
                               pint_real alpha, size_t iterations, pint_guess guess)
{
    error_history history;
    pint_report report;
    pint_parareal_options options = {.common = recording(&history, problem, iterations, guess),
                                     .slices = slices,
                                     .alpha = alpha};
    if (variant != pint_parareal_diag_coarse)
        options.coarse = (pint_coarse){.scheme = pint_backward_euler(), .steps = 1};
    CHECK_OK(variant(problem, &options, reals(state_size(problem)), &report), &report);
    return history;
}

TEST(p8a_diagonalised_correction_on_advection_diffusion)
{
    NEEDS_DOUBLE();
    const pint_problem problem = p8_problem(0);
    error_history e = errors_of(pint_parareal, &problem, 40, 0, 23, PINT_GUESS_COPY);
    CHECK_ERRORS(&e, 1.1731, 3.6430e-1, 1.1848e-1, 3.9071e-2, 1.3195e-2);
    CHECK_NEAR(first_below(&e, 1e-10), 21, 2);
    e = errors_of(pint_parareal_diag_cgc, &problem, 40, PINT_REAL(0.1), 23, PINT_GUESS_COPY);
    CHECK_ERRORS(&e, 1.1731, 3.5852e-1, 1.1414e-1, 3.7303e-2, 1.2509e-2);
    CHECK_NEAR(first_below(&e, 1e-10), 21, 2);
    e = errors_of(pint_parareal_diag_cgc, &problem, 40, PINT_REAL(0.25), 24, PINT_GUESS_COPY);
    CHECK_ERRORS(&e, 1.1731, 3.4985e-1, 1.0874e-1, 3.5191e-2, 1.1636e-2);
    CHECK_NEAR(first_below(&e, 1e-10), 22, 2);
}

TEST(p8b_an_undamped_mode_feels_alpha)
{
    NEEDS_DOUBLE();
    const pint_problem problem = p8_problem(1);
    const pint_parareal_options too_large = {
        .common = {.guess = PINT_GUESS_ZERO}, .slices = 40, .alpha = PINT_REAL(0.6)};
    pint_report report;
    error_history e =
        errors_of(pint_parareal_diag_cgc, &problem, 40, PINT_REAL(0.1), 26, PINT_GUESS_ZERO);
    CHECK_ERRORS(&e, 1.0188, 1.1456e-1, 1.2978e-2, 1.4877e-3, 1.7367e-4);
    CHECK_NEAR(first_below(&e, 1e-10), 12, 2);
    CHECK_AT_MOST(e.errors[26], 1e-13);
    e = errors_of(pint_parareal_diag_cgc, &problem, 40, PINT_REAL(0.4), 59, PINT_GUESS_ZERO);
    CHECK_ERRORS(&e, 1.0188, 6.7012e-1, 4.4508e-1, 2.9641e-1, 1.9755e-1);
    CHECK_NEAR(first_below(&e, 1e-10), 57, 2);
    e = errors_of(pint_parareal_diag_cgc, &problem, 40, PINT_REAL(0.6), 3, PINT_GUESS_ZERO);
    CHECK_ERRORS(&e, 1.0188, 1.5034, 2.2506, 3.3751);
    CHECK_STATUS(pint_parareal_diag_cgc(&problem, &too_large, reals(128), &report), &report,
                 PINT_DIVERGED, "smaller alpha");
}

TEST(p10_diagonalised_correction_on_burgers)
{
    NEEDS_DOUBLE();
    const pint_problem problem = p10_problem();
    const error_history e =
        errors_of(pint_parareal_diag_cgc, &problem, 10, PINT_REAL(0.2), 5, PINT_GUESS_SWEEP);
    CHECK_ERRORS(&e, 1.2443e-1, 3.4842e-2, 1.4102e-2, 4.9612e-3, 1.7685e-3, 7.1016e-4);
}

static error_history coarse_solver_errors(model_fn model, pint_model grid, size_t slices,
                                          size_t steps, pint_real alpha, size_t iterations)
{
    const pint_problem problem =
        model_problem(model, 1, grid, (pint_real)slices / 12, slices * steps, pint_trapezoidal());
    return errors_of(pint_parareal_diag_coarse, &problem, slices, alpha, iterations,
                     PINT_GUESS_COPY);
}

/* An odd number of stiff trapezoidal steps spoils the rate. */
TEST(p11_diagonalised_coarse_solver_on_heat)
{
    NEEDS_DOUBLE();
    const pint_model grid = {.size = 99, .initial = PINT_INITIAL_SINE2};
    error_history e = coarse_solver_errors(pint_heat, grid, 24, 10, PINT_REAL(0.1), 5);
    CHECK_ERRORS(&e, 1, 2.9802e-2, 1.3097e-3, 5.7519e-5, 2.5260e-6, 1.1091e-7);
    CHECK_NEAR(coarse_solver_errors(pint_heat, grid, 96, 10, PINT_REAL(0.1), 5).errors[5],
               1.1091e-7, 5e-10);
    e = coarse_solver_errors(pint_heat, grid, 24, 10, PINT_REAL(0.01), 3);
    CHECK_ERRORS(&e, 1, 2.9802e-3, 1.3097e-5, 5.7519e-8);
    e = coarse_solver_errors(pint_heat, grid, 24, 11, PINT_REAL(0.1), 6);
    CHECK_ERRORS(&e, 1, 2.9803e-2, 1.3099e-3, 5.7533e-5, 5.6875e-6, 2.1053e-6, 8.3774e-7);
}

TEST(p12_diagonalised_coarse_solver_on_waves)
{
    NEEDS_DOUBLE();
    const pint_model grid = {.size = 100, .boundary = PINT_PERIODIC, .initial = PINT_INITIAL_SINE2};
    error_history e = coarse_solver_errors(pint_wave, grid, 24, 10, PINT_REAL(0.01), 5);
    CHECK_ERRORS(&e, 5.5525, 1.2725, 1.4566e-1, 8.0339e-3, 4.5530e-4, 2.1472e-5);
    e = coarse_solver_errors(pint_wave, grid, 96, 10, PINT_REAL(0.01), 5);
    CHECK_ERRORS(&e, 5.8596, 4.4602, 2.0272, 5.8441e-1, 1.3586e-1, 2.5641e-2);
    e = coarse_solver_errors(pint_wave, grid, 24, 10, PINT_REAL(1e-4), 3);
    CHECK_ERRORS(&e, 5.5525, 1.3323e-2, 1.4661e-5, 8.4515e-9);
    e = coarse_solver_errors(pint_wave, grid, 960, 10, PINT_REAL(1e-4), 4);
    CHECK_ERRORS(&e, 6.2790, 5.8513e-1, 2.7794e-2, 8.8397e-4, 2.0877e-5);
}

TEST(p13_diagonalised_coarse_solver_on_burgers)
{
    NEEDS_DOUBLE();
    const pint_model grid = {.size = 50, .boundary = PINT_PERIODIC, .initial = PINT_INITIAL_SINE2};
    const pint_problem problem =
        model_problem(pint_burgers, PINT_REAL(0.01), grid, 2, 200, pint_trapezoidal());
    error_history e =
        errors_of(pint_parareal_diag_coarse, &problem, 20, PINT_REAL(0.1), 5, PINT_GUESS_COPY);
    CHECK_ERRORS(&e, 7.4036e-1, 1.0578e-1, 1.7725e-2, 2.6644e-3, 5.4836e-4, 1.1370e-4);
    e = errors_of(pint_parareal_diag_coarse, &problem, 20, PINT_REAL(0.001), 3, PINT_GUESS_COPY);
    CHECK_ERRORS(&e, 7.4036e-1, 1.1415e-3, 1.9175e-6, 2.8684e-9);
}
