/* Private: a level of space-time multigrid, with the equations of the theta method in steps of
 * `stride` of the problem's own:
 *
 *     K(u)_n = M (u_n - u_(n-1)) - dt (theta F(u_n) + (1 - theta) F(u_(n-1))) = b_n.
 *
 * Smoothing solves, for the residual r = b - K(u) and h = theta dt,
 *
 *     M v - h F(v) = M u_n - h F(u_n) + weight r_n,    and sets u_n = v. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_STMG_LEVEL_C_)
#define PINT_METHODS_STMG_LEVEL_C_
#include "../core/redeal.h"
#include "../problem/levels.h"
#include "../steppers/propagator.h"
#include "frame.h"

typedef struct pint_smoother_ {
    pint_stepper_ stepper;
    pint_real *u, *before, *r, *force; /* in lanes; `before` is then scratch */
} pint_smoother_;

typedef struct pint_stmg_level_ {
    pint_run_ *run;
    pint_problem problem;
    pint_propagator_ propagator;
    const pint_level *space; /* the transfers from the level above; null on the same grid */
    pint_real theta, weight;
    size_t n, stride;
    pint_smoother_ *smoothers;
    pint_smoother_ single; /* for work in turn */

    /* The current window. */
    pint_deal_ deal;
    size_t first, own; /* the step before this rank's states, and their number */
    pint_real *u;      /* own + 1 states */
    pint_real *b;      /* null on the finest level */
    pint_real *r;      /* the residual, or the states that smoothing makes */
    pint_real *restricted;
} pint_stmg_level_;

PINT_COLD_ void pint_smoother_carve_(void *context, void *object, size_t index, pint_arena_ *arena)
{
    const pint_stmg_level_ *level = (const pint_stmg_level_ *)context;
    pint_smoother_ *smoother = (pint_smoother_ *)object;
    pint_real **const arrays[] = {&smoother->u, &smoother->before, &smoother->r, &smoother->force};
    pint_stepper_carve_(&smoother->stepper, &level->propagator,
                        pint_team_worker_(&level->run->team, index), arena);
    for (size_t k = 0; k < 4; k++)
        *arrays[k] = pint_carve_reals_(arena, smoother->stepper.system.length, 1);
}

/* For at most `room` steps on this rank. */
PINT_COLD_ void pint_stmg_level_carve_(pint_stmg_level_ *level, size_t room, pint_arena_ *arena)
{
    const size_t lanes = level->propagator.lanes;
    const size_t reals = pint_times_(room, level->n);
    pint_smoother_ spare;
    level->smoothers =
        (pint_smoother_ *)pint_carve_each_(arena, pint_fewer_(level->run->team.count, room),
                                           sizeof spare, &spare, pint_smoother_carve_, level);
    level->propagator.lanes = 1;
    pint_smoother_carve_(level, &level->single, 0, arena);
    level->propagator.lanes = lanes;
    level->u = PINT_CARVE_(arena, pint_real, pint_plus_(reals, level->n));
    level->r = PINT_CARVE_(arena, pint_real, reals);
    level->b = level->propagator.level > 0 ? PINT_CARVE_(arena, pint_real, reals) : NULL;
    level->restricted = PINT_CARVE_(arena, pint_real, reals);
}

/* The smoother's r = the residuals of `live` states from state i on, and its `force` = F at them.
 */
PINT_COLD_ pint_status pint_step_residuals_(const pint_stmg_level_ *level, pint_smoother_ *s,
                                            size_t i, size_t live)
{
    pint_system_ *system = &s->stepper.system;
    const size_t lanes = system->context->lanes;
    const size_t n = system->length;
    const pint_real *gap = s->r;
    pint_place_lanes_(&s->stepper, level->first + i * level->stride, level->stride, live);
    const pint_real dt = system->context->dt;
    pint_interleave_(level->n, lanes, live, level->u + i * level->n, level->n, s->before);
    pint_interleave_(level->n, lanes, live, level->u + (i + 1) * level->n, level->n, s->u);
    pint_combine_(n, 1, s->before, -1, s->u, s->r);
    PINT_TRY_(pint_weigh_(system, &gap, s->r));
    if (level->theta < 1) {
        PINT_TRY_(pint_evaluate_(system, PINT_ALL_PARTS_, s->before, s->force));
        pint_combine_(n, (1 - level->theta) * dt, s->force, 1, s->r, s->r);
    }
    pint_stage_time_(&s->stepper, 1);
    PINT_TRY_(pint_evaluate_(system, PINT_ALL_PARTS_, s->u, s->force));
    pint_combine_(n, level->theta * dt, s->force, 1, s->r, s->r);
    if (level->b != NULL) {
        pint_interleave_(level->n, lanes, live, level->b + i * level->n, level->n, s->before);
        pint_combine_(n, 1, s->before, 1, s->r, s->r);
    }
    return PINT_OK;
}

/* Moves the smoother's u to v. Newton's method gets M (v - u) = h F(v) + (weight r - h F(u)). */
PINT_COLD_ pint_status pint_block_solve_(const pint_stmg_level_ *level, pint_smoother_ *s,
                                         pint_real weight)
{
    pint_system_ *system = &s->stepper.system;
    const size_t n = system->length;
    const pint_real h = level->theta * system->context->dt;
    pint_stage_ stage = {&s->stepper.newton, h, s->before, s->r};
    if (!system->nonlinear) {
        PINT_TRY_(pint_system_solve_(system, h, s->r, s->r));
        pint_combine_(n, weight, s->r, 1, s->u, s->u);
        return PINT_OK;
    }
    pint_combine_(n, weight, s->r, -h, s->force, s->r);
    pint_copy_(n, s->u, s->before);
    return pint_newton_solve_(stage.newton, pint_propose_stage_, &stage, s->u);
}

/* u += (the lower triangle of I - h J)^-1 r: one Gauss-Seidel pass over the points. */
PINT_COLD_ pint_status pint_point_solve_(const pint_stmg_level_ *level, pint_smoother_ *s)
{
    pint_system_ *system = &s->stepper.system;
    const pint_shifted_ *op = system->solver.op;
    const pint_real h = level->theta * system->context->dt;
    if (system->nonlinear)
        PINT_TRY_(pint_linearise_(&system->terms, s->u));
    op->kind->gauss_seidel(op, h, s->r);
    pint_combine_(system->length, 1, s->r, 1, s->u, s->u);
    if (pint_all_finite_(system->length, s->r))
        return PINT_OK;
    /* A zero pivot spoils a zero residual too, but unlike a NaN, not at another step size. */
    for (int halved = 0; halved < 2; halved++) {
        pint_fill_(system->length, 0, s->r);
        op->kind->gauss_seidel(op, halved ? h / 2 : h, s->r);
        if (pint_all_finite_(system->length, s->r) != halved)
            return PINT_OK;
    }
    return PINT_FAIL_(
        level->run->fault, PINT_SINGULAR,
        "a diagonal entry of the step's matrix is zero; change the step size, or use stmg");
}

/* Fills the level's r: with the residuals if its weight is 0, else with the smoothed states. */
PINT_COLD_ pint_status pint_smooth_group_(void *context, size_t group, pint_worker_ *worker)
{
    const pint_stmg_level_ *level = (const pint_stmg_level_ *)context;
    pint_smoother_ *s = &level->smoothers[worker->index];
    const size_t lanes = level->propagator.lanes;
    const size_t live = pint_fewer_(lanes, level->own - group * lanes);
    PINT_TRY_(pint_step_residuals_(level, s, group * lanes, live));
    if (level->weight != 0) {
        PINT_TRY_(pint_block_solve_(level, s, level->weight));
        *(level->b == NULL ? &worker->counts.steps : &worker->counts.coarse_steps) += live;
    }
    pint_separate_(level->n, lanes, live, level->weight != 0 ? s->u : s->r, level->n,
                   level->r + group * lanes * level->n);
    return PINT_OK;
}

PINT_COLD_ void pint_check_stmg_(const pint_stmg_level_ *level, const pint_real *states)
{
    pint_fault_ *fault = level->run->fault;
    if (fault->status == PINT_OK &&
        !pint_whole_is_finite_(level->run->team.parts, level->own * level->n, states))
        PINT_FAIL_(fault, PINT_NOT_FINITE,
                   "the iterate is not finite on level %zu; check the callbacks and the transfers",
                   level->propagator.level);
}

/* Damped block Jacobi on all steps at once, or with a zero weight, the residual. */
PINT_COLD_ void pint_smooth_together_(pint_stmg_level_ *level, pint_real weight)
{
    pint_run_ *run = level->run;
    level->weight = weight;
    pint_shift_ends_(&run->network, level->n, level->own, level->u);
    pint_for_each_(&run->team, pint_ceil_div_(level->own, level->propagator.lanes),
                   pint_smooth_group_, level);
    pint_check_stmg_(level, level->r);
    if (weight != 0 && run->fault->status == PINT_OK)
        pint_copy_(level->own * level->n, level->r, level->u + level->n);
    run->critical_path += weight != 0 ? 1 : 0;
}

/* Forward in time, rank after rank: the exact solve, or pointwise Gauss-Seidel. */
PINT_COLD_ void pint_smooth_in_turn_(pint_stmg_level_ *level, int pointwise)
{
    pint_run_ *run = level->run;
    pint_smoother_ *s = &level->single;
    pint_counts *counts = &run->team.workers[0].counts;
    pint_receive_from_previous_(&run->network, level->u, level->n * sizeof *level->u);
    for (size_t i = 0; i < level->own && run->fault->status == PINT_OK; i++) {
        if (pint_step_residuals_(level, s, i, 1) == PINT_OK &&
            (pointwise ? pint_point_solve_(level, s) : pint_block_solve_(level, s, 1)) == PINT_OK)
            pint_copy_(level->n, s->u, level->u + (i + 1) * level->n);
        ++*(level->b == NULL ? &counts->steps : &counts->coarse_steps);
    }
    pint_check_stmg_(level, level->u + level->n);
    pint_send_to_next_(&run->network,
                       level->u + (run->fault->status == PINT_OK ? level->own * level->n : 0),
                       level->n * sizeof *level->u);
    run->critical_path += (pint_real)level->deal.total * (pint_real)level->n / (pint_real)run->n;
}

#endif
