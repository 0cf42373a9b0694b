/* Over the method table: each callback fails, or writes a NaN, at each of its calls. */
#include "local_ranks.h"
#include "trial.h"

/* Every callback is in use, and some outputs fall inside slices. */
static void prepare(trial *t, output_log *log)
{
    reset_trial(t, (fixture_spec){.size = 2, .steps = 11, .scheme = TRAPEZOIDAL});
    t->options = (pint_options){.window = 7, .monitor = fixture_monitor};
    t->shape.slices = 4;
    record_output(t, log, 3);
    if (has(t, OWN_GUESS)) {
        t->options.own_guess = fixture_guess;
        t->f.guess = reals(12 * 2);
    }
}

/* After a long stride of Newton's method, a NaN may cost a further, shorter window instead. */
static int is_mended(const trial *t)
{
    return t->report.status == PINT_OK && has(t, ALL_AT_ONCE) &&
           (t->form->traits & IS_CUBIC) != 0 && t->report.windows > 2;
}

static void check_fault(trial *t, injection fault)
{
    const char *name = callback_names[fault.callback];
    note_trial(t, name, (size_t)fault.at);
    t->f.fault = fault;
    t->f.log->count = 0;
    if (fault.nan) {
        const pint_status status = run_trial(t);
        if (!is_mended(t))
            CHECK_STATUS(status, &t->report, PINT_NOT_FINITE, "not finite");
    } else if (fault.callback == ON_MONITOR) {
        CHECK_RUN(t, PINT_STOPPED, name);
    } else {
        CHECK_RUN(t, PINT_CALLBACK_FAILED, name);
        CHECK(t->report.callback_code == INJECTED_CODE);
    }
    if (fault.callback == ON_OUTPUT)
        CHECK(t->f.seen.calls[ON_OUTPUT] == fault.at);
    else
        check_output(t);
    check_resumes(t);
}

/* At about `samples` calls of each callback, the first and the last among them. The monitor's last
 * call comes when nothing is left to stop. */
static void inject_everywhere(int nan, long samples, size_t threads, size_t stride)
{
    output_log log;
    SOME_TRIALS(t, threads > 1 ? THREADS : 0, stride)
    {
        prepare(&t, &log);
        t.options.threads = threads;
        t.options.lanes = threads > 1 ? 2 : 0;
        t.options.pool = thread_pool();
        check_solves(&t);
        const fixture_record clean = t.f.seen;
        for (int id = 0; id < (nan ? ON_OUTPUT : CALLBACK_KINDS); id++) {
            const long calls = clean.calls[id] - (id == ON_MONITOR);
            const long count = calls < samples ? calls : samples;
            for (long i = 0; i < count; i++) {
                const long at = 1 + (count > 1 ? i * (calls - 1) / (count - 1) : 0);
                check_fault(&t, (injection){(callback_id)id, at, nan});
            }
        }
    }
}

TEST(a_failing_callback_returns_its_code)
{
    inject_everywhere(0, 7, 1, usual_stride());
}

TEST(a_nan_from_a_callback_is_caught)
{
    inject_everywhere(1, 7, 1, usual_stride());
}

/* That is every call, but for those inside a Krylov iteration. */
SLOW_TEST(faults_are_caught_at_a_hundred_calls)
{
    inject_everywhere(0, 100, 1, 7);
    inject_everywhere(1, 100, 1, 7);
}

SLOW_TEST(faults_are_caught_on_any_thread)
{
    inject_everywhere(0, 5, 2, 4);
    inject_everywhere(1, 5, 2, 4);
}

/* Otherwise a method could pass by never getting beyond its first state. */
TEST(a_late_failure_keeps_the_work_before_it)
{
    EACH_METHOD(t, 0, 0) {
        t.options.window = 16;
        check_solves(&t);
        t.f.fault = (injection){ON_SOURCE, t.f.seen.calls[ON_SOURCE], 0};
        CHECK_RUN(&t, PINT_CALLBACK_FAILED, "-42");
        CHECK(!has(&t, WINDOWS) || t.report.step >= 32);
        CHECK(has(&t, ITERATIVE) || t.report.step > 0);
        check_resumes(&t);
    }
}
