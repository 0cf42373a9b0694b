/* The Schrodinger equation i psi' = H psi, H = (-d^2/dx^2 + x^2) / 2, as a real system. With
 * psi = p + i q it is p' = H q, q' = -H p, and storing p and q in turn makes the matrix banded.
 *
 * The matrix is skew, so a Gauss scheme conserves the norm to round-off. Nothing is damped, which
 * Parareal would need, so the steps are serial. */
#define PINT_IMPLEMENTATION
#include "pint.h"
#include <stdio.h>

enum {
    POINTS = 255,
    SIZE = 2 * POINTS,
    REACH = 3,
    WIDTH = 2 * REACH + 1
};

static const pint_real h = PINT_REAL(0.0625);

static pint_real position(int i)
{
    return h * (pint_real)(2 * i + 1 - POINTS) / 2;
}

/* The integral of x^power |psi|^2, for power 0 or 1. */
static pint_real moment(const pint_real *psi, int power)
{
    pint_real sum = 0;
    for (int k = 0; k < SIZE; k++)
        sum += h * psi[k] * psi[k] * (power == 1 ? position(k / 2) : 1);
    return sum;
}

int main(void)
{
    static pint_real entries[SIZE * WIDTH], psi[SIZE];
    for (int k = 0; k < SIZE; k++) {
        /* A row of p has H around the next column, a row of q has -H around the one before. */
        const int sign = k % 2 == 0 ? 1 : -1;
        const pint_real x = position(k / 2);
        pint_real *centre = &entries[k * WIDTH + REACH + sign];
        centre[0] = (pint_real)sign * (1 / (h * h) + x * x / 2);
        centre[-2] = centre[2] = (pint_real)-sign / (2 * h * h);
        /* The ground state, moved to x = 1. Its centre then swings as cos t. */
        psi[k] = sign > 0 ? PINT_MATH(exp)(-(x - 1) * (x - 1) / 2) : 0;
    }
    const pint_real norm = moment(psi, 0);
    const pint_problem problem = {.size = SIZE,
                                  .u0 = psi,
                                  .t_end = PINT_PI,
                                  .steps = 100,
                                  .scheme = pint_gauss(2),
                                  .linear = pint_banded(REACH, REACH, entries)};
    pint_report report;
    if (pint_check(&problem, NULL, &report) != PINT_OK ||
        pint_serial(&problem, NULL, psi, &report) != PINT_OK) {
        fprintf(stderr, "%s\n", report.message);
        return 1;
    }
    const pint_real drift = PINT_MATH(fabs)(moment(psi, 0) / norm - 1);
    const pint_real centre = moment(psi, 1) / norm;
    printf("after half a period the centre is at %.5f, and the norm has drifted by %.1e\n",
           (double)centre, (double)drift);
    return drift < 2000 * PINT_EPSILON && PINT_MATH(fabs)(centre + 1) < PINT_REAL(1e-3) ? 0 : 1;
}
