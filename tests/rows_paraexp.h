/* The row of ParaExp. */
#ifndef TESTS_ROWS_PARAEXP_H
#define TESTS_ROWS_PARAEXP_H
#include "correction_limits.h"
#include "method_rows.h"

typedef pint_paraexp_options paraexp_setup;
CONFIGURE_SLICES(paraexp, paraexp)
ADAPT(paraexp, paraexp)

#define PARAEXP_ROWS                                                                               \
    {ROW(paraexp, "paraexp"),                                                                      \
     .flags = PARALLEL | NEWTON | WAVES | STAGES | COUPLED_STAGES | NEEDS_SPLIT,                   \
     .limit = paraexp_limit, .accuracy = refined},

#endif
