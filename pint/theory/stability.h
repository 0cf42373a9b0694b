/* What one step of a scheme does to u' = lambda u, for z = lambda dt. */
#ifndef PINT_THEORY_STABILITY_H_
#define PINT_THEORY_STABILITY_H_
#include "../core/complex.h"
#include "../problem/scheme.h"
PINT_BEGIN_

/* The factor R(z). A scheme with a history has several: this is the largest, or among equals the
 * nearest to exp(z). Leapfrog and Numerov step u'' = lambda^2 u; an IMEX scheme takes the whole
 * term implicitly. A zeroed scheme is backward Euler, and an invalid one gives PINT_REAL_MAX. */
#define pint_stability PINT_LINK_(stability)
PINT_API_ pint_complex pint_stability(pint_scheme scheme, pint_complex z);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_THEORY_STABILITY_C_)
#define PINT_THEORY_STABILITY_C_
#include "../kernels/roots.h"
#include "../steppers/leapfrog.h"
#include "../steppers/multistep.h"
#include "../steppers/numerov.h"
#include "../steppers/theta.h"

/* Of c[0] + c[1] x + .. + c[degree] x^degree. */
PINT_COLD_ pint_complex pint_dominant_root_(size_t degree, const pint_complex *c, pint_complex z)
{
    const pint_complex exact = pint_cexp_(pint_complex_(0, z.im));
    pint_complex roots[PINT_MAX_HISTORY];
    if (pint_csize_(c[degree]) == 0)
        return pint_complex_(PINT_REAL_MAX, 0);
    pint_polynomial_roots_(degree, c, roots);
    pint_complex best = roots[0];
    for (size_t i = 1; i < degree; i++) {
        const pint_real excess = pint_cabs_(roots[i]) - pint_cabs_(best);
        const int equal = pint_abs_(excess) <= PINT_MATH(sqrt)(PINT_EPSILON) * pint_cabs_(best);
        if (equal ? pint_cabs_(pint_csub_(roots[i], exact)) < pint_cabs_(pint_csub_(best, exact))
                  : excess > 0)
            best = roots[i];
    }
    return best;
}

PINT_COLD_ pint_complex pint_multistep_factor_(const pint_scheme *scheme, pint_complex z)
{
    pint_complex c[PINT_MAX_HISTORY + 1];
    pint_multistep_ formula;
    pint_multistep_describe_(&formula, scheme);
    for (size_t j = 0; j <= formula.steps; j++)
        c[formula.steps - j] =
            pint_csub_(pint_complex_(formula.alpha[j], 0), pint_cscale_(formula.beta[j], z));
    const pint_complex one = {1, 0};
    const pint_complex root = pint_dominant_root_(formula.steps, c, z);
    /* A consistent formula keeps a constant exactly; round-off would make it seem undamped or
     * growing. */
    return pint_csize_(z) == 0 && pint_csize_(pint_csub_(root, one)) < PINT_MATH(sqrt)(PINT_EPSILON)
               ? one
               : root;
}

/* r (x^2 - 2 x + 1) = Z x for Z = z^2, with leapfrog's r = 1 or Numerov's r(Z). With
 * h = Z / (4 r) the roots are 1 + 2 h +- 2 sqrt(h (1 + h)), which stays accurate where they meet.
 */
PINT_COLD_ pint_complex pint_two_step_factor_(const pint_scheme *scheme, pint_complex z)
{
    const pint_complex one = {1, 0};
    const pint_complex Z = pint_cmul_(z, z);
    const pint_complex rest = pint_cmul_(pint_cscale_(PINT_REAL(1.0) / 12, Z),
                                         pint_csub_(pint_cscale_(10 * scheme->parameter_, Z), one));
    const pint_complex r = pint_is_leapfrog_(scheme) ? one : pint_cadd_(one, rest);
    if (pint_csize_(r) == 0)
        return pint_complex_(PINT_REAL_MAX, 0);
    const pint_complex h = pint_cdiv_(Z, pint_cscale_(4, r));
    const pint_complex middle = pint_cadd_(one, pint_cscale_(2, h));
    const pint_complex offset = pint_csqrt_(pint_cmul_(h, pint_cadd_(one, h)));
    const pint_real outward = middle.re * offset.re + middle.im * offset.im;
    const pint_real side = outward != 0 ? outward : offset.im * PINT_MATH(sin)(z.im);
    return pint_cadd_(middle, pint_cscale_(side < 0 ? -2 : 2, offset));
}

PINT_COLD_ int pint_identity_map_(const pint_call *call, const pint_real *x, pint_real *y)
{
    pint_copy_(call->size * call->lanes, x, y);
    return 0;
}

/* Checks it on a problem that suits every scheme: linear, and of second order. */
PINT_COLD_ int pint_is_valid_scheme_(const pint_scheme *scheme)
{
    pint_problem problem;
    pint_fault_ fault;
    PINT_ZERO_(problem);
    PINT_ZERO_(fault);
    problem.size = 1;
    problem.order = 2;
    problem.linear.apply = pint_identity_map_;
    return scheme->kind_->check == NULL ||
           scheme->kind_->check(scheme, &problem, &fault) == PINT_OK;
}

/* For a scheme that has been checked. */
PINT_COLD_ pint_complex pint_step_factor_(const pint_scheme *scheme, pint_complex z)
{
    if (scheme->kind_->stability != NULL)
        return scheme->kind_->stability(scheme, z);
    return scheme->kind_->step == pint_multistep_step_ ? pint_multistep_factor_(scheme, z)
                                                       : pint_two_step_factor_(scheme, z);
}

PINT_API_ pint_complex pint_stability(pint_scheme scheme, pint_complex z)
{
    if (scheme.kind_ == NULL)
        scheme = pint_backward_euler();
    return pint_is_valid_scheme_(&scheme) ? pint_step_factor_(&scheme, z)
                                          : pint_complex_(PINT_REAL_MAX, 0);
}

#endif
