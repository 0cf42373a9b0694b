/* The complex Fourier transform of any length n, in O(n log n), of many columns at once:
 *
 *   forward    y_k = sum_j x_j exp(-2 pi i j k / n)
 *   backward   y_k = sum_j x_j exp(+2 pi i j k / n),   so backward(forward(x)) = n x.
 *
 * A plan is only read, so threads can share one, each with work space of its own. A column's result
 * does not depend on the other columns, their number or any alignment. Lengths with a prime factor
 * above 31 become a convolution, which takes several times as long.
 *
 * Bluestein, "A linear filtering approach to the computation of discrete Fourier transform", IEEE
 * Transactions on Audio and Electroacoustics 18 (1970). */
#ifndef PINT_KERNELS_FFT_H_
#define PINT_KERNELS_FFT_H_
#include "../core/status.h"
PINT_BEGIN_

typedef struct pint_fft {
    size_t size;    /* n; 0 if planning failed */
    size_t length_; /* of the passes: n, or that of the convolution */
    const pint_real *roots_, *chirp_, *filter_;
    unsigned char radices_[8 * sizeof(size_t)];
} pint_fft;

/* The reals of storage that a plan needs; SIZE_MAX if that overflows. */
#define pint_fft_size PINT_LINK_(fft_size)
PINT_API_ size_t pint_fft_size(size_t n);

/* The reals of work space that a transform needs, for any number of columns; likewise. */
#define pint_fft_work_size PINT_LINK_(fft_work_size)
PINT_API_ size_t pint_fft_work_size(size_t n);

/* The plan points into `storage`. PINT_BAD_ARGUMENT if a pointer is null, n is 0 or a size
 * overflows. */
#define pint_fft_plan PINT_LINK_(fft_plan)
PINT_API_ pint_status pint_fft_plan(pint_fft *plan, size_t n, pint_real *storage);

/* In place: entry k of column c is re[k * stride + c]. PINT_BAD_ARGUMENT if a pointer is null,
 * planning failed or the stride is less than `columns`. */
#define pint_fft_forward PINT_LINK_(fft_forward)
PINT_API_ pint_status pint_fft_forward(const pint_fft *plan, size_t columns, size_t stride,
                                       pint_real *re, pint_real *im, pint_real *work);

#define pint_fft_backward PINT_LINK_(fft_backward)
PINT_API_ pint_status pint_fft_backward(const pint_fft *plan, size_t columns, size_t stride,
                                        pint_real *re, pint_real *im, pint_real *work);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_FFT_C_)
#define PINT_KERNELS_FFT_C_
#include "../core/status.h"
#include "butterflies.h"

/* Up to this length, no arithmetic on indices overflows. */
#define PINT_LONGEST_FFT_ (SIZE_MAX / 64)

/* Splits n into radices; 0 if it has too large a prime factor. */
PINT_PRIVATE_ int pint_fft_factor_(size_t n, unsigned char *radices)
{
    while (n > 1) {
        const size_t radix = pint_radix_(n);
        if (radix == 0)
            return 0;
        *radices++ = (unsigned char)radix;
        n /= radix;
    }
    return 1;
}

/* The length of the passes: n, or else the least 2^a 3^b 5^c from 2 n - 1 on. */
PINT_PRIVATE_ size_t pint_fft_length_(size_t n)
{
    unsigned char radices[8 * sizeof(size_t)];
    if (n > PINT_LONGEST_FFT_)
        return SIZE_MAX;
    if (pint_fft_factor_(n, radices))
        return n;
    size_t best = 4 * n;
    for (size_t fives = 1; fives < best; fives *= 5) {
        for (size_t odd = fives; odd < best; odd *= 3) {
            size_t length = odd;
            while (length < 2 * n - 1)
                length *= 2;
            best = pint_fewer_(best, length);
        }
    }
    return best;
}

/* The roots; for a convolution also the filter, and the chirp in space that first serves to
 * transform the filter. */
PINT_API_ size_t pint_fft_size(size_t n)
{
    const size_t length = pint_fft_length_(n);
    return pint_times_(length, length == n ? 2 : 6);
}

/* The entries of spare space that pint_fft_line_ needs. */
PINT_PRIVATE_ size_t pint_fft_spare_(size_t n)
{
    const size_t length = pint_fft_length_(n);
    return length == n ? n : pint_times_(2, length);
}

/* A line has one entry more: the real transform needs it, and it keeps the lines of a power of two
 * out of each other's cache sets. */
PINT_API_ size_t pint_fft_work_size(size_t n)
{
    return pint_panel_size_(pint_plus_(n, 1), pint_fft_spare_(n));
}

PINT_PRIVATE_ pint_panel_ pint_fft_panel_(const pint_fft *plan, pint_real *work)
{
    return pint_panel_in_(work, pint_plus_(plan->size, 1));
}

/* c_k = exp(-pi i k^2 / n), with k^2 reduced exactly. */
PINT_PRIVATE_ void pint_fft_chirp_(size_t n, pint_real *chirp)
{
    for (size_t k = 0, square = 0; k < n; k++) {
        pint_set_(chirp, chirp + 1, 2 * k, pint_unit_root_(square, 2 * n));
        square = (square + 2 * k + 1) % (2 * n);
    }
}

/* The filter is the transform of conj(c_k) for |k| < n, over the length. */
PINT_COLD_ void pint_fft_plan_convolution_(pint_fft *plan, pint_real *filter, pint_real *chirp)
{
    const size_t length = plan->length_;
    pint_fill_(2 * length, 0, filter);
    pint_fft_chirp_(plan->size, filter);
    for (size_t k = 0; k < plan->size; k++) {
        const pint_complex entry = pint_conj_(pint_get_(filter, filter + 1, 2 * k));
        pint_set_(filter, filter + 1, 2 * k, entry);
        pint_set_(filter, filter + 1, 2 * (k > 0 ? length - k : 0), entry);
    }
    pint_table_passes_(length, plan->radices_, plan->roots_, filter, chirp);
    pint_scale_(2 * length, 1 / (pint_real)length, filter, filter);
    pint_fft_chirp_(plan->size, chirp);
    plan->filter_ = filter;
    plan->chirp_ = chirp;
}

PINT_API_ pint_status pint_fft_plan(pint_fft *plan, size_t n, pint_real *storage)
{
    if (plan == NULL)
        return PINT_BAD_ARGUMENT;
    PINT_ZERO_(*plan);
    if (n == 0 || storage == NULL || pint_fft_work_size(n) == SIZE_MAX)
        return PINT_BAD_ARGUMENT;
    const size_t length = pint_fft_length_(n);
    plan->size = n;
    plan->length_ = length;
    plan->roots_ = storage;
    pint_fft_factor_(length, plan->radices_);
    pint_unit_roots_(length, length, storage);
    if (length != n)
        pint_fft_plan_convolution_(plan, storage + 2 * length, storage + 4 * length);
    return PINT_OK;
}

/* y_k = table_k x_k */
PINT_PRIVATE_ void pint_line_times_(size_t n, const pint_real *table, const pint_real *x,
                                    pint_real *y)
{
    for (size_t k = 0; k < n; k++)
        pint_line_set_(y, k, pint_num_mul_(1, pint_line_get_(x, k), pint_table_num_(table, k)));
}

/* As 2 j k = j^2 + k^2 - (k - j)^2, y_k = c_k sum_j (c_j x_j) conj(c_(k - j)). A second forward
 * transform stands for the backward one, and leaves the convolution reversed. */
PINT_PRIVATE_ void pint_fft_convolve_(const pint_fft *plan, pint_real *line, pint_real *spare)
{
    const size_t n = plan->size;
    const size_t length = plan->length_;
    pint_real *padded = spare + 2 * PINT_VEC_ * length;
    pint_line_times_(n, plan->chirp_, line, padded);
    for (size_t k = n; k < length; k++)
        pint_line_set_(padded, k, pint_num_zero_());
    pint_passes_(length, plan->radices_, plan->roots_, padded, spare);
    pint_line_times_(length, plan->filter_, padded, padded);
    pint_passes_(length, plan->radices_, plan->roots_, padded, spare);
    for (size_t k = 0; k < n; k++)
        pint_line_set_(line, k,
                       pint_num_mul_(1, pint_line_get_(padded, k > 0 ? length - k : 0),
                                     pint_table_num_(plan->chirp_, k)));
}

/* The forward transform of one line, in place. */
PINT_PRIVATE_ void pint_fft_line_(const pint_fft *plan, pint_real *line, pint_real *spare)
{
    if (plan->length_ == plan->size)
        pint_passes_(plan->size, plan->radices_, plan->roots_, line, spare);
    else
        pint_fft_convolve_(plan, line, spare);
}

PINT_API_ pint_status pint_fft_forward(const pint_fft *plan, size_t columns, size_t stride,
                                       pint_real *re, pint_real *im, pint_real *work)
{
    if (plan == NULL || plan->size == 0 || stride < columns || re == NULL || im == NULL ||
        work == NULL)
        return PINT_BAD_ARGUMENT;
    const pint_rows_ re_rows = pint_rows_of_(plan->size, stride, 0, 2);
    const pint_rows_ im_rows = pint_rows_of_(plan->size, stride, 1, 2);
    pint_panel_ panel = pint_fft_panel_(plan, work);
    while (pint_panel_next_(&panel, columns)) {
        pint_gather_(&panel, re_rows, re);
        pint_gather_(&panel, im_rows, im);
        for (size_t v = 0; v < pint_panel_lines_(&panel); v++)
            pint_fft_line_(plan, panel.lines + v * panel.pitch, panel.spare);
        pint_scatter_(&panel, re_rows, re);
        pint_scatter_(&panel, im_rows, im);
    }
    return PINT_OK;
}

/* Exchanging the parts, before and after, conjugates the kernel. */
PINT_API_ pint_status pint_fft_backward(const pint_fft *plan, size_t columns, size_t stride,
                                        pint_real *re, pint_real *im, pint_real *work)
{
    pint_real *const parts[2] = {im, re};
    return pint_fft_forward(plan, columns, stride, parts[0], parts[1], work);
}

#endif
