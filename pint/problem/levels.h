/* Levels in space, for the multilevel methods: the same equation on ever coarser grids, with the
 * transfers between them. They are optional everywhere. */
#ifndef PINT_PROBLEM_LEVELS_H_
#define PINT_PROBLEM_LEVELS_H_
#include "grid.h"
#include "problem.h"
PINT_BEGIN_

typedef struct pint_level {
    /* The size and the terms, or the step, on this grid. Its order, u0, times, steps and scheme are
     * the problem's, and so is a null `user`. */
    pint_problem problem;

    /* Linear maps between `finer_size` and problem.size unknowns; call->size is the latter. They
     * take lanes if this level's problem does, and u and u' in turn. */
    size_t finer_size;
    pint_map_fn restriction, prolongation;
    pint_map_fn residual_restriction; /* default: `restriction`; finite elements need their own */
    void *user;                       /* for these three; default problem.user */

    /* nu / h^2 on the finer grid. Space-time multigrid leaves that grid once dt times this reaches
     * 1 / sqrt(2). */
    pint_real finer_diffusion;

    pint_grid grid, finer_grid_; /* of a built-in level */
} pint_level;

/* From the finest on. */
typedef struct pint_levels {
    size_t count;
    const pint_level *level;
} pint_levels;

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_LEVELS_C_)
#define PINT_PROBLEM_LEVELS_C_
#include "../kernels/sum.h"
#include "grid.h"
#include "terms.h"

#define PINT_MOST_LEVELS_ 64

typedef enum pint_transfer_kind_ {
    PINT_RESTRICT_STATE_,
    PINT_RESTRICT_RESIDUAL_,
    PINT_PROLONG_
} pint_transfer_kind_;

/* The problem on grid `index`, where 0 is its own. */
PINT_COLD_ pint_problem pint_problem_on_grid_(const pint_problem *problem, const pint_levels *space,
                                              size_t index)
{
    pint_problem result = index > 0 ? space->level[index - 1].problem : *problem;
    pint_inherit_(&result, problem);
    result.scheme = problem->scheme;
    return result;
}

PINT_COLD_ pint_status pint_check_levels_(const pint_problem *problem, const pint_levels *space,
                                          pint_fault_ *fault)
{
    size_t finer = problem->size;
    PINT_REQUIRE_(fault,
                  space->count <= PINT_MOST_LEVELS_ && (space->count == 0 || space->level != NULL),
                  "space.count is %zu; it must be at most %d, and space.level must not be null",
                  space->count, PINT_MOST_LEVELS_);
    for (size_t i = 0; i < space->count; i++) {
        const pint_level *level = &space->level[i];
        const pint_problem coarse = pint_problem_on_grid_(problem, space, i + 1);
        PINT_REQUIRE_(fault, level->finer_size == finer && coarse.size <= finer,
                      "the transfers of space.level[%zu] have the wrong size: they map %zu "
                      "unknowns to %zu, but the finer level has %zu",
                      i, level->finer_size, coarse.size, finer);
        PINT_TRY_(pint_check_problem_(&coarse, "space.level[].problem", fault));
        if (level->restriction == NULL || level->prolongation == NULL)
            return PINT_FAIL_(fault, PINT_MISSING_CALLBACK,
                              "space.level[%zu] needs a restriction and a prolongation", i);
        finer = coarse.size;
    }
    return PINT_OK;
}

PINT_COLD_ pint_status pint_check_level_values_(const pint_levels *space, pint_fault_ *fault)
{
    for (size_t i = 0; i < space->count; i++)
        PINT_TRY_(pint_check_values_(&space->level[i].problem, fault));
    return PINT_OK;
}

/* Transfers `lanes` interleaved states, at the context's times; a null level copies them. Several
 * lanes need scratch for two single states of the finer level. */
PINT_COLD_ pint_status pint_transfer_(const pint_level *level, pint_transfer_kind_ kind,
                                      const pint_context_ *context, size_t lanes,
                                      const pint_real *x, pint_real *y, pint_real *scratch)
{
    const int up = kind == PINT_PROLONG_;
    const int own =
        kind == PINT_RESTRICT_RESIDUAL_ && level != NULL && level->residual_restriction != NULL;
    if (level == NULL) {
        pint_copy_(pint_state_size_(context->problem) * lanes, x, y);
        return PINT_OK;
    }
    const pint_map_fn map = up    ? level->prolongation
                            : own ? level->residual_restriction
                                  : level->restriction;
    const size_t from = up ? level->problem.size : level->finer_size;
    const size_t to = up ? level->finer_size : level->problem.size;
    const size_t together = lanes <= pint_more_(level->problem.lanes, 1) ? lanes : 1;
    for (size_t field = 0; field < pint_more_(context->problem->order, 1);
         field++, x += from * lanes, y += to * lanes) {
        for (size_t l = 0; l < lanes; l += together) {
            pint_call call = pint_make_call_(
                context, level->user != NULL ? level->user : level->problem.user, l, together);
            call.size = level->problem.size;
            if (together < lanes)
                pint_get_lane_(from, lanes, l, x, scratch);
            const int code =
                together < lanes ? map(&call, scratch, scratch + from) : map(&call, x, y);
            PINT_TRY_(pint_called_(context, up ? "prolongation" : "restriction", &call, code));
            if (together < lanes)
                pint_set_lane_(to, lanes, l, scratch + from, y);
        }
    }
    return PINT_OK;
}

#endif
