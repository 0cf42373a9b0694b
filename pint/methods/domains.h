/* Private: the subdomains of any waveform relaxation, and one sweep over them. Each keeps its
 * states over the window. In its turn it reads its trace from its neighbours' states, linearly
 * interpolated if their steps differ, and is solved across the whole window. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_DOMAINS_C_)
#define PINT_METHODS_DOMAINS_C_
#include "../kernels/krylov.h"
#include "../problem/subdomain.h"
#include "run.h"

typedef struct pint_domain_ {
    pint_subdomain shape;
    size_t index, substeps;
    pint_real *states; /* [level][entry] */
    pint_real *trace;  /* [level][tap] */
    pint_real increment, size;
    size_t turn; /* its place in the sweep */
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
    size_t reds;         /* they come first in `turns` */
    size_t turn, turn_end;
    size_t solved; /* the turns of this sweep that are done */
    pint_domain_ *domain;
    pint_domain_ **turns;
    size_t state_reals, trace_reals, widest;
    pint_real *states, *traces;
    pint_real *shares; /* 1 / (the subdomains that hold an entry) */
    pint_real *whole;
    pint_real *base, *image, *residual, *correction, *work; /* for GMRES */
    pint_real amplification; /* the largest |correction| / |residual| that GMRES has met */
} pint_domains_;

PINT_PRIVATE_ size_t pint_substeps_of_(const pint_domains_ *self, size_t index)
{
    return self->substeps != NULL ? pint_more_(self->substeps[index], 1) : 1;
}

PINT_PRIVATE_ size_t pint_level_room_(const pint_domains_ *self, size_t index)
{
    return pint_plus_(pint_times_(self->run->options.window, pint_substeps_of_(self, index)), 1);
}

/* Once the fields up to `krylov` stand. Short windows converge in the fewest iterations, but long
 * ones need the fewest exchanges. */
PINT_PRIVATE_ void pint_domains_plan_(pint_domains_ *self, const pint_options *given)
{
    pint_run_ *run = self->run;
    self->may_halve = given->window == 0 && given->iterations == 0;
    if (run->options.window == 0)
        run->options.window = pint_fewer_(run->problem->steps, 32);
    if (given->max_iterations == 0)
        run->options.max_iterations = 1000;
    for (size_t s = 0; s < self->count; s++) {
        const pint_subdomain shape = self->kind->shape(self->solver, s);
        self->widest = pint_more_(self->widest, shape.size);
        self->state_reals =
            pint_plus_(self->state_reals, pint_times_(shape.size, pint_level_room_(self, s)));
        self->trace_reals =
            pint_plus_(self->trace_reals, pint_times_(shape.trace_size, pint_level_room_(self, s)));
    }
    self->krylov.size = self->trace_reals;
    if (self->trace_reals == 0)
        self->krylov.restart = 0;
    run->stages = run->report->slices = self->count;
    run->report->lanes = self->lanes;
}

PINT_PRIVATE_ void pint_domains_carve_(pint_domains_ *self, pint_arena_ *arena)
{
    pint_real **const vectors[] = {&self->base, &self->image, &self->residual, &self->correction};
    self->domain = PINT_CARVE_(arena, pint_domain_, self->count);
    self->turns = PINT_CARVE_(arena, pint_domain_ *, self->count);
    self->states = PINT_CARVE_(arena, pint_real, self->state_reals);
    self->traces = PINT_CARVE_(arena, pint_real, pint_plus_(self->trace_reals, 1));
    self->shares = PINT_CARVE_(arena, pint_real, self->run->n);
    self->whole = pint_carve_reals_(arena, self->run->n, 1);
    if (self->krylov.restart == 0)
        return;
    for (size_t i = 0; i < 4; i++)
        *vectors[i] = pint_carve_reals_(arena, self->trace_reals, 1);
    self->work = pint_carve_reals_(arena, pint_gmres_work(&self->krylov), 1);
}

PINT_PRIVATE_ pint_status pint_check_domain_(pint_domains_ *self, const pint_domain_ *domain)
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

PINT_PRIVATE_ void pint_order_turns_(pint_domains_ *self)
{
    int coloured = 0;
    size_t placed = 0;
    for (size_t s = 0; s < self->count; s++)
        coloured |= self->domain[s].shape.is_black != 0;
    for (int black = 0; black < 2; black++) {
        self->reds = placed;
        for (size_t s = 0; s < self->count; s++)
            if (black ==
                (self->in_colours && (coloured ? self->domain[s].shape.is_black != 0 : s % 2 == 1)))
                self->turns[placed++] = &self->domain[s];
    }
    for (size_t turn = 0; turn < self->count; turn++)
        self->turns[turn]->turn = turn;
}

PINT_PRIVATE_ pint_status pint_domains_start_(pint_domains_ *self)
{
    pint_real *states = self->states;
    pint_real *traces = self->traces;
    for (size_t s = 0; s < self->count; s++) {
        pint_domain_ *domain = &self->domain[s];
        domain->shape = self->kind->shape(self->solver, s);
        domain->index = s;
        domain->substeps = pint_substeps_of_(self, s);
        domain->states = states;
        domain->trace = traces;
        states += domain->shape.size * pint_level_room_(self, s);
        traces += domain->shape.trace_size * pint_level_room_(self, s);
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

PINT_PRIVATE_ pint_real *pint_domain_state_(const pint_domain_ *domain, size_t level)
{
    return domain->states + level * domain->shape.size;
}

PINT_PRIVATE_ pint_real *pint_domain_trace_(const pint_domain_ *domain, size_t level)
{
    return domain->trace + level * domain->shape.trace_size;
}

/* Moves a context to a level of a subdomain. */
PINT_PRIVATE_ void pint_domain_time_(const pint_domains_ *self, const pint_domain_ *domain,
                                     size_t level, pint_context_ *context)
{
    const pint_real dt = pint_step_size_(self->run->problem);
    context->dt = dt / (pint_real)domain->substeps;
    context->step[0] = self->first + level / domain->substeps;
    context->t[0] = pint_time_(self->run->problem, dt, context->step[0]) +
                    (pint_real)(level % domain->substeps) * context->dt;
}

/* Takes a subdomain's new state at a level. */
PINT_PRIVATE_ pint_status pint_record_(const pint_context_ *context, pint_domain_ *domain,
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

PINT_PRIVATE_ pint_status pint_pull_item_(void *context, size_t item, pint_worker_ *worker)
{
    const pint_domains_ *self = (const pint_domains_ *)context;
    const pint_domain_ *domain = self->turns[self->turn + item];
    (void)worker;
    for (size_t k = 0; k < domain->shape.trace_size; k++) {
        const pint_tap tap = domain->shape.trace[k];
        if (tap.subdomain == PINT_NONE || self->domain[tap.subdomain].turn >= self->solved)
            continue;
        for (size_t level = 0; level <= self->steps * domain->substeps; level++)
            pint_domain_trace_(domain, level)[k] =
                pint_tapped_(&self->domain[tap.subdomain], tap.entry, level, domain->substeps);
    }
    return PINT_OK;
}

/* Reads the traces of the turns from `turn` to `end`, but only from the `solved` first turns: GMRES
 * needs a sweep that depends on the traces alone, not on earlier states. */
PINT_PRIVATE_ pint_status pint_pull_(pint_domains_ *self, size_t turn, size_t end, size_t solved)
{
    self->solved = solved;
    self->turn = turn;
    return pint_for_each_(&self->run->team, end - turn, pint_pull_item_, self);
}

PINT_PRIVATE_ pint_status pint_solve_item_(void *context, size_t item, pint_worker_ *worker)
{
    const pint_domains_ *self = (const pint_domains_ *)context;
    const size_t turn = self->turn + item * self->lanes;
    return self->kind->solve(self->solver, self->turns + turn,
                             pint_fewer_(self->lanes, self->turn_end - turn), worker);
}

/* Solves every subdomain from the traces as they stand, and then reads them anew. */
PINT_PRIVATE_ pint_status pint_domains_sweep_(pint_domains_ *self)
{
    for (size_t s = 0; s < self->count; s++)
        self->domain[s].increment = self->domain[s].size = 0;
    for (size_t turn = 0; turn < self->count; turn = self->turn_end) {
        self->turn_end = self->in_sequence   ? turn + 1
                         : turn < self->reds ? self->reds
                                             : self->count;
        PINT_TRY_(pint_pull_(self, turn, turn > 0 ? self->turn_end : turn, turn));
        PINT_TRY_(pint_for_each_(&self->run->team,
                                 pint_ceil_div_(self->turn_end - turn, self->lanes),
                                 pint_solve_item_, self));
        self->run->critical_path += (pint_real)self->steps / (pint_real)self->count;
    }
    return pint_pull_(self, 0, self->count, self->count);
}

#endif
