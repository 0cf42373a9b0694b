/* The same problem given at each rung has the same solution, and costs what that rung should. */
#include "rungs.h"

enum {
    STEPS = 5,
    SLICES = 3,
    MOST_LANES = 8
};

/* For each scheme: implicit stages in the run, and distinct real and complex shifts. */
static const struct {
    size_t stages, shifts, complex_shifts;
} costs[SCHEME_COUNT] = {{0, 0, 0},         {STEPS, 1, 0}, {STEPS, 1, 0},     {2 * STEPS, 1, 0},
                         {2 * STEPS, 1, 0}, {STEPS, 1, 1}, {STEPS + 2, 3, 0}, {STEPS, 0, 1}};

static int gives(const rung *r, unsigned trait)
{
    return r->storage != AS_CALLBACKS || (r->traits & trait) != 0;
}

static int solves_exactly(const rung *r)
{
    return gives(r, GIVES_SOLVE) && (r->traits & SAYS_APPROXIMATE) == 0;
}

static int uses_newton(const rung_problem *p, rung_scheme scheme)
{
    return p->problem.rhs != NULL && scheme != WITH_RK4 && scheme != WITH_IMEX22;
}

static int inverts_mass(const rung_problem *p, rung_scheme scheme)
{
    return p->spec.mass != NULL &&
           (scheme == WITH_RK4 || scheme == WITH_NUMEROV ||
            (p->problem.rhs != NULL && (scheme == WITH_THETA || scheme == WITH_IMEX22)));
}

/* The callback that the scheme cannot do without, or null. */
static const char *lacks(const rung_problem *p, rung_scheme scheme)
{
    const rung_spec *spec = &p->spec;
    if (p->operators[OF_LINEAR].rung != NULL && !gives(spec->rung, GIVES_APPLY) &&
        (scheme == WITH_RK4 || spec->order == 2 || uses_newton(p, scheme) ||
         !solves_exactly(spec->rung)))
        return "linear.apply";
    if (spec->mass != NULL && !gives(spec->mass, GIVES_APPLY) &&
        (scheme != WITH_RK4 || !solves_exactly(spec->mass)))
        return "mass.apply";
    return NULL;
}

/* Whether a built-in solve can take in the mass matrix. */
static int takes_mass(const rung *r, const rung *mass)
{
    if (mass == NULL || r->storage == AS_CALLBACKS)
        return 1;
    if (r->storage == AS_TRIDIAGONAL)
        return mass->storage == AS_TRIDIAGONAL && mass->holds == r->holds;
    return mass->storage != AS_CALLBACKS;
}

static int is_direct(const rung_problem *p)
{
    const rung_spec *spec = &p->spec;
    const rung *r = spec->rung;
    if (inverts_mass(p, spec->scheme) && !solves_exactly(spec->mass))
        return 0;
    return spec->scheme == WITH_RK4 ||
           (takes_mass(r, spec->mass) &&
            (!uses_newton(p, spec->scheme) || (r->traits & HIDES_JACOBIAN) == 0) &&
            (costs[spec->scheme].shifts == 0 || solves_exactly(r)) &&
            (costs[spec->scheme].complex_shifts == 0 || gives(r, GIVES_COMPLEX)));
}

/* Built-in solves take all lanes, unless each lane has a general matrix of its own. */
static size_t lanes_due(const rung_problem *p)
{
    const rung_spec *spec = &p->spec;
    const rung_storage storage = spec->rung->storage;
    if (!is_direct(p))
        return 1;
    if (spec->scheme == WITH_RK4 || storage == AS_CALLBACKS ||
        (storage != AS_TRIDIAGONAL && uses_newton(p, spec->scheme)) ||
        (inverts_mass(p, spec->scheme) && spec->mass->storage == AS_CALLBACKS))
        return p->problem.lanes > 0 ? p->problem.lanes : 1;
    return MOST_LANES;
}

/* A wrong Jacobian would only slow Newton's method down, so its count is bounded too. */
static void check_serial_counts(const rung_problem *p, const pint_counts *counts)
{
    const rung_spec *spec = &p->spec;
    const size_t stages = costs[spec->scheme].stages;
    const int newton = uses_newton(p, spec->scheme);
    const int mass_setups = inverts_mass(p, spec->scheme) && gives(spec->mass, GIVES_SOLVE);
    CHECK(counts->steps == STEPS);
    CHECK((counts->krylov_iterations == 0) == is_direct(p));
    CHECK((counts->newton_iterations > 0) == newton);
    CHECK_AT_MOST(counts->newton_iterations, stages * (2 - log10l(PINT_EPSILON) / 2));
    if (!newton && takes_mass(spec->rung, spec->mass) && gives(spec->rung, GIVES_SOLVE))
        CHECK(counts->setups == costs[spec->scheme].shifts + costs[spec->scheme].complex_shifts +
                                    (size_t)mass_setups);
    if (newton && is_direct(p) && spec->scheme != WITH_RADAU3)
        CHECK(counts->solves >= counts->newton_iterations && counts->setups >= stages);
}

/* Returns whether the run went through. */
static int check_end(const rung_problem *p, const char *missing, const pint_report *report,
                     const pint_real *u, const pint_real *end)
{
    /* A Krylov solve leaves 8 roundings, and Radau's modes have weights of up to 5. */
    const pint_real roundings = is_direct(p) ? 100 : 8 * 5 * STEPS;
    CHECK(p->open_slots == 0);
    if (missing != NULL) {
        CHECK_STATUS(report->status, report, PINT_MISSING_CALLBACK, missing);
        return 0;
    }
    return CHECK_OK(report->status, report) &&
           CHECK_AT_MOST(distance(p->spec.order * p->spec.size, u, end), roundings * PINT_EPSILON);
}

/* Parareal is exact after as many iterations as slices. Its coarse scheme is an SDIRK. */
static void check_case(rung_spec spec)
{
    const pint_parareal_options options = {.common = {.iterations = SLICES, .lanes = MOST_LANES},
                                           .slices = SLICES};
    pint_real u[2 * RUNG_SIZE];
    pint_report report;
    rung_problem p;
    rung_init(&p, spec);
    const pint_real *end = rung_trajectory(&p) + STEPS * spec.order * spec.size;
    const char *missing = lacks(&p, spec.scheme);
    pint_serial(&p.problem, NULL, u, &report);
    if (check_end(&p, missing, &report, u, end))
        check_serial_counts(&p, &report.counts);
    pint_parareal(&p.problem, &options, u, &report);
    if (check_end(&p, missing != NULL ? missing : lacks(&p, WITH_SDIRK23), &report, u, end))
        CHECK(report.lanes == lanes_due(&p));
}

/* One in `sparsity` of all terms, orders and schemes. The small sizes make the bands overlap. */
static void check_rungs(const rung *r, const rung *mass, uint32_t sparsity)
{
    static const size_t sizes[] = {1, 2, 3, 4, 5, RUNG_SIZE};
    for (size_t k = 0; k < 2 * TERMS_COUNT * SCHEME_COUNT; k++) {
        rung_spec spec = {.order = 1 + k % 2,
                          .steps = STEPS,
                          .terms = (rung_terms)(k / 2 % TERMS_COUNT),
                          .scheme = (rung_scheme)(k / 2 / TERMS_COUNT),
                          .rung = r,
                          .mass = mass};
        spec.size = sizes[random_below(COUNT(sizes))];
        spec.plain = random_below(4) == 0;
        if (rung_spec_is_valid(spec) && random_below(sparsity) == 0)
            check_case(spec);
    }
}

static void check_all_rungs(uint32_t sparsity, uint32_t sparsity_with_mass)
{
    for (size_t i = 0; i < rung_count; i++) {
        check_rungs(&rungs[i], NULL, sparsity);
        for (size_t j = 0; j < rung_count; j++)
            if (serves_as_mass(&rungs[j]))
                check_rungs(&rungs[i], &rungs[j], sparsity_with_mass);
    }
}

TEST(each_rung_has_the_same_solution)
{
    check_all_rungs(8, 80);
}

SLOW_TEST(each_rung_has_the_same_solution_in_every_combination)
{
    check_all_rungs(1, 1);
}
