/* Private: an operator at work for one worker. It keeps a slot for each shift in use, so that each
 * is set up once, and leaves the arithmetic to the operator's kind. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_SHIFTED_C_)
#define PINT_PROBLEM_SHIFTED_C_
#include "context.h"

typedef struct pint_slot_ {
    pint_shift shift;
    int ready;   /* set up for its shift and the current Jacobian */
    int touched; /* owes a release */
} pint_slot_;

typedef struct pint_shifted_ {
    const pint_operator *op;
    const struct pint_operator_kind_ *kind;
    const pint_context_ *context;
    const char *name; /* the field of the problem */
    int is_jacobian;
    int applies; /* the owner will ask for products as well as solves */
    size_t slot_count, next_slot;
    pint_slot_ *slots;
    pint_real *values; /* what the kind keeps of a Jacobian */
} pint_shifted_;

typedef struct pint_operator_kind_ {
    int in_lanes; /* its solve takes any number of lanes */
    /* Reads no array; null if there is nothing to check. */
    pint_status (*check)(const pint_shifted_ *self, pint_fault_ *fault);
    /* Reads the arrays of a fixed operator; null if it has none. */
    pint_status (*check_values)(const pint_operator *op, size_t n, const char *name,
                                pint_fault_ *fault);
    /* Whether a fixed operator is known to have only real eigenvalues <= 0 and a well-conditioned
     * eigenbasis. If so, `radius` bounds their size. May be null. */
    int (*is_diffusive)(const pint_operator *op, size_t n, pint_real *radius);
    /* Carves what the slots share and returns the bytes that each needs. */
    size_t (*carve)(pint_shifted_ *self, pint_arena_ *arena);
    pint_status (*linearise)(pint_shifted_ *self, const pint_real *u);
    pint_status (*apply)(pint_shifted_ *self, const pint_real *x, pint_real *y);
    pint_status (*setup)(pint_shifted_ *self, pint_slot_ *slot);
    pint_status (*solve)(pint_shifted_ *self, pint_slot_ *slot, const pint_real *r, pint_real *x);
} pint_operator_kind_;

/* How many matrices a slot stands for. */
PINT_PRIVATE_ size_t pint_matrix_lanes_(const pint_shifted_ *self)
{
    return self->is_jacobian ? self->context->lanes : 1;
}

PINT_PRIVATE_ void pint_shifted_carve_(pint_shifted_ *self, pint_arena_ *arena)
{
    self->slots = PINT_CARVE_(arena, pint_slot_, self->slot_count);
    const size_t bytes = self->kind->carve(self, arena);
    for (size_t i = 0; i < self->slot_count; i++) {
        void *storage = self->op->kind_ != NULL ? pint_carve_(arena, bytes, 1)
                                                : pint_carve_zeroed_(arena, bytes, 1);
        if (self->slots != NULL) {
            self->slots[i].shift.storage = bytes > 0 ? storage : NULL;
            self->slots[i].shift.slot = arena->slots++;
        }
    }
}

/* Moves a Jacobian to the state u, at the context's time. */
PINT_PRIVATE_ pint_status pint_linearise_(pint_shifted_ *self, const pint_real *u)
{
    for (size_t i = 0; i < self->slot_count; i++)
        self->slots[i].ready = 0;
    return self->kind->linearise(self, u);
}

/* Words the status of a built-in factorisation. */
PINT_PRIVATE_ pint_status pint_factored_(const pint_shifted_ *self, const pint_slot_ *slot,
                                         pint_status status)
{
    pint_fault_ *fault = &self->context->worker->fault;
    if (status == PINT_OK)
        return PINT_OK;
    return PINT_FAIL_(fault, status, "a M - b A is %s for A = problem.%s, a = %s, b = %s, t = %s%s",
                      pint_status_name(status), self->name, pint_show_(fault, slot->shift.a),
                      pint_show_(fault, slot->shift.b), pint_show_(fault, self->context->t[0]),
                      status == PINT_SINGULAR ? "; change the step size" : "");
}

/* x = (a M - b A)^-1 r; x may be r. A new shift takes the slot that was set up longest ago. */
PINT_PRIVATE_ pint_status pint_shifted_solve_(pint_shifted_ *self, pint_real a, pint_real b,
                                              const pint_real *r, pint_real *x)
{
    const pint_context_ *context = self->context;
    pint_slot_ *slot = NULL;
    for (size_t i = 0; i < self->slot_count && slot == NULL; i++)
        if (self->slots[i].ready && self->slots[i].shift.a == a && self->slots[i].shift.b == b)
            slot = &self->slots[i];
    if (slot == NULL) {
        slot = &self->slots[self->next_slot];
        self->next_slot = self->next_slot + 1 < self->slot_count ? self->next_slot + 1 : 0;
        slot->shift.a = a;
        slot->shift.b = b;
        slot->ready = 0;
        slot->touched = 1;
        context->worker->counts.setups += self->is_jacobian ? context->live : 1;
        PINT_TRY_(self->kind->setup(self, slot));
        slot->ready = 1;
    }
    context->worker->counts.solves += context->live;
    return self->kind->solve(self, slot, r, x);
}

#endif
