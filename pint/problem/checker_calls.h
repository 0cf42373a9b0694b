/* Private: what the checker asks of every callback. The same call gives the same result, whatever
 * came before it and whichever lane it is in. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_CHECKER_CALLS_C_)
#define PINT_PROBLEM_CHECKER_CALLS_C_
#include "checker_probe.h"

/* The counts of lanes that are tried: the most, and an odd one that fills no vector. */
PINT_COLD_ size_t pint_trial_lanes_(size_t most, size_t index)
{
    return index == 0 ? most : most > 3 ? 3 : 1;
}

/* A real shift is the same in all lanes; complex ones take turns. */
PINT_COLD_ pint_trial_slot_ *pint_slot_of_trial_(const pint_subject_ *subject, size_t trial,
                                                 size_t lanes)
{
    if (subject->slots == NULL)
        return NULL;
    if (lanes > 1)
        return subject->slots + PINT_TRIAL_SHIFTS_ + (lanes < subject->lanes ? 1 : 0);
    return subject->slots +
           (subject->role == PINT_AS_COMPLEX_SOLVE_ ? trial % PINT_TRIAL_SHIFTS_ : 0);
}

/* Lane l gets the input of trial first + l, at the time of trial when + l. */
PINT_COLD_ pint_status pint_try_(pint_checker_ *self, const pint_subject_ *subject, size_t first,
                                 size_t when, size_t lanes)
{
    const int on_vectors = subject->role == PINT_AS_APPLY_ || subject->role >= PINT_AS_SOLVE_;
    pint_trial_slot_ *slot = pint_slot_of_trial_(subject, first, lanes);
    for (size_t l = 0; l < lanes; l++) {
        pint_trial_time_(self, l, when + l, subject->role != PINT_AS_STEP_);
        for (size_t i = 0; i < pint_state_size_(self->problem); i++)
            self->state[i * lanes + l] = pint_trial_state_(self, first + l, i);
        for (size_t i = 0; on_vectors && i < subject->rows; i++)
            self->in[i * lanes + l] = self->scale * pint_noise_(first + l, i);
    }
    if (slot != NULL)
        PINT_TRY_(pint_probe_setup_(self, subject, slot));
    return pint_probe_(self, subject, slot, lanes, on_vectors ? self->in : self->state);
}

/* Ends a message with the entry in which `got` is furthest from `expected`. */
PINT_COLD_ pint_status pint_append_gap_(pint_checker_ *self, const pint_subject_ *subject,
                                        const pint_real *got, const pint_real *expected,
                                        const char *advice)
{
    pint_fault_ *fault = &self->worker.fault;
    const size_t k = pint_widest_gap_(subject->rows, got, expected);
    pint_append_entry_(self, subject, k);
    pint_append_(fault, " is %s, not %s (off by %s)%s", pint_show_(fault, got[k]),
                 pint_show_(fault, expected[k]), pint_show_(fault, pint_abs_(got[k] - expected[k])),
                 advice);
    return PINT_INCONSISTENT;
}

/* Whether x and y differ by more than `tolerance` times `size`, and by more than underflow. */
PINT_COLD_ int pint_differ_(size_t n, const pint_real *x, const pint_real *y, pint_real tolerance,
                            pint_real size)
{
    return pint_distance_(n, x, y) > tolerance * size + PINT_REAL_MIN / PINT_EPSILON;
}

/* A step of another size. It need not take one, unless it is to be its own coarse propagator. */
PINT_COLD_ pint_status pint_try_other_step_(pint_checker_ *self, const pint_subject_ *subject)
{
    pint_context_ *context = &self->terms.context;
    const pint_real dt = context->dt;
    PINT_TRY_(pint_try_(self, subject, 0, 0, 1));
    pint_copy_(subject->rows, self->out, self->other);
    context->dt = self->problem->steps > 1 ? 2 * dt : dt / 2;
    context->level = 1;
    const pint_status status = pint_try_(self, subject, 0, 0, 1);
    context->dt = dt;
    context->level = 0;
    if (status == PINT_CALLBACK_FAILED) {
        pint_clear_(&self->worker.fault);
        self->remark = "step refuses another step size, so a method needs a coarse model";
        return PINT_OK;
    }
    if (status == PINT_OK && pint_distance_(subject->rows, self->out, self->other) == 0 &&
        pint_distance_(subject->rows, self->out, self->state) > 0)
        self->remark = "step gave the same result for two step sizes; if it ignores call->dt, a "
                       "method needs a coarse model";
    return status;
}

/* Each trial is repeated at once, and again after another. A solve may start from its last result.
 */
PINT_COLD_ pint_status pint_vet_repeats_(pint_checker_ *self, const pint_subject_ *subject)
{
    const pint_real tolerance = subject->slots != NULL ? pint_leeway_() : 64 * PINT_EPSILON;
    for (size_t trial = 0; trial < PINT_TRIALS_; trial++) {
        PINT_TRY_(pint_try_(self, subject, trial, trial, 1));
        pint_copy_(subject->rows, self->out, self->kept);
        for (int turn = 0; turn < 2; turn++) {
            if (turn == 1)
                PINT_TRY_(pint_try_(self, subject, trial + 1, trial + 1, 1));
            if (turn == 1 && subject->role == PINT_AS_STEP_)
                PINT_TRY_(pint_try_other_step_(self, subject));
            PINT_TRY_(pint_try_(self, subject, trial, trial, 1));
            if (!pint_differ_(subject->rows, self->out, self->kept, tolerance,
                              pint_norm_(subject->rows, self->kept)))
                continue;
            PINT_FOUND_(self, "%s keeps state between calls: when a call is repeated, ",
                        subject->name);
            return pint_append_gap_(self, subject, self->out, self->kept,
                                    "; the result must depend on the arguments alone");
        }
    }
    return PINT_OK;
}

/* Compares lane l of self->kept with a call of its own. The time may matter too little for a
 * tolerance to see it, so the lane is also held against a call at the time of lane 0. */
PINT_COLD_ pint_status pint_vet_lane_(pint_checker_ *self, const pint_subject_ *subject,
                                      size_t lanes, size_t l, pint_real size)
{
    const size_t rows = subject->rows;
    pint_real *lane = self->other;
    pint_real *early = self->other + rows;
    pint_get_lane_(rows, lanes, l, self->kept, lane);
    PINT_TRY_(pint_try_(self, subject, l, 0, 1));
    pint_copy_(rows, self->out, early);
    PINT_TRY_(pint_try_(self, subject, l, l, 1));
    const int mistimed =
        pint_differ_(rows, early, self->out,
                     subject->slots != NULL ? pint_leeway_() : 16 * PINT_EPSILON, size) &&
        16 * pint_distance_(rows, lane, early) < pint_distance_(rows, early, self->out);
    if (!mistimed && !pint_differ_(rows, lane, self->out, pint_leeway_(), size))
        return PINT_OK;
    PINT_FOUND_(self, "%s differs between lanes and single states: in lane %zu of %zu, ",
                subject->name, l, lanes);
    return pint_append_gap_(self, subject, lane, self->out,
                            mistimed ? "; it takes the time of lane 0, so use call->lane_t[l]"
                                     : "; entry i of lane l is at i * call->lanes + l");
}

PINT_COLD_ pint_status pint_vet_calls_(pint_checker_ *self, const pint_subject_ *subject)
{
    PINT_TRY_(pint_vet_repeats_(self, subject));
    for (size_t index = 0; index < 2; index++) {
        const size_t lanes = pint_trial_lanes_(subject->lanes, index);
        if (lanes == 1)
            break;
        PINT_TRY_(pint_try_(self, subject, 0, 0, lanes));
        pint_copy_(subject->rows * lanes, self->out, self->kept);
        const pint_real size = pint_norm_(subject->rows * lanes, self->kept);
        for (size_t l = 0; l < lanes; l++)
            PINT_TRY_(pint_vet_lane_(self, subject, lanes, l, size));
    }
    return PINT_OK;
}

#endif
