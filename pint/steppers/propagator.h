/* Private: settles which scheme steps a problem, the user's own step among them. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_PROPAGATOR_C_)
#define PINT_STEPPERS_PROPAGATOR_C_
#include "theta.h"

PINT_COLD_ int pint_is_black_box_(const pint_problem *problem, const pint_scheme *scheme)
{
    return scheme->kind_ == NULL && problem->step != NULL;
}

PINT_COLD_ pint_traits_ pint_black_box_traits_(const pint_scheme *scheme,
                                               const pint_problem *problem)
{
    (void)scheme;
    (void)problem;
    return pint_plain_traits_();
}

PINT_COLD_ void pint_black_box_carve_(pint_stepper_ *stepper, pint_arena_ *arena)
{
    (void)stepper;
    (void)arena;
}

PINT_COLD_ pint_scheme pint_black_box_(void)
{
    static const pint_scheme_kind_ kind = {
        NULL, pint_black_box_traits_, NULL, pint_black_box_carve_, NULL, NULL};
    return pint_make_scheme_("the step callback", &kind, 0);
}

/* Pairs a problem with a scheme, where none means its step callback or else backward Euler. It gets
 * as many lanes as pay, up to `most_lanes`. */
PINT_COLD_ pint_status pint_plan_propagator_(pint_propagator_ *propagator,
                                             const pint_problem *problem, pint_scheme scheme,
                                             size_t most_lanes, pint_fault_ *fault)
{
    const int black_box = pint_is_black_box_(problem, &scheme);
    PINT_TRY_(pint_check_dynamics_(problem, "problem", fault));
    if (scheme.kind_ == NULL)
        scheme = black_box || !PINT_EQUATIONS_ ? pint_black_box_() : pint_backward_euler();
    if (!black_box && !pint_has_equation_(problem))
        return PINT_FAIL_(
            fault, PINT_MISSING_CALLBACK,
            "the scheme %s needs rhs or linear; to use a step callback, leave the scheme unset",
            scheme.name);
    if (scheme.kind_->check != NULL)
        PINT_TRY_(scheme.kind_->check(&scheme, problem, fault));
    PINT_ZERO_(*propagator);
    propagator->problem = problem;
    propagator->scheme = scheme;
    propagator->traits = scheme.kind_->traits(&scheme, problem);
    propagator->width = pint_state_size_(problem) + propagator->traits.history;
    propagator->lanes = most_lanes;
    propagator->step_sizes = 1;
    return pint_system_plan_(problem, propagator->traits.needs, &propagator->lanes, fault);
}

/* A propagator for a method that takes no steps, but works with the system itself. */
PINT_COLD_ pint_status pint_plan_helper_(pint_propagator_ *propagator, const pint_problem *problem,
                                         pint_needs_ needs, size_t most_lanes, pint_fault_ *fault)
{
    PINT_ZERO_(*propagator);
    propagator->problem = problem;
    propagator->scheme = pint_black_box_();
    propagator->traits = pint_plain_traits_();
    propagator->traits.needs = needs;
    propagator->lanes = most_lanes;
    propagator->step_sizes = 1;
    return pint_system_plan_(problem, needs, &propagator->lanes, fault);
}

/* A propagator that only evaluates the terms of a problem. */
PINT_COLD_ pint_status pint_plan_evaluator_(pint_propagator_ *propagator,
                                            const pint_problem *problem, size_t most_lanes,
                                            pint_fault_ *fault)
{
    pint_needs_ needs;
    PINT_ZERO_(needs);
    needs.forces = 1;
    return pint_plan_helper_(propagator, problem, needs, most_lanes, fault);
}

PINT_COLD_ int pint_is_explicit_(const pint_propagator_ *propagator)
{
    const pint_needs_ *needs = &propagator->traits.needs;
    return needs->shifts == 0 && needs->complex_shifts == 0 &&
           !pint_is_black_box_(propagator->problem, &propagator->problem->scheme);
}

#endif
