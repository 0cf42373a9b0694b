/* Real transforms of n points that diagonalise the second difference x_(j-1) - 2 x_j + x_(j+1).
 * Row k of the result belongs to the eigenvalue -4 sin^2(a_k / 2).
 *
 *   kind      ends             a_k                    y_k
 *   sine      Dirichlet        pi (k + 1) / (n + 1)   2 sum_j x_j sin((j + 1) a_k)
 *   cosine    mirrored         pi k / (n - 1)         2 sum_j x_j cos(j a_k), end terms halved
 *   Hartley   periodic         2 pi k / n             sum_j x_j (cos(j a_k) + sin(j a_k))
 *
 * The first two are DST-I and DCT-I. Applying a transform twice multiplies by the plan's `factor`:
 * 2 (n + 1), 2 (n - 1) and n. Each is the real Fourier transform, of that length, of the odd, even
 * or periodic extension. Plans, work space and the independence of columns are as in fft.h.
 *
 * Strang, "The discrete cosine transform", SIAM Review 41 (1999). Bracewell, "Discrete Hartley
 * transform", Journal of the Optical Society of America 73 (1983). */
#ifndef PINT_KERNELS_TRIG_TRANSFORM_H_
#define PINT_KERNELS_TRIG_TRANSFORM_H_
#include "real_fft.h"
PINT_BEGIN_

typedef enum pint_trig_kind {
    PINT_TRIG_SINE,
    PINT_TRIG_COSINE, /* needs n >= 2 */
    PINT_TRIG_HARTLEY
} pint_trig_kind;

typedef struct pint_trig {
    pint_trig_kind kind;
    size_t size;      /* n; 0 if planning failed */
    pint_real factor; /* transform(transform(x)) = factor x */
    pint_real_fft fft_;
} pint_trig;

/* The reals of storage that a plan needs; SIZE_MAX if that overflows. */
#define pint_trig_size PINT_LINK_(trig_size)
PINT_API_ size_t pint_trig_size(pint_trig_kind kind, size_t n);

/* The reals of work space that a transform needs, for any number of columns; likewise. */
#define pint_trig_work_size PINT_LINK_(trig_work_size)
PINT_API_ size_t pint_trig_work_size(pint_trig_kind kind, size_t n);

/* The plan points into `storage`. PINT_BAD_ARGUMENT if a pointer is null, the kind is unknown, n is
 * too small or a size overflows. */
#define pint_trig_plan PINT_LINK_(trig_plan)
PINT_API_ pint_status pint_trig_plan(pint_trig *plan, pint_trig_kind kind, size_t n,
                                     pint_real *storage);

/* In place: entry j of column c is x[j * row_stride + c * column_stride], so either axis of an
 * array can be transformed. PINT_BAD_ARGUMENT if a pointer is null, planning failed or two entries
 * coincide. */
#define pint_trig_transform PINT_LINK_(trig_transform)
PINT_API_ pint_status pint_trig_transform(const pint_trig *plan, size_t columns, size_t row_stride,
                                          size_t column_stride, pint_real *x, pint_real *work);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_TRIG_TRANSFORM_C_)
#define PINT_KERNELS_TRIG_TRANSFORM_C_
#include "real_fft.h"

/* The period of the extension; 0 if there is none. */
PINT_PRIVATE_ size_t pint_trig_period_(pint_trig_kind kind, size_t n)
{
    if (n == 0 || kind == PINT_TRIG_HARTLEY)
        return n;
    if (kind == PINT_TRIG_SINE)
        return pint_times_(2, pint_plus_(n, 1));
    return kind == PINT_TRIG_COSINE ? pint_times_(2, n - 1) : 0;
}

PINT_API_ size_t pint_trig_size(pint_trig_kind kind, size_t n)
{
    return pint_real_fft_size(pint_trig_period_(kind, n));
}

PINT_API_ size_t pint_trig_work_size(pint_trig_kind kind, size_t n)
{
    return pint_real_fft_work_size(pint_trig_period_(kind, n));
}

PINT_API_ pint_status pint_trig_plan(pint_trig *plan, pint_trig_kind kind, size_t n,
                                     pint_real *storage)
{
    if (plan == NULL)
        return PINT_BAD_ARGUMENT;
    PINT_ZERO_(*plan);
    PINT_TRY_(pint_real_fft_plan(&plan->fft_, pint_trig_period_(kind, n), storage));
    plan->kind = kind;
    plan->size = n;
    plan->factor = (pint_real)plan->fft_.size;
    return PINT_OK;
}

/* The data are entries 1 .. n. Extended to 0, -x, 0, x reversed, their spectrum is i y. */
PINT_PRIVATE_ void pint_sine_line_(const pint_trig *plan, pint_real *line, pint_real *spare)
{
    const size_t half = plan->size + 1;
    pint_line_set_real_(line, 0, pint_splat_(0));
    pint_line_set_real_(line, half, pint_splat_(0));
    for (size_t j = 1; j < half; j++) {
        const pint_vec_ x = pint_line_real_(line, j);
        pint_line_set_real_(line, j, -x);
        pint_line_set_real_(line, 2 * half - j, x);
    }
    pint_real_fft_line_(&plan->fft_, line, spare);
}

/* The spectrum of the even extension is y. */
PINT_PRIVATE_ void pint_cosine_line_(const pint_trig *plan, pint_real *line, pint_real *spare)
{
    const size_t half = plan->size - 1;
    for (size_t j = 1; j < half; j++)
        pint_line_set_real_(line, 2 * half - j, pint_line_real_(line, j));
    pint_real_fft_line_(&plan->fft_, line, spare);
}

/* y_k, y_(n - k) = re -+ im of the spectrum. */
PINT_PRIVATE_ void pint_hartley_line_(const pint_trig *plan, pint_real *line, pint_real *spare)
{
    const size_t n = plan->size;
    pint_real_fft_line_(&plan->fft_, line, spare);
    for (size_t k = 1; k <= n / 2; k++) {
        const pint_num_ z = pint_line_get_(line, k);
        pint_line_set_real_(line, k, z.re - z.im);
        pint_line_set_real_(spare, k, z.re + z.im);
    }
    for (size_t k = 1; 2 * k < n; k++)
        pint_line_set_real_(line, n - k, pint_line_real_(spare, k));
}

/* Whether j a = c b for some j < rows and c < columns, not both zero. The least such are b and a
 * over their greatest common divisor. */
PINT_PRIVATE_ int pint_entries_coincide_(size_t rows, size_t a, size_t columns, size_t b)
{
    size_t divisor = a;
    for (size_t other = b; other != 0;) {
        const size_t rest = divisor % other;
        divisor = other;
        other = rest;
    }
    if (divisor == 0)
        return pint_times_(rows, columns) > 1;
    return b / divisor < rows && a / divisor < columns;
}

PINT_API_ pint_status pint_trig_transform(const pint_trig *plan, size_t columns, size_t row_stride,
                                          size_t column_stride, pint_real *x, pint_real *work)
{
    if (plan == NULL || plan->size == 0 || x == NULL || work == NULL ||
        pint_entries_coincide_(plan->size, row_stride, columns, column_stride))
        return PINT_BAD_ARGUMENT;
    const int sine = plan->kind == PINT_TRIG_SINE;
    const int hartley = plan->kind == PINT_TRIG_HARTLEY;
    /* The sine's results are the imaginary parts from entry 1 on, and the cosine's the real parts.
     */
    const pint_rows_ data = {plan->size, row_stride, column_stride, sine ? 1U : 0U, 1};
    const pint_rows_ results = {plan->size, row_stride, column_stride, sine ? 3U : 0U,
                                hartley ? 1U : 2U};
    pint_panel_ panel = pint_fft_panel_(&plan->fft_.fft_, work);
    while (pint_panel_next_(&panel, columns)) {
        pint_gather_(&panel, data, x);
        for (size_t v = 0; v < pint_panel_lines_(&panel); v++) {
            pint_real *line = panel.lines + v * panel.pitch;
            if (sine)
                pint_sine_line_(plan, line, panel.spare);
            else if (hartley)
                pint_hartley_line_(plan, line, panel.spare);
            else
                pint_cosine_line_(plan, line, panel.spare);
        }
        pint_scatter_(&panel, results, x);
    }
    return PINT_OK;
}

#endif
