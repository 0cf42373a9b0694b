/* Private: the boundary value method, central differences in time closed by one backward Euler
 * step:
 *
 *     (u_(n+1) - u_(n-1)) / 2 = dt F_n  for n < N,    u_N - u_(N-1) = dt F_N,
 *
 * or (B x M - dt I x J) U = b. A second-order problem applies the difference twice, to u alone.
 *
 * With the N roots of N th + i Log tan(pi/4 - th/2) = j pi, the eigenvalues of B are i cos th, and
 * V_k = i^k sin((k + 1) th). A left eigenvector is the same with alternating signs and a halved
 * end.
 *
 * Liu, Wang, Wu and Zhou, "A well-conditioned direct PinT algorithm for first- and second-order
 * evolutionary equations". */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_BOUNDARY_VALUE_C_)
#define PINT_STEPPERS_BOUNDARY_VALUE_C_
#include "all_at_once.h"

/* Adds weight times the difference at level n (from 1) to `a`, where a[l] belongs to row last - l.
 * In a second-order problem row 0 holds dt v_0, which is the difference at level 0. */
PINT_COLD_ void pint_add_difference_row_(const pint_at_once_ *at_once, size_t n, pint_real weight,
                                         size_t last, pint_real *a)
{
    const size_t row = at_once->lead + n - 1;
    if (n == 0) {
        a[last] += weight;
    } else if (n < at_once->levels) {
        a[last - row - 1] += weight / 2;
        a[last - row + 1] -= weight / 2;
    } else {
        a[last - row] += weight;
        a[last - row + 1] -= weight;
    }
}

PINT_COLD_ void pint_bvm_equation_(const pint_at_once_ *at_once, size_t level, pint_time_row_ *row)
{
    const size_t order = at_once->lead;
    const size_t n = level + 1;
    const int closing = n == at_once->levels;
    const pint_real weight = closing ? 1 : PINT_REAL(0.5);
    PINT_ZERO_(*row);
    row->last = order + pint_fewer_(level + order, at_once->levels - 1);
    row->count = row->last - level + 1;
    row->a = row->own[0];
    row->b = row->own[1];
    row->scale = order == 1 ? at_once->dt : at_once->dt * at_once->dt;
    row->own[1][row->last - order - level] = 1;
    if (order == 1) {
        pint_add_difference_row_(at_once, n, 1, row->last, row->own[0]);
    } else {
        pint_add_difference_row_(at_once, closing ? n : n + 1, weight, row->last, row->own[0]);
        pint_add_difference_row_(at_once, n - 1, -weight, row->last, row->own[0]);
    }
}

/* v = the difference of u over dt, on the unknown rows. */
PINT_COLD_ void pint_bvm_velocities_(pint_at_once_ *at_once, pint_real *u, pint_real *v)
{
    const pint_sheets_ *sheets = pint_sheets_of_(at_once);
    for (size_t c = 0; c < sheets->own_chunks; c++) {
        for (size_t row = at_once->lead; row < at_once->lead + at_once->levels; row++) {
            const size_t later = pint_fewer_(row + 1, at_once->lead + at_once->levels - 1);
            const pint_real weight = 1 / (at_once->dt * (pint_real)(later - row + 1));
            pint_real *y = pint_sheet_row_(sheets, v, c, row);
            pint_combine_(sheets->width, 1, pint_sheet_row_(sheets, u, c, later), -1,
                          pint_sheet_row_(sheets, u, c, row - 1), y);
            pint_scale_(sheets->width, weight, y, y);
        }
    }
}

/* Root j, by Newton's method with the derivative N - i / cos th. tan(pi/4 - th/2) = cos th / (1 +
 * sin th). */
PINT_COLD_ pint_complex pint_bvm_angle_(size_t levels, size_t j)
{
    const pint_real n = (pint_real)levels;
    pint_complex angle = pint_complex_((pint_real)j * PINT_PI / (n + 1), 1 / n);
    for (int iteration = 0; iteration < 10; iteration++) {
        const pint_complex cosine = pint_ccos_(angle);
        const pint_complex tangent =
            pint_cdiv_(cosine, pint_cadd_(pint_complex_(1, 0), pint_csin_(angle)));
        const pint_complex value = pint_complex_(
            n * angle.re - PINT_MATH(atan2)(tangent.im, tangent.re) - (pint_real)j * PINT_PI,
            n * angle.im + PINT_MATH(log)(pint_cabs_(tangent)));
        const pint_complex slope =
            pint_csub_(pint_complex_(n, 0), pint_cdiv_(pint_complex_(0, 1), cosine));
        angle = pint_csub_(angle, pint_cdiv_(value, slope));
    }
    return angle;
}

/* Eigenvalue j (from 0) with its column of V and row of V^-1, and their conjugates at N - 1 - j. */
PINT_COLD_ void pint_bvm_eigenvector_(pint_basis_ *basis, size_t n, size_t j)
{
    const pint_complex angle = pint_bvm_angle_(n, j + 1);
    const size_t mirror = n - 1 - j;
    pint_complex turn = pint_cdiv_(pint_complex_(1, 0), pint_csin_(angle));
    pint_complex square = pint_complex_(0, 0);
    for (size_t k = 0; k < n; k++) {
        const pint_complex entry =
            pint_cmul_(turn, pint_csin_(pint_cscale_((pint_real)(k + 1), angle)));
        const pint_real sign = (pint_real)(k % 2 == 0 ? 1 : -1) / (pint_real)(k + 1 == n ? 2 : 1);
        basis->V[k * n + mirror] = pint_conj_(entry);
        basis->V[k * n + j] = entry;
        basis->V_inverse[j * n + k] = pint_cscale_(sign, entry);
        square = pint_cadd_(square, pint_cscale_(sign, pint_cmul_(entry, entry)));
        turn = pint_complex_(-turn.im, turn.re);
    }
    for (size_t k = 0; k < n; k++) {
        const pint_complex entry = pint_cdiv_(basis->V_inverse[j * n + k], square);
        basis->V_inverse[mirror * n + k] = pint_conj_(entry);
        basis->V_inverse[j * n + k] = entry;
    }
    const pint_complex cosine = pint_ccos_(angle);
    basis->values[mirror] = pint_complex_(-cosine.im, -cosine.re);
    basis->values[j] = pint_complex_(-cosine.im, j == mirror ? 0 : cosine.re);
}

/* Mode j solves with lambda_j M - dt J, or with both squared. */
PINT_COLD_ void pint_bvm_modes_(pint_at_once_ *at_once)
{
    pint_basis_ *basis = &at_once->diagonal.basis;
    const size_t n = at_once->levels;
    for (size_t j = 0; 2 * j < n; j++)
        pint_bvm_eigenvector_(basis, n, j);
    if (n == 1) /* backward Euler, to the last bit */
        basis->values[0] = pint_complex_(1, 0);
    pint_measure_eigenvectors_(basis, n);
    pint_use_eigenvectors_(basis, n);
    for (size_t j = 0; j < basis->modes; j++)
        pint_set_pencil_(&at_once->diagonal, j, pint_cpower_(basis->values[j], at_once->lead),
                         pint_cpower_(pint_complex_(at_once->dt, 0), at_once->lead));
}

#endif
