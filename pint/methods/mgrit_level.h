/* Private: a coarse level of MGRIT. Its equations are u_i = Phi(u_(i-1)) + g_i at the C-points of
 * the level above. Every `factor`-th of its points is a C-point of its own, and so is the last; the
 * ranks share the intervals between those. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_MGRIT_LEVEL_C_)
#define PINT_METHODS_MGRIT_LEVEL_C_
#include "../core/redeal.h"
#include "../problem/levels.h"
#include "../steppers/lane_legs.h"
#include "coarse.h"

typedef struct pint_level_crew_ {
    pint_stepper_ stepper;
    pint_real *x, *spare;
} pint_level_crew_;

typedef struct pint_mgrit_level_ {
    pint_run_ *run;
    pint_problem problem;
    pint_propagator_ propagator;
    const pint_level *space; /* the transfers from the level above; null on the same grid */
    size_t n;                /* reals in a state */
    size_t steps;            /* of the scheme, in one Phi */
    size_t stride;           /* slices in one Phi */
    size_t factor;           /* 1 on the coarsest level, which is solved in turn */
    pint_level_crew_ *crews;
    pint_level_crew_ single; /* of the coarsest level */

    /* The current window. */
    pint_deal_ points, intervals;
    size_t own, own_intervals;
    size_t *bounds;    /* own + 1 steps */
    pint_real *u;      /* own + 1 states */
    pint_real *g;      /* for the states after the first */
    pint_real *ends;   /* of the intervals, from their starts */
    pint_real *parcel; /* a state for each interval that this rank has on the level above */
    int keeps; /* the crossing under way stores the F-points and stops before the C-points */
} pint_mgrit_level_;

PINT_COLD_ void pint_level_crew_carve_(void *context, void *object, size_t index,
                                       pint_arena_ *arena)
{
    const pint_mgrit_level_ *level = (const pint_mgrit_level_ *)context;
    const pint_propagator_ *propagator = &level->propagator;
    pint_level_crew_ *crew = (pint_level_crew_ *)object;
    pint_stepper_carve_(&crew->stepper, propagator, pint_team_worker_(&level->run->team, index),
                        arena);
    crew->x = pint_carve_reals_(arena, propagator->width, propagator->lanes);
    crew->spare = pint_carve_reals_(arena, propagator->width, propagator->lanes);
}

/* For at most `points` points. */
PINT_COLD_ void pint_mgrit_level_carve_(pint_mgrit_level_ *level, size_t points, pint_arena_ *arena)
{
    const pint_network_ *network = &level->run->network;
    const pint_deal_ deal = pint_deal_in_units_(points, level->factor);
    const size_t room = pint_largest_hand_(network, &deal);
    const size_t lanes = level->propagator.lanes;
    pint_level_crew_ spare;
    level->crews =
        (pint_level_crew_ *)pint_carve_each_(arena, pint_fewer_(level->run->team.count, room + 1),
                                             sizeof spare, &spare, pint_level_crew_carve_, level);
    if (level->factor == 1) {
        level->propagator.lanes = 1;
        pint_level_crew_carve_(level, &level->single, 0, arena);
        level->propagator.lanes = lanes;
    }
    level->bounds = PINT_CARVE_(arena, size_t, room + 1);
    level->u = PINT_CARVE_(arena, pint_real, pint_times_(room + 1, level->n));
    level->g = PINT_CARVE_(arena, pint_real, pint_times_(room, level->n));
    level->ends = PINT_CARVE_(
        arena, pint_real,
        pint_times_(level->factor > 1 ? pint_ceil_div_(room, level->factor) : 0, level->n));
    level->parcel = PINT_CARVE_(
        arena, pint_real, pint_times_(pint_ceil_div_(points, network->ranks.count), level->n));
}

PINT_PRIVATE_ void pint_mgrit_level_cut_(pint_mgrit_level_ *level, const pint_slices_ *slices)
{
    const pint_network_ *network = &level->run->network;
    level->points =
        pint_deal_in_units_(pint_ceil_div_(slices->count, level->stride), level->factor);
    level->intervals = pint_deal_in_units_(level->points.units, 1);
    const pint_range_ hand = pint_own_hand_(network, &level->points);
    level->own = hand.end - hand.begin;
    level->own_intervals = pint_ceil_div_(level->own, level->factor);
    for (size_t i = 0; i <= level->own; i++)
        level->bounds[i] =
            pint_slice_bound_(slices, pint_fewer_((hand.begin + i) * level->stride, slices->count));
}

/* One Phi in each of the crew's lanes, from the points `first`, first + stride, .. These functions
 * are inlined with `lanes` as the constant 1, because a tiny problem's step costs less than their
 * loops. */
PINT_INLINE_ pint_status pint_level_step_(const pint_mgrit_level_ *level, pint_level_crew_ *crew,
                                          size_t lanes, size_t first, size_t stride, size_t live)
{
    const size_t *bounds = level->bounds + first;
    const pint_leg_ leg = {bounds, bounds[1] - bounds[0], level->steps, 0};
    if (lanes == 1 && level->propagator.traits.history == 0)
        return pint_advance_(&crew->stepper, leg, 1, crew->x);
    return pint_advance_lanes_(&crew->stepper, level->propagator.traits.history, bounds, stride,
                               live, level->steps, crew->x, crew->spare);
}

/* x = g + weight x in each lane. */
PINT_INLINE_ void pint_add_forcing_(const pint_mgrit_level_ *level, pint_level_crew_ *crew,
                                    size_t lanes, size_t first, size_t stride, size_t live,
                                    pint_real weight)
{
    const pint_real *g = level->g + first * level->n;
    if (lanes > 1)
        pint_interleave_(level->n, lanes, live, g, stride * level->n, crew->spare);
    pint_combine_(level->n * lanes, weight, crew->x, 1, lanes > 1 ? crew->spare : g, crew->x);
}

/* A group of whole intervals, or the short last one. */
PINT_INLINE_ pint_status pint_cross_group_(const pint_mgrit_level_ *level, pint_level_crew_ *crew,
                                           size_t lanes, size_t group)
{
    const size_t m = level->factor;
    const size_t whole = level->own_intervals - (level->own_intervals * m > level->own ? 1U : 0U);
    const size_t interval = pint_fewer_(group * lanes, whole);
    const size_t live = interval < whole ? pint_fewer_(lanes, whole - interval) : 1;
    const size_t end = pint_fewer_((interval + 1) * m, level->own);
    pint_interleave_(level->n, lanes, live, level->u + interval * m * level->n, m * level->n,
                     crew->x);
    for (size_t point = interval * m; point + (level->keeps ? 1U : 0U) < end; point++) {
        PINT_TRY_(pint_level_step_(level, crew, lanes, point, m, live));
        pint_add_forcing_(level, crew, lanes, point, m, live, 1);
        if (level->keeps)
            pint_separate_(level->n, lanes, live, crew->x, m * level->n,
                           level->u + (point + 1) * level->n);
    }
    if (!level->keeps)
        pint_separate_(level->n, lanes, live, crew->x, level->n, level->ends + interval * level->n);
    return PINT_OK;
}

PINT_PRIVATE_ pint_status pint_cross_intervals_(void *context, size_t group, pint_worker_ *worker)
{
    const pint_mgrit_level_ *level = (const pint_mgrit_level_ *)context;
    pint_level_crew_ *crew = &level->crews[worker->index];
    return level->propagator.lanes == 1
               ? pint_cross_group_(level, crew, 1, group)
               : pint_cross_group_(level, crew, level->propagator.lanes, group);
}

/* One check for a whole sweep costs less than one for each step. */
PINT_PRIVATE_ void pint_check_level_(const pint_mgrit_level_ *level, size_t count,
                                     const pint_real *states)
{
    pint_fault_ *fault = level->run->fault;
    if (fault->status == PINT_OK &&
        !pint_whole_is_finite_(level->run->team.parts, count * level->n, states))
        PINT_FAIL_(fault, PINT_NOT_FINITE,
                   "a state is not finite on level %zu, whose steps may be too large; check the "
                   "callbacks, or take fewer levels",
                   level->propagator.level);
}

/* F-relaxation: steps across every interval, to its end or, if `keeps`, into its F-points. */
PINT_PRIVATE_ void pint_level_cross_(pint_mgrit_level_ *level, int keeps)
{
    const size_t whole = level->own / level->factor;
    pint_run_ *run = level->run;
    level->keeps = keeps;
    pint_shift_ends_(&run->network, level->n, level->own, level->u);
    pint_for_each_(&run->team,
                   pint_ceil_div_(whole, level->propagator.lanes) + (level->own_intervals - whole),
                   pint_cross_intervals_, level);
    pint_check_level_(level, keeps ? level->own + 1 : level->own_intervals,
                      keeps ? level->u : level->ends);
    run->critical_path += (pint_real)(level->factor * level->steps * level->propagator.traits.cost);
}

PINT_INLINE_ pint_status pint_subtract_group_(const pint_mgrit_level_ *level,
                                              pint_level_crew_ *crew, size_t lanes, size_t group)
{
    const size_t first = group * lanes;
    const size_t live = pint_fewer_(lanes, level->own - first);
    pint_interleave_(level->n, lanes, live, level->u + first * level->n, level->n, crew->x);
    PINT_TRY_(pint_level_step_(level, crew, lanes, first, 1, live));
    pint_add_forcing_(level, crew, lanes, first, 1, live, -1);
    pint_separate_(level->n, lanes, live, crew->x, level->n, level->g + first * level->n);
    return PINT_OK;
}

PINT_PRIVATE_ pint_status pint_subtract_steps_(void *context, size_t group, pint_worker_ *worker)
{
    const pint_mgrit_level_ *level = (const pint_mgrit_level_ *)context;
    pint_level_crew_ *crew = &level->crews[worker->index];
    return level->propagator.lanes == 1
               ? pint_subtract_group_(level, crew, 1, group)
               : pint_subtract_group_(level, crew, level->propagator.lanes, group);
}

/* The full approximation scheme: g_i, which holds the finer level's step, loses Phi(u_(i-1)). */
PINT_PRIVATE_ void pint_level_forcing_(pint_mgrit_level_ *level)
{
    pint_run_ *run = level->run;
    pint_shift_ends_(&run->network, level->n, level->own, level->u);
    pint_for_each_(&run->team, pint_ceil_div_(level->own, level->propagator.lanes),
                   pint_subtract_steps_, level);
    pint_check_level_(level, level->own, level->g);
    run->critical_path += (pint_real)(level->steps * level->propagator.traits.cost);
}

/* Solves the coarsest level, rank after rank. */
PINT_PRIVATE_ void pint_level_march_(pint_mgrit_level_ *level)
{
    pint_run_ *run = level->run;
    const size_t n = level->n;
    pint_receive_from_previous_(&run->network, level->u, n * sizeof *level->u);
    pint_copy_(n, level->u, level->single.x);
    for (size_t i = 0; i < level->own && run->fault->status == PINT_OK; i++) {
        if (pint_level_step_(level, &level->single, 1, i, 1, 1) != PINT_OK)
            break;
        pint_add_forcing_(level, &level->single, 1, i, 1, 1, 1);
        pint_copy_(n, level->single.x, level->u + (i + 1) * n);
    }
    pint_check_level_(level, level->own + 1, level->u);
    pint_send_to_next_(&run->network,
                       level->u + (run->fault->status == PINT_OK ? level->own * n : 0),
                       n * sizeof *level->u);
    run->critical_path +=
        (pint_real)level->points.total * (pint_real)(level->steps * level->propagator.traits.cost);
}

#endif
