/* Geometric steps, the boundary value method, and Parareal with diagonalisation. */
#include "levels.h"
#include "rungs.h"
#include <string.h>

#define TOLERANCE PINT_DEFAULT_TOLERANCE

TEST(geometric_windows_end_at_the_outputs)
{
    const model_fn models[] = {pint_heat, pint_wave, pint_burgers};
    const pint_model grid = {
        .size = 9, .initial = PINT_INITIAL_SINE2, .forcing = PINT_FORCING_PULSES};
    for (size_t k = 0; k < 2 * COUNT(models); k++) {
        const pint_problem problem =
            model_problem(models[k / 2], PINT_REAL(0.5), grid, PINT_REAL(0.25), 20,
                          k % 2 ? pint_trapezoidal() : pint_backward_euler());
        const size_t n = state_size(&problem);
        pint_real *u = memcpy(reals(n), problem.u0, n * sizeof *u);
        level_log kept;
        pint_report report;
        note("case %zu", k);
        CHECK_OK(run_diagonal(GEOMETRIC, &problem, keeping(&kept, &problem, 4), reals(n), &report),
                 &report);
        CHECK(kept.count == 6 && report.windows == 5 && report.condition > 1);
        for (size_t first = 0; first < 20; first += 4) {
            step_geometrically(&problem, first, 4, report.stretch, u);
            CHECK_AT_MOST(distance(n, kept.states + (first + 4) * n, u), 10 * TOLERANCE);
        }
    }
}

/* The default stretch and window cost little accuracy beside equal steps. */
TEST(default_geometric_steps_are_about_as_accurate_as_equal_ones)
{
    const pint_model grid = {.size = 15, .initial = PINT_INITIAL_SINE};
    for (size_t k = 0; k < 4; k++) {
        pint_problem problem = model_problem(k < 2 ? pint_heat : pint_wave, PINT_REAL(0.1), grid, 1,
                                             150, pint_radau(3));
        const size_t n = state_size(&problem);
        pint_real *exact = reals(n), *even = reals(n), *u = reals(n);
        pint_report report;
        note("case %zu", k);
        CHECK_OK(pint_serial(&problem, NULL, exact, &report), &report);
        problem.scheme = k % 2 ? pint_trapezoidal() : pint_backward_euler();
        CHECK_OK(pint_serial(&problem, NULL, even, &report), &report);
        CHECK_OK(pint_paradiag_geometric(&problem, NULL, u, &report), &report);
        CHECK(report.window >= 4);
        CHECK_AT_MOST(distance(n, u, exact), 3 * distance(n, even, exact) + TOLERANCE / 10);
    }
}

TEST(geometric_steps_need_real_solves_only)
{
    size_t seen = 0;
    for (size_t i = 0; i < 2 * rung_count; i++) {
        const rung *r = &rungs[i / 2];
        rung_problem p;
        pint_report report;
        if ((r->traits & ~(unsigned)TAKES_LANES) != (GIVES_APPLY | GIVES_SOLVE))
            continue;
        rung_init(&p,
                  (rung_spec){
                      .size = 5, .order = 1 + i % 2, .steps = 12, .scheme = WITH_THETA, .rung = r});
        CHECK_OK(
            run_diagonal(GEOMETRIC, &p.problem, (pint_options){.window = 4}, reals(10), &report),
            &report);
        CHECK(report.counts.krylov_iterations == 0 && report.counts.setups == 4);
        CHECK(report.counts.solves == 4 * report.total_iterations);
        seen++;
    }
    CHECK(seen == 4);
}

TEST(ill_conditioned_eigenvectors_get_advice)
{
    const pint_model grid = {.size = 5, .initial = PINT_INITIAL_SINE};
    const pint_problem problem = model_problem(pint_heat, 1, grid, 1, 300, pint_trapezoidal());
    for (size_t window = 30; window <= 300; window += 270) {
        const pint_paradiag_direct_options options = {.common = {.window = window},
                                                      .stretch = PINT_REAL(0.01)};
        pint_report report;
        CHECK_STATUS(pint_paradiag_geometric(&problem, &options, reals(5), &report), &report,
                     PINT_SINGULAR, "shorter window");
    }
}

/* u = cos t solves u' (or u'') = -u - cubic u^3 + g. */
static int manufactured_source(const pint_call *call, pint_real *g)
{
    const pint_problem *problem = call->user;
    const pint_real u = PINT_MATH(cos)(call->t);
    g[0] = (problem->order == 2 ? 0 : u - PINT_MATH(sin)(call->t)) +
           (problem->rhs != NULL ? u * u * u : 0);
    return 0;
}

static int cubic(const pint_call *call, const pint_real *u, pint_real *f)
{
    (void)call;
    f[0] = -u[0] * u[0] * u[0];
    return 0;
}

TEST(the_boundary_value_method_has_order_two)
{
    const pint_real lambda = -1, u0[] = {1, 0};
    for (size_t k = 0; k < 8; k++) {
        pint_problem problem = {.size = 1,
                                .order = 1 + k % 2,
                                .u0 = u0,
                                .t_end = 1,
                                .linear = pint_dense(&lambda),
                                .rhs = k % 4 > 1 ? cubic : NULL,
                                .source = {.evaluate = manufactured_source},
                                .user = &problem};
        long double errors[2] = {0, 0};
        note("case %zu", k);
        for (size_t i = 0; i < 2; i++) {
            level_log kept;
            pint_report report;
            problem.steps = (size_t)16 << i;
            pint_options options = keeping(&kept, &problem, 1);
            options.window = k < 4 ? 0 : problem.steps / 2;
            CHECK_OK(run_diagonal(BVM, &problem, options, reals(2), &report), &report);
            for (size_t n = 0; n <= problem.steps; n++)
                errors[i] = fmaxl(errors[i], fabsl(kept.states[n * problem.order] -
                                                   cosl((long double)n / problem.steps)));
        }
        CHECK_NEAR(log2l(errors[0] / errors[1]), 2, 0.2);
    }
}

/* Returns the iterations. */
static size_t check_variant(int coarse_solver, const pint_problem *problem,
                            pint_parareal_options options)
{
    level_log kept;
    pint_report report;
    options.common = keeping(&kept, problem, 1);
    CHECK_OK((coarse_solver ? pint_parareal_diag_coarse : pint_parareal_diag_cgc)(
                 problem, &options, reals(state_size(problem)), &report),
             &report);
    CHECK_AT_MOST(trajectory_gap(problem, kept.states, serial_trajectory(problem)), 10 * TOLERANCE);
    return report.iterations;
}

static void check_slicings(size_t stride)
{
    static const size_t ends[] = {5, 13, 20, 29, 35, 44, 53, 61};
    const pint_scheme schemes[] = {pint_backward_euler(), pint_sdirk23(), pint_radau(2),
                                   pint_lobatto(3),       pint_rk4(),     pint_imex22()};
    const pint_model grid = {
        .size = 7, .initial = PINT_INITIAL_SINE2, .forcing = PINT_FORCING_DRIVEN};
    for (size_t k = 0; k < 12 * COUNT(schemes); k += stride) {
        const int burgers = k % 12 >= 6 && k / 12 < 5;
        const pint_problem problem =
            model_problem(burgers ? pint_burgers : pint_heat, PINT_REAL(0.1), grid, PINT_REAL(0.5),
                          61, schemes[k / 12]);
        const pint_parareal_options slicings[] = {
            {.slices = 0}, {.slices = 7}, {.slices = COUNT(ends), .slice_ends = ends}};
        note("case %zu", k);
        CHECK_AT_MOST(check_variant(k % 2 == 0, &problem, slicings[k % 3]), k % 2 == 0 ? 4 : 10);
    }
}

TEST(diagonalised_parareals_take_some_schemes_and_slices)
{
    check_slicings(7);
}

SLOW_TEST(diagonalised_parareals_take_any_scheme_and_slices)
{
    check_slicings(1);
}

/* With G = F, all that is left is the rate alpha, which a wrong factor of a mode would spoil. */
TEST(the_diagonalised_correction_takes_any_coarse_scheme)
{
    const pint_scheme schemes[] = {pint_trapezoidal(), pint_sdirk22(), pint_radau(3), pint_gauss(2),
                                   pint_rk4()};
    const pint_model grid = {.size = 7, .initial = PINT_INITIAL_SINE2};
    for (size_t k = 0; k < 2 * COUNT(schemes); k++) {
        const pint_problem problem = model_problem(k % 2 ? pint_wave : pint_heat, PINT_REAL(0.1),
                                                   grid, 1, 27, schemes[k / 2]);
        const pint_parareal_options options = {
            .common = {.iterations = 3, .guess = PINT_GUESS_ZERO},
            .slices = 9,
            .coarse = {.scheme = schemes[k / 2], .steps = 3},
            .alpha = PINT_REAL(0.002)};
        const size_t n = state_size(&problem);
        pint_real *u = reals(n);
        pint_report report;
        note("case %zu", k);
        CHECK_OK(pint_parareal_diag_cgc(&problem, &options, u, &report), &report);
        CHECK_AT_MOST(distance(n, u, serial_trajectory(&problem) + 27 * n),
                      1e-7 + 100 * PINT_EPSILON);
    }
}

TEST(the_diagonalised_coarse_solver_converges_on_waves)
{
    for (size_t k = 0; k < 4; k++) {
        const pint_model grid = {.size = 16,
                                 .initial = PINT_INITIAL_CHIRP,
                                 .forcing = k % 2 ? PINT_FORCING_PULSES : PINT_FORCING_NONE};
        const pint_problem problem =
            model_problem(pint_wave, 1, grid, 4, 200, k < 2 ? pint_trapezoidal() : pint_gauss(2));
        note("case %zu", k);
        CHECK_AT_MOST(check_variant(1, &problem, (pint_parareal_options){.slices = 20}), 5);
    }
}
