/* The Fourier transform of real columns of any length n. Of the spectrum y_k, as fft.h defines it,
 * rows 0 .. n / 2 are kept: the others are y_(n - k) = conj(y_k). backward(forward(x)) = n x.
 *
 * Plans, work space and the independence of columns are as in fft.h. An even length costs half a
 * complex transform, and an odd length a whole one: pairing two columns instead would let the
 * round-off, or a NaN, of one into the other.
 *
 * Cooley, Lewis and Welch, "The fast Fourier transform algorithm: programming considerations in the
 * calculation of sine, cosine and Laplace transforms", Journal of Sound and Vibration 12 (1970). */
#ifndef PINT_KERNELS_REAL_FFT_H_
#define PINT_KERNELS_REAL_FFT_H_
#include "fft.h"
PINT_BEGIN_

typedef struct pint_real_fft {
    size_t size; /* n; 0 if planning failed */
    pint_fft fft_;
    const pint_real *roots_;
} pint_real_fft;

/* The reals of storage that a plan needs; SIZE_MAX if that overflows. */
#define pint_real_fft_size PINT_LINK_(real_fft_size)
PINT_API_ size_t pint_real_fft_size(size_t n);

/* The reals of work space that a transform needs, for any number of columns; likewise. */
#define pint_real_fft_work_size PINT_LINK_(real_fft_work_size)
PINT_API_ size_t pint_real_fft_work_size(size_t n);

/* The plan points into `storage`. PINT_BAD_ARGUMENT if a pointer is null, n is 0 or a size
 * overflows. */
#define pint_real_fft_plan PINT_LINK_(real_fft_plan)
PINT_API_ pint_status pint_real_fft_plan(pint_real_fft *plan, size_t n, pint_real *storage);

/* From x[j * x_stride + c], j < n, to re and im[k * stride + c], k <= n / 2. With equal strides
 * they may lie in rows of x. PINT_BAD_ARGUMENT if a pointer is null, planning failed or a stride is
 * less than `columns`. */
#define pint_real_fft_forward PINT_LINK_(real_fft_forward)
PINT_API_ pint_status pint_real_fft_forward(const pint_real_fft *plan, size_t columns,
                                            size_t x_stride, const pint_real *x, size_t stride,
                                            pint_real *re, pint_real *im, pint_real *work);

/* The other way. The imaginary part of row 0 is taken as zero, as is that of row n / 2 if n is
 * even. */
#define pint_real_fft_backward PINT_LINK_(real_fft_backward)
PINT_API_ pint_status pint_real_fft_backward(const pint_real_fft *plan, size_t columns,
                                             size_t stride, const pint_real *re,
                                             const pint_real *im, size_t x_stride, pint_real *x,
                                             pint_real *work);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_REAL_FFT_C_)
#define PINT_KERNELS_REAL_FFT_C_
#include "fft.h"

/* The length of the complex transform. */
PINT_INLINE_ size_t pint_real_fft_inner_(size_t n)
{
    return n % 2 == 0 ? n / 2 : n;
}

PINT_INLINE_ size_t pint_real_fft_roots_(size_t n)
{
    return n % 2 == 0 ? n / 4 + 1 : 0;
}

PINT_API_ size_t pint_real_fft_size(size_t n)
{
    return pint_plus_(pint_fft_size(pint_real_fft_inner_(n)), 2 * pint_real_fft_roots_(n));
}

PINT_API_ size_t pint_real_fft_work_size(size_t n)
{
    return pint_fft_work_size(pint_real_fft_inner_(n));
}

PINT_API_ pint_status pint_real_fft_plan(pint_real_fft *plan, size_t n, pint_real *storage)
{
    if (plan == NULL)
        return PINT_BAD_ARGUMENT;
    PINT_ZERO_(*plan);
    PINT_TRY_(pint_fft_plan(&plan->fft_, pint_real_fft_inner_(n), storage));
    pint_real *roots = storage + pint_fft_size(plan->fft_.size);
    pint_unit_roots_(pint_real_fft_roots_(n), n, roots);
    plan->size = n;
    plan->roots_ = roots;
    return PINT_OK;
}

/* With h = n / 2, the transform z of x_2j + i x_(2j + 1) gives the spectrum of x:
 *   y_k, conj(y_(h - k)) = (a + b -+ i w^k (a - b)) / 2,   a = z_k, b = conj(z_(h - k)).
 * Backward, the same step on the reversed spectrum gives 2 z reversed, whose forward transform is
 * the backward one of 2 z. */
PINT_INLINE_ void pint_untangle_(int backward, size_t half, const pint_real *roots, pint_real *line)
{
    const pint_vec_ scale = pint_splat_(backward ? 1 : PINT_REAL(0.5));
    for (size_t k = 0; k <= half / 2; k++) {
        pint_num_ sum, difference, low, high;
        pint_butterfly_2_(pint_line_get_(line, backward ? half - k : k),
                          pint_num_conj_(pint_line_get_(line, backward ? k : half - k)), &sum,
                          &difference);
        difference = pint_num_turn_(pint_num_mul_(1, difference, pint_table_num_(roots, k)));
        pint_butterfly_2_(sum, difference, &low, &high);
        pint_line_set_(line, k, pint_num_scale_(low, scale));
        pint_line_set_(line, half - k, pint_num_scale_(pint_num_conj_(high), scale));
    }
}

/* From n real entries of a line to n / 2 + 1 complex ones, in place. */
PINT_PRIVATE_ void pint_real_fft_line_(const pint_real_fft *plan, pint_real *line, pint_real *spare)
{
    const size_t n = plan->size;
    if (n % 2 == 0) {
        pint_fft_line_(&plan->fft_, line, spare);
        pint_line_set_(line, n / 2, pint_line_get_(line, 0));
        pint_untangle_(0, n / 2, plan->roots_, line);
        return;
    }
    for (size_t j = n; j-- > 0;)
        pint_line_set_(line, j, pint_num_of_(pint_line_real_(line, j), pint_splat_(0)));
    pint_fft_line_(&plan->fft_, line, spare);
    pint_line_set_real_(line, 1, pint_splat_(0));
}

/* The other way. If n is odd, the results are the real parts of n complex entries. */
PINT_PRIVATE_ void pint_real_fft_line_back_(const pint_real_fft *plan, pint_real *line,
                                            pint_real *spare)
{
    const size_t n = plan->size;
    pint_line_set_real_(line, 1, pint_splat_(0));
    if (n % 2 == 0) {
        pint_line_set_real_(line, n + 1, pint_splat_(0));
        pint_untangle_(1, n / 2, plan->roots_, line);
    } else {
        for (size_t k = 1; k <= n / 2; k++) {
            const pint_num_ y = pint_line_get_(line, k);
            pint_line_set_(line, n - k, y);
            pint_line_set_(line, k, pint_num_conj_(y));
        }
    }
    pint_fft_line_(&plan->fft_, line, spare);
}

PINT_API_ pint_status pint_real_fft_forward(const pint_real_fft *plan, size_t columns,
                                            size_t x_stride, const pint_real *x, size_t stride,
                                            pint_real *re, pint_real *im, pint_real *work)
{
    if (plan == NULL || plan->size == 0 || pint_fewer_(x_stride, stride) < columns || x == NULL ||
        re == NULL || im == NULL || work == NULL)
        return PINT_BAD_ARGUMENT;
    const size_t n = plan->size;
    pint_panel_ panel = pint_fft_panel_(&plan->fft_, work);
    while (pint_panel_next_(&panel, columns)) {
        pint_gather_(&panel, pint_rows_of_(n, x_stride, 0, 1), x);
        for (size_t v = 0; v < pint_panel_lines_(&panel); v++)
            pint_real_fft_line_(plan, panel.lines + v * panel.pitch, panel.spare);
        pint_scatter_(&panel, pint_rows_of_(n / 2 + 1, stride, 0, 2), re);
        pint_scatter_(&panel, pint_rows_of_(n / 2 + 1, stride, 1, 2), im);
    }
    return PINT_OK;
}

PINT_API_ pint_status pint_real_fft_backward(const pint_real_fft *plan, size_t columns,
                                             size_t stride, const pint_real *re,
                                             const pint_real *im, size_t x_stride, pint_real *x,
                                             pint_real *work)
{
    if (plan == NULL || plan->size == 0 || pint_fewer_(x_stride, stride) < columns || x == NULL ||
        re == NULL || im == NULL || work == NULL)
        return PINT_BAD_ARGUMENT;
    const size_t n = plan->size;
    pint_panel_ panel = pint_fft_panel_(&plan->fft_, work);
    while (pint_panel_next_(&panel, columns)) {
        pint_gather_(&panel, pint_rows_of_(n / 2 + 1, stride, 0, 2), re);
        pint_gather_(&panel, pint_rows_of_(n / 2 + 1, stride, 1, 2), im);
        for (size_t v = 0; v < pint_panel_lines_(&panel); v++)
            pint_real_fft_line_back_(plan, panel.lines + v * panel.pitch, panel.spare);
        pint_scatter_(&panel, pint_rows_of_(n, x_stride, 0, 1 + n % 2), x);
    }
    return PINT_OK;
}

#endif
