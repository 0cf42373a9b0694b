/* Private: F = A u + f + g and its Jacobian on runs of consecutive unknowns, one in each lane.
 * Shorter strips are padded with rows in which both are zero. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_STRIP_FORCES_C_)
#define PINT_STEPPERS_STRIP_FORCES_C_
#include "../problem/stencil.h"
#include "stepper.h"

typedef struct pint_strip_ {
    size_t first, rows; /* the indices wrap in a cyclic problem */
} pint_strip_;

typedef struct pint_strip_plan_ {
    pint_propagator_ evaluator;
    pint_stencil_ stencil;
    size_t rows; /* in the longest strip */
    size_t lanes;
} pint_strip_plan_;

typedef struct pint_strip_forces_ {
    const pint_strip_plan_ *plan;
    pint_stepper_ stepper;
    pint_strip_ *strips;
    size_t live;
    size_t passes;     /* lanes this far apart do not touch */
    pint_real *x;      /* [reach + rows + reach][lane]: the ghosts follow each lane's last row */
    pint_real *inside; /* [row][lane]: 1, or 0 in the padding */
    pint_real *slopes; /* [2 reach + 1][row][lane] */
    pint_real *kept;   /* x, during a difference */
    pint_real *whole, *whole_force;
} pint_strip_forces_;

PINT_COLD_ void pint_strip_forces_carve_(pint_strip_forces_ *self, const pint_strip_plan_ *plan,
                                         pint_worker_ *worker, pint_arena_ *arena)
{
    const size_t reach = plan->stencil.reach;
    self->plan = plan;
    pint_stepper_carve_(&self->stepper, &plan->evaluator, worker, arena);
    self->strips = PINT_CARVE_(arena, pint_strip_, plan->lanes);
    self->x = pint_carve_reals_(arena, plan->rows + 2 * reach, plan->lanes);
    self->kept = pint_carve_reals_(arena, plan->rows + 2 * reach, plan->lanes);
    self->inside = pint_carve_reals_(arena, plan->rows, plan->lanes);
    self->slopes = pint_carve_reals_(arena, 2 * reach + 1, plan->rows * plan->lanes);
    self->whole = pint_carve_reals_(arena, plan->evaluator.problem->size, 1);
    self->whole_force = pint_carve_reals_(arena, plan->evaluator.problem->size, 1);
}

/* The unknown in place `offset` of a strip with its ghosts, or PINT_NONE. */
PINT_INLINE_ size_t pint_strip_index_(const pint_strip_plan_ *plan, pint_strip_ strip,
                                      size_t offset)
{
    return pint_neighbour_(plan->stencil, plan->evaluator.problem->size, strip.first, offset);
}

/* The first or last unknown of a lane, or the ghost beside it. */
PINT_INLINE_ pint_real *pint_strip_end_(const pint_strip_forces_ *self, size_t lane, size_t side,
                                        size_t ghost)
{
    const size_t reach = self->plan->stencil.reach;
    return self->x +
           (side == 0 ? reach - ghost : reach + self->strips[lane].rows - 1 + ghost) *
               self->plan->lanes +
           lane;
}

/* The derivative of row i by the unknown k - reach places from it. */
PINT_INLINE_ pint_real *pint_strip_slope_(const pint_strip_forces_ *self, size_t lane, size_t i,
                                          size_t k)
{
    return self->slopes + (k * self->plan->rows + i) * self->plan->lanes + lane;
}

PINT_PRIVATE_ int pint_strips_touch_(const pint_strip_plan_ *plan, pint_strip_ p, pint_strip_ q)
{
    const size_t n = plan->evaluator.problem->size;
    const size_t ahead = (q.first + n - p.first) % n;
    return ahead < p.rows + 2 * plan->stencil.reach || n - ahead < q.rows + 2 * plan->stencil.reach;
}

PINT_PRIVATE_ int pint_passes_suffice_(const pint_strip_forces_ *self)
{
    for (size_t l = 0; l < self->live; l++)
        for (size_t m = l + self->passes; m < self->live; m += self->passes)
            if (pint_strips_touch_(self->plan, self->strips[l], self->strips[m]))
                return 0;
    return 1;
}

/* Prepares for the first `live` of self->strips. Callbacks see `background` outside them. */
PINT_PRIVATE_ void pint_strips_place_(pint_strip_forces_ *self, size_t live,
                                      const pint_real *background)
{
    const pint_strip_plan_ *plan = self->plan;
    const pint_problem *problem = plan->evaluator.problem;
    const size_t length = plan->rows * plan->lanes;
    const size_t reach = plan->stencil.reach;
    self->live = live;
    self->passes = 1;
    pint_fill_(length + 2 * reach * plan->lanes, 0, self->x);
    pint_fill_(length, 0, self->inside);
    pint_fill_((2 * reach + 1) * length, 0, self->slopes);
    for (size_t l = 0; l < live; l++)
        for (size_t i = 0; i < self->strips[l].rows; i++) {
            self->inside[i * plan->lanes + l] = 1;
            if (pint_has_rows_(problem))
                pint_band_row_(&problem->linear, problem->size, plan->stencil,
                               pint_strip_index_(plan, self->strips[l], reach + i), length,
                               pint_strip_slope_(self, l, i, 0));
        }
    if (pint_has_rows_(problem))
        return;
    pint_copy_(problem->size, background, self->whole);
    while (!pint_passes_suffice_(self))
        self->passes++;
}

PINT_PRIVATE_ void pint_strip_scatter_(pint_strip_forces_ *self, size_t lane)
{
    const pint_strip_plan_ *plan = self->plan;
    for (size_t k = 0; k < self->strips[lane].rows + 2 * plan->stencil.reach; k++) {
        const size_t index = pint_strip_index_(plan, self->strips[lane], k);
        if (index != PINT_NONE)
            self->whole[index] = self->x[k * plan->lanes + lane];
    }
}

/* f = the chosen parts of F, through the problem's own terms. */
PINT_PRIVATE_ pint_status pint_strip_call_(pint_strip_forces_ *self, unsigned parts, pint_real *f)
{
    const pint_strip_plan_ *plan = self->plan;
    const pint_context_ *context = self->stepper.system.context;
    for (size_t pass = 0; pass < self->passes; pass++) {
        for (size_t l = pass; parts != PINT_SOURCE_PART_ && l < self->live; l += self->passes)
            pint_strip_scatter_(self, l);
        PINT_TRY_(pint_force_(&self->stepper.system.terms, parts, self->whole, self->whole_force));
        PINT_TRY_(pint_check_state_(context, context->problem->size, self->whole_force,
                                    context->step[0]));
        for (size_t l = pass; l < self->live; l += self->passes)
            for (size_t i = 0; i < self->strips[l].rows; i++)
                f[i * plan->lanes + l] = self->whole_force[pint_strip_index_(
                    plan, self->strips[l], plan->stencil.reach + i)];
    }
    return PINT_OK;
}

PINT_INLINE_ void pint_add_products_pack_(const pint_real *a, const pint_real *x, pint_real *y,
                                          size_t i, size_t width)
{
    PINT_EACH_VEC_(v, width)
        pint_store_(y + i, v, width,
                    pint_load_(y + i, v, width) +
                        pint_load_(a + i, v, width) * pint_load_(x + i, v, width));
}

/* f = F(x), at the context's time. */
PINT_PRIVATE_ pint_status pint_strip_force_(pint_strip_forces_ *self, pint_real *f)
{
    const pint_strip_plan_ *plan = self->plan;
    const pint_problem *problem = plan->evaluator.problem;
    const size_t length = plan->rows * plan->lanes;
    pint_fill_(length, 0, f);
    if (!pint_has_rows_(problem))
        return pint_strip_call_(self, PINT_ALL_PARTS_, f);
    if (pint_has_source_(problem))
        PINT_TRY_(pint_strip_call_(self, PINT_SOURCE_PART_, f));
    for (size_t k = 0; k <= 2 * plan->stencil.reach; k++)
        PINT_OVER_LANES_(length, pint_add_products_pack_, self->slopes + k * length,
                         self->x + k * plan->lanes, f);
    return PINT_OK;
}

/* The slopes by the places of x from `column` on, `period` apart, up to the nearest ghost. */
PINT_PRIVATE_ pint_status pint_strip_difference_(pint_strip_forces_ *self, size_t column,
                                                 size_t period, pint_real step, const pint_real *f,
                                                 pint_real *moved)
{
    const size_t lanes = self->plan->lanes;
    const size_t reach = self->plan->stencil.reach;
    const size_t end = reach + self->plan->rows + 1;
    for (size_t j = column; j < end; j += period)
        for (size_t l = 0; l < lanes; l++)
            self->x[j * lanes + l] += step;
    PINT_TRY_(pint_strip_force_(self, moved));
    for (size_t j = column; j < end; j += period) {
        pint_copy_(lanes, self->kept + j * lanes, self->x + j * lanes);
        for (size_t i = j - pint_fewer_(j, 2 * reach); i <= j && i < self->plan->rows; i++)
            for (size_t l = 0; l < lanes; l++)
                *pint_strip_slope_(self, l, i, j - i) =
                    (moved[i * lanes + l] - f[i * lanes + l]) / step;
    }
    return PINT_OK;
}

/* Brings the slopes up to date, given f = F(x). A linear problem takes differences so long that
 * they are exact. */
PINT_PRIVATE_ pint_status pint_strip_linearise_(pint_strip_forces_ *self, const pint_real *f,
                                                pint_real *scratch)
{
    const pint_strip_plan_ *plan = self->plan;
    const pint_context_ *context = self->stepper.system.context;
    const size_t reach = plan->stencil.reach;
    const size_t length = (plan->rows + 2 * reach) * plan->lanes;
    const size_t period = pint_fewer_(2 * reach + 1, plan->rows + 2);
    if (pint_has_rows_(context->problem))
        return PINT_OK;
    const pint_real drift = context->dt * (context->problem->order == 2 ? context->dt : 1) *
                            pint_norm_(plan->rows * plan->lanes, f);
    const pint_real size =
        pint_max_(pint_norm_(length, self->x), context->problem->rhs != NULL ? drift / 100 : drift);
    const pint_real relative = context->problem->rhs != NULL ? PINT_MATH(sqrt)(PINT_EPSILON) : 1;
    const pint_real step = size > 0 ? pint_max_(relative * size, PINT_REAL_MIN) : relative;
    pint_copy_(length, self->x, self->kept);
    for (size_t k = 0; k < period; k++)
        PINT_TRY_(pint_strip_difference_(self, reach - 1 + k, period, step, f, scratch));
    return PINT_OK;
}

#endif
