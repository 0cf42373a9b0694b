/* Levels in space: the built-in transfers, and what the multilevel methods make of the user's. */
#include "reference.h"
#include <string.h>

static size_t points_of(const pint_grid *grid)
{
    size_t count = 1;
    for (size_t axis = 0; axis < PINT_MAX_AXES; axis++)
        count *= grid->points[axis] > 0 ? grid->points[axis] : 1;
    return count;
}

/* A product of the lowest modes that each boundary allows. */
static pint_real *smooth_state(const pint_grid *grid)
{
    pint_real *u = reals(points_of(grid));
    for (size_t k = 0; k < points_of(grid); k++) {
        u[k] = 1;
        for (size_t axis = 0, rest = k; axis < PINT_MAX_AXES && grid->points[axis] > 0;
             rest /= grid->points[axis++]) {
            const pint_real i = (pint_real)(rest % grid->points[axis]);
            const pint_real n = (pint_real)grid->points[axis];
            u[k] *=
                grid->boundary[axis] == PINT_DIRICHLET ? PINT_MATH(sin)(PINT_PI * (i + 1) / (n + 1))
                : grid->boundary[axis] == PINT_PERIODIC ? PINT_MATH(sin)(2 * PINT_PI * i / n + 1)
                                                        : PINT_MATH(cos)(PINT_PI * i / (n - 1));
        }
    }
    return u;
}

/* The larger error of the two transfers on a smooth state. */
static pint_real transfer_error(const pint_grid *grid)
{
    pint_level level;
    CHECK(pint_coarsen_grid(grid, 1, 1, &level).count == 1);
    const pint_call call = {.user = level.user, .size = level.problem.size, .lanes = 1};
    const pint_real *fine = smooth_state(grid);
    const pint_real *coarse = smooth_state(&level.grid);
    pint_real *y = reals(level.finer_size);
    CHECK(level.finer_size == points_of(grid) && call.size == points_of(&level.grid));
    CHECK(level.restriction(&call, fine, y) == 0);
    const pint_real error = distance(call.size, y, coarse);
    CHECK(level.prolongation(&call, coarse, y) == 0);
    return PINT_MATH(fmax)(error, distance(level.finer_size, y, fine));
}

TEST(grid_transfers_have_order_two)
{
    for (size_t i = 0; i < 9; i++) {
        pint_real errors[2];
        for (size_t k = 0; k < 2; k++) {
            pint_grid grid = {0};
            for (size_t axis = 0; axis <= i / 3; axis++) {
                const pint_boundary boundary = (pint_boundary)((i + axis) % 3);
                grid.boundary[axis] = boundary;
                grid.points[axis] =
                    (16U << k) + (boundary == PINT_NEUMANN) - (boundary == PINT_DIRICHLET);
            }
            errors[k] = transfer_error(&grid);
        }
        note("case %zu", i);
        CHECK_NEAR(errors[0] / errors[1], 4, 0.3);
    }
    CHECK_AT_MOST(transfer_error(&(pint_grid){.points = {40, 37},
                                              .boundary = {PINT_DIRICHLET, PINT_PERIODIC}}),
                  0.03);
}

TEST(stmg_is_independent_of_the_mesh_in_two_and_three_dimensions)
{
    const pint_grid grids[] = {
        {.points = {7, 7}},
        {.points = {23, 20}},
        {.points = {7, 8, 5}, .boundary = {PINT_DIRICHLET, PINT_PERIODIC, PINT_NEUMANN}}};
    for (size_t i = 0; i < COUNT(grids); i++) {
        const size_t n = points_of(&grids[i]);
        const pint_problem problem = {.size = n,
                                      .u0 = random_reals(n),
                                      .t_end = PINT_REAL(0.1),
                                      .steps = 21,
                                      .linear = pint_laplacian(&grids[i], 1)};
        pint_level levels[6];
        pint_stmg_options options = {.space =
                                         pint_coarsen_grid(&grids[i], 1, COUNT(levels), levels)};
        pint_real *u = reals(n);
        pint_report report;
        for (int pointwise = 0; pointwise < 2; pointwise++) {
            note("grid %zu, pointwise %d", i, pointwise);
            CHECK_OK((pointwise ? pint_parabolic_mg : pint_stmg)(&problem, &options, u, &report),
                     &report);
            CHECK(pointwise || report.iterations <= 13);
            CHECK_AT_MOST(distance(n, u, serial_trajectory(&problem) + 21 * n),
                          10 * PINT_DEFAULT_TOLERANCE);
        }
    }
}

typedef pint_status (*multilevel_fn)(const pint_problem *, pint_levels, pint_report *);

#define MULTILEVEL(method, family, ...)                                                            \
    static pint_status by_##method(const pint_problem *problem, pint_levels space,                 \
                                   pint_report *report)                                            \
    {                                                                                              \
        const pint_##family##_options options = {.space = space, __VA_ARGS__};                     \
        return pint_##method(problem, &options, reals(problem->size), report);                     \
    }
MULTILEVEL(mgrit, mgrit, .levels = 50)
MULTILEVEL(sdc, sdc, .levels = 50)
MULTILEVEL(pfasst, sdc, .levels = 50)
MULTILEVEL(stmg, stmg, .levels = 50)
MULTILEVEL(parabolic_mg, stmg, .levels = 50)
static const multilevel_fn multilevel[] = {by_mgrit, by_sdc, by_pfasst, by_stmg, by_parabolic_mg};

static int refuse_transfer(const pint_call *call, const pint_real *x, pint_real *y)
{
    (void)x;
    memset(y, 0, call->size * sizeof *y);
    return 17;
}

static int spoil_transfer(const pint_call *call, const pint_real *x, pint_real *y)
{
    (void)x;
    memset(y, 0xff, call->size * sizeof *y);
    return 0;
}

TEST(surplus_levels_are_trimmed_and_bad_transfers_refused)
{
    const pint_problem problem =
        model_problem(pint_heat, 1, (pint_model){.size = 15, .initial = PINT_INITIAL_SINE},
                      PINT_REAL(0.1), 20, pint_backward_euler());
    const pint_levels space = {1, model_levels(&problem).level};
    pint_report report;
    for (size_t i = 0; i < COUNT(multilevel); i++) {
        pint_level level = *space.level;
        const pint_levels own = {1, &level};
        note("method %zu", i);
        CHECK_STATUS(multilevel[i](&problem, own, &report), &report, PINT_OK, "trimmed");
        CHECK(report.levels >= 2 && report.levels <= 5);
        for (int up = 0; up < 2; up++) {
            pint_map_fn *transfer = up ? &level.prolongation : &level.restriction;
            *transfer = refuse_transfer;
            CHECK_STATUS(multilevel[i](&problem, own, &report), &report, PINT_CALLBACK_FAILED,
                         up ? "prolongation" : "restriction");
            *transfer = spoil_transfer;
            CHECK_STATUS(multilevel[i](&problem, own, &report), &report, PINT_NOT_FINITE,
                         "not finite");
            *transfer = NULL;
            CHECK_STATUS(multilevel[i](&problem, own, &report), &report, PINT_MISSING_CALLBACK,
                         "restriction");
            level = *space.level;
        }
        level.finer_size = 14;
        CHECK_STATUS(multilevel[i](&problem, own, &report), &report, PINT_BAD_ARGUMENT,
                     "wrong size");
    }
}
