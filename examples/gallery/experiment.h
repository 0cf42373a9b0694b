/* What the gallery's experiments share: a model with its serial solution, and a monitor that draws
 * the error of each iterate. */
#ifndef GALLERY_EXPERIMENT_H
#define GALLERY_EXPERIMENT_H
#include "../plot/chart.h"
#include "../plot/record.h"
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

enum {
    MOST_UNKNOWNS = 256,
    MOST_STEPS = 1280
};

typedef pint_status (*model_fn)(pint_model *, double, pint_problem *);

typedef struct experiment {
    pint_model model;
    pint_problem problem;
    pint_report report;
    series *curve;
    double storage[PINT_MODEL_STORAGE(MOST_UNKNOWNS)];
    double u[2 * MOST_UNKNOWNS], iterate[2 * MOST_UNKNOWNS];
    double serial[MOST_STEPS + 1][MOST_UNKNOWNS];
} experiment;

static void require(pint_status status, const experiment *e)
{
    if (status == PINT_OK)
        return;
    fprintf(stderr, "gallery: %s: %s\n", e->report.method, e->report.message);
    exit(1);
}

static int keep_serial(const pint_call *call, const double *u)
{
    memcpy(((experiment *)call->user)->serial[call->step], u, call->size * sizeof *u);
    return 0;
}

static void set_up(experiment *e, model_fn make, double coefficient, pint_model model, double t_end,
                   size_t steps, pint_scheme scheme)
{
    const pint_options keeping = {.output = keep_serial, .output_every = 1, .user = e};
    e->model = model;
    e->model.storage = e->storage;
    require(make(&e->model, coefficient, &e->problem), e);
    e->problem.t_end = t_end;
    e->problem.steps = steps;
    e->problem.scheme = scheme;
    require(pint_serial(&e->problem, &keeping, e->u, &e->report), e);
}

static double distance(size_t n, const double *x, const double *y)
{
    double largest = 0;
    for (size_t i = 0; i < n; i++)
        largest = fmax(largest, fabs(x[i] - y[i]));
    return largest;
}

static int draw_error(const pint_progress *progress)
{
    experiment *e = progress->user;
    double error = 0;
    for (size_t i = 0; i < progress->states; i++) {
        const size_t step = pint_read_iterate(progress, i, e->iterate);
        error = fmax(error, distance(e->problem.size, e->iterate, e->serial[step]));
    }
    add_point(e->curve, (double)progress->iteration, error);
    return 0;
}

/* The eigenvalue of nu D2 - D1 for wave number k on the periodic grid. */
static pint_complex eigenvalue(double nu, size_t n, size_t k)
{
    const double q = 2 * PINT_PI * (double)k / (double)n;
    return (pint_complex){2 * nu * (double)(n * n) * (cos(q) - 1), -(double)n * sin(q)};
}

static pint_complex times(double a, pint_complex z)
{
    return (pint_complex){a * z.re, a * z.im};
}

static series *add_viscosity(chart *c, double nu, stroke style, int colour)
{
    char name[24];
    snprintf(name, sizeof name, "&#957; = %g", nu);
    return add_series(c, name, style, colour);
}

static const double viscosities[] = {1, 0.1, 0.02, 0.002};

/* Sets a problem up, runs a method on it in one window, and returns the predicted rate, or 0. */
typedef double (*trial_fn)(experiment *e, double nu, pint_options options);

/* One panel: a method's errors as diffusion vanishes, each beside the predicted rate. */
static void draw_convergence(figure *f, experiment *e, const char *title, trial_fn trial,
                             size_t iterations)
{
    static chart c;
    int predicted = 0;
    c = (chart){
        .title = title, .x = {"iteration", 0, 0, (double)iterations}, .y = {"error", 1, -14, 2}};
    for (int i = 0; i < (int)COUNT(viscosities); i++) {
        const pint_options options = {
            .iterations = iterations, .window = SIZE_MAX, .monitor = draw_error, .user = e};
        const series *measured = e->curve = add_viscosity(&c, viscosities[i], MEASURED, i);
        const double rate = trial(e, viscosities[i], options);
        series *bound = add_series(&c, "", THEORY, i);
        for (size_t k = 0; rate > 0 && k <= iterations; k++)
            add_point(bound, (double)k, measured->y[0] * pow(rate, (double)k));
        predicted |= rate > 0;
    }
    if (predicted)
        add_series(&c, "theory", THEORY, -1);
    draw_chart(f, &c);
}

#endif
