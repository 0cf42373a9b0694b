/* pint_solve with default options against the serial loops. Usage: methods [--sizes] [part of a
 * name] */
#define _POSIX_C_SOURCE 200809L
#define PINT_IMPLEMENTATION
#include "baselines.h"
#include "table.h"
#include <stdlib.h>

/* Rows of another build than the tuned one say so. */
#ifndef BUILD_NAME
#define BUILD_NAME ""
#endif

typedef struct workload {
    const char *name, *target;
    pint_status (*model)(pint_model *, pint_real, pint_problem *);
    pint_model grid;
    pint_scheme (*scheme)(void);
    baseline_setup setup;
    baseline_fn baseline;
} workload;

static const workload workloads[] = {
    {"heat",
     "5x, 8x",
     pint_heat,
     {.initial = PINT_INITIAL_CHIRP},
     pint_backward_euler,
     {1023, 65536, 0.1, 1},
     baseline_heat},
    {"burgers",
     "3x, 5x",
     pint_burgers,
     {.initial = PINT_INITIAL_SINE},
     pint_backward_euler,
     {1023, 16384, 0.5, 0.01},
     baseline_burgers},
    {"advection",
     "2.5x, 4x",
     pint_advection,
     {.boundary = PINT_PERIODIC, .initial = PINT_INITIAL_CHIRP},
     pint_trapezoidal,
     {1024, 65536, 2, 1e-6},
     baseline_advection},
    {"wave",
     "2.5x, 4x",
     pint_wave,
     {.initial = PINT_INITIAL_CHIRP},
     pint_trapezoidal,
     {1023, 65536, 2, 1},
     baseline_wave},
    {"tents",
     "2x, 3.5x",
     pint_wave,
     {.initial = PINT_INITIAL_SINE2},
     pint_leapfrog,
     {8388608, 256, 256 * 0.9 / 8388609, 1},
     baseline_leapfrog},
};

typedef struct trial {
    workload work;
    pint_problem problem;
    pint_real *expected, *result, *scratch;
} trial;

static void run_loop(void *argument)
{
    const trial *t = argument;
    memcpy(t->expected, t->problem.u0,
           (t->problem.order == 2 ? 2 : 1) * t->problem.size * sizeof *t->expected);
    t->work.baseline(&t->work.setup, t->expected, t->scratch);
}

static void run_solve(void *argument, pint_options common, pint_report *report)
{
    const trial *t = argument;
    pint_solve(&t->problem, &common, t->result, report);
}

static double error_of(void *argument)
{
    const trial *t = argument;
    return largest_difference(t->problem.size, t->result, t->expected);
}

static int measure(workload work, const char *name, const char *target)
{
    const size_t n = work.setup.n;
    trial t = {.work = work};
    pint_real *storage = strstr(name, wanted_rows) != NULL
                             ? calloc(PINT_MODEL_STORAGE(n) + 12 * n, sizeof *storage)
                             : NULL;
    work.grid.size = n;
    work.grid.storage = storage;
    if (work.model(&work.grid, (pint_real)work.setup.nu, &t.problem) != PINT_OK) {
        free(storage);
        return strstr(name, wanted_rows) == NULL;
    }
    t.problem.t_end = (pint_real)work.setup.t_end;
    t.problem.steps = work.setup.steps;
    t.problem.scheme = work.scheme();
    t.expected = storage + PINT_MODEL_STORAGE(n);
    t.result = t.expected + 2 * n;
    t.scratch = t.result + 2 * n;
    const int right = print_row((row){name, target, &t, run_loop, run_solve, error_of,
                                      10 * (double)PINT_DEFAULT_TOLERANCE});
    free(storage);
    return right;
}

/* Counts that are no powers of two, with ten times the unknowns or the steps from one to the next.
 */
static int other_sizes(workload work)
{
    static const size_t sizes[][2] = {
        {100, 30011}, {1000, 30011}, {1000, 300110}, {10000, 30011}, {100000, 30011}};
    int right = 1;
    for (size_t k = 0; k < sizeof sizes / sizeof sizes[0]; k++) {
        char name[80];
        work.setup.n = sizes[k][0];
        work.setup.steps = sizes[k][1];
        snprintf(name, sizeof name, "%s, %zu by %zu", work.name, work.setup.n, work.setup.steps);
        right &= measure(work, name, NULL);
    }
    return right;
}

int main(int argc, char **argv)
{
    const int by_size = argc > 1 && strcmp(argv[1], "--sizes") == 0;
    int right = 1;
    wanted_rows = argc > 1 + by_size ? argv[1 + by_size] : "";
    if (BUILD_NAME[0] == 0)
        print_heading();
    for (size_t i = 0; i < sizeof workloads / sizeof workloads[0] - (size_t)by_size; i++) {
        workload work = workloads[i];
        char name[80];
        /* In float, fewer steps keep round-off below the tolerance. */
        if (sizeof(pint_real) == sizeof(float) && work.setup.steps > 2048)
            work.setup.steps = 2048;
        snprintf(name, sizeof name, "%s%s", work.name, BUILD_NAME);
        right &= by_size ? other_sizes(work)
                         : measure(work, name, BUILD_NAME[0] == 0 ? work.target : NULL);
    }
    return right ? 0 : 1;
}
