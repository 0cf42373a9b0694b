/* Orders of convergence, with a time-dependent source, on problems whose solution is known. */
#include "reference.h"

/* M u^(order) = -2 u - c u^2 + g, with g such that u = 1 + sin(2 t) / 2. */
typedef struct manufactured {
    size_t order;
    pint_real quadratic, mass;
} manufactured;

static pint_real exact_u(pint_real t)
{
    return 1 + PINT_MATH(sin)(2 * t) / 2;
}

static int source(const pint_call *call, pint_real *g)
{
    const manufactured *m = call->user;
    const pint_real u = exact_u(call->t);
    const pint_real derivative = m->order == 1 ? PINT_MATH(cos)(2 * call->t) : 4 - 4 * u;
    *g = m->mass * derivative + 2 * u + m->quadratic * u * u;
    return 0;
}

static int square(const pint_call *call, const pint_real *u, pint_real *f)
{
    *f = -((const manufactured *)call->user)->quadratic * *u * *u;
    return 0;
}

static int jacobian(const pint_call *call, const pint_real *u, pint_real *entry)
{
    *entry = -2 - 2 * ((const manufactured *)call->user)->quadratic * *u;
    return 0;
}

static pint_real error_after(manufactured m, pint_scheme scheme, size_t steps)
{
    static const pint_real minus_two = -2;
    const pint_real t0 = PINT_REAL(0.25);
    pint_real u[] = {exact_u(t0), PINT_MATH(cos)(2 * t0)};
    pint_problem problem = {.size = 1,
                            .order = m.order,
                            .u0 = u,
                            .t_start = t0,
                            .t_end = t0 + 2,
                            .steps = steps,
                            .scheme = scheme,
                            .linear = pint_dense(&minus_two),
                            .source = {.evaluate = source},
                            .user = &m};
    const pint_real exact[] = {exact_u(problem.t_end), PINT_MATH(cos)(2 * problem.t_end)};
    pint_report report;
    if (m.mass != 1)
        problem.mass = pint_dense(&m.mass);
    if (m.quadratic != 0) {
        problem.rhs = square;
        problem.jacobian = pint_dense_jacobian(jacobian);
    }
    CHECK_OK(pint_serial(&problem, NULL, u, &report), &report);
    return distance(m.order, u, exact);
}

/* Halves the step until the error is small, or near round-off, and measures the last ratio. */
static void check_order(manufactured m, pint_scheme scheme, int order)
{
    const pint_real small = SINGLE_PRECISION ? PINT_REAL(1e-4) : PINT_REAL(2e-11);
    pint_real coarse = error_after(m, scheme, 16);
    pint_real fine = error_after(m, scheme, 32);
    note("%s of order %d; equation of order %zu, nonlinear %d, mass %d", scheme.name, order,
         m.order, m.quadratic != 0, m.mass != 1);
    for (size_t steps = 64;
         steps <= (SINGLE_PRECISION ? 64 : 512) && fine > small * (pint_real)(1 << order) / 8;
         steps *= 2) {
        coarse = fine;
        fine = error_after(m, scheme, steps);
    }
    CHECK_NEAR(log2l(coarse / fine), order, SINGLE_PRECISION ? 0.6 : 0.35);
}

static manufactured variant(int k)
{
    return (manufactured){k % 2 ? 2U : 1U, k / 2 % 2 ? PINT_REAL(0.5) : 0,
                          k / 4 ? PINT_REAL(1.5) : 1};
}

TEST(each_scheme_has_its_order)
{
    static const pint_real adams[][4] = {
        {12, -12, 0, 0}, {0, 23, -16, 5}, {12, -12, 0}, {5, 8, -1}};
    const pint_multistep_formula bashforth = {3, adams[0], adams[1], 0};
    const pint_multistep_formula moulton = {2, adams[2], adams[3], 0};
    /* Lobatto IIIA and IIIB have singular matrices; only the first ends on its last stage. */
    static const pint_real c[] = {0, 0.5, 1};
    pint_real a[][9] = {{0, 0, 0, 5, 8, -1, 4, 16, 4}, {4, -4, 0, 4, 8, 0, 4, 20, 0}};
    for (size_t i = 0; i < 18; i++)
        a[i / 9][i % 9] /= 24;
    const pint_tableau iiia = {3, a[0], a[0] + 6, c, NULL, NULL};
    const pint_tableau iiib = {3, a[1], a[0] + 6, c, NULL, NULL};
    const struct {
        pint_scheme scheme;
        int order;
    } rows[26] = {{pint_forward_euler(), 1},
                  {pint_backward_euler(), 1},
                  {pint_theta(PINT_REAL(0.7)), 1},
                  {pint_trapezoidal(), 2},
                  {pint_sdirk22(), 2},
                  {pint_sdirk23(), 3},
                  {pint_rk4(), 4},
                  {pint_imex22(), 2},
                  {pint_radau(1), 1},
                  {pint_radau(2), 3},
                  {pint_radau(3), 5},
                  {pint_gauss(1), 2},
                  {pint_gauss(2), 4},
                  {pint_gauss(3), 6},
                  {pint_lobatto(2), 2},
                  {pint_lobatto(3), 4},
                  {pint_runge_kutta(&iiia), 4},
                  {pint_runge_kutta(&iiib), 4},
                  {pint_bdf(1), 1},
                  {pint_bdf(2), 2},
                  {pint_bdf(3), 3},
                  {pint_bdf(4), 4},
                  {pint_bdf(5), 5},
                  {pint_bdf(6), 6},
                  {pint_multistep(&bashforth), 3},
                  {pint_multistep(&moulton), 3}};
    for (size_t i = 0; i < COUNT(rows); i++)
        for (int k = 0; k < 8 && (!SINGLE_PRECISION || rows[i].order <= 2); k++)
            check_order(variant(k), rows[i].scheme, rows[i].order);
    /* Float cannot resolve the slopes of the higher orders, but shows their accuracy. */
    for (size_t i = 0; i < COUNT(rows); i++)
        for (int k = 0; k < 8 && rows[i].order > 2; k++)
            CHECK_AT_MOST(error_after(variant(k), rows[i].scheme, 100),
                          SINGLE_PRECISION ? 3e-4 : 1e-4);
}

/* The error takes in the velocity too. */
TEST(schemes_for_second_order_problems_have_their_order)
{
    const pint_real gammas[] = {0, PINT_REAL(0.001), (pint_real)1 / 480, (pint_real)1 / 120,
                                PINT_REAL(0.01)};
    for (int k = 1; k < 8; k += 2) {
        check_order(variant(k), pint_leapfrog(), 2);
        for (size_t i = 0; i < COUNT(gammas) && variant(k).quadratic == 0; i++) {
            CHECK_AT_MOST(error_after(variant(k), pint_numerov(gammas[i]), 32), 5e-5);
            if (!SINGLE_PRECISION)
                check_order(variant(k), pint_numerov(gammas[i]), 4);
        }
    }
}

static int five_exp(const pint_call *call, pint_real *g)
{
    *g = 5 * PINT_MATH(exp)(call->t);
    return 0;
}

/* u'' = -4 u, and u'' = -4 u + 5 exp(t). Origin: an independent computation. */
TEST(h16a_numerov_errors)
{
    NEEDS_DOUBLE();
    const double errors[2][3] = {{6.05237e-6, 3.78724e-7, 2.36771e-8},
                                 {-5.85707e-6, -3.50449e-7, -2.14464e-8}};
    const pint_real minus_four = -4;
    pint_report report;
    for (size_t k = 0; k < 6; k++) {
        const size_t forced = k / 3;
        pint_real u[] = {1, (pint_real)forced};
        const pint_problem problem = {.size = 1,
                                      .order = 2,
                                      .u0 = u,
                                      .t_end = 1,
                                      .steps = (size_t)10 << (k % 3),
                                      .scheme = pint_numerov(PINT_REAL(0.01)),
                                      .linear = pint_dense(&minus_four),
                                      .source = {.evaluate = forced ? five_exp : NULL}};
        CHECK_OK(pint_serial(&problem, NULL, u, &report), &report);
        CHECK_NEAR(u[0] - (forced ? expl(1) : cosl(2)), errors[forced][k % 3],
                   2e-5 * fabs(errors[forced][k % 3]));
    }
}

static pint_problem wave(size_t steps, pint_scheme scheme)
{
    const pint_model grid = {.size = 15, .initial = PINT_INITIAL_SINE};
    return model_problem(pint_wave, 2, grid, PINT_REAL(0.4), steps, scheme);
}

/* A mode of frequency w turns by 2 atan(w dt / 2) in a trapezoidal step, and by 2 asin(w dt / 2) in
 * a leapfrog step. */
TEST(a_wave_step_is_one_solve_and_turns_each_mode_by_its_angle)
{
    const long double half = 2 * 32 * sinl(acosl(-1) / 16) * 0.01L / 2;
    pint_real *u = reals(30);
    pint_report report;
    for (int explicit = 0; explicit < 2; explicit ++) {
        const pint_problem problem = wave(40, explicit ? pint_leapfrog() : pint_trapezoidal());
        const long double angle = 80 * (explicit ? asinl(half) : atanl(half));
        CHECK_OK(pint_serial(&problem, NULL, u, &report), &report);
        CHECK(report.counts.solves == (explicit ? 0 : 40) &&
              report.counts.setups == (explicit ? 0 : 1));
        for (size_t i = 0; i < 15; i++) {
            CHECK_NEAR(u[i], cosl(angle) * problem.u0[i], 100 * PINT_EPSILON);
            if (!explicit)
                CHECK_NEAR(u[15 + i], -200 * half * sinl(angle) * problem.u0[i],
                           4000 * PINT_EPSILON);
        }
    }
}

TEST(a_linear_radau_step_is_one_real_and_one_complex_solve)
{
    const pint_model grid = {.size = 9, .forcing = PINT_FORCING_DRIVEN};
    const pint_problem problem = model_problem(pint_heat, 1, grid, 1, 10, pint_radau(3));
    pint_report report;
    CHECK_OK(pint_serial(&problem, NULL, reals(9), &report), &report);
    CHECK(report.counts.solves == 20 && report.counts.setups == 2 && report.counts.callbacks == 30);
    CHECK(report.counts.newton_iterations == 0 && report.counts.krylov_iterations == 0);
}

/* Slices of one or two steps make a multistep scheme start across several of them. */
TEST(every_scheme_serves_parareal_as_fine_and_as_coarse_propagator)
{
    const pint_scheme schemes[11] = {pint_rk4(),      pint_imex22(),
                                     pint_radau(3),   pint_gauss(2),
                                     pint_lobatto(3), pint_bdf(2),
                                     pint_bdf(5),     pint_trapezoidal(),
                                     pint_leapfrog(), pint_numerov(PINT_REAL(0.01)),
                                     pint_numerov(0)};
    const model_fn models[] = {pint_wave, pint_heat, pint_burgers};
    const pint_model grid = {
        .size = 7, .initial = PINT_INITIAL_CHIRP, .forcing = PINT_FORCING_PULSES, .sigma = 20};
    pint_real *expected = reals(14);
    pint_real *u = reals(14);
    pint_report report;
    for (size_t k = 0; k < COUNT(schemes) * 9; k++) {
        const size_t row = k / 9;
        const model_fn model = models[k % 3];
        const int as_coarse = k / 3 % 3 == 2;
        const pint_problem problem = model_problem(model, PINT_REAL(0.1), grid, PINT_REAL(0.5), 97,
                                                   as_coarse ? pint_sdirk22() : schemes[row]);
        pint_parareal_options options = {.common = {.window = k / 3 % 3 == 1 ? 23 : 0}};
        if ((row >= 8 && model != pint_wave) || (row == 1 && model == pint_burgers))
            continue;
        if (as_coarse)
            options.coarse = (pint_coarse){schemes[row], 3, NULL};
        options.slices = 16;
        note("%s, case %zu", schemes[row].name, k % 9);
        CHECK_OK(pint_serial(&problem, NULL, expected, &report), &report);
        CHECK_OK(pint_parareal(&problem, &options, u, &report), &report);
        CHECK(report.lanes >= 16 && (!as_coarse || report.iterations <= 5));
        CHECK_AT_MOST(distance(model == pint_wave ? 14 : 7, u, expected),
                      2 * PINT_DEFAULT_TOLERANCE);
    }
}

TEST(a_scheme_that_does_not_fit_is_refused_by_name)
{
    static const pint_real halves[] = {0.5, 0.5, 0.5, 0.5};
    static const pint_real ones[] = {1, 1};
    static const pint_real jordan[] = {0.5, 0.5, 0, 0.5, /* c */ 1, 0.5};
    static const pint_real difference[] = {1, -1};
    const pint_tableau tableaux[] = {
        {2, halves, ones, ones, NULL, NULL},       {2, halves, halves, halves, NULL, NULL},
        {2, halves, NULL, ones, NULL, NULL},       {2, jordan, halves, jordan + 4, NULL, NULL},
        {2, halves, halves, ones, halves, halves}, {99, halves, halves, ones, NULL, NULL}};
    const pint_multistep_formula formulas[] = {
        {1, difference, ones, 0}, {1, NULL, ones, 0}, {99, ones, ones, 0}};
    const struct {
        pint_scheme scheme;
        const char *word;
    } rows[19] = {{pint_runge_kutta(&tableaux[0]), "weights b"},
                  {pint_runge_kutta(&tableaux[1]), "row 0"},
                  {pint_runge_kutta(&tableaux[2]), "null"},
                  {pint_runge_kutta(&tableaux[3]), "diagonalised"},
                  {pint_runge_kutta(&tableaux[4]), "triangular"},
                  {pint_runge_kutta(&tableaux[5]), "99 stages"},
                  {pint_runge_kutta(NULL), "0 stages"},
                  {pint_multistep(&formulas[0]), "inconsistent"},
                  {pint_multistep(&formulas[1]), "alpha"},
                  {pint_multistep(&formulas[2]), "99 steps"},
                  {pint_multistep(NULL), "formula"},
                  {pint_bdf(7), "1 to 6"},
                  {pint_radau(0), "0 stages"},
                  {pint_gauss(9), "9 stages"},
                  {pint_lobatto(1), "Lobatto"},
                  {pint_leapfrog(), "order 2"},
                  {pint_numerov(0), "order 2"},
                  {pint_imex22(), "problem.linear"},
                  {pint_numerov(-1), "gamma"}};
    pint_report report;
    for (size_t i = 0; i < COUNT(rows); i++) {
        const pint_problem problem = model_problem(i == 18 ? pint_wave : pint_burgers, 1,
                                                   (pint_model){.size = 3}, 1, 4, rows[i].scheme);
        note("row %zu", i);
        CHECK_STATUS(pint_serial(&problem, NULL, reals(6), &report), &report,
                     i == 17 ? PINT_MISSING_CALLBACK : PINT_BAD_ARGUMENT, rows[i].word);
    }
}
