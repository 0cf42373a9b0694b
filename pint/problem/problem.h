/* The one description of an evolution problem that every method takes:
 *
 *     M u' = A u + f(t, u) + g(t),   or with order = 2,   M u'' = A u + f(t, u) + g(t),
 *
 * from u0 at t_start, in `steps` equal steps of a scheme. Any term may be left out. Or give `step`,
 * your own time step, in place of the terms and the scheme.
 *
 * A state is u, followed in a second-order problem by u'. */
#ifndef PINT_PROBLEM_PROBLEM_H_
#define PINT_PROBLEM_PROBLEM_H_
#include "../core/spread.h"
#include "operator.h"
#include "scheme.h"
PINT_BEGIN_

/* g(t), by a callback, or as a sum of fixed shapes times amplitudes, which is far cheaper. */
typedef struct pint_source {
    pint_update_fn evaluate; /* fills the array with g(call->t) */
    size_t terms;
    const pint_real *shapes;   /* `terms` vectors, one after the other */
    pint_update_fn amplitudes; /* fills `terms` numbers for call->t; always one lane */
} pint_source;

typedef struct pint_problem {
    size_t size;         /* the number of unknowns */
    size_t order;        /* of the time derivative: 1, the default, or 2 */
    const pint_real *u0; /* the first state */
    pint_real t_start, t_end;
    size_t steps;

    /* Advances u from call->t by call->dt. It must keep no state between calls, and take larger
     * steps too if it is to serve as its own coarse propagator. Used unless `scheme` is set. */
    pint_update_fn step;

    pint_scheme scheme;     /* default: backward Euler */
    pint_operator linear;   /* A */
    pint_map_fn rhs;        /* f */
    pint_operator jacobian; /* of A u + f(t, u) together; default: finite differences */
    pint_source source;     /* g */
    pint_operator mass;     /* M; default: the identity */

    size_t lanes; /* the most interleaved states that the callbacks accept; default 1 */
    void *user;

    pint_spread spread; /* if `size` and the arrays are only this process's part */
} pint_problem;

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_PROBLEM_C_)
#define PINT_PROBLEM_PROBLEM_C_
#include "../core/fault.h"
#include "../core/spread.h"
#include "../kernels/vector.h"

PINT_PRIVATE_ int pint_is_given_(const pint_operator *op)
{
    return op->kind_ != NULL || op->apply != NULL || op->solve != NULL ||
           op->complex_solve != NULL || op->setup != NULL || op->complex_setup != NULL;
}

PINT_PRIVATE_ int pint_has_source_(const pint_problem *problem)
{
    return problem->source.evaluate != NULL || problem->source.terms > 0;
}

PINT_PRIVATE_ int pint_has_equation_(const pint_problem *problem)
{
    return pint_is_given_(&problem->linear) || problem->rhs != NULL || pint_has_source_(problem);
}

/* The reals in a state. */
PINT_PRIVATE_ size_t pint_state_size_(const pint_problem *problem)
{
    return problem->order == 2 ? 2 * problem->size : problem->size;
}

/* The same over all parts. Plans go by this, so that the parts agree on them. */
PINT_PRIVATE_ size_t pint_whole_size_(const pint_problem *problem)
{
    return (problem->spread.reduce != NULL ? problem->spread.size : problem->size) *
           pint_more_(problem->order, 1);
}

PINT_PRIVATE_ pint_real pint_step_size_(const pint_problem *problem)
{
    return (problem->t_end - problem->t_start) / (pint_real)problem->steps;
}

/* Times come from indices, so they never drift and the last is exactly t_end. */
PINT_INLINE_ pint_real pint_time_(const pint_problem *problem, pint_real dt, size_t step)
{
    return step == problem->steps ? problem->t_end : problem->t_start + (pint_real)step * dt;
}

/* Gives another description of the same evolution the problem's times. */
PINT_PRIVATE_ void pint_inherit_(pint_problem *other, const pint_problem *problem)
{
    other->order = problem->order;
    other->u0 = problem->u0;
    other->t_start = problem->t_start;
    other->t_end = problem->t_end;
    other->steps = problem->steps;
    other->spread = problem->spread;
    other->user = other->user != NULL ? other->user : problem->user;
}

PINT_COLD_ pint_status pint_check_spread_(const pint_problem *problem, const char *name,
                                          pint_fault_ *fault)
{
    const pint_spread *spread = &problem->spread;
    if (spread->reduce == NULL)
        return spread->size == 0
                   ? PINT_OK
                   : PINT_FAIL_(fault, PINT_MISSING_CALLBACK, "%s.spread.reduce is missing", name);
    PINT_REQUIRE_(fault, spread->size >= problem->size && spread->size <= SIZE_MAX / 4,
                  "%s.spread.size is %zu; it must count the unknowns of all parts", name,
                  spread->size);
    PINT_REQUIRE_(fault,
                  problem->linear.kind_ == NULL && problem->jacobian.kind_ == NULL &&
                      problem->mass.kind_ == NULL,
                  "a built-in operator needs the whole state; with %s.spread, give callbacks",
                  name);
    return PINT_OK;
}

/* The checks that read no array. `name` is how the user knows this problem. */
PINT_COLD_ pint_status pint_check_outline_(const pint_problem *problem, const char *name,
                                           pint_fault_ *fault)
{
    const pint_source *source = &problem->source;
    PINT_REQUIRE_(fault, problem->size > 0 && problem->steps > 0,
                  "%s.%s is 0; it must be at least 1", name, problem->size > 0 ? "steps" : "size");
    PINT_REQUIRE_(fault, problem->size <= SIZE_MAX / 4096, "%s.size is %zu; the most is %zu", name,
                  problem->size, SIZE_MAX / 4096);
    PINT_REQUIRE_(fault, problem->order <= 2, "%s.order is %zu; it must be 1 or 2", name,
                  problem->order);
    PINT_REQUIRE_(fault, problem->u0 != NULL, "%s.u0 is null", name);
    PINT_REQUIRE_(fault, problem->steps <= SIZE_MAX / 4, "%s.steps is %zu; the most is %zu", name,
                  problem->steps, SIZE_MAX / 4);
    PINT_REQUIRE_(fault, pint_is_finite_(problem->t_end - problem->t_start),
                  "%s.t_start and t_end must be finite", name);
    PINT_REQUIRE_(fault, pint_step_size_(problem) > 0,
                  "%s.t_end is %s; it must be after t_start, %s", name,
                  pint_show_(fault, problem->t_end), pint_show_(fault, problem->t_start));
    PINT_REQUIRE_(fault, source->terms == 0 || source->shapes != NULL,
                  "%s.source has terms, but its shapes are null", name);
    PINT_REQUIRE_(fault,
                  source->terms > 0 || (source->shapes == NULL && source->amplitudes == NULL),
                  "%s.source has shapes or amplitudes, but its terms are 0", name);
    PINT_REQUIRE_(fault, pint_times_(source->terms, problem->size) <= SIZE_MAX / 32,
                  "%s.source.terms is %zu, which is too many", name, source->terms);
    PINT_REQUIRE_(fault, problem->rhs != NULL || !pint_is_given_(&problem->jacobian),
                  "%s has a jacobian but no rhs; a fixed operator belongs in `linear`", name);
    if (source->terms > 0 && source->amplitudes == NULL)
        return PINT_FAIL_(fault, PINT_MISSING_CALLBACK, "%s.source.amplitudes is missing", name);
    return pint_check_spread_(problem, name, fault);
}

/* Only a method that is given a step of another form can do without. */
PINT_COLD_ pint_status pint_check_dynamics_(const pint_problem *problem, const char *name,
                                            pint_fault_ *fault)
{
    if (!PINT_EQUATIONS_ && (problem->step == NULL || pint_has_equation_(problem)))
        return PINT_FAIL_(fault, PINT_MISSING_CALLBACK,
                          "with PINT_STEPS_ONLY, %s needs a step and no terms", name);
    if (problem->step == NULL && !pint_has_equation_(problem))
        return PINT_FAIL_(fault, PINT_MISSING_CALLBACK,
                          "%s needs one of step, rhs, linear and source", name);
    return PINT_OK;
}

PINT_COLD_ pint_status pint_check_problem_(const pint_problem *problem, const char *name,
                                           pint_fault_ *fault)
{
    PINT_TRY_(pint_check_outline_(problem, name, fault));
    return pint_check_dynamics_(problem, name, fault);
}

PINT_PRIVATE_ pint_status pint_check_finite_(size_t n, const pint_real *x, const char *owner,
                                             const char *field, pint_fault_ *fault)
{
    size_t i = 0;
    if (n == 0 || pint_all_finite_(n, x))
        return PINT_OK;
    while (i + 1 < n && pint_is_finite_(x[i]))
        i++;
    return PINT_FAIL_(fault, PINT_NOT_FINITE, "%s.%s[%zu] is not finite", owner, field, i);
}

PINT_COLD_ int pint_applies_(const pint_operator *op)
{
    return op->kind_ != NULL || op->apply != NULL;
}

/* Whether it is made of built-in matrices alone, and calls no code of the user's. */
PINT_PRIVATE_ int pint_is_built_in_(const pint_problem *problem)
{
    return problem->linear.kind_ != NULL && problem->rhs == NULL && problem->step == NULL &&
           !pint_has_source_(problem) &&
           (problem->mass.kind_ != NULL || !pint_is_given_(&problem->mass));
}

#endif
