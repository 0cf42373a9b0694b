/* Over the method table: bad input gets its status and a message that names the field. */
#include "trial.h"
#include <string.h>

enum {
    MATRIX = BY_MATRIX | WITH_SHAPES,
    MATRIX_JACOBIAN = BY_MATRIX | IS_CUBIC,
    CALLBACK_JACOBIAN = IS_CUBIC | WITH_SHAPES
};

/* The run and the size query both refuse, before any callback, allocation or write. */
static int is_refused(trial *t, pint_status status, const char *word)
{
    t->result[0] = 7;
    heap_reset(0);
    CHECK_RUN(t, status, word);
    CHECK(measure_trial(t) == 0);
    CHECK_STATUS(t->report.status, &t->report, status, word);
    return fixture_calls(&t->f) == 0 && heap_status().allocations == 0 && t->result[0] == 7;
}

/* Makes one change to a fresh trial `t`, whose problem is `*p`. */
#define REFUSED(change, status, word)                                                              \
    do {                                                                                           \
        pint_problem *p = &t.f.problem;                                                            \
        reset_trial(&t, (fixture_spec){0});                                                        \
        note_trial(&t, #change ", line", __LINE__);                                                \
        (void)p, (change);                                                                         \
        CHECK(is_refused(&t, status, word));                                                       \
    } while (0)
#define BAD(change, word) REFUSED(change, PINT_BAD_ARGUMENT, word)
#define MISSING(change, word) REFUSED(change, PINT_MISSING_CALLBACK, word)

TEST(bad_sizes_and_times_are_refused)
{
    EACH_TRIAL(t, 0) {
        BAD(p->size = 0, "problem.size");
        BAD(p->steps = 0, "problem.steps");
        BAD(p->t_end = p->t_start, "t_end");
        BAD(p->t_end = -1, "t_end is -1; it must be after t_start, 0.7");
        BAD(set_nan(&p->t_end), "finite");
        BAD(set_infinity(&p->t_end), "finite");
        BAD(set_nan(&p->t_start), "finite");
        BAD((p->t_start = -PINT_REAL_MAX, p->t_end = PINT_REAL_MAX), "finite");
    }
}

TEST(sizes_that_overflow_are_refused_at_once)
{
    EACH_TRIAL(t, 0) {
        BAD(p->size = SIZE_MAX, "problem.size");
        BAD(p->size = SIZE_MAX / sizeof(pint_real) + 2, "problem.size");
        BAD(p->steps = SIZE_MAX, "problem.steps");
    }
    EACH_METHOD(t, 0, MATRIX)
        BAD(p->source.terms = SIZE_MAX / 3 + 1, "source.terms");
    EACH_METHOD(t, 0, 0) {
        if (has(&t, BY_ROWS))
            continue;
        BAD(p->linear.storage_size = SIZE_MAX, "address space");
        BAD(p->linear.storage_size = SIZE_MAX / 2 + 1, "address space");
    }
    EACH_METHOD(t, 0, IS_CUBIC | IS_SPLIT | IN_LANES)
        if (!has(&t, BY_ROWS))
            BAD(p->jacobian.storage_size = SIZE_MAX - 1, "address space");
}

/* Such a size is most often a wrong one, so the arrays must not be read. */
TEST(a_size_beyond_the_workspace_reads_no_array)
{
    EACH_TRIAL(t, 0) {
        t.f.problem.size = SIZE_MAX / 4096;
        t.options.workspace = t.result;
        t.options.workspace_size = sizeof t.result;
        const pint_status status = run_trial(&t);
        CHECK(status == PINT_WORKSPACE_TOO_SMALL || status == PINT_BAD_ARGUMENT);
        CHECK(strstr(t.report.message,
                     (t.form->traits & IS_DENSE) != 0 ? "too many entries" : "workspace") != NULL);
    }
}

TEST(null_pointers_are_refused)
{
    EACH_METHOD(t, 0, MATRIX) {
        const method *m = t.method;
        CHECK_STATUS(m->run(NULL, NULL, t.shape, t.result, &t.report), &t.report, PINT_BAD_ARGUMENT,
                     "problem is null");
        CHECK_STATUS(m->run(&t.f.problem, NULL, t.shape, NULL, &t.report), &t.report,
                     PINT_BAD_ARGUMENT, "result is null");
        CHECK(m->run(NULL, NULL, t.shape, NULL, NULL) == PINT_BAD_ARGUMENT);
        CHECK(m->workspace(NULL, NULL, t.shape, NULL) == 0);
        BAD(p->u0 = NULL, "u0");
        BAD(p->source.shapes = NULL, "shapes");
        BAD(p->linear = pint_tridiagonal(t.f.lower, NULL, t.f.upper), "linear");
        BAD(p->linear = pint_cyclic(NULL, t.f.diagonal, t.f.upper), "linear");
    }
    EACH_METHOD(t, 0, MATRIX_JACOBIAN)
        BAD(p->jacobian = pint_tridiagonal_jacobian(NULL), "jacobian");
}

TEST(the_options_and_the_report_may_be_null)
{
    EACH_TRIAL(t, 0) {
        CHECK(t.method->workspace(&t.f.problem, NULL, t.shape, NULL) == measure_trial(&t));
        CHECK(t.method->run(&t.f.problem, NULL, t.shape, t.result, NULL) == PINT_OK);
        CHECK_AT_MOST(distance(3, t.result, limit_at(&t, 48)), allowed_error(&t));
    }
}

TEST(bad_options_are_refused)
{
    EACH_METHOD(t, 0, MATRIX) {
        BAD(t.options.tolerance = -1, "options.tolerance");
        BAD(set_nan(&t.options.tolerance), "options.tolerance");
        BAD(set_infinity(&t.options.tolerance), "options.tolerance");
        BAD(t.options.absolute_tolerance = -1, "absolute_tolerance");
        BAD(set_nan(&t.options.absolute_tolerance), "absolute_tolerance");
        BAD(t.options.guess = (pint_guess)99, "options.guess");
        BAD(t.options.threads = PINT_MAX_THREADS + 1, "options.threads");
        BAD(t.options.lanes = PINT_MAX_LANES + 1, "options.lanes");
        BAD(t.options.workspace_size = 100, "options.workspace");
        BAD(t.options.ranks.rank = 1, "ranks.rank");
        MISSING(t.options.ranks.count = 2, "ranks.send");
    }
}

TEST(contradictory_problems_are_refused)
{
    EACH_METHOD(t, 0, MATRIX) {
        BAD(p->scheme = pint_theta(2), "theta");
        BAD(p->source.terms = 0, "terms");
        BAD(p->jacobian = p->linear, "no rhs");
    }
    EACH_METHOD(t, 0, MATRIX_JACOBIAN)
        BAD(p->linear = p->jacobian, "fixed matrix");
}

TEST(a_missing_callback_is_named)
{
    EACH_METHOD(t, 0, BY_STEP) {
        MISSING(p->step = NULL, "step");
        MISSING(p->scheme = pint_sdirk22(), "rhs or linear");
    }
    EACH_METHOD(t, 0, MATRIX)
        MISSING(p->source.amplitudes = NULL, "amplitudes");
    EACH_METHOD(t, 0, 0)
        MISSING((p->linear.apply = NULL, p->linear.approximate = 1), "linear.apply");
    EACH_METHOD(t, STAGES, 0)
        MISSING((p->linear.apply = NULL, p->scheme = pint_theta(0)), "linear.apply");
}

/* This also keeps the flags honest: a row cannot dodge the tests of a form that it accepts. */
TEST(a_method_refuses_the_forms_that_it_does_not_take)
{
    for (size_t i = 0; i < method_count * form_count; i++) {
        trial t = {.method = &methods[i / form_count], .form = &forms[i % form_count]};
        reset_trial(&t, (fixture_spec){0});
        CHECK((measure_trial(&t) > 0) == takes_form(t.method, t.form));
        CHECK(has(&t, SERIAL_LIMIT) || t.method->limit != NULL || t.method->accuracy != NULL);
    }
    EACH_METHOD(t, 0, MATRIX) {
        t.f.problem.scheme = pint_sdirk22();
        CHECK((measure_trial(&t) > 0) == has(&t, STAGES));
        t.f.problem.scheme = pint_theta(0);
        CHECK((measure_trial(&t) > 0) == (has(&t, STAGES) || has(&t, ANY_THETA)));
        reset_trial(&t, (fixture_spec){0});
        t.options.guess = PINT_GUESS_SWEEP;
        CHECK((measure_trial(&t) > 0) == has(&t, PREDICTOR) || !has(&t, OWN_GUESS | ITERATIVE));
    }
}

TEST(input_that_is_not_finite_is_named)
{
    void (*const spoil[])(pint_real *) = {set_nan, set_infinity};
    EACH_METHOD(t, 0, MATRIX) {
        const struct {
            pint_real *entry;
            const char *name;
        } cases[] = {{&t.f.u0[2], "u0[2]"},
                     {&t.f.lower[1], "lower"},
                     {&t.f.diagonal[0], "diagonal[0]"},
                     {&t.f.upper[1], "upper[1]"},
                     {&t.f.shapes[5], "shapes[5]"}};
        for (size_t i = 0; i < 2 * COUNT(cases); i++) {
            reset_trial(&t, (fixture_spec){0});
            spoil[i % 2](cases[i / 2].entry);
            CHECK_RUN(&t, PINT_NOT_FINITE, cases[i / 2].name);
            CHECK(fixture_calls(&t.f) == 0 && t.report.step == 0);
        }
    }
}

TEST(the_ignored_corners_may_hold_anything)
{
    EACH_METHOD(t, 0, MATRIX) {
        reset_trial(&t, (fixture_spec){.scheme = TRAPEZOIDAL});
        limit_at(&t, 0);
        set_nan(&t.f.lower[0]);
        set_nan(&t.f.upper[2]);
        check_solves(&t);
    }
}

/* One row of I - dt A vanishes, in a run whose step size is exact. A window of one step has that
 * matrix in any scheme of a method's own. */
static void make_singular(trial *t, size_t row, int at_rest)
{
    reset_trial(t, (fixture_spec){.steps = 32, .at_rest = at_rest});
    note_trial(t, "row", row);
    t->options.window = has(t, SERIAL_LIMIT) ? 0 : 1;
    t->f.problem.t_start = 1;
    t->f.problem.t_end = 2;
    t->f.lower[row] = t->f.upper[row] = 0;
    t->f.diagonal[row] = 32;
}

/* A method that never meets the matrix has to notice that the equations have no solution. */
TEST(a_singular_system_is_reported)
{
    EACH_TRIAL(t, 0) {
        const int hidden = has(&t, ALL_AT_ONCE);
        if ((t.form->traits & BY_MATRIX) == 0 || has(&t, EXPLICIT) || has(&t, OWN_NODES) ||
            (hidden && (t.form->traits & IS_CUBIC) != 0))
            continue;
        for (size_t row = 0; row < 3; row++) {
            make_singular(&t, row, !hidden);
            if (hidden)
                CHECK(run_trial(&t) != PINT_OK && strstr(t.report.message, "step") != NULL);
            else
                CHECK_RUN(&t, PINT_SINGULAR, "step size");
            CHECK(t.report.step == 0 && t.report.t == 1 && same_bits(3, t.result, t.f.u0));
        }
    }
}

static void check_overflow(trial *t)
{
    const pint_status status = run_trial(t);
    CHECK(status == PINT_NOT_FINITE || (status == PINT_DIVERGED && has(t, ITERATIVE)) ||
          (status == PINT_STALLED && has(t, ALL_AT_ONCE)));
    CHECK(t->report.step < 200);
    for (size_t i = 0; i < 3; i++)
        CHECK(is_finite((long double)t->result[i] / PINT_MATH(sqrt)(PINT_REAL_MAX) /
                        PINT_MATH(sqrt)(PINT_REAL_MAX)));
}

/* By an unstable scheme, and by a solution that grows. */
TEST(an_overflow_leaves_a_finite_state)
{
    EACH_METHOD(t, STAGES | SERIAL_LIMIT, MATRIX) {
        reset_trial(&t, (fixture_spec){.steps = 200, .stiffness = 1e6F, .scheme = FORWARD_EULER});
        t.f.problem.source = (pint_source){0};
        check_overflow(&t);
    }
    EACH_METHOD(t, 0, MATRIX) {
        reset_trial(&t, (fixture_spec){.steps = 200, .scale = PINT_REAL_MAX / 1000});
        t.f.problem.source = (pint_source){0};
        t.f.diagonal[0] = 7;
        t.options.window = 20;
        check_overflow(&t);
    }
}

/* Where the Jacobian only preconditions, the run may still reach the solution. */
TEST(a_wrong_jacobian_is_blamed)
{
    const pint_real zeros[3] = {0};
    EACH_METHOD(t, 0, MATRIX_JACOBIAN) {
        reset_trial(&t, (fixture_spec){.stiffness = 12});
        t.f.problem.jacobian = pint_tridiagonal(zeros, zeros, zeros);
        CHECK(run_trial(&t) == PINT_OK
                  ? has(&t, ALL_AT_ONCE) || has(&t, BY_ROWS) || has(&t, OWN_NODES)
                  : strstr(t.report.message, "jacobian") != NULL);
        check_good_state(&t);
    }
}
