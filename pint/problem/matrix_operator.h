/* Banded and dense matrices and Jacobians as operators, solved by LU with pivoting. Any built-in
 * matrix can be their mass matrix. The arrays must outlive the run. */
#ifndef PINT_PROBLEM_MATRIX_OPERATOR_H_
#define PINT_PROBLEM_MATRIX_OPERATOR_H_
#include "problem.h"
PINT_BEGIN_

/* Entry (i, j) is entries[i * size + j]. */
#define pint_dense PINT_LINK_(dense)
PINT_API_ pint_operator pint_dense(const pint_real *entries);

/* Entry (i, i - below + k) is entries[i * (below + 1 + above) + k]. Columns outside the matrix are
 * ignored, or in the cyclic one wrap around. */
#define pint_banded PINT_LINK_(banded)
PINT_API_ pint_operator pint_banded(size_t below, size_t above, const pint_real *entries);
#define pint_cyclic_banded PINT_LINK_(cyclic_banded)
PINT_API_ pint_operator pint_cyclic_banded(size_t below, size_t above, const pint_real *entries);

/* `fill` maps u to all entries of the Jacobian at (call->t, u), laid out as above and interleaved
 * like u. */
#define pint_dense_jacobian PINT_LINK_(dense_jacobian)
PINT_API_ pint_operator pint_dense_jacobian(pint_map_fn fill);
#define pint_banded_jacobian PINT_LINK_(banded_jacobian)
PINT_API_ pint_operator pint_banded_jacobian(size_t below, size_t above, pint_map_fn fill);
#define pint_cyclic_banded_jacobian PINT_LINK_(cyclic_banded_jacobian)
PINT_API_ pint_operator pint_cyclic_banded_jacobian(size_t below, size_t above, pint_map_fn fill);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_MATRIX_OPERATOR_C_)
#define PINT_PROBLEM_MATRIX_OPERATOR_C_
#include "shifted.h"

/* The entries of one row that count: `count` from index `entry` on, in the columns from `column`
 * on, which wrap. */
typedef struct pint_row_ {
    size_t entry, column, count;
} pint_row_;

/* A dense matrix has PINT_NONE for its bandwidths. */
PINT_PRIVATE_ size_t pint_row_width_(const pint_operator *op, size_t n)
{
    return op->below_ == PINT_NONE ? n : pint_plus_(pint_plus_(op->below_, op->above_), 1);
}

PINT_INLINE_ pint_row_ pint_row_of_(const pint_operator *op, size_t n, size_t i)
{
    const size_t width = pint_row_width_(op, n);
    pint_row_ row = {i * width, 0, width};
    if (op->below_ == PINT_NONE)
        return row;
    if (op->cyclic_) {
        row.column = i >= op->below_ ? i - op->below_ : n - 1 - (op->below_ - i - 1) % n;
        return row;
    }
    row.column = i - pint_fewer_(i, op->below_);
    row.entry += op->below_ - (i - row.column);
    row.count = pint_fewer_(n, i + op->above_ + 1) - row.column;
    return row;
}

PINT_PRIVATE_ size_t pint_band_entries_(const pint_operator *op, size_t n)
{
    return pint_times_(n, pint_row_width_(op, n));
}

PINT_PRIVATE_ pint_band pint_band_band_(const pint_operator *op, size_t n)
{
    const pint_band band = {n, op->below_, op->above_, op->cyclic_, 0};
    return band;
}

PINT_COLD_ pint_status pint_band_check_(const pint_shifted_ *self, pint_fault_ *fault)
{
    PINT_REQUIRE_(fault,
                  pint_band_entries_(self->op, self->context->problem->size) <= SIZE_MAX / 32,
                  "%s has too many entries; check its size and bandwidths", self->name);
    return pint_check_matrix_(self, self->op->entries_[0] != NULL, fault);
}

PINT_COLD_ pint_status pint_band_check_entries_(const pint_operator *op, size_t n, const char *name,
                                                pint_fault_ *fault)
{
    for (size_t i = 0; i < n; i++) {
        const pint_row_ row = pint_row_of_(op, n, i);
        if (!pint_all_finite_(row.count, op->entries_[0] + row.entry))
            return PINT_FAIL_(fault, PINT_NOT_FINITE, "row %zu of %s is not finite", i, name);
    }
    return PINT_OK;
}

/* Adds weight times the matrix whose entries are `stride` apart. */
PINT_PRIVATE_ void pint_add_entries_(const pint_operator *op, size_t n, const pint_real *entries,
                                     size_t stride, pint_complex weight, pint_lu *lu)
{
    for (size_t i = 0; i < n; i++) {
        const pint_row_ row = pint_row_of_(op, n, i);
        for (size_t k = 0, j = row.column; k < row.count; k++, j = j + 1 < n ? j + 1 : 0)
            pint_lu_add(lu, i, j, pint_cscale_(entries[(row.entry + k) * stride], weight));
    }
}

PINT_PRIVATE_ void pint_band_add_to_(const pint_operator *op, size_t n, pint_complex weight,
                                     pint_lu *lu)
{
    pint_add_entries_(op, n, op->entries_[0], 1, weight, lu);
}

PINT_PRIVATE_ int pint_band_solves_(const pint_shifted_ *self, int is_complex)
{
    (void)is_complex;
    return self->mass == NULL || pint_matrix_kind_of_(self->mass) != NULL;
}

/* The band of a M - b A. */
PINT_PRIVATE_ pint_band pint_pencil_width_(const pint_shifted_ *self, int is_complex)
{
    pint_band band = pint_band_band_(self->op, self->context->problem->size);
    if (self->mass != NULL) {
        const pint_band mass = self->mass->kind_->matrix->band(self->mass, band.size);
        band.below = pint_more_(band.below, mass.below);
        band.above = pint_more_(band.above, mass.above);
        band.cyclic |= mass.cyclic;
    }
    band.cyclic = band.cyclic && band.below != PINT_NONE;
    band.is_complex = is_complex;
    return band;
}

/* A slot holds a pint_lu for each of its lanes, then their storage. */
PINT_PRIVATE_ size_t pint_band_headers_(size_t lanes)
{
    return pint_ceil_div_(lanes * sizeof(pint_lu), PINT_ALIGNMENT_) * PINT_ALIGNMENT_;
}

PINT_PRIVATE_ size_t pint_band_slot_bytes_(const pint_shifted_ *self, int is_complex)
{
    const pint_band band = pint_pencil_width_(self, is_complex);
    const size_t lanes = pint_factor_lanes_(self, is_complex);
    return pint_plus_(pint_band_headers_(lanes),
                      pint_times_(pint_lu_size(&band), lanes * sizeof(pint_real)));
}

PINT_PRIVATE_ pint_status pint_band_linearise_(pint_shifted_ *self, const pint_real *u)
{
    return pint_fill_entries_(self, u, self->values);
}

PINT_PRIVATE_ const pint_real *pint_band_values_(const pint_shifted_ *self)
{
    return self->values != NULL ? self->values : self->op->entries_[0];
}

PINT_INLINE_ void pint_row_product_pack_(const pint_shifted_ *self, pint_row_ row,
                                         const pint_real *x, pint_real *y, size_t lane,
                                         size_t width)
{
    const pint_real *entries = pint_band_values_(self);
    const size_t n = self->context->problem->size;
    const size_t lanes = self->context->lanes;
    const size_t own = pint_entry_lanes_(self);
    pint_vec_ sum[PINT_PACK_VECS_];
    PINT_EACH_VEC_(v, width)
        sum[v] = pint_splat_(0);
    for (size_t k = 0, j = row.column; k < row.count; k++, j = j + 1 < n ? j + 1 : 0)
        PINT_EACH_VEC_(v, width)
            sum[v] += pint_load_row_(entries, row.entry + k, own, lane, v, width) *
                      pint_load_(x + j * lanes + lane, v, width);
    PINT_EACH_VEC_(v, width)
        pint_store_(y + lane, v, width, sum[v]);
}

PINT_PRIVATE_ pint_status pint_band_apply_(pint_shifted_ *self, const pint_real *x, pint_real *y)
{
    const size_t n = self->context->problem->size;
    const size_t lanes = self->context->lanes;
    for (size_t i = 0; i < n; i++) {
        const pint_row_ row = pint_row_of_(self->op, n, i);
        if (lanes == 1 && row.column + row.count <= n)
            y[i] = pint_dot_(row.count, pint_band_values_(self) + row.entry, x + row.column);
        else
            PINT_OVER_LANES_(lanes, pint_row_product_pack_, self, row, x, y + i * lanes);
    }
    return PINT_OK;
}

PINT_PRIVATE_ pint_status pint_band_setup_(pint_shifted_ *self, pint_slot_ *slot)
{
    const pint_band band = pint_pencil_width_(self, slot->is_complex);
    const size_t lanes = pint_factor_lanes_(self, slot->is_complex);
    const size_t own = pint_entry_lanes_(self);
    pint_lu *lu = (pint_lu *)slot->shift.storage;
    pint_real *storage = (pint_real *)(void *)((char *)lu + pint_band_headers_(lanes));
    for (size_t l = 0; l < lanes; l++, lu++) {
        pint_lu_begin(lu, &band, storage + l * pint_lu_size(&band));
        pint_add_entries_(self->op, band.size, pint_band_values_(self) + l % own, own,
                          pint_cscale_(-1, slot->b[l]), lu);
        if (self->mass != NULL)
            self->mass->kind_->matrix->add_to(self->mass, band.size, slot->a[l], lu);
        for (size_t i = 0; self->mass == NULL && i < band.size; i++)
            pint_lu_add(lu, i, i, slot->a[l]);
        PINT_TRY_(pint_factored_(self, slot, pint_lu_factor(lu)));
    }
    return PINT_OK;
}

PINT_PRIVATE_ pint_status pint_band_solve_(pint_shifted_ *self, pint_slot_ *slot,
                                           const pint_real *r, pint_real *re, pint_real *im)
{
    const pint_lu *lu = (const pint_lu *)slot->shift.storage;
    const size_t lanes = self->context->lanes;
    const size_t factors = pint_factor_lanes_(self, slot->is_complex);
    pint_copy_(self->context->problem->size * lanes, r, re);
    for (size_t l = 0; l < factors; l++)
        pint_lu_solve(lu + l, factors == 1 ? lanes : 1, lanes, re + l, im != NULL ? im + l : NULL);
    return PINT_OK;
}

PINT_PRIVATE_ void pint_band_gauss_seidel_(const pint_shifted_ *self, pint_real h, pint_real *x)
{
    const size_t n = self->context->problem->size;
    for (size_t i = 0; i < n; i++) {
        const pint_row_ row = pint_row_of_(self->op, n, i);
        const pint_real *entries = pint_band_values_(self) + row.entry;
        pint_real known = 0;
        pint_real own = 0;
        for (size_t k = 0, j = row.column; k < row.count; k++, j = j + 1 < n ? j + 1 : 0) {
            known += j < i ? entries[k] * x[j] : 0;
            own += j == i ? entries[k] : 0;
        }
        x[i] = (x[i] + h * known) / (1 - h * own);
    }
}

PINT_PRIVATE_ int pint_band_fill_(const void *op, const pint_call *call, const pint_real *u,
                                  pint_real *entries)
{
    return ((pint_map_fn)((const pint_operator *)op)->fill_)(call, u, entries);
}

PINT_PRIVATE_ pint_operator pint_band_operator_(size_t below, size_t above, int cyclic,
                                                const pint_real *entries, pint_map_fn fill)
{
    static const pint_matrix_kind_ matrix = {0,
                                             pint_band_entries_,
                                             pint_band_band_,
                                             pint_band_add_to_,
                                             pint_band_check_entries_,
                                             pint_band_fill_};
    static const pint_operator_kind_ kind = {pint_band_check_,
                                             pint_band_solves_,
                                             pint_matrix_carve_,
                                             pint_band_slot_bytes_,
                                             pint_band_linearise_,
                                             pint_band_apply_,
                                             pint_band_setup_,
                                             pint_band_solve_,
                                             NULL,
                                             NULL,
                                             &matrix,
                                             NULL,
                                             pint_band_gauss_seidel_,
                                             NULL};
    pint_operator op;
    PINT_ZERO_(op);
    op.kind_ = &kind;
    op.below_ = pint_fewer_(below, PINT_NONE - 1);
    op.above_ = above;
    op.cyclic_ = cyclic;
    op.entries_[0] = entries;
    op.fill_ = (void (*)(void))fill;
    return op;
}

PINT_API_ pint_operator pint_dense(const pint_real *entries)
{
    pint_operator op = pint_band_operator_(0, 0, 0, entries, NULL);
    op.below_ = op.above_ = PINT_NONE;
    return op;
}

PINT_API_ pint_operator pint_banded(size_t below, size_t above, const pint_real *entries)
{
    return pint_band_operator_(below, above, 0, entries, NULL);
}

PINT_API_ pint_operator pint_cyclic_banded(size_t below, size_t above, const pint_real *entries)
{
    return pint_band_operator_(below, above, 1, entries, NULL);
}

PINT_API_ pint_operator pint_dense_jacobian(pint_map_fn fill)
{
    pint_operator op = pint_dense(NULL);
    op.fill_ = (void (*)(void))fill;
    return op;
}

PINT_API_ pint_operator pint_banded_jacobian(size_t below, size_t above, pint_map_fn fill)
{
    return pint_band_operator_(below, above, 0, NULL, fill);
}

PINT_API_ pint_operator pint_cyclic_banded_jacobian(size_t below, size_t above, pint_map_fn fill)
{
    return pint_band_operator_(below, above, 1, NULL, fill);
}

#endif
