/* MGRIT: its cycles against a plain recursion, its theorems, its levels and its refusals. */
#include "reference.h"
#include <string.h>

enum {
    POINTS = 48
};

/* u_i = phi u_(i-1) + g_i, for backward Euler steps of u' = -3 u. */
typedef struct chain {
    size_t points;
    pint_real dt;
    pint_real u[POINTS + 1], g[POINTS + 1];
} chain;

static pint_real stepped(const chain *c, size_t i)
{
    return c->u[i - 1] / (1 + 3 * c->dt) + c->g[i];
}

static void relax_f_points(chain *c, size_t factor)
{
    for (size_t i = 1; i <= c->points; i++)
        if (i % factor != 0)
            c->u[i] = stepped(c, i);
}

/* The correction scheme as in textbooks, where the library has the full approximation scheme. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static void cycle(const pint_mgrit_options *options, size_t level, pint_cycle kind, chain *c)
{
    const size_t m = level + 1 < options->levels ? options->factors[level] : SIZE_MAX;
    chain below = {.points = c->points / m, .dt = c->dt * (pint_real)m};
    relax_f_points(c, m);
    if (m == SIZE_MAX)
        return;
    for (size_t k = 0; options->relaxations != PINT_NONE && k < options->relaxations; k++) {
        for (size_t i = m; i <= c->points; i += m)
            c->u[i] += options->weights[k] * (stepped(c, i) - c->u[i]);
        relax_f_points(c, m);
    }
    for (size_t j = 1; j <= below.points; j++)
        below.g[j] = stepped(c, j * m) - c->u[j * m];
    cycle(options, level + 1, kind, &below);
    for (size_t j = 1; j <= below.points; j++)
        c->u[j * m] += below.u[j];
    relax_f_points(c, m);
    if (kind == PINT_F_CYCLE && level > 0)
        cycle(options, level, PINT_V_CYCLE, c);
}

static int euler_step(const pint_call *call, pint_real *u)
{
    *u /= 1 + 3 * call->dt;
    return 0;
}

static const pint_real one = 1;
static const pint_problem decay = {
    .size = 1, .u0 = &one, .t_end = 2, .steps = POINTS, .step = euler_step};

TEST(mgrit_cycles_match_a_plain_recursion)
{
    const size_t factors[] = {3, 2, 2};
    const pint_real weights[] = {PINT_REAL(1.3), PINT_REAL(0.8)};
    for (size_t i = 0; i < 18; i++) {
        const pint_mgrit_options options = {.common = {.iterations = 2, .guess = PINT_GUESS_ZERO},
                                            .levels = 2 + i % 3,
                                            .factors = factors,
                                            .relaxations = i / 3 % 3 > 0 ? i / 3 % 3 : PINT_NONE,
                                            .weights = weights,
                                            .cycle = (pint_cycle)(i / 9),
                                            .coarse = {.steps = 1}};
        chain c = {.points = POINTS, .dt = decay.t_end / POINTS, .u = {1}};
        pint_real u;
        pint_report report;
        note("case %zu", i);
        cycle(&options, 0, options.cycle, &c);
        cycle(&options, 0, options.cycle, &c);
        CHECK_OK(pint_mgrit(&decay, &options, &u, &report), &report);
        CHECK(report.levels == options.levels);
        CHECK_NEAR(u, c.u[POINTS], 8 * PINT_EPSILON);
    }
}

TEST(mgrit_with_f_relaxation_is_parareal)
{
    const pint_problem problem = p10_problem();
    pint_real *got = reals(64);
    pint_real *due = reals(64);
    for (size_t k = 0; k < 4; k++) {
        const pint_parareal_options parareal = {
            .common = {.iterations = k > 0 ? k : PINT_NONE}, .slices = 9, .coarse = {.steps = 1}};
        const pint_mgrit_options mgrit = {.common = parareal.common,
                                          .slices = 9,
                                          .relaxations = PINT_NONE,
                                          .coarse = parareal.coarse};
        CHECK(pint_parareal(&problem, &parareal, due, NULL) == PINT_OK);
        CHECK(pint_mgrit(&problem, &mgrit, got, NULL) == PINT_OK);
        CHECK_AT_MOST(distance(64, got, due), 200 * PINT_EPSILON);
    }
}

/* On a wave nothing but the theorem brings the error down. */
TEST(mgrit_ends_after_half_the_intervals)
{
    const pint_problem wave =
        model_problem(pint_wave, 1, (pint_model){.size = 15, .initial = PINT_INITIAL_SINE2}, 4, 90,
                      pint_trapezoidal());
    for (size_t slices = 5; slices <= 6; slices++) {
        error_history e;
        const pint_mgrit_options options = {.common = recording(&e, &wave, 3, PINT_GUESS_ZERO),
                                            .slices = slices,
                                            .coarse = {pint_backward_euler(), 1, NULL}};
        CHECK(pint_mgrit(&wave, &options, reals(30), NULL) == PINT_OK);
        CHECK(e.errors[2] > PINT_REAL(0.01));
        CHECK_AT_MOST(e.errors[3], 2000 * PINT_EPSILON);
    }
}

TEST(nested_iteration_improves_the_guess)
{
    pint_real before = 1;
    for (size_t nested = 0; nested < 2; nested++) {
        error_history e;
        const pint_mgrit_options options = {.common =
                                                recording(&e, &decay, PINT_NONE, PINT_GUESS_SWEEP),
                                            .factor = 2,
                                            .nested_cycles = nested};
        CHECK(pint_mgrit(&decay, &options, reals(1), NULL) == PINT_OK);
        CHECK(e.errors[0] < before / 2);
        before = e.errors[0];
    }
}

static void check_hierarchy(pint_problem problem, const pint_real *serial,
                            pint_mgrit_options options)
{
    pint_real *u = reals(state_size(&problem));
    pint_report report;
    CHECK_OK(pint_mgrit(&problem, &options, u, &report), &report);
    CHECK_AT_MOST(distance(state_size(&problem), u, serial + problem.steps * state_size(&problem)),
                  10 * PINT_DEFAULT_TOLERANCE);
    CHECK((strstr(report.message, "trimmed") != NULL) == (report.levels < options.levels));
}

TEST(mgrit_takes_all_small_hierarchies)
{
    pint_problem problem = decay;
    for (problem.steps = 1; problem.steps <= 20; problem.steps++) {
        const pint_real *serial = serial_trajectory(&problem);
        for (size_t i = 0; i < 32; i++) {
            note("%zu steps, case %zu", problem.steps, i);
            check_hierarchy(problem, serial,
                            (pint_mgrit_options){.levels = 2 + i % 4 * (i % 4),
                                                 .factor = 2 + i / 4 % 4,
                                                 .cycle = (pint_cycle)(i / 16),
                                                 .nested_cycles = i % 2});
        }
    }
}

TEST(mgrit_coarsens_space)
{
    const model_fn models[] = {pint_heat, pint_burgers};
    for (size_t i = 0; i < 6; i++) {
        const pint_model grid = {.size = 21 + i,
                                 .boundary = (pint_boundary)(i % 3),
                                 .initial = PINT_INITIAL_SINE2,
                                 .forcing = PINT_FORCING_DRIVEN};
        const pint_problem problem =
            model_problem(models[i / 3], PINT_REAL(0.2), grid, 1, 70, pint_backward_euler());
        note("case %zu", i);
        check_hierarchy(problem, serial_trajectory(&problem),
                        (pint_mgrit_options){.common = {.threads = 2},
                                             .levels = 3,
                                             .space = model_levels(&problem)});
    }
}

TEST(mgrit_stores_only_the_c_points)
{
    const pint_problem problem =
        model_problem(pint_heat, 1, (pint_model){.size = 200}, 1, 4096, pint_backward_euler());
    const pint_mgrit_options options = {.common = {.lanes = 1}, .levels = 2, .factor = 64};
    CHECK(pint_mgrit_workspace(&problem, &options, NULL) < 8 * 64 * 200 * sizeof(pint_real));
}

TEST(mgrit_on_a_wave_names_a_method_that_works)
{
    const pint_problem wave =
        model_problem(pint_wave, 1, (pint_model){.size = 31, .initial = PINT_INITIAL_CHIRP}, 8,
                      1024, pint_trapezoidal());
    pint_report report;
    const pint_status status =
        pint_mgrit(&wave, &(pint_mgrit_options){.factor = 4}, reals(62), &report);
    CHECK((status == PINT_STALLED || status == PINT_DIVERGED) &&
          strstr(report.message, "paradiag") != NULL);
    CHECK_OK(pint_paradiag(&wave, NULL, reals(62), &report), &report);
}

TEST(mgrit_refuses_bad_options)
{
    const struct {
        pint_mgrit_options options;
        const char *word;
    } cases[] = {{{.levels = 1}, "levels"},
                 {{.factor = 1}, "factor"},
                 {{.factors = (size_t[]){2}}, "levels"},
                 {{.levels = 3, .factors = (size_t[]){2, 0}}, "level 1"},
                 {{.relaxations = 101}, "relaxations"},
                 {{.weight = -1}, "weight"},
                 {{.cycle = (pint_cycle)7}, "cycle"},
                 {{.space = {1, NULL}}, "space.level"},
                 {{.space = {1, NULL}, .coarse = {.model = &decay}}, "not both"}};
    pint_report report;
    for (size_t i = 0; i < COUNT(cases); i++)
        CHECK_STATUS(pint_mgrit(&decay, &cases[i].options, reals(1), &report), &report,
                     PINT_BAD_ARGUMENT, cases[i].word);
    CHECK_STATUS(pint_mgrit_diag_cgc(&decay, &(pint_mgrit_options){.levels = 3}, reals(1), &report),
                 &report, PINT_BAD_ARGUMENT, "two levels");
}
