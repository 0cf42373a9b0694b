/* Private: one sweep over the subdomains. In its phase, each reads its trace from its neighbours'
 * states, linearly interpolated if their steps differ, and is solved across the whole window. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_DOMAIN_SWEEP_C_)
#define PINT_METHODS_DOMAIN_SWEEP_C_
#include "domains.h"

PINT_PRIVATE_ pint_real pint_tapped_(const pint_domain_ *from, size_t entry, size_t level,
                                     size_t substeps)
{
    const size_t position = level * from->substeps;
    const pint_real *value = pint_domain_state_(from, position / substeps) + entry;
    if (position % substeps == 0)
        return *value;
    return *value + (pint_real)(position % substeps) / (pint_real)substeps *
                        (value[from->shape.size] - *value);
}

/* Whether a subdomain reads a tap now, from that rank. It reads only what this sweep has solved:
 * GMRES needs a sweep that depends on the traces alone. */
PINT_PRIVATE_ int pint_tap_is_due_(const pint_domains_ *self, pint_tap tap, size_t source)
{
    return tap.subdomain != PINT_NONE && self->domain[tap.subdomain].owner == source &&
           self->domain[tap.subdomain].phase < self->phase;
}

/* Writes the history of each tap that is due from this rank: into its place in a trace, or `packed`
 * one after the other. */
PINT_PRIVATE_ void pint_read_taps_(const pint_domains_ *self, const pint_domain_ *domain,
                                   int packed, pint_real *to)
{
    const size_t levels = self->steps * domain->substeps + 1;
    for (size_t k = 0, count = 0; k < domain->shape.trace_size; k++) {
        const pint_tap tap = domain->shape.trace[k];
        if (!pint_tap_is_due_(self, tap, self->run->network.ranks.rank))
            continue;
        for (size_t level = 0; level < levels; level++)
            to[packed ? count++ : level * domain->shape.trace_size + k] =
                pint_tapped_(&self->domain[tap.subdomain], tap.entry, level, domain->substeps);
    }
}

PINT_PRIVATE_ pint_status pint_pull_item_(void *context, size_t item, pint_worker_ *worker)
{
    const pint_domains_ *self = (const pint_domains_ *)context;
    const pint_domain_ *domain = self->turns[self->turn.begin + item];
    (void)worker;
    pint_read_taps_(self, domain, 0, domain->trace);
    return PINT_OK;
}

/* One message, with all that a subdomain reads from another rank. */
PINT_PRIVATE_ void pint_post_taps_(const pint_domains_ *self, const pint_domain_ *domain,
                                   size_t source)
{
    pint_network_ *network = &self->run->network;
    const size_t taps = domain->shape.trace_size;
    const size_t levels = self->steps * domain->substeps + 1;
    size_t count = 0;
    for (size_t k = 0; k < taps; k++)
        count += pint_tap_is_due_(self, domain->shape.trace[k], source) ? levels : 0;
    if (count > 0 && source == network->ranks.rank) {
        pint_read_taps_(self, domain, 1, self->parcel);
        pint_send_(network, domain->owner, self->parcel, count * sizeof *self->parcel);
    } else if (count > 0) {
        pint_receive_(network, source, self->parcel, count * sizeof *self->parcel);
        for (size_t k = 0, at = 0; k < taps && network->broken == 0; k++)
            if (pint_tap_is_due_(self, domain->shape.trace[k], source))
                pint_set_lane_(levels, taps, k, self->parcel + levels * at++, domain->trace);
    }
}

/* The first rank from `from` on, other than its own, that a subdomain listens to. */
PINT_PRIVATE_ size_t pint_next_source_(const pint_domains_ *self, const pint_domain_ *domain,
                                       size_t from)
{
    size_t next = PINT_NONE;
    for (size_t k = 0; k < domain->shape.trace_size; k++) {
        const size_t other = domain->shape.trace[k].subdomain;
        const size_t source = other != PINT_NONE ? self->domain[other].owner : PINT_NONE;
        if (source >= from && source != domain->owner)
            next = pint_fewer_(next, source);
    }
    return next;
}

/* All ranks take the messages in one order, so none waits in vain. In each of its four rounds, the
 * pairs of neighbours on a line do not wait for each other. */
PINT_PRIVATE_ void pint_exchange_taps_(const pint_domains_ *self)
{
    const size_t rank = self->run->network.ranks.rank;
    for (size_t i = 0; self->run->network.ranks.count > 1 && i < 4 * self->count; i++) {
        const pint_domain_ *domain = &self->domain[i % self->count];
        if (self->phase < self->phases && domain->phase != self->phase)
            continue;
        for (size_t source = pint_next_source_(self, domain, 0); source != PINT_NONE;
             source = pint_next_source_(self, domain, source + 1))
            if (i / self->count == domain->owner % 2 + (source > domain->owner ? 2 : 0) &&
                (source == rank || domain->owner == rank))
                pint_post_taps_(self, domain, source);
    }
}

/* Reads the traces of a phase, or after the last, all. */
PINT_PRIVATE_ void pint_pull_(pint_domains_ *self, size_t phase)
{
    const size_t own = self->own.end - self->own.begin;
    self->phase = phase;
    self->turn.begin = phase > 0 && phase < self->phases ? self->turn.end : 0;
    self->turn.end = phase < self->phases ? self->turn.begin : own;
    while (self->turn.end < own && self->turns[self->turn.end]->phase == phase)
        self->turn.end++;
    if (phase == 0)
        return;
    pint_for_each_(&self->run->team, self->turn.end - self->turn.begin, pint_pull_item_, self);
    pint_exchange_taps_(self);
    for (size_t s = 0; phase == self->phases && self->krylov.restart > 0 && s < self->count; s++)
        pint_broadcast_(&self->run->network, self->domain[s].owner, self->domain[s].trace,
                        self->domain[s].shape.trace_size * pint_level_room_(self, s) *
                            sizeof *self->traces);
}

PINT_PRIVATE_ pint_status pint_solve_item_(void *context, size_t item, pint_worker_ *worker)
{
    const pint_domains_ *self = (const pint_domains_ *)context;
    const size_t turn = self->turn.begin + item * self->lanes;
    return self->kind->solve(self->solver, self->turns + turn,
                             pint_fewer_(self->lanes, self->turn.end - turn), worker);
}

/* Solves every subdomain from the traces as they stand, and then reads them anew. The ranks have
 * yet to agree. */
PINT_PRIVATE_ void pint_domains_sweep_(pint_domains_ *self)
{
    for (size_t s = self->own.begin; s < self->own.end; s++)
        self->domain[s].increment = self->domain[s].size = 0;
    for (size_t phase = 0; phase < self->phases; phase++) {
        pint_pull_(self, phase);
        pint_for_each_(&self->run->team,
                       pint_ceil_div_(self->turn.end - self->turn.begin, self->lanes),
                       pint_solve_item_, self);
        self->run->critical_path += (pint_real)self->steps / (pint_real)self->count;
    }
    pint_pull_(self, self->phases);
}

#endif
