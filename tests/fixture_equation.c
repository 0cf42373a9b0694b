#include "fixture_equation.h"
#include "elimination.h"
#include <string.h>

pint_real damping(const fixture *f, pint_real u)
{
    const volatile pint_real relative = u / f->spec.scale;
    return (f->traits & IS_CUBIC) != 0 ? relative * relative / 2 : 0;
}

dense matrix_at(const fixture *f, const pint_real *u)
{
    const size_t n = f->spec.size;
    const int cyclic = (f->traits & IS_CYCLIC) != 0;
    dense A = {{{0}}};
    for (size_t i = 0; i < n; i++) {
        A.at[i][i] += f->diagonal[i] - (u != NULL ? 3 * damping(f, u[i]) : 0);
        A.at[i][i > 0 ? i - 1 : n - 1] += cyclic || i > 0 ? f->lower[i] : 0;
        A.at[i][i + 1 < n ? i + 1 : 0] += cyclic || i + 1 < n ? f->upper[i] : 0;
    }
    return A;
}

void add_product(dense A, const pint_real *x, pint_real *y)
{
    for (size_t i = 0; i < N; i++)
        for (size_t j = 0; j < N; j++)
            y[i] += A.at[i][j] * x[j];
}

pint_real mass_at(const fixture *f, size_t i)
{
    return (f->traits & WITH_MASS) != 0 ? 1 + (pint_real)i / 4 : 1;
}

void solve_shifted(const fixture *f, pint_complex a, pint_complex b, const dense *A, pint_real *re,
                   pint_real *im)
{
    const size_t n = f->spec.size;
    linear_system s;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            const pint_real m = i == j ? mass_at(f, i) : 0;
            set_complex_entry(&s, n, i, j, a.re * m - b.re * A->at[i][j],
                              a.im * m - b.im * A->at[i][j]);
        }
        s.x[i] = re[i];
        s.x[n + i] = im != NULL ? im[i] : 0;
    }
    eliminate(im != NULL ? 2 * n : n, &s);
    for (size_t i = 0; i < n; i++) {
        re[i] = (pint_real)s.x[i];
        if (im != NULL)
            im[i] = (pint_real)s.x[n + i];
    }
}

void amplitudes_at(pint_real t, pint_real *amplitudes)
{
    amplitudes[0] = PINT_MATH(cos)(3 * t);
    amplitudes[1] = t;
}

void source_at(const fixture *f, pint_real t, pint_real *g)
{
    pint_real amplitudes[2];
    amplitudes_at(t, amplitudes);
    for (size_t i = 0; i < f->spec.size; i++)
        g[i] = amplitudes[0] * f->shapes[i] + amplitudes[1] * f->shapes[f->spec.size + i];
}

void add_rhs(const fixture *f, int with_matrix, const pint_real *u, pint_real *y)
{
    if (with_matrix)
        add_product(matrix_at(f, NULL), u, y);
    for (size_t i = 0; i < f->spec.size; i++)
        y[i] -= damping(f, u[i]) * u[i];
}

static int newton_turns(const fixture *f)
{
    return (f->traits & IS_CUBIC) != 0 ? 100 : 1;
}

/* Newton's next change would be round-off. */
static int is_settled(const fixture *f, long double change)
{
    return change <= PINT_MATH(sqrt)(PINT_EPSILON) / 4 * f->spec.scale;
}

/* M k = F(t, base + h k), by Newton's method. */
static void slope_at(const fixture *f, pint_real t, pint_real h, const pint_real *base,
                     pint_real *k)
{
    const size_t n = f->spec.size;
    pint_real y[N] = {0};
    pint_real d[N] = {0};
    memset(k, 0, n * sizeof *k);
    for (int turn = 0; turn < newton_turns(f); turn++) {
        source_at(f, t, d);
        for (size_t i = 0; i < n; i++) {
            y[i] = base[i] + h * k[i];
            d[i] -= mass_at(f, i) * k[i];
        }
        add_rhs(f, 1, y, d);
        const dense J = matrix_at(f, y);
        solve_shifted(f, (pint_complex){1, 0}, (pint_complex){h, 0}, &J, d, NULL);
        for (size_t i = 0; i < n; i++)
            k[i] += d[i];
        if (is_settled(f, h * distance(n, d, NULL)))
            break;
    }
}

void take_step(const fixture *f, pint_real t, pint_real dt, pint_real *u)
{
    const pint_real half = PINT_REAL(0.5);
    const pint_real g2 = 1 - PINT_MATH(sqrt)(half);
    const pint_real g3 = half + PINT_MATH(sqrt)(3) / 6;
    const struct {
        pint_real a11, a21, a22, b2;
    } tableaux[] = {{1, 0, 0, 0},
                    {0, half, half, half},
                    {g2, 1 - g2, g2, g2},
                    {g3, 1 - 2 * g3, g3, half},
                    {0, 0, 0, 0}},
      *s = &tableaux[f->spec.scheme];
    pint_real k1[N];
    pint_real k2[N] = {0};
    pint_real base[N] = {0};
    slope_at(f, t + s->a11 * dt, s->a11 * dt, u, k1);
    for (size_t i = 0; i < f->spec.size; i++)
        base[i] = u[i] + s->a21 * dt * k1[i];
    if (s->b2 != 0)
        slope_at(f, t + (s->a21 + s->a22) * dt, s->a22 * dt, base, k2);
    for (size_t i = 0; i < f->spec.size; i++)
        u[i] += dt * ((1 - s->b2) * k1[i] + s->b2 * k2[i]);
}

pint_real step_size(const pint_problem *problem)
{
    return (problem->t_end - problem->t_start) / (pint_real)problem->steps;
}

typedef struct tableau {
    size_t stages;
    long double a[3][3];
} tableau;

/* Newton's equations for the slope of stage m, in M k_m = F(t + c_m dt, u + dt sum a_mj k_j). */
static void set_stage_rows(const fixture *f, const tableau *rule, size_t m, pint_real t,
                           pint_real dt, const pint_real *u, const long double *k, linear_system *s)
{
    const size_t n = f->spec.size;
    const long double *a = rule->a[m];
    pint_real y[N] = {0};
    pint_real force[N] = {0};
    memcpy(y, u, n * sizeof *u);
    for (size_t j = 0; j < rule->stages * n; j++)
        y[j % n] += (pint_real)(dt * a[j / n] * k[j]);
    source_at(f, t + dt * (pint_real)(a[0] + a[1] + a[2]), force);
    add_rhs(f, 1, y, force);
    const dense J = matrix_at(f, y);
    for (size_t i = 0; i < n; i++) {
        const size_t row = m * n + i;
        s->x[row] = force[i] - mass_at(f, i) * k[row];
        for (size_t j = 0; j < rule->stages * n; j++)
            s->K[row][j] = (j == row ? mass_at(f, i) : 0) - dt * a[j / n] * J.at[i][j % n];
    }
}

void take_radau_step(const fixture *f, size_t stages, pint_real t, pint_real dt, pint_real *u)
{
    const long double r = sqrtl(6);
    const tableau rules[] = {{2, {{5 / 12.L, -1 / 12.L}, {0.75L, 0.25L}}},
                             {3,
                              {{(88 - 7 * r) / 360, (296 - 169 * r) / 1800, (3 * r - 2) / 225},
                               {(296 + 169 * r) / 1800, (88 + 7 * r) / 360, (-3 * r - 2) / 225},
                               {(16 - r) / 36, (16 + r) / 36, 1 / 9.L}}}};
    const tableau *rule = &rules[stages - 2];
    const size_t n = f->spec.size;
    long double k[MOST_EQUATIONS] = {0};
    for (int turn = 0; turn < newton_turns(f); turn++) {
        linear_system s;
        long double change = 0;
        for (size_t m = 0; m < stages; m++)
            set_stage_rows(f, rule, m, t, dt, u, k, &s);
        eliminate(stages * n, &s);
        for (size_t j = 0; j < stages * n; j++) {
            k[j] += s.x[j];
            change = fmaxl(change, fabsl(s.x[j]));
        }
        if (is_settled(f, dt * change))
            break;
    }
    for (size_t i = 0; i < n; i++) {
        long double slope = 0;
        for (size_t m = 0; m < stages; m++)
            slope += rule->a[stages - 1][m] * k[m * n + i];
        u[i] += (pint_real)(dt * slope);
    }
}

/* u = u + h F(t + h, u) */
static void take_euler_step(const fixture *f, pint_real t, pint_real h, pint_real *u)
{
    pint_real k[N];
    slope_at(f, t + h, h, u, k);
    for (size_t i = 0; i < f->spec.size; i++)
        u[i] += h * k[i];
}

/* Without a state before, it extrapolates from one and two Euler steps. */
static void take_bdf2_step(const fixture *f, pint_real t, pint_real dt, const pint_real *before,
                           pint_real *u)
{
    const size_t n = f->spec.size;
    pint_real whole[N];
    if (before != NULL) {
        for (size_t i = 0; i < n; i++)
            u[i] += (u[i] - before[i]) / 3;
        take_euler_step(f, t + dt / 3, 2 * dt / 3, u);
        return;
    }
    memcpy(whole, u, n * sizeof *u);
    take_euler_step(f, t, dt, whole);
    take_euler_step(f, t, dt / 2, u);
    take_euler_step(f, t + dt / 2, dt / 2, u);
    for (size_t i = 0; i < n; i++)
        u[i] += u[i] - whole[i];
}

void fixture_trajectory(const fixture *f, pint_real *states)
{
    const size_t n = f->spec.size;
    const pint_real dt = step_size(&f->problem);
    memcpy(states, f->problem.u0, n * sizeof *states);
    for (size_t step = 0; step < f->problem.steps; step++, states += n) {
        const pint_real t = f->problem.t_start + (pint_real)step * dt;
        memcpy(states + n, states, n * sizeof *states);
        if ((f->traits & BY_BDF2) != 0)
            take_bdf2_step(f, t, dt, step > 0 ? states - n : NULL, states + n);
        else if ((f->traits & BY_RADAU) != 0)
            take_radau_step(f, 2, t, dt, states + n);
        else
            take_step(f, t, dt, states + n);
    }
}
