/* A time-stepping scheme, as made by the functions in steppers/, such as pint_sdirk22(). */
#ifndef PINT_PROBLEM_SCHEME_H_
#define PINT_PROBLEM_SCHEME_H_
#include "../core/config.h"

typedef struct pint_scheme {
    const char *name;
    const struct pint_scheme_kind_ *kind_;
    pint_real parameter_;
    size_t count_;
    const void *description_;
} pint_scheme;

#endif
