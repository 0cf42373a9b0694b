/* Private: what surrounds a window's iteration: the guess, the stop test and the monitor. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_ITERATION_C_)
#define PINT_METHODS_ITERATION_C_
#include "output.h"

/* Whether a method that has a cheap propagator is to sweep with it. */
PINT_COLD_ int pint_guesses_by_sweep_(const pint_run_ *run)
{
    return run->options.own_guess == NULL &&
           (run->options.guess == PINT_GUESS_DEFAULT || run->options.guess == PINT_GUESS_SWEEP);
}

/* The guess at `step`, if it is not a sweep. */
PINT_COLD_ pint_status pint_guess_state_(pint_run_ *run, size_t step, pint_real *u)
{
    pint_real t = 0;
    if (run->options.guess == PINT_GUESS_ZERO)
        pint_fill_(run->n, 0, u);
    else
        pint_copy_(run->n, run->state, u);
    if (run->options.own_guess == NULL)
        return PINT_OK;
    const pint_call call = pint_options_call_(run, &step, &t);
    const int code = pint_common_code_(run->team.parts, run->options.own_guess(&call, u));
    if (code != 0)
        return pint_callback_failed_(run->fault, "own_guess", &call, code);
    pint_check_finite_(run->n, u, "own_guess", "u", run->fault);
    if (run->team.parts != NULL)
        pint_common_fault_(run->team.parts, run->fault);
    return run->fault->status;
}

/* Round-off adds up like a random walk. */
PINT_COLD_ pint_real pint_round_off_(size_t steps)
{
    return PINT_EPSILON * PINT_MATH(sqrt)((pint_real)steps + 16);
}

/* The forecast of a method that knows nothing about a window of `steps` steps. */
PINT_COLD_ pint_forecast_ pint_plain_forecast_(const pint_run_ *run, size_t steps,
                                               const char *advice)
{
    pint_forecast_ forecast;
    PINT_ZERO_(forecast);
    forecast.steps = steps;
    forecast.share = (pint_real)steps / (pint_real)run->problem->steps;
    forecast.noise = pint_round_off_(steps);
    forecast.advice = advice;
    return forecast;
}

/* How the monitor reads a method's iterate. */
typedef struct pint_iterate_ {
    const void *method;
    size_t states;
    size_t (*read)(const void *method, size_t index, pint_real *u);
} pint_iterate_;

/* Shows the iterate to the monitor. A wish to stop gives way to a verdict of the stop test. */
PINT_COLD_ pint_status pint_show_progress_(pint_run_ *run, const pint_iterate_ *iterate)
{
    const pint_stop_ *stop = &run->stop;
    const int finished =
        stop->done && run->report->step + stop->forecast.steps >= run->problem->steps;
    if (run->options.monitor == NULL)
        return run->fault->status;
    const pint_progress progress = {run->options.user, run->report->windows - 1, stop->iteration,
                                    stop->increment,   stop->estimate,           stop->target,
                                    stop->residual,    iterate->states,          run->stages,
                                    iterate->read,     iterate->method};
    if (run->options.monitor(&progress) != 0 && run->fault->status == PINT_OK && !finished)
        PINT_FAIL_(run->fault, PINT_STOPPED, "the monitor stopped the run after iteration %zu",
                   stop->iteration);
    return pint_run_agree_(run, NULL);
}

/* Opens a window's iteration, once the guess stands. */
PINT_COLD_ pint_status pint_begin_iterating_(pint_run_ *run, const pint_forecast_ *forecast,
                                             const pint_iterate_ *iterate)
{
    pint_stop_begin_(&run->stop, &run->options, forecast, run->size);
    return pint_show_progress_(run, iterate);
}

/* Round-off flutters where a slow iteration creeps. It adds up like a random walk, so it may be the
 * square root of a window's share of the tolerance. A run that cannot meet its tolerance goes on to
 * the end with the best that it gets. */
PINT_COLD_ int pint_is_stuck_at_round_off_(const pint_run_ *run, pint_real increment,
                                           pint_real size)
{
    const pint_stop_ *stop = &run->stop;
    const pint_real allowance = pint_allowance_(&run->options, size);
    const size_t waited = stop->iteration - stop->best_iteration;
    if (size <= 0 || increment > 1000 * pint_round_off_(stop->forecast.steps) * size)
        return 0;
    if (pint_round_off_(run->problem->steps) * size > allowance)
        return waited >= (stop->forecast.patient ? 2 * PINT_PATIENCE_ : PINT_PATIENCE_ / 2);
    return !stop->forecast.patient && waited >= PINT_PATIENCE_ / 2 &&
           increment >= stop->increment &&
           increment * pint_max_(stop->forecast.gain, 1) <=
               PINT_MATH(sqrt)(stop->forecast.share) * allowance;
}

/* Closes an iteration with the tally that the ranks agreed on. Sets run->stop.done, or fails. */
PINT_COLD_ pint_status pint_iterated_(pint_run_ *run, const pint_tally_ *tally,
                                      const pint_iterate_ *iterate)
{
    const pint_real size = pint_max_(run->size, tally->size);
    if (pint_is_stuck_at_round_off_(run, tally->increment, size))
        run->stop.forecast.noise = pint_max_(run->stop.forecast.noise, 2 * tally->increment / size);
    const pint_status verdict = pint_stop_judge_(&run->stop, tally->increment, size, run->fault);
    if ((verdict == PINT_DIVERGED || verdict == PINT_STALLED) &&
        (run->problem->rhs != NULL || run->problem->linear.kind_ == NULL))
        pint_append_(run->fault, ". Try pint_check too");
    run->report->total_iterations++;
    run->report->iterations = pint_more_(run->report->iterations, run->stop.iteration);
    PINT_TRY_(pint_show_progress_(run, iterate));
    if (run->stop.done) {
        run->size = size;
        run->error += run->stop.estimate;
    }
    return PINT_OK;
}

#endif
