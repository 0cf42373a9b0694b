/* Private: the implicit stage M (y - base) = h F(t, y), by one solve or by Newton's method.
 *
 * Newton's method runs to round-off, so that a step is a smooth function of its start and the
 * iterations around it can converge. A Jacobian serves for as long as the corrections shrink fast.
 * Each lane decides for itself, and one that needs a new Jacobian waits for the others, so a lane's
 * arithmetic never depends on its neighbours. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_NEWTON_C_)
#define PINT_STEPPERS_NEWTON_C_
#include "../problem/system.h"

#define PINT_NEWTON_JACOBIANS_ 50
#define PINT_NEWTON_CORRECTIONS_ 20 /* per Jacobian */

typedef enum pint_lane_state_ {
    PINT_LANE_WAITING_,
    PINT_LANE_ITERATING_,
    PINT_LANE_DONE_
} pint_lane_state_;

/* Fills d with the correction to y, from a new Jacobian if `fresh`. */
typedef pint_status (*pint_propose_fn_)(void *equation, const pint_real *y, pint_real *d,
                                        int fresh);

typedef struct pint_newton_ {
    pint_system_ *system;
    size_t rows;        /* unknowns per lane */
    pint_real patience; /* the slowest contraction with which a Jacobian is kept */
    pint_real slack;    /* of the solves */
    pint_real *correction, *base;
    /* Per lane; norms are 1-norms. */
    pint_real *norm, *previous, *scale, *first_scale, *weight;
    pint_lane_state_ *state;
} pint_newton_;

/* For `stages` coupled states. One Jacobian for several is never exact, so a new one gains less. */
PINT_COLD_ void pint_newton_carve_(pint_newton_ *newton, size_t stages, pint_arena_ *arena)
{
    const pint_system_ *system = newton->system;
    const size_t lanes = system->context->lanes;
    newton->rows = stages * pint_state_size_(system->context->problem);
    newton->patience = stages == 1 ? PINT_REAL(0.05) : PINT_REAL(0.5);
    newton->slack = pint_solver_slack_(&system->solver);
    newton->correction = pint_carve_reals_(arena, stages, system->length);
    newton->base = pint_carve_reals_(arena, stages == 1 ? 2 : 0, system->length);
    newton->norm = pint_carve_reals_(arena, lanes, 1);
    newton->previous = pint_carve_reals_(arena, lanes, 1);
    newton->scale = pint_carve_reals_(arena, lanes, 1);
    newton->first_scale = pint_carve_reals_(arena, lanes, 1);
    newton->weight = pint_carve_reals_(arena, lanes, 1);
    newton->state = PINT_CARVE_(arena, pint_lane_state_, lanes);
}

/* Judges lane l's correction: sets its state, and its weight to 1 if it is to be applied. With the
 * ratio q of two corrections from one Jacobian, about 2 q times the second remains. A Krylov solve
 * may be as poor as its slack, however good the last one happened to be. */
PINT_PRIVATE_ void pint_newton_judge_(pint_newton_ *newton, size_t l, int fresh)
{
    const pint_real norm = newton->norm[l];
    const pint_real size = newton->scale[l] + (fresh ? norm : 0);
    const pint_real goal = PINT_EPSILON * size + PINT_REAL_MIN;
    const pint_real ratio = fresh ? PINT_REAL(0.5) : norm / newton->previous[l];
    const pint_real remains = 2 * pint_max_(ratio, newton->slack) * norm;
    const int rounding = norm <= (sizeof(pint_real) == 4 ? 100 : 10000) * goal;
    newton->weight[l] = 1;
    newton->scale[l] = size;
    newton->previous[l] = norm;
    if (remains <= goal || (!fresh && rounding && ratio >= PINT_REAL(0.5))) {
        newton->state[l] = PINT_LANE_DONE_;
    } else if (!fresh && !rounding && ratio > newton->patience) {
        newton->state[l] = PINT_LANE_WAITING_;
        newton->weight[l] = 0;
    }
}

PINT_PRIVATE_ size_t pint_newton_count_(const pint_newton_ *newton, pint_lane_state_ state)
{
    size_t count = 0;
    for (size_t l = 0; l < newton->system->context->lanes; l++)
        count += newton->state[l] == state ? 1U : 0U;
    return count;
}

/* Adds the correction to y, in the lanes that take it. */
PINT_PRIVATE_ pint_status pint_newton_correct_(pint_newton_ *newton, pint_real *y, int fresh)
{
    const pint_context_ *context = newton->system->context;
    const size_t n = newton->rows;
    const pint_real *d = newton->correction;
    if (fresh) {
        pint_lane_sums_(n, context->lanes, y, newton->scale);
        pint_reduce_parts_(context->worker->parts, PINT_SUM, context->lanes, newton->scale);
    }
    pint_lane_sums_(n, context->lanes, d, newton->norm);
    pint_reduce_parts_(context->worker->parts, PINT_SUM, context->lanes, newton->norm);
    for (size_t l = 0; l < context->lanes; l++) {
        pint_fault_ *fault = &context->worker->fault;
        newton->weight[l] = 0;
        if (!pint_is_finite_(newton->norm[l]))
            return PINT_FAIL_(
                fault, PINT_NOT_FINITE,
                "Newton's correction is not finite at t = %s; check rhs, jacobian and "
                "source, or take smaller steps",
                pint_show_(fault, context->t[l]));
        if (newton->state[l] != PINT_LANE_ITERATING_)
            continue;
        pint_newton_judge_(newton, l, fresh);
        context->worker->counts.newton_iterations += l < context->live ? 1U : 0U;
    }
    pint_add_lanes_(n, context->lanes, newton->weight, d, context->lanes, y, y);
    return PINT_OK;
}

/* Ends a lane's iteration after its last Jacobian, or once its start is lost in round-off: left to
 * grow, it would overflow and the callbacks would get the blame. */
PINT_PRIVATE_ pint_status pint_newton_review_(pint_newton_ *newton, size_t l, int jacobians)
{
    const pint_context_ *context = newton->system->context;
    pint_fault_ *fault = &context->worker->fault;
    if (jacobians == 1)
        newton->first_scale[l] = newton->scale[l];
    const int diverged = PINT_EPSILON * newton->scale[l] > newton->first_scale[l];
    if (newton->state[l] == PINT_LANE_DONE_ || (!diverged && jacobians < PINT_NEWTON_JACOBIANS_))
        return PINT_OK;
    return PINT_FAIL_(
        fault, diverged ? PINT_DIVERGED : PINT_STALLED,
        "Newton's method did not converge at t = %s (step %zu); take smaller steps, or "
        "check the jacobian",
        pint_show_(fault, context->t[l]), context->step[l]);
}

/* Newton's method from the guess in y. */
PINT_PRIVATE_ pint_status pint_newton_solve_(pint_newton_ *newton, pint_propose_fn_ propose,
                                             void *equation, pint_real *y)
{
    const size_t lanes = newton->system->context->lanes;
    for (int jacobians = 1;; jacobians++) {
        for (size_t l = 0; l < lanes; l++)
            if (jacobians == 1 || newton->state[l] != PINT_LANE_DONE_)
                newton->state[l] = PINT_LANE_ITERATING_;
        for (int k = 0;
             k < PINT_NEWTON_CORRECTIONS_ && pint_newton_count_(newton, PINT_LANE_ITERATING_) > 0;
             k++) {
            PINT_TRY_(propose(equation, y, newton->correction, k == 0));
            PINT_TRY_(pint_newton_correct_(newton, y, k == 0));
        }
        if (pint_newton_count_(newton, PINT_LANE_DONE_) == lanes)
            return PINT_OK;
        for (size_t l = 0; l < lanes; l++)
            PINT_TRY_(pint_newton_review_(newton, l, jacobians));
    }
}

typedef struct pint_stage_ {
    pint_newton_ *newton;
    pint_real h;
    const pint_real *base;
    const pint_real *extra; /* null, or added to h F */
} pint_stage_;

/* d = (M - h J)^-1 (M (base - y) + h F(y)) */
PINT_PRIVATE_ pint_status pint_propose_stage_(void *equation, const pint_real *y, pint_real *d,
                                              int fresh)
{
    const pint_stage_ *stage = (const pint_stage_ *)equation;
    pint_system_ *system = stage->newton->system;
    const size_t n = system->length;
    PINT_TRY_(pint_evaluate_(system, PINT_ALL_PARTS_, y, d));
    if (system->terms.mass.kind == NULL) {
        pint_add_difference_(n, stage->h, d, stage->base, y, d);
    } else {
        pint_real *gap = stage->newton->base + n;
        const pint_real *weighed = gap;
        pint_combine_(n, 1, stage->base, -1, y, gap);
        PINT_TRY_(pint_weigh_(system, &weighed, gap));
        pint_combine_(n, stage->h, d, 1, gap, d);
    }
    if (stage->extra != NULL)
        pint_combine_(n, 1, stage->extra, 1, d, d);
    if (fresh)
        PINT_TRY_(pint_linearise_(&system->terms, y));
    return pint_system_solve_(system, stage->h, d, d);
}

/* Solves M (y - base) = h F(t, y) at the context's time, where a split system leaves f out of F.
 * Newton's method starts from `guess`. Any two of the three arrays may be the same. */
PINT_PRIVATE_ pint_status pint_implicit_stage_(pint_newton_ *newton, pint_real h,
                                               const pint_real *base, const pint_real *guess,
                                               pint_real *y)
{
    pint_system_ *system = newton->system;
    if (!system->nonlinear) {
        PINT_TRY_(pint_weigh_(system, &base, y));
        PINT_TRY_(pint_sample_source_(&system->terms.sampler, 0));
        pint_add_sources_(system, 1, &h, &base, y);
        return pint_system_solve_(system, h, base, y);
    }
    pint_stage_ stage = {newton, h, base == y ? newton->base : base, NULL};
    if (base == y)
        pint_copy_(system->length, base, newton->base);
    pint_copy_(system->length, guess, y);
    return pint_newton_solve_(newton, pint_propose_stage_, &stage, y);
}

#endif
