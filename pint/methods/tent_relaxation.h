/* Private: tents as red-black Schwarz relaxation. A sweep steps each block of one colour through a
 * range of levels, at its full width, between the values that the iterate had outside it. Black
 * blocks run from the middle of one red block to the middle of the next. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_TENT_RELAXATION_C_)
#define PINT_METHODS_TENT_RELAXATION_C_
#include "camp.h"

typedef struct pint_tent_relaxation_ {
    pint_camp_ *camp;
    int adapts;
    size_t extra;        /* pairs of sweeps before the residual is taken */
    size_t safe_height;  /* what the stencil allows */
    size_t steps, black; /* in the window; the colour at hand */
    size_t widest;       /* reals in a block with its margins */
    pint_real *edges;    /* [level][block][side][margin]: the iterate outside each block */
    pint_real *scratch;  /* [worker][2][widest] */
    pint_real *changes;  /* [worker][level] */
} pint_tent_relaxation_;

PINT_COLD_ void pint_tent_relaxation_carve_(pint_tent_relaxation_ *self, pint_arena_ *arena)
{
    const pint_camp_ *camp = self->camp;
    const size_t threads = camp->run->team.count;
    self->widest =
        (camp->line.cells / camp->blocks + 2) * camp->line.step.components + 2 * camp->line.margin;
    self->edges =
        pint_carve_reals_(arena, camp->levels, pint_times_(2 * camp->blocks, camp->line.margin));
    self->scratch = pint_carve_reals_(arena, 2 * threads, self->widest);
    self->changes = pint_carve_reals_(arena, threads, camp->levels);
}

PINT_COLD_ size_t pint_relaxed_blocks_(const pint_tent_relaxation_ *self)
{
    return self->camp->blocks - (self->camp->line.step.cyclic ? 0 : self->black);
}

/* The last black block of a periodic line ends beyond the last cell, and wraps. */
PINT_COLD_ size_t pint_relaxed_border_(const pint_tent_relaxation_ *self, size_t block)
{
    const pint_camp_ *camp = self->camp;
    if (!self->black)
        return pint_border_(camp, block);
    const size_t red = block % camp->blocks;
    return block / camp->blocks * camp->line.cells +
           (pint_border_(camp, red) + pint_border_(camp, red + 1)) / 2;
}

/* Copies `count` cells of a level, from cell `first` on, around the end if need be. */
PINT_COLD_ void pint_gather_cells_(const pint_camp_ *camp, size_t level, size_t first, size_t count,
                                   pint_real *to)
{
    const size_t components = camp->line.step.components;
    const size_t straight = pint_fewer_(count, camp->line.cells - first);
    pint_copy_(straight * components, pint_camp_level_(camp, level) + first * components, to);
    pint_copy_((count - straight) * components, pint_camp_level_(camp, level),
               to + straight * components);
}

PINT_COLD_ pint_real *pint_edges_at_(const pint_tent_relaxation_ *self, size_t level, size_t block)
{
    return self->edges + (level * self->camp->blocks + block) * 2 * self->camp->line.margin;
}

PINT_COLD_ void pint_keep_edges_(const pint_tent_relaxation_ *self)
{
    const pint_camp_ *camp = self->camp;
    const pint_line_ *line = &camp->line;
    for (size_t level = camp->low; level < camp->high; level++) {
        pint_real *row = pint_camp_level_(camp, level);
        pint_line_wrap_(line, row);
        for (size_t block = 0; block < pint_relaxed_blocks_(self); block++) {
            const size_t end = (pint_relaxed_border_(self, block + 1) - 1) % line->cells + 1;
            pint_real *edges = pint_edges_at_(self, level, block);
            pint_copy_(line->margin,
                       row + pint_relaxed_border_(self, block) * line->step.components -
                           line->margin,
                       edges);
            pint_copy_(line->margin, row + end * line->step.components, edges + line->margin);
        }
    }
}

/* One step of the cells from `first` to `end`, whose values are at `now`. The new ones replace
 * those of the iterate if `keeps`; either way their distance is noted. */
PINT_COLD_ pint_status pint_relax_cells_(const pint_tent_relaxation_ *self, pint_worker_ *worker,
                                         size_t level, size_t first, size_t end,
                                         const pint_real *now, int keeps)
{
    const pint_camp_ *camp = self->camp;
    pint_line_worker_ *at = &camp->workers[worker->index];
    const size_t offset = first * camp->line.step.components;
    const size_t count = (end - first) * camp->line.step.components;
    const pint_cells cells = {first, end - first, now,
                              self->scratch + (2 * worker->index + 1) * self->widest};
    pint_real *stored = pint_camp_level_(camp, level + 1) + offset;
    pint_real *change = self->changes + worker->index * camp->levels + level;
    pint_copy_(count, pint_camp_level_(camp, level - 1) + offset, cells.next);
    PINT_TRY_(pint_line_update_(&camp->line, at, camp->first + level, &cells));
    PINT_TRY_(pint_check_state_(&at->context, count, cells.next, camp->first + level + 1));
    *change = pint_max_(*change, pint_distance_(count, cells.next, stored));
    if (keeps)
        pint_copy_(count, cells.next, stored);
    return PINT_OK;
}

PINT_COLD_ pint_status pint_relax_block_(void *context, size_t block, pint_worker_ *worker)
{
    const pint_tent_relaxation_ *self = (const pint_tent_relaxation_ *)context;
    const pint_camp_ *camp = self->camp;
    const pint_line_ *line = &camp->line;
    const size_t first = pint_relaxed_border_(self, block);
    const size_t end = pint_relaxed_border_(self, block + 1);
    const size_t turn = pint_fewer_(end, line->cells);
    pint_real *now = self->scratch + 2 * worker->index * self->widest + line->margin;
    for (size_t level = camp->low; level < camp->high; level++) {
        const pint_real *edges = pint_edges_at_(self, level, block);
        pint_copy_(line->margin, edges, now - line->margin);
        pint_gather_cells_(camp, level, first, end - first, now);
        pint_copy_(line->margin, edges + line->margin, now + (end - first) * line->step.components);
        PINT_TRY_(pint_relax_cells_(self, worker, level, first, turn, now, 1));
        PINT_TRY_(pint_relax_cells_(self, worker, level, 0, end - turn,
                                    now + (turn - first) * line->step.components, 1));
    }
    return PINT_OK;
}

PINT_COLD_ pint_status pint_block_residual_(void *context, size_t block, pint_worker_ *worker)
{
    const pint_tent_relaxation_ *self = (const pint_tent_relaxation_ *)context;
    const pint_camp_ *camp = self->camp;
    const size_t first = pint_border_(camp, block);
    for (size_t level = camp->low; level < camp->high; level++)
        PINT_TRY_(pint_relax_cells_(
            self, worker, level, first, pint_border_(camp, block + 1),
            pint_camp_level_(camp, level) + first * camp->line.step.components, 0));
    return PINT_OK;
}

/* Runs `body` on the blocks, and leaves the largest change at each level in the first worker's. */
PINT_COLD_ pint_status pint_over_blocks_(pint_tent_relaxation_ *self, size_t blocks,
                                         pint_item_fn_ body)
{
    const pint_camp_ *camp = self->camp;
    const pint_team_ *team = &camp->run->team;
    for (size_t w = 0; w < team->count; w++)
        pint_fill_(camp->high - camp->low, 0, self->changes + w * camp->levels + camp->low);
    PINT_TRY_(pint_for_each_(team, blocks, body, self));
    for (size_t level = camp->low; level < camp->high; level++) {
        pint_line_wrap_(&camp->line, pint_camp_level_(camp, level + 1));
        for (size_t w = 1; w < team->count; w++)
            self->changes[level] =
                pint_max_(self->changes[level], self->changes[w * camp->levels + level]);
    }
    camp->run->critical_path += (pint_real)(camp->high - camp->low) / (pint_real)camp->blocks;
    return PINT_OK;
}

PINT_COLD_ size_t pint_read_relaxed_(const void *method, size_t index, pint_real *u)
{
    const pint_camp_ *camp = ((const pint_tent_relaxation_ *)method)->camp;
    for (size_t block = 0; block < camp->blocks; block++)
        pint_camp_read_(camp, camp->workers, block, index + 1, u);
    return camp->first + index + 1;
}

/* Moves `low` past the levels whose residuals cannot add up to the tolerance, and suits the height
 * to that. Leapfrog turns a residual r into r / dt in the velocity, and into r at every later step.
 */
PINT_COLD_ pint_status pint_accept_levels_(pint_tent_relaxation_ *self)
{
    pint_camp_ *camp = self->camp;
    pint_run_ *run = camp->run;
    const pint_real steps = (pint_real)run->problem->steps;
    const pint_real growth = camp->line.three_levels ? pint_max_(steps, 2 / camp->line.dt) : 1;
    const size_t from = camp->low;
    PINT_TRY_(pint_over_blocks_(self, camp->blocks, pint_block_residual_));
    for (; camp->low < camp->high; camp->low++) {
        const pint_real size = pint_norm_(camp->line.cells * camp->line.step.components,
                                          pint_camp_level_(camp, camp->low + 1));
        const pint_real residual = self->changes[camp->low];
        if (residual > pint_max_(pint_allowance_(&run->options, run->size) / (steps * growth),
                                 8 * PINT_EPSILON * size))
            break;
        run->size = pint_max_(run->size, size);
        run->error += residual > 8 * PINT_EPSILON * size ? residual * growth : 0;
    }
    const size_t gained = camp->low - from;
    camp->height =
        pint_fewer_(self->steps, gained >= camp->height
                                     ? camp->height + pint_ceil_div_(camp->height, 4)
                                     : pint_more_(self->safe_height, (camp->height + gained) / 2));
    return PINT_OK;
}

/* With a fixed height H, sweep s covers the levels after (s - 2) H, up to s H, and those up to
 * (s - 1) H are then exact. */
PINT_COLD_ pint_status pint_relaxation_sweep_(pint_tent_relaxation_ *self)
{
    pint_camp_ *camp = self->camp;
    pint_run_ *run = camp->run;
    const size_t sweep = ++run->stop.iteration;
    self->black = 1 - sweep % 2;
    camp->high = pint_fewer_(self->steps,
                             self->adapts ? camp->low + 2 * camp->height : sweep * camp->height);
    pint_keep_edges_(self);
    PINT_TRY_(pint_over_blocks_(self, pint_relaxed_blocks_(self), pint_relax_block_));
    run->stop.increment = pint_norm_(camp->high - camp->low, self->changes + camp->low);
    if (!self->adapts)
        camp->low = pint_fewer_(self->steps, (sweep - 1) * camp->height);
    else if (sweep % (2 * self->extra + 1) == 0)
        PINT_TRY_(pint_accept_levels_(self));
    run->report->total_iterations++;
    run->report->iterations = pint_more_(run->report->iterations, sweep);
    return PINT_OK;
}

PINT_COLD_ pint_status pint_relaxation_guess_(const pint_tent_relaxation_ *self, pint_real *whole)
{
    const pint_camp_ *camp = self->camp;
    for (size_t level = 1; level <= self->steps; level++) {
        PINT_TRY_(pint_guess_state_(camp->run, camp->first + level, whole));
        pint_copy_(camp->line.cells * camp->line.step.components, whole,
                   pint_camp_level_(camp, level));
        pint_line_wrap_(&camp->line, pint_camp_level_(camp, level));
    }
    return PINT_OK;
}

/* A small increment says nothing of the levels that no sweep has reached, so only the front ends a
 * window. `whole` has room for a state. */
PINT_COLD_ pint_status pint_relax_tents_(pint_tent_relaxation_ *self, size_t first, size_t last,
                                         pint_real *whole)
{
    pint_camp_ *camp = self->camp;
    pint_run_ *run = camp->run;
    const pint_iterate_ iterate = {self, last - first, pint_read_relaxed_};
    const pint_forecast_ forecast = pint_plain_forecast_(run, last - first, "");
    self->steps = last - first;
    camp->low = 0;
    PINT_TRY_(pint_camp_open_(camp, first, last));
    PINT_TRY_(pint_relaxation_guess_(self, whole));
    PINT_TRY_(pint_begin_iterating_(run, &forecast, &iterate));
    while (!run->stop.done) {
        if (run->options.iterations == 0 && run->stop.iteration == run->options.max_iterations)
            return PINT_FAIL_(
                run->fault, PINT_ITERATION_LIMIT,
                "the tents are at step %zu after %zu iterations; raise options.max_iterations",
                first + camp->low, run->stop.iteration);
        PINT_TRY_(pint_relaxation_sweep_(self));
        run->stop.done = run->options.iterations > 0
                             ? run->stop.iteration == run->options.iterations
                             : camp->low == self->steps;
        run->stop.estimate = camp->low == self->steps ? 0 : PINT_REAL_MAX;
        PINT_TRY_(pint_show_progress_(run, &iterate));
    }
    for (size_t step = first; step < last;) {
        step = pint_fewer_(pint_next_output_(run, step), last);
        PINT_TRY_(pint_camp_deliver_(camp, step - first));
    }
    return PINT_OK;
}

#endif
