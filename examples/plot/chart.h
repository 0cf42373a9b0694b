/* Curves and points in a panel, with a legend. */
#ifndef PLOT_CHART_H
#define PLOT_CHART_H
#include "panel.h"

enum {
    MOST_SERIES = 10,
    MOST_POINTS = 160
};

typedef enum stroke {
    MEASURED, /* a solid line */
    THEORY,   /* dashed */
    POINTS
} stroke;

typedef struct series {
    char name[24]; /* empty for none in the legend */
    stroke style;
    int colour, count;
    double x[MOST_POINTS], y[MOST_POINTS];
} series;

/* An axis whose low and high are equal fits the data. */
typedef struct chart {
    const char *title;
    axis x, y;
    int count;
    series series[MOST_SERIES];
} chart;

/* A negative colour is grey. Beyond the most series, the last is replaced. */
static inline series *add_series(chart *c, const char *name, stroke style, int colour)
{
    series *s = &c->series[c->count < MOST_SERIES ? c->count++ : MOST_SERIES - 1];
    snprintf(s->name, sizeof s->name, "%s", name);
    s->style = style;
    s->colour = colour;
    s->count = 0;
    return s;
}

static inline void add_point(series *s, double x, double y)
{
    if (s->count == MOST_POINTS || !isfinite(x + y))
        return;
    s->x[s->count] = x;
    s->y[s->count++] = y;
}

static inline void fit_axis(const chart *c, axis *a)
{
    double low = INFINITY;
    double high = -INFINITY;
    if (a->low != a->high)
        return;
    for (const series *s = c->series; s < c->series + c->count; s++)
        for (int i = 0; i < s->count; i++) {
            const double value = scaled(a, a == &c->x ? s->x[i] : s->y[i]);
            low = isfinite(value) ? fmin(low, value) : low;
            high = isfinite(value) ? fmax(high, value) : high;
        }
    a->low = low > high ? 0 : a->is_log ? floor(low) : low;
    a->high = high <= a->low ? a->low + 1 : a->is_log ? ceil(high) : high;
}

/* Okabe and Ito's colours, which the colour-blind can tell apart. */
static inline void begin_stroke(FILE *file, const series *s)
{
    static const char *const colours[] = {"#0072b2", "#009e73", "#e69f00",
                                          "#d55e00", "#cc79a7", "#000000"};
    fprintf(file, "<path fill='none' stroke='%s' stroke-linecap='round' stroke-width='%s'%s d='",
            s->colour < 0 ? "#666666" : colours[s->colour % 6],
            s->style == POINTS   ? "4.5"
            : s->style == THEORY ? "1"
                                 : "2",
            s->style == THEORY ? " stroke-dasharray='4 4'" : "");
}

static inline void draw_series(FILE *file, const chart *c, const series *s)
{
    begin_stroke(file, s);
    for (int i = 0; i < s->count; i++) {
        const double x = fmin(fmax(along(&c->x, scaled(&c->x, s->x[i])), -9), 9);
        const double y = fmin(fmax(along(&c->y, scaled(&c->y, s->y[i])), -9), 9);
        fprintf(file, i == 0 || s->style == POINTS ? "M%.1f %.1fh0" : "L%.1f %.1f", x * AXES_WIDTH,
                (1 - y) * AXES_HEIGHT);
    }
    fputs("'/>\n", file);
}

static inline void draw_chart(figure *f, chart *c)
{
    int row = 0;
    fit_axis(c, &c->x);
    fit_axis(c, &c->y);
    begin_panel(f, c->title);
    fprintf(f->file, "<svg width='%d' height='%d'>\n", AXES_WIDTH, AXES_HEIGHT);
    for (const series *s = c->series; s < c->series + c->count; s++)
        draw_series(f->file, c, s);
    fputs("</svg>\n", f->file);
    for (const series *s = c->series; s < c->series + c->count; s++) {
        if (s->name[0] == '\0')
            continue;
        begin_stroke(f->file, s);
        fprintf(f->file, "M%d %dh%d'/><text x='%d' y='%d'>%s</text>\n",
                AXES_WIDTH + (s->style == POINTS ? 16 : 8), 8 + 16 * row,
                s->style == POINTS ? 0 : 16, AXES_WIDTH + 29, 12 + 16 * row, s->name);
        row++;
    }
    end_panel(f, &c->x, &c->y);
}

#endif
