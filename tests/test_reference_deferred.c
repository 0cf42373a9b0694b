/* IDC, pipelined IDC and RIDC against the reference cases. Origin, unless stated: an independent
 * computation. */
#include "reference.h"
#include <string.h>

typedef pint_status (*deferred_fn)(const pint_problem *, const pint_deferred_options *, pint_real *,
                                   pint_report *);

static int pulse(const pint_call *call, pint_real *g)
{
    *g = PINT_MATH(fabs)(call->t - *(const pint_real *)call->user) < PINT_REAL(0.25) ? 720 : 0;
    return 0;
}

/* On u' = g one correction is the quadrature itself. The authors' script has the same weights. */
TEST(h5_weights_of_five_uniform_nodes)
{
    const int weights[2][5] = {{251, 646, -264, 106, -19}, {-19, 346, 456, -74, 11}};
    const pint_real zero = 0;
    pint_real node = 0;
    const pint_problem problem = {.size = 1,
                                  .u0 = &zero,
                                  .t_end = 4,
                                  .steps = 4,
                                  .source = {.evaluate = pulse},
                                  .user = &node};
    for (size_t k = 0; k < 10; k++) {
        state_log kept = {1, reals(5)};
        const pint_deferred_options options = {.common = logging(&kept), .nodes = 5};
        const size_t j = k / 2;
        node = (pint_real)j;
        CHECK((k % 2 ? pint_idc : pint_ridc)(&problem, &options, reals(1), NULL) == PINT_OK);
        for (size_t row = 0; row < 4; row++)
            CHECK_NEAR(kept.states[row + 1] - kept.states[row],
                       row < 2 ? weights[row][j] : weights[3 - row][4 - j], 20000 * PINT_EPSILON);
    }
}

static int minus_square(const pint_call *call, const pint_real *u, pint_real *f)
{
    (void)call;
    *f = -*u * *u;
    return 0;
}

static int minus_twice(const pint_call *call, const pint_real *u, pint_real *entry)
{
    (void)call;
    *entry = -2 * *u;
    return 0;
}

TEST(h5_errors_of_each_correction)
{
    NEEDS_DOUBLE();
    const struct {
        deferred_fn method;
        pint_real theta;
        size_t nodes, steps;
        double errors[4];
    } rows[] = {{pint_idc, 1, 5, 32, {5.33003e-3, 9.74132e-5, 1.79524e-6, 3.29574e-8}},
                {pint_idc, 1, 5, 64, {2.68609e-3, 2.72596e-5, 2.84601e-7, 3.02799e-9}},
                {pint_idc, 0.5, 5, 32, {-6.10525e-5, 4.33122e-8, 4.23825e-10, 4.74536e-10}},
                {pint_pidc, 1, 5, 32, {5.33003e-3, 9.22949e-6, -6.23035e-7, -1.51504e-8}},
                {pint_ridc, 1, 4, 40, {4.27742e-3, 5.88502e-6, -4.07972e-7, -9.27775e-8}},
                {pint_ridc, 1, 4, 80, {2.15228e-3, 1.51549e-6, -4.64545e-8, -5.93892e-9}}};
    const pint_real one = 1;
    pint_report report;
    pint_real u = 0;
    for (size_t k = 0; k < 4 * COUNT(rows); k++) {
        const double error = rows[k / 4].errors[k % 4];
        const pint_problem problem = {.size = 1,
                                      .u0 = &one,
                                      .t_end = 1,
                                      .steps = rows[k / 4].steps,
                                      .scheme = pint_theta(rows[k / 4].theta),
                                      .rhs = minus_square,
                                      .jacobian = pint_dense_jacobian(minus_twice)};
        const pint_deferred_options options = {
            .common = {.iterations = k % 4 > 0 ? k % 4 : PINT_NONE}, .nodes = rows[k / 4].nodes};
        note("row %zu, %zu corrections", k / 4, k % 4);
        CHECK_OK(rows[k / 4].method(&problem, &options, &u, &report), &report);
        CHECK_NEAR(u - 0.5L, error, fmax(2e-5 * fabs(error), 1e-14));
        CHECK(report.iterations == k % 4 && !report.tolerance_met);
    }
}

/* The authors' grid keeps both ends, so it has 65 unknowns at spacing 1/64. */
static pint_problem h6_problem(pint_real sigma)
{
    const pint_model both_ends = {
        .size = 65, .boundary = PINT_NEUMANN, .forcing = PINT_FORCING_PULSES, .sigma = sigma};
    pint_problem problem = model_problem(pint_heat, 0, both_ends, 3, 120, pint_backward_euler());
    pint_real *rows = reals(3 * 65);
    for (size_t i = 0; i < 65; i++) {
        rows[i] = PINT_REAL(4.096) + 32;
        rows[65 + i] = PINT_REAL(-8.192);
        rows[130 + i] = PINT_REAL(4.096) - 32;
    }
    problem.linear = pint_cyclic(rows, rows + 65, rows + 130);
    return problem;
}

/* The exact solution is taken from Gauss steps of order 8, ten to a step. The constant guesses'
 * first two sweeps also come from the authors' script. */
TEST(h6_deferred_corrections_on_advection_diffusion)
{
    NEEDS_DOUBLE();
    const struct {
        deferred_fn method;
        pint_guess guess;
        pint_real sigma;
        double errors[3];
    } rows[] = {{pint_idc, PINT_GUESS_COPY, 5, {0.0255115, 0.00425413, 4.44631e-4}},
                {pint_pidc, PINT_GUESS_COPY, 5, {0.0255115, 0.0145728, 0.00629634}},
                {pint_idc, PINT_GUESS_SWEEP, 5, {0.0299408, 0.00417924, 4.38558e-4}},
                {pint_ridc, PINT_GUESS_SWEEP, 5, {0.0299408, 0.0141654, 0.00615617}},
                {pint_idc, PINT_GUESS_COPY, 1000, {0.433756, 0.266947}},
                {pint_pidc, PINT_GUESS_ZERO, 1000, {0.433756, 0.346582}}};
    pint_report report;
    for (size_t i = 0; i < COUNT(rows); i++) {
        const pint_problem problem = h6_problem(rows[i].sigma);
        pint_problem finer = problem;
        finer.steps *= 10;
        finer.scheme = pint_gauss(4);
        const pint_real *exact = serial_trajectory(&finer);
        const pint_real size = rows[i].sigma == 5 ? PINT_REAL(20.4333) : PINT_REAL(0.387361);
        for (size_t k = 0; k < 3 && rows[i].errors[k] > 0; k++) {
            state_log kept = {65, reals(121 * 65)};
            pint_deferred_options options = {.common = logging(&kept), .nodes = 5};
            pint_real error = 0;
            options.common.guess = rows[i].guess;
            options.common.iterations = rows[i].guess != PINT_GUESS_SWEEP ? k + 1
                                        : k > 0                           ? k
                                                                          : PINT_NONE;
            note("row %zu, column %zu", i, k);
            CHECK_OK(rows[i].method(&problem, &options, reals(65), &report), &report);
            for (size_t n = 0; n <= 120; n++)
                error = PINT_MATH(fmax)(error, distance(65, kept.states + n * 65, exact + n * 650));
            CHECK_NEAR(error / size / rows[i].errors[k], 1, 1e-4);
        }
    }
}
