/* pint's rank table over MPI. Copy this file, and set options.ranks = pint_mpi_ranks(&comm).
 * The communicator must outlive the run; give pint one of its own, such as a duplicate. With
 * threads, MPI_THREAD_FUNNELED is enough. */
#ifndef PINT_MPI_H
#define PINT_MPI_H
#include "pint.h"
#include <limits.h>
#include <mpi.h>

/* MPI counts in an int, so a longer message goes in pieces. */
#ifndef PINT_MPI_PIECE
#define PINT_MPI_PIECE INT_MAX
#endif

static inline int pint_mpi_piece(size_t bytes)
{
    return bytes < (size_t)PINT_MPI_PIECE ? (int)bytes : PINT_MPI_PIECE;
}

static inline int pint_mpi_send(void *user, size_t to, const void *data, size_t bytes)
{
    int code = MPI_SUCCESS;
    for (size_t done = 0; done < bytes && code == MPI_SUCCESS; done += PINT_MPI_PIECE)
        code = MPI_Send((const char *)data + done, pint_mpi_piece(bytes - done), MPI_BYTE, (int)to,
                        0, *(MPI_Comm *)user);
    return code;
}

static inline int pint_mpi_receive(void *user, size_t from, void *data, size_t bytes)
{
    int code = MPI_SUCCESS;
    for (size_t done = 0; done < bytes && code == MPI_SUCCESS; done += PINT_MPI_PIECE)
        code = MPI_Recv((char *)data + done, pint_mpi_piece(bytes - done), MPI_BYTE, (int)from, 0,
                        *(MPI_Comm *)user, MPI_STATUS_IGNORE);
    return code;
}

static inline pint_ranks pint_mpi_ranks(MPI_Comm *comm)
{
    int rank = 0;
    int count = 1;
    MPI_Comm_rank(*comm, &rank);
    MPI_Comm_size(*comm, &count);
    const pint_ranks ranks = {(size_t)rank, (size_t)count, pint_mpi_send, pint_mpi_receive, comm};
    return ranks;
}

static inline int pint_mpi_reduce(void *user, pint_reduction reduction, size_t count,
                                  pint_real *values)
{
    MPI_Datatype type = sizeof *values == sizeof(double)  ? MPI_DOUBLE
                        : sizeof *values == sizeof(float) ? MPI_FLOAT
                                                          : MPI_LONG_DOUBLE;
    return MPI_Allreduce(MPI_IN_PLACE, values, (int)count, type,
                         reduction == PINT_SUM ? MPI_SUM : MPI_MAX, *(MPI_Comm *)user);
}

/* For problem.spread: the processes of `comm` share a state of `size` unknowns. */
static inline pint_spread pint_mpi_spread(MPI_Comm *comm, size_t size)
{
    const pint_spread spread = {size, pint_mpi_reduce, comm};
    return spread;
}

#endif
