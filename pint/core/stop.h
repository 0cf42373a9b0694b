/* Private: the one stop test.
 *
 * An iteration that contracts by rho is within d rho / (1 - rho) of its limit after an increment d.
 * The rate is the worst of the last two measured ratios and the method's prediction: a slow mode
 * can hide under a fast one, so ratios alone flatter. Without a prediction the rate is taken as 1/2
 * at best, which means that an increment below the target has to confirm the result. */
#include "config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_CORE_STOP_C_)
#define PINT_CORE_STOP_C_
#include "options.h"

/* Iterations without progress before one is given up. */
#define PINT_PATIENCE_ 8

/* What a method knows about its iteration on one window. */
typedef struct pint_forecast_ {
    pint_real rate;     /* a bound on the contraction per iteration, or 0 if none is known */
    pint_real gain;     /* if not 0: the distance is at most this times the increment */
    pint_real residual; /* of the guess, if the method has one */
    pint_real share;    /* this window's part of the tolerance */
    pint_real noise;    /* relative size of an increment that is round-off alone */
    size_t steps;       /* in the window */
    size_t exact_after; /* the iteration that reaches the limit exactly, or 0 */
    int patient;        /* increments may grow on the way there */
    const char *advice; /* what to do if it does not converge */
} pint_forecast_;

typedef struct pint_stop_ {
    const pint_options *options;
    pint_forecast_ forecast;
    size_t iteration;
    pint_real increment, ratio, earlier_ratio;
    pint_real best; /* the increment of the last iteration that made progress */
    size_t best_iteration;
    pint_real estimate, target, residual;
    int done;
} pint_stop_;

/* The distance that the whole run may be off. */
PINT_COLD_ pint_real pint_allowance_(const pint_options *options, pint_real size)
{
    return pint_max_(options->tolerance * size, options->absolute_tolerance);
}

PINT_COLD_ void pint_stop_begin_(pint_stop_ *stop, const pint_options *options,
                                 const pint_forecast_ *forecast, pint_real size)
{
    PINT_ZERO_(*stop);
    stop->options = options;
    stop->forecast = *forecast;
    stop->estimate = PINT_REAL_MAX;
    stop->residual = forecast->residual;
    stop->target = forecast->share * pint_allowance_(options, size);
    stop->done = options->iterations == PINT_NONE;
}

/* rho / (1 - rho). Ratios near or above 1 say nothing about the distance, so the gain is then that
 * of an increment that repeats at every remaining iteration. */
PINT_COLD_ pint_real pint_stop_gain_(const pint_stop_ *stop)
{
    const pint_forecast_ *forecast = &stop->forecast;
    const pint_real most =
        forecast->exact_after > 0 ? (pint_real)(forecast->exact_after - stop->iteration) : 1000;
    pint_real rate = forecast->rate > 0 ? forecast->rate : PINT_REAL(0.5);
    if (forecast->gain > 0)
        return forecast->gain;
    if (stop->iteration == 1 && forecast->rate == 0)
        return most;
    rate = pint_max_(rate, pint_max_(stop->ratio, stop->earlier_ratio));
    return rate >= 1 ? most : pint_min_(rate / (1 - rate), most);
}

PINT_COLD_ void pint_stop_record_(pint_stop_ *stop, pint_real increment)
{
    stop->iteration++;
    if (stop->iteration > 1) {
        stop->earlier_ratio = stop->ratio;
        stop->ratio = increment < stop->increment ? increment / stop->increment : 1;
    }
    stop->increment = increment;
    if (stop->iteration == 1 || increment < PINT_REAL(0.8) * stop->best) {
        stop->best = increment;
        stop->best_iteration = stop->iteration;
    }
}

/* Fails an iteration that is not worth going on with. */
PINT_COLD_ pint_status pint_stop_give_up_(const pint_stop_ *stop, pint_real size,
                                          pint_fault_ *fault)
{
    const pint_forecast_ *forecast = &stop->forecast;
    const int ends_soon =
        forecast->exact_after > 0 && forecast->exact_after - stop->iteration <= PINT_PATIENCE_ / 2;
    const int waited = stop->iteration - stop->best_iteration >= PINT_PATIENCE_;
    const int exploded = stop->increment > 1000 * stop->best;
    const int rounding = stop->increment <= 1000 * forecast->noise * size;
    pint_status status = PINT_OK;
    if (!forecast->patient && !ends_soon && (waited || (exploded && !rounding)))
        status = stop->increment > PINT_REAL(1.25) * stop->best && !rounding ? PINT_DIVERGED
                                                                             : PINT_STALLED;
    else if (stop->iteration >= stop->options->max_iterations)
        status = PINT_ITERATION_LIMIT;
    if (status == PINT_OK)
        return PINT_OK;
    return PINT_FAIL_(fault, status, "%s: the increment is %s at iteration %zu (at best %s); %s",
                      pint_status_name(status), pint_show_(fault, stop->increment), stop->iteration,
                      pint_show_(fault, pint_min_(stop->best, stop->increment)),
                      status == PINT_ITERATION_LIMIT ? "raise options.max_iterations"
                      : rounding ? "that is round-off, so raise options.tolerance"
                                 : forecast->advice);
}

/* Judges an iteration by its largest change and the largest entry of the solution. Sets `done`, or
 * fails. An increment of round-off ends a window whatever its target; the end of the run then
 * checks the tolerance against the round-off of all its steps. */
PINT_COLD_ pint_status pint_stop_judge_(pint_stop_ *stop, pint_real increment, pint_real size,
                                        pint_fault_ *fault)
{
    const pint_forecast_ *forecast = &stop->forecast;
    pint_stop_record_(stop, increment);
    const int exact = forecast->exact_after > 0 && stop->iteration >= forecast->exact_after;
    stop->target = forecast->share * pint_allowance_(stop->options, size);
    stop->estimate =
        exact || increment <= forecast->noise * size ? 0 : increment * pint_stop_gain_(stop);
    if (stop->options->iterations != 0) {
        stop->done = stop->iteration == stop->options->iterations;
        return PINT_OK;
    }
    stop->done = stop->estimate <= stop->target;
    return stop->done ? PINT_OK : pint_stop_give_up_(stop, size, fault);
}

/* Whether the next iteration would be the last if it had this increment. For a forecast with a
 * gain. */
PINT_COLD_ int pint_stop_is_near_(const pint_stop_ *stop, pint_real increment, pint_real size)
{
    const pint_forecast_ *forecast = &stop->forecast;
    if (stop->options->iterations != 0)
        return stop->iteration + 1 == stop->options->iterations;
    return increment <= forecast->noise * size ||
           increment * forecast->gain <= forecast->share * pint_allowance_(stop->options, size);
}

#endif
