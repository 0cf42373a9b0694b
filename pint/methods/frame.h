/* Private: the frame of every method. It checks the arguments, finds the workspace, goes window by
 * window, keeps the last good state and fills the report. A method supplies the rest. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_FRAME_C_)
#define PINT_METHODS_FRAME_C_
#include "iteration.h"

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
    const size_t first = pint_fewer_(run->options.first_step_, run->problem->steps);
    pint_reached_(run, first, first == 0 ? run->problem->u0 : run->state);
    return pint_check_values_(run->problem, run->fault);
}

typedef struct pint_windows_ {
    pint_run_ *run;
    const pint_method_ *method;
    void *self;
} pint_windows_;

PINT_COLD_ void pint_go_through_windows_(void *argument)
{
    const pint_windows_ *windows = (const pint_windows_ *)argument;
    pint_run_ *run = windows->run;
    const size_t steps = run->problem->steps;
    for (pint_status status = PINT_OK; status == PINT_OK && run->report->step < steps;) {
        const size_t first = run->report->step;
        run->report->windows++;
        status = windows->method->window(windows->self, first,
                                         first + pint_fewer_(run->options.window, steps - first));
    }
}

PINT_COLD_ int pint_calls_nobody_(const pint_run_ *run)
{
    const pint_options *options = &run->options;
    return pint_is_built_in_(run->problem) && options->monitor == NULL && options->output == NULL &&
           options->own_guess == NULL && run->network.ranks.count == 1;
}

PINT_COLD_ pint_status pint_run_windows_(pint_run_ *run, const pint_method_ *method, void *self)
{
    pint_windows_ windows = {run, method, self};
    run->size = pint_whole_norm_(run->team.parts, run->n, run->state);
    if (!run->defers_first_output)
        PINT_TRY_(pint_output_on_first_rank_(run, 0, run->state));
    if (method->start != NULL) {
        method->start(self);
        PINT_TRY_(pint_run_agree_(run, NULL));
    }
    if (run->has_short_loops && pint_calls_nobody_(run))
        pint_with_standby_(&run->team, pint_go_through_windows_, &windows);
    else
        pint_go_through_windows_(&windows);
    return run->fault->status;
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
    PINT_API_ pint_status pint_##name(const pint_problem *problem, const options_type *options,    \
                                      pint_real *result, pint_report *report)                      \
    {                                                                                              \
        void *frame = pint_frame_in_((const pint_options *)(const void *)options,                  \
                                     PINT_FRAME_BYTES_(pint_##name##_frame_));                     \
        return frame != NULL ? pint_##name##_in_((pint_##name##_frame_ *)frame, problem, options,  \
                                                 result, report)                                   \
                             : pint_##name##_on_stack_(problem, options, result, report);          \
    }                                                                                              \
    PINT_API_ size_t pint_##name##_workspace(const pint_problem *problem,                          \
                                             const options_type *options, pint_report *report)     \
    {                                                                                              \
        pint_##name##_frame_ frame;                                                                \
        return pint_measure_method_(&frame.run, pint_##name##_method_(&frame.self, options),       \
                                    &frame.self, problem,                                          \
                                    (const pint_options *)(const void *)options, report);          \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
