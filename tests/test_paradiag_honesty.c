/* Success is within ten tolerances of the limit, and a run that can succeed does. */
#include "levels.h"
#include <string.h>

enum {
    HEAT,
    ADVECTION,
    WAVE,
    BURGERS
};

static const char *const model_names[] = {"heat", "advection", "wave", "Burgers"};

typedef struct sample {
    pint_problem problem;
    pint_options options;
    size_t model;
    pint_real size; /* the largest entry of the serial solution */
} sample;

static pint_real random_power(pint_real low, pint_real high)
{
    return low * PINT_MATH(pow)(high / low, random_real(0, 1));
}

static pint_scheme random_scheme(diagonal_method method, size_t model)
{
    const pint_scheme schemes[] = {
        pint_backward_euler(), pint_trapezoidal(), pint_theta(PINT_REAL(0.6)),
        pint_trapezoidal(),    pint_sdirk22(),     pint_radau(2),
        pint_gauss(2),         pint_bdf(2),        pint_numerov(PINT_REAL(0.01))};
    if (method == GEOMETRIC || random_below(2) == 0)
        return schemes[random_below(3)];
    return schemes[random_below(method > GMRES ? 7 : model == WAVE ? 9 : 8)];
}

/* The tolerance stays above the round-off of serial stepping itself, which grows with stiffness. */
static sample random_sample(diagonal_method method, uint32_t most_steps)
{
    const model_fn models[] = {pint_heat, pint_advection, pint_wave, pint_burgers};
    sample s = {.model = random_below(4)};
    const pint_model grid = {.size = (size_t)random_power(8, s.model == BURGERS ? 40 : 150),
                             .boundary = (pint_boundary)random_below(2),
                             .initial = (pint_initial)(1 + random_below(3)),
                             .forcing = (pint_forcing)(random_below(2) * (1 + random_below(2)))};
    const size_t steps = (size_t)random_power(8, (pint_real)most_steps);
    const pint_real t_end = s.model == BURGERS ? PINT_MATH(fmin)(1, (pint_real)steps / 200)
                                               : random_power(PINT_REAL(0.1), 4);
    const pint_real coefficient = s.model == WAVE      ? 1
                                  : s.model == BURGERS ? random_power(PINT_REAL(0.05), 1)
                                  : s.model == ADVECTION
                                      ? random_power(PINT_REAL(1e-5), PINT_REAL(0.1))
                                      : random_power(PINT_REAL(0.01), 1000);
    const pint_real dt = t_end / (pint_real)steps;
    s.problem = model_problem(models[s.model], coefficient, grid, t_end, steps,
                              random_scheme(method, s.model));
    const pint_real stiffness =
        4 * coefficient * (pint_real)(grid.size * grid.size) * (s.model == WAVE ? dt * dt : dt);
    const pint_real round_off = PINT_EPSILON * ((pint_real)steps * (1 + stiffness) +
                                                (s.model == WAVE ? 4 * (pint_real)grid.size : 0));
    s.options.tolerance = random_power(round_off, PINT_REAL(0.01));
    s.options.window = random_below(4) == 0 ? 2 + random_below(7) : 0;
    note(
        "method %d, %s %g, size %zu, boundary %d, u0 %d, g %d, %zu steps of %s to %g, tolerance %g",
        (int)method, model_names[s.model], (double)coefficient, grid.size, (int)grid.boundary,
        (int)grid.initial, (int)grid.forcing, steps, s.problem.scheme.name, (double)t_end,
        (double)s.options.tolerance);
    return s;
}

static int track_size(const pint_call *call, const pint_real *u)
{
    sample *s = call->user;
    s->size = PINT_MATH(fmax)(s->size, distance(state_size(&s->problem), u, NULL));
    return 0;
}

/* Like Parareal, the diagonalised correction needs diffusion, and a scheme that keeps it. */
static int is_damped(const sample *s)
{
    const char *name = s->problem.scheme.name;
    return (s->model == HEAT || s->model == BURGERS) &&
           strcmp(name, pint_trapezoidal().name) != 0 && strcmp(name, pint_gauss(2).name) != 0;
}

/* The direct methods have schemes of their own, whose limit is what many iterations reach. */
static void check_sample(diagonal_method method, sample s)
{
    const size_t n = state_size(&s.problem);
    pint_real *u = reals(n), *due = reals(n);
    pint_report report;
    pint_options exact = {.output = track_size, .output_every = 1, .user = &s};
    CHECK_OK(pint_serial(&s.problem, &exact, due, &report), &report);
    if (method == GEOMETRIC || method == BVM) {
        exact =
            (pint_options){.window = s.options.window, .iterations = s.model == BURGERS ? 40 : 12};
        CHECK_OK(run_diagonal(method, &s.problem, exact, due, &report), &report);
    }
    const pint_status status = run_diagonal(method, &s.problem, s.options, u, &report);
    if (status != PINT_OK && method == DIAG_CGC && !is_damped(&s))
        CHECK(status >= PINT_DIVERGED && status <= PINT_ITERATION_LIMIT);
    else if (CHECK_OK(status, &report))
        CHECK_AT_MOST(distance(n, u, due) / (s.size * s.options.tolerance), 10);
}

static void sweep(size_t count, uint32_t most_steps)
{
    for (size_t k = 0; k < count * DIAGONAL_METHODS; k++) {
        const diagonal_method method = (diagonal_method)(k % DIAGONAL_METHODS);
        const sample s = random_sample(method, method == BVM ? most_steps / 4 : most_steps);
        if (s.options.tolerance <= PINT_REAL(0.01))
            check_sample(method, s);
    }
}

TEST(diagonalising_methods_are_honest)
{
    sweep(6, 100);
}

SLOW_TEST(diagonalising_methods_are_honest_in_a_wide_sweep)
{
    sweep(300, 1000);
}

/* One Fourier mode, which trapezoidal steps turn by a known angle. Serial stepping is no reference
 * here: the rounding of its factors adds up over the steps. */
static void check_many_windows(size_t steps, pint_real tolerance, int wave)
{
    const pint_model grid = {.size = 8, .boundary = PINT_PERIODIC, .initial = PINT_INITIAL_SINE};
    const pint_problem problem = model_problem(wave ? pint_wave : pint_advection, wave ? 1 : 0,
                                               grid, 8, steps, pint_trapezoidal());
    const long double h = acosl(-1) / 4, omega = wave ? 16 * sinl(h / 2) : 8 * sinl(h);
    const long double angle = 2 * steps * atanl(4 * omega / steps);
    pint_real *u = reals(16);
    pint_report report;
    note("%zu steps, tolerance %g, wave %d", steps, (double)tolerance, wave);
    CHECK_OK(run_diagonal(STATIONARY, &problem, (pint_options){.tolerance = tolerance, .window = 8},
                          u, &report),
             &report);
    for (size_t i = 0; i < 8; i++) {
        CHECK_NEAR(u[i], wave ? sinl(h * i) * cosl(angle) : sinl(h * i - angle), 10 * tolerance);
        CHECK_NEAR(u[8 + i], wave ? -omega * sinl(h * i) * sinl(angle) : 0, 10 * omega * tolerance);
    }
}

/* The last-state path leaves round-off that no iteration sees, so tight tolerances must avoid it.
 */
static void check_tolerances(size_t steps)
{
    for (int k = 0; k < 12; k++)
        check_many_windows(
            steps,
            1000 * PINT_EPSILON *
                PINT_MATH(pow)(PINT_REAL(1e-5) / PINT_EPSILON, (pint_real)(k - k % 2) / 10),
            k % 2);
}

TEST(paradiag_is_honest_over_many_windows)
{
    check_tolerances(1000);
}

SLOW_TEST(paradiag_is_honest_over_thousands_of_windows)
{
    check_tolerances(50000);
}

/* dt |A| runs up to 1e6, or in float 1e3. The periodic grid has a mode that never decays. */
TEST(diagonalising_methods_are_honest_on_stiff_problems)
{
    for (size_t k = 0; k < (size_t)12 * DIAGONAL_METHODS; k++) {
        const diagonal_method method = (diagonal_method)(k / 12);
        const pint_real stiffness =
            PINT_MATH(pow)(SINGLE_PRECISION ? 10 : 100, (pint_real)(1 + k % 3));
        const pint_model grid = {.size = 16,
                                 .boundary = k % 2 == 0 ? PINT_PERIODIC : PINT_DIRICHLET,
                                 .initial = PINT_INITIAL_CHIRP};
        const sample s = {
            .problem = model_problem(pint_heat, stiffness / 16, grid, 1, 64,
                                     k % 12 < 6 ? pint_backward_euler() : pint_trapezoidal()),
            .options = {.tolerance = PINT_MATH(fmax)(PINT_DEFAULT_TOLERANCE,
                                                     16 * PINT_EPSILON * stiffness)}};
        note("case %zu", k);
        check_sample(method, s);
    }
}

/* ParaDiag knows Numerov's velocities only as differences of u, which small steps drown. */
TEST(paradiag_admits_the_round_off_of_numerov_velocities)
{
    const pint_model grid = {.size = 5, .initial = PINT_INITIAL_SINE};
    const pint_problem problem =
        model_problem(pint_wave, 1, grid, PINT_REAL(1e-3), 100, pint_numerov(PINT_REAL(0.01)));
    pint_options options = {.tolerance = 100 * PINT_EPSILON};
    level_log kept;
    pint_report report;
    CHECK_STATUS(run_diagonal(STATIONARY, &problem, options, reals(10), &report), &report,
                 PINT_STALLED, "round-off");
    options = keeping(&kept, &problem, 1);
    options.tolerance = 2 * report.error;
    CHECK_OK(run_diagonal(STATIONARY, &problem, options, reals(10), &report), &report);
    CHECK_AT_MOST(trajectory_gap(&problem, kept.states, serial_trajectory(&problem)),
                  10 * options.tolerance);
}
