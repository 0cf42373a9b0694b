/* Levels in space for the model problems: the same model on coarser grids. */
#ifndef PINT_MODELS_MODEL_LEVELS_H_
#define PINT_MODELS_MODEL_LEVELS_H_
#include "../problem/grid_levels.h"
#include "model.h"
PINT_BEGIN_

/* The reals of storage for `room` levels below a model with n unknowns. */
#define PINT_MODEL_LEVEL_STORAGE(n, room) PINT_MODEL_STORAGE((n) + 2 * (room))

/* For a model that has made its problem. Fills at most `room` levels and models, which like the
 * storage must stay where they are. */
#define pint_coarsen_model PINT_LINK_(coarsen_model)
PINT_API_ pint_levels pint_coarsen_model(const pint_model *model, size_t room, pint_level *levels,
                                         pint_model *models, pint_real *storage);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_MODELS_MODEL_LEVELS_C_)
#define PINT_MODELS_MODEL_LEVELS_C_
#include "../problem/grid_levels.h"
#include "model.h"

PINT_API_ pint_levels pint_coarsen_model(const pint_model *model, size_t room, pint_level *levels,
                                         pint_model *models, pint_real *storage)
{
    pint_levels result = {0, levels};
    if (model == NULL || model->make_ == NULL || models == NULL || storage == NULL)
        return result;
    const pint_grid grid = {
        {model->size, 0, 0}, {0, 0, 0}, {model->boundary, PINT_DIRICHLET, PINT_DIRICHLET}};
    result = pint_coarsen_grid(&grid, model->coefficient_, room, levels);
    for (size_t i = 0; i < result.count; i++) {
        models[i] = *model;
        models[i].size = levels[i].problem.size;
        models[i].storage = storage;
        storage += PINT_MODEL_STORAGE(models[i].size);
        model->make_(&models[i], model->coefficient_, &levels[i].problem);
    }
    return result;
}

#endif
