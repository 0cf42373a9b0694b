/* A linearly implicit stepper for u' = ((0.2 + u^2) u_x)_x + g(t, x), wrapped as a black-box step.
 * Parareal, MGRIT and pint_solve must repeat its serial loop, at the end and in each output. */
#define PINT_IMPLEMENTATION
#include "pint.h"
#include <math.h>
#include <stdio.h>
#include <string.h>

/* EVERY does not divide STEPS, so the last output comes after a shorter gap. */
enum {
    N = 40,
    STEPS = 1030,
    EVERY = 100,
    FRAMES = STEPS / EVERY + 2
};
static const double t_start = 0.5, t_end = 1.5, tolerance = 1e-8;

typedef struct rod {
    double conductivity, heating;
} rod;

typedef struct film {
    double frames[FRAMES][N]; /* from the serial loop */
    double allowed;           /* the largest distance from them */
    size_t seen, faults;
} film;

static double face(const rod *r, const double *u, int i)
{
    const double mean = ((i > 0 ? u[i - 1] : 0) + (i < N ? u[i] : 0)) / 2;
    return (r->conductivity + mean * mean) * (N + 1) * (N + 1);
}

/* Backward Euler, with the conductivity of the old state. */
static void rod_step(const rod *r, double t, double dt, double *u)
{
    double k[N + 1], upper[N];
    for (int i = 0; i <= N; i++)
        k[i] = dt * face(r, u, i);
    const double heat = dt * r->heating * (1 + sin(7 * (t + dt)));
    for (int i = 0; i < N; i++) {
        const double pivot = 1 + k[i] + k[i + 1] - (i > 0 ? k[i] * upper[i - 1] : 0);
        upper[i] = k[i + 1] / pivot;
        u[i] = (u[i] + heat * (i + 1) / (N + 1) + (i > 0 ? k[i] * u[i - 1] : 0)) / pivot;
    }
    for (int i = N - 2; i >= 0; i--)
        u[i] += upper[i] * u[i + 1];
}

static int advance(const pint_call *call, pint_real *u)
{
    rod_step(call->user, call->t, call->dt, u);
    return 0;
}

static void own_loop(const rod *r, const double *u0, film *f)
{
    const double dt = (t_end - t_start) / STEPS;
    double u[N], largest = 0;
    memcpy(u, u0, sizeof u);
    for (int n = 0; n < STEPS; n++) {
        if (n % EVERY == 0)
            memcpy(f->frames[n / EVERY], u, sizeof u);
        for (int i = 0; i < N; i++)
            largest = fmax(largest, fabs(u[i]));
        rod_step(r, t_start + n * dt, dt, u);
    }
    memcpy(f->frames[FRAMES - 1], u, sizeof u);
    f->allowed = 10 * tolerance * largest;
}

static int differs(const double *u, const double *v, double allowed)
{
    for (int i = 0; i < N; i++)
        if (!(fabs(u[i] - v[i]) <= allowed))
            return 1;
    return 0;
}

static int watch(const pint_call *call, const pint_real *u)
{
    film *f = call->user;
    if (f->seen == FRAMES)
        return 1;
    const size_t step = f->seen == FRAMES - 1 ? STEPS : f->seen * EVERY;
    const double t = t_start + (t_end - t_start) * (double)step / STEPS;
    if (call->step != step || !(fabs(call->t - t) <= 1e-12) ||
        differs(u, f->frames[f->seen], f->allowed))
        f->faults++;
    f->seen++;
    return 0;
}

/* Judges a run, then clears its result and rewinds the film. */
static int is_wrong(const char *name, pint_status status, const pint_report *report, double *u,
                    film *f)
{
    const int wrong = status != PINT_OK || report->status != PINT_OK || report->step != STEPS ||
                      f->seen != FRAMES || f->faults != 0 ||
                      differs(u, f->frames[FRAMES - 1], f->allowed);
    if (wrong)
        printf("%s is wrong: %s, %zu outputs, %zu faulty. %s\n", name, pint_status_name(status),
               f->seen, f->faults, report->message);
    memset(u, 0, N * sizeof *u);
    f->seen = f->faults = 0;
    return wrong;
}

int main(void)
{
    static film f;
    rod r = {.conductivity = 0.2, .heating = 3};
    double u0[N], u[N] = {0};
    for (int i = 0; i < N; i++) {
        const double x = (i + 1.0) / (N + 1);
        u0[i] = 4 * x * (1 - x);
    }
    own_loop(&r, u0, &f);

    const pint_problem problem = {.size = N,
                                  .u0 = u0,
                                  .t_start = t_start,
                                  .t_end = t_end,
                                  .steps = STEPS,
                                  .step = advance,
                                  .user = &r};
    const pint_options common = {
        .tolerance = tolerance, .output = watch, .output_every = EVERY, .user = &f};
    const pint_parareal_options parareal = {.common = common};
    const pint_mgrit_options two_levels = {.common = common};
    const pint_mgrit_options three_levels = {.common = common, .levels = 3, .factor = 4};
    pint_options threaded = common;
    threaded.threads = 8;

    pint_report report;
    pint_status status = pint_parareal(&problem, &parareal, u, &report);
    int wrong = is_wrong("Parareal", status, &report, u, &f);
    status = pint_mgrit(&problem, &two_levels, u, &report);
    wrong |= is_wrong("MGRIT", status, &report, u, &f);
    status = pint_mgrit(&problem, &three_levels, u, &report);
    wrong |= is_wrong("MGRIT on three levels", status, &report, u, &f);
    status = pint_solve(&problem, &common, u, &report);
    wrong |= is_wrong("pint_solve", status, &report, u, &f);
    status = pint_solve(&problem, &threaded, u, &report);
    wrong |= is_wrong("pint_solve with threads", status, &report, u, &f);
    return wrong;
}
