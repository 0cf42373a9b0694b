/* Private: many independent runs of steps at once, in lanes and threads. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_SWEEP_C_)
#define PINT_STEPPERS_SWEEP_C_
#include "propagator.h"

/* What one worker needs for a group of runs. */
typedef struct pint_crew_ {
    pint_stepper_ stepper;
    pint_real *states; /* interleaved; a single lane works in the caller's array */
    size_t *run, *at;  /* per lane: which run, and the step that it has reached */
} pint_crew_;

typedef struct pint_sweeper_ {
    pint_propagator_ propagator;
    const pint_team_ *team;
    pint_crew_ *crews;
    int restarts; /* each run is a problem of its own, with no history */
} pint_sweeper_;

/* States carry their history, except the kept ones. Run i takes state i of `from` at step bounds[i]
 * to state i of `to` at step bounds[i + 1]. */
typedef struct pint_sweep_ {
    size_t runs;
    const size_t *bounds;
    const pint_real *from;
    pint_real *to;
    /* If not 0, the state at each multiple k * keep_every after bounds[0] is kept as state
     * k - bounds[0] / keep_every - 1 of `kept`. */
    size_t keep_every;
    pint_real *kept;
    const pint_sweeper_ *sweeper;
} pint_sweep_;

PINT_COLD_ void pint_crew_carve_(void *context, void *object, size_t index, pint_arena_ *arena)
{
    const pint_sweeper_ *sweeper = (const pint_sweeper_ *)context;
    const size_t lanes = sweeper->propagator.lanes;
    pint_crew_ *crew = (pint_crew_ *)object;
    pint_stepper_carve_(&crew->stepper, &sweeper->propagator,
                        pint_team_worker_(sweeper->team, index), arena);
    crew->states = pint_carve_reals_(arena, lanes > 1 ? lanes : 0, sweeper->propagator.width);
    crew->run = PINT_CARVE_(arena, size_t, lanes);
    crew->at = PINT_CARVE_(arena, size_t, lanes);
}

/* For sweeps of at most `runs` runs. */
PINT_COLD_ void pint_sweeper_carve_(pint_sweeper_ *sweeper, const pint_team_ *team, size_t runs,
                                    pint_arena_ *arena)
{
    const size_t crews = pint_fewer_(team->count, pint_ceil_div_(runs, sweeper->propagator.lanes));
    pint_crew_ spare;
    sweeper->team = team;
    sweeper->crews = (pint_crew_ *)pint_carve_each_(arena, crews, sizeof spare, &spare,
                                                    pint_crew_carve_, sweeper);
}

PINT_PRIVATE_ void pint_move_lane_(pint_crew_ *crew, size_t n, size_t from, size_t to)
{
    const size_t lanes = crew->stepper.system.context->lanes;
    const pint_newton_ *newton = &crew->stepper.newton;
    if (from != to)
        pint_copy_lane_(n, lanes, from, crew->states, to, crew->states);
    if (from != to && newton->memory != NULL)
        pint_copy_lane_(newton->rows + 1, lanes, from, newton->memory, to, newton->memory);
    crew->run[to] = crew->run[from];
    crew->at[to] = crew->at[from];
}

/* Hands over the runs that have ended, and moves the others to the front. Idle lanes repeat a live
 * one, so they can neither fail on their own nor step past the end. */
PINT_PRIVATE_ pint_status pint_crew_deliver_(pint_crew_ *crew, const pint_sweep_ *sweep,
                                             const pint_real *states, size_t *live)
{
    const pint_context_ *context = crew->stepper.system.context;
    const size_t n = sweep->sweeper->propagator.width;
    const size_t size = pint_state_size_(context->problem);
    const size_t every = sweep->keep_every;
    size_t going = 0;
    for (size_t l = 0; l < *live; l++) {
        const size_t at = crew->at[l];
        pint_real *to = sweep->to + crew->run[l] * n;
        if (every > 0 && at % every == 0)
            pint_get_lane_(size, context->lanes, l, states,
                           sweep->kept + (at / every - sweep->bounds[0] / every - 1) * size);
        if (at < sweep->bounds[crew->run[l] + 1]) {
            pint_move_lane_(crew, n, l, going++);
        } else {
            pint_get_lane_(n, context->lanes, l, states, to);
            PINT_TRY_(pint_check_state_(context, n, to, at));
        }
    }
    for (size_t l = going; going > 0 && going < *live && l < context->lanes; l++)
        pint_move_lane_(crew, n, going - 1, l);
    *live = going;
    return PINT_OK;
}

/* The steps until some live lane has a state to hand over. */
PINT_PRIVATE_ size_t pint_crew_stride_(const pint_crew_ *crew, const pint_sweep_ *sweep,
                                       size_t live)
{
    size_t stride = SIZE_MAX;
    for (size_t l = 0; l < live; l++) {
        stride = pint_fewer_(stride, sweep->bounds[crew->run[l] + 1] - crew->at[l]);
        if (sweep->keep_every > 0)
            stride = pint_fewer_(stride, sweep->keep_every - crew->at[l] % sweep->keep_every);
    }
    return stride;
}

PINT_PRIVATE_ pint_status pint_sweep_group_(void *context, size_t group, pint_worker_ *worker)
{
    const pint_sweep_ *sweep = (const pint_sweep_ *)context;
    pint_crew_ *crew = &sweep->sweeper->crews[worker->index];
    const size_t lanes = sweep->sweeper->propagator.lanes;
    const size_t n = sweep->sweeper->propagator.width;
    pint_real *states = lanes > 1 ? crew->states : sweep->to + group * n;
    size_t live = pint_fewer_(lanes, sweep->runs - group * lanes);
    for (size_t l = 0; l < lanes; l++) {
        crew->run[l] = group * lanes + pint_fewer_(l, live - 1);
        crew->at[l] = sweep->bounds[crew->run[l]];
        pint_set_lane_(n, lanes, l, sweep->from + crew->run[l] * n, states);
    }
    for (int resumes = 0; live > 0; resumes = PINT_REGROUPED_) {
        const size_t stride = pint_crew_stride_(crew, sweep, live);
        const pint_leg_ leg = {crew->at, stride, stride, resumes};
        for (size_t l = 0; sweep->sweeper->restarts && l < lanes; l++)
            crew->stepper.origin[l] = sweep->bounds[crew->run[l]];
        PINT_TRY_(pint_advance_(&crew->stepper, leg, live, states));
        for (size_t l = 0; l < lanes; l++)
            crew->at[l] += stride;
        PINT_TRY_(pint_crew_deliver_(crew, sweep, states, &live));
    }
    return PINT_OK;
}

/* A run that needs neither lanes nor stops on the way. */
PINT_PRIVATE_ pint_status pint_sweep_run_(void *context, size_t run, pint_worker_ *worker)
{
    const pint_sweep_ *sweep = (const pint_sweep_ *)context;
    pint_stepper_ *stepper = &sweep->sweeper->crews[worker->index].stepper;
    const size_t n = sweep->sweeper->propagator.width;
    const size_t steps = sweep->bounds[run + 1] - sweep->bounds[run];
    const pint_leg_ leg = {sweep->bounds + run, steps, steps, 0};
    if (sweep->sweeper->restarts)
        stepper->origin[0] = sweep->bounds[run];
    pint_copy_(n, sweep->from + run * n, sweep->to + run * n);
    PINT_TRY_(pint_advance_(stepper, leg, 1, sweep->to + run * n));
    return pint_check_state_(stepper->system.context, n, sweep->to + run * n,
                             sweep->bounds[run + 1]);
}

PINT_PRIVATE_ pint_status pint_sweep_all_(const pint_sweeper_ *sweeper, pint_sweep_ *sweep)
{
    sweep->sweeper = sweeper;
    return pint_for_each_(sweeper->team, pint_ceil_div_(sweep->runs, sweeper->propagator.lanes),
                          sweeper->propagator.lanes == 1 && sweep->keep_every == 0
                              ? pint_sweep_run_
                              : pint_sweep_group_,
                          sweep);
}

#endif
