/* The linear solves and the dense product beside LAPACK and BLAS, which should be given one thread.
 * A factorisation's time includes filling in the matrix, and a solve's includes copying the
 * right-hand sides. Each library has them in its own layout, and the answers are compared. */
#define _POSIX_C_SOURCE 200809L
#define PINT_IMPLEMENTATION
#include "pint.h"
#include "timing.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef HAVE_PEER
#include <cblas.h>
#include <lapacke.h>
#define PEER(function) function
#else
#define PEER(function) NULL
#endif

enum {
    SIDES = 16,
    ROOM = 1U << 20U,
    REPEATS = 15
};

typedef enum form {
    TRIDIAGONAL,
    POSITIVE, /* tridiagonal too */
    BANDED,
    DENSE
} form;

typedef struct workload {
    const char *name;
    form form;
    size_t size, width;
    size_t parts; /* 1 if real, 2 if complex */
} workload;

typedef struct trial {
    workload work;
    size_t sides;
    size_t m, n, k; /* of a product */
    pint_lu lu;
    pint_tridiagonal_lu tridiagonal;
    void (*run)(struct trial *);
    int calls, failed;
    int pivots[4096];
    double *entries, *ours, *theirs; /* the matrix and its factors */
    double *b, *x, *their_b, *their_x;
} trial;

/* Tridiagonal matrices are shift - A; the others are random, with a diagonal too weak to avoid
 * pivoting. */
static const pint_complex shift = {4, 1};

static pint_complex entry(const trial *t, size_t i, size_t j)
{
    const double *at = t->entries + 2 * (i * (2 * t->work.width + 1) + t->work.width + j - i);
    return (pint_complex){at[0] + (i == j), at[1]};
}

static size_t band_begin(const workload *w, size_t i)
{
    return i > w->width ? i - w->width : 0;
}

static size_t band_end(const workload *w, size_t i)
{
    return i + w->width < w->size ? i + w->width + 1 : w->size;
}

static void our_factor(trial *t)
{
    const workload w = t->work;
    if (w.form <= POSITIVE) {
        const pint_complex one = {1, 0};
        const pint_tridiagonal_matrix A = {.size = w.size,
                                           .lower = t->entries,
                                           .diagonal = t->entries + w.size + 1,
                                           .upper = t->entries + 1};
        const pint_tridiagonal_pencil pencil = {
            .a = &shift, .b = &one, .A = &A, .is_complex = w.parts == 2};
        t->failed += pint_tridiagonal_factor(&t->tridiagonal, &pencil, t->ours) != PINT_OK;
        return;
    }
    const pint_band band = {w.size, w.width, w.width, 0, w.parts == 2};
    pint_lu_begin(&t->lu, &band, t->ours);
    for (size_t i = 0; i < w.size; i++)
        for (size_t j = band_begin(&w, i); j < band_end(&w, i); j++)
            pint_lu_add(&t->lu, i, j, entry(t, i, j));
    t->failed += pint_lu_factor(&t->lu) != PINT_OK;
}

static void our_solve(trial *t)
{
    const size_t length = t->work.size * t->sides;
    double *im = t->work.parts == 2 ? t->x + length : NULL;
    memcpy(t->x, t->b, t->work.parts * length * sizeof *t->x);
    if (t->work.form > POSITIVE)
        pint_lu_solve(&t->lu, t->sides, t->sides, t->x, im);
    else if (im != NULL)
        pint_tridiagonal_solve_complex(&t->tridiagonal, t->sides, t->x, im);
    else
        pint_tridiagonal_solve(&t->tridiagonal, t->sides, t->x, t->x);
}

static void our_product(trial *t)
{
    t->failed += pint_dense_product(t->m, t->n, t->k, 1, t->entries, t->k, t->b, t->n, 0, t->x,
                                    t->n) != PINT_OK;
}

#ifdef HAVE_PEER
/* LAPACK's real or complex routine, by columns; arrays are passed as void pointers. */
#define EITHER(t, name, ...)                                                                       \
    ((t)->work.parts == 2 ? LAPACKE_z##name##_work(__VA_ARGS__)                                    \
                          : LAPACKE_d##name##_work(__VA_ARGS__))

static void put(trial *t, size_t at, pint_complex value)
{
    t->theirs[t->work.parts * at] = value.re;
    if (t->work.parts == 2)
        t->theirs[2 * at + 1] = value.im;
}

static void *diagonal(const trial *t, size_t k)
{
    return t->theirs + k * t->work.parts * t->work.size;
}

static void their_fill(trial *t)
{
    const workload w = t->work;
    const size_t n = w.size;
    for (size_t j = 0; j < n; j++) {
        if (w.form <= POSITIVE) {
            put(t, j, (pint_complex){-t->entries[j + 1], 0});
            put(t, n + j, (pint_complex){shift.re - t->entries[n + 1 + j], shift.im});
            put(t, 2 * n + j, (pint_complex){-t->entries[j + 1], 0});
            continue;
        }
        const size_t column = w.form == DENSE ? j * n : (3 * j + 2) * w.width;
        for (size_t i = band_begin(&w, j); i < band_end(&w, j); i++)
            put(t, column + i, entry(t, i, j));
    }
}

static void their_factor(trial *t)
{
    const int n = (int)t->work.size, w = (int)t->work.width;
    void *A = t->theirs;
    their_fill(t);
    if (t->work.form == TRIDIAGONAL)
        t->failed +=
            EITHER(t, gttrf, n, A, diagonal(t, 1), diagonal(t, 2), diagonal(t, 3), t->pivots) != 0;
    else if (t->work.form == POSITIVE)
        t->failed += LAPACKE_dpttrf_work(n, diagonal(t, 1), A) != 0;
    else if (t->work.form == BANDED)
        t->failed += EITHER(t, gbtrf, LAPACK_COL_MAJOR, n, n, w, w, A, 3 * w + 1, t->pivots) != 0;
    else
        t->failed += EITHER(t, getrf, LAPACK_COL_MAJOR, n, n, A, n, t->pivots) != 0;
}

static void their_solve(trial *t)
{
    const int n = (int)t->work.size, w = (int)t->work.width, sides = (int)t->sides;
    void *A = t->theirs, *x = t->their_x;
    memcpy(x, t->their_b, t->work.parts * t->work.size * t->sides * sizeof(double));
    if (t->work.form == TRIDIAGONAL)
        EITHER(t, gttrs, LAPACK_COL_MAJOR, 'N', n, sides, A, diagonal(t, 1), diagonal(t, 2),
               diagonal(t, 3), t->pivots, x, n);
    else if (t->work.form == POSITIVE)
        LAPACKE_dpttrs_work(LAPACK_COL_MAJOR, n, sides, diagonal(t, 1), A, x, n);
    else if (t->work.form == BANDED)
        EITHER(t, gbtrs, LAPACK_COL_MAJOR, 'N', n, w, w, sides, A, 3 * w + 1, t->pivots, x, n);
    else
        EITHER(t, getrs, LAPACK_COL_MAJOR, 'N', n, sides, A, n, t->pivots, x, n);
}

static void their_product(trial *t)
{
    const int m = (int)t->m, n = (int)t->n, k = (int)t->k;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, m, n, k, 1, t->entries, k, t->b, n, 0,
                t->their_x, n);
}
#endif

static void batch(void *argument)
{
    trial *t = argument;
    for (int call = 0; call < t->calls; call++)
        t->run(t);
}

/* Of one call, from batches of about two milliseconds. */
static double microseconds(trial *t, void (*run)(trial *))
{
    t->run = run;
    t->calls = 1;
    t->calls += (int)(2e-3 / (best_time(2, batch, t) + 1e-7));
    return 1e6 * best_time(REPEATS, batch, t) / t->calls;
}

/* Prints a row, and returns whether the peer ran. */
static int race(trial *t, const char *name, const char *task, void (*ours)(trial *),
                void (*theirs)(trial *))
{
    const double our_time = microseconds(t, ours);
    printf("%-28s %-9s %10.2f", name, task, our_time);
    if (theirs != NULL) {
        const double their_time = microseconds(t, theirs);
        printf(" %10.2f %8.2f", their_time, their_time / our_time);
    }
    printf("\n");
    return theirs != NULL;
}

/* From [part][point][side] to LAPACK's [side][point][part]. */
static void to_their_layout(const trial *t, const double *from, double *to)
{
    const size_t n = t->work.size, parts = t->work.parts;
    for (size_t at = 0; at < parts * n * t->sides; at++)
        to[at] = from[(at % parts * n + at / parts % n) * t->sides + at / parts / n];
}

static void compare(trial *t, size_t n, const double *x, const double *y)
{
    double gap = 0, size = 0;
    for (size_t i = 0; i < n; i++) {
        gap += fabs(x[i] - y[i]);
        size += fabs(y[i]);
    }
    t->failed += !(gap <= 1e-8 * size);
}

static void run_solves(trial *t)
{
    char name[64];
    snprintf(name, sizeof name, "%s %s, n %zu", t->work.parts == 2 ? "complex" : "real",
             t->work.name, t->work.size);
    race(t, name, "factor", our_factor, PEER(their_factor));
    for (t->sides = 1; t->sides <= SIDES; t->sides *= SIDES) {
        to_their_layout(t, t->b, t->their_b);
        if (!race(t, name, t->sides == 1 ? "solve 1" : "solve 16", our_solve, PEER(their_solve)))
            continue;
        to_their_layout(t, t->x, t->their_b);
        compare(t, t->work.parts * t->work.size * t->sides, t->their_b, t->their_x);
    }
}

static void run_product(trial *t, const size_t shape[3])
{
    char name[64];
    t->m = shape[0];
    t->k = shape[1];
    t->n = shape[2];
    snprintf(name, sizeof name, "%zu x %zu times %zu x %zu", t->m, t->k, t->k, t->n);
    if (race(t, name, "product", our_product, PEER(their_product)))
        compare(t, t->m * t->n, t->x, t->their_x);
}

int main(void)
{
    static const workload workloads[] = {{"tridiagonal", TRIDIAGONAL, 1023, 1, 1},
                                         {"positive tridiagonal", POSITIVE, 1023, 1, 1},
                                         {"tridiagonal", TRIDIAGONAL, 1023, 1, 2},
                                         {"band 2", BANDED, 1023, 2, 1},
                                         {"band 2", BANDED, 1023, 2, 2},
                                         {"band 32", BANDED, 1024, 32, 1},
                                         {"band 32", BANDED, 1024, 32, 2},
                                         {"dense", DENSE, 32, 31, 1},
                                         {"dense", DENSE, 32, 31, 2},
                                         {"dense", DENSE, 256, 255, 1},
                                         {"dense", DENSE, 256, 255, 2}};
    static const size_t shapes[][3] = {{3, 3, 4096}, {8, 8, 4096},    {32, 32, 4096},
                                       {32, 32, 32}, {256, 256, 256}, {500, 500, 500},
                                       {256, 256, 1}};
    static double arrays[7][ROOM];
    static trial t = {.entries = arrays[0],
                      .ours = arrays[1],
                      .theirs = arrays[2],
                      .b = arrays[3],
                      .x = arrays[4],
                      .their_b = arrays[5],
                      .their_x = arrays[6]};
    for (unsigned i = 0, state = 1; i < 2 * ROOM; i++) {
        state = state * 1664525U + 1013904223U;
        (i < ROOM ? t.entries : t.b)[i % ROOM] = (state >> 8U) / 8388608.0 - 1;
    }
#ifndef HAVE_PEER
    printf("LAPACK is skipped: LAPACKE and CBLAS were not found.\n");
#endif
    printf("%-38s %10s %10s %8s\n", "microseconds", "pint", "LAPACK", "speed-up");
    for (size_t i = 0; i < sizeof workloads / sizeof workloads[0]; i++) {
        t.work = workloads[i];
        run_solves(&t);
    }
    for (size_t i = 0; i < sizeof shapes / sizeof shapes[0]; i++)
        run_product(&t, shapes[i]);
    if (t.failed > 0)
        printf("A call failed, or the answers differ.\n");
    return t.failed > 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}
