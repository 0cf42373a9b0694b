/* Fills a map from a run's output. */
#ifndef PLOT_RECORD_H
#define PLOT_RECORD_H
#include "map.h"
#include "pint.h"

/* The spacing of the output that fills a map's rows. */
static inline size_t map_every(size_t steps)
{
    return (steps + MOST_ROWS - 2) / (MOST_ROWS - 1);
}

/* Samples u as the next row. */
static inline void add_row(map *m, size_t n, const pint_real *u)
{
    if (m->rows == MOST_ROWS)
        return;
    m->columns = n < MOST_COLUMNS ? (int)n : MOST_COLUMNS;
    for (int column = 0; column < m->columns; column++)
        m->cells[m->rows][column] = (double)u[(size_t)((column + 0.5) * (double)n / m->columns)];
    m->rows++;
}

/* An output callback, whose user data begins with a map. */
static inline int record_row(const pint_call *call, const pint_real *u)
{
    add_row(call->user, call->size, u);
    return 0;
}

#endif
