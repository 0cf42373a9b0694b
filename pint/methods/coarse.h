/* The coarse propagator G of Parareal and its relatives: a cheap way across a slice. */
#ifndef PINT_METHODS_COARSE_H_
#define PINT_METHODS_COARSE_H_
#include "../problem/problem.h"

typedef struct pint_coarse {
    /* Default: the model's scheme, if there is a model; else the step callback, if that is what
     * steps the problem; else a Runge-Kutta scheme that repeats the problem's leading error. */
    pint_scheme scheme;

    /* Per slice. Default: enough for one to three iterations on a diffusive problem; one step of a
     * model's own step callback. */
    size_t steps;

    /* A cheaper equation or step callback for the same unknowns. Its size, order, u0, times and
     * steps are ignored. A null `user` is the problem's. */
    const pint_problem *model;
} pint_coarse;

#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_COARSE_C_)
#define PINT_METHODS_COARSE_C_
#include "../steppers/runge_kutta.h"
#include "../theory/parareal_rate.h"
#include "slices.h"

typedef enum pint_coarse_order_ {
    PINT_SECOND_ORDER_,
    PINT_FOURTH_ORDER_,
    PINT_AS_FINE_
} pint_coarse_order_;

typedef struct pint_coarse_ {
    pint_problem model;
    pint_propagator_ propagator;
    size_t steps;
    int is_matched; /* the scheme is a default one */
    pint_coarse_order_ order;
    size_t iterations; /* that the theory foretells for a diffusive problem, or 0 */
    pint_stepper_ stepper;
    pint_real *u; /* the result of the last crossing */
} pint_coarse_;

/* The default scheme. In `steps` steps it has the same z^2 term across a slice as `fine_steps`
 * steps of the fine scheme, so that even a first-order error of F cancels in F - G. */
PINT_COLD_ pint_scheme pint_matched_scheme_(pint_coarse_order_ order, const pint_propagator_ *fine,
                                            size_t fine_steps, size_t steps)
{
    const pint_real half = PINT_REAL(0.5);
    const pint_real ratio = pint_min_((pint_real)steps / (pint_real)fine_steps,
                                      half + (order == PINT_SECOND_ORDER_ ? half : 0));
    const pint_real curvature = half + ratio * (fine->traits.curvature - half);
    if (order == PINT_AS_FINE_)
        return fine->scheme;
    return order == PINT_SECOND_ORDER_ ? pint_sdirk_with_curvature_(curvature)
                                       : pint_sdirk4_with_curvature_(curvature);
}

/* Backward Euler's on the real axis, without the scheme that would come with it. */
PINT_COLD_ pint_complex pint_euler_factor_(const pint_scheme *scheme, pint_complex z)
{
    (void)scheme;
    return pint_complex_(1 / (1 - z.re), 0);
}

/* The fewest steps with which three contractions on the negative axis reach the tolerance: one in
 * the guess and two in iterations. Where no theory will vouch for that, the second increment has
 * to, so two contractions should do, if that costs at most 1/32 of serial stepping per sweep. G
 * always stays below a quarter of the cost of F. A step callback is taken to be of first order; it
 * gains too slowly for its sweep to be worth more than one and a half slices of F, or a quarter of
 * one where lanes make F cheap. */
PINT_COLD_ size_t pint_default_coarse_steps_(const pint_slices_ *slices,
                                             const pint_propagator_ *coarse)
{
    static const pint_scheme_kind_ euler = {NULL, NULL, pint_euler_factor_, NULL, NULL, NULL};
    const pint_run_ *run = slices->run;
    const pint_real tolerance = pint_tolerance_share_(run, run->options.window);
    const int vouched = run->problem->rhs == NULL && run->problem->linear.kind_ != NULL;
    const size_t as_dear_as_fine =
        pint_times_(pint_longest_slice_(slices), slices->fine.propagator.traits.cost) /
        coarse->traits.cost;
    const size_t least_saving = coarse->scheme.kind_->stability != NULL ? 4
                                : slices->fine.propagator.lanes > 1
                                    ? 4 * slices->most
                                    : pint_more_(4, slices->most - slices->most / 3);
    const pint_crossing exact = {coarse->scheme, 0};
    pint_crossing crossing = {coarse->scheme, 1};
    size_t enough = pint_more_(pint_fewer_(as_dear_as_fine / least_saving, 4096), 1);
    if (coarse->scheme.kind_->stability == NULL)
        crossing.scheme.kind_ = &euler;
    for (size_t too_few = 0; too_few + 1 < enough;) {
        crossing.steps = (too_few + enough) / 2;
        const pint_real rate = pint_diffusive_rate_(&exact, &crossing, 1000, slices->most);
        if (4 * rate * rate * rate <= tolerance &&
            (vouched || rate * rate <= tolerance || crossing.steps >= as_dear_as_fine / 32))
            enough = crossing.steps;
        else
            too_few = crossing.steps;
    }
    return enough;
}

/* The iterations until the theory vouches for the tolerance. The guess gains the rate once too,
 * unless a source may be too fast for it. */
PINT_COLD_ size_t pint_vouched_iterations_(const pint_run_ *run, pint_real rate)
{
    const pint_real tolerance = pint_tolerance_share_(run, run->options.window);
    size_t iterations = 1;
    for (pint_real error = pint_has_source_(run->problem) ? rate : rate * rate;
         error > tolerance && iterations < 30; error *= pint_min_(rate, 1))
        iterations++;
    return iterations;
}

/* A matrix lets the theory vouch for the result, so an accurate G can save whole sweeps of F. This
 * looks for the steps of one order that beat the time so far, which counts stages in sequence with
 * a lane for each slice. */
PINT_COLD_ void pint_seek_coarse_(pint_coarse_ *self, const pint_slices_ *slices,
                                  pint_coarse_order_ order, pint_real *time)
{
    const pint_propagator_ *fine = &slices->fine.propagator;
    const size_t span = pint_longest_slice_(slices);
    const pint_real sweep = (pint_real)(span * fine->traits.cost) * (fine->lanes > 1 ? 1 : 4);
    const pint_crossing across = {fine->scheme, span};
    const size_t stages = order == PINT_AS_FINE_        ? fine->traits.cost
                          : order == PINT_SECOND_ORDER_ ? 2
                                                        : 6;
    for (size_t steps = order == PINT_SECOND_ORDER_ ? self->steps : 2, iterations = 2;
         iterations > 1; steps += 1 + steps / 4) {
        const pint_real coarse = (pint_real)slices->most * (pint_real)(steps * stages);
        const pint_crossing crossing = {pint_matched_scheme_(order, fine, span, steps), steps};
        if (sweep + 2 * coarse >= *time ||
            (order != PINT_SECOND_ORDER_ && 4 * steps * stages > span * fine->traits.cost))
            return;
        iterations = pint_vouched_iterations_(
            slices->run, pint_diffusive_rate_(&across, &crossing, 1000, slices->most));
        if ((pint_real)iterations * (sweep + coarse) + coarse < *time) {
            *time = (pint_real)iterations * (sweep + coarse) + coarse;
            self->order = order;
            self->steps = steps;
            self->iterations = iterations;
        }
        if (order == PINT_SECOND_ORDER_)
            return;
    }
}

/* Starts from the second-order default. A fully implicit scheme has an order of its own to offer.
 */
PINT_COLD_ void pint_sharpen_coarse_(pint_coarse_ *self, const pint_slices_ *slices)
{
    const pint_problem *problem = slices->run->problem;
    const pint_propagator_ *fine = &slices->fine.propagator;
    pint_real time = PINT_REAL_MAX;
    if (problem->rhs != NULL || problem->linear.kind_ == NULL || problem->order == 2 ||
        pint_is_given_(&problem->mass) || fine->scheme.kind_->stability == NULL)
        return;
    pint_seek_coarse_(self, slices, PINT_SECOND_ORDER_, &time);
    if (self->iterations < 30)
        pint_seek_coarse_(self, slices,
                          fine->traits.needs.complex_shifts > 0 && fine->traits.needs.shifts > 0
                              ? PINT_AS_FINE_
                              : PINT_FOURTH_ORDER_,
                          &time);
}

PINT_COLD_ pint_status pint_coarse_plan_(pint_coarse_ *self, const pint_coarse *options,
                                         const pint_slices_ *slices, int may_sharpen)
{
    const pint_problem *problem = slices->run->problem;
    pint_fault_ *fault = slices->run->fault;
    pint_problem *model = &self->model;
    pint_scheme scheme = options->scheme;
    *model = options->model != NULL ? *options->model : *problem;
    model->size = problem->size;
    pint_inherit_(model, problem);
    PINT_TRY_(pint_check_problem_(model, "coarse.model", fault));
    PINT_REQUIRE_(fault, options->steps <= problem->steps,
                  "coarse.steps is %zu, more than the problem's %zu steps", options->steps,
                  problem->steps);
    if (scheme.kind_ == NULL && options->model != NULL)
        scheme = model->scheme;
    const int own_step = scheme.kind_ == NULL && pint_is_black_box_(model, &model->scheme);
    self->is_matched = scheme.kind_ == NULL && !own_step;
    PINT_TRY_(pint_plan_propagator_(&self->propagator, model,
                                    PINT_EQUATIONS_ && self->is_matched ? pint_sdirk22() : scheme,
                                    1, fault));
    self->steps = options->steps;
    if (self->steps == 0)
        self->steps = own_step && options->model != NULL
                          ? 1
                          : pint_default_coarse_steps_(slices, &self->propagator);
    if (PINT_EQUATIONS_ && self->is_matched) {
        const int is_free = may_sharpen && options->steps == 0 && options->model == NULL;
        if (is_free)
            pint_sharpen_coarse_(self, slices);
        scheme = pint_matched_scheme_(self->order, &slices->fine.propagator,
                                      pint_longest_slice_(slices), self->steps);
        PINT_TRY_(pint_plan_propagator_(&self->propagator, model, scheme, 1, fault));
        self->propagator.is_rough = is_free;
    }
    self->propagator.level = 1;
    self->propagator.step_sizes = 2;
    PINT_DIGEST_(slices->run, size_t, self->steps, options->model != NULL);
    pint_digest_scheme_(slices->run, &self->propagator.scheme);
    return PINT_OK;
}

/* A bound on Parareal's contraction in the current window, or 0 where the theory gives none. */
PINT_COLD_ pint_real pint_coarse_rate_(const pint_coarse_ *self, const pint_coarse *options,
                                       const pint_slices_ *slices)
{
    const pint_problem *problem = slices->run->problem;
    const pint_crossing coarse = {self->propagator.scheme, self->steps};
    pint_crossing fine = {slices->fine.propagator.scheme, 0};
    pint_real radius = 0;
    pint_real rate = PINT_EPSILON;
    if (!PINT_EQUATIONS_ || options->model != NULL || fine.scheme.kind_->stability == NULL ||
        coarse.scheme.kind_->stability == NULL || !pint_is_diffusive_(problem, &radius))
        return 0;
    for (size_t i = 0; i < slices->count; i++) {
        const size_t steps = pint_slice_bound_(slices, i + 1) - pint_slice_bound_(slices, i);
        if (steps == fine.steps)
            continue;
        fine.steps = steps;
        const pint_real reach = radius * pint_step_size_(problem) * (pint_real)steps;
        rate = pint_max_(rate, pint_diffusive_rate_(&fine, &coarse, reach, slices->count));
    }
    return rate;
}

PINT_COLD_ void pint_coarse_carve_(pint_coarse_ *self, const pint_run_ *run, pint_arena_ *arena)
{
    pint_stepper_carve_(&self->stepper, &self->propagator, pint_team_worker_(&run->team, 0), arena);
    self->u = pint_carve_reals_(arena, self->propagator.width, 1);
}

/* self->u = G(u) across this rank's slice i. G neither reads nor gives a history. */
PINT_COLD_ pint_status pint_coarse_cross_(pint_coarse_ *self, const pint_slices_ *slices, size_t i,
                                          const pint_real *u)
{
    const pint_run_ *run = slices->run;
    const pint_leg_ leg = {&slices->bounds[i], slices->bounds[i + 1] - slices->bounds[i],
                           self->steps, 0};
    pint_copy_(run->n, u, self->u);
    pint_fill_(self->propagator.width - run->n, 0, self->u + run->n);
    if (pint_advance_(&self->stepper, leg, 1, self->u) == PINT_OK)
        pint_check_state_(self->stepper.system.context, run->n, self->u, slices->bounds[i + 1]);
    if (run->fault->status != PINT_OK)
        pint_append_(run->fault, " (in the coarse propagator, with coarse.steps = %zu)",
                     self->steps);
    return run->fault->status;
}

PINT_COLD_ pint_status pint_coarse_start_(const pint_coarse_ *self, const pint_coarse *options,
                                          pint_fault_ *fault)
{
    return options->model != NULL ? pint_check_values_(&self->model, fault) : PINT_OK;
}

#endif
