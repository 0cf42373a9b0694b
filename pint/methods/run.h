/* Private: the frame of every method. It checks the arguments, finds the workspace, goes window by
 * window, keeps the last good state and fills the report. A method supplies the rest. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_RUN_C_)
#define PINT_METHODS_RUN_C_
#include "../core/stop.h"
#include "../problem/system.h"

typedef struct pint_run_ {
    const pint_problem *problem;
    pint_options options; /* with the defaults filled in */
    pint_report *report;
    pint_arena_ arena;
    pint_team_ team;
    pint_network_ network;
    pint_fault_ *fault; /* of the calling thread */
    pint_fault_ early_fault;
    pint_report spare_report;

    size_t n;            /* reals in a state */
    pint_real *state;    /* the caller's result: the last good state, at report->step */
    pint_real size;      /* the largest entry of the solution so far */
    pint_real error;     /* the estimates of all windows so far */
    pint_real round_off; /* absolute; what a method knows of, beyond that of serial steps */
    pint_real serial_cost, critical_path; /* in stages */
    pint_stop_ stop;

    /* A method's plan may change these. */
    int iterative;           /* it runs to the tolerance */
    int defers_first_output; /* the first state is not u0 */
    size_t stages;           /* that the monitor can read */
    const char *remark;      /* the message of a success */
    size_t digest;           /* of the method's own options */
} pint_run_;

/* `self` is the method's own struct. */
typedef struct pint_method_ {
    const char *name;

    /* Checks the options and settles the defaults, options.window among them. Reads no array. */
    pint_status (*plan)(void *self, pint_run_ *run);
    void (*carve)(void *self, pint_arena_ *arena);
    /* Optional: what has to be done once, after the first output. It may fail on one rank alone. */
    pint_status (*start)(void *self);
    /* Takes run->state from step `first` to step `last`, or as far as it can, with the same status
     * on all ranks. */
    pint_status (*window)(void *self, size_t first, size_t last);

    size_t frame_bytes; /* at the start of the workspace */
} pint_method_;

PINT_COLD_ size_t pint_most_lanes_(const pint_run_ *run)
{
    return run->options.lanes > 0 ? run->options.lanes : PINT_DEFAULT_LANES_;
}

PINT_COLD_ pint_status pint_run_agree_(pint_run_ *run, pint_tally_ *tally)
{
    return pint_agree_(&run->network, tally, run->fault);
}

PINT_COLD_ pint_status pint_require_one_rank_(const pint_run_ *run)
{
    PINT_REQUIRE_(run->fault, run->network.ranks.count == 1,
                  "%s runs on one rank only; parareal runs on several", run->report->method);
    return PINT_OK;
}

PINT_COLD_ pint_status pint_require_whole_state_(const pint_run_ *run)
{
    PINT_REQUIRE_(run->fault, run->team.parts == NULL,
                  "%s splits space by itself, and takes no problem.spread", run->report->method);
    return PINT_OK;
}

PINT_COLD_ pint_status pint_require_equation_(const pint_run_ *run)
{
    PINT_TRY_(pint_check_dynamics_(run->problem, "problem", run->fault));
    if (pint_has_equation_(run->problem))
        return PINT_OK;
    return PINT_FAIL_(run->fault, PINT_MISSING_CALLBACK,
                      "%s needs rhs or linear; around a step callback, use parareal or mgrit",
                      run->report->method);
}

PINT_COLD_ pint_status pint_refuse_sweep_guess_(const pint_run_ *run)
{
    PINT_REQUIRE_(run->fault, run->options.guess != PINT_GUESS_SWEEP,
                  "%s has no cheap propagator for the guess \"sweep\"; take \"copy\" or \"zero\"",
                  run->report->method);
    return PINT_OK;
}

PINT_COLD_ void pint_report_levels_(pint_run_ *run, size_t count, size_t asked)
{
    run->report->levels = count;
    if (count < asked)
        run->remark =
            "the levels were trimmed to as many as can differ; report.levels has the count";
}

/* Adds values of a type to what the ranks compare. */
#define PINT_DIGEST_(run, type, ...)                                                               \
    do {                                                                                           \
        const type pint_values_[] = {__VA_ARGS__};                                                 \
        for (size_t pint_i_ = 0; pint_i_ < sizeof pint_values_ / sizeof(type); pint_i_++)          \
            (run)->digest = pint_digest_##type##_((run)->digest, pint_values_[pint_i_]);           \
    } while (0)

PINT_COLD_ void pint_digest_name_(pint_run_ *run, const char *name)
{
    for (; *name != 0; name++)
        PINT_DIGEST_(run, size_t, (size_t)*name);
}

PINT_COLD_ void pint_digest_scheme_(pint_run_ *run, const pint_scheme *scheme)
{
    PINT_DIGEST_(run, size_t, scheme->count_);
    PINT_DIGEST_(run, pint_real, scheme->parameter_);
    pint_digest_name_(run, scheme->kind_ != NULL ? scheme->name : "");
}

/* Declares that run->state is good at `step`. */
PINT_COLD_ void pint_reached_(pint_run_ *run, size_t step)
{
    run->report->step = step;
    run->report->t = pint_time_(run->problem, pint_step_size_(run->problem), step);
}

/* The call of one of the options' callbacks, for the state after `*step` steps. */
PINT_COLD_ pint_call pint_options_call_(const pint_run_ *run, const size_t *step, pint_real *t)
{
    pint_call call;
    PINT_ZERO_(call);
    call.user = run->options.user;
    call.size = run->problem->size;
    call.dt = pint_step_size_(run->problem);
    call.t = *t = pint_time_(run->problem, call.dt, *step);
    call.step = *step;
    call.lanes = 1;
    call.lane_t = t;
    call.lane_step = step;
    return call;
}

/* The distance between outputs inside the run, or 0 if there are none. */
PINT_COLD_ size_t pint_output_every_(const pint_run_ *run)
{
    const pint_options *options = &run->options;
    return options->output != NULL && options->output_every < run->problem->steps
               ? options->output_every
               : 0;
}

PINT_COLD_ int pint_output_is_due_(const pint_run_ *run, size_t step)
{
    const size_t every = pint_output_every_(run);
    return run->options.output != NULL && step >= run->options.first_output_ &&
           (step == 0 || step == run->problem->steps || (every > 0 && step % every == 0));
}

/* The first step after `step` that has an output, or ends the run. */
PINT_COLD_ size_t pint_next_output_(const pint_run_ *run, size_t step)
{
    const size_t every = pint_output_every_(run);
    return pint_fewer_(every > 0 ? step - step % every + every : SIZE_MAX, run->problem->steps);
}

/* Passes the state after `step` steps to the output callback, if it is due. */
PINT_COLD_ pint_status pint_output_(pint_run_ *run, size_t step, const pint_real *u)
{
    pint_real t = 0;
    if (!pint_output_is_due_(run, step))
        return PINT_OK;
    const pint_call call = pint_options_call_(run, &step, &t);
    const int code = pint_common_code_(run->team.parts, run->options.output(&call, u));
    return code == 0 ? PINT_OK : pint_callback_failed_(run->fault, "output", &call, code);
}

/* Outputs a state that every rank has. */
PINT_COLD_ pint_status pint_output_on_first_rank_(pint_run_ *run, size_t step, const pint_real *u)
{
    if (run->network.ranks.rank == 0 && run->fault->status == PINT_OK && run->network.broken == 0)
        pint_output_(run, step, u);
    return pint_run_agree_(run, NULL);
}

/* Each rank in turn outputs its `count` pieces of a window. */
PINT_COLD_ pint_status pint_output_in_turn_(pint_run_ *run, size_t count,
                                            pint_status (*piece)(void *method, size_t index),
                                            void *method)
{
    int failed = 0;
    if (run->options.output == NULL)
        return PINT_OK;
    pint_receive_from_previous_(&run->network, &failed, sizeof failed);
    failed |= run->network.broken != 0;
    for (size_t i = 0; i < count && !failed && run->fault->status == PINT_OK; i++)
        piece(method, i);
    failed |= run->fault->status != PINT_OK;
    pint_send_to_next_(&run->network, &failed, sizeof failed);
    return pint_run_agree_(run, NULL);
}

/* Whether a method that has a cheap propagator is to sweep with it. */
PINT_COLD_ int pint_guesses_by_sweep_(const pint_run_ *run)
{
    return run->options.own_guess == NULL &&
           (run->options.guess == PINT_GUESS_DEFAULT || run->options.guess == PINT_GUESS_SWEEP);
}

/* The guess at `step`, if it is not a sweep. */
PINT_COLD_ pint_status pint_guess_state_(pint_run_ *run, size_t step, pint_real *u)
{
    pint_real t = 0;
    if (run->options.guess == PINT_GUESS_ZERO)
        pint_fill_(run->n, 0, u);
    else
        pint_copy_(run->n, run->state, u);
    if (run->options.own_guess == NULL)
        return PINT_OK;
    const pint_call call = pint_options_call_(run, &step, &t);
    const int code = pint_common_code_(run->team.parts, run->options.own_guess(&call, u));
    if (code != 0)
        return pint_callback_failed_(run->fault, "own_guess", &call, code);
    pint_check_finite_(run->n, u, "own_guess", "u", run->fault);
    if (run->team.parts != NULL)
        pint_common_fault_(run->team.parts, run->fault);
    return run->fault->status;
}

/* Round-off adds up like a random walk. */
PINT_COLD_ pint_real pint_round_off_(size_t steps)
{
    return PINT_EPSILON * PINT_MATH(sqrt)((pint_real)steps + 16);
}

/* The forecast of a method that knows nothing about a window of `steps` steps. */
PINT_COLD_ pint_forecast_ pint_plain_forecast_(const pint_run_ *run, size_t steps,
                                               const char *advice)
{
    pint_forecast_ forecast;
    PINT_ZERO_(forecast);
    forecast.steps = steps;
    forecast.share = (pint_real)steps / (pint_real)run->problem->steps;
    forecast.noise = pint_round_off_(steps);
    forecast.advice = advice;
    return forecast;
}

/* How the monitor reads a method's iterate. */
typedef struct pint_iterate_ {
    const void *method;
    size_t states;
    size_t (*read)(const void *method, size_t index, pint_real *u);
} pint_iterate_;

/* Shows the iterate to the monitor. A wish to stop gives way to a verdict of the stop test. */
PINT_COLD_ pint_status pint_show_progress_(pint_run_ *run, const pint_iterate_ *iterate)
{
    const pint_stop_ *stop = &run->stop;
    const int finished =
        stop->done && run->report->step + stop->forecast.steps >= run->problem->steps;
    if (run->options.monitor == NULL)
        return run->fault->status;
    const pint_progress progress = {run->options.user, run->report->windows - 1, stop->iteration,
                                    stop->increment,   stop->estimate,           stop->target,
                                    stop->residual,    iterate->states,          run->stages,
                                    iterate->read,     iterate->method};
    if (run->options.monitor(&progress) != 0 && run->fault->status == PINT_OK && !finished)
        PINT_FAIL_(run->fault, PINT_STOPPED, "the monitor stopped the run after iteration %zu",
                   stop->iteration);
    return pint_run_agree_(run, NULL);
}

/* Opens a window's iteration, once the guess stands. */
PINT_COLD_ pint_status pint_begin_iterating_(pint_run_ *run, const pint_forecast_ *forecast,
                                             const pint_iterate_ *iterate)
{
    pint_stop_begin_(&run->stop, &run->options, forecast, run->size);
    return pint_show_progress_(run, iterate);
}

/* Closes an iteration with the tally that the ranks agreed on. Sets run->stop.done, or fails. */
PINT_COLD_ pint_status pint_iterated_(pint_run_ *run, const pint_tally_ *tally,
                                      const pint_iterate_ *iterate)
{
    const pint_real size = pint_max_(run->size, tally->size);
    /* A run that cannot meet its tolerance goes on to the end with the best that it gets. */
    if (pint_round_off_(run->problem->steps) * size > pint_allowance_(&run->options, size) &&
        run->stop.iteration - run->stop.best_iteration ==
            (run->stop.forecast.patient ? 2 * PINT_PATIENCE_ : PINT_PATIENCE_ / 2))
        run->stop.forecast.noise =
            pint_max_(run->stop.forecast.noise, 1000 * pint_round_off_(run->stop.forecast.steps));
    pint_stop_judge_(&run->stop, tally->increment, size, run->fault);
    run->report->total_iterations++;
    run->report->iterations = pint_more_(run->report->iterations, run->stop.iteration);
    PINT_TRY_(pint_show_progress_(run, iterate));
    if (run->stop.done) {
        run->size = size;
        run->error += run->stop.estimate;
    }
    return PINT_OK;
}

PINT_COLD_ void pint_run_carve_(pint_run_ *run, const pint_method_ *method, void *self)
{
    pint_carve_(&run->arena, 1, method->frame_bytes);
    pint_team_carve_(&run->team, &run->arena);
    method->carve(self, &run->arena);
}

/* Everything up to the size of the workspace. It reads no array and calls no callback. */
PINT_COLD_ pint_status pint_run_plan_(pint_run_ *run, const pint_method_ *method, void *self)
{
    pint_report *report = run->report;
    PINT_REQUIRE_(run->fault, run->problem != NULL, "the problem is null");
    report->t = run->problem->t_start;
    PINT_TRY_(pint_check_outline_(run->problem, "problem", run->fault));
    PINT_TRY_(pint_settle_options_(&run->options, run->fault));
    run->iterative = 1;
    if (run->options.user == NULL)
        run->options.user = run->problem->user;
    run->n = pint_state_size_(run->problem);
    run->team.count = run->options.threads;
    run->team.pool = run->options.pool;
    run->team.parts = pint_parts_of_(&run->network);
    PINT_REQUIRE_(
        run->fault, run->team.parts == NULL || run->team.count == 1,
        "the parts of problem.spread must call in one order, so options.threads must be 1");
    run->options.window = pint_fewer_(run->options.window, run->problem->steps);
    PINT_TRY_(method->plan(self, run));
    report->window = run->options.window;
    report->threads = run->team.count;
    pint_run_carve_(run, method, self);
    return pint_arena_size_(&run->arena, &report->workspace_size, run->fault);
}

PINT_COLD_ pint_status pint_run_open_(pint_run_ *run, const pint_method_ *method,
                                      const pint_problem *problem, const pint_options *options,
                                      pint_report *report)
{
    PINT_ZERO_(*run);
    run->problem = problem;
    run->fault = &run->early_fault;
    run->report = report != NULL ? report : &run->spare_report;
    PINT_ZERO_(*run->report);
    run->report->method = method->name;
    if (options != NULL)
        run->options = *options;
    return pint_network_open_(&run->network, &run->options.ranks,
                              problem != NULL ? &problem->spread : NULL, run->fault);
}

/* The arrays are first read once the workspace stands: an impossible size is most often a wrong
 * one. */
PINT_COLD_ pint_status pint_run_furnish_(pint_run_ *run, const pint_method_ *method, void *self)
{
    PINT_TRY_(pint_arena_open_(&run->arena, run->options.workspace, run->options.workspace_size,
                               run->fault));
    pint_run_carve_(run, method, self);
    run->fault = &run->team.workers[0].fault;
    return pint_check_finite_(run->n, run->problem->u0, "problem", "u0", run->fault);
}

PINT_COLD_ pint_status pint_run_prepare_(pint_run_ *run, const pint_method_ *method, void *self)
{
    PINT_REQUIRE_(run->fault, run->state != NULL, "the result is null");
    PINT_TRY_(pint_run_plan_(run, method, self));
    PINT_TRY_(pint_run_furnish_(run, method, self));
    pint_reached_(run, pint_fewer_(run->options.first_step_, run->problem->steps));
    if (run->report->step == 0)
        pint_copy_(run->n, run->problem->u0, run->state);
    return pint_check_values_(run->problem, run->fault);
}

PINT_COLD_ pint_status pint_run_windows_(pint_run_ *run, const pint_method_ *method, void *self)
{
    const size_t steps = run->problem->steps;
    run->size = pint_whole_norm_(run->team.parts, run->n, run->state);
    if (!run->defers_first_output)
        PINT_TRY_(pint_output_on_first_rank_(run, 0, run->state));
    if (method->start != NULL) {
        method->start(self);
        PINT_TRY_(pint_run_agree_(run, NULL));
    }
    while (run->report->step < steps) {
        const size_t first = run->report->step;
        run->report->windows++;
        PINT_TRY_(
            method->window(self, first, first + pint_fewer_(run->options.window, steps - first)));
    }
    return PINT_OK;
}

/* The tolerance is met only if it also covers the round-off of the whole run. */
PINT_COLD_ void pint_run_claim_(pint_run_ *run)
{
    run->round_off = pint_across_(run->team.parts, PINT_MAXIMUM, run->round_off);
    const pint_real floor = pint_max_(pint_round_off_(run->problem->steps),
                                      run->size > 0 ? run->round_off / run->size : 0);
    run->report->error = pint_max_(run->size > 0 ? run->error / run->size : 0, floor);
    run->report->tolerance_met = floor * run->size <= pint_allowance_(&run->options, run->size);
    if (!run->report->tolerance_met)
        PINT_FAIL_(run->fault, PINT_STALLED,
                   "stalled at round-off, about %s over %zu steps, which is above the tolerance; "
                   "the result is the best that this precision gives",
                   pint_show_(run->fault, floor), run->problem->steps);
}

PINT_COLD_ void pint_merge_counts_(void *earlier, const void *later)
{
    pint_add_counts_((pint_counts *)earlier, (const pint_counts *)later);
}

PINT_COLD_ void pint_run_count_(pint_run_ *run)
{
    pint_report *report = run->report;
    pint_counts spare;
    for (size_t i = 0; i < run->team.count; i++)
        pint_add_counts_(&report->counts, &run->team.workers[i].counts);
    pint_reduce_(&run->network, &report->counts, &spare, sizeof spare, pint_merge_counts_);
    report->ideal_speedup = run->critical_path > 0 ? run->serial_cost / run->critical_path : 1;
}

/* Ranks with different plans would wait for each other in vain. */
PINT_COLD_ pint_status pint_require_same_plan_(pint_run_ *run)
{
    const pint_problem *problem = run->problem;
    const pint_options *options = &run->options;
    if (run->network.ranks.count == 1 && run->team.parts == NULL)
        return PINT_OK;
    PINT_DIGEST_(run, size_t, pint_whole_size_(problem), problem->steps, options->window,
                 options->iterations, options->max_iterations, (size_t)options->guess,
                 options->monitor != NULL, options->output != NULL, options->own_guess != NULL,
                 pint_output_every_(run), run->report->slices, run->report->levels,
                 run->report->lanes);
    PINT_DIGEST_(run, pint_real, problem->t_start, problem->t_end, options->tolerance,
                 options->absolute_tolerance);
    pint_digest_scheme_(run, &problem->scheme);
    pint_digest_name_(run, run->report->method);
    const int folded = (int)(run->digest % (PINT_REDUCIBLE_ - 3));
    size_t firsts = pint_digest_size_t_(run->digest, run->n);
    pint_broadcast_(&run->network, 0, &firsts, sizeof firsts);
    if (pint_common_code_(run->team.parts, folded) != folded ||
        firsts != pint_digest_size_t_(run->digest, run->n))
        PINT_FAIL_(
            run->fault, PINT_BAD_ARGUMENT,
            "the method, the problem or the options on rank %zu differ from those on another",
            run->network.ranks.rank);
    return pint_run_agree_(run, NULL);
}

/* The body of every method's public function. */
PINT_COLD_ pint_status pint_run_method_(pint_run_ *run, const pint_method_ *method, void *self,
                                        const pint_problem *problem, const pint_options *options,
                                        pint_real *result, pint_report *report)
{
    const int opened = pint_run_open_(run, method, problem, options, report) == PINT_OK;
    run->state = result;
    const int prepared = opened && pint_run_prepare_(run, method, self) == PINT_OK;
    if (pint_run_agree_(run, NULL) == PINT_OK && prepared &&
        pint_require_same_plan_(run) == PINT_OK) {
        pint_run_windows_(run, method, self);
        pint_run_count_(run);
        if (pint_check_network_(&run->network, run->fault) == PINT_OK && run->iterative &&
            run->options.iterations == 0)
            pint_run_claim_(run);
    }
    if (run->fault->status == PINT_OK && run->remark != NULL)
        pint_append_(run->fault, "%s", run->remark);
    const pint_status status = pint_report_fault_(run->report, run->fault);
    pint_arena_close_(&run->arena);
    return status;
}

/* The body of every method's size query. */
PINT_COLD_ size_t pint_measure_method_(pint_run_ *run, const pint_method_ *method, void *self,
                                       const pint_problem *problem, const pint_options *options,
                                       pint_report *report)
{
    if (pint_run_open_(run, method, problem, options, report) == PINT_OK)
        pint_run_plan_(run, method, self);
    return pint_report_fault_(run->report, run->fault) == PINT_OK ? run->report->workspace_size : 0;
}

/* Without a heap the stack is small too, so a method's own struct then starts the workspace. */
#if defined(PINT_NO_MALLOC)
#define PINT_FRAME_BYTES_(frame) sizeof(frame)
#else
#define PINT_FRAME_BYTES_(frame) 0
#endif

PINT_COLD_ void *pint_frame_in_(const pint_options *options, size_t bytes)
{
    return bytes > 0 && options != NULL && options->workspace != NULL &&
                   options->workspace_size >= bytes + PINT_ALIGNMENT_
               ? pint_aligned_(options->workspace)
               : NULL;
}

/* Defines pint_NAME and pint_NAME_workspace. The method's struct starts zeroed, with the options in
 * its member `kept`; they begin with the common ones. The last arguments are the four functions of
 * a pint_method_. */
/* NOLINTBEGIN(bugprone-macro-parentheses): some arguments are types */
#define PINT_DEFINE_METHOD_(name, title, options_type, self_type, kept, ...)                       \
    typedef struct {                                                                               \
        pint_run_ run;                                                                             \
        self_type self;                                                                            \
    } pint_##name##_frame_;                                                                        \
    static const pint_method_ *pint_##name##_method_(self_type *self, const options_type *given)   \
    {                                                                                              \
        static const pint_method_ method = {title, __VA_ARGS__,                                    \
                                            PINT_FRAME_BYTES_(pint_##name##_frame_)};              \
        PINT_ZERO_(*self);                                                                         \
        if (given != NULL)                                                                         \
            self->kept = *given;                                                                   \
        return &method;                                                                            \
    }                                                                                              \
    static pint_status pint_##name##_in_(pint_##name##_frame_ *frame, const pint_problem *problem, \
                                         const options_type *options, pint_real *result,           \
                                         pint_report *report)                                      \
    {                                                                                              \
        return pint_run_method_(&frame->run, pint_##name##_method_(&frame->self, options),         \
                                &frame->self, problem,                                             \
                                (const pint_options *)(const void *)options, result, report);      \
    }                                                                                              \
    static PINT_APART_ pint_status pint_##name##_on_stack_(const pint_problem *problem,            \
                                                           const options_type *options,            \
                                                           pint_real *result, pint_report *report) \
    {                                                                                              \
        pint_##name##_frame_ frame;                                                                \
        return pint_##name##_in_(&frame, problem, options, result, report);                        \
    }                                                                                              \
    PINT_API pint_status pint_##name(const pint_problem *problem, const options_type *options,     \
                                     pint_real *result, pint_report *report)                       \
    {                                                                                              \
        void *frame = pint_frame_in_((const pint_options *)(const void *)options,                  \
                                     PINT_FRAME_BYTES_(pint_##name##_frame_));                     \
        return frame != NULL ? pint_##name##_in_((pint_##name##_frame_ *)frame, problem, options,  \
                                                 result, report)                                   \
                             : pint_##name##_on_stack_(problem, options, result, report);          \
    }                                                                                              \
    PINT_API size_t pint_##name##_workspace(const pint_problem *problem,                           \
                                            const options_type *options, pint_report *report)      \
    {                                                                                              \
        pint_##name##_frame_ frame;                                                                \
        return pint_measure_method_(&frame.run, pint_##name##_method_(&frame.self, options),       \
                                    &frame.self, problem,                                          \
                                    (const pint_options *)(const void *)options, report);          \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
