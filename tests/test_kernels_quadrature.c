/* Nodes and Lagrange matrices, against closed forms and degrees of exactness. */
#include "check.h"

static const pint_real one = 1;

static pint_real *nodes_of(pint_node_family family, size_t count)
{
    pint_real *nodes = reals(count);
    note("family %d, count %zu", (int)family, count);
    CHECK(pint_nodes(family, count, nodes) == PINT_OK);
    return nodes;
}

/* The Legendre polynomial on [0, 1]. */
static long double legendre(size_t degree, long double t)
{
    long double before = 0, p = 1;
    for (size_t k = 0; k < degree; k++) {
        const long double next = ((2 * k + 1) * (2 * t - 1) * p - k * before) / (k + 1);
        before = p;
        p = next;
    }
    return p;
}

static long double applied_to_legendre(size_t count, const pint_real *row, const pint_real *nodes,
                                       size_t degree)
{
    long double sum = 0;
    for (size_t j = 0; j < count; j++)
        sum += row[j] * legendre(degree, nodes[j]);
    return sum;
}

TEST(quadrature_closed_forms)
{
    const long double r6 = sqrtl(6), r15 = sqrtl(15);
    const long double rules[4][2][3] = {
        {{(4 - r6) / 10, (4 + r6) / 10, 1}, {(16 - r6) / 36, (16 + r6) / 36, 1.0L / 9}},
        {{(5 - r15) / 10, 0.5L, (5 + r15) / 10}, {5.0L / 18, 4.0L / 9, 5.0L / 18}},
        {{0, 0.5L, 1}, {1.0L / 6, 2.0L / 3, 1.0L / 6}},
        {{0, 0.5L, 1}, {1.0L / 6, 2.0L / 3, 1.0L / 6}}};
    const long double boole[5] = {7, 32, 12, 32, 7};
    pint_real weights[5];
    for (int family = 0; family < 4; family++) {
        const pint_real *nodes = nodes_of((pint_node_family)(PINT_NODES_RADAU + family), 3);
        pint_integration_matrix(3, nodes, 1, &one, weights);
        for (size_t j = 0; j < 3; j++) {
            CHECK_NEAR(nodes[j], rules[family][0][j], PINT_EPSILON);
            CHECK_NEAR(weights[j], rules[family][1][j], 4 * PINT_EPSILON);
        }
    }
    pint_integration_matrix(5, nodes_of(PINT_NODES_UNIFORM, 5), 1, &one, weights);
    for (size_t j = 0; j < 5; j++)
        CHECK_NEAR(weights[j], boole[j] / 90, 4 * PINT_EPSILON);
}

/* Exact for the last two degrees that it should be, and visibly not for the next. */
static void check_rule(pint_node_family family, size_t ends, size_t count)
{
    const pint_real *nodes = nodes_of(family, count);
    const size_t degree = 2 * count - 1 - ends;
    pint_real *weights = reals(count);
    pint_integration_matrix(count, nodes, 1, &one, weights);
    CHECK((nodes[0] == 0) == (ends == 2) && (nodes[count - 1] == 1) == (ends > 0));
    for (size_t d = 0; d <= degree; d++)
        if (d < 2 || d + 2 > degree)
            CHECK_NEAR(applied_to_legendre(count, weights, nodes, d), d == 0,
                       (4 + 2 * count) * PINT_EPSILON);
    CHECK(fabsl(applied_to_legendre(count, weights, nodes, degree + 1)) > 0.02);
}

TEST(quadrature_degrees_of_exactness)
{
    for (size_t count = 1; count < 400; count += count < 52 ? 1 : 150) {
        check_rule(PINT_NODES_GAUSS, 0, count);
        check_rule(PINT_NODES_RADAU, 1, count);
        check_rule(PINT_NODES_LOBATTO, 2, count + 1);
    }
}

TEST(quadrature_matrices_are_exact_for_polynomials)
{
    for (size_t count = 2; count <= 65; count += 7) {
        const pint_real *nodes = nodes_of((pint_node_family)(PINT_NODES_RADAU + count % 3), count);
        const pint_real points[] = {0, random_real(0, 1), nodes[1], nodes[1] + PINT_EPSILON, 1};
        pint_real *values = reals(COUNT(points) * count), *integrals = reals(COUNT(points) * count);
        pint_interpolation_matrix(count, nodes, COUNT(points), points, values);
        pint_integration_matrix(count, nodes, COUNT(points), points, integrals);
        for (size_t i = 0; i < COUNT(points); i++)
            for (size_t d = 1; d < count; d += 1 + count / 8) {
                const long double t = points[i];
                CHECK_NEAR(applied_to_legendre(count, values + i * count, nodes, d), legendre(d, t),
                           8 * count * PINT_EPSILON);
                CHECK_NEAR(applied_to_legendre(count, integrals + i * count, nodes, d),
                           (legendre(d + 1, t) - legendre(d - 1, t)) / (4 * d + 2),
                           2 * count * PINT_EPSILON);
            }
        for (size_t j = 0; j < count; j++) {
            CHECK_NEAR(values[2 * count + j], j == 1, j == 1 ? 2 * PINT_EPSILON : 0);
            CHECK(integrals[j] == 0);
        }
    }
}

/* The third Adams-Bashforth formula, whose nodes fall and lie outside the interval. */
TEST(quadrature_on_nodes_of_any_order_and_scale)
{
    const pint_real steps[] = {1, PINT_REAL(1e-25), PINT_REAL(1e25)};
    const long double extrapolated[] = {3, -3, 1}, adams[] = {23, -16, 5};
    for (size_t s = 0; s < COUNT(steps); s++) {
        const pint_real nodes[] = {0, -steps[s], -2 * steps[s]};
        pint_real values[3], weights[3];
        pint_interpolation_matrix(3, nodes, 1, &steps[s], values);
        pint_integration_matrix(3, nodes, 1, &steps[s], weights);
        for (size_t j = 0; j < 3; j++) {
            CHECK_NEAR(values[j], extrapolated[j], 16 * PINT_EPSILON);
            CHECK_NEAR(weights[j] / steps[s], adams[j] / 12, 16 * PINT_EPSILON);
        }
    }
}

TEST(quadrature_refuses_bad_arguments)
{
    pint_real nodes[2];
    CHECK(pint_nodes(PINT_NODES_GAUSS, 0, nodes) == PINT_BAD_ARGUMENT);
    CHECK(pint_nodes(PINT_NODES_LOBATTO, 1, nodes) == PINT_BAD_ARGUMENT);
    CHECK(pint_nodes(PINT_NODES_UNIFORM, 1, nodes) == PINT_BAD_ARGUMENT);
    CHECK(pint_nodes((pint_node_family)5, 2, nodes) == PINT_BAD_ARGUMENT);
    CHECK(pint_nodes(PINT_NODES_RADAU, 2, NULL) == PINT_BAD_ARGUMENT);
}
