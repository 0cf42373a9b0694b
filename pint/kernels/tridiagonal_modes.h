/* Private: a real and a complex solve with one tridiagonal matrix, from forming their right sides
 * to adding up their real parts, in one pass each way. The two chains of dependent operations
 * overlap. The complex mode keeps its two parts side by side: with arrays at a fixed distance, a
 * hardware prefetcher has been seen to stray into the next worker's. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_TRIDIAGONAL_MODES_C_)
#define PINT_KERNELS_TRIDIAGONAL_MODES_C_
#include "fused.h"
#include "thomas.h"

/* Row i of the forward substitution of mode `cx`. */
PINT_INLINE_ pint_num_ pint_mode_forward_(const pint_tridiagonal_lu *f, int cx, size_t i,
                                          pint_vec_ u, pint_num_ of_shape, pint_real shape,
                                          pint_num_ carry, size_t width)
{
    const pint_num_ r = pint_num_of_(u + of_shape.re * shape, of_shape.im * shape);
    const pint_num_ known = pint_num_mul_(cx, pint_factor_row_(cx, f->inverse_, i, 1, 0, 0, 1), r);
    return pint_num_recur_(cx, pint_num_settled_(cx, known),
                           pint_factor_row_(cx, f->lower_, i, 1, 0, 0, 1), carry, width);
}

PINT_INLINE_ void pint_modes_pack_(const pint_tridiagonal_lu *const lu[2], const pint_modes_ *given,
                                   size_t lanes, size_t lane, size_t width)
{
    const pint_tridiagonal_lu f = *lu[0];
    const pint_tridiagonal_lu g = *lu[1];
    const pint_modes_ m = *given;
    const pint_real *shape = m.shape != NULL ? m.shape : f.inverse_[0]; /* any finite numbers */
    pint_num_ of_shape[2][PINT_PACK_VECS_], x[PINT_PACK_VECS_], z[PINT_PACK_VECS_];
    PINT_EACH_VEC_(v, width) {
        of_shape[0][v] = pint_num_gather_(m.of_shape[0] + lane, v, width);
        of_shape[1][v] = pint_num_gather_(m.of_shape[1] + lane, v, width);
        x[v] = z[v] = pint_num_zero_();
    }
    for (size_t i = 0, at = lane; i < f.size_; i++, at += lanes) {
        PINT_EACH_VEC_(v, width) {
            const pint_vec_ u = pint_load_(m.u + at, v, width);
            x[v] = pint_mode_forward_(&f, 0, i, u, of_shape[0][v], shape[i], x[v], width);
            z[v] = pint_mode_forward_(&g, 1, i, u, of_shape[1][v], shape[i], z[v], width);
        }
        PINT_EACH_VEC_(v, width) {
            pint_num_store_(0, m.x, NULL, at, v, width, x[v]);
            pint_num_store_(1, m.z, m.z + width, 2 * at, v, width, z[v]);
        }
    }
    PINT_EACH_VEC_(v, width)
        x[v] = z[v] = pint_num_zero_();
    for (size_t i = f.size_; i-- > 0;) {
        const size_t at = i * lanes + lane;
        PINT_EACH_VEC_(v, width) {
            x[v] = pint_num_less_(0, pint_num_load_(0, m.x, NULL, at, v, width),
                                  pint_factor_row_(0, f.upper_, i, 1, 0, 0, 1), x[v]);
            z[v] = pint_num_recur_(1, pint_num_load_(1, m.z, m.z + width, 2 * at, v, width),
                                   pint_factor_row_(1, g.upper_, i, 1, 0, 0, 1), z[v], width);
        }
        PINT_EACH_VEC_(v, width) {
            const pint_vec_ sum =
                m.weight[0].re * x[v].re + m.weight[1].re * z[v].re - m.weight[1].im * z[v].im;
            pint_store_(m.u + at, v, width,
                        m.kept != 0 ? sum + m.kept * pint_load_(m.u + at, v, width) : sum);
        }
    }
}

/* For shared factors, real and then complex, of a matrix that neither wraps nor pivots. */
PINT_PRIVATE_ void pint_tridiagonal_modes_(const pint_tridiagonal_lu *const lu[2],
                                           const pint_modes_ *modes, size_t lanes)
{
    PINT_OVER_LANES_(lanes, pint_modes_pack_, lu, modes, lanes);
}

#endif
