/* Private: a scheme at work on a problem for one worker, over one state or several in lanes. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_STEPPER_C_)
#define PINT_STEPPERS_STEPPER_C_
#include "../core/complex.h"
#include "newton.h"
#include "tableau.h"

/* What the methods may know of a scheme. */
typedef struct pint_traits_ {
    pint_needs_ needs;
    size_t cost;         /* stages per step */
    size_t history;      /* reals that a multistep scheme carries after the state; zero at rest */
    pint_real curvature; /* the coefficient of z^2 in the stability function; 1/2 from order 2 on */
} pint_traits_;

typedef struct pint_stepper_ {
    pint_system_ system;
    pint_newton_ newton;
    pint_scheme scheme;
    void *data;             /* the scheme's own */
    pint_real *begin, *end; /* of the current step, per lane */
    pint_real fine_dt;      /* the problem's own step size */
    size_t *origin;         /* per lane: the step at which its history begins */
    size_t taken;           /* steps so far on this leg */
    size_t age;             /* and on the legs that it continues */
    int resumed;            /* the state is as the last step left it */
} pint_stepper_;

typedef struct pint_scheme_kind_ {
    pint_status (*check)(const pint_scheme *scheme, const pint_problem *problem,
                         pint_fault_ *fault);
    pint_traits_ (*traits)(const pint_scheme *scheme, const pint_problem *problem);
    /* R(z), the factor of one step on u' = lambda u for z = lambda dt. Null if unknown. */
    pint_complex (*stability)(const pint_scheme *scheme, pint_complex z);
    void (*carve)(pint_stepper_ *stepper, pint_arena_ *arena);
    /* Null for the problem's step callback. */
    pint_status (*step)(pint_stepper_ *stepper, pint_real *u);
    /* Null unless it is a Runge-Kutta scheme. The buffer has PINT_TABLEAU_STORAGE reals. */
    pint_tableau (*tableau)(const pint_scheme *scheme, pint_real *buffer);
} pint_scheme_kind_;

/* A problem and the scheme that steps it: all that a stepper is made from. */
typedef struct pint_propagator_ {
    const pint_problem *problem;
    pint_scheme scheme;
    pint_traits_ traits;
    size_t width; /* reals in a state with its history */
    size_t lanes, level;
    size_t step_sizes; /* distinct ones to keep factors for */
    int is_rough;      /* its steps need only be smooth and of its order; see newton.h */
} pint_propagator_;

/* `count` equal steps across `span` of the problem's own. Lane l starts at step first[l]. */
typedef struct pint_leg_ {
    const size_t *first;
    size_t span, count;
    int resumes; /* 0, or one of the following */
} pint_leg_;

enum {
    PINT_UNTOUCHED_ = 1, /* the state is as the last leg left it */
    PINT_REGROUPED_      /* its lanes have moved since, and Newton's memory with them */
};

PINT_PRIVATE_ pint_scheme pint_make_scheme_(const char *name, const pint_scheme_kind_ *kind,
                                            pint_real parameter)
{
    pint_scheme scheme;
    PINT_ZERO_(scheme);
    scheme.name = name;
    scheme.kind_ = kind;
    scheme.parameter_ = parameter;
    return scheme;
}

PINT_COLD_ void pint_stepper_carve_(pint_stepper_ *stepper, const pint_propagator_ *propagator,
                                    pint_worker_ *worker, pint_arena_ *arena)
{
    pint_system_ *system = &stepper->system;
    pint_needs_ needs = propagator->traits.needs;
    needs.shifts *= propagator->step_sizes;
    needs.complex_shifts *= propagator->step_sizes;
    PINT_ZERO_(*stepper);
    pint_system_bind_(system, propagator->problem, needs, propagator->lanes);
    system->context->worker = worker;
    system->context->level = propagator->level;
    pint_system_carve_(system, arena);
    stepper->newton.system = system;
    if (PINT_EQUATIONS_ && system->nonlinear && needs.stagewise && needs.shifts > 0)
        pint_newton_carve_(&stepper->newton, 1, arena);
    stepper->newton.is_rough = propagator->is_rough && stepper->newton.slack == 0;
    stepper->scheme = propagator->scheme;
    stepper->fine_dt = pint_step_size_(propagator->problem);
    stepper->origin = PINT_CARVE_(arena, size_t, propagator->lanes);
    stepper->begin = pint_carve_reals_(arena, propagator->lanes, 1);
    stepper->end = pint_carve_reals_(arena, propagator->lanes, 1);
    stepper->scheme.kind_->carve(stepper, arena);
}

/* Moves the context to the fraction c of the current step, but never before the problem's start. */
PINT_PRIVATE_ void pint_stage_time_(pint_stepper_ *stepper, pint_real c)
{
    const pint_context_ *context = stepper->system.context;
    for (size_t l = 0; l < context->lanes; l++)
        context->t[l] =
            c == 1 ? stepper->end[l]
                   : pint_max_(stepper->begin[l] + c * context->dt, context->problem->t_start);
}

/* Puts the lanes on `live` steps in a row, each across `stride` of the problem's own, from step
 * `first` on. */
PINT_PRIVATE_ void pint_place_lanes_(pint_stepper_ *stepper, size_t first, size_t stride,
                                     size_t live)
{
    pint_context_ *context = stepper->system.context;
    context->live = live;
    context->dt = stepper->fine_dt * (pint_real)stride;
    for (size_t l = 0; l < context->lanes; l++) {
        context->step[l] = first + pint_fewer_(l, live - 1) * stride;
        context->t[l] = stepper->begin[l] =
            pint_time_(context->problem, stepper->fine_dt, context->step[l]);
        stepper->end[l] = pint_time_(context->problem, stepper->fine_dt, context->step[l] + stride);
    }
}

/* Samples the source at the given fractions of the current step. */
PINT_PRIVATE_ pint_status pint_sample_stages_(pint_stepper_ *stepper, size_t count,
                                              const pint_real *c)
{
    for (size_t j = 0; j < count && pint_has_source_(stepper->system.context->problem); j++) {
        pint_stage_time_(stepper, c[j]);
        PINT_TRY_(pint_sample_source_(&stepper->system.terms.sampler, j));
    }
    return PINT_OK;
}

/* The steps that lane l's history covers. A coarse level starts afresh on each leg. */
PINT_PRIVATE_ size_t pint_lane_age_(const pint_stepper_ *stepper, size_t l)
{
    const pint_context_ *context = stepper->system.context;
    return context->level == 0 ? context->step[l] - stepper->origin[l] : stepper->taken;
}

PINT_PRIVATE_ size_t pint_lanes_younger_(const pint_stepper_ *stepper, size_t age)
{
    size_t count = 0;
    for (size_t l = 0; l < stepper->system.context->lanes; l++)
        count += pint_lane_age_(stepper, l) < age ? 1U : 0U;
    return count;
}

/* Copies `rows` rows from x to y, in the lanes that are younger than `age`. */
PINT_PRIVATE_ void pint_copy_younger_(const pint_stepper_ *stepper, size_t age, size_t rows,
                                      const pint_real *x, pint_real *y)
{
    const size_t lanes = stepper->system.context->lanes;
    for (size_t l = 0; l < lanes; l++)
        if (pint_lane_age_(stepper, l) < age)
            pint_copy_lane_(rows, lanes, l, x, l, y);
}

PINT_COLD_ pint_traits_ pint_plain_traits_(void)
{
    pint_traits_ traits;
    PINT_ZERO_(traits);
    traits.cost = 1;
    traits.curvature = PINT_REAL(0.5);
    return traits;
}

PINT_INLINE_ pint_status pint_take_step_(pint_stepper_ *stepper, size_t lanes, pint_real *u)
{
    const pint_context_ *context = stepper->system.context;
    if (stepper->scheme.kind_->step != NULL)
        return stepper->scheme.kind_->step(stepper, u);
    const pint_call call = pint_make_call_(context, NULL, 0, lanes);
    return pint_called_(context, "step", &call, context->problem->step(&call, u));
}

PINT_INLINE_ pint_status pint_walk_leg_(pint_stepper_ *stepper, const pint_leg_ *leg, size_t lanes,
                                        size_t live, pint_real *u)
{
    pint_context_ *context = stepper->system.context;
    pint_counts *counts = &context->worker->counts;
    const pint_real fine_dt = stepper->fine_dt;
    const size_t count = leg->count;
    const size_t whole = leg->span == count ? 1 : count == 1 ? leg->span : leg->span / count;
    const size_t part = leg->span - whole * count;
    size_t done = 0; /* the position is done + rest / count of the problem's steps */
    size_t rest = 0;
    context->live = live;
    context->dt =
        fine_dt * (part == 0 ? (pint_real)whole : (pint_real)leg->span / (pint_real)count);
    for (size_t l = 0; l < lanes; l++)
        stepper->end[l] = pint_time_(context->problem, fine_dt, leg->first[l]);
    for (size_t j = 0; j < count; j++) {
        const size_t before = done;
        const int carries = rest + part >= count;
        done += carries ? whole + 1 : whole;
        rest = carries ? rest + part - count : rest + part;
        const pint_real extra = rest > 0 ? fine_dt * ((pint_real)rest / (pint_real)count) : 0;
        for (size_t l = 0; l < lanes; l++) {
            context->step[l] = leg->first[l] + before;
            context->t[l] = stepper->begin[l] = stepper->end[l];
            stepper->end[l] = pint_time_(context->problem, fine_dt, leg->first[l] + done) + extra;
        }
        stepper->taken = j;
        stepper->resumed = j > 0 || leg->resumes == PINT_UNTOUCHED_;
        stepper->age = j > 0 || leg->resumes != 0 ? stepper->age + 1 : 0;
        PINT_TRY_(pint_take_step_(stepper, lanes, u));
        *(context->level == 0 ? &counts->steps : &counts->coarse_steps) += live;
    }
    return PINT_OK;
}

PINT_PRIVATE_ pint_status pint_walk_alone_(pint_stepper_ *stepper, const pint_leg_ *leg,
                                           pint_real *u)
{
    return pint_walk_leg_(stepper, leg, 1, 1, u);
}

/* The step callback on a grid of the problem's own times. A tiny problem's step costs less than the
 * general walk. */
PINT_PRIVATE_ pint_status pint_walk_callback_(const pint_stepper_ *stepper, size_t step,
                                              size_t stride, size_t count, pint_real *u)
{
    pint_context_ *context = stepper->system.context;
    const pint_problem *problem = context->problem;
    pint_counts *counts = &context->worker->counts;
    context->live = 1;
    context->dt = stepper->fine_dt * (pint_real)stride;
    for (; count > 0; count--, step += stride) {
        context->step[0] = step;
        context->t[0] = pint_time_(problem, stepper->fine_dt, step);
        const pint_call call = pint_make_call_(context, NULL, 0, 1);
        PINT_TRY_(pint_called_(context, "step", &call, problem->step(&call, u)));
        ++*(context->level == 0 ? &counts->steps : &counts->coarse_steps);
    }
    return PINT_OK;
}

PINT_PRIVATE_ pint_status pint_walk_together_(pint_stepper_ *stepper, const pint_leg_ *leg,
                                              size_t live, pint_real *u)
{
    return pint_walk_leg_(stepper, leg, stepper->system.context->lanes, live, u);
}

/* Steps u along a leg. The first `live` lanes count; the others must repeat the last of those. */
PINT_INLINE_ pint_status pint_advance_(pint_stepper_ *stepper, pint_leg_ leg, size_t live,
                                       pint_real *u)
{
    if (stepper->system.context->lanes != 1)
        return pint_walk_together_(stepper, &leg, live, u);
    if (stepper->scheme.kind_->step == NULL && (leg.count == 1 || leg.count == leg.span))
        return pint_walk_callback_(stepper, *leg.first, leg.count == 1 ? leg.span : 1, leg.count,
                                   u);
    return pint_walk_alone_(stepper, &leg, u);
}

#endif
