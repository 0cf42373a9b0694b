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

typedef pint_options serial_setup;

static const pint_options *configure_serial(const serial_setup *setup, const pint_problem *problem,
                                            const pint_options *options, method_shape shape)
{
    (void)setup;
    (void)problem;
    (void)shape;
    return options;
}
ADAPT(serial, serial)

typedef struct parareal_setup {
    pint_parareal_options options;
    size_t ends[64];
} parareal_setup;

static const pint_parareal_options *configure_parareal(parareal_setup *setup,
                                                       const pint_problem *problem,
                                                       const pint_options *options,
                                                       method_shape shape)
{
    (void)problem;
    if (options != NULL)
        setup->options.common = *options;
    setup->options.slices = shape.slices;
    return options != NULL || shape.slices > 0 ? &setup->options : NULL;
}
ADAPT(parareal, parareal)

/* Slices that lengthen along the window, three to a lane group. */
static const pint_parareal_options *configure_uneven(parareal_setup *setup,
                                                     const pint_problem *problem,
                                                     const pint_options *options,
                                                     method_shape shape)
{
    pint_parareal_options *own = &setup->options;
    size_t window = problem != NULL ? problem->steps : 0;
    size_t count = shape.slices > 0 ? shape.slices : 10;
    configure_parareal(setup, problem, options, shape);
    if (own->common.lanes == 0)
        own->common.lanes = 3;
    if (own->common.window > 0 && own->common.window < window)
        window = own->common.window;
    count = count < window ? count : window;
    own->slices = count = count < COUNT(setup->ends) ? count : COUNT(setup->ends);
    own->slice_ends = setup->ends;
    for (size_t i = 1; i <= count; i++)
        setup->ends[i - 1] = i + (window - count) * i * (i + count) / (2 * count * count);
    return own;
}
ADAPT(uneven, parareal)

#define ROW(row, title) .name = (title), .run = run_##row, .workspace = measure_##row

enum {
    LIKE_PARAREAL = ITERATIVE | RANKS | THREADS | WINDOWS | BLACK_BOX | NONLINEAR | OWN_GUESS |
                    PREDICTOR | SERIAL_LIMIT | COUPLED_STAGES | MULTISTEP
};

const method methods[] = {
    {ROW(serial, "serial"),
     .flags = BLACK_BOX | NONLINEAR | WAVES | SERIAL_LIMIT | COUPLED_STAGES | MULTISTEP},
    {ROW(parareal, "parareal"), .flags = LIKE_PARAREAL},
    {ROW(uneven, "parareal, uneven in 3 lanes"), .flags = LIKE_PARAREAL},
};
const size_t method_count = COUNT(methods);
