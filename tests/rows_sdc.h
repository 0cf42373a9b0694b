/* The rows of SDC, PFASST, IDC, PIDC and RIDC. */
#ifndef TESTS_ROWS_SDC_H
#define TESTS_ROWS_SDC_H
#include "correction_limits.h"
#include "method_rows.h"

typedef pint_sdc_options sdc_setup, pfasst_setup;
typedef pint_deferred_options idc_setup, pidc_setup, ridc_setup;

CONFIGURE(sdc, sdc)
ADAPT(sdc, sdc)
CONFIGURE(pfasst, pfasst)
ADAPT(pfasst, pfasst)

/* The fixtures' schemes have too few nodes to coarsen. */
static const pfasst_setup *configure_two_levels(pfasst_setup *setup, const pint_problem *problem,
                                                const pint_options *options, method_shape shape)
{
    configure_pfasst(setup, problem, options, shape);
    setup->nodes = 3;
    setup->family = PINT_NODES_RADAU;
    setup->coarse_sweeps = 4;
    return setup;
}
ADAPT(two_levels, pfasst)

/* Order 2 takes any number of steps. */
CONFIGURE(any_order, idc)
static const idc_setup *configure_idc(idc_setup *setup, const pint_problem *problem,
                                      const pint_options *options, method_shape shape)
{
    configure_any_order(setup, problem, options, shape);
    setup->order = 2;
    return setup;
}
#define configure_pidc configure_idc
#define configure_ridc configure_idc
ADAPT(idc, idc)
ADAPT(pidc, pidc)
ADAPT(ridc, ridc)

enum {
    LIKE_SDC = ITERATIVE | NONLINEAR | OWN_GUESS | SERIAL_LIMIT | COUPLED_STAGES,
    LIKE_IDC = NONLINEAR | WAVES | ANY_THETA
};

#define SDC_ROWS                                                                                   \
    {ROW(sdc, "sdc"), .flags = LIKE_SDC | WAVES},                                                  \
        {ROW(pfasst, "pfasst"), .flags = LIKE_SDC | PARALLEL | WAVES},                             \
        {ROW(two_levels, "pfasst on 3 and 2 nodes"),                                               \
         .flags = PARALLEL | ITERATIVE | PREDICTOR | OWN_NODES | WAVES | COUPLED_STAGES,           \
         .limit = radau_limit},                                                                    \
        {ROW(idc, "idc"), .flags = LIKE_IDC, .limit = idc_limit},                                  \
        {ROW(pidc, "pidc"), .flags = LIKE_IDC, .limit = pipeline_limit},                           \
        {ROW(ridc, "ridc"), .flags = LIKE_IDC, .limit = pipeline_limit},

#endif
