/* Private: the equations of many steps at once, over a sheet U whose first `lead` rows are known,
 * and the correction P^-1 (residual) that all diagonalising iterations are made of. Since the
 * residual is always formed afresh, round-off in P^-1 only slows an iteration and does not move its
 * limit. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_ALL_AT_ONCE_C_)
#define PINT_STEPPERS_ALL_AT_ONCE_C_
#include "diagonal_solve.h"
#include "propagator.h"

/* The equation of one level: sum_l a[l] M U[last - l] - of_start M U[lead - 1] = sum_l b[l] F[last
 * - l]. */
typedef struct pint_time_row_ {
    size_t last, count;
    const pint_real *a, *b;
    pint_real scale; /* of b */
    pint_real of_start;
    pint_real own[2][5]; /* room for a and b */
} pint_time_row_;

typedef struct pint_at_once_ {
    pint_diagonal_ diagonal;
    pint_propagator_
        propagator; /* what is done to rows; set by the formulation, as are the next four */
    /* r = the residual of u on the unknown rows. */
    void (*residual)(struct pint_at_once_ *self, pint_real *u, pint_real *r);
    /* Null unless the equations are rows of matrices in time. */
    void (*equation)(const struct pint_at_once_ *self, size_t level, pint_time_row_ *row);
    const void *formulation;
    size_t force_lead; /* known rows whose F takes part */

    pint_stepper_ *steppers; /* per worker */
    size_t lead, levels;
    pint_real dt;
    pint_real *t; /* per row */
    size_t
        *step; /* per row: how many of the problem's steps lead there; PINT_NONE before the start */
    pint_real *u, *forces;

    /* Once probed: |M|, and 1 + dt^order |A| / |M|, in proportion to which a solve loses digits.
     * Both are 1 unless the equations are linear and rows of matrices. */
    pint_real mass, stiffness;

    /* Where the end is tied to the start, each known row is anchor + wrap (the row `levels` later).
     */
    pint_real wrap;
    const pint_real *anchor; /* null for zero */
    size_t item_row;         /* of item 0 in the map at hand */
} pint_at_once_;

PINT_PRIVATE_ const pint_sheets_ *pint_sheets_of_(const pint_at_once_ *self)
{
    return &self->diagonal.sheets;
}

PINT_PRIVATE_ pint_span_ pint_unknown_rows_(const pint_at_once_ *self)
{
    return pint_span_of_(self->lead, self->levels, 1);
}

PINT_COLD_ void pint_row_stepper_carve_(void *context, void *object, size_t index,
                                        pint_arena_ *arena)
{
    const pint_at_once_ *self = (const pint_at_once_ *)context;
    pint_stepper_carve_((pint_stepper_ *)object, &self->propagator,
                        pint_team_worker_(pint_sheets_of_(self)->team, index), arena);
}

PINT_COLD_ void pint_at_once_carve_(pint_at_once_ *self, pint_arena_ *arena)
{
    const pint_sheets_ *sheets = pint_sheets_of_(self);
    const size_t workers =
        pint_fewer_(sheets->team->count, pint_ceil_div_(sheets->rows, self->propagator.lanes));
    pint_stepper_ spare;
    pint_diagonal_carve_(&self->diagonal, arena);
    self->lead = self->diagonal.plan.lead;
    self->steppers = (pint_stepper_ *)pint_carve_each_(arena, workers, sizeof spare, &spare,
                                                       pint_row_stepper_carve_, self);
    self->t = PINT_CARVE_(arena, pint_real, sheets->rows);
    self->step = PINT_CARVE_(arena, size_t, sheets->rows);
    self->u = pint_sheet_carve_(sheets, arena);
    if (self->equation != NULL)
        self->forces = pint_sheet_carve_(sheets, arena);
}

/* Makes the unknown rows the `levels` steps after step `first`. */
PINT_PRIVATE_ void pint_place_levels_(pint_at_once_ *self, size_t first, size_t levels)
{
    const pint_problem *problem = &self->diagonal.problem;
    self->levels = levels;
    self->dt = pint_step_size_(problem);
    for (size_t row = 0; row < self->lead + levels; row++) {
        const int early = first + row + 1 < self->lead;
        self->step[row] = early ? PINT_NONE : first + row + 1 - self->lead;
        self->t[row] = pint_time_(problem, self->dt, early ? 0 : self->step[row]);
    }
    pint_set_mode_time_(&self->diagonal, self->t[self->lead - 1], self->dt, first);
}

/* The problem's step that holds the time t, which is at most that of `row`. */
PINT_PRIVATE_ size_t pint_step_around_(const pint_at_once_ *self, size_t row, pint_real t)
{
    const pint_problem *problem = &self->diagonal.problem;
    const pint_real dt = pint_step_size_(problem);
    size_t step = self->step[row] > 0 && self->step[row] != PINT_NONE ? self->step[row] - 1 : 0;
    while (step > 0 && t < pint_time_(problem, dt, step))
        step--;
    return step;
}

/* The worker's stepper, with its lanes at the times of a group of items. */
PINT_PRIVATE_ pint_stepper_ *pint_stepper_at_(const pint_at_once_ *self, size_t item, size_t live,
                                              const pint_worker_ *worker)
{
    pint_stepper_ *stepper = &self->steppers[worker->index];
    pint_context_ *context = stepper->system.context;
    context->live = live;
    context->dt = self->dt;
    for (size_t l = 0; l < context->lanes; l++) {
        const size_t row = self->item_row + item + pint_fewer_(l, live - 1);
        context->t[l] = stepper->end[l] = self->t[row];
        stepper->begin[l] = self->t[row > 0 ? row - 1 : 0];
        context->step[l] = pint_step_around_(self, row, self->t[row]);
    }
    return stepper;
}

PINT_PRIVATE_ pint_status pint_force_rows_(void *context, size_t item, size_t live,
                                           pint_real *const *x, pint_worker_ *worker)
{
    pint_system_ *system =
        &pint_stepper_at_((const pint_at_once_ *)context, item, live, worker)->system;
    PINT_TRY_(pint_evaluate_(system, PINT_ALL_PARTS_, x[0], x[1]));
    pint_copy_(system->length, x[1], x[0]);
    return PINT_OK;
}

/* x[0] = M x[0] + x[1] */
PINT_PRIVATE_ pint_status pint_weigh_rows_(void *context, size_t item, size_t live,
                                           pint_real *const *x, pint_worker_ *worker)
{
    pint_system_ *system =
        &pint_stepper_at_((const pint_at_once_ *)context, item, live, worker)->system;
    const pint_real *weighed = x[0];
    PINT_TRY_(pint_weigh_(system, &weighed, x[0]));
    pint_combine_(system->length, 1, x[0], 1, x[1], x[0]);
    return PINT_OK;
}

/* Runs the map that has been set up, with item 0 at the time of `row`. */
PINT_PRIVATE_ void pint_map_levels_(pint_at_once_ *self, size_t row, size_t count,
                                    pint_rows_fn_ body)
{
    self->item_row = row;
    pint_map_rows_(&self->diagonal.map, count, self->propagator.lanes, body, self);
}

typedef struct pint_time_sums_ {
    const pint_at_once_ *at_once;
    pint_real *u, *of_u, *of_forces;
} pint_time_sums_;

/* Both sides of each equation, for one chunk; they are added up if they share a sheet. A row before
 * the problem's start has no F. */
PINT_PRIVATE_ pint_status pint_time_sums_chunk_(void *context, size_t chunk, pint_worker_ *worker)
{
    const pint_time_sums_ *sums = (const pint_time_sums_ *)context;
    const pint_at_once_ *self = sums->at_once;
    const pint_sheets_ *sheets = pint_sheets_of_(self);
    const size_t w = sheets->width;
    const pint_real *u = pint_sheet_row_(sheets, sums->u, chunk, 0);
    const pint_real *f = pint_sheet_row_(sheets, self->forces, chunk, 0);
    (void)worker;
    for (size_t level = 0; level < self->levels; level++) {
        pint_real *left = pint_sheet_row_(sheets, sums->of_u, chunk, self->lead + level);
        pint_real *right = pint_sheet_row_(sheets, sums->of_forces, chunk, self->lead + level);
        pint_time_row_ row;
        self->equation(self, level, &row);
        pint_fill_(w, 0, right);
        pint_scale_(w, row.of_start, u + (self->lead - 1) * w, left);
        for (size_t l = 0; l < row.count; l++)
            if (row.a[l] != 0)
                pint_combine_(w, -row.a[l], u + (row.last - l) * w, 1, left, left);
        for (size_t l = 0; l < row.count; l++)
            if (row.b[l] != 0 && self->step[row.last - l] != PINT_NONE)
                pint_combine_(w, row.scale * row.b[l], f + (row.last - l) * w, 1, right, right);
    }
    return PINT_OK;
}

/* The residual of equations that are rows of matrices in time. */
PINT_PRIVATE_ void pint_matrix_residual_(pint_at_once_ *self, pint_real *u, pint_real *r)
{
    pint_diagonal_ *diagonal = &self->diagonal;
    const size_t first = self->lead - self->force_lead;
    const int has_mass = pint_is_given_(&diagonal->problem.mass);
    pint_time_sums_ sums = {self, u, r, has_mass ? diagonal->re : r};
    pint_map_from_(&diagonal->map, u, first, self->forces, first);
    pint_map_levels_(self, first, self->force_lead + self->levels, pint_force_rows_);
    pint_for_each_(diagonal->sheets.team, diagonal->sheets.own_chunks, pint_time_sums_chunk_,
                   &sums);
    if (!has_mass)
        return;
    pint_map_from_(&diagonal->map, r, self->lead, r, self->lead);
    diagonal->map.in[1].sheet = diagonal->re;
    diagonal->map.in[1].first = self->lead;
    pint_map_levels_(self, self->lead, self->levels, pint_weigh_rows_);
}

/* Row `to` = keep (row `to`) + weight (row `from`), where a zero `keep` does not read it. */
PINT_PRIVATE_ void pint_move_row_(const pint_sheets_ *sheets, pint_real *sheet, size_t from,
                                  size_t to, pint_real weight, int keep)
{
    for (size_t c = 0; c < sheets->own_chunks; c++) {
        const pint_real *x = pint_sheet_row_(sheets, sheet, c, from);
        pint_real *y = pint_sheet_row_(sheets, sheet, c, to);
        if (keep)
            pint_combine_(sheets->width, weight, x, 1, y, y);
        else
            pint_scale_(sheets->width, weight, x, y);
    }
}

PINT_PRIVATE_ void pint_tie_rows_(const pint_at_once_ *self, pint_real *u)
{
    const pint_sheets_ *sheets = pint_sheets_of_(self);
    for (size_t row = self->lead; self->wrap != 0 && row-- > 0;) {
        if (self->anchor != NULL)
            pint_set_row_(sheets, u, row, 1, self->anchor);
        pint_move_row_(sheets, u, row + self->levels, row, self->wrap, self->anchor != NULL);
    }
}

/* r = the residual of u, and zero outside the unknown rows. */
PINT_PRIVATE_ void pint_residual_(pint_at_once_ *self, pint_real *u, pint_real *r)
{
    pint_tie_rows_(self, u);
    self->residual(self, u, r);
    pint_keep_only_(pint_sheets_of_(self), r, pint_unknown_rows_(self));
}

/* d = P^-1 d, and U += d. */
PINT_PRIVATE_ pint_status pint_correct_by_(pint_at_once_ *self, pint_real *d, pint_tally_ *tally)
{
    const pint_sheets_ *sheets = pint_sheets_of_(self);
    pint_diagonal_solve_(&self->diagonal, d);
    if (pint_sheets_fault_(sheets)->status == PINT_OK)
        pint_combine_(sheets->length, 1, d, 1, self->u, self->u);
    return pint_sheet_tally_(sheets, d, self->u, tally);
}

/* U += d for d = P^-1 (the residual of U). */
PINT_PRIVATE_ pint_status pint_correct_all_(pint_at_once_ *self, pint_real *d, pint_tally_ *tally)
{
    pint_residual_(self, self->u, d);
    return pint_correct_by_(self, d, tally);
}

/* Sets `mass` and `stiffness`, as an irregular vector shows them. */
PINT_PRIVATE_ pint_status pint_probe_operators_(pint_at_once_ *self, const pint_problem *problem)
{
    const pint_real dt = pint_step_size_(problem);
    self->mass = self->stiffness = 1;
    if (self->equation == NULL || problem->rhs != NULL)
        return PINT_OK;
    pint_terms_ *terms = &self->steppers[0].system.terms;
    pint_real *x = pint_map_array_(&self->diagonal.map, 0, 0);
    pint_real *y = pint_map_array_(&self->diagonal.map, 0, 1);
    terms->context.dt = dt;
    terms->context.live = 1;
    pint_fill_(terms->context.lanes, problem->t_start, terms->context.t);
    for (size_t i = 0; i < terms->length; i++)
        x[i] = ((uint32_t)(i / terms->context.lanes) * 2654435761U >> 15U & 1U) != 0 ? 1 : -1;
    PINT_TRY_(pint_add_mass_(terms, 1, x, NULL, y));
    PINT_TRY_(pint_check_state_(&terms->context, terms->length, y, 0));
    self->mass = pint_max_(pint_state_norm_(&terms->context, terms->length, y), PINT_REAL_MIN);
    PINT_TRY_(pint_add_linear_(terms, problem->order == 2 ? dt * dt : dt, x, NULL, y));
    PINT_TRY_(pint_check_state_(&terms->context, terms->length, y, 0));
    self->stiffness += pint_state_norm_(&terms->context, terms->length, y) / self->mass;
    return PINT_OK;
}

/* Sets every unknown row to weight x, and those after them to zero. */
PINT_PRIVATE_ void pint_fill_levels_(pint_at_once_ *self, pint_real weight, const pint_real *x)
{
    const pint_sheets_ *sheets = pint_sheets_of_(self);
    for (size_t level = 0; level < self->levels; level++)
        pint_set_row_(sheets, self->u, self->lead + level, weight, x);
    pint_keep_only_(sheets, self->u, pint_span_of_(0, self->lead + self->levels, 1));
}

#endif
