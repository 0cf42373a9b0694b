/* How a call ended. The report's message names the cause and the way out. */
#ifndef PINT_CORE_STATUS_H_
#define PINT_CORE_STATUS_H_
#include "config.h"
PINT_BEGIN_

typedef enum pint_status {
    PINT_OK = 0,
    PINT_BAD_ARGUMENT,        /* a field is out of range, null or not finite */
    PINT_MISSING_CALLBACK,    /* the method needs something that the problem does not give */
    PINT_WORKSPACE_TOO_SMALL, /* the report has the size needed */
    PINT_OUT_OF_MEMORY,       /* the workspace could not be allocated */
    PINT_SINGULAR,            /* a linear system has no unique solution */
    PINT_NOT_FINITE,          /* a NaN or an infinity appeared */
    PINT_CALLBACK_FAILED,     /* the report has the callback's code */
    PINT_DIVERGED,            /* an iteration grew */
    PINT_STALLED,             /* an iteration stopped making progress */
    PINT_ITERATION_LIMIT,     /* an iteration ran out of turns */
    PINT_STOPPED,             /* the monitor asked to stop */
    PINT_INCONSISTENT         /* pint_check found a callback that breaks its contract */
} pint_status;

#define PINT_MESSAGE_SIZE 256

/* A short name, such as "ok" or "diverged". */
#define pint_status_name PINT_LINK_(status_name)
PINT_API_ const char *pint_status_name(pint_status status);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_CORE_STATUS_C_)
#define PINT_CORE_STATUS_C_

PINT_API_ const char *pint_status_name(pint_status status)
{
    static const char names[][20] = {"ok",
                                     "bad argument",
                                     "missing callback",
                                     "workspace too small",
                                     "out of memory",
                                     "singular",
                                     "not finite",
                                     "callback failed",
                                     "diverged",
                                     "stalled",
                                     "iteration limit",
                                     "stopped",
                                     "inconsistent"};
    const size_t index = (size_t)status;
    return index < sizeof names / sizeof names[0] ? names[index] : "unknown status";
}

/* Returns from the caller unless `call` succeeds. */
#define PINT_TRY_(call)                                                                            \
    do {                                                                                           \
        const pint_status pint_tried_ = (call);                                                    \
        if (pint_tried_ != PINT_OK)                                                                \
            return pint_tried_;                                                                    \
    } while (0)

#endif
