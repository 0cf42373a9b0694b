/* The transforms against FFTW, planned with FFTW_MEASURE. Both read the same array, and planning is
 * not timed. For the real transform FFTW gets the faster of its interleaved and split results. */
#define _POSIX_C_SOURCE 200809L
#define PINT_IMPLEMENTATION
#include "pint/kernels/trig_transform.h"
#include "timing.h"
#include <stdio.h>

#ifdef HAVE_PEER
#include <fftw3.h>
#include <stdlib.h>

enum {
    COLUMNS = 1023,
    LONGEST = 1024,
    ROUNDS = 12,
    REPEATS = 4
};

typedef struct trial {
    size_t n, row_stride, column_stride;
    pint_real_fft real;
    pint_trig sine;
    double *x, *re, *im, *peer, *peer_re, *peer_im, *storage, *work;
} trial;

static void fill(size_t count, double *x)
{
    for (size_t i = 0; i < count; i++)
        x[i] = (double)(i * i % 10007) / 5003.0 - 1;
}

static void run_peer(void *plan)
{
    fftw_execute(plan);
}

static void run_real(void *argument)
{
    trial *t = argument;
    pint_real_fft_forward(&t->real, COLUMNS, t->row_stride, t->x, t->row_stride, t->re, t->im,
                          t->work);
}

static void run_sine(void *argument)
{
    trial *t = argument;
    pint_trig_transform(&t->sine, COLUMNS, t->row_stride, t->column_stride, t->x, t->work);
}

/* The best times of ours and of the faster peer, in turns, so that a busy spell hits all alike. */
static void race(void (*run)(void *), trial *t, int peers, fftw_plan *plans, double *best)
{
    best[0] = best[1] = HUGE_VAL;
    for (int round = 0; round < ROUNDS; round++) {
        best[0] = fmin(best[0], best_time(REPEATS, run, t));
        for (int i = 0; i < peers; i++)
            best[1] = fmin(best[1], best_time(REPEATS, run_peer, plans[i]));
    }
}

/* The larger, or a NaN if either is one. */
static double worse(double a, double b)
{
    return isnan(a) || a > b ? a : b;
}

/* Prints a row; 1 if the results, which are of size n at most, differ. */
static int report(const char *name, const trial *t, const double *best, double difference)
{
    printf("%-18s %6zu %6zu %10.1f %10.1f %9.2f %11.1e\n", name, t->n,
           t->row_stride * t->column_stride, 1e6 * best[0], 1e6 * best[1], best[1] / best[0],
           difference);
    return !(difference < 1e-14 * (double)t->n);
}

static int compare_real(trial *t, int n, int stride)
{
    const fftw_iodim along = {n, stride, stride}, across = {COLUMNS, 1, 1};
    fftw_plan plans[2] = {
        fftw_plan_guru_dft_r2c(1, &along, 1, &across, t->x, (fftw_complex *)t->peer, FFTW_MEASURE),
        fftw_plan_guru_split_dft_r2c(1, &along, 1, &across, t->x, t->peer_re, t->peer_im,
                                     FFTW_MEASURE)};
    double best[2], difference = 0;
    t->n = (size_t)n;
    t->row_stride = (size_t)stride;
    t->column_stride = 1;
    fill(t->n * t->row_stride, t->x);
    pint_real_fft_plan(&t->real, t->n, t->storage);
    race(run_real, t, 2, plans, best);
    for (size_t k = 0; k <= t->n / 2; k++)
        for (size_t i = k * t->row_stride; i < k * t->row_stride + COLUMNS; i++)
            difference =
                worse(difference, hypot(t->re[i] - t->peer[2 * i], t->im[i] - t->peer[2 * i + 1]));
    fftw_destroy_plan(plans[0]);
    fftw_destroy_plan(plans[1]);
    return report("real", t, best, difference);
}

/* In place, so the data grow with each run: they stay far below overflow. */
static int compare_sine(trial *t, int n, int contiguous)
{
    const int row_stride = contiguous ? 1 : COLUMNS, column_stride = contiguous ? n : 1;
    const fftw_iodim along = {n, row_stride, row_stride};
    const fftw_iodim across = {COLUMNS, column_stride, column_stride};
    const fftw_r2r_kind kind = FFTW_RODFT00;
    fftw_plan plan =
        fftw_plan_guru_r2r(1, &along, 1, &across, t->peer, t->peer, &kind, FFTW_MEASURE);
    double best[2], difference = 0;
    t->n = (size_t)n;
    t->row_stride = (size_t)row_stride;
    t->column_stride = (size_t)column_stride;
    fill(t->n * COLUMNS, t->x);
    fill(t->n * COLUMNS, t->peer);
    pint_trig_plan(&t->sine, PINT_TRIG_SINE, t->n, t->storage);
    run_sine(t);
    run_peer(plan);
    for (size_t i = 0; i < t->n * COLUMNS; i++)
        difference = worse(difference, fabs(t->x[i] - t->peer[i]));
    race(run_sine, t, 1, &plan, best);
    fftw_destroy_plan(plan);
    return report(contiguous ? "sine, contiguous" : "sine", t, best, difference);
}

int main(void)
{
    trial t;
    double **arrays[] = {&t.x, &t.re, &t.im, &t.peer, &t.peer_re, &t.peer_im, &t.storage, &t.work};
    const size_t count = sizeof arrays / sizeof arrays[0];
    int failed = 0;
    for (size_t i = 0; i < count; i++) {
        *arrays[i] = fftw_alloc_real((size_t)(LONGEST + 2) * (COLUMNS + 1));
        if (*arrays[i] == NULL)
            return EXIT_FAILURE;
    }
    printf("%-18s %6s %6s %10s %10s %9s %11s\n", "1023 columns", "length", "stride", "pint, us",
           "FFTW, us", "FFTW/pint", "difference");
    for (int stride = COLUMNS; stride <= COLUMNS + 1; stride++)
        for (int n = 32; n <= LONGEST; n *= 2)
            failed |= compare_real(&t, n, stride);
    for (int contiguous = 0; contiguous <= 1; contiguous++)
        for (int n = 64; n <= LONGEST; n *= 4)
            failed |= compare_sine(&t, n - 1, contiguous);
    for (size_t i = 0; i < count; i++)
        fftw_free(*arrays[i]);
    return failed;
}
#else
int main(void)
{
    puts("transforms: FFTW is missing, so the comparison is skipped");
    return 0;
}
#endif
