/* Shared by the tests of the diagonalising methods. */
#ifndef TESTS_LEVELS_H
#define TESTS_LEVELS_H
#include "reference.h"

typedef enum diagonal_method {
    STATIONARY,
    GMRES,
    GEOMETRIC,
    BVM,
    DIAG_CGC,
    DIAG_COARSE,
    DIAGONAL_METHODS
} diagonal_method;

/* With the defaults of all but the common options. */
pint_status run_diagonal(diagonal_method method, const pint_problem *problem, pint_options common,
                         pint_real *result, pint_report *report);

typedef struct level_log {
    const pint_problem *problem;
    pint_real *states; /* by step */
    size_t count, next_step;
} level_log;

/* Options that keep each output, and fail one that is out of order or off the problem's times. */
pint_options keeping(level_log *kept, const pint_problem *problem, size_t every);

/* The distance between two trajectories, relative to the largest entry of the second. */
pint_real trajectory_gap(const pint_problem *problem, const pint_real *got, const pint_real *due);

/* Takes u across `levels` of the problem's steps from `first`, by serial geometric steps. */
void step_geometrically(const pint_problem *problem, size_t first, size_t levels, pint_real stretch,
                        pint_real *u);

#endif
