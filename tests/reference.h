/* Shared by the tests of the reference cases. These follow the experiments in Gander, Wu and Zhou,
 * "Time parallelization for hyperbolic and parabolic problems". Each case names the origin of its
 * numbers: the survey, its authors' scripts run in Octave, or an independent computation. */
#ifndef TESTS_REFERENCE_H
#define TESTS_REFERENCE_H
#include "check.h"

typedef pint_status (*model_fn)(pint_model *model, pint_real coefficient, pint_problem *problem);

/* A model problem whose storage lasts for the test. */
pint_problem model_problem(model_fn make, pint_real coefficient, pint_model model, pint_real t_end,
                           size_t steps, pint_scheme scheme);

/* All levels in space below a model problem. */
pint_levels model_levels(const pint_problem *problem);

size_t state_size(const pint_problem *problem);

/* Set-ups that several methods share. P8 has advection-diffusion, or heat with a mean. */
pint_problem p8_problem(int heat);
pint_problem p10_problem(void);

typedef struct state_log {
    size_t n;
    pint_real *states;
} state_log;

/* Options whose output puts the state after step k at states + k n. */
pint_options logging(state_log *kept);

/* The serial solution after each step, the first state included. */
pint_real *serial_trajectory(const pint_problem *problem);

/* The largest distance of each iterate from a trajectory, over all the states that it holds. */
typedef struct error_history {
    const pint_real *trajectory;
    size_t n, count;
    size_t compared;  /* leading entries of a state; default all */
    size_t from_step; /* earlier states are left out */
    pint_real *scratch;
    pint_real errors[128], increments[128], residuals[128];
} error_history;

/* Options that run exactly `iterations` iterations and record their errors against serial
 * stepping. */
pint_options recording(error_history *history, const pint_problem *problem, size_t iterations,
                       pint_guess guess);

/* errors[first + k] is expected[k], to 2e-4 relative and 1e-11 absolute. */
void check_errors(const error_history *history, size_t first, const double *expected, size_t count);

/* The first iteration with an error below the bound, or PINT_NONE. */
size_t first_below(const error_history *history, double bound);

#define CHECK_ERRORS_FROM(history, first, ...)                                                     \
    check_errors(history, first, (const double[]){__VA_ARGS__},                                    \
                 COUNT(((const double[]){__VA_ARGS__})))
#define CHECK_ERRORS(history, ...) CHECK_ERRORS_FROM(history, 0, __VA_ARGS__)

/* Reference digits apply from double on. */
#define NEEDS_DOUBLE()                                                                             \
    do {                                                                                           \
        if (SINGLE_PRECISION) {                                                                    \
            skip();                                                                                \
            return;                                                                                \
        }                                                                                          \
    } while (0)

#endif
