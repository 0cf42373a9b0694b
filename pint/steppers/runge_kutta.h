/* Diagonally implicit Runge-Kutta schemes. With Z_i = dt F(t + c_i dt, Y_i):
 *
 *     Y_i = u + sum_j a_ij Z_j,   u+ = u + sum_j b_j Z_j.
 *
 * Hairer and Wanner, "Solving Ordinary Differential Equations II", section IV.6. */
#ifndef PINT_STEPPERS_RUNGE_KUTTA_H_
#define PINT_STEPPERS_RUNGE_KUTTA_H_
#include "../problem/problem.h"
PINT_BEGIN_

/* Two stages, order 2, L-stable. */
#define pint_sdirk22 PINT_LINK_(sdirk22)
PINT_API pint_scheme pint_sdirk22(void);

/* Two stages, order 3, A-stable; stiff modes decay only by 0.732 a step. */
#define pint_sdirk23 PINT_LINK_(sdirk23)
PINT_API pint_scheme pint_sdirk23(void);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_RUNGE_KUTTA_C_)
#define PINT_STEPPERS_RUNGE_KUTTA_C_
#include "stepper.h"

typedef struct pint_butcher_ {
    size_t stages;
    pint_real a[2][2], b[2], c[2];
} pint_butcher_;

typedef struct pint_dirk_kind_ {
    pint_scheme_kind_ kind;
    pint_butcher_ (*tableau)(pint_real parameter);
} pint_dirk_kind_;

typedef struct pint_dirk_ {
    pint_butcher_ tableau;
    int ends_on_last_stage;
    pint_real *base, *slopes; /* the known part of Y_i, and the Z_i */
} pint_dirk_;

PINT_PRIVATE_ pint_butcher_ pint_tableau_of_(const pint_scheme *scheme)
{
    return ((const pint_dirk_kind_ *)(const void *)scheme->kind_)->tableau(scheme->parameter_);
}

PINT_PRIVATE_ pint_traits_ pint_dirk_traits_(const pint_scheme *scheme, const pint_problem *problem)
{
    const pint_butcher_ tableau = pint_tableau_of_(scheme);
    pint_traits_ traits = {{0, 0}, tableau.stages, 0};
    (void)problem;
    for (size_t i = 0; i < tableau.stages; i++) {
        size_t same = 0;
        while (tableau.a[same][same] != tableau.a[i][i])
            same++;
        if (tableau.a[i][i] == 0)
            traits.needs.products = 1;
        else if (same == i)
            traits.needs.shifts++;
        traits.curvature += tableau.b[i] * tableau.c[i];
    }
    return traits;
}

PINT_PRIVATE_ pint_complex pint_dirk_stability_(const pint_scheme *scheme, pint_complex z)
{
    const pint_butcher_ tableau = pint_tableau_of_(scheme);
    pint_complex slopes[2];
    pint_complex result = pint_complex_(1, 0);
    for (size_t i = 0; i < tableau.stages; i++) {
        const pint_real diagonal = tableau.a[i][i];
        pint_complex base = pint_complex_(1, 0);
        for (size_t j = 0; j < i; j++)
            base = pint_cadd_(base, pint_cscale_(tableau.a[i][j], slopes[j]));
        slopes[i] =
            pint_cdiv_(pint_cmul_(z, base), pint_complex_(1 - diagonal * z.re, -diagonal * z.im));
        result = pint_cadd_(result, pint_cscale_(tableau.b[i], slopes[i]));
    }
    return result;
}

PINT_PRIVATE_ void pint_dirk_carve_(pint_stepper_ *stepper, pint_arena_ *arena)
{
    pint_dirk_ dirk;
    dirk.tableau = pint_tableau_of_(&stepper->scheme);
    const size_t last = dirk.tableau.stages - 1;
    dirk.ends_on_last_stage = dirk.tableau.a[last][last] != 0;
    for (size_t j = 0; j <= last; j++)
        dirk.ends_on_last_stage &= dirk.tableau.a[last][j] == dirk.tableau.b[j];
    dirk.base = pint_carve_reals_(arena, last > 0 ? 1 : 0, stepper->system.length);
    dirk.slopes =
        pint_carve_reals_(arena, dirk.ends_on_last_stage ? last : last + 1, stepper->system.length);
    stepper->data = PINT_CARVE_(arena, pint_dirk_, 1);
    if (stepper->data != NULL)
        *(pint_dirk_ *)stepper->data = dirk;
}

/* u + sum_(j < count) weights[j] Z_j, formed in `sum` unless it is u itself. */
PINT_PRIVATE_ const pint_real *pint_add_slopes_(size_t n, size_t count, const pint_real *weights,
                                                const pint_real *slopes, const pint_real *u,
                                                pint_real *sum)
{
    for (size_t j = 0; j < count; j++) {
        if (weights[j] != 0) {
            pint_combine_(n, weights[j], slopes + j * n, 1, u, sum);
            u = sum;
        }
    }
    return u;
}

/* An implicit stage's slope is (Y_i - base) / a_ii, which a stiff F cannot spoil. */
PINT_PRIVATE_ pint_status pint_dirk_step_(pint_stepper_ *stepper, pint_real *u)
{
    const pint_dirk_ *dirk = (const pint_dirk_ *)stepper->data;
    const pint_butcher_ *tableau = &dirk->tableau;
    const size_t n = stepper->system.length;
    const pint_real dt = stepper->system.context.dt;
    for (size_t i = 0; i < tableau->stages; i++) {
        const pint_real diagonal = tableau->a[i][i];
        const pint_real *base = pint_add_slopes_(n, i, tableau->a[i], dirk->slopes, u, dirk->base);
        pint_real *slope = dirk->slopes + i * n;
        pint_stage_time_(stepper, tableau->c[i]);
        if (i + 1 == tableau->stages && dirk->ends_on_last_stage)
            return pint_implicit_stage_(&stepper->newton, diagonal * dt, base, u, u);
        if (diagonal == 0) {
            PINT_TRY_(pint_evaluate_(&stepper->system, base, slope));
            pint_scale_(n, dt, slope, slope);
        } else {
            PINT_TRY_(pint_implicit_stage_(&stepper->newton, diagonal * dt, base, u, slope));
            pint_combine_(n, 1, slope, -1, base, slope);
            pint_scale_(n, 1 / diagonal, slope, slope);
        }
    }
    pint_add_slopes_(n, tableau->stages, tableau->b, dirk->slopes, u, u);
    return PINT_OK;
}

PINT_PRIVATE_ pint_butcher_ pint_l_stable_tableau_(pint_real gamma)
{
    const pint_butcher_ tableau = {
        2, {{gamma, 0}, {1 - gamma, gamma}}, {1 - gamma, gamma}, {gamma, 1}};
    return tableau;
}

/* The L-stable two-stage scheme with R(z) = 1 + z + curvature z^2 + ..., for curvature <= 1. */
PINT_PRIVATE_ pint_scheme pint_sdirk_with_curvature_(pint_real curvature)
{
    static const pint_dirk_kind_ kind = {
        {NULL, pint_dirk_traits_, pint_dirk_stability_, pint_dirk_carve_, pint_dirk_step_},
        pint_l_stable_tableau_};
    return pint_make_scheme_("sdirk22", &kind.kind, 1 - PINT_MATH(sqrt)(1 - curvature));
}

PINT_API pint_scheme pint_sdirk22(void)
{
    return pint_sdirk_with_curvature_(PINT_REAL(0.5));
}

PINT_PRIVATE_ pint_butcher_ pint_sdirk23_tableau_(pint_real gamma)
{
    const pint_real half = PINT_REAL(0.5);
    const pint_butcher_ tableau = {
        2, {{gamma, 0}, {1 - 2 * gamma, gamma}}, {half, half}, {gamma, 1 - gamma}};
    return tableau;
}

PINT_API pint_scheme pint_sdirk23(void)
{
    static const pint_dirk_kind_ kind = {
        {NULL, pint_dirk_traits_, pint_dirk_stability_, pint_dirk_carve_, pint_dirk_step_},
        pint_sdirk23_tableau_};
    return pint_make_scheme_("sdirk23", &kind.kind, (3 + PINT_MATH(sqrt)(3)) / 6);
}

#endif
