/* What the command line asks for, and how the driver says no. */
#ifndef DRIVER_SETTINGS_H
#define DRIVER_SETTINGS_H
#include "pint.h"
#include <stdarg.h>
#include <stdio.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Exit statuses. */
enum {
    SUCCESS = 0,
    SOLVER_FAILED = 1,
    BAD_USAGE = 2
};

/* A flag that is left out stays zero, which the library takes for its default. */
typedef struct settings {
    /* Rows of the tables in catalogue.h; PINT_NONE if left out. */
    size_t problem, boundary, initial, forcing, scheme, method, guess, coarse;

    size_t nx, steps;
    pint_real nu, speed, sigma, t_end;

    pint_options common;
    pint_ranks ranks;
    size_t slices, coarse_steps, levels, factor, relaxations, space_levels, subdomains, order,
        nodes;
    pint_real alpha, stretch;

    const char *out, *plot;
    size_t snapshots;
    int check, help;
} settings;

/* Prints the cause on standard error. */
static void complain(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("solve: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
}

#define REFUSE(...) (complain(__VA_ARGS__), BAD_USAGE)

#endif
