/* A box of equally spaced points. Point (i, j, k) is unknown i + points[0] * (j + points[1] * k).
 */
#ifndef PINT_PROBLEM_GRID_H_
#define PINT_PROBLEM_GRID_H_
#include "../core/config.h"

/* The n points of an axis of length 1. */
typedef enum pint_boundary {
    PINT_DIRICHLET = 0, /* x = i / (n + 1) for i = 1..n, and zero beyond */
    PINT_PERIODIC,      /* x = i / n for i = 0..n-1 */
    PINT_NEUMANN        /* x = i / (n - 1) for i = 0..n-1, mirrored at the ends; n >= 2 */
} pint_boundary;

#define PINT_MAX_AXES 3

typedef struct pint_grid {
    size_t points[PINT_MAX_AXES];    /* 0 for an axis that is not there */
    pint_real length[PINT_MAX_AXES]; /* default 1 */
    pint_boundary boundary[PINT_MAX_AXES];
} pint_grid;

#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_GRID_C_)
#define PINT_PROBLEM_GRID_C_
#include "../core/fault.h"

/* The length of an axis over its spacing. */
PINT_PRIVATE_ size_t pint_cells_(size_t points, pint_boundary boundary)
{
    return boundary == PINT_DIRICHLET ? points + 1 : boundary == PINT_NEUMANN ? points - 1 : points;
}

PINT_PRIVATE_ pint_real pint_grid_spacing_(const pint_grid *grid, size_t axis)
{
    return (grid->length[axis] > 0 ? grid->length[axis] : 1) /
           (pint_real)pint_cells_(grid->points[axis], grid->boundary[axis]);
}

PINT_COLD_ pint_status pint_check_grid_(const pint_grid *grid, size_t size, pint_fault_ *fault)
{
    size_t points = 1;
    PINT_REQUIRE_(fault, grid != NULL, "the grid is null");
    for (size_t axis = 0; axis < PINT_MAX_AXES; axis++) {
        PINT_REQUIRE_(fault, (unsigned)grid->boundary[axis] <= (unsigned)PINT_NEUMANN,
                      "grid.boundary[%zu] names no boundary condition", axis);
        PINT_REQUIRE_(fault, grid->boundary[axis] != PINT_NEUMANN || grid->points[axis] != 1,
                      "grid.points[%zu] is 1; Neumann conditions need at least 2", axis);
        PINT_REQUIRE_(fault, pint_is_finite_(grid->length[axis]) && grid->length[axis] >= 0,
                      "grid.length[%zu] must be finite and positive", axis);
        points = pint_times_(points, pint_more_(grid->points[axis], 1));
    }
    PINT_REQUIRE_(fault, points == size, "the grid has %zu points, but the problem's size is %zu",
                  points, size);
    return PINT_OK;
}

#endif
