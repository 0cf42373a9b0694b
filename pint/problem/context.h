/* Private: where and when one worker evaluates a problem, and the one way to its callbacks. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_CONTEXT_C_)
#define PINT_PROBLEM_CONTEXT_C_
#include "../core/tasks.h"
#include "../kernels/whole.h"
#include "problem.h"

typedef struct pint_context_ {
    const pint_problem *problem;
    pint_worker_ *worker;
    size_t lanes; /* interleaved in every array */
    size_t live;  /* of those, the ones that are not padding */
    size_t level;
    pint_real dt;
    pint_real *t;      /* per lane */
    size_t *step;      /* per lane */
    pint_real *single; /* one lane's arrays, for callbacks that take no more */
} pint_context_;

/* A call of the user's function. The thunk knows its signature. */
typedef struct pint_callback_ {
    const char *name;
    int (*thunk)(const void *closure, const pint_call *call, const pint_real *in, pint_real *out);
    const void *closure;
    void *user; /* null for problem.user */
    const pint_real *state,
        *in; /* each null, or problem.size reals in each of the context's lanes */
    pint_real *out;
    size_t out_size; /* per lane */
} pint_callback_;

/* `widest` is the most reals per lane that a callback writes. */
PINT_COLD_ void pint_context_carve_(pint_context_ *context, pint_arena_ *arena, size_t widest)
{
    context->live = context->lanes;
    context->t = PINT_CARVE_(arena, pint_real, context->lanes);
    pint_fill_(context->t != NULL ? context->lanes : 0, context->problem->t_start, context->t);
    context->step = PINT_CARVE_(arena, size_t, context->lanes);
    if (context->lanes > pint_more_(context->problem->lanes, 1))
        context->single =
            pint_carve_reals_(arena, pint_plus_(2 * context->problem->size, widest), 1);
}

/* The call for `lanes` lanes from `lane` on. */
PINT_INLINE_ pint_call pint_make_call_(const pint_context_ *context, void *user, size_t lane,
                                       size_t lanes)
{
    pint_call call;
    call.user = user != NULL ? user : context->problem->user;
    call.size = context->problem->size;
    call.t = context->t[lane];
    call.dt = context->dt;
    call.step = context->step[lane];
    call.level = context->level;
    call.worker = context->worker->index;
    call.lanes = lanes;
    call.lane_t = context->t + lane;
    call.lane_step = context->step + lane;
    call.state = NULL;
    return call;
}

PINT_COLD_ pint_status pint_callback_failed_(pint_fault_ *fault, const char *name,
                                             const pint_call *call, int code)
{
    PINT_FAIL_(fault, PINT_CALLBACK_FAILED, "the %s callback returned %d at t = %s (step %zu)",
               name, code, pint_show_(fault, call->t), call->step);
    fault->code = code;
    return PINT_CALLBACK_FAILED;
}

/* Counts a call and turns its code into a status. */
PINT_INLINE_ pint_status pint_called_(const pint_context_ *context, const char *name,
                                      const pint_call *call, int code)
{
    context->worker->counts.callbacks++;
    if (context->worker->parts != NULL)
        code = pint_common_code_(context->worker->parts, code);
    return code == 0 ? PINT_OK : pint_callback_failed_(&context->worker->fault, name, call, code);
}

PINT_PRIVATE_ pint_status pint_state_not_finite_(const pint_context_ *context, size_t step)
{
    pint_fault_ *fault = &context->worker->fault;
    return PINT_FAIL_(
        fault, PINT_NOT_FINITE,
        "the state is not finite at t = %s (step %zu); check the callbacks, or take smaller steps",
        pint_show_(fault, pint_time_(context->problem, pint_step_size_(context->problem), step)),
        step);
}

PINT_INLINE_ pint_status pint_check_state_(const pint_context_ *context, size_t n,
                                           const pint_real *u, size_t step)
{
    return pint_whole_is_finite_(context->worker->parts, n, u)
               ? PINT_OK
               : pint_state_not_finite_(context, step);
}

/* max |u|, over all parts. */
PINT_PRIVATE_ pint_real pint_state_norm_(const pint_context_ *context, size_t n, const pint_real *u)
{
    return pint_whole_norm_(context->worker->parts, n, u);
}

/* Serves interleaved arrays with a callback that takes one state. Padding repeats the last lane. */
PINT_PRIVATE_ pint_status pint_invoke_singly_(const pint_context_ *context, const pint_callback_ *f)
{
    const size_t lanes = context->lanes;
    const size_t n = context->problem->size;
    pint_real *state = context->single;
    pint_real *in = state + n;
    pint_real *out = in + n;
    for (size_t l = 0; l < lanes; l++) {
        if (l < context->live) {
            pint_call call = pint_make_call_(context, f->user, l, 1);
            if (f->state != NULL) {
                pint_get_lane_(n, lanes, l, f->state, state);
                call.state = state;
            }
            if (f->in != NULL)
                pint_get_lane_(n, lanes, l, f->in, in);
            PINT_TRY_(pint_called_(context, f->name, &call, f->thunk(f->closure, &call, in, out)));
        }
        pint_set_lane_(f->out_size, lanes, l, out, f->out);
    }
    return PINT_OK;
}

PINT_INLINE_ pint_status pint_invoke_(const pint_context_ *context, const pint_callback_ *f)
{
    if (context->single != NULL)
        return pint_invoke_singly_(context, f);
    pint_call call = pint_make_call_(context, f->user, 0, context->lanes);
    call.state = f->state;
    return pint_called_(context, f->name, &call, f->thunk(f->closure, &call, f->in, f->out));
}

PINT_PRIVATE_ int pint_update_thunk_(const void *closure, const pint_call *call,
                                     const pint_real *in, pint_real *out)
{
    (void)in;
    return (*(const pint_update_fn *)closure)(call, out);
}

PINT_PRIVATE_ int pint_map_thunk_(const void *closure, const pint_call *call, const pint_real *in,
                                  pint_real *out)
{
    return (*(const pint_map_fn *)closure)(call, in, out);
}

#endif
