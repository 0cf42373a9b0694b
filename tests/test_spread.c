/* Over the method table: a state in two parts, on one and on two ranks in time. The parts differ in
 * size and in scale, so a decision taken from one alone makes their messages mismatch. */
#include "local_ranks.h"
#include "trial.h"
#include <string.h>

enum {
    WHOLE = 7,
    FIRST_PART = 2,
    STEPS = 5,
    CODE = -9
};

typedef enum ring_form {
    BY_PRODUCT,
    BY_RHS,
    BY_OWN_STEP,
    RING_FORMS
} ring_form;

typedef enum mishap {
    NO_MISHAP,
    A_CODE,
    A_NAN,
    A_BAD_REDUCTION,
    A_SMALL_WORKSPACE,
    ANOTHER_TOLERANCE
} mishap;

/* u' = 3 (the second difference on a ring) - u^3 / 4. Process 2 r + p has part p on rank r. */
typedef struct process {
    pint_ranks world; /* of no ranks for the whole state */
    size_t part;
    long calls, reductions, fails_at;
    mishap mishap;
    pint_real u[WHOLE];
    pint_report report;
} process;

typedef struct ring_run {
    const method *method;
    ring_form form;
    process processes[4];
} ring_run;

/* The tag makes a mismatch of calls a mismatch of sizes. */
static int swap_with_sibling(const process *self, size_t tag, size_t count, pint_real *values)
{
    const pint_ranks *world = &self->world;
    pint_real out[PINT_MAX_LANES] = {0};
    pint_real in[PINT_MAX_LANES] = {0};
    const size_t bytes = count * sizeof *values + tag;
    int code = 0;
    memcpy(out, values, count * sizeof *values);
    for (size_t turn = 0; turn < 2; turn++)
        code |= turn == self->part ? world->send(world->user, world->rank ^ 1U, out, bytes)
                                   : world->receive(world->user, world->rank ^ 1U, in, bytes);
    memcpy(values, in, count * sizeof *values);
    return code;
}

static int reduce(void *user, pint_reduction reduction, size_t count, pint_real *values)
{
    process *self = user;
    pint_real other[PINT_MAX_LANES];
    if (self->mishap == A_BAD_REDUCTION && ++self->reductions == self->fails_at)
        return CODE;
    memcpy(other, values, count * sizeof *values);
    const int code = swap_with_sibling(self, 1 + (size_t)reduction, count, other);
    for (size_t i = 0; i < count; i++)
        values[i] = reduction == PINT_SUM  ? values[i] + other[i]
                    : values[i] > other[i] ? values[i]
                                           : other[i];
    return code;
}

static int diffuse(const pint_call *call, const pint_real *u, pint_real *y)
{
    process *self = call->user;
    const size_t n = call->size;
    pint_real ends[] = {u[n - 1], u[0]};
    const int code = self->world.count > 0 ? swap_with_sibling(self, 0, 2, ends) : 0;
    for (size_t i = 0; i < n; i++)
        y[i] = 3 * ((i > 0 ? u[i - 1] : ends[0]) - 2 * u[i] + (i + 1 < n ? u[i + 1] : ends[1]));
    const int fails = ++self->calls == self->fails_at;
    if (fails && self->mishap == A_NAN)
        set_nan(y);
    return fails && self->mishap == A_CODE ? CODE : code;
}

static int react(const pint_call *call, const pint_real *u, pint_real *f)
{
    for (size_t i = 0; i < call->size; i++)
        f[i] = -u[i] * u[i] * u[i] / 4;
    return 0;
}

static int euler(const pint_call *call, pint_real *u)
{
    pint_real slope[WHOLE];
    const int code = diffuse(call, u, slope);
    for (size_t i = 0; i < call->size; i++)
        u[i] += call->dt * slope[i];
    return code;
}

static int send_in_time(void *user, size_t to, const void *data, size_t bytes)
{
    const process *self = user;
    return self->world.send(self->world.user, 2 * to + self->part, data, bytes);
}

static int receive_in_time(void *user, size_t from, void *data, size_t bytes)
{
    const process *self = user;
    return self->world.receive(self->world.user, 2 * from + self->part, data, bytes);
}

static void run_process(void *argument, pint_ranks world)
{
    static const pint_real u0[WHOLE] = {2, -1, 0, 0, PINT_REAL(1e-3), 0, 0};
    ring_run *run = argument;
    process *self = &run->processes[world.rank];
    pint_problem problem = {
        .size = WHOLE, .u0 = u0, .t_end = PINT_REAL(0.05), .steps = STEPS, .user = self};
    pint_options options = {.window = 4};
    self->world = world;
    self->part = world.rank % 2;
    if (world.count > 0) {
        problem.size = self->part == 0 ? FIRST_PART : WHOLE - FIRST_PART;
        problem.u0 += self->part * FIRST_PART;
        problem.spread = (pint_spread){WHOLE, reduce, self};
        options.ranks =
            (pint_ranks){world.rank / 2, world.count / 2, send_in_time, receive_in_time, self};
    }
    problem.step = run->form == BY_OWN_STEP ? euler : NULL;
    problem.linear.apply = run->form != BY_OWN_STEP ? diffuse : NULL;
    problem.rhs = run->form == BY_RHS ? react : NULL;
    options.workspace = self->mishap == A_SMALL_WORKSPACE ? self : NULL;
    options.tolerance = self->mishap == ANOTHER_TOLERANCE ? PINT_REAL(0.01) : 0;
    run->method->run(&problem, &options, (method_shape){3}, self->u, &self->report);
}

static void check_parts(ring_run *run, size_t count, pint_status status)
{
    CHECK(run_local_ranks(count, run_process, run, 0) == RANKS_OK);
    for (size_t i = 0; i < count; i++) {
        const pint_report *report = &run->processes[i].report;
        CHECK_STATUS(report->status, report, status, "");
        CHECK(report->step == run->processes[0].report.step);
        CHECK(report->callback_code == (status == PINT_CALLBACK_FAILED ? CODE : 0));
    }
}

/* Returns the calls that the last process made. */
static long check_against_the_whole(const method *m, ring_form shape, size_t count)
{
    ring_run whole = {.method = m, .form = shape};
    ring_run parted = whole;
    run_process(&whole, (pint_ranks){0});
    CHECK_OK(whole.processes[0].report.status, &whole.processes[0].report);
    check_parts(&parted, count, PINT_OK);
    for (size_t i = 0; i < count; i++)
        CHECK_AT_MOST(distance(i % 2 ? WHOLE - FIRST_PART : FIRST_PART, parted.processes[i].u,
                               whole.processes[0].u + i % 2 * FIRST_PART),
                      20 * PINT_DEFAULT_TOLERANCE);
    return parted.processes[count - 1].calls;
}

static void check_mishaps(const method *m, ring_form shape, size_t count, long calls)
{
    static const pint_status statuses[] = {PINT_OK,
                                           PINT_CALLBACK_FAILED,
                                           PINT_NOT_FINITE,
                                           PINT_CALLBACK_FAILED,
                                           PINT_WORKSPACE_TOO_SMALL,
                                           PINT_BAD_ARGUMENT};
    for (int kind = A_CODE; kind <= ANOTHER_TOLERANCE; kind++) {
        ring_run run = {.method = m, .form = shape};
        /* A reduction fails in all parts of a rank, or the others would wait for it. */
        for (size_t i = count - 1 - (kind == A_BAD_REDUCTION); i < count; i++) {
            run.processes[i].mishap = (mishap)kind;
            run.processes[i].fails_at = 1 + calls / 5;
        }
        note("%s; form %d on %zu processes; mishap %d", m->name, (int)shape, count, kind);
        if (kind != A_BAD_REDUCTION || count == 2)
            check_parts(&run, count, statuses[kind]);
    }
}

static pint_status run_solve(const pint_problem *problem, const pint_options *options,
                             method_shape shape, pint_real *result, pint_report *report)
{
    (void)shape;
    return pint_solve(problem, options, result, report);
}

static void check_spread_states(ring_form shape, unsigned flags)
{
    for (size_t i = 0; i < method_count; i++) {
        const method *m = &methods[i];
        const size_t count = (m->flags & RANKS) != 0 ? 4 : 2;
        note("%s; form %d", m->name, (int)shape);
        if ((m->flags & BY_ROWS) != 0 || (m->flags & flags) != flags)
            continue;
        check_mishaps(m, shape, count, check_against_the_whole(m, shape, count));
    }
    check_against_the_whole(&(method){.run = run_solve}, shape, 4);
}

TEST(a_spread_state_works_around_a_step_callback)
{
    check_spread_states(BY_OWN_STEP, BLACK_BOX);
}

SLOW_TEST(a_spread_state_works_with_krylov_solves)
{
    check_spread_states(BY_PRODUCT, 0);
}

SLOW_TEST(a_spread_state_works_with_newton)
{
    check_spread_states(BY_RHS, NONLINEAR);
}

TEST(a_spread_state_is_refused_where_it_cannot_work)
{
    process alone = {.mishap = NO_MISHAP};
    pint_real u[WHOLE] = {0};
    pint_problem problem = {.size = 2,
                            .u0 = u,
                            .t_end = 1,
                            .steps = 1,
                            .linear = {.apply = diffuse},
                            .spread = {WHOLE, reduce, &alone}};
    pint_report report;
    CHECK(pint_waveform_workspace(&problem, NULL, &report) == 0 &&
          strstr(report.message, "spread") != NULL);
    CHECK(pint_serial_workspace(&problem, &(pint_options){.threads = 2}, &report) == 0 &&
          strstr(report.message, "threads") != NULL);
    CHECK_STATUS(pint_check(&problem, NULL, &report), &report, PINT_BAD_ARGUMENT, "spread");
    problem.linear = pint_dense(u);
    CHECK(pint_serial_workspace(&problem, NULL, &report) == 0 &&
          strstr(report.message, "built-in") != NULL);
    problem.spread.size = 1;
    CHECK(pint_serial_workspace(&problem, NULL, &report) == 0 &&
          strstr(report.message, "spread.size") != NULL);
    problem.spread.reduce = NULL;
    CHECK_STATUS(pint_serial(&problem, NULL, u, &report), &report, PINT_MISSING_CALLBACK,
                 "spread.reduce");
}
