/* A linear operator: A, a mass matrix M, or the Jacobian of a right-hand side. Give callbacks here,
 * or take a built-in operator such as pint_tridiagonal. Give what you have: a missing solve is
 * replaced by a Krylov method. */
#ifndef PINT_PROBLEM_OPERATOR_H_
#define PINT_PROBLEM_OPERATOR_H_
#include "../core/call.h"
#include "../core/complex.h"
PINT_BEGIN_

/* The matrix a M - b A, where M is the mass matrix or the identity. */
typedef struct pint_shift {
    pint_real a, b;                            /* in a real solve: the same for all lanes */
    const pint_complex *complex_a, *complex_b; /* in a complex solve: one for each lane; or null */
    size_t slot;   /* numbers the set-ups that are kept at one time, over all workers, from 0 */
    void *storage; /* the slot's bytes: zeroed at the start, aligned for any type */
} pint_shift;

typedef struct pint_operator {
    pint_map_fn apply; /* y = A x */

    /* `setup` (optional) prepares a slot, and `solve` overwrites x with (a M - b A)^-1 x. Each
     * worker sets up each distinct shift once; a Jacobian's again whenever call->state has changed.
     * The solve of a mass matrix gives M^-1 x, and is told a = 0, b = -1. */
    int (*setup)(const pint_call *call, const pint_shift *shift);
    int (*solve)(const pint_call *call, const pint_shift *shift, pint_real *x);
    size_t storage_size; /* bytes per slot; a Jacobian's slot has that many for each lane */

    /* The same for complex shifts. Without them the real solve serves as a preconditioner. */
    int (*complex_setup)(const pint_call *call, const pint_shift *shift);
    int (*complex_solve)(const pint_call *call, const pint_shift *shift, pint_real *re,
                         pint_real *im);
    size_t complex_storage_size; /* bytes per slot and lane */

    /* Optional. Runs on every exit, once for each slot, real or complex, that was used. */
    void (*release)(const pint_call *call, const pint_shift *shift);

    int approximate; /* `solve` is only a preconditioner, such as a multigrid cycle */
    int symmetric;   /* and a M - b A positive definite for a, b > 0: conjugate gradients will do */
    void *user;      /* default problem.user */

    /* A built-in operator. */
    const struct pint_operator_kind_ *kind_;
    const pint_real *entries_[3];
    const void *description_;
    void (*fill_)(void);
    pint_real coefficient_;
    size_t below_, above_;
    int cyclic_;
} pint_operator;

PINT_END_
#endif
