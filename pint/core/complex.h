/* Complex numbers as plain pairs, the same in C and C++. */
#ifndef PINT_CORE_COMPLEX_H_
#define PINT_CORE_COMPLEX_H_
#include "config.h"

typedef struct pint_complex {
    pint_real re, im;
} pint_complex;

#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_CORE_COMPLEX_C_)
#define PINT_CORE_COMPLEX_C_
#include "scalar.h"

PINT_INLINE_ pint_complex pint_complex_(pint_real re, pint_real im)
{
    const pint_complex z = {re, im};
    return z;
}

PINT_INLINE_ pint_complex pint_cadd_(pint_complex x, pint_complex y)
{
    return pint_complex_(x.re + y.re, x.im + y.im);
}

PINT_INLINE_ pint_complex pint_csub_(pint_complex x, pint_complex y)
{
    return pint_complex_(x.re - y.re, x.im - y.im);
}

PINT_INLINE_ pint_complex pint_cscale_(pint_real a, pint_complex x)
{
    return pint_complex_(a * x.re, a * x.im);
}

PINT_INLINE_ pint_complex pint_cmul_(pint_complex x, pint_complex y)
{
    return pint_complex_(x.re * y.re - x.im * y.im, x.re * y.im + x.im * y.re);
}

PINT_INLINE_ pint_real pint_cabs_(pint_complex x)
{
    return PINT_MATH(hypot)(x.re, x.im);
}

/* |re| + |im| */
PINT_INLINE_ pint_real pint_csize_(pint_complex x)
{
    return pint_abs_(x.re) + pint_abs_(x.im);
}

PINT_INLINE_ pint_complex pint_conj_(pint_complex x)
{
    return pint_complex_(x.re, -x.im);
}

PINT_INLINE_ int pint_cequal_(pint_complex x, pint_complex y)
{
    return x.re == y.re && x.im == y.im;
}

/* x / y, scaled so that |y|^2 neither overflows nor underflows. */
PINT_PRIVATE_ pint_complex pint_cdiv_(pint_complex x, pint_complex y)
{
    const pint_real scale = pint_csize_(y);
    const pint_complex conjugate = pint_complex_(y.re / scale, -y.im / scale);
    const pint_real divisor = y.re * conjugate.re - y.im * conjugate.im;
    const pint_complex product = pint_cmul_(x, conjugate);
    return pint_complex_(product.re / divisor, product.im / divisor);
}

/* x^power, by squaring. */
PINT_PRIVATE_ pint_complex pint_cpower_(pint_complex x, size_t power)
{
    pint_complex result = pint_complex_(1, 0);
    for (; power > 0; power /= 2) {
        if (power % 2 == 1)
            result = pint_cmul_(result, x);
        x = pint_cmul_(x, x);
    }
    return result;
}

PINT_COLD_ pint_complex pint_cexp_(pint_complex z)
{
    return pint_cscale_(PINT_MATH(exp)(z.re),
                        pint_complex_(PINT_MATH(cos)(z.im), PINT_MATH(sin)(z.im)));
}

/* One of the two square roots. */
PINT_COLD_ pint_complex pint_csqrt_(pint_complex z)
{
    const pint_real larger = PINT_MATH(sqrt)((pint_cabs_(z) + pint_abs_(z.re)) / 2);
    const pint_real smaller = larger > 0 ? z.im / (2 * larger) : 0;
    return z.re >= 0 ? pint_complex_(larger, smaller) : pint_complex_(smaller, larger);
}

PINT_COLD_ pint_complex pint_csin_(pint_complex z)
{
    return pint_complex_(PINT_MATH(sin)(z.re) * PINT_MATH(cosh)(z.im),
                         PINT_MATH(cos)(z.re) * PINT_MATH(sinh)(z.im));
}

PINT_COLD_ pint_complex pint_ccos_(pint_complex z)
{
    return pint_complex_(PINT_MATH(cos)(z.re) * PINT_MATH(cosh)(z.im),
                         -PINT_MATH(sin)(z.re) * PINT_MATH(sinh)(z.im));
}

#endif
