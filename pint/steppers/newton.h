/* Private: the implicit stage M (y - base) = h F(t, y), by one solve or by Newton's method.
 *
 * Newton's method runs to round-off, so that a step is a smooth function of its start and the
 * iterations around it can converge. A Jacobian serves for as long as the corrections shrink fast.
 * Each lane decides for itself, and one that needs a new Jacobian waits for the others, so a lane's
 * arithmetic never depends on its neighbours.
 *
 * A scheme with one stage starts from the line through its last two states. One correction then
 * often leaves a residual of round-off, which saves the solve that would confirm it.
 *
 * A rough propagator stops after a small first correction, and its stages, which all start from the
 * step's first state, share one Jacobian. It is then linearly implicit: still smooth, and of second
 * order. */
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
    int is_rough, has_jacobian;
    pint_real *correction, *base;
    /* Per lane; norms are 1-norms. */
    pint_real *norm, *previous, *scale, *first_scale, *weight;
    pint_lane_state_ *state;

    /* What goes from step to step, in rows of lanes: the last state, then the trend. Null in most
     * schemes. */
    pint_real *memory;
    pint_real *trend; /* 1 if the last step was smooth, else 0 */
    int corrections;  /* of the stage at hand */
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

PINT_COLD_ void pint_newton_carve_memory_(pint_newton_ *newton, pint_arena_ *arena)
{
    const size_t lanes = newton->system->context->lanes;
    newton->memory = pint_carve_reals_(arena, newton->rows + 1, lanes);
    if (newton->memory == NULL)
        return;
    newton->trend = newton->memory + newton->rows * lanes;
}

/* Judges lane l's correction: sets its state, and its weight to 1 if it is to be applied. With the
 * ratio q of two corrections from one Jacobian, about 2 q times the second remains. A Krylov solve
 * may be as poor as its slack, however good the last one happened to be. */
PINT_PRIVATE_ void pint_newton_judge_(pint_newton_ *newton, size_t l, int turn)
{
    const int fresh = turn % PINT_NEWTON_CORRECTIONS_ == 0;
    const pint_real norm = newton->norm[l];
    const pint_real size = newton->scale[l] + (fresh ? norm : 0);
    const pint_real goal = PINT_EPSILON * size + PINT_REAL_MIN;
    const pint_real ratio = fresh ? PINT_REAL(0.5) : norm / newton->previous[l];
    const pint_real remains = 2 * pint_max_(ratio, newton->slack) * norm;
    const int rounding = norm <= (sizeof(pint_real) == 4 ? 100 : 10000) * goal;
    const int is_last = newton->is_rough && turn == 0 && norm <= size / 100;
    if (newton->memory != NULL && turn == 0)
        newton->trend[l] = norm <= size / 1000 ? 1 : 0;
    newton->weight[l] = 1;
    newton->scale[l] = size;
    newton->previous[l] = norm;
    if (is_last || remains <= goal || (!fresh && rounding && ratio >= PINT_REAL(0.5))) {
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

PINT_PRIVATE_ void pint_newton_norms_(const pint_newton_ *newton, const pint_real *x,
                                      pint_real *norms)
{
    const pint_context_ *context = newton->system->context;
    pint_lane_sums_(newton->rows, context->lanes, x, norms);
    pint_reduce_parts_(context->worker->parts, PINT_SUM, context->lanes, norms);
}

/* Adds the correction to y, in the lanes that take it. */
PINT_PRIVATE_ pint_status pint_newton_correct_(pint_newton_ *newton, pint_real *y, int turn)
{
    const pint_context_ *context = newton->system->context;
    const size_t n = newton->rows;
    const pint_real *d = newton->correction;
    if (turn % PINT_NEWTON_CORRECTIONS_ == 0)
        pint_newton_norms_(newton, y, newton->scale);
    pint_newton_norms_(newton, d, newton->norm);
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
        pint_newton_judge_(newton, l, turn);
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
    newton->corrections = 0;
    for (int jacobians = 1;; jacobians++) {
        for (size_t l = 0; l < lanes; l++)
            if (jacobians == 1 || newton->state[l] != PINT_LANE_DONE_)
                newton->state[l] = PINT_LANE_ITERATING_;
        for (int k = 0;
             k < PINT_NEWTON_CORRECTIONS_ && pint_newton_count_(newton, PINT_LANE_ITERATING_) > 0;
             k++) {
            PINT_TRY_(propose(equation, y, newton->correction,
                              k == 0 && (jacobians > 1 || !newton->has_jacobian)));
            if (pint_newton_count_(newton, PINT_LANE_ITERATING_) > 0)
                PINT_TRY_(pint_newton_correct_(newton, y,
                                               (jacobians - 1) * PINT_NEWTON_CORRECTIONS_ + k));
            newton->corrections++;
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

/* Ends the lanes whose residual is no more than the rounding of y. Returns whether any go on. */
PINT_PRIVATE_ int pint_newton_sift_(const pint_stage_ *stage, const pint_real *y,
                                    const pint_real *f)
{
    pint_newton_ *newton = stage->newton;
    const pint_context_ *context = newton->system->context;
    pint_difference_sums_(newton->rows, context->lanes, stage->h, f, stage->base, y, newton->norm);
    pint_reduce_parts_(context->worker->parts, PINT_SUM, context->lanes, newton->norm);
    for (size_t l = 0; l < context->lanes; l++)
        if (newton->norm[l] <= 2 * PINT_EPSILON * newton->scale[l])
            newton->state[l] = PINT_LANE_DONE_;
    return pint_newton_count_(newton, PINT_LANE_ITERATING_) > 0;
}

/* d = (M - h J)^-1 (M (base - y) + h F(y)) */
PINT_PRIVATE_ pint_status pint_propose_stage_(void *equation, const pint_real *y, pint_real *d,
                                              int fresh)
{
    const pint_stage_ *stage = (const pint_stage_ *)equation;
    pint_system_ *system = stage->newton->system;
    const size_t n = system->length;
    PINT_TRY_(pint_evaluate_(system, PINT_ALL_PARTS_, y, d));
    if (system->terms.mass.kind == NULL) {
        if (stage->newton->memory != NULL && stage->newton->corrections == 1 &&
            !pint_newton_sift_(stage, y, d))
            return PINT_OK;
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

/* An entry keeps its sign, since a callback may have no value beyond zero. */
PINT_INLINE_ void pint_predict_pack_(size_t rows, size_t lanes, const pint_real *trend,
                                     pint_real *before, pint_real *u, size_t lane, size_t width)
{
    const pint_vec_ zero = pint_splat_(0);
    pint_vec_ weight[PINT_PACK_VECS_];
    PINT_EACH_VEC_(v, width)
        weight[v] = pint_load_(trend + lane, v, width);
    for (size_t i = 0, at = lane; i < rows; i++, at += lanes)
        PINT_EACH_VEC_(v, width) {
            const pint_vec_ now = pint_load_(u + at, v, width);
            const pint_vec_ change = weight[v] * (now - pint_load_(before + at, v, width));
            pint_store_(before + at, v, width, now);
            pint_store_(u + at, v, width,
                        now + pint_vselect_(pint_vabs_(now), pint_vabs_(change), change, zero));
        }
}

/* After a failure at the predicted start: puts the lanes where F has no value back to the last
 * state. Unless there are any, the failure stands. */
PINT_COLD_ int pint_take_back_prediction_(pint_newton_ *newton, pint_real *u)
{
    const size_t lanes = newton->system->context->lanes;
    pint_fault_ *fault = &newton->system->context->worker->fault;
    const pint_fault_ failure = *fault;
    int any = 0;
    pint_clear_(fault);
    if (pint_evaluate_(newton->system, PINT_ALL_PARTS_, u, newton->correction) != PINT_OK)
        return 0;
    pint_newton_norms_(newton, newton->correction, newton->norm);
    for (size_t l = 0; l < lanes; l++) {
        if (pint_is_finite_(newton->norm[l]))
            continue;
        for (size_t at = l; at < newton->system->length; at += lanes)
            u[at] = newton->memory[at];
        any = 1;
    }
    if (!any)
        *fault = failure;
    return any;
}

/* The only implicit stage of a step that `age` others have led to, from u to u. A single state is
 * folded into packs. */
PINT_PRIVATE_ pint_status pint_continued_stage_(pint_newton_ *newton, size_t age, pint_real h,
                                                const pint_real *base, pint_real *u)
{
    const size_t lanes = newton->system->context->lanes;
    const size_t length = newton->system->length;
    const size_t columns = lanes > 1 ? lanes : PINT_PACK_;
    const size_t folded = length / columns * columns;
    pint_real trend[PINT_MAX_LANES];
    pint_stage_ stage = {newton, h, base == u ? newton->memory : base, NULL};
    if (age == 0) {
        pint_copy_(length, u, newton->memory);
    } else {
        for (size_t l = 0; l < columns; l++)
            trend[l] = newton->trend[lanes > 1 ? l : 0];
        PINT_OVER_LANES_(columns, pint_predict_pack_, length / columns, columns, trend,
                         newton->memory, u);
        pint_predict_pack_(length - folded, 1, trend, newton->memory + folded, u + folded, 0, 1);
    }
    const pint_status status = pint_newton_solve_(newton, pint_propose_stage_, &stage, u);
    if (status != PINT_NOT_FINITE || age == 0 || newton->corrections > 0 ||
        !pint_take_back_prediction_(newton, u))
        return newton->system->context->worker->fault.status;
    return pint_newton_solve_(newton, pint_propose_stage_, &stage, u);
}

#endif
