/* Over the method table: success means that the tolerance was met, and anything else says why not.
 */
#include "trial.h"
#include <string.h>

TEST(the_limit_is_a_fixed_point)
{
    EACH_TRIAL(t, ITERATIVE | OWN_GUESS) {
        /* A guess has neither a history nor the nodes of a sweep. */
        if ((t.form->traits & BY_BDF2) != 0 || has(&t, OWN_NODES) ||
            ((t.form->traits & BY_RADAU) != 0 && !has(&t, STAGES)))
            continue;
        t.options = (pint_options){.window = 20, .own_guess = fixture_guess};
        t.shape.slices = 7;
        t.f.guess = limit_at(&t, 0);
        check_solves(&t);
        CHECK(t.report.iterations <= 1);
        t.options.iterations = 1;
        t.options.tolerance = PINT_EPSILON; /* a method may trade the digits below it for speed */
        CHECK_RUN(&t, PINT_OK, "");
        CHECK_AT_MOST(distance(3, t.result, limit_at(&t, 48)), round_off(&t));
    }
}

TEST(a_fixed_count_makes_no_claim)
{
    EACH_TRIAL(t, ITERATIVE) {
        t.options = (pint_options){.window = 20, .iterations = 2, .guess = PINT_GUESS_ZERO};
        CHECK_RUN(&t, PINT_OK, "");
        CHECK(t.report.total_iterations == 2 * t.report.windows && !t.report.tolerance_met);
        t.options.iterations = 40;
        CHECK_RUN(&t, PINT_OK, "");
        CHECK(t.report.iterations == 40 && !t.report.tolerance_met);
        check_good_state(&t);
    }
}

TEST(any_scale_of_solution_works)
{
    const fixture_spec specs[] = {
        {.scale = PINT_REAL(1e-30)}, {.scale = PINT_REAL(1e30)}, {.at_rest = 1}};
    EACH_TRIAL(t, 0) {
        for (size_t i = 0; i < COUNT(specs); i++) {
            reset_trial(&t, specs[i]);
            note_trial(&t, "scale", i);
            check_solves(&t);
        }
    }
}

TEST(a_tolerance_below_round_off_stalls_at_the_best_result)
{
    EACH_TRIAL(t, ITERATIVE) {
        t.options = (pint_options){.tolerance = PINT_EPSILON / 100, .window = 20};
        CHECK_RUN(&t, PINT_STALLED, "round-off");
        CHECK(t.report.step == 48);
        check_good_state(&t);
    }
}

TEST(an_absolute_tolerance_ends_the_iteration_sooner)
{
    EACH_METHOD(t, ITERATIVE, 0) {
        t.options.guess = PINT_GUESS_ZERO;
        check_solves(&t);
        const size_t iterations = t.report.iterations;
        t.options.absolute_tolerance = PINT_REAL(0.1);
        CHECK_RUN(&t, PINT_OK, "");
        CHECK(t.report.iterations < iterations || iterations <= 2);
        CHECK_AT_MOST(distance(3, t.result, limit_at(&t, 48)), 1);
    }
}

TEST(the_iteration_limit_leaves_a_state_to_resume_from)
{
    output_log log;
    EACH_TRIAL(t, ITERATIVE) {
        t.options = (pint_options){.max_iterations = 1, .guess = PINT_GUESS_ZERO};
        record_output(&t, &log, 2);
        CHECK_RUN(&t, PINT_ITERATION_LIMIT, "max_iterations");
        CHECK(t.report.iterations == 1 && t.report.step < 48);
        check_output(&t);
        check_resumes(&t);
    }
}

static int names_a_method_for_waves(const char *message)
{
    for (size_t i = 0; i < method_count; i++)
        if ((methods[i].flags & WAVES) != 0 && strstr(message, methods[i].name) != NULL)
            return 1;
    return 0;
}

TEST(waves_are_solved_or_sent_to_another_method)
{
    EACH_METHOD(t, 0, BY_MATRIX | IS_CYCLIC) {
        reset_trial(
            &t, (fixture_spec){.steps = 256, .stiffness = 60, .wave = 1, .scheme = TRAPEZOIDAL});
        t.shape.slices = 64;
        if (has(&t, WAVES)) {
            check_solves(&t);
        } else {
            const pint_status status = run_trial(&t);
            CHECK(status == PINT_DIVERGED || status == PINT_STALLED);
            CHECK(names_a_method_for_waves(t.report.message));
            check_good_state(&t);
        }
    }
}

/* The explicit step is stable, but not over the longer steps of a coarse level. */
TEST(an_unstable_coarse_level_diverges)
{
    EACH_METHOD(t, ITERATIVE, BY_STEP) {
        reset_trial(&t, (fixture_spec){.steps = 192, .stiffness = 60, .scheme = FORWARD_EULER});
        t.shape.slices = 64;
        t.options.guess = PINT_GUESS_COPY;
        /* Enough iterations are exact all the same, and must not be spoilt by round-off. */
        if (run_trial(&t) != PINT_OK || t.report.iterations < 32)
            CHECK_STATUS(t.report.status, &t.report, PINT_DIVERGED, "increment");
        check_good_state(&t);
    }
}

/* Keeps the last state that the monitor can read. */
typedef struct watch {
    size_t calls, step;
    int in_order;
    pint_real u[MOST_UNKNOWNS];
} watch;

static int read_iterate(const pint_progress *progress)
{
    watch *seen = progress->user;
    seen->in_order &= progress->iteration == seen->calls++;
    for (size_t i = 0; i < progress->states; i++) {
        const size_t step = pint_read_iterate(progress, i, seen->u);
        seen->in_order &= i == 0 || step > seen->step;
        seen->step = step;
    }
    seen->in_order &= pint_read_iterate(progress, progress->states, seen->u) == PINT_NONE;
    return 0;
}

TEST(the_monitor_reads_each_iterate)
{
    EACH_TRIAL(t, ITERATIVE | WINDOWS) {
        watch seen = {.in_order = 1};
        t.options = (pint_options){.window = 48, .monitor = read_iterate, .user = &seen};
        check_solves(&t);
        CHECK(seen.in_order && seen.calls == t.report.iterations + 1);
        CHECK(seen.step == 48 && same_bits(3, seen.u, t.result));
    }
}
