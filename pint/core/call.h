/* What every callback is told. A callback returns 0, or a code of its own that ends the run and
 * comes back in the report. */
#ifndef PINT_CORE_CALL_H_
#define PINT_CORE_CALL_H_
#include "config.h"
PINT_BEGIN_

typedef struct pint_call {
    void *user;
    size_t size;   /* the problem's size */
    pint_real t;   /* the time; for a step, the time at its start */
    pint_real dt;  /* the step size */
    size_t step;   /* the index of the problem's step in which this call's step starts */
    size_t level;  /* 0 for the problem's own steps, more for coarser ones */
    size_t worker; /* below options.threads; no two calls at one time have the same */

    /* Arrays hold `lanes` interleaved states: entry i of state l is u[i * lanes + l]. It is 1
     * unless problem.lanes allows more. The fields t and step are those of lane 0. */
    size_t lanes;
    const pint_real *lane_t;
    const size_t *lane_step;

    const pint_real *state; /* in the callbacks of a Jacobian: where it is taken */
} pint_call;

/* Reads or fills the one array that the field's comment names. */
typedef int (*pint_update_fn)(const pint_call *call, pint_real *u);

/* y = f(x). The arrays never overlap. */
typedef int (*pint_map_fn)(const pint_call *call, const pint_real *x, pint_real *y);

PINT_END_
#endif
