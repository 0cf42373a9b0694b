/* An old first-order code gains order. RIDC needs only its Euler step and its right-hand side. */
#define PINT_IMPLEMENTATION
#include "pint.h"
#include <stdio.h>

/* The old code: backward Euler for u' = -u^2, whose solution from 1 is 1 / (1 + t). */
static pint_real old_step(pint_real u, pint_real dt)
{
    return 2 * u / (1 + PINT_MATH(sqrt)(1 + 4 * dt * u));
}

static int step(const pint_call *call, pint_real *u)
{
    *u = old_step(*u, call->dt);
    return 0;
}

static int rhs(const pint_call *call, const pint_real *u, pint_real *f)
{
    (void)call;
    *f = -*u * *u;
    return 0;
}

int main(void)
{
    const pint_real u0 = 1;
    const pint_problem problem = {
        .size = 1, .u0 = &u0, .t_end = 3, .steps = 300, .step = step, .rhs = rhs};
    double before = 1;
    for (size_t order = 1; order <= 4; order++) {
        /* With a thread for each order, all take about as long as the old code. */
        const pint_deferred_options options = {.common = {.threads = order}, .order = order};
        pint_real u;
        pint_report report;
        if ((order == 1 ? pint_serial(&problem, NULL, &u, &report)
                        : pint_ridc(&problem, &options, &u, &report)) != PINT_OK) {
            fprintf(stderr, "%s\n", report.message);
            return 1;
        }
        const double error = fabs((double)u - 0.25);
        printf("order %zu: error %.1e\n", order, error);
        if (error > before / 10 + 100 * (double)PINT_EPSILON)
            return 1;
        before = error;
    }
    return 0;
}
