/* Private: the forward Fourier transform of one line, for a length with small prime factors.
 * Stockham's self-sorting passes, decimating in frequency.
 *
 * Van Loan, "Computational Frameworks for the Fast Fourier Transform", chapters 1 and 2. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_BUTTERFLIES_C_)
#define PINT_KERNELS_BUTTERFLIES_C_
#include "panel.h"

/* A butterfly of prime radix r costs r operations a point. */
#define PINT_LARGEST_RADIX_ 31U

/* Unrolls a loop over the legs of a butterfly, so that they live in registers. */
#if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__clang__)
#define PINT_UNROLL_LEGS_ _Pragma("GCC unroll 8")
#else
#define PINT_UNROLL_LEGS_
#endif

/* exp(-2 pi i k / n) for k < n. The angle is reduced in integers to at most pi / 4. */
PINT_PRIVATE_ pint_complex pint_unit_root_(size_t k, size_t n)
{
    const size_t quarters = (8 * k + n) / (2 * n);
    const size_t near_k = quarters * n;
    const pint_real rest =
        4 * k >= near_k ? (pint_real)(4 * k - near_k) : -(pint_real)(near_k - 4 * k);
    const pint_real angle = PINT_PI / 2 * (rest / (pint_real)n);
    pint_complex root = pint_complex_(PINT_MATH(cos)(angle), -PINT_MATH(sin)(angle));
    for (size_t turn = 0; turn < quarters; turn++)
        root = pint_complex_(root.im, -root.re);
    return root;
}

/* A table holds complex numbers as pairs of reals. This one is the first `count` roots of order n.
 */
PINT_PRIVATE_ void pint_unit_roots_(size_t count, size_t n, pint_real *table)
{
    for (size_t k = 0; k < count; k++)
        pint_set_(table, table + 1, 2 * k, pint_unit_root_(k, n));
}

/* Entry k of a table, in every lane. */
PINT_INLINE_ pint_num_ pint_table_num_(const pint_real *table, size_t k)
{
    return pint_num_load_(1, table, table + 1, 2 * k, 0, 1);
}

/* The radix of the next pass, with a length n > 1 left; 0 if its factors are all too large. */
PINT_PRIVATE_ size_t pint_radix_(size_t n)
{
    if (n % 2 == 0)
        return n % 8 == 0 && n % 32 != 16 ? 8 : n % 4 == 0 ? 4 : 2;
    for (size_t radix = 3; radix <= PINT_LARGEST_RADIX_; radix += 2)
        if (n % radix == 0)
            return radix;
    return 0;
}

PINT_INLINE_ pint_num_ pint_num_add_(pint_num_ x, pint_num_ y)
{
    return pint_num_of_(x.re + y.re, x.im + y.im);
}

PINT_INLINE_ pint_num_ pint_num_sub_(pint_num_ x, pint_num_ y)
{
    return pint_num_of_(x.re - y.re, x.im - y.im);
}

PINT_INLINE_ pint_num_ pint_num_conj_(pint_num_ x)
{
    return pint_num_of_(x.re, -x.im);
}

/* -i x */
PINT_INLINE_ pint_num_ pint_num_turn_(pint_num_ x)
{
    return pint_num_of_(x.im, -x.re);
}

/* s + a x */
PINT_INLINE_ pint_num_ pint_num_more_(pint_num_ s, pint_real a, pint_num_ x)
{
    return pint_num_of_(s.re + a * x.re, s.im + a * x.im);
}

/* (a, b) = (x + y, x - y) */
PINT_INLINE_ void pint_butterfly_2_(pint_num_ x, pint_num_ y, pint_num_ *a, pint_num_ *b)
{
    *a = pint_num_add_(x, y);
    *b = pint_num_sub_(x, y);
}

PINT_INLINE_ void pint_butterfly_3_(pint_num_ *z)
{
    const pint_num_ sum = pint_num_add_(z[1], z[2]);
    const pint_num_ odd = pint_num_turn_(pint_num_sub_(z[1], z[2]));
    const pint_num_ even = pint_num_more_(z[0], PINT_REAL(-0.5), sum);
    const pint_real sine = PINT_REAL(0.866025403784438646763723170752936183);
    z[0] = pint_num_add_(z[0], sum);
    z[1] = pint_num_more_(even, sine, odd);
    z[2] = pint_num_more_(even, -sine, odd);
}

/* Of z[0], z[step], z[2 step], z[3 step]. */
PINT_INLINE_ void pint_butterfly_4_(const pint_num_ *z, size_t step, pint_num_ *y)
{
    pint_num_ a, b, c, d;
    pint_butterfly_2_(z[0], z[2 * step], &a, &b);
    pint_butterfly_2_(z[step], z[3 * step], &c, &d);
    pint_butterfly_2_(a, c, &y[0], &y[2]);
    pint_butterfly_2_(b, pint_num_turn_(d), &y[1], &y[3]);
}

PINT_INLINE_ void pint_butterfly_5_(pint_num_ *z)
{
    const pint_real cos_1 = PINT_REAL(0.309016994374947424102293417182819059);
    const pint_real cos_2 = PINT_REAL(-0.809016994374947424102293417182819059);
    const pint_real sin_1 = PINT_REAL(0.951056516295153572116439333379382143);
    const pint_real sin_2 = PINT_REAL(0.587785252292473129168705954639072769);
    pint_num_ a, b, c, d;
    pint_butterfly_2_(z[1], z[4], &a, &b);
    pint_butterfly_2_(z[2], z[3], &c, &d);
    b = pint_num_turn_(b);
    d = pint_num_turn_(d);
    pint_butterfly_2_(pint_num_more_(pint_num_more_(z[0], cos_1, a), cos_2, c),
                      pint_num_more_(pint_num_scale_(b, pint_splat_(sin_1)), sin_2, d), &z[1],
                      &z[4]);
    pint_butterfly_2_(pint_num_more_(pint_num_more_(z[0], cos_2, a), cos_1, c),
                      pint_num_more_(pint_num_scale_(b, pint_splat_(sin_2)), -sin_1, d), &z[2],
                      &z[3]);
    z[0] = pint_num_add_(z[0], pint_num_add_(a, c));
}

PINT_INLINE_ void pint_butterfly_8_(pint_num_ *z)
{
    const pint_real sine = PINT_REAL(0.707106781186547524400844362104849039);
    pint_num_ even[4], odd[4];
    pint_butterfly_4_(z, 2, even);
    pint_butterfly_4_(z + 1, 2, odd);
    const pint_num_ first = pint_num_add_(pint_num_turn_(odd[1]), odd[1]);
    const pint_num_ third = pint_num_sub_(pint_num_turn_(odd[3]), odd[3]);
    pint_butterfly_2_(even[0], odd[0], &z[0], &z[4]);
    pint_butterfly_2_(even[2], pint_num_turn_(odd[2]), &z[2], &z[6]);
    z[1] = pint_num_more_(even[1], sine, first);
    z[5] = pint_num_more_(even[1], -sine, first);
    z[3] = pint_num_more_(even[3], sine, third);
    z[7] = pint_num_more_(even[3], -sine, third);
}

/* A pass of radix r splits `done` interleaved transforms of length r * left. With w the root of
 * the whole length, for p < left, q < done and k < r:
 *   y[q + done (r p + k)] = w^(done p k) sum_j x[q + done (p + left j)] exp(-2 pi i j k / r).
 * If `left` is 1, y may be x. */
PINT_INLINE_ void pint_pass_(size_t radix, size_t done, size_t left, const pint_real *roots,
                             const pint_real *x, pint_real *y)
{
    for (size_t p = 0; p < left; p++) {
        for (size_t q = 0; q < done; q++) {
            pint_num_ z[8];
            PINT_UNROLL_LEGS_
            for (size_t j = 0; j < radix; j++)
                z[j] = pint_line_get_(x, q + done * (p + left * j));
            if (radix == 2)
                pint_butterfly_2_(z[0], z[1], &z[0], &z[1]);
            else if (radix == 3)
                pint_butterfly_3_(z);
            else if (radix == 4)
                pint_butterfly_4_(z, 1, z);
            else if (radix == 5)
                pint_butterfly_5_(z);
            else
                pint_butterfly_8_(z);
            if (p > 0) {
                PINT_UNROLL_LEGS_
                for (size_t k = 1; k < radix; k++)
                    z[k] = pint_num_mul_(1, z[k], pint_table_num_(roots, done * p * k));
            }
            PINT_UNROLL_LEGS_
            for (size_t k = 0; k < radix; k++)
                pint_line_set_(y, q + done * (radix * p + k), z[k]);
        }
    }
}

/* One butterfly of a pass of any odd radix. Legs j and r - j share a cosine and a sine, and so do
 * results k and r - k. `legs` is the distance between legs, and `twiddle` is done p. */
PINT_PRIVATE_ void pint_odd_butterfly_(size_t radix, size_t legs, size_t done, size_t twiddle,
                                       const pint_real *roots, const pint_real *x, pint_real *y)
{
    pint_num_ sums[PINT_LARGEST_RADIX_ / 2], differences[PINT_LARGEST_RADIX_ / 2];
    const pint_num_ first = pint_line_get_(x, 0);
    pint_num_ total = first;
    for (size_t j = 1; j <= radix / 2; j++) {
        pint_butterfly_2_(pint_line_get_(x, j * legs), pint_line_get_(x, (radix - j) * legs),
                          &sums[j - 1], &differences[j - 1]);
        total = pint_num_add_(total, sums[j - 1]);
    }
    pint_line_set_(y, 0, total);
    for (size_t k = 1; k <= radix / 2; k++) {
        pint_num_ even = first, odd = pint_num_zero_(), low, high;
        for (size_t j = 0, power = 0; j < radix / 2; j++) {
            power = power + k < radix ? power + k : power + k - radix;
            even = pint_num_more_(even, roots[2 * power * legs], sums[j]);
            odd = pint_num_more_(odd, roots[2 * power * legs + 1], differences[j]);
        }
        pint_butterfly_2_(even, pint_num_turn_(odd), &high, &low);
        pint_line_set_(y, k * done, pint_num_mul_(1, low, pint_table_num_(roots, twiddle * k)));
        pint_line_set_(y, (radix - k) * done,
                       pint_num_mul_(1, high, pint_table_num_(roots, twiddle * (radix - k))));
    }
}

PINT_PRIVATE_ void pint_any_pass_(size_t radix, size_t done, size_t left, const pint_real *roots,
                                  const pint_real *x, pint_real *y)
{
    const size_t entry = 2 * PINT_VEC_;
    if (radix == 8)
        pint_pass_(8, done, left, roots, x, y);
    else if (radix == 4)
        pint_pass_(4, done, left, roots, x, y);
    else if (radix == 2)
        pint_pass_(2, done, left, roots, x, y);
    else if (radix == 3)
        pint_pass_(3, done, left, roots, x, y);
    else if (radix == 5)
        pint_pass_(5, done, left, roots, x, y);
    else
        for (size_t p = 0; p < left; p++)
            for (size_t q = 0; q < done; q++)
                pint_odd_butterfly_(radix, done * left, done, done * p, roots,
                                    x + entry * (q + done * p), y + entry * (q + done * radix * p));
}

/* Transforms the n entries of `line` in place, by radices whose product is n. `roots` has all n
 * roots, and `spare` has room for n entries. */
PINT_PRIVATE_ void pint_passes_(size_t n, const unsigned char *radices, const pint_real *roots,
                                pint_real *line, pint_real *spare)
{
    const pint_real *x = line;
    for (size_t done = 1; done < n; done *= *radices++) {
        const size_t left = n / (done * *radices);
        pint_real *y = left == 1 || x == spare ? line : spare;
        pint_any_pass_(*radices, done, left, roots, x, y);
        x = y;
    }
}

/* The same for a table, by the formula of a pass as it stands. Making a plan has no room for lines.
 */
PINT_PRIVATE_ void pint_table_passes_(size_t n, const unsigned char *radices,
                                      const pint_real *roots, pint_real *table, pint_real *spare)
{
    for (size_t done = 1; done < n; done *= *radices++) {
        const size_t radix = *radices;
        const size_t legs = n / radix;
        pint_copy_(2 * n, table, spare);
        for (size_t i = 0; i < n; i++) {
            const size_t k = i / done % radix;
            const size_t twiddle = i / done / radix * done;
            pint_complex sum = pint_complex_(0, 0);
            for (size_t j = 0; j < radix; j++) {
                const pint_complex x =
                    pint_get_(spare, spare + 1, 2 * (i % done + twiddle + j * legs));
                const size_t power = (twiddle * k + j * k * legs) % n;
                sum = pint_cadd_(sum, pint_cmul_(x, pint_get_(roots, roots + 1, 2 * power)));
            }
            pint_set_(table, table + 1, 2 * i, sum);
        }
    }
}

#endif
