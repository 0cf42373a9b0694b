/* The tridiagonal kernels, by the backward error of their solves. */
#include "check.h"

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

TEST(tridiagonal_solves_and_products_of_random_shapes)
{
    for (int trial = 0; trial < 300; trial++) {
        const size_t n = 1 + random_below(trial % 2 ? 6 : 150);
        const size_t lanes = 1 + random_below(trial % 3 ? 40 : 2);
        const size_t factors = random_below(2) ? lanes : 1;
        const int cyclic = (int)random_below(2);
        const pint_tridiagonal_matrix A =
            random_matrix(n, random_below(2) ? factors : 1, cyclic, -3);
        const pint_tridiagonal_matrix mass = random_matrix(n, 1, cyclic, 4);
        const pint_tridiagonal_matrix *M = random_below(2) ? &mass : NULL;
        const pint_real *r = random_reals(n * lanes + 1) + 1;
        pint_real *x = reals(n * lanes);
        pint_real *y = reals(n * lanes);
        pint_real a[PINT_MAX_LANES];
        pint_real b[PINT_MAX_LANES];
        pint_tridiagonal_lu lu;
        note("n %zu, lanes %zu, factors %zu, cyclic %d", n, lanes, factors, cyclic);
        for (size_t l = 0; l < factors; l++) {
            a[l] = random_real(1, 2);
            b[l] = random_real(0, 2);
        }
        if (!CHECK(pint_tridiagonal_factor(&lu, factors, a, M, b, &A,
                                           reals(pint_tridiagonal_lu_size(n, factors, cyclic))) ==
                   PINT_OK))
            continue;
        pint_tridiagonal_solve(&lu, lanes, r, x);
        pint_tridiagonal_multiply(&A, lanes, x, y);
        for (size_t k = 0; k < n * lanes; k++) {
            const size_t l = k % lanes;
            const long double product = row_product(&A, lanes, x, k / lanes, l);
            CHECK_NEAR(a[l % factors] * row_product(M, lanes, x, k / lanes, l) -
                           b[l % factors] * product,
                       r[k], 16 * PINT_EPSILON);
            CHECK_NEAR(y[k], product, 16 * PINT_EPSILON);
        }
    }
}

TEST(tridiagonal_singular_matrices_are_reported)
{
    const size_t n = 50;
    const pint_real a = 0;
    const pint_real b = PINT_REAL(0.3);
    pint_real *ones = reals(n);
    pint_real *twos = reals(n);
    pint_real *storage = reals(pint_tridiagonal_lu_size(n, 1, 1));
    pint_tridiagonal_lu lu;
    for (size_t i = 0; i < n; i++) {
        ones[i] = 1;
        twos[i] = -2;
    }
    pint_tridiagonal_matrix laplacian = {n, 1, ones, twos, ones, 0};
    CHECK(pint_tridiagonal_factor(&lu, 1, &a, NULL, &b, &laplacian, storage) == PINT_OK);
    CHECK(pint_tridiagonal_factor(&lu, 1, &a, NULL, &a, &laplacian, storage) == PINT_SINGULAR);
    CHECK(pint_tridiagonal_factor(&lu, 0, &a, NULL, &b, &laplacian, storage) == PINT_BAD_ARGUMENT);
    laplacian.cyclic = 1;
    CHECK(pint_tridiagonal_factor(&lu, 1, &a, NULL, &b, &laplacian, storage) == PINT_SINGULAR);
}
