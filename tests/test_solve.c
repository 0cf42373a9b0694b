/* pint_solve and pint_advise. Many imagined workers make the choices independent of the vectors. */
#include "local_ranks.h"
#include "reference.h"
#include <string.h>

static const pint_real tolerance = SINGLE_PRECISION ? PINT_REAL(2e-3) : PINT_REAL(1e-7);

static pint_problem model_of(model_fn make, pint_real nu, size_t n, size_t steps,
                             pint_scheme scheme)
{
    const pint_model model = {.size = n,
                              .initial = PINT_INITIAL_SINE2,
                              .boundary = make == pint_advection ? PINT_PERIODIC : PINT_DIRICHLET};
    return model_problem(make, nu, model, make == pint_heat ? PINT_REAL(0.1) : 2, steps, scheme);
}

static int advises(const pint_problem *problem, size_t workers, const char *method)
{
    const pint_options options = {.tolerance = tolerance};
    pint_advice advice;
    CHECK(pint_advise(problem, &options, workers, &advice) == PINT_OK);
    note("%s", advice.message);
    CHECK(strstr(advice.message, advice.method) == advice.message &&
          strstr(advice.message, "since") != NULL);
    return strcmp(advice.method, method) == 0;
}

/* Backward Euler on u' = -u + i frequency u. */
typedef struct spinner {
    pint_real frequency;
    size_t speeds_up_at; /* the frequency holds from this step on */
    int refuses_coarse;  /* from that step on too */
    size_t fails_at;     /* on any level, if not 0 */
} spinner;

static int spin(const pint_call *call, pint_real *u)
{
    const spinner *s = call->user;
    const int late = call->step >= s->speeds_up_at;
    const pint_real w = late ? s->frequency * call->dt : 0;
    const pint_real d = 1 + call->dt;
    const pint_real x = u[0];
    u[0] = (d * x - w * u[1]) / (d * d + w * w);
    u[1] = (d * u[1] + w * x) / (d * d + w * w);
    return (s->refuses_coarse && late && call->level > 0) ||
           (s->fails_at > 0 && call->step >= s->fails_at);
}

static pint_problem spinning(spinner *s, size_t steps)
{
    static const pint_real u0[] = {1, 0};
    return (pint_problem){.size = 2, .u0 = u0, .t_end = 1, .steps = steps, .step = spin, .user = s};
}

TEST(the_advice_follows_the_kind_of_problem_and_the_workers)
{
    spinner calm = {0};
    spinner wild = {.frequency = 200};
    const pint_problem heat = model_of(pint_heat, 1, 255, 16384, pint_sdirk22());
    const pint_problem wave =
        model_of(pint_wave, 1, 4095, SINGLE_PRECISION ? 2048 : 16384, pint_trapezoidal());
    const pint_problem explicit_wave =
        model_of(pint_wave, PINT_REAL(1e-3), 8191, 256, pint_leapfrog());
    const pint_problem box = spinning(&calm, 65536);
    const pint_problem long_box = spinning(&calm, (size_t)1 << 20U);
    const pint_problem wild_box = spinning(&wild, 16384);
    CHECK(advises(&heat, 4, "parareal"));
    CHECK(SINGLE_PRECISION || advises(&wave, 16, "paradiag"));
    CHECK(advises(&explicit_wave, 1, "tents"));
    CHECK(advises(&box, 1, "serial"));
    CHECK(advises(&box, 16, "parareal"));
    CHECK(advises(&long_box, 262144, "mgrit"));
    CHECK(advises(&wild_box, 16, "serial"));
}

typedef struct watch {
    const pint_real *trajectory;
    size_t n, next, every, fails_at;
    pint_real error;
} watch;

static int on_output(const pint_call *call, const pint_real *u)
{
    watch *w = call->user;
    const pint_real error = distance(w->n, u, w->trajectory + call->step * w->n);
    CHECK(call->step == w->next);
    w->next += w->every;
    w->error = error > w->error ? error : w->error;
    return w->fails_at > 0 && call->step == w->fails_at;
}

/* Sixteen workers on the calling thread. */
static pint_options watched(watch *w, const pint_problem *problem, size_t every)
{
    *w = (watch){.n = state_size(problem), .every = every};
    return (pint_options){.tolerance = tolerance,
                          .threads = 16,
                          .pool = shuffled_pool(),
                          .output = on_output,
                          .output_every = every,
                          .user = w};
}

TEST(another_method_takes_over_from_the_last_good_state)
{
    const spinner cases[] = {{.frequency = 300, .speeds_up_at = 20000},
                             {.speeds_up_at = 20000, .refuses_coarse = 1}};
    for (size_t c = 0; c < COUNT(cases); c++) {
        spinner s = cases[c];
        pint_problem problem = spinning(&s, 32768);
        pint_real u[2] = {1, 0};
        pint_report report;
        watch w;
        pint_options options = watched(&w, &problem, 1024);
        w.trajectory = serial_trajectory(&problem);
        options.window = 16384;
        problem.u0 = u;
        CHECK_STATUS(pint_solve(&problem, &options, u, &report), &report, PINT_OK, "gave up");
        CHECK(strcmp(report.method, "serial") == 0 && strstr(report.message, "at step 0") == NULL);
        CHECK(w.next == problem.steps + 1024);
        CHECK_AT_MOST(w.error, 10 * tolerance);
    }
}

static int stop_at_once(const pint_progress *progress)
{
    return progress->iteration == 0;
}

TEST(real_failures_end_the_choosing)
{
    spinner s = {0};
    const pint_problem problem = spinning(&s, 32768);
    pint_real u[2];
    pint_report report;
    pint_advice advice;
    watch w;
    pint_options options = watched(&w, &problem, 1024);
    w.trajectory = serial_trajectory(&problem);
    w.fails_at = 2048;
    CHECK_STATUS(pint_solve(&problem, &options, u, &report), &report, PINT_CALLBACK_FAILED,
                 "output");
    CHECK(w.next == 3072);
    options.output = NULL;
    options.monitor = stop_at_once;
    CHECK_STATUS(pint_solve(&problem, &options, u, &report), &report, PINT_STOPPED, "monitor");
    options.monitor = NULL;
    s.fails_at = 5000;
    CHECK_STATUS(pint_solve(&problem, &options, u, &report), &report, PINT_CALLBACK_FAILED, "step");
    CHECK(report.step == 5000 && distance(2, u, w.trajectory + 10000) <= 10 * tolerance);
    CHECK_STATUS(pint_solve(&problem, &options, NULL, &report), &report, PINT_BAD_ARGUMENT,
                 "result");
    CHECK_STATUS(pint_solve(NULL, NULL, u, &report), &report, PINT_BAD_ARGUMENT, "problem");
    CHECK(pint_solve_workspace(NULL, NULL, NULL) == 0);
    CHECK(pint_advise(NULL, NULL, 0, &advice) == PINT_BAD_ARGUMENT &&
          strstr(advice.message, "problem") != NULL);
    CHECK(pint_advise(&problem, NULL, 0, NULL) == PINT_BAD_ARGUMENT);
}

TEST(the_choice_fits_the_workspace)
{
    const pint_problem problem = model_of(pint_heat, 1, 31, 8192, pint_backward_euler());
    pint_options options = {.tolerance = tolerance, .threads = 4, .pool = shuffled_pool()};
    const size_t sizes[] = {pint_solve_workspace(&problem, &options, NULL),
                            pint_serial_workspace(&problem, &options, NULL)};
    pint_real *u = reals(31);
    pint_report report;
    options.workspace = reals(sizes[0] / sizeof(pint_real) + 1);
    for (size_t i = 0; i < 2; i++) {
        options.workspace_size = sizes[i];
        CHECK_OK(pint_solve(&problem, &options, u, &report), &report);
        CHECK(strcmp(report.method, i == 0 ? "parareal" : "serial") == 0);
    }
    options.workspace_size--;
    CHECK_STATUS(pint_solve(&problem, &options, u, &report), &report, PINT_WORKSPACE_TOO_SMALL,
                 "needs");
}

TEST(solve_succeeds_wherever_serial_stepping_does)
{
    const model_fn models[] = {pint_heat, pint_advection, pint_burgers, pint_wave};
    const pint_scheme schemes[] = {pint_backward_euler(), pint_trapezoidal(), pint_sdirk23(),
                                   pint_bdf(2), pint_radau(2)};
    const pint_real viscosities[] = {1, PINT_REAL(0.03), PINT_REAL(0.003)};
    size_t parallel = 0;
    for (int trial = 0; trial < (is_quick() ? 12 : 80); trial++) {
        const size_t every = 100 + random_below(400);
        const pint_problem problem =
            model_of(models[trial % 4], viscosities[random_below(3)], 8 + random_below(24),
                     every * (4 + random_below(8)), schemes[random_below(COUNT(schemes))]);
        pint_report report;
        watch w;
        pint_options options = watched(&w, &problem, every);
        options.tolerance = trial % 11 == 10 ? PINT_EPSILON : tolerance;
        w.trajectory = serial_trajectory(&problem);
        note("trial %d, %s", trial, problem.scheme.name);
        CHECK_OK(pint_solve(&problem, &options, reals(w.n), &report), &report);
        CHECK(w.next == problem.steps + every);
        CHECK_AT_MOST(w.error, (problem.order == 2 ? 100 : 10) * options.tolerance);
        parallel += strcmp(report.method, "serial") != 0;
    }
    CHECK(parallel > 0);
}

typedef struct shared_run {
    pint_problem problem;
    pint_real u[MOST_RANKS][2];
    pint_report reports[MOST_RANKS];
} shared_run;

static void solve_on_rank(void *argument, pint_ranks ranks)
{
    shared_run *run = argument;
    const pint_options options = {.tolerance = tolerance, .ranks = ranks};
    pint_solve(&run->problem, &options, run->u[ranks.rank], &run->reports[ranks.rank]);
}

TEST(ranks_make_one_choice)
{
    const spinner cases[] = {
        {.frequency = 0}, {.frequency = 300, .speeds_up_at = 20000}, {.fails_at = 20000}};
    for (size_t c = 0; c < COUNT(cases); c++) {
        spinner s = cases[c];
        shared_run run = {.problem = spinning(&s, 32768)};
        pint_real serial[2];
        const pint_status expected = pint_serial(&run.problem, NULL, serial, NULL);
        CHECK(run_local_ranks(MOST_RANKS, solve_on_rank, &run, 0) == RANKS_OK);
        for (size_t rank = 0; rank < MOST_RANKS; rank++) {
            CHECK(run.reports[rank].status == expected);
            CHECK(strcmp(run.reports[rank].method, c == 0 ? "parareal" : "serial") == 0);
            CHECK_AT_MOST(distance(2, run.u[rank], serial), 10 * tolerance);
        }
    }
}

static int halve(const pint_call *call, pint_real *u)
{
    for (size_t i = 0; i < call->size * call->lanes; i++)
        u[i] *= 1 - call->dt / 2;
    return 0;
}

/* Serial stepping takes the step callback, so the equation has another solution. */
TEST(no_method_quietly_solves_the_equation_in_place_of_the_step)
{
    pint_problem problem =
        model_problem(pint_advection, 0, (pint_model){.size = 255, .initial = PINT_INITIAL_SINE}, 1,
                      4096, (pint_scheme){0});
    pint_real *u = reals(255);
    pint_report report;
    pint_advice advice;
    problem.step = halve;
    CHECK_STATUS(pint_paradiag(&problem, NULL, u, &report), &report, PINT_BAD_ARGUMENT,
                 "problem.step");
    CHECK_STATUS(pint_paradiag_geometric(&problem, NULL, u, &report), &report, PINT_BAD_ARGUMENT,
                 "problem.step");
    CHECK_STATUS(pint_stmg(&problem, NULL, u, &report), &report, PINT_BAD_ARGUMENT, "problem.step");
    CHECK_STATUS(pint_schwarz(&problem, NULL, u, &report), &report, PINT_BAD_ARGUMENT,
                 "problem.step");
    CHECK_STATUS(pint_waveform(&problem, NULL, u, &report), &report, PINT_BAD_ARGUMENT,
                 "problem.step");
    CHECK(pint_advise(&problem, NULL, 8, &advice) == PINT_OK &&
          strcmp(advice.method, "paradiag") != 0);
}
