/* Over the method table: times, awkward counts, the output, and the number of workers. */
#include "local_ranks.h"
#include "trial.h"
#include <string.h>

TEST(times_are_right_in_every_window_and_stage)
{
    EACH_TRIAL(t, 0) {
        for (int scheme = 0; scheme < STABLE_SCHEMES; scheme++) {
            reset_trial(&t, (fixture_spec){.steps = 50, .scheme = (scheme_id)scheme});
            t.options.window = 16;
            t.shape.slices = 5;
            check_solves(&t);
            CHECK(!has(&t, WINDOWS) || t.report.windows == 4);
            CHECK(t.report.counts.callbacks == (size_t)fixture_calls(&t.f));
        }
    }
}

/* The iteration would mend a predictor that reads the source at the wrong time. One that is
 * diagonalised is off by its alpha. */
TEST(times_are_right_in_the_predictor)
{
    EACH_TRIAL(t, PREDICTOR) {
        reset_trial(&t, (fixture_spec){.scheme = SDIRK22});
        t.options =
            (pint_options){.window = 16, .iterations = PINT_NONE, .guess = PINT_GUESS_SWEEP};
        t.shape.slices = 8;
        CHECK_RUN(&t, PINT_OK, "");
        CHECK(t.report.total_iterations == 0 && !t.report.tolerance_met);
        const pint_real *end = limit_at(&t, 48);
        CHECK_AT_MOST(distance(3, t.result, end),
                      t.size / 500 + t.size * PINT_MATH(fabs)(t.report.alpha));
    }
}

/* Many of these counts, multiplied by their step size, miss the end time. */
TEST(the_last_step_ends_exactly_at_the_end_time)
{
    EACH_METHOD(t, 0, BY_MATRIX | WITH_SHAPES) {
        for (size_t steps = 40; steps <= 70; steps++) {
            reset_trial(&t, (fixture_spec){.size = 1, .steps = steps, .span = PINT_REAL(2.9)});
            check_solves(&t);
            CHECK(!has(&t, SERIAL_LIMIT) || t.f.seen.latest == t.f.problem.t_end);
        }
    }
}

TEST(counts_need_not_divide)
{
    static const struct {
        size_t size, steps, window, slices, threads;
    } cases[] = {{1, 1, 0, 0, 1},   {2, 1, 5, 7, 3},  {1, 2, 1, 0, 1},
                 {2, 3, 0, 50, 8},  {6, 13, 0, 5, 2}, {1, 37, 0, 0, 1},
                 {2, 23, 11, 3, 1}, {3, 17, 7, 1, 2}, {2, 7, SIZE_MAX, SIZE_MAX, PINT_MAX_THREADS}};
    EACH_TRIAL(t, 0) {
        for (size_t i = 0; i < COUNT(cases); i++) {
            reset_trial(&t, (fixture_spec){.size = cases[i].size, .steps = cases[i].steps});
            t.options.window = cases[i].window;
            t.options.threads = cases[i].threads;
            t.options.pool = shuffled_pool();
            t.shape.slices = cases[i].slices;
            check_solves(&t);
        }
    }
}

SLOW_TEST(all_small_counts_work)
{
    output_log log;
    SOME_TRIALS(t, 0, 2)
    {
        for (size_t steps = 1; steps <= 8; steps++) {
            reset_trial(&t, (fixture_spec){.size = 2, .steps = steps});
            for (size_t i = 0; i < (has(&t, WINDOWS) ? steps * steps : steps); i++) {
                note_trial(&t, "cut", i);
                t.shape.slices = 1 + i % steps;
                t.options.window = 1 + i / steps;
                record_output(&t, &log, 1 + i % 3);
                check_solves(&t);
                check_output(&t);
            }
        }
    }
}

/* Outputs fall on the ends of slices, inside them, and nowhere. */
TEST(output_comes_in_time_order)
{
    static const struct {
        size_t every, window, slices;
    } cases[] = {{0, 20, 4}, {1, 0, 5}, {4, 16, 4}, {5, 17, 3}, {7, 0, 0}, {47, 9, 2}, {99, 0, 6}};
    output_log log;
    EACH_TRIAL(t, 0) {
        for (size_t i = 0; i < COUNT(cases); i++) {
            note_trial(&t, "output every", cases[i].every);
            t.options.window = cases[i].window;
            t.shape.slices = cases[i].slices;
            record_output(&t, &log, cases[i].every);
            check_solves(&t);
            check_output(&t);
        }
    }
}

/* Without a source there is no callback, which lets a method take longer strides. */
TEST(output_is_right_without_callbacks)
{
    output_log log;
    EACH_METHOD(t, 0, BY_MATRIX | WITH_SHAPES) {
        reset_trial(&t, (fixture_spec){.steps = 101});
        memset(t.f.shapes, 0, sizeof t.f.shapes);
        t.f.problem.source = (pint_source){0};
        record_output(&t, &log, 45);
        check_solves(&t);
        check_output(&t);
    }
}

/* There are enough slices for several groups of lanes. */
static void check_workers(trial *t, size_t threads, pint_pool pool)
{
    trial shared;
    note_trial(t, "threads", threads);
    clone_trial(&shared, t);
    shared.options.threads = threads;
    shared.options.pool = pool;
    run_trial(&shared);
    check_same_run(t, &shared);
    CHECK(!has(t, THREADS) || shared.f.seen.workers > 1);
}

static void solve_with_one_worker(trial *t)
{
    reset_trial(t, (fixture_spec){.size = 2, .steps = 83});
    t->options.window = 75;
    t->shape.slices = 37;
    check_solves(t);
}

TEST(results_do_not_depend_on_the_workers)
{
    EACH_TRIAL(t, 0) {
        solve_with_one_worker(&t);
        check_workers(&t, 2, thread_pool());
        check_workers(&t, 3, thread_pool());
        check_workers(&t, 3, shuffled_pool());
    }
}

/* That is OpenMP, or the calling thread alone. */
TEST(results_are_the_same_without_a_pool)
{
    EACH_METHOD(t, THREADS, BY_MATRIX | WITH_SHAPES) {
        solve_with_one_worker(&t);
        check_workers(&t, 2, (pint_pool){0});
        check_workers(&t, 3, (pint_pool){0});
    }
}
