/* Linear finite elements on a graded mesh, M u' = -K u + g, for
 *
 *     u_t = u_xx + (pi^2 cos t - sin t) sin(pi x),   u = 0 at x = 0 and 1,
 *
 * whose solution is cos t sin(pi x). Halving the elements must quarter the error. */
#define PINT_IMPLEMENTATION
#include "pint.h"
#include <stdio.h>

enum {
    MOST_NODES = 15
};

typedef struct matrix {
    pint_real lower[MOST_NODES], diagonal[MOST_NODES], upper[MOST_NODES];
} matrix;

/* Node i of 0..n+1. The elements grow to the right. */
static pint_real node(size_t n, size_t i)
{
    const pint_real s = (pint_real)i / (pint_real)(n + 1);
    return s * (1 + s) / 2;
}

static int amplitude(const pint_call *call, pint_real *a)
{
    a[0] = PINT_PI * PINT_PI * PINT_MATH(cos)(call->t) - PINT_MATH(sin)(call->t);
    return 0;
}

/* The largest error at t = 1 with n inner nodes, or -1 after a failure. */
static pint_real error_with(size_t n)
{
    matrix M, A;
    pint_real u[MOST_NODES], load[MOST_NODES];
    for (size_t i = 0; i < n; i++) {
        const pint_real x = node(n, i + 1);
        const pint_real left = x - node(n, i), right = node(n, i + 2) - x;
        M.lower[i] = left / 6;
        M.diagonal[i] = (left + right) / 3;
        M.upper[i] = right / 6;
        A.lower[i] = 1 / left;
        A.diagonal[i] = -1 / left - 1 / right;
        A.upper[i] = 1 / right;
        u[i] = PINT_MATH(sin)(PINT_PI * x);
        /* sin(pi x) against the hat function, by the midpoint rule on each element. */
        load[i] = left / 2 * PINT_MATH(sin)(PINT_PI * (x - left / 2)) +
                  right / 2 * PINT_MATH(sin)(PINT_PI * (x + right / 2));
    }
    const pint_problem problem = {.size = n,
                                  .u0 = u,
                                  .t_end = 1,
                                  .steps = 1024,
                                  .scheme = pint_sdirk22(),
                                  .mass = pint_tridiagonal(M.lower, M.diagonal, M.upper),
                                  .linear = pint_tridiagonal(A.lower, A.diagonal, A.upper),
                                  .source = {.terms = 1, .shapes = load, .amplitudes = amplitude}};
    pint_report report;
    if (pint_check(&problem, NULL, &report) != PINT_OK ||
        pint_parareal(&problem, NULL, u, &report) != PINT_OK) {
        fprintf(stderr, "%s\n", report.message);
        return -1;
    }
    pint_real error = 0;
    for (size_t i = 0; i < n; i++) {
        const pint_real exact = PINT_MATH(cos)(1) * PINT_MATH(sin)(PINT_PI * node(n, i + 1));
        error = PINT_MATH(fmax)(error, PINT_MATH(fabs)(u[i] - exact));
    }
    printf("%2zu elements: error %.2e after %zu iterations\n", n + 1, (double)error,
           report.iterations);
    return error;
}

int main(void)
{
    const pint_real coarse = error_with(7);
    const pint_real fine = error_with(15);
    return fine > 0 && fine < PINT_REAL(0.002) && coarse > 3 * fine && coarse < 5 * fine ? 0 : 1;
}
