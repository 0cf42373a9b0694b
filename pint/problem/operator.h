/* A linear operator A, or the Jacobian of a right-hand side, with its shifted solve. Give callbacks
 * here, or take a built-in operator such as pint_tridiagonal. */
#ifndef PINT_PROBLEM_OPERATOR_H_
#define PINT_PROBLEM_OPERATOR_H_
#include "../core/call.h"
PINT_BEGIN_

/* The matrix a M - b A, where M is the mass matrix or the identity. */
typedef struct pint_shift {
    pint_real a, b;
    size_t slot;   /* numbers the set-ups that are kept at one time, over all workers, from 0 */
    void *storage; /* operator.storage bytes that belong to the slot, zeroed at the start */
} pint_shift;

typedef struct pint_operator {
    pint_map_fn apply; /* y = A x */

    /* `setup` (optional) prepares a slot, and `solve` overwrites x with (a M - b A)^-1 x. Each
     * worker sets up each distinct shift once; a Jacobian's again whenever call->state has changed.
     * `release` (optional) runs on every exit, once for each slot that `setup` was given. */
    int (*setup)(const pint_call *call, const pint_shift *shift);
    int (*solve)(const pint_call *call, const pint_shift *shift, pint_real *x);
    void (*release)(const pint_call *call, const pint_shift *shift);
    size_t storage; /* bytes per slot; a Jacobian's slot has that many for each lane */

    void *user; /* default problem.user */

    /* A built-in operator. */
    const struct pint_operator_kind_ *kind_;
    const pint_real *entries_[3];
    void (*fill_)(void);
    int cyclic_;
} pint_operator;

PINT_END_
#endif
