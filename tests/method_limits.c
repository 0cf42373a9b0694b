#include "method_limits.h"
#include "fixture_equation.h"
#include <stdlib.h>
#include <string.h>

static size_t fewer(size_t a, size_t b)
{
    return a < b ? a : b;
}

static pint_real time_at(const fixture *f, size_t step)
{
    return f->problem.t_start + (pint_real)step * step_size(&f->problem);
}

/* The stretch of a window with this many steps, from a run that ends at its first guess. */
static pint_real default_stretch(const fixture *f, size_t steps)
{
    pint_paradiag_direct_options options = {.common = {.window = steps, .iterations = PINT_NONE}};
    fixture spare = *f; /* for the record of calls */
    pint_real result[N];
    pint_report report;
    spare.problem.user = &spare;
    spare.fault.at = 0;
    options.common.workspace_size = pint_paradiag_geometric_workspace(&f->problem, &options, NULL);
    options.common.workspace = malloc(options.common.workspace_size);
    CHECK_OK(pint_paradiag_geometric(&spare.problem, &options, result, &report), &report);
    free(options.common.workspace);
    return report.stretch;
}

static void step_geometrically(const fixture *f, size_t first, size_t steps, pint_real stretch,
                               pint_real *u)
{
    const size_t n = f->spec.size;
    const long double mu = 1 + (long double)stretch;
    long double t = time_at(f, first);
    long double sum = 0;
    for (size_t k = 0; k < steps; k++)
        sum = sum * mu + 1;
    long double dt = step_size(&f->problem) * (long double)steps / sum;
    for (size_t k = 0; k < steps; k++, u += n) {
        memcpy(u + n, u, n * sizeof *u);
        take_step(f, (pint_real)t, (pint_real)dt, u + n);
        t += dt;
        dt *= mu;
    }
}

void geometric_limit(const fixture *f, const pint_options *options, method_shape shape,
                     pint_real *states)
{
    const pint_paradiag_direct_options asked = {.common = {.window = options->window}};
    const size_t every = options->output != NULL ? options->output_every : 0;
    size_t length = 0;
    pint_real stretch = 0;
    pint_report plan;
    (void)shape;
    pint_paradiag_geometric_workspace(&f->problem, &asked, &plan);
    memcpy(states, f->problem.u0, f->spec.size * sizeof *states);
    for (size_t first = 0; first < f->problem.steps && CHECK(plan.window > 0); first += length) {
        const size_t room = fewer(plan.window, f->problem.steps - first);
        const size_t steps = every > 0 ? fewer(room, every - first % every) : room;
        stretch = steps == length ? stretch : default_stretch(f, steps);
        length = steps;
        step_geometrically(f, first, steps, stretch, states + first * f->spec.size);
    }
}

/* A row of a matrix with N diagonals on each side, and room for those that pivoting adds. */
typedef struct equation {
    long double band[3 * N + 1], x;
} equation;

static long double *entry(equation *system, size_t i, size_t j)
{
    return &system[i].band[N + j - i];
}

static void swap(long double *x, long double *y)
{
    const long double kept = *x;
    *x = *y;
    *y = kept;
}

static void eliminate_band(size_t count, size_t reach, equation *s)
{
    for (size_t k = 0; k < count; k++) {
        const size_t rows = fewer(count, k + reach + 1);
        const size_t columns = fewer(count, k + 2 * reach + 1);
        size_t pivot = k;
        for (size_t i = k + 1; i < rows; i++)
            pivot = fabsl(*entry(s, i, k)) > fabsl(*entry(s, pivot, k)) ? i : pivot;
        for (size_t j = k; j < columns; j++)
            swap(entry(s, k, j), entry(s, pivot, j));
        swap(&s[k].x, &s[pivot].x);
        for (size_t i = k + 1; i < rows; i++) {
            const long double factor = *entry(s, i, k) / *entry(s, k, k);
            for (size_t j = k + 1; j < columns; j++)
                *entry(s, i, j) -= factor * *entry(s, k, j);
            s[i].x -= factor * s[k].x;
        }
    }
    for (size_t i = count; i-- > 0;) {
        for (size_t j = i + 1; j < fewer(count, i + 2 * reach + 1); j++)
            s[i].x -= *entry(s, i, j) * s[j].x;
        s[i].x /= *entry(s, i, i);
    }
}

/* M (u_(k+1) - u_(k-1)) / 2 = dt F_k, or in the last step M (u_k - u_(k-1)) = dt F_k, linearised.
 * State 0 of u is known. */
static void linearise_level(const fixture *f, pint_real t, size_t k, size_t steps,
                            const pint_real *u, equation *s)
{
    const size_t n = f->spec.size;
    const size_t later = fewer(k + 1, steps);
    const long double dt = step_size(&f->problem);
    pint_real y[N] = {0};
    pint_real force[N] = {0};
    memcpy(y, u + k * n, n * sizeof *u);
    source_at(f, t, force);
    add_rhs(f, 1, y, force);
    const dense J = matrix_at(f, y);
    for (size_t i = 0, row = (k - 1) * n; i < n; i++, row++) {
        const long double weight = mass_at(f, i) / (long double)(later - k + 1);
        s[row] = (equation){.x = dt * force[i] - weight * (u[later * n + i] - u[row])};
        for (size_t j = 0; j < n; j++)
            *entry(s, row, (k - 1) * n + j) = -dt * J.at[i][j];
        *entry(s, row, (later - 1) * n + i) += weight;
        if (k > 1)
            *entry(s, row, row - n) -= weight;
    }
}

/* One more correction follows the first that has half the digits. The later states start at 0. */
static void solve_bvm_window(const fixture *f, size_t first, size_t steps, pint_real *u)
{
    const size_t n = f->spec.size;
    const pint_real settled = PINT_MATH(sqrt)(PINT_EPSILON) * f->spec.scale;
    equation *system = calloc(steps * n, sizeof *system);
    int small = 0;
    if (system == NULL)
        abort();
    for (int turn = 0; turn < 100 && small < 2; turn++) {
        long double change = 0;
        for (size_t k = 1; k <= steps; k++)
            linearise_level(f, time_at(f, first + k), k, steps, u, system);
        eliminate_band(steps * n, n, system);
        for (size_t i = 0; i < steps * n; i++) {
            u[n + i] += (pint_real)system[i].x;
            change = fmaxl(change, fabsl(system[i].x));
        }
        small += change <= settled || (f->traits & IS_CUBIC) == 0;
    }
    CHECK(small == 2);
    free(system);
}

void bvm_limit(const fixture *f, const pint_options *options, method_shape shape, pint_real *states)
{
    const pint_paradiag_direct_options asked = {.common = {.window = options->window}};
    const size_t steps = f->problem.steps;
    pint_report plan;
    (void)shape;
    pint_paradiag_bvm_workspace(&f->problem, &asked, &plan);
    memcpy(states, f->problem.u0, f->spec.size * sizeof *states);
    for (size_t first = 0; first < steps && CHECK(plan.window > 0); first += plan.window)
        solve_bvm_window(f, first, fewer(plan.window, steps - first),
                         states + first * f->spec.size);
}
