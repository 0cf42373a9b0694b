/* Every method behind one signature. A method joins all the tests over this table by adding a row
 * in method_table.c. Tests consult a row's flags, never its name. */
#ifndef TESTS_METHOD_TABLE_H
#define TESTS_METHOD_TABLE_H
#include "fixtures.h"

/* What a method supports or promises. */
enum {
    ITERATIVE = 1 << 0,       /* it runs to the tolerance, and has a monitor */
    RANKS = 1 << 1,           /* it runs on several; otherwise it refuses them */
    THREADS = 1 << 2,         /* it shares its work among them */
    WINDOWS = 1 << 3,         /* it heeds options.window */
    BLACK_BOX = 1 << 4,       /* a step callback is enough */
    NONLINEAR = 1 << 5,       /* it takes an rhs */
    OWN_GUESS = 1 << 6,       /* it starts from options.own_guess */
    PREDICTOR = 1 << 7,       /* PINT_GUESS_SWEEP approximates the solution */
    WAVES = 1 << 8,           /* it needs no diffusion */
    SERIAL_LIMIT = 1 << 9,    /* its limit is serial stepping */
    COUPLED_STAGES = 1 << 10, /* it takes a fully implicit Runge-Kutta scheme */
    MULTISTEP = 1 << 11,      /* and a scheme with a history */
    STAGES = 1 << 12,      /* and one that is explicit or has stages; else trapezoidal stands in */
    NEWTON = 1 << 13,      /* it is direct, but ITERATIVE on a nonlinear form */
    ALL_AT_ONCE = 1 << 14, /* it never solves with the matrix of one step */
    NEEDS_SPLIT = 1 << 15, /* an rhs must leave A to problem.linear */
    ANY_THETA = 1 << 16,   /* it takes forward Euler, even without STAGES */
    EXPLICIT = 1 << 17,    /* it takes only that, and a source of shapes */
    BY_ROWS = 1 << 18,     /* it steps parts of a state: no mass matrix, no use for solves */
    NEEDS_BANDS = 1 << 19, /* it needs a built-in matrix or Jacobian */
    OWN_NODES = 1 << 20,   /* it solves inside the steps, whatever the scheme */
};

/* How the work is cut, in terms that each row maps to its own options. Zero means default. */
typedef struct method_shape {
    size_t slices;
} method_shape;

typedef struct method {
    const char *name;
    pint_status (*run)(const pint_problem *problem, const pint_options *options, method_shape shape,
                       pint_real *result, pint_report *report);
    size_t (*workspace)(const pint_problem *problem, const pint_options *options,
                        method_shape shape, pint_report *report);
    unsigned flags;

    /* Without SERIAL_LIMIT, one or both: the steps + 1 states of its limit, and how far it may be
     * from those, or else from serial stepping, relative to the solution's size. */
    void (*limit)(const fixture *f, const pint_options *options, method_shape shape,
                  pint_real *states);
    pint_real (*accuracy)(const fixture *f, const pint_options *options, method_shape shape);
} method;

extern const method methods[];
extern const size_t method_count;

#endif
