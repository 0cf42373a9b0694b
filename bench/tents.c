/* Tents against the plain leapfrog loop: the wave equation with 2^23 unknowns, 256 steps at a
 * Courant number of 0.9. Both allocate their second level and convert the velocity within the time.
 */
#define _POSIX_C_SOURCE 200809L
#define PINT_IMPLEMENTATION
#include "pint.h"
#include "timing.h"
#include <stdio.h>
#include <stdlib.h>

#define COURANT 0.9

typedef struct trial {
    pint_problem problem;
    pint_tents_options options;
    pint_report report;
    double *expected, *result;
} trial;

static void leap(size_t n, double c2, const double *restrict now, double *restrict other)
{
    for (size_t i = 1; i <= n; i++)
        other[i] = (2 - 2 * c2) * now[i] + c2 * (now[i - 1] + now[i + 1]) - other[i];
}

/* From rest, u(-dt) = u(dt). */
static void run_loop(void *argument)
{
    const trial *t = argument;
    const size_t n = t->problem.size;
    const double c2 = COURANT * COURANT;
    double *block = calloc(2 * (n + 2) + 200, sizeof(double));
    if (block == NULL)
        abort();
    double *now = block;
    double *other = block + n + 202;
    memcpy(now + 1, t->problem.u0, n * sizeof(double));
    for (size_t i = 1; i <= n; i++)
        other[i] = now[i] + c2 / 2 * (now[i - 1] - 2 * now[i] + now[i + 1]);
    for (size_t step = 0; step < t->problem.steps; step++) {
        double *next = other;
        leap(n, c2, now, next);
        other = now;
        now = next;
    }
    memcpy(t->expected, now + 1, n * sizeof(double));
    free(block);
}

static void run_tents(void *argument)
{
    trial *t = argument;
    pint_tents(&t->problem, &t->options, t->result, &t->report);
}

static int measure(trial *t)
{
    const double loop_seconds = best_time(3, run_loop, t);
    int right = 1;
    for (size_t threads = 1; threads <= 2; threads++) {
        double error = 0;
        t->options.common.threads = threads;
        const double seconds = best_time(3, run_tents, t);
        for (size_t i = 0; i < t->problem.size; i++)
            error = fmax(error, fabs(t->result[i] - t->expected[i]));
        printf(
            "tents, %zu threads: loop %.3f s, pint %.3f s, ratio %.2fx, error %.1e, %.0f MiB %s\n",
            threads, loop_seconds, seconds, loop_seconds / seconds, error,
            (double)t->report.workspace_size / (1 << 20), t->report.message);
        right &= t->report.status == PINT_OK && error <= 1e-10;
    }
    return right;
}

int main(void)
{
    const size_t n = (size_t)1 << 23U;
    double *storage = malloc((PINT_MODEL_STORAGE(n) + 3 * n) * sizeof(double));
    pint_model model = {.size = n, .storage = storage, .initial = PINT_INITIAL_SINE2};
    trial t = {0};
    int right = pint_wave(&model, 1, &t.problem) == PINT_OK;
    if (right) {
        t.expected = storage + PINT_MODEL_STORAGE(n);
        t.result = t.expected + n;
        t.problem.steps = 256;
        t.problem.t_end = 256 * COURANT / (double)(n + 1);
        t.problem.scheme = pint_leapfrog();
        right = measure(&t);
    }
    free(storage);
    return right ? 0 : 1;
}
