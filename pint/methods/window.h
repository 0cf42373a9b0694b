/* Private: the end of a window whose iterate has a state for each step, shared evenly by the ranks.
 */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_WINDOW_C_)
#define PINT_METHODS_WINDOW_C_
#include "frame.h"

typedef struct pint_finish_ {
    pint_run_ *run;
    const pint_iterate_ *iterate;
    size_t first; /* the step that this rank's first state ends */
    pint_real *u;
} pint_finish_;

PINT_COLD_ pint_status pint_output_step_(void *context, size_t index)
{
    const pint_finish_ *finish = (const pint_finish_ *)context;
    if (!pint_output_is_due_(finish->run, finish->first + index))
        return PINT_OK;
    return pint_output_(
        finish->run, finish->iterate->read(finish->iterate->method, index, finish->u), finish->u);
}

/* Outputs the window that ends at step `last`, and moves the run there. A periodic run's first
 * state is its last. A context asks for a check that this is finite. `scratch` has room for two
 * states. */
PINT_COLD_ pint_status pint_finish_steps_(pint_run_ *run, const pint_iterate_ *iterate, size_t last,
                                          const pint_context_ *context, pint_real *scratch)
{
    const pint_ranks *ranks = &run->network.ranks;
    const size_t count = last - run->report->step;
    const size_t owner = pint_fewer_(count, ranks->count) - 1;
    pint_finish_ finish = {run, iterate,
                           run->report->step + 1 + pint_share_(count, ranks->count, ranks->rank),
                           scratch + run->n};
    if (ranks->rank == owner && run->fault->status == PINT_OK) {
        iterate->read(iterate->method, iterate->states - 1, scratch);
        if (context != NULL)
            pint_check_state_(context, run->n, scratch, last);
    }
    pint_broadcast_(&run->network, owner, scratch, run->n * sizeof *scratch);
    PINT_TRY_(pint_run_agree_(run, NULL));
    if (run->defers_first_output)
        PINT_TRY_(pint_output_on_first_rank_(run, 0, scratch));
    PINT_TRY_(pint_output_in_turn_(run, iterate->states, pint_output_step_, &finish));
    pint_reached_(run, last, scratch);
    return PINT_OK;
}

#endif
