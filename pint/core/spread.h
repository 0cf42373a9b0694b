/* A state that is itself spread over processes. Each describes its own part as if it were the whole
 * problem, and its callbacks exchange what they need. The library takes every decision from reduced
 * values, so all parts make the same calls in the same order. */
#ifndef PINT_CORE_SPREAD_H_
#define PINT_CORE_SPREAD_H_
#include "config.h"
PINT_BEGIN_

typedef enum pint_reduction {
    PINT_SUM,
    PINT_MAXIMUM
} pint_reduction;

typedef struct pint_spread {
    size_t size; /* the unknowns of all parts together */
    /* Replaces each value by its sum or maximum over the parts, with the same bits in all. */
    int (*reduce)(void *user, pint_reduction reduction, size_t count, pint_real *values);
    void *user;
} pint_spread;

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_CORE_SPREAD_C_)
#define PINT_CORE_SPREAD_C_
#include "fault.h"

/* The largest count that survives a reduction in any precision. */
#define PINT_REDUCIBLE_ ((size_t)1 << 24U)

/* A null pointer to one stands for a whole state. */
typedef struct pint_parts_ {
    pint_spread spread;
    int broken; /* the code of the reduction that failed */
} pint_parts_;

/* A maximum may drop a NaN, so whatever is not finite travels as the largest number. After a
 * failure nothing is finite, which ends the run. */
PINT_COLD_ void pint_reduce_parts_(pint_parts_ *parts, pint_reduction reduction, size_t count,
                                   pint_real *values)
{
    const volatile pint_real largest = PINT_REAL_MAX;
    if (parts == NULL)
        return;
    for (size_t i = 0; reduction == PINT_MAXIMUM && i < count; i++)
        values[i] = pint_is_finite_(values[i]) ? values[i] : largest;
    if (parts->broken == 0)
        parts->broken = parts->spread.reduce(parts->spread.user, reduction, count, values);
    for (size_t i = 0; i < count; i++)
        if (parts->broken != 0 || values[i] == largest)
            values[i] = 2 * largest;
}

PINT_COLD_ pint_real pint_across_(pint_parts_ *parts, pint_reduction reduction, pint_real x)
{
    pint_reduce_parts_(parts, reduction, 1, &x);
    return x;
}

/* A callback's code for all parts: the largest, or else the most negative. */
PINT_COLD_ int pint_common_code_(pint_parts_ *parts, int code)
{
    const pint_real most = (pint_real)(1L << 30U);
    pint_real both[2];
    if (parts == NULL)
        return code;
    both[0] = pint_max_(pint_min_((pint_real)code, most), -most);
    both[1] = -both[0];
    pint_reduce_parts_(parts, PINT_MAXIMUM, 2, both);
    return parts->broken != 0 ? parts->broken : (int)(both[0] > 0 ? both[0] : -both[1]);
}

/* Gives all parts one status and code, from the highest status that any has. */
PINT_COLD_ void pint_common_fault_(pint_parts_ *parts, pint_fault_ *fault)
{
    const pint_real highest = pint_across_(parts, PINT_MAXIMUM, (pint_real)fault->status);
    if (parts->broken != 0 || highest == 0)
        return;
    const pint_status status = (pint_status)(int)highest;
    const int code = pint_common_code_(parts, fault->status == status ? fault->code : 0);
    if (fault->status != status)
        PINT_FAIL_(fault, status, "another part of the state failed: %s", pint_status_name(status));
    fault->code = code;
}

#endif
