/* Private: the equation as one worker sees it. Schemes and methods reach the problem through this
 * file alone, whichever terms and callbacks the user gave. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_SYSTEM_C_)
#define PINT_PROBLEM_SYSTEM_C_
#include "callback_operator.h"

/* What a scheme or a method will ask for. */
typedef struct pint_needs_ {
    int products;  /* evaluations of A u + f + g */
    size_t shifts; /* distinct shifts in use at one time */
} pint_needs_;

typedef struct pint_system_ {
    pint_context_ context;
    size_t length; /* reals in an array of states */
    int nonlinear;
    pint_shifted_ linear, jacobian;
    pint_shifted_ *solver; /* whichever of the two the shifted solves use */
    pint_real *term;       /* one term of the right-hand side */
    pint_real *amplitudes; /* [term][lane], then one lane's */
} pint_system_;

PINT_PRIVATE_ void pint_bind_operator_(pint_shifted_ *self, const pint_system_ *system,
                                       const pint_operator *op, const char *name)
{
    self->op = op;
    self->kind = pint_is_given_(op) ? pint_kind_of_(op) : NULL;
    self->context = &system->context;
    self->name = name;
}

/* Binds a zeroed system to its problem. */
PINT_PRIVATE_ void pint_system_bind_(pint_system_ *system, const pint_problem *problem,
                                     pint_needs_ needs, size_t lanes)
{
    system->context.problem = problem;
    system->context.lanes = lanes;
    system->length = problem->size * lanes;
    system->nonlinear = problem->rhs != NULL;
    pint_bind_operator_(&system->linear, system, &problem->linear, "linear");
    pint_bind_operator_(&system->jacobian, system, &problem->jacobian, "jacobian");
    system->jacobian.is_jacobian = 1;
    system->linear.applies = needs.products || (system->nonlinear && needs.shifts > 0);
    system->solver = system->nonlinear ? &system->jacobian : &system->linear;
    system->solver->slot_count = system->nonlinear ? pint_fewer_(needs.shifts, 1) : needs.shifts;
}

PINT_PRIVATE_ pint_status pint_system_check_(const pint_problem *problem, pint_needs_ needs,
                                             pint_fault_ *fault)
{
    pint_system_ system;
    PINT_ZERO_(system);
    pint_system_bind_(&system, problem, needs, 1);
    if (system.nonlinear && needs.shifts > 0 && system.jacobian.kind == NULL)
        return PINT_FAIL_(fault, PINT_MISSING_CALLBACK, "an implicit scheme needs the jacobian");
    if (system.linear.kind != NULL)
        PINT_TRY_(system.linear.kind->check(&system.linear, fault));
    if (system.jacobian.kind != NULL)
        PINT_TRY_(system.jacobian.kind->check(&system.jacobian, fault));
    return PINT_OK;
}

/* The checks that read the problem's arrays. */
PINT_PRIVATE_ pint_status pint_check_values_(const pint_problem *problem, pint_fault_ *fault)
{
    const pint_operator *const ops[] = {&problem->linear, &problem->jacobian};
    static const char names[][9] = {"linear", "jacobian"};
    for (size_t i = 0; i < sizeof ops / sizeof ops[0]; i++)
        if (ops[i]->kind_ != NULL && ops[i]->kind_->check_values != NULL)
            PINT_TRY_(ops[i]->kind_->check_values(ops[i], problem->size, names[i], fault));
    return pint_check_finite_(problem->source.terms * problem->size, problem->source.shapes,
                              "source", "shapes", fault);
}

/* How many lanes pay, up to `most`. A built-in solve is worth serving the callbacks lane by lane.
 */
PINT_PRIVATE_ size_t pint_system_lanes_(const pint_problem *problem, pint_needs_ needs, size_t most)
{
    const pint_operator *solver = problem->rhs != NULL ? &problem->jacobian : &problem->linear;
    if (needs.shifts > 0 && pint_kind_of_(solver)->in_lanes)
        return most;
    return pint_fewer_(most, pint_more_(problem->lanes, 1));
}

/* Whether the problem is linear, with real eigenvalues in [-radius, 0]. */
PINT_PRIVATE_ int pint_is_diffusive_(const pint_problem *problem, pint_real *radius)
{
    const pint_operator_kind_ *kind = problem->linear.kind_;
    return problem->rhs == NULL && kind != NULL && kind->is_diffusive != NULL &&
           kind->is_diffusive(&problem->linear, problem->size, radius);
}

PINT_PRIVATE_ void pint_system_carve_(pint_system_ *system, pint_arena_ *arena)
{
    const pint_problem *problem = system->context.problem;
    pint_context_carve_(&system->context, arena, 3 * problem->size);
    if (system->linear.kind != NULL)
        pint_shifted_carve_(&system->linear, arena);
    if (system->jacobian.kind != NULL && system->jacobian.slot_count > 0)
        pint_shifted_carve_(&system->jacobian, arena);
    if (problem->source.evaluate != NULL || (system->nonlinear && system->linear.kind != NULL))
        system->term = pint_carve_reals_(arena, system->length, 1);
    system->amplitudes = pint_carve_reals_(arena, problem->source.terms, system->context.lanes + 1);
}

PINT_PRIVATE_ pint_status pint_weigh_amplitudes_(pint_system_ *system, pint_real weight)
{
    const pint_context_ *context = &system->context;
    const pint_source *source = &context->problem->source;
    pint_real *single = system->amplitudes + source->terms * context->lanes;
    for (size_t l = 0; l < context->lanes; l++) {
        if (l < context->live) {
            const pint_call call = pint_make_call_(context, NULL, l, 1);
            PINT_TRY_(
                pint_called_(context, "amplitudes", &call, source->amplitudes(&call, single)));
        }
        for (size_t k = 0; k < source->terms; k++)
            system->amplitudes[k * context->lanes + l] = weight * single[k];
    }
    return PINT_OK;
}

/* y = x + weight g(t); y may be x. */
PINT_PRIVATE_ pint_status pint_add_source_(pint_system_ *system, pint_real weight,
                                           const pint_real *x, pint_real *y)
{
    const pint_source *source = &system->context.problem->source;
    const size_t n = system->context.problem->size;
    const size_t lanes = system->context.lanes;
    if (source->evaluate != NULL) {
        const pint_callback_ g = {
            "source", pint_update_thunk_, &source->evaluate, NULL, NULL, NULL, system->term, 0, n};
        PINT_TRY_(pint_invoke_(&system->context, &g));
        pint_combine_(system->length, weight, system->term, 1, x, y);
        x = y;
    }
    if (source->terms > 0)
        PINT_TRY_(pint_weigh_amplitudes_(system, weight));
    for (size_t k = 0; k < source->terms; k++, x = y)
        pint_add_lanes_(n, lanes, system->amplitudes + k * lanes, source->shapes + k * n, 1, x, y);
    pint_copy_(system->length, x, y);
    return PINT_OK;
}

/* y = A u + f(t, u) + g(t); y must not be u. */
PINT_PRIVATE_ pint_status pint_evaluate_(pint_system_ *system, const pint_real *u, pint_real *y)
{
    const pint_problem *problem = system->context.problem;
    const pint_callback_ f = {"rhs", pint_map_thunk_, &problem->rhs, NULL, NULL, u,
                              y,     problem->size,   problem->size};
    if (system->nonlinear)
        PINT_TRY_(pint_invoke_(&system->context, &f));
    if (system->linear.kind != NULL) {
        PINT_TRY_(
            system->linear.kind->apply(&system->linear, u, system->nonlinear ? system->term : y));
        if (system->nonlinear)
            pint_combine_(system->length, 1, system->term, 1, y, y);
    } else if (!system->nonlinear) {
        pint_fill_(system->length, 0, y);
    }
    return pint_add_source_(system, 1, y, y);
}

/* x = (I - h J)^-1 r, for J = A or the current Jacobian; x may be r. */
PINT_PRIVATE_ pint_status pint_system_solve_(pint_system_ *system, pint_real h, const pint_real *r,
                                             pint_real *x)
{
    if (system->solver->kind != NULL)
        return pint_shifted_solve_(system->solver, 1, h, r, x);
    pint_copy_(system->length, r, x);
    return PINT_OK;
}

#endif
