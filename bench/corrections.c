/* RIDC of order 2 against one plain Euler loop, and ParaExp's efficiency on two threads. */
#define _POSIX_C_SOURCE 200809L
#define PINT_IMPLEMENTATION
#include "pint.h"
#include "timing.h"
#include <stdio.h>

enum {
    MOST = 100000,
    WAVE = 1023
};

typedef struct trial {
    pint_problem problem;
    pint_deferred_options ridc;
    pint_paraexp_options paraexp;
    pint_report report;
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

static void run_ridc(void *argument)
{
    trial *t = argument;
    pint_ridc(&t->problem, &t->ridc, t->result, &t->report);
}

/* The largest distance from the closed form at t = 1. */
static double ridc_error(const trial *t, const double *u)
{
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
    int right = 1;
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
    const double loop = best_time(3, run_loop, t);
    for (size_t threads = 1; threads <= 2; threads++) {
        t->ridc.common.threads = threads;
        const double seconds = best_time(3, run_ridc, t);
        printf("ridc, %s, %zu unknowns, %zu threads: %.2f times the loop's %.4f s, error %.0e "
               "against its %.0e %s\n",
               explicit_step ? "explicit" : "implicit", n, threads, seconds / loop, loop,
               ridc_error(t, t->result), ridc_error(t, t->loop), t->report.message);
        right &=
            t->report.status == PINT_OK && ridc_error(t, t->result) < ridc_error(t, t->loop) / 20;
    }
    return right;
}

static void run_serial(void *argument)
{
    trial *t = argument;
    pint_serial(&t->problem, NULL, t->loop, &t->report);
}

static void run_paraexp(void *argument)
{
    trial *t = argument;
    pint_paraexp(&t->problem, &t->paraexp, t->result, &t->report);
}

/* Two slices without lanes, so that only the threads count; then the defaults. */
static int paraexp_rows(trial *t)
{
    static double storage[PINT_MODEL_STORAGE(WAVE)];
    const pint_paraexp_options options[] = {{.common = {.threads = 2, .lanes = 1}, .slices = 2},
                                            {.common.threads = 1},
                                            {.common.threads = 2}};
    pint_model model = {.size = WAVE, .storage = storage, .forcing = PINT_FORCING_DRIVEN};
    int right = pint_wave(&model, 1, &t->problem) == PINT_OK;
    t->problem.t_end = 4;
    t->problem.steps = 65536;
    t->problem.scheme = pint_trapezoidal();
    const double serial = best_time(3, run_serial, t);
    for (size_t k = 0; k < 3; k++) {
        double error = 0;
        t->paraexp = options[k];
        const double ratio = serial / best_time(3, run_paraexp, t);
        for (size_t i = 0; i < WAVE; i++)
            error = fmax(error, fabs(t->result[i] - t->loop[i]));
        printf("paraexp, forced wave, %zu threads, %zu lanes: %.2fx pint_serial, efficiency "
               "%.0f%%, difference %.0e %s\n",
               t->report.threads, t->report.lanes, ratio, 100 * ratio / (double)t->report.threads,
               error, t->report.message);
        right &= t->report.status == PINT_OK && error < 1e-5;
    }
    return right;
}

int main(void)
{
    static trial t;
    int right = ridc_rows(&t, 0, MOST, 100);
    right &= ridc_rows(&t, 1, 100, 1000000);
    right &= paraexp_rows(&t);
    return right ? 0 : 1;
}
