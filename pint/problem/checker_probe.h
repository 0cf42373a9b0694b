/* Private: the checker's way to a callback. Each call writes into a marked and fenced array, so
 * that what it left out and what it overran both show. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_CHECKER_PROBE_C_)
#define PINT_PROBLEM_CHECKER_PROBE_C_
#include "terms.h"

/* Adding to the first does not hide it, and adding to the second does not go unseen. */
#define PINT_UNWRITTEN_ (-PINT_REAL_MAX / 2)
#define PINT_FENCE_ (1237 * PINT_REAL_MIN)

#define PINT_FOUND_(self, ...) PINT_FAIL_(&(self)->worker.fault, PINT_INCONSISTENT, __VA_ARGS__)

enum {
    PINT_TRIALS_ = 3,
    PINT_TRIAL_SHIFTS_ = 3,
    PINT_TRIAL_SLOTS_ = PINT_TRIAL_SHIFTS_ + 2, /* and one for each of two counts of lanes */
    PINT_FENCE_BYTES_ = 256,
    PINT_FENCE_BYTE_ = 0xa5
};

typedef enum pint_role_ {
    PINT_AS_SOURCE_,
    PINT_AS_RHS_,
    PINT_AS_ENTRIES_,
    PINT_AS_APPLY_,
    PINT_AS_STEP_, /* from here on, in place */
    PINT_AS_SOLVE_,
    PINT_AS_COMPLEX_SOLVE_
} pint_role_;

typedef struct pint_trial_slot_ {
    pint_shift shift;
    pint_complex *a, *b; /* per lane */
    size_t lanes, bytes, fence;
    int touched; /* owes a release */
} pint_trial_slot_;

/* A callback under test. */
typedef struct pint_subject_ {
    char name[24];
    pint_role_ role;
    size_t rows;  /* that it writes; a complex array is its real rows, then its imaginary ones */
    size_t lanes; /* the most that it is given */
    pint_update_fn update;
    const pint_operator *op;
    pint_trial_slot_ *slots;
} pint_subject_;

typedef struct pint_checker_ {
    const pint_problem *problem;
    pint_terms_ terms; /* in one lane, for the products of built-in operators */
    pint_worker_ worker;
    const char *remark; /* for the message of a success */
    size_t n, lanes, fence;
    pint_real t[PINT_MAX_LANES];
    size_t step[PINT_MAX_LANES];

    pint_real *base; /* the trial states lie just inside this one */
    pint_real scale; /* its largest entry */
    pint_real *state, *in, *out, *kept, *other;
    pint_trial_slot_ slots[3][2][PINT_TRIAL_SLOTS_]; /* [operator][real or complex] */

    /* Arrays of n complex numbers. */
    pint_real *x, *y, *z, *ax, *ay, *mx, *doubt;
    /* For differences of f: see checker_differences.h. */
    pint_real *f, *weight, *grain, *moved, *ahead, *last, *change, *settled;
    pint_real norms[3]; /* estimated, of each operator */
    size_t row;         /* that a finding is traced in */
} pint_checker_;

/* What two ways to one result may differ by: an iteration or a difference may be part of either. */
PINT_COLD_ pint_real pint_leeway_(void)
{
    return 16 * PINT_MATH(sqrt)(PINT_EPSILON);
}

/* Entry i of pseudo-random vector `seed`, in (-1, 1). */
PINT_COLD_ pint_real pint_noise_(size_t seed, size_t i)
{
    uint32_t bits = (uint32_t)i * 0x9e3779b9U + ((uint32_t)seed + 1U) * 0x7f4a7c15U;
    bits = (bits ^ (bits >> 16U)) * 0x85ebca6bU;
    bits = (bits ^ (bits >> 13U)) * 0xc2b2ae35U;
    return (pint_real)((bits >> 8U) | 1U) / 8388608 - 1;
}

/* Entry i of a trial's state. It keeps its sign and shrinks by 1 to 4%, so it stays in bounds. */
PINT_COLD_ pint_real pint_trial_state_(const pint_checker_ *self, size_t trial, size_t i)
{
    return self->base[i] * (1 - (3 + 2 * pint_noise_(trial + 1000, i)) / 128);
}

/* Puts a lane at a trial's time: the start for trial 0, and all over the run for the others. */
PINT_COLD_ void pint_trial_time_(pint_checker_ *self, size_t lane, size_t trial, int inside)
{
    const pint_problem *problem = self->problem;
    const pint_real dt = pint_step_size_(problem);
    const size_t place = trial * 41 % 67;
    self->step[lane] = pint_fewer_(pint_share_(problem->steps, 67, place), problem->steps - 1);
    self->t[lane] = pint_min_(pint_time_(problem, dt, self->step[lane]) +
                                  (inside ? dt * ((pint_real)place / 80) : 0),
                              problem->t_end);
}

PINT_COLD_ pint_subject_ pint_subject_of_(const pint_checker_ *self, const char *owner,
                                          const char *field, pint_role_ role)
{
    pint_subject_ subject;
    PINT_ZERO_(subject);
    pint_text_ name = {subject.name, subject.name + sizeof subject.name - 1};
    pint_put_string_(&name, owner);
    pint_put_string_(&name, field);
    subject.role = role;
    subject.rows = self->n;
    subject.lanes = self->lanes;
    return subject;
}

PINT_COLD_ pint_call pint_trial_call_(const pint_checker_ *self, const pint_operator *op,
                                      size_t lanes)
{
    pint_call call = pint_make_call_(&self->terms.context, op != NULL ? op->user : NULL, 0, lanes);
    call.state = op == &self->problem->jacobian ? self->state : NULL;
    return call;
}

/* The column of a Jacobian's k-th entry, and its row; PINT_NONE if it lies outside the matrix. A
 * tridiagonal one, which keeps no bandwidths of its own, is laid out by diagonals. */
PINT_COLD_ size_t pint_entry_column_(const pint_operator *op, size_t n, size_t k, size_t *row)
{
    const pint_matrix_kind_ *matrix = op->kind_->matrix;
    const pint_band band = matrix->band(op, n);
    const size_t width = matrix->entries(op, n) / n;
    const int by_diagonals = band.below != op->below_;
    const size_t offset = by_diagonals ? k / n : k % width;
    *row = by_diagonals ? k % n : k / width;
    if (band.below == PINT_NONE)
        return offset;
    if (band.cyclic)
        return (*row + offset + n - band.below % n) % n;
    const size_t column = *row + offset - band.below; /* wraps if it is negative */
    return column < n ? column : PINT_NONE;
}

/* Adds to the message which of a lane's outputs is meant. */
PINT_COLD_ void pint_append_entry_(pint_checker_ *self, const pint_subject_ *subject, size_t k)
{
    pint_fault_ *fault = &self->worker.fault;
    size_t row = 0;
    if (subject->role == PINT_AS_ENTRIES_) {
        const size_t column = pint_entry_column_(subject->op, self->n, k, &row);
        pint_append_(fault, "entry (%zu, %zu)", row, column);
    } else if (subject->role == PINT_AS_COMPLEX_SOLVE_) {
        pint_append_(fault, "entry %zu of %s", k % self->n, k < self->n ? "re" : "im");
    } else {
        pint_append_(fault, "entry %zu", k);
    }
}

/* Where x and y are furthest apart. */
PINT_COLD_ size_t pint_widest_gap_(size_t n, const pint_real *x, const pint_real *y)
{
    size_t worst = 0;
    for (size_t i = 1; i < n; i++)
        if (pint_abs_(x[i] - y[i]) > pint_abs_(x[worst] - y[worst]))
            worst = i;
    return worst;
}

PINT_COLD_ pint_status pint_vet_fences_(pint_checker_ *self, const pint_subject_ *subject,
                                        size_t length)
{
    for (size_t i = 0; i < self->fence; i++) {
        const pint_real after = self->out[length + i];
        const pint_real before = *(self->out - 1 - i);
        if (!pint_is_finite_(after) || after != PINT_FENCE_)
            return PINT_FOUND_(self, "%s writes past the end of its output: index %zu of %zu reals",
                               subject->name, length + i, length);
        if (!pint_is_finite_(before) || before != PINT_FENCE_)
            return PINT_FOUND_(self, "%s writes before the start of its output: index -%zu",
                               subject->name, i + 1);
    }
    return PINT_OK;
}

/* Entries that a Jacobian's matrix ignores may hold anything, and are cleared. */
PINT_COLD_ pint_status pint_vet_output_(pint_checker_ *self, const pint_subject_ *subject,
                                        size_t lanes)
{
    pint_fault_ *fault = &self->worker.fault;
    size_t row = 0;
    for (size_t at = 0; at < subject->rows * lanes; at++) {
        if (subject->role == PINT_AS_ENTRIES_ &&
            pint_entry_column_(subject->op, self->n, at / lanes, &row) == PINT_NONE)
            self->out[at] = 0;
        const int finite = pint_is_finite_(self->out[at]);
        if (finite && (subject->role >= PINT_AS_STEP_ || self->out[at] > PINT_UNWRITTEN_ / 2))
            continue;
        PINT_FOUND_(self, "%s leaves ", subject->name);
        pint_append_entry_(self, subject, at / lanes);
        if (lanes > 1)
            pint_append_(fault, " in lane %zu of %zu", at % lanes, lanes);
        pint_append_(fault, " %s at t = %s%s", finite ? "unwritten" : "not finite",
                     pint_show_(fault, self->t[at % lanes]),
                     finite ? "; it must set every entry, zeros too, and not add to it" : "");
        return PINT_INCONSISTENT;
    }
    return PINT_OK;
}

PINT_COLD_ pint_status pint_vet_storage_(pint_checker_ *self, const pint_subject_ *subject,
                                         const pint_trial_slot_ *slot)
{
    const unsigned char *storage = (const unsigned char *)slot->shift.storage;
    for (size_t i = 0; storage != NULL && i < slot->fence; i++)
        if (storage[slot->bytes + i] != PINT_FENCE_BYTE_)
            return PINT_FOUND_(self,
                               "%s or its setup writes past the end of the slot's storage: byte "
                               "%zu of %zu; declare more in storage_size, which counts bytes",
                               subject->name, slot->bytes + i, slot->bytes);
    return PINT_OK;
}

PINT_COLD_ int pint_dispatch_(const pint_checker_ *self, const pint_subject_ *subject,
                              const pint_call *call, const pint_shift *shift, const pint_real *in)
{
    const pint_operator *op = subject->op;
    switch (subject->role) {
    case PINT_AS_RHS_:
        return self->problem->rhs(call, in, self->out);
    case PINT_AS_ENTRIES_:
        return op->kind_->matrix->fill(op, call, in, self->out);
    case PINT_AS_APPLY_:
        return op->apply(call, in, self->out);
    case PINT_AS_SOLVE_:
        return op->solve(call, shift, self->out);
    case PINT_AS_COMPLEX_SOLVE_:
        return op->complex_solve(call, shift, self->out, self->out + call->size * call->lanes);
    default:
        return subject->update(call, self->out);
    }
}

/* self->out = the callback of `in`, at the lanes' times. Only a solve has a slot. */
PINT_COLD_ pint_status pint_probe_(pint_checker_ *self, const pint_subject_ *subject,
                                   const pint_trial_slot_ *slot, size_t lanes, const pint_real *in)
{
    const size_t length = subject->rows * lanes;
    const pint_call call = pint_trial_call_(self, subject->op, lanes);
    pint_fill_(self->fence, PINT_FENCE_, self->out - self->fence);
    pint_fill_(self->fence, PINT_FENCE_, self->out + length);
    if (subject->role >= PINT_AS_STEP_)
        pint_copy_(length, in, self->out);
    else
        pint_fill_(length, PINT_UNWRITTEN_, self->out);
    const int code = pint_dispatch_(self, subject, &call, slot != NULL ? &slot->shift : NULL, in);
    PINT_TRY_(pint_called_(&self->terms.context, subject->name, &call, code));
    PINT_TRY_(pint_vet_fences_(self, subject, length));
    if (slot != NULL)
        PINT_TRY_(pint_vet_storage_(self, subject, slot));
    return pint_vet_output_(self, subject, lanes);
}

/* As in a run, a slot is set up once, but a Jacobian's for each new state. */
PINT_COLD_ pint_status pint_probe_setup_(pint_checker_ *self, const pint_subject_ *subject,
                                         pint_trial_slot_ *slot)
{
    const int is_complex = subject->role == PINT_AS_COMPLEX_SOLVE_;
    const pint_call call = pint_trial_call_(self, subject->op, slot->lanes);
    int (*const setup)(const pint_call *, const pint_shift *) =
        is_complex ? subject->op->complex_setup : subject->op->setup;
    const int due = setup != NULL && (!slot->touched || call.state != NULL);
    slot->touched = 1;
    if (!due)
        return PINT_OK;
    PINT_TRY_(pint_called_(&self->terms.context, is_complex ? "complex_setup" : "setup", &call,
                           setup(&call, &slot->shift)));
    return pint_vet_storage_(self, subject, slot);
}

#endif
