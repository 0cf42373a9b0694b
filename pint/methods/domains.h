/* Private: the subdomains of any waveform relaxation. Each keeps its states over the window. Each
 * rank has the states of a run of subdomains. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_DOMAINS_C_)
#define PINT_METHODS_DOMAINS_C_
#include "../core/redeal.h"
#include "../kernels/krylov.h"
#include "../problem/subdomain.h"
#include "frame.h"

typedef struct pint_domain_ {
    pint_subdomain shape;
    size_t index, substeps;
    size_t owner, phase; /* its rank; the subdomains of one phase of a sweep are solved at once */
    pint_real *states;   /* [level][entry]; null on other ranks */
    pint_real *trace;    /* [level][tap] */
    pint_real increment, size;
} pint_domain_;

/* What stands behind the subdomains: the user's solver, or strips. */
typedef struct pint_domain_kind_ {
    /* The arrays are needed only once the workspace stands. */
    pint_subdomain (*shape)(const void *solver, size_t index);
    /* Optional. Finishes the state of a level that was taken from a whole state. */
    pint_status (*complete)(void *solver, const pint_domain_ *domain, size_t level);
    /* Solves `count` subdomains, `lanes` at most, and passes each new state to pint_record_. */
    pint_status (*solve)(void *solver, pint_domain_ *const *domains, size_t count,
                         pint_worker_ *worker);
} pint_domain_kind_;

typedef struct pint_domains_ {
    pint_run_ *run;
    const pint_domain_kind_ *kind;
    void *solver;
    size_t count, lanes;
    const size_t *substeps; /* or null */
    int in_sequence, in_colours;
    int ghosts_match; /* in the limit, each subdomain's ghosts equal the start of its trace */
    int may_halve;    /* the window is not the user's */
    const char *advice;
    pint_krylov krylov; /* restart is 0 without GMRES */

    size_t first, steps; /* the window */
    pint_deal_ deal;
    pint_range_ own;
    size_t phases, phase; /* in a sweep; the one at hand */
    pint_range_ turn;     /* its part of `turns` */
    pint_domain_ *domain;
    pint_domain_ **turns;            /* this rank's, by phase */
    size_t state_reals, trace_reals; /* that this rank holds */
    size_t widest, longest_trace;
    pint_real *parcel; /* taps on their way to another rank */
    pint_real *states, *traces;
    pint_real *shares; /* 1 / (the subdomains that hold an entry) */
    pint_real *whole;
    pint_real *base, *image, *residual, *correction, *work; /* for GMRES */
    pint_real amplification; /* the largest |correction| / |residual| that GMRES has met */
} pint_domains_;

PINT_COLD_ size_t pint_substeps_of_(const pint_domains_ *self, size_t index)
{
    return self->substeps != NULL ? pint_more_(self->substeps[index], 1) : 1;
}

PINT_COLD_ size_t pint_level_room_(const pint_domains_ *self, size_t index)
{
    return pint_plus_(pint_times_(self->run->options.window, pint_substeps_of_(self, index)), 1);
}

PINT_COLD_ int pint_owns_domain_(const pint_domains_ *self, size_t index)
{
    return index >= self->own.begin && index < self->own.end;
}

/* Every rank repeats GMRES, on all traces. */
PINT_COLD_ int pint_holds_trace_(const pint_domains_ *self, size_t index)
{
    return self->krylov.restart > 0 || pint_owns_domain_(self, index);
}

/* Once the fields up to `krylov` stand. Short windows converge in the fewest iterations, but long
 * ones need the fewest exchanges. */
PINT_COLD_ void pint_domains_plan_(pint_domains_ *self, const pint_options *given)
{
    pint_run_ *run = self->run;
    self->may_halve = given->window == 0 && given->iterations == 0;
    if (run->options.window == 0)
        run->options.window = pint_fewer_(run->problem->steps, 32);
    if (given->max_iterations == 0)
        run->options.max_iterations = 1000;
    /* A group of lanes stays together, so that ranks do not change the result. */
    self->deal = pint_deal_in_units_(self->count,
                                     self->lanes * (self->in_colours && self->lanes > 1 ? 2 : 1));
    self->own = pint_own_hand_(&run->network, &self->deal);
    self->phases = self->in_sequence ? self->count : self->in_colours ? 2 : 1;
    PINT_DIGEST_(run, size_t, self->phases, self->krylov.restart);
    for (size_t s = 0; s < self->count; s++) {
        const pint_subdomain shape = self->kind->shape(self->solver, s);
        const size_t trace = pint_times_(shape.trace_size, pint_level_room_(self, s));
        self->widest = pint_more_(self->widest, shape.size);
        self->longest_trace = pint_more_(self->longest_trace, trace);
        if (pint_owns_domain_(self, s))
            self->state_reals =
                pint_plus_(self->state_reals, pint_times_(shape.size, pint_level_room_(self, s)));
        self->trace_reals = pint_plus_(self->trace_reals, pint_holds_trace_(self, s) ? trace : 0);
        PINT_DIGEST_(run, size_t, shape.size, trace, shape.black != 0);
    }
    self->krylov.size = self->trace_reals;
    if (self->longest_trace == 0)
        self->krylov.restart = 0;
    run->stages = run->report->slices = self->count;
    run->report->lanes = self->lanes;
}

PINT_COLD_ void pint_domains_carve_(pint_domains_ *self, pint_arena_ *arena)
{
    pint_real **const vectors[] = {&self->base, &self->image, &self->residual, &self->correction};
    self->domain = PINT_CARVE_(arena, pint_domain_, self->count);
    self->turns = PINT_CARVE_(arena, pint_domain_ *, self->count);
    self->states = PINT_CARVE_(arena, pint_real, self->state_reals);
    self->traces = PINT_CARVE_(arena, pint_real, pint_plus_(self->trace_reals, 1));
    self->shares = PINT_CARVE_(arena, pint_real, self->run->n);
    self->whole = pint_carve_reals_(arena, self->run->n, 1);
    self->parcel =
        pint_carve_reals_(arena, self->run->network.ranks.count > 1 ? 1 : 0, self->longest_trace);
    if (self->krylov.restart == 0)
        return;
    for (size_t i = 0; i < 4; i++)
        *vectors[i] = pint_carve_reals_(arena, self->trace_reals, 1);
    self->work = pint_carve_reals_(arena, pint_gmres_work_size(&self->krylov), 1);
}

PINT_COLD_ pint_status pint_check_domain_(pint_domains_ *self, const pint_domain_ *domain)
{
    const pint_subdomain *shape = &domain->shape;
    const pint_run_ *run = self->run;
    for (size_t i = 0; i < shape->size; i++) {
        const size_t index = shape->indices[i];
        PINT_REQUIRE_(run->fault, index < run->n || index == PINT_NONE,
                      "subdomain[%zu].indices[%zu] is %zu, but a state has %zu entries",
                      domain->index, i, index, run->n);
        if (index != PINT_NONE && i < shape->size - shape->ghosts)
            self->shares[index] += 1;
    }
    for (size_t k = 0; k < shape->trace_size; k++) {
        const pint_tap tap = shape->trace[k];
        PINT_REQUIRE_(
            run->fault,
            tap.subdomain == PINT_NONE ||
                (tap.subdomain < self->count && tap.entry < self->domain[tap.subdomain].shape.size),
            "subdomain[%zu].trace[%zu] names entry %zu of subdomain %zu, which does not exist",
            domain->index, k, tap.entry, tap.subdomain);
    }
    return PINT_OK;
}

PINT_COLD_ void pint_order_turns_(pint_domains_ *self)
{
    int coloured = 0;
    size_t placed = 0;
    for (size_t s = 0; s < self->count; s++)
        coloured |= self->domain[s].shape.black != 0;
    for (size_t s = 0; s < self->count; s++) {
        const size_t colour = coloured ? self->domain[s].shape.black != 0 : s % 2;
        self->domain[s].phase = self->in_sequence ? s : self->in_colours ? colour : 0;
    }
    for (size_t later = 0; later < 2; later++)
        for (size_t s = self->own.begin; s < self->own.end; s++)
            if (later == pint_fewer_(self->domain[s].phase, 1))
                self->turns[placed++] = &self->domain[s];
}

PINT_COLD_ pint_status pint_domains_start_(pint_domains_ *self)
{
    pint_real *states = self->states;
    pint_real *traces = self->traces;
    size_t owner = 0;
    for (size_t s = 0; s < self->count; s++) {
        pint_domain_ *domain = &self->domain[s];
        domain->shape = self->kind->shape(self->solver, s);
        domain->index = s;
        domain->substeps = pint_substeps_of_(self, s);
        while (s >= pint_hand_(&self->deal, self->run->network.ranks.count, owner).end)
            owner++;
        domain->owner = owner;
        domain->states = pint_owns_domain_(self, s) ? states : NULL;
        domain->trace = traces;
        states += pint_owns_domain_(self, s) ? domain->shape.size * pint_level_room_(self, s) : 0;
        traces +=
            pint_holds_trace_(self, s) ? domain->shape.trace_size * pint_level_room_(self, s) : 0;
    }
    for (size_t s = 0; s < self->count; s++)
        PINT_TRY_(pint_check_domain_(self, &self->domain[s]));
    for (size_t i = 0; i < self->run->n; i++) {
        PINT_REQUIRE_(self->run->fault, self->shares[i] > 0,
                      "the subdomains leave a gap: none holds entry %zu of the state", i);
        self->shares[i] = 1 / self->shares[i];
    }
    pint_order_turns_(self);
    return PINT_OK;
}

PINT_COLD_ pint_real *pint_domain_state_(const pint_domain_ *domain, size_t level)
{
    return domain->states + level * domain->shape.size;
}

PINT_COLD_ pint_real *pint_domain_trace_(const pint_domain_ *domain, size_t level)
{
    return domain->trace + level * domain->shape.trace_size;
}

/* Moves a context to a level of a subdomain. */
PINT_COLD_ void pint_domain_time_(const pint_domains_ *self, const pint_domain_ *domain,
                                  size_t level, pint_context_ *context)
{
    const pint_real dt = pint_step_size_(self->run->problem);
    context->dt = dt / (pint_real)domain->substeps;
    context->step[0] = self->first + level / domain->substeps;
    context->t[0] = pint_time_(self->run->problem, dt, context->step[0]) +
                    (pint_real)(level % domain->substeps) * context->dt;
}

/* Takes a subdomain's new state at a level. */
PINT_COLD_ pint_status pint_record_(const pint_context_ *context, pint_domain_ *domain,
                                    size_t level, const pint_real *u)
{
    const size_t counted = domain->shape.size - domain->shape.ghosts;
    pint_real *state = pint_domain_state_(domain, level);
    PINT_TRY_(pint_check_state_(context, domain->shape.size, u, context->step[0]));
    domain->increment = pint_max_(domain->increment, pint_distance_(counted, u, state));
    domain->size = pint_max_(domain->size, pint_norm_(counted, u));
    pint_copy_(domain->shape.size, u, state);
    context->worker->counts.steps++;
    return PINT_OK;
}

PINT_COLD_ pint_status pint_plan_ordering_(pint_domains_ *domains, pint_run_ *run,
                                           pint_ordering ordering)
{
    PINT_TRY_(pint_require_whole_state_(run));
    PINT_REQUIRE_(run->fault, (unsigned)ordering <= (unsigned)PINT_GAUSS_SEIDEL,
                  "options.ordering is %d, which names no ordering", (int)ordering);
    domains->run = run;
    domains->in_colours = ordering == PINT_RED_BLACK;
    domains->in_sequence = ordering == PINT_GAUSS_SEIDEL;
    return pint_refuse_sweep_guess_(run);
}

#endif
