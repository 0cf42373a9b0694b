/* Private: space-time arrays, or sheets. A row is one time level.
 *
 * Work along time wants whole columns, and work in space whole rows. A sheet is stored in chunks of
 * columns, [chunk][row][column], and each rank owns a run of chunks. For work in space the ranks
 * exchange their parts, and each gets a run of rows. With one rank nothing moves. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_SHEET_C_)
#define PINT_STEPPERS_SHEET_C_
#include "../core/ranks.h"
#include "../core/tasks.h"
#include "../kernels/vector.h"

#define PINT_CHUNK_ 64
#define PINT_STAGES_ 3 /* sheets that can be held by rows at one time */

/* The shape that all sheets of a method share. Columns that pad the last chunk hold zeros. */
typedef struct pint_sheets_ {
    const pint_team_ *team;
    pint_network_ *network;
    size_t columns, rows;
    size_t width, chunks;
    size_t first_chunk, own_chunks;
    size_t length; /* reals of a sheet on this rank */
    size_t share;  /* the most rows that a rank gets */
    pint_real *staging[PINT_STAGES_], *parcel;
    pint_real *partial; /* per chunk */
} pint_sheets_;

/* `count` rows from `first` on, which are dealt to the ranks in groups of `unit`. */
typedef struct pint_span_ {
    size_t first, count, unit;
} pint_span_;

/* This rank's items of a span, begin .. end - 1, with all their columns. */
typedef struct pint_view_ {
    pint_real *data; /* item `begin` of chunk 0 */
    size_t rows;     /* from one chunk to the next */
    size_t begin, end;
} pint_view_;

PINT_INLINE_ pint_span_ pint_span_of_(size_t first, size_t count, size_t unit)
{
    const pint_span_ span = {first, count, unit};
    return span;
}

/* Spans will have at most `rows` rows, in units of at most `unit`. */
PINT_COLD_ void pint_sheets_plan_(pint_sheets_ *self, const pint_team_ *team,
                                  pint_network_ *network, size_t columns, size_t rows, size_t unit)
{
    const pint_ranks *ranks = &network->ranks;
    PINT_ZERO_(*self);
    self->team = team;
    self->network = network;
    self->columns = columns;
    self->rows = rows;
    self->width = pint_fewer_(columns, PINT_CHUNK_);
    self->chunks = pint_ceil_div_(columns, self->width);
    self->first_chunk = pint_share_(self->chunks, ranks->count, ranks->rank);
    self->own_chunks = pint_share_(self->chunks, ranks->count, ranks->rank + 1) - self->first_chunk;
    self->length = pint_times_(self->own_chunks * self->width, rows);
    self->share = pint_fewer_(rows, pint_ceil_div_(rows, ranks->count) + 2 * unit);
}

PINT_COLD_ void pint_sheets_carve_(pint_sheets_ *self, pint_arena_ *arena)
{
    const size_t ranks = self->network->ranks.count;
    self->partial = pint_carve_reals_(arena, self->own_chunks, 1);
    if (ranks == 1)
        return;
    for (size_t k = 0; k < PINT_STAGES_; k++)
        self->staging[k] =
            PINT_CARVE_(arena, pint_real, pint_times_(self->chunks * self->width, self->share));
    self->parcel =
        pint_carve_reals_(arena, pint_ceil_div_(self->chunks, ranks) * self->width, self->share);
}

PINT_COLD_ pint_real *pint_sheet_carve_(const pint_sheets_ *self, pint_arena_ *arena)
{
    return pint_carve_reals_(arena, self->length, 1);
}

/* A row of one of this rank's chunks. */
PINT_INLINE_ pint_real *pint_sheet_row_(const pint_sheets_ *self, pint_real *sheet, size_t chunk,
                                        size_t row)
{
    return sheet + (chunk * self->rows + row) * self->width;
}

PINT_PRIVATE_ pint_fault_ *pint_sheets_fault_(const pint_sheets_ *self)
{
    return &self->team->workers[0].fault;
}

PINT_PRIVATE_ pint_status pint_sheets_agree_(const pint_sheets_ *self, pint_tally_ *tally)
{
    return pint_agree_(self->network, tally, pint_sheets_fault_(self));
}

PINT_PRIVATE_ size_t pint_span_bound_(const pint_sheets_ *self, pint_span_ span, size_t rank)
{
    const size_t units = pint_ceil_div_(span.count, span.unit);
    return pint_fewer_(span.count,
                       pint_share_(units, self->network->ranks.count, rank) * span.unit);
}

/* Where this rank's rows of a sheet are held, in staging area `stage`. */
PINT_PRIVATE_ pint_view_ pint_view_of_(const pint_sheets_ *self, pint_real *sheet, pint_span_ span,
                                       size_t stage)
{
    const size_t rank = self->network->ranks.rank;
    pint_view_ view = {self->staging[stage], 0, pint_span_bound_(self, span, rank),
                       pint_span_bound_(self, span, rank + 1)};
    view.rows = view.end - view.begin;
    if (self->network->ranks.count == 1) {
        view.data = sheet + span.first * self->width;
        view.rows = self->rows;
    }
    return view;
}

/* Copies a rank's rows of this rank's chunks between the sheet and a contiguous block. */
PINT_PRIVATE_ void pint_pack_rows_(const pint_sheets_ *self, pint_real *sheet, size_t row,
                                   size_t count, pint_real *block, int into_block)
{
    for (size_t c = 0; c < self->own_chunks; c++) {
        pint_real *rows = pint_sheet_row_(self, sheet, c, row);
        pint_real *packed = block + c * count * self->width;
        pint_copy_(count * self->width, into_block ? rows : packed, into_block ? packed : rows);
    }
}

/* One direction of the exchange with one rank: this rank's chunks of its rows, or the reverse. */
PINT_PRIVATE_ void pint_trade_(const pint_sheets_ *self, pint_real *sheet, pint_span_ span,
                               pint_view_ view, size_t other, int own_chunks, int sends)
{
    const size_t ranks = self->network->ranks.count;
    const size_t begin = pint_span_bound_(self, span, other);
    const size_t count = pint_span_bound_(self, span, other + 1) - begin;
    const size_t chunk = pint_share_(self->chunks, ranks, other);
    const size_t chunks = pint_share_(self->chunks, ranks, other + 1) - chunk;
    pint_real *data = own_chunks ? self->parcel : view.data + chunk * view.rows * self->width;
    const size_t bytes =
        (own_chunks ? self->own_chunks * count : chunks * view.rows) * self->width * sizeof *data;
    if (bytes == 0)
        return;
    if (own_chunks && sends)
        pint_pack_rows_(self, sheet, span.first + begin, count, data, 1);
    if (sends)
        pint_send_(self->network, other, data, bytes);
    else
        pint_receive_(self->network, other, data, bytes);
    if (own_chunks && !sends)
        pint_pack_rows_(self, sheet, span.first + begin, count, data, 0);
}

/* The transposition between a sheet and a view. In round k ranks whose numbers add up to k meet,
 * and the lower one sends first. */
PINT_PRIVATE_ void pint_transpose_(const pint_sheets_ *self, pint_real *sheet, pint_span_ span,
                                   pint_view_ view, int to_rows)
{
    const pint_ranks *ranks = &self->network->ranks;
    for (size_t round = 0; ranks->count > 1 && round < ranks->count; round++) {
        const size_t other = (round + ranks->count - ranks->rank) % ranks->count;
        const int sends_first = ranks->rank < other;
        if (other == ranks->rank) {
            pint_pack_rows_(self, sheet, span.first + view.begin, view.rows,
                            view.data + self->first_chunk * view.rows * self->width, to_rows);
            continue;
        }
        pint_trade_(self, sheet, span, view, other, to_rows == sends_first, sends_first);
        pint_trade_(self, sheet, span, view, other, to_rows != sends_first, !sends_first);
    }
}

PINT_PRIVATE_ pint_view_ pint_to_rows_(const pint_sheets_ *self, pint_real *sheet, pint_span_ span,
                                       size_t stage)
{
    const pint_view_ view = pint_view_of_(self, sheet, span, stage);
    pint_transpose_(self, sheet, span, view, 1);
    return view;
}

/* Copies an item out of a view, or into it, as lane `lane` of `lanes`. */
PINT_PRIVATE_ void pint_read_row_(const pint_sheets_ *self, const pint_view_ *view, size_t item,
                                  size_t lanes, size_t lane, pint_real *x)
{
    for (size_t c = 0, at = 0; at < self->columns; c++, at += self->width)
        pint_set_lane_(pint_fewer_(self->width, self->columns - at), lanes, lane,
                       view->data + (c * view->rows + item - view->begin) * self->width,
                       x + at * lanes);
}

PINT_PRIVATE_ void pint_write_row_(const pint_sheets_ *self, const pint_view_ *view, size_t item,
                                   size_t lanes, size_t lane, const pint_real *x)
{
    for (size_t c = 0, at = 0; at < self->columns; c++, at += self->width) {
        const size_t count = pint_fewer_(self->width, self->columns - at);
        pint_real *row = view->data + (c * view->rows + item - view->begin) * self->width;
        pint_get_lane_(count, lanes, lane, x + at * lanes, row);
        pint_fill_(self->width - count, 0, row + count);
    }
}

/* Sets a row from a vector that every rank has, times a weight. */
PINT_PRIVATE_ void pint_set_row_(const pint_sheets_ *self, pint_real *sheet, size_t row,
                                 pint_real weight, const pint_real *x)
{
    for (size_t c = 0; c < self->own_chunks; c++) {
        const size_t at = (self->first_chunk + c) * self->width;
        const size_t count = pint_fewer_(self->width, self->columns - at);
        pint_real *y = pint_sheet_row_(self, sheet, c, row);
        pint_scale_(count, weight, x + at, y);
        pint_fill_(self->width - count, 0, y + count);
    }
}

/* Gives every rank the mean of a span's rows. */
PINT_PRIVATE_ void pint_mean_row_(const pint_sheets_ *self, pint_real *sheet, pint_span_ span,
                                  pint_real *x)
{
    const size_t ranks = self->network->ranks.count;
    for (size_t c = 0; c < self->own_chunks; c++) {
        const size_t at = (self->first_chunk + c) * self->width;
        const size_t count = pint_fewer_(self->width, self->columns - at);
        pint_fill_(count, 0, x + at);
        for (size_t i = 0; i < span.count; i++)
            pint_combine_(count, 1 / (pint_real)span.count,
                          pint_sheet_row_(self, sheet, c, span.first + i), 1, x + at, x + at);
    }
    for (size_t rank = 0; rank < ranks && rank < self->chunks; rank++) {
        const size_t at = pint_share_(self->chunks, ranks, rank) * self->width;
        const size_t end =
            pint_fewer_(self->columns, pint_share_(self->chunks, ranks, rank + 1) * self->width);
        pint_broadcast_(self->network, rank, x + at, (end - at) * sizeof *x);
    }
}

/* Zeroes the rows outside a span. */
PINT_PRIVATE_ void pint_keep_only_(const pint_sheets_ *self, pint_real *sheet, pint_span_ span)
{
    const size_t end = span.first + span.count;
    for (size_t c = 0; c < self->own_chunks; c++) {
        pint_fill_(span.first * self->width, 0, pint_sheet_row_(self, sheet, c, 0));
        pint_fill_((self->rows - end) * self->width, 0, pint_sheet_row_(self, sheet, c, end));
    }
}

/* The dot product, summed chunk by chunk in order, so that it is the same for any number of ranks.
 */
PINT_PRIVATE_ pint_real pint_sheet_dot_(void *sheets, const pint_real *x, const pint_real *y)
{
    const pint_sheets_ *self = (const pint_sheets_ *)sheets;
    const size_t block = self->rows * self->width;
    pint_real sum = 0;
    for (size_t c = 0; c < self->own_chunks; c++)
        self->partial[c] = pint_dot_(block, x + c * block, y + c * block);
    pint_receive_from_previous_(self->network, &sum, sizeof sum);
    for (size_t c = 0; c < self->own_chunks; c++)
        sum += self->partial[c];
    pint_pass_and_share_(self->network, &sum, sizeof sum);
    return pint_across_(pint_parts_of_(self->network), PINT_SUM, sum);
}

/* Tallies the largest entries of an increment and of an iterate. One that is not finite is a fault.
 */
PINT_PRIVATE_ pint_status pint_sheet_tally_(const pint_sheets_ *self, const pint_real *increment,
                                            const pint_real *iterate, pint_tally_ *tally)
{
    pint_fault_ *fault = pint_sheets_fault_(self);
    PINT_ZERO_(*tally);
    if (fault->status == PINT_OK) {
        tally->increment = pint_norm_(self->length, increment);
        tally->size = pint_norm_(self->length, iterate);
    }
    if (!pint_is_finite_(tally->increment) || !pint_is_finite_(tally->size))
        PINT_FAIL_(fault, PINT_NOT_FINITE,
                   "the iterate is not finite; check the callbacks, or take a shorter window");
    return pint_sheets_agree_(self, tally);
}

#endif
