/* ParaDiag I against the reference cases. Origin, unless stated: an independent computation. */
#include "reference.h"
#include <string.h>

/* The last iterate, level by level, and each iteration's increment. */
typedef struct levels {
    size_t n;
    pint_real *u;
    pint_real increments[64];
    size_t reached; /* the first iteration with an increment of at most `bound` */
    pint_real bound;
} levels;

static int keep_levels(const pint_progress *progress)
{
    levels *kept = progress->user;
    for (size_t i = 0; i < progress->states; i++)
        pint_read_iterate(progress, i, kept->u + i * kept->n);
    if (progress->iteration < COUNT(kept->increments))
        kept->increments[progress->iteration] = progress->increment;
    if (progress->iteration > 0 && progress->increment <= kept->bound && kept->reached == 0)
        kept->reached = progress->iteration;
    return 0;
}

static pint_paradiag_direct_options keeping(levels *kept, const pint_problem *problem,
                                            pint_real stretch)
{
    *kept = (levels){.n = state_size(problem), .u = reals(problem->steps * state_size(problem))};
    return (pint_paradiag_direct_options){
        .common = {.window = problem->steps, .monitor = keep_levels, .user = kept},
        .stretch = stretch};
}

static pint_problem sine_problem(model_fn model, size_t size, pint_real t_end, size_t steps,
                                 pint_scheme scheme)
{
    return model_problem(model, 1, (pint_model){.size = size, .initial = PINT_INITIAL_SINE}, t_end,
                         steps, scheme);
}

static long double geometric_time(const pint_problem *problem, long double stretch, size_t n)
{
    return stretch == 0 ? problem->t_end * (long double)n / (long double)problem->steps
                        : problem->t_end * (powl(1 + stretch, (long double)n) - 1) /
                              (powl(1 + stretch, (long double)problem->steps) - 1);
}

/* The first state is one mode, so its amplitude has a closed form: exact, or for theta steps. */
static long double mode_error(const pint_problem *problem, const levels *kept, long double stretch,
                              int stepped)
{
    const long double cells = (long double)problem->size + 1;
    const long double w = 2 * cells * sinl(acosl(-1) / cells);
    long double phase = 0;
    long double error = 0;
    for (size_t n = 1; n <= problem->steps; n++) {
        const long double dt =
            geometric_time(problem, stretch, n) - geometric_time(problem, stretch, n - 1);
        if (problem->order == 2)
            phase += stepped ? 2 * atanl(w * dt / 2) : w * dt;
        else
            phase += stepped ? log1pl(w * w * dt) : w * w * dt;
        for (size_t i = 0; i < problem->size; i++)
            error = fmaxl(
                error, fabsl(kept->u[(n - 1) * kept->n + i] -
                             (problem->order == 2 ? cosl(phase) : expl(-phase)) * problem->u0[i]));
    }
    return error;
}

/* The survey's table agrees to its two digits. */
TEST(h9_condition_of_geometric_steps)
{
    NEEDS_DOUBLE();
    const double conditions[2][4] = {{1667.65, 83672.6, 1.28451e6, 2.77549e6},
                                     {4674.64, 792189, 6.85717e7, 3.77196e8}};
    const size_t counts[] = {5, 10, 20, 30};
    pint_report report;
    levels kept;
    for (size_t k = 0; k < 8; k++) {
        const pint_problem problem = sine_problem(
            pint_heat, 3, 1, counts[k % 4], k < 4 ? pint_backward_euler() : pint_trapezoidal());
        const pint_paradiag_direct_options options =
            keeping(&kept, &problem, k < 4 ? PINT_REAL(0.15) : PINT_REAL(0.26));
        CHECK_OK(pint_paradiag_geometric(&problem, &options, reals(3), &report), &report);
        CHECK_NEAR(report.condition / conditions[k / 4][k % 4], 1, 1e-3);
        CHECK(!report.tolerance_met);
    }
}

TEST(h9_geometric_steps_on_the_heat_equation)
{
    NEEDS_DOUBLE();
    const struct {
        size_t steps;
        double stretch, error, distance;
    } rows[] = {{5, 0.0271770, 0.176118, 1e-6},
                {10, 0.0853766, 0.0836984, 1e-6},
                {20, 0.113259, 0.0302760, 1e-6},
                {10, 0.3, 0.0532999, 1e-10}};
    pint_report report;
    levels kept;
    for (size_t i = 0; i < COUNT(rows); i++) {
        const pint_problem problem =
            sine_problem(pint_heat, 49, PINT_REAL(0.2), rows[i].steps, pint_backward_euler());
        const pint_real stretch =
            i < 3 ? pint_diffusive_stretch(rows[i].steps, PINT_REAL(1998.03), DBL_EPSILON)
                  : PINT_REAL(0.3);
        pint_paradiag_direct_options options = keeping(&kept, &problem, stretch);
        CHECK_NEAR(stretch, rows[i].stretch, 2e-5 * rows[i].stretch);
        CHECK_OK(pint_paradiag_geometric(&problem, &options, reals(49), &report), &report);
        CHECK_NEAR(mode_error(&problem, &kept, stretch, 0), rows[i].error, 1e-4 * rows[i].error);
        CHECK_AT_MOST(mode_error(&problem, &kept, stretch, 1), rows[i].distance);

        /* The default is the theory's choice for the working precision. */
        CHECK_OK(pint_paradiag_geometric(&problem, NULL, reals(49), &report), &report);
        CHECK_NEAR(report.stretch,
                   pint_diffusive_stretch(rows[i].steps, PINT_REAL(1998.03), PINT_EPSILON),
                   1e-3 * report.stretch);
        CHECK(report.windows == 1);
    }
}

/* The two stretches for epsilon = 1e-7 also come from the authors' script. */
TEST(h10_geometric_steps_on_the_wave_equation)
{
    NEEDS_DOUBLE();
    const struct {
        size_t steps;
        double stretch, error, distance;
    } rows[] = {{10, 0.3, 0.00433288, 1e-8},
                {10, 0.207656, 0.00295443, 1e-7},
                {20, 0.224627, 0.00220075, 2e-6}};
    pint_report report;
    levels kept;
    for (size_t i = 0; i < COUNT(rows); i++) {
        const pint_problem problem =
            sine_problem(pint_wave, 19, PINT_REAL(0.2), rows[i].steps, pint_trapezoidal());
        const pint_real stretch =
            i > 0 ? pint_wave_stretch(rows[i].steps, PINT_REAL(1e-7)) : PINT_REAL(0.3);
        const pint_paradiag_direct_options options = keeping(&kept, &problem, stretch);
        CHECK_NEAR(stretch, rows[i].stretch, 2e-5 * rows[i].stretch);
        CHECK_OK(pint_paradiag_geometric(&problem, &options, reals(38), &report), &report);
        CHECK_NEAR(mode_error(&problem, &kept, stretch, 0), rows[i].error, 1e-3 * rows[i].error);
        CHECK_AT_MOST(mode_error(&problem, &kept, stretch, 1), rows[i].distance);
    }
    CHECK_NEAR(pint_wave_stretch(20, DBL_EPSILON), 0.0869737, 2e-6);
}

/* The formula's stretch for the true epsilon would give an error of 0.4. */
TEST(h10_a_stretch_that_drowns_in_round_off_is_refused_or_windowed)
{
    const pint_problem problem =
        sine_problem(pint_wave, 19, PINT_REAL(0.2), 30, pint_trapezoidal());
    pint_paradiag_direct_options options = {.common = {.window = 30},
                                            .stretch = pint_wave_stretch(30, PINT_EPSILON)};
    pint_real *u = reals(38);
    pint_report report;
    CHECK_STATUS(pint_paradiag_geometric(&problem, &options, u, &report), &report, PINT_SINGULAR,
                 "ill-conditioned");
    CHECK(strstr(report.message, "shorter window") != NULL && same_bits(38, u, problem.u0));
    options.common.window = 0;
    CHECK_OK(pint_paradiag_geometric(&problem, &options, u, &report), &report);
    CHECK(report.windows > 1 && report.condition * PINT_EPSILON <= 1e-4);
    CHECK_NEAR(u[4], cosl(0.2L * 40 * sinl(acosl(-1) / 20)), 1e-3);
}

TEST(h11_boundary_value_method)
{
    NEEDS_DOUBLE();
    const double conditions[] = {37.0031, 308.566, 2984.36};
    const double errors[2][3] = {{3.65042e-3, 2.32820e-4, 1.45721e-5},
                                 {2.57802e-2, 1.57009e-3, 9.80282e-5}};
    pint_report report;
    levels kept;
    for (size_t k = 0; k < 6; k++) {
        const pint_problem problem =
            sine_problem(k < 3 ? pint_heat : pint_wave, 39, k < 3 ? PINT_REAL(0.1) : PINT_REAL(0.5),
                         (size_t)16 << (k % 3 * 2), pint_rk4());
        const pint_paradiag_direct_options options = keeping(&kept, &problem, 0);
        note("case %zu", k);
        CHECK_OK(pint_paradiag_bvm(&problem, &options, reals(78), &report), &report);
        CHECK_NEAR(report.condition / conditions[k % 3], 1, 1e-3);
        CHECK_NEAR(mode_error(&problem, &kept, 0, 0) / errors[k / 3][k % 3], 1, 1e-4);
        CHECK(report.counts.solves == problem.steps / 2 && report.iterations == 1);
    }
}

/* The doubled system is written out as a dense matrix. Short windows test the rows at both ends. */
TEST(h11_second_order_form_equals_the_doubled_system)
{
    enum {
        N = 5
    };
    const pint_model grid = {
        .size = N, .initial = PINT_INITIAL_CHIRP, .forcing = PINT_FORCING_DRIVEN, .sigma = 10};
    const pint_problem wave = model_problem(pint_wave, 1, grid, 1, 24, pint_rk4());
    pint_problem doubled = wave;
    pint_real *A = reals(4 * N * N);
    pint_real *shape = reals(2 * N);
    pint_real *u = reals(2 * N);
    pint_real *w = reals(2 * N);
    pint_report report;
    for (size_t i = 0; i < N; i++) {
        A[i * 2 * N + N + i] = 1;
        for (size_t j = i > 0 ? i - 1 : 0; j <= i + 1 && j < N; j++)
            A[(N + i) * 2 * N + j] = i == j ? -72 : 36;
        shape[N + i] = wave.source.shapes[i];
    }
    doubled.size = 2 * N;
    doubled.order = 1;
    doubled.linear = pint_dense(A);
    doubled.source.shapes = shape;
    for (size_t window = 1; window <= 24; window += window < 5 ? 1 : 19) {
        const pint_paradiag_direct_options options = {.common = {.window = window}};
        note("window %zu", window);
        CHECK_OK(pint_paradiag_bvm(&wave, &options, u, &report), &report);
        CHECK_OK(pint_paradiag_bvm(&doubled, &options, w, &report), &report);
        CHECK_AT_MOST(distance(2 * N, u, w), SINGLE_PRECISION ? 1e-3 : 1e-10);
    }
}

/* The authors' grid keeps both ends, so its period is 1.01: time and nu are scaled to period 1. */
static pint_problem h12_problem(pint_real nu, pint_real t_end)
{
    const pint_real period = PINT_REAL(1.01);
    const pint_model grid = {.size = 101, .boundary = PINT_PERIODIC};
    pint_problem problem =
        model_problem(pint_burgers, nu / period, grid, t_end / period, 200, pint_rk4());
    pint_real *u0 = reals(101);
    for (size_t j = 0; j < 101; j++)
        u0[j] = PINT_MATH(sin)(2 * PINT_PI * (pint_real)j / 100);
    problem.u0 = u0;
    return problem;
}

static void check_h12_count(pint_real nu, pint_real t_end, size_t count, levels *kept)
{
    const pint_problem problem = h12_problem(nu, t_end);
    pint_paradiag_direct_options options = keeping(kept, &problem, 0);
    pint_report report;
    kept->bound = PINT_REAL(1e-6);
    options.common.iterations = count;
    note("nu = %g, T = %g", (double)nu, (double)t_end);
    CHECK_OK(pint_paradiag_bvm(&problem, &options, reals(101), &report), &report);
    CHECK(kept->reached == count);
}

TEST(h12_quasi_newton_increments)
{
    NEEDS_DOUBLE();
    const double increments[2][3] = {{0.776812, 0.107021, 0.0143208}, {1.97146, 2.02919, 0.669330}};
    const double values[] = {0.196404, 0.441428};
    levels kept;
    for (size_t i = 0; i < 2; i++) {
        check_h12_count(i == 0 ? PINT_REAL(0.1) : PINT_REAL(0.002), PINT_REAL(0.4), i == 0 ? 7 : 18,
                        &kept);
        for (size_t k = 0; k < 3; k++)
            CHECK_NEAR(kept.increments[k + 1] / increments[i][k], 1, 2e-5);
        CHECK_NEAR(kept.u[199 * 101 + 25] / values[i], 1, 2e-5);
    }
}

SLOW_TEST(h12_quasi_newton_counts)
{
    NEEDS_DOUBLE();
    const size_t counts[] = {5, 6, 7, 8, 8, 7, 13, 18, 22};
    const pint_problem hopeless = h12_problem(PINT_REAL(0.002), PINT_REAL(1.6));
    pint_report report;
    levels kept;
    for (size_t k = 0; k < COUNT(counts); k++)
        check_h12_count(k < 5 ? PINT_REAL(0.1) : PINT_REAL(0.002),
                        PINT_REAL(0.1) * (pint_real)(1U << (k % 5)), counts[k], &kept);
    CHECK_STATUS(pint_paradiag_bvm(&hopeless, NULL, reals(101), &report), &report, PINT_DIVERGED,
                 "shorter window");
}

/* u' = 0.1 (1 + 2 t) D2 u on 19 points. */
static int varying_heat(const pint_call *call, const pint_real *u, pint_real *f)
{
    for (size_t i = 0; i < 19; i++)
        f[i] =
            40 * (1 + 2 * call->t) * ((i > 0 ? u[i - 1] : 0) - 2 * u[i] + (i < 18 ? u[i + 1] : 0));
    return 0;
}

static int varying_jacobian(const pint_call *call, const pint_real *u, pint_real *lower,
                            pint_real *diagonal, pint_real *upper)
{
    (void)u;
    for (size_t i = 0; i < 19; i++) {
        lower[i] = upper[i] = 40 * (1 + 2 * call->t);
        diagonal[i] = -2 * lower[i];
    }
    return 0;
}

/* The mean time of the 16 levels is 17/32. */
static int reduced_factor(const pint_call *call, pint_real *phi)
{
    *phi = (1 + 2 * call->t) * 16 / 33;
    return 0;
}

TEST(h13_the_kronecker_approximation_is_exact_for_a_varying_coefficient)
{
    NEEDS_DOUBLE();
    const pint_linearisation forms[] = {
        {.kronecker = 1},
        {.average = PINT_AVERAGE_STATES, .kronecker_factor = reduced_factor},
        {.average = PINT_AVERAGE_JACOBIANS},
        {.average = PINT_AVERAGE_STATES}};
    pint_real *u0 = reals(19);
    const pint_problem problem = {.size = 19,
                                  .u0 = u0,
                                  .t_end = 1,
                                  .steps = 16,
                                  .rhs = varying_heat,
                                  .jacobian = pint_tridiagonal_jacobian(varying_jacobian)};
    pint_report report;
    levels kept;
    for (size_t i = 0; i < 19; i++)
        u0[i] = PINT_MATH(sin)(PINT_PI * (pint_real)(i + 1) / 20);
    for (size_t i = 0; i < COUNT(forms); i++) {
        pint_paradiag_direct_options options = keeping(&kept, &problem, 0);
        options.linearisation = forms[i];
        options.common.iterations = 11;
        kept.bound = i < 2 ? PINT_REAL(1e-11) : PINT_REAL(1e-10);
        note("form %zu", i);
        CHECK_OK(pint_paradiag_bvm(&problem, &options, reals(19), &report), &report);
        CHECK(kept.reached == (i < 2 ? 2 : 10));
        CHECK_NEAR(kept.increments[1], i < 2 ? 0.859821 : 0.976204, 2e-5);
        CHECK_NEAR(kept.increments[3], i < 2 ? 0 : 0.0106376, 2e-7);
        CHECK_NEAR(kept.u[15 * 19 + 9], 0.140179, 3e-6);
    }
}

TEST(h13_the_kronecker_approximation_gains_nothing_on_burgers)
{
    NEEDS_DOUBLE();
    const double increments[2][3] = {{0.575830, 0.251776, 0.120512},
                                     {0.575830, 0.251848, 0.120592}};
    const pint_model grid = {.size = 100, .boundary = PINT_PERIODIC, .initial = PINT_INITIAL_SINE};
    const pint_problem problem =
        model_problem(pint_burgers, PINT_REAL(0.02), grid, PINT_REAL(1.3), 64, pint_rk4());
    pint_report report;
    levels kept;
    for (int kronecker = 0; kronecker < 2; kronecker++) {
        pint_paradiag_direct_options options = keeping(&kept, &problem, 0);
        options.linearisation.kronecker = kronecker;
        kept.bound = options.common.tolerance = PINT_REAL(1e-8);
        CHECK_OK(pint_paradiag_bvm(&problem, &options, reals(100), &report), &report);
        CHECK(kept.reached == 16 && report.tolerance_met);
        for (size_t k = 0; k < 3; k++)
            CHECK_NEAR(kept.increments[k + 1] / increments[kronecker][k], 1, 2e-5);
        CHECK_NEAR(kept.u[63 * 100 + 25], 0.158553, 3e-6);
    }
}
