/* What the programs that go through the API share. */
#ifndef FROZEN_EXPECT_H
#define FROZEN_EXPECT_H
#define PINT_IMPLEMENTATION
#include "pint.h"
#include <math.h>
#include <stdio.h>
#include <string.h>

static int failures;

static inline void expect(int holds, const char *text, int line)
{
    if (!holds)
        printf("line %d: %s\n", line, text);
    failures += !holds;
}

#define EXPECT(condition) expect(condition, #condition, __LINE__)
#define NEAR(x, y, bound) EXPECT(fabs((x) - (y)) <= (bound))
#define OK(call) EXPECT((call) == PINT_OK)

static inline double gap(size_t n, const double *x, const double *y)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += fabs(x[i] - y[i]);
    return sum / (double)n;
}

#endif
