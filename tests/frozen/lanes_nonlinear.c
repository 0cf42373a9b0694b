/* Four reacting species with a varying feed, by a right-hand side and a dense Jacobian that take
 * lanes. Parareal and pint_solve must repeat a serial loop of backward Euler steps. */
#define PINT_IMPLEMENTATION
#include "pint.h"
#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    A,
    B,
    C,
    D,
    SPECIES
};
enum {
    STEPS = 4000,
    LANES = 8
};
static const double t_end = 4, tolerance = 1e-8;

/* A + B <-> C and 2 C -> D, in a tank that is fed with A and B, and drained. */
typedef struct tank {
    double bind, split, pair, drain;
} tank;

/* The entries of u and f lie `stride` apart. */
static void rates(const tank *k, double t, size_t stride, const double *u, double *f)
{
    const double a = u[A * stride], b = u[B * stride], c = u[C * stride], d = u[D * stride];
    const double binding = k->bind * a * b - k->split * c, pairing = k->pair * c * c;
    f[A * stride] = 1 + 0.5 * sin(3 * t) - binding - k->drain * a;
    f[B * stride] = 0.8 - binding - k->drain * b;
    f[C * stride] = binding - 2 * pairing - k->drain * c;
    f[D * stride] = pairing - k->drain * d;
}

static int rhs(const pint_call *call, const pint_real *u, pint_real *f)
{
    if (call->lanes < 1 || call->lanes > LANES)
        return 1;
    for (size_t l = 0; l < call->lanes; l++)
        rates(call->user, call->lane_t[l], call->lanes, u + l, f + l);
    return 0;
}

static int jacobian(const pint_call *call, const pint_real *u, pint_real *entries)
{
    const tank *k = call->user;
    const size_t lanes = call->lanes;
    if (lanes < 1 || lanes > LANES)
        return 2;
    for (size_t l = 0; l < lanes; l++) {
        const double by_a = k->bind * u[B * lanes + l], by_b = k->bind * u[A * lanes + l];
        const double by_c = 2 * k->pair * u[C * lanes + l];
        const double rows[SPECIES][SPECIES] = {{-by_a - k->drain, -by_b, k->split, 0},
                                               {-by_a, -by_b - k->drain, k->split, 0},
                                               {by_a, by_b, -k->split - 2 * by_c - k->drain, 0},
                                               {0, 0, by_c, -k->drain}};
        for (size_t i = 0; i < SPECIES; i++)
            for (size_t j = 0; j < SPECIES; j++)
                entries[(i * SPECIES + j) * lanes + l] = rows[i][j];
    }
    return 0;
}

/* Each step is solved by fixed-point iteration, which contracts more than tenfold a turn. */
static void own_loop(const tank *k, double *u)
{
    const double dt = t_end / STEPS;
    for (int n = 1; n <= STEPS; n++) {
        double old[SPECIES], f[SPECIES];
        memcpy(old, u, sizeof old);
        for (int turn = 0; turn < 20; turn++) {
            rates(k, n * dt, 1, u, f);
            for (int i = 0; i < SPECIES; i++)
                u[i] = old[i] + dt * f[i];
        }
    }
}

/* The largest entry of the solution is 1. */
static int is_wrong(const char *name, pint_status status, const pint_report *report,
                    const double *u, const double *expected)
{
    int wrong = status != PINT_OK;
    for (int i = 0; i < SPECIES; i++)
        wrong |= !(fabs(u[i] - expected[i]) <= 10 * tolerance);
    if (wrong)
        printf("%s is wrong: %s. %s\n", name, pint_status_name(status), report->message);
    return wrong;
}

int main(void)
{
    tank k = {.bind = 20, .split = 5, .pair = 3, .drain = 1.5};
    const double u0[SPECIES] = {1, 0.7, 0, 0};
    double expected[SPECIES], by_parareal[SPECIES] = {0}, in_place[SPECIES];
    memcpy(expected, u0, sizeof u0);
    own_loop(&k, expected);

    pint_problem problem = {.size = SPECIES,
                            .u0 = u0,
                            .t_end = t_end,
                            .steps = STEPS,
                            .scheme = pint_backward_euler(),
                            .rhs = rhs,
                            .jacobian = pint_dense_jacobian(jacobian),
                            .lanes = LANES,
                            .user = &k};
    const pint_options common = {.tolerance = tolerance};
    const pint_parareal_options parareal = {.common = common};

    pint_report report;
    int wrong = pint_check(&problem, NULL, &report) != PINT_OK;
    if (wrong)
        printf("pint_check: %s\n", report.message);
    pint_status status = pint_parareal(&problem, &parareal, by_parareal, &report);
    wrong |= is_wrong("Parareal", status, &report, by_parareal, expected);

    memcpy(in_place, u0, sizeof u0);
    problem.u0 = in_place;
    status = pint_solve(&problem, &common, in_place, &report);
    wrong |= is_wrong("pint_solve", status, &report, in_place, expected);
    return wrong;
}
