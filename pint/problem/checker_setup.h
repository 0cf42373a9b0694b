/* Private: the checker's workspace, and the state that its trials of an equation lie around. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_CHECKER_SETUP_C_)
#define PINT_PROBLEM_CHECKER_SETUP_C_
#include "checker_products.h"

/* What stands in for a zero in a state of size 1. */
#define PINT_LEAST_ENTRY_ PINT_REAL(0.0078125)

PINT_COLD_ pint_status pint_checker_bind_(pint_checker_ *self, const pint_problem *problem,
                                          size_t most_lanes)
{
    pint_context_ *context = &self->terms.context;
    self->problem = problem;
    self->n = problem->size;
    self->lanes =
        pint_fewer_(pint_more_(problem->lanes, 1), most_lanes > 0 ? most_lanes : PINT_MAX_LANES);
    self->fence = (self->n + 16) * self->lanes;
    pint_terms_bind_(&self->terms, problem, 1);
    context->worker = &self->worker;
    context->live = 1;
    context->dt = pint_step_size_(problem);
    context->t = self->t;
    context->step = self->step;
    for (int which = 0; which < 3; which++) {
        pint_shifted_ *op = pint_operator_of_(self, (pint_which_)which);
        op->applies = op->op->kind_ != NULL;
        if (op->kind != NULL)
            PINT_TRY_(op->kind->check(op, &self->worker.fault));
    }
    return PINT_OK;
}

PINT_COLD_ void pint_checker_release_(void *object)
{
    pint_checker_ *self = (pint_checker_ *)object;
    for (size_t l = 0; l < self->lanes; l++)
        pint_trial_time_(self, l, l, 0);
    for (int which = 0; which < 3; which++) {
        const pint_operator *op = pint_operator_of_(self, (pint_which_)which)->op;
        for (size_t k = 0; op->release != NULL && k < 2 * (size_t)PINT_TRIAL_SLOTS_; k++) {
            const pint_trial_slot_ *slot = &self->slots[which][k % 2][k / 2];
            const pint_call call = pint_trial_call_(self, op, slot->lanes);
            if (slot->touched)
                op->release(&call, &slot->shift);
        }
    }
}

/* The lanes of slot s, or 0 if no trial needs it. */
PINT_COLD_ size_t pint_slot_lanes_(const pint_checker_ *self, const pint_operator *op,
                                   int is_complex, size_t s)
{
    const int of_mass = op == &self->problem->mass;
    if (op->kind_ != NULL ||
        (is_complex ? op->complex_solve == NULL || of_mass : op->solve == NULL))
        return 0;
    if (s < PINT_TRIAL_SHIFTS_)
        return s == 0 || !of_mass ? 1 : 0;
    const size_t lanes = pint_trial_lanes_(self->lanes, s - PINT_TRIAL_SHIFTS_);
    return lanes > 1 && (is_complex || !op->approximate) ? lanes : 0;
}

PINT_COLD_ void pint_trial_slots_carve_(pint_checker_ *self, pint_which_ which, int is_complex,
                                        pint_arena_ *arena)
{
    const pint_operator *op = pint_operator_of_(self, which)->op;
    for (size_t s = 0; s < PINT_TRIAL_SLOTS_; s++) {
        pint_trial_slot_ *slot = &self->slots[which][is_complex][s];
        slot->lanes = pint_slot_lanes_(self, op, is_complex, s);
        if (slot->lanes == 0)
            continue;
        slot->bytes = pint_times_(is_complex ? op->complex_storage_size : op->storage_size,
                                  is_complex || which == PINT_OF_JACOBIAN_ ? slot->lanes : 1);
        slot->a = PINT_CARVE_(arena, pint_complex, slot->lanes);
        slot->b = PINT_CARVE_(arena, pint_complex, slot->lanes);
        slot->shift.complex_a = is_complex ? slot->a : NULL;
        slot->shift.complex_b = is_complex ? slot->b : NULL;
        slot->shift.slot = arena->slots++;
        /* The size may have been given in reals, or forgotten. */
        const size_t reals = slot->bytes > 0 ? slot->bytes
                             : op->setup != NULL || op->complex_setup != NULL
                                 ? pint_times_(self->n, self->n + 8)
                                 : 0;
        slot->fence = PINT_FENCE_BYTES_ + pint_fewer_(reals, (size_t)1 << 17U) * sizeof(pint_real);
        slot->shift.storage = PINT_CARVE_(arena, char, pint_plus_(slot->bytes, slot->fence));
        if (slot->shift.storage != NULL)
            memset((char *)slot->shift.storage + slot->bytes, PINT_FENCE_BYTE_, slot->fence);
    }
}

PINT_COLD_ void pint_checker_carve_(pint_checker_ *self, pint_arena_ *arena)
{
    const pint_operator *jacobian = &self->problem->jacobian;
    const size_t n = self->n;
    const size_t entries =
        jacobian->fill_ != NULL ? jacobian->kind_->matrix->entries(jacobian, n) : 0;
    const size_t rows = pint_more_(pint_more_(2 * n, entries), self->problem->source.terms);
    const size_t margin = pint_ceil_div_(self->fence, PINT_ALIGNMENT_) * PINT_ALIGNMENT_;
    pint_real **const pairs[] = {&self->base, &self->x,  &self->y,  &self->z,
                                 &self->ax,   &self->ay, &self->mx, &self->doubt};
    pint_real **const singles[] = {&self->f,     &self->weight, &self->grain,  &self->moved,
                                   &self->ahead, &self->last,   &self->change, &self->settled};
    for (size_t k = 0; k < sizeof pairs / sizeof pairs[0]; k++)
        *pairs[k] = PINT_CARVE_(arena, pint_real, 2 * n);
    for (size_t k = 0; k < sizeof singles / sizeof singles[0]; k++)
        *singles[k] = pint_carve_reals_(arena, n, 1);
    self->state = pint_carve_reals_(arena, 2 * n, self->lanes);
    self->in = pint_carve_reals_(arena, 2 * n, self->lanes);
    self->kept = pint_carve_reals_(arena, rows, self->lanes);
    self->other = pint_carve_reals_(arena, rows, 2);
    self->out = pint_carve_reals_(arena, pint_plus_(pint_times_(rows, self->lanes), 2 * margin), 1);
    if (self->out != NULL)
        self->out += margin;
    for (int which = 0; which < 3; which++) {
        pint_shifted_ *op = pint_operator_of_(self, (pint_which_)which);
        if (op->op->kind_ != NULL)
            pint_shifted_carve_(op, arena);
        pint_trial_slots_carve_(self, (pint_which_)which, 0, arena);
        pint_trial_slots_carve_(self, (pint_which_)which, 1, arena);
    }
    pint_on_exit_(arena, pint_checker_release_, self);
}

PINT_COLD_ pint_subject_ pint_source_subject_(const pint_checker_ *self, int of_amplitudes)
{
    const pint_source *source = &self->problem->source;
    pint_subject_ subject = pint_subject_of_(
        self, "source", of_amplitudes ? ".amplitudes" : ".evaluate", PINT_AS_SOURCE_);
    subject.update = of_amplitudes ? source->amplitudes : source->evaluate;
    if (of_amplitudes) {
        subject.rows = source->terms;
        subject.lanes = 1;
    }
    return subject;
}

/* y = A u + f(t, u), for the u that is `size` in every entry. */
PINT_COLD_ pint_status pint_level_force_(pint_checker_ *self, pint_real size, pint_real *y)
{
    pint_fill_(self->n, size, self->x);
    PINT_TRY_(pint_own_product_(self, PINT_OF_LINEAR_, self->x, y));
    if (self->problem->rhs != NULL) {
        PINT_TRY_(pint_probe_rhs_(self, self->x));
        pint_combine_(self->n, 1, self->out, 1, y, y);
    }
    return PINT_OK;
}

/* Raises *push to the size of the force on u = 0, which is left in self->y without the source. */
PINT_COLD_ pint_status pint_push_at_rest_(pint_checker_ *self, pint_real *push)
{
    const pint_source *source = &self->problem->source;
    const pint_subject_ evaluate = pint_source_subject_(self, 0);
    const pint_subject_ amplitudes = pint_source_subject_(self, 1);
    PINT_TRY_(pint_level_force_(self, 0, self->y));
    *push = pint_max_(*push, pint_norm_(self->n, self->y));
    if (source->evaluate != NULL) {
        PINT_TRY_(pint_probe_(self, &evaluate, NULL, 1, self->x));
        *push = pint_max_(*push, pint_norm_(self->n, self->out));
    }
    if (source->terms > 0)
        PINT_TRY_(pint_probe_(self, &amplitudes, NULL, 1, self->x));
    for (size_t k = 0; k < source->terms; k++)
        *push = pint_max_(*push, pint_abs_(self->out[k]) *
                                     pint_norm_(self->n, source->shapes + k * self->n));
    return PINT_OK;
}

/* A solution from u = 0 grows until its own force matches the push, or the run ends. */
PINT_COLD_ pint_status pint_size_from_rest_(pint_checker_ *self, pint_real *size)
{
    pint_real push = 0;
    for (size_t trial = 0; trial < 16; trial++) {
        pint_trial_time_(self, 0, trial, 1);
        PINT_TRY_(pint_push_at_rest_(self, &push));
    }
    const pint_real most = push * pint_shift_of_run_(self);
    *size = PINT_LEAST_ENTRY_;
    if (most < PINT_REAL_MIN / PINT_EPSILON / PINT_EPSILON)
        return PINT_OK;
    for (*size = pint_min_(most, 1) * PINT_EPSILON; *size < most / 4; *size *= 4) {
        PINT_TRY_(pint_level_force_(self, *size, self->z));
        if (pint_distance_(self->n, self->z, self->y) > push / 4)
            break;
    }
    return PINT_OK;
}

/* The base is u0 with its entries below `bound` set to `least`, of the same sign. */
PINT_COLD_ void pint_lift_base_(pint_checker_ *self, pint_real bound, pint_real least)
{
    const pint_real *u0 = self->problem->u0;
    for (size_t i = 0; i < self->n; i++)
        self->base[i] = pint_abs_(u0[i]) >= bound ? u0[i] : u0[i] < 0 ? -least : least;
    self->scale = pint_norm_(self->n, self->base);
}

/* Small entries are lifted, or the terms in them would not show. If f does not bear that, they have
 * a scale of their own, and only the zeros are lifted, by little. */
PINT_COLD_ pint_status pint_choose_base_(pint_checker_ *self)
{
    const pint_real tiny = PINT_REAL_MIN / PINT_EPSILON;
    const pint_real size = pint_norm_(self->n, self->problem->u0);
    pint_real least = size * PINT_LEAST_ENTRY_;
    if (size < tiny)
        PINT_TRY_(pint_size_from_rest_(self, &least));
    pint_lift_base_(self, least, least);
    if (self->problem->rhs == NULL || pint_distance_(self->n, self->base, self->problem->u0) == 0)
        return PINT_OK;
    pint_trial_time_(self, 0, 0, 1);
    if (pint_probe_rhs_(self, self->base) != PINT_OK) {
        pint_clear_(&self->worker.fault);
        pint_lift_base_(self, tiny, pint_max_(pint_min_(least, 1) * PINT_EPSILON, tiny));
    }
    return PINT_OK;
}

#endif
