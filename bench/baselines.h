/* The serial loops that a careful user would write. Each takes u from its first state to its last,
 * and may use 8 n reals of scratch. */
#ifndef BENCH_BASELINES_H
#define BENCH_BASELINES_H
#include <stddef.h>

#if defined(PINT_FLOAT)
typedef float real;
#else
typedef double real;
#endif

typedef struct baseline_setup {
    size_t n, steps;
    double t_end, nu;
} baseline_setup;

typedef void (*baseline_fn)(const baseline_setup *setup, real *u, real *scratch);

/* Backward Euler, Dirichlet. */
void baseline_heat(const baseline_setup *setup, real *u, real *scratch);
void baseline_burgers(const baseline_setup *setup, real *u, real *scratch);

/* The trapezoidal rule: periodic advection-diffusion, and the wave equation with Dirichlet ends and
 * speed nu, whose u is followed by its velocity. */
void baseline_advection(const baseline_setup *setup, real *u, real *scratch);
void baseline_wave(const baseline_setup *setup, real *u, real *scratch);

/* Leapfrog on the wave equation, from rest. It returns u alone. */
void baseline_leapfrog(const baseline_setup *setup, real *u, real *scratch);

/* Radau IIA on heat from rest, with the source sin(2 pi t^2) times a shape. Fills a state for each
 * whole time. */
void baseline_driven(const baseline_setup *setup, const double *shape, double *states,
                     double *scratch);

/* One step of the heat loop with nu = 1, which factors again when dt changes. Zero it first. */
typedef struct baseline_stepper {
    real dt;
    real factors[3 * 1024];
} baseline_stepper;

void baseline_heat_step(baseline_stepper *stepper, size_t n, real dt, real *u);

#endif
