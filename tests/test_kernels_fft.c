/* The transforms, against their defining sums in long double. */
#include "check.h"
#include <string.h>

#define PI 3.14159265358979323846264338327950288L
#define GUARD 12345

enum {
    MARGIN = 20,
    LONGEST = 4100
};

/* Sine, cosine and Hartley come first, as in pint_trig_kind. */
typedef enum transform {
    SINE,
    COSINE,
    HARTLEY,
    FORWARD,
    BACKWARD,
    REAL_FORWARD,
    REAL_BACKWARD,
    TRANSFORMS
} transform;

/* Random entries at a random alignment, with guard values around and between them. */
typedef struct array {
    size_t rows, columns, row_stride, column_stride, span;
    pint_real *x;
} array;

static pint_real *entry(const array *a, size_t row, size_t column)
{
    return a->x + row * a->row_stride + column * a->column_stride;
}

static array make_array(size_t rows, size_t columns, size_t row_stride, size_t column_stride)
{
    const size_t span = rows * row_stride + (columns - 1) * column_stride;
    const size_t shift = random_below(16);
    const array a = {rows,          columns, row_stride,
                     column_stride, span,    reals(shift + span + 2 * MARGIN) + shift + MARGIN};
    for (size_t i = 0; i < span + 2 * MARGIN; i++)
        (a.x - MARGIN)[i] = GUARD;
    for (size_t j = 0; j < rows; j++)
        for (size_t c = 0; c < columns; c++)
            *entry(&a, j, c) = random_real(-1, 1);
    return a;
}

static array make_like(const array *a)
{
    array copy = make_array(a->rows, a->columns, a->row_stride, a->column_stride);
    memcpy(copy.x, a->x, a->span * sizeof *a->x);
    return copy;
}

/* Space whose content must not matter. */
static array make_space(size_t count)
{
    const array a = make_array(1, 1, count, 0);
    for (size_t i = 0; i < count; i++)
        a.x[i] = (pint_real)NAN;
    return (array){count, 1, 1, 1, count, a.x};
}

static int guards_hold(const array *a)
{
    size_t guards = 0;
    for (size_t i = 0; i < a->span + 2 * MARGIN; i++)
        guards += is_finite((a->x - MARGIN)[i]) && (a->x - MARGIN)[i] == GUARD;
    return guards == a->span + 2 * MARGIN - a->rows * a->columns;
}

/* One transform with its plan and its arrays. A real array has no part 1. */
typedef struct job {
    transform kind;
    size_t n, columns, ins, outs;
    array in[2], out[2], storage, work;
    pint_fft fft;
    pint_real_fft real;
    pint_trig trig;
} job;

static void plan(job *j)
{
    const pint_trig_kind kind = (pint_trig_kind)(j->kind % 3);
    if (j->kind <= HARTLEY) {
        j->storage = make_space(pint_trig_size(kind, j->n));
        j->work = make_space(pint_trig_work_size(kind, j->n));
        CHECK(pint_trig_plan(&j->trig, kind, j->n, j->storage.x) == PINT_OK);
    } else if (j->kind <= BACKWARD) {
        j->storage = make_space(pint_fft_size(j->n));
        j->work = make_space(pint_fft_work_size(j->n));
        CHECK(pint_fft_plan(&j->fft, j->n, j->storage.x) == PINT_OK);
    } else {
        j->storage = make_space(pint_real_fft_size(j->n));
        j->work = make_space(pint_real_fft_work_size(j->n));
        CHECK(pint_real_fft_plan(&j->real, j->n, j->storage.x) == PINT_OK);
    }
}

/* Fresh data in a random layout. */
static void lay_out(job *j, size_t columns)
{
    const size_t in_rows = j->kind == REAL_BACKWARD ? j->n / 2 + 1 : j->n;
    const size_t out_rows = j->kind == REAL_FORWARD ? j->n / 2 + 1 : j->n;
    const size_t layout = j->kind <= HARTLEY ? random_below(3) : 0;
    const size_t gap = random_below(3);
    const size_t row_stride = layout == 2 ? 1 : (layout + 1) * columns + gap;
    const size_t column_stride = layout == 2 ? j->n + gap : layout + 1;
    const size_t out_stride = columns + random_below(3);
    note("transform %d, n = %zu, %zu columns, layout %zu", (int)j->kind, j->n, columns, layout);
    j->columns = columns;
    for (size_t part = 0; part < j->ins; part++)
        j->in[part] = make_array(in_rows, columns, row_stride, column_stride);
    for (size_t part = 0; part < j->outs; part++)
        j->out[part] = j->kind <= BACKWARD ? make_like(&j->in[part])
                                           : make_array(out_rows, columns, out_stride, 1);
}

static job make_job(transform kind, size_t n, size_t columns)
{
    job j = {.kind = kind, .n = n};
    j.ins = kind <= HARTLEY || kind == REAL_FORWARD ? 1 : 2;
    j.outs = kind <= HARTLEY || kind == REAL_BACKWARD ? 1 : 2;
    lay_out(&j, columns);
    plan(&j);
    return j;
}

static pint_status call(const job *j)
{
    const array *in = j->in, *out = j->out;
    switch (j->kind) {
    case FORWARD:
        return pint_fft_forward(&j->fft, j->columns, out->row_stride, out[0].x, out[1].x,
                                j->work.x);
    case BACKWARD:
        return pint_fft_backward(&j->fft, j->columns, out->row_stride, out[0].x, out[1].x,
                                 j->work.x);
    case REAL_FORWARD:
        return pint_real_fft_forward(&j->real, j->columns, in->row_stride, in->x, out->row_stride,
                                     out[0].x, out[1].x, j->work.x);
    case REAL_BACKWARD:
        return pint_real_fft_backward(&j->real, j->columns, in->row_stride, in[0].x, in[1].x,
                                      out->row_stride, out->x, j->work.x);
    default:
        return pint_trig_transform(&j->trig, j->columns, out->row_stride, out->column_stride,
                                   out->x, j->work.x);
    }
}

static void run(const job *j)
{
    for (size_t part = 0; j->kind <= BACKWARD && part < j->ins; part++)
        memcpy(j->out[part].x, j->in[part].x, j->in[part].span * sizeof(pint_real));
    CHECK(call(j) == PINT_OK);
    for (size_t part = 0; part < j->outs; part++)
        CHECK(guards_hold(&j->out[part]));
}

static size_t period_of(const job *j)
{
    if (j->kind == SINE)
        return 2 * (j->n + 1);
    return j->kind == COSINE ? 2 * (j->n - 1) : j->n;
}

/* Adds the term of row i, x, to a sum, given the cosine and sine of its angle. */
static void add_term(const job *j, size_t i, const long double *x, long double c, long double s,
                     long double *sum)
{
    if (j->kind == SINE) {
        sum[0] += 2 * x[0] * s;
    } else if (j->kind == COSINE) {
        sum[0] += (i == 0 || i == j->n - 1 ? 1 : 2) * x[0] * c;
    } else if (j->kind == HARTLEY) {
        sum[0] += x[0] * (c + s);
    } else if (j->kind == REAL_BACKWARD) {
        sum[0] += i == 0 || 2 * i == j->n ? x[0] * c : 2 * (x[0] * c - x[1] * s);
    } else {
        s = j->kind == BACKWARD ? s : -s;
        sum[0] += x[0] * c - x[1] * s;
        sum[1] += x[1] * c + x[0] * s;
    }
}

/* Round-off in a sum of n terms of size 1 grows as sqrt(n). The sums' own, which matters only if
 * pint_real is long double, grows as n. */
static long double tolerance_of(size_t n)
{
    return 16 * sqrtl((long double)n) * PINT_EPSILON + 4 * (long double)n * LDBL_EPSILON;
}

/* One row in `skip_rows`, from a random one on. */
static void check_sums(const job *j, size_t skip_rows)
{
    static long double cosines[2 * LONGEST], sines[2 * LONGEST];
    const size_t period = period_of(j);
    const size_t shift = j->kind == SINE;
    size_t wrong = 0;
    for (size_t i = 0; i < period; i++) {
        const long double turns = ((long double)i - (2 * i > period ? period : 0)) / period;
        cosines[i] = cosl(2 * PI * turns);
        sines[i] = sinl(2 * PI * turns);
    }
    for (size_t c = 0; c < j->columns; c++) {
        for (size_t k = random_below((uint32_t)skip_rows); k < j->out->rows; k += skip_rows) {
            long double sum[2] = {0, 0};
            for (size_t i = 0; i < j->in->rows; i++) {
                const long double x[2] = {*entry(j->in, i, c),
                                          j->ins > 1 ? *entry(j->in + 1, i, c) : 0};
                const size_t power = (i + shift) * (k + shift) % period;
                add_term(j, i, x, cosines[power], sines[power], sum);
            }
            for (size_t part = 0; part < j->outs; part++) {
                const long double error = fabsl(*entry(&j->out[part], k, c) - sum[part]);
                wrong += !is_finite(error) || error > tolerance_of(j->n);
            }
        }
    }
    CHECK(wrong == 0);
}

static void check_length(size_t n, size_t columns, size_t skip_rows)
{
    for (int kind = 0; kind < TRANSFORMS; kind++) {
        if (kind == COSINE && n == 1)
            continue;
        const job j = make_job((transform)kind, n, columns);
        run(&j);
        check_sums(&j, skip_rows);
        CHECK(guards_hold(&j.storage) && guards_hold(&j.work));
    }
}

TEST(fft_of_each_short_length)
{
    for (size_t n = 1; n <= 40; n++)
        check_length(n, 1 + random_below(9), 1);
}

TEST(fft_of_primes_powers_and_mixed_lengths)
{
    const size_t lengths[] = {49, 64, 74, 97, 121, 125, 128, 210, 243, 256, 257, 360, 1023, 1024};
    for (size_t i = 0; i < COUNT(lengths); i++)
        check_length(lengths[i], 2, 1 + lengths[i] / 50);
}

SLOW_TEST(fft_of_many_and_long_lengths)
{
    const size_t lengths[] = {961, 1009, 1369, 2048, 2187, 2310, 3125, 4096, 4099};
    for (size_t n = 41; n <= 130; n++)
        check_length(n, 1, 3);
    for (size_t i = 0; i < COUNT(lengths); i++)
        check_length(lengths[i], 1, 41);
    /* Long lines make a panel narrower. */
    check_length(1500, 70, 1500);
}

/* Copies of some columns of `all`, alone in another layout, give the same bits. */
static void check_alone(const job *all, size_t first, size_t columns)
{
    job some = *all;
    size_t different = 0;
    lay_out(&some, columns);
    for (size_t part = 0; part < all->ins; part++)
        for (size_t i = 0; i < all->in->rows * columns; i++)
            *entry(&some.in[part], i / columns, i % columns) =
                *entry(&all->in[part], i / columns, first + i % columns);
    run(&some);
    for (size_t part = 0; part < all->outs; part++)
        for (size_t i = 0; i < all->out->rows * columns; i++)
            different += !same_bits(1, entry(&some.out[part], i / columns, i % columns),
                                    entry(&all->out[part], i / columns, first + i % columns));
    CHECK(different == 0);
}

TEST(fft_of_a_column_is_the_same_in_any_company)
{
    const size_t lengths[] = {7, 48, 37, 30};
    const size_t counts[] = {31, 32, 33, 63, 64, 65, 127, 128, 129};
    for (int kind = 0; kind < TRANSFORMS; kind++) {
        for (size_t i = 0; i < COUNT(lengths); i++) {
            const job all = make_job((transform)kind, lengths[i], 140);
            run(&all);
            check_sums(&all, 7);
            for (size_t columns = 1; columns <= 17; columns += i == 0 ? 1 : 5)
                check_alone(&all, random_below(100), columns);
            for (size_t c = i; c < COUNT(counts); c += i == 0 ? 1 : 4)
                check_alone(&all, random_below(10), counts[c]);
            CHECK(guards_hold(&all.work));
        }
    }
}

TEST(fft_keeps_a_nan_in_its_column_and_the_plan_unchanged)
{
    for (int kind = 0; kind < TRANSFORMS; kind++) {
        const job j = make_job((transform)kind, 37 + random_below(2), 20);
        pint_real *before = reals(j.storage.span);
        memcpy(before, j.storage.x, j.storage.span * sizeof *before);
        *entry(j.in, 1, 5) = (pint_real)NAN;
        run(&j);
        for (size_t c = 0; c < j.columns; c++)
            CHECK(is_finite(*entry(j.out, 1, c)) == (c != 5));
        CHECK(memcmp((const void *)before, (const void *)j.storage.x,
                     j.storage.span * sizeof *before) == 0);
    }
}

static void check_multiple(const array *got, pint_real factor, const array *x)
{
    for (size_t i = 0; i < x->rows; i++)
        for (size_t c = 0; c < x->columns; c++)
            CHECK_NEAR(*entry(got, i, c) / factor, *entry(x, i, c), 24 * PINT_EPSILON);
}

TEST(fft_round_trips)
{
    const size_t lengths[] = {2, 15, 24, 101, 202, 512};
    for (size_t i = 0; i < COUNT(lengths); i++) {
        const size_t n = lengths[i];
        for (int kind = SINE; kind <= FORWARD; kind++) {
            job j = make_job((transform)kind, n, 3);
            run(&j);
            j.kind = kind == FORWARD ? BACKWARD : j.kind;
            CHECK(call(&j) == PINT_OK);
            for (size_t part = 0; part < j.ins; part++)
                check_multiple(&j.out[part], kind == FORWARD ? (pint_real)n : j.trig.factor,
                               &j.in[part]);
        }
        /* The spectrum takes the place of the data. */
        const job j = make_job(REAL_FORWARD, n, 70);
        const size_t stride = j.in->row_stride;
        const array x = make_array(n + 2, 70, stride, 1);
        pint_real *im = entry(&x, n / 2 + 1, 0);
        memcpy(x.x, j.in->x, n * stride * sizeof *x.x);
        CHECK(pint_real_fft_forward(&j.real, 70, stride, x.x, stride, x.x, im, j.work.x) ==
              PINT_OK);
        CHECK(distance(70, im, NULL) == 0);
        CHECK(pint_real_fft_backward(&j.real, 70, stride, x.x, im, stride, x.x, j.work.x) ==
              PINT_OK);
        check_multiple(&x, (pint_real)n, j.in);
    }
}

/* An impulse in row 1 draws out the roots of unity. */
TEST(fft_roots_have_the_working_precision)
{
    const job j = make_job(FORWARD, 4000, 1);
    for (size_t k = 0; k < j.n; k++) {
        *entry(&j.in[0], k, 0) = k == 1 ? 1 : 0;
        *entry(&j.in[1], k, 0) = 0;
    }
    run(&j);
    for (size_t k = 0; k <= j.n / 2; k++) {
        const long double angle = 2 * PI * (long double)k / (long double)j.n;
        CHECK_NEAR(*entry(&j.out[0], k, 0), cosl(angle), 2 * PINT_EPSILON + 4 * LDBL_EPSILON);
        CHECK_NEAR(*entry(&j.out[1], k, 0), -sinl(angle), 2 * PINT_EPSILON + 4 * LDBL_EPSILON);
    }
}

TEST(trig_transforms_diagonalise_the_second_difference)
{
    const size_t n = 12;
    for (int kind = SINE; kind <= HARTLEY; kind++) {
        const job j = make_job((transform)kind, n, 2);
        const size_t before[] = {0, 1, n - 1}, after[] = {0, n - 2, 0};
        pint_real x[14] = {0};
        for (size_t i = 0; i < n; i++)
            x[i + 1] = *entry(j.in, i, 0);
        if (kind != SINE) {
            x[0] = x[before[kind] + 1];
            x[n + 1] = x[after[kind] + 1];
        }
        for (size_t i = 0; i < n; i++)
            *entry(j.in, i, 1) = x[i] - 2 * x[i + 1] + x[i + 2];
        run(&j);
        for (size_t k = 0; k < n; k++) {
            const long double s = sinl(PI * (long double)(k + (kind == SINE)) / j.trig.factor);
            CHECK_NEAR(*entry(j.out, k, 1), -4 * s * s * *entry(j.out, k, 0), 4 * tolerance_of(n));
        }
    }
}

TEST(fft_plans_refuse_bad_arguments)
{
    const size_t huge[] = {SIZE_MAX, SIZE_MAX - 1, SIZE_MAX / 2, SIZE_MAX / 2 + 1, SIZE_MAX / 8};
    pint_real *storage = reals(100);
    pint_fft fft;
    pint_real_fft real;
    pint_trig trig;
    for (size_t i = 0; i < COUNT(huge); i++) {
        const size_t n = huge[i];
        CHECK(pint_fft_size(n) == SIZE_MAX && pint_fft_work_size(n) == SIZE_MAX);
        CHECK(pint_real_fft_size(n) == SIZE_MAX && pint_real_fft_work_size(n) == SIZE_MAX);
        CHECK(pint_fft_plan(&fft, n, storage) == PINT_BAD_ARGUMENT);
        CHECK(pint_real_fft_plan(&real, n, storage) == PINT_BAD_ARGUMENT);
        for (int k = SINE; k <= HARTLEY; k++) {
            const pint_trig_kind kind = (pint_trig_kind)k;
            CHECK(pint_trig_size(kind, n) == SIZE_MAX && pint_trig_work_size(kind, n) == SIZE_MAX);
            CHECK(pint_trig_plan(&trig, kind, n, storage) == PINT_BAD_ARGUMENT);
            CHECK(pint_trig_plan(&trig, kind, 0, storage) == PINT_BAD_ARGUMENT);
        }
    }
    CHECK(pint_fft_plan(NULL, 4, storage) == PINT_BAD_ARGUMENT);
    CHECK(pint_fft_plan(&fft, 0, storage) == PINT_BAD_ARGUMENT);
    CHECK(pint_fft_plan(&fft, 4, NULL) == PINT_BAD_ARGUMENT);
    CHECK(pint_real_fft_plan(NULL, 4, storage) == PINT_BAD_ARGUMENT);
    CHECK(pint_real_fft_plan(&real, 0, storage) == PINT_BAD_ARGUMENT);
    CHECK(pint_real_fft_plan(&real, 4, NULL) == PINT_BAD_ARGUMENT);
    CHECK(pint_trig_plan(NULL, PINT_TRIG_SINE, 4, storage) == PINT_BAD_ARGUMENT);
    CHECK(pint_trig_plan(&trig, PINT_TRIG_SINE, 4, NULL) == PINT_BAD_ARGUMENT);
    CHECK(pint_trig_plan(&trig, PINT_TRIG_COSINE, 1, storage) == PINT_BAD_ARGUMENT);
    CHECK(pint_trig_plan(&trig, (pint_trig_kind)3, 4, storage) == PINT_BAD_ARGUMENT);
    CHECK(distance(100, storage, NULL) == 0);
}

TEST(fft_calls_refuse_bad_arguments)
{
    for (int kind = 0; kind < TRANSFORMS; kind++) {
        const job good = make_job((transform)kind, 6, 4);
        const array before = make_like(good.out);
        job bad[6] = {good, good, good, good, good, good};
        bad[0].work.x = NULL;
        bad[1].out[good.outs - 1].x = NULL;
        bad[2].out->row_stride = 3;
        bad[2].out->column_stride = 1;
        pint_fft_plan(&bad[3].fft, 0, good.storage.x);
        pint_real_fft_plan(&bad[3].real, 0, good.storage.x);
        pint_trig_plan(&bad[3].trig, PINT_TRIG_SINE, 0, good.storage.x);
        (kind <= BACKWARD ? bad[4].out : bad[4].in)->x = NULL;
        (kind <= BACKWARD ? bad[5].out : bad[5].in)->row_stride = 0;
        for (size_t i = 0; i < COUNT(bad); i++)
            CHECK(call(&bad[i]) == PINT_BAD_ARGUMENT);
        job empty = good;
        empty.columns = 0;
        CHECK(call(&empty) == PINT_OK);
        CHECK(same_bits(before.span, before.x, good.out->x));
    }
}
