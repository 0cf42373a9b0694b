/* A problem that the library has never seen, written as a user would: Fisher's equation with a
 * varying diffusion, u' = d(x) u_xx + 20 u (1 - u), with callbacks that take lanes in plain loops.
 */
#define _POSIX_C_SOURCE 200809L
#define PINT_IMPLEMENTATION
#include "table.h"

enum {
    N = 800,
    STEPS = 30000
};

#define T_END 0.6

static double diffusion[N], u0[N], expected[N], result[N];

/* Implicit in the diffusion, explicit in the growth. */
typedef struct factors {
    double dt, inverse[N], beside[N];
} factors;

static const factors *factored(factors *f, double dt)
{
    for (size_t i = 0; f->dt != dt && i < N; i++) {
        const double r = dt * diffusion[i];
        f->inverse[i] = 1 / (1 + r * (2 - (i > 0 ? f->beside[i - 1] : 0)));
        f->beside[i] = r * f->inverse[i];
    }
    f->dt = dt;
    return f;
}

static inline void step_lanes(const factors *f, size_t lanes, double *restrict u)
{
    const double growth = 20 * f->dt;
    double carry[PINT_MAX_LANES] = {0};
    for (size_t i = 0; i < N; i++, u += lanes) {
        const double inverse = f->inverse[i], beside = f->beside[i];
#pragma omp simd
        for (size_t l = 0; l < lanes; l++)
            u[l] = carry[l] = beside * carry[l] + u[l] * (inverse + inverse * growth * (1 - u[l]));
    }
    u -= lanes;
    for (size_t i = N - 1; i-- > 0;) {
        const double beside = f->beside[i];
        u -= lanes;
#pragma omp simd
        for (size_t l = 0; l < lanes; l++)
            u[l] = carry[l] = beside * carry[l] + u[l];
    }
}

/* The usual counts of lanes get loops of a fixed length. */
static int step(const pint_call *call, double *u)
{
    static factors kept[2][2];
    const factors *f = factored(&kept[call->worker][call->level], call->dt);
    if (call->lanes == 1)
        step_lanes(f, 1, u);
    else if (call->lanes == 16)
        step_lanes(f, 16, u);
    else
        step_lanes(f, call->lanes, u);
    return 0;
}

static int rhs(const pint_call *call, const double *restrict u, double *restrict f)
{
    static const double zeros[PINT_MAX_LANES];
    const size_t lanes = call->lanes;
    for (size_t i = 0; i < N; i++, u += lanes, f += lanes) {
        const double *left = i > 0 ? u - lanes : zeros, *right = i + 1 < N ? u + lanes : zeros;
        for (size_t l = 0; l < lanes; l++)
            f[l] = diffusion[i] * ((left[l] - u[l]) + (right[l] - u[l])) + 20 * u[l] * (1 - u[l]);
    }
    return 0;
}

static int jacobian(const pint_call *call, const double *restrict u, double *restrict lower,
                    double *restrict diagonal, double *restrict upper)
{
    const size_t lanes = call->lanes;
    for (size_t i = 0; i < N; i++)
        for (size_t k = i * lanes; k < (i + 1) * lanes; k++) {
            lower[k] = upper[k] = diffusion[i];
            diagonal[k] = 20 - 40 * u[k] - 2 * diffusion[i];
        }
    return 0;
}

static void step_loop(void *trial)
{
    static factors f;
    (void)trial;
    memcpy(expected, u0, sizeof u0);
    for (size_t k = 0; k < STEPS; k++)
        step_lanes(factored(&f, T_END / STEPS), 1, expected);
}

/* Backward Euler by Newton's method, in two passes for each iteration. */
static void newton_loop(void *trial)
{
    static double y[N + 2], w[N], upper[N];
    const double dt = T_END / STEPS;
    (void)trial;
    memcpy(expected, memcpy(y + 1, u0, sizeof u0), sizeof u0);
    for (size_t k = 0; k < STEPS;) {
        double inverse = 0, coupling = 0, carry = 0, largest = 0;
        for (size_t i = 0; i < N; i++) {
            const double r = dt * diffusion[i], u = y[i + 1];
            inverse = 1 / (1 + 2 * r - dt * (20 - 40 * u) - r * coupling * inverse);
            coupling = r;
            upper[i] = r * inverse;
            w[i] = carry = (expected[i] - u + r * (y[i] - 2 * u + y[i + 2]) +
                            20 * dt * u * (1 - u) + r * carry) *
                           inverse;
        }
        carry = 0;
        for (size_t i = N; i-- > 0;) {
            y[i + 1] += carry = w[i] + upper[i] * carry;
            largest = fabs(carry) > largest ? fabs(carry) : largest;
        }
        if (largest <= 1e-7) {
            memcpy(expected, y + 1, sizeof u0);
            k++;
        }
    }
}

static void run_solve(void *problem, pint_options common, pint_report *report)
{
    pint_solve(problem, &common, result, report);
}

static void run_parareal(void *problem, pint_options common, pint_report *report)
{
    pint_parareal(problem, &(pint_parareal_options){.common = common}, result, report);
}

static double error_of(void *trial)
{
    (void)trial;
    return largest_difference(N, result, expected);
}

int main(void)
{
    pint_problem by_step = {
        .size = N, .u0 = u0, .t_end = T_END, .steps = STEPS, .lanes = PINT_MAX_LANES};
    pint_problem by_rhs = by_step;
    for (size_t i = 0; i < N; i++) {
        const double x = (double)(i + 1) / (N + 1);
        diffusion[i] = (0.2 + x) * (N + 1) * (N + 1);
        u0[i] = exp(-100 * (x - 0.4) * (x - 0.4)) * x * (1 - x);
    }
    by_step.step = step;
    by_rhs.rhs = rhs;
    by_rhs.jacobian = pint_tridiagonal_jacobian(jacobian);
    int right = print_row((row){"own rhs and Jacobian in lanes", NULL, &by_rhs, newton_loop,
                                run_solve, error_of, 1e-7});
    right &=
        print_row((row){"own step in lanes", NULL, &by_step, step_loop, run_solve, error_of, 1e-7});
    right &= print_row((row){"the same by pint_parareal", NULL, &by_step, step_loop, run_parareal,
                             error_of, 1e-7});
    return right ? 0 : 1;
}
