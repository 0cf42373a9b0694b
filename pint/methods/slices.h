/* Private: a window cut into slices, of which each rank owns a contiguous run, with the iterate at
 * their ends and the fine propagator across them. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_SLICES_C_)
#define PINT_METHODS_SLICES_C_
#include "../steppers/sweep.h"
#include "frame.h"

typedef struct pint_slices_ {
    pint_run_ *run;
    pint_sweeper_ fine;
    size_t width;       /* reals in a state with the fine scheme's history */
    pint_real *start;   /* the state with its history at the window's start */
    size_t most;        /* slices in a full window */
    const size_t *ends; /* the user's, in steps from the start of a window; null for equal slices */
    size_t length;      /* if not 0, of every slice but the last */
    size_t room;        /* the most that this rank owns */
    size_t keep_every;  /* the output's spacing if it falls inside slices, else 0 */

    int keeps_its_output; /* the method fills `kept` itself */

    /* The current window. */
    size_t first, last; /* steps */
    size_t count;
    size_t offset, own; /* this rank has slices offset .. offset + own - 1 */
    size_t *bounds;     /* own + 1 steps */
    pint_real *u;       /* the iterate at those steps */
    pint_real *fine_u;  /* F(u[i]) */
    pint_real *kept;
} pint_slices_;

/* The step at which slice `index` of the current window begins. */
PINT_COLD_ size_t pint_slice_bound_(const pint_slices_ *slices, size_t index)
{
    if (slices->length > 0)
        return pint_fewer_(slices->first + index * slices->length, slices->last);
    if (slices->ends == NULL)
        return slices->first + pint_share_(slices->last - slices->first, slices->count, index);
    if (index == 0)
        return slices->first;
    return pint_fewer_(slices->first + slices->ends[index - 1], slices->last);
}

PINT_COLD_ pint_status pint_check_slice_ends_(pint_slices_ *slices)
{
    pint_run_ *run = slices->run;
    const size_t *ends = slices->ends;
    PINT_REQUIRE_(run->fault, slices->most > 0 && slices->most <= run->problem->steps,
                  "slice_ends needs slices to be from 1 to problem.steps, not %zu", slices->most);
    for (size_t i = 0; i < slices->most; i++) {
        PINT_DIGEST_(run, size_t, ends[i]);
        PINT_REQUIRE_(
            run->fault, ends[i] > (i > 0 ? ends[i - 1] : 0) && ends[i] <= run->problem->steps,
            "slice_ends[%zu] is %zu; the ends must rise, from 1 to problem.steps", i, ends[i]);
    }
    const size_t window = ends[slices->most - 1];
    PINT_REQUIRE_(run->fault, run->options.window == 0 || run->options.window == window,
                  "options.window is %zu, but the last of slice_ends is %zu", run->options.window,
                  window);
    run->options.window = window;
    return PINT_OK;
}

/* Whether each output falls on the end of a slice. */
PINT_COLD_ int pint_output_is_aligned_(const pint_slices_ *slices, size_t window)
{
    const size_t every = pint_output_every_(slices->run);
    if (slices->length > 0)
        return every % slices->length == 0 && (every == 0 || window % slices->length == 0 ||
                                               window == slices->run->problem->steps);
    return every == 0 || (slices->ends == NULL && slices->run->problem->steps % window == 0 &&
                          window % slices->most == 0 && every % (window / slices->most) == 0);
}

/* Settles the window and its slices. By default there is a slice for each lane of each worker, and
 * the window is the whole run unless its output would take too much memory. */
PINT_COLD_ pint_status pint_slices_plan_(pint_slices_ *slices, pint_run_ *run, size_t count,
                                         const size_t *ends)
{
    const pint_problem *problem = run->problem;
    const size_t ranks = run->network.ranks.count;
    pint_propagator_ *fine = &slices->fine.propagator;
    PINT_ZERO_(*slices);
    slices->run = run;
    slices->most = count;
    slices->ends = ends;
    PINT_TRY_(
        pint_plan_propagator_(fine, problem, problem->scheme, pint_most_lanes_(run), run->fault));
    slices->width = fine->width;
    if (ends != NULL)
        PINT_TRY_(pint_check_slice_ends_(slices));
    size_t window = run->options.window > 0 ? run->options.window : problem->steps;
    if (count == 0) {
        const size_t workers = pint_times_(run->team.count, ranks);
        const size_t full = pint_more_(pint_times_(fine->lanes, workers), 1);
        count = pint_times_(full, pint_ceil_div_(PINT_DEFAULT_LANES_, full));
    }
    slices->most = pint_more_(pint_fewer_(count, window), 1);
    if (!pint_output_is_aligned_(slices, window)) {
        const size_t states = pint_more_(pint_states_in_budget_(run), count);
        slices->keep_every = pint_output_every_(run);
        if (run->options.window == 0)
            window = pint_fewer_(window, pint_times_(states, slices->keep_every));
    }
    run->options.window = window;
    slices->room = pint_ceil_div_(slices->most, ranks);
    run->report->slices = slices->most;
    run->report->lanes = fine->lanes;
    return PINT_OK;
}

/* The same for slices of a given length. By default their ends take no more memory than output may.
 */
PINT_COLD_ pint_status pint_slices_plan_by_length_(pint_slices_ *slices, pint_run_ *run,
                                                   size_t length)
{
    const size_t states = pint_times_(pint_more_(pint_states_in_budget_(run), PINT_MAX_LANES),
                                      run->network.ranks.count);
    const size_t every = pint_output_every_(run);
    if (run->options.window == 0)
        run->options.window = pint_fewer_(
            run->problem->steps,
            pint_times_(states, every % length == 0 ? length : pint_fewer_(length, every)));
    length = pint_fewer_(length, run->options.window);
    PINT_TRY_(pint_slices_plan_(slices, run, pint_ceil_div_(run->options.window, length), NULL));
    slices->length = length;
    PINT_DIGEST_(run, size_t, length);
    slices->keep_every = pint_output_is_aligned_(slices, run->options.window) ? 0 : every;
    return PINT_OK;
}

/* The most steps in a slice. */
PINT_COLD_ size_t pint_longest_slice_(const pint_slices_ *slices)
{
    size_t longest = slices->length > 0 ? slices->length
                                        : pint_ceil_div_(slices->run->options.window, slices->most);
    for (size_t i = 0; slices->ends != NULL && i < slices->most; i++)
        longest = pint_more_(longest, slices->ends[i] - (i > 0 ? slices->ends[i - 1] : 0));
    return longest;
}

PINT_COLD_ void pint_slices_carve_(pint_slices_ *slices, pint_arena_ *arena)
{
    const pint_run_ *run = slices->run;
    pint_sweeper_carve_(&slices->fine, &run->team, slices->room, arena);
    slices->bounds = PINT_CARVE_(arena, size_t, slices->room + 1);
    slices->start = PINT_CARVE_(arena, pint_real, slices->width);
    slices->u = pint_carve_reals_(arena, slices->room + 1, slices->width);
    slices->fine_u = pint_carve_reals_(arena, slices->room, slices->width);
    if (slices->keep_every > 0) {
        const size_t steps = pint_fewer_(run->options.window,
                                         pint_times_(slices->room, pint_longest_slice_(slices)));
        slices->kept = pint_carve_reals_(arena, steps / slices->keep_every + 1, run->n);
    }
}

/* Cuts the window from step `first` to step `last`. Every rank's u[0] starts as run->state. */
PINT_COLD_ void pint_slices_cut_(pint_slices_ *slices, size_t first, size_t last)
{
    const pint_run_ *run = slices->run;
    const pint_ranks *ranks = &run->network.ranks;
    slices->first = first;
    slices->last = last;
    slices->count =
        pint_fewer_(slices->most, pint_ceil_div_(last - first, pint_more_(slices->length, 1)));
    while (slices->ends != NULL && pint_slice_bound_(slices, slices->count - 1) == last)
        slices->count--;
    slices->offset = pint_share_(slices->count, ranks->count, ranks->rank);
    slices->own = pint_share_(slices->count, ranks->count, ranks->rank + 1) - slices->offset;
    for (size_t i = 0; i <= slices->own; i++)
        slices->bounds[i] = pint_slice_bound_(slices, slices->offset + i);
    pint_copy_(run->n, run->state, slices->start);
    pint_copy_(slices->width, slices->start, slices->u);
}

/* The rank that owns a slice. */
PINT_COLD_ size_t pint_slice_owner_(const pint_slices_ *slices, size_t index)
{
    size_t owner = 0;
    while (pint_share_(slices->count, slices->run->network.ranks.count, owner + 1) <= index)
        owner++;
    return owner;
}

/* How many of this rank's slices come before slice `index` of the window. */
PINT_COLD_ size_t pint_own_before_(const pint_slices_ *slices, size_t index)
{
    return index > slices->offset ? pint_fewer_(index - slices->offset, slices->own) : 0;
}

/* Receives the start of this rank's first slice. */
PINT_COLD_ void pint_take_over_(const pint_slices_ *slices)
{
    pint_receive_from_previous_(&slices->run->network, slices->u,
                                slices->width * sizeof *slices->u);
}

/* Sends this rank's last state down the pipeline. A rank that has failed sends the window's first
 * state instead, so that its neighbours work on harmless numbers until they hear of it. */
PINT_COLD_ void pint_pass_on_(const pint_slices_ *slices)
{
    pint_run_ *run = slices->run;
    const pint_real *end = slices->u + slices->own * slices->width;
    pint_send_to_next_(&run->network, run->fault->status == PINT_OK ? end : slices->start,
                       slices->width * sizeof *end);
}

/* fine_u[i] = F(u[i]) for this rank's slices begin .. end - 1. */
PINT_COLD_ pint_status pint_fine_sweep_(pint_slices_ *slices, size_t begin, size_t end,
                                        size_t keep_every)
{
    const size_t n = slices->width;
    pint_sweep_ sweep = {end - begin,
                         slices->bounds + begin,
                         slices->u + begin * n,
                         slices->fine_u + begin * n,
                         keep_every,
                         slices->kept,
                         NULL};
    return pint_sweep_all_(&slices->fine, &sweep);
}

/* Makes fine_u[i] the end of this rank's slice i. Tallies and returns the change. */
PINT_COLD_ pint_real pint_accept_slice_(pint_slices_ *slices, size_t i, pint_tally_ *tally)
{
    pint_real *end = slices->u + (i + 1) * slices->width;
    const pint_real change = pint_distance_(slices->width, slices->fine_u + i * slices->width, end);
    pint_copy_(slices->width, slices->fine_u + i * slices->width, end);
    tally->increment = pint_max_(tally->increment, change);
    return change;
}

PINT_COLD_ size_t pint_read_slice_end_(const void *method, size_t index, pint_real *u)
{
    const pint_slices_ *slices = (const pint_slices_ *)method;
    pint_copy_(slices->run->n, slices->u + (index + 1) * slices->width, u);
    return slices->bounds[index + 1];
}

PINT_COLD_ pint_iterate_ pint_slice_iterate_(const pint_slices_ *slices)
{
    const pint_iterate_ iterate = {slices, slices->own, pint_read_slice_end_};
    return iterate;
}

PINT_COLD_ pint_real *pint_kept_state_(const pint_slices_ *slices, size_t step)
{
    return slices->kept + (step / slices->keep_every - slices->bounds[0] / slices->keep_every - 1) *
                              slices->run->n;
}

PINT_COLD_ pint_status pint_output_slice_(void *method, size_t i)
{
    const pint_slices_ *slices = (const pint_slices_ *)method;
    pint_run_ *run = slices->run;
    const size_t every = slices->keep_every;
    for (size_t k = every > 0 ? slices->bounds[i] / every + 1 : 0;
         every > 0 && k * every < slices->bounds[i + 1]; k++)
        PINT_TRY_(pint_output_(run, k * every, pint_kept_state_(slices, k * every)));
    return pint_output_(run, slices->bounds[i + 1], slices->u + (i + 1) * slices->width);
}

/* Outputs the first `good` slices, rank after rank. States inside them cost one more sweep, and
 * nothing goes out unless that succeeds on all ranks. */
PINT_COLD_ pint_status pint_output_slices_(pint_slices_ *slices, size_t good)
{
    pint_run_ *run = slices->run;
    const size_t own = pint_own_before_(slices, good);
    if (slices->keep_every > 0 && !slices->keeps_its_output) {
        pint_fine_sweep_(slices, 0, own, slices->keep_every);
        PINT_TRY_(pint_run_agree_(run, NULL));
    }
    return pint_output_in_turn_(run, own, pint_output_slice_, slices);
}

/* Ends the window after its first `good` slices: outputs them and gives every rank the state there.
 * The output has always seen all that is due up to the last good state, so that a resumed run
 * leaves no gap. A failure that the ranks have agreed on stands. */
PINT_COLD_ pint_status pint_slices_finish_(pint_slices_ *slices, size_t good)
{
    pint_run_ *run = slices->run;
    const pint_fault_ earlier = *run->fault;
    if (good == 0 || run->network.broken != 0)
        return earlier.status;
    pint_clear_(run->fault);
    if (pint_output_slices_(slices, good) == PINT_OK) {
        pint_real *end = slices->u + pint_own_before_(slices, good) * slices->width;
        pint_broadcast_(&run->network, pint_slice_owner_(slices, good - 1), end,
                        slices->width * sizeof *end);
        if (pint_run_agree_(run, NULL) == PINT_OK) {
            pint_copy_(slices->width, end, slices->start);
            pint_reached_(run, pint_slice_bound_(slices, good), end);
        }
    }
    if (earlier.status != PINT_OK)
        *run->fault = earlier;
    return run->fault->status;
}

#endif
