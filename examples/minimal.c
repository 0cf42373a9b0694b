/* Parareal around a time step that you already have. Build: cc -I. examples/minimal.c -lm */
#define PINT_IMPLEMENTATION
#include "pint.h"
#include <stdio.h>

/* One backward Euler step of u' = -rate u + cos t, for each unknown. */
static int advance(const pint_call *call, pint_real *u)
{
    const pint_real *rate = (const pint_real *)call->user;
    const pint_real source = PINT_MATH(cos)(call->t + call->dt);
    for (size_t i = 0; i < call->size; i++)
        u[i] = (u[i] + call->dt * source) / (1 + call->dt * rate[i]);
    return 0;
}

int main(void)
{
    pint_real rate[3] = {1, 10, 100};
    pint_real u[3] = {1, 1, 1};
    const pint_problem problem = {
        .size = 3, .u0 = u, .t_end = 4, .steps = 4096, .step = advance, .user = rate};
    pint_report report;
    if (pint_parareal(&problem, NULL, u, &report) != PINT_OK) {
        fprintf(stderr, "%s\n", report.message);
        return 1;
    }
    printf("u(4) = %.4f %.4f %.4f after %zu iterations on %zu slices\n", (double)u[0], (double)u[1],
           (double)u[2], report.iterations, report.slices);
    return 0;
}
