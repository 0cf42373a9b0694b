/* The product of dense matrices. A tile of C stays in registers while a strip of B, copied to the
 * stack, stays in the first-level cache. With PINT_USE_CBLAS, float and double go through CBLAS.
 *
 * Goto and van de Geijn, "Anatomy of high-performance matrix multiplication", ACM Transactions on
 * Mathematical Software 34 (2008). */
#ifndef PINT_KERNELS_DENSE_H_
#define PINT_KERNELS_DENSE_H_
#include "../core/status.h"
PINT_BEGIN_

/* C = alpha A B + beta C, where A is m by k, B is k by n, and entry (i, j) of C is
 * C[i * c_stride + j]. C shares no entry with A or B. It is not read if beta is 0, nor are they if
 * alpha is; otherwise entries that are not finite spread as the formula says.
 *
 * Without CBLAS, an entry has the same bits in whichever block of rows and columns it is computed.
 * PINT_BAD_ARGUMENT for a null matrix, a stride shorter than a row, or a weight that is not
 * finite. */
#define pint_dense_product PINT_LINK_(dense_product)
PINT_API_ pint_status pint_dense_product(size_t m, size_t n, size_t k, pint_real alpha,
                                         const pint_real *A, size_t a_stride, const pint_real *B,
                                         size_t b_stride, pint_real beta, pint_real *C,
                                         size_t c_stride);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_DENSE_C_)
#define PINT_KERNELS_DENSE_C_
#include "../core/status.h"
#include "numbers.h"
#if defined(PINT_USE_CBLAS) && !defined(PINT_LONG_DOUBLE)
#include <cblas.h>
#include <limits.h>
#endif

/* Six rows of two vectors leave four of sixteen registers for the operands. A strip of B takes at
 * most 16 KiB, and a block of A fits the second-level cache. */
#define PINT_TILE_ROWS_ 6U
#define PINT_TILE_COLUMNS_ (2 * PINT_VEC_)
#define PINT_BLOCK_DEPTH_ 128U
#define PINT_BLOCK_ROWS_ 240U

#if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__clang__)
#define PINT_UNROLL_TILE_ _Pragma("GCC unroll 6")
#else
#define PINT_UNROLL_TILE_
#endif

/* C = alpha A B, or C += alpha A B if it accumulates. */
typedef struct pint_product_ {
    size_t m, n, k;
    pint_real alpha;
    int accumulates;
    const pint_real *A, *B;
    pint_real *C;
    size_t a_stride, b_stride, c_stride;
} pint_product_;

/* a x + y, rounded in the same way for every entry. Left to itself, a compiler fuses a vector's sum
 * over k always or never, but the last step, and any sum of scalars, only in some of the tiles. */
PINT_INLINE_ pint_vec_ pint_multiply_add_(int is_last, pint_real a, pint_vec_ x, pint_vec_ y)
{
#if PINT_VEC_BYTES_ == 0 && !defined(PINT_LONG_DOUBLE) &&                                          \
    (defined(FP_FAST_FMA) || defined(__FMA__) || defined(__aarch64__))
    (void)is_last;
    return PINT_MATH(fma)(a, x, y);
#else
    return is_last ? pint_num_settled_(0, pint_num_of_(a * x, x)).re + y : a * x + y;
#endif
}

PINT_INLINE_ void pint_product_tile_(pint_product_ p, size_t first, size_t rows)
{
    const pint_real *A = p.A + first * p.a_stride;
    pint_vec_ sum[PINT_TILE_ROWS_][2];
    PINT_UNROLL_TILE_
    for (size_t i = 0; i < rows; i++)
        sum[i][0] = sum[i][1] = pint_splat_(0);
    for (size_t l = 0; l < p.k; l++) {
        const pint_vec_ left = pint_load_(p.B + l * p.b_stride, 0, PINT_TILE_COLUMNS_);
        const pint_vec_ right = pint_load_(p.B + l * p.b_stride, 1, PINT_TILE_COLUMNS_);
        PINT_UNROLL_TILE_
        for (size_t i = 0; i < rows; i++) {
            sum[i][0] = pint_multiply_add_(0, A[i * p.a_stride + l], left, sum[i][0]);
            sum[i][1] = pint_multiply_add_(0, A[i * p.a_stride + l], right, sum[i][1]);
        }
    }
    PINT_UNROLL_TILE_
    for (size_t i = 0; i < rows; i++) {
        pint_real *row = p.C + (first + i) * p.c_stride;
        PINT_EACH_VEC_(v, PINT_TILE_COLUMNS_) {
            const pint_vec_ old =
                p.accumulates ? pint_load_(row, v, PINT_TILE_COLUMNS_) : pint_splat_(0);
            pint_store_(row, v, PINT_TILE_COLUMNS_, pint_multiply_add_(1, p.alpha, sum[i][v], old));
        }
    }
}

/* A product that is one tile wide. */
PINT_PRIVATE_ void pint_product_tiles_(const pint_product_ *p)
{
    size_t i = 0;
    for (; i + PINT_TILE_ROWS_ <= p->m; i += PINT_TILE_ROWS_)
        pint_product_tile_(*p, i, PINT_TILE_ROWS_);
    if (p->m - i >= 4)
        pint_product_tile_(*p, i, 4);
    else if (p->m - i >= 2)
        pint_product_tile_(*p, i, 2);
    if (p->m % 2 == 1)
        pint_product_tile_(*p, p->m - 1, 1);
}

PINT_PRIVATE_ void pint_copy_block_(size_t rows, size_t columns, const pint_real *from,
                                    size_t from_stride, pint_real *to, size_t to_stride)
{
    for (size_t j = 0; j < columns; j++)
        for (size_t i = 0; i < rows; i++)
            to[i * to_stride + j] = from[i * from_stride + j];
}

/* A narrower one, padded so that it runs through the same arithmetic. */
PINT_PRIVATE_ void pint_product_edge_(const pint_product_ *p, pint_real *strip)
{
    pint_real tile[PINT_TILE_ROWS_ * PINT_TILE_COLUMNS_] = {0};
    pint_product_ part = *p;
    memset(strip, 0, p->k * PINT_TILE_COLUMNS_ * sizeof *strip);
    pint_copy_block_(p->k, p->n, p->B, p->b_stride, strip, PINT_TILE_COLUMNS_);
    part.B = strip;
    part.C = tile;
    part.b_stride = part.c_stride = PINT_TILE_COLUMNS_;
    for (size_t i = 0; i < p->m; i += PINT_TILE_ROWS_) {
        pint_real *C = p->C + i * p->c_stride;
        part.m = pint_fewer_(PINT_TILE_ROWS_, p->m - i);
        part.A = p->A + i * p->a_stride;
        if (p->accumulates)
            pint_copy_block_(part.m, p->n, C, p->c_stride, tile, PINT_TILE_COLUMNS_);
        pint_product_tiles_(&part);
        pint_copy_block_(part.m, p->n, tile, PINT_TILE_COLUMNS_, C, p->c_stride);
    }
}

/* One block of A times all of its rows of B. Copying a strip pays only if many tiles read it. */
PINT_PRIVATE_ void pint_product_block_(const pint_product_ *p)
{
    pint_vec_ storage[2 * PINT_BLOCK_DEPTH_];
    pint_real *strip = (pint_real *)(void *)storage;
    const int copies = p->m > 3 * PINT_TILE_ROWS_;
    pint_product_ part = *p;
    for (size_t j = 0; j < p->n; j += PINT_TILE_COLUMNS_) {
        part.n = p->n - j;
        part.B = p->B + j;
        part.b_stride = p->b_stride;
        part.C = p->C + j;
        if (part.n < PINT_TILE_COLUMNS_) {
            pint_product_edge_(&part, strip);
            return;
        }
        if (copies) {
            for (size_t l = 0; l < p->k; l++)
                memcpy(storage + 2 * l, part.B + l * p->b_stride, 2 * sizeof *storage);
            part.B = strip;
            part.b_stride = PINT_TILE_COLUMNS_;
        }
        pint_product_tiles_(&part);
    }
}

PINT_PRIVATE_ void pint_product_blocks_(const pint_product_ *p)
{
    pint_product_ part = *p;
    for (size_t i = 0; i < p->m; i += PINT_BLOCK_ROWS_)
        for (size_t l = 0; l < p->k; l += PINT_BLOCK_DEPTH_) {
            part.m = pint_fewer_(PINT_BLOCK_ROWS_, p->m - i);
            part.k = pint_fewer_(PINT_BLOCK_DEPTH_, p->k - l);
            part.accumulates = p->accumulates || l > 0;
            part.A = p->A + i * p->a_stride + l;
            part.B = p->B + l * p->b_stride;
            part.C = p->C + i * p->c_stride;
            pint_product_block_(&part);
        }
}

/* No size may be zero. */
PINT_PRIVATE_ void pint_multiply_(const pint_product_ *p)
{
#if defined(PINT_USE_CBLAS) && !defined(PINT_LONG_DOUBLE)
    if ((p->m | p->a_stride | p->b_stride | p->c_stride) <= (size_t)INT_MAX) {
#if defined(PINT_FLOAT)
#define PINT_GEMM_ cblas_sgemm
#else
#define PINT_GEMM_ cblas_dgemm
#endif
        PINT_GEMM_(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)p->m, (int)p->n, (int)p->k,
                   p->alpha, p->A, (int)p->a_stride, p->B, (int)p->b_stride,
                   (pint_real)p->accumulates, p->C, (int)p->c_stride);
        return;
    }
#endif
    pint_product_blocks_(p);
}

PINT_API_ pint_status pint_dense_product(size_t m, size_t n, size_t k, pint_real alpha,
                                         const pint_real *A, size_t a_stride, const pint_real *B,
                                         size_t b_stride, pint_real beta, pint_real *C,
                                         size_t c_stride)
{
    if (A == NULL || B == NULL || C == NULL || a_stride < k || b_stride < n || c_stride < n ||
        !pint_is_finite_(alpha) || !pint_is_finite_(beta))
        return PINT_BAD_ARGUMENT;
    const pint_product_ p = {m, n, k, alpha, beta != 0, A, B, C, a_stride, b_stride, c_stride};
    const int vanishes = m == 0 || n == 0 || k == 0 || alpha == 0;
    for (size_t i = 0; i < m && beta != 1; i++) {
        if (beta != 0)
            pint_scale_(n, beta, C + i * c_stride, C + i * c_stride);
        else if (vanishes)
            pint_fill_(n, 0, C + i * c_stride);
    }
    if (!vanishes)
        pint_multiply_(&p);
    return PINT_OK;
}

#endif
