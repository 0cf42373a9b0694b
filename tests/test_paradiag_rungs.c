/* The diagonalising methods at each rung. A wrong preconditioner still converges, so the iterations
 * are bounded too. */
#include "levels.h"
#include "rungs.h"
#include <string.h>

#define TOLERANCE PINT_DEFAULT_TOLERANCE

static const size_t step_counts[] = {1, 2, 3, 5, 7, 8, 11, 13};

/* Without products, only a linear one-step scheme that solves with A alone can form a residual. */
static int is_refused(const rung_problem *p, const pint_report *report)
{
    const rung *const given[] = {p->spec.rung, p->spec.mass};
    for (size_t i = 0; i < 2; i++)
        if (report->status == PINT_MISSING_CALLBACK && given[i] != NULL &&
            given[i]->storage == AS_CALLBACKS && (given[i]->traits & GIVES_APPLY) == 0 &&
            strstr(report->message, i == 0 ? "linear.apply" : "mass.apply") != NULL)
            return 1;
    return 0;
}

static int went_through(const rung_problem *p, const pint_report *report)
{
    CHECK(p->open_slots == 0);
    return !is_refused(p, report) && CHECK_OK(report->status, report);
}

static void check_iterative(rung_problem *p, diagonal_method method)
{
    const pint_problem *problem = &p->problem;
    level_log kept;
    pint_report report;
    pint_options options = keeping(&kept, problem, 1);
    options.window = random_below(2) * (1 + random_below(6));
    options.lanes = 4;
    run_diagonal(method, problem, options, reals(2 * RUNG_SIZE), &report);
    if (!went_through(p, &report))
        return;
    CHECK_AT_MOST(trajectory_gap(problem, kept.states, rung_trajectory(p)), 10 * TOLERANCE);
    if (method <= GMRES)
        CHECK_AT_MOST(report.iterations, problem->rhs != NULL ? 6 : SINGLE_PRECISION ? 4 : 3);
}

static void check_paradiag(rung_problem *p)
{
    check_iterative(p, STATIONARY);
    if (p->problem.rhs == NULL)
        check_iterative(p, GMRES);
}

static void check_parareals(rung_problem *p)
{
    if (p->spec.scheme >= WITH_BDF2)
        return;
    check_iterative(p, DIAG_CGC);
    check_iterative(p, DIAG_COARSE);
}

/* Serial stepping from the periodic state retraces it. */
static void check_periodic(rung_problem *p)
{
    const size_t n = state_size(&p->problem);
    level_log kept;
    pint_report report;
    const pint_paradiag_options options = {.common = keeping(&kept, &p->problem, 1), .periodic = 1};
    if (p->spec.scheme >= WITH_BDF2)
        return;
    for (size_t i = 0; i < n; i++)
        p->u0[i] /= 8;
    pint_paradiag(&p->problem, &options, reals(n), &report);
    if (!went_through(p, &report))
        return;
    CHECK(same_bits(n, kept.states, kept.states + p->spec.steps * n));
    memcpy(p->u0, kept.states, n * sizeof *p->u0);
    CHECK_AT_MOST(trajectory_gap(&p->problem, kept.states, rung_trajectory(p)), 10 * TOLERANCE);
    CHECK_AT_MOST(report.iterations, p->problem.rhs != NULL ? 8 : 2);
}

static void check_geometric(rung_problem *p)
{
    const size_t n = state_size(&p->problem);
    const size_t window = 1 + random_below(4);
    const pint_paradiag_direct_options options = {.common = {.window = window, .lanes = 4},
                                                  .stretch = PINT_REAL(0.25)};
    pint_real *u = reals(n);
    pint_report report;
    if (p->spec.scheme != WITH_EULER && p->spec.scheme != WITH_THETA)
        return;
    pint_paradiag_geometric(&p->problem, &options, u, &report);
    if (!went_through(p, &report))
        return;
    for (size_t first = 0; first < p->spec.steps; first += window)
        step_geometrically(&p->problem, first,
                           window < p->spec.steps - first ? window : p->spec.steps - first,
                           options.stretch, p->u0);
    CHECK_AT_MOST(distance(n, u, p->u0), 10 * TOLERANCE);
    CHECK(p->problem.rhs != NULL || report.iterations <= (SINGLE_PRECISION ? 2 : 1));
}

/* The largest entry of M (the difference of w at that level) - dt F, with w = u or (u, v). */
static long double bvm_defect(const rung_problem *p, const pint_real *states, size_t level)
{
    const rung_spec *spec = &p->spec;
    const size_t n = spec->size, length = n * spec->order, v = length - n;
    const size_t later = level < spec->steps ? level + 1 : level;
    const long double t = 0.5L + level / 16.0L;
    const rung_matrix A = rung_matrix_of(spec, OF_LINEAR, 0, NULL);
    const rung_matrix M = rung_matrix_of(spec, OF_MASS, 0, NULL);
    long double u[2 * RUNG_SIZE] = {0}, slope[2 * RUNG_SIZE] = {0}, defect[2 * RUNG_SIZE] = {0};
    long double largest = 0;
    for (size_t i = 0; i < length; i++) {
        u[i] = states[level * length + i];
        slope[i] = (states[(level - 1) * length + i] - (long double)states[later * length + i]) *
                   16 / (later - level + 1);
    }
    for (size_t i = 0; i < v; i++)
        defect[i] = slope[i] + u[n + i];
    for (size_t i = 0; i < n; i++)
        defect[v + i] = rung_f(spec, i, t, u) + rung_g(i, t);
    rung_add_product(n, &A, u, defect + v);
    rung_add_product(n, &M, slope + v, defect + v);
    for (size_t i = 0; i < length; i++)
        largest = fmaxl(largest, fabsl(defect[i]) / 16);
    return largest;
}

static void check_bvm(rung_problem *p)
{
    level_log kept;
    pint_report report;
    if (p->spec.scheme != WITH_EULER)
        return;
    run_diagonal(BVM, &p->problem, keeping(&kept, &p->problem, 1), reals(2 * RUNG_SIZE), &report);
    if (!went_through(p, &report))
        return;
    for (size_t level = 1; level <= p->spec.steps; level++)
        CHECK_AT_MOST(bvm_defect(p, kept.states, level), 10 * TOLERANCE);
    CHECK(p->problem.rhs != NULL || report.iterations <= (SINGLE_PRECISION ? 2 : 1));
}

/* One in `sparsity` of all terms, orders and schemes. */
static void check_rung(void (*check)(rung_problem *), const rung *r, const rung *mass,
                       uint32_t sparsity)
{
    for (size_t k = 0; k < (size_t)2 * TERMS_COUNT * SCHEME_COUNT; k++) {
        const rung_spec spec = {.size = 1 + random_below(RUNG_SIZE),
                                .order = 1 + k % 2,
                                .steps = step_counts[random_below(COUNT(step_counts))],
                                .terms = (rung_terms)(k / 2 % TERMS_COUNT),
                                .scheme = (rung_scheme)(k / 2 / TERMS_COUNT),
                                .rung = r,
                                .mass = mass};
        rung_problem p;
        if (!rung_spec_is_valid(spec) || random_below(sparsity) != 0)
            continue;
        rung_init(&p, spec);
        check(&p);
    }
}

static void check_rungs(void (*check)(rung_problem *), uint32_t sparsity)
{
    for (size_t i = 0; i < rung_count; i++) {
        check_rung(check, &rungs[i], NULL, sparsity);
        for (size_t j = 0; j < rung_count; j++)
            if (serves_as_mass(&rungs[j]))
                check_rung(check, &rungs[i], &rungs[j], 16 * sparsity);
    }
}

TEST(diagonalising_methods_on_some_rungs)
{
    check_rungs(check_paradiag, 40);
    check_rungs(check_periodic, 100);
    check_rungs(check_parareals, 200);
    check_rungs(check_geometric, 20);
    check_rungs(check_bvm, 10);
}

SLOW_TEST(paradiag_on_each_rung)
{
    check_rungs(check_paradiag, 1);
}

SLOW_TEST(periodic_problems_on_each_rung)
{
    check_rungs(check_periodic, 2);
}

SLOW_TEST(diagonalised_parareals_on_each_rung)
{
    check_rungs(check_parareals, 4);
}

SLOW_TEST(direct_paradiag_on_each_rung)
{
    check_rungs(check_geometric, 1);
    check_rungs(check_bvm, 1);
}
