/* A linear system is factored once, with reciprocal pivots, and its solve has one fused
 * multiply-add on the dependency chain per point and direction. */
#include "baselines.h"
#include <math.h>
#include <string.h>

/* The factors of the matrix with rows (lower, diagonal, upper). */
typedef struct factors {
    size_t n;
    double *lower, *inverse, *upper;
} factors;

static factors factor(size_t n, double lower, double diagonal, double upper, double *scratch)
{
    const factors f = {n, scratch, scratch + n, scratch + 2 * n};
    for (size_t i = 0; i < n; i++) {
        f.inverse[i] = 1 / (diagonal - (i > 0 ? lower * f.upper[i - 1] : 0));
        f.lower[i] = lower * f.inverse[i];
        f.upper[i] = upper * f.inverse[i];
    }
    return f;
}

static inline void solve(factors f, const double *r, double *x)
{
    double carry = 0;
    for (size_t i = 0; i < f.n; i++)
        x[i] = carry = fma(-f.lower[i], carry, f.inverse[i] * r[i]);
    for (size_t i = f.n - 1; i-- > 0;)
        x[i] = carry = fma(-f.upper[i], carry, x[i]);
}

void baseline_heat(const baseline_setup *setup, double *u, double *scratch)
{
    const double cells = (double)setup->n + 1;
    const double r = setup->nu * cells * cells * setup->t_end / (double)setup->steps;
    const factors f = factor(setup->n, -r, 1 + 2 * r, -r, scratch);
    for (size_t step = 0; step < setup->steps; step++)
        solve(f, u, u);
}

void baseline_heat_step(baseline_stepper *stepper, size_t n, double dt, double *u)
{
    const double r = ((double)n + 1) * ((double)n + 1) * dt;
    const factors f = {n, stepper->factors, stepper->factors + n, stepper->factors + 2 * n};
    if (stepper->dt != dt)
        factor(n, -r, 1 + 2 * r, -r, stepper->factors);
    stepper->dt = dt;
    solve(f, u, u);
}

/* The last unknown is eliminated: y = z + y_last q, where T z is the right side and T q the border.
 * The border's solution q is flushed to zero before it turns subnormal. u+ = 2 y - u. */
void baseline_advection(const baseline_setup *setup, double *u, double *scratch)
{
    const size_t m = setup->n - 1;
    const double cells = (double)setup->n;
    const double h = setup->t_end / (double)setup->steps / 2;
    const double lower = -h * (setup->nu * cells * cells + cells / 2);
    const double upper = -h * (setup->nu * cells * cells - cells / 2);
    const double diagonal = 1 - lower - upper;
    const factors f = factor(m, lower, diagonal, upper, scratch);
    double *restrict q = memset(scratch + 3 * m, 0, m * sizeof *q);
    double *restrict z = q + m;
    q[0] = -lower;
    q[m - 1] = -upper;
    solve(f, q, q);
    for (size_t i = 0; i < m; i++)
        q[i] = fabs(q[i]) < 1e-100 ? 0 : q[i];
    const double inverse = 1 / (diagonal + upper * q[0] + lower * q[m - 1]);
    for (size_t step = 0; step < setup->steps; step++) {
        solve(f, u, z);
        const double last = (u[m] - upper * z[0] - lower * z[m - 1]) * inverse;
        for (size_t i = 0; i < m; i++)
            u[i] = 2 * (z[i] + last * q[i]) - u[i];
        u[m] = 2 * last - u[m];
    }
}

/* (I - h^2 A) y = v + h A u, u+ = u + dt y and v+ = 2 y - v, all within the two passes of the
 * solve. */
void baseline_wave(const baseline_setup *setup, double *u, double *scratch)
{
    const size_t n = setup->n;
    const double dt = setup->t_end / (double)setup->steps;
    const double c = dt / 2 * pow(setup->nu * ((double)n + 1), 2);
    const factors f = factor(n, -c * dt / 2, 1 + c * dt, -c * dt / 2, scratch);
    double *restrict v = u + n;
    double *restrict y = scratch + 3 * n;
    double *restrict padded = y + n;
    padded[0] = padded[n + 1] = 0;
    memcpy(padded + 1, u, n * sizeof *u);
    for (size_t step = 0; step < setup->steps; step++) {
        double carry = 0;
        for (size_t i = 0; i < n; i++) {
            const double r = v[i] + c * (padded[i] - 2 * padded[i + 1] + padded[i + 2]);
            y[i] = carry = fma(-f.lower[i], carry, f.inverse[i] * r);
        }
        carry = 0;
        for (size_t i = n; i-- > 0;) {
            carry = fma(-f.upper[i], carry, y[i]);
            padded[i + 1] += dt * carry;
            v[i] = 2 * carry - v[i];
        }
    }
    memcpy(u, padded + 1, n * sizeof *u);
}

/* One Newton iteration in two passes: residual, Jacobian and elimination; then substitution and
 * update. y has a zero before and after it. Returns the largest correction. */
static double newton_thomas(size_t n, double r, double c, const double *restrict old,
                            double *restrict y, double *restrict w, double *restrict upper)
{
    double inverse = 0;
    double coupling = 0;
    double carry = 0;
    double largest = 0;
    for (size_t i = 0; i < n; i++) {
        const double left = y[i];
        const double right = y[i + 2];
        const double residual = old[i] - y[i + 1] + r * (left - 2 * y[i + 1] + right) -
                                c * (right - left) * (right + left);
        const double lower = -r - 2 * c * left;
        inverse = 1 / fma(-lower * coupling, inverse, 1 + 2 * r);
        coupling = -r + 2 * c * right;
        upper[i] = coupling * inverse;
        w[i] = carry = fma(-lower, carry, residual) * inverse;
    }
    carry = 0;
    for (size_t i = n; i-- > 0;) {
        carry = fma(-upper[i], carry, w[i]);
        y[i + 1] += carry;
        largest = fabs(carry) > largest ? fabs(carry) : largest;
    }
    return largest;
}

/* Newton's method converges quadratically, so a correction below 1e-7 leaves round-off. */
void baseline_burgers(const baseline_setup *setup, double *u, double *scratch)
{
    const size_t n = setup->n;
    const double cells = (double)n + 1;
    const double dt = setup->t_end / (double)setup->steps;
    double *y = scratch;
    y[0] = y[n + 1] = 0;
    memcpy(y + 1, u, n * sizeof *u);
    for (size_t step = 0; step < setup->steps; step++) {
        while (newton_thomas(n, setup->nu * cells * cells * dt, dt * cells / 4, u, y, y + n + 2,
                             y + 2 * n + 2) > 1e-7)
            ;
        memcpy(u, y + 1, n * sizeof *u);
    }
}
