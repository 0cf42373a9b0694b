#include "fixtures.h"
#include <pthread.h>
#include <string.h>

enum {
    N = MOST_UNKNOWNS,
    CALLBACK_LANES = 5,
    SLOT_OPEN = 0x5107
};

const form forms[] = {
    {"step", BY_STEP},
    {"step in lanes", BY_STEP | IS_CYCLIC | IN_LANES},
    {"operator", 0},
    {"operator in lanes", IS_CYCLIC | IN_LANES | WITH_SHAPES},
    {"rhs and jacobian", IS_CUBIC | WITH_SHAPES},
    {"operator, rhs and jacobian in lanes", IS_CUBIC | IS_SPLIT | IN_LANES},
    {"tridiagonal", BY_MATRIX | WITH_SHAPES},
    {"cyclic", BY_MATRIX | IS_CYCLIC},
    {"tridiagonal jacobian", BY_MATRIX | IS_CUBIC},
    {"cyclic jacobian in lanes", BY_MATRIX | IS_CUBIC | IS_SPLIT | IS_CYCLIC | IN_LANES},
};
const size_t form_count = COUNT(forms);

const char *const callback_names[CALLBACK_KINDS] = {"step",      "rhs",      "apply",  "setup",
                                                    "solve",     "jacobian", "source", "amplitudes",
                                                    "own_guess", "output",   "monitor"};

/* Guards every record and log. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void set_bits(pint_real *x, uint32_t pattern)
{
    const volatile uint32_t stored = pattern;
    const uint32_t bits = stored;
    float value;
    memcpy(&value, &bits, sizeof value);
    *x = (pint_real)value;
}

void set_nan(pint_real *x)
{
    set_bits(x, 0x7fc00000U);
}

void set_infinity(pint_real *x)
{
    set_bits(x, 0x7f800000U);
}

/* The equation, on one state. */

typedef struct dense {
    pint_real at[N][N];
} dense;

/* c u^2, in a way that no scale overflows. */
static pint_real damping(const fixture *f, pint_real u)
{
    const volatile pint_real relative = u / f->spec.scale;
    return (f->traits & IS_CUBIC) != 0 ? relative * relative / 2 : 0;
}

/* A, or with a state, the Jacobian there. */
static dense matrix_at(const fixture *f, const pint_real *u)
{
    const size_t n = f->spec.size;
    const int cyclic = (f->traits & IS_CYCLIC) != 0;
    dense A = {{{0}}};
    for (size_t i = 0; i < n; i++) {
        A.at[i][i] += f->diagonal[i] - (u != NULL ? 3 * damping(f, u[i]) : 0);
        A.at[i][i > 0 ? i - 1 : n - 1] += cyclic || i > 0 ? f->lower[i] : 0;
        A.at[i][i + 1 < n ? i + 1 : 0] += cyclic || i + 1 < n ? f->upper[i] : 0;
    }
    return A;
}

/* y += A x, for arrays of N entries that are padded with zeros. */
static void add_product(dense A, const pint_real *x, pint_real *y)
{
    for (size_t i = 0; i < N; i++)
        for (size_t j = 0; j < N; j++)
            y[i] += A.at[i][j] * x[j];
}

/* x = (a I - b A)^-1 x. The symmetric part is positive, so there is no need to pivot. */
static void solve_dense(size_t n, pint_real a, pint_real b, dense A, pint_real *x)
{
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            A.at[i][j] = (i == j ? a : 0) - b * A.at[i][j];
    for (size_t k = 0; k < n; k++) {
        for (size_t i = 0; i < n; i++) {
            const pint_real factor = i != k ? A.at[i][k] / A.at[k][k] : 0;
            for (size_t j = k; j < n; j++)
                A.at[i][j] -= factor * A.at[k][j];
            x[i] -= factor * x[k];
        }
    }
    for (size_t i = 0; i < n; i++)
        x[i] /= A.at[i][i];
}

static void amplitudes_at(pint_real t, pint_real *amplitudes)
{
    amplitudes[0] = PINT_MATH(cos)(3 * t);
    amplitudes[1] = t;
}

static void source_at(const fixture *f, pint_real t, pint_real *g)
{
    pint_real amplitudes[2];
    amplitudes_at(t, amplitudes);
    for (size_t i = 0; i < f->spec.size; i++)
        g[i] = amplitudes[0] * f->shapes[i] + amplitudes[1] * f->shapes[f->spec.size + i];
}

/* y += A u - c u^3, or without A. */
static void add_rhs(const fixture *f, int with_matrix, const pint_real *u, pint_real *y)
{
    if (with_matrix)
        add_product(matrix_at(f, NULL), u, y);
    for (size_t i = 0; i < f->spec.size; i++)
        y[i] -= damping(f, u[i]) * u[i];
}

/* k = F(t, base + h k), by Newton's method. */
static void slope_at(const fixture *f, pint_real t, pint_real h, const pint_real *base,
                     pint_real *k)
{
    const size_t n = f->spec.size;
    const int turns = (f->traits & IS_CUBIC) != 0 && h > 0 ? 100 : 1;
    const pint_real settled = PINT_MATH(sqrt)(PINT_EPSILON) / 4 * f->spec.scale;
    pint_real y[N] = {0};
    pint_real d[N] = {0};
    memset(k, 0, n * sizeof *k);
    for (int turn = 0; turn < turns; turn++) {
        source_at(f, t, d);
        for (size_t i = 0; i < n; i++) {
            y[i] = base[i] + h * k[i];
            d[i] -= k[i];
        }
        add_rhs(f, 1, y, d);
        solve_dense(n, 1, h, matrix_at(f, y), d);
        for (size_t i = 0; i < n; i++)
            k[i] += d[i];
        if (turns > 1 && h * distance(n, d, NULL) <= settled)
            break;
    }
}

static void take_step(const fixture *f, pint_real t, pint_real dt, pint_real *u)
{
    const pint_real half = PINT_REAL(0.5);
    const pint_real g2 = 1 - PINT_MATH(sqrt)(half);
    const pint_real g3 = half + PINT_MATH(sqrt)(3) / 6;
    const struct {
        pint_real a11, a21, a22, b2;
    } tableaux[] = {{1, 0, 0, 0},
                    {0, half, half, half},
                    {g2, 1 - g2, g2, g2},
                    {g3, 1 - 2 * g3, g3, half},
                    {0, 0, 0, 0}},
      *s = &tableaux[f->spec.scheme];
    pint_real k1[N];
    pint_real k2[N] = {0};
    pint_real base[N] = {0};
    slope_at(f, t + s->a11 * dt, s->a11 * dt, u, k1);
    for (size_t i = 0; i < f->spec.size; i++)
        base[i] = u[i] + s->a21 * dt * k1[i];
    if (s->b2 != 0)
        slope_at(f, t + (s->a21 + s->a22) * dt, s->a22 * dt, base, k2);
    for (size_t i = 0; i < f->spec.size; i++)
        u[i] += dt * ((1 - s->b2) * k1[i] + s->b2 * k2[i]);
}

static pint_real step_size(const pint_problem *problem)
{
    return (problem->t_end - problem->t_start) / (pint_real)problem->steps;
}

void fixture_trajectory(const fixture *f, pint_real *states)
{
    const size_t n = f->spec.size;
    const pint_real dt = step_size(&f->problem);
    memcpy(states, f->problem.u0, n * sizeof *states);
    for (size_t step = 0; step < f->problem.steps; step++, states += n) {
        memcpy(states + n, states, n * sizeof *states);
        take_step(f, f->problem.t_start + (pint_real)step * dt, dt, states + n);
    }
}

/* The record of calls. */

static void expect(fixture *f, int holds, const char *misuse)
{
    if (holds)
        return;
    pthread_mutex_lock(&lock);
    f->seen.misuse = misuse;
    pthread_mutex_unlock(&lock);
}

/* Counts a call and returns its code. `written` is where a NaN would go. */
static int count_call(fixture *f, callback_id id, pint_real *written)
{
    pthread_mutex_lock(&lock);
    const int due = ++f->seen.calls[id] == f->fault.at && f->fault.callback == id;
    pthread_mutex_unlock(&lock);
    if (due && f->fault.nan)
        set_nan(written);
    return due && !f->fault.nan ? INJECTED_CODE : 0;
}

/* The same, after checking what the call was told. */
static int finish_call(const pint_call *call, callback_id id, pint_real *written)
{
    fixture *f = call->user;
    const pint_problem *problem = &f->problem;
    const pint_real dt = step_size(problem);
    const pint_real slack = 4 * PINT_EPSILON * problem->t_end;
    const pint_real reach = call->level > 0 ? dt + call->dt : id == ON_STEP ? 0 : dt;
    expect(f, call->size == problem->size, "wrong size");
    expect(f, call->lanes == 1 || (call->lanes > 1 && call->lanes <= problem->lanes),
           "wrong lanes");
    expect(f, call->t == call->lane_t[0] && call->step == call->lane_step[0], "wrong first lane");
    expect(f, call->level > 0 || PINT_MATH(fabs)(call->dt - dt) <= 4 * PINT_EPSILON * dt,
           "wrong step size");
    for (size_t l = 0; l < call->lanes; l++) {
        const pint_real t = call->lane_t[l];
        const pint_real begin = problem->t_start + (pint_real)call->lane_step[l] * dt;
        expect(f, t >= begin - slack && t <= begin + reach + slack, "a time outside its step");
        expect(f, t >= problem->t_start && t <= problem->t_end, "a time outside the run");
    }
    pthread_mutex_lock(&lock);
    for (size_t l = 0; l < call->lanes && call->level == 0; l++)
        f->seen.latest = call->lane_t[l] > f->seen.latest ? call->lane_t[l] : f->seen.latest;
    f->seen.workers = call->worker < f->seen.workers ? f->seen.workers : call->worker + 1;
    pthread_mutex_unlock(&lock);
    return count_call(f, id, written);
}

long fixture_calls(const fixture *f)
{
    long sum = 0;
    for (int id = 0; id < ON_GUESS; id++)
        sum += f->seen.calls[id];
    return sum;
}

/* The callbacks. Each serves any number of lanes, one after the other. */

typedef struct state {
    pint_real u[N];
} state;

static state get_lane(const pint_call *call, size_t l, const pint_real *interleaved)
{
    state x = {{0}};
    for (size_t i = 0; i < call->size; i++)
        x.u[i] = interleaved[i * call->lanes + l];
    return x;
}

static void set_lane(const pint_call *call, size_t l, const pint_real *x, pint_real *interleaved)
{
    for (size_t i = 0; i < call->size; i++)
        interleaved[i * call->lanes + l] = x[i];
}

static int on_step(const pint_call *call, pint_real *u)
{
    for (size_t l = 0; l < call->lanes; l++) {
        state x = get_lane(call, l, u);
        take_step(call->user, call->lane_t[l], call->dt, x.u);
        set_lane(call, l, x.u, u);
    }
    return finish_call(call, ON_STEP, u);
}

static int on_rhs(const pint_call *call, const pint_real *u, pint_real *y)
{
    const fixture *f = call->user;
    for (size_t l = 0; l < call->lanes; l++) {
        const state x = get_lane(call, l, u);
        pint_real sum[N] = {0};
        add_rhs(f, (f->traits & IS_SPLIT) == 0, x.u, sum);
        set_lane(call, l, sum, y);
    }
    return finish_call(call, ON_RHS, y);
}

static int on_source(const pint_call *call, pint_real *g)
{
    for (size_t l = 0; l < call->lanes; l++) {
        pint_real single[N];
        source_at(call->user, call->lane_t[l], single);
        set_lane(call, l, single, g);
    }
    return finish_call(call, ON_SOURCE, g);
}

static int on_amplitudes(const pint_call *call, pint_real *amplitudes)
{
    expect(call->user, call->lanes == 1, "amplitudes in lanes");
    amplitudes_at(call->t, amplitudes);
    return finish_call(call, ON_AMPLITUDES, amplitudes);
}

/* A, or in the callbacks of a Jacobian, that of lane l. */
static dense matrix_of_lane(const pint_call *call, size_t l)
{
    if (call->state == NULL)
        return matrix_at(call->user, NULL);
    const state x = get_lane(call, l, call->state);
    return matrix_at(call->user, x.u);
}

static int on_apply(const pint_call *call, const pint_real *u, pint_real *y)
{
    for (size_t l = 0; l < call->lanes; l++) {
        const state x = get_lane(call, l, u);
        pint_real sum[N] = {0};
        add_product(matrix_of_lane(call, l), x.u, sum);
        set_lane(call, l, sum, y);
    }
    return finish_call(call, ON_APPLY, y);
}

/* A slot has one of these, or a Jacobian's one for each lane. */
typedef struct slot {
    int open;
    pint_real a, b;
    dense A;
} slot;

static void mark_slot(fixture *f, slot *first, int open)
{
    pthread_mutex_lock(&lock);
    f->seen.open_slots += (open == SLOT_OPEN) - (first->open == SLOT_OPEN);
    pthread_mutex_unlock(&lock);
    first->open = open;
}

static int on_setup(const pint_call *call, const pint_shift *shift)
{
    slot *slots = shift->storage;
    expect(call->user, slots->open == 0 || slots->open == SLOT_OPEN, "storage not zeroed");
    mark_slot(call->user, slots, SLOT_OPEN);
    slots->a = shift->a;
    slots->b = shift->b;
    for (size_t l = 0; l < (call->state != NULL ? call->lanes : 1); l++)
        slots[l].A = matrix_of_lane(call, l);
    return finish_call(call, ON_SETUP, &slots->A.at[0][0]);
}

static int on_solve(const pint_call *call, const pint_shift *shift, pint_real *u)
{
    const slot *slots = shift->storage;
    expect(call->user, slots->open == SLOT_OPEN && slots->a == shift->a && slots->b == shift->b,
           "a solve without its setup");
    for (size_t l = 0; l < call->lanes; l++) {
        state x = get_lane(call, l, u);
        solve_dense(call->size, slots->a, slots->b, slots[call->state != NULL ? l : 0].A, x.u);
        set_lane(call, l, x.u, u);
    }
    return finish_call(call, ON_SOLVE, u);
}

static void on_release(const pint_call *call, const pint_shift *shift)
{
    slot *slots = shift->storage;
    expect(call->user, slots->open == SLOT_OPEN, "a release without a setup");
    mark_slot(call->user, slots, 0);
}

static int on_jacobian(const pint_call *call, const pint_real *u, pint_real *lower,
                       pint_real *diagonal, pint_real *upper)
{
    const fixture *f = call->user;
    for (size_t at = 0; at < call->size * call->lanes; at++) {
        lower[at] = f->lower[at / call->lanes];
        diagonal[at] = f->diagonal[at / call->lanes] - 3 * damping(f, u[at]);
        upper[at] = f->upper[at / call->lanes];
    }
    return finish_call(call, ON_JACOBIAN, diagonal);
}

int fixture_guess(const pint_call *call, pint_real *u)
{
    const fixture *f = call->user;
    memcpy(u, f->guess + call->step * call->size, call->size * sizeof *u);
    return finish_call(call, ON_GUESS, u);
}

int fixture_output(const pint_call *call, const pint_real *u)
{
    output_log *log = ((fixture *)call->user)->log;
    pthread_mutex_lock(&lock);
    if (log != NULL && log->count++ < MOST_OUTPUTS) {
        log->step[log->count - 1] = call->step;
        log->t[log->count - 1] = call->t;
        memcpy(log->u[log->count - 1], u, call->size * sizeof *u);
    }
    pthread_mutex_unlock(&lock);
    return finish_call(call, ON_OUTPUT, NULL);
}

int fixture_monitor(const pint_progress *progress)
{
    return count_call(progress->user, ON_MONITOR, NULL);
}

/* Assembly. */

static void fill_arrays(fixture *f)
{
    const fixture_spec *spec = &f->spec;
    const pint_real scale = spec->at_rest ? 0 : spec->scale;
    for (size_t i = 0; i < spec->size; i++) {
        const pint_real x = (pint_real)(i + 1);
        f->u0[i] = scale * PINT_MATH(cos)(x * x);
        f->shapes[i] = scale * (1 + PINT_MATH(sin)(2 * x));
        f->shapes[spec->size + i] = scale / x;
        f->lower[i] = spec->stiffness;
        f->diagonal[i] = spec->wave ? 0 : -spec->stiffness * (2 + x / 8);
        f->upper[i] = spec->wave ? -spec->stiffness : spec->stiffness;
    }
}

static void describe_equation(fixture *f)
{
    const pint_scheme schemes[FORWARD_EULER + 1] = {pint_backward_euler(), pint_trapezoidal(),
                                                    pint_sdirk22(), pint_sdirk23(), pint_theta(0)};
    const pint_source by_shapes = {.terms = 2, .shapes = f->shapes, .amplitudes = on_amplitudes};
    const pint_source by_callback = {.evaluate = on_source};
    const int cyclic = (f->traits & IS_CYCLIC) != 0;
    pint_operator linear = {.apply = on_apply,
                            .setup = on_setup,
                            .solve = on_solve,
                            .release = on_release,
                            .storage = sizeof(slot)};
    pint_operator jacobian = linear;
    if ((f->traits & BY_MATRIX) != 0) {
        linear = (cyclic ? pint_cyclic : pint_tridiagonal)(f->lower, f->diagonal, f->upper);
        jacobian = (cyclic ? pint_cyclic_jacobian : pint_tridiagonal_jacobian)(on_jacobian);
    }
    f->problem.scheme = schemes[f->spec.scheme];
    f->problem.source = (f->traits & WITH_SHAPES) != 0 ? by_shapes : by_callback;
    if ((f->traits & (IS_CUBIC | IS_SPLIT)) != IS_CUBIC)
        f->problem.linear = linear;
    if ((f->traits & IS_CUBIC) != 0) {
        f->problem.rhs = on_rhs;
        f->problem.jacobian = jacobian;
    }
}

void fixture_init(fixture *f, const form *shape, fixture_spec spec)
{
    spec.size = spec.size > 0 ? spec.size : 3;
    spec.steps = spec.steps > 0 ? spec.steps : 48;
    spec.span = spec.span > 0 ? spec.span : PINT_REAL(1.3);
    spec.stiffness = spec.stiffness > 0 ? spec.stiffness : 2;
    spec.scale = spec.scale > 0 ? spec.scale : 1;
    *f = (fixture){.spec = spec, .traits = shape->traits};
    f->problem = (pint_problem){.size = spec.size,
                                .u0 = f->u0,
                                .t_start = PINT_REAL(0.7),
                                .t_end = PINT_REAL(0.7) + spec.span,
                                .steps = spec.steps,
                                .lanes = (f->traits & IN_LANES) != 0 ? CALLBACK_LANES : 0,
                                .user = f};
    fill_arrays(f);
    if ((f->traits & BY_STEP) != 0)
        f->problem.step = on_step;
    else
        describe_equation(f);
}
