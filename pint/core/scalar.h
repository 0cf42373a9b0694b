/* Private: small operations on single numbers and counts. */
#include "config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_CORE_SCALAR_C_)
#define PINT_CORE_SCALAR_C_
#include <stdint.h>
#include <string.h>

#define PINT_ZERO_(object) memset(&(object), 0, sizeof(object))

/* Reads the exponent bits, because -ffast-math compiles isfinite away. A long double beyond the
 * range of double counts as overflowed. */
PINT_INLINE_ int pint_is_finite_(pint_real x)
{
#if defined(PINT_FLOAT) || DBL_MANT_DIG == FLT_MANT_DIG
    const uint32_t exponent = 0x7f800000U;
    const float value = (float)x;
    uint32_t bits;
#else
    const uint64_t exponent = (uint64_t)0x7ffU << 52U;
    const double value = (double)x;
    uint64_t bits;
#endif
    memcpy(&bits, &value, sizeof bits);
    return (bits & exponent) != exponent;
}

PINT_INLINE_ pint_real pint_abs_(pint_real x)
{
    return PINT_MATH(fabs)(x);
}

PINT_INLINE_ pint_real pint_max_(pint_real x, pint_real y)
{
    return x > y ? x : y;
}

PINT_INLINE_ pint_real pint_min_(pint_real x, pint_real y)
{
    return x < y ? x : y;
}

PINT_INLINE_ size_t pint_more_(size_t a, size_t b)
{
    return a > b ? a : b;
}

PINT_INLINE_ size_t pint_fewer_(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* ceil(a / b) */
PINT_INLINE_ size_t pint_ceil_div_(size_t a, size_t b)
{
    PINT_GIVEN_(b > 0);
    return a / b + (a % b != 0 ? 1U : 0U);
}

/* Sizes saturate at SIZE_MAX, which the workspace then refuses. */
PINT_PRIVATE_ size_t pint_times_(size_t a, size_t b)
{
    return b != 0 && a > SIZE_MAX / b ? SIZE_MAX : a * b;
}

PINT_INLINE_ size_t pint_plus_(size_t a, size_t b)
{
    return a > SIZE_MAX - b ? SIZE_MAX : a + b;
}

/* Where part `index` begins when `total` items are cut into `parts` runs, the longer ones first. */
PINT_INLINE_ size_t pint_share_(size_t total, size_t parts, size_t index)
{
    return index * (total / parts) + pint_fewer_(index, total % parts);
}

#endif
