/* Banded, cyclic and dense LU, by the backward error of its solves. */
#include "check.h"
#include <string.h>

/* A factorisation beside a full copy of its matrix. */
typedef struct factored {
    pint_band band;
    pint_lu lu;
    pint_real *re, *im, *guard;
} factored;

static factored begin(pint_band band)
{
    const size_t n = band.size, size = pint_lu_size(&band);
    pint_real *storage = random_reals(size + 2) + 1;
    factored s = {.band = band, .re = reals(n * n), .im = reals(n * n), .guard = storage + size};
    note("n %zu, below %zu, above %zu, cyclic %d, complex %d", n, band.below, band.above,
         band.cyclic, band.is_complex);
    *s.guard = 7;
    pint_lu_begin(&s.lu, &band, storage);
    return s;
}

static void add(factored *s, size_t i, size_t j, pint_real re, pint_real im)
{
    pint_lu_add(&s->lu, i, j, (pint_complex){re, im});
    s->re[i * s->band.size + j] += re;
    s->im[i * s->band.size + j] += s->band.is_complex ? im : 0;
}

/* One entry of each row is dominant: on the diagonal, or, so that pivoting is needed, that of a
 * partner some rows away. A cyclic band that is wider than the matrix adds to an entry twice. */
static factored random_matrix(pint_band band, pint_real scale, int pivots)
{
    const size_t n = band.size, width = band.below + band.above + 1;
    const size_t most = band.below < band.above ? band.below : band.above;
    const size_t apart = pivots && most > 0 ? 1 + random_below((uint32_t)most) : n;
    factored s = begin(band);
    for (size_t i = 0; i < n; i++) {
        const size_t partner = i / apart % 2 ? i - apart : i + apart < n ? i + apart : i;
        for (size_t k = i; k < i + width; k++)
            if (band.cyclic || (k >= band.below && k - band.below < n))
                add(&s, i, (k + n * band.below - band.below) % n, scale * random_real(-1, 1),
                    scale * random_real(-1, 1));
        add(&s, i, partner, scale * (pint_real)(2 * width), scale * (pint_real)width);
    }
    return s;
}

/* |b - A x| / (|A| |x|) for one side; the imaginary parts lie `length` further on. */
static long double backward_error(const factored *s, size_t stride, size_t length,
                                  const pint_real *b, const pint_real *x)
{
    const size_t n = s->band.size;
    long double residual = 0, size = 0;
    for (size_t i = 0; i < n; i++) {
        long double re = b[i * stride], im = b[length + i * stride];
        for (size_t j = 0; j < n; j++) {
            const long double p = s->re[i * n + j], q = s->im[i * n + j];
            const long double u = x[j * stride], v = x[length + j * stride];
            re -= p * u - q * v;
            im -= p * v + q * u;
            size += (fabsl(p) + fabsl(q)) * (fabsl(u) + (s->band.is_complex ? fabsl(v) : 0));
        }
        residual += fabsl(re) + (s->band.is_complex ? fabsl(im) : 0);
    }
    return residual / size;
}

static void check_solve(factored *s, size_t lanes, size_t stride)
{
    const size_t length = s->band.size * stride;
    const pint_real *b = random_reals(2 * length);
    pint_real *x = memcpy(reals(2 * length), b, 2 * length * sizeof *b);
    if (!CHECK(pint_lu_factor(&s->lu) == PINT_OK))
        return;
    pint_lu_solve(&s->lu, lanes, stride, x, s->band.is_complex ? x + length : NULL);
    for (size_t l = 0; l < lanes; l++)
        CHECK_AT_MOST(backward_error(s, stride, length, b + l, x + l), 8 * PINT_EPSILON);
    for (size_t at = 0; at < 2 * length; at++)
        if (at % stride >= lanes)
            CHECK(x[at] == b[at]);
    CHECK(*s->guard == 7);
}

TEST(lu_of_random_bands)
{
    const pint_real scales[] = {1, PINT_REAL(1e-30), PINT_REAL(1e30)};
    for (size_t trial = 0; trial < 400; trial++) {
        const uint32_t widest = trial % 5 ? 5 : 30;
        const pint_band band = {1 + random_below(trial % 2 ? 8 : 60), random_below(widest),
                                random_below(widest), (int)random_below(2), (int)random_below(2)};
        const size_t lanes = random_below(4) ? 1 : random_below(36);
        factored s = random_matrix(band, scales[trial % 3], random_below(4) > 0);
        check_solve(&s, lanes, lanes + (lanes == 0 ? 1 : random_below(2)));
    }
}

TEST(lu_of_dense_matrices_with_a_zero_diagonal)
{
    for (size_t n = 2; n < 70; n += 11)
        for (size_t kind = 0; kind < 6; kind++) {
            const size_t lanes = kind < 2 ? 0 : kind < 4 ? 1 : 17;
            factored s = begin((pint_band){n, SIZE_MAX, SIZE_MAX, 0, (int)(kind % 2)});
            for (size_t at = 0; at < n * n; at++)
                if (at % (n + 1) != 0)
                    add(&s, at / n, at % n, random_real(-1, 1), random_real(-1, 1));
            check_solve(&s, lanes, lanes > 0 ? lanes : 1);
        }
}

/* A small row or column is not a singular one. */
TEST(lu_of_badly_scaled_rows_and_columns)
{
    for (int by_rows = 0; by_rows < 2; by_rows++) {
        factored s = begin((pint_band){9, 1, 1, 0, 0});
        for (size_t i = 0; i < 9; i++)
            for (size_t j = i > 0 ? i - 1 : 0; j < 9 && j <= i + 1; j++)
                add(&s, i, j, (i == j ? 4 : -1) * ((by_rows ? i : j) == 4 ? PINT_REAL(1e-25) : 1),
                    0);
        check_solve(&s, 1, 1);
    }
}

/* Periodic diffusion with random coefficients keeps the constants, up to round-off. */
TEST(lu_finds_singular_bands)
{
    for (size_t n = 2; n < 300; n += 1 + n / 4)
        for (int is_complex = 0; is_complex < 2; is_complex++) {
            factored s = begin((pint_band){n, 1, 1, 1, is_complex});
            for (size_t i = 0; i < n; i++) {
                const pint_real k = random_real(1, 2);
                add(&s, i, i, k, k / 3);
                add(&s, i, (i + 1) % n, -k, -k / 3);
                add(&s, (i + 1) % n, i, -k, -k / 3);
                add(&s, (i + 1) % n, (i + 1) % n, k, k / 3);
            }
            CHECK(pint_lu_factor(&s.lu) == PINT_SINGULAR);
        }
}

/* The same for a dense matrix: the generator of a Markov chain. */
TEST(lu_finds_singular_dense_matrices)
{
    for (size_t n = 2; n < 70; n += 1 + n / 8) {
        factored s = begin((pint_band){n, n, n, 0, 0});
        for (size_t at = 0; at < n * n; at++) {
            const pint_real rate = random_real(0, 1);
            add(&s, at / n, at % n, rate, 0);
            add(&s, at / n, at / n, -rate, 0);
        }
        CHECK(pint_lu_factor(&s.lu) == PINT_SINGULAR);
    }
}

TEST(lu_finds_pivots_that_cannot_be_used)
{
    const pint_real terms[][2] = {{0, 0}, {1 + PINT_EPSILON, -1}, {PINT_REAL_MIN / 64, 0}};
    for (size_t k = 0; k < COUNT(terms); k++) {
        factored s = begin((pint_band){1, 0, 0, 0, 0});
        add(&s, 0, 0, terms[k][0], 0);
        add(&s, 0, 0, terms[k][1], 0);
        CHECK(pint_lu_factor(&s.lu) == PINT_SINGULAR);
    }
}

TEST(lu_finds_entries_that_are_not_finite)
{
    for (size_t at = 0; at < 32; at++) {
        const pint_real bad = at % 3 ? NAN : INFINITY;
        factored s = random_matrix((pint_band){4, 3, 3, 0, at >= 16}, 1, 0);
        add(&s, at / 4 % 4, at % 4, at < 16 ? bad : 0, at < 16 ? 0 : bad);
        CHECK(pint_lu_factor(&s.lu) == PINT_NOT_FINITE);
    }
}

TEST(lu_size_is_linear_for_a_band_and_saturates)
{
    CHECK(pint_lu_size(&(pint_band){1000, 1, 1, 1, 0}) < 14000);
    CHECK(pint_lu_size(&(pint_band){SIZE_MAX / 4, 1, 1, 0, 0}) == SIZE_MAX);
    CHECK(pint_lu_size(&(pint_band){SIZE_MAX, SIZE_MAX, SIZE_MAX, 1, 1}) == SIZE_MAX);
}
