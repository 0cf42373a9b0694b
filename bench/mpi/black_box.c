/* The heat workload through its own step, by Parareal on 32 slices, on the ranks that mpirun
 * starts. */
#define _POSIX_C_SOURCE 200809L
#define PINT_IMPLEMENTATION
#include "bench/baselines.h"
#include "bench/timing.h"
#include "examples/mpi/pint_mpi.h"
#include <stdio.h>

enum {
    N = 1023
};

static pint_problem problem;
static pint_report report;
static double result[N];

static void run(void *world)
{
    const pint_parareal_options options = {.common = {.ranks = pint_mpi_ranks(world)},
                                           .slices = 32};
    pint_parareal(&problem, &options, result, &report);
}

static int heat_step(const pint_call *call, double *u)
{
    static baseline_stepper steppers[2];
    baseline_heat_step(&steppers[call->level], N, call->dt, u);
    return 0;
}

int main(int argc, char **argv)
{
    static double storage[PINT_MODEL_STORAGE(N)], scratch[8 * N];
    const baseline_setup heat = {N, 65536, 0.1, 1};
    pint_model model = {.size = N, .storage = storage, .initial = PINT_INITIAL_CHIRP};
    double error = pint_heat(&model, 1, &problem) != PINT_OK;
    MPI_Comm world = MPI_COMM_WORLD;
    MPI_Init(&argc, &argv);
    problem = (pint_problem){
        .size = N, .u0 = problem.u0, .t_end = heat.t_end, .steps = heat.steps, .step = heat_step};
    const double seconds = best_time(7, run, &world);
    double expected[N];
    for (size_t i = 0; i < N; i++)
        expected[i] = problem.u0[i];
    baseline_heat(&heat, expected, scratch);
    for (size_t i = 0; i < N; i++)
        error = fmax(error, fabs(result[i] - expected[i]));
    if (pint_mpi_ranks(&world).rank == 0)
        printf("seconds: %.4f\n", seconds);
    MPI_Finalize();
    return report.status != PINT_OK || !(error <= 1e-7);
}
