/* The fall-backs on fine meshes and at extreme scales, and pivoting in lanes. */
#include "fixtures.h"
#include <string.h>

/* M u' = u'' / 8 - (u^2)' / (2 scale) + push, on (0, 1) with zero ends. All but u' is times
 * `weight`, and so is M, which is the identity or that of linear elements. */
typedef struct mesh {
    size_t n;
    pint_real scale, weight, push;
    pint_real error; /* relative, in the user's solve */
    int elements;    /* there is a mass matrix */
    int split;       /* the diffusion is problem.linear, not in the rhs */
    pint_real *side, *middle, *mass_side, *mass_middle;
} mesh;

static pint_real *filled(size_t n, pint_real value)
{
    pint_real *x = reals(n);
    for (size_t i = 0; i < n; i++)
        x[i] = value;
    return x;
}

static pint_real left_of(const pint_real *u, size_t i)
{
    return i > 0 ? u[i - 1] : 0;
}

static pint_real right_of(const pint_real *u, size_t i, size_t n)
{
    return i + 1 < n ? u[i + 1] : 0;
}

/* The derivative of the flux u^2 / (4 h scale), in a way that no scale overflows. */
static pint_real speed(const mesh *m, pint_real u)
{
    const volatile pint_real relative = u / m->scale;
    return m->weight * (pint_real)(m->n + 1) / 2 * relative;
}

static int burgers(const pint_call *call, const pint_real *u, pint_real *f)
{
    const mesh *m = call->user;
    for (size_t i = 0; i < m->n; i++) {
        const pint_real left = left_of(u, i);
        const pint_real right = right_of(u, i, m->n);
        f[i] = (speed(m, left) * left - speed(m, right) * right) / 2 + m->push;
        f[i] += m->split ? 0 : m->side[i] * ((left - u[i]) + (right - u[i]));
    }
    return 0;
}

static int burgers_jacobian(const pint_call *call, const pint_real *u, pint_real *lower,
                            pint_real *diagonal, pint_real *upper)
{
    const mesh *m = call->user;
    for (size_t i = 0; i < m->n; i++) {
        lower[i] = m->side[i] + speed(m, left_of(u, i));
        diagonal[i] = m->middle[i];
        upper[i] = m->side[i] - speed(m, right_of(u, i, m->n));
    }
    return 0;
}

/* The user's own (a M - b A)^-1, by plain elimination. */
static int thomas(const pint_call *call, const pint_shift *shift, pint_real *x)
{
    const mesh *m = call->user;
    const pint_real side = shift->a * m->mass_side[0] - shift->b * m->side[0];
    const pint_real middle = shift->a * m->mass_middle[0] - shift->b * m->middle[0];
    pint_real *ratio = shift->storage;
    for (size_t i = 0; i < m->n; i++) {
        const pint_real pivot = middle - side * left_of(ratio, i);
        ratio[i] = side / pivot;
        x[i] = (x[i] - side * left_of(x, i)) / pivot;
    }
    for (size_t i = m->n; i-- > 0;)
        x[i] -= ratio[i] * right_of(x, i, m->n);
    for (size_t i = 0; i < m->n && m->error > 0; i++)
        x[i] *= 1 + m->error * random_real(-1, 1);
    return 0;
}

static int one(const pint_call *call, pint_real *amplitude)
{
    (void)call;
    *amplitude = 1;
    return 0;
}

/* Two long steps from a bump of that height, with the diffusion as a built-in matrix if split. */
static pint_problem mesh_problem(mesh *m, pint_real height, pint_scheme scheme)
{
    const size_t n = m->n;
    const pint_real side = m->weight * (pint_real)((n + 1) * (n + 1)) / 8;
    pint_real *u0 = reals(n);
    pint_problem problem = {
        .size = n, .u0 = u0, .t_end = PINT_REAL(0.25), .steps = 2, .scheme = scheme, .user = m};
    m->side = filled(n, side);
    m->middle = filled(n, -2 * side);
    m->mass_side = filled(n, m->elements ? m->weight / 6 : 0);
    m->mass_middle = filled(n, m->elements ? 2 * m->weight / 3 : 1);
    for (size_t i = 0; i < n; i++) {
        const pint_real x = (pint_real)(i + 1) / (pint_real)(n + 1);
        u0[i] = height * (x < PINT_REAL(0.25) ? 4 * x : 4 * (1 - x) / 3);
    }
    if (m->split)
        problem.linear = pint_tridiagonal(m->side, m->middle, m->side);
    if (m->elements)
        problem.mass = pint_tridiagonal(m->mass_side, m->mass_middle, m->mass_side);
    return problem;
}

/* Both succeed and agree, given that each errs by round-off times |dt A| = n^2 / 16. Returns the
 * first one's counts. */
static pint_counts check_agree(const pint_problem *problem, const pint_problem *direct)
{
    const size_t n = problem->size;
    pint_real *u = reals(2 * n);
    pint_report report;
    CHECK_OK(pint_serial(direct, NULL, u + n, &report), &report);
    CHECK(report.counts.krylov_iterations == 0);
    CHECK_OK(pint_serial(problem, NULL, u, &report), &report);
    CHECK(report.counts.krylov_iterations > 0);
    CHECK_AT_MOST(distance(n, u, u + n) / distance(n, u + n, NULL),
                  2 * (100 + (pint_real)(n * n) / 16) * PINT_EPSILON +
                      10 * ((const mesh *)problem->user)->error);
    return report.counts;
}

TEST(a_complex_solve_from_a_real_one_does_not_feel_the_mesh)
{
    for (int k = 0; k < 4; k++) {
        size_t coarsest = 0;
        for (size_t n = 31; n <= (SINGLE_PRECISION ? 1023 : 4095); n = 2 * n + 1) {
            mesh m = {.n = n, .weight = 1, .elements = k % 2, .split = 1};
            const pint_problem direct = mesh_problem(&m, 1, k / 2 ? pint_gauss(2) : pint_radau(3));
            pint_problem problem = direct;
            problem.linear =
                (pint_operator){.solve = thomas, .storage_size = n * sizeof(pint_real)};
            note("case %d, size %zu", k, n);
            const pint_counts counts = check_agree(&problem, &direct);
            coarsest = n == 31 ? counts.krylov_iterations : coarsest;
            CHECK_AT_MOST(counts.krylov_iterations, 1.5L * coarsest);
            CHECK(counts.setups == (k / 2 ? 1 : 2));
        }
    }
}

/* Such as an iteration of the user's that stops short of round-off. */
TEST(a_complex_solve_is_as_accurate_as_the_real_one)
{
    mesh m = {.n = 31, .weight = 1, .error = 300 * PINT_EPSILON, .split = 1};
    const pint_problem direct = mesh_problem(&m, 1, pint_radau(2));
    pint_problem problem = direct;
    pint_report report;
    problem.linear = (pint_operator){.solve = thomas, .storage_size = m.n * sizeof(pint_real)};
    check_agree(&problem, &direct);
    m.error = PINT_REAL(0.1);
    CHECK_STATUS(pint_serial(&problem, NULL, reals(m.n), &report), &report, PINT_STALLED,
                 "complex_solve");
}

static pint_counts check_jacobian_free(pint_problem problem)
{
    problem.rhs = burgers;
    pint_problem direct = problem;
    direct.jacobian = pint_tridiagonal_jacobian(burgers_jacobian);
    return check_agree(&problem, &direct);
}

/* At u = 0 nothing but the source tells how far a difference should reach. */
TEST(jacobian_free_newton_works_at_any_scale_and_from_rest)
{
    static const struct {
        pint_real scale, weight;
    } units[] = {{1, 1},
                 {PINT_REAL(1e-30), 1},
                 {PINT_REAL(1e30), 1},
                 {1, PINT_REAL(1e-12)},
                 {1, PINT_REAL(1e12)}};
    const char *const starts[] = {"a bump", "rest, with a source", "rest, pushed by the rhs"};
    for (size_t k = 0; k < COUNT(units) * 12; k++) {
        const size_t start = k % 3;
        mesh m = {.n = 31, .scale = units[k / 12].scale, .weight = units[k / 12].weight};
        const pint_real push = 4 * m.scale * m.weight;
        m.elements = m.weight != 1;
        m.split = (int)(k / 6 % 2);
        m.push = start == 2 ? push : 0;
        pint_problem problem = mesh_problem(&m, start == 0 ? m.scale : 0,
                                            k / 3 % 2 ? pint_radau(2) : pint_backward_euler());
        if (start == 1)
            problem.source =
                (pint_source){.terms = 1, .shapes = filled(m.n, push), .amplitudes = one};
        note("units %zu, %s, split %d, from %s", k / 12, problem.scheme.name, m.split,
             starts[start]);
        check_jacobian_free(problem);
    }
}

TEST(the_linear_part_keeps_jacobian_free_newton_from_feeling_the_mesh)
{
    for (int k = 0; k < 4; k++) {
        size_t coarsest = 0;
        for (size_t n = 31; n <= (SINGLE_PRECISION ? 255 : 1023); n = 2 * n + 1) {
            mesh m = {.n = n, .scale = 1, .weight = 1, .elements = k % 2, .split = 1};
            note("case %d, size %zu", k, n);
            const pint_counts counts =
                check_jacobian_free(mesh_problem(&m, 1, k / 2 ? pint_radau(2) : pint_sdirk22()));
            coarsest = n == 31 ? counts.krylov_iterations : coarsest;
            CHECK_AT_MOST(counts.krylov_iterations, 1.5L * coarsest);
        }
    }
}

/* u' = c (u_(i-1) - u_(i+1)) - u^3 / 2, where c is huge in the steps that `fast` has a bit for. */
enum {
    POINTS = 8,
    RUNS = 6
};

typedef struct advection {
    unsigned fast;
    int cyclic;
    size_t fills;
    pint_real ends[RUNS][POINTS];
} advection;

static pint_real advection_speed(const pint_call *call, size_t at)
{
    const advection *a = call->user;
    return (a->fast >> call->lane_step[at % call->lanes] & 1U) != 0 ? 3000 : PINT_REAL(0.125);
}

static int advect(const pint_call *call, const pint_real *u, pint_real *f)
{
    const int cyclic = ((const advection *)call->user)->cyclic;
    const size_t lanes = call->lanes;
    const size_t length = POINTS * lanes;
    for (size_t at = 0; at < length; at++) {
        const pint_real left = cyclic || at >= lanes ? u[(at + length - lanes) % length] : 0;
        const pint_real right = cyclic || at + lanes < length ? u[(at + lanes) % length] : 0;
        f[at] = advection_speed(call, at) * (left - right) - u[at] * u[at] * u[at] / 2;
    }
    return 0;
}

static int advection_jacobian(const pint_call *call, const pint_real *u, pint_real *lower,
                              pint_real *diagonal, pint_real *upper)
{
    ((advection *)call->user)->fills++;
    for (size_t at = 0; at < POINTS * call->lanes; at++) {
        lower[at] = advection_speed(call, at);
        diagonal[at] = -3 * u[at] * u[at] / 2;
        upper[at] = -lower[at];
    }
    return 0;
}

static int forget(const pint_call *call, pint_real *u)
{
    memset(u, 0, call->size * sizeof *u);
    return 0;
}

static int keep_ends(const pint_progress *progress)
{
    for (size_t i = 0; i < RUNS; i++)
        pint_read_iterate(progress, i, ((advection *)progress->user)->ends[i]);
    return 0;
}

/* With G = 0, the first iterate of Parareal is one step from u0 in each lane. */
static void step_in_lanes(advection *a, const pint_real *u0, size_t accepted)
{
    const pint_problem nothing = {.step = forget};
    const pint_parareal_options options = {
        .common = {.iterations = 1, .guess = PINT_GUESS_COPY, .monitor = keep_ends, .lanes = RUNS},
        .slices = RUNS,
        .coarse = {.model = &nothing}};
    const pint_problem problem = {
        .size = POINTS,
        .u0 = u0,
        .t_end = RUNS,
        .steps = RUNS,
        .rhs = advect,
        .jacobian =
            (a->cyclic ? pint_cyclic_jacobian : pint_tridiagonal_jacobian)(advection_jacobian),
        .lanes = accepted,
        .user = a};
    pint_report report;
    CHECK_OK(pint_parareal(&problem, &options, reals(POINTS), &report), &report);
    CHECK(report.lanes == RUNS);
    /* Pivoting shows as a second fill at one state. */
    CHECK((a->fills * RUNS > report.counts.setups * (RUNS / accepted)) == (a->fast != 0));
}

static void check_step_equation(advection *a, const pint_real *u0, size_t step)
{
    const pint_call call = {.user = a, .lanes = 1, .lane_step = &step};
    pint_real residual[POINTS];
    advect(&call, a->ends[step], residual);
    for (size_t i = 0; i < POINTS; i++)
        residual[i] += u0[i] - a->ends[step][i];
    CHECK_AT_MOST(distance(POINTS, residual, NULL),
                  16 * PINT_EPSILON * (1 + advection_speed(&call, 0)));
}

TEST(a_jacobian_that_needs_pivoting_does_not_feel_its_neighbours)
{
    const pint_real *u0 = random_reals(POINTS);
    for (int k = 0; k < 4; k++) {
        advection alike[2] = {{.cyclic = k % 2}, {.fast = (1U << RUNS) - 1, .cyclic = k % 2}};
        advection mixed = {.fast = 0x19, .cyclic = k % 2};
        const size_t accepted = k / 2 ? RUNS : 1;
        note("case %d", k);
        step_in_lanes(&alike[0], u0, accepted);
        step_in_lanes(&alike[1], u0, accepted);
        step_in_lanes(&mixed, u0, accepted);
        for (size_t l = 0; l < RUNS; l++) {
            check_step_equation(&mixed, u0, l);
            CHECK(!BITS_ARE_PROMISED ||
                  same_bits(POINTS, mixed.ends[l], alike[mixed.fast >> l & 1U].ends[l]));
        }
    }
}
