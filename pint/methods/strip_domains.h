/* Private: the built-in subdomains, which are runs of consecutive unknowns: where they lie, whom
 * they listen to, and their solve across a window. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_STRIP_DOMAINS_C_)
#define PINT_METHODS_STRIP_DOMAINS_C_
#include "../steppers/propagator.h"
#include "../steppers/strips.h"
#include "domains.h"

typedef struct pint_strip_domains_ {
    pint_domains_ domains;
    pint_strip_plan_ plan;
    const size_t *bounds; /* the first unknown of each strip and the one after its last; or null */
    size_t overlap;       /* of equal strips */
    pint_strips_ *workers;
    pint_real *outgoing;   /* [worker][entry] */
    pint_end_rule_ *rules; /* [strip][side] */
    size_t *indices;       /* [strip][the widest state] */
    pint_tap *taps;        /* [strip][tap] */
} pint_strip_domains_;

PINT_COLD_ pint_strip_ pint_strip_at_(const pint_strip_domains_ *self, size_t s)
{
    const size_t n = self->domains.run->problem->size;
    const size_t count = self->domains.count;
    const size_t first = self->bounds != NULL ? self->bounds[2 * s] : pint_share_(n, count, s);
    const size_t end = self->bounds != NULL ? self->bounds[2 * s + 1]
                                            : pint_share_(n, count, s + 1) + self->overlap;
    const pint_strip_ strip = {first,
                               (self->plan.stencil.cyclic ? end : pint_fewer_(end, n)) - first};
    return strip;
}

PINT_COLD_ size_t pint_strip_taps_(const pint_strip_domains_ *self)
{
    return 2 * self->plan.stencil.reach + 2;
}

PINT_COLD_ pint_subdomain pint_strip_shape_(const void *solver, size_t s)
{
    const pint_strip_domains_ *self = (const pint_strip_domains_ *)solver;
    pint_subdomain shape;
    PINT_ZERO_(shape);
    shape.ghosts = 2 * self->plan.stencil.reach;
    shape.size = pint_more_(self->domains.run->problem->order, 1) * pint_strip_at_(self, s).rows +
                 shape.ghosts;
    shape.trace_size = pint_strip_taps_(self);
    if (self->indices != NULL && self->taps != NULL) {
        shape.indices = self->indices + s * self->domains.widest;
        shape.trace = self->taps + s * shape.trace_size;
    }
    return shape;
}

/* Puts the subdomains' first states into a worker's lanes. */
PINT_COLD_ pint_status pint_load_domains_(pint_strip_domains_ *self, pint_strips_ *strips,
                                          pint_domain_ *const *domains, size_t count)
{
    pint_context_ *context = strips->forces.stepper.system.context;
    for (size_t l = 0; l < count; l++)
        strips->forces.strips[l] = pint_strip_at_(self, domains[l]->index);
    pint_strips_place_(&strips->forces, count, self->domains.run->state);
    for (size_t l = 0; l < count; l++) {
        pint_strips_load_(strips, l, domains[l]->states);
        memcpy(strips->rules + 2 * l, self->rules + 2 * domains[l]->index, 2 * sizeof *self->rules);
    }
    pint_domain_time_(&self->domains, domains[0], 0, context);
    return pint_strips_begin_(strips, context->dt);
}

PINT_COLD_ pint_status pint_solve_strips_(void *solver, pint_domain_ *const *domains, size_t count,
                                          pint_worker_ *worker)
{
    pint_strip_domains_ *self = (pint_strip_domains_ *)solver;
    pint_strips_ *strips = &self->workers[worker->index];
    pint_context_ *context = strips->forces.stepper.system.context;
    pint_real *state = self->outgoing + worker->index * self->domains.widest;
    PINT_TRY_(pint_load_domains_(self, strips, domains, count));
    for (size_t level = 1; level <= self->domains.steps * domains[0]->substeps; level++) {
        for (size_t l = 0; l < count; l++)
            pint_strips_listen_(strips, l, pint_domain_trace_(domains[l], level - 1),
                                pint_domain_trace_(domains[l], level));
        pint_domain_time_(&self->domains, domains[0], level, context);
        PINT_TRY_(pint_strips_step_(strips));
        for (size_t l = 0; l < count; l++) {
            pint_strips_store_(strips, l, state);
            PINT_TRY_(pint_record_(context, domains[l], level, state));
        }
    }
    return PINT_OK;
}

/* The problems that strips can step. */
PINT_COLD_ pint_status pint_strip_domains_admit_(pint_strip_domains_ *self, pint_run_ *run)
{
    const pint_problem *problem = run->problem;
    pint_scheme scheme;
    PINT_TRY_(pint_scheme_of_equation_(problem, &scheme, run->fault));
    self->domains.run = run;
    PINT_TRY_(pint_require_equation_(run));
    PINT_REQUIRE_(run->fault, pint_is_theta_(&scheme) || pint_is_leapfrog_(&scheme),
                  "%s takes the theta method or leapfrog, not the scheme %s", run->report->method,
                  scheme.name);
    PINT_REQUIRE_(run->fault, !pint_is_given_(&problem->mass),
                  "%s takes no mass matrix, unless schwarz has your own subdomain solver",
                  run->report->method);
    PINT_TRY_(scheme.kind_->check(&scheme, problem, run->fault));
    self->plan.stencil = pint_problem_stencil_(problem);
    return pint_plan_evaluator_(&self->plan.evaluator, problem, 1, run->fault);
}

PINT_COLD_ size_t pint_longest_strip_(const pint_strip_domains_ *self)
{
    size_t rows = 0;
    for (size_t s = 0; s < self->domains.count; s++)
        rows = pint_more_(rows, pint_strip_at_(self, s).rows);
    return rows;
}

/* Gives up the cycle, for strips whose ghosts would wrap into themselves: each sees all unknowns.
 */
PINT_COLD_ void pint_reach_everything_(pint_strip_domains_ *self)
{
    self->plan.stencil.reach = self->domains.run->problem->size - 1;
    self->plan.stencil.cyclic = 0;
}

PINT_COLD_ int pint_strips_wrap_(const pint_strip_domains_ *self)
{
    return self->plan.stencil.cyclic && pint_longest_strip_(self) + 2 * self->plan.stencil.reach >
                                            self->domains.run->problem->size;
}

/* Strips that share callbacks also share the decisions of Newton's method, so their groups must not
 * depend on the workers. */
PINT_COLD_ size_t pint_strip_lanes_(const pint_strip_domains_ *self)
{
    const pint_domains_ *domains = &self->domains;
    const size_t together = pint_ceil_div_(domains->count, domains->in_colours ? 2 : 1);
    const size_t groups =
        pint_has_rows_(domains->run->problem)
            ? pint_times_(domains->run->team.count, domains->run->network.ranks.count)
            : 4;
    if (domains->in_sequence || domains->substeps != NULL || pint_strips_solve_bands_(&self->plan))
        return 1;
    return pint_fewer_(pint_most_lanes_(domains->run), pint_ceil_div_(together, groups));
}

/* Once the strips and their order stand. */
PINT_COLD_ void pint_strip_domains_plan_(pint_strip_domains_ *self, const pint_options *given)
{
    static const pint_domain_kind_ kind = {pint_strip_shape_, NULL, pint_solve_strips_};
    pint_domains_ *domains = &self->domains;
    self->plan.rows = pint_longest_strip_(self);
    self->plan.stencil.reach = pint_more_(self->plan.stencil.reach, 1);
    self->plan.lanes = pint_strip_lanes_(self);
    domains->ghosts_match = domains->substeps == NULL;
    domains->kind = &kind;
    domains->solver = self;
    domains->lanes = self->plan.lanes;
    pint_domains_plan_(domains, given);
}

PINT_COLD_ void pint_strip_worker_carve_(void *context, void *object, size_t index,
                                         pint_arena_ *arena)
{
    const pint_strip_domains_ *self = (const pint_strip_domains_ *)context;
    pint_strips_carve_((pint_strips_ *)object, &self->plan,
                       pint_team_worker_(&self->domains.run->team, index), arena);
}

PINT_COLD_ void pint_strip_domains_carve_(pint_strip_domains_ *self, pint_arena_ *arena)
{
    const size_t count = self->domains.count;
    const size_t threads = self->domains.run->team.count;
    pint_strips_ spare;
    pint_domains_carve_(&self->domains, arena);
    self->workers = (pint_strips_ *)pint_carve_each_(arena, threads, sizeof spare, &spare,
                                                     pint_strip_worker_carve_, self);
    self->outgoing = pint_carve_reals_(arena, threads, self->domains.widest);
    self->rules = PINT_CARVE_(arena, pint_end_rule_, 2 * count);
    self->indices = PINT_CARVE_(arena, size_t, pint_times_(count, self->domains.widest));
    self->taps = PINT_CARVE_(arena, pint_tap, pint_times_(count, pint_strip_taps_(self)));
}

/* The nearest strip on a side of strip s that has an unknown among its own rows. */
PINT_COLD_ pint_tap pint_find_unknown_(const pint_strip_domains_ *self, size_t s, size_t side,
                                       size_t unknown)
{
    const size_t n = self->domains.run->problem->size;
    const size_t count = self->domains.count;
    pint_tap tap = {PINT_NONE, 0};
    PINT_GIVEN_(n > 0);
    for (size_t distance = 1;
         unknown != PINT_NONE && distance <= count && tap.subdomain == PINT_NONE; distance++) {
        const size_t other = (side == 0 ? s + count - distance : s + distance) % count;
        const pint_strip_ strip = pint_strip_at_(self, other);
        tap.entry = (unknown + n - strip.first) % n;
        if (tap.entry < strip.rows)
            tap.subdomain = other;
    }
    return tap;
}

/* The place next to a tap, towards the strip that listens from the other side. It may be a ghost.
 */
PINT_COLD_ pint_tap pint_tap_beside_(const pint_strip_domains_ *self, pint_tap tap, size_t side)
{
    if (tap.subdomain == PINT_NONE)
        return tap;
    const size_t right_ghost =
        pint_strip_shape_(self, tap.subdomain).size - self->plan.stencil.reach;
    if (side == 0)
        tap.entry =
            tap.entry + 1 < pint_strip_at_(self, tap.subdomain).rows ? tap.entry + 1 : right_ghost;
    else
        tap.entry = tap.entry > 0 ? tap.entry - 1 : right_ghost - 1;
    return tap;
}

PINT_COLD_ void pint_wire_strip_(pint_strip_domains_ *self, size_t s)
{
    const pint_problem *problem = self->domains.run->problem;
    const pint_strip_ strip = pint_strip_at_(self, s);
    const size_t reach = self->plan.stencil.reach;
    size_t *index = self->indices + s * self->domains.widest;
    pint_tap *taps = self->taps + s * pint_strip_taps_(self);
    PINT_GIVEN_(reach > 0);
    for (size_t part = 0; part < pint_more_(problem->order, 1); part++)
        for (size_t i = 0; i < strip.rows; i++)
            *index++ = part * problem->size + pint_strip_index_(&self->plan, strip, reach + i);
    for (size_t k = 0; k < 2 * reach; k++) {
        index[k] = pint_strip_index_(&self->plan, strip, k < reach ? k : k + strip.rows);
        taps[k] = pint_find_unknown_(self, s, k / reach, index[k]);
    }
    for (size_t side = 0; side < 2; side++)
        taps[2 * reach + side] = pint_tap_beside_(self, taps[reach - 1 + side], side);
}

PINT_COLD_ pint_status pint_strip_domains_start_(pint_strip_domains_ *self)
{
    for (size_t s = 0; s < self->domains.count; s++)
        pint_wire_strip_(self, s);
    return pint_domains_start_(&self->domains);
}

#endif
