/* A wave on the unit square by ParaDiag, through your own matrix-free operator and your own complex
 * solve. */
#define PINT_IMPLEMENTATION
#include "pint.h"
#include <stdio.h>

enum {
    SIDE = 15,
    SIZE = SIDE * SIDE,
    STEPS = 256
};

/* 1 / h^2, with h = 1 / (SIDE + 1). */
static const pint_real weight = (SIDE + 1) * (SIDE + 1);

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
    const pint_real sine = PINT_MATH(sin)(PINT_PI * (pint_real)(p + 1) / (2 * SIDE + 2));
    return -4 * weight * sine * sine;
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

/* Once for each frequency in time: the eigenvalues of (a I - b A)^-1. The shifted matrix has the
 * size of u, although a state holds u and u'. */
static int setup(const pint_call *call, const pint_shift *shift)
{
    const pint_complex a = shift->complex_a[0], b = shift->complex_b[0];
    pint_complex *inverse = shift->storage;
    (void)call;
    for (int k = 0; k < SIZE; k++) {
        const pint_real lambda = eigenvalue(k % SIDE) + eigenvalue(k / SIDE);
        const pint_real x = a.re - b.re * lambda, y = a.im - b.im * lambda;
        inverse[k] = (pint_complex){x / (x * x + y * y), -y / (x * x + y * y)};
    }
    return 0;
}

static int solve(const pint_call *call, const pint_shift *shift, pint_real *re, pint_real *im)
{
    const pint_complex *inverse = shift->storage;
    transform(call->user, re);
    transform(call->user, im);
    for (int k = 0; k < SIZE; k++) {
        const pint_real x = re[k];
        re[k] = x * inverse[k].re - im[k] * inverse[k].im;
        im[k] = x * inverse[k].im + im[k] * inverse[k].re;
    }
    transform(call->user, re);
    transform(call->user, im);
    return 0;
}

/* A standing wave after n steps of size dt: the trapezoidal rule turns its phase by
 * 2 atan(omega dt / 2) in each. */
static pint_real standing(int p, int q, int k, pint_real n, pint_real dt)
{
    const pint_real omega = PINT_MATH(sqrt)(-eigenvalue(p) - eigenvalue(q));
    return PINT_MATH(cos)(2 * n * PINT_MATH(atan)(omega * dt / 2)) * mode(p, k % SIDE) *
           mode(q, k / SIDE);
}

static pint_real exact(int k, pint_real n)
{
    const pint_real dt = (pint_real)2 / STEPS;
    return 6 * standing(0, 0, k, n, dt) + 2 * standing(1, 3, k, n, dt);
}

int main(void)
{
    pint_real modes[SIZE], state[2 * SIZE] = {0}; /* u, then u' */
    for (int k = 0; k < SIZE; k++) {
        modes[k] = mode(k / SIDE, k % SIDE);
        state[k] = exact(k, 0);
    }
    const pint_problem problem = {.size = SIZE,
                                  .order = 2,
                                  .u0 = state,
                                  .t_end = 2,
                                  .steps = STEPS,
                                  .scheme = pint_trapezoidal(),
                                  .linear = {.apply = laplacian,
                                             .complex_setup = setup,
                                             .complex_solve = solve,
                                             .complex_storage_size = SIZE * sizeof(pint_complex)},
                                  .user = modes};
    pint_report report;
    if (pint_check(&problem, NULL, &report) != PINT_OK ||
        pint_paradiag(&problem, NULL, state, &report) != PINT_OK) {
        fprintf(stderr, "%s\n", report.message);
        return 1;
    }
    pint_real error = 0;
    for (int k = 0; k < SIZE; k++)
        error = PINT_MATH(fmax)(error, PINT_MATH(fabs)(state[k] - exact(k, STEPS)));
    printf(
        "error %.1e after %zu iterations in each of %zu windows, with %zu set-ups for %zu solves\n",
        (double)error, report.iterations, report.windows, report.counts.setups,
        report.counts.solves);
    return error < 10 * PINT_DEFAULT_TOLERANCE ? 0 : 1;
}
