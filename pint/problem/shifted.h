/* Private: an operator at work for one worker. It keeps a slot for each shift in use, so that each
 * is set up once, and leaves the arithmetic to the operator's kind. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_SHIFTED_C_)
#define PINT_PROBLEM_SHIFTED_C_
#include "../kernels/fused.h"
#include "../kernels/lu.h"
#include "context.h"

/* The shifts of a solve: one for all lanes, or one for each. */
typedef struct pint_shifts_ {
    const pint_complex *a, *b;
    size_t count;
} pint_shifts_;

typedef struct pint_slot_ {
    pint_shift shift;
    pint_complex *a, *b; /* per lane */
    int is_complex;
    int ready;   /* set up for its shifts and the current Jacobian */
    int touched; /* owes a release */
} pint_slot_;

typedef struct pint_slot_pool_ {
    size_t count;
    size_t latest, oldest;
    pint_slot_ *slots;
} pint_slot_pool_;

typedef struct pint_shifted_ {
    const pint_operator *op;
    const pint_operator *mass;              /* null for the identity */
    const struct pint_operator_kind_ *kind; /* null if the operator is not given */
    const pint_context_ *context;
    const char *name; /* the field of the problem */
    int is_jacobian;
    int shared;                /* one Jacobian serves all lanes */
    int applies;               /* the owner will ask for products as well as solves */
    int stagewise;             /* each Jacobian meets one shift only */
    int lane_shifts;           /* complex shifts differ between lanes */
    pint_slot_pool_ pools[2];  /* real and complex */
    pint_real *values;         /* a Jacobian's entries, or for callbacks its state */
    const pint_real *taken_at; /* the Jacobian's state, until the first set-up */
    pint_real *product;        /* for a kind without add_product */
    void *data;                /* the kind's own */
} pint_shifted_;

typedef struct pint_operator_kind_ {
    /* Reads no array. */
    pint_status (*check)(const pint_shifted_ *self, pint_fault_ *fault);
    /* Whether it has this solve, with this mass matrix. */
    int (*solves)(const pint_shifted_ *self, int is_complex);
    /* Carves what the slots share. */
    void (*carve)(pint_shifted_ *self, pint_arena_ *arena);
    size_t (*slot_bytes)(const pint_shifted_ *self, int is_complex);
    pint_status (*linearise)(pint_shifted_ *self, const pint_real *u);
    pint_status (*apply)(pint_shifted_ *self, const pint_real *x, pint_real *y);
    pint_status (*setup)(pint_shifted_ *self, pint_slot_ *slot);
    /* A complex solve is in place, with r = re. */
    pint_status (*solve)(pint_shifted_ *self, pint_slot_ *slot, const pint_real *r, pint_real *re,
                         pint_real *im);

    /* The rest may be null. */
    /* y = weight A x + z */
    void (*add_product)(pint_shifted_ *self, pint_real weight, const pint_real *x,
                        const pint_real *z, pint_real *y);
    /* Whether a fixed operator is known to have only real eigenvalues <= 0 and a well-conditioned
     * eigenbasis. If so, `radius` bounds their size. */
    int (*is_diffusive)(const pint_operator *op, size_t n, pint_real *radius);
    const struct pint_matrix_kind_ *matrix;
    /* Does a fan of solves whose b are all 1, or returns 0 to decline. */
    int (*fan)(const pint_shifted_ *self, const pint_slot_ *slot, const pint_fan_ *fan);
    /* x = (the lower triangle of I - h A)^-1 x, in one lane. Every built-in operator has it. */
    void (*gauss_seidel)(const pint_shifted_ *self, pint_real h, pint_real *x);
    /* Takes a step of two modes with their slots, or returns 0 to decline. */
    int (*modes)(const pint_shifted_ *self, pint_slot_ *const slots[2], const pint_modes_ *modes);
} pint_operator_kind_;

/* What an operator can do besides if it is a matrix with entries. */
typedef struct pint_matrix_kind_ {
    int lanes_pay; /* with a matrix for each lane; they always do with a shared one */
    size_t (*entries)(const pint_operator *op, size_t n);
    pint_band (*band)(const pint_operator *op, size_t n);
    /* These two are for a fixed matrix. */
    void (*add_to)(const pint_operator *op, size_t n, pint_complex weight, pint_lu *lu);
    pint_status (*check_entries)(const pint_operator *op, size_t n, const char *name,
                                 pint_fault_ *fault);
    /* Calls a Jacobian's `fill`, with the operator as its closure. */
    int (*fill)(const void *op, const pint_call *call, const pint_real *u, pint_real *entries);
} pint_matrix_kind_;

PINT_PRIVATE_ const pint_matrix_kind_ *pint_matrix_kind_of_(const pint_operator *op)
{
    return op->kind_ != NULL ? op->kind_->matrix : NULL;
}

/* How many matrices the entries stand for. */
PINT_PRIVATE_ size_t pint_entry_lanes_(const pint_shifted_ *self)
{
    return self->op->fill_ != NULL && !self->shared ? self->context->lanes : 1;
}

/* How many factorisations a built-in operator's slot holds. */
PINT_PRIVATE_ size_t pint_factor_lanes_(const pint_shifted_ *self, int is_complex)
{
    return is_complex && self->lane_shifts ? self->context->lanes : pint_entry_lanes_(self);
}

PINT_COLD_ pint_status pint_check_matrix_(const pint_shifted_ *self, int has_entries,
                                          pint_fault_ *fault)
{
    PINT_REQUIRE_(fault, self->op->fill_ == NULL || self->is_jacobian,
                  "%s must be a fixed matrix, not a Jacobian; that goes in problem.jacobian",
                  self->name);
    PINT_REQUIRE_(fault, self->op->fill_ != NULL || has_entries, "%s was made from a null pointer",
                  self->name);
    return PINT_OK;
}

PINT_COLD_ void pint_matrix_carve_(pint_shifted_ *self, pint_arena_ *arena)
{
    const size_t entries = self->kind->matrix->entries(self->op, self->context->problem->size);
    if (self->op->fill_ != NULL)
        self->values = pint_carve_reals_(arena, entries, pint_entry_lanes_(self));
}

/* Has the user fill in a Jacobian's entries at u. */
PINT_PRIVATE_ pint_status pint_fill_entries_(const pint_shifted_ *self, const pint_real *u,
                                             pint_real *entries)
{
    const pint_matrix_kind_ *matrix = self->kind->matrix;
    pint_context_ context = *self->context;
    const pint_callback_ fill = {"jacobian", matrix->fill,
                                 self->op,   self->op->user,
                                 NULL,       u,
                                 entries,    matrix->entries(self->op, context.problem->size)};
    if (self->shared) {
        context.lanes = 1;
        context.single = NULL;
    }
    return self->op->fill_ != NULL ? pint_invoke_(&context, &fill) : PINT_OK;
}

PINT_COLD_ void pint_pool_carve_(pint_shifted_ *self, int is_complex, pint_arena_ *arena)
{
    pint_slot_pool_ *pool = &self->pools[is_complex];
    const size_t lanes = self->context->lanes;
    if (pool->count == 0)
        return;
    const size_t lines = pint_ceil_div_(self->kind->slot_bytes(self, is_complex), PINT_ALIGNMENT_);
    const size_t bytes = pint_times_(lines, PINT_ALIGNMENT_);
    pint_complex *shifts = PINT_CARVE_(arena, pint_complex, pint_times_(pool->count, 2 * lanes));
    char *storage = (char *)(self->op->kind_ != NULL ? pint_carve_ : pint_carve_zeroed_)(
        arena, pool->count, bytes);
    pool->slots = PINT_CARVE_(arena, pint_slot_, pool->count);
    for (size_t i = 0; pool->slots != NULL && i < pool->count; i++) {
        pint_slot_ *slot = &pool->slots[i];
        slot->is_complex = is_complex;
        slot->a = shifts + 2 * i * lanes;
        slot->b = slot->a + lanes;
        slot->shift.complex_a = is_complex ? slot->a : NULL;
        slot->shift.complex_b = is_complex ? slot->b : NULL;
        slot->shift.storage = bytes > 0 ? storage + i * bytes : NULL;
        slot->shift.slot = arena->slots++;
    }
}

PINT_COLD_ void pint_shifted_carve_(pint_shifted_ *self, pint_arena_ *arena)
{
    if (self->kind == NULL)
        return;
    self->kind->carve(self, arena);
    if (self->applies && self->kind->add_product == NULL)
        self->product =
            pint_carve_reals_(arena, self->context->problem->size, self->context->lanes);
    pint_pool_carve_(self, 0, arena);
    pint_pool_carve_(self, 1, arena);
}

/* Declares that a Jacobian has changed. */
PINT_PRIVATE_ void pint_forget_factors_(pint_shifted_ *self)
{
    for (size_t k = 0; k < 2; k++)
        for (size_t i = 0; i < self->pools[k].count; i++)
            self->pools[k].slots[i].ready = 0;
}

/* y = weight A x + z. A null z is zero; y may be z, but not x. */
PINT_PRIVATE_ pint_status pint_add_product_(pint_shifted_ *self, pint_real weight,
                                            const pint_real *x, const pint_real *z, pint_real *y)
{
    const size_t length = self->context->problem->size * self->context->lanes;
    if (self->kind->add_product != NULL) {
        self->kind->add_product(self, weight, x, z, y);
        return PINT_OK;
    }
    PINT_TRY_(self->kind->apply(self, x, z != NULL ? self->product : y));
    if (z != NULL)
        pint_combine_(length, weight, self->product, 1, z, y);
    else if (weight != 1)
        pint_scale_(length, weight, y, y);
    return PINT_OK;
}

/* Starts a message about the matrix a M - b A. */
PINT_COLD_ pint_status pint_shift_failed_(const pint_shifted_ *self, pint_complex a, pint_complex b,
                                          pint_status status, const char *what)
{
    pint_fault_ *fault = &self->context->worker->fault;
    if (self->op == &self->context->problem->mass)
        return PINT_FAIL_(fault, status, "%s the mass matrix", what);
    PINT_FAIL_(fault, status, "%s a M - b A with A = %s, a = %s", what, self->name,
               pint_show_(fault, a.re));
    if (a.im != 0)
        pint_append_(fault, " + %si", pint_show_(fault, a.im));
    pint_append_(fault, ", b = %s", pint_show_(fault, b.re));
    if (b.im != 0)
        pint_append_(fault, " + %si", pint_show_(fault, b.im));
    pint_append_(fault, ", t = %s", pint_show_(fault, self->context->t[0]));
    return status;
}

/* Words the status of a built-in factorisation. */
PINT_PRIVATE_ pint_status pint_factored_(const pint_shifted_ *self, const pint_slot_ *slot,
                                         pint_status status)
{
    if (status == PINT_OK)
        return PINT_OK;
    pint_shift_failed_(self, slot->a[0], slot->b[0], status,
                       status == PINT_SINGULAR ? "singular to working precision:"
                                               : "an entry is not finite in");
    if (status == PINT_SINGULAR && self->op != &self->context->problem->mass)
        pint_append_(&self->context->worker->fault, "; change the step size");
    return status;
}

PINT_PRIVATE_ int pint_slot_holds_(const pint_slot_ *slot, pint_shifts_ shifts)
{
    size_t l = 0;
    while (l < shifts.count && pint_cequal_(slot->a[l], shifts.a[l]) &&
           pint_cequal_(slot->b[l], shifts.b[l]))
        l++;
    return slot->ready && l == shifts.count;
}

/* The slot for these shifts. New ones take the slot that was set up longest ago. */
PINT_PRIVATE_ pint_status pint_find_slot_(pint_shifted_ *self, pint_shifts_ shifts, int is_complex,
                                          pint_slot_ **found)
{
    const pint_context_ *context = self->context;
    pint_slot_pool_ *pool = &self->pools[is_complex];
    for (size_t i = 0; i < pool->count; i++) {
        *found = &pool->slots[pool->latest];
        if (pint_slot_holds_(*found, shifts))
            return PINT_OK;
        pool->latest = pool->latest + 1 < pool->count ? pool->latest + 1 : 0;
    }
    pint_slot_ *slot = *found = &pool->slots[pool->latest = pool->oldest];
    pool->oldest = pool->oldest + 1 < pool->count ? pool->oldest + 1 : 0;
    for (size_t l = 0; l < context->lanes; l++) {
        slot->a[l] = shifts.a[shifts.count > 1 ? l : 0];
        slot->b[l] = shifts.b[shifts.count > 1 ? l : 0];
    }
    slot->shift.a = is_complex ? 0 : shifts.a[0].re;
    slot->shift.b = is_complex ? 0 : shifts.b[0].re;
    slot->ready = 0;
    slot->touched = 1;
    context->worker->counts.setups +=
        shifts.count > 1 || (self->is_jacobian && !self->shared) ? context->live : 1;
    PINT_TRY_(self->kind->setup(self, slot));
    slot->ready = 1;
    return PINT_OK;
}

/* (re, im) = (a M - b A)^-1 r by the operator's own solve. It is real if `im` is null; a complex
 * one is in place. */
PINT_PRIVATE_ pint_status pint_shifted_solve_(pint_shifted_ *self, pint_shifts_ shifts,
                                              const pint_real *r, pint_real *re, pint_real *im)
{
    pint_slot_ *slot = NULL;
    PINT_TRY_(pint_find_slot_(self, shifts, im != NULL, &slot));
    self->context->worker->counts.solves += self->context->live;
    return self->kind->solve(self, slot, r, re, im);
}

#endif
