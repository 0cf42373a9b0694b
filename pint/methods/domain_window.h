/* Private: one window of waveform relaxation: the guess, the iteration and the output. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_DOMAIN_WINDOW_C_)
#define PINT_METHODS_DOMAIN_WINDOW_C_
#include "domain_gmres.h"

/* Adds this rank's part of the mean of the subdomains, after `steps` of the window's steps. */
PINT_PRIVATE_ void pint_add_domains_(const pint_domains_ *self, size_t steps, pint_real *u)
{
    for (size_t s = self->own.begin; s < self->own.end; s++) {
        const pint_subdomain *shape = &self->domain[s].shape;
        const pint_real *state =
            pint_domain_state_(&self->domain[s], steps * self->domain[s].substeps);
        for (size_t i = 0; i < shape->size - shape->ghosts; i++)
            if (shape->indices[i] != PINT_NONE)
                u[shape->indices[i]] += self->shares[shape->indices[i]] * state[i];
    }
}

/* Stage s of a state shows subdomain s in place of the mean. */
PINT_PRIVATE_ size_t pint_read_domains_(const void *method, size_t index, pint_real *u)
{
    const pint_domains_ *self = (const pint_domains_ *)method;
    const size_t steps = index % self->steps + 1;
    pint_fill_(self->run->n, 0, u);
    pint_add_domains_(self, steps, u);
    if (index >= self->steps && pint_owns_domain_(self, index / self->steps - 1)) {
        const pint_domain_ *domain = &self->domain[index / self->steps - 1];
        for (size_t i = 0; i < domain->shape.size - domain->shape.ghosts; i++)
            if (domain->shape.indices[i] != PINT_NONE)
                u[domain->shape.indices[i]] =
                    pint_domain_state_(domain, steps * domain->substeps)[i];
    }
    return self->first + steps;
}

/* Deals out a whole state as the levels within step `steps` of the window. */
PINT_PRIVATE_ pint_status pint_deal_state_(pint_domains_ *self, size_t steps, const pint_real *u)
{
    for (size_t s = self->own.begin; s < self->own.end; s++) {
        const pint_domain_ *domain = &self->domain[s];
        for (size_t level = steps > 0 ? (steps - 1) * domain->substeps + 1 : 0;
             level <= steps * domain->substeps; level++) {
            pint_real *state = pint_domain_state_(domain, level);
            for (size_t i = 0; i < domain->shape.size; i++)
                state[i] = domain->shape.indices[i] != PINT_NONE ? u[domain->shape.indices[i]] : 0;
            if (self->kind->complete != NULL)
                PINT_TRY_(self->kind->complete(self->solver, domain, level));
        }
    }
    return PINT_OK;
}

/* Takes up a window from run->state. */
PINT_PRIVATE_ pint_status pint_domains_open_(pint_domains_ *self, size_t first, size_t last)
{
    self->first = first;
    self->steps = last - first;
    self->amplification = pint_max_(self->amplification, 1);
    pint_fill_(self->trace_reals, 0, self->traces);
    pint_deal_state_(self, 0, self->run->state);
    for (size_t steps = 1; steps <= self->steps && self->run->fault->status == PINT_OK; steps++)
        if (pint_guess_state_(self->run, first + steps, self->whole) == PINT_OK)
            pint_deal_state_(self, steps, self->whole);
    pint_pull_(self, self->phases);
    return pint_run_agree_(self->run, NULL);
}

/* Of two subdomains that disagree, one is off by half of that, however little they still move. */
PINT_PRIVATE_ pint_real pint_least_error_(const pint_domains_ *self)
{
    pint_real jump = 0;
    for (size_t s = self->own.begin; self->ghosts_match && s < self->own.end; s++) {
        const pint_domain_ *domain = &self->domain[s];
        const size_t ghosts = domain->shape.ghosts;
        for (size_t level = 1; level <= self->steps; level++)
            jump = pint_max_(jump, pint_distance_(ghosts, pint_domain_trace_(domain, level),
                                                  pint_domain_state_(domain, level + 1) - ghosts));
    }
    return jump / 2;
}

/* With GMRES the states change for its own ends, so the increment is taken from the traces. */
PINT_PRIVATE_ pint_status pint_domains_iteration_(pint_domains_ *self, pint_tally_ *tally)
{
    const int accelerated = self->krylov.restart > 0;
    if (accelerated && self->run->stop.iteration > 0)
        PINT_TRY_(pint_accelerate_traces_(self));
    if (accelerated)
        pint_copy_(self->trace_reals, self->traces, self->base);
    pint_domains_sweep_(self);
    PINT_ZERO_(*tally);
    for (size_t s = self->own.begin; s < self->own.end; s++) {
        tally->increment = pint_max_(tally->increment, self->domain[s].increment);
        tally->size = pint_max_(tally->size, self->domain[s].size);
    }
    if (!accelerated)
        return PINT_OK;
    pint_combine_(self->trace_reals, 1, self->traces, -1, self->base, self->residual);
    tally->increment = pint_norm_(self->trace_reals, self->residual);
    self->run->stop.forecast.gain = self->run->stop.iteration > 0 ? 10 * self->amplification : 0;
    return PINT_OK;
}

/* Whether round-off may hide the target: the increments have grown far, or are stuck near it. */
PINT_PRIVATE_ int pint_window_is_too_long_(const pint_domains_ *self)
{
    const pint_run_ *run = self->run;
    const pint_stop_ *stop = &run->stop;
    const int grown = stop->increment > 4 * stop->best &&
                      100 * PINT_EPSILON * stop->increment >
                          stop->forecast.share * pint_allowance_(&run->options, run->size);
    const int flutters = stop->iteration - stop->best_iteration > 4 * (size_t)PINT_PATIENCE_ &&
                         stop->increment <= 1000 * stop->forecast.noise * run->size;
    return self->may_halve && self->steps > 1 && !stop->done && (grown || flutters);
}

/* Sums the mean in the order of the ranks, outputs it, and makes it the last good state. */
PINT_PRIVATE_ pint_status pint_deliver_domains_(const pint_domains_ *self, size_t step)
{
    pint_run_ *run = self->run;
    pint_fill_(run->n, 0, self->whole);
    pint_receive_from_previous_(&run->network, self->whole, run->n * sizeof *self->whole);
    pint_add_domains_(self, step - self->first, self->whole);
    pint_pass_and_share_(&run->network, self->whole, run->n * sizeof *self->whole);
    PINT_TRY_(pint_run_agree_(run, NULL));
    pint_reached_(run, step, self->whole);
    return pint_output_on_first_rank_(run, step, run->state);
}

/* Iterates on the open window, or leaves it to be tried at half the length. Increments often grow
 * before they fall. */
PINT_PRIVATE_ pint_status pint_domains_converge_(pint_domains_ *self)
{
    pint_run_ *run = self->run;
    const pint_iterate_ iterate = {self, self->steps, pint_read_domains_};
    pint_forecast_ forecast = pint_plain_forecast_(run, self->steps, self->advice);
    forecast.patient = 1;
    forecast.exact_after = self->count == 1 && self->longest_trace == 0 ? 1 : 0;
    PINT_TRY_(pint_begin_iterating_(run, &forecast, &iterate));
    while (!run->stop.done) {
        pint_tally_ tally;
        PINT_TRY_(pint_domains_iteration_(self, &tally));
        tally.increment = pint_max_(tally.increment, pint_least_error_(self));
        PINT_TRY_(pint_run_agree_(run, &tally));
        const pint_status status = pint_iterated_(run, &tally, &iterate);
        if (status == PINT_ITERATION_LIMIT)
            pint_append_(run->fault, ", or %s", self->advice);
        PINT_TRY_(status);
        if (pint_window_is_too_long_(self)) {
            run->options.window = self->steps / 2;
            return PINT_OK;
        }
    }
    run->serial_cost += (pint_real)self->steps;
    for (size_t step = self->first; step < self->first + self->steps;) {
        step = pint_fewer_(pint_next_output_(run, step), self->first + self->steps);
        PINT_TRY_(pint_deliver_domains_(self, step));
    }
    return PINT_OK;
}

#endif
