/* The methods against the serial loops, with default options and a tolerance of 1e-8. Set-up and
 * workspace are timed, and the error is checked in the same run. An argument picks one workload. */
#define _POSIX_C_SOURCE 200809L
#define PINT_IMPLEMENTATION
#include "baselines.h"
#include "pint.h"
#include "timing.h"
#include <stdio.h>
#include <string.h>

enum {
    MOST_UNKNOWNS = 2048,
    REPEATS = 5
};

typedef pint_status (*method_fn)(const pint_problem *, const pint_options *, double *,
                                 pint_report *);

typedef struct workload {
    const char *name;
    pint_status (*model)(pint_model *, double, pint_problem *);
    pint_boundary boundary;
    pint_initial initial;
    pint_scheme (*scheme)(void);
    baseline_setup setup;
    baseline_fn baseline;
    method_fn method;
} workload;

typedef struct trial {
    const workload *work;
    pint_problem problem;
    method_fn method;
    pint_options options;
    pint_report report;
    double expected[MOST_UNKNOWNS], result[MOST_UNKNOWNS], scratch[8 * MOST_UNKNOWNS];
} trial;

static pint_status parareal(const pint_problem *problem, const pint_options *common, double *result,
                            pint_report *report)
{
    const pint_parareal_options options = {.common = *common};
    return pint_parareal(problem, &options, result, report);
}

static pint_status paradiag(const pint_problem *problem, const pint_options *common, double *result,
                            pint_report *report)
{
    const pint_paradiag_options options = {.common = *common};
    return pint_paradiag(problem, &options, result, report);
}

static const workload workloads[] = {
    {"heat",
     pint_heat,
     PINT_DIRICHLET,
     PINT_INITIAL_CHIRP,
     pint_backward_euler,
     {1023, 65536, 0.1, 1},
     baseline_heat,
     parareal},
    {"burgers",
     pint_burgers,
     PINT_DIRICHLET,
     PINT_INITIAL_SINE,
     pint_backward_euler,
     {1023, 16384, 0.5, 0.01},
     baseline_burgers,
     parareal},
    {"advection",
     pint_advection,
     PINT_PERIODIC,
     PINT_INITIAL_CHIRP,
     pint_trapezoidal,
     {1024, 65536, 2, 1e-6},
     baseline_advection,
     paradiag},
    {"wave",
     pint_wave,
     PINT_DIRICHLET,
     PINT_INITIAL_CHIRP,
     pint_trapezoidal,
     {1023, 65536, 2, 1},
     baseline_wave,
     paradiag},
};

static void run_baseline(void *argument)
{
    trial *t = argument;
    memcpy(t->expected, t->problem.u0,
           (t->problem.order == 2 ? 2 : 1) * t->problem.size * sizeof(double));
    t->work->baseline(&t->work->setup, t->expected, t->scratch);
}

static void run_method(void *argument)
{
    trial *t = argument;
    t->method(&t->problem, &t->options, t->result, &t->report);
}

/* Prints one row, and returns whether the result was right. */
static int measure(trial *t, method_fn method, size_t threads, double loop_seconds)
{
    double error = 0;
    t->method = method;
    t->options = (pint_options){.tolerance = 1e-8, .threads = threads};
    const double seconds = best_time(REPEATS, run_method, t);
    for (size_t i = 0; i < t->problem.size; i++)
        error = fmax(error, fabs(t->result[i] - t->expected[i]));
    printf("%-10s %-10s %7zu %9.4f %9.4f %7.2fx %9.1e %10zu %7.2f %s\n", t->work->name,
           t->report.method, threads, loop_seconds, seconds, loop_seconds / seconds, error,
           t->report.iterations, (double)t->report.workspace_size / (1 << 20), t->report.message);
    return t->report.status == PINT_OK && error <= 1e-7;
}

int main(int argc, char **argv)
{
    static double storage[PINT_MODEL_STORAGE(MOST_UNKNOWNS)];
    static trial t;
    int right = 1;
    printf("%-10s %-10s %7s %9s %9s %8s %9s %10s %7s\n", "workload", "method", "threads", "loop/s",
           "pint/s", "ratio", "error", "iterations", "MiB");
    for (size_t i = 0; i < sizeof workloads / sizeof workloads[0]; i++) {
        const workload *work = t.work = &workloads[i];
        pint_model model = {.size = work->setup.n,
                            .storage = storage,
                            .boundary = work->boundary,
                            .initial = work->initial};
        if (argc > 1 && strcmp(argv[1], work->name) != 0)
            continue;
        if (work->model(&model, work->setup.nu, &t.problem) != PINT_OK)
            return 1;
        t.problem.t_end = work->setup.t_end;
        t.problem.steps = work->setup.steps;
        t.problem.scheme = work->scheme();
        const double loop_seconds = best_time(REPEATS, run_baseline, &t);
        right &= measure(&t, pint_serial, 1, loop_seconds);
        for (size_t threads = 1; threads <= 2; threads++)
            right &= measure(&t, work->method, threads, loop_seconds);
    }
    return right ? 0 : 1;
}
