/* Private: steps runs of consecutive unknowns, one in each lane, between ghost values that follow
 * the neighbours' traces. The theta method of either order and leapfrog are all
 *
 *     u+ = u + dt v + a F(u) + b F(u+),   v+ = v + c F(u) + d F(u+).
 *
 * A matrix is read by rows. Callbacks take whole states, so strips that do not touch share one
 * call, and their Jacobian is found by differences. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_STRIPS_C_)
#define PINT_STEPPERS_STRIPS_C_
#include "leapfrog.h"
#include "propagator.h"
#include "strip_forces.h"
#include "theta.h"

/* The nearest ghost g and the unknown u beside it match the neighbour's values in
 * g+ - inner u+ - old_ghost g - old_inner u. All zeros are the Dirichlet condition. */
typedef struct pint_end_rule_ {
    pint_real inner, old_ghost, old_inner;
} pint_end_rule_;

typedef struct pint_strips_ {
    pint_strip_forces_ forces;
    pint_real dt, a, b, c, d;
    pint_end_rule_ *rules; /* [lane][side] */
    pint_real *targets;    /* of g+ - inner u+, likewise */
    pint_real *v, *f, *base, *correction;
    pint_real *diagonals, *factors;
    pint_tridiagonal_lu tridiagonal;
    pint_lu banded;
    int factored;
} pint_strips_;

/* Lanes need tridiagonal solves, or none. */
PINT_PRIVATE_ int pint_strips_solve_bands_(const pint_strip_plan_ *plan)
{
    return pint_implicitness_(plan->evaluator.problem) > 0 &&
           pint_fewer_(plan->stencil.reach, plan->rows - 1) > 1;
}

PINT_PRIVATE_ pint_band pint_strip_band_(const pint_strip_plan_ *plan)
{
    const size_t reach = pint_fewer_(plan->stencil.reach, plan->rows - 1);
    const pint_band band = {plan->rows, reach, reach, 0, 0};
    return band;
}

PINT_COLD_ void pint_strips_carve_(pint_strips_ *self, const pint_strip_plan_ *plan,
                                   pint_worker_ *worker, pint_arena_ *arena)
{
    const pint_tridiagonal_matrix shape = {plan->rows, plan->lanes, NULL, NULL, NULL, 0};
    const pint_tridiagonal_pencil pencil = {plan->lanes, NULL, NULL, NULL, &shape, 0};
    const pint_band band = pint_strip_band_(plan);
    pint_real **const arrays[] = {&self->v, &self->f, &self->base, &self->correction};
    pint_strip_forces_carve_(&self->forces, plan, worker, arena);
    self->rules = PINT_CARVE_(arena, pint_end_rule_, 2 * plan->lanes);
    self->targets = pint_carve_reals_(arena, 2, plan->lanes);
    for (size_t i = 0; i < 4; i++)
        *arrays[i] = PINT_CARVE_(arena, pint_real, plan->rows * plan->lanes);
    self->diagonals = pint_carve_reals_(arena, 3 * plan->rows, plan->lanes);
    self->factors = pint_carve_reals_(
        arena,
        pint_strips_solve_bands_(plan) ? pint_lu_size(&band) : pint_tridiagonal_lu_size(&pencil),
        1);
}

/* A strip's state is u, v if there is one, and the ghosts on the left and the right, in the order
 * of their indices. Its trace is the same ghosts, then the two unknowns beside them. */
PINT_PRIVATE_ void pint_strips_load_(pint_strips_ *self, size_t lane, const pint_real *state)
{
    const pint_strip_plan_ *plan = self->forces.plan;
    const size_t lanes = plan->lanes;
    const size_t reach = plan->stencil.reach;
    const size_t rows = self->forces.strips[lane].rows;
    const size_t moving = plan->evaluator.problem->order == 2 ? rows : 0;
    pint_set_lane_(rows, lanes, lane, state, self->forces.x + reach * lanes);
    pint_set_lane_(moving, lanes, lane, state + rows, self->v);
    pint_set_lane_(reach, lanes, lane, state + rows + moving, self->forces.x);
    pint_set_lane_(reach, lanes, lane, state + rows + moving + reach,
                   self->forces.x + (reach + rows) * lanes);
}

PINT_PRIVATE_ void pint_strips_store_(const pint_strips_ *self, size_t lane, pint_real *state)
{
    const pint_strip_plan_ *plan = self->forces.plan;
    const size_t lanes = plan->lanes;
    const size_t reach = plan->stencil.reach;
    const size_t rows = self->forces.strips[lane].rows;
    const size_t moving = plan->evaluator.problem->order == 2 ? rows : 0;
    pint_get_lane_(rows, lanes, lane, self->forces.x + reach * lanes, state);
    pint_get_lane_(moving, lanes, lane, self->v, state + rows);
    pint_get_lane_(reach, lanes, lane, self->forces.x, state + rows + moving);
    pint_get_lane_(reach, lanes, lane, self->forces.x + (reach + rows) * lanes,
                   state + rows + moving + reach);
}

/* Once the strips are loaded, at the time of their states. */
PINT_PRIVATE_ pint_status pint_strips_begin_(pint_strips_ *self, pint_real dt)
{
    const pint_problem *problem = self->forces.plan->evaluator.problem;
    const pint_real theta = pint_implicitness_(problem);
    const int leapfrog = pint_is_leapfrog_(&problem->scheme);
    const pint_real scale = problem->order == 2 ? theta * dt : 1;
    self->dt = dt;
    self->c = leapfrog ? dt / 2 : (1 - theta) * dt;
    self->d = dt - self->c;
    self->a = leapfrog ? dt * dt / 2 : scale * self->c;
    self->b = scale * theta * dt;
    self->factored = 0;
    return pint_strip_force_(&self->forces, self->f);
}

/* Takes in a lane's trace for the next step. */
PINT_PRIVATE_ void pint_strips_listen_(pint_strips_ *self, size_t lane, const pint_real *before,
                                       const pint_real *after)
{
    pint_strip_forces_ *forces = &self->forces;
    const size_t lanes = forces->plan->lanes;
    const size_t reach = forces->plan->stencil.reach;
    for (size_t side = 0; side < 2; side++) {
        const pint_end_rule_ *rule = &self->rules[2 * lane + side];
        const size_t ghost = reach - 1 + side;
        const size_t inner = 2 * reach + side;
        self->targets[2 * lane + side] =
            after[ghost] - rule->inner * after[inner] +
            rule->old_ghost * (*pint_strip_end_(forces, lane, side, 1) - before[ghost]) +
            rule->old_inner * (*pint_strip_end_(forces, lane, side, 0) - before[inner]);
    }
    pint_set_lane_(reach, lanes, lane, after, forces->x);
    pint_set_lane_(reach, lanes, lane, after + reach,
                   forces->x + (reach + forces->strips[lane].rows) * lanes);
}

/* u += change, if there is one; the nearest ghosts follow, and then F. */
PINT_PRIVATE_ pint_status pint_strips_move_(pint_strips_ *self, const pint_real *change)
{
    pint_strip_forces_ *forces = &self->forces;
    const pint_strip_plan_ *plan = forces->plan;
    pint_real *u = forces->x + plan->stencil.reach * plan->lanes;
    if (change != NULL)
        pint_combine_(plan->rows * plan->lanes, 1, change, 1, u, u);
    for (size_t end = 0; end < 2 * forces->live; end++)
        *pint_strip_end_(forces, end / 2, end % 2, 1) =
            self->targets[end] +
            self->rules[end].inner * *pint_strip_end_(forces, end / 2, end % 2, 0);
    return pint_strip_force_(forces, self->f);
}

/* Entry (i, j) of a lane's Jacobian, where the nearest ghosts move with their unknowns. */
PINT_PRIVATE_ pint_real pint_strips_entry_(const pint_strips_ *self, size_t lane, size_t i,
                                           size_t j)
{
    const pint_strip_forces_ *forces = &self->forces;
    const size_t rows = lane < forces->live ? forces->strips[lane].rows : 0;
    const size_t reach = forces->plan->stencil.reach;
    if (i >= rows || j >= rows)
        return 0;
    pint_real entry = *pint_strip_slope_(forces, lane, i, reach + j - i);
    if (j == 0 && i < reach)
        entry += self->rules[2 * lane].inner * *pint_strip_slope_(forces, lane, i, reach - 1 - i);
    if (j + 1 == rows && rows - i <= reach)
        entry +=
            self->rules[2 * lane + 1].inner * *pint_strip_slope_(forces, lane, i, reach + rows - i);
    return entry;
}

PINT_PRIVATE_ pint_status pint_strips_factor_band_(pint_strips_ *self)
{
    const pint_band band = pint_strip_band_(self->forces.plan);
    pint_lu_begin(&self->banded, &band, self->factors);
    for (size_t i = 0; i < band.size; i++)
        for (size_t j = i - pint_fewer_(i, band.below);
             j < pint_fewer_(band.size, i + band.above + 1); j++)
            pint_lu_add(&self->banded, i, j,
                        pint_complex_(
                            (pint_real)(i == j) - self->b * pint_strips_entry_(self, 0, i, j), 0));
    return pint_lu_factor(&self->banded);
}

PINT_PRIVATE_ pint_status pint_strips_factor_lanes_(pint_strips_ *self)
{
    const pint_strip_plan_ *plan = self->forces.plan;
    const size_t length = plan->rows * plan->lanes;
    const pint_tridiagonal_matrix J = {plan->rows,
                                       plan->lanes,
                                       self->diagonals,
                                       self->diagonals + length,
                                       self->diagonals + 2 * length,
                                       0};
    pint_complex a[PINT_MAX_LANES];
    pint_complex b[PINT_MAX_LANES];
    const pint_tridiagonal_pencil pencil = {plan->lanes, a, b, NULL, &J, 0};
    for (size_t l = 0; l < plan->lanes; l++) {
        a[l] = pint_complex_(1, 0);
        b[l] = pint_complex_(self->b, 0);
        for (size_t k = 0; k < 3; k++)
            for (size_t i = 0; i < plan->rows; i++)
                self->diagonals[k * length + i * plan->lanes + l] =
                    i + k > 0 ? pint_strips_entry_(self, l, i, i + k - 1) : 0;
    }
    return pint_tridiagonal_factor(&self->tridiagonal, &pencil, self->factors);
}

/* Factors I - b J at the current state. */
PINT_PRIVATE_ pint_status pint_strips_factor_(pint_strips_ *self)
{
    const pint_context_ *context = self->forces.stepper.system.context;
    pint_fault_ *fault = &context->worker->fault;
    PINT_TRY_(pint_strip_linearise_(&self->forces, self->f, self->correction));
    const pint_status status = pint_strips_solve_bands_(self->forces.plan)
                                   ? pint_strips_factor_band_(self)
                                   : pint_strips_factor_lanes_(self);
    context->worker->counts.setups += self->forces.live;
    self->factored = 1;
    if (status != PINT_OK)
        PINT_FAIL_(
            fault, status,
            "the matrix of a subdomain is %s at t = %s; check the problem, or change the step size",
            pint_status_name(status), pint_show_(fault, context->t[0]));
    return status;
}

/* correction = (I - b J)^-1 (base + b F - u), which is zero outside the strips. */
PINT_PRIVATE_ void pint_strips_correct_(pint_strips_ *self)
{
    const pint_strip_forces_ *forces = &self->forces;
    const pint_strip_plan_ *plan = forces->plan;
    const pint_real *u = forces->x + plan->stencil.reach * plan->lanes;
    for (size_t k = 0; k < plan->rows * plan->lanes; k++)
        self->correction[k] = forces->inside[k] * ((self->base[k] - u[k]) + self->b * self->f[k]);
    if (self->b == 0)
        return;
    if (pint_strips_solve_bands_(plan))
        pint_lu_solve(&self->banded, 1, 1, self->correction, NULL);
    else
        pint_tridiagonal_solve(&self->tridiagonal, plan->lanes, self->correction, self->correction);
    forces->stepper.system.context->worker->counts.solves += forces->live;
}

/* Newton's method, which keeps its Jacobian while that gains two digits each time. */
PINT_PRIVATE_ pint_status pint_strips_solve_(pint_strips_ *self)
{
    const pint_strip_plan_ *plan = self->forces.plan;
    const pint_context_ *context = self->forces.stepper.system.context;
    const size_t length = plan->rows * plan->lanes;
    pint_real earlier = PINT_REAL_MAX;
    if (self->b > 0)
        PINT_TRY_(pint_strips_move_(self, NULL));
    for (int iteration = 0; iteration < 50; iteration++) {
        if (self->b > 0 && !self->factored)
            PINT_TRY_(pint_strips_factor_(self));
        pint_strips_correct_(self);
        PINT_TRY_(pint_strips_move_(self, self->correction));
        if (self->b == 0 || context->problem->rhs == NULL)
            return PINT_OK;
        const pint_real change = pint_norm_(length, self->correction);
        const pint_real floor =
            PINT_EPSILON *
                pint_norm_(length + 2 * plan->stencil.reach * plan->lanes, self->forces.x) +
            PINT_REAL_MIN;
        context->worker->counts.newton_iterations += self->forces.live;
        if (!pint_is_finite_(change) || change <= 4 * floor ||
            (change <= 1000 * floor && 2 * change > earlier))
            return PINT_OK;
        self->factored = change <= earlier / 100;
        earlier = change;
    }
    return PINT_FAIL_(
        &context->worker->fault, PINT_STALLED,
        "Newton's method failed in a subdomain at t = %s; take smaller steps or windows",
        pint_show_(&context->worker->fault, context->t[0]));
}

/* One step, once every lane has listened and the context stands at the step's end. */
PINT_PRIVATE_ pint_status pint_strips_step_(pint_strips_ *self)
{
    const pint_strip_plan_ *plan = self->forces.plan;
    const size_t length = plan->rows * plan->lanes;
    const int second_order = plan->evaluator.problem->order == 2;
    pint_combine_(length, self->a, self->f, 1, self->forces.x + plan->stencil.reach * plan->lanes,
                  self->base);
    if (second_order) {
        pint_combine_(length, self->dt, self->v, 1, self->base, self->base);
        pint_combine_(length, self->c, self->f, 1, self->v, self->v);
    }
    PINT_TRY_(pint_strips_solve_(self));
    if (second_order)
        pint_combine_(length, self->d, self->f, 1, self->v, self->v);
    return PINT_OK;
}

#endif
