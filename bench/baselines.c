/* A linear system is factored once, with reciprocal pivots, and its solve has one fused
 * multiply-add on the dependency chain per point and direction. */
#include "baselines.h"
#include <stdlib.h>
#include <string.h>
#include <tgmath.h>

/* Without the instruction, fma would be a slow call. */
#if defined(FP_FAST_FMA)
#define FUSED(a, b, c) fma(a, b, c)
#else
#define FUSED(a, b, c) ((a) * (b) + (c))
#endif

/* Newton's method converges quadratically, so a smaller correction leaves round-off. */
#define SETTLED (sizeof(real) == sizeof(float) ? (real)1e-3 : (real)1e-7)

/* The factors of the matrix with rows (lower, diagonal, upper). */
typedef struct factors {
    size_t n;
    real *lower, *inverse, *upper;
} factors;

static factors factor(size_t n, real lower, real diagonal, real upper, real *scratch)
{
    const factors f = {n, scratch, scratch + n, scratch + 2 * n};
    for (size_t i = 0; i < n; i++) {
        f.inverse[i] = 1 / (diagonal - (i > 0 ? lower * f.upper[i - 1] : 0));
        f.lower[i] = lower * f.inverse[i];
        f.upper[i] = upper * f.inverse[i];
    }
    return f;
}

static inline void solve(factors f, const real *r, real *x)
{
    real carry = 0;
    for (size_t i = 0; i < f.n; i++)
        x[i] = carry = FUSED(-f.lower[i], carry, f.inverse[i] * r[i]);
    for (size_t i = f.n - 1; i-- > 0;)
        x[i] = carry = FUSED(-f.upper[i], carry, x[i]);
}

void baseline_heat(const baseline_setup *setup, real *u, real *scratch)
{
    const real cells = (real)setup->n + 1;
    const real r = setup->nu * cells * cells * setup->t_end / (real)setup->steps;
    const factors f = factor(setup->n, -r, 1 + 2 * r, -r, scratch);
    for (size_t step = 0; step < setup->steps; step++)
        solve(f, u, u);
}

void baseline_heat_step(baseline_stepper *stepper, size_t n, real dt, real *u)
{
    const real r = ((real)n + 1) * ((real)n + 1) * dt;
    const factors f = {n, stepper->factors, stepper->factors + n, stepper->factors + 2 * n};
    if (stepper->dt != dt)
        factor(n, -r, 1 + 2 * r, -r, stepper->factors);
    stepper->dt = dt;
    solve(f, u, u);
}

/* The last unknown is eliminated: y = z + y_last q, where T z is the right side and T q the border.
 * The border's solution q is flushed to zero before it turns subnormal. u+ = 2 y - u. */
void baseline_advection(const baseline_setup *setup, real *u, real *scratch)
{
    const size_t m = setup->n - 1;
    const real cells = (real)setup->n;
    const real h = setup->t_end / (real)setup->steps / 2;
    const real lower = -h * (setup->nu * cells * cells + cells / 2);
    const real upper = -h * (setup->nu * cells * cells - cells / 2);
    const real diagonal = 1 - lower - upper;
    const factors f = factor(m, lower, diagonal, upper, scratch);
    real *restrict q = memset(scratch + 3 * m, 0, m * sizeof *q);
    real *restrict z = q + m;
    q[0] = -lower;
    q[m - 1] = -upper;
    solve(f, q, q);
    for (size_t i = 0; i < m; i++)
        q[i] = fabs(q[i]) < (sizeof(real) == sizeof(float) ? (real)1e-15 : (real)1e-100) ? 0 : q[i];
    const real inverse = 1 / (diagonal + upper * q[0] + lower * q[m - 1]);
    for (size_t step = 0; step < setup->steps; step++) {
        solve(f, u, z);
        const real last = (u[m] - upper * z[0] - lower * z[m - 1]) * inverse;
        for (size_t i = 0; i < m; i++)
            u[i] = 2 * (z[i] + last * q[i]) - u[i];
        u[m] = 2 * last - u[m];
    }
}

/* (I - h^2 A) y = v + h A u, u+ = u + dt y and v+ = 2 y - v, all within the two passes of the
 * solve. */
void baseline_wave(const baseline_setup *setup, real *u, real *scratch)
{
    const size_t n = setup->n;
    const real dt = setup->t_end / (real)setup->steps;
    const real c = dt / 2 * pow(setup->nu * ((real)n + 1), 2);
    const factors f = factor(n, -c * dt / 2, 1 + c * dt, -c * dt / 2, scratch);
    real *restrict v = u + n;
    real *restrict y = scratch + 3 * n;
    real *restrict padded = y + n;
    padded[0] = padded[n + 1] = 0;
    memcpy(padded + 1, u, n * sizeof *u);
    for (size_t step = 0; step < setup->steps; step++) {
        real carry = 0;
        for (size_t i = 0; i < n; i++) {
            const real r = v[i] + c * (padded[i] - 2 * padded[i + 1] + padded[i + 2]);
            y[i] = carry = FUSED(-f.lower[i], carry, f.inverse[i] * r);
        }
        carry = 0;
        for (size_t i = n; i-- > 0;) {
            carry = FUSED(-f.upper[i], carry, y[i]);
            padded[i + 1] += dt * carry;
            v[i] = 2 * carry - v[i];
        }
    }
    memcpy(u, padded + 1, n * sizeof *u);
}

/* One Newton iteration in two passes: residual, Jacobian and elimination; then substitution and
 * update. y has a zero before and after it. Returns the largest correction. */
static real newton_thomas(size_t n, real r, real c, const real *restrict old, real *restrict y,
                          real *restrict w, real *restrict upper)
{
    real inverse = 0;
    real coupling = 0;
    real carry = 0;
    real largest = 0;
    for (size_t i = 0; i < n; i++) {
        const real left = y[i];
        const real right = y[i + 2];
        const real residual = old[i] - y[i + 1] + r * (left - 2 * y[i + 1] + right) -
                              c * (right - left) * (right + left);
        const real lower = -r - 2 * c * left;
        inverse = 1 / FUSED(-lower * coupling, inverse, 1 + 2 * r);
        coupling = -r + 2 * c * right;
        upper[i] = coupling * inverse;
        w[i] = carry = FUSED(-lower, carry, residual) * inverse;
    }
    carry = 0;
    for (size_t i = n; i-- > 0;) {
        carry = FUSED(-upper[i], carry, w[i]);
        y[i + 1] += carry;
        largest = fabs(carry) > largest ? fabs(carry) : largest;
    }
    return largest;
}

void baseline_burgers(const baseline_setup *setup, real *u, real *scratch)
{
    const size_t n = setup->n;
    const real cells = (real)n + 1;
    const real dt = setup->t_end / (real)setup->steps;
    real *y = scratch;
    y[0] = y[n + 1] = 0;
    memcpy(y + 1, u, n * sizeof *u);
    for (size_t step = 0; step < setup->steps; step++) {
        while (newton_thomas(n, setup->nu * cells * cells * dt, dt * cells / 4, u, y, y + n + 2,
                             y + 2 * n + 2) > SETTLED)
            ;
        memcpy(u, y + 1, n * sizeof *u);
    }
}

static void leap(size_t n, real c2, const real *restrict now, real *restrict other)
{
    for (size_t i = 1; i <= n; i++)
        other[i] = (2 - 2 * c2) * now[i] + c2 * (now[i - 1] + now[i + 1]) - other[i];
}

/* From rest, u(-dt) = u(dt). Like the library, it allocates its levels within its time. */
void baseline_leapfrog(const baseline_setup *setup, real *u, real *scratch)
{
    const size_t n = setup->n;
    const real c2 = (real)pow(setup->t_end / (double)setup->steps * ((double)n + 1), 2.0);
    real *block = calloc(2 * (n + 2) + 200, sizeof *block);
    (void)scratch;
    if (block == NULL)
        abort();
    real *now = block;
    real *other = block + n + 202;
    memcpy(now + 1, u, n * sizeof *u);
    for (size_t i = 1; i <= n; i++)
        other[i] = now[i] + c2 / 2 * (now[i - 1] - 2 * now[i] + now[i + 1]);
    for (size_t step = 0; step < setup->steps; step++) {
        real *next = other;
        leap(n, c2, now, next);
        other = now;
        now = next;
    }
    memcpy(u, now + 1, n * sizeof *u);
    free(block);
}
