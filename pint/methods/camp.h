/* Private: the ground that tents stand on. The line of cells is split into blocks, and a few levels
 * of it are kept. Red tents stand on the blocks, and black ones on their borders. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_CAMP_C_)
#define PINT_METHODS_CAMP_C_
#include "../steppers/cells.h"
#include "run.h"

typedef struct pint_camp_ {
    pint_run_ *run;
    pint_line_ line;
    size_t blocks, height;
    size_t levels, stride; /* level m of a window is in row (m + 1) mod levels */
    size_t first;          /* the window's first step */
    size_t low, high;      /* the levels at hand: those after `low`, up to `high` */
    pint_real *rows;
    pint_line_worker_ *workers;
} pint_camp_;

/* The margin before a row is rounded up, so that all rows are aligned alike. */
PINT_PRIVATE_ size_t pint_camp_margin_(const pint_camp_ *self)
{
    return pint_ceil_div_(self->line.margin, PINT_PACK_) * PINT_PACK_;
}

PINT_PRIVATE_ void pint_camp_worker_carve_(void *context, void *object, size_t index,
                                           pint_arena_ *arena)
{
    const pint_camp_ *self = (const pint_camp_ *)context;
    pint_line_worker_carve_((pint_line_worker_ *)object, &self->line,
                            pint_team_worker_(&self->run->team, index), arena);
}

/* Rows start half a page apart, so that loads from one do not wait for stores to the other. */
PINT_PRIVATE_ void pint_camp_carve_(pint_camp_ *self, pint_arena_ *arena)
{
    const size_t page = 4096 / sizeof(pint_real);
    const size_t length =
        self->line.cells * self->line.step.components + 2 * pint_camp_margin_(self);
    pint_line_worker_ spare;
    self->stride = length > 8 * page ? pint_ceil_div_(length, page) * page + page / 2 : length;
    self->rows = pint_carve_reals_(arena, self->levels, self->stride);
    self->line.amplitudes =
        pint_carve_reals_(arena, self->run->options.window + 1, pint_line_terms_(&self->line));
    self->workers = (pint_line_worker_ *)pint_carve_each_(
        arena, self->run->team.count, sizeof spare, &spare, pint_camp_worker_carve_, self);
}

/* Cell 0 of a level. PINT_NONE is the one before the window's first. */
PINT_INLINE_ pint_real *pint_camp_level_(const pint_camp_ *self, size_t level)
{
    return self->rows + (level + 1) % self->levels * self->stride + pint_camp_margin_(self);
}

PINT_PRIVATE_ pint_status pint_camp_start_(pint_camp_ *self)
{
    for (size_t level = 0; level < self->levels; level++) {
        pint_real *row = pint_camp_level_(self, level);
        pint_fill_(self->line.margin, 0, row - self->line.margin);
        pint_fill_(self->line.margin, 0, row + self->line.cells * self->line.step.components);
    }
    return PINT_OK;
}

PINT_PRIVATE_ size_t pint_border_(const pint_camp_ *self, size_t block)
{
    return pint_share_(self->line.cells, self->blocks, block);
}

/* The cells from `first` to `end`, between two levels. */
PINT_INLINE_ pint_cells pint_camp_cells_(const pint_camp_ *self, size_t now, size_t next,
                                         size_t first, size_t end)
{
    const size_t offset = first * self->line.step.components;
    const pint_cells cells = {first, end - first, pint_camp_level_(self, now) + offset,
                              pint_camp_level_(self, next) + offset};
    return cells;
}

/* Lays a block of run->state into the window's first level and the one before it. */
PINT_PRIVATE_ pint_status pint_camp_load_(void *context, size_t block, pint_worker_ *worker)
{
    const pint_camp_ *self = (const pint_camp_ *)context;
    const pint_line_ *line = &self->line;
    const size_t first = pint_border_(self, block) * line->step.components;
    const size_t count = pint_border_(self, block + 1) * line->step.components - first;
    const pint_real *u = self->run->state + first;
    (void)worker;
    pint_copy_(count, u, pint_camp_level_(self, 0) + first);
    pint_copy_(count, line->three_levels ? u + line->cells : u,
               pint_camp_level_(self, PINT_NONE) + first);
    return PINT_OK;
}

PINT_PRIVATE_ pint_status pint_camp_unfold_(void *context, size_t block, pint_worker_ *worker)
{
    const pint_camp_ *self = (const pint_camp_ *)context;
    const pint_cells cells = pint_camp_cells_(self, 0, PINT_NONE, pint_border_(self, block),
                                              pint_border_(self, block + 1));
    pint_line_unfold_(&self->line, &self->workers[worker->index], self->first, &cells);
    return PINT_OK;
}

PINT_PRIVATE_ pint_status pint_camp_open_(pint_camp_ *self, size_t first, size_t last)
{
    self->first = first;
    PINT_TRY_(pint_line_sample_(&self->line, self->workers, first, last));
    PINT_TRY_(pint_for_each_(&self->run->team, self->blocks, pint_camp_load_, self));
    pint_line_wrap_(&self->line, pint_camp_level_(self, 0));
    return pint_for_each_(&self->run->team, self->line.three_levels ? self->blocks : 0,
                          pint_camp_unfold_, self);
}

/* Writes a block's part of the state at a level into u. */
PINT_PRIVATE_ void pint_camp_read_(const pint_camp_ *self, pint_line_worker_ *worker, size_t block,
                                   size_t level, pint_real *u)
{
    const pint_line_ *line = &self->line;
    pint_cells cells = pint_camp_cells_(self, level, level - 1, pint_border_(self, block),
                                        pint_border_(self, block + 1));
    pint_copy_(cells.count * line->step.components, cells.now,
               u + cells.first * line->step.components);
    if (!line->three_levels)
        return;
    pint_copy_(cells.count, cells.next, u + line->cells + cells.first);
    cells.next = u + line->cells + cells.first;
    pint_line_fold_(line, worker, self->first + level, &cells);
}

PINT_PRIVATE_ pint_status pint_camp_check_(void *context, size_t block, pint_worker_ *worker)
{
    const pint_camp_ *self = (const pint_camp_ *)context;
    const pint_cells cells = pint_camp_cells_(
        self, self->high, self->high, pint_border_(self, block), pint_border_(self, block + 1));
    const size_t count = cells.count * self->line.step.components;
    const pint_context_ *at = &self->workers[worker->index].context;
    /* The velocity to come has to be finite too. */
    const pint_real bound =
        pint_norm_(count, cells.now) *
        (self->line.three_levels ? 8 * pint_max_(1, 1 / self->line.dt / self->line.dt) : 1);
    return pint_check_state_(at, 1, &bound, self->first + self->high);
}

PINT_PRIVATE_ pint_status pint_camp_store_(void *context, size_t block, pint_worker_ *worker)
{
    const pint_camp_ *self = (const pint_camp_ *)context;
    pint_camp_read_(self, &self->workers[worker->index], block, self->high, self->run->state);
    return PINT_OK;
}

/* Makes a level the last good state, if it is finite, and outputs it. */
PINT_PRIVATE_ pint_status pint_camp_deliver_(pint_camp_ *self, size_t level)
{
    pint_run_ *run = self->run;
    self->high = level;
    pint_line_wrap_(&self->line, pint_camp_level_(self, level));
    PINT_TRY_(pint_for_each_(&run->team, self->blocks, pint_camp_check_, self));
    PINT_TRY_(pint_for_each_(&run->team, self->blocks, pint_camp_store_, self));
    pint_reached_(run, self->first + level);
    return pint_output_(run, self->first + level, run->state);
}

#endif
