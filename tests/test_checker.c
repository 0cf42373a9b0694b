/* The checker, on M u' = A u - cos(t) u^3 / scale^2 + g(t) with one fault planted at a time, and on
 * sound problems of every kind. */
#include "fixtures.h"
#include <string.h>

enum {
    N = 12,
    LANES = 8,
    SPOT = 7
};

typedef enum bug {
    SOUND,
    WRONG_SIGN,
    IGNORES_A,
    IGNORES_SHIFT,
    IGNORES_MASS,
    SHARES_FACTORS,
    STALE_FACTORS,
    CONJUGATES,
    ONE_SHIFT,
    JACOBI,
    NEGATED_JACOBI,
    SMALL_STORAGE,
    AFFINE,
    TIMED,
    LOPSIDED,
    NEGATED,
    WITHOUT_A,
    WRONG_ENTRY,
    KEEPS_STATE,
    LANE_ZERO_TIME,
    LANE_ZERO_STATE,
    SKIPS,
    ADDS,
    GIVES_NAN,
    OVERRUNS,
    UNDERRUNS,
    IGNORES_DT,
    REFUSES_DT,
    FAILS
} bug;

/* The callback that has the bug. */
typedef enum site {
    STEP,
    RHS,
    SOURCE,
    AMPLITUDES,
    ENTRIES,
    MASS,
    LINEAR,
    JACOBIAN,
    MASS_SOLVE,
    LINEAR_SOLVE,
    JACOBIAN_SOLVE,
    LINEAR_COMPLEX,
    JACOBIAN_COMPLEX
} site;

enum {
    NO_APPLY = 1,    /* of the Jacobian */
    ONLY_SOLVES = 2, /* a linear problem without linear.apply */
    TRIDIAGONAL = 4, /* the Jacobian is by entries */
    BANDED = 8,
    DENSE = 16,
    SYMMETRIC = 32,
    APPROXIMATE = 64,
    AT_REST = 128
};

typedef struct plant {
    site where;
    bug what;
    unsigned traits;
    const char *name, *word; /* in the message */
} plant;

typedef struct factors {
    int open;
    pint_complex a, b;
    pint_real diagonal[N];
} factors;

struct rig;
typedef struct owner {
    struct rig *rig;
    site which;
} owner;

typedef struct rig {
    plant plant;
    pint_problem problem;
    pint_real scale, stiffness, u0[N], shape[N];
    owner owners[3];
    factors shared;
    long calls, fail_at, open_slots, memory;
} rig;

static int has(const rig *r, site where, bug what)
{
    return r->plant.where == where && r->plant.what == what;
}

static pint_real lane_time(const rig *r, site where, const pint_call *call, size_t l)
{
    return has(r, where, LANE_ZERO_TIME) ? call->t : call->lane_t[l];
}

/* Stores entry i of lane l, with the bugs that any callback can have. */
static void put(rig *r, site where, const pint_call *call, size_t i, size_t l, pint_real value,
                pint_real *y)
{
    pint_real *to = y + i * call->lanes + l;
    if (i == SPOT && has(r, where, SKIPS))
        return;
    *to = has(r, where, ADDS) ? *to + value : value;
    if (i == SPOT && has(r, where, GIVES_NAN))
        set_nan(to);
    if (i == SPOT && has(r, where, KEEPS_STATE))
        *to += r->scale * (pint_real)r->memory++ / 8;
    if (i == SPOT && has(r, where, LANE_ZERO_STATE))
        *to = y[i * call->lanes];
    if (i == N - 1 && has(r, where, OVERRUNS))
        to[call->lanes] += r->scale;
    if (i == 0 && has(r, where, UNDERRUNS))
        y[-1] = 0;
}

static int finish(rig *r, site where)
{
    return ++r->calls == r->fail_at || has(r, where, FAILS) ? INJECTED_CODE : 0;
}

/* All three matrices are tridiagonal, with one value beside the diagonal. */
static pint_real beside(const rig *r, site which)
{
    if (which == MASS)
        return PINT_REAL(0.25);
    return which != LINEAR && r->plant.what == WITHOUT_A ? 0 : r->stiffness;
}

static pint_real diagonal_of(const rig *r, site which, const pint_call *call, const pint_real *u,
                             size_t i, size_t l)
{
    if (which == MASS || which == LINEAR)
        return which == MASS ? 2 : -2 * r->stiffness;
    const volatile pint_real relative = u[i * call->lanes + l] / r->scale;
    const pint_real slope = -3 * relative * relative * PINT_MATH(cos)(lane_time(r, which, call, l));
    return slope * (i == SPOT && r->plant.what == WRONG_ENTRY ? -1 : 1) - 2 * beside(r, which);
}

static int apply(const pint_call *call, const pint_real *x, pint_real *y)
{
    const owner *o = call->user;
    rig *r = o->rig;
    for (size_t l = 0; l < call->lanes; l++)
        for (size_t i = 0; i < N; i++) {
            const size_t at = i * call->lanes + l;
            const pint_real left = i > 0                      ? x[at - call->lanes]
                                   : has(r, o->which, AFFINE) ? r->scale
                                                              : 0;
            const pint_real right = i + 1 < N ? x[at + call->lanes] : 0;
            const pint_real tilt = i == SPOT && has(r, o->which, LOPSIDED) ? 2 : 1;
            const pint_real factor = has(r, o->which, TIMED)     ? 1 + call->lane_t[l]
                                     : has(r, o->which, NEGATED) ? -100
                                                                 : 1;
            put(r, o->which, call, i, l,
                factor * (diagonal_of(r, o->which, call, call->state, i, l) * x[at] +
                          beside(r, o->which) * (left + tilt * right)),
                y);
        }
    return finish(r, o->which);
}

static site solve_site(const owner *o, const pint_shift *shift)
{
    return (site)(o->which +
                  (shift->complex_a != NULL ? LINEAR_COMPLEX - LINEAR : MASS_SOLVE - MASS));
}

static int setup(const pint_call *call, const pint_shift *shift)
{
    const owner *o = call->user;
    rig *r = o->rig;
    const site where = solve_site(o, shift);
    factors *f = shift->storage;
    if (f->open && has(r, where, STALE_FACTORS))
        return 0;
    r->open_slots += !f->open;
    for (size_t l = 0; l < (shift->complex_a != NULL || call->state != NULL ? call->lanes : 1);
         l++) {
        const size_t own = has(r, where, ONE_SHIFT) ? 0 : l;
        f[l].open = 1;
        f[l].a = shift->complex_a != NULL ? shift->complex_a[own] : (pint_complex){shift->a, 0};
        f[l].b = shift->complex_a != NULL ? shift->complex_b[own] : (pint_complex){shift->b, 0};
        for (size_t i = 0; i < N; i++)
            f[l].diagonal[i] = diagonal_of(r, o->which, call, call->state, i, l);
    }
    r->shared = *f;
    return finish(r, where);
}

static void release(const pint_call *call, const pint_shift *shift)
{
    factors *f = shift->storage;
    CHECK(f->open);
    f->open = 0;
    ((const owner *)call->user)->rig->open_slots--;
}

static factors spoil(const rig *r, site where, factors f, pint_real dt)
{
    if (has(r, where, SHARES_FACTORS))
        return r->shared;
    if (has(r, where, WRONG_SIGN))
        f.b = (pint_complex){-f.b.re, -f.b.im};
    if (has(r, where, IGNORES_A) || has(r, where, IGNORES_SHIFT))
        f.a = (pint_complex){1, 0};
    if (has(r, where, IGNORES_SHIFT))
        f.b = (pint_complex){dt, 0};
    if (has(r, where, CONJUGATES)) {
        f.a.im = -f.a.im;
        f.b.im = -f.b.im;
    }
    return f;
}

/* Adds a M - b A to the zero matrix. */
static void assemble(const owner *o, site where, const factors *f, pint_lu *lu)
{
    const rig *r = o->rig;
    const int jacobi = has(r, where, JACOBI) || has(r, where, NEGATED_JACOBI);
    const pint_real sign = has(r, where, NEGATED_JACOBI) ? -1 : 1;
    const pint_real mass[2][2] = {{beside(r, MASS), 2}, {0, 1}};
    for (size_t i = 0; i < N; i++)
        for (size_t j = i > 0 ? i - 1 : 0; j < N && j <= i + 1; j++) {
            const pint_real m = mass[has(r, where, IGNORES_MASS)][i == j];
            const pint_real k = i == j ? f->diagonal[i] : beside(r, o->which);
            const pint_complex entry = {sign * (f->a.re * m - f->b.re * k),
                                        f->a.im * m - f->b.im * k};
            if (i == j || !jacobi)
                pint_lu_add(lu, i, j, entry);
        }
}

static int complex_solve(const pint_call *call, const pint_shift *shift, pint_real *re,
                         pint_real *im)
{
    const owner *o = call->user;
    const site where = solve_site(o, shift);
    const pint_band band = {N, 1, 1, 0, im != NULL};
    const factors *slot = shift->storage;
    pint_real *last = im != NULL ? im : re;
    pint_real storage[32 * N];
    pint_lu lu;
    if (pint_lu_size(&band) > COUNT(storage))
        return 1;
    for (size_t l = 0; l < call->lanes; l++) {
        const size_t own = im != NULL || call->state != NULL ? l : 0;
        const factors f = spoil(o->rig, where, slot[own], call->dt);
        pint_lu_begin(&lu, &band, storage);
        assemble(o, where, &f, &lu);
        if (pint_lu_factor(&lu) != PINT_OK)
            return 1;
        pint_lu_solve(&lu, 1, call->lanes, re + l, im != NULL ? im + l : NULL);
        for (size_t i = 0; i < N; i++)
            put(o->rig, where, call, i, l, last[i * call->lanes + l], last);
    }
    return finish(o->rig, where);
}

static int solve(const pint_call *call, const pint_shift *shift, pint_real *x)
{
    return complex_solve(call, shift, x, NULL);
}

static int rhs(const pint_call *call, const pint_real *u, pint_real *f)
{
    rig *r = call->user;
    for (size_t at = 0; at < N * call->lanes; at++) {
        const size_t l = at % call->lanes;
        const volatile pint_real relative = u[at] / r->scale;
        put(r, RHS, call, at / call->lanes, l,
            -PINT_MATH(cos)(lane_time(r, RHS, call, l)) * relative * relative * u[at], f);
    }
    return finish(r, RHS);
}

static int source(const pint_call *call, pint_real *g)
{
    rig *r = call->user;
    for (size_t at = 0; at < N * call->lanes; at++) {
        const size_t l = at % call->lanes;
        put(r, SOURCE, call, at / call->lanes, l, r->scale * lane_time(r, SOURCE, call, l), g);
    }
    return finish(r, SOURCE);
}

static int amplitudes(const pint_call *call, pint_real *a)
{
    rig *r = call->user;
    a[has(r, AMPLITUDES, OVERRUNS)] = call->t;
    return finish(r, AMPLITUDES);
}

/* The time enters so weakly that no tolerance on the result would see it. */
static int step(const pint_call *call, pint_real *u)
{
    rig *r = call->user;
    const pint_real dt = has(r, STEP, IGNORES_DT) ? PINT_REAL(0.01) : call->dt;
    for (size_t at = 0; at < N * call->lanes; at++) {
        const size_t l = at % call->lanes;
        const pint_real g = 1024 * PINT_EPSILON * r->scale * lane_time(r, STEP, call, l);
        put(r, STEP, call, at / call->lanes, l, (u[at] + g) / (1 + dt), u);
    }
    return has(r, STEP, REFUSES_DT) && call->level > 0 ? 1 : finish(r, STEP);
}

/* What lies outside the matrix is left unwritten. */
static int fill_tridiagonal(const pint_call *call, const pint_real *u, pint_real *lower,
                            pint_real *diagonal, pint_real *upper)
{
    rig *r = call->user;
    for (size_t at = 0; at < N * call->lanes; at++) {
        const size_t i = at / call->lanes, l = at % call->lanes;
        diagonal[at] = diagonal_of(r, ENTRIES, call, u, i, l);
        if (i > 0)
            put(r, ENTRIES, call, i, l, beside(r, ENTRIES), lower);
        if (i + 1 < N)
            upper[at] = beside(r, ENTRIES);
    }
    return finish(r, ENTRIES);
}

static int fill_rows(const pint_call *call, const pint_real *u, pint_real *entries)
{
    rig *r = call->user;
    const size_t width = (r->plant.traits & DENSE) != 0 ? N : 4;
    for (size_t at = 0; at < N * width * call->lanes; at++) {
        const size_t l = at % call->lanes, k = at / call->lanes % width,
                     i = at / call->lanes / width;
        const size_t j = width == N ? k : i + k - 1;
        if (j == i)
            entries[at] = diagonal_of(r, ENTRIES, call, u, i, l);
        else if (j < N && (j + 1 == i || j == i + 1))
            entries[at] = beside(r, ENTRIES);
        else if (j < N && !has(r, ENTRIES, SKIPS))
            entries[at] = 0;
    }
    return finish(r, ENTRIES);
}

static void rig_init(rig *r, plant p, pint_real scale, pint_real stiffness)
{
    pint_problem *problem = &r->problem;
    pint_operator *const ops[] = {&problem->mass, &problem->linear, &problem->jacobian};
    *r = (rig){.plant = p, .scale = scale, .stiffness = stiffness};
    *problem = (pint_problem){.size = N,
                              .u0 = r->u0,
                              .t_start = PINT_REAL(0.3),
                              .t_end = PINT_REAL(1.3),
                              .steps = 10,
                              .step = step,
                              .rhs = rhs,
                              .source = {source, 1, r->shape, amplitudes},
                              .lanes = LANES,
                              .user = r};
    for (size_t i = 0; i < N; i++) {
        r->u0[i] = (p.traits & AT_REST) != 0 ? 0 : scale * PINT_MATH(sin)((pint_real)i);
        r->shape[i] = scale;
    }
    for (int k = 0; k < 3; k++) {
        r->owners[k] = (owner){r, (site)(MASS + k)};
        *ops[k] = (pint_operator){.apply = apply,
                                  .setup = setup,
                                  .solve = solve,
                                  .storage_size = sizeof(factors),
                                  .complex_setup = setup,
                                  .complex_solve = complex_solve,
                                  .complex_storage_size = sizeof(factors),
                                  .release = release,
                                  .user = &r->owners[k]};
    }
    problem->linear.symmetric = (p.traits & SYMMETRIC) != 0;
    problem->linear.approximate = (p.traits & APPROXIMATE) != 0;
    if (p.what == SMALL_STORAGE)
        problem->linear.storage_size -= 4 * sizeof(pint_real);
    if ((p.traits & NO_APPLY) != 0)
        problem->jacobian.apply = NULL;
    if ((p.traits & TRIDIAGONAL) != 0)
        problem->jacobian = pint_tridiagonal_jacobian(fill_tridiagonal);
    if ((p.traits & (BANDED | DENSE)) != 0)
        problem->jacobian = (p.traits & DENSE) != 0 ? pint_dense_jacobian(fill_rows)
                                                    : pint_banded_jacobian(1, 2, fill_rows);
    if ((p.traits & ONLY_SOLVES) != 0) {
        problem->rhs = problem->linear.apply = NULL;
        problem->jacobian = (pint_operator){0};
    }
}

static const plant plants[] = {
    {LINEAR_SOLVE, WRONG_SIGN, 0, "linear.solve does not invert", "sign of b"},
    {LINEAR_SOLVE, IGNORES_A, 0, "linear.solve does not invert", "ignores the shift a"},
    {LINEAR_SOLVE, IGNORES_SHIFT, 0, "linear.solve does not invert", "takes the step size"},
    {LINEAR_SOLVE, IGNORES_MASS, 0, "linear.solve does not invert", "ignores the mass"},
    {LINEAR_SOLVE, SHARES_FACTORS, 0, "linear.solve does not invert", "another slot"},
    {LINEAR_SOLVE, JACOBI, 0, "linear.solve does not invert", "set `approximate`"},
    {LINEAR_SOLVE, NEGATED_JACOBI, APPROXIMATE, "linear.solve does not help", "signs"},
    {LINEAR_SOLVE, IGNORES_SHIFT, ONLY_SOLVES, "linear.solve does not invert", "another shift"},
    {LINEAR_SOLVE, IGNORES_MASS, ONLY_SOLVES, "linear.solve does not invert", "another shift"},
    {LINEAR_SOLVE, SMALL_STORAGE, 0, "linear.solve", "past the end of the slot's storage"},
    {LINEAR_SOLVE, LANE_ZERO_STATE, 0, "linear.solve differs between lanes", "entry 7"},
    {LINEAR_SOLVE, OVERRUNS, 0, "linear.solve writes past the end", "index 12 of 12"},
    {LINEAR_COMPLEX, WRONG_SIGN, 0, "linear.complex_solve does not invert", "sign of b"},
    {LINEAR_COMPLEX, CONJUGATES, 0, "linear.complex_solve does not invert", "conjugates"},
    {LINEAR_COMPLEX, IGNORES_MASS, 0, "linear.complex_solve does not invert", "ignores the mass"},
    {LINEAR_COMPLEX, SHARES_FACTORS, 0, "linear.complex_solve does not invert",
     "keep them in shift->storage"},
    {LINEAR_COMPLEX, CONJUGATES, ONLY_SOLVES, "linear.complex_solve does not", "another shift"},
    {LINEAR_COMPLEX, ONE_SHIFT, 0, "linear.complex_solve differs between lanes", "lane 1 of 8"},
    {LINEAR_COMPLEX, GIVES_NAN, 0, "linear.complex_solve leaves", "entry 7 of im not finite"},
    {MASS_SOLVE, WRONG_SIGN, 0, "mass.solve does not invert M", "sign"},
    {MASS_SOLVE, JACOBI, 0, "mass.solve does not invert M", "M^-1 x"},
    {MASS, LOPSIDED, 0, "mass.solve does not invert M", "entry 7"},
    {LINEAR, AFFINE, 0, "linear.apply is not linear", "entry 0"},
    {LINEAR, TIMED, 0, "linear.apply depends on the time", "fixed"},
    {LINEAR, LOPSIDED, SYMMETRIC, "linear is not symmetric", "entry (7, 8) is 6"},
    {LINEAR, NEGATED, SYMMETRIC, "linear.symmetric", "not positive definite"},
    {LINEAR, ADDS, 0, "linear.apply leaves", "entry 0 unwritten"},
    {MASS, AFFINE, 0, "mass.apply is not linear", "entry 0"},
    {JACOBIAN, WRONG_ENTRY, 0, "jacobian.apply is not the derivative", "entry (7, 7)"},
    {JACOBIAN, LOPSIDED, 0, "jacobian.apply is not the derivative", "entry (7, 8) is 6"},
    {JACOBIAN, WITHOUT_A, 0, "jacobian.apply is not the derivative", "leaves out A"},
    {JACOBIAN, LANE_ZERO_TIME, 0, "jacobian.apply differs between lanes", "lane_t"},
    {JACOBIAN, LANE_ZERO_TIME, NO_APPLY, "jacobian.solve differs between lanes", "lane"},
    {JACOBIAN_SOLVE, WRONG_ENTRY, NO_APPLY, "jacobian.solve does not invert", "entry 7"},
    {JACOBIAN_SOLVE, WITHOUT_A, NO_APPLY, "jacobian.solve does not invert", "leaves out"},
    {JACOBIAN_SOLVE, WRONG_SIGN, NO_APPLY, "jacobian.solve does not invert", "sign of b"},
    {JACOBIAN_SOLVE, STALE_FACTORS, 0, "jacobian.solve does not invert", "stale"},
    {JACOBIAN_COMPLEX, CONJUGATES, NO_APPLY, "jacobian.complex_solve does not", "conjugates"},
    {ENTRIES, WRONG_ENTRY, TRIDIAGONAL, "jacobian is not the derivative", "entry (7, 7)"},
    {ENTRIES, WRONG_ENTRY, BANDED, "jacobian is not the derivative", "entry (7, 7)"},
    {ENTRIES, WRONG_ENTRY, DENSE | AT_REST, "jacobian is not the derivative", "entry (7, 7)"},
    {ENTRIES, WITHOUT_A, DENSE, "jacobian is not the derivative", "leaves out A"},
    {ENTRIES, SKIPS, TRIDIAGONAL, "jacobian leaves", "entry (7, 6) unwritten"},
    {ENTRIES, SKIPS, BANDED, "jacobian leaves", "entry (0, 2) unwritten"},
    {ENTRIES, SKIPS, DENSE, "jacobian leaves", "entry (0, 2) unwritten"},
    {ENTRIES, LANE_ZERO_TIME, DENSE, "jacobian differs between lanes", "lane_t"},
    {STEP, KEEPS_STATE, 0, "step keeps state", "entry 7"},
    {STEP, LANE_ZERO_TIME, 0, "step differs between lanes", "lane_t"},
    {STEP, LANE_ZERO_STATE, 0, "step differs between lanes", "entry 7"},
    {STEP, GIVES_NAN, 0, "step leaves", "entry 7 not finite"},
    {STEP, OVERRUNS, 0, "step writes past the end", "index 12"},
    {RHS, KEEPS_STATE, 0, "rhs keeps state", "entry 7"},
    {RHS, LANE_ZERO_TIME, 0, "rhs differs between lanes", "lane_t"},
    {RHS, SKIPS, 0, "rhs leaves", "entry 7 unwritten"},
    {RHS, GIVES_NAN, 0, "rhs leaves", "entry 7 not finite"},
    {RHS, OVERRUNS, 0, "rhs writes past the end", "index 12"},
    {RHS, UNDERRUNS, 0, "rhs writes before the start", "index -1"},
    {SOURCE, KEEPS_STATE, 0, "source.evaluate keeps state", "entry 7"},
    {SOURCE, LANE_ZERO_TIME, 0, "source.evaluate differs between lanes", "lane_t"},
    {SOURCE, SKIPS, AT_REST, "source.evaluate leaves", "entry 7 unwritten"},
    {AMPLITUDES, OVERRUNS, 0, "source.amplitudes writes past the end", "index 1 of 1"},
};

static pint_real scale_of(size_t index)
{
    const pint_real large = SINGLE_PRECISION ? PINT_REAL(1e12) : PINT_REAL(1e30);
    return index == 0 ? 1 : index == 1 ? large : 1 / large;
}

TEST(checker_names_each_planted_fault)
{
    pint_report report;
    rig r;
    for (size_t k = 0; k < 3 * COUNT(plants); k++) {
        const plant p = plants[k / 3];
        rig_init(&r, p, scale_of(k % 3), 3);
        note("plant %zu, scale %g", k / 3, (double)r.scale);
        if (CHECK_STATUS(pint_check(&r.problem, NULL, &report), &report, PINT_INCONSISTENT, p.name))
            CHECK_STATUS(report.status, &report, PINT_INCONSISTENT, p.word);
        CHECK(strlen(report.message) < PINT_MESSAGE_SIZE - 1);
        CHECK(r.open_slots == 0);
    }
    CHECK(strcmp(pint_status_name(PINT_INCONSISTENT), "inconsistent") == 0);
}

/* Stiffness hides neither a term of the shift nor, from double on, the nonlinear one. */
TEST(checker_sees_through_stiffness)
{
    const plant stiff[] = {{LINEAR_SOLVE, WRONG_SIGN, 0, "linear.solve", NULL},
                           {LINEAR_SOLVE, IGNORES_MASS, 0, "linear.solve", NULL},
                           {ENTRIES, WRONG_ENTRY, TRIDIAGONAL, "entry (7, 7)", NULL}};
    pint_report report;
    rig r;
    for (size_t k = 0; k < COUNT(stiff) - (SINGLE_PRECISION ? 1 : 0); k++) {
        rig_init(&r, stiff[k], 1, PINT_REAL(1e9));
        CHECK_STATUS(pint_check(&r.problem, NULL, &report), &report, PINT_INCONSISTENT,
                     stiff[k].name);
    }
}

TEST(checker_passes_the_rig_without_faults)
{
    const unsigned traits[] = {0,      NO_APPLY, ONLY_SOLVES, TRIDIAGONAL,
                               BANDED, DENSE,    SYMMETRIC,   APPROXIMATE};
    const pint_real stiffness[] = {PINT_REAL(1e-9), 3, 1000, PINT_REAL(1e9)};
    pint_report report;
    rig r;
    for (size_t k = 0; k < 48 * COUNT(traits); k++) {
        const unsigned chosen = traits[k / 48] | (k / 12 % 2 ? AT_REST : 0);
        const plant p = {LINEAR_SOLVE, (chosen & APPROXIMATE) != 0 ? JACOBI : SOUND, chosen, NULL,
                         NULL};
        rig_init(&r, p, scale_of(k % 3), stiffness[k / 3 % 4]);
        if (k / 24 % 2) {
            r.problem.order = 2;
            r.problem.step = NULL;
            r.problem.u0 = memcpy(reals(2 * N), r.u0, sizeof r.u0);
        }
        note("case %zu", k);
        CHECK_OK(pint_check(&r.problem, NULL, &report), &report);
        CHECK((report.message[0] != '\0') == ((chosen & ONLY_SOLVES) != 0));
        CHECK(r.open_slots == 0 && report.counts.callbacks == (size_t)r.calls);
    }
}

TEST(checker_remarks_on_a_step_of_fixed_size)
{
    pint_report report;
    rig r;
    for (int what = IGNORES_DT; what <= REFUSES_DT; what++) {
        rig_init(&r, (plant){STEP, (bug)what, 0, NULL, NULL}, 1, 3);
        CHECK_STATUS(pint_check(&r.problem, NULL, &report), &report, PINT_OK, "coarse model");
    }
}

TEST(checker_passes_every_form)
{
    const fixture_spec specs[] = {{0},
                                  {.size = 1, .steps = 1},
                                  {.size = 2, .steps = 2, .scheme = SDIRK22},
                                  {.size = 6, .stiffness = 1e6F, .steps = 1009},
                                  {.size = 6, .wave = 1, .scheme = TRAPEZOIDAL},
                                  {.size = 5, .at_rest = 1},
                                  {.size = 5, .scale = scale_of(1)},
                                  {.size = 5, .scale = scale_of(2)}};
    pint_report report;
    fixture f;
    for (size_t k = 0; k < 2 * COUNT(specs) * form_count; k++) {
        fixture_init(&f, &forms[k % form_count], specs[k / form_count / 2]);
        if (k / form_count % 2)
            memset(f.u0, 0, sizeof f.u0);
        note("%s, case %zu", forms[k % form_count].name, k / form_count);
        CHECK_OK(pint_check(&f.problem, NULL, &report), &report);
        CHECK(f.seen.open_slots == 0);
        if (f.seen.misuse != NULL)
            note("%s: %s", forms[k % form_count].name, f.seen.misuse);
        CHECK(f.seen.misuse == NULL);
    }
}

SLOW_TEST(checker_passes_the_models)
{
    pint_status (*const makers[])(pint_model *, pint_real, pint_problem *) = {
        pint_heat, pint_advection, pint_wave, pint_burgers};
    const size_t sizes[] = {3, 40, 511};
    pint_real *storage = reals(PINT_MODEL_STORAGE(511));
    pint_report report;
    for (size_t k = 0; k < 288; k++) {
        pint_model model = {.size = sizes[k / 4 % 3],
                            .storage = storage,
                            .boundary = (pint_boundary)(k / 12 % 3),
                            .initial = (pint_initial)(k / 36 % 4),
                            .forcing = (pint_forcing)(k % 5 % 3)};
        pint_problem problem;
        note("case %zu", k);
        CHECK(makers[k % 4](&model, k < 144 ? 1 : PINT_REAL(1e-4), &problem) == PINT_OK);
        problem.t_end = 2;
        problem.steps = 100;
        CHECK_OK(pint_check(&problem, NULL, &report), &report);
    }
}

/* Terms that are hard on differences: kinks, hidden cancellation, saturation, a narrow domain, fast
 * oscillation, and a constant that swamps the rest. */
enum {
    AWKWARD_TERMS = 8
};

static pint_real awkward(int kind, pint_real u, pint_real v, pint_real *du, pint_real *dv)
{
    const pint_real wave = PINT_MATH(tanh)(50 * u);
    *dv = kind == 0 ? (u > v ? -1 : 1) : 0;
    switch (kind) {
    case 0:
        return *du = -*dv, PINT_MATH(fabs)(u - v);
    case 1:
        return *du = PINT_MATH(exp)(u), PINT_MATH(exp)(u) - 1;
    case 2:
        return *du = 50 / PINT_MATH(cosh)(50 * u) / PINT_MATH(cosh)(50 * u), wave - 1;
    case 3:
        return *du = -PINT_REAL(0.5) / PINT_MATH(sqrt)(1 - u), PINT_MATH(sqrt)(1 - u);
    case 4:
        return *du = 1 / u, PINT_MATH(log)(u);
    case 5:
        return *du = 10000 * PINT_MATH(cos)(10000 * u), PINT_MATH(sin)(10000 * u);
    case 6:
        return *du = 2 * u, PINT_REAL(1e12) + u * u;
    default:
        return *du = 2 * (u + 30), (u + 30) * (u + 30) - 900;
    }
}

static int awkward_rhs(const pint_call *call, const pint_real *u, pint_real *f)
{
    pint_real du, dv;
    for (size_t i = 0; i < call->size; i++)
        f[i] = awkward(*(const int *)call->user, u[i], u[(i + 1) % call->size], &du, &dv);
    return 0;
}

static int awkward_jacobian(const pint_call *call, const pint_real *u, pint_real *entries)
{
    for (size_t i = 0; i < call->size; i++)
        awkward(*(const int *)call->user, u[i], u[(i + 1) % call->size], entries + 2 * i,
                entries + 2 * i + 1);
    return 0;
}

TEST(checker_passes_awkward_terms)
{
    const size_t n = 4000;
    pint_real *u0 = reals(n);
    pint_report report;
    for (int k = 0; k < 3 * AWKWARD_TERMS; k++) {
        int kind = k / 3;
        const pint_problem problem = {.size = n,
                                      .u0 = u0,
                                      .t_end = 1,
                                      .steps = 100,
                                      .rhs = awkward_rhs,
                                      .jacobian =
                                          pint_cyclic_banded_jacobian(0, 1, awkward_jacobian),
                                      .user = &kind};
        for (size_t i = 0; i < n; i++) {
            const pint_real x = (pint_real)i / (pint_real)n;
            u0[i] = k % 3 == 0   ? PINT_MATH(exp)(-900 * x * x)
                    : k % 3 == 1 ? (pint_real)(i < n / 2)
                                 : random_real(0, 1);
        }
        note("term %d, state %d", kind, k % 3);
        CHECK_OK(pint_check(&problem, NULL, &report), &report);
    }
}

/* Its second unknown has a scale of its own, at which its term bends. */
static int trace_rhs(const pint_call *call, const pint_real *u, pint_real *f)
{
    (void)call;
    f[0] = -u[0];
    f[1] = -PINT_MATH(expm1)(PINT_REAL(1e9) * u[1]) * PINT_REAL(1e-9);
    return 0;
}

static int trace_jacobian(const pint_call *call, const pint_real *u, pint_real *entries)
{
    entries[0] = -1;
    entries[1] = -PINT_MATH(exp)(PINT_REAL(1e9) * u[1]) * *(const pint_real *)call->user;
    return 0;
}

TEST(checker_keeps_unknowns_at_their_own_scale)
{
    const pint_real u0[] = {1, PINT_REAL(1e-9)};
    pint_real factor = 1;
    const pint_problem problem = {.size = 2,
                                  .u0 = u0,
                                  .t_end = 1,
                                  .steps = 10,
                                  .rhs = trace_rhs,
                                  .jacobian = pint_banded_jacobian(0, 0, trace_jacobian),
                                  .user = &factor};
    pint_report report;
    CHECK_OK(pint_check(&problem, NULL, &report), &report);
    factor = 2;
    CHECK_STATUS(pint_check(&problem, NULL, &report), &report, PINT_INCONSISTENT, "entry (1, 1)");
}

/* Only a refusal of a lifted state or of another step size is not an error. */
TEST(checker_returns_codes_and_releases_on_every_exit)
{
    const plant sound = {STEP, SOUND, 0, NULL, NULL};
    pint_report report;
    rig r;
    long forgiven = 0;
    rig_init(&r, sound, 1, 3);
    CHECK_OK(pint_check(&r.problem, NULL, &report), &report);
    for (long at = 1, calls = r.calls; at <= calls; at += at < 200 ? 1 : 7) {
        rig_init(&r, sound, 1, 3);
        r.fail_at = at;
        note("call %ld", at);
        if (pint_check(&r.problem, NULL, &report) == PINT_OK)
            forgiven++;
        else
            CHECK(report.status == PINT_CALLBACK_FAILED && report.callback_code == INJECTED_CODE);
        CHECK(r.open_slots == 0 && heap_status().live == 0);
    }
    CHECK(forgiven <= 4);
    rig_init(&r, (plant){RHS, FAILS, 0, NULL, NULL}, 1, 3);
    CHECK_STATUS(pint_check(&r.problem, NULL, &report), &report, PINT_CALLBACK_FAILED, "rhs");
}

TEST(checker_uses_the_given_workspace)
{
    pint_report report, fresh;
    rig r;
    rig_init(&r, (plant){ENTRIES, WRONG_ENTRY, DENSE, NULL, NULL}, 1, 3);
    const size_t size = pint_check_workspace(&r.problem, NULL, &report);
    CHECK(size > 0 && size == report.workspace_size && r.calls == 0);
    pint_check(&r.problem, NULL, &fresh);
    char *block = (char *)reals(size / sizeof(pint_real) + 64);
    pint_options options = {.workspace_size = size};
    heap_reset(0);
    for (size_t offset = 0; offset < 64; offset += 21) {
        options.workspace = memset(block + offset, 0xff, size);
        CHECK_STATUS(pint_check(&r.problem, &options, &report), &report, PINT_INCONSISTENT,
                     fresh.message);
    }
    options.workspace_size--;
    CHECK_STATUS(pint_check(&r.problem, &options, &report), &report, PINT_WORKSPACE_TOO_SMALL, "");
    CHECK(heap_status().allocations == 0 && report.workspace_size == size);
    CHECK(pint_check_workspace(&r.problem, &(pint_options){.lanes = 1}, NULL) < size);
    heap_reset(1);
    CHECK_STATUS(pint_check(&r.problem, NULL, &report), &report, PINT_OUT_OF_MEMORY, "");
    heap_reset(0);
}

TEST(checker_refuses_bad_input)
{
    pint_report report;
    rig r;
    rig_init(&r, (plant){STEP, SOUND, 0, NULL, NULL}, 1, 3);
    CHECK(pint_check(&r.problem, NULL, NULL) == PINT_OK);
    CHECK_STATUS(pint_check(NULL, NULL, &report), &report, PINT_BAD_ARGUMENT, "null");
    set_nan(&r.u0[2]);
    CHECK_STATUS(pint_check(&r.problem, NULL, &report), &report, PINT_NOT_FINITE, "u0[2]");
    r.problem.linear.storage_size = SIZE_MAX;
    CHECK_STATUS(pint_check(&r.problem, NULL, &report), &report, PINT_BAD_ARGUMENT, "workspace");
    r.problem.linear = pint_dense(NULL);
    CHECK_STATUS(pint_check(&r.problem, NULL, &report), &report, PINT_BAD_ARGUMENT, "linear");
    CHECK(pint_check_workspace(&r.problem, NULL, NULL) == 0);
}

static int fill_storage(const pint_call *call, const pint_shift *shift)
{
    for (size_t i = 0; i < 3 * call->size; i++)
        ((pint_real *)shift->storage)[i] = 1;
    return 0;
}

static int divide_by_a(const pint_call *call, const pint_shift *shift, pint_real *x)
{
    for (size_t i = 0; i < call->size; i++)
        x[i] /= shift->a;
    return 0;
}

TEST(the_checker_survives_storage_that_is_forgotten_or_counted_in_reals)
{
    pint_problem problem = {.size = 100,
                            .u0 = random_reals(100),
                            .t_end = 1,
                            .steps = 4,
                            .linear = {.setup = fill_storage, .solve = divide_by_a}};
    pint_report report;
    for (size_t bytes = 0; bytes <= 300; bytes += 300) {
        problem.linear.storage_size = bytes;
        CHECK_STATUS(pint_check(&problem, NULL, &report), &report, PINT_INCONSISTENT,
                     "counts bytes");
    }
}
