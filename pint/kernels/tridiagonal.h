/* Tridiagonal and cyclic tridiagonal systems (a M - b A) x = r, real or complex, for many states at
 * once. A factorisation with one lane is shared by all states; otherwise each state has its own.
 *
 * Elimination runs in lanes and without pivoting. A lane whose multipliers grow, as they do where
 * the matrix is far from diagonally dominant, is solved by itself with pivoting instead. */
#ifndef PINT_KERNELS_TRIDIAGONAL_H_
#define PINT_KERNELS_TRIDIAGONAL_H_
#include "thomas.h"
PINT_BEGIN_

/* The reals of storage that a factorisation needs. It reads only the sizes and flags. */
#define pint_tridiagonal_lu_size PINT_LINK_(tridiagonal_lu_size)
PINT_API_ size_t pint_tridiagonal_lu_size(const pint_tridiagonal_pencil *pencil);

/* PINT_OK, PINT_SINGULAR, PINT_NOT_FINITE or PINT_BAD_ARGUMENT. */
#define pint_tridiagonal_factor PINT_LINK_(tridiagonal_factor)
PINT_API_ pint_status pint_tridiagonal_factor(pint_tridiagonal_lu *lu,
                                              const pint_tridiagonal_pencil *pencil,
                                              pint_real *storage);

/* Solves for `lanes` states; x may be r. The factorisation has that many lanes, or one. */
#define pint_tridiagonal_solve PINT_LINK_(tridiagonal_solve)
PINT_API_ void pint_tridiagonal_solve(const pint_tridiagonal_lu *lu, size_t lanes,
                                      const pint_real *r, pint_real *x);

/* The same for a complex factorisation, in place. */
#define pint_tridiagonal_solve_complex PINT_LINK_(tridiagonal_solve_complex)
PINT_API_ void pint_tridiagonal_solve_complex(const pint_tridiagonal_lu *lu, size_t lanes,
                                              pint_real *re, pint_real *im);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_TRIDIAGONAL_C_)
#define PINT_KERNELS_TRIDIAGONAL_C_
#include "lu.h"
#include "thomas.h"

/* With |u / p| below this, |L| |U| and so the backward error is within that multiple of each row.
 */
#define PINT_TRIDIAGONAL_GROWTH_ 32

PINT_INLINE_ pint_complex pint_factor_at_(pint_real *const part[2], size_t at)
{
    return pint_get_(part[0], part[1], at);
}

PINT_INLINE_ void pint_put_factor_(pint_real *const part[2], size_t at, pint_complex z)
{
    pint_set_(part[0], part[1], at, z);
}

/* part[at] = -factor part[at - lanes], flushed to zero long before it would turn subnormal. Returns
 * its size. */
PINT_PRIVATE_ pint_real pint_decay_(pint_real *const part[2], size_t at, size_t lanes,
                                    pint_complex factor)
{
    const pint_complex next = pint_cmul_(factor, pint_factor_at_(part, at - lanes));
    const int negligible = pint_csize_(next) < PINT_EPSILON * PINT_EPSILON;
    pint_put_factor_(part, at, negligible ? pint_complex_(0, 0) : pint_cscale_(-1, next));
    return negligible ? 0 : pint_csize_(next);
}

/* The corners of a cyclic matrix fill in its last column and row; the row is kept as a multiple of
 * its corner. Both decay where the matrix is diagonally dominant. */
PINT_PRIVATE_ void pint_fill_in_(pint_tridiagonal_lu *lu, pint_real *growth)
{
    const size_t lanes = lu->lanes_;
    int alive = lu->size_ > 1;
    for (size_t l = 0; l < lanes && alive; l++) {
        pint_put_factor_(lu->column_, l, pint_factor_at_(lu->lower_, l));
        pint_put_factor_(lu->row_, l, pint_complex_(1, 0));
        growth[l] = pint_max_(pint_csize_(pint_factor_at_(lu->lower_, l)), growth[l]);
    }
    for (lu->reach_ = alive ? 1 : 0; alive && lu->reach_ + 1 < lu->size_; lu->reach_++) {
        alive = 0;
        for (size_t l = 0, at = lu->reach_ * lanes; l < lanes; l++, at++) {
            const pint_real size = pint_max_(
                pint_decay_(lu->column_, at, lanes, pint_factor_at_(lu->lower_, at)),
                pint_decay_(lu->row_, at, lanes, pint_factor_at_(lu->upper_, at - lanes)));
            growth[l] = pint_max_(size, growth[l]);
            alive |= size > 0;
        }
    }
}

/* Finishes a lane's last row, unless its pivot is in doubt: the null vector of a singular matrix
 * shows there as cancellation. */
PINT_PRIVATE_ int pint_last_pivot_(const pint_tridiagonal_lu *lu, size_t lane)
{
    const size_t n = lu->size_;
    const size_t last = (n - 1) * lu->lanes_ + lane;
    const int cyclic = lu->column_[0] != NULL;
    const pint_complex lower = pint_factor_at_(lu->lower_, last);
    const pint_complex corner = cyclic ? pint_factor_at_(lu->upper_, last) : pint_complex_(0, 0);
    pint_complex taken = pint_cscale_(-1, pint_cadd_(lower, corner));
    if (n > 1) {
        const size_t above = last - lu->lanes_;
        pint_complex upper = pint_factor_at_(lu->upper_, above);
        pint_complex across = pint_complex_(0, 0);
        for (size_t at = lane; cyclic && at < lu->reach_ * lu->lanes_; at += lu->lanes_)
            across = pint_cadd_(across, pint_cmul_(pint_factor_at_(lu->row_, at),
                                                   pint_factor_at_(lu->column_, at)));
        if (cyclic && lu->reach_ == n - 1) {
            across = pint_cadd_(across, pint_cmul_(pint_factor_at_(lu->row_, above), upper));
            upper = pint_cadd_(upper, pint_factor_at_(lu->column_, above));
        }
        taken = pint_cadd_(pint_cmul_(lower, upper), pint_cmul_(corner, across));
    }
    const pint_complex pivot = pint_csub_(pint_factor_at_(lu->inverse_, last), taken);
    if (!pint_is_finite_(pint_csize_(pivot)) ||
        pint_csize_(pivot) <= 16 * pint_singular_ratio_(n) * pint_csize_(taken))
        return 0;
    const pint_complex inverse = pint_cdiv_(pint_complex_(1, 0), pivot);
    pint_put_factor_(lu->inverse_, last, inverse);
    pint_put_factor_(lu->lower_, last, pint_cmul_(lower, inverse));
    pint_put_factor_(lu->upper_, last, pint_cmul_(corner, inverse));
    return 1;
}

PINT_PRIVATE_ pint_band pint_pencil_band_(const pint_tridiagonal_pencil *pencil)
{
    const pint_band band = {pencil->A->size, 1, 1, pencil->A->cyclic, pencil->is_complex};
    return band;
}

/* Adds weight A, in its lane `lane`, to a matrix with pivoting. */
PINT_PRIVATE_ void pint_add_tridiagonal_(pint_lu *lu, pint_complex weight,
                                         const pint_tridiagonal_matrix *A, size_t lane)
{
    const size_t n = A->size;
    for (size_t i = 0; i < n; i++) {
        const size_t at = A->lanes > 1 ? i * A->lanes + lane : i;
        if (i > 0 || A->cyclic)
            pint_lu_add(lu, i, (i > 0 ? i : n) - 1, pint_cscale_(A->lower[at], weight));
        pint_lu_add(lu, i, i, pint_cscale_(A->diagonal[at], weight));
        if (i + 1 < n || A->cyclic)
            pint_lu_add(lu, i, i + 1 < n ? i + 1 : 0, pint_cscale_(A->upper[at], weight));
    }
}

/* Factors one lane with pivoting, and makes its part of the sweeps in lanes a plain copy. */
PINT_PRIVATE_ pint_status pint_pivot_lane_(const pint_tridiagonal_lu *lu,
                                           const pint_tridiagonal_pencil *pencil, size_t lane,
                                           pint_real *storage)
{
    const pint_band band = pint_pencil_band_(pencil);
    const pint_complex zero = pint_complex_(0, 0);
    pint_lu *pivoted = &lu->pivoted_[lane];
    pint_lu_begin(pivoted, &band, storage + lane * pint_lu_size(&band));
    pint_add_tridiagonal_(pivoted, pint_cscale_(-1, pencil->b[lane]), pencil->A, lane);
    if (pencil->M != NULL)
        pint_add_tridiagonal_(pivoted, pencil->a[lane], pencil->M, lane);
    for (size_t i = 0, at = lane; i < band.size; i++, at += lu->lanes_) {
        if (pencil->M == NULL)
            pint_lu_add(pivoted, i, i, pencil->a[lane]);
        pint_put_factor_(lu->lower_, at, zero);
        pint_put_factor_(lu->inverse_, at, pint_complex_(1, 0));
        pint_put_factor_(lu->upper_, at, zero);
        if (band.cyclic) {
            pint_put_factor_(lu->column_, at, zero);
            pint_put_factor_(lu->row_, at, zero);
        }
    }
    return pint_lu_factor(pivoted);
}

/* The reals that the sweeps in lanes use, at the start of the storage. */
PINT_PRIVATE_ size_t pint_swept_size_(const pint_tridiagonal_pencil *pencil)
{
    const size_t arrays = (size_t)(pencil->A->cyclic ? 5 : 3) * (pencil->is_complex ? 2U : 1U);
    return pint_times_(pencil->A->size, pint_more_(pencil->lanes, 1) * arrays);
}

#define PINT_LU_HEADER_ (sizeof(pint_lu) / sizeof(pint_real) + 3)

PINT_API_ size_t pint_tridiagonal_lu_size(const pint_tridiagonal_pencil *pencil)
{
    const pint_band band = pint_pencil_band_(pencil);
    const size_t pivoted = pint_plus_(pint_lu_size(&band), PINT_LU_HEADER_);
    return pint_plus_(pint_swept_size_(pencil), pint_times_(pivoted, pint_more_(pencil->lanes, 1)));
}

/* Elimination without pivoting; sets failed[l] for each lane that needs it, and returns their
 * number. A real pencil's storage may begin with A's own three arrays. */
PINT_PRIVATE_ size_t pint_tridiagonal_eliminate_(pint_tridiagonal_lu *lu,
                                                 const pint_tridiagonal_pencil *pencil,
                                                 pint_real *storage, unsigned char *failed)
{
    pint_real **const arrays[] = {lu->lower_, lu->inverse_, lu->upper_, lu->column_, lu->row_};
    pint_real growth[PINT_MAX_LANES];
    size_t failures = 0;
    PINT_ZERO_(*lu);
    lu->size_ = pencil->A->size;
    lu->lanes_ = pint_more_(pencil->lanes, 1);
    for (size_t k = 0; k < (pencil->A->cyclic ? 5U : 3U); k++)
        for (size_t part = 0; part < (pencil->is_complex ? 2U : 1U); part++) {
            arrays[k][part] = storage;
            storage += lu->size_ * lu->lanes_;
        }
    if (pencil->is_complex)
        PINT_OVER_LANES_(lu->lanes_, pint_eliminate_pack_, lu, pencil, 1, growth);
    else
        PINT_OVER_LANES_(lu->lanes_, pint_eliminate_pack_, lu, pencil, 0, growth);
    for (size_t l = 0; l < lu->lanes_; l++)
        failed[l] = !pint_is_finite_(growth[l]);
    if (pencil->A->cyclic)
        pint_fill_in_(lu, growth);
    for (size_t l = 0; l < lu->lanes_; l++) {
        failed[l] = failed[l] || growth[l] > PINT_TRIDIAGONAL_GROWTH_ || !pint_last_pivot_(lu, l);
        failures += failed[l];
    }
    return failures;
}

PINT_PRIVATE_ int pint_fits_pencil_(const pint_tridiagonal_matrix *A,
                                    const pint_tridiagonal_pencil *pencil)
{
    return A->size > 0 && A->size == pencil->A->size && !A->cyclic == !pencil->A->cyclic &&
           (A->lanes <= 1 || A->lanes == pencil->lanes) && A->lower != NULL &&
           A->diagonal != NULL && A->upper != NULL;
}

PINT_API_ pint_status pint_tridiagonal_factor(pint_tridiagonal_lu *lu,
                                              const pint_tridiagonal_pencil *pencil,
                                              pint_real *storage)
{
    unsigned char failed[PINT_MAX_LANES];
    if (lu == NULL || pencil == NULL || storage == NULL || pencil->a == NULL || pencil->b == NULL ||
        pencil->A == NULL || pencil->lanes > PINT_MAX_LANES ||
        !pint_fits_pencil_(pencil->A, pencil) ||
        (pencil->M != NULL && !pint_fits_pencil_(pencil->M, pencil)))
        return PINT_BAD_ARGUMENT;
    if (pint_tridiagonal_eliminate_(lu, pencil, storage, failed) == 0)
        return PINT_OK;
    pint_real *spare = storage + pint_swept_size_(pencil);
    char *headers = (char *)spare + (0U - (uintptr_t)spare) % sizeof(void *);
    lu->pivoted_ = (pint_lu *)memset(headers, 0, lu->lanes_ * sizeof(pint_lu));
    for (size_t l = 0; l < lu->lanes_; l++)
        if (failed[l])
            PINT_TRY_(pint_pivot_lane_(lu, pencil, l, spare + lu->lanes_ * PINT_LU_HEADER_));
    return PINT_OK;
}

PINT_PRIVATE_ void pint_solve_pivoted_(const pint_tridiagonal_lu *lu, size_t lanes, pint_real *re,
                                       pint_real *im)
{
    for (size_t l = 0; lu->pivoted_ != NULL && l < lu->lanes_; l++)
        if (lu->pivoted_[l].band_.size > 0)
            pint_lu_solve(&lu->pivoted_[l], lu->lanes_ == 1 ? lanes : 1, lanes, re + l,
                          pint_shifted_by_(im, l));
}

PINT_API_ void pint_tridiagonal_solve(const pint_tridiagonal_lu *lu, size_t lanes,
                                      const pint_real *r, pint_real *x)
{
    if (lu->lanes_ > 1)
        PINT_OVER_LANES_(lanes, pint_thomas_pack_, lu, 1, 0, lanes, r, x, NULL);
    else
        PINT_OVER_LANES_(lanes, pint_thomas_pack_, lu, 0, 0, lanes, r, x, NULL);
    pint_solve_pivoted_(lu, lanes, x, NULL);
}

PINT_API_ void pint_tridiagonal_solve_complex(const pint_tridiagonal_lu *lu, size_t lanes,
                                              pint_real *re, pint_real *im)
{
    if (lu->lanes_ > 1)
        PINT_OVER_LANES_(lanes, pint_thomas_pack_, lu, 1, 1, lanes, re, re, im);
    else
        PINT_OVER_LANES_(lanes, pint_thomas_pack_, lu, 0, 1, lanes, re, re, im);
    pint_solve_pivoted_(lu, lanes, re, im);
}

#endif
