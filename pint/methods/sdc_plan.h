/* The options of SDC and PFASST, their defaults, and the hierarchy of levels. */
#ifndef PINT_METHODS_SDC_PLAN_H_
#define PINT_METHODS_SDC_PLAN_H_
#include "../core/options.h"
#include "../problem/levels.h"
#include "../steppers/collocation.h"

typedef struct pint_sdc_options {
    /* The default guess copies the window's first state and corrects it once on the coarse levels.
     * The monitor reads the nodes with pint_read_stage. */
    pint_options common;

    /* Default: those of the problem's scheme, which must then be a collocation scheme (Radau,
     * Gauss, backward Euler or trapezoidal); without one, 3 right Radau nodes. */
    size_t nodes;
    pint_node_family family;

    pint_preconditioner preconditioner;
    int imex; /* the sweep is explicit in f */

    /* Default: one for each grid, and for PFASST at least 2. A level that would repeat the one
     * above is trimmed. */
    size_t levels;
    const size_t
        *coarse_nodes; /* for each coarse level; default: half of those above, rounded up */
    pint_levels space; /* coarse level l takes grid l, or the last */

    size_t sweeps; /* per visit to a level; default 1, or `nodes` for diagonal sweeps in PFASST */
    size_t
        coarse_sweeps; /* on the coarsest of several; default `sweeps`, and PINT_EXACT solves it */
} pint_sdc_options;

#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_SDC_PLAN_C_)
#define PINT_METHODS_SDC_PLAN_C_
#include "../steppers/implicit_runge_kutta.h"
#include "sdc_level.h"

typedef struct pint_sdc_ {
    pint_sdc_options options; /* with the defaults filled in */
    pint_run_ *run;
    size_t count, lanes;
    pint_own_steps_ steps;
    pint_sdc_level_ *levels;
    pint_real *scratch; /* two states for each worker */
} pint_sdc_;

PINT_COLD_ pint_status pint_nodes_of_scheme_(pint_sdc_options *options, const pint_scheme *scheme,
                                             pint_run_ *run)
{
    const int is_family = scheme->kind_ != NULL && scheme->kind_->tableau == pint_family_tableau_;
    options->nodes = 3;
    options->family = PINT_NODES_RADAU;
    if (scheme->kind_ == NULL)
        return PINT_OK;
    if (is_family && pint_family_of_(scheme) != PINT_NODES_LOBATTO) {
        options->family = pint_family_of_(scheme);
        options->nodes = scheme->count_;
        return PINT_OK;
    }
    PINT_REQUIRE_(run->fault,
                  pint_is_theta_(scheme) &&
                      (scheme->parameter_ == 1 || scheme->parameter_ == PINT_REAL(0.5)),
                  "%s converges to a collocation scheme, which %s is not; take Radau or Gauss, or "
                  "leave the scheme out",
                  run->report->method, scheme->name);
    options->nodes = scheme->parameter_ == 1 ? 1 : 2;
    options->family = scheme->parameter_ == 1 ? PINT_NODES_RADAU : PINT_NODES_LOBATTO;
    return PINT_OK;
}

PINT_COLD_ size_t pint_nodes_on_level_(const pint_sdc_options *options, size_t level)
{
    size_t nodes = options->nodes;
    if (level > 0 && options->coarse_nodes != NULL)
        return options->coarse_nodes[level - 1];
    for (size_t l = 0; l < level; l++)
        nodes = pint_more_((nodes + 1) / 2, pint_fewest_nodes_(options->family));
    return nodes;
}

PINT_COLD_ pint_status pint_settle_sdc_options_(pint_sdc_options *options, pint_run_ *run)
{
    pint_fault_ *fault = run->fault;
    const pint_sdc_options given = *options;
    PINT_TRY_(pint_require_equation_(run));
    PINT_TRY_(pint_nodes_of_scheme_(options, &run->problem->scheme, run));
    options->nodes = given.nodes > 0 ? given.nodes : options->nodes;
    options->family = given.family != PINT_NODES_DEFAULT ? given.family : options->family;
    PINT_REQUIRE_(fault, (unsigned)options->family <= (unsigned)PINT_NODES_UNIFORM,
                  "family names no family of nodes");
    PINT_REQUIRE_(fault,
                  options->nodes >= pint_fewest_nodes_(options->family) &&
                      options->nodes <= PINT_MAX_NODES,
                  "nodes is %zu; this family takes from %zu to %d", options->nodes,
                  pint_fewest_nodes_(options->family), PINT_MAX_NODES);
    PINT_REQUIRE_(fault, (unsigned)options->preconditioner <= (unsigned)PINT_SWEEP_DIAGONAL,
                  "preconditioner names none");
    PINT_REQUIRE_(fault,
                  options->sweeps <= 1000 &&
                      (options->coarse_sweeps <= 1000 || options->coarse_sweeps == PINT_EXACT),
                  "sweeps and coarse_sweeps may be at most 1000");
    PINT_REQUIRE_(fault,
                  options->coarse_nodes == NULL ||
                      (options->levels > 1 && options->levels <= PINT_MOST_LEVELS_),
                  "coarse_nodes needs levels to be from 2 to %d", PINT_MOST_LEVELS_);
    for (size_t l = 1; options->coarse_nodes != NULL && l < options->levels; l++)
        PINT_REQUIRE_(fault,
                      options->coarse_nodes[l - 1] >= pint_fewest_nodes_(options->family) &&
                          options->coarse_nodes[l - 1] <= pint_nodes_on_level_(options, l - 1),
                      "coarse_nodes[%zu] is %zu; it must be at least %zu, and no more than on the "
                      "level above",
                      l - 1, options->coarse_nodes[l - 1], pint_fewest_nodes_(options->family));
    /* Fewer diagonal sweeps than nodes amplify stiff modes, which a window of steps compounds. */
    if (options->sweeps == 0)
        options->sweeps = options->preconditioner == PINT_SWEEP_DIAGONAL && run->options.window != 1
                              ? options->nodes
                              : 1;
    options->coarse_sweeps = options->coarse_sweeps > 0 ? options->coarse_sweeps : options->sweeps;
    return pint_check_levels_(run->problem, &options->space, fault);
}

/* The problem of a level, and its propagator with at most `lanes` lanes. */
PINT_COLD_ pint_status pint_describe_sdc_level_(const pint_sdc_ *self, size_t index, size_t lanes,
                                                pint_problem *problem, pint_propagator_ *propagator)
{
    const pint_sdc_options *options = &self->options;
    *problem = pint_problem_on_grid_(self->run->problem, &options->space,
                                     pint_fewer_(index, options->space.count));
    if (!pint_has_equation_(problem))
        return PINT_FAIL_(self->run->fault, PINT_MISSING_CALLBACK,
                          "each level in space needs rhs or linear");
    PINT_TRY_(pint_plan_sweeper_(propagator, problem, pint_nodes_on_level_(options, index),
                                 options->imex, index + 1 < self->count ? lanes : 1,
                                 self->run->fault));
    propagator->level = index;
    return PINT_OK;
}

/* All levels but the coarsest get the same lanes. */
PINT_COLD_ pint_status pint_sdc_hierarchy_(pint_sdc_ *self, pint_run_ *run, size_t least_levels,
                                           size_t most_lanes)
{
    pint_sdc_options *options = &self->options;
    self->run = run;
    PINT_TRY_(pint_settle_sdc_options_(options, run));
    const size_t wanted =
        options->levels > 0 ? options->levels : pint_more_(options->space.count + 1, least_levels);
    self->count = 1;
    while (self->count < wanted && (self->count <= options->space.count ||
                                    pint_nodes_on_level_(options, self->count) <
                                        pint_nodes_on_level_(options, self->count - 1)))
        self->count++;
    pint_report_levels_(run, self->count,
                        pint_more_(options->levels, options->levels > 0 ? 0 : least_levels));
    if (self->count == 1)
        PINT_TRY_(pint_refuse_sweep_guess_(run));
    self->lanes = self->count > 1 ? most_lanes : 1;
    for (size_t l = 0; l < self->count; l++) {
        pint_problem problem;
        pint_propagator_ propagator;
        PINT_TRY_(pint_describe_sdc_level_(self, l, self->lanes, &problem, &propagator));
        self->lanes = l + 1 < self->count ? propagator.lanes : self->lanes;
        PINT_DIGEST_(run, size_t, pint_nodes_on_level_(options, l));
    }
    PINT_DIGEST_(run, size_t, (size_t)options->family, (size_t)options->preconditioner,
                 options->imex != 0, options->sweeps, options->coarse_sweeps, options->space.count);
    run->stages = options->nodes;
    return PINT_OK;
}

PINT_COLD_ pint_status pint_sdc_plan_(void *method, pint_run_ *run)
{
    PINT_TRY_(pint_require_one_rank_(run));
    run->options.window = 1;
    return pint_sdc_hierarchy_((pint_sdc_ *)method, run, 1, 1);
}

/* A window too short to fill half of the lanes does without them. */
PINT_COLD_ pint_status pint_pfasst_plan_(void *method, pint_run_ *run)
{
    pint_sdc_ *self = (pint_sdc_ *)method;
    const size_t window = run->options.window > 0 ? run->options.window : run->problem->steps;
    PINT_TRY_(pint_sdc_hierarchy_(self, run, 2,
                                  2 * window >= pint_most_lanes_(run) ? pint_most_lanes_(run) : 1));
    if (run->options.window == 0)
        run->options.window = pint_fewer_(
            window, pint_times_(self->lanes * run->team.count, run->network.ranks.count));
    return PINT_OK;
}

PINT_COLD_ void pint_make_sdc_rule_(pint_sdc_level_ *level, const pint_sdc_options *options,
                                    size_t index)
{
    pint_rule_ *rule = &level->rule;
    pint_make_rule_(rule, options->family, pint_nodes_on_level_(options, index));
    pint_precondition_rule_(rule, options->preconditioner);
    if (index == 0)
        return;
    const size_t above = pint_nodes_on_level_(options, index - 1);
    pint_real c[PINT_MAX_NODES];
    pint_nodes(options->family, above, c);
    for (size_t m = 0; m < rule->nodes; m++)
        pint_interpolation_matrix(above, c, 1, rule->c + m, level->down[m]);
    for (size_t m = 0; m < above; m++)
        pint_interpolation_matrix(rule->nodes, rule->c, 1, c + m, level->up[m]);
}

PINT_COLD_ void pint_sdc_carve_(void *method, pint_arena_ *arena)
{
    pint_sdc_ *self = (pint_sdc_ *)method;
    pint_run_ *run = self->run;
    const pint_levels *space = &self->options.space;
    pint_sdc_level_ spare;
    run->report->slices = run->options.window;
    run->report->lanes = self->lanes;
    self->scratch = pint_carve_reals_(arena, 2 * run->team.count, run->n);
    self->levels = PINT_CARVE_(arena, pint_sdc_level_, self->count);
    for (size_t l = 0; l < self->count; l++) {
        pint_sdc_level_ *level = self->levels != NULL ? &self->levels[l] : &spare;
        if (pint_describe_sdc_level_(self, l, self->lanes, &level->problem, &level->propagator) !=
            PINT_OK)
            return;
        level->run = run;
        level->steps = &self->steps;
        level->space = l > 0 && l <= space->count ? &space->level[l - 1] : NULL;
        level->n = pint_state_size_(&level->problem);
        level->lanes = level->propagator.lanes;
        pint_make_sdc_rule_(level, &self->options, l);
        pint_sdc_level_carve_(level, pint_ceil_div_(run->options.window, run->network.ranks.count),
                              arena);
    }
}

PINT_COLD_ pint_status pint_sdc_start_(void *method)
{
    const pint_sdc_ *self = (const pint_sdc_ *)method;
    return pint_check_level_values_(&self->options.space, self->run->fault);
}

#endif
