/* --plot: the solution over space and time, and the iterations of the first window. They are
 * recorded in a run of their own, on one process, which is not timed. */
#ifndef DRIVER_PLOT_H
#define DRIVER_PLOT_H
#include "../plot/chart.h"
#include "../plot/record.h"
#include "catalogue.h"
#include "output.h"

typedef struct recording {
    map solution;
    chart history;
} recording;

static int record_progress(const pint_progress *progress)
{
    series *curves = ((recording *)progress->user)->history.series;
    if (progress->window_index == 0 && progress->iteration > 0) {
        add_point(&curves[0], (double)progress->iteration, (double)progress->increment);
        add_point(&curves[1], (double)progress->iteration, (double)progress->estimate);
        add_point(&curves[2], (double)progress->iteration, (double)progress->target);
    }
    return 0;
}

static int write_plot(const settings *s, job j)
{
    static recording r;
    r.solution = (map){
        .title = problems[s->problem].name, .t_end = (double)s->t_end, .value = {.label = "u"}};
    r.history = (chart){.x = {.label = "iteration"}, .y = {.label = "maximum norm", .is_log = 1}};
    add_series(&r.history, "increment", MEASURED, 0);
    add_series(&r.history, "est. error", MEASURED, 1);
    add_series(&r.history, "target", THEORY, -1);
    j.common.output = record_row;
    j.common.output_every = map_every(s->steps);
    j.common.monitor = record_progress;
    j.common.user = &r;
    if (methods[s->method].run(s, &j) != PINT_OK) {
        complain("--plot: %s", j.report->message);
        return SOLVER_FAILED;
    }
    FILE *file = fopen(s->plot, "w");
    if (file == NULL)
        return refuse_path("--plot", s->plot);
    figure f = begin_figure(file, 2, 1);
    r.history.title = r.history.series[0].count > 0 ? j.report->method : "no iteration";
    draw_map(&f, &r.solution);
    draw_chart(&f, &r.history);
    end_figure(&f);
    return close_path("--plot", s->plot, file);
}

#endif
