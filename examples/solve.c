/* Runs any method on a model problem, through the public interface alone. See `solve --help`. */
#define _POSIX_C_SOURCE 200809L
#define PINT_IMPLEMENTATION
#include "pint.h"

#include "bench/timing.h"
#include "driver/flags.h"
#include "driver/output.h"
#include "driver/plot.h"
#include "driver/world.h"
#include <stdint.h>

/* The most reals per unknown in a state: a second-order problem has u, then u'. */
#define STATE_FIELDS 2

#define MOST_GRIDS 40

typedef struct experiment {
    const settings *settings;
    pint_model model;
    pint_problem problem;
    pint_levels space;
    pint_real *state;
    snapshots solution, reference;
} experiment;

static void keep_snapshot(const snapshots *shots, size_t step, const pint_real *u)
{
    memcpy(shots->u + (step / shots->every - 1) * shots->nx, u, shots->nx * sizeof *u);
}

static int on_output(const pint_call *call, const pint_real *u)
{
    if (call->step > 0)
        keep_snapshot(call->user, call->step, u);
    return 0;
}

/* Runs a method, fills the snapshots and returns the seconds that it took. */
static double run_timed(const experiment *e, method_fn method, pint_ranks ranks, snapshots *shots,
                        pint_report *report)
{
    job j = {&e->problem, e->settings->common, e->space, e->state, report};
    if (shots->count > 1) {
        j.common.output = on_output;
        j.common.output_every = shots->every;
        j.common.user = shots;
    }
    j.common.ranks = ranks;
    if (isatty(STDERR_FILENO) && ranks.count <= 1)
        j.common.monitor = show_progress;
    const double start = seconds_now();
    const pint_status status = method(e->settings, &j);
    const double seconds = seconds_now() - start;
    if (j.common.monitor != NULL)
        clear_progress();
    if (ranks.count > 1)
        gather_values(&ranks, (shots->count - 1) * shots->nx, shots->u);
    if (status == PINT_OK)
        keep_snapshot(shots, e->problem.steps, e->state);
    return seconds;
}

/* The exit status that a report stands for, after naming the cause of a failure. */
static int verdict(const pint_report *report)
{
    if (report->status == PINT_OK)
        return SUCCESS;
    const char *name = pint_status_name(report->status);
    if (strncmp(report->message, name, strlen(name)) == 0)
        complain("%s: %s", report->method, report->message);
    else
        complain("%s: %s: %s", report->method, name, report->message);
    return report->status == PINT_BAD_ARGUMENT || report->status == PINT_MISSING_CALLBACK
               ? BAD_USAGE
               : SOLVER_FAILED;
}

/* The error is the largest difference in any snapshot. */
static int compare_with_serial(experiment *e, double seconds)
{
    pint_report report;
    const double serial_seconds = run_timed(e, run_serial, (pint_ranks){0}, &e->reference, &report);
    double error = 0;
    if (report.status != PINT_OK)
        return verdict(&report);
    for (size_t i = 0; i < e->solution.count * e->solution.nx; i++)
        error = fmax(error, fabs((double)(e->solution.u[i] - e->reference.u[i])));
    printf("serial_seconds: %.6g\n", serial_seconds);
    printf("error: %.6e\n", error);
    printf("speedup: %.3g\n", serial_seconds / seconds);
    return SUCCESS;
}

static int run_experiment(experiment *e)
{
    const settings *s = e->settings;
    static pint_level levels[MOST_GRIDS];
    static pint_model models[MOST_GRIDS];
    const size_t grids = s->space_levels == PINT_NONE                          ? 0
                         : s->space_levels > 0 && s->space_levels < MOST_GRIDS ? s->space_levels
                                                                               : MOST_GRIDS;
    pint_report report;
    e->model.size = s->nx;
    e->model.boundary = (pint_boundary)boundaries[s->boundary].value;
    e->model.initial = (pint_initial)initials[s->initial].value;
    e->model.forcing = (pint_forcing)forcings[s->forcing].value;
    e->model.sigma = s->sigma;
    if (problems[s->problem].make(s, &e->model, &e->problem) != PINT_OK)
        return REFUSE("--problem %s with --nx %zu: %s", problems[s->problem].name, s->nx,
                      e->model.message);
    e->space = pint_coarsen_model(&e->model, grids, levels, models,
                                  e->model.storage + PINT_MODEL_STORAGE(s->nx));
    e->problem.t_end = s->t_end;
    e->problem.steps = s->steps;
    e->problem.scheme = chosen_scheme(s->scheme);

    const double seconds = run_timed(e, methods[s->method].run, s->ranks, &e->solution, &report);
    int status = verdict(&report);
    if (s->ranks.rank > 0)
        return status;
    if (status != BAD_USAGE)
        print_report(&report, seconds);
    if (status == SUCCESS && s->check)
        status = compare_with_serial(e, seconds);
    if (status == SUCCESS && s->out != NULL)
        status = write_csv(s, &e->model, &e->solution);
    if (status == SUCCESS && s->plot != NULL)
        status = write_plot(s, (job){&e->problem, s->common, e->space, e->state, &report});
    return status;
}

/* One block holds the model and its coarser grids, the state, and the snapshots of each run. */
static int solve(const settings *s)
{
    const size_t count = s->snapshots > 0 ? s->snapshots : 1;
    const size_t runs = s->check ? 2 : 1;
    const size_t fixed = 2 * PINT_MODEL_STORAGE((size_t)1) + STATE_FIELDS;
    const size_t spare = PINT_MODEL_LEVEL_STORAGE((size_t)0, MOST_GRIDS);
    const size_t most = (size_t)PTRDIFF_MAX / sizeof(pint_real) / s->nx;
    if (most < fixed || (most - fixed) / runs < count)
        return REFUSE("--nx %zu with --snapshots %zu would not fit the address space", s->nx,
                      count);
    pint_real *block = calloc((fixed + runs * count) * s->nx + spare, sizeof *block);
    const int short_of_memory = worst_status(block == NULL);
    if (block == NULL || short_of_memory) {
        free(block);
        complain("out of memory for --nx %zu with --snapshots %zu", s->nx, count);
        return SOLVER_FAILED;
    }
    experiment e = {.settings = s, .model = {.storage = block}};
    e.state = block + 2 * PINT_MODEL_STORAGE(s->nx) + spare;
    e.solution = e.reference =
        (snapshots){s->nx, count, s->steps / count, block + fixed * s->nx + spare};
    e.reference.u += count * s->nx;
    const int status = run_experiment(&e);
    free(block);
    return status;
}

static int solve_into_file(const settings *s)
{
    claim out = {0};
    claim plot = {0};
    const int claimed = s->ranks.rank > 0 || (claim_path("--out", s->out, &out) == SUCCESS &&
                                              claim_path("--plot", s->plot, &plot) == SUCCESS);
    const int status = worst_status(!claimed) ? BAD_USAGE : solve(s);
    release_path(s->out, &out, status);
    release_path(s->plot, &plot, status);
    return status;
}

int main(int argc, char **argv)
{
    settings s;
    const pint_ranks ranks = join_world();
    int status = worst_status(parse_flags(argc, argv, &s));
    s.ranks = ranks;
    if (status == SUCCESS && s.help)
        print_help();
    else if (status == SUCCESS)
        status = solve_into_file(&s);
    if (fflush(stdout) != 0 || ferror(stdout))
        status = REFUSE("cannot write to standard output");
    status = worst_status(status);
    leave_world();
    return status;
}
