/* Space-time multigrid beyond the reference cases. */
#include "reference.h"
#include <string.h>

static const pint_model grid = {
    .size = 31, .initial = PINT_INITIAL_CHIRP, .forcing = PINT_FORCING_DRIVEN};

TEST(stmg_takes_any_step_count_and_theta)
{
    for (size_t steps = 1; steps <= 36; steps += is_quick() ? 5 : 1) {
        const pint_problem problem =
            model_problem(steps % 3 ? pint_heat : pint_burgers, PINT_REAL(0.3), grid,
                          PINT_REAL(0.5), steps, pint_theta(steps % 2 ? 1 : PINT_REAL(0.8)));
        const pint_stmg_options options = {.common = {.threads = 1 + steps % 2},
                                           .space = model_levels(&problem)};
        pint_real *u = reals(31);
        pint_report report;
        note("%zu steps", steps);
        CHECK_OK(pint_stmg(&problem, &options, u, &report), &report);
        CHECK_AT_MOST(distance(31, u, serial_trajectory(&problem) + steps * 31),
                      10 * PINT_DEFAULT_TOLERANCE);
        CHECK(report.iterations <= 20);
    }
}

TEST(trapezoidal_stmg_on_stiff_steps_names_a_method_that_works)
{
    const pint_problem problem = model_problem(pint_heat, 1, grid, 16, 128, pint_trapezoidal());
    const pint_stmg_options options = {.space = model_levels(&problem)};
    pint_report report;
    const pint_status status = pint_stmg(&problem, &options, reals(31), &report);
    CHECK((status == PINT_STALLED || status == PINT_DIVERGED) &&
          strstr(report.message, "paradiag") != NULL);
    CHECK_OK(pint_paradiag(&problem, NULL, reals(31), &report), &report);
}

TEST(stmg_refuses_bad_options)
{
    pint_problem problem = model_problem(pint_heat, 1, grid, 1, 8, pint_backward_euler());
    pint_level level = *model_levels(&problem).level;
    const struct {
        pint_stmg_options options;
        const char *word;
    } cases[] = {{{.weight = 2}, "weight"},
                 {{.sweeps = 1001}, "sweeps"},
                 {{.restriction = (pint_time_restriction)2}, "restriction"},
                 {{.space = {1, &level}}, "finer_diffusion"}};
    pint_report report;
    level.finer_diffusion = 0;
    for (size_t i = 0; i < COUNT(cases); i++)
        CHECK_STATUS(pint_stmg(&problem, &cases[i].options, reals(31), &report), &report,
                     PINT_BAD_ARGUMENT, cases[i].word);
    problem.scheme = pint_sdirk22();
    CHECK_STATUS(pint_stmg(&problem, NULL, reals(31), &report), &report, PINT_BAD_ARGUMENT,
                 "mgrit takes any");
}
