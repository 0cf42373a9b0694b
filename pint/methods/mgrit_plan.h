/* The options of MGRIT, their defaults, and its hierarchy of levels. */
#ifndef PINT_METHODS_MGRIT_PLAN_H_
#define PINT_METHODS_MGRIT_PLAN_H_
#include "../core/options.h"
#include "../problem/levels.h"
#include "coarse.h"

typedef enum pint_cycle {
    PINT_V_CYCLE = 0,
    PINT_F_CYCLE
} pint_cycle;

typedef struct pint_mgrit_options {
    pint_options common; /* the default guess comes up from the coarsest level */

    /* The finest level's intervals in a window. Default: those of its factor; without one,
     * Parareal's slices for two levels, and a factor of 4 for more. */
    size_t slices;

    /* Default: two, or with a factor, as many as leave two steps. Surplus levels are trimmed. */
    size_t levels;

    /* Steps in an interval, at least 2: one for all levels, or one for each but the last, from the
     * finest on. */
    size_t factor;
    const size_t *factors;

    size_t relaxations;       /* nu in F(CF)^nu; default 1, and PINT_NONE for F-relaxation */
    pint_real weight;         /* of each C-relaxation; default 1 */
    const pint_real *weights; /* or one for each of the nu */
    pint_cycle cycle;
    size_t
        nested_cycles; /* V-cycles on each coarse level as the guess comes up: nested iteration */

    pint_coarse coarse; /* one step on any coarse level */
    pint_levels space;  /* coarse level l takes grid l, or the last; not with coarse.model */
    pint_real alpha;    /* of the diagonalised correction */
} pint_mgrit_options;

#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_MGRIT_PLAN_C_)
#define PINT_METHODS_MGRIT_PLAN_C_
#include "coarse.h"
#include "mgrit_level.h"

typedef struct pint_mgrit_ {
    pint_mgrit_options options;
    pint_run_ *run;
    pint_slices_ slices; /* the finest level */
    pint_coarse_ coarse;
    size_t count; /* of the coarse levels */
    pint_mgrit_level_ *levels;
    size_t relaxations;
    int is_unweighted;
    size_t exact; /* leading intervals of the window whose ends the relaxation has made exact */
    pint_real *previous; /* the iterate before a cycle */
    pint_real *scratch;  /* a state for each worker */

    /* What a variant may replace: moves fine_u to the corrected C-points. */
    void (*correct)(struct pint_mgrit_ *self);
} pint_mgrit_;

/* Of level l, where 0 is the finest. */
PINT_COLD_ size_t pint_mgrit_factor_(const pint_mgrit_options *options, size_t l)
{
    return options->factors != NULL ? options->factors[l]
           : options->factor > 0    ? options->factor
                                    : 4;
}

PINT_COLD_ pint_real pint_mgrit_weight_(const pint_mgrit_options *options, size_t k)
{
    return options->weights != NULL ? options->weights[k]
           : options->weight != 0   ? options->weight
                                    : 1;
}

PINT_COLD_ pint_status pint_check_mgrit_options_(pint_mgrit_ *self, pint_fault_ *fault)
{
    const pint_mgrit_options *options = &self->options;
    self->relaxations = options->relaxations == PINT_NONE ? 0 : pint_more_(options->relaxations, 1);
    self->is_unweighted = 1;
    PINT_REQUIRE_(fault, options->levels != 1,
                  "levels is 1; MGRIT needs at least 2, and one level is pint_serial");
    PINT_REQUIRE_(fault,
                  options->factors == NULL ||
                      (options->levels > 0 && options->levels <= PINT_MOST_LEVELS_),
                  "factors needs levels to be from 2 to %d", PINT_MOST_LEVELS_);
    for (size_t l = 0; l < (options->factors != NULL ? options->levels - 1 : 1); l++)
        PINT_REQUIRE_(fault, pint_mgrit_factor_(options, l) >= 2,
                      "the factor of level %zu is %zu; it must be at least 2", l,
                      pint_mgrit_factor_(options, l));
    PINT_REQUIRE_(fault, self->relaxations <= 100 && options->nested_cycles <= 100,
                  "relaxations and nested_cycles may be at most 100");
    for (size_t k = 0; k < self->relaxations; k++) {
        const pint_real weight = pint_mgrit_weight_(options, k);
        PINT_REQUIRE_(fault, pint_is_finite_(weight) && weight > 0 && weight < 4,
                      "the weight is %s; it must be between 0 and 4", pint_show_(fault, weight));
        self->is_unweighted &= weight == 1;
        PINT_DIGEST_(self->run, pint_real, weight);
    }
    PINT_REQUIRE_(fault, (unsigned)options->cycle <= (unsigned)PINT_F_CYCLE,
                  "cycle names no cycle");
    PINT_REQUIRE_(fault, options->space.count == 0 || options->coarse.model == NULL,
                  "give space or coarse.model, not both");
    return pint_check_levels_(self->run->problem, &options->space, fault);
}

/* Describes coarse level `index`, from 0, whose steps span `stride` slices. */
PINT_COLD_ pint_status pint_describe_level_(pint_mgrit_ *self, size_t index, size_t stride,
                                            pint_mgrit_level_ *level)
{
    const pint_levels *space = &self->options.space;
    const size_t span = pint_times_(stride, pint_longest_slice_(&self->slices));
    pint_scheme scheme = self->coarse.propagator.scheme;
    PINT_ZERO_(*level);
    level->run = self->run;
    level->problem =
        pint_problem_on_grid_(&self->coarse.model, space, pint_fewer_(index + 1, space->count));
    level->space = index < space->count ? &space->level[index] : NULL;
    level->n = pint_state_size_(&level->problem);
    level->steps = self->coarse.steps;
    level->stride = stride;
    level->factor =
        index + 1 < self->count
            ? pint_fewer_(pint_mgrit_factor_(&self->options, index + 1), self->slices.most)
            : 1;
    if (PINT_EQUATIONS_ && self->coarse.is_matched)
        scheme = pint_matched_scheme_(PINT_SECOND_ORDER_, &self->slices.fine.propagator, span,
                                      level->steps);
    if (scheme.kind_ == pint_black_box_().kind_)
        PINT_ZERO_(scheme);
    PINT_TRY_(pint_plan_propagator_(&level->propagator, &level->problem, scheme,
                                    pint_most_lanes_(self->run), self->run->fault));
    level->propagator.level = index + 1;
    level->propagator.step_sizes = index == 0 ? 2 : 4;
    return PINT_OK;
}

PINT_COLD_ pint_status pint_mgrit_plan_(void *method, pint_run_ *run)
{
    pint_mgrit_ *self = (pint_mgrit_ *)method;
    const pint_mgrit_options *options = &self->options;
    const int has_factor = options->factor > 0 || options->factors != NULL;
    const size_t wanted = options->levels > 0 ? options->levels
                          : has_factor        ? PINT_MOST_LEVELS_
                                              : pint_more_(options->space.count + 1, 2);
    pint_mgrit_level_ level;
    self->run = run;
    PINT_TRY_(pint_check_mgrit_options_(self, run->fault));
    if (options->slices == 0 && (has_factor || wanted > 2))
        PINT_TRY_(pint_slices_plan_by_length_(&self->slices, run, pint_mgrit_factor_(options, 0)));
    else
        PINT_TRY_(pint_slices_plan_(&self->slices, run, options->slices, NULL));
    PINT_TRY_(pint_coarse_plan_(&self->coarse, &options->coarse, &self->slices, 0));
    self->count = 1;
    for (size_t points = self->slices.most;
         self->count + 1 < wanted && points > pint_mgrit_factor_(options, self->count);
         self->count++) {
        points = pint_ceil_div_(points, pint_mgrit_factor_(options, self->count));
        PINT_DIGEST_(run, size_t, pint_mgrit_factor_(options, self->count));
    }
    PINT_DIGEST_(run, size_t, (size_t)options->cycle, options->nested_cycles, options->space.count);
    pint_report_levels_(run, self->count + 1, options->levels);
    for (size_t i = 0; i < pint_fewer_(self->count, options->space.count + 1); i++)
        PINT_TRY_(pint_describe_level_(self, i, 1, &level));
    return PINT_OK;
}

PINT_COLD_ void pint_mgrit_carve_(void *method, pint_arena_ *arena)
{
    pint_mgrit_ *self = (pint_mgrit_ *)method;
    pint_mgrit_level_ spare;
    size_t stride = 1;
    pint_slices_carve_(&self->slices, arena);
    self->previous = pint_carve_reals_(arena, self->slices.room, self->slices.width);
    self->scratch = pint_carve_reals_(arena, self->run->team.count, self->run->n);
    self->levels = PINT_CARVE_(arena, pint_mgrit_level_, self->count);
    for (size_t i = 0; i < self->count; i++) {
        pint_mgrit_level_ *level = self->levels != NULL ? &self->levels[i] : &spare;
        if (pint_describe_level_(self, i, stride, level) != PINT_OK)
            return;
        pint_mgrit_level_carve_(level, pint_ceil_div_(self->slices.most, stride), arena);
        stride *= level->factor;
    }
}

PINT_COLD_ pint_status pint_mgrit_start_(void *method)
{
    const pint_mgrit_ *self = (const pint_mgrit_ *)method;
    PINT_TRY_(pint_coarse_start_(&self->coarse, &self->options.coarse, self->run->fault));
    return pint_check_level_values_(&self->options.space, self->run->fault);
}

#endif
