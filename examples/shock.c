/* A conservation law with a shock, by tents. Burgers' equation u' + (u^2 / 2)_x = 0 on a circle
 * starts from a block of height 1 on (0.1, 0.4). A fan opens behind it, and its front moves at
 * speed 1/2. The update is Godunov's scheme. */
#define PINT_IMPLEMENTATION
#include "pint.h"
#include <stdio.h>

enum {
    CELLS = 4000,
    STEPS = 2000
};

static pint_real godunov_flux(pint_real left, pint_real right)
{
    const pint_real speed = PINT_MATH(fmax)(PINT_MATH(fmax)(left, -right), 0);
    return speed * speed / 2;
}

static int update(const pint_call *call, const pint_cells *cells)
{
    for (size_t i = 0; i < cells->count; i++) {
        const pint_real *u = cells->now + i;
        cells->next[i] =
            u[0] - call->dt * CELLS * (godunov_flux(u[0], u[1]) - godunov_flux(u[-1], u[0]));
    }
    return 0;
}

/* Until the fan catches the shock, at t = 0.6. */
static double exact(size_t cell, double t)
{
    const double x = ((double)cell + 0.5) / CELLS;
    if (x < 0.1 || x > 0.4 + t / 2)
        return 0;
    return x < 0.1 + t ? (x - 0.1) / t : 1;
}

int main(void)
{
    static pint_real u[CELLS];
    for (size_t i = 0; i < CELLS; i++)
        u[i] = (pint_real)exact(i, 0);
    const pint_problem problem = {.size = CELLS, .u0 = u, .t_end = PINT_REAL(0.4), .steps = STEPS};
    const pint_tents_options options = {.common.threads = 2,
                                        .step = {.update = update, .cyclic = 1}};
    pint_report report;
    if (pint_tents(&problem, &options, u, &report) != PINT_OK) {
        fprintf(stderr, "%s\n", report.message);
        return 1;
    }

    double mass = 0;
    double error = 0;
    for (size_t i = 0; i < CELLS; i++) {
        mass += (double)u[i] / CELLS;
        error += fabs((double)u[i] - exact(i, (double)problem.t_end)) / CELLS;
    }
    printf("mass %.6f, mean error %.1e, in %zu blocks\n", mass, error, report.slices);
    return fabs(mass - 0.3) < 1e-5 && error < 1e-3 ? 0 : 1;
}
