/* Private: the sweep of deferred correction, on one step or on several in lanes:
 *
 *     U_m new = u + tau_m + dt sum_j (Q - D)_mj K_j old + dt sum_(j <= m) D_mj K_j new.
 *
 * A split sweep keeps the slopes of f apart, and takes them with the explicit E in place of D.
 *
 * Dutt, Greengard and Rokhlin, "Spectral deferred correction methods for ordinary differential
 * equations". */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_COLLOCATION_SWEEP_C_)
#define PINT_STEPPERS_COLLOCATION_SWEEP_C_
#include "../kernels/sum.h"
#include "collocation.h"
#include "propagator.h"

/* The arrays of a step, each in the lanes of the stepper that sweeps it. */
typedef struct pint_step_data_ {
    pint_real *start;
    pint_real *u;                        /* per point */
    pint_real *slopes, *explicit_slopes; /* per node; the second null unless the sweep is split */
    pint_real *tau;                      /* per point, or null */
} pint_step_data_;

/* What one worker needs to sweep. */
typedef struct pint_node_crew_ {
    pint_stepper_ stepper;
    pint_real *bases; /* per point */
    pint_real *y;
    pint_real change; /* the largest in any node since it was last cleared */
} pint_node_crew_;

/* A propagator that solves and evaluates at `nodes` nodes. It is split only if there is an f. */
PINT_COLD_ pint_status pint_plan_sweeper_(pint_propagator_ *propagator, const pint_problem *problem,
                                          size_t shifts, int split, size_t most_lanes,
                                          pint_fault_ *fault)
{
    pint_needs_ needs;
    PINT_ZERO_(needs);
    needs.slopes = needs.stagewise = 1;
    needs.shifts = shifts;
    needs.split = split && problem->rhs != NULL;
    if (needs.split && !pint_is_given_(&problem->linear))
        return PINT_FAIL_(fault, PINT_MISSING_CALLBACK,
                          "an implicit-explicit sweep needs the stiff part in problem.linear");
    return pint_plan_helper_(propagator, problem, needs, most_lanes, fault);
}

PINT_COLD_ void pint_node_crew_carve_(pint_node_crew_ *crew, const pint_propagator_ *propagator,
                                      size_t points, pint_worker_ *worker, pint_arena_ *arena)
{
    pint_stepper_carve_(&crew->stepper, propagator, worker, arena);
    crew->bases = pint_carve_reals_(arena, points, crew->stepper.system.length);
    crew->y = pint_carve_reals_(arena, 1, crew->stepper.system.length);
}

PINT_PRIVATE_ pint_status pint_explicit_slope_(pint_stepper_ *stepper, const pint_step_data_ *data,
                                               size_t m)
{
    const size_t at = m * stepper->system.length;
    return data->explicit_slopes == NULL ? PINT_OK
                                         : pint_slope_(&stepper->system, PINT_RHS_PART_,
                                                       data->u + at, data->explicit_slopes + at);
}

PINT_PRIVATE_ pint_status pint_evaluate_node_(pint_stepper_ *stepper, const pint_rule_ *rule,
                                              const pint_step_data_ *data, size_t m)
{
    const size_t at = m * stepper->system.length;
    const unsigned parts =
        data->explicit_slopes != NULL ? PINT_LINEAR_PART_ | PINT_SOURCE_PART_ : PINT_ALL_PARTS_;
    pint_stage_time_(stepper, rule->c[m]);
    PINT_TRY_(pint_slope_(&stepper->system, parts, data->u + at, data->slopes + at));
    /* A sweep may have no use for this slope, and so would never meet a callback's NaN in it. */
    if (!pint_is_built_in_(stepper->system.context->problem))
        PINT_TRY_(pint_check_state_(stepper->system.context, stepper->system.length,
                                    data->slopes + at, stepper->system.context->step[0]));
    return pint_explicit_slope_(stepper, data, m);
}

/* The slopes of the nodes as they stand. */
PINT_PRIVATE_ pint_status pint_evaluate_nodes_(pint_stepper_ *stepper, const pint_rule_ *rule,
                                               const pint_step_data_ *data)
{
    for (size_t m = 0; m < rule->nodes; m++)
        PINT_TRY_(pint_evaluate_node_(stepper, rule, data, m));
    return PINT_OK;
}

/* Adds scale weights[j] K_j over the nodes, both parts alike. */
PINT_PRIVATE_ void pint_add_node_slopes_(pint_sum_ *sum, const pint_rule_ *rule, pint_real scale,
                                         const pint_real *weights, const pint_step_data_ *data,
                                         size_t n)
{
    pint_add_terms_(sum, rule->nodes, scale, weights, data->slopes, n);
    pint_add_terms_(sum, rule->nodes, scale, weights, data->explicit_slopes, n);
}

/* All that the old slopes give to each point. */
PINT_PRIVATE_ void pint_sweep_bases_(pint_node_crew_ *crew, const pint_rule_ *rule,
                                     const pint_step_data_ *data)
{
    const size_t n = crew->stepper.system.length;
    const pint_real dt = crew->stepper.system.context->dt;
    pint_sum_ sum;
    sum.count = 0;
    for (size_t m = 0; m < rule->points; m++) {
        for (size_t j = 0; j < rule->nodes; j++) {
            pint_add_term_(&sum, dt * (rule->Q[m][j] - rule->D[m][j]), data->slopes + j * n);
            if (data->explicit_slopes != NULL)
                pint_add_term_(&sum, dt * (rule->Q[m][j] - rule->E[m][j]),
                               data->explicit_slopes + j * n);
        }
        pint_add_term_(&sum, 1, data->tau != NULL ? data->tau + m * n : NULL);
        pint_add_term_(&sum, 1, data->start);
        pint_take_sum_(&sum, n, crew->bases + m * n);
    }
}

PINT_INLINE_ void pint_accept_node_pack_(pint_real inverse, const pint_real *base,
                                         const pint_real *y, pint_real *u, pint_real *slope,
                                         pint_vec_ *largest, pint_vec_ *total, size_t i,
                                         size_t width)
{
    PINT_EACH_VEC_(v, width) {
        const pint_vec_ value = pint_load_(y + i, v, width);
        const pint_vec_ change = pint_vabs_(value - pint_load_(u + i, v, width));
        largest[v] = pint_vmax_(change, largest[v]);
        total[v] += change * PINT_EPSILON;
        pint_store_(u + i, v, width, value);
        if (slope != NULL)
            pint_store_(slope + i, v, width, inverse * (value - pint_load_(base + i, v, width)));
    }
}

/* u = y, and if there is a slope, (y - base) / h, which a stiff F cannot spoil. Returns the largest
 * change. */
PINT_PRIVATE_ pint_real pint_accept_node_(size_t n, pint_real h, const pint_real *base,
                                          const pint_real *y, pint_real *u, pint_real *slope)
{
    const pint_real inverse = slope != NULL ? 1 / h : 0;
    pint_vec_ largest[PINT_PACK_VECS_], total[PINT_PACK_VECS_];
    PINT_EACH_VEC_(v, PINT_PACK_)
        largest[v] = total[v] = pint_splat_(0);
    PINT_OVER_LANES_(n, pint_accept_node_pack_, inverse, base, y, u, slope, largest, total);
    return pint_largest_of_(n, largest, total);
}

/* Finishes point m from its base, which may belong to another crew. */
PINT_PRIVATE_ pint_status pint_sweep_point_(pint_node_crew_ *crew, const pint_rule_ *rule,
                                            const pint_step_data_ *data, size_t m, pint_real *base)
{
    pint_stepper_ *stepper = &crew->stepper;
    const pint_context_ *context = stepper->system.context;
    const size_t n = stepper->system.length;
    const pint_real dt = context->dt;
    const pint_real h = m < rule->nodes ? dt * rule->D[m][m] : 0;
    pint_real *u = data->u + m * n;
    PINT_GIVEN_(base != NULL && crew->y != NULL);
    pint_sum_ sum;
    sum.count = 0;
    pint_add_terms_(&sum, m, dt, rule->D[m], data->slopes, n);
    pint_add_terms_(&sum, m, dt, rule->E[m], data->explicit_slopes, n);
    pint_add_term_(&sum, 1, base);
    pint_take_sum_(&sum, n, base);
    pint_stage_time_(stepper, rule->c[m]);
    if (h != 0)
        PINT_TRY_(pint_implicit_stage_(&stepper->newton, h, base, u, crew->y));
    const pint_real change = pint_across_(context->worker->parts, PINT_MAXIMUM,
                                          pint_accept_node_(n, h, base, h != 0 ? crew->y : base, u,
                                                            h != 0 ? data->slopes + m * n : NULL));
    if (!pint_is_finite_(change))
        return pint_state_not_finite_(context, context->step[0] + 1);
#ifdef PINT_LONG_DOUBLE
    /* A state can pass PINT_REAL_MAX by a finite change. */
    PINT_TRY_(pint_check_state_(context, n, u, context->step[0] + 1));
#endif
    crew->change = pint_max_(crew->change, change);
    if (m == rule->nodes)
        return PINT_OK;
    return h != 0 ? pint_explicit_slope_(stepper, data, m)
                  : pint_evaluate_node_(stepper, rule, data, m);
}

PINT_PRIVATE_ pint_status pint_sweep_step_(pint_node_crew_ *crew, const pint_rule_ *rule,
                                           const pint_step_data_ *data)
{
    pint_sweep_bases_(crew, rule, data);
    for (size_t m = 0; m < rule->points; m++)
        PINT_TRY_(
            pint_sweep_point_(crew, rule, data, m, crew->bases + m * crew->stepper.system.length));
    return PINT_OK;
}

#endif
