/* Private: when the output callback is due, and which rank calls it. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_OUTPUT_C_)
#define PINT_METHODS_OUTPUT_C_
#include "run.h"

/* The call of one of the options' callbacks, for the state after `*step` steps. */
PINT_COLD_ pint_call pint_options_call_(const pint_run_ *run, const size_t *step, pint_real *t)
{
    pint_call call;
    PINT_ZERO_(call);
    call.user = run->options.user;
    call.size = run->problem->size;
    call.dt = pint_step_size_(run->problem);
    call.t = *t = pint_time_(run->problem, call.dt, *step);
    call.step = *step;
    call.lanes = 1;
    call.lane_t = t;
    call.lane_step = step;
    return call;
}

/* The distance between outputs inside the run, or 0 if there are none. */
PINT_COLD_ size_t pint_output_every_(const pint_run_ *run)
{
    const pint_options *options = &run->options;
    return options->output != NULL && options->output_every < run->problem->steps
               ? options->output_every
               : 0;
}

PINT_COLD_ int pint_output_is_due_(const pint_run_ *run, size_t step)
{
    const size_t every = pint_output_every_(run);
    return run->options.output != NULL && step >= run->options.first_output_ &&
           (step == 0 || step == run->problem->steps || (every > 0 && step % every == 0));
}

/* The first step after `step` that has an output, or ends the run. */
PINT_COLD_ size_t pint_next_output_(const pint_run_ *run, size_t step)
{
    const size_t every = pint_output_every_(run);
    return pint_fewer_(every > 0 ? step - step % every + every : SIZE_MAX, run->problem->steps);
}

/* Passes the state after `step` steps to the output callback, if it is due. */
PINT_COLD_ pint_status pint_output_(pint_run_ *run, size_t step, const pint_real *u)
{
    pint_real t = 0;
    if (!pint_output_is_due_(run, step))
        return PINT_OK;
    const pint_call call = pint_options_call_(run, &step, &t);
    const int code = pint_common_code_(run->team.parts, run->options.output(&call, u));
    return code == 0 ? PINT_OK : pint_callback_failed_(run->fault, "output", &call, code);
}

/* Outputs a state that every rank has. */
PINT_COLD_ pint_status pint_output_on_first_rank_(pint_run_ *run, size_t step, const pint_real *u)
{
    if (run->network.ranks.rank == 0 && run->fault->status == PINT_OK && run->network.broken == 0)
        pint_output_(run, step, u);
    return pint_run_agree_(run, NULL);
}

/* Each rank in turn outputs its `count` pieces of a window. */
PINT_COLD_ pint_status pint_output_in_turn_(pint_run_ *run, size_t count,
                                            pint_status (*piece)(void *method, size_t index),
                                            void *method)
{
    int failed = 0;
    if (run->options.output == NULL)
        return PINT_OK;
    pint_receive_from_previous_(&run->network, &failed, sizeof failed);
    failed |= run->network.broken != 0;
    for (size_t i = 0; i < count && !failed && run->fault->status == PINT_OK; i++)
        piece(method, i);
    failed |= run->fault->status != PINT_OK;
    pint_send_to_next_(&run->network, &failed, sizeof failed);
    return pint_run_agree_(run, NULL);
}

#endif
