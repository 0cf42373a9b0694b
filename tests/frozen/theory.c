/* The constants, the schemes and the theory, against closed forms. */
#include "expect.h"

static void constants(void)
{
    static const pint_status statuses[] = {PINT_OK,
                                           PINT_BAD_ARGUMENT,
                                           PINT_MISSING_CALLBACK,
                                           PINT_WORKSPACE_TOO_SMALL,
                                           PINT_OUT_OF_MEMORY,
                                           PINT_SINGULAR,
                                           PINT_NOT_FINITE,
                                           PINT_CALLBACK_FAILED,
                                           PINT_DIVERGED,
                                           PINT_STALLED,
                                           PINT_ITERATION_LIMIT,
                                           PINT_STOPPED,
                                           PINT_INCONSISTENT};
    static const size_t limits[][2] = {{PINT_MAX_LANES, 64},     {PINT_MAX_THREADS, 1024},
                                       {PINT_MAX_AXES, 3},       {PINT_MAX_HISTORY, 12},
                                       {PINT_MAX_STAGES, 32},    {PINT_MAX_COUPLED_STAGES, 8},
                                       {PINT_MESSAGE_SIZE, 256}, {PINT_SPECTRUM_SIZE, 12}};
    char version[32];
    for (size_t i = 0; i < sizeof statuses / sizeof statuses[0]; i++)
        EXPECT((size_t)statuses[i] == i && strlen(pint_status_name(statuses[i])) > 1);
    for (size_t i = 0; i < sizeof limits / sizeof limits[0]; i++)
        EXPECT(limits[i][0] >= limits[i][1]);
    snprintf(version, sizeof version, "%d.%d.%d", PINT_VERSION_MAJOR, PINT_VERSION_MINOR,
             PINT_VERSION_PATCH);
    EXPECT(strcmp(version, PINT_VERSION) == 0);
    NEAR(PINT_MATH(sin)(PINT_PI / 6), PINT_REAL(0.5), PINT_EPSILON);
    NEAR(PINT_REAL_MIN * PINT_REAL_MAX, 4, 1e-9);
    NEAR(PINT_DEFAULT_TOLERANCE, 1e-8, 0);
}

static void schemes(void)
{
    static const pint_real one[] = {1}, difference[] = {1, -1}, mean[] = {0.5, 0.5};
    const pint_tableau euler = {
        .stages = 1, .a = one, .b = one, .c = one, .explicit_a = NULL, .explicit_b = NULL};
    const pint_multistep_formula formula = {
        .steps = 1, .alpha = difference, .beta = mean, .from_rest = 0};
    const struct {
        pint_scheme scheme;
        double order;
    } all[] = {{pint_backward_euler(), 1}, {pint_forward_euler(), 1},
               {pint_theta(0.7), 1},       {pint_trapezoidal(), 2},
               {pint_sdirk22(), 2},        {pint_sdirk23(), 3},
               {pint_imex22(), 2},         {pint_rk4(), 4},
               {pint_radau(2), 3},         {pint_gauss(2), 4},
               {pint_lobatto(2), 2},       {pint_runge_kutta(&euler), 1},
               {pint_bdf(3), 3},           {pint_multistep(&formula), 2},
               {pint_leapfrog(), 2},       {pint_numerov(0.01), 4}};
    pint_real buffer[PINT_TABLEAU_STORAGE];
    for (size_t i = 0; i < sizeof all / sizeof all[0]; i++) {
        const pint_complex r = pint_stability(all[i].scheme, (pint_complex){.im = 0.01});
        EXPECT(hypot(r.re - cos(0.01), r.im - sin(0.01)) < pow(0.01, all[i].order + 1));
        EXPECT(all[i].scheme.name != NULL);
    }
    EXPECT(pint_scheme_tableau(&all[7].scheme, buffer).c[0] == 0);
}

static void parareal(void)
{
    const pint_crossing exact = {.steps = 0}, euler = {.scheme = pint_backward_euler(), .steps = 1};
    pint_two_levels levels = {.fine = exact, .coarse = euler, .relaxations = 0, .slices = 0};
    const pint_complex z = {.re = -1};
    NEAR(pint_crossing_factor(euler, z).re, 0.5, 1e-15);
    NEAR(pint_linear_rate(levels, z), 1 - 2 * exp(-1), 1e-15);
    NEAR(pint_parabolic_rate(levels), 0.2984, 1e-3);
    levels.slices = 4;
    NEAR(pint_superlinear_bound(levels, z, 1), 3 * (0.5 - exp(-1)), 1e-14);
    NEAR(pint_nonlinear_bound((pint_coarse_errors){.truncation = 2, .lipschitz = 0.5, .growth = 1},
                              3, 1),
         6, 1e-13);
}

static void others(void)
{
    const pint_smoother smoother = {.weight = 0.5, .diffusion = 1, .advection = 0};
    const pint_robin robin = pint_optimal_robin(0.1, 1, 0.04, 5, 0.01);
    const pint_costs costs = {
        .iterations = 2, .pieces = 8, .parallel = 1, .lanes = 1, .sequential = 0.1, .setup = 0.3};
    NEAR(pint_circulant_rate(0.2), 0.25, 1e-15);
    NEAR(pint_circulant_threshold(0.25), 0.2, 1e-15);
    NEAR(pint_circulant_eigenvalue(0.5, (pint_complex){.re = 1}).re, 2, 1e-15);
    NEAR(pint_diag_coarse_rate(0.1, (pint_complex){.re = 0.5}, 0), 0.05, 1e-15);
    NEAR(robin.left - robin.right, 10, 1e-12);
    NEAR(robin.left + robin.right, 10 * robin.p, 1e-12);
    EXPECT(robin.rate > 0 && robin.rate < 1);
    NEAR(pint_smoother_symbol(smoother, 0, PINT_PI).re, 0.6, 1e-15);
    NEAR(pint_time_smoothing(smoother), sqrt(0.5), 1e-3);
    NEAR(pint_space_smoothing(smoother), 2.0 / 3, 1e-3);
    NEAR(pint_speedup(costs, 4), 1, 1e-15);
    NEAR(pint_diffusive_stretch(3, 1, 16e-16) / pint_diffusive_stretch(3, 1, 1e-16), 2, 1e-12);
    NEAR(pow(pint_wave_stretch(2, 1e-9), 3), 5e-9 * pow(2, 3.5), 1e-18);
}

int main(void)
{
    constants();
    schemes();
    parareal();
    others();
    return failures > 0;
}
