/* The linear model problems. */
#ifndef PINT_MODELS_LINEAR_H_
#define PINT_MODELS_LINEAR_H_
#include "model.h"
PINT_BEGIN_

/* u' = nu D2 u + g */
#define pint_heat PINT_LINK_(heat)
PINT_API pint_status pint_heat(pint_model *model, pint_real nu, pint_problem *problem);

/* u' = nu D2 u - D1 u + g */
#define pint_advection PINT_LINK_(advection)
PINT_API pint_status pint_advection(pint_model *model, pint_real nu, pint_problem *problem);

/* u'' = speed^2 D2 u + g, from rest. A state is u, then u'. */
#define pint_wave PINT_LINK_(wave)
PINT_API pint_status pint_wave(pint_model *model, pint_real speed, pint_problem *problem);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_MODELS_LINEAR_C_)
#define PINT_MODELS_LINEAR_C_
#include "model.h"

PINT_PRIVATE_ pint_status pint_linear_model_(pint_model *model, pint_real nu, pint_real velocity,
                                             pint_problem *problem)
{
    const pint_status status = pint_model_begin_(model, nu, problem);
    if (status == PINT_OK)
        problem->linear = pint_model_operator_(model, nu, velocity);
    return status;
}

PINT_API pint_status pint_heat(pint_model *model, pint_real nu, pint_problem *problem)
{
    return pint_linear_model_(model, nu, 0, problem);
}

PINT_API pint_status pint_advection(pint_model *model, pint_real nu, pint_problem *problem)
{
    return pint_linear_model_(model, nu, 1, problem);
}

PINT_API pint_status pint_wave(pint_model *model, pint_real speed, pint_problem *problem)
{
    const pint_status status =
        pint_linear_model_(model, speed < 0 ? speed : speed * speed, 0, problem);
    if (status == PINT_OK)
        problem->order = 2;
    return status;
}

#endif
