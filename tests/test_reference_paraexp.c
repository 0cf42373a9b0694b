/* ParaExp against the reference cases. Origin: an independent computation; H8's start values also
 * the authors' script. */
#include "reference.h"
#include <string.h>

/* The exact solution is taken from Gauss steps of order 8. */
TEST(h7_linear_paraexp_on_a_forced_wave)
{
    NEEDS_DOUBLE();
    const double rows[2][2] = {{0.409650, 1.92168e-4}, {0.409794, 4.80256e-5}};
    const pint_model grid = {
        .size = 49, .initial = PINT_INITIAL_CHIRP, .forcing = PINT_FORCING_PULSES};
    pint_problem problem =
        model_problem(pint_wave, PINT_MATH(sqrt)(PINT_REAL(0.2)), grid, 2, 400, pint_gauss(4));
    const pint_real *exact = serial_trajectory(&problem);
    pint_report report;
    CHECK_NEAR(exact[400 * 98 + 24], 0.409842, 1e-6);
    problem.scheme = pint_trapezoidal();
    for (size_t k = 0; k < 2; k++) {
        const size_t steps = 25 * (k + 1);
        state_log kept = {98, reals(401 * 98)};
        pint_paraexp_options options = {.common = logging(&kept), .slices = 8};
        pint_real *u = reals(98);
        pint_real error = 0;
        options.common.output_every = steps;
        problem.steps = 8 * steps;
        CHECK_OK(pint_paraexp(&problem, &options, u, &report), &report);
        for (size_t n = 1; n <= 8; n++)
            error = PINT_MATH(fmax)(
                error, distance(49, kept.states + n * steps * 98, exact + n * 50 * 98));
        CHECK_NEAR(u[24], rows[k][0], 1e-6);
        CHECK_NEAR(error / rows[k][1], 1, 1e-3);
        CHECK(report.counts.steps == problem.steps && !report.tolerance_met);
    }
}

/* The authors' grid has the period 1.01: time and nu are scaled to period 1. */
static pint_problem h8_problem(pint_real nu)
{
    const pint_real period = PINT_REAL(1.01);
    const pint_model grid = {.size = 101, .boundary = PINT_PERIODIC};
    pint_problem problem = model_problem(pint_burgers_split, nu / period, grid, 2 / period, 4000,
                                         pint_backward_euler());
    pint_real *box = reals(101);
    for (size_t j = 30; j < 70; j++)
        box[j] = 1;
    problem.u0 = box;
    return problem;
}

typedef struct slice_errors {
    pint_problem slice;
    const pint_real *trajectory;
    pint_real starts[4], ends[4];
} slice_errors;

/* A slice's end value is the serial steps from its start value. The problem is autonomous. */
static int measure_slices(const pint_progress *progress)
{
    slice_errors *e = progress->user;
    pint_real u[101];
    e->slice.u0 = u;
    for (size_t i = 0; i < progress->states; i++) {
        const size_t step = pint_read_iterate(progress, i, u);
        e->starts[progress->iteration] = PINT_MATH(fmax)(
            e->starts[progress->iteration], distance(101, u, e->trajectory + step * 101));
        if (step < 4000 && pint_serial(&e->slice, NULL, u, NULL) == PINT_OK)
            e->ends[progress->iteration] = PINT_MATH(fmax)(
                e->ends[progress->iteration], distance(101, u, e->trajectory + (step + 20) * 101));
    }
    return 0;
}

/* The survey's iteration k starts from our iterate k - 1. */
SLOW_TEST(h8_nonlinear_paraexp_on_burgers)
{
    NEEDS_DOUBLE();
    const double starts[2][4] = {{0.0159189, 6.27480e-4, 2.48018e-5, 1.12168e-6},
                                 {0.657805, 0.922581, 2.24971, 8.25406}};
    const double ends[2][4] = {{0.0101262, 3.98786e-4, 1.68017e-5, 7.60879e-7},
                               {0.655332, 0.905912, 2.21419, 7.91758}};
    pint_report report;
    for (size_t i = 0; i < 2; i++) {
        const pint_problem problem = h8_problem(i == 0 ? 1 : PINT_REAL(0.02));
        slice_errors e = {.slice = problem, .trajectory = serial_trajectory(&problem)};
        const pint_paraexp_options options = {.common = {.iterations = 3,
                                                         .tolerance = PINT_REAL(1e-11),
                                                         .monitor = measure_slices,
                                                         .user = &e},
                                              .slices = 200};
        e.slice.steps = 20;
        e.slice.t_end /= 200;
        CHECK_OK(pint_paraexp(&problem, &options, reals(101), &report), &report);
        CHECK_NEAR(e.trajectory[4000 * 101 + 50], i == 0 ? 0.396040 : 0.434668, 1e-6);
        for (size_t k = 0; k < 4; k++) {
            CHECK_NEAR(e.starts[k] / starts[i][k], 1, 1e-4);
            CHECK_NEAR(e.ends[k] / ends[i][k], 1, 1e-4);
        }
    }
}
