/* What the driver writes: progress, the report and the CSV file. */
#ifndef DRIVER_OUTPUT_H
#define DRIVER_OUTPUT_H
#include "settings.h"
#include <errno.h>
#include <string.h>
#include <unistd.h>

/* u at the times j T / count, j = 1..count, one after the other. */
typedef struct snapshots {
    size_t nx, count;
    size_t every; /* steps between them */
    pint_real *u;
} snapshots;

/* The monitor. Each line overwrites the one before. */
static int show_progress(const pint_progress *progress)
{
    if (progress->iteration > 0)
        fprintf(stderr, "\rwindow %zu, iteration %zu: increment %.1e, target %.1e\033[K",
                progress->window_index + 1, progress->iteration, (double)progress->increment,
                (double)progress->target);
    return 0;
}

static void clear_progress(void)
{
    fputs("\r\033[K", stderr);
}

static void print_report(const pint_report *report, double seconds)
{
    const pint_counts *counts = &report->counts;
    printf("status: %s\n", pint_status_name(report->status));
    printf("method: %s\n", report->method);
    printf("iterations: %zu\n", report->iterations);
    if (report->tolerance_met)
        printf("estimated_error: %.3e\n", (double)report->error);
    if (report->status != PINT_OK)
        printf("time_reached: %.17g\n", (double)report->t);
    printf("windows: %zu\n", report->windows);
    printf("window: %zu\n", report->window);
    printf("slices: %zu\n", report->slices);
    if (report->levels > 0)
        printf("levels: %zu\n", report->levels);
    if (report->status == PINT_OK && report->message[0] != '\0')
        printf("remark: %s\n", report->message);
    printf("lanes: %zu\n", report->lanes);
    printf("threads: %zu\n", report->threads);
    if (report->alpha != 0)
        printf("alpha: %.6g\n", (double)report->alpha);
    if (report->stretch != 0)
        printf("stretch: %.6g\n", (double)report->stretch);
    if (report->condition != 0)
        printf("condition: %.6g\n", (double)report->condition);
    printf("fine_steps: %zu\n", counts->steps);
    printf("coarse_steps: %zu\n", counts->coarse_steps);
    printf("setups: %zu\n", counts->setups);
    printf("solves: %zu\n", counts->solves);
    printf("newton_iterations: %zu\n", counts->newton_iterations);
    printf("krylov_iterations: %zu\n", counts->krylov_iterations);
    printf("callbacks: %zu\n", counts->callbacks);
    printf("workspace_bytes: %zu\n", report->workspace_size);
    printf("ideal_speedup: %.3g\n", (double)report->ideal_speedup);
    printf("seconds: %.6g\n", seconds);
}

static int refuse_path(const char *flag_name, const char *path)
{
    return REFUSE("%s: cannot write '%s': %s", flag_name, path, strerror(errno));
}

/* The file is claimed before the run, so that a bad path costs no time, but without emptying it, so
 * that a failed run leaves it as it was. */
typedef struct claim {
    FILE *file;
    int created;
} claim;

static int claim_path(const char *flag_name, const char *path, claim *c)
{
    if (path == NULL)
        return SUCCESS;
    c->created = access(path, F_OK) != 0;
    c->file = fopen(path, "a");
    return c->file != NULL ? SUCCESS : refuse_path(flag_name, path);
}

static void release_path(const char *path, const claim *c, int status)
{
    if (c->file == NULL)
        return;
    fclose(c->file);
    if (c->created && status != SUCCESS)
        remove(path);
}

static int close_path(const char *flag_name, const char *path, FILE *file)
{
    const int failed = ferror(file);
    return fclose(file) != 0 || failed ? refuse_path(flag_name, path) : SUCCESS;
}

static int write_csv(const settings *s, const pint_model *model, const snapshots *shots)
{
    FILE *file = fopen(s->out, "w");
    if (file == NULL)
        return refuse_path("--out", s->out);
    fputs(s->snapshots > 0 ? "x" : "x,u", file);
    for (size_t j = 1; j <= s->snapshots; j++)
        fprintf(file, ",u(%.15g)", (double)s->t_end * (double)j / (double)s->snapshots);
    for (size_t i = 0; i < shots->nx; i++) {
        fprintf(file, "\n%.17g", (double)pint_model_x(model, i));
        for (size_t j = 0; j < shots->count; j++)
            fprintf(file, ",%.17g", (double)shots->u[j * shots->nx + i]);
    }
    fputc('\n', file);
    return close_path("--out", s->out, file);
}

#endif
