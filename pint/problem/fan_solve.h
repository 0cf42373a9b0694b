/* Private: a fan of solves with any operator. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_FAN_SOLVE_C_)
#define PINT_PROBLEM_FAN_SOLVE_C_
#include "solver.h"

/* Each lane solves with a[l] M - A: every b is 1. */
PINT_PRIVATE_ pint_status pint_solve_fan_(pint_solver_ *solver, pint_shifts_ shifts,
                                          const pint_fan_ *fan)
{
    pint_shifted_ *op = solver->op;
    const size_t n = op->context->problem->size;
    const size_t lanes = op->context->lanes;
    pint_real *const parts[] = {fan->re, fan->im};
    pint_real weights[2][PINT_MAX_LANES];
    if (solver->routes[1] == PINT_DIRECTLY_ && op->kind->fan != NULL) {
        pint_slot_ *slot = NULL;
        PINT_TRY_(pint_find_slot_(op, shifts, 1, &slot));
        if (op->kind->fan(op, slot, fan)) {
            op->context->worker->counts.solves += op->context->live;
            return PINT_OK;
        }
    }
    pint_fill_(n * lanes, 0, fan->re);
    pint_fill_(n * lanes, 0, fan->im);
    for (size_t k = 0; k < fan->vectors; k++) {
        for (size_t l = 0; l < lanes; l++)
            pint_set_(weights[0], weights[1], l, fan->in[k][l]);
        for (size_t part = 0; part < 2; part++)
            pint_add_lanes_(n, lanes, weights[part], fan->r[k], 1, parts[part], parts[part]);
    }
    PINT_TRY_(pint_solve_shifted_(solver, shifts, fan->re, fan->re, fan->im));
    for (size_t k = 0; k < fan->vectors; k++) {
        for (size_t l = 0; l < lanes; l++)
            pint_set_(weights[0], weights[1], l, fan->out[k][l]);
        for (size_t i = 0; i < n; i++)
            fan->y[k][i] = pint_dot_(lanes, weights[0], fan->re + i * lanes) -
                           pint_dot_(lanes, weights[1], fan->im + i * lanes);
    }
    return PINT_OK;
}

#endif
