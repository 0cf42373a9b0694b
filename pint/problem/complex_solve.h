/* Private: the system's solve with complex shifts, (a M - b dF/dw) x = r.
 *
 * In a second-order problem, with S = a^2 M - b^2 J, either half follows from one solve,
 *
 *     S x_u = a M r_u + b r_v,    S x_v = a r_v + b J r_u,
 *
 * and the other from a x_u - b x_v = r_u. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_COMPLEX_SOLVE_C_)
#define PINT_PROBLEM_COMPLEX_SOLVE_C_
#include "system.h"

/* A complex array. */
typedef struct pint_pair_ {
    pint_real *re, *im;
} pint_pair_;

PINT_INLINE_ pint_pair_ pint_pair_of_(pint_real *re, pint_real *im)
{
    const pint_pair_ pair = {re, im};
    return pair;
}

PINT_INLINE_ void pint_mix_pack_(size_t n, size_t lanes, pint_shifts_ weights, pint_pair_ x,
                                 pint_pair_ y, pint_pair_ z, size_t lane, size_t width)
{
    pint_num_ a[PINT_PACK_VECS_], minus_b[PINT_PACK_VECS_];
    PINT_EACH_VEC_(v, width) {
        const int own = weights.count > 1;
        a[v] = pint_num_gather_(weights.a + (own ? lane : 0), v, own ? width : 1);
        minus_b[v] = pint_num_scale_(
            pint_num_gather_(weights.b + (own ? lane : 0), v, own ? width : 1), pint_splat_(-1));
    }
    for (size_t i = 0, at = lane; i < n; i++, at += lanes)
        PINT_EACH_VEC_(v, width) {
            const pint_num_ ax =
                pint_num_mul_(1, a[v], pint_num_load_(1, x.re, x.im, at, v, width));
            pint_num_store_(
                1, z.re, z.im, at, v, width,
                pint_num_less_(1, ax, minus_b[v], pint_num_load_(1, y.re, y.im, at, v, width)));
        }
}

/* z = a x + b y on problem.size rows, with each lane's own weights; z may be x or y. */
PINT_PRIVATE_ void pint_mix_(const pint_system_ *system, pint_shifts_ weights, pint_pair_ x,
                             pint_pair_ y, pint_pair_ z)
{
    const size_t lanes = weights.count > 1 ? system->context->lanes : system->terms.length;
    PINT_OVER_LANES_(lanes, pint_mix_pack_, system->terms.length / lanes, lanes, weights, x, y, z);
}

/* Solves S t = a M r_u + b r_v for x_u, or the other equation for x_v. */
PINT_PRIVATE_ pint_status pint_solve_half_(pint_system_ *system, pint_shifts_ shifts,
                                           pint_shifts_ squares, int for_u, pint_pair_ u,
                                           pint_pair_ v, pint_pair_ t)
{
    if (for_u) {
        PINT_TRY_(pint_add_mass_(&system->terms, 1, u.re, NULL, t.re));
        PINT_TRY_(pint_add_mass_(&system->terms, 1, u.im, NULL, t.im));
        pint_mix_(system, shifts, t, v, t);
    } else {
        PINT_TRY_(pint_solver_times_(system, u.re, t.re));
        PINT_TRY_(pint_solver_times_(system, u.im, t.im));
        pint_mix_(system, shifts, v, t, t);
    }
    return pint_solve_shifted_(&system->solver, squares, t.re, t.re, t.im);
}

/* Newton's corrections solve for u, which needs no product with J. All else solves for v, which
 * keeps its digits, and for u as well if an `a` is too small to divide by. */
PINT_PRIVATE_ pint_status pint_solve_second_order_(pint_system_ *system, pint_shifts_ shifts,
                                                   pint_pair_ u)
{
    const size_t n = system->velocity;
    const int for_u = system->nonlinear && !system->needs.lane_shifts;
    const pint_pair_ v = pint_pair_of_(u.re + n, u.im + n);
    const pint_pair_ t = pint_pair_of_(system->spare, system->spare + n);
    const pint_pair_ other = pint_pair_of_(system->spare + 2 * n, system->spare + 3 * n);
    pint_complex a[PINT_MAX_LANES], b[PINT_MAX_LANES];
    const pint_shifts_ derived = {a, b, shifts.count};
    int both = 0;
    for (size_t l = 0; l < shifts.count; l++) {
        a[l] = pint_cmul_(shifts.a[l], shifts.a[l]);
        b[l] = pint_cmul_(shifts.b[l], shifts.b[l]);
        both |= !for_u && pint_csize_(shifts.a[l]) < PINT_REAL(1e-3);
    }
    if (both) {
        PINT_TRY_(pint_solve_half_(system, shifts, derived, 1, u, v, other));
    }
    PINT_TRY_(pint_solve_half_(system, shifts, derived, for_u, u, v, t));
    for (size_t l = 0; l < shifts.count && !both; l++) {
        const pint_complex divisor = for_u ? shifts.b[l] : shifts.a[l];
        a[l] = pint_cdiv_(for_u ? shifts.a[l] : shifts.b[l], divisor);
        b[l] = pint_cdiv_(pint_complex_(for_u ? -1 : 1, 0), divisor);
    }
    if (both) {
        pint_copy_(n, other.re, u.re);
        pint_copy_(n, other.im, u.im);
    } else {
        pint_mix_(system, derived, t, u, for_u ? v : u);
    }
    pint_copy_(n, t.re, for_u ? u.re : v.re);
    pint_copy_(n, t.im, for_u ? u.im : v.im);
    return PINT_OK;
}

/* In place. Shifts of a second-order problem are scaled so that a is of order 1 at most. */
PINT_PRIVATE_ pint_status pint_system_solve_complex_(pint_system_ *system, pint_shifts_ shifts,
                                                     pint_real *re, pint_real *im)
{
    if (system->velocity > 0)
        return pint_solve_second_order_(system, shifts, pint_pair_of_(re, im));
    return pint_solve_shifted_(&system->solver, shifts, re, re, im);
}

#endif
