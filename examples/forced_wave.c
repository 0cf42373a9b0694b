/* A string shaken from rest, u'' = u_xx + sin(5 t) sin(pi x), by ParaExp. All slices step the
 * source's part at once, and the exponential carries the waves across. Nothing iterates. */
#define PINT_IMPLEMENTATION
#include "pint.h"
#include <stdio.h>

enum {
    N = 199
};

static int shake(const pint_call *call, pint_real *amplitude)
{
    *amplitude = PINT_MATH(sin)(5 * call->t);
    return 0;
}

int main(void)
{
    static pint_real u[2 * N], shape[N], beside[N], diagonal[N];
    for (size_t i = 0; i < N; i++) {
        shape[i] = PINT_MATH(sin)(PINT_PI * (pint_real)(i + 1) / (N + 1));
        beside[i] = (N + 1) * (N + 1);
        diagonal[i] = -2 * beside[i];
    }
    const pint_problem string = {.size = N,
                                 .order = 2,
                                 .u0 = u,
                                 .t_end = 2,
                                 .steps = 2000,
                                 .scheme = pint_rk4(),
                                 .linear = pint_tridiagonal(beside, diagonal, beside),
                                 .source = {.terms = 1, .shapes = shape, .amplitudes = shake}};
    pint_report report;
    if (pint_paraexp(&string, NULL, u, &report) != PINT_OK) {
        fprintf(stderr, "%s\n", report.message);
        return 1;
    }
    /* The shape is a mode of the grid, with this frequency. */
    const double omega = 2 * (N + 1) * sin((double)PINT_PI / (2 * (N + 1)));
    const double error =
        fabs((double)u[N / 2] - (sin(10) - 5 / omega * sin(2 * omega)) / (omega * omega - 25));
    printf("u(1/2, 2) = %.6f, off by %.1e, on %zu slices\n", (double)u[N / 2], error,
           report.slices);
    return error < (double)PINT_DEFAULT_TOLERANCE ? 0 : 1;
}
