/* Private: some columns of an array, copied to where a transform finds them in cache and aligned.
 *
 * A line holds one vector of columns, entry after entry; a complex entry is two vectors. A panel is
 * a few lines, followed by spare space. Every line goes through the same code, so a
 * column's result does not depend on where it stands. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_PANEL_C_)
#define PINT_KERNELS_PANEL_C_
#include "numbers.h"

/* A visit to a row may cost a miss in the cache and in the page table, so it takes several cache
 * lines, as long as the panel stays within a second-level cache. It takes a pack at least. */
#define PINT_PANEL_ROW_BYTES_ 512U
#define PINT_PANEL_BYTES_ ((size_t)520 * 1024)

typedef struct pint_panel_ {
    pint_real *lines, *spare;
    size_t pitch;        /* the reals from one line to the next */
    size_t room;         /* the most columns */
    size_t first, width; /* the columns that it holds */
} pint_panel_;

/* Vector j of a line, which unlike a pack may have many where a pack is a single lane. */
PINT_INLINE_ pint_vec_ pint_line_real_(const pint_real *line, size_t j)
{
    return pint_load_(line + j * PINT_VEC_, 0, PINT_PACK_);
}

PINT_INLINE_ void pint_line_set_real_(pint_real *line, size_t j, pint_vec_ x)
{
    pint_store_(line + j * PINT_VEC_, 0, PINT_PACK_, x);
}

PINT_INLINE_ pint_num_ pint_line_get_(const pint_real *line, size_t k)
{
    return pint_num_of_(pint_line_real_(line, 2 * k), pint_line_real_(line, 2 * k + 1));
}

PINT_INLINE_ void pint_line_set_(pint_real *line, size_t k, pint_num_ z)
{
    pint_line_set_real_(line, 2 * k, z.re);
    pint_line_set_real_(line, 2 * k + 1, z.im);
}

/* The complex entries for all lines of a length. It never falls as the length grows. */
PINT_PRIVATE_ size_t pint_panel_entries_(size_t length)
{
    const size_t vector = PINT_VEC_ * sizeof(pint_real);
    const size_t wide = pint_times_(length, PINT_PANEL_ROW_BYTES_ / vector);
    return pint_more_(pint_fewer_(wide, PINT_PANEL_BYTES_ / (2 * vector)),
                      pint_times_(length, PINT_PACK_VECS_));
}

/* The reals of work space for lines and spare space of so many complex entries. */
PINT_PRIVATE_ size_t pint_panel_size_(size_t length, size_t spare)
{
    const size_t entries = pint_plus_(pint_panel_entries_(length), spare);
    return pint_plus_(pint_times_(2 * PINT_VEC_, entries), PINT_VEC_ - 1);
}

PINT_PRIVATE_ pint_panel_ pint_panel_in_(pint_real *work, size_t length)
{
    pint_real *lines = work + (0U - (uintptr_t)work / sizeof *work) % PINT_VEC_;
    const size_t count = pint_panel_entries_(length) / length;
    const size_t pitch = 2 * PINT_VEC_ * length;
    const pint_panel_ panel = {lines, lines + count * pitch, pitch, count * PINT_VEC_, 0, 0};
    return panel;
}

/* Moves on to the next columns; 0 if there are none. */
PINT_PRIVATE_ int pint_panel_next_(pint_panel_ *panel, size_t columns)
{
    panel->first += panel->width;
    panel->width = pint_fewer_(panel->room, columns - panel->first);
    return panel->width > 0;
}

PINT_INLINE_ size_t pint_panel_lines_(const pint_panel_ *panel)
{
    return pint_ceil_div_(panel->width, PINT_VEC_);
}

/* Row j of an array has its column c at j * row_stride + c * column_stride, and is vector
 * start + j * step of each line. */
typedef struct pint_rows_ {
    size_t count, row_stride, column_stride, start, step;
} pint_rows_;

PINT_INLINE_ pint_rows_ pint_rows_of_(size_t count, size_t stride, size_t start, size_t step)
{
    const pint_rows_ rows = {count, stride, 1, start, step};
    return rows;
}

/* The lines that are full and whose columns are adjacent in the array: these move as vectors. */
PINT_INLINE_ size_t pint_whole_lines_(const pint_panel_ *panel, pint_rows_ rows)
{
    return rows.column_stride == 1 ? panel->width / PINT_VEC_ : 0;
}

/* Idle lanes repeat the last column. */
PINT_PRIVATE_ void pint_gather_(const pint_panel_ *panel, pint_rows_ rows, const pint_real *x)
{
    const pint_panel_ p = *panel;
    const size_t whole = pint_whole_lines_(panel, rows);
    pint_real *to = p.lines + rows.start * PINT_VEC_;
    x += p.first * rows.column_stride;
    for (size_t j = 0; whole > 0 && j < rows.count; j++) {
        PINT_UNROLL_
        for (size_t v = 0; v < whole; v++)
            pint_line_set_real_(to + v * p.pitch, j * rows.step,
                                pint_line_real_(x + j * rows.row_stride, v));
    }
    for (size_t v = whole; v < pint_panel_lines_(&p); v++) {
        size_t at[PINT_VEC_];
        for (size_t l = 0; l < PINT_VEC_; l++)
            at[l] = pint_fewer_(v * PINT_VEC_ + l, p.width - 1) * rows.column_stride;
        for (size_t j = 0; j < rows.count; j++) {
            PINT_UNROLL_
            for (size_t l = 0; l < PINT_VEC_; l++)
                to[v * p.pitch + j * rows.step * PINT_VEC_ + l] = x[j * rows.row_stride + at[l]];
        }
    }
}

PINT_PRIVATE_ void pint_scatter_(const pint_panel_ *panel, pint_rows_ rows, pint_real *x)
{
    const pint_panel_ p = *panel;
    const size_t whole = pint_whole_lines_(panel, rows);
    const pint_real *from = p.lines + rows.start * PINT_VEC_;
    x += p.first * rows.column_stride;
    for (size_t j = 0; whole > 0 && j < rows.count; j++) {
        PINT_UNROLL_
        for (size_t v = 0; v < whole; v++)
            pint_line_set_real_(x + j * rows.row_stride, v,
                                pint_line_real_(from + v * p.pitch, j * rows.step));
    }
    for (size_t v = whole; v < pint_panel_lines_(&p); v++) {
        const size_t live = pint_fewer_(PINT_VEC_, p.width - v * PINT_VEC_);
        for (size_t j = 0; j < rows.count; j++) {
            PINT_UNROLL_
            for (size_t l = 0; l < live; l++)
                x[j * rows.row_stride + (v * PINT_VEC_ + l) * rows.column_stride] =
                    from[v * p.pitch + j * rows.step * PINT_VEC_ + l];
        }
    }
}

#endif
