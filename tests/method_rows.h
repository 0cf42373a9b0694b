/* What the rows of the method table are made with. */
#ifndef TESTS_METHOD_ROWS_H
#define TESTS_METHOD_ROWS_H
#include "method_table.h"

/* Defines run_ROW and measure_ROW for pint_METHOD. configure_ROW fills a zeroed METHOD_setup and
 * returns the options to pass. The problem and the options may be null or invalid. */
#define ADAPT(row, method)                                                                         \
    static pint_status run_##row(const pint_problem *problem, const pint_options *options,         \
                                 method_shape shape, pint_real *result, pint_report *report)       \
    {                                                                                              \
        method##_setup setup = {0};                                                                \
        return pint_##method(problem, configure_##row(&setup, problem, options, shape), result,    \
                             report);                                                              \
    }                                                                                              \
    static size_t measure_##row(const pint_problem *problem, const pint_options *options,          \
                                method_shape shape, pint_report *report)                           \
    {                                                                                              \
        method##_setup setup = {0};                                                                \
        return pint_##method##_workspace(                                                          \
            problem, configure_##row(&setup, problem, options, shape), report);                    \
    }

/* Defines configure_ROW for a method without slices, whose setup is just its options. */
#define CONFIGURE(row, method)                                                                     \
    static const method##_setup *configure_##row(method##_setup *setup,                            \
                                                 const pint_problem *problem,                      \
                                                 const pint_options *options, method_shape shape)  \
    {                                                                                              \
        (void)problem;                                                                             \
        (void)shape;                                                                               \
        if (options != NULL)                                                                       \
            setup->common = *options;                                                              \
        return options != NULL ? setup : NULL;                                                     \
    }

/* The same for one whose options have slices. */
#define CONFIGURE_SLICES(row, method)                                                              \
    CONFIGURE(unsliced_##row, method)                                                              \
    static const method##_setup *configure_##row(method##_setup *setup,                            \
                                                 const pint_problem *problem,                      \
                                                 const pint_options *options, method_shape shape)  \
    {                                                                                              \
        setup->slices = shape.slices;                                                              \
        return configure_unsliced_##row(setup, problem, options, shape);                           \
    }

#define ROW(row, title) .name = (title), .run = run_##row, .workspace = measure_##row

enum {
    ANY_SCHEME = STAGES | COUPLED_STAGES | MULTISTEP,
    PARALLEL = RANKS | THREADS | WINDOWS | NONLINEAR | OWN_GUESS,
    LIKE_PARAREAL = PARALLEL | ITERATIVE | PREDICTOR | SERIAL_LIMIT,
    LIKE_PARADIAG = PARALLEL | ITERATIVE | WAVES | SERIAL_LIMIT | ANY_SCHEME | ALL_AT_ONCE,
    DIRECT = PARALLEL | NEWTON | WAVES
};

#endif
