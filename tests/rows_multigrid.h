/* The rows of MGRIT and space-time multigrid. */
#ifndef TESTS_ROWS_MULTIGRID_H
#define TESTS_ROWS_MULTIGRID_H
#include "method_rows.h"

#define MULTIGRID_ROWS

#endif
