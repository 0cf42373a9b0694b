/* The fixtures' equation on one state, for their callbacks. */
#ifndef TESTS_FIXTURE_EQUATION_H
#define TESTS_FIXTURE_EQUATION_H
#include "fixtures.h"

enum {
    N = MOST_UNKNOWNS
};

typedef struct dense {
    pint_real at[N][N];
} dense;

/* c u^2, in a way that no scale overflows. */
pint_real damping(const fixture *f, pint_real u);

/* A, or with a state, the Jacobian there. */
dense matrix_at(const fixture *f, const pint_real *u);

/* Entry i of the diagonal M. */
pint_real mass_at(const fixture *f, size_t i);

/* y += A x, for arrays of N entries that are padded with zeros. */
void add_product(dense A, const pint_real *x, pint_real *y);

/* y += A u - c u^3, or without A. */
void add_rhs(const fixture *f, int with_matrix, const pint_real *u, pint_real *y);

/* x = (a M - b A)^-1 x, which is real if `im` is null. */
void solve_shifted(const fixture *f, pint_complex a, pint_complex b, const dense *A, pint_real *re,
                   pint_real *im);

void amplitudes_at(pint_real t, pint_real *amplitudes);
void source_at(const fixture *f, pint_real t, pint_real *g);

/* By spec.scheme. */
void take_step(const fixture *f, pint_real t, pint_real dt, pint_real *u);

/* Radau IIA with two or three stages, all slopes from one system. */
void take_radau_step(const fixture *f, size_t stages, pint_real t, pint_real dt, pint_real *u);
pint_real step_size(const pint_problem *problem);

#endif
