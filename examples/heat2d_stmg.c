/* Space-time multigrid on the unit square, through your own operator and your own transfers. The
 * count of cycles does not grow with the mesh. */
#define PINT_IMPLEMENTATION
#include "pint.h"
#include <stdio.h>

enum {
    GRIDS = 6,
    MOST = 63 * 63
};

/* The points along one side of each grid. A callback's user pointer leads to its own. */
static int sides[GRIDS] = {63, 31, 15, 7, 3, 1};

/* Zero on the boundary. */
static pint_real at(const pint_real *u, int side, int i, int j)
{
    return i < 0 || j < 0 || i >= side || j >= side ? 0 : u[j * side + i];
}

static int laplacian(const pint_call *call, const pint_real *u, pint_real *y)
{
    const int side = *(const int *)call->user;
    for (int j = 0; j < side; j++)
        for (int i = 0; i < side; i++)
            y[j * side + i] = (pint_real)((side + 1) * (side + 1)) *
                              (at(u, side, i - 1, j) + at(u, side, i + 1, j) +
                               at(u, side, i, j - 1) + at(u, side, i, j + 1) - 4 * u[j * side + i]);
    return 0;
}

/* Full weighting. Coarse point i lies on fine point 2 i + 1. */
static int restriction(const pint_call *call, const pint_real *fine, pint_real *coarse)
{
    const int side = *(const int *)call->user;
    for (int k = 0; k < side * side; k++) {
        coarse[k] = 0;
        for (int j = 0; j < 3; j++)
            for (int i = 0; i < 3; i++)
                coarse[k] += (pint_real)((1 + i % 2) * (1 + j % 2)) / 16 *
                             at(fine, 2 * side + 1, 2 * (k % side) + i, 2 * (k / side) + j);
    }
    return 0;
}

/* Bilinear interpolation. */
static int prolongation(const pint_call *call, const pint_real *coarse, pint_real *fine)
{
    const int side = *(const int *)call->user;
    for (int j = 0; j <= 2 * side; j++)
        for (int i = 0; i <= 2 * side; i++) {
            const int left = (i + 1) / 2 - 1, below = (j + 1) / 2 - 1;
            *fine++ = (at(coarse, side, left, below) + at(coarse, side, i / 2, below) +
                       at(coarse, side, left, j / 2) + at(coarse, side, i / 2, j / 2)) /
                      4;
        }
    return 0;
}

/* With no solve of its own, a symmetric operator gets conjugate gradients. */
static pint_problem heat_on(int *side)
{
    return (pint_problem){.size = (size_t)(*side * *side),
                          .linear = {.apply = laplacian, .symmetric = 1},
                          .user = side};
}

/* Returns the cycles, or 0 after a failure. */
static size_t solve_on(size_t grid)
{
    static pint_real u0[MOST], u[MOST], serial[MOST];
    pint_level levels[GRIDS];
    pint_problem problem = heat_on(&sides[grid]);
    const pint_stmg_options options = {.space = {GRIDS - 1 - grid, levels}};
    pint_report report;
    for (size_t l = 0; l < options.space.count; l++) {
        const int finer = sides[grid + l];
        levels[l] = (pint_level){.problem = heat_on(&sides[grid + l + 1]),
                                 .finer_size = (size_t)(finer * finer),
                                 .restriction = restriction,
                                 .prolongation = prolongation,
                                 .finer_diffusion = (pint_real)((finer + 1) * (finer + 1))};
    }
    for (size_t k = 0; k < problem.size; k++)
        u0[k] = k < problem.size / 3 ? 1 : 0;
    problem.u0 = u0;
    problem.t_end = PINT_REAL(0.05);
    problem.steps = (size_t)(sides[grid] + 1) / 2;
    if (pint_serial(&problem, NULL, serial, &report) != PINT_OK ||
        pint_stmg(&problem, &options, u, &report) != PINT_OK) {
        fprintf(stderr, "%s\n", report.message);
        return 0;
    }
    pint_real error = 0;
    for (size_t k = 0; k < problem.size; k++)
        error = PINT_MATH(fmax)(error, PINT_MATH(fabs)(u[k] - serial[k]));
    printf("%2d x %2d points, %2zu steps: %zu cycles, %.1e from serial stepping\n", sides[grid],
           sides[grid], problem.steps, report.iterations, (double)error);
    return error < 10 * PINT_DEFAULT_TOLERANCE ? report.iterations : 0;
}

int main(void)
{
    for (size_t grid = 3; grid-- > 0;) {
        const size_t cycles = solve_on(grid);
        if (cycles == 0 || cycles > 14)
            return 1;
    }
    return 0;
}
