/* An explicit step as an update of cells on a line from their neighbours. A cell may hold many
 * reals, such as a whole row of a grid in two or three dimensions. */
#ifndef PINT_STEPPERS_CELLS_H_
#define PINT_STEPPERS_CELLS_H_
#include "../problem/problem.h"
PINT_BEGIN_

/* `count` cells from cell `first` on. Both arrays point at that cell. */
typedef struct pint_cells {
    size_t first, count;
    const pint_real *now; /* at call->t; it goes on for `reach` cells on either side */
    pint_real *next;      /* to be filled, for call->t + call->dt */
} pint_cells;

typedef struct pint_local_step {
    int (*update)(const pint_call *call, const pint_cells *cells);
    size_t reach;      /* default 1 */
    size_t components; /* reals in a cell, which lie side by side in the state; default 1 */
    int cyclic;        /* beyond the ends lie the cells of the other end; if not, zeros */
    void *user;        /* default problem.user */
} pint_local_step;

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_CELLS_C_)
#define PINT_STEPPERS_CELLS_C_
#include "../problem/stencil.h"
#include "strips.h"

/* The built-in updates are all next = now (u) + next (what next held) + force (A u + g). Leapfrog
 * finds the level before u in `next`. */
typedef struct pint_cell_weights_ {
    pint_real now, next, force;
} pint_cell_weights_;

typedef struct pint_line_ {
    const pint_problem *problem;
    pint_local_step step; /* without an update for a built-in one */
    size_t cells, margin; /* the margin is `reach` cells, in reals */
    int three_levels;
    pint_real dt;
    pint_real *amplitudes; /* [step][term] */
    size_t sampled_from;
} pint_line_;

/* A worker's view of the line. */
typedef struct pint_line_worker_ {
    pint_context_ context;
    pint_real *row;
    size_t uniform_from, uniform_end; /* these rows of a tridiagonal matrix are all the same */
} pint_line_worker_;

PINT_COLD_ pint_status pint_line_plan_own_(pint_line_ *self, pint_fault_ *fault)
{
    const size_t reals = pint_state_size_(self->problem);
    self->step.components = pint_more_(self->step.components, 1);
    PINT_REQUIRE_(fault, reals % self->step.components == 0,
                  "options.step.components is %zu, which does not divide the state's %zu reals",
                  self->step.components, reals);
    self->cells = reals / self->step.components;
    return PINT_OK;
}

PINT_COLD_ pint_status pint_line_plan_matrix_(pint_line_ *self, pint_fault_ *fault)
{
    const pint_problem *problem = self->problem;
    const pint_stencil_ stencil = pint_problem_stencil_(problem);
    pint_propagator_ checked;
    PINT_TRY_(pint_plan_propagator_(&checked, problem, problem->scheme, 1, fault));
    self->three_levels = pint_is_leapfrog_(&problem->scheme);
    if (!pint_has_rows_(problem) || stencil.reach == PINT_NONE ||
        problem->source.evaluate != NULL || pint_is_given_(&problem->mass))
        return PINT_FAIL_(fault, PINT_MISSING_CALLBACK,
                          "tents needs options.step.update, unless the problem is a tridiagonal or "
                          "banded matrix and a source of shapes");
    PINT_REQUIRE_(
        fault,
        self->three_levels || (problem->order < 2 && pint_is_theta_(&problem->scheme) &&
                               pint_implicitness_(problem) == 0),
        "tents takes forward Euler for order 1 and leapfrog for order 2, not the scheme %s",
        checked.scheme.name);
    self->step.reach = stencil.reach;
    self->step.cyclic = stencil.cyclic;
    self->step.components = 1;
    self->cells = problem->size;
    return PINT_OK;
}

PINT_COLD_ pint_status pint_line_plan_(pint_line_ *self, const pint_problem *problem,
                                       const pint_local_step *step, pint_fault_ *fault)
{
    self->problem = problem;
    self->step = *step;
    self->dt = pint_step_size_(problem);
    PINT_TRY_(step->update != NULL ? pint_line_plan_own_(self, fault)
                                   : pint_line_plan_matrix_(self, fault));
    self->step.reach = pint_more_(self->step.reach, 1);
    PINT_REQUIRE_(fault, self->step.reach <= self->cells,
                  "the stencil reaches %zu cells, but there are only %zu", self->step.reach,
                  self->cells);
    self->margin = self->step.reach * self->step.components;
    return PINT_OK;
}

PINT_PRIVATE_ size_t pint_line_terms_(const pint_line_ *self)
{
    return self->step.update == NULL ? self->problem->source.terms : 0;
}

PINT_COLD_ void pint_line_worker_carve_(pint_line_worker_ *self, const pint_line_ *line,
                                        pint_worker_ *worker, pint_arena_ *arena)
{
    self->context.problem = line->problem;
    self->context.worker = worker;
    self->context.lanes = 1;
    self->context.dt = line->dt;
    pint_context_carve_(&self->context, arena, 0);
    self->row = pint_carve_reals_(arena, 2 * line->step.reach + 1, 1);
}

PINT_PRIVATE_ pint_call pint_line_call_(const pint_line_ *self, pint_line_worker_ *worker,
                                        void *user, size_t step)
{
    worker->context.step[0] = step;
    worker->context.t[0] = pint_time_(self->problem, self->dt, step);
    return pint_make_call_(&worker->context, user, 0, 1);
}

/* Samples the source from step `first` to step `last`. */
PINT_PRIVATE_ pint_status pint_line_sample_(pint_line_ *self, pint_line_worker_ *worker,
                                            size_t first, size_t last)
{
    const size_t terms = pint_line_terms_(self);
    self->sampled_from = first;
    for (size_t step = first; terms > 0 && step <= last; step++) {
        const pint_call call = pint_line_call_(self, worker, NULL, step);
        PINT_TRY_(pint_called_(
            &worker->context, "amplitudes", &call,
            self->problem->source.amplitudes(&call, self->amplitudes + (step - first) * terms)));
        PINT_TRY_(pint_check_state_(&worker->context, terms,
                                    self->amplitudes + (step - first) * terms, step));
    }
    return PINT_OK;
}

/* Notes whether the inner rows among those from `first` to `end` are the same, which spares reading
 * them at every step. */
PINT_PRIVATE_ void pint_line_survey_(const pint_line_ *self, pint_line_worker_ *worker,
                                     size_t first, size_t end)
{
    const pint_real *const *diagonals = self->problem->linear.entries_;
    first = pint_more_(first, 1);
    end = pint_fewer_(end, self->cells - 1);
    worker->uniform_from = worker->uniform_end = first;
    if (self->step.update != NULL || diagonals[1] == NULL || end <= first)
        return;
    for (size_t k = 0; k < 3; k++)
        if (memcmp(diagonals[k] + first, diagonals[k] + first + 1,
                   (end - first - 1) * sizeof(pint_real)) != 0)
            return;
    worker->uniform_end = end;
}

/* The matrix has a row for each cell from `row` on, or one for all if `uniform`. */
PINT_INLINE_ void pint_three_point_pack_(pint_cell_weights_ w, const pint_real *const row[3],
                                         int uniform, const pint_real *PINT_RESTRICT now,
                                         pint_real *PINT_RESTRICT next, size_t i, size_t width)
{
    const size_t at = uniform ? 0 : i;
    const size_t each = uniform ? 1 : width;
    PINT_EACH_VEC_(v, width) {
        const pint_vec_ u = pint_load_(now + i, v, width);
        const pint_vec_ force =
            pint_load_(row[0] + at, v, each) * pint_load_(now + i - 1, v, width) +
            pint_load_(row[1] + at, v, each) * u +
            pint_load_(row[2] + at, v, each) * pint_load_(now + i + 1, v, width);
        pint_store_(next + i, v, width,
                    (w.now * u + w.next * pint_load_(next + i, v, width)) + w.force * force);
    }
}

/* Cells from `from` to `end`, counted from cells->first. Whole vectors are stored aligned. */
PINT_INLINE_ void pint_three_point_run_(pint_cell_weights_ w, const pint_real *const row[3],
                                        int uniform, const pint_cells *cells, size_t from,
                                        size_t end)
{
    const pint_real *now = cells->now;
    pint_real *next = cells->next;
    size_t i = from;
    for (; i < end && (uintptr_t)(next + i) % sizeof(pint_vec_) != 0; i++)
        pint_three_point_pack_(w, row, uniform, now, next, i, 1);
    for (; i + PINT_PACK_ <= end; i += PINT_PACK_)
        pint_three_point_pack_(w, row, uniform, now, next, i, PINT_PACK_);
    for (; i + PINT_VEC_ <= end; i += PINT_VEC_)
        pint_three_point_pack_(w, row, uniform, now, next, i, PINT_VEC_);
    for (; i < end; i++)
        pint_three_point_pack_(w, row, uniform, now, next, i, 1);
}

PINT_PRIVATE_ void pint_three_point_(const pint_line_ *self, const pint_line_worker_ *worker,
                                     pint_cell_weights_ w, const pint_cells *cells, size_t from,
                                     size_t end)
{
    const pint_real *const *A = self->problem->linear.entries_;
    const size_t first = cells->first;
    if (first + from >= worker->uniform_from && first + end <= worker->uniform_end) {
        const pint_real values[] = {A[0][first + from], A[1][first + from], A[2][first + from]};
        const pint_real *const row[] = {values, values + 1, values + 2};
        pint_three_point_run_(w, row, 1, cells, from, end);
    } else {
        const pint_real *const row[] = {A[0] + first, A[1] + first, A[2] + first};
        pint_three_point_run_(w, row, 0, cells, from, end);
    }
}

/* Any matrix, and the ends of a tridiagonal one. */
PINT_PRIVATE_ void pint_band_points_(const pint_line_ *self, pint_line_worker_ *worker,
                                     pint_cell_weights_ w, const pint_cells *cells, size_t from,
                                     size_t end)
{
    const pint_stencil_ stencil = {self->step.reach, self->step.cyclic};
    for (size_t i = from; i < end; i++) {
        const pint_real *u = cells->now + i - stencil.reach;
        pint_real force = 0;
        pint_band_row_(&self->problem->linear, self->cells, stencil, cells->first + i, 1,
                       worker->row);
        for (size_t k = 0; k <= 2 * stencil.reach; k++)
            force += worker->row[k] * u[k];
        cells->next[i] = (w.now * cells->now[i] + w.next * cells->next[i]) + w.force * force;
    }
}

/* The built-in update, with the source at `step`. */
PINT_PRIVATE_ void pint_line_combine_(const pint_line_ *self, pint_line_worker_ *worker,
                                      pint_cell_weights_ w, size_t step, const pint_cells *cells)
{
    const pint_source *source = &self->problem->source;
    const size_t from = self->problem->linear.entries_[1] == NULL ? cells->count
                        : cells->first == 0                       ? 1
                                                                  : 0;
    const size_t end = pint_more_(from, pint_fewer_(cells->count, self->cells - 1 - cells->first));
    if (from > 0)
        pint_band_points_(self, worker, w, cells, 0, from);
    if (from < end)
        pint_three_point_(self, worker, w, cells, from, end);
    if (end < cells->count)
        pint_band_points_(self, worker, w, cells, end, cells->count);
    for (size_t k = 0; k < source->terms; k++)
        pint_combine_(cells->count,
                      w.force * self->amplitudes[(step - self->sampled_from) * source->terms + k],
                      source->shapes + k * self->cells + cells->first, 1, cells->next, cells->next);
}

/* One step from `step` on. */
PINT_PRIVATE_ pint_status pint_line_update_(const pint_line_ *self, pint_line_worker_ *worker,
                                            size_t step, const pint_cells *cells)
{
    const pint_cell_weights_ leapfrog = {2, -1, self->dt * self->dt};
    const pint_cell_weights_ euler = {1, 0, self->dt};
    if (cells->count == 0)
        return PINT_OK;
    if (self->step.update == NULL) {
        pint_line_combine_(self, worker, self->three_levels ? leapfrog : euler, step, cells);
        return PINT_OK;
    }
    const pint_call call = pint_line_call_(self, worker, self->step.user, step);
    return pint_called_(&worker->context, "update", &call, self->step.update(&call, cells));
}

/* Turns the velocity in `next` into leapfrog's level before `now`: u - dt v + dt^2 F / 2. */
PINT_PRIVATE_ void pint_line_unfold_(const pint_line_ *self, pint_line_worker_ *worker, size_t step,
                                     const pint_cells *cells)
{
    const pint_cell_weights_ w = {1, -self->dt, self->dt * self->dt / 2};
    pint_line_combine_(self, worker, w, step, cells);
}

/* And back. */
PINT_PRIVATE_ void pint_line_fold_(const pint_line_ *self, pint_line_worker_ *worker, size_t step,
                                   const pint_cells *cells)
{
    const pint_cell_weights_ w = {0, 1 / self->dt, self->dt / 2};
    pint_combine_(cells->count, 1, cells->now, -1, cells->next, cells->next);
    pint_line_combine_(self, worker, w, step, cells);
}

/* Fills the margins of a level. Otherwise they stay zero. */
PINT_PRIVATE_ void pint_line_wrap_(const pint_line_ *self, pint_real *level)
{
    pint_real *end = level + self->cells * self->step.components;
    if (!self->step.cyclic)
        return;
    pint_copy_(self->margin, end - self->margin, level - self->margin);
    pint_copy_(self->margin, level, end);
}

#endif
