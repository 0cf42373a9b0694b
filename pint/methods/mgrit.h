/* Multigrid reduction in time. A level's points are cut into intervals, which end in C-points. A
 * cycle
 *
 *     relaxes:   u_j += weight (Psi(u_(j-1)) - u_j), nu times, where Psi steps across an interval;
 *     restricts: v_j = R u_j,  g_j = R Psi(u_(j-1)) - Phi(v_(j-1)), for the coarse step Phi;
 *     solves     v_j = Phi(v_(j-1)) + g_j by a cycle, or on the coarsest level in turn;
 *     corrects:  u_j = Psi(u_(j-1)) + P (v_j - R Psi(u_(j-1))).
 *
 * All Psi of a level run at once, and the finest level stores only its C-points. With two levels
 * and nu = 0 it is Parareal. The limit is the serial solution.
 *
 * Falgout, Friedhoff, Kolev, MacLachlan and Schroder, "Parallel time integration with multigrid".
 */
#ifndef PINT_METHODS_MGRIT_H_
#define PINT_METHODS_MGRIT_H_
#include "../core/report.h"
#include "../steppers/runge_kutta.h"
#include "../steppers/theta.h"
#include "mgrit_plan.h"
PINT_BEGIN_

#define pint_mgrit PINT_LINK_(mgrit)
PINT_API_ pint_status pint_mgrit(const pint_problem *problem, const pint_mgrit_options *options,
                                 pint_real *result, pint_report *report);
#define pint_mgrit_workspace PINT_LINK_(mgrit_workspace)
PINT_API_ size_t pint_mgrit_workspace(const pint_problem *problem,
                                      const pint_mgrit_options *options, pint_report *report);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_MGRIT_C_)
#define PINT_METHODS_MGRIT_C_
#include "mgrit_plan.h"

/* What the level above a coarse one shows of itself: this rank's C-points, and the ends of its
 * intervals. */
typedef struct pint_c_points_ {
    pint_mgrit_ *mgrit;
    pint_mgrit_level_ *below;
    pint_deal_ deal;
    size_t count, n, width;
    size_t factor, last; /* C-point j is state min((j + 1) factor, last) of u */
    pint_real *u, *ends;
    size_t exact; /* leading ends that a correction could only spoil, by its round-off */
    int of_ends;  /* what the restriction under way takes */
} pint_c_points_;

/* Above coarse level `index`. */
PINT_COLD_ pint_c_points_ pint_c_points_above_(pint_mgrit_ *self, size_t index)
{
    const pint_slices_ *slices = &self->slices;
    const pint_c_points_ finest = {self,
                                   self->levels,
                                   pint_deal_in_units_(slices->count, 1),
                                   slices->own,
                                   self->run->n,
                                   slices->width,
                                   1,
                                   slices->own,
                                   slices->u,
                                   slices->fine_u,
                                   pint_own_before_(slices, self->exact),
                                   0};
    if (index == 0)
        return finest;
    const pint_mgrit_level_ *level = &self->levels[index - 1];
    const pint_c_points_ coarse = {self,
                                   &self->levels[index],
                                   level->intervals,
                                   level->own_intervals,
                                   level->n,
                                   level->n,
                                   level->factor,
                                   level->own,
                                   level->u,
                                   level->ends,
                                   0,
                                   0};
    return coarse;
}

PINT_INLINE_ pint_real *pint_c_state_(const pint_c_points_ *c, size_t j)
{
    return c->u + pint_fewer_((j + 1) * c->factor, c->last) * c->width;
}

PINT_COLD_ const pint_context_ *pint_transfer_context_(const pint_c_points_ *c,
                                                       const pint_worker_ *worker)
{
    return c->below->crews[worker->index].stepper.system.context;
}

PINT_COLD_ pint_status pint_restrict_c_point_(void *context, size_t j, pint_worker_ *worker)
{
    const pint_c_points_ *c = (const pint_c_points_ *)context;
    return pint_transfer_(c->below->space, PINT_RESTRICT_STATE_, pint_transfer_context_(c, worker),
                          1, c->of_ends ? c->ends + j * c->width : pint_c_state_(c, j),
                          c->below->parcel + j * c->below->n, NULL);
}

/* y = R (the C-points, or the ends), as the level below holds its points. */
PINT_COLD_ void pint_restrict_c_points_(pint_c_points_ *c, int of_ends, pint_real *y)
{
    pint_mgrit_level_ *below = c->below;
    c->of_ends = of_ends;
    if (below->space != NULL)
        pint_for_each_(&below->run->team, c->count, pint_restrict_c_point_, c);
    for (size_t j = 0; below->space == NULL && j < c->count; j++)
        pint_copy_(c->n, of_ends ? c->ends + j * c->width : pint_c_state_(c, j),
                   below->parcel + j * c->n);
    pint_redeal_(&below->run->network, below->n, &c->deal, below->parcel, &below->points, y);
}

/* ends_j += P (v_j - R ends_j), with v in the parcel. */
PINT_COLD_ pint_status pint_prolong_c_point_(void *context, size_t j, pint_worker_ *worker)
{
    const pint_c_points_ *c = (const pint_c_points_ *)context;
    const pint_mgrit_level_ *below = c->below;
    pint_real *scratch = c->mgrit->scratch + worker->index * c->mgrit->run->n;
    pint_real *v = below->parcel + j * below->n;
    pint_real *end = c->ends + j * c->width;
    if (j < c->exact)
        return PINT_OK;
    PINT_TRY_(pint_transfer_(below->space, PINT_RESTRICT_STATE_, pint_transfer_context_(c, worker),
                             1, end, scratch, NULL));
    pint_combine_(below->n, 1, v, -1, scratch, v);
    PINT_TRY_(pint_transfer_(below->space, PINT_PROLONG_, pint_transfer_context_(c, worker), 1, v,
                             scratch, NULL));
    pint_combine_(c->n, 1, scratch, 1, end, end);
    return PINT_OK;
}

/* Corrects the ends by the level below, whose F-points are filled in first. */
PINT_COLD_ void pint_correct_ends_(pint_c_points_ *c)
{
    pint_mgrit_level_ *below = c->below;
    if (below->factor > 1)
        pint_level_cross_(below, 1);
    pint_redeal_(&below->run->network, below->n, &below->points, below->u + below->n, &c->deal,
                 below->parcel);
    if (below->space != NULL)
        pint_for_each_(&below->run->team, c->count, pint_prolong_c_point_, c);
    for (size_t j = c->exact; below->space == NULL && j < c->count; j++)
        pint_copy_(c->n, below->parcel + j * c->n, c->ends + j * c->width);
}

/* C-relaxation: u_j += weight (ends_j - u_j). */
PINT_COLD_ void pint_move_c_points_(const pint_c_points_ *c, pint_real weight)
{
    for (size_t j = 0; j < c->count && c->mgrit->run->fault->status == PINT_OK; j++) {
        if (weight == 1)
            pint_copy_(c->width, c->ends + j * c->width, pint_c_state_(c, j));
        else
            pint_combine_(c->width, weight, c->ends + j * c->width, 1 - weight, pint_c_state_(c, j),
                          pint_c_state_(c, j));
    }
}

/* Fills the ends of the level above coarse level `index`. */
PINT_COLD_ void pint_mgrit_cross_(pint_mgrit_ *self, size_t index)
{
    pint_slices_ *slices = &self->slices;
    if (index > 0) {
        pint_level_cross_(&self->levels[index - 1], 0);
        return;
    }
    pint_shift_ends_(&self->run->network, slices->width, slices->own, slices->u);
    pint_fine_sweep_(slices, 0, slices->own, 0);
    self->run->critical_path +=
        (pint_real)(pint_longest_slice_(slices) * slices->fine.propagator.traits.cost);
}

/* F(CF)^nu */
PINT_COLD_ void pint_mgrit_relax_(pint_mgrit_ *self, size_t index)
{
    const pint_c_points_ c = pint_c_points_above_(self, index);
    pint_mgrit_cross_(self, index);
    for (size_t k = 0; k < self->relaxations; k++) {
        pint_move_c_points_(&c, pint_mgrit_weight_(&self->options, k));
        pint_mgrit_cross_(self, index);
    }
}

PINT_COLD_ void pint_mgrit_restrict_(pint_mgrit_ *self, size_t index)
{
    pint_c_points_ c = pint_c_points_above_(self, index);
    pint_restrict_c_points_(&c, 0, c.below->u + c.below->n);
    pint_restrict_c_points_(&c, 1, c.below->g);
    pint_level_forcing_(c.below);
}

/* Takes the correction from coarse level `index` into the C-points of the coarse level above it. */
PINT_COLD_ void pint_mgrit_ascend_(pint_mgrit_ *self, size_t index)
{
    pint_c_points_ c = pint_c_points_above_(self, index);
    pint_correct_ends_(&c);
    pint_move_c_points_(&c, 1);
}

PINT_COLD_ void pint_mgrit_descend_(pint_mgrit_ *self, size_t index)
{
    for (; index + 1 < self->count; index++) {
        pint_mgrit_relax_(self, index + 1);
        pint_mgrit_restrict_(self, index + 1);
    }
    pint_level_march_(&self->levels[index]);
}

/* A V-cycle on coarse level `index`. */
PINT_COLD_ void pint_mgrit_v_cycle_(pint_mgrit_ *self, size_t index)
{
    pint_mgrit_descend_(self, index);
    for (size_t below = self->count - 1; below > index; below--)
        pint_mgrit_ascend_(self, below);
}

/* From the coarsest level up to the finest one's ends, with `cycles` V-cycles on each level
 * between. */
PINT_COLD_ void pint_mgrit_come_up_(pint_mgrit_ *self, size_t cycles)
{
    pint_c_points_ finest = pint_c_points_above_(self, 0);
    for (size_t below = self->count - 1; below > 0; below--) {
        pint_mgrit_ascend_(self, below);
        for (size_t k = 0; k < cycles; k++)
            pint_mgrit_v_cycle_(self, below - 1);
    }
    pint_correct_ends_(&finest);
}

PINT_COLD_ void pint_mgrit_correct_(pint_mgrit_ *self)
{
    pint_mgrit_restrict_(self, 0);
    pint_mgrit_descend_(self, 0);
    pint_mgrit_come_up_(self, self->options.cycle == PINT_F_CYCLE ? 1 : 0);
}

/* Cuts every level, and gives it the window's first state, no forcing and zero ends. */
PINT_COLD_ void pint_mgrit_cut_(pint_mgrit_ *self, size_t first, size_t last)
{
    const pint_real *start = self->run->state;
    self->exact = 0;
    pint_slices_cut_(&self->slices, first, last);
    pint_fill_(self->slices.own * self->slices.width, 0, self->slices.fine_u);
    for (size_t i = 0; i < self->count; i++) {
        pint_mgrit_level_ *level = &self->levels[i];
        pint_mgrit_level_cut_(level, &self->slices);
        if (self->run->fault->status == PINT_OK)
            pint_transfer_(level->space, PINT_RESTRICT_STATE_,
                           level->crews[0].stepper.system.context, 1, start, level->u, NULL);
        pint_fill_(level->own * level->n, 0, level->g);
        pint_fill_(level->factor > 1 ? level->own_intervals * level->n : 0, 0, level->ends);
        start = level->u;
    }
}

PINT_COLD_ pint_status pint_mgrit_guess_(pint_mgrit_ *self)
{
    pint_run_ *run = self->run;
    const pint_slices_ *slices = &self->slices;
    if (pint_guesses_by_sweep_(run)) {
        pint_level_march_(&self->levels[self->count - 1]);
        pint_mgrit_come_up_(self, self->options.nested_cycles);
    }
    for (size_t i = 0;
         !pint_guesses_by_sweep_(run) && i < slices->own && run->fault->status == PINT_OK; i++)
        pint_guess_state_(run, slices->bounds[i + 1], slices->fine_u + i * slices->width);
    pint_copy_(slices->own * slices->width, slices->fine_u, slices->u + slices->width);
    return pint_run_agree_(run, NULL);
}

/* The 2-norm of Psi(u_(j-1)) - u_j over the C-points, summed in order. Only a monitor needs it. */
PINT_COLD_ pint_real pint_mgrit_residual_(const pint_mgrit_ *self)
{
    const pint_slices_ *slices = &self->slices;
    pint_run_ *run = self->run;
    pint_real norm = 0;
    pint_receive_from_previous_(&run->network, &norm, sizeof norm);
    for (size_t j = 0; j < slices->own; j++)
        for (size_t i = j * slices->width; i < j * slices->width + run->n; i++)
            norm = PINT_MATH(hypot)(norm, slices->fine_u[i] - slices->u[slices->width + i]);
    pint_pass_and_share_(&run->network, &norm, sizeof norm);
    return run->team.parts != NULL ? pint_length_(run->team.parts, 1, &norm) : norm;
}

PINT_COLD_ pint_status pint_mgrit_iterate_(pint_mgrit_ *self, pint_tally_ *tally)
{
    pint_run_ *run = self->run;
    const pint_slices_ *slices = &self->slices;
    const size_t length = slices->own * slices->width;
    pint_real *u = slices->u + slices->width;
    PINT_ZERO_(*tally);
    pint_copy_(length, u, self->previous);
    pint_mgrit_relax_(self, 0);
    if (run->options.monitor != NULL)
        run->stop.residual = pint_mgrit_residual_(self);
    self->correct(self);
    if (run->fault->status == PINT_OK) {
        tally->increment = pint_distance_(length, slices->fine_u, self->previous);
        tally->size = pint_norm_(length, slices->fine_u);
    }
    if (!pint_is_finite_(tally->increment))
        PINT_FAIL_(run->fault, PINT_NOT_FINITE,
                   "the iterate is not finite; check the callbacks and the transfers");
    const pint_status status = pint_run_agree_(run, tally);
    pint_copy_(length, status == PINT_OK ? slices->fine_u : self->previous, u);
    pint_shift_ends_(&run->network, slices->width, slices->own, slices->u);
    return status;
}

/* Each unweighted C-relaxation makes one more C-point exact, and so does a correction in turn. */
PINT_COLD_ pint_status pint_mgrit_converge_(pint_mgrit_ *self, const pint_forecast_ *forecast,
                                            size_t *good)
{
    pint_run_ *run = self->run;
    const pint_slices_ *slices = &self->slices;
    const pint_iterate_ iterate = pint_slice_iterate_(slices);
    const size_t gain = forecast->exact_after == 0 ? 0
                        : self->is_unweighted      ? self->relaxations + 1
                                                   : 1;
    PINT_TRY_(pint_begin_iterating_(run, forecast, &iterate));
    run->serial_cost +=
        (pint_real)slices->fine.propagator.traits.cost * (pint_real)(slices->last - slices->first);
    while (!run->stop.done) {
        pint_tally_ tally;
        self->exact = pint_fewer_(*good + gain, slices->count);
        PINT_TRY_(pint_mgrit_iterate_(self, &tally));
        *good = self->exact;
        PINT_TRY_(pint_iterated_(run, &tally, &iterate));
    }
    *good = slices->count;
    pint_shift_ends_(&run->network, slices->width, slices->own, slices->u);
    return PINT_OK;
}

PINT_COLD_ pint_forecast_ pint_mgrit_forecast_(const pint_mgrit_ *self)
{
    const pint_slices_ *slices = &self->slices;
    pint_forecast_ forecast = pint_plain_forecast_(
        self->run, slices->last - slices->first,
        "MGRIT needs diffusion: take fewer levels or more coarse.steps, or use paradiag for waves");
    if (self->count == 1 && self->options.space.count == 0 && self->is_unweighted)
        forecast.rate = pint_coarse_rate_(&self->coarse, &self->options.coarse, slices);
    forecast.exact_after =
        pint_ceil_div_(slices->count, self->is_unweighted ? self->relaxations + 1 : 1);
    return forecast;
}

PINT_COLD_ pint_status pint_mgrit_window_(void *method, size_t first, size_t last)
{
    pint_mgrit_ *self = (pint_mgrit_ *)method;
    size_t good = 0;
    self->correct = pint_mgrit_correct_;
    pint_mgrit_cut_(self, first, last);
    const pint_forecast_ forecast = pint_mgrit_forecast_(self);
    if (pint_mgrit_guess_(self) == PINT_OK)
        pint_mgrit_converge_(self, &forecast, &good);
    return pint_slices_finish_(&self->slices, good);
}

PINT_DEFINE_METHOD_(mgrit, "mgrit", pint_mgrit_options, pint_mgrit_, options, pint_mgrit_plan_,
                    pint_mgrit_carve_, pint_mgrit_start_, pint_mgrit_window_)

#endif
