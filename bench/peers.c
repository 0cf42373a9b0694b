/* The workloads on which other libraries were measured, each against the loop that their figures
 * are relative to. An argument picks the rows whose name has it. */
#define _POSIX_C_SOURCE 200809L
#define PINT_IMPLEMENTATION
#include "baselines.h"
#include "table.h"

enum {
    N = 1023
};

typedef struct trial {
    pint_problem problem;
    pint_mgrit_options mgrit;
    pint_levels space;
    size_t calls;
    double expected[N], result[N], scratch[9 * N];
} trial;

static const baseline_setup heat = {N, 65536, 0.1, 1};

/* For its time; a row with another scheme has its own `expected`. */
static void run_loop(void *argument)
{
    trial *t = argument;
    double *u = t->problem.step != NULL ? t->expected : t->scratch + 8 * N;
    baseline_heat(&heat, memcpy(u, t->problem.u0, sizeof t->expected), t->scratch);
}

static double error_of(void *argument)
{
    const trial *t = argument;
    return largest_difference(t->problem.size, t->result, t->expected);
}

/* The loop's own step, with factors kept for each worker and level. */
static int heat_step(const pint_call *call, double *u)
{
    static baseline_stepper steppers[2][2];
    baseline_heat_step(&steppers[call->worker][call->level], N, call->dt, u);
    return 0;
}

static void by_parareal(void *argument, pint_options common, pint_report *report)
{
    trial *t = argument;
    pint_parareal(&t->problem, &(pint_parareal_options){.common = common, .slices = 32}, t->result,
                  report);
}

static void by_mgrit(void *argument, pint_options common, pint_report *report)
{
    trial *t = argument;
    t->mgrit.common = common;
    pint_mgrit(&t->problem, &t->mgrit, t->result, report);
    t->calls = report->counts.callbacks;
}

static void by_sweeps(void *argument, pint_options common, pint_report *report)
{
    trial *t = argument;
    (t->space.count > 0 ? pint_pfasst : pint_sdc)(
        &t->problem, &(pint_sdc_options){.common = common, .space = t->space}, t->result, report);
}

static int black_box_rows(trial *t, const double *u0)
{
    t->problem = (pint_problem){
        .size = N, .u0 = u0, .t_end = heat.t_end, .steps = heat.steps, .step = heat_step};
    int right = print_row((row){"black-box heat", "0.286x, 1.8 times that", t, run_loop,
                                by_parareal, error_of, 1e-7});
    t->mgrit = (pint_mgrit_options){.slices = 32, .relaxations = PINT_NONE};
    right &= print_row(
        (row){"black-box heat, F-relaxation", "the same", t, run_loop, by_mgrit, error_of, 1e-7});
    t->mgrit.relaxations = 1;
    return right &
           print_row((row){"black-box heat, FCF", NULL, t, run_loop, by_mgrit, error_of, 1e-7});
}

static int collocation_rows(trial *t, pint_model *model)
{
    static double storage[PINT_MODEL_LEVEL_STORAGE(N, 1)];
    static pint_level level;
    static pint_model coarse;
    int right = pint_heat(model, 1, &t->problem) == PINT_OK;
    t->problem.t_end = heat.t_end;
    t->problem.steps = 64;
    t->problem.scheme = pint_radau(3);
    right &= pint_serial(&t->problem, NULL, t->expected, NULL) == PINT_OK;
    right &= print_row(
        (row){"heat in 64 steps, 3 nodes", "34.5x", t, run_loop, by_sweeps, error_of, 1e-7});
    t->space = pint_coarsen_model(model, 1, &level, &coarse, storage);
    return right & print_row((row){"the same on 1023 and 511 points", "23.8x", t, run_loop,
                                   by_sweeps, error_of, 1e-7});
}

static int decay(const pint_call *call, double *u)
{
    *u /= 1 + call->dt;
    return 0;
}

/* The loop is MGRIT's calls alone, which do not wait for each other there either. */
static void run_calls(void *argument)
{
    trial *t = argument;
    const pint_call call = {.dt = 1e-9};
    for (size_t i = 0; i < t->calls; i++)
        t->problem.step(&call, t->scratch + i % 64);
}

static void run_alone(void *argument)
{
    pint_report report;
    by_mgrit(argument, (pint_options){0}, &report);
}

static int scalar_row(trial *t)
{
    static const double one = 1;
    char name[80];
    t->problem =
        (pint_problem){.size = 1, .u0 = &one, .t_end = 5, .steps = (size_t)1 << 20U, .step = decay};
    t->mgrit = (pint_mgrit_options){.factor = 4};
    t->expected[0] = exp(-(double)t->problem.steps * log1p(5 / (double)t->problem.steps));
    if (strstr("scalar", wanted_rows) == NULL)
        return 1;
    const double seconds = best_time(5, run_alone, t);
    snprintf(name, sizeof name, "scalar: %.1f ns outside each call",
             1e9 * (seconds - best_time(5, run_calls, t)) / (double)t->calls);
    return print_row((row){name, "10 ns", t, run_calls, by_mgrit, error_of, 1e-7});
}

int main(int argc, char **argv)
{
    static double storage[PINT_MODEL_STORAGE(N)];
    static trial t;
    pint_model model = {.size = N, .storage = storage, .initial = PINT_INITIAL_CHIRP};
    wanted_rows = argc > 1 ? argv[1] : "";
    int right = pint_heat(&model, 1, &t.problem) == PINT_OK && black_box_rows(&t, t.problem.u0);
    right &= collocation_rows(&t, &model);
    return scalar_row(&t) && right ? 0 : 1;
}
