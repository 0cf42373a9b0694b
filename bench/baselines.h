/* The serial loops that a careful user would write. Each takes u from its first state to its last,
 * and may use 8 n reals of scratch. */
#ifndef BENCH_BASELINES_H
#define BENCH_BASELINES_H
#include <stddef.h>

typedef struct baseline_setup {
    size_t n, steps;
    double t_end, nu;
} baseline_setup;

typedef void (*baseline_fn)(const baseline_setup *setup, double *u, double *scratch);

/* Backward Euler, Dirichlet. */
void baseline_heat(const baseline_setup *setup, double *u, double *scratch);
void baseline_burgers(const baseline_setup *setup, double *u, double *scratch);

/* The trapezoidal rule: periodic advection-diffusion, and the wave equation with Dirichlet ends and
 * speed nu, whose u is followed by its velocity. */
void baseline_advection(const baseline_setup *setup, double *u, double *scratch);
void baseline_wave(const baseline_setup *setup, double *u, double *scratch);

/* One step of the heat loop with nu = 1, which factors again when dt changes. Zero it first. */
typedef struct baseline_stepper {
    double dt;
    double factors[3 * 1024];
} baseline_stepper;

void baseline_heat_step(baseline_stepper *stepper, size_t n, double dt, double *u);

#endif
