/* The estimate of the spectrum, against closed forms. */
#include "reference.h"
#include <math.h>

/* The distance from a value to the nearest estimate, relative to the value. */
static double miss(const pint_spectrum *spectrum, double re, double im)
{
    double least = 1e30;
    for (size_t i = 0; i < spectrum->count; i++)
        least = fmin(
            least, hypot((double)spectrum->values[i].re - re, (double)spectrum->values[i].im - im));
    return least / hypot(re, im);
}

static pint_spectrum estimate(const pint_problem *problem)
{
    pint_spectrum spectrum;
    pint_report report;
    CHECK_OK(pint_estimate_spectrum(problem, NULL, &spectrum, &report), &report);
    CHECK(report.counts.coarse_steps <= 13 && spectrum.count > 0);
    return spectrum;
}

static double laplacian_root(size_t n, size_t k)
{
    return 2 * (double)(n + 1) * sin((double)PINT_PI * (double)k / (2 * (double)(n + 1)));
}

TEST(solves_find_the_slow_modes_and_the_action_the_fast_ones)
{
    const pint_model model = {.size = 63, .initial = PINT_INITIAL_CHIRP};
    pint_problem heat = model_problem(pint_heat, 1, model, 1, 8192, pint_sdirk22());
    const pint_problem wave = model_problem(pint_wave, 1, model, 4, 1024, pint_trapezoidal());
    pint_spectrum spectrum = estimate(&heat);
    for (size_t k = 1; k <= 3; k++)
        CHECK_AT_MOST(miss(&spectrum, -pow(laplacian_root(63, k), 2), 0), 1e-3);
    heat.scheme = pint_rk4();
    spectrum = estimate(&heat);
    CHECK_AT_MOST(miss(&spectrum, -pow(laplacian_root(63, 63), 2), 0), 0.02);
    spectrum = estimate(&wave);
    CHECK_AT_MOST(miss(&spectrum, 0, laplacian_root(63, 1)), 0.01);
}

/* Backward Euler on a decay at the rate 3, and a rotation at the rate 5. */
static int spiral(const pint_call *call, pint_real *u)
{
    const pint_real w = 5 * call->dt;
    const pint_real x = u[0];
    u[0] = (x - w * u[1]) / (1 + w * w);
    u[1] = (u[1] + w * x) / (1 + w * w);
    u[2] /= 1 + 3 * call->dt;
    return call->user != NULL ? 7 : 0;
}

TEST(a_step_callback_shows_its_spectrum)
{
    pint_real u0[3] = {1, 0, 1};
    pint_problem problem = {.size = 3, .u0 = u0, .t_end = 2, .steps = 100, .step = spiral};
    pint_spectrum spectrum = estimate(&problem);
    pint_report report;
    CHECK(spectrum.count == 3);
    CHECK_AT_MOST(miss(&spectrum, -3, 0) + miss(&spectrum, 0, 5) + miss(&spectrum, 0, -5), 1e-3);
    const pint_options small = {.workspace = reals(1),
                                .workspace_size =
                                    pint_estimate_spectrum_workspace(&problem, NULL, NULL) - 1};
    CHECK_STATUS(pint_estimate_spectrum(&problem, &small, &spectrum, &report), &report,
                 PINT_WORKSPACE_TOO_SMALL, "workspace");
    CHECK_STATUS(pint_estimate_spectrum(&problem, NULL, NULL, &report), &report, PINT_BAD_ARGUMENT,
                 "spectrum");
    CHECK_STATUS(pint_estimate_spectrum(NULL, NULL, &spectrum, &report), &report, PINT_BAD_ARGUMENT,
                 "problem");
    problem.user = u0;
    CHECK_STATUS(pint_estimate_spectrum(&problem, NULL, &spectrum, &report), &report,
                 PINT_CALLBACK_FAILED, "step");
    CHECK(spectrum.count == 0 && report.callback_code == 7);
}
