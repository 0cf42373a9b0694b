/* The test harness. The build finds each line that starts with TEST( or SLOW_TEST(; the quick
 * subset leaves out the slow ones. A test that checks nothing fails. */
#ifndef TESTS_CHECK_H
#define TESTS_CHECK_H
#include "pint.h"
#include <stdint.h>

#define TEST(name) void test_##name(void)
#define SLOW_TEST(name) TEST(name)
#include "test_list.h"

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Reference digits apply from double on. */
#define SINGLE_PRECISION (sizeof(pint_real) == sizeof(float))

/* Each has the value of its condition. */
#define CHECK(condition) check_that((condition) != 0, #condition, __FILE__, __LINE__)
#define CHECK_NEAR(got, expected, tolerance)                                                       \
    check_near((long double)(got), (long double)(expected), (long double)(tolerance), #got,        \
               __FILE__, __LINE__)
#define CHECK_AT_MOST(got, limit) CHECK_NEAR(got, 0, limit)

/* The call returned `expected`, the report says the same, and its message has the word. */
#define CHECK_STATUS(call, report, expected, word)                                                 \
    check_status(call, report, expected, word, __FILE__, __LINE__)
#define CHECK_OK(call, report) CHECK_STATUS(call, report, PINT_OK, "")

int check_that(int holds, const char *text, const char *file, int line);
int check_near(long double got, long double expected, long double tolerance, const char *text,
               const char *file, int line);
int check_status(pint_status got, const pint_report *report, pint_status expected, const char *word,
                 const char *file, int line);

/* Names the case at hand; printed with any failure that follows. */
void note(const char *format, ...);

/* Whether this is the quick subset, in which a test may try fewer cases. */
int is_quick(void);

/* Marks the running test as not applying to this configuration. */
void skip(void);

/* n zeroed reals, freed when the test ends. For the main thread only. */
pint_real *reals(size_t n);

/* Seeded afresh for each test. */
uint32_t random_below(uint32_t bound);
pint_real random_real(pint_real low, pint_real high);
pint_real *random_reals(size_t n); /* in (-1, 1) */

/* Frees the test's reals so far, and seeds it for a case of its own. */
void restart_case(size_t number);

/* Works under -ffast-math too. */
int is_finite(long double x);

/* max |x - y|, where a null y is zero; not finite if any entry is not. */
pint_real distance(size_t n, const pint_real *x, const pint_real *y);

/* Equal values and signs; the padding of a long double is ignored. */
int same_bits(size_t n, const pint_real *x, const pint_real *y);

/* The library's allocator: see implementation.c. */
typedef struct heap_log {
    long allocations, live;
    long fail_at; /* the allocation, counted from 1, that fails; 0 for none */
} heap_log;
heap_log heap_status(void);
void heap_reset(long fail_at);

#endif
