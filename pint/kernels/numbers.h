/* Private: real or complex numbers in lanes, so that one kernel serves both. A complex array is two
 * real ones. `cx` is a constant of the kernel: where it is 0, the imaginary parts compile away. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_NUMBERS_C_)
#define PINT_KERNELS_NUMBERS_C_
#include "../core/complex.h"
#include "vector.h"

typedef struct pint_num_ {
    pint_vec_ re, im;
} pint_num_;

PINT_INLINE_ pint_num_ pint_num_of_(pint_vec_ re, pint_vec_ im)
{
    const pint_num_ z = {re, im};
    return z;
}

PINT_INLINE_ pint_num_ pint_num_zero_(void)
{
    return pint_num_of_(pint_splat_(0), pint_splat_(0));
}

PINT_INLINE_ pint_num_ pint_num_load_(int cx, const pint_real *re, const pint_real *im, size_t at,
                                      size_t v, size_t width)
{
    return pint_num_of_(pint_load_(re + at, v, width),
                        cx ? pint_load_(im + at, v, width) : pint_splat_(0));
}

/* Vector v of a pack of complex numbers that are stored as pairs. */
PINT_INLINE_ pint_num_ pint_num_gather_(const pint_complex *z, size_t v, size_t width)
{
    pint_real parts[2][PINT_VEC_];
    for (size_t l = 0; l < PINT_VEC_; l++) {
        parts[0][l] = z[width == 1 ? 0 : v * PINT_VEC_ + l].re;
        parts[1][l] = z[width == 1 ? 0 : v * PINT_VEC_ + l].im;
    }
    return pint_num_load_(1, parts[0], parts[1], 0, 0, PINT_VEC_);
}

PINT_INLINE_ void pint_num_store_(int cx, pint_real *re, pint_real *im, size_t at, size_t v,
                                  size_t width, pint_num_ z)
{
    pint_store_(re + at, v, width, z.re);
    if (cx)
        pint_store_(im + at, v, width, z.im);
}

PINT_INLINE_ pint_num_ pint_num_scale_(pint_num_ x, pint_vec_ a)
{
    return pint_num_of_(x.re * a, x.im * a);
}

PINT_INLINE_ pint_num_ pint_num_mul_(int cx, pint_num_ x, pint_num_ y)
{
    if (!cx)
        return pint_num_of_(x.re * y.re, x.im);
    return pint_num_of_(x.re * y.re - x.im * y.im, x.re * y.im + x.im * y.re);
}

/* s - x y */
PINT_INLINE_ pint_num_ pint_num_less_(int cx, pint_num_ s, pint_num_ x, pint_num_ y)
{
    if (!cx)
        return pint_num_of_(s.re - x.re * y.re, s.im);
    return pint_num_of_(s.re - x.re * y.re + x.im * y.im, s.im - x.re * y.im - x.im * y.re);
}

/* A product that must not be fused into the sum that follows. Of the two products in a x - b y a
 * compiler fuses either, and only one of them keeps a recurrence in y at one operation a point. */
PINT_INLINE_ pint_num_ pint_num_settled_(int cx, pint_num_ x)
{
#if PINT_VEC_BYTES_ > 0 && (defined(__FMA__) || defined(__AVX512F__))
    if (!cx)
        __asm__("" : "+v"(x.re));
#elif PINT_VEC_BYTES_ > 0 && defined(__aarch64__)
    if (!cx)
        __asm__("" : "+w"(x.re));
#endif
    (void)cx;
    return x;
}

/* s - x y for a recurrence in y. A single lane has nothing to hide the latency behind, so its two
 * products are taken side by side. */
PINT_INLINE_ pint_num_ pint_num_recur_(int cx, pint_num_ s, pint_num_ x, pint_num_ y, size_t width)
{
    const pint_vec_ parts[] = {s.re - x.re * y.re, x.im * y.im, s.im - x.re * y.im, x.im * y.re};
    pint_vec_ settled[4];
    if (!cx || width > 1)
        return pint_num_less_(cx, s, x, y);
    PINT_UNROLL_ for (size_t k = 0; k < 4; k++) settled[k] =
        pint_num_settled_(0, pint_num_of_(parts[k], parts[k])).re;
    return pint_num_of_(settled[0] + settled[1], settled[2] - settled[3]);
}

/* |re| + |im| */
PINT_INLINE_ pint_vec_ pint_num_size_(int cx, pint_num_ x)
{
    return cx ? pint_vabs_(x.re) + pint_vabs_(x.im) : pint_vabs_(x.re);
}

PINT_INLINE_ pint_num_ pint_num_inverse_(int cx, pint_num_ x)
{
    if (!cx)
        return pint_num_of_(1 / x.re, x.im);
    const pint_vec_ scale = 1 / pint_num_size_(cx, x);
    const pint_num_ unit = pint_num_scale_(x, scale);
    const pint_vec_ factor = scale / (unit.re * unit.re + unit.im * unit.im);
    return pint_num_of_(unit.re * factor, -unit.im * factor);
}

/* One entry of a pair of arrays whose imaginary part may be null. */
PINT_INLINE_ pint_complex pint_get_(const pint_real *re, const pint_real *im, size_t at)
{
    return pint_complex_(re[at], im != NULL ? im[at] : 0);
}

PINT_INLINE_ void pint_set_(pint_real *re, pint_real *im, size_t at, pint_complex z)
{
    re[at] = z.re;
    if (im != NULL)
        im[at] = z.im;
}

PINT_INLINE_ void pint_caxpy_pack_(pint_complex a, const pint_real *x_re, const pint_real *x_im,
                                   pint_real *y_re, pint_real *y_im, size_t i, size_t width)
{
    const pint_num_ minus_a = pint_num_of_(pint_splat_(-a.re), pint_splat_(-a.im));
    PINT_EACH_VEC_(v, width)
        pint_num_store_(1, y_re, y_im, i, v, width,
                        pint_num_less_(1, pint_num_load_(1, y_re, y_im, i, v, width), minus_a,
                                       pint_num_load_(1, x_re, x_im, i, v, width)));
}

/* y += a x; all real if y_im is null. */
PINT_PRIVATE_ void pint_caxpy_(size_t n, pint_complex a, const pint_real *x_re,
                               const pint_real *x_im, pint_real *y_re, pint_real *y_im)
{
    if (y_im == NULL)
        pint_combine_(n, a.re, x_re, 1, y_re, y_re);
    else
        PINT_OVER_LANES_(n, pint_caxpy_pack_, a, x_re, x_im, y_re, y_im);
}

/* sum x_i y_i, with x conjugated if `sign` is -1; all real if y_im is null. */
PINT_PRIVATE_ pint_complex pint_cdot_(size_t n, pint_real sign, const pint_real *x_re,
                                      const pint_real *x_im, const pint_real *y_re,
                                      const pint_real *y_im)
{
    if (y_im == NULL)
        return pint_complex_(pint_dot_(n, x_re, y_re), 0);
    return pint_complex_(pint_dot_(n, x_re, y_re) - sign * pint_dot_(n, x_im, y_im),
                         pint_dot_(n, x_re, y_im) + sign * pint_dot_(n, x_im, y_re));
}

#endif
