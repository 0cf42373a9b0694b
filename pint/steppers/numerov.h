/* The Numerov family, for linear second-order problems. With Z = dt^2 A, the second difference d2,
 * and r(Z) = I - Z / 12 + 10 gamma Z^2 / 12:
 *
 *     r(Z) d2 u_n = Z u_n + (dt^2 / 12) (g_(n+1) + 10 g_n + g_(n-1) - 10 gamma Z d2 g_n),
 *     r(Z) (u_1 - u_0) = Z u_0 / 2 + dt (I + Z / 12) v_0 + dt^2 (g_0 / 6 + g_(1/2) / 3).
 *
 * With a mass matrix, read M^-1 A and M^-1 g. The order is 4. From gamma = 1/120 on it is stable
 * for every step; gamma = 0 is Numerov's own scheme. The velocity is a difference formula of order
 * 4, and means something only in modes that the step resolves. */
#ifndef PINT_STEPPERS_NUMEROV_H_
#define PINT_STEPPERS_NUMEROV_H_
#include "../problem/problem.h"
PINT_BEGIN_

#define pint_numerov PINT_LINK_(numerov)
PINT_API_ pint_scheme pint_numerov(pint_real gamma);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_NUMEROV_C_)
#define PINT_STEPPERS_NUMEROV_C_
#include "leapfrog.h"

/* The history is u_n - u_(n-1) - dt v_n, so that a correction to v moves the step too. The data is
 * five arrays: the new difference and velocity, the same for lanes that start, and one more. */
#define PINT_NUMEROV_ARRAYS_ 5

/* r(Z) = (I - p Z) (I - q Z). Where p and q are nearly equal, they are taken to be. */
PINT_PRIVATE_ pint_complex pint_numerov_root_(pint_real gamma)
{
    const pint_real discriminant = 1 - 480 * gamma;
    const pint_real root = PINT_MATH(sqrt)(pint_abs_(discriminant)) / 24;
    const pint_real mean = (pint_real)1 / 24;
    if (pint_abs_(discriminant) < 16 * PINT_EPSILON)
        return pint_complex_(mean, 0);
    return discriminant > 0 ? pint_complex_(mean + root, 0) : pint_complex_(mean, root);
}

PINT_COLD_ pint_status pint_numerov_check_(const pint_scheme *scheme, const pint_problem *problem,
                                           pint_fault_ *fault)
{
    PINT_TRY_(pint_second_order_check_(scheme, problem, fault));
    PINT_REQUIRE_(fault, problem->rhs == NULL,
                  "the scheme numerov is for linear problems; with an rhs, use leapfrog or gauss");
    PINT_REQUIRE_(fault, pint_is_finite_(scheme->parameter_) && scheme->parameter_ >= 0,
                  "numerov's gamma is %s; it must not be negative",
                  pint_show_(fault, scheme->parameter_));
    return PINT_OK;
}

PINT_COLD_ pint_traits_ pint_numerov_traits_(const pint_scheme *scheme, const pint_problem *problem)
{
    pint_traits_ traits = pint_plain_traits_();
    traits.cost = 2;
    traits.history = problem->size;
    traits.needs.slopes = 1;
    traits.needs.samples = 4;
    if (pint_numerov_root_(scheme->parameter_).im != 0)
        traits.needs.complex_shifts = 1;
    else
        traits.needs.shifts = 2;
    return traits;
}

PINT_COLD_ void pint_numerov_carve_(pint_stepper_ *stepper, pint_arena_ *arena)
{
    stepper->data = pint_carve_reals_(arena, PINT_NUMEROV_ARRAYS_, stepper->system.velocity);
}

/* x = r(Z)^-1 M^-1 x. For conjugate roots that is Im(p (M - p dt^2 A)^-1 x) / Im p. */
PINT_PRIVATE_ pint_status pint_numerov_solve_(pint_stepper_ *stepper, pint_real *x)
{
    pint_system_ *system = &stepper->system;
    pint_real *spare = system->spare;
    const size_t n = system->velocity;
    const pint_real square = system->context->dt * system->context->dt;
    const pint_complex p = pint_numerov_root_(stepper->scheme.parameter_);
    const pint_complex one = pint_complex_(1, 0);
    const pint_complex b = pint_cscale_(square, p);
    const pint_shifts_ shift = {&one, &b, 1};
    if (p.im != 0) {
        pint_fill_(n, 0, spare);
        PINT_TRY_(pint_solve_shifted_(&system->solver, shift, x, x, spare));
        pint_combine_(n, p.re / p.im, spare, 1, x, x);
        return PINT_OK;
    }
    PINT_TRY_(pint_solve_real_(&system->solver, 1, b.re, x, x));
    if (stepper->scheme.parameter_ == 0)
        return PINT_OK;
    PINT_TRY_(pint_add_mass_(&system->terms, 1, x, NULL, spare));
    return pint_solve_real_(&system->solver, 1, square / 12 - b.re, spare, x);
}

/* y = dt^2 (A x + the samples at n - 1, n, n + 1 and n + 1/2, with these weights in 24ths). */
PINT_PRIVATE_ pint_status pint_numerov_force_(pint_system_ *system, const pint_real *x,
                                              const signed char *parts, pint_real *y)
{
    const pint_real square = system->context->dt * system->context->dt;
    pint_real weights[4];
    for (size_t j = 0; j < 4; j++)
        weights[j] = square * (pint_real)parts[j] / 24;
    PINT_TRY_(pint_add_linear_(&system->terms, square, x, NULL, y));
    pint_add_samples_(&system->terms.sampler, parts[3] != 0 ? 4 : 3, weights, y, y);
    return PINT_OK;
}

/* d = u_1 - u_0, and w = dt v_1 = 2 d - dt v_0 + dt^2 (u_1'' - u_0'') / 6. */
PINT_PRIVATE_ pint_status pint_numerov_start_(pint_stepper_ *stepper, const pint_real *u,
                                              pint_real *d, pint_real *w, pint_real *x)
{
    static const signed char of_step[] = {0, 4, 0, 8};
    static const signed char of_velocity[] = {0, -4, 4, 0};
    pint_system_ *system = &stepper->system;
    const size_t n = system->velocity;
    const pint_real dt = system->context->dt;
    pint_combine_(n, PINT_REAL(0.5), u, dt / 12, u + n, x);
    PINT_TRY_(pint_numerov_force_(system, x, of_step, d));
    PINT_TRY_(pint_add_mass_(&system->terms, dt, u + n, d, d));
    PINT_TRY_(pint_numerov_solve_(stepper, d));
    pint_scale_(n, (pint_real)1 / 6, d, x);
    PINT_TRY_(pint_numerov_force_(system, x, of_velocity, w));
    PINT_TRY_(pint_unweigh_(system, w));
    pint_combine_(n, 2, d, 1, w, w);
    pint_combine_(n, -dt, u + n, 1, w, w);
    return PINT_OK;
}

/* w = dt v_(n+1) = d + dt^2 (7 u_(n+1)'' + 6 u_n'' - u_(n-1)'') / 24, from u_n, d = u_(n+1) - u_n
 * and x = u_n - u_(n-1), which is overwritten. The first three samples must be in place. */
PINT_PRIVATE_ pint_status pint_numerov_velocity_(pint_system_ *system, const pint_real *u,
                                                 const pint_real *d, pint_real *x, pint_real *w)
{
    static const signed char of_velocity[] = {-1, 6, 7, 0};
    const size_t n = system->velocity;
    pint_combine_(n, (pint_real)7 / 24, d, (pint_real)1 / 24, x, x);
    pint_combine_(n, PINT_REAL(0.5), u, 1, x, x);
    PINT_TRY_(pint_numerov_force_(system, x, of_velocity, w));
    PINT_TRY_(pint_unweigh_(system, w));
    pint_combine_(n, 1, d, 1, w, w);
    return PINT_OK;
}

/* y = M r(Z) d2 u_n, by the recurrence. */
PINT_PRIVATE_ pint_status pint_numerov_right_side_(pint_system_ *system, pint_real gamma,
                                                   const pint_real *u, pint_real *y)
{
    static const signed char of_step[] = {2, 20, 2, 0};
    pint_real *spare = system->spare;
    const size_t n = system->velocity;
    const pint_real bend = -10 * gamma * system->context->dt * system->context->dt / 12;
    const pint_real second_difference[] = {bend, -2 * bend, bend};
    if (pint_has_source_(system->context->problem)) {
        pint_fill_(n, 0, spare);
        pint_add_samples_(&system->terms.sampler, 3, second_difference, spare, spare);
        PINT_TRY_(pint_unweigh_(system, spare));
        pint_combine_(n, 1, u, 1, spare, spare);
        u = spare;
    }
    return pint_numerov_force_(system, u, of_step, y);
}

PINT_PRIVATE_ pint_status pint_numerov_step_(pint_stepper_ *stepper, pint_real *u)
{
    static const pint_real times[] = {-1, 0, 1, PINT_REAL(0.5)};
    pint_system_ *system = &stepper->system;
    const size_t n = system->velocity;
    const size_t lanes = system->context->lanes;
    const size_t starting = pint_lanes_younger_(stepper, 1);
    const pint_real dt = system->context->dt;
    pint_real *d = (pint_real *)stepper->data;
    pint_real *w = d + n;
    pint_real *x = d + 4 * n;
    PINT_TRY_(pint_sample_stages_(stepper, starting > 0 ? 4 : 3, times));
    if (starting < lanes) {
        pint_combine_(n, dt, u + n, 1, u + 2 * n, x);
        PINT_TRY_(pint_numerov_right_side_(system, stepper->scheme.parameter_, u, d));
        PINT_TRY_(pint_numerov_solve_(stepper, d));
        pint_combine_(n, 1, x, 1, d, d);
        PINT_TRY_(pint_numerov_velocity_(system, u, d, x, w));
    }
    if (starting > 0) {
        PINT_TRY_(pint_numerov_start_(stepper, u, d + 2 * n, d + 3 * n, x));
        pint_copy_younger_(stepper, 1, 2 * n / lanes, d + 2 * n, d);
    }
    pint_combine_(n, 1, d, 1, u, u);
    pint_scale_(n, 1 / dt, w, u + n);
    pint_combine_(n, 1, d, -1, w, u + 2 * n);
    return PINT_OK;
}

PINT_PRIVATE_ const pint_scheme_kind_ *pint_numerov_kind_(void)
{
    static const pint_scheme_kind_ kind = {pint_numerov_check_, pint_numerov_traits_, NULL,
                                           pint_numerov_carve_, pint_numerov_step_,   NULL};
    return &kind;
}

PINT_API_ pint_scheme pint_numerov(pint_real gamma)
{
    return pint_make_scheme_("numerov", pint_numerov_kind_(), gamma);
}

#endif
