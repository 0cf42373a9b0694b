/* Private: the user's subdomains and their solver, behind the shared iteration. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_OWN_DOMAINS_C_)
#define PINT_METHODS_OWN_DOMAINS_C_
#include "domains.h"

typedef struct pint_own_domains_ {
    pint_domains_ *domains;
    const pint_subdomain_solver *solver;
    pint_real *states; /* [worker][entry] */
} pint_own_domains_;

/* A context and the call that it makes, at a level of a subdomain. */
typedef struct pint_domain_call_ {
    pint_context_ context;
    pint_call call;
    pint_real t;
    size_t step;
} pint_domain_call_;

PINT_COLD_ void pint_prepare_domain_call_(pint_domain_call_ *at, const pint_own_domains_ *self,
                                          const pint_domain_ *domain, size_t level,
                                          pint_worker_ *worker)
{
    PINT_ZERO_(*at);
    at->context.problem = self->domains->run->problem;
    at->context.worker = worker;
    at->context.t = &at->t;
    at->context.step = &at->step;
    pint_domain_time_(self->domains, domain, level, &at->context);
    at->call = pint_make_call_(&at->context, self->solver->user, 0, 1);
    at->call.size = domain->shape.size;
}

PINT_COLD_ pint_subdomain pint_own_shape_(const void *solver, size_t index)
{
    return ((const pint_own_domains_ *)solver)->solver->subdomain[index];
}

PINT_COLD_ pint_status pint_own_complete_(void *solver, const pint_domain_ *domain, size_t level)
{
    const pint_own_domains_ *self = (const pint_own_domains_ *)solver;
    pint_domain_call_ at;
    if (self->solver->complete == NULL)
        return PINT_OK;
    pint_prepare_domain_call_(&at, self, domain, level, self->domains->run->team.workers);
    PINT_TRY_(pint_called_(
        &at.context, "complete", &at.call,
        self->solver->complete(&at.call, domain->index, pint_domain_state_(domain, level))));
    return pint_check_state_(&at.context, domain->shape.size, pint_domain_state_(domain, level),
                             at.step);
}

PINT_COLD_ pint_status pint_own_solve_(void *solver, pint_domain_ *const *domains, size_t count,
                                       pint_worker_ *worker)
{
    const pint_own_domains_ *self = (const pint_own_domains_ *)solver;
    pint_domain_ *domain = domains[0];
    pint_real *u = self->states + worker->index * self->domains->widest;
    (void)count;
    pint_copy_(domain->shape.size, domain->states, u);
    for (size_t level = 0; level < self->domains->steps * domain->substeps; level++) {
        const pint_exchange exchange = {domain->index, pint_domain_trace_(domain, level),
                                        pint_domain_trace_(domain, level + 1)};
        pint_domain_call_ at;
        pint_prepare_domain_call_(&at, self, domain, level, worker);
        PINT_TRY_(pint_called_(&at.context, "step", &at.call,
                               self->solver->step(&at.call, &exchange, u)));
        at.step++;
        PINT_TRY_(pint_record_(&at.context, domain, level + 1, u));
    }
    return PINT_OK;
}

PINT_COLD_ pint_status pint_own_domains_plan_(pint_own_domains_ *self, pint_domains_ *domains,
                                              const pint_subdomain_solver *solver,
                                              const pint_options *given)
{
    static const pint_domain_kind_ kind = {pint_own_shape_, pint_own_complete_, pint_own_solve_};
    pint_fault_ *fault = domains->run->fault;
    PINT_REQUIRE_(fault, solver->subdomain != NULL && domains->count > 0,
                  "your own solver needs options.subdomains and options.solver.subdomain");
    if (solver->step == NULL)
        return PINT_FAIL_(fault, PINT_MISSING_CALLBACK, "options.solver.step is missing");
    for (size_t s = 0; s < domains->count; s++) {
        const pint_subdomain *shape = &solver->subdomain[s];
        PINT_REQUIRE_(fault, shape->size > shape->ghosts && shape->indices != NULL,
                      "subdomain[%zu] needs indices, and a size above its ghosts", s);
        PINT_REQUIRE_(fault, shape->trace_size == 0 || shape->trace != NULL,
                      "subdomain[%zu].trace is null", s);
    }
    self->domains = domains;
    self->solver = solver;
    domains->kind = &kind;
    domains->solver = self;
    domains->lanes = 1;
    pint_domains_plan_(domains, given);
    return PINT_OK;
}

PINT_COLD_ void pint_own_domains_carve_(pint_own_domains_ *self, pint_arena_ *arena)
{
    pint_domains_carve_(self->domains, arena);
    self->states = pint_carve_reals_(arena, self->domains->run->team.count, self->domains->widest);
}

#endif
