/* RIDC of order 2 against one plain Euler loop, and ParaExp's efficiency on two threads. */
#define _POSIX_C_SOURCE 200809L
#define PINT_IMPLEMENTATION
#include "table.h"

enum {
    MOST = 100000,
    WAVE = 1023
};

typedef struct trial {
    pint_problem problem;
    pint_deferred_options ridc;
    pint_paraexp_options paraexp;
    double c[MOST], u0[MOST], loop[MOST], result[MOST];
} trial;

/* u_i' = -c_i t sin(u_i), and backward Euler on it by Newton's method. */
static int sine_rhs(const pint_call *call, const double *u, double *f)
{
    const trial *t = call->user;
    for (size_t i = 0; i < call->size; i++)
        f[i] = -t->c[i] * call->t * sin(u[i]);
    return 0;
}

static int sine_step(const pint_call *call, double *u)
{
    const trial *t = call->user;
    for (size_t i = 0; i < call->size; i++) {
        const double h = call->dt * t->c[i] * (call->t + call->dt);
        double x = u[i];
        for (double change = 1; fabs(change) > 1e-12; x -= change)
            change = (x + h * sin(x) - u[i]) / (1 + h * cos(x));
        u[i] = x;
    }
    return 0;
}

/* The same without the sine, and forward Euler. */
static int linear_rhs(const pint_call *call, const double *restrict u, double *restrict f)
{
    const double *c = ((const trial *)call->user)->c;
    const double time = call->t;
    for (size_t i = 0; i < call->size; i++)
        f[i] = -c[i] * time * u[i];
    return 0;
}

static int linear_step(const pint_call *call, double *restrict u)
{
    const double *c = ((const trial *)call->user)->c;
    const double h = call->dt * call->t;
    for (size_t i = 0; i < call->size; i++)
        u[i] -= h * c[i] * u[i];
    return 0;
}

static void run_loop(void *argument)
{
    trial *t = argument;
    pint_call call = {.user = t, .size = t->problem.size, .dt = 1 / (double)t->problem.steps};
    memcpy(t->loop, t->u0, call.size * sizeof(double));
    for (size_t step = 0; step < t->problem.steps; step++) {
        call.t = (double)step * call.dt;
        if (t->ridc.explicit_step)
            linear_step(&call, t->loop);
        else
            sine_step(&call, t->loop);
    }
}

static void run_ridc(void *argument, pint_options common, pint_report *report)
{
    trial *t = argument;
    t->ridc.common = common;
    pint_ridc(&t->problem, &t->ridc, t->result, report);
}

/* The largest distance from the closed form at t = 1. */
static double ridc_error(void *argument)
{
    const trial *t = argument;
    const double *u = t->result;
    double error = 0;
    for (size_t i = 0; i < t->problem.size; i++) {
        const double decay = exp(-t->c[i] / 2);
        error =
            fmax(error, fabs(u[i] - (t->ridc.explicit_step ? decay : 2 * atan(tan(0.5) * decay))));
    }
    return error;
}

static int ridc_rows(trial *t, int explicit_step, size_t n, size_t steps)
{
    for (size_t i = 0; i < n; i++) {
        t->c[i] = 1 + (double)i / (double)n;
        t->u0[i] = 1;
    }
    t->problem = (pint_problem){.size = n,
                                .u0 = t->u0,
                                .t_end = 1,
                                .steps = steps,
                                .user = t,
                                .step = explicit_step ? linear_step : sine_step,
                                .rhs = explicit_step ? linear_rhs : sine_rhs};
    t->ridc = (pint_deferred_options){.order = 2, .explicit_step = explicit_step};
    /* Euler steps alone are off by about 0.1 / steps. */
    return print_row((row){explicit_step ? "order 2, explicit" : "order 2, implicit",
                           explicit_step ? "0.1x" : "0.77x on 2", t, run_loop, run_ridc, ridc_error,
                           0.01 / (double)steps});
}

static void run_serial(void *argument)
{
    trial *t = argument;
    pint_serial(&t->problem, NULL, t->loop, NULL);
}

static void run_paraexp(void *argument, pint_options common, pint_report *report)
{
    trial *t = argument;
    t->paraexp.common.threads = common.threads;
    pint_paraexp(&t->problem, &t->paraexp, t->result, report);
}

static double paraexp_error(void *argument)
{
    const trial *t = argument;
    return largest_difference(WAVE, t->result, t->loop);
}

/* Against pint_serial. Two slices without lanes, so that only the threads count; then the defaults.
 */
static int paraexp_rows(trial *t)
{
    static double storage[PINT_MODEL_STORAGE(WAVE)];
    pint_model model = {.size = WAVE, .storage = storage, .forcing = PINT_FORCING_DRIVEN};
    int right = pint_wave(&model, 1, &t->problem) == PINT_OK;
    t->problem.t_end = 4;
    t->problem.steps = 65536;
    t->problem.scheme = pint_trapezoidal();
    right &= print_row((row){"forced wave", NULL, t, run_serial, run_paraexp, paraexp_error, 1e-5});
    t->paraexp = (pint_paraexp_options){.common = {.lanes = 1}, .slices = 2};
    return right & print_row((row){"forced wave, 2 slices, no lanes", "1.6x on 2", t, run_serial,
                                   run_paraexp, paraexp_error, 1e-5});
}

int main(void)
{
    static trial t;
    int right = ridc_rows(&t, 0, MOST, 100);
    right &= ridc_rows(&t, 1, 100, 1000000);
    right &= paraexp_rows(&t);
    return right ? 0 : 1;
}
