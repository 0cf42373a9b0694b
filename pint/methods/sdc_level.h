/* Private: a level of SDC over the steps of a window. Steps lie side by side in groups of lanes.
 * The coarsest level is swept step after step, so it has one lane. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_SDC_LEVEL_C_)
#define PINT_METHODS_SDC_LEVEL_C_
#include "../problem/levels.h"
#include "../steppers/collocation_sweep.h"
#include "frame.h"

/* This rank's steps of a window. */
typedef struct pint_own_steps_ {
    size_t count; /* of the whole window */
    size_t first, own;
} pint_own_steps_;

typedef struct pint_sdc_level_ {
    pint_run_ *run;
    const pint_own_steps_ *steps;
    pint_problem problem;
    pint_propagator_ propagator;
    const pint_level *space; /* the transfers from the level above; null on the same grid */
    pint_rule_ rule;
    pint_node_matrix_ down, up; /* interpolation from the nodes above to these, and back */
    size_t n, lanes;
    size_t arrays; /* per group */
    pint_real *data;
    pint_real *halo; /* the start of this rank's first step */
    pint_node_crew_ *crews;
    size_t crew_count;

    size_t step; /* whose nodes run in parallel */
} pint_sdc_level_;

PINT_COLD_ size_t pint_slope_parts_(const pint_sdc_level_ *level)
{
    return level->propagator.traits.needs.split ? 2 : 1;
}

PINT_COLD_ pint_step_data_ pint_group_data_(const pint_sdc_level_ *level, size_t group)
{
    const size_t length = level->n * level->lanes;
    pint_step_data_ data;
    data.start = level->data + group * level->arrays * length;
    data.u = data.start + length;
    data.slopes = data.u + level->rule.points * length;
    data.explicit_slopes =
        pint_slope_parts_(level) > 1 ? data.slopes + level->rule.nodes * length : NULL;
    data.tau = level->propagator.level > 0
                   ? data.slopes + pint_slope_parts_(level) * level->rule.nodes * length
                   : NULL;
    return data;
}

/* On a coarse level, the points as they were restricted. */
PINT_COLD_ pint_real *pint_restricted_points_(const pint_sdc_level_ *level, size_t group)
{
    return pint_group_data_(level, group).tau + level->rule.points * level->n * level->lanes;
}

PINT_COLD_ const pint_real *pint_group_ends_(const pint_sdc_level_ *level, size_t group)
{
    return pint_group_data_(level, group).u + (level->rule.points - 1) * level->n * level->lanes;
}

PINT_COLD_ size_t pint_level_groups_(const pint_sdc_level_ *level)
{
    return pint_ceil_div_(level->steps->own, level->lanes);
}

PINT_COLD_ void pint_sdc_crew_carve_(void *context, void *object, size_t index, pint_arena_ *arena)
{
    const pint_sdc_level_ *level = (const pint_sdc_level_ *)context;
    pint_node_crew_carve_((pint_node_crew_ *)object, &level->propagator, level->rule.points,
                          pint_team_worker_(&level->run->team, index), arena);
}

/* For at most `room` steps on this rank. */
PINT_COLD_ void pint_sdc_level_carve_(pint_sdc_level_ *level, size_t room, pint_arena_ *arena)
{
    const pint_rule_ *rule = &level->rule;
    pint_node_crew_ spare;
    level->arrays = 1 + rule->points * (level->propagator.level > 0 ? 3 : 1) +
                    pint_slope_parts_(level) * rule->nodes;
    level->data = PINT_CARVE_(
        arena, pint_real,
        pint_times_(pint_times_(pint_ceil_div_(room, level->lanes), level->arrays * level->lanes),
                    level->n));
    level->halo = pint_carve_reals_(arena, 2, level->n);
    level->crew_count =
        pint_fewer_(level->run->team.count, pint_more_(room, rule->is_diagonal ? rule->nodes : 1));
    level->crews = (pint_node_crew_ *)pint_carve_each_(arena, level->crew_count, sizeof spare,
                                                       &spare, pint_sdc_crew_carve_, level);
}

/* A worker's crew, with its lanes at the steps of a group. */
PINT_COLD_ pint_node_crew_ *pint_crew_at_(const pint_sdc_level_ *level, size_t group,
                                          const pint_worker_ *worker)
{
    pint_node_crew_ *crew = &level->crews[worker->index];
    const size_t offset = group * level->lanes;
    pint_place_lanes_(&crew->stepper, level->steps->first + offset, 1,
                      pint_fewer_(level->lanes, level->steps->own - offset));
    return crew;
}

/* The largest change that the crews have seen, which is then forgotten. */
PINT_COLD_ pint_real pint_take_change_(const pint_sdc_level_ *level)
{
    pint_real change = 0;
    for (size_t i = 0; i < level->crew_count; i++) {
        change = pint_max_(change, level->crews[i].change);
        level->crews[i].change = 0;
    }
    return change;
}

/* Each step starts from the end of the one before it. */
PINT_COLD_ pint_status pint_link_group_(void *context, size_t group, pint_worker_ *worker)
{
    const pint_sdc_level_ *level = (const pint_sdc_level_ *)context;
    const size_t lanes = level->lanes;
    const size_t live = pint_fewer_(lanes, level->steps->own - group * lanes);
    pint_real *start = pint_group_data_(level, group).start;
    (void)worker;
    pint_copy_(level->n * lanes - 1, pint_group_ends_(level, group), start + 1);
    if (group == 0)
        pint_set_lane_(level->n, lanes, 0, level->halo, start);
    else
        pint_copy_lane_(level->n, lanes, lanes - 1, pint_group_ends_(level, group - 1), 0, start);
    for (size_t l = live; l < lanes; l++)
        pint_copy_lane_(level->n, lanes, live - 1, start, l, start);
    return PINT_OK;
}

/* The end of this rank's last step goes to the next rank; one that has none, or has failed, passes
 * on the start. */
PINT_COLD_ void pint_pass_end_(const pint_sdc_level_ *level)
{
    pint_run_ *run = level->run;
    const size_t own = run->fault->status == PINT_OK ? level->steps->own : 0;
    if (run->network.ranks.rank + 1 == run->network.ranks.count)
        return;
    if (own > 0)
        pint_get_lane_(level->n, level->lanes, (own - 1) % level->lanes,
                       pint_group_ends_(level, (own - 1) / level->lanes), level->halo + level->n);
    pint_send_to_next_(&run->network, level->halo + (own > 0 ? level->n : 0),
                       level->n * sizeof *level->halo);
}

PINT_COLD_ void pint_count_sweep_(const pint_sdc_level_ *level, pint_worker_ *worker, size_t steps)
{
    *(level->propagator.level == 0 ? &worker->counts.steps : &worker->counts.coarse_steps) += steps;
}

PINT_COLD_ pint_real pint_sweep_cost_(const pint_sdc_level_ *level)
{
    return (pint_real)(level->rule.is_diagonal ? 1 : level->rule.nodes - level->rule.left);
}

PINT_COLD_ pint_status pint_sweep_steps_(void *context, size_t group, pint_worker_ *worker)
{
    const pint_sdc_level_ *level = (const pint_sdc_level_ *)context;
    const pint_step_data_ data = pint_group_data_(level, group);
    pint_node_crew_ *crew = pint_crew_at_(level, group, worker);
    pint_count_sweep_(level, worker, crew->stepper.system.context->live);
    return pint_sweep_step_(crew, &level->rule, &data);
}

/* Sweeps all steps at once, each from the current end of the one before. */
PINT_COLD_ void pint_sweep_together_(pint_sdc_level_ *level)
{
    pint_run_ *run = level->run;
    pint_receive_from_previous_(&run->network, level->halo, level->n * sizeof *level->halo);
    pint_pass_end_(level);
    pint_for_each_(&run->team, pint_level_groups_(level), pint_link_group_, level);
    pint_for_each_(&run->team, pint_level_groups_(level), pint_sweep_steps_, level);
    run->critical_path += pint_sweep_cost_(level);
}

PINT_COLD_ pint_status pint_sweep_inner_node_(void *context, size_t index, pint_worker_ *worker)
{
    const pint_sdc_level_ *level = (const pint_sdc_level_ *)context;
    const pint_step_data_ data = pint_group_data_(level, level->step);
    const size_t m = level->rule.left + index;
    return pint_sweep_point_(pint_crew_at_(level, level->step, worker), &level->rule, &data, m,
                             level->crews[0].bases + m * level->n);
}

/* One sweep of one step. A diagonal one shares its nodes among the workers. */
PINT_COLD_ pint_status pint_sweep_alone_(pint_sdc_level_ *level, size_t step)
{
    const pint_rule_ *rule = &level->rule;
    pint_worker_ *worker = &level->run->team.workers[0];
    if (!rule->is_diagonal)
        return pint_sweep_steps_(level, step, worker);
    const pint_step_data_ data = pint_group_data_(level, step);
    pint_node_crew_ *crew = pint_crew_at_(level, step, worker);
    level->step = step;
    pint_count_sweep_(level, worker, 1);
    pint_sweep_bases_(crew, rule, &data);
    if (rule->left > 0)
        PINT_TRY_(pint_sweep_point_(crew, rule, &data, 0, crew->bases));
    PINT_TRY_(
        pint_for_each_(&level->run->team, rule->nodes - rule->left, pint_sweep_inner_node_, level));
    return rule->points > rule->nodes ? pint_sweep_point_(crew, rule, &data, rule->nodes,
                                                          crew->bases + rule->nodes * level->n)
                                      : PINT_OK;
}

/* Sweeps a step until round-off. */
PINT_COLD_ pint_status pint_solve_step_(pint_sdc_level_ *level, size_t step)
{
    pint_real before = PINT_REAL_MAX;
    for (int sweep = 0; sweep < 200; sweep++) {
        PINT_TRY_(pint_sweep_alone_(level, step));
        const pint_real change = pint_take_change_(level);
        const pint_real noise =
            4 * PINT_EPSILON *
            pint_whole_norm_(level->run->team.parts, level->rule.points * level->n,
                             pint_group_data_(level, step).u);
        if (change <= noise || (change >= before && change <= 1000 * noise))
            return PINT_OK;
        before = change;
    }
    return PINT_FAIL_(level->run->fault, PINT_STALLED,
                      "the sweeps of the exact coarse solve stalled in step %zu; take the LU "
                      "preconditioner, or smaller steps",
                      level->steps->first + step);
}

/* Sweeps step after step and rank after rank, each from the new end of the one before. */
PINT_COLD_ void pint_sweep_in_turn_(pint_sdc_level_ *level, size_t sweeps)
{
    pint_run_ *run = level->run;
    pint_receive_from_previous_(&run->network, level->halo, level->n * sizeof *level->halo);
    for (size_t step = 0; step < level->steps->own && run->fault->status == PINT_OK; step++) {
        pint_copy_(level->n, step > 0 ? pint_group_ends_(level, step - 1) : level->halo,
                   pint_group_data_(level, step).start);
        if (sweeps == PINT_EXACT)
            pint_solve_step_(level, step);
        for (size_t k = 0; sweeps != PINT_EXACT && k < sweeps && run->fault->status == PINT_OK; k++)
            pint_sweep_alone_(level, step);
    }
    pint_pass_end_(level);
    run->critical_path += pint_sweep_cost_(level) * (pint_real)level->steps->count *
                          (pint_real)(sweeps == PINT_EXACT ? 1 : sweeps);
}

#endif
