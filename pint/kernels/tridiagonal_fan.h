/* Private: a fan of tridiagonal solves with s_l I - A. Spreading, solving and summing are fused,
 * and the multipliers are formed from the pivots as they are needed, so a group of lanes takes four
 * arrays and stays in the cache. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_TRIDIAGONAL_FAN_C_)
#define PINT_KERNELS_TRIDIAGONAL_FAN_C_
#include "fused.h"
#include "thomas.h"

/* The right sides of row i. */
PINT_INLINE_ pint_num_ pint_fan_out_(const pint_fan_ *fan, size_t vectors,
                                     pint_num_ (*in)[PINT_PACK_VECS_], size_t i, size_t v)
{
    pint_num_ r = pint_num_scale_(in[0][v], pint_splat_(fan->r[0][i]));
    if (vectors > 1) {
        r.re += in[1][v].re * fan->r[1][i];
        r.im += in[1][v].im * fan->r[1][i];
    }
    return r;
}

/* Adds this pack's part of row i to the sums; the first pack starts them. */
PINT_INLINE_ void pint_fan_in_(const pint_fan_ *fan, size_t vectors,
                               pint_num_ (*out)[PINT_PACK_VECS_], const pint_num_ *x, size_t i,
                               size_t lane, size_t width)
{
    for (size_t k = 0; k < vectors; k++) {
        pint_vec_ sum = pint_splat_(0);
        PINT_EACH_VEC_(v, width)
            sum = sum + out[k][v].re * x[v].re - out[k][v].im * x[v].im;
        fan->y[k][i] = (lane > 0 ? fan->y[k][i] : 0) + pint_vsum_(sum, width);
    }
}

PINT_INLINE_ void pint_fan_weights_(const pint_complex *const weights[2], size_t vectors,
                                    pint_num_ (*loaded)[PINT_PACK_VECS_], size_t lane, size_t width)
{
    for (size_t k = 0; k < vectors; k++)
        PINT_EACH_VEC_(v, width)
            loaded[k][v] = pint_num_gather_(weights[k] + lane, v, width);
}

PINT_INLINE_ void pint_fan_pack_(const pint_tridiagonal_lu *lu,
                                 const pint_tridiagonal_matrix *matrix, const pint_fan_ *given,
                                 size_t vectors, size_t lane, size_t width)
{
    const pint_tridiagonal_lu f = *lu;
    const pint_tridiagonal_matrix A = *matrix;
    const pint_fan_ fan = *given;
    const size_t lanes = f.lanes_;
    pint_num_ weights[2][PINT_PACK_VECS_];
    pint_num_ x[PINT_PACK_VECS_];
    pint_fan_weights_(fan.in, vectors, weights, lane, width);
    PINT_EACH_VEC_(v, width)
        x[v] = pint_num_zero_();
    for (size_t i = 0, at = lane; i < A.size; i++, at += lanes) {
        const pint_vec_ lower = pint_splat_(i > 0 ? A.lower[i] : 0);
        for (size_t k = 0; i % 8 == 0 && k < vectors; k++) {
            PINT_PREFETCH_(fan.r[k] + pint_fewer_(i + 128, A.size), 0);
            PINT_PREFETCH_(fan.y[k] + i, 1);
        }
        PINT_EACH_VEC_(v, width) {
            const pint_num_ r = pint_fan_out_(&fan, vectors, weights, i, v);
            x[v] = pint_num_mul_(1, pint_num_load_(1, f.inverse_[0], f.inverse_[1], at, v, width),
                                 pint_num_of_(r.re + lower * x[v].re, r.im + lower * x[v].im));
            pint_num_store_(1, fan.re, fan.im, at, v, width, x[v]);
        }
    }
    if (f.reach_ > 0)
        pint_wrap_pack_(&f, lanes, 1, lanes, fan.re, fan.im, x, lane, width);
    pint_fan_weights_(fan.out, vectors, weights, lane, width);
    pint_fan_in_(&fan, vectors, weights, x, A.size - 1, lane, width);
    for (size_t i = A.size - 1; i-- > 0;) {
        const size_t at = i * lanes + lane;
        const pint_vec_ upper = pint_splat_(-A.upper[i]);
        PINT_EACH_VEC_(v, width)
            x[v] = pint_num_less_(
                1, pint_num_load_(1, fan.re, fan.im, at, v, width),
                pint_num_scale_(pint_num_load_(1, f.inverse_[0], f.inverse_[1], at, v, width),
                                upper),
                x[v]);
        pint_fan_in_(&fan, vectors, weights, x, i, lane, width);
    }
}

/* For the complex factors of s_l I - A, where no lane pivots. */
PINT_PRIVATE_ void pint_tridiagonal_fan_(const pint_tridiagonal_lu *lu,
                                         const pint_tridiagonal_matrix *A, const pint_fan_ *fan)
{
    if (fan->vectors == 1)
        PINT_OVER_LANES_(lu->lanes_, pint_fan_pack_, lu, A, fan, 1);
    else
        PINT_OVER_LANES_(lu->lanes_, pint_fan_pack_, lu, A, fan, 2);
}

#endif
