/* Timing for the benchmarks. */
#ifndef BENCH_TIMING_H
#define BENCH_TIMING_H
#include <time.h>

static inline double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* The shortest of `repeats` runs: other work on the machine can only add time. */
static inline double best_time(int repeats, void (*run)(void *), void *argument)
{
    double best = 0;
    for (int i = 0; i < repeats; i++) {
        const double start = seconds_now();
        run(argument);
        const double elapsed = seconds_now() - start;
        best = i == 0 || elapsed < best ? elapsed : best;
    }
    return best;
}

#endif
