/* Private: norms and dot products of a vector that may be spread over parts. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_WHOLE_C_)
#define PINT_KERNELS_WHOLE_C_
#include "../core/spread.h"
#include "vector.h"

PINT_PRIVATE_ pint_real pint_whole_norm_(pint_parts_ *parts, size_t n, const pint_real *x)
{
    return pint_across_(parts, PINT_MAXIMUM, pint_norm_(n, x));
}

PINT_INLINE_ int pint_whole_is_finite_(pint_parts_ *parts, size_t n, const pint_real *x)
{
    return parts == NULL ? pint_all_finite_(n, x) : pint_is_finite_(pint_whole_norm_(parts, n, x));
}

PINT_PRIVATE_ pint_real pint_whole_dot_(pint_parts_ *parts, size_t n, const pint_real *x,
                                        const pint_real *y)
{
    return pint_across_(parts, PINT_SUM, pint_dot_(n, x, y));
}

/* The 2-norm. It scales only where the squares leave the range. */
PINT_PRIVATE_ pint_real pint_length_(pint_parts_ *parts, size_t n, const pint_real *x)
{
    pint_real squares = pint_whole_dot_(parts, n, x, x);
    if (pint_is_finite_(squares) && squares > PINT_REAL_MIN / PINT_EPSILON)
        return PINT_MATH(sqrt)(squares);
    const pint_real largest = pint_whole_norm_(parts, n, x);
    if (!pint_is_finite_(largest) || largest < PINT_REAL_MIN)
        return largest;
    squares = 0;
    for (size_t i = 0; i < n; i++) {
        const volatile pint_real ratio = x[i] / largest; /* or -ffast-math squares first */
        squares += ratio * ratio;
    }
    return largest * PINT_MATH(sqrt)(pint_across_(parts, PINT_SUM, squares));
}

#endif
