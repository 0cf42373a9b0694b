/* The callback checker. A method can't tell a faulty callback from a sound one: it converges, to a
 * wrong answer. So check a problem once, before trusting a run of it. It finds
 *
 *   - an output that is left unwritten, is not finite, or is overrun, and overrun slot storage;
 *   - a callback that keeps state between calls, or whose lanes differ from single states;
 *   - an apply that is not linear or not fixed, and a `symmetric` that does not hold;
 *   - a Jacobian that is not the derivative of A u + f;
 *   - a solve that does not invert a M - b A, or an `approximate` one that does not help.
 *
 * The callbacks are called from one thread, up to a few thousand times, at times all over the run
 * and on states near u0. The trials are pseudo-random and always the same. They can't see a fault
 * that shows only far from u0, or a relative error below about 16 sqrt(PINT_EPSILON). */
#ifndef PINT_PROBLEM_CHECKER_H_
#define PINT_PROBLEM_CHECKER_H_
#include "../core/options.h"
#include "../core/report.h"
#include "problem.h"
PINT_BEGIN_

/* PINT_INCONSISTENT for the first finding, whose message names the callback, the entry and the size
 * of the error. After a success the message says what could not be checked, if anything. Of the
 * options only `workspace` and `lanes` count. They and the report may be null. */
#define pint_check PINT_LINK_(check)
PINT_API_ pint_status pint_check(const pint_problem *problem, const pint_options *options,
                                 pint_report *report);

/* The bytes of workspace that the same call needs, or 0 if it would be refused. */
#define pint_check_workspace PINT_LINK_(check_workspace)
PINT_API_ size_t pint_check_workspace(const pint_problem *problem, const pint_options *options,
                                      pint_report *report);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_CHECKER_C_)
#define PINT_PROBLEM_CHECKER_C_
#include "../core/options.h"
#include "../core/report.h"
#include "checker_setup.h"
#include "checker_solves.h"

/* The trials start from where a step leads, since it may refuse any less natural state. */
PINT_COLD_ pint_status pint_vet_step_(pint_checker_ *self)
{
    pint_subject_ step = pint_subject_of_(self, "step", "", PINT_AS_STEP_);
    step.rows = pint_state_size_(self->problem);
    step.update = self->problem->step;
    self->scale = 0;
    for (size_t trial = 0; trial < PINT_TRIALS_ && self->scale == 0; trial++) {
        pint_trial_time_(self, 0, trial, 0);
        PINT_TRY_(pint_probe_(self, &step, NULL, 1, self->problem->u0));
        pint_copy_(step.rows, self->out, self->base);
        self->scale = pint_norm_(step.rows, self->base);
    }
    if (self->scale == 0)
        pint_fill_(step.rows, PINT_LEAST_ENTRY_, self->base);
    return pint_vet_calls_(self, &step);
}

PINT_COLD_ pint_status pint_vet_products_(pint_checker_ *self, pint_which_ which)
{
    const pint_shifted_ *op = pint_operator_of_(self, which);
    const int has_mass = pint_has_products_(self, PINT_OF_MASS_);
    for (size_t trial = 0; trial < PINT_TRIALS_; trial++) {
        PINT_TRY_(pint_begin_trial_(self, which, trial));
        PINT_TRY_(pint_estimate_norm_(self, which));
        if (!pint_applies_(op->op))
            return PINT_OK;
        if (op->op->kind_ == NULL)
            PINT_TRY_(pint_vet_linearity_(self, which, trial));
        if (which == PINT_OF_JACOBIAN_ && pint_has_products_(self, PINT_OF_LINEAR_))
            PINT_TRY_(pint_vet_derivative_(self, trial));
        if (!op->op->symmetric)
            continue;
        PINT_TRY_(pint_vet_symmetry_(self, which, op->name, trial));
        if (has_mass) {
            PINT_TRY_(pint_vet_symmetry_(self, PINT_OF_MASS_, op->name, trial));
            PINT_TRY_(pint_vet_definiteness_(self, which));
        }
    }
    return PINT_OK;
}

PINT_COLD_ pint_status pint_vet_operator_(pint_checker_ *self, pint_which_ which)
{
    pint_subject_ subject = pint_apply_subject_(self, which);
    const pint_operator *op = subject.op;
    if (!pint_is_given_(op))
        return PINT_OK;
    if (op->fill_ != NULL) {
        subject.role = PINT_AS_ENTRIES_;
        subject.rows = op->kind_->matrix->entries(op, self->n);
    }
    if (op->fill_ != NULL || (op->kind_ == NULL && op->apply != NULL))
        PINT_TRY_(pint_vet_calls_(self, &subject));
    if (pint_has_products_(self, which))
        PINT_TRY_(pint_vet_products_(self, which));
    else if (which == PINT_OF_MASS_)
        self->remark = "without mass.apply, no solve could be checked against its matrix";
    else if (self->remark == NULL)
        self->remark =
            "without linear.apply, solves and the Jacobian could not be checked against A";
    PINT_TRY_(pint_vet_solve_(self, which, 0));
    return pint_vet_solve_(self, which, 1);
}

PINT_COLD_ pint_status pint_vet_equation_(pint_checker_ *self)
{
    const pint_source *source = &self->problem->source;
    const pint_subject_ rhs = pint_subject_of_(self, "rhs", "", PINT_AS_RHS_);
    const pint_subject_ evaluate = pint_source_subject_(self, 0);
    const pint_subject_ amplitudes = pint_source_subject_(self, 1);
    PINT_TRY_(pint_choose_base_(self));
    if (source->evaluate != NULL)
        PINT_TRY_(pint_vet_calls_(self, &evaluate));
    if (source->terms > 0)
        PINT_TRY_(pint_vet_calls_(self, &amplitudes));
    if (self->problem->rhs != NULL)
        PINT_TRY_(pint_vet_calls_(self, &rhs));
    self->norms[PINT_OF_MASS_] = 1;
    PINT_TRY_(pint_vet_operator_(self, PINT_OF_MASS_));
    PINT_TRY_(pint_vet_operator_(self, PINT_OF_LINEAR_));
    return pint_vet_operator_(self, PINT_OF_JACOBIAN_);
}

/* Everything up to the size of the workspace. It reads no array and calls no callback. */
PINT_COLD_ pint_status pint_checker_plan_(pint_checker_ *self, const pint_problem *problem,
                                          pint_options *options, pint_arena_ *arena,
                                          pint_report *report)
{
    pint_fault_ *fault = &self->worker.fault;
    PINT_ZERO_(*self);
    PINT_ZERO_(*arena);
    PINT_ZERO_(*report);
    report->method = "check";
    PINT_REQUIRE_(fault, problem != NULL, "the problem is null");
    report->t = problem->t_start;
    PINT_TRY_(pint_check_problem_(problem, "problem", fault));
    PINT_REQUIRE_(
        fault, problem->spread.reduce == NULL,
        "pint_check takes no problem.spread; check the callbacks on one part that is the whole");
    if (problem->scheme.kind_ != NULL && !pint_has_equation_(problem))
        return PINT_FAIL_(
            fault, PINT_MISSING_CALLBACK,
            "problem.scheme needs rhs or linear; to use a step callback, leave it unset");
    PINT_TRY_(pint_settle_options_(options, fault));
    PINT_TRY_(pint_checker_bind_(self, problem, options->lanes));
    report->lanes = self->lanes;
    report->threads = 1;
    pint_checker_carve_(self, arena);
    return pint_arena_size_(arena, &report->workspace_size, fault);
}

PINT_COLD_ pint_status pint_checker_run_(pint_checker_ *self, const pint_options *options,
                                         pint_arena_ *arena)
{
    const pint_problem *problem = self->problem;
    pint_fault_ *fault = &self->worker.fault;
    PINT_TRY_(pint_arena_open_(arena, options->workspace, options->workspace_size, fault));
    pint_checker_carve_(self, arena);
    PINT_TRY_(pint_check_finite_(pint_state_size_(problem), problem->u0, "problem", "u0", fault));
    PINT_TRY_(pint_check_values_(problem, fault));
    if (problem->step != NULL)
        PINT_TRY_(pint_vet_step_(self));
    if (pint_has_equation_(problem))
        PINT_TRY_(pint_vet_equation_(self));
    if (self->remark != NULL)
        pint_append_(fault, "%s", self->remark);
    return PINT_OK;
}

/* The body of both public functions. Returns the size of the workspace, or 0 after a failure. */
PINT_COLD_ size_t pint_checker_main_(const pint_problem *problem, const pint_options *given,
                                     int runs, pint_report *report)
{
    pint_checker_ self;
    pint_options options;
    pint_arena_ arena;
    PINT_ZERO_(options);
    if (given != NULL)
        options = *given;
    if (pint_checker_plan_(&self, problem, &options, &arena, report) == PINT_OK && runs)
        pint_checker_run_(&self, &options, &arena);
    pint_arena_close_(&arena);
    report->counts.callbacks = self.worker.counts.callbacks;
    return pint_report_fault_(report, &self.worker.fault) == PINT_OK ? report->workspace_size : 0;
}

PINT_API_ pint_status pint_check(const pint_problem *problem, const pint_options *options,
                                 pint_report *report)
{
    pint_report spare;
    report = report != NULL ? report : &spare;
    pint_checker_main_(problem, options, 1, report);
    return report->status;
}

PINT_API_ size_t pint_check_workspace(const pint_problem *problem, const pint_options *options,
                                      pint_report *report)
{
    pint_report spare;
    return pint_checker_main_(problem, options, 0, report != NULL ? report : &spare);
}

#endif
