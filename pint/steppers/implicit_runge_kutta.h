/* Fully implicit Runge-Kutta schemes, and the scheme of any tableau. On a linear problem a step
 * costs one complex solve for each two stages, and a real one if their number is odd.
 *
 * Hairer and Wanner, "Solving Ordinary Differential Equations II", section IV.5. */
#ifndef PINT_STEPPERS_IMPLICIT_RUNGE_KUTTA_H_
#define PINT_STEPPERS_IMPLICIT_RUNGE_KUTTA_H_
#include "../problem/problem.h"
#include "tableau.h"
PINT_BEGIN_

/* Each has up to PINT_MAX_COUPLED_STAGES stages. Radau IIA: order 2 stages - 1, L-stable. */
#define pint_radau PINT_LINK_(radau)
PINT_API_ pint_scheme pint_radau(size_t stages);

/* Gauss: order 2 stages, A-stable and without damping. */
#define pint_gauss PINT_LINK_(gauss)
PINT_API_ pint_scheme pint_gauss(size_t stages);

/* Lobatto IIIC: at least two stages, order 2 stages - 2, L-stable. */
#define pint_lobatto PINT_LINK_(lobatto)
PINT_API_ pint_scheme pint_lobatto(size_t stages);

/* Explicit, diagonally implicit, implicit-explicit or fully implicit, as the tableau is. It must
 * outlive the run. */
#define pint_runge_kutta PINT_LINK_(runge_kutta)
PINT_API_ pint_scheme pint_runge_kutta(const pint_tableau *tableau);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_IMPLICIT_RUNGE_KUTTA_C_)
#define PINT_STEPPERS_IMPLICIT_RUNGE_KUTTA_C_
#include "../kernels/quadrature.h"
#include "coupled_stages.h"

PINT_COLD_ pint_node_family pint_family_of_(const pint_scheme *scheme)
{
    return (pint_node_family)(int)scheme->parameter_;
}

PINT_COLD_ int pint_family_has_(const pint_scheme *scheme)
{
    return scheme->count_ >= (pint_family_of_(scheme) == PINT_NODES_LOBATTO ? 2U : 1U) &&
           scheme->count_ <= PINT_MAX_COUPLED_STAGES;
}

/* Lobatto IIIC has a_i1 = b_1, and is exact to degree s - 2: for the basis L_j on the other nodes,
 * a_ij = the integral of L_j up to c_i, minus b_1 L_j(0). */
PINT_COLD_ void pint_lobatto_rows_(size_t s, const pint_real *b, const pint_real *c, pint_real *a)
{
    pint_real at_zero[PINT_MAX_COUPLED_STAGES];
    pint_interpolation_matrix(s - 1, c + 1, 1, c, at_zero);
    for (size_t i = 0; i < s; i++) {
        pint_real *row = a + i * s;
        row[0] = b[0];
        pint_integration_matrix(s - 1, c + 1, 1, c + i, row + 1);
        pint_combine_(s - 1, -b[0], at_zero, 1, row + 1, row + 1);
    }
}

/* Collocation: a_ij is the integral of L_j up to c_i. */
PINT_COLD_ pint_tableau pint_family_tableau_(const pint_scheme *scheme, pint_real *buffer)
{
    const size_t s = pint_family_has_(scheme) ? scheme->count_ : 0;
    const pint_real one = 1;
    pint_real *b = buffer + s * s;
    pint_real *c = b + s;
    if (s == 0 || pint_nodes(pint_family_of_(scheme), s, c) != PINT_OK)
        return pint_packed_tableau_(0, buffer);
    pint_integration_matrix(s, c, 1, &one, b);
    if (pint_family_of_(scheme) == PINT_NODES_LOBATTO)
        pint_lobatto_rows_(s, b, c, buffer);
    else
        pint_integration_matrix(s, c, s, c, buffer);
    if (c[s - 1] == 1)
        pint_copy_(s, b, b - s);
    return pint_packed_tableau_(s, buffer);
}

PINT_COLD_ pint_status pint_family_check_(const pint_scheme *scheme, const pint_problem *problem,
                                          pint_fault_ *fault)
{
    PINT_REQUIRE_(fault, pint_family_has_(scheme), "%s cannot have %zu stages; the most is %d",
                  scheme->name, scheme->count_, PINT_MAX_COUPLED_STAGES);
    /* Few stages are well conditioned in any precision. */
    return scheme->count_ <= 3 ? PINT_OK : pint_coupled_check_(scheme, problem, fault);
}

PINT_COLD_ pint_scheme pint_family_scheme_(const char *name, pint_node_family family, size_t stages)
{
    static const pint_scheme_kind_ kind =
        PINT_COUPLED_KIND_(pint_family_check_, pint_family_tableau_);
    pint_scheme scheme = pint_make_scheme_(name, &kind, (pint_real)(int)family);
    scheme.count_ = stages;
    return scheme;
}

PINT_API_ pint_scheme pint_radau(size_t stages)
{
    return pint_family_scheme_("Radau IIA", PINT_NODES_RADAU, stages);
}

PINT_API_ pint_scheme pint_gauss(size_t stages)
{
    return pint_family_scheme_("Gauss", PINT_NODES_GAUSS, stages);
}

PINT_API_ pint_scheme pint_lobatto(size_t stages)
{
    return pint_family_scheme_("Lobatto IIIC", PINT_NODES_LOBATTO, stages);
}

PINT_COLD_ pint_tableau pint_users_tableau_(const pint_scheme *scheme, pint_real *buffer)
{
    const pint_tableau *tableau = (const pint_tableau *)scheme->description_;
    return tableau != NULL ? *tableau : pint_packed_tableau_(0, buffer);
}

PINT_API_ pint_scheme pint_runge_kutta(const pint_tableau *tableau)
{
    static const pint_scheme_kind_ in_turn = PINT_DIRK_KIND_(pint_users_tableau_);
    static const pint_scheme_kind_ coupled =
        PINT_COUPLED_KIND_(pint_coupled_check_, pint_users_tableau_);
    const int is_coupled = tableau != NULL && tableau->a != NULL &&
                           tableau->stages <= PINT_MAX_STAGES &&
                           !pint_is_lower_(tableau->stages, tableau->a, 1);
    pint_scheme scheme = pint_make_scheme_("Runge-Kutta", is_coupled ? &coupled : &in_turn, 0);
    scheme.description_ = tableau;
    return scheme;
}

#endif
