/* Values over space and time as colours in a panel, with a colour bar. */
#ifndef PLOT_MAP_H
#define PLOT_MAP_H
#include "panel.h"

enum {
    MOST_COLUMNS = 128,
    MOST_ROWS = 97,
    SHADES = 32
};

/* Rows are at equal times from 0 to t_end, and columns at equal places from 0 to 1. */
typedef struct map {
    const char *title;
    double t_end;
    axis value; /* fits the data if its low and high are equal */
    int columns, rows;
    double cells[MOST_ROWS][MOST_COLUMNS];
} map;

static inline int shade_of(const map *m, int row, int column)
{
    return (int)fmin(fmax(along(&m->value, m->cells[row][column]) * SHADES, 0), SHADES - 1);
}

/* From dark violet through green to yellow, rising in brightness. */
static inline void begin_shade(FILE *file, int shade)
{
    static const double stops[5][3] = {
        {68, 1, 84}, {59, 82, 139}, {33, 145, 140}, {94, 201, 98}, {253, 231, 37}};
    const double at = 4 * (shade + 0.5) / SHADES;
    const int i = (int)at;
    fputs("<path shape-rendering='crispEdges' fill='#", file);
    for (int k = 0; k < 3; k++)
        fprintf(file, "%02x", (unsigned)(stops[i][k] + (at - i) * (stops[i + 1][k] - stops[i][k])));
    fputs("' d='", file);
}

/* Each run of cells of one shade is one rectangle. */
static inline void draw_shade(FILE *file, const map *m, int shade)
{
    begin_shade(file, shade);
    for (int row = 0; row < m->rows; row++)
        for (int column = 0, run = 0; column <= m->columns; column++) {
            const int inside = column < m->columns && shade_of(m, row, column) == shade;
            if (!inside && run > 0)
                fprintf(file, "M%d %dh-%dv1h%dz", column, m->rows - 1 - row, run, run);
            run = inside ? run + 1 : 0;
        }
    fputs("'/>\n", file);
}

static inline void fit_values(map *m)
{
    m->value.low = m->value.high = m->cells[0][0];
    for (int row = 0; row < m->rows; row++)
        for (int column = 0; column < m->columns; column++) {
            m->value.low = fmin(m->value.low, m->cells[row][column]);
            m->value.high = fmax(m->value.high, m->cells[row][column]);
        }
    m->value.high += m->value.high == m->value.low ? 1 : 0;
}

static inline void draw_map(figure *f, map *m)
{
    const axis x = {"x", 0, 0, 1};
    const axis t = {"t", 0, 0, m->t_end};
    const double height = (double)AXES_HEIGHT / SHADES;
    if (m->value.low == m->value.high)
        fit_values(m);
    begin_panel(f, m->title);
    fprintf(f->file, "<g transform='scale(%g,%g)'>\n", (double)AXES_WIDTH / m->columns,
            (double)AXES_HEIGHT / m->rows);
    for (int shade = 0; shade < SHADES; shade++)
        draw_shade(f->file, m, shade);
    fputs("</g>\n", f->file);
    for (int shade = 0; shade < SHADES; shade++) {
        begin_shade(f->file, shade);
        fprintf(f->file, "M%d %gh12v-%gh-12z'/>\n", AXES_WIDTH + 12, AXES_HEIGHT - shade * height,
                height);
    }
    for (int i = 0; i < 3; i++)
        fprintf(f->file, "<text x='%d' y='%d'>%.2g</text>\n", AXES_WIDTH + 29,
                AXES_HEIGHT - i * AXES_HEIGHT / 2 + 4,
                m->value.low + i * (m->value.high - m->value.low) / 2);
    fprintf(f->file,
            "<text transform='translate(%d,%d)rotate(-90)' text-anchor='middle'>%s</text>\n",
            AXES_WIDTH + 85, AXES_HEIGHT / 2, m->value.label);
    end_panel(f, &x, &t);
}

#endif
