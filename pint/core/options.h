/* The options that all methods share. Zero means default in every field. */
#ifndef PINT_CORE_OPTIONS_H_
#define PINT_CORE_OPTIONS_H_
#include "call.h"
#include "ranks.h"
#include "tasks.h"
PINT_BEGIN_

/* The first iterate of a window. */
typedef enum pint_guess {
    PINT_GUESS_DEFAULT = 0,
    PINT_GUESS_SWEEP, /* a sequential pass of the method's cheap propagator */
    PINT_GUESS_COPY,  /* the window's first state, at every time */
    PINT_GUESS_ZERO
} pint_guess;

/* What the monitor sees after the guess (iteration 0) and after each iteration. */
typedef struct pint_progress {
    void *user;
    size_t window_index; /* counted from 0 */
    size_t iteration;
    pint_real increment; /* the largest change that this iteration made */
    pint_real estimate;  /* of the distance to the limit; PINT_REAL_MAX for the guess */
    pint_real target;    /* the distance that ends this window */
    pint_real residual;  /* in the 2-norm, from a method that minimises one; else 0 */
    size_t states;       /* how many states of the iterate this rank holds */
    size_t stages;       /* how many more lie inside the step that each ends */

    size_t (*read_)(const void *method, size_t index, pint_real *u);
    const void *method_;
} pint_progress;

/* Copies state `index` of the iterate into u and returns the number of the step that it ends. The
 * states are in time order. Returns PINT_NONE if there is no such state. */
#define pint_read_iterate PINT_LINK_(read_iterate)
PINT_API_ size_t pint_read_iterate(const pint_progress *progress, size_t index, pint_real *u);

/* The same for a stage of that step: a node of SDC. */
#define pint_read_stage PINT_LINK_(read_stage)
PINT_API_ size_t pint_read_stage(const pint_progress *progress, size_t index, size_t stage,
                                 pint_real *u);

typedef struct pint_options {
    /* Success means that the estimated distance to the solution that the method converges to, in
     * the maximum norm over the whole run, is at most
     *     max(tolerance * (the largest entry of the solution), absolute_tolerance). */
    pint_real tolerance;          /* default PINT_DEFAULT_TOLERANCE */
    pint_real absolute_tolerance; /* default: just above underflow */
    size_t max_iterations;        /* per window; default 100 */
    size_t iterations; /* exactly this many per window, with no test; PINT_NONE gives the guess */
    size_t window;     /* steps that are iterated on together */

    pint_guess guess;
    pint_update_fn own_guess; /* fills u with a guess at call->t; overrides `guess` */

    int (*monitor)(const pint_progress *progress); /* nonzero stops the run */

    /* Receives, in time order, the first state, that after every `output_every` steps, and the
     * last; call->step counts the steps taken, up to call->t. By default only the first and the
     * last. */
    int (*output)(const pint_call *call, const pint_real *u);
    size_t output_every;
    void *user; /* for own_guess, monitor and output; default problem.user */

    size_t threads; /* default 1; with more, the problem's callbacks run concurrently */
    size_t lanes;   /* at most this many states are interleaved; 1 needs the least memory */
    pint_pool pool;
    pint_ranks ranks;

    void *workspace; /* any alignment; default: one block from the heap */
    size_t workspace_size;

    /* When one method takes over from another: where the result stands, and the first output to
     * come. */
    size_t first_step_, first_output_;
} pint_options;

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_CORE_OPTIONS_C_)
#define PINT_CORE_OPTIONS_C_
#include "fault.h"
#include "ranks.h"
#include "tasks.h"

PINT_API_ size_t pint_read_iterate(const pint_progress *progress, size_t index, pint_real *u)
{
    if (progress == NULL || u == NULL || index >= progress->states)
        return PINT_NONE;
    return progress->read_(progress->method_, index, u);
}

PINT_API_ size_t pint_read_stage(const pint_progress *progress, size_t index, size_t stage,
                                 pint_real *u)
{
    if (progress == NULL || u == NULL || index >= progress->states || stage >= progress->stages)
        return PINT_NONE;
    return progress->read_(progress->method_, index + (stage + 1) * progress->states, u);
}

/* Checks the options and fills in the defaults that no method changes. */
PINT_COLD_ pint_status pint_settle_options_(pint_options *options, pint_fault_ *fault)
{
    PINT_REQUIRE_(fault, pint_is_finite_(options->tolerance) && options->tolerance >= 0,
                  "options.tolerance is %s; it must be positive",
                  pint_show_(fault, options->tolerance));
    PINT_REQUIRE_(fault,
                  pint_is_finite_(options->absolute_tolerance) && options->absolute_tolerance >= 0,
                  "options.absolute_tolerance is %s; it must be positive",
                  pint_show_(fault, options->absolute_tolerance));
    PINT_REQUIRE_(fault, (unsigned)options->guess <= (unsigned)PINT_GUESS_ZERO,
                  "options.guess is %d, which names no guess", (int)options->guess);
    PINT_REQUIRE_(fault, options->iterations <= 1000000 || options->iterations == PINT_NONE,
                  "options.iterations is %zu; the most is a million", options->iterations);
    PINT_REQUIRE_(fault, options->threads <= PINT_MAX_THREADS,
                  "options.threads is %zu; the most is %d", options->threads, PINT_MAX_THREADS);
    PINT_REQUIRE_(fault, options->lanes <= PINT_MAX_LANES, "options.lanes is %zu; the most is %d",
                  options->lanes, PINT_MAX_LANES);
    PINT_REQUIRE_(fault, options->workspace != NULL || options->workspace_size == 0,
                  "options.workspace is null, but workspace_size is %zu", options->workspace_size);
    if (options->tolerance == 0)
        options->tolerance = PINT_DEFAULT_TOLERANCE;
    if (options->absolute_tolerance == 0)
        options->absolute_tolerance = PINT_REAL_MIN / PINT_EPSILON / 1024;
    if (options->max_iterations == 0)
        options->max_iterations = 100;
    options->threads = pint_more_(options->threads, 1);
    return PINT_OK;
}

PINT_COLD_ size_t pint_real_threads_(const pint_options *options)
{
#if defined(_OPENMP)
    return options->threads;
#else
    return options->pool.run != NULL ? options->threads : 1;
#endif
}

#endif
