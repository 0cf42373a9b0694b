/* Private: between two levels of SDC. With T the interpolation between their nodes followed by the
 * restriction in space, the full approximation scheme gives the coarse level
 *
 *     U = T (U above),    tau = T (dt Q K + tau above) - dt Q K,
 *
 * so that its residual is the restricted one. What its points then gain goes back up. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_SDC_TRANSFER_C_)
#define PINT_METHODS_SDC_TRANSFER_C_
#include "sdc_level.h"

typedef struct pint_sdc_pair_ {
    const pint_sdc_level_ *above, *below;
    pint_real *scratch; /* per worker, two single states of the finest level */
} pint_sdc_pair_;

/* Row m of `down` or `up` over all points: an end that is no node goes to the other end. */
PINT_COLD_ void pint_point_weights_(const pint_rule_ *from, const pint_rule_ *to,
                                    const pint_real *row, size_t m, pint_real *weights)
{
    pint_fill_(from->points, 0, weights);
    if (m < to->nodes)
        pint_copy_(from->nodes, row, weights);
    else
        weights[from->nodes] = 1;
}

/* Restricts a sum over the lanes of a group into an array of the level below, whose first is at
 * `y`. */
PINT_COLD_ pint_status pint_send_down_(const pint_sdc_pair_ *pair, pint_node_crew_ *crew,
                                       pint_sum_ *sum, pint_real *y)
{
    const pint_sdc_level_ *below = pair->below;
    const pint_context_ *context = crew->stepper.system.context;
    const int regroups = below->lanes != context->lanes;
    pint_real *coarse = regroups ? crew->bases : y;
    pint_take_sum_(sum, crew->stepper.system.length, below->space != NULL ? crew->y : coarse);
    if (below->space != NULL)
        PINT_TRY_(pint_transfer_(below->space, PINT_RESTRICT_STATE_, context, context->lanes,
                                 crew->y, coarse,
                                 pair->scratch + 2 * context->worker->index * below->run->n));
    if (regroups)
        pint_separate_(below->n, context->lanes, context->live, coarse, below->arrays * below->n,
                       y);
    return PINT_OK;
}

/* The slopes of a freshly restricted group, and the rest of its tau. */
PINT_COLD_ pint_status pint_close_fas_(const pint_sdc_level_ *level, size_t group,
                                       const pint_worker_ *worker)
{
    const pint_step_data_ data = pint_group_data_(level, group);
    pint_stepper_ *stepper = &pint_crew_at_(level, group, worker)->stepper;
    const size_t n = stepper->system.length;
    pint_sum_ sum;
    sum.count = 0;
    PINT_TRY_(pint_evaluate_nodes_(stepper, &level->rule, &data));
    pint_copy_(level->rule.points * n, data.u, pint_restricted_points_(level, group));
    for (size_t m = 0; m < level->rule.points; m++) {
        pint_add_node_slopes_(&sum, &level->rule, -stepper->system.context->dt, level->rule.Q[m],
                              &data, n);
        pint_add_term_(&sum, 1, data.tau + m * n);
        pint_take_sum_(&sum, n, data.tau + m * n);
    }
    return PINT_OK;
}

PINT_COLD_ pint_status pint_restrict_steps_(void *context, size_t group, pint_worker_ *worker)
{
    const pint_sdc_pair_ *pair = (const pint_sdc_pair_ *)context;
    const pint_rule_ *rule = &pair->above->rule;
    const pint_sdc_level_ *below = pair->below;
    pint_node_crew_ *crew = pint_crew_at_(pair->above, group, worker);
    const pint_context_ *lanes = crew->stepper.system.context;
    const size_t n = crew->stepper.system.length;
    const size_t first = group * lanes->lanes / below->lanes;
    const pint_step_data_ fine = pint_group_data_(pair->above, group);
    const pint_step_data_ coarse = pint_group_data_(below, first);
    pint_real weights[PINT_MAX_NODES + 1], integral[PINT_MAX_NODES];
    PINT_GIVEN_(coarse.tau != NULL);
    pint_sum_ sum;
    sum.count = 0;
    for (size_t m = 0; m < below->rule.points; m++) {
        pint_point_weights_(rule, &below->rule, below->down[m], m, weights);
        pint_add_terms_(&sum, rule->points, 1, weights, fine.u, n);
        PINT_TRY_(pint_send_down_(pair, crew, &sum, coarse.u + m * below->n * below->lanes));
        pint_fill_(rule->nodes, 0, integral);
        for (size_t j = 0; j < rule->points; j++)
            pint_combine_(rule->nodes, weights[j], rule->Q[j], 1, integral, integral);
        pint_add_node_slopes_(&sum, rule, lanes->dt, integral, &fine, n);
        pint_add_terms_(&sum, rule->points, 1, weights, fine.tau, n);
        PINT_TRY_(pint_send_down_(pair, crew, &sum, coarse.tau + m * below->n * below->lanes));
    }
    for (size_t g = 0; g < pint_ceil_div_(lanes->live, below->lanes); g++)
        PINT_TRY_(pint_close_fas_(below, first + g, worker));
    return PINT_OK;
}

/* The crew's bases take the gain of each coarse point, on the finer grid and in its lanes. */
PINT_COLD_ pint_status pint_fetch_gains_(const pint_sdc_pair_ *pair, size_t group,
                                         pint_node_crew_ *crew)
{
    const pint_sdc_level_ *below = pair->below;
    const pint_context_ *context = crew->stepper.system.context;
    const size_t first = group * context->lanes / below->lanes;
    const size_t length = below->n * below->lanes;
    for (size_t g = first; g < first + pint_ceil_div_(context->live, below->lanes); g++)
        pint_combine_(below->rule.points * length, 1, pint_group_data_(below, g).u, -1,
                      pint_restricted_points_(below, g), pint_restricted_points_(below, g));
    for (size_t m = 0; m < below->rule.points; m++) {
        const pint_real *gain = pint_restricted_points_(below, first) + m * length;
        pint_real *y = crew->bases + m * crew->stepper.system.length;
        if (below->lanes != context->lanes) {
            pint_real *together = below->space != NULL ? crew->y : y;
            pint_interleave_(below->n, context->lanes, context->live, gain,
                             below->arrays * below->n, together);
            gain = together;
        }
        PINT_TRY_(pint_transfer_(below->space, PINT_PROLONG_, context, context->lanes, gain, y,
                                 pair->scratch + 2 * context->worker->index * below->run->n));
    }
    return PINT_OK;
}

PINT_COLD_ pint_status pint_interpolate_steps_(void *context, size_t group, pint_worker_ *worker)
{
    const pint_sdc_pair_ *pair = (const pint_sdc_pair_ *)context;
    const pint_rule_ *rule = &pair->above->rule;
    const pint_rule_ *coarse = &pair->below->rule;
    const pint_step_data_ fine = pint_group_data_(pair->above, group);
    pint_node_crew_ *crew = pint_crew_at_(pair->above, group, worker);
    const size_t n = crew->stepper.system.length;
    pint_real weights[PINT_MAX_NODES + 1];
    pint_sum_ sum;
    sum.count = 0;
    PINT_TRY_(pint_fetch_gains_(pair, group, crew));
    const pint_real gain = pint_whole_norm_(worker->parts, coarse->points * n, crew->bases);
    if (!pint_is_finite_(gain))
        return pint_state_not_finite_(crew->stepper.system.context,
                                      crew->stepper.system.context->step[0] + 1);
    crew->change = pint_max_(crew->change, gain);
    for (size_t m = 0; m < rule->points; m++) {
        pint_point_weights_(coarse, rule, pair->below->up[m], m, weights);
        pint_add_terms_(&sum, coarse->points, 1, weights, crew->bases, n);
        pint_add_term_(&sum, 1, fine.u + m * n);
        pint_take_sum_(&sum, n, fine.u + m * n);
    }
    return pint_evaluate_nodes_(&crew->stepper, rule, &fine);
}

#endif
