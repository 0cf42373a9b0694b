/* An SVG figure as a grid of panels, each with a title and two labelled axes. */
#ifndef PLOT_PANEL_H
#define PLOT_PANEL_H
#include <math.h>
#include <stdio.h>

/* In pixels. The space to the right of the axes holds a legend or a colour bar. */
enum {
    PANEL_WIDTH = 440,
    PANEL_HEIGHT = 300,
    AXES_LEFT = 62,
    AXES_TOP = 30,
    AXES_WIDTH = 260,
    AXES_HEIGHT = 220
};

typedef struct figure {
    FILE *file;
    int columns, panels;
} figure;

typedef struct axis {
    const char *label;
    int is_log;
    double low, high; /* of the logarithm, on a log axis */
} axis;

static inline figure begin_figure(FILE *file, int columns, int rows)
{
    fprintf(
        file,
        "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' font-family='sans-serif' "
        "font-size='11'>\n<rect width='100%%' height='100%%' fill='white'/>\n",
        columns * PANEL_WIDTH, rows * PANEL_HEIGHT);
    return (figure){file, columns, 0};
}

static inline void end_figure(const figure *f)
{
    fputs("</svg>\n", f->file);
}

/* Moves the origin to the top left corner of the next panel's axes. */
static inline void begin_panel(figure *f, const char *title)
{
    fprintf(f->file,
            "<g transform='translate(%d,%d)'>\n<text x='%d' y='-10' text-anchor='middle' "
            "font-size='13'>%s</text>\n",
            f->panels % f->columns * PANEL_WIDTH + AXES_LEFT,
            f->panels / f->columns * PANEL_HEIGHT + AXES_TOP, AXES_WIDTH / 2, title);
    f->panels++;
}

static inline double scaled(const axis *a, double value)
{
    return a->is_log ? log10(value) : value;
}

/* From 0 to 1 along the axis, for a scaled value. */
static inline double along(const axis *a, double value)
{
    return (value - a->low) / (a->high - a->low);
}

/* 1, 2 or 5 times a power of ten, for at most seven ticks; whole decades on a log axis. */
static inline double tick_spacing(const axis *a)
{
    const double least = (a->high - a->low) / 6;
    const double power = pow(10, floor(log10(least)));
    const double spacing = power * (least <= power       ? 1
                                    : least <= 2 * power ? 2
                                    : least <= 5 * power ? 5
                                                         : 10);
    return a->is_log ? fmax(ceil(least), 1) : spacing;
}

static inline void draw_ticks(FILE *file, const axis *a, int is_vertical)
{
    const double spacing = tick_spacing(a);
    for (int i = 0; i < 8; i++) {
        const double value = (ceil(a->low / spacing - 1e-9) + i) * spacing + 0.0;
        const double at = along(a, value);
        if (at > 1 + 1e-9)
            return;
        if (is_vertical)
            fprintf(file,
                    "<path d='M0 %.1fh-4' stroke='black'/><text x='-7' y='%.1f' text-anchor='end'>",
                    (1 - at) * AXES_HEIGHT, (1 - at) * AXES_HEIGHT + 4);
        else
            fprintf(
                file,
                "<path d='M%.1f %dv4' stroke='black'/><text x='%.1f' y='%d' text-anchor='middle'>",
                at * AXES_WIDTH, AXES_HEIGHT, at * AXES_WIDTH, AXES_HEIGHT + 18);
        fprintf(file,
                a->is_log ? "10<tspan dy='-4' font-size='9'>%g</tspan></text>\n" : "%g</text>\n",
                value);
    }
}

static inline void end_panel(const figure *f, const axis *x, const axis *y)
{
    draw_ticks(f->file, x, 0);
    draw_ticks(f->file, y, 1);
    fprintf(f->file, "<rect width='%d' height='%d' fill='none' stroke='black'/>\n", AXES_WIDTH,
            AXES_HEIGHT);
    fprintf(f->file, "<text x='%d' y='%d' text-anchor='middle'>%s</text>\n", AXES_WIDTH / 2,
            AXES_HEIGHT + 35, x->label);
    fprintf(f->file,
            "<text transform='translate(-47,%d)rotate(-90)' text-anchor='middle'>%s</text>\n</g>\n",
            AXES_HEIGHT / 2, y->label);
}

#endif
