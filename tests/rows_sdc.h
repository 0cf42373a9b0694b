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

/* Order 2 takes any number of steps. */
CONFIGURE(any_order, idc)
static const idc_setup *configure_idc(idc_setup *setup, const pint_problem *problem, const pint_options *options, method_shape shape)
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
    LIKE_SDC = ITERATIVE | NONLINEAR | OWN_GUESS | PREDICTOR | SERIAL_LIMIT | COUPLED_STAGES,
    LIKE_IDC = NONLINEAR | WAVES | ANY_THETA
};

#define SDC_ROWS \
    {ROW(sdc, "sdc"), .flags = LIKE_SDC | WAVES}, \
    {ROW(pfasst, "pfasst"), .flags = LIKE_SDC | PARALLEL}, \
    {ROW(idc, "idc"), .flags = LIKE_IDC, .limit = idc_limit}, \
    {ROW(pidc, "pidc"), .flags = LIKE_IDC, .limit = pipeline_limit}, \
    {ROW(ridc, "ridc"), .flags = LIKE_IDC, .limit = pipeline_limit},

#endif
