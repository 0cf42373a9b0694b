/* The one linear solver behind the tests' own steppers and callbacks. */
#ifndef TESTS_ELIMINATION_H
#define TESTS_ELIMINATION_H
#include <stddef.h>

enum {
    MOST_EQUATIONS = 18
};

typedef struct linear_system {
    long double K[MOST_EQUATIONS][MOST_EQUATIONS], x[MOST_EQUATIONS];
} linear_system;

/* x = K^-1 x on the first n equations, with pivoting. K is overwritten. */
void eliminate(size_t n, linear_system *s);

/* Entry (i, j) of a complex matrix of size n, as a real one of size 2 n. */
void set_complex_entry(linear_system *s, size_t n, size_t i, size_t j, long double re,
                       long double im);

#endif
