/* The rows of waveform relaxation, Schwarz and tents. */
#ifndef TESTS_ROWS_DOMAINS_H
#define TESTS_ROWS_DOMAINS_H
#include "method_rows.h"

typedef pint_waveform_options waveform_setup;
typedef pint_schwarz_options schwarz_setup;
typedef pint_tents_options tents_setup;

/* The slices stand for the parts of space. */
CONFIGURE(default_blocks, waveform)
static const waveform_setup *configure_waveform(waveform_setup *setup, const pint_problem *problem,
                                                const pint_options *options, method_shape shape)
{
    setup->subdomains = shape.slices;
    return configure_default_blocks(setup, problem, options, shape);
}
ADAPT(waveform, waveform)

CONFIGURE(default_subdomains, schwarz)
static const schwarz_setup *configure_schwarz(schwarz_setup *setup, const pint_problem *problem,
                                              const pint_options *options, method_shape shape)
{
    setup->subdomains = shape.slices;
    return configure_default_subdomains(setup, problem, options, shape);
}
ADAPT(schwarz, schwarz)

CONFIGURE(tents, tents)
ADAPT(tents, tents)

enum {
    IN_SPACE = WINDOWS | WAVES | SERIAL_LIMIT | ANY_THETA | BY_ROWS,
    LIKE_WAVEFORM = IN_SPACE | ITERATIVE | THREADS | NONLINEAR | OWN_GUESS
};

/* The fixture is too small for two tents; test_tents.c has their threads. */
#define DOMAINS_ROWS                                                                               \
    {ROW(waveform, "waveform"), .flags = LIKE_WAVEFORM},                                           \
        {ROW(schwarz, "schwarz"), .flags = LIKE_WAVEFORM | NEEDS_BANDS | RANKS},                   \
        {ROW(tents, "tents"), .flags = IN_SPACE | NEEDS_BANDS | EXPLICIT | RANKS},

#endif
