/* Private: operations on flat and on interleaved arrays. An output may be one of the inputs. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_VECTOR_C_)
#define PINT_KERNELS_VECTOR_C_
#include "lanes.h"

PINT_INLINE_ void pint_copy_(size_t n, const pint_real *x, pint_real *y)
{
    if (n == 1)
        *y = *x;
    else if (x != y)
        memmove(y, x, n * sizeof *y);
}

PINT_PRIVATE_ void pint_fill_(size_t n, pint_real value, pint_real *y)
{
    for (size_t i = 0; i < n; i++)
        y[i] = value;
}

/* Signs without a pattern, to probe an operator with. */
PINT_PRIVATE_ void pint_fill_irregular_(size_t n, pint_real *y)
{
    uint32_t state = 1;
    for (size_t i = 0; i < n; i++) {
        state = state * 1664525U + 1013904223U;
        y[i] = state >> 31U != 0 ? 1 : -1;
    }
}

PINT_INLINE_ void pint_scale_pack_(pint_real a, const pint_real *x, pint_real *y, size_t i,
                                   size_t width)
{
    PINT_EACH_VEC_(v, width)
        pint_store_(y + i, v, width, a * pint_load_(x + i, v, width));
}

/* y = a x */
PINT_PRIVATE_ void pint_scale_(size_t n, pint_real a, const pint_real *x, pint_real *y)
{
    PINT_OVER_LANES_(n, pint_scale_pack_, a, x, y);
}

PINT_INLINE_ void pint_combine_pack_(pint_real a, const pint_real *x, pint_real b,
                                     const pint_real *y, pint_real *z, size_t i, size_t width)
{
    PINT_EACH_VEC_(v, width)
        pint_store_(z + i, v, width,
                    a * pint_load_(x + i, v, width) + b * pint_load_(y + i, v, width));
}

/* z = a x + b y */
PINT_PRIVATE_ void pint_combine_(size_t n, pint_real a, const pint_real *x, pint_real b,
                                 const pint_real *y, pint_real *z)
{
    PINT_OVER_LANES_(n, pint_combine_pack_, a, x, b, y, z);
}

PINT_INLINE_ void pint_add_difference_pack_(pint_real a, const pint_real *w, const pint_real *x,
                                            const pint_real *y, pint_real *z, size_t i,
                                            size_t width)
{
    PINT_EACH_VEC_(v, width) {
        const pint_vec_ difference = pint_load_(x + i, v, width) - pint_load_(y + i, v, width);
        pint_store_(z + i, v, width, a * pint_load_(w + i, v, width) + difference);
    }
}

/* z = a w + (x - y), with the difference taken first so that it is exact where x is near y. */
PINT_PRIVATE_ void pint_add_difference_(size_t n, pint_real a, const pint_real *w,
                                        const pint_real *x, const pint_real *y, pint_real *z)
{
    PINT_OVER_LANES_(n, pint_add_difference_pack_, a, w, x, y, z);
}

PINT_INLINE_ void pint_distance_pack_(const pint_real *x, const pint_real *y, pint_vec_ *largest,
                                      pint_vec_ *sum, size_t i, size_t width)
{
    PINT_EACH_VEC_(v, width) {
        pint_vec_ entry = pint_load_(x + i, v, width);
        if (y != NULL)
            entry -= pint_load_(y + i, v, width);
        entry = pint_vabs_(entry);
        largest[v] = pint_vmax_(entry, largest[v]);
        sum[v] += entry * PINT_EPSILON;
    }
}

/* The largest of n magnitudes that were gathered in a pack. It is not finite if any is not: a
 * comparison drops a NaN, so a sum, scaled against overflow, carries it. */
PINT_INLINE_ pint_real pint_largest_of_(size_t n, const pint_vec_ *largest, const pint_vec_ *sum)
{
    pint_real parts[2][PINT_PACK_];
    pint_real result = 0;
    pint_real total = 0;
    PINT_EACH_VEC_(v, PINT_PACK_) {
        pint_store_(parts[0], v, PINT_PACK_, largest[v]);
        pint_store_(parts[1], v, PINT_PACK_, sum[v]);
    }
    for (size_t l = 0; l < (n < PINT_PACK_ ? 1 : PINT_PACK_); l++) {
        result = pint_max_(result, parts[0][l]);
        total += parts[1][l];
    }
    return pint_is_finite_(total) ? result : total;
}

/* max |x - y|, where a null y is zero. */
PINT_PRIVATE_ pint_real pint_distance_(size_t n, const pint_real *x, const pint_real *y)
{
    pint_vec_ largest[PINT_PACK_VECS_];
    pint_vec_ sum[PINT_PACK_VECS_];
    PINT_EACH_VEC_(v, PINT_PACK_)
        largest[v] = sum[v] = pint_splat_(0);
    PINT_OVER_LANES_(n, pint_distance_pack_, x, y, largest, sum);
    return pint_largest_of_(n, largest, sum);
}

PINT_PRIVATE_ pint_real pint_norm_(size_t n, const pint_real *x)
{
    return pint_distance_(n, x, NULL);
}

PINT_PRIVATE_ int pint_all_finite_(size_t n, const pint_real *x)
{
    return pint_is_finite_(n == 1 ? *x : pint_norm_(n, x));
}

PINT_INLINE_ void pint_dot_pack_(const pint_real *x, const pint_real *y, pint_vec_ *sum, size_t i)
{
    PINT_EACH_VEC_(v, PINT_PACK_)
        sum[v] += pint_load_(x + i, v, PINT_PACK_) * pint_load_(y + i, v, PINT_PACK_);
}

PINT_PRIVATE_ pint_real pint_dot_(size_t n, const pint_real *x, const pint_real *y)
{
    pint_vec_ sum[PINT_PACK_VECS_];
    pint_real parts[PINT_PACK_];
    pint_real dot = 0;
    size_t i = 0;
    PINT_EACH_VEC_(v, PINT_PACK_)
        sum[v] = pint_splat_(0);
    /* In blocks, so that round-off does not pile up where packs are narrow. */
    while (i + PINT_PACK_ <= n) {
        pint_vec_ block[PINT_PACK_VECS_];
        PINT_EACH_VEC_(v, PINT_PACK_)
            block[v] = pint_splat_(0);
        for (const size_t end = pint_fewer_(n, i + 64 * PINT_PACK_); i + PINT_PACK_ <= end;
             i += PINT_PACK_)
            pint_dot_pack_(x, y, block, i);
        PINT_EACH_VEC_(v, PINT_PACK_)
            sum[v] += block[v];
    }
    PINT_EACH_VEC_(v, PINT_PACK_)
        pint_store_(parts, v, PINT_PACK_, sum[v]);
    for (size_t l = 0; i > 0 && l < PINT_PACK_; l++)
        dot += parts[l];
    for (; i < n; i++)
        dot += x[i] * y[i];
    return dot;
}

/* Copies one state out of, or into, an interleaved array. */
PINT_PRIVATE_ void pint_get_lane_(size_t n, size_t lanes, size_t lane, const pint_real *interleaved,
                                  pint_real *state)
{
    for (size_t i = 0; i < n; i++)
        state[i] = interleaved[i * lanes + lane];
}

PINT_PRIVATE_ void pint_set_lane_(size_t n, size_t lanes, size_t lane, const pint_real *state,
                                  pint_real *interleaved)
{
    for (size_t i = 0; i < n; i++)
        interleaved[i * lanes + lane] = state[i];
}

PINT_PRIVATE_ void pint_transpose_lanes_(size_t n, size_t lanes, size_t live, size_t stride,
                                         const pint_real *x, pint_real *y, int into_lanes)
{
    for (size_t i = 0; i < n; i += 32) {
        const size_t block = pint_fewer_(32, n - i); /* that stays in the first-level cache */
        for (size_t l = 0; into_lanes && l < lanes; l++)
            pint_set_lane_(block, lanes, l, x + pint_fewer_(l, live - 1) * stride + i,
                           y + i * lanes);
        for (size_t l = 0; !into_lanes && l < live; l++)
            pint_get_lane_(block, lanes, l, x + i * lanes, y + l * stride + i);
    }
}

/* Copies `live` states, `stride` apart, into the lanes of x. Idle lanes repeat the last. */
PINT_INLINE_ void pint_interleave_(size_t n, size_t lanes, size_t live, const pint_real *states,
                                   size_t stride, pint_real *x)
{
    if (lanes == 1)
        pint_copy_(n, states, x);
    else
        pint_transpose_lanes_(n, lanes, live, stride, states, x, 1);
}

/* The reverse. */
PINT_INLINE_ void pint_separate_(size_t n, size_t lanes, size_t live, const pint_real *x,
                                 size_t stride, pint_real *states)
{
    if (lanes == 1)
        pint_copy_(n, x, states);
    else
        pint_transpose_lanes_(n, lanes, live, stride, x, states, 0);
}

/* Lane `to` of y = lane `from` of x. */
PINT_PRIVATE_ void pint_copy_lane_(size_t n, size_t lanes, size_t from, const pint_real *x,
                                   size_t to, pint_real *y)
{
    for (size_t i = 0; i < n; i++)
        y[i * lanes + to] = x[i * lanes + from];
}

PINT_INLINE_ void pint_add_lanes_pack_(size_t n, size_t lanes, const pint_real *weights,
                                       const pint_real *x, size_t x_lanes, const pint_real *y,
                                       pint_real *z, size_t lane, size_t width)
{
    pint_vec_ weight[PINT_PACK_VECS_];
    PINT_EACH_VEC_(v, width)
        weight[v] = pint_load_(weights + lane, v, width);
    for (size_t i = 0; i < n; i++) {
        const size_t at = i * lanes + lane;
        PINT_EACH_VEC_(v, width) {
            const pint_vec_ term = pint_load_row_(x, i, x_lanes, lane, v, width);
            pint_store_(z + at, v, width, weight[v] * term + pint_load_(y + at, v, width));
        }
    }
}

/* z = weights[l] x + y in each lane l. x has `lanes` lanes, or one that all share. */
PINT_PRIVATE_ void pint_add_lanes_(size_t n, size_t lanes, const pint_real *weights,
                                   const pint_real *x, size_t x_lanes, const pint_real *y,
                                   pint_real *z)
{
    if (lanes == 1)
        pint_combine_(n, weights[0], x, 1, y, z);
    else
        PINT_OVER_LANES_(lanes, pint_add_lanes_pack_, n, lanes, weights, x, x_lanes, y, z);
}

PINT_INLINE_ void pint_lane_sums_pack_(size_t n, size_t lanes, pint_real a, const pint_real *w,
                                       const pint_real *x, const pint_real *y, pint_real *sums,
                                       size_t lane, size_t width)
{
    pint_vec_ sum[PINT_PACK_VECS_];
    PINT_EACH_VEC_(v, width)
        sum[v] = pint_splat_(0);
    for (size_t at = lane; at < n * lanes; at += lanes)
        PINT_EACH_VEC_(v, width) {
            const pint_vec_ entry = pint_load_(w + at, v, width);
            sum[v] += pint_vabs_(x == NULL ? entry
                                           : a * entry + (pint_load_(x + at, v, width) -
                                                          pint_load_(y + at, v, width)));
        }
    PINT_EACH_VEC_(v, width)
        pint_store_(sums + lane, v, width, sum[v]);
}

/* The 1-norm of each lane of a w + (x - y), or with a null x, of w. A single state is folded into a
 * pack, so that it too runs in vectors. */
PINT_PRIVATE_ void pint_difference_sums_(size_t n, size_t lanes, pint_real a, const pint_real *w,
                                         const pint_real *x, const pint_real *y, pint_real *sums)
{
    pint_real parts[PINT_PACK_];
    const size_t rows = lanes == 1 ? n / PINT_PACK_ : n;
    const size_t columns = lanes == 1 ? PINT_PACK_ : lanes;
    PINT_OVER_LANES_(columns, pint_lane_sums_pack_, rows, columns, a, w, x, y,
                     lanes == 1 ? parts : sums);
    if (lanes != 1)
        return;
    sums[0] = 0;
    for (size_t l = 0; l < PINT_PACK_; l++)
        sums[0] += parts[l];
    for (size_t i = rows * PINT_PACK_; i < n; i++)
        sums[0] += pint_abs_(x == NULL ? w[i] : a * w[i] + (x[i] - y[i]));
}

PINT_INLINE_ void pint_lane_sums_(size_t n, size_t lanes, const pint_real *x, pint_real *sums)
{
    pint_difference_sums_(n, lanes, 1, x, NULL, NULL, sums);
}

#endif
