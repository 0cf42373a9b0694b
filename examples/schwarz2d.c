/* Schwarz waveform relaxation around your own subdomain solver. Advection-diffusion,
 *
 *     u' = nu (u_xx + u_yy) - u_x - u_y / 2,   u = 0 around the unit square,
 *
 * is split into four overlapping boxes. Each takes backward Euler steps by Gauss-Seidel sweeps,
 * with Dirichlet values from its neighbours. The same solver on the whole square checks the result.
 */
#define PINT_IMPLEMENTATION
#include "pint.h"
#include <stdio.h>

enum {
    N = 24,    /* unknowns along the square */
    SIDE = 14, /* and along a box */
    BOXES = 4,
    STEPS = 20
};

/* `around` has the values beyond the west, east, south and north sides, `side` of each. */
static void implicit_step(size_t side, pint_real dt, const pint_real *around, pint_real *u)
{
    const pint_real diffusion = dt * PINT_REAL(0.02) * (N + 1) * (N + 1);
    const pint_real wind = dt * (N + 1) / 2;
    pint_real old[N * N];
    for (size_t k = 0; k < side * side; k++)
        old[k] = u[k];
    for (int sweep = 0; sweep < 30; sweep++)
        for (size_t k = 0; k < side * side; k++) {
            const size_t x = k % side;
            const size_t y = k / side;
            const pint_real west = x > 0 ? u[k - 1] : around[y];
            const pint_real east = x + 1 < side ? u[k + 1] : around[side + y];
            const pint_real south = y > 0 ? u[k - side] : around[2 * side + x];
            const pint_real north = y + 1 < side ? u[k + side] : around[3 * side + x];
            u[k] = (old[k] + diffusion * (west + east + south + north) +
                    wind * (west - east + (south - north) / 2)) /
                   (1 + 4 * diffusion);
        }
}

static int step_box(const pint_call *call, const pint_exchange *exchange, pint_real *u)
{
    implicit_step(SIDE, call->dt, exchange->after, u);
    return 0;
}

/* The first column or row of the near (0) or the far (1) boxes. */
static size_t corner(size_t half)
{
    return half * (N - SIDE);
}

/* The point (x, y) in the box of its quadrant. Outside the square, -1 included, it reads as zero.
 */
static pint_tap tap_at(size_t x, size_t y)
{
    const size_t east = x >= N / 2;
    const size_t north = y >= N / 2;
    if (x >= N || y >= N)
        return (pint_tap){PINT_NONE, 0};
    return (pint_tap){2 * north + east, (y - corner(north)) * SIDE + x - corner(east)};
}

static pint_subdomain describe_box(size_t box, size_t indices[SIDE * SIDE], pint_tap taps[4 * SIDE])
{
    const size_t side = SIDE;
    const size_t x = corner(box % 2);
    const size_t y = corner(box / 2);
    for (size_t k = 0; k < side * side; k++)
        indices[k] = (y + k / side) * N + x + k % side;
    for (size_t k = 0; k < side; k++) {
        taps[k] = tap_at(x - 1, y + k);
        taps[side + k] = tap_at(x + side, y + k);
        taps[2 * side + k] = tap_at(x + k, y - 1);
        taps[3 * side + k] = tap_at(x + k, y + side);
    }
    return (pint_subdomain){.size = side * side,
                            .indices = indices,
                            .trace_size = 4 * side,
                            .trace = taps,
                            .black = box % 2 != box / 2};
}

int main(void)
{
    static size_t indices[BOXES][SIDE * SIDE];
    static pint_tap taps[BOXES][4 * SIDE];
    static pint_real whole[N * N];
    static pint_real u[N * N];
    static const pint_real wall[4 * N] = {0};
    pint_subdomain boxes[BOXES];
    for (size_t box = 0; box < BOXES; box++)
        boxes[box] = describe_box(box, indices[box], taps[box]);
    for (int y = 0; y < N; y++)
        for (int x = 0; x < N; x++)
            whole[y * N + x] = (pint_real)exp(-((x - 7) * (x - 7) + (y - 9) * (y - 9)) / 8.0);

    const pint_problem problem = {
        .size = (size_t)N * N, .u0 = whole, .t_end = PINT_REAL(0.3), .steps = STEPS};
    const pint_schwarz_options options = {.common.threads = 2,
                                          .subdomains = BOXES,
                                          .ordering = PINT_RED_BLACK,
                                          .solver = {.subdomain = boxes, .step = step_box}};
    pint_report report;
    if (pint_schwarz(&problem, &options, u, &report) != PINT_OK) {
        fprintf(stderr, "%s\n", report.message);
        return 1;
    }

    pint_real error = 0;
    for (int step = 0; step < STEPS; step++)
        implicit_step(N, problem.t_end / STEPS, wall, whole);
    for (size_t k = 0; k < problem.size; k++)
        error = PINT_MATH(fmax)(error, PINT_MATH(fabs)(u[k] - whole[k]));
    printf("%.1e from the single domain after %zu iterations\n", (double)error, report.iterations);
    return error < PINT_DEFAULT_TOLERANCE ? 0 : 1;
}
