/* MGRIT against the reference cases. The coarse step is one of backward Euler. Origin, unless
 * stated: an independent computation. */
#include "reference.h"
#include <string.h>

static pint_mgrit_options two_levels(error_history *history, const pint_problem *problem,
                                     size_t slices, size_t iterations, pint_guess guess)
{
    return (pint_mgrit_options){.common = recording(history, problem, iterations, guess),
                                .slices = slices,
                                .coarse = {.scheme = pint_backward_euler(), .steps = 1}};
}

static error_history errors_of(const pint_problem *problem, size_t slices, size_t relaxations,
                               size_t iterations)
{
    error_history history;
    pint_report report;
    pint_mgrit_options options =
        two_levels(&history, problem, slices, iterations, PINT_GUESS_SWEEP);
    options.relaxations = relaxations;
    CHECK_OK(pint_mgrit(problem, &options, reals(problem->size), &report), &report);
    return history;
}

static pint_problem p5_problem(int heat)
{
    const pint_model grid = {.size = heat ? 159 : 160,
                             .boundary = heat ? PINT_DIRICHLET : PINT_PERIODIC,
                             .initial = PINT_INITIAL_CHIRP};
    return model_problem(heat ? pint_heat : pint_advection, heat ? 1 : PINT_REAL(0.1), grid, 5, 800,
                         pint_sdirk22());
}

/* F-relaxation has Parareal's errors. */
TEST(p5_two_level_mgrit)
{
    NEEDS_DOUBLE();
    pint_problem problem = p5_problem(1);
    error_history e = errors_of(&problem, 40, PINT_NONE, 4);
    CHECK_ERRORS(&e, 8.7672e-2, 1.8279e-2, 4.0889e-3, 9.9590e-4, 2.5276e-4);
    e = errors_of(&problem, 40, 0, 4);
    CHECK_ERRORS(&e, 8.7672e-2, 5.3828e-3, 3.4702e-4, 2.4598e-5, 1.8168e-6);
    e = errors_of(&problem, 40, 2, 4);
    CHECK_ERRORS(&e, 8.7672e-2, 1.5673e-3, 2.9420e-5, 6.0722e-7, 1.3058e-8);
    problem = p5_problem(0);
    e = errors_of(&problem, 40, 1, 4);
    CHECK_ERRORS(&e, 8.9395e-2, 4.7716e-3, 9.8103e-4, 2.2915e-4, 5.5047e-5);
}

static const pint_real *coarse_trajectory;

static int guess_with_an_exact_first_point(const pint_call *call, pint_real *u)
{
    const error_history *history = call->user;
    memcpy(u,
           call->step == 20 ? history->trajectory + 20 * call->size
                            : coarse_trajectory + call->step / 20 * call->size,
           call->size * sizeof *u);
    return 0;
}

/* The authors' script agrees. */
TEST(p5_mgrit_from_an_exact_first_point)
{
    NEEDS_DOUBLE();
    const pint_problem problem = p5_problem(0);
    pint_problem coarse = problem;
    error_history e;
    pint_report report;
    pint_mgrit_options options = two_levels(&e, &problem, 40, 2, PINT_GUESS_DEFAULT);
    coarse.steps = 40;
    coarse.scheme = pint_backward_euler();
    coarse_trajectory = serial_trajectory(&coarse);
    options.common.own_guess = guess_with_an_exact_first_point;
    CHECK_OK(pint_mgrit(&problem, &options, reals(160), &report), &report);
    CHECK_ERRORS(&e, 3.8302e-2, 3.9530e-3, 8.4411e-4);
}

TEST(p9_mgrit_with_a_diagonalised_correction)
{
    NEEDS_DOUBLE();
    pint_report report;
    error_history e;
    for (int heat = 0; heat < 2; heat++) {
        const pint_problem problem = p8_problem(heat);
        pint_mgrit_options options =
            two_levels(&e, &problem, 40, 4, heat ? PINT_GUESS_ZERO : PINT_GUESS_COPY);
        options.alpha = PINT_REAL(0.1);
        CHECK_OK(pint_mgrit_diag_cgc(&problem, &options, reals(128), &report), &report);
        if (heat)
            CHECK_ERRORS_FROM(&e, 1, 1.1111e-1, 1.2346e-2, 1.3717e-3, 1.5242e-4);
        else
            CHECK_ERRORS_FROM(&e, 1, 2.3553e-1, 4.9393e-2, 1.0762e-2, 2.3733e-3);
    }
}

/* Ten slices are exact after five iterations. */
TEST(p10_mgrit_on_burgers)
{
    NEEDS_DOUBLE();
    const pint_problem problem = p10_problem();
    const error_history e = errors_of(&problem, 10, 1, 5);
    CHECK_ERRORS(&e, 1.2443e-1, 2.3931e-2, 6.0311e-3, 8.6980e-4, 3.2327e-5, 0);
}

static int decay(const pint_call *call, pint_real *u)
{
    *u /= 1 + call->dt;
    return 0;
}

/* Origin: XBraid 3.1, confirmed by an independent computation. */
TEST(mgrit_repeats_the_residuals_of_xbraid)
{
    NEEDS_DOUBLE();
    const double residuals[] = {7.401564583e-1, 2.484964239e-2, 1.607701838e-3, 1.195338029e-4,
                                8.214343750e-6};
    const pint_real one = 1;
    const pint_problem problem = {.size = 1, .u0 = &one, .t_end = 5, .steps = 64, .step = decay};
    error_history e;
    pint_report report;
    pint_real u = 0;
    const pint_mgrit_options options = {.common = recording(&e, &problem, 5, PINT_GUESS_ZERO),
                                        .levels = 2,
                                        .factor = 4,
                                        .relaxations = PINT_NONE};
    CHECK_OK(pint_mgrit(&problem, &options, &u, &report), &report);
    for (size_t k = 0; k < 5; k++)
        CHECK_NEAR(e.residuals[k + 1] / residuals[k], 1, 1e-8);
    CHECK_NEAR(u / 8.11358773315675e-3, 1, 1e-8);
}
