#include "fixture_equation.h"
#include <pthread.h>
#include <string.h>

enum {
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
    {"rhs only", IS_CUBIC | NO_SOLVE},
    {"apply only, with a mass matrix", NO_SOLVE | WITH_MASS | WITH_SHAPES},
    {"operator, by Radau", BY_RADAU | WITH_SHAPES},
    {"complex solve in lanes, by Radau", BY_RADAU | WITH_COMPLEX | IN_LANES},
    {"dense jacobian in lanes, by BDF2", BY_MATRIX | IS_DENSE | IS_CUBIC | IN_LANES | BY_BDF2},
};
const size_t form_count = COUNT(forms);

const char *const callback_names[CALLBACK_KINDS] = {
    "step",     "rhs",    "apply",      "setup",     "solve",  "complex_setup", "complex_solve",
    "jacobian", "source", "amplitudes", "own_guess", "output", "monitor"};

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

static int on_mass(const pint_call *call, const pint_real *u, pint_real *y)
{
    for (size_t at = 0; at < call->size * call->lanes; at++)
        y[at] = mass_at(call->user, at / call->lanes) * u[at];
    return finish_call(call, ON_APPLY, y);
}

/* A slot has one of these, or a Jacobian's or a complex one has one for each lane. */
typedef struct slot {
    int open;
    pint_complex a, b;
    dense A;
} slot;

static slot *slot_of_lane(const pint_call *call, const pint_shift *shift, size_t l)
{
    return (slot *)shift->storage + (call->state != NULL || shift->complex_a != NULL ? l : 0);
}

static pint_complex weight_of_lane(pint_real real, const pint_complex *per_lane, size_t l)
{
    return per_lane != NULL ? per_lane[l] : (pint_complex){real, 0};
}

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
    for (size_t l = 0; l < call->lanes; l++)
        *slot_of_lane(call, shift, l) =
            (slot){SLOT_OPEN, weight_of_lane(shift->a, shift->complex_a, l),
                   weight_of_lane(shift->b, shift->complex_b, l), matrix_of_lane(call, l)};
    return finish_call(call, shift->complex_a != NULL ? ON_COMPLEX_SETUP : ON_SETUP,
                       &slots->A.at[0][0]);
}

static int are_equal(pint_complex x, pint_complex y)
{
    return x.re == y.re && x.im == y.im;
}

static int on_complex_solve(const pint_call *call, const pint_shift *shift, pint_real *re,
                            pint_real *im)
{
    for (size_t l = 0; l < call->lanes; l++) {
        const slot *own = slot_of_lane(call, shift, l);
        state x = get_lane(call, l, re);
        state y = get_lane(call, l, im != NULL ? im : re);
        expect(call->user,
               own->open == SLOT_OPEN &&
                   are_equal(own->a, weight_of_lane(shift->a, shift->complex_a, l)) &&
                   are_equal(own->b, weight_of_lane(shift->b, shift->complex_b, l)),
               "a solve without its setup");
        solve_shifted(call->user, own->a, own->b, &own->A, x.u, im != NULL ? y.u : NULL);
        set_lane(call, l, x.u, re);
        if (im != NULL)
            set_lane(call, l, y.u, im);
    }
    return finish_call(call, im != NULL ? ON_COMPLEX_SOLVE : ON_SOLVE, re);
}

static int on_solve(const pint_call *call, const pint_shift *shift, pint_real *u)
{
    return on_complex_solve(call, shift, u, NULL);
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

static int on_dense_jacobian(const pint_call *call, const pint_real *u, pint_real *entries)
{
    for (size_t l = 0; l < call->lanes; l++) {
        const state x = get_lane(call, l, u);
        const dense J = matrix_at(call->user, x.u);
        for (size_t i = 0; i < call->size; i++)
            set_lane(call, l, J.at[i], entries + i * call->size * call->lanes);
    }
    return finish_call(call, ON_JACOBIAN, entries);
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

static pint_operator describe_operator(const fixture *f, int is_jacobian)
{
    const int cyclic = (f->traits & IS_CYCLIC) != 0;
    pint_operator op = {.apply = on_apply,
                        .setup = on_setup,
                        .solve = on_solve,
                        .release = on_release,
                        .storage_size = sizeof(slot)};
    if (is_jacobian && (f->traits & IS_DENSE) != 0)
        return pint_dense_jacobian(on_dense_jacobian);
    if (is_jacobian && (f->traits & BY_MATRIX) != 0)
        return (cyclic ? pint_cyclic_jacobian : pint_tridiagonal_jacobian)(on_jacobian);
    if ((f->traits & BY_MATRIX) != 0)
        return (cyclic ? pint_cyclic : pint_tridiagonal)(f->lower, f->diagonal, f->upper);
    if ((f->traits & NO_SOLVE) != 0)
        return (pint_operator){.apply = is_jacobian ? NULL : on_apply};
    if ((f->traits & WITH_COMPLEX) != 0) {
        op.complex_setup = on_setup;
        op.complex_solve = on_complex_solve;
        op.complex_storage_size = sizeof(slot);
    }
    return op;
}

static void describe_equation(fixture *f)
{
    const pint_scheme schemes[FORWARD_EULER + 1] = {pint_backward_euler(), pint_trapezoidal(),
                                                    pint_sdirk22(), pint_sdirk23(), pint_theta(0)};
    const pint_source by_shapes = {.terms = 2, .shapes = f->shapes, .amplitudes = on_amplitudes};
    const pint_source by_callback = {.evaluate = on_source};
    f->problem.scheme = (f->traits & BY_RADAU) != 0  ? pint_radau(2)
                        : (f->traits & BY_BDF2) != 0 ? pint_bdf(2)
                                                     : schemes[f->spec.scheme];
    f->problem.source = (f->traits & WITH_SHAPES) != 0 ? by_shapes : by_callback;
    if ((f->traits & WITH_MASS) != 0)
        f->problem.mass.apply = on_mass;
    if ((f->traits & (IS_CUBIC | IS_SPLIT)) != IS_CUBIC)
        f->problem.linear = describe_operator(f, 0);
    if ((f->traits & IS_CUBIC) != 0) {
        f->problem.rhs = on_rhs;
        f->problem.jacobian = describe_operator(f, 1);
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
