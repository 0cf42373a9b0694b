/* Heat on the unit square, split both ways: PARTS processes share the rows of a state, and the
 * groups of them share the time slices. The library solves by conjugate gradients across the parts.
 *
 *     mpirun -n 4 heat2d [PARTS [STEPS]] */
#define PINT_IMPLEMENTATION
#include "pint_mpi.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    SIDE = 63
};

typedef struct slab {
    MPI_Comm space;
    int below, above; /* the parts beside this one */
    size_t first, rows;
    pint_real padded[SIDE + 2][SIDE + 2]; /* with its neighbours' rows, or the boundary's zeros */
} slab;

static void pass_row(slab *s, size_t row, int to, size_t halo, int from)
{
    MPI_Sendrecv(s->padded[row], sizeof s->padded[0], MPI_BYTE, to, 0, s->padded[halo],
                 sizeof s->padded[0], MPI_BYTE, from, 0, s->space, MPI_STATUS_IGNORE);
}

static int laplacian(const pint_call *call, const pint_real *u, pint_real *y)
{
    slab *s = call->user;
    pint_real(*p)[SIDE + 2] = s->padded;
    for (size_t j = 0; j < s->rows; j++)
        memcpy(&p[j + 1][1], u + j * SIDE, SIDE * sizeof *u);
    pass_row(s, 1, s->below, s->rows + 1, s->above);
    pass_row(s, s->rows, s->above, 0, s->below);
    for (size_t j = 1; j <= s->rows; j++)
        for (size_t i = 1; i <= SIDE; i++)
            *y++ = (SIDE + 1) * (SIDE + 1) *
                   (p[j][i - 1] + p[j][i + 1] + p[j - 1][i] + p[j + 1][i] - 4 * p[j][i]);
    return 0;
}

/* The first 16 modes along the diagonal, each damped by its own factor in a backward Euler step. */
static pint_real closed_form(const slab *s, size_t k, double dt, size_t steps)
{
    const size_t row = s->first + k / SIDE;
    double sum = 0;
    for (int mode = 1; mode <= 16; mode++) {
        const double angle = (double)PINT_PI * mode / (SIDE + 1);
        const double rate = 8 * pow((SIDE + 1) * sin(angle / 2), 2);
        sum += exp(-(double)steps * log1p(dt * rate)) * sin(angle * (double)(k % SIDE + 1)) *
               sin(angle * (double)(row + 1)) / (mode * mode);
    }
    return (pint_real)sum;
}

static int solve(slab *s, MPI_Comm *time, size_t steps)
{
    static pint_real u[SIDE * SIDE];
    const pint_problem problem = {.size = s->rows * SIDE,
                                  .u0 = u,
                                  .t_end = PINT_REAL(0.01),
                                  .steps = steps,
                                  .linear = {.apply = laplacian, .symmetric = 1},
                                  .user = s,
                                  .spread = pint_mpi_spread(&s->space, (size_t)SIDE * SIDE)};
    const pint_parareal_options options = {.common = {.ranks = pint_mpi_ranks(time)},
                                           .slices = 32,
                                           .coarse = {.steps = steps < 512 ? 1 : 4}};
    pint_report report;
    pint_real error = 0;
    for (size_t k = 0; k < problem.size; k++)
        u[k] = closed_form(s, k, 0, 0);
    const double start = MPI_Wtime();
    pint_parareal(&problem, &options, u, &report);
    const double seconds = MPI_Wtime() - start;
    for (size_t k = 0; k < problem.size; k++)
        error = PINT_MATH(fmax)(
            error, PINT_MATH(fabs)(u[k] - closed_form(s, k, 0.01 / (double)steps, steps)));
    pint_mpi_reduce(&s->space, PINT_MAXIMUM, 1, &error);
    if (s->first == 0 && options.common.ranks.rank == 0)
        printf("%s after %zu iterations on %zu ranks in time, with error %.1e %s\nseconds: %.3f\n",
               pint_status_name(report.status), report.iterations, options.common.ranks.count,
               (double)error, report.message, seconds);
    return report.status != PINT_OK || error > 10 * PINT_DEFAULT_TOLERANCE;
}

int main(int argc, char **argv)
{
    static slab s;
    MPI_Comm time;
    int rank = 0, count = 1, status = 2;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &count);
    const long parts = argc > 1 ? strtol(argv[1], NULL, 10) : 2 - count % 2;
    const long steps = argc > 2 ? strtol(argv[2], NULL, 10) : 512;
    if (parts >= 1 && parts <= SIDE && count % parts == 0 && steps >= 1) {
        const int part = (int)(rank % parts);
        MPI_Comm_split(MPI_COMM_WORLD, (int)(rank / parts), rank, &s.space);
        MPI_Comm_split(MPI_COMM_WORLD, part, rank, &time);
        s.below = part > 0 ? part - 1 : MPI_PROC_NULL;
        s.above = part + 1 < parts ? part + 1 : MPI_PROC_NULL;
        s.first = (size_t)((long)SIDE * part / parts);
        s.rows = (size_t)((long)SIDE * (part + 1) / parts) - s.first;
        status = solve(&s, &time, (size_t)steps);
    } else if (rank == 0) {
        fprintf(stderr,
                "PARTS must divide the processes and be at most %d; STEPS must be positive\n",
                SIDE);
    }
    MPI_Finalize();
    return status;
}
