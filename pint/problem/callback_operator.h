/* Private: the kind of operator that the user's callbacks make. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_CALLBACK_OPERATOR_C_)
#define PINT_PROBLEM_CALLBACK_OPERATOR_C_
#include "shifted.h"

PINT_PRIVATE_ pint_status pint_user_check_(const pint_shifted_ *self, pint_fault_ *fault)
{
    if (self->applies && self->op->apply == NULL)
        return PINT_FAIL_(fault, PINT_MISSING_CALLBACK, "this scheme needs %s.apply", self->name);
    if (self->slot_count > 0 && self->op->solve == NULL)
        return PINT_FAIL_(fault, PINT_MISSING_CALLBACK, "an implicit scheme needs %s.solve",
                          self->name);
    return PINT_OK;
}

PINT_PRIVATE_ pint_call pint_user_call_(const pint_shifted_ *self)
{
    pint_call call = pint_make_call_(self->context, self->op->user, 0, self->context->lanes);
    call.state = self->values;
    return call;
}

PINT_PRIVATE_ void pint_user_release_(void *object)
{
    const pint_shifted_ *self = (const pint_shifted_ *)object;
    const pint_call call = pint_user_call_(self);
    for (size_t i = 0; i < self->slot_count; i++)
        if (self->slots[i].touched)
            self->op->release(&call, &self->slots[i].shift);
}

PINT_PRIVATE_ size_t pint_user_carve_(pint_shifted_ *self, pint_arena_ *arena)
{
    if (self->is_jacobian)
        self->values = pint_carve_reals_(arena, self->context->problem->size, self->context->lanes);
    if (self->op->release != NULL)
        pint_on_exit_(arena, pint_user_release_, self);
    return pint_times_(self->op->storage, pint_matrix_lanes_(self));
}

/* The state is kept, because Newton's method moves on while the Jacobian stays. */
PINT_PRIVATE_ pint_status pint_user_linearise_(pint_shifted_ *self, const pint_real *u)
{
    pint_copy_(self->context->problem->size * self->context->lanes, u, self->values);
    return PINT_OK;
}

PINT_PRIVATE_ pint_status pint_user_apply_(pint_shifted_ *self, const pint_real *x, pint_real *y)
{
    const size_t n = self->context->problem->size;
    const pint_callback_ apply = {
        "apply", pint_map_thunk_, &self->op->apply, self->op->user, self->values, x, y, n, n};
    return pint_invoke_(self->context, &apply);
}

PINT_PRIVATE_ pint_status pint_user_setup_(pint_shifted_ *self, pint_slot_ *slot)
{
    const pint_call call = pint_user_call_(self);
    if (self->op->setup == NULL)
        return PINT_OK;
    return pint_called_(self->context, "setup", &call, self->op->setup(&call, &slot->shift));
}

PINT_PRIVATE_ pint_status pint_user_solve_(pint_shifted_ *self, pint_slot_ *slot,
                                           const pint_real *r, pint_real *x)
{
    const pint_call call = pint_user_call_(self);
    pint_copy_(call.size * call.lanes, r, x);
    return pint_called_(self->context, "solve", &call, self->op->solve(&call, &slot->shift, x));
}

PINT_PRIVATE_ const pint_operator_kind_ *pint_kind_of_(const pint_operator *op)
{
    static const pint_operator_kind_ callbacks = {0,
                                                  pint_user_check_,
                                                  NULL,
                                                  NULL,
                                                  pint_user_carve_,
                                                  pint_user_linearise_,
                                                  pint_user_apply_,
                                                  pint_user_setup_,
                                                  pint_user_solve_};
    return op->kind_ != NULL ? op->kind_ : &callbacks;
}

#endif
