/* Seeded nonsense in the option structs. Within 4 MiB and 300 iterations every run ends, with a
 * message or a finite result. CASES=100000 runs that many. */
#include "fixtures.h"
#include "local_ranks.h"
#include "reference.h"
#include <stdlib.h>

static size_t odd_count(void)
{
    const size_t counts[] = {1,
                             2,
                             3,
                             4,
                             7,
                             12,
                             13,
                             64,
                             65,
                             1000,
                             100000,
                             (size_t)1 << 30U,
                             SIZE_MAX / 8,
                             SIZE_MAX / 2,
                             SIZE_MAX / 2 + 2,
                             PINT_EXACT,
                             PINT_NONE};
    return random_below(5) > 0 ? 0 : counts[random_below(COUNT(counts))];
}

static pint_real odd_real(void)
{
    pint_real values[] = {0,
                          0,
                          -1,
                          1,
                          2,
                          PINT_REAL(0.5),
                          PINT_REAL(-1e-3),
                          PINT_EPSILON,
                          PINT_REAL_MIN,
                          PINT_REAL_MAX,
                          -PINT_REAL_MAX};
    set_nan(&values[0]);
    set_infinity(&values[1]);
    return random_below(7) > 0 ? 0 : values[random_below(COUNT(values))];
}

static unsigned odd_choice(void)
{
    return random_below(4) > 0 ? 0 : random_below(6);
}

/* As many as any option that says how many may ask for before it is refused. */
static const size_t *odd_counts(void)
{
    static size_t counts[128];
    for (size_t i = 0; i < COUNT(counts); i++)
        counts[i] = random_below(20) > 0 ? 2 + i : odd_count();
    return random_below(8) > 0 ? NULL : counts;
}

static size_t few_if(const size_t *array)
{
    return array != NULL ? random_below(5) : odd_count();
}

static int count_down(const pint_progress *progress)
{
    return --*(int *)progress->user < 0;
}

static int ignore(const pint_call *call, const pint_real *u)
{
    (void)call, (void)u;
    return 0;
}

typedef struct attempt {
    pint_problem problem;
    pint_options common;
    pint_levels space;
    pint_real *u;
    pint_report report;
} attempt;

#define TRY(method) pint_##method(&a->problem, &options, a->u, &a->report)

static pint_coarse odd_coarse(void)
{
    return (pint_coarse){.scheme = odd_choice() == 1 ? pint_bdf(odd_count()) : (pint_scheme){0},
                         .steps = odd_count()};
}

static pint_linearisation odd_linearisation(void)
{
    return (pint_linearisation){(pint_average)odd_choice(), (int)odd_choice(), NULL};
}

static pint_status try_parareal(attempt *a, unsigned variant)
{
    const size_t *ends = odd_counts();
    const pint_parareal_options options = {a->common, few_if(ends), ends, odd_coarse(), odd_real()};
    return variant == 0   ? TRY(parareal)
           : variant == 1 ? TRY(parareal_diag_cgc)
                          : TRY(parareal_diag_coarse);
}

static pint_status try_mgrit(attempt *a, unsigned variant)
{
    const size_t *factors = odd_counts();
    const pint_mgrit_options options = {.common = a->common,
                                        .slices = odd_count(),
                                        .levels = few_if(factors),
                                        .factor = odd_count(),
                                        .factors = factors,
                                        .relaxations = odd_count(),
                                        .weight = odd_real(),
                                        .cycle = (pint_cycle)odd_choice(),
                                        .nested_cycles = odd_count(),
                                        .coarse = odd_coarse(),
                                        .space = a->space,
                                        .alpha = odd_real()};
    return variant > 0 ? TRY(mgrit) : TRY(mgrit_diag_cgc);
}

static pint_status try_stmg(attempt *a, unsigned variant)
{
    const pint_stmg_options options = {
        a->common, odd_count(), odd_count() % 500, odd_real(), (pint_time_restriction)odd_choice(),
        a->space};
    return variant > 0 ? TRY(stmg) : TRY(parabolic_mg);
}

static pint_status try_sdc(attempt *a, unsigned variant)
{
    const size_t *nodes = odd_counts();
    const pint_sdc_options options = {a->common,
                                      odd_count(),
                                      (pint_node_family)odd_choice(),
                                      (pint_preconditioner)odd_choice(),
                                      (int)odd_choice(),
                                      few_if(nodes),
                                      nodes,
                                      a->space,
                                      odd_count() % 500,
                                      odd_count()};
    return variant > 0 ? TRY(pfasst) : TRY(sdc);
}

static pint_status try_deferred(attempt *a, unsigned variant)
{
    const pint_deferred_options options = {a->common, odd_count(), odd_count(),
                                           (pint_node_family)odd_choice(), (int)odd_choice()};
    return variant == 0 ? TRY(idc) : variant == 1 ? TRY(pidc) : TRY(ridc);
}

static pint_status try_paradiag(attempt *a, unsigned variant)
{
    const pint_paradiag_options options = {.common = a->common,
                                           .alpha = odd_real(),
                                           .restart = odd_count(),
                                           .newton_tolerance = odd_real(),
                                           .linearisation = odd_linearisation(),
                                           .periodic = odd_choice() == 1,
                                           .all_steps = (int)odd_choice()};
    return variant > 0 ? TRY(paradiag) : TRY(paradiag_gmres);
}

static pint_status try_direct(attempt *a, unsigned variant)
{
    const pint_paradiag_direct_options options = {
        .common = a->common, .stretch = odd_real(), .linearisation = odd_linearisation()};
    return variant > 0 ? TRY(paradiag_geometric) : TRY(paradiag_bvm);
}

static pint_status try_paraexp(attempt *a, unsigned variant)
{
    const size_t *ends = odd_counts();
    const pint_exponentiator way = {(pint_exponential_way)odd_choice(),
                                    (pint_spectral_axis)odd_choice(),
                                    odd_real(),
                                    odd_count(),
                                    odd_count(),
                                    NULL};
    const pint_paraexp_options options = {a->common, few_if(ends), ends, way};
    return variant > 0
               ? TRY(paraexp)
               : pint_exponentiate(&a->problem, &(pint_exponentiate_options){a->common, way}, a->u,
                                   &a->report);
}

static pint_status try_schwarz(attempt *a, unsigned variant)
{
    const size_t *bounds = odd_counts();
    const size_t *substeps = odd_counts();
    const pint_schwarz_options options = {.common = a->common,
                                          .subdomains = few_if(bounds != NULL ? bounds : substeps),
                                          .ordering = (pint_ordering)odd_choice(),
                                          .substeps = substeps,
                                          .gmres_steps = odd_count(),
                                          .overlap = odd_count(),
                                          .bounds = bounds,
                                          .transmission = (pint_transmission)odd_choice(),
                                          .left = odd_real(),
                                          .right = odd_real()};
    return variant > 0 ? TRY(schwarz)
                       : pint_waveform(&a->problem,
                                       &(pint_waveform_options){a->common, odd_count(),
                                                                options.ordering, odd_count()},
                                       a->u, &a->report);
}

static pint_status try_tents(attempt *a, unsigned variant)
{
    const pint_tents_options options = {.common = a->common,
                                        .pitching = (pint_pitching)(variant + odd_choice()),
                                        .subdomains = odd_count(),
                                        .height = odd_count(),
                                        .extra_sweeps = odd_count()};
    a->problem.scheme = a->problem.order == 2 ? pint_leapfrog() : pint_forward_euler();
    return TRY(tents);
}

static pint_status try_solve(attempt *a, unsigned variant)
{
    const pint_options options = a->common;
    const pint_scheme schemes[] = {pint_theta(odd_real()), pint_radau(odd_count()),
                                   pint_numerov(odd_real())};
    a->problem.scheme = schemes[variant];
    return TRY(solve);
}

static attempt draw_attempt(void)
{
    static unsigned char workspace[4 << 20];
    static int patience;
    const model_fn models[] = {pint_heat, pint_advection, pint_wave, pint_burgers_split};
    const pint_model grid = {.size = 2 + random_below(12),
                             .boundary = (pint_boundary)random_below(3),
                             .initial = PINT_INITIAL_CHIRP,
                             .forcing = (pint_forcing)random_below(2)};
    attempt a = {.problem =
                     model_problem(models[random_below(4)], PINT_REAL(0.1), grid, PINT_REAL(0.1),
                                   1 + random_below(20), pint_backward_euler())};
    a.common = (pint_options){.tolerance = odd_real(),
                              .absolute_tolerance = odd_real(),
                              .max_iterations = odd_count(),
                              .iterations = odd_count(),
                              .window = odd_count(),
                              .guess = (pint_guess)odd_choice(),
                              .monitor = count_down,
                              .output = ignore,
                              .output_every = odd_count(),
                              .user = &patience,
                              .threads = odd_count(),
                              .lanes = odd_count(),
                              .pool = shuffled_pool(),
                              .workspace = workspace,
                              .workspace_size = sizeof workspace};
    a.space = random_below(3) == 0 ? model_levels(&a.problem) : a.space;
    a.u = reals(2 * grid.size);
    patience = 300;
    return a;
}

TEST(fuzzed_options_end_with_a_message_or_a_result)
{
    static pint_status (*const tries[])(attempt *, unsigned) = {
        try_parareal, try_mgrit,   try_stmg,    try_sdc,   try_deferred, try_paradiag,
        try_direct,   try_paraexp, try_schwarz, try_tents, try_solve};
    const size_t cases = getenv("CASES") != NULL ? strtoul(getenv("CASES"), NULL, 10) : 3000;
    size_t successes = 0;
    for (size_t i = 0; i < cases; i++) {
        restart_case(i);
        attempt a = draw_attempt();
        const pint_status status = tries[i % COUNT(tries)](&a, random_below(3));
        note("%s; case %zu", a.report.method, i);
        CHECK(status == a.report.status && (status == PINT_OK || a.report.message[0] != 0));
        CHECK(is_finite(distance(state_size(&a.problem), a.u, NULL)));
        successes += status == PINT_OK;
    }
    CHECK(successes > cases / 20);
}
