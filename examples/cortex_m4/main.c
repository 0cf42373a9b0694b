/* Heat in a rod on a microcontroller: single precision, no heap and no stdio. It runs Parareal
 * around its own step and then, unless PINT_STEPS_ONLY is defined, ParaDiag on the matrix. It
 * checks each against the closed form. See docs/embedded.md. */
#define PINT_FLOAT
#define PINT_NO_MALLOC
#define PINT_STATIC
#define PINT_IMPLEMENTATION
#include "pint/methods/paradiag.h"
#include "pint/methods/parareal.h"
#include "pint/problem/tridiagonal_operator.h"

enum {
    N = 31,
    STEPS = 256
};

#if defined(PINT_STEPS_ONLY)
static char workspace[8 * 1024];
#else
static char workspace[48 * 1024];
#endif
static float u0[N], u[N];
static pint_report report;

/* Backward Euler. */
static int step(const pint_call *call, float *x)
{
    static float upper[N];
    const float r = call->dt * (N + 1) * (N + 1);
    for (int i = 0; i < N; i++) {
        upper[i] = r / (1 + r * (2 - (i > 0 ? upper[i - 1] : 0)));
        x[i] = (x[i] / r + (i > 0 ? x[i - 1] : 0)) * upper[i];
    }
    for (int i = N - 1; i-- > 0;)
        x[i] += upper[i] * x[i + 1];
    return 0;
}

static pint_problem rod = {.size = N, .u0 = u0, .t_end = 0.125F, .steps = STEPS, .step = step};

static int is_right(void)
{
    /* 1 / (1 + dt lambda)^256 for the lowest mode, with lambda = (64 sin(pi / 64))^2. */
    const float decay = 0.2923652F;
    int right = report.status == PINT_OK && report.tolerance_met;
    for (int i = 0; i < N; i++)
        right &= fabsf(u[i] - decay * u0[i]) < 10 * PINT_DEFAULT_TOLERANCE;
    return right;
}

int main(void)
{
    /* sin((i + 1) pi / 32), by its recurrence. */
    for (int i = 0; i < N; i++)
        u0[i] = i == 0 ? 0.09801714F : 1.99036945F * u0[i - 1] - (i > 1 ? u0[i - 2] : 0);

    static const pint_parareal_options sliced = {
        .common = {.workspace = workspace, .workspace_size = sizeof workspace}, .slices = 8};
    pint_parareal(&rod, &sliced, u, &report);
    if (!is_right())
        return 1;
#if !defined(PINT_STEPS_ONLY)
    static float beside[N], diagonal[N];
    for (int i = 0; i < N; i++) {
        beside[i] = (N + 1) * (N + 1);
        diagonal[i] = -2 * beside[i];
    }
    rod.linear = pint_tridiagonal(beside, diagonal, beside);
    rod.step = NULL;
    static const pint_paradiag_options diagonalised = {
        .common = {
            .window = 8, .lanes = 1, .workspace = workspace, .workspace_size = sizeof workspace}};
    pint_paradiag(&rod, &diagonalised, u, &report);
#endif
    return is_right() ? 0 : 2;
}
