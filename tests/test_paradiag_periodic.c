/* Time-periodic problems against closed forms. */
#include "levels.h"

#define TOLERANCE PINT_DEFAULT_TOLERANCE
#define TURN (2 * acosl(-1))

static int cosine(const pint_call *call, pint_real *g)
{
    g[0] = (pint_real)(1 + cosl(TURN * call->t));
    return 0;
}

static pint_problem driven(const pint_real *lambda, size_t order, size_t steps, pint_scheme scheme)
{
    static const pint_real guess[] = {3, -1};
    return (pint_problem){.size = 1,
                          .order = order,
                          .u0 = guess,
                          .t_end = 1,
                          .steps = steps,
                          .scheme = scheme,
                          .linear = pint_dense(lambda),
                          .source = {.evaluate = cosine}};
}

/* The error of the run if its scheme turns the derivative of exp(2 pi i t) into s times it. Then
 * u = Re (exp(2 pi i t) / (s^order - lambda)) - 1 / lambda. */
static long double periodic_error(const pint_problem *problem, long double lambda, long double re,
                                  long double im, pint_report *report)
{
    const size_t n = state_size(problem);
    const long double x = (n == 2 ? re * re - im * im : re) - lambda, y = n == 2 ? 2 * re * im : im;
    long double error = 0;
    level_log kept;
    pint_real *u = reals(n);
    const pint_paradiag_options options = {.common = keeping(&kept, problem, 1), .periodic = 1};
    CHECK_OK(pint_paradiag(problem, &options, u, report), report);
    CHECK(kept.count == problem->steps + 1 && same_bits(n, kept.states, u) &&
          same_bits(n, kept.states + n * problem->steps, u));
    for (size_t k = 0; k <= problem->steps; k++) {
        const long double angle = TURN * k / problem->steps;
        const long double due = (x * cosl(angle) + y * sinl(angle)) / (x * x + y * y) - 1 / lambda;
        error = fmaxl(error, fabsl((kept.states[k * n] - due) * lambda));
    }
    return error;
}

TEST(a_linear_periodic_problem_takes_one_solve)
{
    const pint_real lambda = -3;
    const size_t counts[] = {3, 16, 17};
    for (size_t k = 0; k < 4 * COUNT(counts); k++) {
        const size_t steps = counts[k / 4];
        const long double n = steps, h = TURN / n;
        const int bdf = k % 4 > 1;
        const pint_problem problem =
            driven(&lambda, 1 + k % 2, steps, bdf ? pint_bdf(2) : pint_trapezoidal());
        const long double re = bdf ? n * (1.5L - 2 * cosl(h) + cosl(2 * h) / 2) : 0;
        const long double im = bdf ? n * (2 * sinl(h) - sinl(2 * h) / 2) : 2 * n * tanl(h / 2);
        pint_report report;
        note("case %zu", k);
        CHECK_AT_MOST(periodic_error(&problem, lambda, re, im, &report), 1000 * PINT_EPSILON);
        /* In second order, the lanes around the constant mode solve for u and for u'. */
        const size_t modes = steps / 2 + 1;
        CHECK(report.counts.solves >= modes);
        CHECK_AT_MOST(report.counts.solves, modes * problem.order * report.iterations);
        CHECK(report.iterations <= (SINGLE_PRECISION ? 2 : 1) && !report.tolerance_met);
    }
}

TEST(periodic_runge_kutta_steps_approach_the_steady_state)
{
    const pint_real lambda = -3;
    const pint_scheme schemes[] = {pint_rk4(), pint_radau(3), pint_gauss(2), pint_gauss(3),
                                   pint_lobatto(3)};
    for (size_t k = 0; k < 2 * COUNT(schemes); k++) {
        const pint_problem problem = driven(&lambda, 1 + k % 2, 64, schemes[k / 2]);
        pint_report report;
        note("case %zu", k);
        CHECK_AT_MOST(periodic_error(&problem, lambda, 0, TURN, &report), 1e-6 + 10 * TOLERANCE);
    }
}

/* Where R(-infinity) is 1 or -1, a mode's polynomial loses its leading coefficient. */
TEST(a_stiff_periodic_solution_is_retraced_by_serial_steps)
{
    const pint_scheme schemes[] = {pint_gauss(1), pint_gauss(2), pint_gauss(3), pint_radau(2),
                                   pint_trapezoidal()};
    for (size_t k = 0; k < 3 * COUNT(schemes); k++) {
        const pint_real lambda =
            -PINT_MATH(pow)(SINGLE_PRECISION ? 6 : 100, (pint_real)(1 + k % 3));
        pint_problem problem = driven(&lambda, 1, 8, schemes[k / 3]);
        level_log kept;
        pint_report report;
        const pint_paradiag_options options = {.common = keeping(&kept, &problem, 1),
                                               .periodic = 1};
        note("case %zu", k);
        CHECK_OK(pint_paradiag(&problem, &options, reals(1), &report), &report);
        problem.u0 = kept.states;
        CHECK_AT_MOST(trajectory_gap(&problem, kept.states, serial_trajectory(&problem)),
                      10 * TOLERANCE);
    }
}

/* u = sin(2 pi t) solves u' = -u - u^3 + g. */
static int forced_cubic(const pint_call *call, const pint_real *u, pint_real *f)
{
    const long double s = sinl(TURN * call->t);
    f[0] = (pint_real)(TURN * cosl(TURN * call->t) + s + s * s * s) - u[0] - u[0] * u[0] * u[0];
    return 0;
}

TEST(a_nonlinear_periodic_problem_has_its_closed_form)
{
    const pint_scheme schemes[] = {pint_trapezoidal(), pint_bdf(4), pint_radau(3), pint_gauss(2)};
    const double errors[] = {4e-3, 4e-4, 1e-7, 1e-5};
    for (size_t k = 0; k < COUNT(schemes); k++) {
        const pint_problem problem = {.size = 1,
                                      .u0 = reals(1),
                                      .t_end = 1,
                                      .steps = 32,
                                      .scheme = schemes[k],
                                      .rhs = forced_cubic};
        level_log kept;
        pint_report report;
        const pint_paradiag_options options = {.common = keeping(&kept, &problem, 1),
                                               .periodic = 1};
        note("%s", schemes[k].name);
        CHECK_OK(pint_paradiag(&problem, &options, reals(1), &report), &report);
        CHECK(report.tolerance_met && report.iterations <= 7);
        for (size_t n = 0; n <= 32; n++)
            CHECK_NEAR(kept.states[n], sinl(TURN * n / 32), errors[k] + 10 * TOLERANCE);
    }
}

static int scalar_apply(const pint_call *call, const pint_real *u, pint_real *y)
{
    y[0] = *(const pint_real *)call->user * u[0];
    return 0;
}

/* It cannot know that its divisor is round-off. */
static int scalar_solve(const pint_call *call, const pint_shift *shift, pint_real *re,
                        pint_real *im)
{
    const long double lambda = *(const pint_real *)call->user;
    const long double x = shift->complex_a->re - shift->complex_b->re * lambda;
    const long double y = shift->complex_a->im - shift->complex_b->im * lambda;
    const long double r = *re, square = x * x + y * y;
    *re = (pint_real)((r * x + *im * y) / square);
    *im = (pint_real)((*im * x - r * y) / square);
    return 0;
}

/* The trapezoidal rule turns the frequency 2 pi into 2 N tan(pi / N). */
TEST(resonance_is_reported)
{
    const pint_paradiag_options options = {.periodic = 1};
    pint_report report;
    for (size_t k = 0; k < 40; k++) {
        const size_t steps = 5 + k / 4 * (k / 4);
        const long double frequency = 2 * steps * tanl(TURN / 2 / steps);
        pint_real lambda = k < 4 ? 0 : (pint_real)(-frequency * frequency);
        pint_problem problem =
            driven(&lambda, k < 4 ? 1 : 2, steps, k % 2 ? pint_gauss(1) : pint_trapezoidal());
        if (k % 4 > 1 && k > 4)
            problem.linear = (pint_operator){
                .apply = scalar_apply, .complex_solve = scalar_solve, .user = &lambda};
        note("case %zu", k);
        CHECK_STATUS(pint_paradiag(&problem, &options, reals(2), &report), &report, PINT_SINGULAR,
                     "resonates");
    }
}

static int undamped_at_rest(const pint_call *call, const pint_real *u, pint_real *f)
{
    f[0] = 1 + PINT_MATH(cos)(2 * PINT_PI * call->t) - u[0] * u[0] * u[0];
    return 0;
}

static int its_jacobian(const pint_call *call, const pint_real *u, pint_real *J)
{
    (void)call;
    J[0] = -3 * u[0] * u[0];
    return 0;
}

TEST(a_periodic_guess_with_a_singular_jacobian_gets_advice)
{
    pint_real u = 0;
    const pint_problem problem = {.size = 1,
                                  .u0 = &u,
                                  .t_end = 1,
                                  .steps = 16,
                                  .rhs = undamped_at_rest,
                                  .jacobian = pint_dense_jacobian(its_jacobian)};
    const pint_paradiag_options options = {.periodic = 1};
    pint_report report;
    CHECK_STATUS(pint_paradiag(&problem, &options, &u, &report), &report, PINT_SINGULAR,
                 "another guess");
    u = 1;
    CHECK_OK(pint_paradiag(&problem, &options, &u, &report), &report);
}
