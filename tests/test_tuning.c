/* The short cuts on the tuned paths: each saves the work that it should, and changes no result. */
#include "reference.h"

static pint_problem smooth(model_fn model, pint_real nu, size_t steps, pint_scheme scheme)
{
    const pint_model grid = {.size = 63, .initial = PINT_INITIAL_SINE};
    return model_problem(model, nu, grid, PINT_REAL(0.25), steps, scheme);
}

static pint_real *serial_end(const pint_problem *problem, pint_report *report)
{
    pint_real *u = reals(state_size(problem));
    CHECK_OK(pint_serial(problem, NULL, u, report), report);
    return u;
}

/* The sine is an eigenvector, so backward Euler multiplies it by a power of 1 / (1 - dt lambda). */
TEST(the_default_coarse_propagator_repeats_the_error_of_backward_euler)
{
    NEEDS_DOUBLE();
    const pint_problem heat = smooth(pint_heat, PINT_REAL(0.1), 32768, pint_backward_euler());
    const long double z = -0.025L * 4 * 64 * 64 * powl(sinl(PINT_PI / 64), 2);
    const long double euler = powl(1 - z / 32768, -32768);
    pint_real *u = reals(63);
    pint_report report;
    CHECK_OK(
        pint_parareal(&heat, &(pint_parareal_options){.common.iterations = PINT_NONE}, u, &report),
        &report);
    CHECK_NEAR(u[15], euler, fabsl(euler - expl(z)) / 1000);
    CHECK_OK(pint_parareal(&heat, &(pint_parareal_options){.common.tolerance = PINT_REAL(1e-8)}, u,
                           &report),
             &report);
    CHECK(report.iterations == 1);
    CHECK_NEAR(u[15], euler, 1e-10);
}

TEST(the_default_coarse_propagator_takes_one_jacobian_and_two_solves_a_step)
{
    const pint_problem burgers = smooth(pint_burgers, PINT_REAL(0.02), 8192, pint_backward_euler());
    pint_real *u = reals(63);
    pint_report report;
    const pint_real *due = serial_end(&burgers, &report);
    CHECK_OK(pint_parareal(&burgers,
                           &(pint_parareal_options){
                               .common = {.tolerance = PINT_REAL(1e-8), .iterations = PINT_NONE}},
                           u, &report),
             &report);
    CHECK(report.counts.setups == report.counts.coarse_steps);
    CHECK(report.counts.solves == 2 * report.counts.coarse_steps);
    CHECK_AT_MOST(distance(63, u, due), 1e-4);
}

TEST(a_predicted_newton_step_solves_its_equation_with_one_correction)
{
    const pint_problem burgers = smooth(pint_burgers, PINT_REAL(0.02), 4096, pint_backward_euler());
    const pint_real *u = serial_trajectory(&burgers);
    const pint_call call = {.user = burgers.user, .size = 63, .lanes = 1};
    pint_real *f = reals(63);
    pint_real worst = 0;
    pint_report report;
    for (size_t k = 0; k < burgers.steps; k++, u += 63) {
        burgers.rhs(&call, u + 63, f);
        for (size_t i = 0; i < 63; i++)
            f[i] = u[i] + f[i] / 16384;
        worst = PINT_MATH(fmax)(worst, distance(63, f, u + 63));
    }
    CHECK_AT_MOST(worst, 30 * PINT_EPSILON);
    serial_end(&burgers, &report);
    CHECK(PINT_EPSILON < PINT_REAL(1e-17) || report.counts.newton_iterations < 5000);
}

/* The same matrix as a band takes the stages one by one. */
TEST(three_fused_stages_match_those_solved_apart)
{
    const pint_scheme schemes[] = {pint_radau(3), pint_gauss(3), pint_lobatto(3)};
    for (size_t k = 0; k < 2 * COUNT(schemes); k++) {
        const pint_model grid = {.size = 21,
                                 .initial = PINT_INITIAL_CHIRP,
                                 .forcing = k % 2 ? PINT_FORCING_DRIVEN : PINT_FORCING_NONE};
        const pint_problem fused =
            model_problem(pint_heat, PINT_REAL(0.0625), grid, 1, 57, schemes[k / 2]);
        const pint_parareal_options exact = {.common = {.iterations = 19, .lanes = 19},
                                             .slices = 19};
        pint_real *band = reals(63), *u = reals(21);
        pint_problem apart = fused;
        pint_report report;
        for (size_t i = 0; i < 63; i++)
            band[i] = PINT_REAL(30.25) * (i % 3 == 1 ? -2 : 1);
        apart.linear = pint_banded(1, 1, band);
        const pint_real *due = serial_end(&apart, &report);
        note("case %zu", k);
        CHECK_AT_MOST(distance(21, serial_end(&fused, &report), due), 1000 * PINT_EPSILON);
        CHECK_OK(pint_parareal(&fused, &exact, u, &report), &report);
        CHECK_AT_MOST(distance(21, u, due), 1000 * PINT_EPSILON);
    }
}

/* With no callback of the user's, OpenMP's threads stand by between the iterations. */
TEST(a_second_alpha_ends_a_wave_in_two_iterations_on_any_threads)
{
    NEEDS_DOUBLE();
    const pint_model grid = {.size = 127, .initial = PINT_INITIAL_CHIRP};
    const pint_problem wave = model_problem(pint_wave, 1, grid, 2, 8192, pint_trapezoidal());
    pint_paradiag_options options = {.common = {.tolerance = PINT_REAL(1e-8), .window = 96}};
    pint_real *u = reals(254), *again = reals(254);
    pint_report report;
    const pint_real *due = serial_end(&wave, &report);
    CHECK_OK(pint_paradiag(&wave, &options, u, &report), &report);
    CHECK(report.iterations == 2);
    CHECK_AT_MOST(distance(254, u, due), 1e-8 * distance(254, due, NULL));
    for (options.common.threads = 2; options.common.threads < 5; options.common.threads++) {
        CHECK_OK(pint_paradiag(&wave, &options, again, &report), &report);
        CHECK(same_bits(254, u, again));
    }
    options.alpha = report.alpha;
    CHECK_OK(pint_paradiag(&wave, &options, u, &report), &report);
    CHECK(report.iterations == 3 || PINT_EPSILON < PINT_REAL(1e-17));
}

/* Linear up to u = 1. */
static int kinked(const pint_call *call, const pint_real *u, pint_real *f)
{
    *f = 1 - 1000 * PINT_MATH(pow)(PINT_MATH(fmax)(*u - 1, 0), 2);
    return call == NULL;
}

static int kinked_slope(const pint_call *call, const pint_real *u, pint_real *J)
{
    *J = -2000 * PINT_MATH(fmax)(*u - 1, 0);
    return call == NULL;
}

/* Without a value beyond u = 1. */
static int saturating(const pint_call *call, const pint_real *u, pint_real *f)
{
    *f = 10000 * PINT_MATH(pow)(1 - *u, PINT_REAL(1.5));
    return call == NULL;
}

static int saturating_slope(const pint_call *call, const pint_real *u, pint_real *J)
{
    *J = -15000 * PINT_MATH(sqrt)(1 - *u);
    return call == NULL;
}

/* BDF1 is backward Euler with no prediction. */
TEST(a_prediction_survives_a_kink_and_the_edge_of_the_domain)
{
    NEEDS_DOUBLE();
    const pint_map_fn terms[][2] = {{kinked, kinked_slope}, {saturating, saturating_slope}};
    const pint_real u0 = PINT_REAL(0.003);
    for (size_t k = 0; k < COUNT(terms); k++) {
        pint_problem problem = {.size = 1,
                                .u0 = &u0,
                                .t_end = 2,
                                .steps = 100,
                                .rhs = terms[k][0],
                                .jacobian = pint_dense_jacobian(terms[k][1])};
        const pint_real *u = serial_trajectory(&problem);
        problem.scheme = pint_bdf(1);
        CHECK_AT_MOST(distance(101, u, serial_trajectory(&problem)), 1e-13);
    }
}
