/* How to compute u = exp(t M^-1 A) u, and what all the ways share. A second-order problem is taken
 * as the system for (u, u'). */
#ifndef PINT_STEPPERS_EXPONENTIAL_FLOW_H_
#define PINT_STEPPERS_EXPONENTIAL_FLOW_H_
#include "../core/call.h"

typedef enum pint_exponential_way {
    /* Dense for up to 64 unknowns; Chebyshev if the spectrum is given, or known to be imaginary;
     * else shift and invert for a first-order problem with a solve, and polynomial Krylov for the
     * rest. */
    PINT_EXPONENTIAL_DEFAULT = 0,
    PINT_POLYNOMIAL_KRYLOV, /* needs only A's action; its cost grows with |t A| */
    PINT_SHIFT_AND_INVERT,  /* needs a solve; its cost does not grow with stiffness */
    PINT_CHEBYSHEV,         /* needs A's action and the spectrum's axis */
    PINT_DENSE_EXPONENTIAL  /* forms the matrix; for up to 2048 unknowns */
} pint_exponential_way;

typedef enum pint_spectral_axis {
    PINT_AXIS_UNKNOWN = 0,
    PINT_NEGATIVE_AXIS,
    PINT_IMAGINARY_AXIS
} pint_spectral_axis;

typedef struct pint_exponentiator {
    pint_exponential_way way;
    pint_spectral_axis axis; /* on which the system's eigenvalues lie */
    pint_real radius;        /* a bound on their size; default: an estimate */
    size_t dimension;        /* of a Krylov space; default 30 */
    size_t max_substeps;     /* in one application; default 10000 */
    pint_update_fn
        own_way; /* your own way: overwrites the state with exp(call->dt M^-1 A) times it */
} pint_exponentiator;

#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_EXPONENTIAL_FLOW_C_)
#define PINT_STEPPERS_EXPONENTIAL_FLOW_C_
#include "../kernels/arnoldi.h"
#include "propagator.h"

/* Errors are relative to the largest entry of the vector that an application starts from. */
typedef struct pint_flow_ {
    pint_exponentiator options; /* with the defaults filled in */
    pint_problem problem;       /* A and M alone */
    pint_propagator_ propagator;
    pint_stepper_ stepper;
    pint_parts_ *parts;
    size_t n;
    pint_real round_off; /* of the last application, where that is more than a few epsilon */
    pint_real substep;   /* that last worked; 0 at first */

    pint_arnoldi_ arnoldi;
    pint_real *hessenberg; /* by columns of dimension + 1 */
    pint_real *small_work;
    pint_real *vectors; /* three states */
    pint_real *coefficients;
    pint_real *generator, *matrices, *dense_work; /* M^-1 A, and two of its exponentials */
    pint_real times[2];                           /* of those */
    size_t older;
} pint_flow_;

PINT_PRIVATE_ pint_fault_ *pint_flow_fault_(const pint_flow_ *self)
{
    return &self->stepper.system.context->worker->fault;
}

/* y = M^-1 A x */
PINT_PRIVATE_ pint_status pint_flow_slope_(pint_flow_ *self, const pint_real *x, pint_real *y)
{
    return pint_slope_(&self->stepper.system, PINT_LINEAR_PART_, x, y);
}

PINT_PRIVATE_ pint_status pint_flow_not_finite_(const pint_flow_ *self)
{
    return PINT_FAIL_(pint_flow_fault_(self), PINT_NOT_FINITE,
                      "the exponential is not finite; check the callbacks of `linear` and `mass`");
}

PINT_PRIVATE_ pint_status pint_too_many_substeps_(const pint_flow_ *self)
{
    return PINT_FAIL_(pint_flow_fault_(self), PINT_ITERATION_LIMIT,
                      "the exponential cannot reach its tolerance in %zu substeps; raise "
                      "max_substeps or the dimension, or for a "
                      "stiff problem give a solve and take PINT_SHIFT_AND_INVERT",
                      self->options.max_substeps);
}

#endif
