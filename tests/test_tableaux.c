/* The built-in tableaux against their order conditions: b . Phi(tree) = 1 / gamma(tree) for every
 * rooted tree. Butcher, "Numerical Methods for Ordinary Differential Equations", chapter 3. */
#include "check.h"

enum {
    MOST_NODES = 9
};

/* The defect of the tree in which node i > 0 hangs from parent[i] < i. In a pair, bit i of
 * `colours` says which half node i takes. */
static long double defect(const pint_tableau *t, const size_t *parent, size_t nodes,
                          unsigned colours)
{
    long double phi[MOST_NODES][PINT_MAX_COUPLED_STAGES];
    long double size[MOST_NODES];
    long double gamma = (long double)nodes;
    long double sum = 0;
    for (size_t node = 0; node < nodes; node++) {
        size[node] = 1;
        for (size_t i = 0; i < t->stages; i++)
            phi[node][i] = 1;
    }
    for (size_t node = nodes; node-- > 1;) {
        const pint_real *a = colours >> node & 1U ? t->explicit_a : t->a;
        for (size_t i = 0; i < t->stages; i++) {
            long double row = 0;
            for (size_t j = 0; j < t->stages; j++)
                row += a[i * t->stages + j] * phi[node][j];
            phi[parent[node]][i] *= row;
        }
        size[parent[node]] += size[node];
        gamma *= size[node];
    }
    for (size_t i = 0; i < t->stages; i++)
        sum += (colours & 1U ? t->explicit_b : t->b)[i] * phi[0][i];
    return fabsl(sum - 1 / gamma);
}

/* Over all trees of that many nodes: each can be numbered so that its parents never fall. */
static long double worst_defect(const pint_tableau *t, size_t nodes)
{
    size_t parent[MOST_NODES] = {0};
    long double worst = 0;
    for (;;) {
        size_t node = nodes - 1;
        for (unsigned colours = 0; colours < (t->explicit_a != NULL ? 1U << nodes : 1U); colours++)
            worst = fmaxl(worst, defect(t, parent, nodes, colours));
        while (node > 0 && parent[node] + 1 == node)
            node--;
        if (node == 0)
            return worst;
        for (const size_t next = parent[node] + 1; node < nodes; node++)
            parent[node] = next;
    }
}

static void check_order_conditions(pint_scheme scheme, size_t order)
{
    pint_real buffer[PINT_TABLEAU_STORAGE];
    const pint_tableau tableau = pint_scheme_tableau(&scheme, buffer);
    note("%s with %zu stages", scheme.name, tableau.stages);
    for (size_t nodes = 1; nodes <= order && nodes <= MOST_NODES; nodes++)
        CHECK_AT_MOST(worst_defect(&tableau, nodes), 16 * PINT_EPSILON);
    if (order < MOST_NODES)
        CHECK(worst_defect(&tableau, order + 1) > 1e-5);
}

TEST(tableaux_meet_their_order_conditions_and_no_more)
{
    check_order_conditions(pint_forward_euler(), 1);
    check_order_conditions(pint_backward_euler(), 1);
    check_order_conditions(pint_trapezoidal(), 2);
    check_order_conditions(pint_rk4(), 4);
    check_order_conditions(pint_sdirk22(), 2);
    check_order_conditions(pint_sdirk23(), 3);
    check_order_conditions(pint_imex22(), 2);
    for (size_t stages = 1; stages <= PINT_MAX_COUPLED_STAGES; stages++) {
        check_order_conditions(pint_radau(stages), 2 * stages - 1);
        check_order_conditions(pint_gauss(stages), 2 * stages);
        if (stages > 1)
            check_order_conditions(pint_lobatto(stages), 2 * stages - 2);
    }
}

/* R(z) tends to 0 for Radau IIA and Lobatto IIIC, and to (-1)^stages for Gauss. */
TEST(fully_implicit_schemes_have_their_stiff_limits)
{
    const pint_real lambda = PINT_REAL(-1e8);
    const pint_real one = 1;
    pint_problem problem = {
        .size = 1, .u0 = &one, .t_end = 1, .steps = 1, .linear = pint_dense(&lambda)};
    pint_scheme (*const families[])(size_t) = {pint_radau, pint_lobatto, pint_gauss};
    pint_report report;
    pint_real u = 0;
    for (size_t k = 6; k < (SINGLE_PRECISION ? 15U : 27U); k++) {
        problem.scheme = families[k % 3](k / 3);
        note("%s with %zu stages", problem.scheme.name, k / 3);
        CHECK_OK(pint_serial(&problem, NULL, &u, &report), &report);
        CHECK_NEAR(u, k % 3 < 2 ? 0 : k / 3 % 2 ? -1 : 1, SINGLE_PRECISION ? 1e-4 : 1e-5);
    }
}
