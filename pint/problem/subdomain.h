/* Your own subdomains and their solver, in any dimension, for Schwarz waveform relaxation.
 *
 * A subdomain has a state of its own. Its trace is a list of entries in its neighbours' states,
 * which it is shown at both ends of each step. Your step builds any condition from them: Dirichlet
 * from the values at its boundary, Robin from those and the next ones inside. */
#ifndef PINT_PROBLEM_SUBDOMAIN_H_
#define PINT_PROBLEM_SUBDOMAIN_H_
#include "../core/call.h"
PINT_BEGIN_

/* The order in which blocks or subdomains are solved. Each sees the newest values there are. */
typedef enum pint_ordering {
    PINT_JACOBI = 0,  /* all at once */
    PINT_RED_BLACK,   /* every second one, then the others */
    PINT_GAUSS_SEIDEL /* one after the other */
} pint_ordering;

/* An entry in the state of a subdomain. With subdomain = PINT_NONE it reads as zero. */
typedef struct pint_tap {
    size_t subdomain, entry;
} pint_tap;

typedef struct pint_subdomain {
    size_t size;           /* reals in its state */
    const size_t *indices; /* where each lies in the problem's state, or PINT_NONE */
    /* This many at the end, such as boundary values, are there for the neighbours to read. They
     * count neither for the result nor for the stop test. Where the others overlap, the result is
     * their mean. */
    size_t ghosts;
    size_t trace_size;
    const pint_tap *trace;
    int black; /* in red-black order; if none is, every second one */
} pint_subdomain;

/* The trace at call->t and at call->t + call->dt. */
typedef struct pint_exchange {
    size_t subdomain;
    const pint_real *before, *after;
} pint_exchange;

typedef struct pint_subdomain_solver {
    const pint_subdomain *subdomain; /* as many as options.subdomains */
    /* Advances the subdomain's state u, of call->size reals. It must keep no state between calls.
     */
    int (*step)(const pint_call *call, const pint_exchange *exchange, pint_real *u);
    /* Optional. Fills the entries whose index is PINT_NONE, such as fluxes, from the others, at the
     * start of a window and in the guess. Default: zero. */
    int (*complete)(const pint_call *call, size_t subdomain, pint_real *u);
    void *user; /* default problem.user */
} pint_subdomain_solver;

PINT_END_
#endif
