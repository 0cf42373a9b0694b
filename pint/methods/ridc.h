/* Revisionist integral deferred correction. Level 0 is the base scheme. With K the slopes of the
 * level below, each further level steps
 *
 *     u_(n+1) = u_n + dt theta (F(u_(n+1)) - K_(n+1)) + dt (1 - theta) (F(u_n) - K_n)
 *               + the integral of K,
 *
 * where K is interpolated on a stencil that slides along, and ends at n + 1 as soon as it can. The
 * levels run on as many threads, a few steps apart, and keep only those steps.
 *
 * Christlieb, Macdonald and Ong, "Parallel high-order integrators". */
#ifndef PINT_METHODS_RIDC_H_
#define PINT_METHODS_RIDC_H_
#include "../core/report.h"
#include "../steppers/theta.h"
#include "deferred.h"
PINT_BEGIN_

/* If the problem has a step callback and no scheme, that is the Euler step, and its rhs gives the
 * slopes. A last window that is too short for the stencil joins the one before it. */
#define pint_ridc PINT_LINK_(ridc)
PINT_API_ pint_status pint_ridc(const pint_problem *problem, const pint_deferred_options *options,
                                pint_real *result, pint_report *report);
#define pint_ridc_workspace PINT_LINK_(ridc_workspace)
PINT_API_ size_t pint_ridc_workspace(const pint_problem *problem,
                                     const pint_deferred_options *options, pint_report *report);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_RIDC_C_)
#define PINT_METHODS_RIDC_C_
#include "../steppers/collocation_sweep.h"
#include "deferred.h"

typedef struct pint_ridc_level_ {
    size_t done, goal; /* steps of the window */
    pint_real *u;
    pint_real *slopes; /* a ring */
} pint_ridc_level_;

typedef struct pint_ridc_ {
    pint_deferred_options options;
    pint_deferred_ plan;
    pint_propagator_ propagator;
    int own_step;
    size_t block, ring; /* steps at a time; slopes kept, a power of 2 */
    pint_rule_
        *rule; /* row r + 1 of Q holds the weights of K for the stencil's step r, in units of dt */
    pint_node_crew_ *crews;
    pint_ridc_level_ *levels;
    pint_real *outputs; /* the last level's states in a block */
    size_t first;
} pint_ridc_;

PINT_INLINE_ pint_real *pint_ridc_slope_(const pint_ridc_ *self, size_t level, size_t step)
{
    return self->levels[level].slopes + (step & (self->ring - 1)) * self->plan.run->n;
}

/* The first node of the stencil for the step from n. */
PINT_INLINE_ size_t pint_stencil_start_(const pint_ridc_ *self, size_t n)
{
    return n + 2 - pint_fewer_(self->plan.nodes, n + 2);
}

/* The user's Euler step, with the correction added before an implicit one and after an explicit
 * one. */
PINT_PRIVATE_ pint_status pint_ridc_own_step_(const pint_ridc_ *self, pint_stepper_ *stepper,
                                              pint_sum_ *correction, pint_real *u)
{
    pint_add_term_(correction, 1, u);
    if (self->plan.theta > 0)
        pint_take_sum_(correction, stepper->system.length, u);
    PINT_TRY_(pint_take_step_(stepper, 1, u));
    if (self->plan.theta == 0)
        pint_take_sum_(correction, stepper->system.length, u);
    return PINT_OK;
}

PINT_PRIVATE_ pint_status pint_ridc_step_(const pint_ridc_ *self, pint_node_crew_ *crew, size_t k,
                                          size_t n)
{
    pint_stepper_ *stepper = &crew->stepper;
    const size_t length = stepper->system.length;
    const size_t start = pint_stencil_start_(self, n);
    const pint_real dt = stepper->fine_dt;
    const pint_real h = self->plan.theta * dt;
    pint_real *u = self->levels[k].u;
    pint_real *slope = pint_ridc_slope_(self, k, n + 1);
    pint_sum_ sum;
    sum.count = 0;
    pint_place_lanes_(stepper, self->first + n, 1, 1);
    for (size_t j = 0; k > 0 && j < self->plan.nodes; j++)
        pint_add_term_(&sum, dt * self->rule->Q[n - start + 1][j],
                       pint_ridc_slope_(self, k - 1, start + j));
    if (self->own_step) {
        PINT_TRY_(pint_ridc_own_step_(self, stepper, &sum, u));
    } else {
        pint_add_term_(&sum, dt - h, pint_ridc_slope_(self, k, n));
        pint_add_term_(&sum, 1, u);
        pint_take_sum_(&sum, length, h != 0 ? crew->bases : u);
    }
    pint_stage_time_(stepper, 1);
    if (self->own_step && k + 1 == self->plan.levels)
        return PINT_OK;
    if (self->own_step || h == 0)
        return pint_slope_(&stepper->system, PINT_ALL_PARTS_, u, slope);
    PINT_TRY_(pint_implicit_stage_(&stepper->newton, h, crew->bases, u, crew->y));
    pint_accept_node_(length, h, crew->bases, crew->y, u, slope);
    return PINT_OK;
}

PINT_PRIVATE_ pint_status pint_ridc_block_(void *context, size_t k, pint_worker_ *worker)
{
    const pint_ridc_ *self = (const pint_ridc_ *)context;
    const pint_ridc_level_ *level = &self->levels[k];
    const size_t length = self->plan.run->n;
    pint_node_crew_ *crew = &self->crews[worker->index];
    for (size_t n = level->done; n < level->goal; n++) {
        PINT_TRY_(pint_ridc_step_(self, crew, k, n));
        if (k + 1 == self->plan.levels && self->outputs != NULL)
            pint_copy_(length, level->u, self->outputs + (n - level->done) * length);
    }
    worker->counts.steps += level->goal - level->done;
    return level->goal == level->done ? PINT_OK
                                      : pint_check_state_(crew->stepper.system.context, length,
                                                          level->u, self->first + level->goal);
}

/* A level goes as far as the one below has slopes, and as its ring keeps what the one above still
 * needs. */
PINT_PRIVATE_ void pint_ridc_goals_(const pint_ridc_ *self, size_t steps)
{
    for (size_t k = 0; k < self->plan.levels; k++) {
        pint_ridc_level_ *level = &self->levels[k];
        level->goal = pint_fewer_(level->done + self->block, steps);
        if (k > 0)
            level->goal = level[-1].done + 1 < self->plan.nodes
                              ? 0
                              : pint_fewer_(level->goal, level[-1].done);
        if (k + 1 < self->plan.levels)
            level->goal =
                pint_fewer_(level->goal, pint_stencil_start_(self, level[1].done) + self->ring - 1);
    }
}

PINT_PRIVATE_ pint_status pint_ridc_restart_(pint_ridc_ *self, size_t first)
{
    const pint_run_ *run = self->plan.run;
    pint_stepper_ *stepper = &self->crews->stepper;
    self->first = first;
    pint_place_lanes_(stepper, first, 1, 1);
    PINT_TRY_(pint_slope_(&stepper->system, PINT_ALL_PARTS_, run->state, self->levels->slopes));
    for (size_t k = 0; k < self->plan.levels; k++) {
        self->levels[k].done = 0;
        pint_copy_(run->n, run->state, self->levels[k].u);
        pint_copy_(run->n, self->levels->slopes, self->levels[k].slopes);
    }
    return PINT_OK;
}

PINT_PRIVATE_ pint_status pint_ridc_window_(void *method, size_t first, size_t last)
{
    pint_ridc_ *self = (pint_ridc_ *)method;
    pint_run_ *run = self->plan.run;
    const size_t levels = self->plan.levels;
    const pint_ridc_level_ *best = &self->levels[levels - 1];
    const size_t steps =
        (run->problem->steps - last + 1 < self->plan.nodes ? run->problem->steps : last) - first;
    PINT_TRY_(pint_ridc_restart_(self, first));
    while (best->done < steps) {
        pint_ridc_goals_(self, steps);
        PINT_TRY_(pint_for_each_(&run->team, levels, pint_ridc_block_, self));
        for (size_t n = best->done; self->outputs != NULL && n < best->goal; n++)
            PINT_TRY_(pint_output_(run, first + n + 1, self->outputs + (n - best->done) * run->n));
        for (size_t k = 0; k < levels; k++)
            self->levels[k].done = self->levels[k].goal;
        pint_reached_(run, first + best->done, best->u);
    }
    run->serial_cost += (pint_real)steps * (pint_real)levels;
    run->critical_path += (pint_real)(steps + (levels - 1) * (self->plan.nodes - 1));
    run->report->total_iterations += run->report->iterations;
    return PINT_OK;
}

PINT_COLD_ pint_status pint_ridc_plan_(void *method, pint_run_ *run)
{
    pint_ridc_ *self = (pint_ridc_ *)method;
    const pint_problem *problem = run->problem;
    self->own_step = pint_is_black_box_(problem, &problem->scheme);
    if (self->own_step && !pint_has_equation_(problem))
        return PINT_FAIL_(run->fault, PINT_MISSING_CALLBACK,
                          "ridc needs rhs or linear beside the step callback, for the slopes");
    PINT_TRY_(pint_deferred_plan_(&self->plan, &self->options, run));
    PINT_REQUIRE_(
        run->fault, self->plan.family == PINT_NODES_UNIFORM && self->plan.predicts,
        "ridc takes uniform nodes, and always predicts by its base scheme; idc takes others");
    PINT_REQUIRE_(run->fault, run->options.window + 1 >= self->plan.nodes,
                  "too few steps for the order: a stencil of %zu nodes needs at least %zu steps in "
                  "a window, not %zu",
                  self->plan.nodes, self->plan.nodes - 1, run->options.window);
    if (self->own_step && self->options.explicit_step)
        self->plan.theta = 0;
    self->block = pint_pipeline_block_(run, 1);
    for (self->ring = 2; self->ring < 2 * self->block + self->plan.nodes - 1;)
        self->ring *= 2;
    return pint_plan_sweeper_(&self->propagator, problem,
                              self->plan.theta > 0 && !self->own_step ? 1 : 0, 0, 1, run->fault);
}

PINT_COLD_ void pint_ridc_crew_carve_(void *context, void *object, size_t index, pint_arena_ *arena)
{
    const pint_ridc_ *self = (const pint_ridc_ *)context;
    pint_node_crew_carve_((pint_node_crew_ *)object, &self->propagator, 1,
                          pint_team_worker_(&self->plan.run->team, index), arena);
}

PINT_COLD_ void pint_ridc_carve_(void *method, pint_arena_ *arena)
{
    pint_ridc_ *self = (pint_ridc_ *)method;
    const pint_run_ *run = self->plan.run;
    const size_t nodes = self->plan.nodes;
    pint_node_crew_ spare;
    pint_rule_ *rule = self->rule = PINT_CARVE_(arena, pint_rule_, 1);
    self->crews = (pint_node_crew_ *)pint_carve_each_(arena, run->team.count, sizeof spare, &spare,
                                                      pint_ridc_crew_carve_, self);
    self->levels = PINT_CARVE_(arena, pint_ridc_level_, self->plan.levels);
    self->outputs =
        run->options.output != NULL ? pint_carve_reals_(arena, self->block, run->n) : NULL;
    for (size_t k = 0; k < self->plan.levels; k++) {
        const pint_ridc_level_ level = {0, 0, pint_carve_reals_(arena, 1, run->n),
                                        pint_carve_reals_(arena, self->ring, run->n)};
        if (self->levels != NULL)
            self->levels[k] = level;
    }
    if (rule == NULL)
        return;
    /* A step's weights are the difference of two rows of SDC's Q - D. */
    pint_make_theta_rule_(rule, PINT_NODES_UNIFORM, nodes, self->plan.theta);
    for (size_t m = nodes; m-- > 1;)
        for (size_t j = 0; j < nodes; j++)
            rule->Q[m][j] = (pint_real)(nodes - 1) * ((rule->Q[m][j] - rule->Q[m - 1][j]) -
                                                      (rule->D[m][j] - rule->D[m - 1][j]));
}

PINT_DEFINE_METHOD_(ridc, "ridc", pint_deferred_options, pint_ridc_, options, pint_ridc_plan_,
                    pint_ridc_carve_, NULL, pint_ridc_window_)

#endif
