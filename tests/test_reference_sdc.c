/* SDC and PFASST against the reference cases. */
#include "reference.h"
#include <string.h>

/* All nodes of the last iterate, and each iterate's distance from `limit`. */
typedef struct node_history {
    size_t n;
    pint_real *nodes;
    const pint_real *limit;
    error_history history;
} node_history;

static int keep_nodes(const pint_progress *progress)
{
    node_history *kept = progress->user;
    const size_t stages = progress->stages;
    pint_real error = 0;
    for (size_t k = 0; k < progress->states * stages; k++) {
        pint_real *u = kept->nodes + (progress->window_index * stages + k) * kept->n;
        pint_read_stage(progress, k / stages, k % stages, u);
        if (kept->limit != NULL)
            error = PINT_MATH(fmax)(error, distance(kept->n, u, kept->limit + k * kept->n));
    }
    kept->history.errors[progress->iteration] = error;
    kept->history.count = progress->iteration + 1;
    return 0;
}

/* Origin: an independent computation, in block form and in sweep form. The limit's nodes come from
 * SDC run to round-off, and its ends are checked against Radau steps. */
static void check_p7(model_fn model, pint_real nu, const double *errors, size_t count, double value)
{
    const pint_model grid = {
        .size = 128, .boundary = PINT_PERIODIC, .forcing = PINT_FORCING_PULSES, .sigma = 1000};
    const pint_problem problem = model_problem(model, nu, grid, 3, 192, pint_radau(3));
    node_history limit = {.n = 128, .nodes = reals(192 * 3 * 128)};
    node_history kept = {.n = 128, .nodes = reals(192 * 3 * 128), .limit = limit.nodes};
    const pint_sdc_options in_turn = {
        .common = {.iterations = 24, .monitor = keep_nodes, .user = &limit}};
    const pint_sdc_options options = {.common = {.window = 192,
                                                 .iterations = count + 1,
                                                 .guess = PINT_GUESS_ZERO,
                                                 .monitor = keep_nodes,
                                                 .user = &kept},
                                      .preconditioner = PINT_SWEEP_EULER,
                                      .coarse_sweeps = PINT_EXACT};
    pint_real *u = reals(128);
    pint_report report;
    CHECK_OK(pint_sdc(&problem, &in_turn, u, &report), &report);
    CHECK_AT_MOST(distance(128, u, serial_trajectory(&problem) + 192 * 128), 1e-12);
    CHECK_NEAR(u[64] / value, 1, 1e-5);
    CHECK_OK(pint_pfasst(&problem, &options, u, &report), &report);
    check_errors(&kept.history, 0, errors, 5);
    CHECK_NEAR(first_below(&kept.history, 1e-10), count, 1);
}

TEST(p7_pfasst_on_heat)
{
    NEEDS_DOUBLE();
    check_p7(pint_heat, 1, (const double[]){1.5134e-1, 9.3217e-4, 2.7014e-4, 9.4587e-5, 3.7482e-5},
             20, 0.1256636);
}

SLOW_TEST(p7_pfasst_on_advection_diffusion)
{
    NEEDS_DOUBLE();
    check_p7(pint_advection, PINT_REAL(0.1),
             (const double[]){2.3953e-1, 1.8550e-3, 4.5343e-4, 1.3571e-4, 4.5309e-5}, 19,
             0.1260016);
    check_p7(pint_advection, PINT_REAL(0.01),
             (const double[]){3.5389e-1, 3.0566e-3, 4.6779e-4, 7.5211e-5, 1.5509e-5}, 14,
             0.1223111);
    check_p7(pint_advection, PINT_REAL(0.001),
             (const double[]){3.8439e-1, 6.9191e-3, 9.6720e-4, 1.7439e-4, 3.4571e-5}, 15,
             0.0679007);
}

/* One step of u' = -5 u. Origin: pySDC, confirmed by an independent computation. */
TEST(sdc_repeats_the_residuals_of_pysdc)
{
    NEEDS_DOUBLE();
    const double residuals[] = {3.849515348e-1, 6.114296059e-2, 9.225372550e-3, 1.365091771e-3,
                                2.004334029e-4};
    const long double r = sqrtl(6);
    const long double Q[3][3] = {{(88 - 7 * r) / 360, (296 - 169 * r) / 1800, (3 * r - 2) / 225},
                                 {(296 + 169 * r) / 1800, (88 + 7 * r) / 360, (-3 * r - 2) / 225},
                                 {(16 - r) / 36, (16 + r) / 36, 1.0L / 9}};
    const pint_real one = 1;
    const pint_real lambda = -5;
    const pint_problem problem = {
        .size = 1, .u0 = &one, .t_end = PINT_REAL(0.5), .steps = 1, .linear = pint_dense(&lambda)};
    node_history kept = {.n = 1, .nodes = reals(3)};
    pint_real u = 0;
    pint_report report;
    for (size_t k = 0; k < 5; k++) {
        const pint_sdc_options options = {
            .common = {.iterations = k + 1, .monitor = keep_nodes, .user = &kept}};
        const pint_real *v = kept.nodes;
        long double residual = 0;
        CHECK_OK(pint_sdc(&problem, &options, &u, &report), &report);
        for (size_t m = 0; m < 3; m++)
            residual =
                fmaxl(residual,
                      fabsl(1 - 2.5L * (Q[m][0] * v[0] + Q[m][1] * v[1] + Q[m][2] * v[2]) - v[m]));
        CHECK_NEAR(residual / residuals[k], 1, 1e-8);
    }
    CHECK_NEAR(u / 8.4551414039108e-2, 1, 1e-8);
}
