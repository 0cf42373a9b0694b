/* pint_solve against pint_serial on varied problems, on one and two threads. It fails if a result
 * is wrong, or if a choice is more than 20% slower. An argument picks the rows whose name has it.
 */
#define _POSIX_C_SOURCE 200809L
#define PINT_IMPLEMENTATION
#include "pint.h"
#include "timing.h"
#include <stdio.h>
#include <stdlib.h>

enum {
    MOST = 1 << 18
};

/* How the model is given to the library. */
typedef enum form {
    BUILT_IN,
    ONE_LANE,
    BLACK_BOX,
    WITH_OUTPUT
} form;

typedef struct row {
    const char *name;
    pint_status (*model)(pint_model *, double, pint_problem *);
    double nu;
    size_t n, steps;
    double t_end;
    pint_scheme (*scheme)(void);
    pint_boundary boundary;
    pint_forcing forcing;
    form form;
} row;

static pint_scheme radau3(void)
{
    return pint_radau(3);
}

static pint_scheme bdf2(void)
{
    return pint_bdf(2);
}

static pint_scheme numerov(void)
{
    return pint_numerov(0.01);
}

#define BE pint_backward_euler
#define TR pint_trapezoidal
#define PLAIN PINT_DIRICHLET, PINT_FORCING_NONE, BUILT_IN
#define CYCLIC PINT_PERIODIC, PINT_FORCING_NONE, BUILT_IN
#define AS(form) PINT_DIRICHLET, PINT_FORCING_NONE, form
#define FORCED(forcing) PINT_DIRICHLET, PINT_FORCING_##forcing, BUILT_IN

/* clang-format off */
static const row rows[] = {
    {"heat",                pint_heat,      1,     1023,   16384,  0.1,  BE,                 PLAIN},
    {"heat, tiny",          pint_heat,      1,     7,      200000, 0.1,  BE,                 PLAIN},
    {"heat, small",         pint_heat,      1,     100,    50001,  1,    BE,                 CYCLIC},
    {"heat, large",         pint_heat,      1,     30000,  2000,   0.1,  BE,                 PLAIN},
    {"heat, large and long", pint_heat,     1,     30000,  8000,   0.1,  BE,                 PLAIN},
    {"heat, few steps",     pint_heat,      1,     20000,  100,    0.1,  BE,                 PLAIN},
    {"heat, 600 steps",     pint_heat,      1,     4000,   600,    0.1,  BE,                 PLAIN},
    {"heat, trapezoidal",   pint_heat,      1,     1023,   8192,   0.1,  TR,                 PLAIN},
    {"heat, stiff trap.",   pint_heat,      1,     4000,   1000,   10,   TR,                 PLAIN},
    {"heat, sdirk22",       pint_heat,      1,     511,    8192,   2,    pint_sdirk22,       FORCED(PULSES)},
    {"heat, driven",        pint_heat,      1,     1023,   4096,   16,   radau3,             FORCED(DRIVEN)},
    {"heat, tiny forced",   pint_heat,      1,     15,     100000, 2,    BE,                 FORCED(PULSES)},
    {"heat, bdf2",          pint_heat,      1,     511,    16384,  0.1,  bdf2,               PLAIN},
    {"heat, explicit",      pint_heat,      1e-9,  10000,  4000,   1,    pint_forward_euler, PLAIN},
    {"heat, rk4",           pint_heat,      1e-3,  255,    20000,  1,    pint_rk4,           PLAIN},
    {"heat, output",        pint_heat,      1,     511,    16384,  0.1,  BE,                 AS(WITH_OUTPUT)},
    {"heat, black box",     pint_heat,      1,     255,    16384,  0.1,  NULL,               AS(BLACK_BOX)},
    {"advection 0.1",       pint_advection, 0.1,   512,    16384,  2,    TR,                 CYCLIC},
    {"advection 0.01",      pint_advection, 0.01,  512,    16384,  2,    BE,                 CYCLIC},
    {"advection 0.001",     pint_advection, 0.001, 512,    8192,   2,    pint_sdirk22,       CYCLIC},
    {"advection 1e-6",      pint_advection, 1e-6,  1024,   16384,  2,    TR,                 CYCLIC},
    {"advection, small",    pint_advection, 1e-6,  48,     100000, 2,    TR,                 CYCLIC},
    {"advection, large",    pint_advection, 1e-6,  30000,  1000,   0.1,  TR,                 CYCLIC},
    {"advection, outflow",  pint_advection, 1e-3,  1000,   8192,   2,    BE,                 FORCED(PULSES)},
    {"advection, radau",    pint_advection, 0,     512,    4096,   2,    radau3,             CYCLIC},
    {"burgers 1",           pint_burgers,   1,     511,    4096,   0.5,  BE,                 PLAIN},
    {"burgers 0.01",        pint_burgers,   0.01,  1023,   8192,   0.5,  BE,                 PLAIN},
    {"burgers 0.001",       pint_burgers,   0.001, 1024,   4096,   2,    TR,                 CYCLIC},
    {"burgers, forced",     pint_burgers,   0.02,  255,    16384,  2,    pint_sdirk22,       FORCED(PULSES)},
    {"burgers, one lane",   pint_burgers,   0.01,  255,    8192,   0.5,  BE,                 AS(ONE_LANE)},
    {"burgers, 600 steps",  pint_burgers,   0.01,  2047,   600,    0.5,  BE,                 PLAIN},
    {"wave",                pint_wave,      1,     1023,   16384,  2,    TR,                 PLAIN},
    {"wave, forced",        pint_wave,      1,     511,    8192,   2,    TR,                 FORCED(PULSES)},
    {"wave, output",        pint_wave,      1,     511,    8192,   2,    TR,                 AS(WITH_OUTPUT)},
    {"wave, numerov",       pint_wave,      1,     511,    4096,   2,    numerov,            PLAIN},
    {"wave, leapfrog",      pint_wave,      1,     255,    100000, 2,    pint_leapfrog,      PLAIN},
    {"wave, long leapfrog", pint_wave,      1,     MOST,   256,    8e-4, pint_leapfrog,      PLAIN},
};
/* clang-format on */

typedef struct trial {
    pint_problem problem;
    pint_options options;
    pint_report report;
    pint_status (*solve)(const pint_problem *, const pint_options *, double *, pint_report *);
    double *result;
} trial;

/* Backward Euler on the heat equation, by elimination. */
static int heat_step(const pint_call *call, double *u)
{
    double ratio[256];
    const double r = call->dt * (double)(call->size + 1) * (double)(call->size + 1);
    for (size_t i = 0; i < call->size; i++) {
        ratio[i] = r / (1 + 2 * r - (i > 0 ? r * ratio[i - 1] : 0));
        u[i] = (u[i] / r + (i > 0 ? u[i - 1] : 0)) * ratio[i];
    }
    for (size_t i = call->size - 1; i-- > 0;)
        u[i] += ratio[i] * u[i + 1];
    return 0;
}

static int ignore(const pint_call *call, const double *u)
{
    return call->size == 0 || u == NULL;
}

static void run(void *argument)
{
    trial *t = argument;
    t->solve(&t->problem, &t->options, t->result, &t->report);
}

static int describe(const row *r, pint_model *model, trial *t)
{
    model->size = r->n;
    model->boundary = r->boundary;
    model->forcing = r->forcing;
    model->initial = r->model == pint_burgers ? PINT_INITIAL_SINE : PINT_INITIAL_CHIRP;
    if (r->model(model, r->nu, &t->problem) != PINT_OK)
        return 0;
    if (r->form == BLACK_BOX)
        t->problem = (pint_problem){.size = r->n, .u0 = t->problem.u0, .step = heat_step};
    else
        t->problem.scheme = r->scheme();
    t->problem.t_end = r->t_end;
    t->problem.steps = r->steps;
    t->problem.lanes = r->form == ONE_LANE ? 1 : t->problem.lanes;
    t->options =
        (pint_options){.output = r->form == WITH_OUTPUT ? ignore : NULL, .output_every = 10};
    return 1;
}

static int measure(const row *r, double *storage, double *expected, double *result)
{
    pint_model model = {.storage = storage};
    trial t = {.solve = pint_serial, .result = expected};
    int right = describe(r, &model, &t);
    const double serial_seconds = best_time(3, run, &t);
    t.solve = pint_solve;
    t.result = result;
    printf("%-20s", r->name);
    for (t.options.threads = 1; t.options.threads <= 2; t.options.threads++) {
        const double ratio = serial_seconds / best_time(3, run, &t);
        pint_advice advice;
        double error = 0;
        pint_advise(&t.problem, &t.options, 0, &advice);
        for (size_t i = 0; i < r->n; i++)
            error = fmax(error, fabs(result[i] - expected[i]));
        const int good = t.report.status == PINT_OK && error <= 1e-6 && ratio >= 1 / 1.2;
        printf(" | %-8s %4.1fx, %-8s %5.2fx %2zu %7.0e %s", advice.method, advice.speedup,
               t.report.method, ratio, t.report.iterations, error, good ? "   " : "BAD");
        right &= good;
    }
    printf("\n");
    return right;
}

int main(int argc, char **argv)
{
    static double storage[PINT_MODEL_STORAGE(MOST)];
    static double expected[2 * MOST];
    static double result[2 * MOST];
    int right = 1;
    printf("On 1 | 2 threads: the advice, the method that ended, its ratio to pint_serial, "
           "iterations, error\n");
    for (size_t i = 0; i < sizeof rows / sizeof rows[0]; i++)
        if (argc < 2 || strstr(rows[i].name, argv[1]) != NULL)
            right &= measure(&rows[i], storage, expected, result);
    return right ? 0 : 1;
}
