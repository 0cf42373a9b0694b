/* Built-in levels for a grid. Each has half the cells on every axis, rounded up. Prolongation is
 * linear interpolation, and restriction its adjoint, which on nested grids is full weighting. */
#ifndef PINT_PROBLEM_GRID_LEVELS_H_
#define PINT_PROBLEM_GRID_LEVELS_H_
#include "grid_laplacian.h"
#include "levels.h"
PINT_BEGIN_

/* Fills at most `room` levels with pint_laplacian(the coarser grid, coefficient), for as long as an
 * axis has more than two cells. Add your other terms to each level's problem; the source is not
 * needed. The levels point into themselves, so they must stay where they are. A bad grid gives
 * none. */
#define pint_coarsen_grid PINT_LINK_(coarsen_grid)
PINT_API_ pint_levels pint_coarsen_grid(const pint_grid *grid, pint_real coefficient, size_t room,
                                        pint_level *levels);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_GRID_LEVELS_C_)
#define PINT_PROBLEM_GRID_LEVELS_C_
#include "grid_laplacian.h"
#include "levels.h"

/* The coarse points on either side of a fine one, and their weights; one beyond a Dirichlet end has
 * none. */
typedef struct pint_bracket_ {
    size_t point[2];
    pint_real weight[2];
} pint_bracket_;

/* Points at a Neumann end stand for half a cell, which the adjoint has to undo. */
PINT_PRIVATE_ pint_bracket_ pint_bracket_of_(const pint_level *level, size_t axis, size_t i,
                                             int adjoint)
{
    const pint_boundary boundary = level->grid.boundary[axis];
    const size_t points = level->grid.points[axis];
    const size_t skip = boundary == PINT_DIRICHLET ? 1 : 0;
    pint_bracket_ bracket = {{0, 0}, {1, 0}};
    if (points == 0)
        return bracket;
    const size_t cells = pint_cells_(points, boundary);
    const size_t fine_cells = pint_cells_(level->finer_grid_.points[axis], boundary);
    const uint64_t position = (uint64_t)(i + skip) * cells;
    const pint_real part = (pint_real)(size_t)(position % fine_cells) / (pint_real)fine_cells;
    for (size_t side = 0; side < 2; side++) {
        const size_t node = (size_t)(position / fine_cells) + side;
        const int outside = boundary != PINT_PERIODIC && (node < skip || node >= points + skip);
        pint_real weight = outside ? 0 : side == 0 ? 1 - part : part;
        if (adjoint)
            weight *= (pint_real)cells / (pint_real)fine_cells;
        if (adjoint && boundary == PINT_NEUMANN)
            weight *=
                (pint_real)(node % cells == 0 ? 2 : 1) / (pint_real)(i % fine_cells == 0 ? 2 : 1);
        bracket.point[side] = outside || node - skip == points ? 0 : node - skip;
        bracket.weight[side] = weight;
    }
    return bracket;
}

/* y += weight times the transfer of `pairs` fine points that are coarse ones too, each with the
 * point after it. */
PINT_INLINE_ void pint_nested_pack_(int down, size_t pairs, pint_real weight, size_t lanes,
                                    const pint_real *x, pint_real *y, size_t lane, size_t width)
{
    pint_vec_ carry[PINT_PACK_VECS_];
    x += lane;
    y += lane;
    PINT_EACH_VEC_(v, width)
        carry[v] = down ? pint_splat_(0) : weight * pint_load_(x, v, width);
    for (size_t k = 0; k < pairs && down; k++, x += 2 * lanes, y += lanes)
        PINT_EACH_VEC_(v, width) {
            const pint_vec_ before = carry[v] + pint_load_(y, v, width);
            carry[v] = weight / 4 * pint_load_(x + lanes, v, width);
            pint_store_(y, v, width, before + carry[v] + weight / 2 * pint_load_(x, v, width));
        }
    for (size_t k = 0; k < pairs && !down; k++, x += lanes, y += 2 * lanes)
        PINT_EACH_VEC_(v, width) {
            const pint_vec_ here = carry[v];
            carry[v] = weight * pint_load_(x + lanes, v, width);
            pint_store_(y, v, width, pint_load_(y, v, width) + here);
            pint_store_(y + lanes, v, width,
                        pint_load_(y + lanes, v, width) + (here + carry[v]) / 2);
        }
    if (down)
        PINT_EACH_VEC_(v, width)
            pint_store_(y, v, width, pint_load_(y, v, width) + carry[v]);
}

/* y += weight times the transfer of one line along the first axis. Away from their ends, nested
 * grids have fixed weights. */
PINT_PRIVATE_ void pint_transfer_line_(const pint_level *level, int down, pint_real weight,
                                       size_t lanes, const pint_real *x, pint_real *y)
{
    const size_t n = pint_more_(level->finer_grid_.points[0], 1);
    const size_t points = level->grid.points[0];
    const pint_boundary boundary = level->grid.boundary[0];
    const size_t pairs = points > 3 && pint_cells_(n, boundary) == 2 * pint_cells_(points, boundary)
                             ? points - 3
                             : 0;
    const size_t second = boundary == PINT_DIRICHLET ? 3 : 2; /* where coarse point 1 lies */
    if (pairs > 0)
        PINT_OVER_LANES_(lanes, pint_nested_pack_, down, pairs, weight, lanes,
                         x + (down ? second : 1) * lanes, y + (down ? 1 : second) * lanes);
    for (size_t i = 0; i < n; i += i + 1 == second ? 2 * pairs + 1 : 1) {
        const pint_bracket_ bracket = pint_bracket_of_(level, 0, i, down);
        for (size_t side = 0; side < 2; side++) {
            pint_real *to = y + (down ? bracket.point[side] : i) * lanes;
            pint_combine_(lanes, weight * bracket.weight[side],
                          x + (down ? i : bracket.point[side]) * lanes, 1, to, to);
        }
    }
}

PINT_PRIVATE_ void pint_transfer_grid_(const pint_call *call, int down, const pint_real *x,
                                       pint_real *y)
{
    const pint_level *level = (const pint_level *)call->user;
    const size_t fine_line = pint_more_(level->finer_grid_.points[0], 1);
    const size_t coarse_line = pint_more_(level->grid.points[0], 1);
    const size_t ny = pint_more_(level->finer_grid_.points[1], 1);
    pint_fill_((down ? call->size : level->finer_size) * call->lanes, 0, y);
    for (size_t line = 0; line < level->finer_size / fine_line; line++) {
        const pint_bracket_ j = pint_bracket_of_(level, 1, line % ny, down);
        const pint_bracket_ k = pint_bracket_of_(level, 2, line / ny, down);
        const size_t fine = line * fine_line * call->lanes;
        for (size_t corner = 0; corner < 4; corner++) {
            const pint_real weight = j.weight[corner % 2] * k.weight[corner / 2];
            const size_t coarse =
                (j.point[corner % 2] + pint_more_(level->grid.points[1], 1) * k.point[corner / 2]) *
                coarse_line * call->lanes;
            if (weight != 0)
                pint_transfer_line_(level, down, weight, call->lanes, x + (down ? fine : coarse),
                                    y + (down ? coarse : fine));
        }
    }
}

PINT_PRIVATE_ int pint_restrict_grid_(const pint_call *call, const pint_real *x, pint_real *y)
{
    pint_transfer_grid_(call, 1, x, y);
    return 0;
}

PINT_PRIVATE_ int pint_prolong_grid_(const pint_call *call, const pint_real *x, pint_real *y)
{
    pint_transfer_grid_(call, 0, x, y);
    return 0;
}

/* Returns whether the level is coarser than `grid`. The widest spacing decides on the diffusion. */
PINT_PRIVATE_ int pint_make_grid_level_(pint_level *level, const pint_grid *grid,
                                        pint_real coefficient)
{
    pint_real spacing = 0;
    PINT_ZERO_(*level);
    level->grid = level->finer_grid_ = *grid;
    level->problem.size = level->finer_size = 1;
    for (size_t axis = 0; axis < PINT_MAX_AXES; axis++) {
        const size_t cells =
            grid->points[axis] > 0 ? pint_cells_(grid->points[axis], grid->boundary[axis]) : 0;
        if (cells > 2) {
            level->grid.points[axis] -= cells / 2;
            spacing = pint_max_(spacing, pint_grid_spacing_(grid, axis));
        }
        level->finer_size *= pint_more_(grid->points[axis], 1);
        level->problem.size *= pint_more_(level->grid.points[axis], 1);
    }
    level->problem.linear = pint_laplacian(&level->grid, coefficient);
    level->problem.lanes = PINT_MAX_LANES;
    level->restriction = pint_restrict_grid_;
    level->prolongation = pint_prolong_grid_;
    level->user = level;
    level->finer_diffusion =
        spacing > 0 ? pint_max_(coefficient / (spacing * spacing), PINT_REAL_MIN) : 0;
    return spacing > 0;
}

PINT_API_ pint_levels pint_coarsen_grid(const pint_grid *grid, pint_real coefficient, size_t room,
                                        pint_level *levels)
{
    pint_levels result = {0, levels};
    size_t points = 1;
    pint_fault_ fault;
    PINT_ZERO_(fault);
    for (size_t axis = 0; grid != NULL && axis < PINT_MAX_AXES; axis++)
        points = pint_times_(points, pint_more_(grid->points[axis], 1));
    if (levels == NULL || points == SIZE_MAX || pint_check_grid_(grid, points, &fault) != PINT_OK)
        return result;
    while (result.count < pint_fewer_(room, PINT_MOST_LEVELS_) &&
           pint_make_grid_level_(&levels[result.count], grid, coefficient))
        grid = &levels[result.count++].grid;
    return result;
}

#endif
