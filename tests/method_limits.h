/* The limits of the methods that are not serial stepping, for method.limit. The library tells them
 * how it cuts time, and nothing else. */
#ifndef TESTS_METHOD_LIMITS_H
#define TESTS_METHOD_LIMITS_H
#include "method_table.h"

/* Stepping on the geometric mesh of each window. */
void geometric_limit(const fixture *f, const pint_options *options, method_shape shape,
                     pint_real *states);

/* The boundary value method's equations in each window, by Newton's method and elimination. */
void bvm_limit(const fixture *f, const pint_options *options, method_shape shape,
               pint_real *states);

#endif
