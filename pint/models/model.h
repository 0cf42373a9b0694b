/* The grid, first state and source of the model problems: centred differences on (0, 1),
 *
 *     D2 u = (u[i-1] - 2 u[i] + u[i+1]) / h^2,   D1 u = (u[i+1] - u[i-1]) / (2 h).
 *
 * The models describe their problems through the public interface alone, so they double as
 * examples. A model fills in the equation and u0; set t_end, steps and the scheme afterwards. */
#ifndef PINT_MODELS_MODEL_H_
#define PINT_MODELS_MODEL_H_
#include "../core/status.h"
#include "../problem/grid.h"
#include "../problem/problem.h"
PINT_BEGIN_

typedef enum pint_initial {
    PINT_INITIAL_ZERO = 0,
    PINT_INITIAL_SINE,  /* sin(2 pi x) */
    PINT_INITIAL_SINE2, /* sin^2(2 pi x) */
    PINT_INITIAL_CHIRP  /* sin^2(8 pi (1 - x)^2) */
} pint_initial;

/* g = 10 exp(-sigma (x - 1/2)^2) times a function of time. */
typedef enum pint_forcing {
    PINT_FORCING_NONE = 0,
    PINT_FORCING_PULSES, /* the sum of exp(-sigma (t - s)^2) over s = 0.1, 0.6, 1.35, 1.85 */
    PINT_FORCING_DRIVEN  /* sin(2 pi t^2) */
} pint_forcing;

/* The reals of storage for a model with n unknowns. */
#define PINT_MODEL_STORAGE(n) (6 * (n))

/* The model and its storage must outlive the problem, which points into both. */
typedef struct pint_model {
    size_t size;
    pint_real *storage;
    pint_boundary boundary;
    pint_initial initial;
    pint_forcing forcing;
    pint_real sigma; /* default 200 */

    const char *message; /* set to the cause when a model is refused */
    pint_real coefficient_;
    pint_status (*make_)(struct pint_model *model, pint_real coefficient, pint_problem *problem);
} pint_model;

/* The position of unknown i, counted from 0. */
#define pint_model_x PINT_LINK_(model_x)
PINT_API_ pint_real pint_model_x(const pint_model *model, size_t i);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_MODELS_MODEL_C_)
#define PINT_MODELS_MODEL_C_
#include "../core/scalar.h"
#include "../problem/grid.h"
#include "../problem/tridiagonal_operator.h"

/* 1 / h */
PINT_PRIVATE_ pint_real pint_model_cells_(const pint_model *model)
{
    return (pint_real)pint_cells_(model->size, model->boundary);
}

PINT_API_ pint_real pint_model_x(const pint_model *model, size_t i)
{
    return (pint_real)(model->boundary == PINT_DIRICHLET ? i + 1 : i) / pint_model_cells_(model);
}

/* exp(-sigma d^2), cut off before it turns subnormal. */
PINT_PRIVATE_ pint_real pint_model_bump_(const pint_model *model, pint_real d)
{
    const pint_real exponent = (model->sigma > 0 ? model->sigma : 200) * d * d;
    return exponent < (sizeof(pint_real) == 4 ? 32 : 200) ? PINT_MATH(exp)(-exponent) : 0;
}

PINT_PRIVATE_ int pint_model_amplitude_(const pint_call *call, pint_real *amplitude)
{
    static const pint_real peaks[] = {PINT_REAL(0.1), PINT_REAL(0.6), PINT_REAL(1.35),
                                      PINT_REAL(1.85)};
    const pint_model *model = (const pint_model *)call->user;
    *amplitude = 0;
    if (model->forcing == PINT_FORCING_DRIVEN)
        *amplitude = PINT_MATH(sin)(2 * PINT_PI * call->t * call->t);
    else
        for (size_t k = 0; k < sizeof peaks / sizeof peaks[0]; k++)
            *amplitude += pint_model_bump_(model, call->t - peaks[k]);
    return 0;
}

PINT_PRIVATE_ pint_real pint_model_initial_(pint_initial initial, pint_real x)
{
    const pint_real phase = initial == PINT_INITIAL_CHIRP ? 4 * (1 - x) * (1 - x) : x;
    const pint_real sine = PINT_MATH(sin)(2 * PINT_PI * phase);
    return initial == PINT_INITIAL_ZERO ? 0 : initial == PINT_INITIAL_SINE ? sine : sine * sine;
}

PINT_PRIVATE_ const char *pint_model_objection_(const pint_model *model, pint_real coefficient)
{
    if ((unsigned)model->boundary > (unsigned)PINT_NEUMANN ||
        (unsigned)model->initial > (unsigned)PINT_INITIAL_CHIRP ||
        (unsigned)model->forcing > (unsigned)PINT_FORCING_DRIVEN)
        return "the model's boundary, initial or forcing is out of range";
    if (model->size < (model->boundary == PINT_NEUMANN ? 2U : 1U))
        return "the model's size must be at least 1, and 2 with Neumann conditions";
    if (model->size > SIZE_MAX / 4096)
        return "the model's size is too large";
    if (model->storage == NULL)
        return "the model's storage is null";
    if (!pint_is_finite_(model->sigma) || model->sigma < 0)
        return "the model's sigma must be finite and positive";
    if (!pint_is_finite_(coefficient) || coefficient < 0)
        return "the model's coefficient must be finite and not negative";
    return NULL;
}

typedef pint_status (*pint_model_fn_)(pint_model *model, pint_real coefficient,
                                      pint_problem *problem);

/* Starts a problem with the model's u0 and source. The storage holds u0 and a zero velocity, the
 * source's shape, and three diagonals. */
PINT_PRIVATE_ pint_status pint_model_begin_(pint_model *model, pint_model_fn_ make,
                                            pint_real coefficient, pint_problem *problem)
{
    if (model == NULL)
        return PINT_BAD_ARGUMENT;
    model->message =
        problem == NULL ? "the problem is null" : pint_model_objection_(model, coefficient);
    if (problem == NULL || model->message != NULL)
        return PINT_BAD_ARGUMENT;
    const size_t n = model->size;
    pint_real *shape = model->storage + 2 * n;
    for (size_t i = 0; i < n; i++) {
        const pint_real x = pint_model_x(model, i);
        model->storage[i] = pint_model_initial_(model->initial, x);
        model->storage[n + i] = 0;
        shape[i] = 10 * pint_model_bump_(model, x - PINT_REAL(0.5));
    }
    model->make_ = make;
    model->coefficient_ = coefficient;
    PINT_ZERO_(*problem);
    problem->size = n;
    problem->u0 = model->storage;
    problem->user = model;
    problem->lanes = PINT_MAX_LANES;
    if (model->forcing != PINT_FORCING_NONE) {
        problem->source.terms = 1;
        problem->source.shapes = shape;
        problem->source.amplitudes = pint_model_amplitude_;
    }
    return PINT_OK;
}

/* nu D2 - velocity D1. A mirrored neighbour is the inner one. */
PINT_PRIVATE_ pint_operator pint_model_operator_(const pint_model *model, pint_real nu,
                                                 pint_real velocity)
{
    const size_t n = model->size;
    const pint_real cells = pint_model_cells_(model);
    const pint_real diffusion = nu * cells * cells;
    const pint_real advection = velocity * cells / 2;
    pint_real *lower = model->storage + 3 * n;
    pint_real *diagonal = lower + n;
    pint_real *upper = diagonal + n;
    for (size_t i = 0; i < n; i++) {
        lower[i] = diffusion + advection;
        diagonal[i] = -2 * diffusion;
        upper[i] = diffusion - advection;
    }
    if (model->boundary == PINT_NEUMANN)
        upper[0] = lower[n - 1] = 2 * diffusion;
    return model->boundary == PINT_PERIODIC ? pint_cyclic(lower, diagonal, upper)
                                            : pint_tridiagonal(lower, diagonal, upper);
}

#endif
