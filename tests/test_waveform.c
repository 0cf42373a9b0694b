/* Waveform relaxation, iterate by iterate, against the same iteration written out plainly. */
#include "local_ranks.h"
#include <string.h>

enum {
    MOST = 13,
    STEPS = 5
};

/* u' = A u - cubic u^3 + t, where A is zero beyond a cyclic distance of `reach`. */
typedef struct network {
    size_t n, reach;
    pint_real A[MOST * MOST], cubic, theta;
} network;

typedef struct waveforms {
    pint_real at[STEPS + 1][MOST];
} waveforms;

static pint_real row_force(const network *net, size_t i, pint_real t, const pint_real *u)
{
    pint_real sum = t - net->cubic * u[i] * u[i] * u[i];
    for (size_t j = 0; j < net->n; j++)
        sum += net->A[i * net->n + j] * u[j];
    return sum;
}

static int on_rhs(const pint_call *call, const pint_real *u, pint_real *f)
{
    for (size_t i = 0; i < call->size; i++)
        f[i] = row_force(call->user, i, call->t, u);
    return 0;
}

static int on_source(const pint_call *call, pint_real *g)
{
    for (size_t i = 0; i < call->size; i++)
        g[i] = call->t;
    return 0;
}

/* Steps the unknowns from `first` to `end`, by fixed-point iteration, from t = 1 in steps of 1/32.
 */
static void solve_block(const network *net, size_t first, size_t end, waveforms seen,
                        waveforms *out)
{
    const pint_real dt = PINT_REAL(0.03125);
    for (size_t k = 1; k <= STEPS; k++) {
        const pint_real t = 1 + (pint_real)k * dt;
        for (int turn = 0; turn < 30; turn++)
            for (size_t i = first; i < end; i++)
                out->at[k][i] = seen.at[k][i] =
                    seen.at[k - 1][i] +
                    dt * ((1 - net->theta) * row_force(net, i, t - dt, seen.at[k - 1]) +
                          net->theta * row_force(net, i, t, seen.at[k]));
    }
}

static void relax(const network *net, size_t blocks, pint_ordering ordering, waveforms *u)
{
    const size_t colours = ordering == PINT_JACOBI ? 1 : ordering == PINT_RED_BLACK ? 2 : blocks;
    const size_t width = net->n / blocks;
    for (size_t colour = 0; colour < colours; colour++) {
        const waveforms old = *u;
        for (size_t b = colour; b < blocks; b += colours)
            solve_block(net, b * width, (b + 1) * width, old, u);
    }
}

static network draw_network(size_t n, int linear)
{
    network net = {.n = n, .reach = 1 + random_below(3), .cubic = linear ? 0 : 1};
    net.theta = (pint_real)random_below(3) / 2;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            if ((i + n - j) % n <= net.reach || (j + n - i) % n <= net.reach)
                net.A[i * n + j] = random_real(-1, 1);
    return net;
}

/* By a dense matrix, and by a nonlinear callback with and without its reach. */
TEST(waveform_iterates_are_those_of_jacobi_red_black_and_gauss_seidel)
{
    for (size_t c = 0; c < 108; c++) {
        const size_t width = 1 + random_below(3);
        const size_t blocks = 1 + random_below((uint32_t)(MOST / width));
        const size_t n = width * blocks;
        const size_t form = c % 3;
        network net = draw_network(n, form == 0);
        pint_problem problem = {.size = n,
                                .u0 = random_reals(n),
                                .t_start = 1,
                                .t_end = 1 + STEPS * PINT_REAL(0.03125),
                                .steps = STEPS,
                                .scheme = pint_theta(net.theta),
                                .user = &net};
        const pint_waveform_options options = {.common = {.iterations = 1 + random_below(3),
                                                          .threads = 1 + random_below(3),
                                                          .pool = thread_pool()},
                                               .subdomains = blocks,
                                               .ordering = (pint_ordering)(c / 3 % 3),
                                               .reach = form == 1 ? net.reach : 0};
        waveforms expected;
        pint_real u[MOST];
        pint_report report;
        if (form == 0) {
            problem.linear = pint_dense(net.A);
            problem.source.evaluate = on_source;
        } else {
            problem.rhs = on_rhs;
        }
        for (size_t k = 0; k <= STEPS; k++)
            memcpy(expected.at[k], problem.u0, n * sizeof *u);
        for (size_t k = 0; k < options.common.iterations; k++)
            relax(&net, blocks, options.ordering, &expected);
        note("case %zu: %zu blocks of %zu", c, blocks, width);
        CHECK_OK(pint_waveform(&problem, &options, u, &report), &report);
        CHECK_AT_MOST(distance(n, u, expected.at[STEPS]), 50 * PINT_EPSILON);
    }
}

/* There are enough blocks for several in each group of lanes. */
TEST(nonlinear_waveforms_do_not_depend_on_the_threads)
{
    network net = draw_network(MOST, 0);
    const pint_problem problem = {.size = MOST,
                                  .u0 = random_reals(MOST),
                                  .t_end = 1,
                                  .steps = 9,
                                  .rhs = on_rhs,
                                  .user = &net};
    pint_waveform_options options = {.subdomains = MOST, .reach = net.reach};
    pint_real alone[MOST];
    pint_real shared[MOST];
    pint_report report;
    CHECK_OK(pint_waveform(&problem, &options, alone, &report), &report);
    CHECK(report.lanes > 1);
    options.common = (pint_options){.threads = 3, .pool = shuffled_pool()};
    CHECK_OK(pint_waveform(&problem, &options, shared, &report), &report);
    CHECK(same_bits(MOST, alone, shared));
    options.ordering = (pint_ordering)3;
    CHECK_STATUS(pint_waveform(&problem, &options, shared, &report), &report, PINT_BAD_ARGUMENT,
                 "options.ordering");
}
