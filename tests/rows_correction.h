/* The rows of ParaExp, IDC, PIDC and RIDC. */
#ifndef TESTS_ROWS_CORRECTION_H
#define TESTS_ROWS_CORRECTION_H
#include "method_rows.h"

#define CORRECTION_ROWS

#endif
