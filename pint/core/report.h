/* What a run says about itself. */
#ifndef PINT_CORE_REPORT_H_
#define PINT_CORE_REPORT_H_
#include "status.h"

/* Work, summed over workers and ranks. It is counted per state, so padding lanes add nothing. */
typedef struct pint_counts {
    size_t steps;        /* of the problem's own scheme */
    size_t coarse_steps; /* of any coarser level */
    size_t setups;       /* factorisations of a shifted matrix */
    size_t solves;       /* with a shifted matrix */
    size_t newton_iterations;
    size_t krylov_iterations;
    size_t callbacks; /* calls of the problem's callbacks, however many lanes each had */
} pint_counts;

typedef struct pint_report {
    pint_status status;
    char message[PINT_MESSAGE_SIZE]; /* the cause and the way out; after a success, empty or a
                                        remark */
    int callback_code;               /* what the failing callback returned */
    const char *method;

    /* Where the result stands: the end after a success, else the last state known to be good. */
    pint_real t;
    size_t step;

    /* Set only if an iteration ran to the tolerance. Direct methods and runs of a fixed count make
     * no such claim. */
    int tolerance_met;
    pint_real error; /* estimated distance to the method's limit, relative to the solution's size */
    size_t iterations; /* in the window that took the most */
    size_t total_iterations;
    size_t windows; /* begun */

    /* What the defaults came to. */
    size_t window; /* in steps */
    size_t slices; /* per window */
    size_t levels; /* of a multilevel method */
    size_t lanes;
    size_t threads;
    size_t workspace_size;    /* in bytes, on this rank */
    pint_real alpha, stretch; /* of a diagonalising method */
    pint_real condition;      /* the largest of its eigenvectors in time */

    pint_counts counts;
    pint_real ideal_speedup; /* over serial stepping, given enough workers and free messages */
} pint_report;

#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_CORE_REPORT_C_)
#define PINT_CORE_REPORT_C_
#include "fault.h"

PINT_COLD_ void pint_add_counts_(pint_counts *sum, const pint_counts *counts)
{
    sum->steps += counts->steps;
    sum->coarse_steps += counts->coarse_steps;
    sum->setups += counts->setups;
    sum->solves += counts->solves;
    sum->newton_iterations += counts->newton_iterations;
    sum->krylov_iterations += counts->krylov_iterations;
    sum->callbacks += counts->callbacks;
}

PINT_COLD_ pint_status pint_report_fault_(pint_report *report, const pint_fault_ *fault)
{
    report->status = fault->status;
    report->callback_code = fault->code;
    memcpy(report->message, fault->message, sizeof report->message);
    return fault->status;
}

PINT_COLD_ pint_status pint_refuse_null_(const char *name, pint_report *report)
{
    pint_fault_ fault;
    PINT_ZERO_(fault);
    PINT_FAIL_(&fault, PINT_BAD_ARGUMENT, "the %s is null", name);
    if (report == NULL)
        return fault.status;
    PINT_ZERO_(*report);
    report->method = "";
    return pint_report_fault_(report, &fault);
}

#endif
