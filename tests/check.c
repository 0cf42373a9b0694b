/* The runner: `tests [--quick] [part of a name]...`. HALF=0 and HALF=1 each run half of the tests.
 * SHOW_SECONDS=1 tells which tests are long. */
#include "check.h"
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef struct test_case {
    const char *name;
    void (*run)(void);
    int slow;
} test_case;

typedef struct block {
    struct block *next;
    pint_real values[];
} block;

static struct {
    const char *name;
    char note[200];
    long checks, failures;
    int skipped;
    uint64_t random;
    block *blocks;
} current;

static int quick;

static int record(int holds, const char *file, int line, const char *format, ...)
{
    va_list arguments;
    current.checks++;
    if (holds || ++current.failures > 30)
        return holds;
    printf("%s:%d: %s [%s]: ", file, line, current.name, current.note);
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    printf("\n");
    return 0;
}

int check_that(int holds, const char *text, const char *file, int line)
{
    return record(holds, file, line, "%s", text);
}

int check_near(long double got, long double expected, long double tolerance, const char *text,
               const char *file, int line)
{
    return record(is_finite(got) && fabsl(got - expected) <= tolerance, file, line,
                  "%s is %.9g, not %.9g within %.2g", text, (double)got, (double)expected,
                  (double)tolerance);
}

int check_status(pint_status got, const pint_report *report, pint_status expected, const char *word,
                 const char *file, int line)
{
    return record(got == expected && report->status == got && strstr(report->message, word) != NULL,
                  file, line, "got %s \"%s\", not %s with \"%s\"", pint_status_name(got),
                  report->message, pint_status_name(expected), word);
}

void note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(current.note, sizeof current.note, format, arguments);
    va_end(arguments);
}

int is_quick(void)
{
    return quick;
}

void skip(void)
{
    current.skipped = 1;
}

pint_real *reals(size_t n)
{
    block *fresh = calloc(1, sizeof(block) + n * sizeof(pint_real));
    if (fresh == NULL)
        abort();
    fresh->next = current.blocks;
    current.blocks = fresh;
    return fresh->values;
}

static uint32_t random_bits(void)
{
    current.random = current.random * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(current.random >> 32U);
}

uint32_t random_below(uint32_t bound)
{
    return (uint32_t)(((uint64_t)random_bits() * bound) >> 32U);
}

pint_real random_real(pint_real low, pint_real high)
{
    return low + (high - low) * (pint_real)((random_bits() + 0.5) / 4294967296.0);
}

pint_real *random_reals(size_t n)
{
    pint_real *x = reals(n);
    for (size_t i = 0; i < n; i++)
        x[i] = random_real(-1, 1);
    return x;
}

int is_finite(long double x)
{
    const volatile double stored = (double)x;
    const double value = stored;
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return (bits >> 52U & 0x7ffU) != 0x7ffU;
}

pint_real distance(size_t n, const pint_real *x, const pint_real *y)
{
    pint_real largest = 0;
    for (size_t i = 0; i < n; i++) {
        const pint_real gap = PINT_MATH(fabs)(y != NULL ? x[i] - y[i] : x[i]);
        if (!is_finite(gap))
            return gap;
        largest = gap > largest ? gap : largest;
    }
    return largest;
}

int same_bits(size_t n, const pint_real *x, const pint_real *y)
{
    for (size_t i = 0; i < n; i++)
        if (!is_finite(x[i]) || x[i] != y[i] || !signbit(x[i]) != !signbit(y[i]))
            return 0;
    return 1;
}

void restart_case(size_t number)
{
    while (current.blocks != NULL) {
        block *next = current.blocks->next;
        free(current.blocks);
        current.blocks = next;
    }
    current.random = (number + 1) * 0x9e3779b97f4a7c15U;
}

static void run(const test_case *test)
{
    memset(&current, 0, sizeof current);
    current.name = test->name;
    current.random = 20261220;
    heap_reset(0);
    const long live = heap_status().live;
    test->run();
    if (!current.skipped)
        check_that(current.checks > 0, "the test checks something", __FILE__, __LINE__);
    check_that(heap_status().live == live, "the library freed its memory", __FILE__, __LINE__);
    restart_case(0);
    fflush(stdout);
}

static int is_named(const char *name, char *const *parts)
{
    int named = *parts == NULL;
    for (; *parts != NULL; parts++)
        named |= strstr(name, *parts) != NULL;
    return named;
}

int main(int argc, char **argv)
{
    static const test_case tests[] = {
#undef TEST
#undef SLOW_TEST
#define TEST(name) {#name, test_##name, 0},
#define SLOW_TEST(name) {#name, test_##name, 1},
#define TEST_LIST_ENTRIES
#include "test_list.h"
    };
    quick = argc > 1 && strcmp(argv[1], "--quick") == 0;
    const char *half = getenv("HALF");
    int passed = 0;
    int failed = 0;
    for (size_t i = 0; i < COUNT(tests); i++) {
        if ((quick && tests[i].slow) || !is_named(tests[i].name, argv + 1 + quick) ||
            (half != NULL && (*half == '1') != (i % 2 == 1)))
            continue;
        const clock_t begin = clock();
        run(&tests[i]);
        if (getenv("SHOW_SECONDS") != NULL)
            printf("%6.2f %s\n", (double)(clock() - begin) / CLOCKS_PER_SEC, tests[i].name);
        failed += current.failures > 0;
        passed += current.failures == 0 && !current.skipped;
    }
    printf("%d passed, %d failed\n", passed, failed);
    return failed > 0 || passed == 0;
}
