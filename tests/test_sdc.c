/* SDC and PFASST: node families, preconditioners, levels and orders. */
#include "reference.h"

/* The Pade approximant of exp(z) with degrees p over q. */
static long double pade(size_t p, size_t q, long double z)
{
    long double sums[2] = {0};
    for (int below = 0; below < 2; below++) {
        const size_t degree = below ? q : p;
        long double term = 1;
        for (size_t k = 0; k <= degree; k++) {
            sums[below] += term;
            if (k < degree)
                term *= (below ? -z : z) * (degree - k) / ((p + q - k) * (k + 1));
        }
    }
    return sums[0] / sums[1];
}

/* A collocation step multiplies an eigenvector by a Pade approximant. The sine is one on each grid.
 */
TEST(every_family_and_level_count_reaches_collocation)
{
    const pint_node_family families[] = {PINT_NODES_GAUSS, PINT_NODES_RADAU, PINT_NODES_LOBATTO};
    const pint_problem problem = model_problem(
        pint_heat, PINT_REAL(0.05), (pint_model){.size = 15, .initial = PINT_INITIAL_SINE}, 1, 5,
        (pint_scheme){0});
    const long double z = -0.05L * powl(32 * sinl(PINT_PI / 16), 2) / 5;
    const pint_levels space = model_levels(&problem);
    pint_real *u = reals(15);
    for (size_t i = 0; i < 216; i += is_quick() ? 5 : 1) {
        const size_t family = i % 3;
        const size_t nodes = 3 + i / 3 % 2;
        const pint_sdc_options options = {.common = {.threads = 1 + i % 2, .window = i % 5 * 2},
                                          .nodes = nodes,
                                          .family = families[family],
                                          .preconditioner = (pint_preconditioner)(i / 6 % 3),
                                          .levels = 1 + i / 18 % 3,
                                          .space = {i / 54 % 2 * 2, space.level}};
        const long double factor = powl(pade(nodes - (family > 0), nodes - (family == 2), z), 5);
        pint_report report;
        note("case %zu", i);
        CHECK_OK((i / 108 ? pint_pfasst : pint_sdc)(&problem, &options, u, &report), &report);
        for (size_t k = 0; k < 15; k++)
            CHECK_NEAR(u[k], factor * problem.u0[k], 10 * PINT_DEFAULT_TOLERANCE);
    }
}

TEST(pfasst_on_one_step_is_multilevel_sdc)
{
    const pint_problem problem = model_problem(
        pint_burgers, PINT_REAL(0.05), (pint_model){.size = 31, .initial = PINT_INITIAL_SINE},
        PINT_REAL(0.2), 4, pint_radau(4));
    pint_sdc_options options = {
        .common = {.window = 1, .iterations = 2}, .levels = 3, .space = model_levels(&problem)};
    pint_real *u = reals(3 * 31);
    CHECK(pint_sdc(&problem, &options, u, NULL) == PINT_OK);
    CHECK(pint_pfasst(&problem, &options, u + 31, NULL) == PINT_OK);
    CHECK(same_bits(31, u, u + 31));
    options.levels = 1;
    CHECK(pint_sdc(&problem, &options, u + 62, NULL) == PINT_OK);
    const pint_real *limit = serial_trajectory(&problem) + 4 * 31;
    CHECK(distance(31, u, limit) < distance(31, u + 62, limit) / 2);
}

static int minus_square(const pint_call *call, const pint_real *u, pint_real *f)
{
    (void)call;
    *f = -*u * *u;
    return 0;
}

/* u' = -u - u^2 has u = 1 / (2 e^t - 1). */
TEST(each_sweep_gains_an_order)
{
    NEEDS_DOUBLE();
    const pint_real one = 1, minus_one = -1;
    pint_problem problem = {.size = 1,
                            .u0 = &one,
                            .t_end = 0.25,
                            .linear = pint_dense(&minus_one),
                            .rhs = minus_square};
    for (size_t i = 0; i < 8; i++) {
        const pint_sdc_options options = {.common = {.iterations = 1 + i % 4},
                                          .preconditioner = PINT_SWEEP_EULER,
                                          .imex = (int)(i / 4)};
        pint_real errors[2];
        pint_report report;
        for (size_t k = 0; k < 2; k++) {
            problem.steps = 16U << k;
            CHECK_OK(pint_sdc(&problem, &options, &errors[k], &report), &report);
            errors[k] -= 1 / (2 * PINT_MATH(exp)(problem.t_end) - 1);
        }
        note("case %zu", i);
        CHECK_NEAR(log2l(fabsl(errors[0] / errors[1])), options.common.iterations, 0.4);
        CHECK((report.counts.newton_iterations == 0) == options.imex);
    }
}

TEST(imex_sweeps_reach_the_implicit_limit)
{
    const pint_problem problem = model_problem(
        pint_burgers_split, PINT_REAL(0.1), (pint_model){.size = 31, .initial = PINT_INITIAL_SINE},
        PINT_REAL(0.2), 20, pint_radau(3));
    const pint_sdc_options options = {.imex = 1, .space = {1, model_levels(&problem).level}};
    pint_real *u = reals(31);
    pint_report report;
    CHECK_OK(pint_pfasst(&problem, &options, u, &report), &report);
    CHECK(report.counts.newton_iterations == 0 && report.levels == 2);
    CHECK_AT_MOST(distance(31, u, serial_trajectory(&problem) + 20 * 31),
                  10 * PINT_DEFAULT_TOLERANCE);
}

/* Both are built so that I - D^-1 Q is nilpotent. */
TEST(stiff_modes_vanish_after_as_many_sweeps_as_nodes)
{
    NEEDS_DOUBLE();
    const pint_real one = 1, rate = -1e10;
    const pint_problem problem = {
        .size = 1, .u0 = &one, .t_end = 1, .steps = 1, .linear = pint_dense(&rate)};
    for (size_t i = 0; i < 9; i++) {
        const pint_sdc_options options = {.common = {.iterations = 3 + i / 3},
                                          .nodes = 3 + i / 3,
                                          .preconditioner = (pint_preconditioner)(i % 3)};
        pint_real u;
        note("case %zu", i);
        CHECK(pint_sdc(&problem, &options, &u, NULL) == PINT_OK);
        CHECK(options.preconditioner == PINT_SWEEP_EULER || fabsl(u) < 1e-7);
    }
}

TEST(sdc_refuses_bad_options)
{
    pint_problem problem =
        model_problem(pint_heat, 1, (pint_model){.size = 3}, 1, 8, pint_radau(3));
    const struct {
        pint_sdc_options options;
        const char *word;
    } cases[] = {{{.nodes = 13}, "nodes"},
                 {{.nodes = 1, .family = PINT_NODES_LOBATTO}, "nodes"},
                 {{.family = (pint_node_family)9}, "family"},
                 {{.preconditioner = (pint_preconditioner)3}, "preconditioner"},
                 {{.sweeps = 1001}, "sweeps"},
                 {{.coarse_nodes = (size_t[]){2}}, "levels"},
                 {{.levels = 2, .coarse_nodes = (size_t[]){4}}, "coarse_nodes[0]"},
                 {{.common = {.guess = PINT_GUESS_SWEEP}}, "sweep"}};
    pint_report report;
    for (size_t i = 0; i < COUNT(cases); i++)
        CHECK_STATUS(pint_sdc(&problem, &cases[i].options, reals(3), &report), &report,
                     PINT_BAD_ARGUMENT, cases[i].word);
    problem.scheme = pint_sdirk22();
    CHECK_STATUS(pint_pfasst(&problem, NULL, reals(3), &report), &report, PINT_BAD_ARGUMENT,
                 "collocation");
}
