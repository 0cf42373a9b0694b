/* Spectral deferred correction, multilevel SDC and PFASST. Their limit is the collocation solution,
 * which on right Radau nodes is that of pint_radau.
 *
 * An iteration sweeps each level but the coarsest on all steps of the window at once, and
 * restricts. The coarsest level is swept step after step, which carries the new starts along. Its
 * gain is interpolated back up, with one more sweep on the levels between. With one step in a
 * window this is multilevel SDC, and with one level, SDC.
 *
 * Emmett and Minion, "Toward an efficient parallel in time method for partial differential
 * equations". */
#ifndef PINT_METHODS_SDC_H_
#define PINT_METHODS_SDC_H_
#include "../core/report.h"
#include "../steppers/implicit_runge_kutta.h"
#include "sdc_plan.h"
PINT_BEGIN_

/* Step by step. Threads serve the diagonal preconditioner. */
#define pint_sdc PINT_LINK_(sdc)
PINT_API_ pint_status pint_sdc(const pint_problem *problem, const pint_sdc_options *options,
                               pint_real *result, pint_report *report);
#define pint_sdc_workspace PINT_LINK_(sdc_workspace)
PINT_API_ size_t pint_sdc_workspace(const pint_problem *problem, const pint_sdc_options *options,
                                    pint_report *report);

/* The window moves along the run, and by default has a step for each lane of each worker. */
#define pint_pfasst PINT_LINK_(pfasst)
PINT_API_ pint_status pint_pfasst(const pint_problem *problem, const pint_sdc_options *options,
                                  pint_real *result, pint_report *report);
#define pint_pfasst_workspace PINT_LINK_(pfasst_workspace)
PINT_API_ size_t pint_pfasst_workspace(const pint_problem *problem, const pint_sdc_options *options,
                                       pint_report *report);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_SDC_C_)
#define PINT_METHODS_SDC_C_
#include "sdc_plan.h"
#include "sdc_transfer.h"
#include "window.h"

PINT_COLD_ void pint_sdc_between_(pint_sdc_ *self, size_t above, pint_item_fn_ transfer)
{
    pint_sdc_pair_ pair = {&self->levels[above], &self->levels[above + 1], self->scratch};
    pint_for_each_(&self->run->team, pint_level_groups_(pair.above), transfer, &pair);
}

PINT_COLD_ void pint_sdc_relax_(pint_sdc_ *self, size_t level)
{
    for (size_t k = 0; k < self->options.sweeps; k++)
        pint_sweep_together_(&self->levels[level]);
}

/* Corrects the finest level by the others. */
PINT_COLD_ void pint_sdc_correct_(pint_sdc_ *self)
{
    const size_t coarsest = self->count - 1;
    for (size_t l = 1; l <= coarsest; l++) {
        pint_sdc_between_(self, l - 1, pint_restrict_steps_);
        if (l < coarsest)
            pint_sdc_relax_(self, l);
    }
    pint_sweep_in_turn_(&self->levels[coarsest], self->options.coarse_sweeps);
    for (size_t l = coarsest; l-- > 0;) {
        pint_sdc_between_(self, l, pint_interpolate_steps_);
        if (l > 0)
            pint_sdc_relax_(self, l);
    }
}

/* The increment is that of the sweeps plus that of the correction, so the two cannot cancel. */
PINT_COLD_ pint_status pint_sdc_iterate_(pint_sdc_ *self, pint_tally_ *tally)
{
    pint_sdc_level_ *fine = self->levels;
    pint_tally_ swept;
    PINT_ZERO_(*tally);
    PINT_ZERO_(swept);
    pint_take_change_(fine);
    if (self->count == 1) {
        pint_sweep_in_turn_(fine, self->options.sweeps);
    } else {
        pint_sdc_relax_(self, 0);
        swept.increment = pint_take_change_(fine);
        PINT_TRY_(pint_run_agree_(self->run, &swept));
        pint_sdc_correct_(self);
    }
    tally->increment = swept.increment + pint_take_change_(fine);
    for (size_t group = 0; group < pint_level_groups_(fine); group++)
        tally->size = pint_max_(tally->size,
                                pint_norm_(fine->n * fine->lanes, pint_group_ends_(fine, group)));
    return pint_run_agree_(self->run, tally);
}

PINT_COLD_ pint_status pint_evaluate_steps_(void *context, size_t group, pint_worker_ *worker)
{
    const pint_sdc_level_ *level = (const pint_sdc_level_ *)context;
    const pint_step_data_ data = pint_group_data_(level, group);
    return pint_evaluate_nodes_(&pint_crew_at_(level, group, worker)->stepper, &level->rule, &data);
}

/* All points of a step take the guess at its end. */
PINT_COLD_ pint_status pint_sdc_guess_(pint_sdc_ *self)
{
    pint_run_ *run = self->run;
    pint_sdc_level_ *fine = self->levels;
    const size_t length = fine->n * fine->lanes;
    pint_copy_(run->n, run->state, fine->halo);
    for (size_t l = 1; l < self->count && run->fault->status == PINT_OK; l++)
        pint_transfer_(fine[l].space, PINT_RESTRICT_STATE_, fine[l].crews[0].stepper.system.context,
                       1, fine[l - 1].halo, fine[l].halo, NULL);
    for (size_t group = 0; group < pint_level_groups_(fine); group++) {
        pint_real *u = pint_group_data_(fine, group).u;
        for (size_t l = 0, step = group * fine->lanes;
             l < fine->lanes && run->fault->status == PINT_OK; l++, step++) {
            if (step < self->steps.own)
                pint_guess_state_(run, self->steps.first + step + 1, self->scratch);
            pint_set_lane_(fine->n, fine->lanes, l, self->scratch, u);
        }
        for (size_t m = 1; m < fine->rule.points; m++)
            pint_copy_(length, u, u + m * length);
    }
    pint_for_each_(&run->team, pint_level_groups_(fine), pint_evaluate_steps_, fine);
    if (self->count > 1 && pint_guesses_by_sweep_(run))
        pint_sdc_correct_(self);
    return pint_run_agree_(run, NULL);
}

/* State `index` is the end of a step; stage m of it comes (m + 1) times the steps later. */
PINT_COLD_ size_t pint_read_sdc_(const void *method, size_t index, pint_real *u)
{
    const pint_sdc_ *self = (const pint_sdc_ *)method;
    const pint_sdc_level_ *fine = self->levels;
    const size_t step = index % self->steps.own;
    const size_t point =
        index < self->steps.own ? fine->rule.points - 1 : index / self->steps.own - 1;
    pint_get_lane_(fine->n, fine->lanes, step % fine->lanes,
                   pint_group_data_(fine, step / fine->lanes).u + point * fine->n * fine->lanes, u);
    return self->steps.first + step + 1;
}

PINT_COLD_ pint_status pint_sdc_window_(void *method, size_t first, size_t last)
{
    pint_sdc_ *self = (pint_sdc_ *)method;
    pint_run_ *run = self->run;
    const pint_ranks *ranks = &run->network.ranks;
    const size_t offset = pint_share_(last - first, ranks->count, ranks->rank);
    self->steps.count = last - first;
    self->steps.first = first + offset;
    self->steps.own = pint_share_(last - first, ranks->count, ranks->rank + 1) - offset;
    const pint_iterate_ iterate = {self, self->steps.own, pint_read_sdc_};
    const pint_forecast_ forecast =
        pint_plain_forecast_(run, last - first,
                             "the sweeps do not contract: take smaller steps, a shorter window or "
                             "the LU preconditioner, or use paradiag");
    PINT_TRY_(pint_sdc_guess_(self));
    PINT_TRY_(pint_begin_iterating_(run, &forecast, &iterate));
    while (!run->stop.done) {
        pint_tally_ tally;
        PINT_TRY_(pint_sdc_iterate_(self, &tally));
        PINT_TRY_(pint_iterated_(run, &tally, &iterate));
    }
    /* Against SDC with a sweep for each order. */
    run->serial_cost +=
        (pint_real)(last - first) * (pint_real)(2 * self->options.nodes * self->options.nodes);
    return pint_finish_steps_(run, &iterate, last, NULL, self->scratch);
}

PINT_DEFINE_METHOD_(sdc, "sdc", pint_sdc_options, pint_sdc_, options, pint_sdc_plan_,
                    pint_sdc_carve_, pint_sdc_start_, pint_sdc_window_)
PINT_DEFINE_METHOD_(pfasst, "pfasst", pint_sdc_options, pint_sdc_, options, pint_pfasst_plan_,
                    pint_sdc_carve_, pint_sdc_start_, pint_sdc_window_)

#endif
