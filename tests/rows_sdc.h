/* The rows of SDC and PFASST. */
#ifndef TESTS_ROWS_SDC_H
#define TESTS_ROWS_SDC_H
#include "method_rows.h"

#define SDC_ROWS

#endif
