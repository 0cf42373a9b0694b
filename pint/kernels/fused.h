/* Private: solves that an operator may fuse with what comes before and after them. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_FUSED_C_)
#define PINT_KERNELS_FUSED_C_
#include "../core/complex.h"

/* A fan of complex solves. Lane l has the right side sum_k in[k][l] r[k], for the same one or two
 * real vectors, and of the solutions x_l only the real sums y[k] = sum_l Re(out[k][l] x_l) are
 * wanted. */
typedef struct pint_fan_ {
    size_t vectors; /* 1 or 2 */
    const pint_real *r[2];
    pint_real *y[2];
    const pint_complex *in[2], *out[2]; /* per lane */
    pint_real *re, *im;                 /* scratch for the x_l */
} pint_fan_;

/* A linear step as a real mode, k = 0, and a complex one:
 *
 *     u = kept u + sum_k Re weight[k] (I - h_k A)^-1 (u + of_shape[k][lane] shape). */
typedef struct pint_modes_ {
    pint_real kept;
    pint_complex weight[2];
    const pint_complex *of_shape[2];
    const pint_real *shape; /* null if there is no source */
    pint_real *u;
    pint_real *x, *z; /* scratch, z twice as long; x may be u if nothing is kept */
} pint_modes_;

#endif
