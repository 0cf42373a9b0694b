/* Over the method table: several ranks give what one process gives, and fail together. */
#include "local_ranks.h"
#include "trial.h"
#include <string.h>

typedef struct cluster {
    size_t count;
    trial ranks[MOST_RANKS];
    output_log log; /* of all ranks together */
} cluster;

static void form_cluster(cluster *c, trial *t, size_t count)
{
    limit_at(t, 0);
    c->count = count;
    c->log.count = 0;
    for (size_t i = 0; i < count; i++) {
        clone_trial(&c->ranks[i], t);
        c->ranks[i].f.log = &c->log;
    }
}

static void start_rank(void *argument, pint_ranks ranks)
{
    trial *t = &((cluster *)argument)->ranks[ranks.rank];
    t->options.ranks = ranks;
    start_trial(t);
    t->options.ranks = (pint_ranks){0};
}

static ranks_error run_cluster(cluster *c, long cut_at)
{
    const ranks_error error = run_local_ranks(c->count, start_rank, c, cut_at);
    for (size_t i = 0; i < c->count; i++)
        audit_trial(&c->ranks[i]);
    return error;
}

/* All ranks end with this status, the same message and the same step. */
static void check_verdict(cluster *c, pint_status status, const char *word)
{
    const pint_report *first = &c->ranks[0].report;
    CHECK(run_cluster(c, 0) == RANKS_OK);
    for (size_t i = 0; i < c->count; i++) {
        const pint_report *report = &c->ranks[i].report;
        CHECK_STATUS(report->status, report, status, word);
        CHECK(strcmp(report->message, first->message) == 0);
        CHECK(report->callback_code == first->callback_code && report->step == first->step);
    }
}

typedef struct layout {
    size_t ranks, slices, window, threads, output_every;
} layout;

static void check_layout(trial *t, layout plan)
{
    cluster c;
    output_log log;
    long calls = 0;
    reset_trial(t, (fixture_spec){.size = 2, .steps = 41});
    note_trial(t, "ranks", plan.ranks);
    t->options = (pint_options){.window = plan.window, .lanes = plan.threads > 1 ? 2 : 0};
    t->shape.slices = plan.slices;
    record_output(t, &log, plan.output_every);
    t->options.threads = plan.threads;
    t->options.pool = thread_pool();
    form_cluster(&c, t, plan.ranks);
    check_verdict(&c, PINT_OK, "");
    check_output(&c.ranks[0]);
    t->options.threads = 1;
    t->options.window = c.ranks[0].report.window; /* a default may follow the workers */
    check_solves(t);
    for (size_t i = 0; i < c.count; i++) {
        check_same_run(t, &c.ranks[i]);
        calls += fixture_calls(&c.ranks[i].f);
    }
    CHECK(c.ranks[c.count - 1].report.counts.callbacks == (size_t)calls);
    CHECK(fixture_calls(&c.ranks[1].f) > 0 || t->report.windows == 41 || has(t, BY_ROWS));
}

/* Uneven shares, more ranks than slices, threads inside ranks, and a last window of one step. */
static const layout layouts[] = {
    {3, 7, 20, 1, 3}, {2, 19, 0, 1, 0}, {5, 3, 17, 1, 1}, {2, 11, 30, 2, 4}, {5, 13, 0, 1, 6}};

TEST(three_ranks_match_one_process)
{
    EACH_TRIAL(t, RANKS)
        check_layout(&t, layouts[0]);
}

TEST(any_layout_of_ranks_matches_one_process)
{
    EACH_METHOD(t, RANKS, BY_MATRIX | WITH_SHAPES)
        for (size_t i = 1; i < COUNT(layouts); i++)
            check_layout(&t, layouts[i]);
}

SLOW_TEST(any_layout_of_ranks_matches_one_process_in_other_forms)
{
    SOME_TRIALS(t, RANKS, 2)
    for (size_t i = 1; i < COUNT(layouts); i++)
        check_layout(&t, layouts[i]);
}

TEST(default_slices_work_on_ranks)
{
    cluster c;
    EACH_METHOD(t, RANKS, BY_MATRIX | IS_CYCLIC) {
        form_cluster(&c, &t, 3);
        check_verdict(&c, PINT_OK, "");
        c.ranks[2].shape.slices = c.ranks[2].report.slices;
        check_good_state(&c.ranks[2]);
    }
}

TEST(other_methods_refuse_several_ranks)
{
    cluster c;
    EACH_METHOD(t, 0, BY_MATRIX | WITH_SHAPES) {
        form_cluster(&c, &t, 2);
        check_verdict(&c, has(&t, RANKS) ? PINT_OK : PINT_BAD_ARGUMENT,
                      has(&t, RANKS) ? "" : "one rank");
    }
}

/* A model whose states are wide enough to be split over the ranks too. */
enum {
    WIDE = 150,
    WIDE_STEPS = 45,
    WIDE_EVERY = 20,
    WIDE_OUTPUTS = 4
};

typedef struct wide_run {
    const method *method;
    pint_problem problem;
    size_t threads;
    pint_real *outputs, *results; /* a row of 2 WIDE for each output, and for each rank */
    pint_report reports[MOST_RANKS];
} wide_run;

static int keep_wide_state(const pint_call *call, const pint_real *u)
{
    const wide_run *w = call->user;
    memcpy(w->outputs + (call->step + WIDE_EVERY - 1) / WIDE_EVERY * 2 * WIDE, u,
           (w->problem.order == 2 ? 2U : 1U) * WIDE * sizeof *u);
    return 0;
}

static void start_wide_rank(void *argument, pint_ranks ranks)
{
    wide_run *w = argument;
    const pint_options options = {.window = 20,
                                  .output = keep_wide_state,
                                  .output_every = WIDE_EVERY,
                                  .user = w,
                                  .threads = w->threads,
                                  .lanes = 4,
                                  .pool = thread_pool(),
                                  .ranks = ranks};
    w->method->run(&w->problem, &options, (method_shape){.slices = 5},
                   w->results + ranks.rank * 2 * WIDE, &w->reports[ranks.rank]);
}

static wide_run run_wide(const method *m, const pint_problem *problem, size_t ranks, size_t threads)
{
    wide_run w = {.method = m, .problem = *problem, .threads = threads};
    w.outputs = reals(WIDE_OUTPUTS * 2 * WIDE);
    w.results = reals(ranks * 2 * WIDE);
    CHECK(run_local_ranks(ranks, start_wide_rank, &w, 0) == RANKS_OK);
    for (size_t i = 0; i < ranks; i++) {
        CHECK_OK(w.reports[i].status, &w.reports[i]);
        CHECK(same_bits(2 * WIDE, w.results + i * 2 * WIDE,
                        w.outputs + (WIDE_OUTPUTS - 1) * 2 * WIDE));
    }
    return w;
}

/* The first row of the table is serial stepping. */
static void check_wide(const char *name, pint_problem problem, pint_scheme scheme, unsigned flags)
{
    static const layout plans[] = {
        {.ranks = 3, .threads = 1}, {.ranks = 2, .threads = 2}, {.ranks = 4, .threads = 1}};
    const size_t length = WIDE_OUTPUTS * 2 * WIDE;
    problem.t_start = PINT_REAL(0.5);
    problem.t_end = PINT_REAL(0.7);
    problem.steps = WIDE_STEPS;
    problem.scheme = scheme;
    note("serial; %s", name);
    const pint_real *serial = run_wide(&methods[0], &problem, 1, 1).outputs;
    const pint_real allowed = 10 * PINT_DEFAULT_TOLERANCE * distance(length, serial, NULL);
    EACH_METHOD(t, RANKS | flags, BY_MATRIX | IS_CYCLIC) {
        /* Pointwise smoothing needs coarser grids at this size. */
        if ((has(&t, NEEDS_SPLIT) && problem.rhs != NULL) || (has(&t, BY_ROWS) && !has(&t, WAVES)))
            continue;
        note("%s; %s", t.method->name, name);
        const wide_run one = run_wide(t.method, &problem, 1, 1);
        if (has(&t, SERIAL_LIMIT))
            CHECK_AT_MOST(distance(length, one.outputs, serial), allowed);
        for (size_t i = 0; i < COUNT(plans); i++) {
            const wide_run several = run_wide(t.method, &problem, plans[i].ranks, plans[i].threads);
            CHECK_AT_MOST(distance(length, several.outputs, one.outputs),
                          BITS_ARE_PROMISED ? 0 : allowed);
        }
    }
}

SLOW_TEST(wide_states_match_one_process)
{
    pint_model model = {
        .size = WIDE, .storage = reals(PINT_MODEL_STORAGE(WIDE)), .initial = PINT_INITIAL_SINE2};
    pint_problem p;
    for (int forced = 0; forced < 2; forced++) {
        model.forcing = forced ? PINT_FORCING_DRIVEN : PINT_FORCING_NONE;
        CHECK(pint_advection(&model, PINT_REAL(0.02), &p) == PINT_OK);
        check_wide("advection", p, pint_backward_euler(), 0);
        CHECK(pint_wave(&model, PINT_REAL(0.3), &p) == PINT_OK);
        check_wide("wave", p, pint_trapezoidal(), WAVES);
    }
    check_wide("wave by Numerov", p, pint_numerov(PINT_REAL(0.01)), WAVES | MULTISTEP);
    check_wide("wave by SDIRK", p, pint_sdirk22(), WAVES | STAGES);
    CHECK(pint_burgers(&model, PINT_REAL(0.02), &p) == PINT_OK);
    check_wide("Burgers", p, pint_trapezoidal(), NONLINEAR);
    check_wide("Burgers by BDF3", p, pint_bdf(3), NONLINEAR | MULTISTEP);
}

/* Two windows, with outputs inside slices. */
static void prepare(trial *t)
{
    reset_trial(t, (fixture_spec){.size = 2, .steps = 17});
    t->options = (pint_options){
        .window = 11, .monitor = fixture_monitor, .output = fixture_output, .output_every = 2};
    t->shape.slices = 5;
}

static void check_fault_on_rank(trial *t, size_t rank, injection fault)
{
    const char *name = callback_names[fault.callback];
    cluster c;
    note("%s; call %ld of %s on rank %zu", t->method->name, fault.at, name, rank);
    form_cluster(&c, t, 3);
    c.ranks[rank].f.fault = fault;
    if (fault.nan) {
        check_verdict(&c, PINT_NOT_FINITE, "not finite");
    } else if (fault.callback == ON_MONITOR) {
        check_verdict(&c, PINT_STOPPED, name);
    } else {
        check_verdict(&c, PINT_CALLBACK_FAILED, name);
        CHECK(c.ranks[0].report.callback_code == INJECTED_CODE);
    }
    for (size_t i = 1; i < c.count; i++)
        CHECK(same_bits(2, c.ranks[i].result, c.ranks[0].result));
    if (fault.callback != ON_OUTPUT)
        check_output(&c.ranks[0]);
    check_resumes(&c.ranks[rank]);
}

/* Each rank in turn fails at every `stride`-th call. The monitor's last call cannot stop a run. */
static void inject_on_each_rank(long stride)
{
    static const injection kinds[] = {{ON_SOURCE, 0, 0}, {ON_SOURCE, 0, 1}, {ON_AMPLITUDES, 0, 0},
                                      {ON_SETUP, 0, 0},  {ON_OUTPUT, 0, 0}, {ON_MONITOR, 0, 0}};
    cluster clean;
    SOME_TRIALS(t, RANKS, 1)
    {
        if (t.form->traits != (has(&t, NEEDS_BANDS) ? BY_MATRIX | WITH_SHAPES : 0U))
            continue;
        prepare(&t);
        form_cluster(&clean, &t, 3);
        check_verdict(&clean, PINT_OK, "");
        for (size_t i = 0; i < 3 * COUNT(kinds); i++) {
            injection fault = kinds[i / 3];
            const long calls = clean.ranks[i % 3].f.seen.calls[fault.callback];
            for (fault.at = calls - (fault.callback == ON_MONITOR); fault.at > 0;
                 fault.at -= stride)
                check_fault_on_rank(&t, i % 3, fault);
        }
    }
}

TEST(a_failure_on_one_rank_ends_all)
{
    inject_on_each_rank(is_quick() ? 997 : 11);
}

TEST(a_refusal_on_one_rank_ends_all)
{
    cluster c;
    EACH_METHOD(t, RANKS, BY_MATRIX | WITH_SHAPES) {
        for (size_t rank = 0; rank < 3; rank++) {
            trial *odd = &c.ranks[rank];
            form_cluster(&c, &t, 3);
            odd->options.workspace = odd->f.shapes;
            odd->options.workspace_size = 1;
            check_verdict(&c, PINT_WORKSPACE_TOO_SMALL, "needs");
            form_cluster(&c, &t, 3);
            set_nan(&odd->f.u0[1]);
            check_verdict(&c, PINT_NOT_FINITE, "u0[1]");
            form_cluster(&c, &t, 3);
            odd->f.problem.steps = 0;
            check_verdict(&c, PINT_BAD_ARGUMENT, "steps");
            form_cluster(&c, &t, 3);
            heap_reset((long)rank + 1);
            check_verdict(&c, PINT_OUT_OF_MEMORY, "allocate");
        }
    }
}

/* The ranks can no longer agree, but those that saw the failure report it, each has a good state,
 * and no output comes out of turn. */
static void cut_messages(long stride)
{
    cluster c;
    EACH_METHOD(t, RANKS, BY_MATRIX | WITH_SHAPES) {
        prepare(&t);
        for (long cut_at = 1;; cut_at += stride) {
            size_t failures = 0;
            note_trial(&t, "message", (size_t)cut_at);
            form_cluster(&c, &t, 3);
            const ranks_error error = run_cluster(&c, cut_at);
            if (error == RANKS_OK || !CHECK(error == RANKS_CUT))
                break;
            for (size_t i = 0; i < c.count; i++) {
                const pint_report *report = &c.ranks[i].report;
                if (report->status != PINT_OK)
                    failures +=
                        CHECK_STATUS(report->status, report, PINT_CALLBACK_FAILED, "ranks.") &&
                        CHECK(report->callback_code == RANKS_CUT);
                check_good_state(&c.ranks[i]);
            }
            CHECK(failures >= 2);
            for (size_t i = 0; i < c.log.count; i++)
                CHECK(c.log.step[i] == (i < 9 ? 2 * i : 17));
        }
    }
}

TEST(a_failing_send_or_receive_is_reported)
{
    cut_messages(is_quick() ? 151 : 7);
}

/* Rank 0 sends two bytes to rank 1, whose answer brings about the error in `*argument`. */
static void misbehave(void *argument, pint_ranks ranks)
{
    const ranks_error error = *(const ranks_error *)argument;
    char data[2] = {0};
    if (ranks.rank == 0)
        ranks.send(ranks.user, 1, data, 2);
    else if (ranks.rank == 1 && error == RANKS_DEADLOCK)
        ranks.send(ranks.user, 0, data, 2);
    else if (ranks.rank == 1)
        ranks.receive(ranks.user, error == RANKS_BAD_PEER ? 3 : 0, data,
                      error == RANKS_SIZE_MISMATCH ? 1 : 2);
}

TEST(the_local_ranks_catch_misuse)
{
    ranks_error errors[] = {RANKS_OK, RANKS_DEADLOCK, RANKS_SIZE_MISMATCH, RANKS_BAD_PEER};
    for (size_t i = 0; i < COUNT(errors); i++)
        CHECK(run_local_ranks(3, misbehave, &errors[i], 0) == errors[i]);
}

static int never_send(void *user, size_t to, const void *data, size_t bytes)
{
    (void)user, (void)to, (void)data, (void)bytes;
    return !CHECK(!"a size query sends nothing");
}

static int never_receive(void *user, size_t from, void *data, size_t bytes)
{
    return never_send(user, from, data, bytes);
}

/* Whole states for the result and for each worker remain. */
TEST(memory_per_rank_falls_with_the_ranks)
{
    EACH_METHOD(t, RANKS, BY_MATRIX | WITH_SHAPES) {
        size_t bytes[2];
        t.f.problem.size = 20000;
        t.f.problem.steps = t.options.window = has(&t, NEWTON) ? 512 : 2048;
        t.options.lanes = 1;
        t.shape.slices = 256;
        for (size_t i = 0; i < 2; i++) {
            const pint_ranks ranks = {0, i == 0 ? 1 : 8, never_send, never_receive, NULL};
            t.options.ranks = ranks;
            bytes[i] = measure_trial(&t);
        }
        note("%s; %zu and %zu bytes", t.method->name, bytes[0], bytes[1]);
        CHECK(bytes[1] > 0 &&
              (double)bytes[1] < (has(&t, EXPLICIT) ? 0.8 : 0.35) * (double)bytes[0]);
    }
}
