/* Schwarz and tents, with their subdomains shared among ranks; and what ranks compare and save. */
#include "local_ranks.h"
#include "reference.h"
#include <string.h>

enum {
    N = 90
};

typedef struct shared_run {
    pint_problem problem;
    const pint_schwarz_options *schwarz;
    const pint_tents_options *tents;
    const pint_mgrit_options *mgrit; /* one for each rank */
    pint_real u[MOST_RANKS][2 * N];
    pint_report reports[MOST_RANKS];
} shared_run;

#define ON_RANK(method, given)                                                                     \
    do {                                                                                           \
        pint_##method##_options options = (given);                                                 \
        options.common.ranks = ranks;                                                              \
        pint_##method(&run->problem, &options, run->u[ranks.rank], &run->reports[ranks.rank]);     \
    } while (0)

static void run_rank(void *argument, pint_ranks ranks)
{
    shared_run *run = argument;
    if (run->schwarz != NULL)
        ON_RANK(schwarz, *run->schwarz);
    else if (run->tents != NULL)
        ON_RANK(tents, *run->tents);
    else
        ON_RANK(mgrit, run->mgrit[ranks.rank]);
}

static void check_ranks(shared_run run, size_t count)
{
    shared_run alone = run;
    const size_t n = state_size(&run.problem);
    run_rank(&alone, (pint_ranks){0});
    CHECK(run_local_ranks(count, run_rank, &run, 0) == RANKS_OK);
    for (size_t i = 0; i < count; i++) {
        CHECK_OK(run.reports[i].status, &run.reports[i]);
#if defined(__FAST_MATH__) || FLT_EVAL_METHOD == 2
        CHECK_AT_MOST(distance(n, run.u[i], alone.u[0]),
                      10 * PINT_DEFAULT_TOLERANCE * distance(n, alone.u[0], NULL));
#else
        CHECK(same_bits(n, run.u[i], alone.u[0]));
        CHECK(run.reports[i].total_iterations == alone.reports[0].total_iterations);
#endif
    }
}

static pint_problem problem_on(model_fn model, pint_boundary boundary, pint_real t_end,
                               pint_scheme scheme)
{
    const pint_model grid = {.size = N,
                             .boundary = boundary,
                             .initial = PINT_INITIAL_SINE2,
                             .forcing = PINT_FORCING_DRIVEN};
    return model_problem(model, model == pint_wave ? 1 : PINT_REAL(0.01), grid, t_end, 37, scheme);
}

TEST(schwarz_on_ranks_matches_one_process)
{
    static const size_t substeps[] = {1, 2, 3, 1, 1, 2, 1, 1, 1, 1, 2};
    const model_fn models[] = {pint_advection, pint_burgers, pint_wave};
    for (size_t i = 0; i < 54; i += is_quick() ? 7 : 1) {
        const pint_schwarz_options options = {
            .common = {.window = 20, .threads = 1 + i % 2, .pool = thread_pool()},
            .subdomains = i % 5 == 0 ? 3 : 11,
            .ordering = (pint_ordering)(i / 3 % 3),
            .gmres_steps = i / 9 % 3 == 1 ? 5 : 0,
            .substeps = i / 9 % 3 == 2 ? substeps : NULL};
        note("case %zu", i);
        check_ranks((shared_run){.problem = problem_on(models[i % 3], (pint_boundary)(i / 27),
                                                       PINT_REAL(0.1), pint_trapezoidal()),
                                 .schwarz = &options},
                    2 + i % 4);
    }
}

/* Two components, which reach two cells. */
static int smear(const pint_call *call, const pint_cells *cells)
{
    for (size_t i = 0; i < 2 * cells->count; i++) {
        const pint_real *u = cells->now + i;
        cells->next[i] =
            (u[-4] + 2 * u[0] + u[4]) / 4 + call->t * (pint_real)(2 * cells->first + i);
    }
    return 0;
}

TEST(tents_on_ranks_match_one_process)
{
    for (size_t i = 0; i < 120; i += is_quick() ? 7 : 1) {
        const pint_boundary boundary = (pint_boundary)(i / 3 % 2);
        const pint_local_step own = {smear, 2, 2, boundary == PINT_PERIODIC, NULL};
        const pint_tents_options options = {
            .common = {.window = 30, .threads = 1 + i % 2, .pool = thread_pool()},
            .subdomains = 1 + i / 6 % 5,
            .step = i % 3 == 2 ? own : (pint_local_step){0}};
        note("case %zu", i);
        check_ranks((shared_run){.problem = problem_on(
                                     i % 3 ? pint_advection : pint_wave, boundary, PINT_REAL(0.1),
                                     i % 3 ? pint_forward_euler() : pint_leapfrog()),
                                 .tents = &options},
                    2 + i / 30);
    }
}

TEST(ranks_whose_own_options_differ_are_refused)
{
    const pint_mgrit_options others[] = {
        {.factor = 3},
        {.factor = 2, .relaxations = 2},
        {.factor = 2, .weight = PINT_REAL(1.1)},
        {.factor = 2, .cycle = PINT_F_CYCLE},
        {.factor = 2, .coarse = {.steps = 2}},
        {.factor = 2, .coarse = {.scheme = pint_backward_euler()}}};
    for (size_t i = 0; i < COUNT(others); i++) {
        const pint_mgrit_options options[] = {{.factor = 2}, {.factor = 2}, others[i]};
        shared_run run = {.problem =
                              problem_on(pint_heat, PINT_DIRICHLET, 1, pint_backward_euler()),
                          .mgrit = options};
        CHECK(run_local_ranks(3, run_rank, &run, 0) == RANKS_OK);
        CHECK_STATUS(run.reports[0].status, &run.reports[0], PINT_BAD_ARGUMENT, "rank 2 differ");
    }
}
