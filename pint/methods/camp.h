/* Private: the ground that tents stand on. The line of cells is split into blocks, and a few levels
 * of it are kept. Red tents stand on the blocks, and black ones on their borders. Each rank has a
 * run of blocks, and a halo for the black tents at its ends. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_CAMP_C_)
#define PINT_METHODS_CAMP_C_
#include "../core/redeal.h"
#include "../steppers/cells.h"
#include "frame.h"

typedef struct pint_camp_ {
    pint_run_ *run;
    pint_line_ line;
    size_t blocks, height;
    size_t holders;         /* the ranks that have blocks */
    pint_range_ own, cells; /* this rank's blocks, and their cells */
    size_t halo;            /* cells on either side of those */
    size_t levels, stride;  /* level m of a window is in row (m + 1) mod levels */
    size_t first;           /* the window's first step */
    size_t low, high;       /* the levels at hand: those after `low`, up to `high` */
    pint_real *rows;
    pint_real *gathered; /* the state that is being delivered; on one rank, the result itself */
    pint_line_worker_ *workers;
} pint_camp_;

/* The margin before a row is rounded up, so that all rows are aligned alike. */
PINT_COLD_ size_t pint_camp_margin_(const pint_camp_ *self)
{
    return pint_ceil_div_(self->halo * self->line.step.components, PINT_PACK_) * PINT_PACK_;
}

PINT_COLD_ void pint_camp_worker_carve_(void *context, void *object, size_t index,
                                        pint_arena_ *arena)
{
    const pint_camp_ *self = (const pint_camp_ *)context;
    pint_line_worker_carve_((pint_line_worker_ *)object, &self->line,
                            pint_team_worker_(&self->run->team, index), arena);
}

/* Rows start half a page apart, so that loads from one do not wait for stores to the other. */
PINT_COLD_ void pint_camp_carve_(pint_camp_ *self, pint_arena_ *arena)
{
    const size_t page = 4096 / sizeof(pint_real);
    const size_t length = (self->cells.end - self->cells.begin) * self->line.step.components +
                          2 * pint_camp_margin_(self);
    pint_line_worker_ spare;
    self->stride = length > 8 * page ? pint_ceil_div_(length, page) * page + page / 2 : length;
    self->rows = pint_carve_reals_(arena, self->levels, self->stride);
    self->gathered = self->run->network.ranks.count > 1 ? pint_carve_reals_(arena, self->run->n, 1)
                                                        : self->run->state;
    self->line.amplitudes =
        pint_carve_reals_(arena, self->run->options.window + 1, pint_line_terms_(&self->line));
    self->workers = (pint_line_worker_ *)pint_carve_each_(
        arena, self->run->team.count, sizeof spare, &spare, pint_camp_worker_carve_, self);
}

/* This rank's first cell in a level. PINT_NONE is the one before the window's first. */
PINT_INLINE_ pint_real *pint_camp_level_(const pint_camp_ *self, size_t level)
{
    return self->rows + (level + 1) % self->levels * self->stride + pint_camp_margin_(self);
}

/* One of this rank's cells, or of its halo. */
PINT_INLINE_ pint_real *pint_camp_cell_(const pint_camp_ *self, size_t level, size_t cell)
{
    return pint_camp_level_(self, level) +
           (ptrdiff_t)((cell - self->cells.begin) * self->line.step.components);
}

PINT_COLD_ pint_status pint_camp_start_(pint_camp_ *self)
{
    for (size_t level = 0; level < self->levels; level++) {
        const size_t halo = self->halo * self->line.step.components;
        pint_fill_(halo, 0, pint_camp_level_(self, level) - halo);
        pint_fill_(halo, 0, pint_camp_cell_(self, level, self->cells.end));
    }
    return PINT_OK;
}

PINT_COLD_ size_t pint_border_(const pint_camp_ *self, size_t block)
{
    return pint_share_(self->line.cells, self->blocks, block);
}

/* The cells from `first` to `end`, between two levels. */
PINT_INLINE_ pint_cells pint_camp_cells_(const pint_camp_ *self, size_t now, size_t next,
                                         size_t first, size_t end)
{
    const pint_cells cells = {first, end - first, pint_camp_cell_(self, now, first),
                              pint_camp_cell_(self, next, first)};
    return cells;
}

PINT_COLD_ pint_cells pint_block_cells_(const pint_camp_ *self, size_t block, size_t now,
                                        size_t next)
{
    return pint_camp_cells_(self, now, next, pint_border_(self, block),
                            pint_border_(self, block + 1));
}

/* Once the blocks and the height stand. */
PINT_COLD_ void pint_camp_deal_(pint_camp_ *self)
{
    const pint_deal_ deal = pint_deal_in_units_(self->blocks, 1);
    self->holders = pint_fewer_(self->blocks, self->run->network.ranks.count);
    self->own = pint_own_hand_(&self->run->network, &deal);
    self->cells.begin = pint_border_(self, self->own.begin);
    self->cells.end = pint_border_(self, self->own.end);
    self->halo = self->line.step.reach * (self->holders > 1 ? self->height : 1);
}

PINT_COLD_ pint_status pint_over_own_blocks_(pint_camp_ *self, pint_item_fn_ body)
{
    return pint_for_each_(&self->run->team, self->own.end - self->own.begin, body, self);
}

/* Swaps the edges of both levels with the rank on one side. The rank on the left sends first. */
PINT_COLD_ void pint_swap_edge_(const pint_camp_ *self, int right)
{
    pint_network_ *network = &self->run->network;
    const size_t other = (network->ranks.rank + (right ? 1 : self->holders - 1)) % self->holders;
    const size_t border = right ? self->cells.end : self->cells.begin;
    const size_t bytes = self->halo * self->line.step.components * sizeof *self->rows;
    if (!self->line.step.cyclic && border % self->line.cells == 0)
        return;
    for (size_t i = 0; i < 4; i++) {
        pint_real *cells = pint_camp_cell_(self, i % 2, i < 2 ? border - self->halo : border);
        if ((i < 2) == (right != 0))
            pint_send_(network, other, cells, bytes);
        else
            pint_receive_(network, other, cells, bytes);
    }
}

/* Fills the halos, over the borders after even ranks first. The last of an odd ring comes after
 * both. */
PINT_COLD_ void pint_swap_edges_(const pint_camp_ *self)
{
    const size_t rank = self->run->network.ranks.rank;
    for (size_t i = 0; self->holders > 1 && rank < self->holders && i < 2; i++)
        pint_swap_edge_(self, i == rank % 2);
}

/* On several ranks the halos stand for the other end. */
PINT_COLD_ void pint_camp_wrap_(const pint_camp_ *self, size_t level)
{
    if (self->holders == 1 && self->own.end > self->own.begin)
        pint_line_wrap_(&self->line, pint_camp_level_(self, level));
}

/* Lays a block of run->state into the window's first level and the one before it. */
PINT_COLD_ pint_status pint_camp_load_(void *context, size_t item, pint_worker_ *worker)
{
    const pint_camp_ *self = (const pint_camp_ *)context;
    const pint_line_ *line = &self->line;
    const pint_cells cells = pint_block_cells_(self, self->own.begin + item, 0, PINT_NONE);
    const size_t count = cells.count * line->step.components;
    const pint_real *u = self->run->state + cells.first * line->step.components;
    (void)worker;
    pint_copy_(count, u, pint_camp_cell_(self, 0, cells.first));
    pint_copy_(count, line->three_levels ? u + line->cells : u, cells.next);
    return PINT_OK;
}

PINT_COLD_ pint_status pint_camp_unfold_(void *context, size_t item, pint_worker_ *worker)
{
    const pint_camp_ *self = (const pint_camp_ *)context;
    const pint_cells cells = pint_block_cells_(self, self->own.begin + item, 0, PINT_NONE);
    pint_line_unfold_(&self->line, &self->workers[worker->index], self->first, &cells);
    return PINT_OK;
}

PINT_COLD_ pint_status pint_camp_open_(pint_camp_ *self, size_t first, size_t last)
{
    self->first = first;
    pint_line_sample_(&self->line, self->workers, first, last);
    PINT_TRY_(pint_run_agree_(self->run, NULL));
    pint_over_own_blocks_(self, pint_camp_load_);
    pint_camp_wrap_(self, 0);
    pint_swap_edges_(self);
    return self->line.three_levels ? pint_over_own_blocks_(self, pint_camp_unfold_) : PINT_OK;
}

/* Writes a block's part of the state at a level into u. */
PINT_COLD_ void pint_camp_read_(const pint_camp_ *self, pint_line_worker_ *worker, size_t block,
                                size_t level, pint_real *u)
{
    const pint_line_ *line = &self->line;
    pint_cells cells = pint_block_cells_(self, block, level, level - 1);
    pint_copy_(cells.count * line->step.components, cells.now,
               u + cells.first * line->step.components);
    if (!line->three_levels)
        return;
    pint_copy_(cells.count, cells.next, u + line->cells + cells.first);
    cells.next = u + line->cells + cells.first;
    pint_line_fold_(line, worker, self->first + level, &cells);
}

PINT_COLD_ pint_status pint_camp_check_(void *context, size_t item, pint_worker_ *worker)
{
    const pint_camp_ *self = (const pint_camp_ *)context;
    const pint_cells cells =
        pint_block_cells_(self, self->own.begin + item, self->high, self->high);
    const size_t count = cells.count * self->line.step.components;
    const pint_context_ *at = &self->workers[worker->index].context;
    /* The velocity to come has to be finite too. */
    const pint_real bound =
        pint_norm_(count, cells.now) *
        (self->line.three_levels ? 8 * pint_max_(1, 1 / self->line.dt / self->line.dt) : 1);
    return pint_check_state_(at, 1, &bound, self->first + self->high);
}

PINT_COLD_ pint_status pint_camp_store_(void *context, size_t item, pint_worker_ *worker)
{
    const pint_camp_ *self = (const pint_camp_ *)context;
    pint_camp_read_(self, &self->workers[worker->index], self->own.begin + item, self->high,
                    self->gathered);
    return PINT_OK;
}

/* Gives every rank the cells of all. */
PINT_COLD_ void pint_camp_share_(const pint_camp_ *self)
{
    pint_network_ *network = &self->run->network;
    const size_t components = self->line.step.components;
    for (size_t rank = 0; rank < self->holders; rank++) {
        const size_t first =
            pint_border_(self, pint_share_(self->blocks, network->ranks.count, rank));
        const size_t end =
            pint_border_(self, pint_share_(self->blocks, network->ranks.count, rank + 1));
        for (size_t at = 0; at < self->run->n; at += self->line.cells * components)
            pint_broadcast_(network, rank, self->gathered + at + first * components,
                            (end - first) * components * sizeof *self->gathered);
    }
}

/* Makes a level the last good state, if it is finite, and outputs it. */
PINT_COLD_ pint_status pint_camp_deliver_(pint_camp_ *self, size_t level)
{
    pint_run_ *run = self->run;
    self->high = level;
    pint_camp_wrap_(self, level);
    pint_over_own_blocks_(self, pint_camp_check_);
    pint_over_own_blocks_(self, pint_camp_store_);
    pint_camp_share_(self);
    PINT_TRY_(pint_run_agree_(run, NULL));
    pint_reached_(run, self->first + level, self->gathered);
    return pint_output_on_first_rank_(run, self->first + level, run->state);
}

#endif
