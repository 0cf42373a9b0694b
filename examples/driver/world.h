/* The processes that run the driver: one, or with SOLVE_MPI all that mpirun starts. The first
 * prints and writes. */
#ifndef DRIVER_WORLD_H
#define DRIVER_WORLD_H
#include "settings.h"

#if defined(SOLVE_MPI)
#include "../mpi/pint_mpi.h"

static pint_ranks join_world(void)
{
    static MPI_Comm world;
    int provided = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    world = MPI_COMM_WORLD;
    const pint_ranks ranks = pint_mpi_ranks(&world);
    if (ranks.rank > 0 &&
        (freopen("/dev/null", "w", stdout) == NULL || freopen("/dev/null", "w", stderr) == NULL))
        MPI_Abort(world, SOLVER_FAILED);
    return ranks;
}

static void leave_world(void)
{
    MPI_Finalize();
}

static int worst_status(int status)
{
    MPI_Allreduce(MPI_IN_PLACE, &status, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    return status;
}

/* Each value is zero on all ranks but one. */
static void gather_values(const pint_ranks *ranks, size_t count, pint_real *values)
{
    for (size_t done = 0; done < count; done += INT_MAX)
        pint_mpi_reduce(ranks->user, PINT_SUM, (size_t)pint_mpi_piece(count - done), values + done);
}
#else
#define join_world() ((pint_ranks){0})
#define leave_world() ((void)0)
#define worst_status(status) (status)
#define gather_values(ranks, count, values) ((void)0)
#endif

#endif
