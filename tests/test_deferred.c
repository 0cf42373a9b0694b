/* IDC, pipelined IDC and RIDC: orders, restarts, memory, stiffness and refusals. */
#include "local_ranks.h"
#include "reference.h"

typedef pint_status (*deferred_fn)(const pint_problem *, const pint_deferred_options *, pint_real *,
                                   pint_report *);

/* A turn at unit speed. */
static const pint_real turn[] = {0, -1, 1, 0};
static const pint_real east[] = {1, 0};

static int turn_rate(const pint_call *call, const pint_real *u, pint_real *f)
{
    (void)call;
    f[0] = -u[1];
    f[1] = u[0];
    return 0;
}

static int euler_turn(const pint_call *call, pint_real *u)
{
    const pint_real shrink = *(const int *)call->user ? 1 : 1 + call->dt * call->dt;
    const pint_real x = u[0];
    u[0] = (x - call->dt * u[1]) / shrink;
    u[1] = (u[1] + call->dt * x) / shrink;
    return 0;
}

static pint_problem turning(pint_real theta, size_t steps)
{
    return (pint_problem){.size = 2,
                          .u0 = east,
                          .t_end = 24,
                          .steps = steps,
                          .scheme = pint_theta(theta),
                          .linear = pint_dense(turn)};
}

static long double order_of(deferred_fn method, pint_problem problem,
                            const pint_deferred_options *options)
{
    long double errors[2];
    for (size_t k = 0; k < 2; k++, problem.steps *= 2) {
        pint_real u[2];
        pint_report report;
        CHECK_OK(method(&problem, options, u, &report), &report);
        errors[k] = hypotl(u[0] - cosl(problem.t_end), u[1] - sinl(problem.t_end));
    }
    return log2l(errors[0] / errors[1]);
}

/* The higher the order, the fewer steps stay above round-off. */
TEST(ridc_has_orders_two_to_twelve)
{
    NEEDS_DOUBLE();
    for (size_t order = 2; order <= 12; order++)
        for (int theta = 0; theta < 2; theta++) {
            pint_problem problem = turning((pint_real)theta, order <= 4   ? 400
                                                             : order <= 8 ? 80
                                                                          : 32);
            problem.t_end = 6;
            note("order %zu, theta %d", order, theta);
            CHECK_NEAR(order_of(pint_ridc, problem, &(pint_deferred_options){.order = order}),
                       order, order <= 8 ? 0.3 : 1);
        }
}

TEST(idc_has_its_order_with_any_family_and_theta)
{
    NEEDS_DOUBLE();
    const pint_real thetas[] = {0, PINT_REAL(0.5), PINT_REAL(0.7), 1};
    for (size_t i = 0; i < 32; i++) {
        const pint_deferred_options options = {.order = 4, .family = (pint_node_family)(1 + i % 4)};
        note("case %zu", i);
        CHECK(order_of(i / 16 ? pint_pidc : pint_idc, turning(thetas[i / 4 % 4], 2400), &options) >
              3.7);
    }
}

TEST(ridc_raises_the_order_of_the_users_euler_step)
{
    for (int is_explicit = 0; is_explicit < 2; is_explicit++) {
        const pint_problem built_in = turning(is_explicit ? 0 : 1, 240);
        const pint_problem own = {.size = 2,
                                  .u0 = east,
                                  .t_end = 24,
                                  .steps = 240,
                                  .step = euler_turn,
                                  .rhs = turn_rate,
                                  .user = &is_explicit};
        const pint_deferred_options options = {.order = 5, .explicit_step = is_explicit};
        pint_real got[2], due[2];
        CHECK(pint_ridc(&own, &options, got, NULL) == PINT_OK);
        CHECK(pint_ridc(&built_in, &options, due, NULL) == PINT_OK);
        CHECK_AT_MOST(distance(2, got, due), 2000 * PINT_EPSILON);
    }
}

TEST(a_restart_is_a_new_run)
{
    for (int i = 0; i < 2; i++) {
        const deferred_fn method = i ? pint_pidc : pint_ridc;
        pint_problem problem = turning(1, 120);
        pint_real whole[2], halves[2], unbroken[2];
        CHECK(method(&problem, &(pint_deferred_options){.common = {.window = 60}}, whole, NULL) ==
              PINT_OK);
        CHECK(method(&problem, NULL, unbroken, NULL) == PINT_OK);
        problem.t_end = 12;
        problem.steps = 60;
        CHECK(method(&problem, NULL, halves, NULL) == PINT_OK);
        problem.u0 = halves;
        CHECK(method(&problem, NULL, halves, NULL) == PINT_OK);
        CHECK_AT_MOST(distance(2, whole, halves), 100 * PINT_EPSILON);
        CHECK(distance(2, whole, unbroken) > PINT_REAL(0.01));
    }
}

static int note_worker(const pint_call *call, const pint_real *u, pint_real *f)
{
    ((int *)call->user)[call->worker] = 1;
    return turn_rate(call, u, f);
}

TEST(the_pipelines_use_their_threads_and_bounded_memory)
{
    for (int i = 0; i < 2; i++) {
        int seen[4] = {0};
        pint_problem problem = {.size = 2,
                                .u0 = east,
                                .t_end = 1,
                                .steps = 5000,
                                .scheme = pint_forward_euler(),
                                .rhs = note_worker,
                                .user = seen};
        const pint_deferred_options options = {.common = {.threads = 4, .pool = thread_pool()}};
        pint_real alone[2], shared[2];
        pint_report report;
        CHECK((i ? pint_pidc : pint_ridc)(&problem, NULL, alone, NULL) == PINT_OK);
        CHECK_OK((i ? pint_pidc : pint_ridc)(&problem, &options, shared, &report), &report);
        CHECK(same_bits(2, alone, shared) && seen[1] && seen[2] && seen[3]);
        CHECK(report.ideal_speedup > PINT_REAL(3.9));
        problem.steps *= 10000;
        CHECK((i ? pint_pidc_workspace : pint_ridc_workspace)(&problem, &options, NULL) ==
              report.workspace_size);
    }
}

/* Origin: an independent computation. */
TEST(corrections_lose_stiff_damping)
{
    NEEDS_DOUBLE();
    const struct {
        deferred_fn method;
        pint_real theta, z;
        size_t steps, nodes, corrections;
        double factor, digits;
    } cases[] = {{pint_idc, 1, -1e6, 4, 5, 4, 0.559, 5e-4},
                 {pint_idc, 1, -1e6, 5, 6, 7, 1.010, 5e-4},
                 {pint_ridc, 0.5, -250000, 100, 5, 1, 179, 0.5},
                 {pint_ridc, 0.5, -250000, 100, 5, 2, 1.8e4, 500}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const pint_problem problem = {.size = 1,
                                      .u0 = east,
                                      .t_end = 1,
                                      .steps = cases[i].steps,
                                      .scheme = pint_theta(cases[i].theta),
                                      .linear = pint_dense(&cases[i].z)};
        const pint_deferred_options options = {.common = {.iterations = cases[i].corrections},
                                               .nodes = cases[i].nodes};
        pint_real u;
        CHECK(cases[i].method(&problem, &options, &u, NULL) == PINT_OK);
        CHECK_NEAR(fabsl(u), cases[i].factor, cases[i].digits);
    }
}

TEST(deferred_corrections_refuse_bad_options)
{
    const struct {
        pint_deferred_options options;
        const char *word;
    } cases[] = {{{.order = 12}, "too few steps for the order"},
                 {{.common = {.window = 2}}, "too few steps"},
                 {{.order = 1}, "order"},
                 {{.order = 13}, "order"},
                 {{.nodes = 14}, "nodes"},
                 {{.family = PINT_NODES_GAUSS}, "uniform"},
                 {{.family = (pint_node_family)9}, "family"},
                 {{.common = {.iterations = 101}}, "corrections"}};
    pint_problem problem = turning(1, 10);
    pint_report report;
    for (size_t i = 0; i < COUNT(cases); i++)
        CHECK_STATUS(pint_ridc(&problem, &cases[i].options, reals(2), &report), &report,
                     PINT_BAD_ARGUMENT, cases[i].word);
    problem = (pint_problem){.size = 2, .u0 = east, .t_end = 1, .steps = 9, .step = euler_turn};
    CHECK_STATUS(pint_ridc(&problem, NULL, reals(2), &report), &report, PINT_MISSING_CALLBACK,
                 "rhs");
}
