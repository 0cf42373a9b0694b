#include "method_table.h"
#include "method_limits.h"
#include "rows_domains.h"
#include "rows_multigrid.h"
#include "rows_paraexp.h"
#include "rows_sdc.h"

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

typedef parareal_setup parareal_diag_cgc_setup, parareal_diag_coarse_setup;
#define configure_diag_cgc configure_parareal
#define configure_diag_coarse configure_parareal
ADAPT(diag_cgc, parareal_diag_cgc)
ADAPT(diag_coarse, parareal_diag_coarse)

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

typedef pint_paradiag_options paradiag_setup, paradiag_gmres_setup;
CONFIGURE(paradiag, paradiag)
ADAPT(paradiag, paradiag)
CONFIGURE(gmres, paradiag_gmres)
ADAPT(gmres, paradiag_gmres)

static const paradiag_setup *configure_all_steps(paradiag_setup *setup, const pint_problem *problem,
                                                 const pint_options *options, method_shape shape)
{
    configure_paradiag(setup, problem, options, shape);
    setup->alpha = PINT_REAL(0.02);
    setup->all_steps = 1;
    return setup;
}
ADAPT(all_steps, paradiag)

typedef pint_paradiag_direct_options paradiag_geometric_setup, paradiag_bvm_setup;
CONFIGURE(geometric, paradiag_geometric)
ADAPT(geometric, paradiag_geometric)
CONFIGURE(bvm, paradiag_bvm)
ADAPT(bvm, paradiag_bvm)

/* A direct solve is repeated until its round-off is within the tolerance. */
static pint_real refined(const fixture *f, const pint_options *options, method_shape shape)
{
    (void)shape;
    if ((f->traits & IS_CUBIC) != 0)
        return 0;
    return options->tolerance > 0 ? options->tolerance : PINT_DEFAULT_TOLERANCE;
}

const method methods[] = {
    {ROW(serial, "serial"), .flags = BLACK_BOX | NONLINEAR | WAVES | SERIAL_LIMIT | ANY_SCHEME},
    {ROW(parareal, "parareal"), .flags = LIKE_PARAREAL | BLACK_BOX | ANY_SCHEME},
    {ROW(uneven, "parareal, uneven in 3 lanes"), .flags = LIKE_PARAREAL | BLACK_BOX | ANY_SCHEME},
    {ROW(diag_cgc, "parareal_diag_cgc"), .flags = LIKE_PARAREAL | ANY_SCHEME},
    {ROW(diag_coarse, "parareal_diag_coarse"),
     .flags = LIKE_PARAREAL | WAVES | STAGES | COUPLED_STAGES},
    {ROW(paradiag, "paradiag"), .flags = LIKE_PARADIAG},
    {ROW(all_steps, "paradiag, all levels with alpha > 0"), .flags = LIKE_PARADIAG},
    {ROW(gmres, "paradiag_gmres"), .flags = LIKE_PARADIAG},
    {ROW(geometric, "paradiag_geometric"), .flags = DIRECT, .limit = geometric_limit,
     .accuracy = refined},
    {ROW(bvm, "paradiag_bvm"), .flags = DIRECT | ANY_SCHEME, .limit = bvm_limit,
     .accuracy = refined},
    MULTIGRID_ROWS SDC_ROWS PARAEXP_ROWS DOMAINS_ROWS};
const size_t method_count = COUNT(methods);
