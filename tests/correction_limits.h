/* The results of ParaExp and of the deferred corrections, for method.limit. */
#ifndef TESTS_CORRECTION_LIMITS_H
#define TESTS_CORRECTION_LIMITS_H
#include "method_table.h"

/* Each prediction starts from the corrected state. */
void idc_limit(const fixture *f, const pint_options *options, method_shape shape,
               pint_real *states);

/* The prediction runs on by itself, to the end of a window. */
void pipeline_limit(const fixture *f, const pint_options *options, method_shape shape,
                    pint_real *states);

/* A Taylor series for the exponential, plus steps from zero on each slice. */
void paraexp_limit(const fixture *f, const pint_options *options, method_shape shape,
                   pint_real *states);

/* Radau IIA with three stages, whatever the fixture's scheme. */
void radau_limit(const fixture *f, const pint_options *options, method_shape shape,
                 pint_real *states);

#endif
