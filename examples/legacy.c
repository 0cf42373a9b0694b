/* Parareal around an old code that has types of its own. The old part is unchanged; the new part
 * copies a flat state in and out, and gives each worker its own simulation. */
#define PINT_IMPLEMENTATION
#include "pint/methods/parareal.h"
#include <stdio.h>

/* The old code: heat and a dye in a row of stirred tanks, each of which passes on to the next. */
enum {
    TANKS = 12
};

typedef struct tank {
    double temperature, dye;
} tank;

typedef struct plant {
    tank tanks[TANKS];
    double clock;
} plant;

static void plant_advance(plant *p, double dt)
{
    tank inflow = {1 + sin(p->clock), 1};
    p->clock += dt;
    for (tank *t = p->tanks; t < p->tanks + TANKS; inflow = *t++) {
        t->temperature = (t->temperature + 4 * dt * inflow.temperature) / (1 + 5 * dt);
        t->dye = (t->dye + 4 * dt * inflow.dye) / (1 + dt * (4 + t->temperature));
    }
}

/* The new part. */
enum {
    THREADS = 2
};

static int step(const pint_call *call, pint_real *u)
{
    plant *p = (plant *)call->user + call->worker;
    p->clock = (double)call->t;
    for (size_t i = 0; i < TANKS; i++)
        p->tanks[i] = (tank){(double)u[2 * i], (double)u[2 * i + 1]};
    plant_advance(p, (double)call->dt);
    for (size_t i = 0; i < TANKS; i++) {
        u[2 * i] = (pint_real)p->tanks[i].temperature;
        u[2 * i + 1] = (pint_real)p->tanks[i].dye;
    }
    return 0;
}

int main(void)
{
    static plant plants[THREADS], old;
    pint_real u[2 * TANKS] = {0};
    const pint_problem problem = {
        .size = 2 * TANKS, .u0 = u, .t_end = 40, .steps = 16384, .step = step, .user = plants};
    const pint_parareal_options options = {.common = {.threads = THREADS}};
    pint_report report;
    if (pint_parareal(&problem, &options, u, &report) != PINT_OK) {
        fprintf(stderr, "%s\n", report.message);
        return 1;
    }
    for (size_t k = 0; k < problem.steps; k++)
        plant_advance(&old, 40.0 / 16384);
    const double error = fabs((double)u[2 * TANKS - 1] - old.tanks[TANKS - 1].dye);
    printf("%zu iterations on %zu slices; %.1e from the old loop\n", report.iterations,
           report.slices, error);
    return error < 10 * (double)PINT_DEFAULT_TOLERANCE ? 0 : 1;
}
