/* Leapfrog for second-order problems: M (u_(n+1) - 2 u_n + u_(n-1)) = dt^2 F_n, started by
 * u_1 = u_0 + dt v_0 + dt^2 M^-1 F_0 / 2. It is stepped in its one-step form, with the central
 * difference as velocity. Order 2, explicit, and stable while dt^2 |M^-1 A| < 4. */
#ifndef PINT_STEPPERS_LEAPFROG_H_
#define PINT_STEPPERS_LEAPFROG_H_
#include "../problem/problem.h"
PINT_BEGIN_

#define pint_leapfrog PINT_LINK_(leapfrog)
PINT_API_ pint_scheme pint_leapfrog(void);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_LEAPFROG_C_)
#define PINT_STEPPERS_LEAPFROG_C_
#include "stepper.h"

PINT_COLD_ pint_status pint_second_order_check_(const pint_scheme *scheme,
                                                const pint_problem *problem, pint_fault_ *fault)
{
    PINT_REQUIRE_(fault, problem->order == 2, "the scheme %s is for problems of order 2",
                  scheme->name);
    return PINT_OK;
}

PINT_COLD_ pint_traits_ pint_leapfrog_traits_(const pint_scheme *scheme,
                                              const pint_problem *problem)
{
    pint_traits_ traits = pint_plain_traits_();
    (void)scheme;
    (void)problem;
    traits.needs.slopes = 1;
    return traits;
}

/* The data is the acceleration, which one step leaves for the next. */
PINT_COLD_ void pint_leapfrog_carve_(pint_stepper_ *stepper, pint_arena_ *arena)
{
    stepper->data = pint_carve_reals_(arena, stepper->system.velocity, 1);
}

PINT_PRIVATE_ pint_status pint_accelerate_(pint_system_ *system, const pint_real *u, pint_real *a)
{
    PINT_TRY_(pint_force_(&system->terms, PINT_ALL_PARTS_, u, a));
    return pint_unweigh_(system, a);
}

PINT_PRIVATE_ pint_status pint_leapfrog_step_(pint_stepper_ *stepper, pint_real *u)
{
    pint_system_ *system = &stepper->system;
    const size_t n = system->velocity;
    const pint_real dt = system->context->dt;
    pint_real *a = (pint_real *)stepper->data;
    pint_real *v = u + n;
    if (!stepper->resumed)
        PINT_TRY_(pint_accelerate_(system, u, a));
    pint_combine_(n, dt / 2, a, 1, v, v);
    pint_combine_(n, dt, v, 1, u, u);
    pint_stage_time_(stepper, 1);
    PINT_TRY_(pint_accelerate_(system, u, a));
    pint_combine_(n, dt / 2, a, 1, v, v);
    return PINT_OK;
}

PINT_PRIVATE_ int pint_is_leapfrog_(const pint_scheme *scheme)
{
    return scheme->kind_ != NULL && scheme->kind_->step == pint_leapfrog_step_;
}

PINT_API_ pint_scheme pint_leapfrog(void)
{
    static const pint_scheme_kind_ kind = {pint_second_order_check_, pint_leapfrog_traits_, NULL,
                                           pint_leapfrog_carve_,     pint_leapfrog_step_,   NULL};
    return pint_make_scheme_("leapfrog", &kind, 0);
}

#endif
