#include "correction_limits.h"
#include "fixture_equation.h"
#include <string.h>

/* u += weight M^-1 F(t, at) */
static void add_slope(const fixture *f, pint_real weight, pint_real t, const pint_real *at,
                      pint_real *u)
{
    pint_real force[N] = {0};
    source_at(f, t, force);
    add_rhs(f, 1, at, force);
    for (size_t i = 0; i < f->spec.size; i++)
        u[i] += weight * force[i] / mass_at(f, i);
}

/* Backward Euler is corrected by dt (F(p) - F(p+)) / 2, for the prediction p. The trapezoidal rule
 * has the order already. */
static void correct_once(const fixture *f, size_t restart, pint_real *states)
{
    const size_t n = f->spec.size;
    const pint_real dt = step_size(&f->problem);
    pint_real predicted[N] = {0};
    fixture_trajectory(f, states);
    for (size_t step = 0; f->spec.scheme != TRAPEZOIDAL && step < f->problem.steps; step++) {
        const pint_real t = f->problem.t_start + (pint_real)step * dt;
        pint_real *u = memcpy(states + (step + 1) * n, states + step * n, n * sizeof *u);
        if (step % restart == 0)
            memcpy(predicted, u, n * sizeof *u);
        add_slope(f, dt / 2, t, predicted, u);
        take_step(f, t, dt, predicted);
        add_slope(f, -dt / 2, t + dt, predicted, u);
        take_step(f, t, dt, u);
    }
}

void idc_limit(const fixture *f, const pint_options *options, method_shape shape, pint_real *states)
{
    (void)options;
    (void)shape;
    correct_once(f, 1, states);
}

void pipeline_limit(const fixture *f, const pint_options *options, method_shape shape,
                    pint_real *states)
{
    (void)shape;
    correct_once(f, options->window > 0 ? options->window : SIZE_MAX, states);
}

static void exponentiate(const fixture *f, pint_real dt, long double *u)
{
    const dense A = matrix_at(f, NULL);
    const size_t parts = 1 + (size_t)(8 * f->spec.stiffness * dt);
    for (size_t part = 0; part < parts; part++) {
        long double terms[2][N] = {{0}};
        memcpy(terms[0], u, sizeof terms[0]);
        for (size_t k = 1; k < 24; k++)
            for (size_t i = 0; i < f->spec.size; i++) {
                long double sum = 0;
                for (size_t j = 0; j < f->spec.size; j++)
                    sum += A.at[i][j] * terms[1 - k % 2][j];
                u[i] += terms[k % 2][i] = sum * dt / (long double)(parts * k) / mass_at(f, i);
            }
    }
}

static void carry_slice(const fixture *f, size_t first, size_t last, pint_real *states)
{
    const size_t n = f->spec.size;
    const pint_real dt = step_size(&f->problem);
    long double free_part[N] = {0};
    pint_real forced[N] = {0};
    for (size_t i = 0; i < n; i++)
        free_part[i] = states[first * n + i];
    for (size_t step = first; step < last; step++) {
        const pint_real t = f->problem.t_start + (pint_real)step * dt;
        if ((f->traits & BY_RADAU) != 0)
            take_radau_step(f, 2, t, dt, forced);
        else
            take_step(f, t, dt, forced);
        exponentiate(f, dt, free_part);
        for (size_t i = 0; i < n; i++)
            states[(step + 1) * n + i] = (pint_real)free_part[i] + forced[i];
    }
}

/* The library tells how many slices it takes; the longer ones come first. */
void paraexp_limit(const fixture *f, const pint_options *options, method_shape shape,
                   pint_real *states)
{
    pint_paraexp_options asked = {.common = *options, .slices = shape.slices};
    const size_t steps = f->problem.steps;
    pint_report plan;
    fixture_trajectory(f, states);
    pint_paraexp_workspace(&f->problem, &asked, &plan);
    for (size_t first = 0;
         (f->traits & IS_CUBIC) == 0 && first < steps && CHECK(plan.window > 0);) {
        const size_t length = plan.window < steps - first ? plan.window : steps - first;
        const size_t slices = plan.slices < length ? plan.slices : length;
        for (size_t i = 0; i < slices; i++) {
            const size_t last = first + length / slices + (i < length % slices);
            carry_slice(f, first, last, states);
            first = last;
        }
    }
}

void radau_limit(const fixture *f, const pint_options *options, method_shape shape,
                 pint_real *states)
{
    const size_t n = f->spec.size;
    const pint_real dt = step_size(&f->problem);
    (void)options;
    (void)shape;
    memcpy(states, f->problem.u0, n * sizeof *states);
    for (size_t step = 0; step < f->problem.steps; step++, states += n)
        take_radau_step(f, 3, f->problem.t_start + (pint_real)step * dt, dt,
                        memcpy(states + n, states, n * sizeof *states));
}
