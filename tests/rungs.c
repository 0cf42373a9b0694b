#include "rungs.h"
#include "elimination.h"
#include "fixtures.h"
#include <pthread.h>

enum {
    N = RUNG_SIZE,
    BELOW = 2,
    WIDTH = BELOW + 2,
    ANY = SKEWED | WRAPPED | WIDE,
    BOTH = GIVES_APPLY | GIVES_SOLVE,
    MISUSED = 99
};

const rung rungs[] = {
    {"rhs only", AS_CALLBACKS, ANY, HIDES_JACOBIAN},
    {"apply", AS_CALLBACKS, ANY, GIVES_APPLY},
    {"symmetric apply", AS_CALLBACKS, 0, GIVES_APPLY | SAYS_SYMMETRIC},
    {"solve", AS_CALLBACKS, ANY, GIVES_SOLVE},
    {"approximate solve", AS_CALLBACKS, ANY, GIVES_SOLVE | SAYS_APPROXIMATE},
    {"apply, approximate solve", AS_CALLBACKS, ANY, BOTH | SAYS_APPROXIMATE},
    {"symmetric apply, approximate solve", AS_CALLBACKS, 0,
     BOTH | SAYS_APPROXIMATE | SAYS_SYMMETRIC},
    {"apply, solve", AS_CALLBACKS, ANY, BOTH},
    {"apply, solve, no jacobian", AS_CALLBACKS, ANY, BOTH | HIDES_JACOBIAN},
    {"apply, complex solve", AS_CALLBACKS, ANY, GIVES_APPLY | GIVES_COMPLEX},
    {"all callbacks", AS_CALLBACKS, ANY, BOTH | GIVES_COMPLEX},
    {"apply, solve in lanes", AS_CALLBACKS, ANY, BOTH | TAKES_LANES},
    {"all callbacks in lanes", AS_CALLBACKS, ANY, BOTH | GIVES_COMPLEX | TAKES_LANES},
    {"tridiagonal", AS_TRIDIAGONAL, SKEWED, 0},
    {"tridiagonal in lanes", AS_TRIDIAGONAL, SKEWED, TAKES_LANES},
    {"tridiagonal, no jacobian", AS_TRIDIAGONAL, SKEWED, HIDES_JACOBIAN | TAKES_LANES},
    {"cyclic", AS_TRIDIAGONAL, SKEWED | WRAPPED, 0},
    {"cyclic in lanes", AS_TRIDIAGONAL, SKEWED | WRAPPED, TAKES_LANES},
    {"banded", AS_BANDED, SKEWED | WIDE, 0},
    {"banded in lanes", AS_BANDED, SKEWED | WIDE, TAKES_LANES},
    {"cyclic banded", AS_BANDED, ANY, 0},
    {"cyclic banded in lanes", AS_BANDED, ANY, TAKES_LANES},
    {"dense", AS_DENSE, ANY, 0},
    {"dense in lanes", AS_DENSE, ANY, TAKES_LANES},
};
const size_t rung_count = COUNT(rungs);

int serves_as_mass(const rung *r)
{
    return (r->traits & (GIVES_COMPLEX | TAKES_LANES | HIDES_JACOBIAN)) == 0;
}

static int has_linear(const rung_spec *spec)
{
    return spec->terms != NONLINEAR_TERMS && spec->rung->traits != HIDES_JACOBIAN;
}

int rung_spec_is_valid(rung_spec spec)
{
    if (spec.scheme == WITH_NUMEROV)
        return has_linear(&spec) && spec.terms == LINEAR_TERMS && spec.order == 2;
    return spec.scheme != WITH_IMEX22 || has_linear(&spec);
}

/* The equation. */

static unsigned pattern_of(const rung_spec *spec, rung_role role)
{
    if (spec->plain || (spec->rung->traits & SAYS_SYMMETRIC) != 0)
        return 0;
    return (role == OF_MASS ? spec->mass : spec->rung)->holds;
}

/* The weight of u_i u_(i+1) in f. */
static long double coupling(const rung_spec *spec, size_t i)
{
    return (pattern_of(spec, OF_JACOBIAN) & SKEWED) != 0 && i + 1 < spec->size ? 0.75L : 0;
}

long double rung_f(const rung_spec *spec, size_t i, long double t, const long double *u)
{
    if (spec->terms == LINEAR_TERMS)
        return 0;
    return u[i] * (coupling(spec, i) * u[(i + 1) % spec->size] - t * u[i] * u[i]);
}

long double rung_g(size_t i, long double t)
{
    return (1 + (long double)i * t) / (1 + 4 * t * t) - t;
}

static int is_outside(const rung_spec *spec, size_t i, size_t k)
{
    return i + k < BELOW || i + k >= spec->size + BELOW;
}

/* Entry (i, i - BELOW + k). Those of A and M are exact in float. */
static long double stencil(const rung_spec *spec, rung_role role, size_t i, size_t k, long double t,
                           const long double *u)
{
    static const long double sixteenths[2][3][WIDTH] = {
        {{0, 16, -44, 16}, {5, 6, 0, -7}, {0, 0, -2, 0}},
        {{0, 3, 18, 3}, {2, 1, 0, -2}, {0, 0, 1, 0}}};
    if (role == OF_MASS && spec->mass == NULL)
        return k == BELOW;
    const long double(*parts)[WIDTH] = sixteenths[role == OF_MASS];
    const unsigned pattern = pattern_of(spec, role);
    const long double skew = (pattern & SKEWED) != 0 ? 1 - (long double)i / 8 : 0;
    const long double entry =
        (parts[0][k] + skew * parts[1][k] + (long double)i * parts[2][k]) / 16;
    if ((is_outside(spec, i, k) && (pattern & WRAPPED) == 0) || (k == 0 && (pattern & WIDE) == 0))
        return 0;
    if (role != OF_JACOBIAN || spec->terms == LINEAR_TERMS || k < BELOW)
        return entry;
    if (k > BELOW)
        return entry + coupling(spec, i) * u[i];
    return entry + coupling(spec, i) * u[(i + 1) % spec->size] - 3 * t * u[i] * u[i];
}

rung_matrix rung_matrix_of(const rung_spec *spec, rung_role role, long double t,
                           const long double *u)
{
    const size_t n = spec->size;
    rung_matrix A = {{{0}}};
    for (size_t i = 0; i < n; i++)
        for (size_t k = 0; k < WIDTH; k++)
            A.at[i][(i + k + BELOW * n - BELOW) % n] += stencil(spec, role, i, k, t, u);
    return A;
}

void rung_add_product(size_t n, const rung_matrix *A, const long double *x, long double *y)
{
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            y[i] += A->at[i][j] * x[j];
}

/* The callbacks. Each serves its lanes one after the other. */

typedef struct vector {
    long double at[N];
} vector;

static vector get_lane(const pint_call *call, size_t l, const pint_real *interleaved)
{
    vector x = {{0}};
    for (size_t i = 0; i < call->size && interleaved != NULL; i++)
        x.at[i] = interleaved[i * call->lanes + l];
    return x;
}

static void set_lane(const pint_call *call, size_t l, const long double *x, pint_real *interleaved)
{
    for (size_t i = 0; i < call->size; i++)
        interleaved[i * call->lanes + l] = (pint_real)x[i];
}

static int verdict(const rung_problem *p, const pint_call *call)
{
    return call->lanes == 1 || call->lanes <= p->problem.lanes ? 0 : MISUSED;
}

static int on_rhs(const pint_call *call, const pint_real *u, pint_real *y)
{
    const rung_problem *p = call->user;
    const rung_matrix A = rung_matrix_of(&p->spec, OF_LINEAR, 0, NULL);
    for (size_t l = 0; l < call->lanes; l++) {
        const vector x = get_lane(call, l, u);
        vector sum = {{0}};
        for (size_t i = 0; i < call->size; i++)
            sum.at[i] = rung_f(&p->spec, i, call->lane_t[l], x.at);
        if (!has_linear(&p->spec))
            rung_add_product(call->size, &A, x.at, sum.at);
        set_lane(call, l, sum.at, y);
    }
    return verdict(p, call);
}

static int on_source(const pint_call *call, pint_real *g)
{
    for (size_t at = 0; at < call->size * call->lanes; at++)
        g[at] = (pint_real)rung_g(at / call->lanes, call->lane_t[at % call->lanes]);
    return verdict(call->user, call);
}

static rung_matrix matrix_of_lane(const pint_call *call, size_t l)
{
    const rung_operator *op = call->user;
    const vector state = get_lane(call, l, call->state);
    return rung_matrix_of(&op->owner->spec, op->role, call->lane_t[l], state.at);
}

static int on_apply(const pint_call *call, const pint_real *u, pint_real *y)
{
    for (size_t l = 0; l < call->lanes; l++) {
        const rung_matrix A = matrix_of_lane(call, l);
        const vector x = get_lane(call, l, u);
        vector sum = {{0}};
        rung_add_product(call->size, &A, x.at, sum.at);
        set_lane(call, l, sum.at, y);
    }
    return verdict(((const rung_operator *)call->user)->owner, call);
}

/* What a slot was set up for, in its last lane. */
typedef struct slot {
    int open;
    pint_complex a, b;
    pint_real state;
} slot;

static slot slot_for(const pint_call *call, const pint_shift *shift, size_t l)
{
    const pint_real state = call->state != NULL ? call->state[l] : 0;
    if (shift->complex_a != NULL)
        return (slot){1, shift->complex_a[l], shift->complex_b[l], state};
    return (slot){1, {shift->a, 0}, {shift->b, 0}, state};
}

static void count_slots(const pint_call *call, long change)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&lock);
    ((const rung_operator *)call->user)->owner->open_slots += change;
    pthread_mutex_unlock(&lock);
}

static int on_setup(const pint_call *call, const pint_shift *shift)
{
    slot *kept = shift->storage;
    count_slots(call, !kept->open);
    *kept = slot_for(call, shift, call->lanes - 1);
    return 0;
}

static void on_release(const pint_call *call, const pint_shift *shift)
{
    (void)shift;
    count_slots(call, -1);
}

static int is_set_up(const pint_call *call, const pint_shift *shift)
{
    const slot *kept = shift->storage;
    const slot due = slot_for(call, shift, call->lanes - 1);
    return kept->open && kept->a.re == due.a.re && kept->a.im == due.a.im &&
           kept->b.re == due.b.re && kept->b.im == due.b.im && kept->state == due.state;
}

static int on_complex_solve(const pint_call *call, const pint_shift *shift, pint_real *re,
                            pint_real *im)
{
    const rung_operator *op = call->user;
    const rung_matrix M = rung_matrix_of(&op->owner->spec, OF_MASS, 0, NULL);
    const int rough = im == NULL && (op->rung->traits & SAYS_APPROXIMATE) != 0;
    const size_t n = call->size;
    for (size_t l = 0; l < call->lanes; l++) {
        const rung_matrix A = matrix_of_lane(call, l);
        const slot z = slot_for(call, shift, l);
        linear_system s;
        for (size_t i = 0; i < n; i++) {
            for (size_t j = 0; j < n; j++)
                set_complex_entry(&s, n, i, j,
                                  rough && i != j ? 0 : z.a.re * M.at[i][j] - z.b.re * A.at[i][j],
                                  z.a.im * M.at[i][j] - z.b.im * A.at[i][j]);
            s.x[i] = re[i * call->lanes + l];
            s.x[n + i] = im != NULL ? im[i * call->lanes + l] : 0;
        }
        eliminate(im != NULL ? 2 * n : n, &s);
        set_lane(call, l, s.x, re);
        if (im != NULL)
            set_lane(call, l, s.x + n, im);
    }
    return is_set_up(call, shift) ? verdict(op->owner, call) : MISUSED;
}

static int on_solve(const pint_call *call, const pint_shift *shift, pint_real *x)
{
    return on_complex_solve(call, shift, x, NULL);
}

/* Writes a built-in matrix at that stride, with NaN where the library must not look. The three
 * diagonals of a tridiagonal one come one after the other. */
static void pack(const rung_operator *op, long double t, const long double *u, size_t stride,
                 pint_real *entries)
{
    const rung_spec *spec = &op->owner->spec;
    const size_t n = spec->size;
    const int by_diagonals = op->rung->storage == AS_TRIDIAGONAL;
    if (op->rung->storage == AS_DENSE) {
        const rung_matrix A = rung_matrix_of(spec, op->role, t, u);
        for (size_t at = 0; at < n * n; at++)
            entries[at * stride] = (pint_real)A.at[at / n][at % n];
        return;
    }
    for (size_t i = 0; i < n; i++) {
        for (size_t k = by_diagonals ? 1 : 0; k < WIDTH; k++) {
            pint_real *entry = entries + (by_diagonals ? (k - 1) * n + i : i * WIDTH + k) * stride;
            *entry = (pint_real)stencil(spec, op->role, i, k, t, u);
            if (is_outside(spec, i, k) && (op->rung->holds & WRAPPED) == 0)
                set_nan(entry);
        }
    }
}

static int on_fill(const pint_call *call, const pint_real *u, pint_real *entries)
{
    const rung_operator *op = call->user;
    for (size_t l = 0; l < call->lanes; l++) {
        const vector x = get_lane(call, l, u);
        pack(op, call->lane_t[l], x.at, call->lanes, entries + l);
    }
    return verdict(op->owner, call);
}

static int on_diagonals(const pint_call *call, const pint_real *u, pint_real *lower,
                        pint_real *diagonal, pint_real *upper)
{
    const size_t block = call->size * call->lanes;
    pint_real entries[3 * N * RUNG_LANES] = {0};
    if (call->lanes > RUNG_LANES)
        return MISUSED;
    const int code = on_fill(call, u, entries);
    for (size_t at = 0; at < block; at++) {
        lower[at] = entries[at];
        diagonal[at] = entries[block + at];
        upper[at] = entries[2 * block + at];
    }
    return code;
}

/* Assembly. */

static pint_operator by_callbacks(unsigned traits)
{
    pint_operator op = {.approximate = (traits & SAYS_APPROXIMATE) != 0,
                        .symmetric = (traits & SAYS_SYMMETRIC) != 0,
                        .release = on_release};
    if ((traits & GIVES_APPLY) != 0)
        op.apply = on_apply;
    if ((traits & GIVES_SOLVE) != 0) {
        op.setup = on_setup;
        op.solve = on_solve;
        op.storage_size = sizeof(slot);
    }
    if ((traits & GIVES_COMPLEX) != 0) {
        op.complex_setup = on_setup;
        op.complex_solve = on_complex_solve;
        op.complex_storage_size = sizeof(slot);
    }
    return op;
}

static pint_operator by_fill(const rung *r)
{
    const int cyclic = (r->holds & WRAPPED) != 0;
    if (r->storage == AS_TRIDIAGONAL)
        return (cyclic ? pint_cyclic_jacobian : pint_tridiagonal_jacobian)(on_diagonals);
    if (r->storage == AS_BANDED)
        return (cyclic ? pint_cyclic_banded_jacobian : pint_banded_jacobian)(BELOW, 1, on_fill);
    return pint_dense_jacobian(on_fill);
}

static pint_operator by_entries(rung_operator *op)
{
    const int cyclic = (op->rung->holds & WRAPPED) != 0;
    const size_t n = op->owner->spec.size;
    pint_real *entries = op->entries;
    pack(op, 0, NULL, 1, entries);
    if (op->rung->storage == AS_TRIDIAGONAL)
        return (cyclic ? pint_cyclic : pint_tridiagonal)(entries, entries + n, entries + 2 * n);
    if (op->rung->storage == AS_BANDED)
        return (cyclic ? pint_cyclic_banded : pint_banded)(BELOW, 1, entries);
    return pint_dense(entries);
}

static pint_operator make_operator(rung_problem *p, rung_role role, const rung *r)
{
    p->operators[role] = (rung_operator){.owner = p, .role = role, .rung = r};
    pint_operator op = r->storage == AS_CALLBACKS ? by_callbacks(r->traits)
                       : role == OF_JACOBIAN      ? by_fill(r)
                                                  : by_entries(&p->operators[role]);
    op.user = &p->operators[role];
    return op;
}

void rung_init(rung_problem *p, rung_spec spec)
{
    const pint_scheme schemes[SCHEME_COUNT] = {pint_rk4(),
                                               pint_backward_euler(),
                                               pint_theta(PINT_REAL(0.625)),
                                               pint_sdirk23(),
                                               pint_imex22(),
                                               pint_radau(3),
                                               pint_bdf(2),
                                               pint_numerov((pint_real)1 / 64)};
    pint_problem *problem = &p->problem;
    *p = (rung_problem){.spec = spec};
    *problem = (pint_problem){.size = spec.size,
                              .order = spec.order,
                              .u0 = p->u0,
                              .t_start = PINT_REAL(0.5),
                              .t_end = (pint_real)(8 + spec.steps) / 16,
                              .steps = spec.steps,
                              .scheme = schemes[spec.scheme],
                              .source = {.evaluate = on_source},
                              .lanes = (spec.rung->traits & TAKES_LANES) != 0 ? RUNG_LANES : 0,
                              .user = p};
    for (size_t i = 0; i < COUNT(p->u0); i++)
        p->u0[i] = PINT_MATH(cos)((pint_real)(i * i + 1));
    if (has_linear(&spec))
        problem->linear = make_operator(p, OF_LINEAR, spec.rung);
    if (!has_linear(&spec) || spec.terms != LINEAR_TERMS)
        problem->rhs = on_rhs;
    if (problem->rhs != NULL && (spec.rung->traits & HIDES_JACOBIAN) == 0)
        problem->jacobian = make_operator(p, OF_JACOBIAN, spec.rung);
    if (spec.mass != NULL)
        problem->mass = make_operator(p, OF_MASS, spec.mass);
    note("%s; mass: %s; %s; terms %d, order %zu, size %zu, plain %d", spec.rung->name,
         spec.mass != NULL ? spec.mass->name : "none", problem->scheme.name, (int)spec.terms,
         spec.order, spec.size, spec.plain);
}
