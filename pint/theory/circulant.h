/* The rates of the methods that wrap time around with the weight alpha.
 *
 * Gander and Wu, "Convergence analysis of a periodic-like waveform relaxation method for
 * initial-value problems via the diagonalization technique" and "A diagonalization-based parareal
 * algorithm for dissipative and wave propagation problems"; Wu, "Toward parallel coarse grid
 * correction for the parareal algorithm". */
#ifndef PINT_THEORY_CIRCULANT_H_
#define PINT_THEORY_CIRCULANT_H_
#include "../core/complex.h"
PINT_BEGIN_

/* ParaDiag II contracts by at most |alpha| / (1 - |alpha|) with any stable scheme; so does an
 * undamped mode under a diagonalised coarse correction. PINT_REAL_MAX from |alpha| = 1 on. */
#define pint_circulant_rate PINT_LINK_(circulant_rate)
PINT_API_ pint_real pint_circulant_rate(pint_real alpha);

/* The eigenvalue 1 / (1 - alpha r) of the preconditioned system, for a mode that a window
 * multiplies by r. The others are 1. */
#define pint_circulant_eigenvalue PINT_LINK_(circulant_eigenvalue)
PINT_API_ pint_complex pint_circulant_eigenvalue(pint_real alpha, pint_complex r);

/* Up to |alpha| = rate / (1 + rate), a diagonalised correction keeps the sequential one's rate. */
#define pint_circulant_threshold PINT_LINK_(circulant_threshold)
PINT_API_ pint_real pint_circulant_threshold(pint_real rate);

/* Parareal with the diagonalised coarse propagator, on a mode that F multiplies by r, with |r| <= 1
 * and 0 < alpha < 1. It is alpha r for r >= 0, tends to 1 as r tends to -1, and on `slices` slices
 * is at most 2 alpha slices / (1 + alpha). With slices = 0 it holds for any number. */
#define pint_diag_coarse_rate PINT_LINK_(diag_coarse_rate)
PINT_API_ pint_real pint_diag_coarse_rate(pint_real alpha, pint_complex r, size_t slices);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_THEORY_CIRCULANT_C_)
#define PINT_THEORY_CIRCULANT_C_
#include "parareal_rate.h"

PINT_API_ pint_real pint_circulant_rate(pint_real alpha)
{
    return pint_abs_(alpha) < 1 ? pint_abs_(alpha) / (1 - pint_abs_(alpha)) : PINT_REAL_MAX;
}

PINT_API_ pint_complex pint_circulant_eigenvalue(pint_real alpha, pint_complex r)
{
    const pint_complex one = {1, 0};
    return pint_cdiv_(one, pint_csub_(one, pint_cscale_(alpha, r)));
}

PINT_API_ pint_real pint_circulant_threshold(pint_real rate)
{
    return rate / (1 + rate);
}

PINT_API_ pint_real pint_diag_coarse_rate(pint_real alpha, pint_complex r, size_t slices)
{
    return pint_mode_rate_(
        r, pint_cmul_(pint_cscale_(1 - alpha, r), pint_circulant_eigenvalue(alpha, r)), slices);
}

#endif
