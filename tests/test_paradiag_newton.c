/* ParaDiag II on nonlinear problems. */
#include "levels.h"

#define TOLERANCE PINT_DEFAULT_TOLERANCE

static pint_real conductivity(pint_real t)
{
    return 1 + 30 * t * t;
}

/* u' = conductivity(t) D2 u - u^3 / 10 */
static int fading_rhs(const pint_call *call, const pint_real *u, pint_real *f)
{
    for (size_t i = 0; i < call->size; i++)
        f[i] = conductivity(call->t) *
                   ((i > 0 ? u[i - 1] : 0) - 2 * u[i] + (i + 1 < call->size ? u[i + 1] : 0)) -
               u[i] * u[i] * u[i] / 10;
    return 0;
}

static int fading_jacobian(const pint_call *call, const pint_real *u, pint_real *lower,
                           pint_real *diagonal, pint_real *upper)
{
    for (size_t i = 0; i < call->size; i++) {
        lower[i] = upper[i] = conductivity(call->t);
        diagonal[i] = -2 * lower[i] - 3 * u[i] * u[i] / 10;
    }
    return 0;
}

static int own_factor(const pint_call *call, pint_real *phi)
{
    *phi = conductivity(call->t) / conductivity(PINT_REAL(0.5));
    return 0;
}

static size_t gmres_steps_with(const pint_problem *problem, pint_linearisation linearisation)
{
    level_log kept;
    pint_report report;
    const pint_paradiag_options options = {.common = keeping(&kept, problem, 1),
                                           .linearisation = linearisation};
    CHECK_OK(pint_paradiag(problem, &options, reals(problem->size), &report), &report);
    CHECK_AT_MOST(trajectory_gap(problem, kept.states, serial_trajectory(problem)), 10 * TOLERANCE);
    CHECK(report.windows == 1 && report.iterations <= 6);
    return report.counts.krylov_iterations;
}

TEST(the_kronecker_approximation_saves_gmres_steps)
{
    const pint_scheme schemes[] = {pint_backward_euler(), pint_trapezoidal(), pint_bdf(2)};
    for (size_t k = 0; k < COUNT(schemes); k++) {
        const pint_problem problem = {.size = 10,
                                      .u0 = random_reals(10),
                                      .t_end = 1,
                                      .steps = 12,
                                      .scheme = schemes[k],
                                      .rhs = fading_rhs,
                                      .jacobian = pint_tridiagonal_jacobian(fading_jacobian)};
        note("%s", schemes[k].name);
        for (int i = PINT_AVERAGE_JACOBIANS; i <= PINT_AVERAGE_STATES; i++) {
            const pint_average average = (pint_average)i;
            const size_t plain = gmres_steps_with(&problem, (pint_linearisation){average, 0, NULL});
            CHECK_AT_MOST(gmres_steps_with(&problem, (pint_linearisation){average, 1, NULL}),
                          0.5L * plain);
            if (average == PINT_AVERAGE_STATES)
                CHECK_AT_MOST(
                    gmres_steps_with(&problem, (pint_linearisation){average, 0, own_factor}),
                    plain / 1.5L);
        }
    }
}

/* Van der Pol's oscillator: Newton's method from a constant fails on more than part of a cycle. */
static int oscillator(const pint_call *call, const pint_real *u, pint_real *f)
{
    (void)call;
    f[0] = u[1];
    f[1] = 2 * (1 - u[0] * u[0]) * u[1] - u[0];
    return 0;
}

static int oscillator_jacobian(const pint_call *call, const pint_real *u, pint_real *J)
{
    (void)call;
    J[0] = 0;
    J[1] = 1;
    J[2] = -4 * u[0] * u[1] - 1;
    J[3] = 2 * (1 - u[0] * u[0]);
    return 0;
}

static void check_shortening(pint_scheme scheme, size_t steps)
{
    const pint_problem problem = {.size = 2,
                                  .u0 = (const pint_real[]){PINT_REAL(0.5), 0},
                                  .t_end = (pint_real)steps / 4,
                                  .steps = steps,
                                  .scheme = scheme,
                                  .rhs = oscillator,
                                  .jacobian = pint_dense_jacobian(oscillator_jacobian)};
    level_log kept;
    pint_report report;
    pint_options options = keeping(&kept, &problem, 1);
    options.window = steps;
    note("%s, %zu steps", scheme.name, steps);
    CHECK_OK(run_diagonal(STATIONARY, &problem, options, reals(2), &report), &report);
    CHECK(report.windows > 1 && kept.count == steps + 1);
    CHECK_AT_MOST(trajectory_gap(&problem, kept.states, serial_trajectory(&problem)),
                  10 * TOLERANCE);
}

TEST(a_window_that_does_not_converge_is_shortened)
{
    check_shortening(pint_trapezoidal(), 96);
    check_shortening(pint_bdf(2), 96);
    check_shortening(pint_sdirk22(), 96);
}

/* A step of RK4 is a polynomial of high degree, so an iterate that overshoots gets a residual that
 * overflows, or a derivative so steep that Newton's correction vanishes. */
TEST(a_wild_newton_iterate_is_neither_fatal_nor_accepted)
{
    for (size_t steps = 60; steps <= 96; steps += 4)
        check_shortening(pint_rk4(), steps);
}

static int explosion(const pint_call *call, const pint_real *u, pint_real *f)
{
    (void)call;
    f[0] = 1 + u[0] * u[0];
    return 0;
}

/* A backward Euler step of 1/8 has a solution only from u below 15/8. */
TEST(a_stalled_newton_iteration_keeps_the_last_good_state)
{
    pint_real u = 0, due = 0;
    const pint_problem problem = {
        .size = 1, .u0 = (const pint_real[]){0}, .t_end = 2, .steps = 16, .rhs = explosion};
    pint_report report, serial;
    const pint_status status = pint_paradiag(&problem, NULL, &u, &report);
    CHECK(status == PINT_STALLED || status == PINT_DIVERGED);
    CHECK_STATUS(status, &report, status, "smaller steps");
    CHECK(pint_serial(&problem, NULL, &due, &serial) != PINT_OK);
    CHECK(report.step > 4 && u > (pint_real)15 / 8);
    due = 0;
    for (size_t n = 0; n < report.step; n++)
        due = 4 - PINT_MATH(sqrt)(15 - 8 * due);
    CHECK_NEAR(u, due, 100 * TOLERANCE);
}
