/* The linear model problems. */
#ifndef PINT_MODELS_LINEAR_H_
#define PINT_MODELS_LINEAR_H_
#include "model.h"
PINT_BEGIN_

/* u' = nu D2 u + g */
#define pint_heat PINT_LINK_(heat)
PINT_API_ pint_status pint_heat(pint_model *model, pint_real nu, pint_problem *problem);

/* u' = nu D2 u - D1 u + g */
#define pint_advection PINT_LINK_(advection)
PINT_API_ pint_status pint_advection(pint_model *model, pint_real nu, pint_problem *problem);

/* u'' = speed^2 D2 u + g, from rest. A state is u, then u'. */
#define pint_wave PINT_LINK_(wave)
PINT_API_ pint_status pint_wave(pint_model *model, pint_real speed, pint_problem *problem);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_MODELS_LINEAR_C_)
#define PINT_MODELS_LINEAR_C_
#include "model.h"

PINT_PRIVATE_ pint_status pint_linear_model_(pint_model *model, pint_model_fn_ make,
                                             pint_real coefficient, pint_problem *problem)
{
    const pint_status status = pint_model_begin_(model, make, coefficient, problem);
    if (status != PINT_OK)
        return status;
    problem->order = make == pint_wave ? 2 : 1;
    problem->linear =
        pint_model_operator_(model, make == pint_wave ? coefficient * coefficient : coefficient,
                             make == pint_advection ? 1 : 0);
    return PINT_OK;
}

PINT_API_ pint_status pint_heat(pint_model *model, pint_real nu, pint_problem *problem)
{
    return pint_linear_model_(model, pint_heat, nu, problem);
}

PINT_API_ pint_status pint_advection(pint_model *model, pint_real nu, pint_problem *problem)
{
    return pint_linear_model_(model, pint_advection, nu, problem);
}

PINT_API_ pint_status pint_wave(pint_model *model, pint_real speed, pint_problem *problem)
{
    return pint_linear_model_(model, pint_wave, speed, problem);
}

#endif
