/* Tridiagonal and cyclic tridiagonal systems (a M - b A) x = r, for many states at once.
 *
 * Arrays over `lanes` are interleaved: entry i of lane l is x[i * lanes + l]. A matrix or a
 * factorisation with one lane is shared by all states; otherwise each state has its own. */
#ifndef PINT_KERNELS_TRIDIAGONAL_H_
#define PINT_KERNELS_TRIDIAGONAL_H_
#include "../core/status.h"
PINT_BEGIN_

/* Row i is lower[i] x[i-1] + diagonal[i] x[i] + upper[i] x[i+1]. Each array has `size` rows. If the
 * matrix is cyclic the indices wrap; if not, lower[0] and upper[size-1] are ignored. */
typedef struct pint_tridiagonal_matrix {
    size_t size;
    size_t lanes; /* 0 means 1 */
    const pint_real *lower, *diagonal, *upper;
    int cyclic;
} pint_tridiagonal_matrix;

typedef struct pint_tridiagonal_lu {
    size_t size_, lanes_;
    pint_real *lower_, *inverse_, *upper_; /* l / p, 1 / p and u / p for the pivots p */
    pint_real *column_, *row_;             /* the fill-in of a cyclic matrix */
    size_t reach_;                         /* beyond it the fill-in is negligible */
} pint_tridiagonal_lu;

/* The reals of storage that a factorisation needs. */
#define pint_tridiagonal_lu_size PINT_LINK_(tridiagonal_lu_size)
PINT_API size_t pint_tridiagonal_lu_size(size_t size, size_t lanes, int cyclic);

/* Factors a[l] M - b[l] A for each l < lanes <= PINT_MAX_LANES. A null M is the identity. The
 * storage may begin with A's three arrays, in order. */
#define pint_tridiagonal_factor PINT_LINK_(tridiagonal_factor)
PINT_API pint_status pint_tridiagonal_factor(pint_tridiagonal_lu *lu, size_t lanes,
                                             const pint_real *a, const pint_tridiagonal_matrix *M,
                                             const pint_real *b, const pint_tridiagonal_matrix *A,
                                             pint_real *storage);

/* Solves for `lanes` states; x may be r. The factorisation has that many lanes, or one. */
#define pint_tridiagonal_solve PINT_LINK_(tridiagonal_solve)
PINT_API void pint_tridiagonal_solve(const pint_tridiagonal_lu *lu, size_t lanes,
                                     const pint_real *r, pint_real *x);

/* y = A x for `lanes` states; y must not be x. */
#define pint_tridiagonal_multiply PINT_LINK_(tridiagonal_multiply)
PINT_API void pint_tridiagonal_multiply(const pint_tridiagonal_matrix *A, size_t lanes,
                                        const pint_real *x, pint_real *y);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_TRIDIAGONAL_C_)
#define PINT_KERNELS_TRIDIAGONAL_C_
#include "../core/status.h"
#include "vector.h"

/* a M - b A, with a shift for each lane. */
typedef struct pint_pencil_ {
    const pint_real *a, *b;
    const pint_tridiagonal_matrix *M, *A;
} pint_pencil_;

typedef struct pint_stencil_ {
    pint_vec_ lower, diagonal, upper;
} pint_stencil_;

PINT_INLINE_ pint_stencil_ pint_matrix_row_(const pint_tridiagonal_matrix *A, size_t i, size_t lane,
                                            size_t v, size_t width)
{
    const size_t lanes = pint_more_(A->lanes, 1);
    const pint_stencil_ row = {pint_load_row_(A->lower, i, lanes, lane, v, width),
                               pint_load_row_(A->diagonal, i, lanes, lane, v, width),
                               pint_load_row_(A->upper, i, lanes, lane, v, width)};
    return row;
}

PINT_INLINE_ pint_stencil_ pint_pencil_row_(pint_vec_ a, const pint_tridiagonal_matrix *M,
                                            pint_vec_ b, const pint_tridiagonal_matrix *A, size_t i,
                                            size_t lane, size_t v, size_t width)
{
    pint_stencil_ row = pint_matrix_row_(A, i, lane, v, width);
    row.lower *= -b;
    row.upper *= -b;
    if (M == NULL) {
        row.diagonal = a - b * row.diagonal;
    } else {
        const pint_stencil_ mass = pint_matrix_row_(M, i, lane, v, width);
        row.lower += a * mass.lower;
        row.diagonal = a * mass.diagonal - b * row.diagonal;
        row.upper += a * mass.upper;
    }
    return row;
}

/* p_i = d_i - l_i u_(i-1) / p_(i-1). The last row is stored as it is. Leaves in `health` a sum that
 * is finite if every pivot and its inverse are. */
PINT_INLINE_ void pint_eliminate_pack_(const pint_tridiagonal_lu *lu, const pint_pencil_ *pencil,
                                       pint_real *health, size_t lane, size_t width)
{
    const pint_tridiagonal_lu f = *lu;
    const pint_tridiagonal_matrix A = *pencil->A;
    const pint_tridiagonal_matrix *M = pencil->M;
    pint_vec_ a[PINT_PACK_VECS_];
    pint_vec_ b[PINT_PACK_VECS_];
    pint_vec_ coupling[PINT_PACK_VECS_];
    pint_vec_ inverse[PINT_PACK_VECS_];
    pint_vec_ sum[PINT_PACK_VECS_];
    PINT_EACH_VEC_(v, width) {
        a[v] = pint_load_(pencil->a + lane, v, width);
        b[v] = pint_load_(pencil->b + lane, v, width);
        coupling[v] = inverse[v] = sum[v] = pint_splat_(0);
    }
    for (size_t i = 0; i < f.size_; i++) {
        const size_t at = i * f.lanes_ + lane;
        PINT_EACH_VEC_(v, width) {
            pint_stencil_ row = pint_pencil_row_(a[v], M, b[v], &A, i, lane, v, width);
            if (i == 0 && !A.cyclic)
                row.lower = pint_splat_(0);
            if (i + 1 < f.size_) {
                const pint_vec_ pivot = row.diagonal - row.lower * coupling[v] * inverse[v];
                coupling[v] = row.upper;
                row.diagonal = inverse[v] = 1 / pivot;
                row.lower *= inverse[v];
                row.upper *= inverse[v];
                sum[v] += pint_vabs_(pivot * inverse[v]);
            }
            pint_store_(f.lower_ + at, v, width, row.lower);
            pint_store_(f.inverse_ + at, v, width, row.diagonal);
            pint_store_(f.upper_ + at, v, width, row.upper);
        }
    }
    PINT_EACH_VEC_(v, width)
        pint_store_(health + lane, v, width, sum[v]);
}

PINT_INLINE_ pint_real pint_flush_(pint_real x)
{
    return pint_abs_(x) < PINT_EPSILON * PINT_EPSILON ? 0 : x;
}

/* The corners of a cyclic matrix fill in its last column and row; the row is kept as a multiple of
 * its corner. Both decay where the matrix is diagonally dominant, and are cut off long before they
 * would turn subnormal. */
PINT_PRIVATE_ void pint_fill_in_(pint_tridiagonal_lu *lu)
{
    const size_t lanes = lu->lanes_;
    int alive = lu->size_ > 1;
    for (size_t l = 0; l < lanes; l++) {
        lu->column_[l] = lu->lower_[l];
        lu->row_[l] = 1;
    }
    for (lu->reach_ = alive ? 1 : 0; alive && lu->reach_ + 1 < lu->size_; lu->reach_++) {
        alive = 0;
        for (size_t at = lu->reach_ * lanes; at < (lu->reach_ + 1) * lanes; at++) {
            lu->column_[at] = pint_flush_(-lu->lower_[at] * lu->column_[at - lanes]);
            lu->row_[at] = pint_flush_(-lu->upper_[at - lanes] * lu->row_[at - lanes]);
            alive |= lu->column_[at] != 0 || lu->row_[at] != 0;
        }
    }
}

/* The last pivot of a lane, where the null vector of a singular matrix shows as cancellation. */
PINT_PRIVATE_ pint_status pint_last_pivot_(const pint_tridiagonal_lu *lu, size_t lane)
{
    const size_t n = lu->size_;
    const size_t last = (n - 1) * lu->lanes_ + lane;
    const pint_real lower = lu->lower_[last];
    const int cyclic = lu->column_ != NULL;
    const pint_real corner = cyclic ? lu->upper_[last] : 0;
    pint_real taken = n > 1 ? lower * lu->upper_[last - lu->lanes_] : -lower - corner;
    for (size_t at = lane; cyclic && at < lu->reach_ * lu->lanes_; at += lu->lanes_)
        taken += corner * lu->row_[at] * lu->column_[at];
    if (cyclic && n > 1 && lu->reach_ == n - 1) {
        const size_t above = last - lu->lanes_;
        taken += corner * lu->row_[above] * lu->upper_[above] + lower * lu->column_[above];
    }
    const pint_real pivot = lu->inverse_[last] - taken;
    if (!pint_is_finite_(pivot))
        return PINT_NOT_FINITE;
    if (pint_abs_(pivot) <= (pint_real)n * PINT_EPSILON * pint_abs_(taken))
        return PINT_SINGULAR;
    lu->inverse_[last] = 1 / pivot;
    lu->lower_[last] = lower / pivot;
    lu->upper_[last] = corner / pivot;
    return PINT_OK;
}

PINT_API size_t pint_tridiagonal_lu_size(size_t size, size_t lanes, int cyclic)
{
    return pint_times_(pint_times_(size, lanes), cyclic ? 5 : 3);
}

PINT_API pint_status pint_tridiagonal_factor(pint_tridiagonal_lu *lu, size_t lanes,
                                             const pint_real *a, const pint_tridiagonal_matrix *M,
                                             const pint_real *b, const pint_tridiagonal_matrix *A,
                                             pint_real *storage)
{
    if (lu == NULL || a == NULL || b == NULL || A == NULL || storage == NULL || A->size == 0 ||
        lanes == 0 || lanes > PINT_MAX_LANES || (A->lanes > 1 && A->lanes != lanes))
        return PINT_BAD_ARGUMENT;
    const pint_pencil_ pencil = {a, b, M, A};
    const size_t block = A->size * lanes;
    pint_real health[PINT_MAX_LANES];
    PINT_ZERO_(*lu);
    lu->size_ = A->size;
    lu->lanes_ = lanes;
    lu->lower_ = storage;
    lu->inverse_ = storage + block;
    lu->upper_ = storage + 2 * block;
    PINT_OVER_LANES_(lanes, pint_eliminate_pack_, lu, &pencil, health);
    if (A->cyclic) {
        lu->column_ = storage + 3 * block;
        lu->row_ = storage + 4 * block;
        pint_fill_in_(lu);
    }
    for (size_t l = 0; l < lanes; l++) {
        if (!pint_is_finite_(health[l]))
            return pint_any_infinite_(block - lanes, lu->inverse_) ? PINT_SINGULAR
                                                                   : PINT_NOT_FINITE;
        PINT_TRY_(pint_last_pivot_(lu, l));
    }
    return PINT_OK;
}

/* Between the sweeps of a cyclic solve: finishes the last unknown and moves it to the right. */
PINT_INLINE_ void pint_wrap_pack_(const pint_tridiagonal_lu *f, size_t lanes, pint_real *x,
                                  pint_vec_ *last, size_t lane, size_t width)
{
    const size_t end = f->size_ - 1;
    PINT_EACH_VEC_(v, width) {
        pint_vec_ sum = pint_splat_(0);
        for (size_t i = 0; i < f->reach_; i++)
            sum += pint_load_row_(f->row_, i, f->lanes_, lane, v, width) *
                   pint_load_(x + i * lanes, v, width);
        last[v] -= pint_load_row_(f->upper_, end, f->lanes_, lane, v, width) * sum;
        pint_store_(x + end * lanes, v, width, last[v]);
        for (size_t i = 0; i < f->reach_; i++) {
            const pint_vec_ column = pint_load_row_(f->column_, i, f->lanes_, lane, v, width);
            pint_store_(x + i * lanes, v, width,
                        pint_load_(x + i * lanes, v, width) - column * last[v]);
        }
    }
}

/* The Thomas algorithm, with one multiply-add on the chain per point and direction. `own` is the
 * constant that tells whether each lane has its own factors. */
PINT_INLINE_ void pint_thomas_pack_(const pint_tridiagonal_lu *lu, int own, size_t lanes,
                                    const pint_real *r, pint_real *x, size_t lane, size_t width)
{
    const pint_tridiagonal_lu f = *lu;
    const size_t rows = own ? pint_more_(lanes, 2) : 1;
    pint_vec_ carry[PINT_PACK_VECS_];
    r += lane;
    x += lane;
    PINT_EACH_VEC_(v, width)
        carry[v] = pint_splat_(0);
    for (size_t i = 0; i < f.size_; i++) {
        PINT_EACH_VEC_(v, width) {
            const pint_vec_ taken = pint_load_row_(f.lower_, i, rows, lane, v, width) * carry[v];
            const pint_vec_ inverse = pint_load_row_(f.inverse_, i, rows, lane, v, width);
            const pint_vec_ scaled = inverse * pint_load_(r + i * lanes, v, width);
            carry[v] = scaled - taken;
        }
        PINT_EACH_VEC_(v, width)
            pint_store_(x + i * lanes, v, width, carry[v]);
    }
    if (f.reach_ > 0)
        pint_wrap_pack_(&f, lanes, x, carry, lane, width);
    for (size_t i = f.size_ - 1; i-- > 0;) {
        PINT_EACH_VEC_(v, width)
            carry[v] = pint_load_(x + i * lanes, v, width) -
                       pint_load_row_(f.upper_, i, rows, lane, v, width) * carry[v];
        PINT_EACH_VEC_(v, width)
            pint_store_(x + i * lanes, v, width, carry[v]);
    }
}

PINT_API void pint_tridiagonal_solve(const pint_tridiagonal_lu *lu, size_t lanes,
                                     const pint_real *r, pint_real *x)
{
    if (lu->lanes_ > 1)
        PINT_OVER_LANES_(lanes, pint_thomas_pack_, lu, 1, lanes, r, x);
    else
        PINT_OVER_LANES_(lanes, pint_thomas_pack_, lu, 0, lanes, r, x);
}

/* Rows i of y = A x, with the neighbours' entries at `before` and `after`; null leaves one out. */
PINT_INLINE_ void pint_stencil_pack_(const pint_tridiagonal_matrix *A, size_t i,
                                     const pint_real *before, const pint_real *x,
                                     const pint_real *after, pint_real *y, size_t lane,
                                     size_t width)
{
    PINT_EACH_VEC_(v, width) {
        const pint_stencil_ row = pint_matrix_row_(A, i, lane, v, width);
        pint_vec_ sum = row.diagonal * pint_load_(x + lane, v, width);
        if (before != NULL)
            sum += row.lower * pint_load_(before + lane, v, width);
        if (after != NULL)
            sum += row.upper * pint_load_(after + lane, v, width);
        pint_store_(y + lane, v, width, sum);
    }
}

PINT_API void pint_tridiagonal_multiply(const pint_tridiagonal_matrix *A, size_t lanes,
                                        const pint_real *x, pint_real *y)
{
    const pint_tridiagonal_matrix matrix = *A;
    const size_t n = matrix.size;
    for (size_t i = 0; i < n; i++) {
        const pint_real *here = x + i * lanes;
        const pint_real *before = i > 0 ? here - lanes : matrix.cyclic ? x + (n - 1) * lanes : NULL;
        const pint_real *after = i + 1 < n ? here + lanes : matrix.cyclic ? x : NULL;
        PINT_OVER_LANES_(lanes, pint_stencil_pack_, &matrix, i, before, here, after, y + i * lanes);
    }
}

#endif
