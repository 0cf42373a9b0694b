/* pint_laplacian. Forward Euler shows its product, backward Euler its real solve, and the two-stage
 * Radau scheme its complex solve. */
#include "fixtures.h"

enum {
    STEPS = 5,
    LANES = 3
};

static const pint_real coefficient = PINT_REAL(0.75);

static size_t points_on(const pint_grid *grid, size_t axis)
{
    return grid->points[axis] > 0 ? grid->points[axis] : 1;
}

static size_t stride_of(const pint_grid *grid, size_t axis)
{
    return (axis > 0 ? points_on(grid, 0) : 1) * (axis > 1 ? points_on(grid, 1) : 1);
}

static size_t size_of(const pint_grid *grid)
{
    return stride_of(grid, 2) * points_on(grid, 2);
}

static long double cells_on(const pint_grid *grid, size_t axis)
{
    return (long double)grid->points[axis] + (grid->boundary[axis] == PINT_DIRICHLET) -
           (grid->boundary[axis] == PINT_NEUMANN);
}

/* coefficient / h^2, or 0 for an axis that is not there. */
static long double weight_on(const pint_grid *grid, size_t axis)
{
    const long double inverse =
        cells_on(grid, axis) / (grid->length[axis] > 0 ? grid->length[axis] : 1);
    return grid->points[axis] > 0 ? coefficient * inverse * inverse : 0;
}

/* Fills u with a random mode, and returns its eigenvalue. */
static long double draw_mode(const pint_grid *grid, pint_real *u)
{
    long double eigenvalue = 0;
    for (size_t at = 0; at < size_of(grid); at++)
        u[at] = 1;
    for (size_t axis = 0; axis < PINT_MAX_AXES; axis++) {
        const size_t n = grid->points[axis];
        const int dirichlet = grid->boundary[axis] == PINT_DIRICHLET;
        const int periodic = grid->boundary[axis] == PINT_PERIODIC;
        if (n == 0)
            continue;
        const long double turn = acosl(-1) * (1 + periodic) *
                                 (long double)(random_below((uint32_t)n) + (uint32_t)dirichlet) /
                                 cells_on(grid, axis);
        for (size_t at = 0; at < size_of(grid); at++) {
            const long double i = (long double)(at / stride_of(grid, axis) % n);
            u[at] *= (pint_real)(dirichlet ? sinl(turn * (i + 1)) : cosl(turn * i + periodic));
        }
        eigenvalue += weight_on(grid, axis) * (2 * cosl(turn) - 2);
    }
    return eigenvalue;
}

static pint_real *dense_laplacian(const pint_grid *grid)
{
    const size_t size = size_of(grid);
    pint_real *A = reals(size * size);
    for (size_t k = 0; k < size * PINT_MAX_AXES * 2; k++) {
        const size_t at = k % size;
        const size_t axis = k / size % PINT_MAX_AXES;
        const int upward = k >= size * PINT_MAX_AXES;
        const size_t n = points_on(grid, axis);
        const size_t stride = stride_of(grid, axis);
        const size_t i = at / stride % n;
        const int at_end = i == (upward ? n - 1 : 0);
        const int mirrored = at_end && grid->boundary[axis] == PINT_NEUMANN;
        const size_t j = (upward != mirrored ? i + 1 : i + n - 1) % n;
        A[at * size + at] -= (pint_real)weight_on(grid, axis);
        if (!at_end || grid->boundary[axis] != PINT_DIRICHLET)
            A[at * size + at - i * stride + j * stride] += (pint_real)weight_on(grid, axis);
    }
    return A;
}

/* Steps on which the stiffest mode has z = -1.5 at most. */
static pint_problem heat_on(const pint_grid *grid, const pint_real *u0, int kind)
{
    const long double radius = 4 * (weight_on(grid, 0) + weight_on(grid, 1) + weight_on(grid, 2));
    return (pint_problem){.size = size_of(grid),
                          .u0 = u0,
                          .t_end = (pint_real)(STEPS * 1.5L / radius),
                          .steps = STEPS,
                          .scheme = kind == 2 ? pint_radau(2) : pint_theta((pint_real)kind),
                          .linear = pint_laplacian(grid, coefficient),
                          .lanes = LANES};
}

/* Serially, and with each slice in a lane. */
static void check_both_ways(const pint_problem *problem, const pint_real *expected)
{
    const pint_parareal_options options = {.common = {.iterations = 4}, .slices = 4};
    pint_real *u = reals(problem->size);
    pint_report report;
    for (int in_lanes = 0; in_lanes < 2; in_lanes++) {
        CHECK_OK(in_lanes ? pint_parareal(problem, &options, u, &report)
                          : pint_serial(problem, NULL, u, &report),
                 &report);
        CHECK_AT_MOST(distance(problem->size, u, expected), 60 * PINT_EPSILON);
        CHECK(report.counts.krylov_iterations == 0 && report.lanes == (in_lanes ? LANES : 1));
    }
}

static void check_mode(const pint_grid *grid, int kind)
{
    pint_real *mode = reals(size_of(grid));
    pint_real *expected = reals(size_of(grid));
    const pint_problem problem = heat_on(grid, mode, kind);
    const long double z = draw_mode(grid, mode) * problem.t_end / STEPS;
    const long double factors[] = {1 + z, 1 / (1 - z), (6 + 2 * z) / (6 - 4 * z + z * z)};
    for (size_t at = 0; at < problem.size; at++)
        expected[at] = (pint_real)(powl(factors[kind], STEPS) * mode[at]);
    check_both_ways(&problem, expected);
}

static void check_against_dense(const pint_grid *grid, int kind)
{
    const pint_problem problem = heat_on(grid, random_reals(size_of(grid)), kind);
    pint_problem dense = problem;
    pint_real *expected = reals(problem.size);
    pint_report report;
    dense.linear = pint_dense(dense_laplacian(grid));
    CHECK_OK(pint_serial(&dense, NULL, expected, &report), &report);
    check_both_ways(&problem, expected);
}

/* Every mix of boundary conditions, with axes that are missing or have one or two points. */
static void for_each_grid(void (*check)(const pint_grid *grid, int kind))
{
    static const size_t boxes[][PINT_MAX_AXES] = {{11},   {2},       {1},      {5, 6},
                                                  {1, 7}, {0, 3, 4}, {4, 2, 3}};
    for (size_t k = 0; k < COUNT(boxes) * 27; k++) {
        const size_t *points = boxes[k / 27];
        pint_grid grid = {.length = {PINT_REAL(1.5), 0, PINT_REAL(0.625)}};
        int is_new = 1;
        for (size_t axis = 0, mix = k; axis < PINT_MAX_AXES; axis++, mix /= 3) {
            grid.points[axis] = points[axis];
            grid.boundary[axis] = (pint_boundary)(mix % 3);
            is_new &= points[axis] > 1 || mix % 3 <= points[axis];
        }
        for (int kind = 0; kind < 3 && is_new; kind++) {
            note("%zu x %zu x %zu, boundaries %zu, kind %d", points[0], points[1], points[2],
                 k % 27, kind);
            check(&grid, kind);
        }
    }
}

TEST(the_laplacian_scales_each_mode_by_its_eigenvalue)
{
    for_each_grid(check_mode);
}

TEST(the_laplacian_is_its_dense_matrix)
{
    for_each_grid(check_against_dense);
}

TEST(the_laplacian_with_a_mass_matrix_goes_by_krylov)
{
    const pint_grid grid = {.points = {4, 3}, .boundary = {PINT_NEUMANN, PINT_PERIODIC}};
    pint_problem problem = heat_on(&grid, random_reals(12), 2);
    pint_real *mass = random_reals(12);
    pint_real *u = reals(24);
    pint_report report;
    for (size_t i = 0; i < 12; i++)
        mass[i] += 2;
    problem.mass = pint_banded(0, 0, mass);
    CHECK_OK(pint_serial(&problem, NULL, u, &report), &report);
    CHECK(report.counts.krylov_iterations > 0);
    problem.linear = pint_dense(dense_laplacian(&grid));
    CHECK_OK(pint_serial(&problem, NULL, u + 12, &report), &report);
    CHECK_AT_MOST(distance(12, u, u + 12), 60 * PINT_EPSILON);
}

TEST(a_bad_grid_is_refused_by_name)
{
    struct {
        pint_grid grid;
        const char *word;
    } rows[] = {{{.points = {2, 3}}, "grid.length[0]"},
                {{.points = {2, 3}}, "grid.length[2]"},
                {{.points = {2, 3}, .length = {1, -1}}, "grid.length[1]"},
                {{.points = {2, 4}}, "8 points"},
                {{.points = {SIZE_MAX / 2 + 4, 2}}, "points"},
                {{.points = {6, 1}, .boundary = {0, PINT_NEUMANN}}, "grid.points[1]"},
                {{.points = {6}, .boundary = {(pint_boundary)3}}, "grid.boundary[0]"},
                {{.points = {6}}, "coefficient"},
                {{.points = {6}}, "null"}};
    pint_real weight = 1;
    pint_report report;
    set_nan(&rows[0].grid.length[0]);
    set_infinity(&rows[1].grid.length[2]);
    for (size_t i = 0; i < COUNT(rows); i++) {
        pint_problem problem = {.size = 6, .u0 = reals(6), .t_end = 1, .steps = 1};
        note("row %zu", i);
        if (i == 7)
            set_nan(&weight);
        problem.linear = i < 8 ? pint_laplacian(&rows[i].grid, weight) : pint_laplacian(NULL, 1);
        CHECK_STATUS(pint_serial(&problem, NULL, reals(6), &report), &report, PINT_BAD_ARGUMENT,
                     rows[i].word);
    }
}
