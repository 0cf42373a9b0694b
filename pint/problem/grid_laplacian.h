/* The Laplacian on a box in one, two or three dimensions, by second differences. Sine, cosine and
 * Hartley transforms diagonalise it, so a solve with any shift takes O(n log n) and no set-up. */
#ifndef PINT_PROBLEM_GRID_LAPLACIAN_H_
#define PINT_PROBLEM_GRID_LAPLACIAN_H_
#include "grid.h"
#include "problem.h"
PINT_BEGIN_

/* coefficient times the Laplacian. problem.size must be the number of points, and the grid must
 * outlive the run. With a mass matrix, solves go by Krylov. */
#define pint_laplacian PINT_LINK_(laplacian)
PINT_API_ pint_operator pint_laplacian(const pint_grid *grid, pint_real coefficient);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_GRID_LAPLACIAN_C_)
#define PINT_PROBLEM_GRID_LAPLACIAN_C_
#include "../kernels/trig_transform.h"
#include "grid.h"
#include "shifted.h"

typedef struct pint_spectral_ {
    pint_trig plans[PINT_MAX_AXES];
    pint_real *eigenvalues[PINT_MAX_AXES]; /* of each axis's second difference */
    pint_real *work;
} pint_spectral_;

PINT_PRIVATE_ const pint_grid *pint_grid_of_(const pint_operator *op)
{
    return (const pint_grid *)op->description_;
}

/* coefficient / h^2 */
PINT_PRIVATE_ pint_real pint_axis_weight_(const pint_operator *op, size_t axis)
{
    const pint_real h = pint_grid_spacing_(pint_grid_of_(op), axis);
    return op->coefficient_ / (h * h);
}

PINT_COLD_ pint_status pint_laplacian_check_(const pint_shifted_ *self, pint_fault_ *fault)
{
    PINT_REQUIRE_(fault, pint_is_finite_(self->op->coefficient_),
                  "the coefficient of %s is not finite", self->name);
    return pint_check_grid_(pint_grid_of_(self->op), self->context->problem->size, fault);
}

PINT_PRIVATE_ int pint_laplacian_solves_(const pint_shifted_ *self, int is_complex)
{
    (void)is_complex;
    return self->mass == NULL;
}

PINT_PRIVATE_ void pint_axis_eigenvalues_(const pint_operator *op, size_t axis,
                                          pint_real *eigenvalues)
{
    const pint_grid *grid = pint_grid_of_(op);
    const pint_boundary boundary = grid->boundary[axis];
    const pint_real turn = (boundary == PINT_PERIODIC ? PINT_PI : PINT_PI / 2) /
                           (pint_real)pint_cells_(grid->points[axis], boundary);
    for (size_t k = 0; k < grid->points[axis]; k++) {
        const pint_real sine =
            PINT_MATH(sin)(turn * (pint_real)(boundary == PINT_DIRICHLET ? k + 1 : k));
        eigenvalues[k] = -4 * pint_axis_weight_(op, axis) * sine * sine;
    }
}

PINT_COLD_ void pint_laplacian_carve_(pint_shifted_ *self, pint_arena_ *arena)
{
    static const pint_trig_kind kinds[] = {PINT_TRIG_SINE, PINT_TRIG_HARTLEY, PINT_TRIG_COSINE};
    const pint_grid *grid = pint_grid_of_(self->op);
    size_t work = 0;
    if (self->pools[0].count == 0 && self->pools[1].count == 0)
        return;
    pint_spectral_ *spectral = PINT_CARVE_(arena, pint_spectral_, 1);
    for (size_t axis = 0; axis < PINT_MAX_AXES; axis++) {
        const size_t n = grid->points[axis];
        const pint_trig_kind kind = kinds[grid->boundary[axis]];
        pint_real *eigenvalues = PINT_CARVE_(arena, pint_real, n + 1);
        pint_real *storage = pint_carve_reals_(arena, n > 0 ? pint_trig_size(kind, n) : 0, 1);
        work = pint_more_(work, n > 0 ? pint_trig_work_size(kind, n) : 0);
        if (spectral == NULL)
            continue;
        spectral->eigenvalues[axis] = eigenvalues;
        if (n > 0 && pint_trig_plan(&spectral->plans[axis], kind, n, storage) == PINT_OK)
            pint_axis_eigenvalues_(self->op, axis, eigenvalues);
    }
    pint_real *scratch = pint_carve_reals_(arena, work, 1);
    if (spectral != NULL)
        spectral->work = scratch;
    self->data = spectral;
}

PINT_PRIVATE_ size_t pint_laplacian_slot_bytes_(const pint_shifted_ *self, int is_complex)
{
    (void)self;
    (void)is_complex;
    return 0;
}

PINT_PRIVATE_ pint_status pint_laplacian_linearise_(pint_shifted_ *self, const pint_real *u)
{
    (void)self;
    (void)u;
    return PINT_OK;
}

/* y += weight times the second difference of n rows of `width` reals. */
PINT_PRIVATE_ void pint_add_second_difference_(size_t n, size_t width, pint_boundary boundary,
                                               pint_real weight, const pint_real *x, pint_real *y)
{
    const size_t last = (n - 1) * width;
    pint_combine_(n * width, -2 * weight, x, 1, y, y);
    pint_combine_(last, weight, x, 1, y + width, y + width);
    pint_combine_(last, weight, x + width, 1, y, y);
    if (boundary == PINT_DIRICHLET)
        return;
    pint_combine_(width, weight, x + (boundary == PINT_PERIODIC ? last : width), 1, y, y);
    pint_combine_(width, weight, x + (boundary == PINT_PERIODIC ? 0 : last - width), 1, y + last,
                  y + last);
}

PINT_PRIVATE_ pint_status pint_laplacian_apply_(pint_shifted_ *self, const pint_real *x,
                                                pint_real *y)
{
    const pint_grid *grid = pint_grid_of_(self->op);
    const size_t length = self->context->problem->size * self->context->lanes;
    size_t width = self->context->lanes;
    pint_fill_(length, 0, y);
    for (size_t axis = 0; axis < PINT_MAX_AXES; axis++) {
        const size_t n = grid->points[axis];
        for (size_t at = 0; n > 0 && at < length; at += n * width)
            pint_add_second_difference_(n, width, grid->boundary[axis],
                                        pint_axis_weight_(self->op, axis), x + at, y + at);
        width *= pint_more_(n, 1);
    }
    return PINT_OK;
}

/* Transforms along every axis. */
PINT_PRIVATE_ void pint_grid_transform_(const pint_shifted_ *self, pint_real *x)
{
    const pint_spectral_ *spectral = (const pint_spectral_ *)self->data;
    const size_t length = self->context->problem->size * self->context->lanes;
    size_t width = self->context->lanes;
    for (size_t axis = 0; axis < PINT_MAX_AXES && x != NULL; axis++) {
        const pint_trig *plan = &spectral->plans[axis];
        if (plan->size == 0)
            continue;
        if (width == 1)
            pint_trig_transform(plan, length / plan->size, 1, plan->size, x, spectral->work);
        for (size_t at = 0; width > 1 && at < length; at += plan->size * width)
            pint_trig_transform(plan, width, width, 1, x + at, spectral->work);
        width *= plan->size;
    }
}

/* Divides the modes of one line by a - b (their eigenvalue), and by `factor`. With null arrays it
 * only tells whether a divisor is lost in round-off. */
PINT_PRIVATE_ int pint_divide_line_(const pint_shifted_ *self, const pint_slot_ *slot, size_t line,
                                    pint_real factor, pint_real *re, pint_real *im)
{
    const pint_spectral_ *spectral = (const pint_spectral_ *)self->data;
    const size_t *points = pint_grid_of_(self->op)->points;
    const size_t lanes = self->context->lanes;
    const size_t nx = pint_more_(points[0], 1);
    const size_t ny = pint_more_(points[1], 1);
    const pint_real across =
        spectral->eigenvalues[1][line % ny] + spectral->eigenvalues[2][line / ny];
    for (size_t i = 0, at = line * nx * lanes; i < nx; i++) {
        for (size_t l = 0; l < lanes; l++, at++) {
            const pint_complex divisor = pint_csub_(
                slot->a[l], pint_cscale_(across + spectral->eigenvalues[0][i], slot->b[l]));
            if (re == NULL && pint_csize_(divisor) <= 8 * PINT_EPSILON * pint_csize_(slot->a[l]))
                return 1;
            if (im != NULL)
                pint_set_(re, im, at,
                          pint_cdiv_(pint_get_(re, im, at), pint_cscale_(factor, divisor)));
            else if (re != NULL)
                re[at] /= factor * divisor.re;
        }
    }
    return 0;
}

PINT_PRIVATE_ size_t pint_grid_lines_(const pint_shifted_ *self)
{
    return self->context->problem->size / pint_more_(pint_grid_of_(self->op)->points[0], 1);
}

PINT_PRIVATE_ pint_status pint_laplacian_setup_(pint_shifted_ *self, pint_slot_ *slot)
{
    for (size_t line = 0; line < pint_grid_lines_(self); line++)
        if (pint_divide_line_(self, slot, line, 1, NULL, NULL))
            return pint_factored_(self, slot, PINT_SINGULAR);
    return PINT_OK;
}

PINT_PRIVATE_ pint_status pint_laplacian_solve_(pint_shifted_ *self, pint_slot_ *slot,
                                                const pint_real *r, pint_real *re, pint_real *im)
{
    const pint_trig *plans = ((const pint_spectral_ *)self->data)->plans;
    pint_real factor = 1;
    for (size_t axis = 0; axis < PINT_MAX_AXES; axis++)
        factor *= plans[axis].size > 0 ? plans[axis].factor : 1;
    pint_copy_(self->context->problem->size * self->context->lanes, r, re);
    pint_grid_transform_(self, re);
    pint_grid_transform_(self, im);
    for (size_t line = 0; line < pint_grid_lines_(self); line++)
        pint_divide_line_(self, slot, line, factor, re, im);
    pint_grid_transform_(self, re);
    pint_grid_transform_(self, im);
    return PINT_OK;
}

/* At the far end of an axis, the neighbour beyond is an earlier point too, unless it is zero. */
PINT_PRIVATE_ void pint_laplacian_gauss_seidel_(const pint_shifted_ *self, pint_real h,
                                                pint_real *x)
{
    const pint_grid *grid = pint_grid_of_(self->op);
    for (size_t at = 0; at < self->context->problem->size; at++) {
        pint_real diagonal = 1;
        for (size_t axis = 0, stride = 1; axis < PINT_MAX_AXES;
             stride *= pint_more_(grid->points[axis++], 1)) {
            const size_t n = grid->points[axis];
            if (n == 0 || (n == 1 && grid->boundary[axis] == PINT_PERIODIC))
                continue;
            const size_t i = at / stride % n;
            const pint_real weight = h * pint_axis_weight_(self->op, axis);
            x[at] += i > 0 ? weight * x[at - stride] : 0;
            if (i + 1 == n && grid->boundary[axis] != PINT_DIRICHLET)
                x[at] += weight * x[at - (grid->boundary[axis] == PINT_PERIODIC ? i : 1) * stride];
            diagonal += 2 * weight;
        }
        x[at] /= diagonal;
    }
}

PINT_PRIVATE_ int pint_laplacian_is_diffusive_(const pint_operator *op, size_t n, pint_real *radius)
{
    (void)n;
    *radius = 0;
    for (size_t axis = 0; axis < PINT_MAX_AXES; axis++)
        *radius += pint_grid_of_(op)->points[axis] > 0 ? 4 * pint_axis_weight_(op, axis) : 0;
    return op->coefficient_ >= 0;
}

PINT_API_ pint_operator pint_laplacian(const pint_grid *grid, pint_real coefficient)
{
    static const pint_operator_kind_ kind = {pint_laplacian_check_,
                                             pint_laplacian_solves_,
                                             pint_laplacian_carve_,
                                             pint_laplacian_slot_bytes_,
                                             pint_laplacian_linearise_,
                                             pint_laplacian_apply_,
                                             pint_laplacian_setup_,
                                             pint_laplacian_solve_,
                                             NULL,
                                             pint_laplacian_is_diffusive_,
                                             NULL,
                                             NULL,
                                             pint_laplacian_gauss_seidel_,
                                             NULL};
    pint_operator op;
    PINT_ZERO_(op);
    op.kind_ = &kind;
    op.description_ = grid;
    op.coefficient_ = coefficient;
    return op;
}

#endif
