/* Anisotropic diffusion on a square as a CSR matrix, with a banded solver that keeps its factors in
 * the slots. It must pass pint_check, and Parareal and ParaDiag must repeat its serial loop. */
#define PINT_IMPLEMENTATION
#include "pint.h"
#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    SIDE = 20,
    N = SIDE * SIDE,
    STEPS = 96
};
static const double t_end = 0.05, tolerance = 1e-8;

typedef struct sparse {
    int start[N + 1], column[5 * N];
    double value[5 * N];
    int slots_in_use;
} sparse;

/* L D L^T. Entry (i, i - k) of L is lower[i][k]. */
typedef struct factors {
    double lower[N][SIDE + 1], diagonal[N];
    int in_use;
} factors;

static void append(sparse *m, int row, int column, double value)
{
    const int k = m->start[row + 1]++;
    m->column[k] = column;
    m->value[k] = value;
}

/* u_xx + (k(y) u_y)_y with k = 0.02 + 0.1 y, and u = 0 on the boundary. */
static void assemble(sparse *m)
{
    const double h = 1.0 / (SIDE + 1), across = 1 / (h * h);
    for (int i = 0; i < N; i++) {
        const int x = i % SIDE, y = i / SIDE;
        const double south = (0.02 + 0.1 * (y + 0.5) * h) * across;
        const double north = (0.02 + 0.1 * (y + 1.5) * h) * across;
        m->start[i + 1] = m->start[i];
        if (y > 0)
            append(m, i, i - SIDE, south);
        if (x > 0)
            append(m, i, i - 1, across);
        append(m, i, i, -2 * across - south - north);
        if (x < SIDE - 1)
            append(m, i, i + 1, across);
        if (y < SIDE - 1)
            append(m, i, i + SIDE, north);
    }
}

static int band_start(int i)
{
    return i > SIDE ? i - SIDE : 0;
}

/* Factors a I - b A. Returns 1 at a zero pivot. */
static int factor(const sparse *m, double a, double b, factors *f)
{
    for (int i = 0; i < N; i++) {
        double row[SIDE + 1] = {a};
        for (int k = m->start[i]; k < m->start[i + 1] && m->column[k] <= i; k++)
            row[i - m->column[k]] -= b * m->value[k];
        for (int j = band_start(i); j < i; j++) {
            double sum = row[i - j];
            for (int k = band_start(i); k < j; k++)
                sum -= row[i - k] * f->lower[j][j - k];
            row[i - j] = sum;
            f->lower[i][i - j] = sum / f->diagonal[j];
            row[0] -= sum * f->lower[i][i - j];
        }
        if (row[0] == 0)
            return 1;
        f->diagonal[i] = row[0];
    }
    return 0;
}

static void substitute(const factors *f, double *x)
{
    for (int i = 0; i < N; i++) {
        double sum = x[i];
        for (int j = band_start(i); j < i; j++)
            sum -= f->lower[i][i - j] * x[j];
        x[i] = sum;
    }
    for (int i = 0; i < N; i++)
        x[i] /= f->diagonal[i];
    for (int i = N - 1; i > 0; i--) {
        const double known = x[i];
        for (int j = band_start(i); j < i; j++)
            x[j] -= f->lower[i][i - j] * known;
    }
}

static int apply(const pint_call *call, const pint_real *x, pint_real *y)
{
    const sparse *m = call->user;
    for (int i = 0; i < N; i++) {
        double sum = 0;
        for (int k = m->start[i]; k < m->start[i + 1]; k++)
            sum += m->value[k] * x[m->column[k]];
        y[i] = sum;
    }
    return 0;
}

static int setup(const pint_call *call, const pint_shift *shift)
{
    sparse *m = call->user;
    factors *f = shift->storage;
    m->slots_in_use += !f->in_use; /* a slot starts as zero */
    f->in_use = 1;
    return factor(m, shift->a, shift->b, f);
}

static int solve(const pint_call *call, const pint_shift *shift, pint_real *x)
{
    const factors *f = shift->storage;
    (void)call;
    if (!f->in_use)
        return 2;
    substitute(f, x);
    return 0;
}

static void release(const pint_call *call, const pint_shift *shift)
{
    sparse *m = call->user;
    (void)shift;
    m->slots_in_use--;
}

static int own_loop(const sparse *m, double *u)
{
    static factors f;
    if (factor(m, 1, t_end / STEPS, &f) != 0)
        return 1;
    for (int n = 0; n < STEPS; n++)
        substitute(&f, u);
    return 0;
}

static int failed(const char *name, pint_status status, const pint_report *report, const sparse *m)
{
    if (status == PINT_OK && m->slots_in_use == 0)
        return 0;
    printf("%s: %s, %d slots not released. %s\n", name, pint_status_name(status), m->slots_in_use,
           report->message);
    return 1;
}

/* The largest entry of the solution is 1. */
static int differs(const char *name, const double *u, const double *expected)
{
    for (int i = 0; i < N; i++)
        if (!(fabs(u[i] - expected[i]) <= 10 * tolerance)) {
            printf("%s: entry %d is off by %g\n", name, i, u[i] - expected[i]);
            return 1;
        }
    return 0;
}

int main(void)
{
    static sparse m;
    static double u0[N], expected[N], by_parareal[N], by_paradiag[N];
    assemble(&m);
    for (int i = 0; i < N; i++) {
        const int x = i % SIDE, y = i / SIDE;
        u0[i] = x >= 4 && x < 12 && y >= 7 && y < 16;
    }
    memcpy(expected, u0, sizeof u0);
    int wrong = own_loop(&m, expected);

    const pint_operator diffusion = {.apply = apply,
                                     .setup = setup,
                                     .solve = solve,
                                     .release = release,
                                     .storage_size = sizeof(factors),
                                     .symmetric = 1};
    const pint_problem problem = {.size = N,
                                  .u0 = u0,
                                  .t_end = t_end,
                                  .steps = STEPS,
                                  .scheme = pint_backward_euler(),
                                  .linear = diffusion,
                                  .user = &m};
    const pint_parareal_options parareal = {.common = {.tolerance = tolerance}};
    const pint_paradiag_options paradiag = {.common = {.tolerance = tolerance}};

    pint_report report;
    pint_status status = pint_check(&problem, NULL, &report);
    wrong |= failed("pint_check", status, &report, &m);
    status = pint_parareal(&problem, &parareal, by_parareal, &report);
    wrong |= failed("Parareal", status, &report, &m) || differs("Parareal", by_parareal, expected);
    status = pint_paradiag(&problem, &paradiag, by_paradiag, &report);
    wrong |= failed("ParaDiag", status, &report, &m) || differs("ParaDiag", by_paradiag, expected);
    return wrong;
}
