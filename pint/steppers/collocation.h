/* A collocation step U_m = u + dt sum_j Q_mj K_j, with K_j = M^-1 F(t + c_j dt, U_j), and the lower
 * triangular stand-in D for Q that a sweep solves with.
 *
 * Weiser, "Faster SDC convergence on non-equidistant grids by DIRK sweeps"; Caklovic, Lunet,
 * Goetschel and Ruprecht, "Improving efficiency of parallel across the method spectral deferred
 * corrections". */
#ifndef PINT_STEPPERS_COLLOCATION_H_
#define PINT_STEPPERS_COLLOCATION_H_
#include "../kernels/quadrature.h"

#define PINT_MAX_NODES 12

typedef enum pint_preconditioner {
    PINT_SWEEP_LU = 0, /* D = U^T for Q^T = L U: stiff modes vanish after as many sweeps as nodes */
    PINT_SWEEP_EULER,  /* implicit Euler from node to node */
    PINT_SWEEP_DIAGONAL /* the same for stiff modes as LU, and the nodes run in parallel */
} pint_preconditioner;

#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_COLLOCATION_C_)
#define PINT_STEPPERS_COLLOCATION_C_
#include "../kernels/lu.h"
#include "../kernels/quadrature.h"

typedef pint_real pint_node_matrix_[PINT_MAX_NODES + 1][PINT_MAX_NODES];

/* The points are the nodes, then the step's end if that is no node. */
typedef struct pint_rule_ {
    size_t nodes, points;
    size_t left; /* 1 if the first node is the step's start */
    int is_diagonal;
    pint_real c[PINT_MAX_NODES + 1];
    pint_node_matrix_ Q;
    pint_node_matrix_ D,
        E; /* for the implicit slopes, and for the explicit ones of a split sweep */
} pint_rule_;

PINT_COLD_ size_t pint_fewest_nodes_(pint_node_family family)
{
    return family == PINT_NODES_LOBATTO || family == PINT_NODES_UNIFORM ? 2 : 1;
}

PINT_COLD_ size_t pint_rule_points_(pint_node_family family, size_t nodes)
{
    return family == PINT_NODES_GAUSS ? nodes + 1 : nodes;
}

/* The theta method from node to node. The slope at a start that is no node never changes, and drops
 * out. */
PINT_COLD_ void pint_theta_between_nodes_(const pint_rule_ *rule, pint_real theta,
                                          pint_node_matrix_ D)
{
    for (size_t m = 0; m < rule->nodes; m++) {
        const pint_real gap = rule->c[m] - (m > 0 ? rule->c[m - 1] : 0);
        for (size_t j = 0; j < m; j++)
            D[m][j] = D[m - 1][j] + (j + 1 == m ? (1 - theta) * gap : 0);
        D[m][m] = theta * gap;
    }
}

/* Column elimination without pivoting leaves the lower factor U^T. */
PINT_COLD_ void pint_lu_preconditioner_(pint_rule_ *rule)
{
    memcpy(rule->D, rule->Q, rule->nodes * sizeof rule->Q[0]);
    for (size_t k = rule->left; k < rule->nodes; k++) {
        for (size_t j = k + 1; j < rule->nodes; j++) {
            const pint_real multiplier = rule->D[k][j] / rule->D[k][k];
            for (size_t m = k; m < rule->nodes; m++)
                rule->D[m][j] = m == k ? 0 : rule->D[m][j] - multiplier * rule->D[m][k];
        }
    }
}

/* With X = diag(x) Q - I on the inner nodes: traces[k] = trace X^(k+1), and slopes[k][i] its
 * derivative in x_i, (k + 1) (Q X^k)_ii. */
PINT_COLD_ pint_real pint_stiff_traces_(const pint_rule_ *rule, const pint_real *x,
                                        pint_real *traces, pint_lu *slopes)
{
    const size_t o = rule->left;
    const size_t n = rule->nodes - o;
    pint_real power[2][PINT_MAX_NODES][PINT_MAX_NODES];
    PINT_ZERO_(power);
    for (size_t i = 0; i < n; i++)
        power[0][i][i] = 1;
    for (size_t k = 0; k < n; k++) {
        traces[k] = 0;
        for (size_t i = 0; i < n; i++) {
            for (size_t j = 0; j < n; j++) {
                pint_real product = 0;
                for (size_t l = 0; l < n; l++)
                    product += rule->Q[o + i][o + l] * power[k % 2][l][j];
                power[1 - k % 2][i][j] = x[i] * product - power[k % 2][i][j];
                if (i == j)
                    pint_lu_add(slopes, k, i, pint_complex_((pint_real)(k + 1) * product, 0));
            }
            traces[k] += power[1 - k % 2][i][i];
        }
    }
    return pint_norm_(n, traces);
}

/* The rising diagonal that makes I - D^-1 Q nilpotent, by Newton's method from a power law. Where
 * that fails, as it does for many nodes, c_m scaled to the radius (n - 1) / (n + 1). */
PINT_COLD_ void pint_diagonal_preconditioner_(pint_rule_ *rule)
{
    const size_t o = rule->left;
    const size_t n = rule->nodes - o;
    const pint_band dense = {n, n, n, 0, 0};
    pint_real storage[PINT_MAX_NODES * (2 * PINT_MAX_NODES + 4)];
    pint_real x[PINT_MAX_NODES], step[PINT_MAX_NODES];
    pint_real defect = 1;
    pint_lu slopes;
    for (size_t i = 0; i < n; i++)
        x[i] = ((pint_real)rule->nodes + 1) /
               (PINT_REAL(1.9) * PINT_MATH(pow)(rule->c[o + i], PINT_REAL(0.82)));
    for (int iteration = 0;
         iteration < 40 &&
         defect > PINT_REAL(1e-4) * PINT_MATH(sqrt)(PINT_EPSILON) + 100 * PINT_EPSILON;
         iteration++) {
        pint_real damping = 1;
        pint_lu_begin(&slopes, &dense, storage);
        defect = pint_stiff_traces_(rule, x, step, &slopes);
        if (pint_lu_factor(&slopes) != PINT_OK)
            break;
        pint_lu_solve(&slopes, 1, 1, step, NULL);
        for (size_t i = 0; i < n; i++)
            damping = pint_min_(damping, x[i] / (5 * pint_abs_(step[i]) + PINT_EPSILON));
        pint_combine_(n, -damping, step, 1, x, x);
    }
    const int found = pint_is_finite_(defect) && defect < PINT_REAL(1e-4);
    for (size_t i = 0; i < n; i++)
        rule->D[o + i][o + i] = found ? 1 / x[i] : rule->c[o + i] * (1 + 1 / (pint_real)n) / 2;
    rule->is_diagonal = 1;
}

/* The nodes and Q. The end of a step is made from the new slopes. */
PINT_COLD_ void pint_make_rule_(pint_rule_ *rule, pint_node_family family, size_t nodes)
{
    PINT_ZERO_(*rule);
    rule->nodes = nodes;
    rule->points = pint_rule_points_(family, nodes);
    rule->left = pint_fewest_nodes_(family) - 1;
    rule->c[nodes] = 1;
    pint_nodes(family, nodes, rule->c);
    for (size_t m = 0; m < rule->points; m++)
        pint_integration_matrix(nodes, rule->c, 1, rule->c + m, rule->Q[m]);
    memcpy(rule->D[nodes], rule->Q[nodes], sizeof rule->Q[0]);
    memcpy(rule->E[nodes], rule->Q[nodes], sizeof rule->Q[0]);
}

/* A slope at the step's start is known, so it is taken in full. */
PINT_COLD_ void pint_precondition_rule_(pint_rule_ *rule, pint_preconditioner preconditioner)
{
    if (preconditioner == PINT_SWEEP_LU)
        pint_lu_preconditioner_(rule);
    else if (preconditioner == PINT_SWEEP_EULER)
        pint_theta_between_nodes_(rule, 1, rule->D);
    else
        pint_diagonal_preconditioner_(rule);
    if (!rule->is_diagonal)
        pint_theta_between_nodes_(rule, 0, rule->E);
    for (size_t m = 0; rule->left > 0 && m < rule->nodes; m++)
        rule->D[m][0] = rule->E[m][0] = rule->Q[m][0];
}

/* The rule of IDC, with the theta method between the nodes. The start is always a node, with no
 * weight in Q if the family has none there. */
PINT_COLD_ void pint_make_theta_rule_(pint_rule_ *rule, pint_node_family family, size_t nodes,
                                      pint_real theta)
{
    pint_make_rule_(rule, family, nodes);
    if (rule->left == 0) {
        for (size_t m = rule->points; m > 0; m--) {
            rule->c[m] = rule->c[m - 1];
            pint_copy_(nodes, rule->Q[m - 1], rule->Q[m] + 1);
            rule->Q[m][0] = 0;
        }
        pint_fill_(nodes, 0, rule->Q[0]);
        rule->c[0] = 0;
        rule->left = 1;
        rule->points++;
        memcpy(rule->D[rule->nodes + 1], rule->Q[rule->nodes + 1], sizeof rule->Q[0]);
        rule->nodes++;
    }
    pint_theta_between_nodes_(rule, theta, rule->D);
}

#endif
