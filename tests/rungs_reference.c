/* The schemes of rungs.h by their definitions. The equation is not stiff, so implicit stages come
 * from fixed-point iteration and need no Jacobian. */
#include "elimination.h"
#include "rungs.h"
#include <float.h>

enum {
    N = RUNG_SIZE,
    STAGES = 4
};

static const long double dt = 0.0625L;

typedef struct state {
    long double at[2 * N];
} state;

typedef struct equation {
    const rung_spec *spec;
    rung_matrix A, M_inverse;
} equation;

/* Row STAGES holds the weights. `a` is for A u + g and `of_f` for f. */
typedef struct tableau {
    size_t stages;
    long double a[STAGES + 1][STAGES], of_f[STAGES + 1][STAGES];
} tableau;

static rung_matrix inverse(size_t n, rung_matrix M)
{
    rung_matrix result = {{{0}}};
    for (size_t column = 0; column < n; column++) {
        linear_system s = {.x = {0}};
        for (size_t at = 0; at < n * n; at++)
            s.K[at / n][at % n] = M.at[at / n][at % n];
        s.x[column] = 1;
        eliminate(n, &s);
        for (size_t i = 0; i < n; i++)
            result.at[i][column] = s.x[i];
    }
    return result;
}

/* x += weight y */
static void add(const equation *e, state *x, long double weight, const state *y)
{
    for (size_t i = 0; i < e->spec->order * e->spec->size; i++)
        x->at[i] += weight * y->at[i];
}

/* The part of w' that comes from f, or the rest. */
static state slope(const equation *e, int of_f, long double t, const state *w)
{
    const size_t n = e->spec->size;
    const size_t v = (e->spec->order - 1) * n;
    long double force[N] = {0};
    state k = {{0}};
    for (size_t i = 0; i < n; i++)
        force[i] = of_f ? rung_f(e->spec, i, t, w->at) : rung_g(i, t);
    if (!of_f)
        rung_add_product(n, &e->A, w->at, force);
    for (size_t i = 0; i < v && !of_f; i++)
        k.at[i] = w->at[n + i];
    rung_add_product(n, &e->M_inverse, force, k.at + v);
    return k;
}

static state runge_kutta(const equation *e, const tableau *s, long double t, long double h, state w)
{
    state k[2][STAGES] = {{{{0}}}};
    long double change = 1;
    for (int turn = 0; turn < 200 && change > LDBL_EPSILON; turn++) {
        change = 0;
        for (size_t i = 0; i < s->stages; i++) {
            const state before = k[0][i];
            state y = w;
            long double c = 0;
            for (size_t j = 0; j < s->stages; j++) {
                add(e, &y, h * s->a[i][j], &k[0][j]);
                add(e, &y, h * s->of_f[i][j], &k[1][j]);
                c += s->a[i][j];
            }
            k[0][i] = slope(e, 0, t + c * h, &y);
            k[1][i] = slope(e, 1, t + c * h, &y);
            for (size_t j = 0; j < COUNT(y.at); j++)
                change += h * fabsl(k[0][i].at[j] - before.at[j]) / 8;
        }
    }
    for (size_t j = 0; j < s->stages; j++) {
        add(e, &w, h * s->a[STAGES][j], &k[0][j]);
        add(e, &w, h * s->of_f[STAGES][j], &k[1][j]);
    }
    return w;
}

static tableau tableau_of(rung_scheme scheme)
{
    const long double g2 = 1 - sqrtl(0.5L);
    const long double g3 = 0.5L + sqrtl(3) / 6;
    const long double d = 1 - 1 / (2 * g2);
    const long double r = sqrtl(6);
    const tableau all[] = {
        [WITH_RK4] =
            {4, .a = {{0}, {0.5L}, {0, 0.5L}, {0, 0, 1}, {1 / 6.L, 1 / 3.L, 1 / 3.L, 1 / 6.L}}},
        [WITH_EULER] = {1, .a = {{1}, [STAGES] = {1}}},
        [WITH_THETA] = {2, .a = {{0}, {0.375L, 0.625L}, [STAGES] = {0.375L, 0.625L}}},
        [WITH_SDIRK23] = {2, .a = {{g3}, {1 - 2 * g3, g3}, [STAGES] = {0.5L, 0.5L}}},
        [WITH_IMEX22] = {3, .a = {{0}, {0, g2}, {0, 1 - g2, g2}, [STAGES] = {0, 1 - g2, g2}},
                         .of_f = {{0}, {g2}, {d, 1 - d}, [STAGES] = {d, 1 - d}}},
        [WITH_RADAU3] = {3, .a = {{(88 - 7 * r) / 360, (296 - 169 * r) / 1800, (3 * r - 2) / 225},
                                  {(296 + 169 * r) / 1800, (88 + 7 * r) / 360, (-3 * r - 2) / 225},
                                  {(16 - r) / 36, (16 + r) / 36, 1 / 9.L},
                                  [STAGES] = {(16 - r) / 36, (16 + r) / 36, 1 / 9.L}}}};
    tableau s = all[scheme];
    for (size_t at = 0; at < (STAGES + 1) * STAGES && scheme != WITH_IMEX22; at++)
        s.of_f[at / STAGES][at % STAGES] = s.a[at / STAGES][at % STAGES];
    return s;
}

/* The first step extrapolates from one and two Euler steps. */
static state bdf2(const equation *e, long double t, const state *before, state w)
{
    const tableau euler = tableau_of(WITH_EULER);
    state sum = {{0}};
    if (before != NULL) {
        add(e, &sum, 4 / 3.L, &w);
        add(e, &sum, -1 / 3.L, before);
        return runge_kutta(e, &euler, t + dt / 3, 2 * dt / 3, sum);
    }
    const state whole = runge_kutta(e, &euler, t, dt, w);
    w = runge_kutta(e, &euler, t + dt / 2, dt / 2, runge_kutta(e, &euler, t, dt / 2, w));
    add(e, &sum, 2, &w);
    add(e, &sum, -1, &whole);
    return sum;
}

/* dt^2 M^-1 (A u + g), as the first half of a state. */
static state pull(const equation *e, long double t, const state *w)
{
    const state k = slope(e, 0, t, w);
    state result = {{0}};
    for (size_t i = 0; i < e->spec->size; i++)
        result.at[i] = dt * dt * k.at[e->spec->size + i];
    return result;
}

/* dt^2 M^-1 A u, likewise. */
static state times_z(const equation *e, const state *w)
{
    long double force[N] = {0};
    state result = {{0}};
    rung_add_product(e->spec->size, &e->A, w->at, force);
    rung_add_product(e->spec->size, &e->M_inverse, force, result.at);
    for (size_t i = 0; i < N; i++)
        result.at[i] *= dt * dt;
    return result;
}

/* The right side of numerov.h's formula for u_1 - u_0, or for the second difference. */
static state numerov_right_side(const equation *e, long double t, int first, const state *w)
{
    const size_t n = e->spec->size;
    const state zero = {{0}};
    state sum = {{0}};
    state z_of = {{0}};
    const state g[] = {pull(e, t - dt, &zero), pull(e, t, &zero),
                       pull(e, t + (first ? dt / 2 : dt), &zero)};
    for (size_t i = 0; i < n; i++) {
        const long double bend = g[0].at[i] - 2 * g[1].at[i] + g[2].at[i];
        sum.at[i] =
            first ? dt * w->at[n + i] + g[1].at[i] / 6 + g[2].at[i] / 3 : g[1].at[i] + bend / 12;
        z_of.at[i] = first ? w->at[i] / 2 + dt * w->at[n + i] / 12 : w->at[i] - 10 * bend / 12 / 64;
    }
    z_of = times_z(e, &z_of);
    add(e, &sum, 1, &z_of);
    return sum;
}

static state numerov(const equation *e, long double t, const state *before, state w)
{
    const size_t n = e->spec->size;
    const state right = numerov_right_side(e, t, before == NULL, &w);
    state d = right;
    state next = w;
    for (int turn = 0; turn < 10; turn++) {
        const state once = times_z(e, &d);
        const state twice = times_z(e, &once);
        d = right;
        add(e, &d, 1 / 12.L, &once);
        add(e, &d, -10 / 12.L / 64, &twice);
    }
    for (size_t i = 0; i < n; i++) {
        d.at[i] += before != NULL ? w.at[i] - before->at[i] : 0;
        next.at[i] += d.at[i];
    }
    const state a[] = {pull(e, t - dt, before != NULL ? before : &w), pull(e, t, &w),
                       pull(e, t + dt, &next)};
    for (size_t i = 0; i < n; i++)
        next.at[n + i] = before != NULL
                             ? (d.at[i] + (7 * a[2].at[i] + 6 * a[1].at[i] - a[0].at[i]) / 24) / dt
                             : (2 * d.at[i] + (a[2].at[i] - a[1].at[i]) / 6) / dt - w.at[n + i];
    return next;
}

const pint_real *rung_trajectory(const rung_problem *p)
{
    const rung_spec *spec = &p->spec;
    const size_t length = spec->order * spec->size;
    const equation e = {spec, rung_matrix_of(spec, OF_LINEAR, 0, NULL),
                        inverse(spec->size, rung_matrix_of(spec, OF_MASS, 0, NULL))};
    const tableau s = tableau_of(spec->scheme < WITH_BDF2 ? spec->scheme : WITH_EULER);
    pint_real *states = reals((spec->steps + 1) * length);
    state w = {{0}};
    state before = w;
    for (size_t i = 0; i < length; i++)
        w.at[i] = states[i] = p->u0[i];
    for (size_t step = 0; step < spec->steps; step++) {
        const long double t = p->problem.t_start + (long double)step * dt;
        const state *history = step > 0 ? &before : NULL;
        const state next = spec->scheme == WITH_BDF2      ? bdf2(&e, t, history, w)
                           : spec->scheme == WITH_NUMEROV ? numerov(&e, t, history, w)
                                                          : runge_kutta(&e, &s, t, dt, w);
        before = w;
        w = next;
        for (size_t i = 0; i < length; i++)
            states[(step + 1) * length + i] = (pint_real)w.at[i];
    }
    return states;
}
