/* One row of the table of results. Set-up and workspace are timed, and the error is checked in the
 * same run. */
#ifndef BENCH_TABLE_H
#define BENCH_TABLE_H
#include "pint.h"
#include "timing.h"
#include <stdio.h>
#include <string.h>

typedef struct row {
    const char *name, *target;
    void *trial;
    void (*loop)(void *trial);
    void (*solve)(void *trial, pint_options common, pint_report *report);
    double (*error)(void *trial);
    double bound; /* on the error */
} row;

/* Only the rows with this in their name are run. */
static const char *wanted_rows = "";

static inline void print_heading(void)
{
    puts("| workload | method | loop, s | 1 thread | 2 threads | target | error | iterations | MiB "
         "|\n|---|---|---|---|---|---|---|---|---|");
}

/* The loop and the method take turns, so that a busy moment cannot favour either. Each keeps its
 * best time: times[0] for the loop, and times[k] for k threads. */
static inline int time_row(const row *r, double times[3], pint_report reports[3], double *error)
{
    const double began = seconds_now();
    int right = 1;
    for (int round = 0; round < 30 && seconds_now() < began + (round < 2 ? 10 : 3); round++)
        for (size_t k = 0; k < 3; k++) {
            const double start = seconds_now();
            if (k == 0)
                r->loop(r->trial);
            else
                r->solve(r->trial, (pint_options){.threads = k}, &reports[k]);
            const double seconds = seconds_now() - start;
            times[k] = round == 0 || seconds < times[k] ? seconds : times[k];
            if (k > 0 && round == 0) {
                const double own = r->error(r->trial);
                right &= reports[k].status == PINT_OK && own <= r->bound;
                *error = fmax(*error, own);
            }
        }
    return right;
}

/* Returns whether the result was right. */
static inline int print_row(row r)
{
    double times[3] = {0};
    double error = 0;
    pint_report reports[3];
    if (strstr(r.name, wanted_rows) == NULL)
        return 1;
    const int right = time_row(&r, times, reports, &error);
    const int differ = strcmp(reports[1].method, reports[2].method) != 0;
    printf("| %s | %s%s%s | %.3g | %.3gx | %.3gx | %s | %.0e | %zu, %zu | %.1f, %.1f |\n", r.name,
           reports[1].method, differ ? ", " : "", differ ? reports[2].method : "", times[0],
           times[0] / times[1], times[0] / times[2], r.target != NULL ? r.target : "", error,
           reports[1].iterations, reports[2].iterations,
           (double)reports[1].workspace_size / (1 << 20),
           (double)reports[2].workspace_size / (1 << 20));
    if (!right)
        printf("WRONG: %s; %s\n", reports[1].message, reports[2].message);
    fflush(stdout);
    return right;
}

static inline double largest_difference(size_t n, const pint_real *x, const pint_real *y)
{
    double largest = 0;
    for (size_t i = 0; i < n && !isnan(largest); i++)
        largest = fabs((double)(x[i] - y[i])) <= largest ? largest : fabs((double)(x[i] - y[i]));
    return largest;
}

#endif
