/* Shared by the tests of the theory. */
#ifndef TESTS_THEORY_H
#define TESTS_THEORY_H
#include "reference.h"

static inline pint_complex number(double re, double im)
{
    return (pint_complex){(pint_real)re, (pint_real)im};
}

static inline pint_complex times(pint_complex x, pint_complex y)
{
    return (pint_complex){x.re * y.re - x.im * y.im, x.re * y.im + x.im * y.re};
}

static inline pint_real gap(pint_complex x, pint_complex y)
{
    return PINT_MATH(hypot)(x.re - y.re, x.im - y.im);
}

/* G is one backward Euler step. */
static inline pint_two_levels over_euler(pint_scheme fine, size_t steps, size_t relaxations)
{
    return (pint_two_levels){
        .fine = {fine, steps}, .coarse = {pint_backward_euler(), 1}, .relaxations = relaxations};
}

#define CHECK_FACTOR(got, expected)                                                                \
    CHECK_NEAR(got, expected, (SINGLE_PRECISION ? 1e-3 : 1e-5) * (expected))

#endif
