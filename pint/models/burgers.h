/* Burgers' equation, u' = nu D2 u - D1(u^2) / 2 + g: a nonlinear problem with callbacks in lanes.
 */
#ifndef PINT_MODELS_BURGERS_H_
#define PINT_MODELS_BURGERS_H_
#include "model.h"
PINT_BEGIN_

#define pint_burgers PINT_LINK_(burgers)
PINT_API_ pint_status pint_burgers(pint_model *model, pint_real nu, pint_problem *problem);

/* The same with nu D2 apart in problem.linear, as ParaExp and implicit-explicit schemes need it. */
#define pint_burgers_split PINT_LINK_(burgers_split)
PINT_API_ pint_status pint_burgers_split(pint_model *model, pint_real nu, pint_problem *problem);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_MODELS_BURGERS_C_)
#define PINT_MODELS_BURGERS_C_
#include "model.h"

/* In an interleaved array the neighbours of entry k are k - lanes and k + lanes, so the inner
 * points of all lanes are one flat loop. Blocks of a fixed length get it vectorised even at -O2. */
#define PINT_BURGERS_BLOCK_ 16

typedef struct pint_burgers_ {
    pint_real diffusion; /* nu / h^2 */
    pint_real advection; /* 1 / (4 h) */
} pint_burgers_;

PINT_PRIVATE_ pint_burgers_ pint_burgers_weights_(const pint_model *model, int diffuses)
{
    const pint_real cells = pint_model_cells_(model);
    const pint_burgers_ weights = {diffuses ? model->coefficient_ * cells * cells : 0, cells / 4};
    return weights;
}

/* The neighbour of point i in lane l, on the left or the right, by the boundary condition. */
PINT_PRIVATE_ pint_real pint_burgers_neighbour_(const pint_call *call, const pint_real *u, size_t i,
                                                size_t l, int right)
{
    const pint_boundary boundary = ((const pint_model *)call->user)->boundary;
    const size_t last = call->size - 1;
    if (i != (right ? last : 0))
        return u[(right ? i + 1 : i - 1) * call->lanes + l];
    if (boundary == PINT_PERIODIC)
        return u[(last - i) * call->lanes + l];
    return boundary == PINT_NEUMANN ? u[(right ? i - 1 : i + 1) * call->lanes + l] : 0;
}

PINT_INLINE_ void pint_burgers_slopes_(pint_burgers_ w, size_t count, const pint_real *left,
                                       const pint_real *u, const pint_real *right,
                                       pint_real *PINT_RESTRICT f)
{
    for (size_t k = 0; k < count; k++)
        f[k] = w.diffusion * ((left[k] - u[k]) + (right[k] - u[k])) -
               w.advection * ((right[k] - left[k]) * (right[k] + left[k]));
}

PINT_PRIVATE_ int pint_burgers_rhs_(const pint_call *call, const pint_real *u, pint_real *f)
{
    const pint_model *model = (const pint_model *)call->user;
    const pint_burgers_ w = pint_burgers_weights_(model, model->make_ == pint_burgers);
    const size_t lanes = call->lanes;
    const size_t end = (call->size - 1) * lanes;
    size_t k = lanes;
    for (; k + PINT_BURGERS_BLOCK_ <= end; k += PINT_BURGERS_BLOCK_)
        pint_burgers_slopes_(w, PINT_BURGERS_BLOCK_, u + k - lanes, u + k, u + k + lanes, f + k);
    for (; k < end; k++)
        pint_burgers_slopes_(w, 1, u + k - lanes, u + k, u + k + lanes, f + k);
    for (size_t side = 0; side < 2; side++) {
        const size_t i = side * (call->size - 1);
        for (size_t l = 0; l < lanes; l++) {
            const pint_real left = pint_burgers_neighbour_(call, u, i, l, 0);
            const pint_real right = pint_burgers_neighbour_(call, u, i, l, 1);
            pint_burgers_slopes_(w, 1, &left, u + i * lanes + l, &right, f + i * lanes + l);
        }
    }
    return 0;
}

PINT_INLINE_ void pint_burgers_rows_(pint_burgers_ w, size_t count, const pint_real *left,
                                     const pint_real *right, pint_real *PINT_RESTRICT lower,
                                     pint_real *PINT_RESTRICT diagonal,
                                     pint_real *PINT_RESTRICT upper)
{
    for (size_t k = 0; k < count; k++) {
        lower[k] = w.diffusion + 2 * w.advection * left[k];
        diagonal[k] = -2 * w.diffusion;
        upper[k] = w.diffusion - 2 * w.advection * right[k];
    }
}

PINT_PRIVATE_ int pint_burgers_jacobian_(const pint_call *call, const pint_real *u,
                                         pint_real *lower, pint_real *diagonal, pint_real *upper)
{
    const pint_model *model = (const pint_model *)call->user;
    const pint_burgers_ w = pint_burgers_weights_(model, 1);
    const size_t lanes = call->lanes;
    const size_t end = (call->size - 1) * lanes;
    size_t k = lanes;
    for (; k + PINT_BURGERS_BLOCK_ <= end; k += PINT_BURGERS_BLOCK_)
        pint_burgers_rows_(w, PINT_BURGERS_BLOCK_, u + k - lanes, u + k + lanes, lower + k,
                           diagonal + k, upper + k);
    for (; k < end; k++)
        pint_burgers_rows_(w, 1, u + k - lanes, u + k + lanes, lower + k, diagonal + k, upper + k);
    for (size_t side = 0; side < 2; side++) {
        const size_t i = side * (call->size - 1);
        for (size_t l = 0; l < lanes; l++) {
            const pint_real left = pint_burgers_neighbour_(call, u, i, l, 0);
            const pint_real right = pint_burgers_neighbour_(call, u, i, l, 1);
            k = i * lanes + l;
            pint_burgers_rows_(w, 1, &left, &right, lower + k, diagonal + k, upper + k);
            if (model->boundary == PINT_NEUMANN)
                lower[k] = upper[k] = 2 * w.diffusion;
        }
    }
    return 0;
}

PINT_API_ pint_status pint_burgers(pint_model *model, pint_real nu, pint_problem *problem)
{
    const pint_status status = pint_model_begin_(model, pint_burgers, nu, problem);
    if (status != PINT_OK)
        return status;
    problem->rhs = pint_burgers_rhs_;
    problem->jacobian = model->boundary == PINT_PERIODIC
                            ? pint_cyclic_jacobian(pint_burgers_jacobian_)
                            : pint_tridiagonal_jacobian(pint_burgers_jacobian_);
    return PINT_OK;
}

PINT_API_ pint_status pint_burgers_split(pint_model *model, pint_real nu, pint_problem *problem)
{
    const pint_status status = pint_burgers(model, nu, problem);
    if (status != PINT_OK)
        return status;
    model->make_ = pint_burgers_split;
    problem->linear = pint_model_operator_(model, nu, 0);
    return PINT_OK;
}

#endif
