/* Multigrid on all steps of a theta scheme at once, by V-cycles of the full approximation scheme:
 *
 *     smooth;  v = R u;  solve K(w) = K(v) + R (b - K(u)) on the level below;
 *     u += P (w - v);  smooth.
 *
 * Space-time multigrid smooths by damped block Jacobi, all steps in parallel, and halves the steps
 * from level to level. States are taken from the even steps, residuals are summed, and corrections
 * are interpolated linearly. Gander and Neumueller, "Analysis of a new space-time parallel
 * multigrid algorithm for parabolic problems".
 *
 * Parabolic multigrid smooths by pointwise Gauss-Seidel, forward in time, and coarsens only space.
 * It is here for comparison. Hackbusch, "Parabolic multi-grid methods".
 *
 * The limit of both is the serial solution. */
#ifndef PINT_METHODS_STMG_H_
#define PINT_METHODS_STMG_H_
#include "../core/report.h"
#include "../steppers/theta.h"
#include "stmg_plan.h"
PINT_BEGIN_

#define pint_stmg PINT_LINK_(stmg)
PINT_API_ pint_status pint_stmg(const pint_problem *problem, const pint_stmg_options *options,
                                pint_real *result, pint_report *report);
#define pint_stmg_workspace PINT_LINK_(stmg_workspace)
PINT_API_ size_t pint_stmg_workspace(const pint_problem *problem, const pint_stmg_options *options,
                                     pint_report *report);

/* It needs the entries of a built-in operator or Jacobian. With one level it only smooths. */
#define pint_parabolic_mg PINT_LINK_(parabolic_mg)
PINT_API_ pint_status pint_parabolic_mg(const pint_problem *problem,
                                        const pint_stmg_options *options, pint_real *result,
                                        pint_report *report);
#define pint_parabolic_mg_workspace PINT_LINK_(parabolic_mg_workspace)
PINT_API_ size_t pint_parabolic_mg_workspace(const pint_problem *problem,
                                             const pint_stmg_options *options, pint_report *report);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_STMG_C_)
#define PINT_METHODS_STMG_C_
#include "stmg_plan.h"
#include "window.h"

/* A transfer between a level and the one below it, from the states in `fetched`. */
typedef struct pint_stmg_move_ {
    const pint_stmg_ *stmg;
    const pint_stmg_level_ *above, *below;
    pint_range_ fetched;
    size_t offset; /* of this rank's states on the level that is written */
    int of_residuals;
} pint_stmg_move_;

/* Adds weight times state `index` of the fetched level; one beyond its ends counts as zero. */
PINT_COLD_ void pint_add_fetched_(const pint_stmg_move_ *move, size_t n, size_t index,
                                  pint_real weight, pint_sum_ *sum)
{
    if (index >= move->fetched.begin && index < move->fetched.end)
        pint_add_term_(sum, weight, move->stmg->fetched + (index - move->fetched.begin) * n);
}

PINT_COLD_ pint_status pint_restrict_step_(void *context, size_t i, pint_worker_ *worker)
{
    const pint_stmg_move_ *move = (const pint_stmg_move_ *)context;
    const pint_stmg_level_ *below = move->below;
    const size_t n = move->above->n;
    const size_t j = move->offset + i;
    const int halves = !move->stmg->pointwise;
    const pint_real later = move->stmg->options.restriction == PINT_TRANSPOSED ? PINT_REAL(0.5) : 0;
    pint_real *x = move->stmg->scratch + 2 * worker->index * below->run->n;
    pint_sum_ sum;
    sum.count = 0;
    pint_add_fetched_(move, n, halves ? 2 * j + 1 : j, 1, &sum);
    if (halves && move->of_residuals) {
        pint_add_fetched_(move, n, 2 * j, 1 - later, &sum);
        pint_add_fetched_(move, n, 2 * j + 2, later, &sum);
    }
    pint_take_sum_(&sum, n, x);
    return pint_transfer_(below->space,
                          move->of_residuals ? PINT_RESTRICT_RESIDUAL_ : PINT_RESTRICT_STATE_,
                          below->smoothers[worker->index].stepper.system.context, 1, x,
                          (move->of_residuals ? below->b : below->restricted) + i * below->n, NULL);
}

PINT_COLD_ pint_status pint_prolong_step_(void *context, size_t i, pint_worker_ *worker)
{
    const pint_stmg_move_ *move = (const pint_stmg_move_ *)context;
    const pint_stmg_level_ *above = move->above;
    const size_t n = move->below->n;
    const size_t k = move->offset + i;
    pint_real *x = move->stmg->scratch + 2 * worker->index * above->run->n;
    pint_real *u = above->u + (i + 1) * above->n;
    pint_sum_ sum;
    sum.count = 0;
    if (move->stmg->pointwise || k % 2 == 1) {
        pint_add_fetched_(move, n, move->stmg->pointwise ? k : k / 2, 1, &sum);
    } else {
        pint_add_fetched_(move, n, k / 2, PINT_REAL(0.5), &sum);
        pint_add_fetched_(move, n, k / 2 - 1, PINT_REAL(0.5), &sum);
    }
    pint_take_sum_(&sum, n, x);
    PINT_TRY_(pint_transfer_(move->below->space, PINT_PROLONG_,
                             above->smoothers[worker->index].stepper.system.context, 1, x, x + n,
                             NULL));
    pint_combine_(above->n, 1, x + n, 1, u, u);
    return PINT_OK;
}

/* Brings each rank the states of `from` around its own states of `to`, and moves them there. */
PINT_COLD_ void pint_stmg_move_states_(const pint_stmg_ *self, const pint_stmg_level_ *from,
                                       const pint_real *states, const pint_stmg_level_ *to,
                                       int of_residuals)
{
    pint_network_ *network = &self->run->network;
    const int down = from < to;
    const size_t ratio = self->pointwise ? 1 : 2;
    const pint_deal_ needed = {from->deal.total, to->deal.total,       down ? ratio : 1,
                               down ? 1 : ratio, down ? 0 : ratio - 1, ratio - 1};
    pint_stmg_move_ move = {self,
                            down ? from : to,
                            down ? to : from,
                            pint_own_hand_(network, &needed),
                            pint_own_hand_(network, &to->deal).begin,
                            of_residuals};
    pint_redeal_(network, from->n, &from->deal, states, &needed, self->fetched);
    pint_for_each_(&self->run->team, to->own, down ? pint_restrict_step_ : pint_prolong_step_,
                   &move);
}

PINT_COLD_ void pint_stmg_smooth_(const pint_stmg_ *self, pint_stmg_level_ *level)
{
    for (size_t k = 0; k < self->options.sweeps; k++) {
        if (self->pointwise)
            pint_smooth_in_turn_(level, 1);
        else
            pint_smooth_together_(level, self->options.weight);
    }
}

/* With b = R r the coarse residual is R r - K(v), so b = 2 R r - (that) is K(v) + R r. */
PINT_COLD_ void pint_stmg_restrict_(const pint_stmg_ *self, pint_stmg_level_ *above,
                                    pint_stmg_level_ *below)
{
    const size_t length = below->own * below->n;
    pint_smooth_together_(above, 0);
    pint_stmg_move_states_(self, above, above->r, below, 1);
    pint_stmg_move_states_(self, above, above->u + above->n, below, 0);
    pint_copy_(length, below->restricted, below->u + below->n);
    pint_smooth_together_(below, 0);
    pint_combine_(length, 2, below->b, -1, below->r, below->b);
}

PINT_COLD_ void pint_stmg_cycle_(const pint_stmg_ *self)
{
    pint_stmg_level_ *level = self->levels;
    pint_stmg_level_ *coarsest = &self->levels[self->used - 1];
    for (; level < coarsest; level++) {
        pint_stmg_smooth_(self, level);
        pint_stmg_restrict_(self, level, level + 1);
    }
    if (self->used > 1 || (level->deal.total == 1 && !self->pointwise))
        pint_smooth_in_turn_(level, 0);
    else
        pint_stmg_smooth_(self, level);
    for (; level > self->levels; level--) {
        pint_combine_(level->own * level->n, 1, level->u + level->n, -1, level->restricted,
                      level->r);
        pint_stmg_move_states_(self, level, level->r, level - 1, 0);
        pint_stmg_smooth_(self, level - 1);
    }
}

/* Cuts every level, gives it the window's first state, and guesses the finest. */
PINT_COLD_ pint_status pint_stmg_guess_(pint_stmg_ *self, size_t first, size_t last)
{
    pint_run_ *run = self->run;
    const pint_stmg_level_ *fine = self->levels;
    const pint_real *start = run->state;
    self->used = pint_stmg_levels_(self, last - first);
    for (size_t l = 0; l < self->used; l++) {
        pint_stmg_level_ *level = &self->levels[l];
        level->deal = pint_deal_in_units_((last - first) / level->stride, 1);
        const pint_range_ hand = pint_own_hand_(&run->network, &level->deal);
        level->first = first + hand.begin * level->stride;
        level->own = hand.end - hand.begin;
        if (run->fault->status == PINT_OK)
            pint_transfer_(level->space, PINT_RESTRICT_STATE_, level->single.stepper.system.context,
                           1, start, level->u, NULL);
        start = level->u;
    }
    for (size_t i = 1; i <= fine->own && run->fault->status == PINT_OK; i++)
        pint_guess_state_(run, fine->first + i, fine->u + i * run->n);
    return pint_run_agree_(run, NULL);
}

PINT_COLD_ size_t pint_read_stmg_(const void *method, size_t index, pint_real *u)
{
    const pint_stmg_level_ *fine = (const pint_stmg_level_ *)method;
    pint_copy_(fine->n, fine->u + (index + 1) * fine->n, u);
    return fine->first + index + 1;
}

/* An error that alternates in time is unseen below, and each smoothing leaves 1 - weight (1 + R) of
 * it, for the stiffest mode's step factor R. That may be far slower than the increments show. */
PINT_COLD_ pint_forecast_ pint_stmg_forecast_(const pint_stmg_ *self, size_t steps)
{
    const pint_problem *problem = self->run->problem;
    pint_forecast_ forecast = pint_plain_forecast_(
        self->run, steps,
        self->pointwise ? "pointwise smoothing needs diffusion and a true jacobian: take smaller "
                          "steps, or use paradiag"
                        : "multigrid needs diffusion, and damping of stiff steps: take theta "
                          "above 1/2 or smaller steps, or use paradiag");
    pint_real radius = 0;
    pint_real factor = 1 - 1 / self->theta;
    if (pint_is_diffusive_(problem, &radius))
        factor += 1 / (self->theta * (1 + self->theta * radius * pint_step_size_(problem)));
    const pint_real left = 1 - self->options.weight * pint_max_(1 + factor, 1 / (pint_real)steps);
    forecast.rate = pint_max_(
        PINT_MATH(pow)(pint_max_(left, 0), 2 * (pint_real)self->options.sweeps), PINT_REAL(0.5));
    return forecast;
}

PINT_COLD_ pint_status pint_stmg_window_(void *method, size_t first, size_t last)
{
    pint_stmg_ *self = (pint_stmg_ *)method;
    pint_run_ *run = self->run;
    const pint_stmg_level_ *fine = self->levels;
    const pint_forecast_ forecast = pint_stmg_forecast_(self, last - first);
    PINT_TRY_(pint_stmg_guess_(self, first, last));
    const pint_iterate_ iterate = {fine, fine->own, pint_read_stmg_};
    const size_t length = fine->own * run->n;
    PINT_TRY_(pint_begin_iterating_(run, &forecast, &iterate));
    while (!run->stop.done) {
        pint_tally_ tally;
        PINT_ZERO_(tally);
        pint_copy_(length, fine->u + run->n, fine->restricted);
        pint_stmg_cycle_(self);
        tally.increment = pint_distance_(length, fine->u + run->n, fine->restricted);
        tally.size = pint_norm_(length, fine->u + run->n);
        PINT_TRY_(pint_run_agree_(run, &tally));
        PINT_TRY_(pint_iterated_(run, &tally, &iterate));
    }
    run->serial_cost += (pint_real)(last - first);
    return pint_finish_steps_(run, &iterate, last, NULL, self->scratch);
}

PINT_DEFINE_METHOD_(stmg, "stmg", pint_stmg_options, pint_stmg_, options, pint_stmg_plan_,
                    pint_stmg_carve_, pint_stmg_start_, pint_stmg_window_)
PINT_DEFINE_METHOD_(parabolic_mg, "parabolic-mg", pint_stmg_options, pint_stmg_, options,
                    pint_parabolic_mg_plan_, pint_stmg_carve_, pint_stmg_start_, pint_stmg_window_)

#endif
