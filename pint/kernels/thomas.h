/* The Thomas algorithm: what it factors, its factors, and its loops over one pack of lanes. The
 * functions to call are in tridiagonal.h. */
#ifndef PINT_KERNELS_THOMAS_H_
#define PINT_KERNELS_THOMAS_H_
#include "lu.h"
#include "tridiagonal_matrix.h"

/* a[l] M - b[l] A for each l < lanes. */
typedef struct pint_tridiagonal_pencil {
    size_t lanes; /* 0 means 1; at most PINT_MAX_LANES */
    const pint_complex *a, *b;
    const pint_tridiagonal_matrix *M; /* null for the identity; cyclic if and only if A is */
    const pint_tridiagonal_matrix *A;
    int is_complex; /* if not, the imaginary parts of a and b are ignored */
} pint_tridiagonal_pencil;

typedef struct pint_tridiagonal_lu {
    size_t size_, lanes_;
    /* Real and imaginary parts of: l / p, 1 / p and u / p for the pivots p; a cyclic matrix's
     * fill-in, which is negligible from `reach` on. */
    pint_real *lower_[2], *inverse_[2], *upper_[2], *column_[2], *row_[2];
    size_t reach_;
    pint_lu *pivoted_; /* per lane, of size 0 where unused; null if no lane pivots */
} pint_tridiagonal_lu;

#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_THOMAS_C_)
#define PINT_KERNELS_THOMAS_C_
#include "lu.h"
#include "numbers.h"
#include "tridiagonal_matrix.h"

/* Row i of one of a factorisation's arrays, which has `rows` lanes. */
PINT_INLINE_ pint_num_ pint_factor_row_(int cx, pint_real *const part[2], size_t i, size_t rows,
                                        size_t lane, size_t v, size_t width)
{
    return rows == 1 ? pint_num_load_(cx, part[0], part[1], i, 0, 1)
                     : pint_num_load_(cx, part[0], part[1], i * rows + lane, v, width);
}

/* a m - b x for row i of the matrices' arrays m and x. A null m stands for the constant `unit`. */
PINT_INLINE_ pint_num_ pint_pencil_entry_(pint_num_ a, const pint_real *m, size_t m_lanes, int unit,
                                          pint_num_ b, const pint_real *x, size_t x_lanes, size_t i,
                                          size_t lane, size_t v, size_t width)
{
    const pint_num_ bx = pint_num_scale_(b, pint_load_row_(x, i, x_lanes, lane, v, width));
    if (m != NULL)
        a = pint_num_scale_(a, pint_load_row_(m, i, m_lanes, lane, v, width));
    return m != NULL || unit ? pint_num_of_(a.re - bx.re, a.im - bx.im)
                             : pint_num_of_(-bx.re, -bx.im);
}

/* p_i = d_i - l_i u_(i-1) / p_(i-1). The last row is stored as it is. A lane's growth is its
 * largest |u / p|, and not finite unless every pivot and its inverse are. */
PINT_INLINE_ void pint_eliminate_pack_(const pint_tridiagonal_lu *lu,
                                       const pint_tridiagonal_pencil *pencil, int cx,
                                       pint_real *growth, size_t lane, size_t width)
{
    const pint_tridiagonal_lu f = *lu;
    const pint_tridiagonal_matrix A = *pencil->A;
    const pint_tridiagonal_matrix identity = {0, 1, NULL, NULL, NULL, 0};
    const pint_tridiagonal_matrix M = pencil->M != NULL ? *pencil->M : identity;
    const size_t a_lanes = pint_more_(A.lanes, 1);
    const size_t m_lanes = pint_more_(M.lanes, 1);
    pint_num_ a[PINT_PACK_VECS_], b[PINT_PACK_VECS_];
    pint_num_ coupling[PINT_PACK_VECS_], inverse[PINT_PACK_VECS_];
    pint_vec_ largest[PINT_PACK_VECS_], sum[PINT_PACK_VECS_];
    PINT_EACH_VEC_(v, width) {
        a[v] = pint_num_gather_(pencil->a + lane, v, width);
        b[v] = pint_num_gather_(pencil->b + lane, v, width);
        coupling[v] = inverse[v] = pint_num_zero_();
        largest[v] = sum[v] = pint_splat_(0);
    }
    for (size_t i = 0; i < f.size_; i++) {
        const size_t at = i * f.lanes_ + lane;
        PINT_EACH_VEC_(v, width) {
            pint_num_ lower = pint_pencil_entry_(a[v], M.lower, m_lanes, 0, b[v], A.lower, a_lanes,
                                                 i, lane, v, width);
            pint_num_ diagonal = pint_pencil_entry_(a[v], M.diagonal, m_lanes, 1, b[v], A.diagonal,
                                                    a_lanes, i, lane, v, width);
            pint_num_ upper = pint_pencil_entry_(a[v], M.upper, m_lanes, 0, b[v], A.upper, a_lanes,
                                                 i, lane, v, width);
            if (i == 0 && !A.cyclic)
                lower = pint_num_zero_();
            if (i + 1 < f.size_) {
                const pint_num_ pivot =
                    pint_num_less_(cx, diagonal, pint_num_mul_(cx, lower, coupling[v]), inverse[v]);
                coupling[v] = upper;
                diagonal = inverse[v] = pint_num_inverse_(cx, pivot);
                lower = pint_num_mul_(cx, lower, inverse[v]);
                upper = pint_num_mul_(cx, upper, inverse[v]);
                largest[v] = pint_vmax_(pint_num_size_(cx, upper), largest[v]);
                sum[v] += pint_num_size_(cx, pivot) * pint_num_size_(cx, inverse[v]);
            }
            pint_num_store_(cx, f.lower_[0], f.lower_[1], at, v, width, lower);
            pint_num_store_(cx, f.inverse_[0], f.inverse_[1], at, v, width, diagonal);
            pint_num_store_(cx, f.upper_[0], f.upper_[1], at, v, width, upper);
        }
    }
    PINT_EACH_VEC_(v, width)
        pint_store_(growth + lane, v, width, largest[v] + sum[v] * PINT_EPSILON);
}

/* Between the sweeps of a cyclic solve: finishes the last unknown and moves it to the right. */
PINT_INLINE_ void pint_wrap_pack_(const pint_tridiagonal_lu *f, size_t rows, int cx, size_t lanes,
                                  pint_real *re, pint_real *im, pint_num_ *last, size_t lane,
                                  size_t width)
{
    const size_t end = f->size_ - 1;
    pint_num_ sum[PINT_PACK_VECS_];
    PINT_EACH_VEC_(v, width)
        sum[v] = pint_num_zero_();
    for (size_t i = 0; i < f->reach_; i++)
        PINT_EACH_VEC_(v, width)
            sum[v] =
                pint_num_less_(cx, sum[v], pint_factor_row_(cx, f->row_, i, rows, lane, v, width),
                               pint_num_load_(cx, re, im, i * lanes + lane, v, width));
    PINT_EACH_VEC_(v, width) {
        const pint_num_ corner = pint_factor_row_(cx, f->upper_, end, rows, lane, v, width);
        last[v] = pint_num_less_(cx, last[v], corner, pint_num_of_(-sum[v].re, -sum[v].im));
        pint_num_store_(cx, re, im, end * lanes + lane, v, width, last[v]);
    }
    for (size_t i = 0, at = lane; i < f->reach_; i++, at += lanes)
        PINT_EACH_VEC_(v, width)
            pint_num_store_(
                cx, re, im, at, v, width,
                pint_num_less_(cx, pint_num_load_(cx, re, im, at, v, width),
                               pint_factor_row_(cx, f->column_, i, rows, lane, v, width), last[v]));
}

/* Both substitutions, with one multiply-add on the chain per point and direction. `own` is the
 * constant that tells whether each lane has its own factors. A complex solve is in place. */
PINT_INLINE_ void pint_thomas_pack_(const pint_tridiagonal_lu *lu, int own, int cx, size_t lanes,
                                    const pint_real *r, pint_real *re, pint_real *im, size_t lane,
                                    size_t width)
{
    const pint_tridiagonal_lu f = *lu;
    const size_t rows = own ? pint_more_(lanes, 2) : 1;
    pint_num_ carry[PINT_PACK_VECS_];
    PINT_EACH_VEC_(v, width)
        carry[v] = pint_num_zero_();
    for (size_t i = 0, at = lane; i < f.size_; i++, at += lanes) {
        PINT_EACH_VEC_(v, width) {
            const pint_num_ inverse = pint_factor_row_(cx, f.inverse_, i, rows, lane, v, width);
            const pint_num_ lower = pint_factor_row_(cx, f.lower_, i, rows, lane, v, width);
            const pint_num_ known = pint_num_load_(cx, r, im, at, v, width);
            carry[v] = pint_num_less_(cx, pint_num_settled_(cx, pint_num_mul_(cx, inverse, known)),
                                      lower, carry[v]);
        }
        PINT_EACH_VEC_(v, width)
            pint_num_store_(cx, re, im, at, v, width, carry[v]);
    }
    if (f.reach_ > 0)
        pint_wrap_pack_(&f, rows, cx, lanes, re, im, carry, lane, width);
    for (size_t i = f.size_ - 1; i-- > 0;) {
        const size_t at = i * lanes + lane;
        PINT_EACH_VEC_(v, width)
            carry[v] =
                pint_num_less_(cx, pint_num_load_(cx, re, im, at, v, width),
                               pint_factor_row_(cx, f.upper_, i, rows, lane, v, width), carry[v]);
        PINT_EACH_VEC_(v, width)
            pint_num_store_(cx, re, im, at, v, width, carry[v]);
    }
}

#endif
