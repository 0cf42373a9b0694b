#include "trial.h"
#include <string.h>

const form *find_form(unsigned traits)
{
    size_t i = 0;
    while (i + 1 < form_count && forms[i].traits != traits)
        i++;
    if (forms[i].traits != traits)
        CHECK(!"a form has these traits");
    return &forms[i];
}

int has(const trial *t, unsigned flags)
{
    const int by_newton = (t->method->flags & NEWTON) != 0 && (t->form->traits & IS_CUBIC) != 0;
    return ((t->method->flags | (by_newton ? ITERATIVE : 0U)) & flags) == flags;
}

int takes_form(const method *m, const form *shape)
{
    return ((shape->traits & BY_STEP) == 0 || (m->flags & BLACK_BOX) != 0) &&
           ((shape->traits & (IS_CUBIC | IS_SPLIT)) != IS_CUBIC || (m->flags & NEEDS_SPLIT) == 0) &&
           ((shape->traits & WITH_MASS) == 0 || (m->flags & BY_ROWS) == 0) &&
           ((shape->traits & BY_MATRIX) != 0 || (m->flags & NEEDS_BANDS) == 0) &&
           ((shape->traits & WITH_SHAPES) != 0 || (m->flags & EXPLICIT) == 0) &&
           ((shape->traits & IS_CUBIC) == 0 || (m->flags & NONLINEAR) != 0) &&
           ((shape->traits & BY_RADAU) == 0 || (m->flags & COUPLED_STAGES) != 0) &&
           ((shape->traits & BY_BDF2) == 0 || (m->flags & MULTISTEP) != 0);
}

size_t usual_stride(void)
{
    return is_quick() ? 8 : 1;
}

int next_trial(trial *t, unsigned flags, const form *only, size_t stride, size_t phase)
{
    while (t->next < method_count * form_count) {
        const size_t row = t->next / form_count;
        const size_t column = t->next++ % form_count;
        if ((row + column + phase) % stride != 0)
            continue;
        t->method = &methods[row];
        t->form = &forms[column];
        if (has(t, flags) && takes_form(t->method, t->form) && (only == NULL || only == t->form)) {
            reset_trial(t, (fixture_spec){0});
            return 1;
        }
    }
    return 0;
}

void reset_trial(trial *t, fixture_spec spec)
{
    *t = (trial){.method = t->method, .form = t->form, .next = t->next};
    if (!has(t, STAGES) && spec.scheme > TRAPEZOIDAL)
        spec.scheme = TRAPEZOIDAL;
    if (has(t, EXPLICIT))
        spec.scheme = FORWARD_EULER;
    fixture_init(&t->f, t->form, spec);
    note_trial(t, "scheme", (size_t)spec.scheme);
}

void clone_trial(trial *copy, const trial *t)
{
    *copy = *t;
    fixture_init(&copy->f, t->form, t->f.spec);
    copy->f.guess = t->f.guess;
}

void note_trial(const trial *t, const char *detail, size_t number)
{
    note("%s; %s; %zu unknowns, %zu steps; %s %zu", t->method->name, t->form->name, t->f.spec.size,
         t->f.spec.steps, detail, number);
}

pint_status start_trial(trial *t)
{
    t->f.seen = (fixture_record){0};
    return t->method->run(&t->f.problem, &t->options, t->shape, t->result, &t->report);
}

void audit_trial(const trial *t)
{
    const fixture_record *seen = &t->f.seen;
    check_that(seen->misuse == NULL, seen->misuse != NULL ? seen->misuse : "", __FILE__, __LINE__);
    CHECK(seen->open_slots == 0);
    CHECK(seen->workers <= 1 || seen->workers <= t->options.threads);
    CHECK(t->report.status == PINT_OK || (t->report.message[0] != 0 && !t->report.tolerance_met));
}

pint_status run_trial(trial *t)
{
    const pint_status status = start_trial(t);
    audit_trial(t);
    return status;
}

size_t measure_trial(trial *t)
{
    return t->method->workspace(&t->f.problem, &t->options, t->shape, &t->report);
}

const pint_real *limit_at(trial *t, size_t step)
{
    const size_t length = (t->f.spec.steps + 1) * t->f.spec.size;
    const size_t cut[] = {t->options.window, t->options.output_every, t->shape.slices};
    if (t->limit == NULL || (t->method->limit != NULL && memcmp(cut, t->cut, sizeof cut) != 0)) {
        pint_real *states = reals(length);
        if (has(t, SERIAL_LIMIT) || t->method->limit == NULL)
            fixture_trajectory(&t->f, states);
        else
            t->method->limit(&t->f, &t->options, t->shape, states);
        memcpy(t->cut, cut, sizeof cut);
        t->limit = states;
        t->size = distance(length, states, NULL);
    }
    return t->limit + step * t->f.spec.size;
}

/* The fixture's own steps lose digits in proportion to dt A. */
pint_real round_off(trial *t)
{
    const fixture_spec *spec = &t->f.spec;
    const pint_real steps = (pint_real)spec->steps;
    /* Newton's method stops within an epsilon of the 1-norm, perhaps always on one side. */
    const pint_real newton =
        (t->f.traits & IS_CUBIC) != 0 ? PINT_EPSILON * steps * (pint_real)spec->size : 0;
    limit_at(t, 0);
    return t->size * (16 * PINT_EPSILON * PINT_MATH(sqrt)(steps + 16) *
                          (1 + spec->stiffness * spec->span / steps) +
                      newton);
}

pint_real allowed_error(trial *t)
{
    const pint_real rounding = round_off(t);
    pint_real relative = t->drift;
    if (has(t, ITERATIVE))
        relative += 10 * (t->options.tolerance > 0 ? t->options.tolerance : PINT_DEFAULT_TOLERANCE);
    if (t->method->accuracy != NULL)
        relative += t->method->accuracy(&t->f, &t->options, t->shape);
    return relative * t->size + rounding;
}

static void check_state(trial *t, size_t step, pint_real time, const pint_real *u)
{
    const pint_problem *problem = &t->f.problem;
    if (!CHECK(step <= problem->steps))
        return;
    const pint_real fraction = (pint_real)step / (pint_real)problem->steps;
    CHECK_AT_MOST(distance(problem->size, u, limit_at(t, step)), allowed_error(t));
    CHECK_NEAR(time, problem->t_start + fraction * t->f.spec.span,
               4 * PINT_EPSILON * problem->t_end);
    CHECK(step > 0 || time == problem->t_start);
    CHECK(step < problem->steps || time == problem->t_end);
}

void check_good_state(trial *t)
{
    check_state(t, t->report.step, t->report.t, t->result);
}

void check_solves(trial *t)
{
    if (!CHECK_RUN(t, PINT_OK, ""))
        return;
    CHECK(t->report.step == t->f.problem.steps);
    CHECK(t->report.tolerance_met == has(t, ITERATIVE));
    check_good_state(t);
}

void check_resumes(trial *t)
{
    const size_t steps = t->f.problem.steps;
    trial rest;
    check_good_state(t);
    if (t->report.step >= steps)
        return;
    clone_trial(&rest, t);
    rest.options = (pint_options){.window = t->options.window};
    rest.f.problem.u0 = rest.result;
    rest.f.problem.t_start = t->report.t;
    rest.f.problem.steps -= t->report.step;
    const pint_real *end = limit_at(t, steps);
    /* A result has no history, so the scheme starts anew; and so do the windows. */
    if ((t->form->traits & BY_BDF2) != 0 || t->method->limit != NULL) {
        rest.limit = NULL;
        end = limit_at(&rest, rest.f.problem.steps);
    }
    CHECK_RUN(&rest, PINT_OK, "");
    CHECK_AT_MOST(distance(t->f.spec.size, rest.result, end), 2 * allowed_error(t));
}

void check_same_run(trial *t, const trial *other)
{
    const size_t n = t->f.spec.size;
    CHECK_STATUS(other->report.status, &other->report, t->report.status, "");
    CHECK(other->report.step == t->report.step);
    if (BITS_ARE_PROMISED) {
        CHECK(same_bits(n, other->result, t->result));
        CHECK(other->report.total_iterations == t->report.total_iterations);
        CHECK(other->report.counts.steps == t->report.counts.steps);
        CHECK(other->report.error == t->report.error);
    } else {
        CHECK_AT_MOST(distance(n, other->result, t->result), allowed_error(t));
    }
}

void record_output(trial *t, output_log *log, size_t every)
{
    log->count = 0;
    t->f.log = log;
    t->options.output = fixture_output;
    t->options.output_every = every;
}

void check_output(trial *t)
{
    const output_log *log = t->f.log;
    const size_t every = t->options.output_every;
    size_t count = 0;
    for (size_t step = 0; step <= t->report.step; step++) {
        if (step > 0 && step < t->f.problem.steps && (every == 0 || step % every != 0))
            continue;
        if (!CHECK(count < log->count && count < MOST_OUTPUTS && log->step[count] == step))
            return;
        check_state(t, step, log->t[count], log->u[count]);
        count++;
    }
    CHECK(log->count == count);
}
