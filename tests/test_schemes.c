/* The time-stepping schemes, on problems with closed forms. */
#include "reference.h"

static const pint_real zero = 0, one = 1, minus_one = -1;

static int cosine(const pint_call *call, pint_real *g)
{
    *g = PINT_MATH(cos)(call->t);
    return 0;
}

static pint_real scalar_result(pint_problem problem, pint_scheme scheme, size_t steps)
{
    pint_real result = 0;
    pint_report report;
    problem.scheme = scheme;
    problem.steps = steps;
    CHECK_OK(pint_serial(&problem, NULL, &result, &report), &report);
    CHECK(report.counts.steps == steps && report.t == problem.t_end && !report.tolerance_met);
    return result;
}

static pint_problem decay(void)
{
    return (pint_problem){
        .size = 1, .u0 = &one, .t_end = 1, .linear = pint_tridiagonal(&zero, &minus_one, &zero)};
}

/* u' = -u + cos t. Origin: an independent computation. */
TEST(p1_errors_and_stability_of_the_schemes)
{
    const struct {
        pint_scheme scheme;
        double errors[3], factor;
    } rows[] = {{pint_backward_euler(), {1.1665e-2, 5.8757e-3, 2.9488e-3}, 0.5},
                {pint_trapezoidal(), {2.2561e-4, 5.6312e-5, 1.4072e-5}, 0.333333},
                {pint_sdirk22(), {4.3860e-5, 1.1048e-5, 2.7719e-6}, 0.350440},
                {pint_sdirk23(), {1.9177e-5, 2.5209e-6, 3.2343e-7}, 0.350698}};
    const long double exact = (cosl(1) + sinl(1) + expl(-1)) / 2;
    pint_problem forced = decay();
    forced.source.evaluate = cosine;
    for (size_t i = 0; i < COUNT(rows); i++) {
        note("%s", rows[i].scheme.name);
        CHECK_NEAR(scalar_result(decay(), rows[i].scheme, 1), rows[i].factor,
                   1e-5 * rows[i].factor);
        for (size_t k = 0; k < 3 && !SINGLE_PRECISION; k++)
            CHECK_NEAR(fabsl(scalar_result(forced, rows[i].scheme, (size_t)10 << k) - exact),
                       rows[i].errors[k], 2e-4 * rows[i].errors[k]);
    }
}

static int minus_square(const pint_call *call, const pint_real *u, pint_real *f)
{
    (void)call;
    *f = -*u * *u;
    return 0;
}

static int minus_square_jacobian(const pint_call *call, const pint_real *u, pint_real *lower,
                                 pint_real *diagonal, pint_real *upper)
{
    (void)call;
    *lower = *upper = 0;
    *diagonal = -2 * *u;
    return 0;
}

static pint_problem riccati(void)
{
    return (pint_problem){.size = 1,
                          .u0 = &one,
                          .t_end = 1,
                          .rhs = minus_square,
                          .jacobian = pint_tridiagonal_jacobian(minus_square_jacobian)};
}

/* One step on u' = -u + cos t is linear in u+, and one on u' = -u^2 quadratic. */
TEST(theta_step_equals_its_closed_form)
{
    pint_problem forced = decay();
    forced.source.evaluate = cosine;
    for (int eighths = 0; eighths <= 8; eighths++) {
        const long double theta = eighths / 8.0L;
        const pint_scheme scheme = pint_theta((pint_real)theta);
        note("theta = %d/8", eighths);
        CHECK_NEAR(scalar_result(forced, scheme, 1), (1 + theta * cosl(1)) / (1 + theta),
                   8 * PINT_EPSILON);
        CHECK_NEAR(scalar_result(riccati(), scheme, 1),
                   2 * theta / (1 + sqrtl(1 + 4 * theta * theta)), 8 * PINT_EPSILON);
    }
}

TEST(theta_outside_its_range_is_refused)
{
    pint_problem problem = decay();
    pint_report report;
    problem.steps = 1;
    problem.scheme = pint_theta(PINT_REAL(1.5));
    CHECK_STATUS(pint_serial(&problem, NULL, reals(1), &report), &report, PINT_BAD_ARGUMENT,
                 "theta is 1.5");
}

TEST(newton_reaches_the_root_of_a_huge_step)
{
    pint_problem problem = riccati();
    problem.t_end = 1000000;
    CHECK_NEAR(scalar_result(problem, pint_backward_euler(), 1) * (1 + sqrtl(1 + 4e6L)), 2,
               100 * PINT_EPSILON);
}

/* y = -1 - y^2 has no real root. */
TEST(newton_without_a_root_says_so)
{
    const pint_real start = PINT_REAL(-1.1);
    pint_problem problem = riccati();
    pint_real result = 0;
    pint_report report;
    problem.u0 = &start;
    problem.steps = 1;
    CHECK_STATUS(pint_serial(&problem, NULL, &result, &report), &report, PINT_STALLED, "Newton");
    CHECK(result == start && report.step == 0);
}
