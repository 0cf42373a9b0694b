#include "levels.h"
#include <string.h>

pint_status run_diagonal(diagonal_method method, const pint_problem *problem, pint_options common,
                         pint_real *result, pint_report *report)
{
    const pint_paradiag_options iterative = {.common = common};
    const pint_paradiag_direct_options direct = {.common = common};
    const pint_parareal_options sliced = {.common = common};
    if (method <= GMRES)
        return (method == GMRES ? pint_paradiag_gmres : pint_paradiag)(problem, &iterative, result,
                                                                       report);
    if (method <= BVM)
        return (method == BVM ? pint_paradiag_bvm : pint_paradiag_geometric)(problem, &direct,
                                                                             result, report);
    return (method == DIAG_CGC ? pint_parareal_diag_cgc
                               : pint_parareal_diag_coarse)(problem, &sliced, result, report);
}

static int keep_level(const pint_call *call, const pint_real *u)
{
    level_log *kept = call->user;
    const pint_problem *problem = kept->problem;
    const size_t n = state_size(problem);
    const long double length = problem->t_end - problem->t_start;
    const long double t = problem->t_start + length * call->step / problem->steps;
    if (call->step < kept->next_step || call->step > problem->steps ||
        fabsl(call->t - t) > 4 * PINT_EPSILON * problem->t_end)
        return 1;
    memcpy(kept->states + call->step * n, u, n * sizeof *u);
    kept->next_step = call->step + 1;
    kept->count++;
    return 0;
}

pint_options keeping(level_log *kept, const pint_problem *problem, size_t every)
{
    *kept = (level_log){problem, reals((problem->steps + 1) * state_size(problem)), 0, 0};
    return (pint_options){.output = keep_level, .output_every = every, .user = kept};
}

pint_real trajectory_gap(const pint_problem *problem, const pint_real *got, const pint_real *due)
{
    const size_t n = (problem->steps + 1) * state_size(problem);
    return distance(n, got, due) / distance(n, due, NULL);
}

void step_geometrically(const pint_problem *problem, size_t first, size_t levels, pint_real stretch,
                        pint_real *u)
{
    const long double dt = (long double)(problem->t_end - problem->t_start) / problem->steps;
    const long double mu = 1 + (long double)stretch;
    pint_problem step = *problem;
    step.u0 = u;
    step.steps = 1;
    step.t_end = (pint_real)(problem->t_start + dt * first);
    for (size_t n = 1; n <= levels; n++) {
        const long double part = (powl(mu, n) - 1) / (powl(mu, levels) - 1);
        step.t_start = step.t_end;
        step.t_end = (pint_real)(problem->t_start + dt * (first + levels * part));
        CHECK(pint_serial(&step, NULL, u, NULL) == PINT_OK);
    }
}
