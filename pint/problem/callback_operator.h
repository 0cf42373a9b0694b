/* Private: the kind of operator that the user's callbacks make. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_CALLBACK_OPERATOR_C_)
#define PINT_PROBLEM_CALLBACK_OPERATOR_C_
#include "shifted.h"

PINT_COLD_ pint_status pint_user_check_(const pint_shifted_ *self, pint_fault_ *fault)
{
    const pint_operator *op = self->op;
    if (op->setup != NULL && op->solve == NULL)
        return PINT_FAIL_(fault, PINT_MISSING_CALLBACK,
                          "%s.solve is missing, though it has a setup", self->name);
    if (op->complex_setup != NULL && op->complex_solve == NULL)
        return PINT_FAIL_(fault, PINT_MISSING_CALLBACK,
                          "%s.complex_solve is missing, though it has a setup", self->name);
    if (self->applies && op->apply == NULL)
        return PINT_FAIL_(fault, PINT_MISSING_CALLBACK, "this scheme and method need %s.apply",
                          self->name);
    return PINT_OK;
}

PINT_PRIVATE_ int pint_user_solves_(const pint_shifted_ *self, int is_complex)
{
    return is_complex ? self->op->complex_solve != NULL : self->op->solve != NULL;
}

PINT_PRIVATE_ pint_call pint_user_call_(const pint_shifted_ *self)
{
    pint_call call = pint_make_call_(self->context, self->op->user, 0, self->context->lanes);
    call.state = self->values;
    return call;
}

/* Says whose callback failed, since three operators have the same ones. */
PINT_PRIVATE_ pint_status pint_user_blame_(const pint_shifted_ *self, pint_status status)
{
    if (status != PINT_OK)
        pint_append_(&self->context->worker->fault, "; it is that of %s", self->name);
    return status;
}

PINT_PRIVATE_ void pint_user_release_(void *object)
{
    const pint_shifted_ *self = (const pint_shifted_ *)object;
    const pint_call call = pint_user_call_(self);
    for (size_t k = 0; k < 2; k++)
        for (size_t i = 0; i < self->pools[k].count; i++)
            if (self->pools[k].slots[i].touched)
                self->op->release(&call, &self->pools[k].slots[i].shift);
}

PINT_COLD_ void pint_user_carve_(pint_shifted_ *self, pint_arena_ *arena)
{
    if (self->is_jacobian)
        self->values = pint_carve_reals_(arena, self->context->problem->size, self->context->lanes);
    if (self->op->release != NULL)
        pint_on_exit_(arena, pint_user_release_, self);
}

PINT_PRIVATE_ size_t pint_user_slot_bytes_(const pint_shifted_ *self, int is_complex)
{
    return pint_times_(is_complex ? self->op->complex_storage_size : self->op->storage_size,
                       is_complex || self->is_jacobian ? self->context->lanes : 1);
}

/* The state is kept, because Newton's method moves on while the Jacobian stays. */
PINT_PRIVATE_ pint_status pint_user_linearise_(pint_shifted_ *self, const pint_real *u)
{
    const size_t n = self->context->problem->size;
    const size_t lanes = self->context->lanes;
    if (!self->shared)
        pint_copy_(n * lanes, u, self->values);
    for (size_t l = 0; self->shared && l < lanes; l++)
        pint_set_lane_(n, lanes, l, u, self->values);
    return PINT_OK;
}

PINT_PRIVATE_ pint_status pint_user_apply_(pint_shifted_ *self, const pint_real *x, pint_real *y)
{
    const pint_callback_ apply = {"apply",
                                  pint_map_thunk_,
                                  &self->op->apply,
                                  self->op->user,
                                  self->values,
                                  x,
                                  y,
                                  self->context->problem->size};
    return pint_user_blame_(self, pint_invoke_(self->context, &apply));
}

PINT_PRIVATE_ pint_status pint_user_setup_(pint_shifted_ *self, pint_slot_ *slot)
{
    const pint_call call = pint_user_call_(self);
    int (*const setup)(const pint_call *, const pint_shift *) =
        slot->is_complex ? self->op->complex_setup : self->op->setup;
    if (setup == NULL)
        return PINT_OK;
    return pint_user_blame_(self, pint_called_(self->context,
                                               slot->is_complex ? "complex_setup" : "setup", &call,
                                               setup(&call, &slot->shift)));
}

PINT_PRIVATE_ pint_status pint_user_solve_(pint_shifted_ *self, pint_slot_ *slot,
                                           const pint_real *r, pint_real *re, pint_real *im)
{
    const pint_call call = pint_user_call_(self);
    pint_copy_(call.size * call.lanes, r, re);
    const int code = im != NULL ? self->op->complex_solve(&call, &slot->shift, re, im)
                                : self->op->solve(&call, &slot->shift, re);
    return pint_user_blame_(
        self, pint_called_(self->context, im != NULL ? "complex_solve" : "solve", &call, code));
}

/* Null for an operator that is not given. */
PINT_PRIVATE_ const pint_operator_kind_ *pint_kind_of_(const pint_operator *op)
{
    static const pint_operator_kind_ callbacks = {pint_user_check_,
                                                  pint_user_solves_,
                                                  pint_user_carve_,
                                                  pint_user_slot_bytes_,
                                                  pint_user_linearise_,
                                                  pint_user_apply_,
                                                  pint_user_setup_,
                                                  pint_user_solve_,
                                                  NULL,
                                                  NULL,
                                                  NULL,
                                                  NULL,
                                                  NULL,
                                                  NULL};
    return op->kind_ != NULL ? op->kind_ : pint_is_given_(op) ? &callbacks : NULL;
}

#endif
