/* The action of the exponential by itself: u(t) = exp((t - t_start) M^-1 A) u0, to the tolerance,
 * for a first- or second-order problem with neither f nor g. The problem's steps only mark the
 * times of the output. */
#ifndef PINT_METHODS_EXPONENTIATE_H_
#define PINT_METHODS_EXPONENTIATE_H_
#include "../core/options.h"
#include "../core/report.h"
#include "../problem/problem.h"
#include "../steppers/exponential_flow.h"
PINT_BEGIN_

typedef struct pint_exponentiate_options {
    pint_options common;
    pint_exponentiator exponential;
} pint_exponentiate_options;

#define pint_exponentiate PINT_LINK_(exponentiate)
PINT_API_ pint_status pint_exponentiate(const pint_problem *problem,
                                        const pint_exponentiate_options *options, pint_real *result,
                                        pint_report *report);
#define pint_exponentiate_workspace PINT_LINK_(exponentiate_workspace)
PINT_API_ size_t pint_exponentiate_workspace(const pint_problem *problem,
                                             const pint_exponentiate_options *options,
                                             pint_report *report);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_EXPONENTIATE_C_)
#define PINT_METHODS_EXPONENTIATE_C_
#include "../steppers/exponential_action.h"
#include "frame.h"

typedef struct pint_exponentiate_ {
    pint_exponentiate_options options;
    pint_run_ *run;
    pint_flow_ flow;
    pint_real *u;
} pint_exponentiate_;

PINT_COLD_ pint_status pint_exponentiate_plan_(void *method, pint_run_ *run)
{
    pint_exponentiate_ *self = (pint_exponentiate_ *)method;
    PINT_TRY_(pint_require_one_rank_(run));
    if (!pint_is_given_(&run->problem->linear))
        return PINT_FAIL_(run->fault, PINT_MISSING_CALLBACK,
                          "the exponential needs problem.linear");
    PINT_REQUIRE_(run->fault, run->problem->rhs == NULL && !pint_has_source_(run->problem),
                  "the exponential is for a problem with neither rhs nor source; use paraexp");
    self->run = run;
    run->iterative = 0;
    run->options.window = run->problem->steps;
    run->team.count = run->report->slices = run->report->lanes = 1;
    return pint_flow_plan_(&self->flow, run->problem, &self->options.exponential, run->fault);
}

PINT_COLD_ void pint_exponentiate_carve_(void *method, pint_arena_ *arena)
{
    pint_exponentiate_ *self = (pint_exponentiate_ *)method;
    pint_flow_carve_(&self->flow, pint_team_worker_(&self->run->team, 0), arena);
    self->u = pint_carve_reals_(arena, self->run->n, 1);
}

PINT_COLD_ pint_status pint_exponentiate_window_(void *method, size_t first, size_t last)
{
    pint_exponentiate_ *self = (pint_exponentiate_ *)method;
    pint_run_ *run = self->run;
    const pint_real tolerance = run->options.tolerance;
    pint_real round_off = pint_round_off_(0);
    pint_copy_(run->n, run->state, self->u);
    PINT_TRY_(
        pint_flow_start_(&self->flow, run->problem->t_end - run->problem->t_start, tolerance / 2));
    for (size_t step = first; step < last; step = run->report->step) {
        const size_t next = pint_next_output_(run, step);
        PINT_TRY_(pint_flow_apply_(&self->flow, step, next,
                                   tolerance * (pint_real)(next - step) / (pint_real)last,
                                   self->u));
        PINT_TRY_(pint_output_(run, next, self->u));
        pint_reached_(run, next, self->u);
        round_off += self->flow.round_off;
    }
    PINT_TRY_(pint_check_flow_error_(&self->flow, round_off, tolerance));
    run->report->tolerance_met = self->options.exponential.own_way == NULL;
    run->report->error = self->flow.options.way == PINT_DENSE_EXPONENTIAL ? round_off : tolerance;
    return PINT_OK;
}

PINT_DEFINE_METHOD_(exponentiate, "exponentiate", pint_exponentiate_options, pint_exponentiate_,
                    options, pint_exponentiate_plan_, pint_exponentiate_carve_, NULL,
                    pint_exponentiate_window_)

#endif
