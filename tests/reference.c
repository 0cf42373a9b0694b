#include "reference.h"
#include <string.h>

pint_problem model_problem(model_fn make, pint_real coefficient, pint_model model, pint_real t_end,
                           size_t steps, pint_scheme scheme)
{
    pint_model *kept = (pint_model *)reals(sizeof model / sizeof(pint_real) + 1);
    pint_problem problem = {0};
    *kept = model;
    kept->storage = reals(PINT_MODEL_STORAGE(model.size));
    CHECK(make(kept, coefficient, &problem) == PINT_OK);
    problem.t_end = t_end;
    problem.steps = steps;
    problem.scheme = scheme;
    return problem;
}

static int keep_state(const pint_call *call, const pint_real *u)
{
    memcpy((pint_real *)call->user + call->step * call->size, u, call->size * sizeof *u);
    return 0;
}

pint_real *serial_trajectory(const pint_problem *problem)
{
    pint_real *trajectory = reals((problem->steps + 1) * problem->size);
    const pint_options options = {.output = keep_state, .output_every = 1, .user = trajectory};
    pint_report report;
    CHECK_OK(pint_serial(problem, &options, reals(problem->size), &report), &report);
    return trajectory;
}

static int record_error(const pint_progress *progress)
{
    error_history *history = progress->user;
    pint_real error = 0;
    for (size_t i = 0; i < progress->states; i++) {
        const size_t step = pint_read_iterate(progress, i, history->scratch);
        const pint_real gap =
            distance(history->n, history->scratch, history->trajectory + step * history->n);
        error = gap <= error ? error : gap;
    }
    if (progress->iteration >= COUNT(history->errors))
        return 1;
    history->errors[progress->iteration] = error;
    history->increments[progress->iteration] = progress->increment;
    history->count = progress->iteration + 1;
    return 0;
}

pint_options recording(error_history *history, const pint_problem *problem, size_t iterations,
                       pint_guess guess)
{
    *history = (error_history){.trajectory = serial_trajectory(problem),
                               .n = problem->size,
                               .scratch = reals(problem->size)};
    return (pint_options){
        .iterations = iterations, .guess = guess, .monitor = record_error, .user = history};
}

void check_errors(const error_history *history, size_t first, const double *expected, size_t count)
{
    if (!CHECK(first + count <= history->count))
        return;
    for (size_t k = 0; k < count; k++)
        CHECK_NEAR(history->errors[first + k], expected[k], 2e-4 * expected[k] + 1e-11);
}

size_t first_below(const error_history *history, double bound)
{
    for (size_t k = 0; k < history->count; k++)
        if (history->errors[k] < bound)
            return k;
    return PINT_NONE;
}
