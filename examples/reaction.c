/* A stiff reaction system with a dense Jacobian. A slow feed meets a fast dimerisation,
 *
 *     A -> B at rate a,   2 B -> C at rate FAST b^2,
 *
 * so a = exp(-t), the total a + b + 2 c stays 1, and b soon follows its slow manifold. */
#define PINT_IMPLEMENTATION
#include "pint.h"
#include <stdio.h>

enum {
    A,
    B,
    C,
    SPECIES,
    FAST = 50000000
};

static int rates(const pint_call *call, const pint_real *u, pint_real *f)
{
    const pint_real pairing = (pint_real)FAST * u[B] * u[B];
    (void)call;
    f[A] = -u[A];
    f[B] = u[A] - 2 * pairing;
    f[C] = pairing;
    return 0;
}

/* Row by row, zeros included. */
static int jacobian(const pint_call *call, const pint_real *u, pint_real *entries)
{
    const pint_real slope = 2 * (pint_real)FAST * u[B];
    const pint_real J[SPECIES][SPECIES] = {{-1, 0, 0}, {1, -2 * slope, 0}, {0, slope, 0}};
    (void)call;
    for (int k = 0; k < SPECIES * SPECIES; k++)
        entries[k] = J[k / SPECIES][k % SPECIES];
    return 0;
}

int main(void)
{
    pint_real u[SPECIES] = {1, 0, 0};
    const pint_problem problem = {.size = SPECIES,
                                  .u0 = u,
                                  .t_end = 2,
                                  .steps = 1024,
                                  .scheme = pint_radau(2),
                                  .rhs = rates,
                                  .jacobian = pint_dense_jacobian(jacobian)};
    pint_report report;
    if (pint_check(&problem, NULL, &report) != PINT_OK ||
        pint_parareal(&problem, NULL, u, &report) != PINT_OK) {
        fprintf(stderr, "%s\n", report.message);
        return 1;
    }

    /* b' = a - 2 FAST b^2 has b = sqrt(a / (2 FAST)) + 1 / (8 FAST) + O(FAST^-3/2). */
    const pint_real a = PINT_MATH(exp)(-problem.t_end);
    const pint_real b =
        PINT_MATH(sqrt)(a / 2 / (pint_real)FAST) + PINT_REAL(0.125) / (pint_real)FAST;
    const pint_real total = u[A] + u[B] + 2 * u[C];
    const pint_real tolerance = 10 * PINT_DEFAULT_TOLERANCE;
    printf("a = %.6f, b = %.6e, c = %.6f, total %.6f after %zu iterations\n", (double)u[A],
           (double)u[B], (double)u[C], (double)total, report.iterations);
    const int right = PINT_MATH(fabs)(u[A] - a) < tolerance &&
                      PINT_MATH(fabs)(total - 1) < tolerance &&
                      PINT_MATH(fabs)(u[B] / b - 1) < tolerance + PINT_REAL(1e-6);
    return right ? 0 : 1;
}
