/* LU factorisation with partial pivoting, of banded, cyclic banded and dense matrices, real or
 * complex. Begin a zero matrix, add its entries, factor it, and solve as often as needed.
 *
 * Golub and Van Loan, "Matrix Computations", sections 3.4 and 4.3. */
#ifndef PINT_KERNELS_LU_H_
#define PINT_KERNELS_LU_H_
#include "../core/complex.h"
#include "../core/status.h"
PINT_BEGIN_

/* Row i has entries in columns i - below .. i + above. Both at size - 1 or more make it dense. */
typedef struct pint_band {
    size_t size, below, above;
    int cyclic; /* the columns wrap */
    int is_complex;
} pint_band;

typedef struct pint_lu {
    pint_band band_; /* in the order of elimination */
    size_t stride_, offset_;
    size_t upper_;                    /* the bandwidth of U, as far as exchanges have widened it */
    pint_real *re_, *im_;             /* the matrix, then U with its diagonal inverted */
    pint_real *lower_re_, *lower_im_; /* the multipliers, column by column */
    pint_real *scales_;               /* of the rows, then of the columns */
    size_t *pivots_;
} pint_lu;

/* The reals of storage that a matrix needs; SIZE_MAX if that overflows. */
#define pint_lu_size PINT_LINK_(lu_size)
PINT_API_ size_t pint_lu_size(const pint_band *band);

#define pint_lu_begin PINT_LINK_(lu_begin)
PINT_API_ void pint_lu_begin(pint_lu *lu, const pint_band *band, pint_real *storage);

/* Adds to entry (i, j), which must lie in the band. A real matrix ignores the imaginary part. */
#define pint_lu_add PINT_LINK_(lu_add)
PINT_API_ void pint_lu_add(pint_lu *lu, size_t i, size_t j, pint_complex value);

/* PINT_OK, PINT_SINGULAR (to working precision) or PINT_NOT_FINITE. */
#define pint_lu_factor PINT_LINK_(lu_factor)
PINT_API_ pint_status pint_lu_factor(pint_lu *lu);

/* Solves in place for `lanes` right-hand sides: entry i of side l is re[i * stride + l]. `im` is
 * null if and only if the matrix is real. */
#define pint_lu_solve PINT_LINK_(lu_solve)
PINT_API_ void pint_lu_solve(const pint_lu *lu, size_t lanes, size_t stride, pint_real *re,
                             pint_real *im);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_LU_C_)
#define PINT_KERNELS_LU_C_
#include "../core/status.h"
#include "numbers.h"

/* From this bandwidth on, a row is long enough for vectors. */
#define PINT_WIDE_BAND_ 16

/* A pivot that cancellation has shrunk by this factor is round-off. */
PINT_PRIVATE_ pint_real pint_singular_ratio_(size_t n)
{
    return pint_min_((pint_real)n * PINT_EPSILON, PINT_REAL(1e-4));
}

/* Taking the unknowns in the order 0, n-1, 1, n-2, .. turns a cyclic band into a plain one of twice
 * the width. */
PINT_PRIVATE_ pint_band pint_folded_band_(const pint_band *band)
{
    const size_t last = band->size > 0 ? band->size - 1 : 0;
    pint_band folded = *band;
    if (band->cyclic)
        folded.below = folded.above = pint_times_(2, pint_more_(band->below, band->above));
    folded.below = pint_fewer_(folded.below, last);
    folded.above = pint_fewer_(folded.above, last);
    return folded;
}

PINT_INLINE_ size_t pint_place_of_(const pint_band *band, size_t i)
{
    return !band->cyclic ? i : 2 * i < band->size ? 2 * i : 2 * (band->size - i) - 1;
}

PINT_INLINE_ size_t pint_unknown_at_(const pint_band *band, size_t place)
{
    return !band->cyclic ? place : place % 2 == 0 ? place / 2 : band->size - 1 - place / 2;
}

/* Exchanging rows widens U by `below`. */
PINT_PRIVATE_ size_t pint_row_length_(const pint_band *band)
{
    return pint_fewer_(band->size, pint_plus_(pint_times_(2, band->below), band->above + 1));
}

PINT_API_ size_t pint_lu_size(const pint_band *band)
{
    const pint_band folded = pint_folded_band_(band);
    const size_t numbers = pint_plus_(pint_row_length_(&folded), folded.below);
    const size_t pivot = pint_ceil_div_(sizeof(size_t), sizeof(pint_real));
    const size_t per_row = pint_plus_(pint_times_(numbers, band->is_complex ? 2 : 1), 2 + pivot);
    return pint_plus_(pint_times_(band->size, per_row), pivot);
}

PINT_API_ void pint_lu_begin(pint_lu *lu, const pint_band *band, pint_real *storage)
{
    const size_t n = band->size;
    const size_t parts = band->is_complex ? 2 : 1;
    lu->band_ = pint_folded_band_(band);
    const size_t length = pint_row_length_(&lu->band_);
    lu->stride_ = length == n ? n : length - 1;
    lu->offset_ = length == n ? 0 : lu->band_.below;
    lu->upper_ = lu->band_.above;
    lu->re_ = storage;
    lu->im_ = band->is_complex ? storage + n * length : NULL;
    lu->lower_re_ = storage + parts * n * length;
    lu->lower_im_ = band->is_complex ? lu->lower_re_ + n * lu->band_.below : NULL;
    lu->scales_ = lu->lower_re_ + parts * n * lu->band_.below;
    char *end = (char *)(lu->scales_ + 2 * n);
    lu->pivots_ = (size_t *)(void *)(end + (0U - (uintptr_t)end) % sizeof(size_t));
    pint_fill_(parts * n * length, 0, storage);
    pint_fill_(2 * n, 0, lu->scales_);
}

PINT_INLINE_ size_t pint_lu_at_(const pint_lu *lu, size_t i, size_t j)
{
    return i * lu->stride_ + j + lu->offset_;
}

PINT_INLINE_ pint_real *pint_shifted_by_(pint_real *x, size_t offset)
{
    return x != NULL ? x + offset : NULL;
}

/* The scales take each term, not the sum, so that a sum which cancels is seen to be singular. They
 * also carry a NaN or an infinity. */
PINT_API_ void pint_lu_add(pint_lu *lu, size_t i, size_t j, pint_complex value)
{
    const size_t row = pint_place_of_(&lu->band_, i);
    const size_t column = pint_place_of_(&lu->band_, j);
    const size_t at = pint_lu_at_(lu, row, column);
    const pint_real size = lu->im_ != NULL ? pint_csize_(value) : pint_abs_(value.re);
    pint_set_(lu->re_, lu->im_, at, pint_cadd_(pint_get_(lu->re_, lu->im_, at), value));
    lu->scales_[row] += size;
    lu->scales_[lu->band_.size + column] += size;
}

/* Brings the largest entry of column k to the diagonal. */
PINT_PRIVATE_ void pint_lu_pivot_(pint_lu *lu, size_t k, size_t rows)
{
    size_t best = k;
    pint_real largest = 0;
    for (size_t i = k; i <= k + rows; i++) {
        const pint_real size = pint_csize_(pint_get_(lu->re_, lu->im_, pint_lu_at_(lu, i, k)));
        best = size > largest ? i : best;
        largest = pint_max_(size, largest);
    }
    lu->pivots_[k] = best;
    if (best == k)
        return;
    lu->upper_ = pint_more_(lu->upper_, lu->band_.above + best - k);
    for (size_t j = k; j < pint_fewer_(k + lu->upper_ + 1, lu->band_.size); j++) {
        const size_t here = pint_lu_at_(lu, k, j);
        const size_t there = pint_lu_at_(lu, best, j);
        const pint_complex entry = pint_get_(lu->re_, lu->im_, here);
        pint_set_(lu->re_, lu->im_, here, pint_get_(lu->re_, lu->im_, there));
        pint_set_(lu->re_, lu->im_, there, entry);
    }
    const pint_real scale = lu->scales_[k];
    lu->scales_[k] = lu->scales_[best];
    lu->scales_[best] = scale;
}

PINT_API_ pint_status pint_lu_factor(pint_lu *lu)
{
    const pint_band *band = &lu->band_;
    const size_t n = band->size;
    /* A scale sums its row's entries, but their round-off adds up only like a random walk. */
    const pint_real negligible =
        pint_singular_ratio_(n) / (1 + PINT_MATH(sqrt)((pint_real)band->below));
    if (!pint_all_finite_(n, lu->scales_))
        return PINT_NOT_FINITE;
    for (size_t k = 0; k < n; k++) {
        const size_t rows = pint_fewer_(band->below, n - 1 - k);
        const size_t diagonal = pint_lu_at_(lu, k, k);
        pint_lu_pivot_(lu, k, rows);
        const size_t columns = pint_fewer_(lu->upper_, n - 1 - k);
        const pint_complex pivot = pint_get_(lu->re_, lu->im_, diagonal);
        if (!pint_is_finite_(pint_csize_(pivot)))
            return PINT_NOT_FINITE;
        if (pint_csize_(pivot) <= negligible * pint_min_(lu->scales_[k], lu->scales_[n + k]))
            return PINT_SINGULAR;
        const pint_complex inverse = pint_cdiv_(pint_complex_(1, 0), pivot);
        if (!pint_is_finite_(pint_csize_(inverse)))
            return PINT_SINGULAR;
        pint_set_(lu->re_, lu->im_, diagonal, inverse);
        for (size_t r = 0; r < rows; r++) {
            const size_t at = pint_lu_at_(lu, k + 1 + r, k);
            const pint_complex multiplier = pint_cmul_(pint_get_(lu->re_, lu->im_, at), inverse);
            pint_set_(lu->lower_re_, lu->lower_im_, k * band->below + r, multiplier);
            pint_caxpy_(columns, pint_cscale_(-1, multiplier), lu->re_ + diagonal + 1,
                        pint_shifted_by_(lu->im_, diagonal + 1), lu->re_ + at + 1,
                        pint_shifted_by_(lu->im_, at + 1));
        }
    }
    return PINT_OK;
}

PINT_INLINE_ void pint_lu_solve_pack_(const pint_lu *lu, int cx, size_t stride, pint_real *re,
                                      pint_real *im, size_t lane, size_t width)
{
    const pint_lu f = *lu;
    const size_t n = f.band_.size;
    pint_num_ x[PINT_PACK_VECS_];
    for (size_t k = 0; k < n; k++) {
        const size_t here = pint_unknown_at_(&f.band_, k) * stride + lane;
        const size_t there = pint_unknown_at_(&f.band_, f.pivots_[k]) * stride + lane;
        PINT_EACH_VEC_(v, width) {
            x[v] = pint_num_load_(cx, re, im, there, v, width);
            pint_num_store_(cx, re, im, there, v, width,
                            pint_num_load_(cx, re, im, here, v, width));
            pint_num_store_(cx, re, im, here, v, width, x[v]);
        }
        for (size_t r = 0; r < pint_fewer_(f.band_.below, n - 1 - k); r++) {
            const size_t at = pint_unknown_at_(&f.band_, k + 1 + r) * stride + lane;
            const pint_num_ m =
                pint_num_load_(cx, f.lower_re_, f.lower_im_, k * f.band_.below + r, 0, 1);
            PINT_EACH_VEC_(v, width)
                pint_num_store_(
                    cx, re, im, at, v, width,
                    pint_num_less_(cx, pint_num_load_(cx, re, im, at, v, width), m, x[v]));
        }
    }
    for (size_t k = n; k-- > 0;) {
        const size_t here = pint_unknown_at_(&f.band_, k) * stride + lane;
        const size_t diagonal = pint_lu_at_(&f, k, k);
        PINT_EACH_VEC_(v, width)
            x[v] = pint_num_load_(cx, re, im, here, v, width);
        for (size_t c = pint_fewer_(f.upper_, n - 1 - k); c > 0; c--) {
            const size_t at = pint_unknown_at_(&f.band_, k + c) * stride + lane;
            const pint_num_ u = pint_num_load_(cx, f.re_, f.im_, diagonal + c, 0, 1);
            PINT_EACH_VEC_(v, width)
                x[v] = pint_num_less_(cx, x[v], u, pint_num_load_(cx, re, im, at, v, width));
        }
        PINT_EACH_VEC_(v, width)
            pint_num_store_(
                cx, re, im, here, v, width,
                pint_num_mul_(cx, x[v], pint_num_load_(cx, f.re_, f.im_, diagonal, 0, 1)));
    }
}

/* One contiguous right-hand side of a wide band, with the vectors along it. */
PINT_PRIVATE_ void pint_lu_solve_wide_(const pint_lu *lu, pint_real *re, pint_real *im)
{
    const size_t n = lu->band_.size;
    const size_t below = lu->band_.below;
    for (size_t k = 0; k < n; k++) {
        const pint_complex x = pint_get_(re, im, lu->pivots_[k]);
        pint_set_(re, im, lu->pivots_[k], pint_get_(re, im, k));
        pint_set_(re, im, k, x);
        pint_caxpy_(pint_fewer_(below, n - 1 - k), pint_cscale_(-1, x), lu->lower_re_ + k * below,
                    pint_shifted_by_(lu->lower_im_, k * below), re + k + 1,
                    pint_shifted_by_(im, k + 1));
    }
    for (size_t k = n; k-- > 0;) {
        const size_t diagonal = pint_lu_at_(lu, k, k);
        const pint_complex known = pint_cdot_(
            pint_fewer_(lu->upper_, n - 1 - k), 1, lu->re_ + diagonal + 1,
            pint_shifted_by_(lu->im_, diagonal + 1), re + k + 1, pint_shifted_by_(im, k + 1));
        pint_set_(re, im, k,
                  pint_cmul_(pint_csub_(pint_get_(re, im, k), known),
                             pint_get_(lu->re_, lu->im_, diagonal)));
    }
}

PINT_API_ void pint_lu_solve(const pint_lu *lu, size_t lanes, size_t stride, pint_real *re,
                             pint_real *im)
{
    if (lanes == 1 && stride == 1 && !lu->band_.cyclic && lu->band_.below >= PINT_WIDE_BAND_)
        pint_lu_solve_wide_(lu, re, im);
    else if (im != NULL)
        PINT_OVER_LANES_(lanes, pint_lu_solve_pack_, lu, 1, stride, re, im);
    else
        PINT_OVER_LANES_(lanes, pint_lu_solve_pack_, lu, 0, stride, re, im);
}

#endif
