/* Private: the eigenvectors of a matrix in time, as transforms between the levels of a sheet and
 * its modes. Of two conjugate modes only one is kept, with weight 2.
 *
 * For an alpha-circulant matrix, with gamma^N = alpha: scale level n by gamma^n and take the
 * Fourier transform. A delay by one level then multiplies mode j by z_j = gamma exp(-2 pi i j / N).
 * A negative alpha has no real mode when N is even, so its modes fill whole groups of lanes.
 *
 * Any other matrix brings its eigenvectors as dense matrices. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_TIME_BASIS_C_)
#define PINT_STEPPERS_TIME_BASIS_C_
#include "../kernels/condition.h"
#include "../kernels/dense.h"
#include "../kernels/fft.h"
#include "../kernels/numbers.h"
#include "sheet.h"

typedef struct pint_basis_ {
    const pint_sheets_ *sheets;
    size_t lead; /* the row of level 0 */
    size_t levels, modes;
    int dense;

    pint_real alpha;
    pint_complex *scales; /* gamma^n */
    pint_fft fft;
    pint_real *fft_storage, *fft_work;
    size_t fft_work_size; /* per worker */

    pint_complex *values, *V, *V_inverse; /* for the caller to fill */
    pint_real *forward, *backward;        /* [re, im][mode][level] and [re, im][level][mode] */
    pint_real *work;
    pint_real condition;

    pint_real *levels_sheet, *re, *im; /* of the transform at hand */
} pint_basis_;

/* The largest size of any length up to n. Lengths that go through a convolution need the most, and
 * there is one in any hundred. */
PINT_PRIVATE_ size_t pint_largest_up_to_(size_t (*size)(size_t), size_t n)
{
    size_t largest = 0;
    for (size_t k = 0; k < pint_fewer_(n, 100); k++)
        largest = pint_more_(largest, size(n - k));
    return largest;
}

PINT_COLD_ void pint_basis_carve_(pint_basis_ *self, const pint_sheets_ *sheets, size_t lead,
                                  int dense, pint_arena_ *arena)
{
    const size_t most = sheets->rows - lead;
    const size_t square = pint_times_(most, most);
    PINT_ZERO_(*self);
    self->sheets = sheets;
    self->lead = lead;
    self->dense = dense;
    if (dense) {
        self->values = PINT_CARVE_(arena, pint_complex, most);
        self->V = PINT_CARVE_(arena, pint_complex, square);
        self->V_inverse = PINT_CARVE_(arena, pint_complex, square);
        self->forward = pint_carve_reals_(arena, 2, square);
        self->backward = pint_carve_reals_(arena, 2, square);
        self->work = pint_carve_reals_(arena, PINT_CONDITION_WORK_SIZE(most), 1);
        return;
    }
    self->scales = PINT_CARVE_(arena, pint_complex, most);
    self->fft_storage = pint_carve_reals_(arena, pint_largest_up_to_(pint_fft_size, most), 1);
    self->fft_work_size = pint_largest_up_to_(pint_fft_work_size, most);
    self->fft_work = pint_carve_reals_(arena, sheets->team->count, self->fft_work_size);
}

PINT_PRIVATE_ size_t pint_circulant_modes_(size_t levels, pint_real alpha)
{
    return alpha < 0 ? (levels + 1) / 2 : levels / 2 + 1;
}

/* |alpha|^(power / N) exp(-i pi turns / N) */
PINT_PRIVATE_ pint_complex pint_circulant_root_(const pint_basis_ *self, size_t power, size_t turns)
{
    const pint_real n = (pint_real)self->levels;
    const pint_real size = PINT_MATH(pow)(pint_abs_(self->alpha), (pint_real)power / n);
    const pint_real angle = PINT_PI * (pint_real)turns / n;
    if (turns % self->levels == 0)
        return pint_complex_(turns / self->levels % 2 == 0 ? size : -size, 0);
    return pint_complex_(size * PINT_MATH(cos)(angle), -size * PINT_MATH(sin)(angle));
}

/* z_j */
PINT_PRIVATE_ pint_complex pint_mode_delay_(const pint_basis_ *self, size_t j)
{
    return pint_circulant_root_(self, 1, 2 * j + (self->alpha < 0 ? 1U : 0U));
}

/* The part of mode j in the mean over all N modes. */
PINT_PRIVATE_ pint_real pint_mode_weight_(const pint_basis_ *self, size_t j)
{
    const size_t turns = 2 * j + (self->alpha < 0 ? 1U : 0U);
    return (pint_real)(turns == 0 || turns == self->levels ? 1 : 2) / (pint_real)self->levels;
}

PINT_PRIVATE_ void pint_use_circulant_(pint_basis_ *self, size_t levels, pint_real alpha)
{
    self->levels = levels;
    self->alpha = alpha;
    self->modes = pint_circulant_modes_(levels, alpha);
    self->condition =
        PINT_MATH(pow)(pint_abs_(alpha), -(pint_real)(levels - 1) / (pint_real)levels);
    for (size_t n = 0; n < levels; n++)
        self->scales[n] = pint_circulant_root_(self, n, alpha < 0 ? n : 0);
    pint_fft_plan(&self->fft, levels, self->fft_storage);
}

/* Scales the columns of V to length 1, and measures its condition. */
PINT_PRIVATE_ void pint_measure_eigenvectors_(pint_basis_ *self, size_t n)
{
    for (size_t j = 0; j < n; j++) {
        pint_real length = 0;
        for (size_t i = 0; i < n; i++)
            length = PINT_MATH(hypot)(length, pint_cabs_(self->V[i * n + j]));
        for (size_t i = 0; i < n; i++) {
            self->V[i * n + j] = pint_cscale_(1 / length, self->V[i * n + j]);
            self->V_inverse[j * n + i] = pint_cscale_(length, self->V_inverse[j * n + i]);
        }
    }
    self->condition = pint_condition(n, self->V, self->V_inverse, self->work);
}

/* Takes V, and for the forward transform V_inverse. The values that are kept, those without a
 * negative imaginary part, move to the front. */
PINT_PRIVATE_ void pint_use_eigenvectors_(pint_basis_ *self, size_t n)
{
    self->levels = n;
    self->modes = 0;
    for (size_t j = 0; j < n; j++) {
        const size_t mode = self->modes;
        const pint_real weight = self->values[j].im > 0 ? 2 : 1;
        if (self->values[j].im < 0)
            continue;
        for (size_t i = 0; i < n; i++) {
            pint_set_(self->forward, self->forward + n * n, mode * n + i,
                      self->V_inverse[j * n + i]);
            pint_set_(self->backward, self->backward + n * n, i * n + mode,
                      pint_cscale_(weight, pint_conj_(self->V[i * n + j])));
        }
        self->values[self->modes++] = self->values[j];
    }
}

PINT_PRIVATE_ pint_status pint_chunk_to_modes_(void *context, size_t chunk, pint_worker_ *worker)
{
    const pint_basis_ *self = (const pint_basis_ *)context;
    const size_t n = self->levels;
    const size_t w = self->sheets->width;
    const pint_real *x = pint_sheet_row_(self->sheets, self->levels_sheet, chunk, self->lead);
    pint_real *re = pint_sheet_row_(self->sheets, self->re, chunk, 0);
    pint_real *im = pint_sheet_row_(self->sheets, self->im, chunk, 0);
    if (self->dense) {
        pint_dense_product(self->modes, w, n, 1, self->forward, n, x, w, 0, re, w);
        return pint_dense_product(self->modes, w, n, 1, self->forward + n * n, n, x, w, 0, im, w);
    }
    for (size_t i = 0; i < n; i++) {
        pint_scale_(w, self->scales[i].re, x + i * w, re + i * w);
        pint_scale_(w, self->scales[i].im, x + i * w, im + i * w);
    }
    return pint_fft_forward(&self->fft, w, w, re, im,
                            self->fft_work + worker->index * self->fft_work_size);
}

PINT_PRIVATE_ pint_status pint_chunk_to_levels_(void *context, size_t chunk, pint_worker_ *worker)
{
    const pint_basis_ *self = (const pint_basis_ *)context;
    const size_t n = self->levels;
    const size_t w = self->sheets->width;
    pint_real *x = pint_sheet_row_(self->sheets, self->levels_sheet, chunk, self->lead);
    pint_real *re = pint_sheet_row_(self->sheets, self->re, chunk, 0);
    pint_real *im = pint_sheet_row_(self->sheets, self->im, chunk, 0);
    if (self->dense) {
        pint_dense_product(n, w, self->modes, 1, self->backward, n, re, w, 0, x, w);
        return pint_dense_product(n, w, self->modes, 1, self->backward + n * n, n, im, w, 1, x, w);
    }
    for (size_t j = 0; j < self->modes; j++) {
        pint_scale_(w, pint_mode_weight_(self, j), re + j * w, re + j * w);
        pint_scale_(w, pint_mode_weight_(self, j), im + j * w, im + j * w);
    }
    pint_fill_((n - self->modes) * w, 0, re + self->modes * w);
    pint_fill_((n - self->modes) * w, 0, im + self->modes * w);
    pint_fft_backward(&self->fft, w, w, re, im,
                      self->fft_work + worker->index * self->fft_work_size);
    for (size_t i = 0; i < n; i++) {
        const pint_complex unscale = pint_cdiv_(pint_complex_(1, 0), self->scales[i]);
        pint_combine_(w, unscale.re, re + i * w, -unscale.im, im + i * w, x + i * w);
    }
    return PINT_OK;
}

/* Mode j is row j of `re` and `im`. */
PINT_PRIVATE_ void pint_transform_(pint_basis_ *self, pint_item_fn_ direction, pint_real *levels,
                                   pint_real *re, pint_real *im)
{
    self->levels_sheet = levels;
    self->re = re;
    self->im = im;
    pint_for_each_(self->sheets->team, self->sheets->own_chunks, direction, self);
}

#endif
