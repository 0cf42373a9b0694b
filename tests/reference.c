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

pint_levels model_levels(const pint_problem *problem)
{
    const size_t room = 12;
    return pint_coarsen_model(
        problem->user, room, (pint_level *)reals(room * sizeof(pint_level) / sizeof(pint_real) + 1),
        (pint_model *)reals(room * sizeof(pint_model) / sizeof(pint_real) + 1),
        reals(PINT_MODEL_LEVEL_STORAGE(problem->size, room)));
}

size_t state_size(const pint_problem *problem)
{
    return problem->order == 2 ? 2 * problem->size : problem->size;
}

pint_problem p8_problem(int heat)
{
    const pint_model grid = {.size = 128, .boundary = PINT_PERIODIC, .initial = PINT_INITIAL_SINE};
    pint_problem problem = model_problem(heat ? pint_heat : pint_advection,
                                         heat ? 1 : PINT_REAL(0.1), grid, 4, 400, pint_sdirk22());
    pint_real *u0 = reals(128);
    for (size_t i = 0; i < 128; i++)
        u0[i] = problem.u0[i] + (heat ? 1 : 0);
    problem.u0 = u0;
    return problem;
}

pint_problem p10_problem(void)
{
    const pint_model grid = {.size = 64, .boundary = PINT_PERIODIC, .initial = PINT_INITIAL_SINE2};
    return model_problem(pint_burgers, PINT_REAL(0.02), grid, 1, 100, pint_sdirk22());
}

static int keep_state(const pint_call *call, const pint_real *u)
{
    const state_log *kept = call->user;
    memcpy(kept->states + call->step * kept->n, u, kept->n * sizeof *u);
    return 0;
}

pint_options logging(state_log *kept)
{
    return (pint_options){.output = keep_state, .output_every = 1, .user = kept};
}

pint_real *serial_trajectory(const pint_problem *problem)
{
    state_log kept = {state_size(problem), reals((problem->steps + 1) * state_size(problem))};
    const pint_options options = logging(&kept);
    pint_report report;
    CHECK_OK(pint_serial(problem, &options, reals(kept.n), &report), &report);
    return kept.states;
}

static int record_error(const pint_progress *progress)
{
    error_history *history = progress->user;
    pint_real error = 0;
    for (size_t i = 0; i < progress->states; i++) {
        const size_t step = pint_read_iterate(progress, i, history->scratch);
        const pint_real gap =
            distance(history->compared, history->scratch, history->trajectory + step * history->n);
        error = gap <= error || step < history->from_step ? error : gap;
    }
    if (progress->iteration >= COUNT(history->errors))
        return 1;
    history->errors[progress->iteration] = error;
    history->increments[progress->iteration] = progress->increment;
    history->residuals[progress->iteration] = progress->residual;
    history->count = progress->iteration + 1;
    return 0;
}

pint_options recording(error_history *history, const pint_problem *problem, size_t iterations,
                       pint_guess guess)
{
    *history = (error_history){.trajectory = serial_trajectory(problem),
                               .n = state_size(problem),
                               .compared = state_size(problem),
                               .scratch = reals(state_size(problem))};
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
