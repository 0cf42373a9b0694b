/* The eigen-decomposition, by its residuals and against known spectra and conditions. */
#include "check.h"

typedef struct decomposition {
    size_t n;
    pint_complex *values, *V, *inverse;
    pint_real condition;
    pint_status status;
} decomposition;

static pint_complex *complexes(size_t n)
{
    return (pint_complex *)(void *)reals(2 * n);
}

static decomposition decompose(size_t n, const pint_real *A)
{
    decomposition d = {n, complexes(n), complexes(n * n), complexes(n * n), 0, PINT_OK};
    pint_real *work = random_reals(PINT_EIGEN_WORK_SIZE(n) + 1);
    work[PINT_EIGEN_WORK_SIZE(n)] = 7;
    d.status = pint_eigen(n, A, d.values, d.V, d.inverse, &d.condition, work);
    CHECK(work[PINT_EIGEN_WORK_SIZE(n)] == 7);
    return d;
}

static int are_conjugate(pint_complex x, pint_complex y)
{
    return x.re == y.re && x.im == -y.im;
}

/* Column j has unit norm, A v = value v, and a real value is its own partner. */
static void check_vector(const decomposition *d, const pint_real *A, long double size, size_t j)
{
    const size_t n = d->n;
    const pint_complex value = d->values[j];
    const size_t partner = value.im > 0 ? j + 1 : value.im < 0 ? j - 1 : j;
    long double squares = 0;
    if (!CHECK(partner < n && are_conjugate(value, d->values[partner])))
        return;
    for (size_t i = 0; i < n; i++) {
        const long double x = d->V[i * n + j].re, y = d->V[i * n + j].im;
        long double re = value.im * y - value.re * x, im = -value.re * y - value.im * x;
        for (size_t k = 0; k < n; k++) {
            re += (long double)A[i * n + k] * d->V[k * n + j].re;
            im += (long double)A[i * n + k] * d->V[k * n + j].im;
        }
        squares += x * x + y * y;
        CHECK_AT_MOST(fabsl(re) + fabsl(im), 20 * n * PINT_EPSILON * size);
        CHECK(are_conjugate(d->V[i * n + j], d->V[i * n + partner]));
        CHECK(are_conjugate(d->inverse[j * n + i], d->inverse[partner * n + i]));
    }
    CHECK_NEAR(squares, 1, (8 + n) * PINT_EPSILON);
}

static decomposition checked(size_t n, const pint_real *A)
{
    const decomposition d = decompose(n, A);
    const pint_real size = distance(n * n, A, NULL);
    if (!CHECK(d.status == PINT_OK))
        return d;
    for (size_t j = 0; j < n; j++)
        check_vector(&d, A, size, j);
    for (size_t at = 0; at < n * n; at++) {
        long double re = at / n == at % n ? -1 : 0, im = 0;
        for (size_t k = 0; k < n; k++) {
            const pint_complex x = d.V[at / n * n + k], y = d.inverse[k * n + at % n];
            re += (long double)x.re * y.re - (long double)x.im * y.im;
            im += (long double)x.re * y.im + (long double)x.im * y.re;
        }
        CHECK_AT_MOST(fabsl(re) + fabsl(im), (8 + n) * PINT_EPSILON * d.condition);
    }
    return d;
}

static long double gap_to(const decomposition *d, long double re, long double im)
{
    long double gap = PINT_REAL_MAX;
    for (size_t j = 0; j < d->n; j++)
        gap = fminl(gap, hypotl(d->values[j].re - re, d->values[j].im - im));
    return gap;
}

TEST(eigen_of_random_matrices_at_any_scale)
{
    const pint_real scales[] = {1, PINT_REAL(1e-30), PINT_REAL(1e30)};
    for (size_t trial = 0; trial < 90; trial++) {
        const size_t n = 1 + random_below(trial % 8 ? 8 : 40);
        pint_real *A = random_reals(n * n);
        note("trial %zu, n %zu", trial, n);
        for (size_t i = 0; i < n * n; i++)
            A[i] *= scales[trial % 3];
        const decomposition d = checked(n, A);
        CHECK_NEAR(pint_condition(n, d.V, d.inverse, reals(PINT_CONDITION_WORK_SIZE(n))),
                   d.condition, 2e-4 * d.condition);
    }
}

/* Entries of -1, 0 and 1 give exact ties, zero rows, and repeated and defective eigenvalues. */
TEST(eigen_of_small_integer_matrices)
{
    for (size_t trial = 0; trial < 600; trial++) {
        const size_t n = 2 + random_below(5);
        pint_real *A = reals(n * n);
        note("trial %zu, n %zu", trial, n);
        for (size_t i = 0; i < n * n; i++)
            A[i] = random_below(2) ? (pint_real)random_below(3) - 1 : 0;
        const decomposition d = decompose(n, A);
        CHECK(d.status == PINT_OK || d.status == PINT_SINGULAR);
        for (size_t j = 0; j < n; j++)
            check_vector(&d, A, 1, j);
    }
}

/* The plain shifts make no progress on a cyclic shift. Adding its transpose doubles the values. */
TEST(eigen_of_circulants)
{
    for (size_t n = 1; n <= 17; n++)
        for (int back = -1; back <= 1; back++) {
            pint_real *A = reals(n * n);
            note("n %zu, back %d", n, back);
            for (size_t i = 0; i < n; i++) {
                A[i * n + (i + 1) % n] += 1;
                A[(i + 1) % n * n + i] += (pint_real)back;
            }
            const decomposition d = checked(n, A);
            for (size_t k = 0; k < n; k++) {
                const long double angle = 2 * acosl(-1) * k / n;
                CHECK_AT_MOST(gap_to(&d, (1 + back) * cosl(angle), (1 - back) * sinl(angle)),
                              8 * n * PINT_EPSILON);
            }
            CHECK_NEAR(d.condition, 1, back == 0 ? 1e-3 : 100);
        }
}

/* D A D^-1 for the second difference A, with entries over many orders of magnitude. */
TEST(eigen_balances)
{
    enum {
        N = 5
    };
    pint_real A[N * N] = {0};
    for (size_t i = 0; i < N; i++)
        A[i * (N + 1)] = -2;
    for (size_t i = 0; i + 1 < N; i++) {
        A[i * (N + 1) + 1] = PINT_MATH(ldexp)(1, i % 2 ? 30 : -30);
        A[i * (N + 1) + N] = 1 / A[i * (N + 1) + 1];
    }
    const decomposition d = checked(N, A);
    for (size_t k = 1; k <= N; k++)
        CHECK_AT_MOST(gap_to(&d, 2 * cosl(acosl(-1) * k / (N + 1)) - 2, 0), 64 * PINT_EPSILON);
}

TEST(eigen_of_defective_matrices)
{
    for (size_t n = 2; n <= 40; n += 19)
        for (size_t lower = 0; lower < 2; lower++) {
            pint_real *A = reals(n * n);
            note("n %zu, lower %zu", n, lower);
            for (size_t i = 0; i < n; i++)
                A[i * (n + 1)] = 3;
            for (size_t i = 0; i + 1 < n; i++)
                A[i * (n + 1) + (lower ? n : 1)] = 1;
            const decomposition d = decompose(n, A);
            CHECK(d.status == PINT_OK || d.status == PINT_SINGULAR);
            CHECK(d.condition > 0.1 / sqrtl(PINT_EPSILON));
            check_vector(&d, A, 3, n - 1);
        }
}

/* Centred differences in time, closed by a backward Euler step. */
static decomposition of_boundary_value_method(size_t n)
{
    pint_real *B = reals(n * n);
    for (size_t i = 0; i + 1 < n; i++) {
        B[i * (n + 1) + 1] = PINT_REAL(0.5);
        B[i * (n + 1) + n] = PINT_REAL(-0.5);
    }
    B[n * n - 2] = -1;
    B[n * n - 1] = 1;
    return checked(n, B);
}

TEST(eigen_of_the_boundary_value_method)
{
    const decomposition d = of_boundary_value_method(5);
    CHECK_AT_MOST(gap_to(&d, 0.0711937, 0.833074), 2e-6);
    CHECK_AT_MOST(gap_to(&d, 0.25, -0.433013), 2e-6);
    CHECK_AT_MOST(gap_to(&d, 0.357613, 0), 2e-6);
    CHECK_NEAR(of_boundary_value_method(16).condition, 37.0031, 0.0037);
    CHECK_NEAR(of_boundary_value_method(64).condition, 308.566, 0.031);
}

SLOW_TEST(eigen_of_large_matrices)
{
    CHECK_NEAR(of_boundary_value_method(256).condition, 2984.36, SINGLE_PRECISION ? 150 : 0.3);
    checked(300, random_reals(300 * 300));
}

TEST(eigen_outputs_are_optional)
{
    enum {
        N = 7
    };
    const pint_real *A = random_reals(N * N);
    const decomposition d = checked(N, A);
    for (unsigned wanted = 0; wanted < 8; wanted++) {
        pint_complex values[N], V[N * N], inverse[N * N];
        pint_real condition = 0, work[PINT_EIGEN_WORK_SIZE(N)];
        CHECK(pint_eigen(N, A, values, wanted & 1U ? V : NULL, wanted & 2U ? inverse : NULL,
                         wanted & 4U ? &condition : NULL, work) == PINT_OK);
        CHECK(same_bits(2 * N, (pint_real *)values, (pint_real *)d.values));
        CHECK(!(wanted & 1U) || same_bits(2 * N * N, (pint_real *)V, (pint_real *)d.V));
        CHECK(!(wanted & 2U) || same_bits(2 * N * N, (pint_real *)inverse, (pint_real *)d.inverse));
        CHECK(!(wanted & 4U) || condition == d.condition);
    }
}

TEST(eigen_refuses_bad_input)
{
    pint_real A[4] = {PINT_REAL_MAX, PINT_REAL_MAX, PINT_REAL_MAX, PINT_REAL_MAX};
    pint_real work[PINT_EIGEN_WORK_SIZE(2)];
    pint_complex values[2];
    CHECK(decompose(2, A).status == PINT_NOT_FINITE);
    A[1] = NAN;
    CHECK(decompose(2, A).status == PINT_NOT_FINITE && decompose(2, A).condition == PINT_REAL_MAX);
    CHECK(pint_eigen(0, A, values, NULL, NULL, NULL, work) == PINT_BAD_ARGUMENT);
    CHECK(pint_eigen(SIZE_MAX / 2, A, values, NULL, NULL, NULL, work) == PINT_BAD_ARGUMENT);
    CHECK(pint_eigen(2, NULL, values, NULL, NULL, NULL, work) == PINT_BAD_ARGUMENT);
    CHECK(pint_eigen(2, A, NULL, NULL, NULL, NULL, work) == PINT_BAD_ARGUMENT);
    CHECK(pint_eigen(2, A, values, NULL, NULL, NULL, NULL) == PINT_BAD_ARGUMENT);
    CHECK(PINT_EIGEN_WORK_SIZE(SIZE_MAX / 64) == SIZE_MAX &&
          PINT_CONDITION_WORK_SIZE(SIZE_MAX / 2) == SIZE_MAX);
}

/* V = diag(s) F for the unitary Fourier matrix F, with singular values that crowd at both ends. */
TEST(condition_with_clustered_singular_values)
{
    const size_t n = 96;
    const long double scales[] = {1, 1e-30L, 1e30L};
    pint_complex *V = complexes(n * n), *inverse = complexes(n * n);
    pint_real *work = reals(PINT_CONDITION_WORK_SIZE(n));
    for (size_t s = 0; s < COUNT(scales); s++) {
        for (size_t i = 0; i < n; i++) {
            const long double value = scales[s] * (2 + cosl(acosl(-1) * i / (n - 1)));
            for (size_t j = 0; j < n; j++) {
                const double angle = 2 * acos(-1) * (double)(i * j % n) / (double)n;
                const long double re = cos(angle) / sqrtl(n), im = sin(angle) / sqrtl(n);
                V[i * n + j] = (pint_complex){(pint_real)(re * value), (pint_real)(im * value)};
                inverse[j * n + i] =
                    (pint_complex){(pint_real)(re / value), (pint_real)(-im / value)};
            }
        }
        CHECK_NEAR(pint_condition(n, V, inverse, work), 3, 3e-4);
    }
    V[5].im = NAN;
    CHECK(pint_condition(n, V, inverse, work) == PINT_REAL_MAX);
    CHECK(pint_condition(n, NULL, inverse, work) == PINT_REAL_MAX);
}
