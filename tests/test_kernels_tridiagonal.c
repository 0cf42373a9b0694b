/* The tridiagonal kernels, by the backward error of their solves. */
#include "check.h"
#include <string.h>

static pint_tridiagonal_matrix random_matrix(size_t n, size_t lanes, int cyclic, pint_real diagonal)
{
    pint_real *middle = random_reals(n * lanes);
    for (size_t i = 0; i < n * lanes; i++)
        middle[i] += diagonal;
    return (pint_tridiagonal_matrix){
        n, lanes, random_reals(n * lanes), middle, random_reals(n * lanes), cyclic};
}

/* Row i of A x in lane l; a null A is the identity. */
static long double row_product(const pint_tridiagonal_matrix *A, size_t lanes, const pint_real *x,
                               size_t i, size_t l)
{
    if (A == NULL)
        return x[i * lanes + l];
    const size_t n = A->size;
    const size_t at = A->lanes > 1 ? i * lanes + l : i;
    long double sum = (long double)A->diagonal[at] * x[i * lanes + l];
    if (i > 0 || A->cyclic)
        sum += (long double)A->lower[at] * x[(i + n - 1) % n * lanes + l];
    if (i + 1 < n || A->cyclic)
        sum += (long double)A->upper[at] * x[(i + 1) % n * lanes + l];
    return sum;
}

typedef struct solved {
    pint_real *r[2], *x[2];
} solved;

static solved solve_random(const pint_tridiagonal_pencil *pencil, size_t lanes)
{
    const size_t count = pencil->A->size * lanes;
    const size_t size = pint_tridiagonal_lu_size(pencil);
    const solved s = {
        {random_reals(count + 1) + 1, pencil->is_complex ? random_reals(count) : reals(count)},
        {reals(count), reals(count)}};
    pint_real *storage = reals(size + 1);
    pint_tridiagonal_lu lu;
    if (!CHECK(pint_tridiagonal_factor(&lu, pencil, storage) == PINT_OK && storage[size] == 0))
        return s;
    if (pencil->is_complex) {
        memcpy(s.x[0], s.r[0], count * sizeof(pint_real));
        memcpy(s.x[1], s.r[1], count * sizeof(pint_real));
        pint_tridiagonal_solve_complex(&lu, lanes, s.x[0], s.x[1]);
    } else {
        pint_tridiagonal_solve(&lu, lanes, s.r[0], s.x[0]);
    }
    return s;
}

/* The residual of each lane is round-off of `norm` times its solution. */
static void check_backward_error(const pint_tridiagonal_pencil *pencil, size_t lanes,
                                 pint_real norm)
{
    const size_t n = pencil->A->size;
    const solved s = solve_random(pencil, lanes);
    for (size_t l = 0; l < lanes; l++) {
        const pint_complex a = pencil->a[l % pencil->lanes];
        const pint_complex b = pencil->b[l % pencil->lanes];
        long double size = 0;
        long double residual = 0;
        for (size_t k = 0; k < 2 * n; k++) {
            const size_t i = k / 2;
            const pint_real *x = s.x[k % 2];
            const pint_real *other = s.x[1 - k % 2];
            const long double turn = !pencil->is_complex ? 0 : k % 2 == 0 ? -1 : 1;
            size = fmaxl(size, fabsl(x[i * lanes + l]));
            residual += powl(a.re * row_product(pencil->M, lanes, x, i, l) +
                                 turn * a.im * row_product(pencil->M, lanes, other, i, l) -
                                 b.re * row_product(pencil->A, lanes, x, i, l) -
                                 turn * b.im * row_product(pencil->A, lanes, other, i, l) -
                                 s.r[k % 2][i * lanes + l],
                             2);
        }
        CHECK_AT_MOST(sqrtl(residual / (long double)n), 8 * PINT_EPSILON * norm * size);
    }
}

/* Half of the matrices have no dominant diagonal, so some of their lanes pivot. */
TEST(tridiagonal_solves_of_random_shapes)
{
    for (int trial = 0; trial < 400; trial++) {
        const size_t n = 1 + random_below(trial % 2 ? 6 : 90);
        const size_t lanes = 1 + random_below(trial % 3 ? 40 : 2);
        const size_t factors = random_below(2) ? lanes : 1;
        const int cyclic = (int)random_below(2);
        const int dominant = (int)random_below(2);
        const pint_tridiagonal_matrix A =
            random_matrix(n, random_below(2) ? factors : 1, cyclic, dominant ? -3 : 0);
        const pint_tridiagonal_matrix M = random_matrix(n, 1, cyclic, 4);
        pint_complex a[PINT_MAX_LANES];
        pint_complex b[PINT_MAX_LANES];
        const pint_tridiagonal_pencil pencil = {
            factors, a, b, random_below(2) ? &M : NULL, &A, (int)random_below(2)};
        note("trial %d: n %zu, lanes %zu, factors %zu, cyclic %d", trial, n, lanes, factors,
             cyclic);
        for (size_t l = 0; l < factors; l++) {
            const pint_real scale = dominant ? 1 : PINT_REAL(0.1);
            a[l] = (pint_complex){scale * random_real(1, 2), scale * random_real(-1, 1)};
            b[l] = (pint_complex){random_real(1, 2), random_real(-1, 1)};
        }
        check_backward_error(&pencil, lanes, dominant ? 10 : 20);
    }
}

/* I - c D1 has pivots that alternate between 1 and c^2, and -D1 alone starts with a zero pivot. */
TEST(tridiagonal_advection_with_huge_steps_pivots)
{
    const size_t n = 64;
    pint_real *lower = reals(n);
    pint_real *upper = reals(n);
    for (size_t i = 0; i < n; i++) {
        lower[i] = 1 + random_real(0, PINT_REAL(0.2));
        upper[i] = -1 - random_real(0, PINT_REAL(0.2));
    }
    for (int k = 0; k < 4; k++) {
        const pint_tridiagonal_matrix A = {n, 1, lower, reals(n), upper, k % 2};
        const pint_complex a[] = {{1, 0}, {PINT_REAL(1e-4), PINT_REAL(1e-4)}, {0, 0}, {5, 1}};
        const pint_complex b[] = {{1, 0}, {1, 0}, {1, 0}, {1, 0}};
        const pint_tridiagonal_pencil each = {4, a, b, NULL, &A, k / 2};
        const pint_tridiagonal_pencil shared = {1, a + 1, b, NULL, &A, k / 2};
        note("case %d", k);
        check_backward_error(&each, 4, 4);
        check_backward_error(&shared, 19, 2);
    }
}

TEST(tridiagonal_products_of_random_shapes)
{
    for (int trial = 0; trial < 200; trial++) {
        const size_t n = 1 + random_below(trial % 2 ? 5 : 60);
        const size_t lanes = 1 + random_below(trial % 3 ? 40 : 1);
        const pint_tridiagonal_matrix A =
            random_matrix(n, random_below(2) ? lanes : 1, (int)random_below(2), 0);
        const pint_real *x = random_reals(n * lanes);
        const pint_real *z = random_below(2) ? random_reals(n * lanes) : NULL;
        pint_real *y = reals(n * lanes);
        pint_tridiagonal_multiply(3, &A, lanes, x, z, y);
        for (size_t k = 0; k < n * lanes; k++)
            CHECK_NEAR(y[k],
                       3 * row_product(&A, lanes, x, k / lanes, k % lanes) + (z != NULL ? z[k] : 0),
                       16 * PINT_EPSILON);
    }
}

TEST(tridiagonal_singular_matrices_are_reported)
{
    const size_t n = 50;
    const pint_complex zero = {0, 0};
    const pint_complex b = {PINT_REAL(0.3), 0};
    pint_real *ones = reals(n);
    pint_real *twos = reals(n);
    pint_tridiagonal_matrix laplacian = {n, 1, ones, twos, ones, 1};
    pint_tridiagonal_pencil pencil = {1, &zero, &b, NULL, &laplacian, 0};
    pint_real *storage = reals(pint_tridiagonal_lu_size(&pencil));
    pint_tridiagonal_lu lu;
    for (size_t i = 0; i < n; i++) {
        ones[i] = 1;
        twos[i] = -2;
    }
    CHECK(pint_tridiagonal_factor(&lu, &pencil, storage) == PINT_SINGULAR);
    laplacian.cyclic = 0;
    CHECK(pint_tridiagonal_factor(&lu, &pencil, storage) == PINT_OK);
    pencil.b = &zero;
    CHECK(pint_tridiagonal_factor(&lu, &pencil, storage) == PINT_SINGULAR);
    pencil.lanes = PINT_MAX_LANES + 1;
    CHECK(pint_tridiagonal_factor(&lu, &pencil, storage) == PINT_BAD_ARGUMENT);
}
