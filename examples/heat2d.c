/* Heat on the unit square, through your own matrix-free operator and your own real solve. A Radau
 * step needs a complex solve too, which the library builds from the real one. */
#define PINT_IMPLEMENTATION
#include "pint.h"
#include <stdio.h>

enum {
    SIDE = 11,
    SIZE = SIDE * SIDE
};

/* nu / h^2, with nu = 1/20 and h = 1 / (SIDE + 1). */
static const pint_real weight = (pint_real)((SIDE + 1) * (SIDE + 1)) / 20;

/* The five-point Laplacian, with zero on the boundary. */
static int laplacian(const pint_call *call, const pint_real *u, pint_real *y)
{
    (void)call;
    for (int k = 0; k < SIZE; k++) {
        const pint_real across =
            (k % SIDE > 0 ? u[k - 1] : 0) + (k % SIDE < SIDE - 1 ? u[k + 1] : 0);
        const pint_real along = (k >= SIDE ? u[k - SIDE] : 0) + (k < SIZE - SIDE ? u[k + SIDE] : 0);
        y[k] = weight * (across + along - 4 * u[k]);
    }
    return 0;
}

/* Mode p at point i, normalised, and the eigenvalue of the second difference that goes with it. */
static pint_real mode(int p, int i)
{
    return PINT_MATH(sqrt)((pint_real)2 / (SIDE + 1)) *
           PINT_MATH(sin)(PINT_PI * (pint_real)((p + 1) * (i + 1) % (2 * SIDE + 2)) / (SIDE + 1));
}

static pint_real eigenvalue(int p)
{
    return 2 * weight * (PINT_MATH(cos)(PINT_PI * (pint_real)(p + 1) / (SIDE + 1)) - 1);
}

/* The sine transform along both axes, which is its own inverse. */
static void transform(const pint_real *modes, pint_real *u)
{
    pint_real half[SIZE];
    for (int pass = 0; pass < 2; pass++)
        for (int k = 0; k < SIZE; k++) {
            pint_real sum = 0;
            for (int i = 0; i < SIDE; i++)
                sum += modes[k / SIDE * SIDE + i] * (pass == 0 ? u : half)[k % SIDE * SIDE + i];
            (pass == 0 ? half : u)[k] = sum;
        }
}

/* Once for each shift: the eigenvalues of (a I - b A)^-1, kept in the shift's own storage. */
static int setup(const pint_call *call, const pint_shift *shift)
{
    pint_real *inverse = shift->storage;
    (void)call;
    for (int k = 0; k < SIZE; k++)
        inverse[k] = 1 / (shift->a - shift->b * (eigenvalue(k % SIDE) + eigenvalue(k / SIDE)));
    return 0;
}

static int solve(const pint_call *call, const pint_shift *shift, pint_real *x)
{
    const pint_real *inverse = shift->storage;
    transform(call->user, x);
    for (int k = 0; k < SIZE; k++)
        x[k] *= inverse[k];
    transform(call->user, x);
    return 0;
}

/* The closed form: two modes, each decaying at its own rate. */
static pint_real exact(pint_real t, int k)
{
    const int i = k % SIDE, j = k / SIDE;
    return 6 * PINT_MATH(exp)(2 * eigenvalue(0) * t) * mode(0, i) * mode(0, j) +
           3 * PINT_MATH(exp)((eigenvalue(1) + eigenvalue(2)) * t) * mode(1, i) * mode(2, j);
}

int main(void)
{
    pint_real modes[SIZE], u[SIZE];
    for (int k = 0; k < SIZE; k++) {
        modes[k] = mode(k / SIDE, k % SIDE);
        u[k] = exact(0, k);
    }
    const pint_problem problem = {.size = SIZE,
                                  .u0 = u,
                                  .t_end = 1,
                                  .steps = 128,
                                  .scheme = pint_radau(3),
                                  .linear = {.apply = laplacian,
                                             .setup = setup,
                                             .solve = solve,
                                             .storage_size = sizeof u,
                                             .symmetric = 1},
                                  .user = modes};
    const pint_parareal_options options = {.slices = 8};
    pint_report report;
    if (pint_check(&problem, NULL, &report) != PINT_OK ||
        pint_parareal(&problem, &options, u, &report) != PINT_OK) {
        fprintf(stderr, "%s\n", report.message);
        return 1;
    }
    pint_real error = 0;
    for (int k = 0; k < SIZE; k++)
        error = PINT_MATH(fmax)(error, PINT_MATH(fabs)(u[k] - exact(1, k)));
    printf("error %.1e after %zu iterations on %zu slices, with %zu set-ups for %zu real solves\n",
           (double)error, report.iterations, report.slices, report.counts.setups,
           report.counts.solves);
    return error < 10 * PINT_DEFAULT_TOLERANCE ? 0 : 1;
}
