/* Private: applies a function of space to many rows of sheets, in lanes, threads and ranks. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_ROW_MAP_C_)
#define PINT_STEPPERS_ROW_MAP_C_
#include "sheet.h"

#define PINT_MAP_ARRAYS_ 5

/* Items `item` .. item + live - 1 are interleaved in the first arrays of x, and idle lanes repeat
 * the last. The results go into the first arrays too; the others are scratch. */
typedef pint_status (*pint_rows_fn_)(void *context, size_t item, size_t live, pint_real *const *x,
                                     pint_worker_ *worker);

/* Item i is row first + i of a sheet. */
typedef struct pint_operand_ {
    pint_real *sheet;
    size_t first;
} pint_operand_;

typedef struct pint_map_ {
    const pint_sheets_ *sheets;
    size_t most_lanes;
    pint_real *arrays; /* [worker][array][column][lane] */

    /* The call at hand. Unused inputs and outputs are null. */
    pint_operand_ in[PINT_STAGES_], out[2];
    size_t lanes;
    pint_rows_fn_ body;
    void *context;
    pint_view_ from[PINT_STAGES_], to[2];
} pint_map_;

PINT_COLD_ void pint_map_carve_(pint_map_ *map, const pint_sheets_ *sheets, size_t most_lanes,
                                pint_arena_ *arena)
{
    map->sheets = sheets;
    map->most_lanes = most_lanes;
    map->arrays = pint_carve_reals_(arena, sheets->team->count * PINT_MAP_ARRAYS_ * most_lanes,
                                    sheets->columns);
}

PINT_PRIVATE_ pint_real *pint_map_array_(const pint_map_ *map, size_t worker, size_t index)
{
    return map->arrays +
           (worker * PINT_MAP_ARRAYS_ + index) * map->most_lanes * map->sheets->columns;
}

PINT_PRIVATE_ void pint_map_arrays_(const pint_map_ *map, const pint_worker_ *worker, pint_real **x)
{
    for (size_t k = 0; k < PINT_MAP_ARRAYS_; k++)
        x[k] = pint_map_array_(map, worker->index, k);
}

/* Starts a call with one input and one output; the caller may add more. */
PINT_PRIVATE_ void pint_map_from_(pint_map_ *map, pint_real *in, size_t in_first, pint_real *out,
                                  size_t out_first)
{
    PINT_ZERO_(map->in);
    PINT_ZERO_(map->out);
    map->in[0].sheet = in;
    map->in[0].first = in_first;
    map->out[0].sheet = out;
    map->out[0].first = out_first;
}

PINT_PRIVATE_ pint_status pint_map_group_(void *context, size_t group, pint_worker_ *worker)
{
    const pint_map_ *map = (const pint_map_ *)context;
    const size_t item = map->from[0].begin + group * map->lanes;
    const size_t live = pint_fewer_(map->lanes, map->from[0].end - item);
    pint_real *x[PINT_MAP_ARRAYS_];
    pint_map_arrays_(map, worker, x);
    for (size_t k = 0; k < PINT_STAGES_ && map->in[k].sheet != NULL; k++)
        for (size_t l = 0; l < map->lanes; l++)
            pint_read_row_(map->sheets, &map->from[k], item + pint_fewer_(l, live - 1), map->lanes,
                           l, x[k]);
    PINT_TRY_(map->body(map->context, item, live, x, worker));
    for (size_t k = 0; k < 2 && map->out[k].sheet != NULL; k++)
        for (size_t l = 0; l < live; l++)
            pint_write_row_(map->sheets, &map->to[k], item + l, map->lanes, l, x[k]);
    return PINT_OK;
}

/* Runs the call on `count` items. An output may be the same rows as its input. */
PINT_PRIVATE_ void pint_map_rows_(pint_map_ *map, size_t count, size_t lanes, pint_rows_fn_ body,
                                  void *context)
{
    const pint_sheets_ *sheets = map->sheets;
    map->lanes = lanes;
    map->body = body;
    map->context = context;
    for (size_t k = 0; k < PINT_STAGES_ && map->in[k].sheet != NULL; k++)
        map->from[k] = pint_to_rows_(sheets, map->in[k].sheet,
                                     pint_span_of_(map->in[k].first, count, lanes), k);
    for (size_t k = 0; k < 2 && map->out[k].sheet != NULL; k++)
        map->to[k] = pint_view_of_(sheets, map->out[k].sheet,
                                   pint_span_of_(map->out[k].first, count, lanes), k);
    pint_for_each_(sheets->team, pint_ceil_div_(map->from[0].end - map->from[0].begin, lanes),
                   pint_map_group_, map);
    for (size_t k = 0; k < 2 && map->out[k].sheet != NULL; k++)
        pint_transpose_(sheets, map->out[k].sheet, pint_span_of_(map->out[k].first, count, lanes),
                        map->to[k], 0);
}

#endif
