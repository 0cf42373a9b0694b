/* Unmapped tent pitching. In an explicit scheme news travels `reach` cells a step. So a block of
 * cells can be stepped on its own, in a tent that narrows by that much on each side. Black tents
 * then fill the valleys between the red ones. A tent stays in the cache, and tents of one colour
 * run on threads. The result is that of serial stepping, up to round-off.
 *
 * Give your own update, linear or not. Or give a tridiagonal or banded matrix, with a source of
 * shapes if any, and forward Euler for order 1 or leapfrog for order 2.
 *
 * Ciaramella, Gander and Mazzieri, "Unmapped tent pitching schemes by waveform relaxation". */
#ifndef PINT_METHODS_TENTS_H_
#define PINT_METHODS_TENTS_H_
#include "../core/options.h"
#include "../core/report.h"
#include "../steppers/cells.h"
PINT_BEGIN_

typedef enum pint_pitching {
    /* Computes each value once, and keeps two levels. It does not iterate, and alone runs on ranks.
     */
    PINT_PITCH_TRIMMED = 0,
    /* Red-black Schwarz on rectangles, which keeps a window's levels for the monitor to see. */
    PINT_PITCH_RED_BLACK,
    /* The same, where the residual tells which levels are done, and the height follows it. Tents
     * grow taller than the stencil's if the solution travels more slowly. It runs to the tolerance,
     * provided that the scheme does not amplify errors. */
    PINT_PITCH_ADAPTIVE
} pint_pitching;

typedef struct pint_tents_options {
    pint_options common;
    pint_local_step step; /* your own update */
    pint_pitching pitching;
    size_t subdomains;   /* default: as many as fit the cache one by one, and one for each worker */
    size_t height;       /* in steps: at most the narrowest block / (2 reach), unless it adapts */
    size_t extra_sweeps; /* adaptive: more pairs of sweeps on each tent, for a little diffusion */
} pint_tents_options;

#define pint_tents PINT_LINK_(tents)
PINT_API_ pint_status pint_tents(const pint_problem *problem, const pint_tents_options *options,
                                 pint_real *result, pint_report *report);

#define pint_tents_workspace PINT_LINK_(tents_workspace)
PINT_API_ size_t pint_tents_workspace(const pint_problem *problem,
                                      const pint_tents_options *options, pint_report *report);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_TENTS_C_)
#define PINT_METHODS_TENTS_C_
#include "../steppers/cells.h"
#include "tent_relaxation.h"

/* One level of a block: two of them fit a first-level cache. */
#define PINT_TENT_BYTES_ 16384
#define PINT_TENT_HEIGHT_ 256

typedef struct pint_tents_ {
    pint_tents_options options;
    pint_camp_ camp;
    pint_tent_relaxation_ relaxation;
    pint_real *whole;
} pint_tents_;

/* Wide cells or stencils get blocks that still allow 16 steps. */
PINT_COLD_ size_t pint_default_blocks_(const pint_tents_ *self)
{
    const pint_line_ *line = &self->camp.line;
    const size_t least =
        pint_times_(2 * line->step.reach, self->options.height > 0 ? self->options.height : 16);
    const size_t cached =
        pint_more_(PINT_TENT_BYTES_ / sizeof(pint_real) / line->step.components, least);
    return pint_more_(
        pint_fewer_(pint_more_(pint_ceil_div_(line->cells, cached),
                               pint_more_(pint_times_(self->camp.run->team.count,
                                                      self->camp.run->network.ranks.count),
                                          2)),
                    line->cells / least),
        1);
}

PINT_COLD_ pint_status pint_tents_plan_(void *method, pint_run_ *run)
{
    pint_tents_ *self = (pint_tents_ *)method;
    const pint_tents_options *options = &self->options;
    pint_camp_ *camp = &self->camp;
    const int trimmed = options->pitching == PINT_PITCH_TRIMMED;
    const int adapts = options->pitching == PINT_PITCH_ADAPTIVE;
    camp->run = run;
    PINT_TRY_(pint_require_whole_state_(run));
    PINT_REQUIRE_(run->fault, trimmed || run->network.ranks.count == 1,
                  "only trimmed tents run on more than one rank");
    PINT_TRY_(trimmed ? PINT_OK : pint_refuse_sweep_guess_(run));
    PINT_REQUIRE_(run->fault, (unsigned)options->pitching <= (unsigned)PINT_PITCH_ADAPTIVE,
                  "options.pitching is %d, which names no way to pitch", (int)options->pitching);
    PINT_REQUIRE_(run->fault,
                  options->extra_sweeps == 0 || (adapts && options->extra_sweeps <= 1000),
                  "options.extra_sweeps is for adaptive tents, and at most 1000");
    PINT_TRY_(pint_line_plan_(&camp->line, run->problem, &options->step, run->fault));
    camp->blocks = options->subdomains > 0 ? options->subdomains : pint_default_blocks_(self);
    const size_t allowed = pint_more_(camp->line.cells / camp->blocks / (2 * camp->line.step.reach),
                                      camp->blocks == 1 ? 1 : 0);
    PINT_REQUIRE_(run->fault, allowed > 0,
                  "%zu subdomains are too narrow for the stencil; each needs %zu cells",
                  camp->blocks, 2 * camp->line.step.reach);
    PINT_REQUIRE_(run->fault, adapts || options->height <= allowed,
                  "a tent of %zu steps is taller than its stencil allows, which is %zu; take fewer "
                  "subdomains, or adaptive tents",
                  options->height, allowed);
    camp->height =
        pint_fewer_(options->height > 0 ? options->height : pint_fewer_(allowed, PINT_TENT_HEIGHT_),
                    run->problem->steps);
    if (run->options.window == 0)
        run->options.window = pint_fewer_(
            run->problem->steps, trimmed ? pint_more_(camp->height, 8 * (size_t)PINT_TENT_HEIGHT_)
                                         : pint_times_(camp->height, adapts ? 16 : 4));
    /* A red sweep gains a level at least, unless the update keeps state. */
    if (options->common.max_iterations == 0)
        run->options.max_iterations =
            pint_times_(run->options.window + 2, 4 * options->extra_sweeps + 2);
    camp->levels = trimmed ? 2 : run->options.window + 2;
    pint_camp_deal_(camp);
    PINT_DIGEST_(run, size_t, camp->height, camp->line.cells, camp->line.step.reach,
                 camp->line.step.cyclic != 0);
    run->iterative = adapts;
    run->report->slices = camp->blocks;
    run->report->lanes = 1;
    self->relaxation.camp = camp;
    self->relaxation.adapts = adapts;
    self->relaxation.extra = options->extra_sweeps;
    self->relaxation.safe_height = allowed;
    return PINT_OK;
}

PINT_COLD_ void pint_tents_carve_(void *method, pint_arena_ *arena)
{
    pint_tents_ *self = (pint_tents_ *)method;
    pint_camp_carve_(&self->camp, arena);
    if (self->options.pitching == PINT_PITCH_TRIMMED)
        return;
    pint_tent_relaxation_carve_(&self->relaxation, arena);
    self->whole = pint_carve_reals_(arena, self->camp.run->n, 1);
}

PINT_COLD_ pint_status pint_tents_start_(void *method)
{
    return pint_camp_start_(&((pint_tents_ *)method)->camp);
}

PINT_COLD_ pint_status pint_tent_row_(const pint_camp_ *camp, pint_line_worker_ *worker,
                                      size_t level, size_t first, size_t end)
{
    const pint_cells cells =
        pint_camp_cells_(camp, level, level + 1, first, pint_more_(first, end));
    return pint_line_update_(&camp->line, worker, camp->first + level, &cells);
}

/* Levels overwrite those two before them, which no tent still needs. */
PINT_COLD_ pint_status pint_red_tent_(void *context, size_t item, pint_worker_ *worker)
{
    const pint_camp_ *camp = (const pint_camp_ *)context;
    pint_line_worker_ *at = &camp->workers[worker->index];
    const size_t first = pint_border_(camp, camp->own.begin + item);
    const size_t end = pint_border_(camp, camp->own.begin + item + 1);
    pint_line_survey_(&camp->line, at, first, end);
    for (size_t level = camp->low, inset = 0; level < camp->high;
         level++, inset += camp->line.step.reach)
        PINT_TRY_(pint_tent_row_(camp, at, level, first + inset, end - inset));
    return PINT_OK;
}

/* The half of the tent on the ends of the line that lies at the other end. A rank has it in its
 * halo, if anywhere. */
PINT_COLD_ pint_status pint_far_half_(const pint_camp_ *camp, pint_line_worker_ *worker,
                                      size_t level, size_t border, size_t half)
{
    const pint_line_ *line = &camp->line;
    const size_t first = border == 0 ? line->cells - half : 0;
    const size_t place = camp->holders == 1 ? first : border == 0 ? 0 - half : border;
    pint_camp_wrap_(camp, level);
    if (camp->holders > 1 && !line->step.cyclic)
        return PINT_OK;
    pint_cells cells = pint_camp_cells_(camp, level, level + 1, place, place + half);
    cells.first = first;
    return pint_line_update_(line, worker, camp->first + level, &cells);
}

/* Two ranks both step the tent on their common border, which saves them a second meeting. */
PINT_COLD_ pint_status pint_black_tent_(void *context, size_t item, pint_worker_ *worker)
{
    const pint_camp_ *camp = (const pint_camp_ *)context;
    const pint_line_ *line = &camp->line;
    pint_line_worker_ *at = &camp->workers[worker->index];
    const size_t border = pint_border_(camp, camp->own.begin + item);
    const size_t middle = border % line->cells;
    const size_t widest = (camp->high - camp->low - 1) * line->step.reach;
    pint_line_survey_(line, at, middle - pint_fewer_(middle, widest), middle + widest);
    for (size_t level = camp->low + 1, half = line->step.reach; level < camp->high;
         level++, half += line->step.reach) {
        if (middle == 0)
            PINT_TRY_(pint_far_half_(camp, at, level, border, half));
        PINT_TRY_(pint_tent_row_(camp, at, level, border - pint_fewer_(border, half),
                                 pint_fewer_(border + half, line->cells)));
    }
    return PINT_OK;
}

PINT_COLD_ pint_status pint_pitch_trimmed_(pint_camp_ *camp, size_t first, size_t last)
{
    pint_run_ *run = camp->run;
    const size_t own = camp->own.end - camp->own.begin;
    PINT_TRY_(pint_camp_open_(camp, first, last));
    for (camp->low = 0; first + camp->low < last; camp->low = camp->high) {
        const size_t stop = pint_fewer_(pint_next_output_(run, first + camp->low), last) - first;
        camp->high = pint_fewer_(camp->low + camp->height, stop);
        pint_camp_wrap_(camp, camp->low);
        pint_over_own_blocks_(camp, pint_red_tent_);
        pint_swap_edges_(camp);
        pint_for_each_(&run->team, own + (own > 0 && camp->holders > 1 ? 1U : 0U), pint_black_tent_,
                       camp);
        if (camp->high == stop)
            PINT_TRY_(pint_camp_deliver_(camp, stop));
    }
    run->critical_path += (pint_real)(last - first) / (pint_real)camp->blocks;
    return PINT_OK;
}

PINT_COLD_ pint_status pint_tents_window_(void *method, size_t first, size_t last)
{
    pint_tents_ *self = (pint_tents_ *)method;
    pint_run_ *run = self->camp.run;
    run->serial_cost += (pint_real)(last - first);
    PINT_TRY_(self->options.pitching == PINT_PITCH_TRIMMED
                  ? pint_pitch_trimmed_(&self->camp, first, last)
                  : pint_relax_tents_(&self->relaxation, first, last, self->whole));
    run->team.workers[0].counts.steps += run->network.ranks.rank == 0 ? last - first : 0;
    return PINT_OK;
}

PINT_DEFINE_METHOD_(tents, "tents", pint_tents_options, pint_tents_, options, pint_tents_plan_,
                    pint_tents_carve_, pint_tents_start_, pint_tents_window_)

#endif
