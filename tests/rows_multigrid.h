/* The rows of MGRIT and space-time multigrid. */
#ifndef TESTS_ROWS_MULTIGRID_H
#define TESTS_ROWS_MULTIGRID_H
#include "method_rows.h"

typedef pint_mgrit_options mgrit_setup, mgrit_diag_cgc_setup;
typedef pint_stmg_options stmg_setup, parabolic_mg_setup;

CONFIGURE_SLICES(mgrit, mgrit)
ADAPT(mgrit, mgrit)
CONFIGURE_SLICES(mgrit_diag, mgrit_diag_cgc)
ADAPT(mgrit_diag, mgrit_diag_cgc)
CONFIGURE(stmg, stmg)
ADAPT(stmg, stmg)

/* The fixtures have no grids, so it only smooths. */
CONFIGURE(parabolic, parabolic_mg)
ADAPT(parabolic, parabolic_mg)

enum {
    LIKE_STMG = PARALLEL | ITERATIVE | SERIAL_LIMIT
};

#define MULTIGRID_ROWS                                                                             \
    {ROW(mgrit, "mgrit"), .flags = LIKE_PARAREAL | BLACK_BOX | ANY_SCHEME},                        \
        {ROW(mgrit_diag, "mgrit_diag_cgc"), .flags = LIKE_PARAREAL | ANY_SCHEME},                  \
        {ROW(stmg, "stmg"), .flags = LIKE_STMG},                                                   \
        {ROW(parabolic, "parabolic_mg"), .flags = (LIKE_STMG & ~THREADS) | BY_ROWS | NEEDS_BANDS},

#endif
