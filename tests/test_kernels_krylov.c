/* GMRES and conjugate gradients: true residuals, iteration counts from theory, and failures. */
#include "check.h"

typedef pint_status (*method_fn)(const pint_krylov *, const pint_real *, pint_real *, pint_real *,
                                 pint_krylov_report *);

static const method_fn methods[] = {pint_gmres, pint_cg};

/* K is `scale` times a cyclic tridiagonal matrix, with i `imaginary` added to its diagonal. */
typedef struct trial {
    pint_krylov krylov;
    pint_krylov_report report;
    pint_real lower, upper, imaginary, scale;
    pint_real *diagonal, *b, *x;
    pint_real error;  /* relative, of each product */
    pint_real wobble; /* the same for the preconditioner */
    int calls, fail_at, poison_at;
} trial;

static size_t length_of(const trial *t)
{
    return t->krylov.size * (t->krylov.is_complex ? 2 : 1);
}

static long double row_product(const trial *t, const pint_real *x, size_t at)
{
    const size_t n = t->krylov.size, i = at % n;
    const pint_real *part = x + at - i;
    long double sum = (long double)t->lower * part[(i + n - 1) % n] +
                      (long double)t->diagonal[i] * part[i] +
                      (long double)t->upper * part[(i + 1) % n];
    if (t->krylov.is_complex)
        sum += (long double)t->imaginary * (at < n ? -x[n + i] : x[i]);
    return t->scale * sum;
}

static int called(trial *t, pint_real *y)
{
    if (++t->calls == t->poison_at)
        y[1] = NAN;
    return t->calls == t->fail_at ? 42 : 0;
}

static int apply(void *user, const pint_real *x, pint_real *y)
{
    trial *t = user;
    for (size_t at = 0; at < length_of(t); at++)
        y[at] = (pint_real)(row_product(t, x, at) * (1 + t->error * random_real(-1, 1)));
    return called(t, y);
}

static int jacobi(void *user, const pint_real *x, pint_real *y)
{
    trial *t = user;
    for (size_t at = 0; at < length_of(t); at++)
        y[at] = x[at] * (1 + t->wobble * random_real(-1, 1)) /
                (t->scale * t->diagonal[at % t->krylov.size]);
    return called(t, y);
}

/* The diagonal is uniform in (low, high). */
static trial trial_of(size_t n, pint_real lower, pint_real low, pint_real high, pint_real upper)
{
    trial t = {.krylov = {.size = n, .apply = apply},
               .lower = lower,
               .upper = upper,
               .scale = 1,
               .diagonal = reals(n),
               .b = random_reals(2 * n),
               .x = random_reals(2 * n)};
    for (size_t i = 0; i < n; i++)
        t.diagonal[i] = random_real(low, high);
    return t;
}

static pint_status solve(trial *t, method_fn method)
{
    const size_t size =
        method == pint_cg ? pint_cg_work_size(&t->krylov) : pint_gmres_work_size(&t->krylov);
    pint_real *work = reals(size + 1);
    for (size_t i = 0; i < size; i++)
        work[i] = NAN;
    work[size] = 7;
    t->krylov.user = t;
    t->calls = 0;
    const pint_status status = method(&t->krylov, t->b, t->x, work, &t->report);
    CHECK(work[size] == 7);
    return status;
}

static long double true_residual(const trial *t)
{
    long double residual = 0, size = 0;
    for (size_t at = 0; at < length_of(t); at++) {
        const long double r = t->b[at] - row_product(t, t->x, at);
        residual += r * r;
        size += (long double)t->b[at] * t->b[at];
    }
    return sqrtl(residual / size);
}

static void check_solves(trial *t, method_fn method)
{
    CHECK(solve(t, method) == PINT_OK);
    CHECK_AT_MOST(true_residual(t), t->krylov.tolerance + 64 * PINT_EPSILON);
    CHECK_NEAR(t->report.residual, true_residual(t), 8 * PINT_EPSILON);
}

TEST(gmres_in_every_variant)
{
    for (unsigned variant = 0; variant < 96; variant++) {
        trial t = trial_of(1 + random_below(variant < 48 ? 5 : 70), -1, 2, 9, PINT_REAL(0.4));
        note("variant %u, n %zu", variant, t.krylov.size);
        t.imaginary = 2;
        t.krylov.is_complex = (variant & 1U) != 0;
        t.krylov.restart = variant & 2U ? 3 : 0;
        t.krylov.tolerance = variant & 4U ? PINT_REAL(1e-4) : 0;
        t.krylov.flexible = (variant & 8U) != 0;
        t.krylov.precondition = variant % 3 ? jacobi : NULL;
        t.wobble = t.krylov.flexible ? PINT_REAL(0.2) : 0;
        check_solves(&t, pint_gmres);
    }
}

TEST(krylov_takes_one_iteration_per_distinct_eigenvalue)
{
    for (size_t distinct = 1; distinct <= 5; distinct++)
        for (size_t kind = 0; kind < 3; kind++) {
            trial t = trial_of(40, 0, 0, 0, 0);
            note("%zu values, kind %zu", distinct, kind);
            for (size_t i = 0; i < 40; i++)
                t.diagonal[i] = (pint_real)(1 + i % distinct);
            t.imaginary = 1;
            t.krylov.is_complex = kind == 2;
            t.krylov.tolerance = PINT_REAL(1e-4);
            check_solves(&t, methods[kind % 2]);
            CHECK(t.report.iterations == distinct);
            t.imaginary = 0;
            t.krylov.precondition = jacobi;
            check_solves(&t, methods[kind % 2]);
            CHECK(t.report.iterations == 1);
        }
}

/* The spectrum fills (1/4, 17/4), so the error falls by (sqrt(17) - 1) / (sqrt(17) + 1) a step. */
TEST(krylov_converges_at_the_chebyshev_rate)
{
    const double steps = log(1e-5 / 2) / log((sqrt(17) - 1) / (sqrt(17) + 1));
    for (size_t m = 0; m < 2; m++) {
        trial t = trial_of(300, -1, PINT_REAL(2.25), PINT_REAL(2.25), -1);
        t.krylov.tolerance = PINT_REAL(1e-5);
        check_solves(&t, methods[m]);
        CHECK_NEAR(t.report.iterations, steps, 2);
    }
}

/* On a cyclic shift, no step before the last gains anything. */
TEST(gmres_stagnates_on_a_shift)
{
    trial t = trial_of(12, 1, 0, 0, 0);
    t.b = reals(12);
    t.b[0] = 1;
    check_solves(&t, pint_gmres);
    CHECK(t.report.iterations == 12 && t.x[11] == 1);
    t.krylov.restart = 11;
    CHECK(solve(&t, pint_gmres) == PINT_STALLED && t.report.residual == 1);
    t.krylov.noise = PINT_REAL(0.002);
    CHECK(solve(&t, pint_gmres) == PINT_STALLED);
}

TEST(krylov_with_a_singular_or_indefinite_operator)
{
    for (size_t m = 0; m < 2; m++) {
        trial zero = trial_of(20, 0, 0, 0, 0), t = trial_of(20, -1, 2, 2, -1);
        note("method %zu", m);
        CHECK(solve(&zero, methods[m]) == PINT_SINGULAR && zero.report.residual == 1);
        /* The periodic second difference reaches only a b of mean zero. */
        for (size_t i = 0; i < 20; i++)
            t.b[i] = i == 3 ? 1 : i == 9 ? -1 : 0;
        t.krylov.tolerance = PINT_REAL(1e-4);
        check_solves(&t, methods[m]);
        for (pint_real excess = 1; excess > (SINGLE_PRECISION ? 0.05 : 5e-4); excess /= 10) {
            t.b[0] = excess;
            const pint_status status = solve(&t, methods[m]);
            note("method %zu, excess %g: %s", m, (double)excess, pint_status_name(status));
            CHECK(status == PINT_SINGULAR || status == PINT_STALLED);
        }
    }
    trial t = trial_of(20, 0, 1, 2, 0);
    t.diagonal[4] = -1;
    check_solves(&t, pint_gmres);
    CHECK(solve(&t, pint_cg) == PINT_SINGULAR);
}

TEST(krylov_at_extreme_scales)
{
    const pint_real tiny = PINT_REAL(1e-30), huge = PINT_REAL(1e30);
    const pint_real scales[][2] = {{1, tiny}, {1, huge},    {tiny, 1},
                                   {huge, 1}, {tiny, tiny}, {huge, huge}};
    for (size_t k = 0; k < 4 * COUNT(scales); k++) {
        trial t = trial_of(30, -1, 3, 6, -1);
        note("case %zu", k);
        t.krylov.tolerance = PINT_REAL(1e-5);
        t.krylov.precondition = k % 4 < 2 ? NULL : jacobi;
        check_solves(&t, methods[k % 2]);
        const size_t iterations = t.report.iterations;
        t.scale = scales[k / 4][0];
        for (size_t i = 0; i < 30; i++)
            t.b[i] *= scales[k / 4][1];
        check_solves(&t, methods[k % 2]);
        CHECK_NEAR(t.report.iterations, iterations, 1);
    }
    for (size_t m = 0; m < 2; m++) {
        trial t = trial_of(4, 0, PINT_REAL(0.01), PINT_REAL(0.02), 0);
        t.b[0] = PINT_REAL_MAX / 2;
        CHECK(solve(&t, methods[m]) == PINT_NOT_FINITE);
    }
}

/* The recurrences go on shrinking where the true residual cannot. */
TEST(krylov_claims_no_more_than_a_noisy_operator_allows)
{
    for (size_t m = 0; m < 2; m++) {
        trial t = trial_of(50, -1, 3, 6, -1);
        t.error = PINT_REAL(1e-3);
        CHECK(solve(&t, methods[m]) == PINT_STALLED && t.report.residual > PINT_REAL(1e-4));
        t.krylov.noise = t.error;
        CHECK(solve(&t, methods[m]) == PINT_OK);
        CHECK_AT_MOST(true_residual(&t), 4e-3);
    }
}

TEST(krylov_stops_at_its_limit)
{
    for (size_t m = 0; m < 2; m++) {
        trial t = trial_of(50, -1, 2, 3, -1);
        t.krylov.restart = 3;
        t.krylov.max_iterations = 5;
        CHECK(solve(&t, methods[m]) == PINT_ITERATION_LIMIT && t.report.iterations == 5);
        CHECK_NEAR(t.report.residual, true_residual(&t), 8 * PINT_EPSILON);
        CHECK(t.report.residual < PINT_REAL(0.5));
    }
}

TEST(krylov_notices_a_failure_in_any_call)
{
    for (size_t kind = 0; kind < 3; kind++) {
        trial t = trial_of(10, -1, 3, 6, -1);
        t.krylov.precondition = jacobi;
        t.krylov.flexible = kind == 2;
        t.krylov.restart = 3;
        t.krylov.tolerance = PINT_REAL(1e-3);
        check_solves(&t, methods[kind % 2]);
        for (int call = t.calls; call > 0; call--) {
            note("kind %zu, call %d", kind, call);
            t.fail_at = call;
            t.poison_at = 0;
            CHECK(solve(&t, methods[kind % 2]) == PINT_CALLBACK_FAILED);
            CHECK(t.report.callback_code == 42 && t.calls == call);
            t.fail_at = 0;
            t.poison_at = call;
            CHECK(solve(&t, methods[kind % 2]) == PINT_NOT_FINITE);
        }
    }
}

TEST(krylov_with_trivial_or_bad_input)
{
    for (size_t m = 0; m < 2; m++) {
        trial t = trial_of(5, 0, 1, 2, 0);
        t.b = reals(10);
        CHECK(solve(&t, methods[m]) == PINT_OK && t.calls == 0 && distance(5, t.x, NULL) == 0);
        t.b[4] = INFINITY;
        CHECK(solve(&t, methods[m]) == PINT_NOT_FINITE);
        CHECK(methods[m](NULL, t.b, t.x, t.x, NULL) == PINT_BAD_ARGUMENT);
        CHECK(methods[m](&t.krylov, t.b, t.x, NULL, NULL) == PINT_BAD_ARGUMENT);
        CHECK(methods[m](&t.krylov, t.x, t.x, t.b, NULL) == PINT_BAD_ARGUMENT);
        t.krylov.is_complex = 1;
        CHECK(solve(&t, pint_cg) == PINT_BAD_ARGUMENT);
        t.krylov.is_complex = 0;
        t.krylov.tolerance = -1;
        CHECK(solve(&t, methods[m]) == PINT_BAD_ARGUMENT);
        t.krylov.tolerance = NAN;
        CHECK(solve(&t, methods[m]) == PINT_BAD_ARGUMENT);
    }
    const pint_krylov vast = {.size = SIZE_MAX / 2};
    CHECK(pint_gmres_work_size(&vast) == SIZE_MAX && pint_cg_work_size(&vast) == SIZE_MAX);
}
