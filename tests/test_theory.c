/* The theory's factors against the reference cases, closed forms and single steps. */
#include "theory.h"

static pint_real modulus(pint_complex z)
{
    return PINT_MATH(hypot)(z.re, z.im);
}

/* The eigenvalues of dt (nu D2 - speed D1) on a grid of `cells` cells. Dirichlet conditions are for
 * speed 0 only. */
typedef struct spectrum {
    size_t cells;
    double dt, nu, speed;
    int dirichlet;
} spectrum;

static pint_complex eigenvalue(spectrum s, size_t j)
{
    const double m = (double)s.cells;
    const double q = (s.dirichlet ? 1 : 2) * (double)PINT_PI * (double)j / m;
    return number(-4 * s.dt * s.nu * m * m * pow(sin(q / 2), 2), -s.dt * s.speed * m * sin(q));
}

static pint_real worst_linear_rate(pint_two_levels levels, spectrum s)
{
    pint_real rate = 0;
    for (size_t j = s.dirichlet ? 1 : 0; j < s.cells; j++)
        rate = PINT_MATH(fmax)(rate, pint_linear_rate(levels, eigenvalue(s, j)));
    return rate;
}

/* Origin: the survey for the first five numbers, and an independent computation for all. */
TEST(p2_theory_on_the_negative_axis)
{
    const pint_crossing exact = {.steps = 0};
    const pint_scheme euler = pint_backward_euler();
    const struct {
        pint_scheme coarse;
        pint_crossing fine;
        double rates[2];
    } rows[] = {{euler, exact, {0.298426, 0.111526}},
                {pint_lobatto(2), exact, {0.081708, 0.019704}},
                {pint_radau(3), exact, {0.067759, 0.000241}},
                {euler, {euler, 2}, {0.125, 0.052734}},
                {euler, {pint_sdirk22(), 2}, {0.316025, 0.113123}},
                {euler, {pint_sdirk23(), 4}, {0.301012, 0.111639}}};
    for (size_t i = 0; i < COUNT(rows); i++)
        for (size_t nu = 0; nu < 2; nu++) {
            const pint_two_levels levels = {rows[i].fine, {rows[i].coarse, 1}, nu, 0};
            note("row %zu, %zu relaxations", i, nu);
            CHECK_NEAR(pint_parabolic_rate(levels), rows[i].rates[nu],
                       SINGLE_PRECISION ? 1e-4 : 2e-6);
        }
}

/* Origin: an independent computation. */
TEST(p2_theory_on_a_grid)
{
    const pint_scheme schemes[] = {pint_trapezoidal(), pint_sdirk22(), pint_sdirk23()};
    const size_t steps[] = {2, 10, 50};
    const double rates[3][3] = {{0.993913, 0.858427, 0.296595},
                                {0.311421, 0.297095, 0.296572},
                                {0.532618, 0.296711, 0.296552}};
    const spectrum heat = {.cells = 256, .dt = 0.1, .nu = 0.1};
    for (size_t i = 0; i < 3; i++)
        for (size_t j = 0; j < 3; j++)
            CHECK_FACTOR(worst_linear_rate(over_euler(schemes[i], steps[j], 0), heat), rates[i][j]);
}

/* Origin: an independent computation. */
TEST(p3_theory_superlinear_and_linear)
{
    const double bounds[] = {1, 1.26667e-1, 6.41783e-3, 1.62586e-4, 2.05943e-6, 1.04345e-8, 0};
    pint_two_levels levels = over_euler(pint_backward_euler(), 10, 0);
    const spectrum brief = {.cells = 5, .dt = 0.02 / 6, .nu = 1};
    const spectrum lasting = {.cells = 5, .dt = 0.5 / 64, .nu = 1};
    CHECK_FACTOR(worst_linear_rate(levels, brief), 0.109357);
    CHECK_FACTOR(worst_linear_rate(levels, lasting), 0.195003);
    levels.slices = 6;
    for (size_t k = 0; k < COUNT(bounds); k++)
        CHECK_FACTOR(pint_superlinear_bound(levels, eigenvalue(brief, 2), k), bounds[k]);
}

/* Origin: an independent computation; but for the last, also the authors' script. */
TEST(p4_theory_as_diffusion_vanishes)
{
    const double rows[][2] = {{1, 0.230008}, {0.1, 0.396491}, {0.02, 0.794167}, {0.001, 1.49125}};
    for (size_t i = 0; i < COUNT(rows); i++) {
        const spectrum s = {.cells = 128, .dt = 0.1, .nu = rows[i][0], .speed = 1};
        CHECK_FACTOR(worst_linear_rate(over_euler(pint_sdirk22(), 32, 0), s), rows[i][1]);
    }
}

/* Origin: an independent computation; for advection also the authors' script. */
TEST(p5_theory_of_parareal_and_mgrit)
{
    const double rows[][3] = {{1, 0.283406, 0.0825191},
                              {0.1, 0.445265, 0.271873},
                              {0.01, 1.05011, 0.902066},
                              {0.002, 1.42108, 1.28120}};
    for (size_t i = 0; i < COUNT(rows); i++) {
        const spectrum s = {160, 0.125, rows[i][0], i > 0, i == 0};
        for (size_t nu = 0; nu < 2; nu++)
            CHECK_FACTOR(worst_linear_rate(over_euler(pint_sdirk22(), 20, nu), s), rows[i][1 + nu]);
    }
}

/* Origin: an independent computation. An odd count of stiff trapezoidal steps flips the sign. */
TEST(p11_theory_of_the_diagonalised_coarse_solver)
{
    const spectrum heat = {.cells = 100, .dt = 1.0 / 12, .nu = 1, .dirichlet = 1};
    pint_real rates[2] = {0, 0};
    for (size_t odd = 0; odd < 2; odd++)
        for (size_t j = 1; j < heat.cells; j++) {
            const pint_crossing fine = {pint_trapezoidal(), 10 + odd};
            const pint_complex r = pint_crossing_factor(fine, eigenvalue(heat, j));
            rates[odd] = PINT_MATH(fmax)(rates[odd], pint_diag_coarse_rate(PINT_REAL(0.1), r, 0));
        }
    CHECK_NEAR(rates[0], 0.0887, 5e-5);
    CHECK_NEAR(rates[1], 0.523, 5e-4);
    CHECK_FACTOR(pint_diag_coarse_rate(PINT_REAL(0.1), number(0.5, 0), 0), 0.05);
    CHECK_FACTOR(pint_diag_coarse_rate(PINT_REAL(0.1), number(-1, 0), 0), 1);
    for (int i = 0; i < 32; i++)
        CHECK_AT_MOST(pint_diag_coarse_rate(PINT_REAL(0.01), number(cos(i), sin(i)), 24),
                      2 * 0.01 * 24 / 1.01);
}

/* Origin: an independent computation; 0.707107 also the survey. */
TEST(p16_theory_of_the_smoother)
{
    const pint_real half = PINT_REAL(0.5);
    const double by_damping[][2] = {{0.5, 0.707107}, {0.25, 0.790569}, {0.75, 0.790569}};
    const double by_ratio[][2] = {{0.25, 0.833333}, {0.70710678, 0.707107}, {2, 0.6}};
    const double by_nu[][2] = {{0.1, 0.7213}, {0.01, 0.7678}, {0.001, 0.8024}};
    for (size_t i = 0; i < 3; i++) {
        const pint_real courant = PINT_REAL(5.0) / 255 * 256;
        const pint_smoother advection = {half, (pint_real)by_nu[i][0] * courant * 256, courant};
        CHECK_FACTOR(pint_time_smoothing((pint_smoother){(pint_real)by_damping[i][0], 1, 0}),
                     by_damping[i][1]);
        CHECK_FACTOR(pint_space_smoothing((pint_smoother){half, (pint_real)by_ratio[i][0], 0}),
                     by_ratio[i][1]);
        CHECK_NEAR(pint_time_smoothing(advection), by_nu[i][1], 2e-3);
    }
    const pint_smoother smoother = {half, PINT_REAL(1.6), 2};
    CHECK_AT_MOST(
        gap(pint_smoother_symbol(smoother, PINT_PI / 2, PINT_PI / 4), number(0.377088, -0.168370)),
        2e-6);
}

TEST(theory_smoothing_factors_are_the_maxima_of_the_symbol)
{
    for (int trial = 0; trial < 8; trial++) {
        const pint_smoother s = {random_real(0, PINT_REAL(1.5)), random_real(0, 2),
                                 random_real(-3, 3)};
        pint_real in_time = 0;
        pint_real in_space = 0;
        for (int i = -64; i <= 64; i++)
            for (int j = -64; j <= 64; j++) {
                const pint_real factor = modulus(pint_smoother_symbol(
                    s, PINT_PI * (pint_real)i / 64, PINT_PI * (pint_real)j / 64));
                in_time = i * i >= 32 * 32 ? PINT_MATH(fmax)(in_time, factor) : in_time;
                in_space = j * j >= 32 * 32 ? PINT_MATH(fmax)(in_space, factor) : in_space;
            }
        CHECK_NEAR(pint_time_smoothing(s), in_time, 2e-3);
        CHECK_NEAR(pint_space_smoothing(s), in_space, 2e-3);
    }
}

/* Unit steps from u = 1 on u' = z u, or on u'' = z^2 u, as a real system. Returns the last three.
 */
static void last_states(pint_scheme scheme, size_t order, pint_complex z, size_t steps,
                        pint_complex u[3])
{
    const pint_complex a = order == 2 ? times(z, z) : z;
    const pint_real entries[] = {a.re, -a.im, a.im, a.re};
    const pint_real u0[4] = {1, 0, 0, 0};
    const pint_problem problem = {.size = 2,
                                  .order = order,
                                  .u0 = u0,
                                  .t_end = (pint_real)steps,
                                  .steps = steps,
                                  .scheme = scheme,
                                  .linear = pint_dense(entries)};
    const pint_real *states = serial_trajectory(&problem) + 2 * order * (steps - 2);
    for (size_t i = 0; i < 3; i++)
        u[i] = (pint_complex){states[2 * order * i], states[2 * order * i + 1]};
}

TEST(theory_stability_is_what_one_step_does)
{
    const pint_real a[] = {0, 0, PINT_REAL(0.5), 0};
    const pint_real b[] = {0, 1};
    const pint_real c[] = {0, PINT_REAL(0.5)};
    const pint_tableau midpoint = {.stages = 2, .a = a, .b = b, .c = c};
    const pint_scheme schemes[] = {{0},
                                   pint_backward_euler(),
                                   pint_trapezoidal(),
                                   pint_theta(PINT_REAL(0.7)),
                                   pint_forward_euler(),
                                   pint_rk4(),
                                   pint_sdirk22(),
                                   pint_sdirk23(),
                                   pint_imex22(),
                                   pint_radau(1),
                                   pint_radau(2),
                                   pint_radau(3),
                                   pint_lobatto(2),
                                   pint_lobatto(3),
                                   pint_gauss(1),
                                   pint_gauss(3),
                                   pint_runge_kutta(&midpoint),
                                   pint_bdf(1)};
    for (size_t i = 0; i < COUNT(schemes); i++)
        for (int trial = 0; trial < 4; trial++) {
            const pint_complex z = {trial == 0 ? 0 : random_real(-3, 0),
                                    trial == 1 ? 0 : random_real(-3, 3)};
            pint_complex u[3];
            note("scheme %zu, trial %d", i, trial);
            last_states(schemes[i], 1, z, 2, u);
            CHECK_AT_MOST(gap(pint_stability(schemes[i], z), u[1]),
                          1000 * PINT_EPSILON * (1 + modulus(u[1])));
        }
}

/* The largest root outlives the others. It is the principal one, but for Adams-Bashforth at -1.5.
 */
TEST(theory_stability_is_what_many_steps_with_a_history_do)
{
    const pint_real alpha[] = {1, -1, 0};
    const pint_real beta[] = {0, PINT_REAL(1.5), PINT_REAL(-0.5)};
    const pint_multistep_formula adams = {.steps = 2, .alpha = alpha, .beta = beta};
    for (size_t k = 0; k <= 6; k++) {
        const pint_scheme scheme = k < 2 ? pint_multistep(&adams) : pint_bdf(k);
        const pint_complex z = k == 0 ? number(-1.5, 0) : number(-0.02, 0.2);
        pint_complex u[3];
        note("formula %zu", k);
        last_states(scheme, 1, z, k == 0 ? 40 : 300, u);
        CHECK_AT_MOST(gap(times(pint_stability(scheme, z), u[1]), u[2]) / modulus(u[2]),
                      1e-10 + 1000 * PINT_EPSILON);
    }
}

/* The two roots are R and 1 / R, so R (u+ + u-) = (R^2 + 1) u. */
TEST(theory_stability_of_second_order_schemes)
{
    const pint_scheme schemes[] = {pint_leapfrog(), pint_numerov(0), pint_numerov(PINT_REAL(0.01))};
    const pint_complex points[] = {number(0, 0.5), number(0, -1), number(0, 3), number(0.3, 0.4)};
    for (size_t i = 0; i < COUNT(schemes); i++) {
        for (size_t j = 0; j < COUNT(points); j++) {
            const pint_complex r = pint_stability(schemes[i], points[j]);
            const pint_complex square = times(r, r);
            pint_complex u[3];
            note("scheme %zu, point %zu", i, j);
            last_states(schemes[i], 2, points[j], 3, u);
            CHECK_AT_MOST(gap(times(r, (pint_complex){u[0].re + u[2].re, u[0].im + u[2].im}),
                              times((pint_complex){square.re + 1, square.im}, u[1])),
                          1000 * PINT_EPSILON * (1 + modulus(square) * modulus(u[1])));
            CHECK(modulus(r) >= 1 - 8 * PINT_EPSILON);
        }
        /* The roots meet at z = 0, but a resolved wave must not seem to grow or to turn back. */
        for (int digits = 0; digits < 12; digits++) {
            const double y = (digits % 2 ? 1 : -1) * pow(10, -digits);
            const pint_complex r = pint_stability(schemes[i], number(0, y));
            note("scheme %zu, z = %g i", i, y);
            CHECK_NEAR(modulus(r), 1, 8 * PINT_EPSILON);
            CHECK_NEAR(r.im, sin(y), 0.05 * fabs(y));
        }
    }
}

TEST(theory_gives_no_rate_where_there_is_none)
{
    const pint_complex z = number(-3, 0);
    const pint_scheme invalid[] = {pint_bdf(7), pint_radau(0), pint_theta(2), pint_multistep(NULL),
                                   pint_runge_kutta(NULL)};
    for (size_t i = 0; i < COUNT(invalid); i++) {
        pint_two_levels levels = over_euler(invalid[i], 4, 0);
        levels.slices = 8;
        note("scheme %zu", i);
        CHECK(pint_stability(invalid[i], z).re == PINT_REAL_MAX);
        CHECK(pint_linear_rate(levels, z) == PINT_REAL_MAX);
        CHECK(pint_superlinear_bound(levels, z, 2) == PINT_REAL_MAX);
    }
    const pint_two_levels unstable = {.coarse = {pint_forward_euler(), 1}, .slices = 8};
    CHECK(pint_linear_rate(unstable, z) == PINT_REAL_MAX);
    CHECK(pint_superlinear_bound(unstable, z, 2) == PINT_REAL_MAX);
    CHECK(pint_superlinear_bound(unstable, z, 8) == 0);
    CHECK(pint_parabolic_rate(unstable) == PINT_REAL_MAX);
    CHECK(pint_circulant_rate(-1) == PINT_REAL_MAX);
}

TEST(theory_rate_of_a_constant_mode_is_zero)
{
    const pint_scheme schemes[] = {pint_sdirk23(), pint_radau(3), pint_leapfrog(), pint_bdf(2),
                                   pint_bdf(3),    pint_bdf(4),   pint_bdf(5),     pint_bdf(6)};
    for (size_t i = 0; i < COUNT(schemes); i++) {
        note("scheme %zu", i);
        CHECK(pint_linear_rate(over_euler(schemes[i], 10, 0), number(0, 0)) == 0);
    }
}

TEST(theory_speedup_counts_the_busiest_worker)
{
    pint_costs costs = {.iterations = 2, .parallel = 1};
    CHECK_FACTOR(pint_speedup(costs, 8), 4);
    costs.pieces = 10;
    CHECK_FACTOR(pint_speedup(costs, 4), 1 / (2 * 0.3));
    CHECK_FACTOR(pint_speedup(costs, 1000), 5);
    costs.sequential = costs.setup = PINT_REAL(0.1);
    CHECK_FACTOR(pint_speedup(costs, 10), 2);

    /* Eight lanes for the price of two states: one piece alone is cheaper without them. */
    costs = (pint_costs){.iterations = 1, .pieces = 16, .parallel = PINT_REAL(0.25), .lanes = 8};
    CHECK_FACTOR(pint_speedup(costs, 1), 4);
    CHECK_FACTOR(pint_speedup(costs, 4), 8);
    CHECK_FACTOR(pint_speedup(costs, 16), 16);
}
