/* The yearly cycle of temperature in the ground, under a surface that is at cos(2 pi t). Stepping
 * would take many years to forget its start; ParaDiag solves for u(0) = u(1) directly. */
#define PINT_IMPLEMENTATION
#include "pint.h"
#include <stdio.h>

enum {
    SIZE = 99,
    MONTHS = 12
};

static const pint_real diffusivity = 16;     /* m^2 per year */
static const pint_real h = (pint_real)1 / 4; /* m */

/* The surface enters the first equation as a source. */
static int surface(const pint_call *call, pint_real *amplitude)
{
    *amplitude = PINT_MATH(cos)(2 * PINT_PI * call->t);
    return 0;
}

/* The closed form for deep ground: a wave that decays as it sinks. */
static pint_real exact(pint_real t, int i)
{
    const pint_real depth = (pint_real)(i + 1) * h * PINT_MATH(sqrt)(PINT_PI / diffusivity);
    return PINT_MATH(exp)(-depth) * PINT_MATH(cos)(2 * PINT_PI * t - depth);
}

static int compare(const pint_call *call, const pint_real *u)
{
    pint_real *error = call->user;
    for (int i = 0; i < SIZE; i++)
        *error = PINT_MATH(fmax)(*error, PINT_MATH(fabs)(u[i] - exact(call->t, i)));
    return 0;
}

int main(void)
{
    pint_real side[SIZE], diagonal[SIZE], shape[SIZE] = {0}, u[SIZE] = {0};
    pint_real error = 0;
    for (int i = 0; i < SIZE; i++) {
        side[i] = diffusivity / (h * h);
        diagonal[i] = -2 * side[i];
    }
    shape[0] = side[0];
    const pint_problem problem = {.size = SIZE,
                                  .u0 = u, /* only a guess */
                                  .t_end = 1,
                                  .steps = (size_t)10 * MONTHS,
                                  .scheme = pint_trapezoidal(),
                                  .linear = pint_tridiagonal(side, diagonal, side),
                                  .source = {.terms = 1, .shapes = shape, .amplitudes = surface}};
    const pint_paradiag_options options = {
        .common = {.output = compare, .output_every = 10, .user = &error}, .periodic = 1};
    pint_report report;
    if (pint_paradiag(&problem, &options, u, &report) != PINT_OK) {
        fprintf(stderr, "%s\n", report.message);
        return 1;
    }
    printf("%.3f at 7 m in midsummer; error %.1e over all months, from %zu independent solves\n",
           (double)u[27], (double)error, report.counts.solves);
    /* The grid and the steps are good for three digits. */
    return error < PINT_REAL(1e-3) ? 0 : 1;
}
