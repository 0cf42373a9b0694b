/* The workloads on which other libraries were measured, each against the loop that their figures
 * are relative to. An argument picks the rows whose name has it. */
#define _POSIX_C_SOURCE 200809L
#define PINT_IMPLEMENTATION
#include "baselines.h"
#include "pint.h"
#include "timing.h"
#include <stdio.h>
#include <string.h>

enum {
    N = 1023,
    REPEATS = 5
};

typedef struct trial trial;

struct trial {
    const char *filter;
    pint_problem problem;
    pint_status (*solve)(trial *t);
    pint_options common;
    pint_levels space;
    pint_report report;
    int wrong;
    double expected[N], result[N], scratch[8 * N];
};

static const baseline_setup heat = {N, 65536, 0.1, 1};

static void run_loop(void *argument)
{
    trial *t = argument;
    memcpy(t->expected, t->problem.u0, sizeof t->expected);
    baseline_heat(&heat, t->expected, t->scratch);
}

static void run_solve(void *argument)
{
    trial *t = argument;
    t->solve(t);
}

/* Times a method and checks its result. Returns the seconds, or 0 if the row is not asked for. */
static double measure(trial *t, const char *name, pint_status (*solve)(trial *), size_t threads)
{
    double error = 0;
    if (strstr(name, t->filter) == NULL)
        return 0;
    t->solve = solve;
    t->common = (pint_options){.tolerance = 1e-8, .threads = threads};
    const double seconds = best_time(REPEATS, run_solve, t);
    for (size_t i = 0; i < t->problem.size; i++)
        error = fmax(error, fabs(t->result[i] - t->expected[i]));
    t->wrong |= t->report.status != PINT_OK || !(error <= 1e-7);
    printf("%-26s %7zu %9.5f %9.1e %10.1f  %s", name, threads, seconds, error,
           (double)t->report.total_iterations / (double)t->report.windows, t->report.message);
    return seconds;
}

static void against_loop(double seconds, double loop)
{
    if (seconds > 0)
        printf("%.3f of the loop's time\n", seconds / loop);
}

/* The loop's own step, with factors kept for each worker and level. */
static int heat_step(const pint_call *call, double *u)
{
    static baseline_stepper steppers[2][2];
    baseline_heat_step(&steppers[call->worker][call->level], N, call->dt, u);
    return 0;
}

static pint_status by_parareal(trial *t)
{
    const pint_parareal_options options = {.common = t->common, .slices = 32};
    return pint_parareal(&t->problem, &options, t->result, &t->report);
}

static pint_status by_f_relaxation(trial *t)
{
    const pint_mgrit_options options = {
        .common = t->common, .slices = 32, .relaxations = PINT_NONE};
    return pint_mgrit(&t->problem, &options, t->result, &t->report);
}

static pint_status by_fcf_relaxation(trial *t)
{
    const pint_mgrit_options options = {.common = t->common, .slices = 32};
    return pint_mgrit(&t->problem, &options, t->result, &t->report);
}

static pint_status by_all_levels(trial *t)
{
    const pint_mgrit_options options = {.common = t->common, .factor = 4};
    return pint_mgrit(&t->problem, &options, t->result, &t->report);
}

static pint_status by_sdc(trial *t)
{
    const pint_sdc_options options = {.common = t->common};
    return pint_sdc(&t->problem, &options, t->result, &t->report);
}

static pint_status by_pfasst(trial *t)
{
    const pint_sdc_options options = {.common = t->common, .space = t->space};
    return pint_pfasst(&t->problem, &options, t->result, &t->report);
}

static void black_box_rows(trial *t, double loop)
{
    t->problem = (pint_problem){.size = N,
                                .u0 = t->problem.u0,
                                .t_end = heat.t_end,
                                .steps = heat.steps,
                                .step = heat_step};
    for (size_t threads = 1; threads <= 2; threads++) {
        against_loop(measure(t, "black box, parareal", by_parareal, threads), loop);
        against_loop(measure(t, "black box, mgrit F", by_f_relaxation, threads), loop);
        against_loop(measure(t, "black box, mgrit FCF", by_fcf_relaxation, threads), loop);
    }
}

static void collocation_rows(trial *t, pint_model *model, double loop)
{
    static double storage[PINT_MODEL_LEVEL_STORAGE(N, 1)];
    static pint_level level;
    static pint_model coarse;
    t->wrong |= pint_heat(model, 1, &t->problem) != PINT_OK;
    t->problem.t_end = heat.t_end;
    t->problem.steps = 64;
    t->problem.scheme = pint_radau(3);
    t->space = pint_coarsen_model(model, 1, &level, &coarse, storage);
    t->wrong |= pint_serial(&t->problem, NULL, t->expected, NULL) != PINT_OK;
    against_loop(measure(t, "sdc", by_sdc, 1), loop);
    against_loop(measure(t, "pfasst, 1023 and 511", by_pfasst, 1), loop);
    against_loop(measure(t, "pfasst, 1023 and 511", by_pfasst, 2), loop);
}

static int decay(const pint_call *call, double *u)
{
    *u /= 1 + call->dt;
    return 0;
}

/* The calls alone, which do not wait for each other in MGRIT either. */
static void run_calls(void *argument)
{
    trial *t = argument;
    const pint_call call = {.dt = 1e-9};
    for (size_t i = 0; i < t->report.counts.callbacks; i++)
        t->problem.step(&call, t->scratch + i % 64);
}

static void scalar_row(trial *t)
{
    static const double one = 1;
    t->problem =
        (pint_problem){.size = 1, .u0 = &one, .t_end = 5, .steps = (size_t)1 << 20U, .step = decay};
    t->expected[0] = exp(-(double)t->problem.steps * log1p(5 / (double)t->problem.steps));
    const double seconds = measure(t, "scalar, multilevel mgrit", by_all_levels, 1);
    if (seconds > 0)
        printf("%.1f ns for each step call, %.1f outside it; %zu levels\n",
               1e9 * seconds / (double)t->report.counts.callbacks,
               1e9 * (seconds - best_time(REPEATS, run_calls, t)) /
                   (double)t->report.counts.callbacks,
               t->report.levels);
}

int main(int argc, char **argv)
{
    static double storage[PINT_MODEL_STORAGE(N)];
    static trial t;
    pint_model model = {.size = N, .storage = storage, .initial = PINT_INITIAL_CHIRP};
    t.filter = argc > 1 ? argv[1] : "";
    if (pint_heat(&model, 1, &t.problem) != PINT_OK)
        return 1;
    const double loop = best_time(REPEATS, run_loop, &t);
    printf("%-26s %7s %9s %9s %10s\n", "workload", "threads", "seconds", "error", "iterations");
    black_box_rows(&t, loop);
    collocation_rows(&t, &model, loop);
    scalar_row(&t);
    return t.wrong;
}
