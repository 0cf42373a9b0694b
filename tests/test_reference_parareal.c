/* Parareal's iterates against the reference cases. G is one backward Euler step. */
#include "reference.h"

static error_history parareal_errors(const pint_problem *problem, size_t slices, size_t iterations,
                                     pint_guess guess)
{
    error_history history;
    pint_report report;
    const pint_parareal_options options = {.common =
                                               recording(&history, problem, iterations, guess),
                                           .slices = slices,
                                           .coarse = {.scheme = pint_backward_euler(), .steps = 1}};
    CHECK_OK(pint_parareal(problem, &options, reals(problem->size), &report), &report);
    CHECK(report.iterations == iterations && !report.tolerance_met);
    return history;
}

static pint_model periodic(size_t size, pint_initial initial)
{
    return (pint_model){.size = size, .boundary = PINT_PERIODIC, .initial = initial};
}

/* Origin: the authors' script and an independent computation; the long run only the latter. */
TEST(p3_parareal_superlinear_and_linear)
{
    NEEDS_DOUBLE();
    const pint_model grid = periodic(5, PINT_INITIAL_SINE2);
    pint_problem heat =
        model_problem(pint_heat, 1, grid, PINT_REAL(0.02), 60, pint_backward_euler());
    error_history e = parareal_errors(&heat, 6, 6, PINT_GUESS_COPY);
    CHECK_ERRORS(&e, 4.1587e-1, 2.4683e-2, 9.1813e-4, 2.0588e-5, 2.5491e-7, 1.3408e-9, 0);

    /* The survey's bounds hold for the errors; here the slowest mode attains them. */
    const double superlinear[] = {1.26667e-1, 6.41783e-3, 1.62586e-4, 2.05943e-6, 1.04345e-8};
    for (size_t k = 1; k <= COUNT(superlinear); k++)
        CHECK_AT_MOST(e.errors[k], superlinear[k - 1] * e.errors[0]);

    heat = model_problem(pint_heat, 1, grid, PINT_REAL(0.5), 640, pint_backward_euler());
    e = parareal_errors(&heat, 64, 4, PINT_GUESS_COPY);
    CHECK_ERRORS(&e, 0.5, 9.7502e-2, 1.9013e-2, 3.7076e-3, 7.2300e-4);
    CHECK_NEAR(e.errors[4] / e.errors[3], 0.195003, 1e-5);
}

static pint_problem p4_problem(model_fn model, pint_real nu)
{
    return model_problem(model, nu, periodic(128, PINT_INITIAL_SINE2), 4, 1280, pint_sdirk22());
}

/* Origin: the authors' script and an independent computation; the last row only the latter. */
TEST(p4_parareal_advection_diffusion)
{
    NEEDS_DOUBLE();
    pint_problem problem = p4_problem(pint_advection, 1);
    error_history e = parareal_errors(&problem, 40, 5, PINT_GUESS_COPY);
    CHECK_ERRORS(&e, 0.5, 3.1583e-2, 1.9943e-3, 1.2597e-4, 7.9634e-6, 5.0323e-7);

    problem = p4_problem(pint_advection, PINT_REAL(0.1));
    e = parareal_errors(&problem, 40, 5, PINT_GUESS_COPY);
    CHECK_ERRORS(&e, 5.1720e-1, 1.8271e-1, 6.6590e-2, 2.4360e-2, 8.9041e-3, 3.2849e-3);

    problem = p4_problem(pint_advection, PINT_REAL(0.02));
    e = parareal_errors(&problem, 40, 5, PINT_GUESS_COPY);
    CHECK_ERRORS(&e, 7.3151e-1, 4.2649e-1, 2.5767e-1, 1.5974e-1, 1.0567e-1, 7.0768e-2);

    problem = p4_problem(pint_advection, PINT_REAL(0.001));
    e = parareal_errors(&problem, 40, 12, PINT_GUESS_COPY);
    CHECK_ERRORS_FROM(&e, 4, 0.61241);
    CHECK_ERRORS_FROM(&e, 8, 0.89257);
    CHECK_ERRORS_FROM(&e, 12, 1.4425);
}

TEST(p4_without_diffusion_parareal_says_that_it_diverged)
{
    const pint_problem problem = p4_problem(pint_advection, PINT_REAL(0.001));
    const pint_parareal_options options = {.common = {.guess = PINT_GUESS_COPY},
                                           .slices = 40,
                                           .coarse = {.scheme = pint_backward_euler(), .steps = 1}};
    pint_real *result = reals(problem.size);
    pint_report report;
    CHECK_STATUS(pint_parareal(&problem, &options, result, &report), &report, PINT_DIVERGED,
                 "paradiag");
    CHECK(report.step == 32 * report.iterations);
    CHECK_AT_MOST(distance(128, result, serial_trajectory(&problem) + 128 * report.step),
                  100 * PINT_EPSILON);
}

/* Origin: an independent computation; for advection also the authors' script. */
TEST(p5_parareal_from_a_sweep)
{
    NEEDS_DOUBLE();
    const pint_model dirichlet = {.size = 159, .initial = PINT_INITIAL_CHIRP};
    pint_problem problem = model_problem(pint_heat, 1, dirichlet, 5, 800, pint_sdirk22());
    error_history e = parareal_errors(&problem, 40, 4, PINT_GUESS_SWEEP);
    CHECK_ERRORS(&e, 8.7672e-2, 1.8279e-2, 4.0889e-3, 9.9590e-4, 2.5276e-4);

    problem = model_problem(pint_advection, PINT_REAL(0.1), periodic(160, PINT_INITIAL_CHIRP), 5,
                            800, pint_sdirk22());
    e = parareal_errors(&problem, 40, 4, PINT_GUESS_SWEEP);
    CHECK_ERRORS(&e, 8.9395e-2, 1.4819e-2, 3.3854e-3, 1.1863e-3, 4.2005e-4);
}

/* Origin: the authors' script and an independent computation. */
TEST(p6_parareal_burgers)
{
    NEEDS_DOUBLE();
    const pint_problem problem = p4_problem(pint_burgers, PINT_REAL(0.1));
    const error_history e = parareal_errors(&problem, 40, 3, PINT_GUESS_COPY);
    CHECK_ERRORS(&e, 5.0134e-1, 1.5824e-1, 4.9861e-2, 1.5741e-2);
}

/* Origin: an independent computation. */
TEST(p10_parareal_burgers)
{
    NEEDS_DOUBLE();
    const pint_problem problem = p10_problem();
    const error_history e = parareal_errors(&problem, 10, 5, PINT_GUESS_SWEEP);
    CHECK_NEAR(e.trajectory[problem.steps * problem.size], 0.4808143, 5e-6);
    CHECK_ERRORS(&e, 1.2443e-1, 3.4147e-2, 1.3479e-2, 4.6263e-3, 1.4951e-3, 5.2089e-4);
}
