/* The dense product against its definition, and the exponential against closed forms. */
#include "check.h"
#include <string.h>

static pint_real *copy_of(size_t n, const pint_real *x)
{
    return memcpy(reals(n), x, n * sizeof *x);
}

static void check_product(size_t m, size_t n, size_t k, pint_real alpha, pint_real beta)
{
    const size_t as = k + random_below(3), bs = n + random_below(3), cs = n + random_below(3);
    const pint_real *A = random_reals(m * as), *B = random_reals(k * bs);
    const pint_real *before = random_reals((m + 1) * cs);
    pint_real *C = copy_of((m + 1) * cs, before);
    note("%zu x %zu x %zu, alpha %g, beta %g", m, k, n, (double)alpha, (double)beta);
    for (size_t at = 0; beta == 0 && at < m * n; at++)
        C[at / n * cs + at % n] = NAN;
    CHECK(pint_dense_product(m, n, k, alpha, A, as, B, bs, beta, C, cs) == PINT_OK);
    for (size_t at = 0; at < (m + 1) * cs; at++) {
        const size_t i = at / cs, j = at % cs;
        long double sum = 0;
        if (i == m || j >= n) {
            CHECK(same_bits(1, C + at, before + at));
            continue;
        }
        for (size_t l = 0; l < k; l++)
            sum += (long double)A[i * as + l] * B[l * bs + j];
        CHECK_NEAR(C[at], alpha * sum + (long double)beta * before[at], (4 + k) * PINT_EPSILON);
    }
}

TEST(dense_product_of_random_shapes)
{
    const pint_real weights[] = {0, 1, PINT_REAL(-0.7)};
    for (size_t trial = 0; trial < 180; trial++)
        check_product(random_below(27), random_below(70), random_below(20), weights[trial % 3],
                      weights[trial / 3 % 3]);
    check_product(251, 35, 131, 1, 0);
    check_product(7, 33, 300, PINT_REAL(0.3), PINT_REAL(0.6));
    check_product(3, 4099, 5, -1, 1);
}

TEST(dense_product_has_the_same_bits_in_any_block)
{
#if defined(__FAST_MATH__) || defined(PINT_USE_CBLAS)
    skip();
#else
    const size_t m = 29, n = 75, k = 140;
    const pint_real alpha = PINT_REAL(0.3), betas[] = {0, 1, PINT_REAL(0.7)};
    const pint_real *A = random_reals(m * k), *B = random_reals(k * n), *C = random_reals(m * n);
    for (size_t trial = 0; trial < 30; trial++) {
        const size_t row[] = {0, random_below(m), m}, column[] = {0, random_below(n), n};
        const pint_real beta = betas[trial % 3];
        pint_real *whole = copy_of(m * n, C), *parts = copy_of(m * n, C);
        pint_dense_product(m, n, k, alpha, A, k, B, n, beta, whole, n);
        for (size_t i = 0; i < 2; i++)
            for (size_t j = 0; j < 2; j++)
                pint_dense_product(row[i + 1] - row[i], column[j + 1] - column[j], k, alpha,
                                   A + row[i] * k, k, B + column[j], n, beta,
                                   parts + row[i] * n + column[j], n);
        CHECK(same_bits(m * n, whole, parts) && !same_bits(m * n, whole, C));
    }
#endif
}

TEST(dense_product_with_bad_input)
{
    const pint_real A[2] = {2, NAN}, B[2] = {3, 5};
    pint_real C[4] = {1, 1, 1, 1};
    CHECK(pint_dense_product(2, 2, 1, 0, A, 1, B, 2, 2, C, 2) == PINT_OK && C[3] == 2);
    CHECK(pint_dense_product(2, 2, 1, 1, A, 1, B, 2, 0, C, 2) == PINT_OK);
    CHECK(C[0] == 6 && C[1] == 10 && !is_finite(C[2]) && !is_finite(C[3]));
    /* A stride that no int holds. */
    CHECK(pint_dense_product(1, 2, 1, 2, A, SIZE_MAX / 16, B, 2, 0, C, 2) == PINT_OK && C[1] == 20);
    CHECK(pint_dense_product(2, 2, 1, 1, NULL, 1, B, 2, 0, C, 2) == PINT_BAD_ARGUMENT);
    CHECK(pint_dense_product(2, 2, 1, 1, A, 0, B, 2, 0, C, 2) == PINT_BAD_ARGUMENT);
    CHECK(pint_dense_product(2, 2, 1, 1, A, 1, B, 1, 0, C, 2) == PINT_BAD_ARGUMENT);
    CHECK(pint_dense_product(2, 2, 1, 1, A, 1, B, 2, 0, C, 1) == PINT_BAD_ARGUMENT);
    CHECK(pint_dense_product(2, 2, 1, A[1], A, 1, B, 2, 0, C, 2) == PINT_BAD_ARGUMENT);
}

static pint_real *exponential_of(size_t n, pint_real t, const pint_real *A)
{
    const size_t size = pint_exponential_work_size(n);
    pint_real *E = random_reals(n * n), *work = random_reals(size + 1);
    work[size] = 7;
    note("n %zu, t %g", n, (double)t);
    CHECK(pint_exponential(n, t, A, E, work) == PINT_OK && work[size] == 7);
    return E;
}

/* The times pass through each degree and several squarings. The second oscillator is as badly
 * scaled as a wave equation. */
TEST(dense_exponential_of_scalars_and_oscillators)
{
    const pint_real decay = -1;
    CHECK(exponential_of(1, 0, &decay)[0] == 1);
    CHECK(exponential_of(1, PINT_REAL(1e30), &decay)[0] == 0);
    for (pint_real t = PINT_REAL(1e-4); t < 60; t *= PINT_REAL(1.2)) {
        const long double tolerance = (2 + 4 * t) * PINT_EPSILON;
        CHECK_NEAR(exponential_of(1, t, &decay)[0], expl(-t), tolerance);
        CHECK_NEAR(exponential_of(1, -t, &decay)[0] / expl(t), 1, 16 * tolerance);
        for (pint_real w = 1; w < PINT_REAL(1e7); w *= 1048576) {
            const pint_real A[4] = {0, 1, -w * w, 0};
            const pint_real *E = exponential_of(2, t / w, A);
            CHECK_NEAR(E[0], cosl(t), tolerance);
            CHECK_NEAR(E[1] * w, sinl(t), tolerance);
            CHECK_NEAR(E[2] / w, -sinl(t), tolerance);
        }
    }
}

TEST(dense_exponential_of_a_jordan_block)
{
    enum {
        N = 9
    };
    pint_real A[N * N] = {0};
    for (size_t at = 0; at < N * N; at++)
        A[at] = at % (N + 1) == 0 ? -2 : at % (N + 1) == 1 ? 3 : 0;
    const pint_real *E = exponential_of(N, 2, A);
    long double term = expl(-4);
    for (size_t j = 0; j < N; j++) {
        for (size_t i = 0; i + j < N; i++)
            CHECK_NEAR(E[i * (N + 1) + j], term, 64 * PINT_EPSILON * term);
        term *= 6.0L / (j + 1);
    }
    CHECK(pint_exponential(N, 2, A, A, reals(pint_exponential_work_size(N))) == PINT_OK);
    CHECK(same_bits(N * N, A, E));
}

/* Each sine is an eigenvector of the second difference. */
TEST(dense_exponential_of_the_heat_equation)
{
    const size_t n = 37;
    pint_real *A = reals(n * n);
    for (size_t at = 0; at < n * n; at++)
        A[at] = at % (n + 1) == 0 ? -2 : at % (n + 1) == 1 || at % (n + 1) == n ? 1 : 0;
    for (pint_real t = PINT_REAL(0.001); t < 200; t *= 10) {
        const pint_real *E = exponential_of(n, t, A);
        for (size_t mode = 1; mode <= n; mode += 12) {
            const long double angle = acosl(-1) * mode / (n + 1);
            for (size_t i = 0; i < n; i += 3) {
                long double sum = 0;
                for (size_t j = 0; j < n; j++)
                    sum += E[i * n + j] * sinl(angle * (j + 1));
                CHECK_NEAR(sum, expl(t * (2 * cosl(angle) - 2)) * sinl(angle * (i + 1)),
                           (64 + 8 * t) * PINT_EPSILON);
            }
        }
    }
}

TEST(dense_exponential_with_bad_input)
{
    pint_real A[4] = {1, 2, 3, 4}, E[4];
    pint_real *work = reals(pint_exponential_work_size(2));
    CHECK(pint_exponential(2, 10000, A, E, work) == PINT_NOT_FINITE);
    CHECK(pint_exponential(2, PINT_REAL_MAX / 5, A, E, work) == PINT_NOT_FINITE);
    CHECK(pint_exponential(2, INFINITY, A, E, work) == PINT_NOT_FINITE);
    A[2] = NAN;
    CHECK(pint_exponential(2, 1, A, E, work) == PINT_NOT_FINITE);
    CHECK(pint_exponential(0, 1, A, E, work) == PINT_BAD_ARGUMENT);
    CHECK(pint_exponential(2, 1, A, E, NULL) == PINT_BAD_ARGUMENT);
    CHECK(pint_exponential(SIZE_MAX / 4, 1, A, E, work) == PINT_BAD_ARGUMENT);
    CHECK(pint_exponential_work_size(SIZE_MAX / 4) == SIZE_MAX);
}
