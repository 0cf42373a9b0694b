/* Collocation nodes on [0, 1], and the values and integrals of their Lagrange polynomials L_j.
 *
 * Davis and Rabinowitz, "Methods of Numerical Integration", section 2.7.
 * Berrut and Trefethen, "Barycentric Lagrange interpolation", SIAM Review 46 (2004). */
#ifndef PINT_KERNELS_QUADRATURE_H_
#define PINT_KERNELS_QUADRATURE_H_
#include "../core/status.h"
PINT_BEGIN_

/* With the degree up to which the rule on `count` nodes is exact. */
typedef enum pint_node_family {
    PINT_NODES_DEFAULT = 0, /* the method's own; else Radau */
    PINT_NODES_RADAU,       /* 2 count - 2; the last node is 1 */
    PINT_NODES_GAUSS,       /* 2 count - 1 */
    PINT_NODES_LOBATTO,     /* 2 count - 3; both ends are nodes */
    PINT_NODES_UNIFORM      /* count - 1, or count if that is odd; both ends are nodes */
} pint_node_family;

/* The nodes, rising. PINT_BAD_ARGUMENT if they are too few to hold the family's ends, or too many
 * to tell apart in the working precision. */
#define pint_nodes PINT_LINK_(nodes)
PINT_API_ pint_status pint_nodes(pint_node_family family, size_t count, pint_real *nodes);

/* matrix[i * count + j] = L_j(points[i]), for any distinct nodes. */
#define pint_interpolation_matrix PINT_LINK_(interpolation_matrix)
PINT_API_ void pint_interpolation_matrix(size_t count, const pint_real *nodes, size_t rows,
                                         const pint_real *points, pint_real *matrix);

/* The same with the integral of L_j from 0 to points[i]. The point 1 gives the weights. */
#define pint_integration_matrix PINT_LINK_(integration_matrix)
PINT_API_ void pint_integration_matrix(size_t count, const pint_real *nodes, size_t rows,
                                       const pint_real *points, pint_real *matrix);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_QUADRATURE_C_)
#define PINT_KERNELS_QUADRATURE_C_
#include "../core/status.h"
#include "vector.h"

/* On [-1, 1], the n nodes of a rule that holds 0, 1 or 2 ends are the roots of P_n, P_n - P_(n-1)
 * or P_n - P_(n-2), with the Legendre polynomials P. This is that polynomial and its slope. */
PINT_COLD_ pint_real pint_node_polynomial_(size_t n, size_t ends, pint_real x, pint_real *slope)
{
    pint_real before = 0, p = 1, dp = 0;
    pint_real lower = 0, lower_slope = 0;
    for (size_t k = 0; k < n; k++) {
        const pint_real degree = (pint_real)k;
        const pint_real next = x * p + degree / (degree + 1) * (x * p - before);
        if (k + ends == n) {
            lower = p;
            lower_slope = dp;
        }
        dp = (degree + 1) * p + x * dp;
        before = p;
        p = next;
    }
    *slope = dp - lower_slope;
    return p - lower;
}

/* Its root number k inside (-1, 1), by Newton's method from the asymptotic place of that zero of a
 * Jacobi polynomial. The slope is the one at the root. */
PINT_COLD_ pint_real pint_inner_root_(size_t n, size_t ends, size_t k, pint_real *slope)
{
    const pint_real place = (pint_real)k + (ends == 2 ? PINT_REAL(1.25) : PINT_REAL(0.75));
    pint_real x = -PINT_MATH(cos)(2 * PINT_PI * place / (pint_real)(2 * n + 1 - ends));
    for (int turn = 0; turn < 10; turn++) {
        const pint_real value = pint_node_polynomial_(n, ends, x, slope);
        const pint_real next = x - value / *slope;
        if (next == x)
            break;
        x = next;
    }
    return x;
}

PINT_COLD_ pint_real pint_node_(pint_node_family family, size_t ends, size_t count, size_t j)
{
    pint_real slope = 0;
    if (ends > 0 && j == count - 1)
        return 1;
    if (ends == 2 && j == 0)
        return 0;
    if (ends != 1 && 2 * j + 1 == count)
        return PINT_REAL(0.5);
    if (family == PINT_NODES_UNIFORM)
        return (pint_real)j / (pint_real)(count - 1);
    return (1 + pint_inner_root_(count, ends, j - ends / 2, &slope)) / 2;
}

PINT_API_ pint_status pint_nodes(pint_node_family family, size_t count, pint_real *nodes)
{
    const size_t ends = family == PINT_NODES_GAUSS ? 0 : family <= PINT_NODES_RADAU ? 1 : 2;
    if ((size_t)family > (size_t)PINT_NODES_UNIFORM || nodes == NULL || count == 0 || count < ends)
        return PINT_BAD_ARGUMENT;
    for (size_t j = 0; j < count; j++) {
        nodes[j] = pint_node_(family, ends, count, j);
        if (!pint_is_finite_(nodes[j]) || (j > 0 && nodes[j] <= nodes[j - 1]))
            return PINT_BAD_ARGUMENT;
    }
    return PINT_OK;
}

/* L_j(x) = l_j(x) / l_j(x_j), where l_j(x) is the product of scale (x - x_k) over k != j. */
typedef struct pint_lagrange_ {
    size_t count;
    const pint_real *nodes;
    pint_real scale; /* 4 / span, which keeps l_j near 1 for any count */
} pint_lagrange_;

PINT_COLD_ pint_lagrange_ pint_lagrange_of_(size_t count, const pint_real *nodes)
{
    pint_lagrange_ basis = {count, nodes, 1};
    pint_real low = nodes[0], high = nodes[0];
    for (size_t j = 1; j < count; j++) {
        low = pint_min_(low, nodes[j]);
        high = pint_max_(high, nodes[j]);
    }
    if (high > low)
        basis.scale = 4 / (high - low);
    return basis;
}

/* l_j(x). The exponent is kept apart, since a partial product can leave the range. */
PINT_COLD_ pint_real pint_lagrange_product_(const pint_lagrange_ *basis, size_t j, pint_real x)
{
    pint_real product = 1;
    int exponent = 0;
    for (size_t k = 0; k < basis->count; k++) {
        int more = 0;
        if (k != j)
            product = PINT_MATH(frexp)(product * (basis->scale * (x - basis->nodes[k])), &more);
        exponent += more;
    }
    return PINT_MATH(ldexp)(product, exponent);
}

/* row[j] += weight l_j(x). All follow from that of the nearest node, so no divisor is zero. */
PINT_COLD_ void pint_lagrange_add_(const pint_lagrange_ *basis, pint_real x, pint_real weight,
                                   pint_real *row)
{
    const pint_real *nodes = basis->nodes;
    size_t nearest = 0;
    for (size_t j = 1; j < basis->count; j++)
        nearest = pint_abs_(x - nodes[j]) < pint_abs_(x - nodes[nearest]) ? j : nearest;
    const pint_real term = weight * pint_lagrange_product_(basis, nearest, x);
    for (size_t j = 0; j < basis->count; j++)
        row[j] += j == nearest ? term : term * ((x - nodes[nearest]) / (x - nodes[j]));
}

/* Divides column j by l_j(x_j). */
PINT_COLD_ void pint_lagrange_normalise_(const pint_lagrange_ *basis, size_t rows,
                                         pint_real *matrix)
{
    for (size_t j = 0; j < basis->count; j++) {
        const pint_real divisor = pint_lagrange_product_(basis, j, basis->nodes[j]);
        for (size_t i = 0; i < rows; i++)
            matrix[i * basis->count + j] /= divisor;
    }
}

PINT_API_ void pint_interpolation_matrix(size_t count, const pint_real *nodes, size_t rows,
                                         const pint_real *points, pint_real *matrix)
{
    if (count == 0)
        return;
    const pint_lagrange_ basis = pint_lagrange_of_(count, nodes);
    pint_fill_(rows * count, 0, matrix);
    for (size_t i = 0; i < rows; i++)
        pint_lagrange_add_(&basis, points[i], 1, matrix + i * count);
    pint_lagrange_normalise_(&basis, rows, matrix);
}

/* By a Gauss rule that is exact for L_j, with the weights 1 / ((1 - x^2) P'(x)^2). */
PINT_API_ void pint_integration_matrix(size_t count, const pint_real *nodes, size_t rows,
                                       const pint_real *points, pint_real *matrix)
{
    if (count == 0)
        return;
    const pint_lagrange_ basis = pint_lagrange_of_(count, nodes);
    const size_t samples = pint_ceil_div_(count, 2);
    pint_fill_(rows * count, 0, matrix);
    for (size_t k = 0; k < samples; k++) {
        pint_real slope = 0;
        const pint_real x = pint_inner_root_(samples, 0, k, &slope);
        const pint_real weight = 1 / ((1 - x) * (1 + x) * slope * slope);
        for (size_t i = 0; i < rows; i++)
            pint_lagrange_add_(&basis, points[i] * (1 + x) / 2, points[i] * weight,
                               matrix + i * count);
    }
    pint_lagrange_normalise_(&basis, rows, matrix);
}

#endif
