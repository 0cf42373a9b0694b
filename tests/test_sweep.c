/* A seeded sweep over methods, problems, schemes, sizes, scales and tolerances: no success is
 * further than ten tolerances from the method's limit, and no failure loses its last good state.
 * CASES=100000 runs that many. */
#include "reference.h"
#include "trial.h"
#include <stdlib.h>

static size_t cases_to_run(size_t usually)
{
    const char *asked = getenv("CASES");
    return asked != NULL ? strtoul(asked, NULL, 10) / 2 : is_quick() ? usually / 4 : usually;
}

static pint_real random_power_of_ten(pint_real low, pint_real high)
{
    return PINT_MATH(pow)(10, random_real(low, high));
}

static pint_real draw_scale(void)
{
    const pint_real scales[] = {PINT_REAL(1e-30), PINT_REAL(1e30), 1, 1, 1};
    return scales[random_below(COUNT(scales))];
}

/* One tolerance in twelve is below what the precision allows. */
static void draw_options(trial *t)
{
    t->options.tolerance = random_below(12) == 0 && has(t, ITERATIVE)
                               ? PINT_EPSILON / 10
                               : random_power_of_ten(SINGLE_PRECISION ? -4 : -11, -2);
    t->options.window = random_below(2) * random_below(60);
    t->options.guess =
        has(t, ITERATIVE) ? (pint_guess)random_below(PINT_GUESS_ZERO + 1) : PINT_GUESS_DEFAULT;
    if (t->options.guess == PINT_GUESS_SWEEP && !has(t, PREDICTOR))
        t->options.guess = PINT_GUESS_DEFAULT;
    t->options.lanes = random_below(2) * random_below(PINT_MAX_LANES + 1);
    t->shape.slices = random_below(40);
}

static trial draw_method(unsigned flags)
{
    for (;;) {
        const trial t = {.method = &methods[random_below((uint32_t)method_count)],
                         .form = &forms[random_below((uint32_t)form_count)]};
        if (takes_form(t.method, t.form) && has(&t, flags))
            return t;
    }
}

static pint_real reachable(const trial *t)
{
    return PINT_MATH(fmax)(t->options.tolerance, 500 * PINT_EPSILON);
}

/* A hopeless tolerance must not succeed, unless the solution is zero. */
static int check_verdict(const trial *t, pint_real size)
{
    const int hopeless = t->options.tolerance < PINT_EPSILON;
    CHECK(!hopeless || t->report.status != PINT_OK || size < PINT_REAL(1e-20));
    return hopeless || t->report.status == PINT_OK;
}

/* In a rare case every step errs on the same side: by an epsilon from its rounded factors, and by
 * four more where GMRES stops in a complex solve. An iteration's tolerance covers that. */
static pint_real worst_drift(const trial *t)
{
    const int by_gmres = (t->f.traits & (BY_RADAU | WITH_COMPLEX)) == BY_RADAU;
    return has(t, ITERATIVE) ? 0 : PINT_EPSILON * (pint_real)(t->f.spec.steps * (by_gmres ? 5 : 1));
}

static int check_fixture_case(size_t index)
{
    output_log log;
    trial t = draw_method(0);
    fixture_spec spec = {0};
    spec.size = 1 + random_below(MOST_UNKNOWNS);
    spec.steps = 1 + random_below(120);
    spec.span = random_power_of_ten(-1, PINT_REAL(0.7));
    spec.stiffness = random_power_of_ten(-1, 2);
    spec.scale = draw_scale();
    spec.at_rest = random_below(20) == 0;
    spec.wave = random_below(5) == 0;
    spec.scheme = (scheme_id)random_below(STABLE_SCHEMES);
    if (has(&t, EXPLICIT))
        spec.stiffness = PINT_MATH(fmin)(spec.stiffness,
                                         (pint_real)spec.steps / spec.span / (spec.wave ? 100 : 4));
    reset_trial(&t, spec);
    draw_options(&t);
    note_trial(&t, "case", index);
    record_output(&t, &log, 1 + random_below(4));
    run_trial(&t);
    limit_at(&t, 0);
    const int ends_well = check_verdict(&t, t.size);
    t.options.tolerance = reachable(&t);
    t.drift = worst_drift(&t);
    check_good_state(&t);
    check_output(&t);
    return ends_well;
}

static pint_problem draw_model(const trial *t)
{
    const model_fn models[] = {pint_heat, pint_advection, pint_wave, pint_burgers};
    const pint_scheme schemes[] = {
        pint_backward_euler(), pint_trapezoidal(), pint_theta(PINT_REAL(0.6)),
        pint_sdirk22(),        pint_sdirk23(),     pint_radau(3),
        pint_gauss(2),         pint_bdf(2)};
    const size_t m = random_below(COUNT(models));
    pint_model grid = {.size = 2 + random_below(30)};
    grid.boundary = (pint_boundary)random_below(3);
    grid.initial = (pint_initial)random_below(4);
    grid.forcing = (pint_forcing)random_below(3);
    /* Centred advection amplifies errors at a mirrored end, and so does a shock that the grid does
     * not resolve. */
    const pint_real least =
        m == 3 || (m == 1 && grid.boundary == PINT_NEUMANN) ? PINT_REAL(-0.7) : -3;
    const pint_real coefficient = random_power_of_ten(least, 0);
    const pint_real t_end = random_power_of_ten(-2, 0);
    const size_t steps = 1 + random_below(200);
    pint_problem problem =
        model_problem(models[m], coefficient, grid, t_end, steps,
                      schemes[random_below(has(t, STAGES) ? COUNT(schemes) : 3)]);
    pint_real *u0 = reals(2 * grid.size);
    const pint_real scale =
        problem.rhs == NULL && grid.forcing == PINT_FORCING_NONE ? draw_scale() : 1;
    for (size_t i = 0; i < grid.size; i++)
        u0[i] = scale * problem.u0[i];
    problem.u0 = u0;
    return problem;
}

static int check_model_case(size_t index)
{
    trial t = draw_method(SERIAL_LIMIT | NONLINEAR);
    const pint_problem problem = draw_model(&t);
    const size_t n = state_size(&problem);
    const pint_real *serial = serial_trajectory(&problem);
    const pint_real size = distance((problem.steps + 1) * n, serial, NULL);
    state_log kept = {n, reals((problem.steps + 1) * n)};
    pint_real *u = reals(n);
    draw_options(&t);
    t.options.output = logging(&kept).output;
    t.options.user = &kept;
    t.options.output_every = random_below(2);
    note("%s; %s; case %zu", t.method->name, problem.scheme.name, index);
    if (t.method->run(&problem, &t.options, t.shape, u, &t.report) == PINT_BAD_ARGUMENT ||
        t.report.status == PINT_MISSING_CALLBACK)
        return 1;
    /* Serial stepping has its own round-off, in proportion to dt A. */
    const pint_real stiffness =
        1 + (pint_real)(4 * problem.size * problem.size) * problem.t_end / (pint_real)problem.steps;
    const pint_real allowed =
        size * (10 * reachable(&t) + 200 * PINT_EPSILON * stiffness) + PINT_REAL_MIN / PINT_EPSILON;
    CHECK_AT_MOST(distance(n, u, serial + t.report.step * n), allowed);
    CHECK_AT_MOST(distance(t.options.output_every * t.report.step * n, kept.states, serial),
                  allowed);
    return check_verdict(&t, size);
}

static void sweep(int (*check_case)(size_t index), size_t cases)
{
    size_t successes = 0;
    for (size_t i = 0; i < cases; i++) {
        restart_case(i);
        successes += (size_t)check_case(i);
    }
    note("%zu of %zu succeeded", successes, cases);
    CHECK(10 * successes >= 8 * cases);
}

TEST(sweep_of_the_fixtures_has_no_false_success)
{
    sweep(check_fixture_case, cases_to_run(1200));
}

TEST(sweep_of_the_models_has_no_false_success)
{
    sweep(check_model_case, cases_to_run(400));
}
