/* The theta method: u+ = u + dt (theta F(t + dt, u+) + (1 - theta) F(t, u)). */
#ifndef PINT_STEPPERS_THETA_H_
#define PINT_STEPPERS_THETA_H_
#include "../problem/problem.h"
PINT_BEGIN_

/* For 0 <= theta <= 1. A-stable from 1/2 on, where it has order 2; order 1 elsewhere. */
#define pint_theta PINT_LINK_(theta)
PINT_API_ pint_scheme pint_theta(pint_real theta);

/* theta = 1 */
#define pint_backward_euler PINT_LINK_(backward_euler)
PINT_API_ pint_scheme pint_backward_euler(void);

/* theta = 0 */
#define pint_forward_euler PINT_LINK_(forward_euler)
PINT_API_ pint_scheme pint_forward_euler(void);

/* theta = 1/2 */
#define pint_trapezoidal PINT_LINK_(trapezoidal)
PINT_API_ pint_scheme pint_trapezoidal(void);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_THETA_C_)
#define PINT_STEPPERS_THETA_C_
#include "dirk.h"

PINT_COLD_ pint_status pint_theta_check_(const pint_scheme *scheme, const pint_problem *problem,
                                         pint_fault_ *fault)
{
    const pint_real theta = scheme->parameter_;
    (void)problem;
    PINT_REQUIRE_(fault, pint_is_finite_(theta) && theta >= 0 && theta <= 1,
                  "theta is %s; it must be from 0 to 1", pint_show_(fault, theta));
    return PINT_OK;
}

PINT_COLD_ pint_tableau pint_theta_tableau_(const pint_scheme *scheme, pint_real *buffer)
{
    const pint_real theta = scheme->parameter_;
    const pint_real one[] = {theta, /* b */ 1, /* c */ theta};
    const pint_real two[] = {0, 0, 1 - theta, theta, /* b */ 1 - theta, theta, /* c */ 0, 1};
    if (theta == 0 || theta == 1)
        return pint_packed_tableau_(1, (pint_real *)memcpy(buffer, one, sizeof one));
    return pint_packed_tableau_(2, (pint_real *)memcpy(buffer, two, sizeof two));
}

/* A linear step needs no product with A: see pint_theta_step_. */
PINT_PRIVATE_ int pint_theta_is_one_solve_(const pint_scheme *scheme, const pint_problem *problem)
{
    return problem->rhs == NULL && scheme->parameter_ >= PINT_REAL(0.5) && scheme->parameter_ < 1;
}

PINT_COLD_ pint_traits_ pint_theta_traits_(const pint_scheme *scheme, const pint_problem *problem)
{
    pint_traits_ traits = pint_dirk_traits_(scheme, problem);
    traits.cost = 1;
    if (pint_theta_is_one_solve_(scheme, problem)) {
        traits.needs.slopes = 0;
        traits.needs.samples = 2;
    }
    return traits;
}

/* y = theta u+ + (1 - theta) u solves (M - theta dt A) y = M u + theta dt (the weighted source). */
PINT_PRIVATE_ pint_status pint_theta_step_(pint_stepper_ *stepper, pint_real *u)
{
    pint_system_ *system = &stepper->system;
    if (!pint_theta_is_one_solve_(&stepper->scheme, system->context->problem))
        return pint_dirk_step_(stepper, u);
    const pint_real theta = stepper->scheme.parameter_;
    const pint_real h = theta * system->context->dt;
    pint_real *y = ((const pint_dirk_ *)stepper->data)->base;
    const pint_real *r = u;
    const pint_real ends[] = {0, 1};
    const pint_real weights[] = {(1 - theta) * h, theta * h};
    PINT_TRY_(pint_weigh_(system, &r, y));
    PINT_TRY_(pint_sample_stages_(stepper, 2, ends));
    pint_add_sources_(system, 2, weights, &r, y);
    PINT_TRY_(pint_system_solve_(system, h, r, y));
    pint_combine_(system->length, 1 / theta, y, 1 - 1 / theta, u, u);
    return PINT_OK;
}

PINT_API_ pint_scheme pint_theta(pint_real theta)
{
    static const pint_scheme_kind_ kind = {pint_theta_check_,    pint_theta_traits_,
                                           pint_dirk_stability_, pint_dirk_carve_,
                                           pint_theta_step_,     pint_theta_tableau_};
    const char *name = theta == 1                ? "backward Euler"
                       : theta == 0              ? "forward Euler"
                       : theta == PINT_REAL(0.5) ? "trapezoidal"
                                                 : "theta";
    return pint_make_scheme_(name, &kind, theta);
}

PINT_PRIVATE_ int pint_is_theta_(const pint_scheme *scheme)
{
    return scheme->kind_ != NULL && scheme->kind_->step == pint_theta_step_;
}

PINT_API_ pint_scheme pint_backward_euler(void)
{
    return pint_theta(1);
}

PINT_API_ pint_scheme pint_forward_euler(void)
{
    return pint_theta(0);
}

PINT_API_ pint_scheme pint_trapezoidal(void)
{
    return pint_theta(PINT_REAL(0.5));
}

/* 0 for leapfrog. */
PINT_PRIVATE_ pint_real pint_implicitness_(const pint_problem *problem)
{
    return problem->scheme.kind_ == NULL ? 1 : problem->scheme.parameter_;
}

/* For a method that works on the equation, and is to have the limit of serial stepping. */
PINT_COLD_ pint_status pint_scheme_of_equation_(const pint_problem *problem, pint_scheme *scheme,
                                                pint_fault_ *fault)
{
    *scheme = problem->scheme.kind_ != NULL ? problem->scheme : pint_backward_euler();
    PINT_REQUIRE_(
        fault,
        problem->step == NULL || problem->scheme.kind_ != NULL || !pint_has_equation_(problem),
        "this method cannot follow problem.step; set problem.scheme to solve the equation");
    return PINT_OK;
}

#endif
