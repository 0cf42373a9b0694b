/* Integral deferred correction. The run is cut into intervals, each with its own nodes. The base
 * scheme predicts from node to node, and each correction is a sweep of SDC with the base scheme as
 * its preconditioner.
 *
 * In IDC every sweep of an interval starts from the last end of the one before. In pipelined IDC
 * sweep k starts from the end of sweep k, so the sweeps run on as many threads, an interval apart.
 *
 * Christlieb, Ong and Qiu, "Integral deferred correction methods constructed with high order
 * Runge-Kutta integrators". */
#ifndef PINT_METHODS_IDC_H_
#define PINT_METHODS_IDC_H_
#include "../core/report.h"
#include "../steppers/theta.h"
#include "deferred.h"
PINT_BEGIN_

/* An interval has one of the problem's steps for each gap between its nodes, so uniform nodes are
 * the problem's own times. Output between other nodes is interpolated. A short last interval keeps
 * all its nodes. */
#define pint_idc PINT_LINK_(idc)
PINT_API_ pint_status pint_idc(const pint_problem *problem, const pint_deferred_options *options,
                               pint_real *result, pint_report *report);
#define pint_idc_workspace PINT_LINK_(idc_workspace)
PINT_API_ size_t pint_idc_workspace(const pint_problem *problem,
                                    const pint_deferred_options *options, pint_report *report);

#define pint_pidc PINT_LINK_(pidc)
PINT_API_ pint_status pint_pidc(const pint_problem *problem, const pint_deferred_options *options,
                                pint_real *result, pint_report *report);
#define pint_pidc_workspace PINT_LINK_(pidc_workspace)
PINT_API_ size_t pint_pidc_workspace(const pint_problem *problem,
                                     const pint_deferred_options *options, pint_report *report);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_IDC_C_)
#define PINT_METHODS_IDC_C_
#include "../steppers/collocation_sweep.h"
#include "deferred.h"

typedef struct pint_idc_ {
    pint_deferred_options options;
    pint_deferred_ plan;
    pint_propagator_ propagator;
    size_t span;  /* steps in an interval */
    size_t block; /* intervals that a level takes at a time */
    size_t ring;  /* intervals under way */
    pint_rule_ *rule;
    pint_node_crew_ *crews; /* per worker */
    pint_real *starts;      /* per level */
    pint_real *intervals;   /* the points and slopes of each */

    /* The window, and the meeting at hand: level k takes block `tick` - k. */
    size_t first, last, count;
    size_t tick, lowest;
} pint_idc_;

PINT_COLD_ pint_step_data_ pint_interval_data_(const pint_idc_ *self, size_t interval, size_t level)
{
    const size_t n = self->plan.run->n;
    pint_real *u =
        self->intervals + interval % self->ring * (self->rule->points + self->rule->nodes) * n;
    PINT_GIVEN_(self->intervals != NULL);
    const pint_step_data_ data = {self->starts + level * n, u, u + self->rule->points * n, NULL,
                                  NULL};
    return data;
}

/* With zero slopes to correct, a sweep is the base scheme. */
PINT_COLD_ pint_status pint_open_interval_(const pint_idc_ *self, pint_stepper_ *stepper,
                                           const pint_step_data_ *data)
{
    const pint_run_ *run = self->plan.run;
    for (size_t m = 0; m < self->rule->points; m++)
        pint_scale_(run->n, run->options.guess == PINT_GUESS_ZERO ? 0 : 1, data->start,
                    data->u + m * run->n);
    if (!self->plan.predicts)
        return pint_evaluate_nodes_(stepper, self->rule, data);
    pint_fill_(self->rule->nodes * run->n, 0, data->slopes);
    return PINT_OK;
}

PINT_COLD_ pint_status pint_sweep_block_(void *context, size_t item, pint_worker_ *worker)
{
    const pint_idc_ *self = (const pint_idc_ *)context;
    const size_t n = self->plan.run->n;
    const size_t level = self->lowest + item;
    const size_t begin = (self->tick - level) * self->block;
    pint_node_crew_ *crew = &self->crews[worker->index];
    for (size_t interval = begin; interval < pint_fewer_(begin + self->block, self->count);
         interval++) {
        const pint_step_data_ data = pint_interval_data_(self, interval, level);
        const size_t step = self->first + interval * self->span;
        pint_place_lanes_(&crew->stepper, step, pint_fewer_(self->span, self->last - step), 1);
        if (level == 0)
            PINT_TRY_(pint_open_interval_(self, &crew->stepper, &data));
        PINT_TRY_(pint_sweep_step_(crew, self->rule, &data));
        pint_copy_(n, data.u + (self->rule->points - 1) * n, data.start);
        worker->counts.steps += self->span;
    }
    return PINT_OK;
}

/* Outputs a finished interval from the polynomial through its points, and moves the run to its end.
 */
PINT_COLD_ pint_status pint_close_interval_(const pint_idc_ *self, size_t interval)
{
    pint_run_ *run = self->plan.run;
    const pint_rule_ *rule = self->rule;
    const pint_real *u = pint_interval_data_(self, interval, 0).u;
    const size_t first = self->first + interval * self->span;
    const size_t last = pint_fewer_(first + self->span, self->last);
    pint_real weights[PINT_MAX_NODES + 1];
    pint_sum_ sum;
    sum.count = 0;
    for (size_t step = pint_next_output_(run, first); step <= last;
         step = step < last ? pint_next_output_(run, step) : SIZE_MAX) {
        const pint_real c = (pint_real)(step - first) / (pint_real)(last - first);
        pint_interpolation_matrix(rule->points, rule->c, 1, &c, weights);
        pint_add_terms_(&sum, rule->points, 1, weights, u, run->n);
        pint_take_sum_(&sum, run->n, self->crews->y);
        PINT_TRY_(pint_output_(run, step, self->crews->y));
    }
    pint_reached_(run, last, u + (rule->points - 1) * run->n);
    return PINT_OK;
}

PINT_COLD_ pint_status pint_idc_window_(void *method, size_t first, size_t last)
{
    pint_idc_ *self = (pint_idc_ *)method;
    pint_run_ *run = self->plan.run;
    const size_t levels = self->plan.levels;
    self->first = first;
    self->last = last;
    self->count = pint_ceil_div_(last - first, self->span);
    const size_t blocks = pint_ceil_div_(self->count, self->block);
    for (size_t k = 0; k < levels; k++)
        pint_copy_(run->n, run->state, self->starts + k * run->n);
    for (self->tick = 0; self->tick + 1 < blocks + levels; self->tick++) {
        const size_t finished = self->tick + 1 - pint_fewer_(levels, self->tick + 1);
        self->lowest = self->tick + 1 - pint_fewer_(blocks, self->tick + 1);
        PINT_TRY_(pint_for_each_(&run->team, pint_fewer_(levels, self->tick + 1) - self->lowest,
                                 pint_sweep_block_, self));
        for (size_t i = finished * self->block;
             self->tick + 1 >= levels && i < pint_fewer_((finished + 1) * self->block, self->count);
             i++)
            PINT_TRY_(pint_close_interval_(self, i));
    }
    run->serial_cost += (pint_real)self->count * (pint_real)levels;
    run->critical_path += (pint_real)(self->count + levels - 1);
    run->report->total_iterations += run->report->iterations;
    return PINT_OK;
}

PINT_COLD_ pint_status pint_pidc_plan_(void *method, pint_run_ *run)
{
    pint_idc_ *self = (pint_idc_ *)method;
    PINT_TRY_(pint_deferred_plan_(&self->plan, &self->options, run));
    self->span = self->plan.nodes + 1 - pint_fewest_nodes_(self->plan.family);
    self->block = pint_pipeline_block_(run, self->span);
    self->ring = self->plan.levels * self->block;
    return pint_plan_sweeper_(&self->propagator, run->problem,
                              self->plan.theta > 0 ? self->span : 0, 0, 1, run->fault);
}

/* IDC is the pipeline that restarts after each interval. */
PINT_COLD_ pint_status pint_idc_plan_(void *method, pint_run_ *run)
{
    pint_idc_ *self = (pint_idc_ *)method;
    PINT_TRY_(pint_pidc_plan_(method, run));
    run->options.window = pint_fewer_(self->span, run->problem->steps);
    run->team.count = self->block = self->ring = 1;
    return PINT_OK;
}

PINT_COLD_ void pint_idc_crew_carve_(void *context, void *object, size_t index, pint_arena_ *arena)
{
    const pint_idc_ *self = (const pint_idc_ *)context;
    pint_node_crew_carve_((pint_node_crew_ *)object, &self->propagator, self->span + 2,
                          pint_team_worker_(&self->plan.run->team, index), arena);
}

PINT_COLD_ void pint_idc_carve_(void *method, pint_arena_ *arena)
{
    pint_idc_ *self = (pint_idc_ *)method;
    const pint_run_ *run = self->plan.run;
    pint_node_crew_ spare;
    self->rule = PINT_CARVE_(arena, pint_rule_, 1);
    self->crews = (pint_node_crew_ *)pint_carve_each_(arena, run->team.count, sizeof spare, &spare,
                                                      pint_idc_crew_carve_, self);
    self->starts = pint_carve_reals_(arena, self->plan.levels, run->n);
    self->intervals = pint_carve_reals_(arena, self->ring * (2 * self->span + 3), run->n);
    if (self->rule != NULL)
        pint_make_theta_rule_(self->rule, self->plan.family, self->plan.nodes, self->plan.theta);
}

PINT_DEFINE_METHOD_(idc, "idc", pint_deferred_options, pint_idc_, options, pint_idc_plan_,
                    pint_idc_carve_, NULL, pint_idc_window_)
PINT_DEFINE_METHOD_(pidc, "pidc", pint_deferred_options, pint_idc_, options, pint_pidc_plan_,
                    pint_idc_carve_, NULL, pint_idc_window_)

#endif
