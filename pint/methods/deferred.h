/* The options that the deferred corrections share. Each level of correction gains the order of the
 * base scheme, which is the problem's theta scheme. They make no claim on a tolerance, and run on
 * one rank. */
#ifndef PINT_METHODS_DEFERRED_H_
#define PINT_METHODS_DEFERRED_H_
#include "../core/options.h"
#include "../kernels/quadrature.h"

typedef struct pint_deferred_options {
    /* `iterations` sets the number of corrections directly. After each `window` of steps all levels
     * restart from the best one; by default they never do. With the guess "copy" or "zero", IDC
     * corrects that in place of a prediction. */
    pint_options common;

    size_t order;            /* from 2 to 12; default 4, or the number of nodes */
    size_t nodes;            /* default: the fewest that give the order */
    pint_node_family family; /* default uniform, which is the only one for RIDC */

    /* RIDC around problem.step: it is a forward Euler step, not a backward one. */
    int explicit_step;
} pint_deferred_options;

#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_DEFERRED_C_)
#define PINT_METHODS_DEFERRED_C_
#include "../steppers/collocation.h"
#include "../steppers/propagator.h"
#include "frame.h"

/* What the options come to. */
typedef struct pint_deferred_ {
    pint_run_ *run;
    pint_node_family family;
    size_t nodes, levels;
    pint_real theta;
    int predicts; /* the first level is the base scheme */
} pint_deferred_;

PINT_COLD_ size_t pint_nodes_for_order_(pint_node_family family, size_t order)
{
    if (family == PINT_NODES_UNIFORM)
        return order;
    return (order + (family == PINT_NODES_GAUSS ? 1 : family == PINT_NODES_RADAU ? 2 : 3)) / 2;
}

PINT_COLD_ pint_status pint_deferred_plan_(pint_deferred_ *self,
                                           const pint_deferred_options *options, pint_run_ *run)
{
    const pint_scheme scheme =
        run->problem->scheme.kind_ != NULL ? run->problem->scheme : pint_backward_euler();
    const size_t order = options->order > 0   ? options->order
                         : options->nodes > 0 ? pint_more_(options->nodes, 2)
                                              : 4;
    const size_t iterations = run->options.iterations;
    pint_fault_ *fault = run->fault;
    PINT_TRY_(pint_require_one_rank_(run));
    PINT_TRY_(pint_require_equation_(run));
    PINT_REQUIRE_(fault, pint_is_theta_(&scheme), "%s takes a theta scheme as its base, not %s",
                  run->report->method, scheme.name);
    PINT_TRY_(pint_theta_check_(&scheme, run->problem, fault));
    PINT_REQUIRE_(fault, (unsigned)options->family <= (unsigned)PINT_NODES_UNIFORM,
                  "family names no family of nodes");
    self->run = run;
    self->theta = scheme.parameter_;
    self->family = options->family != PINT_NODES_DEFAULT ? options->family : PINT_NODES_UNIFORM;
    self->nodes = options->nodes > 0 ? options->nodes : pint_nodes_for_order_(self->family, order);
    const size_t fewest = pint_fewest_nodes_(self->family);
    PINT_REQUIRE_(fault, options->order != 1 && options->order <= PINT_MAX_NODES,
                  "order is %zu; it must be from 2 to %d", order, PINT_MAX_NODES);
    PINT_REQUIRE_(fault, self->nodes >= fewest && self->nodes <= PINT_MAX_NODES + fewest - 2,
                  "nodes is %zu; this family takes from %zu to %zu", self->nodes, fewest,
                  PINT_MAX_NODES + fewest - 2);
    PINT_REQUIRE_(fault, iterations <= 100 || iterations == PINT_NONE,
                  "options.iterations is %zu; the most corrections are 100", iterations);
    PINT_REQUIRE_(fault, run->options.own_guess == NULL, "%s takes no own_guess",
                  run->report->method);
    self->predicts = pint_guesses_by_sweep_(run);
    PINT_REQUIRE_(fault, self->predicts || iterations != PINT_NONE,
                  "without a prediction, %s needs at least one iteration", run->report->method);
    /* The trapezoidal rule's corrections gain two orders on uniform nodes only. */
    self->levels = self->theta != PINT_REAL(0.5)        ? order
                   : self->family == PINT_NODES_UNIFORM ? (order + 1) / 2
                                                        : order - 1;
    if (iterations != 0)
        self->levels = (iterations == PINT_NONE ? 0 : iterations) + (self->predicts ? 1U : 0U);
    run->iterative = 0;
    run->team.count = pint_fewer_(run->team.count, self->levels);
    run->options.window = run->options.window > 0 ? run->options.window : run->problem->steps;
    run->report->levels = self->levels;
    run->report->iterations = self->levels - (self->predicts ? 1U : 0U);
    run->report->lanes = run->report->slices = 1;
    return PINT_OK;
}

/* How many pieces of `steps` steps a level takes between two meetings of the pipeline: enough to be
 * worth a thread's start, or on one thread, as many as stay in the cache. The result does not
 * depend on it. */
PINT_COLD_ size_t pint_pipeline_block_(const pint_run_ *run, size_t steps)
{
    const size_t reals = run->team.count > 1 ? 65536 : 1024;
    return pint_more_(
        pint_fewer_(pint_fewer_(reals / pint_whole_size_(run->problem), run->options.window / 16),
                    256) /
            steps,
        1);
}

#endif
