/* The rows of waveform relaxation, Schwarz and tents. */
#ifndef TESTS_ROWS_DOMAINS_H
#define TESTS_ROWS_DOMAINS_H
#include "method_rows.h"

#define DOMAINS_ROWS

#endif
