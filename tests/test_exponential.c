/* The action of the exponential by each way, and ParaExp beyond the reference cases. */
#include "reference.h"

enum {
    N = 80
};

static pint_report check_exponential(const pint_problem *problem, pint_exponentiator way,
                                     pint_real tolerance, const pint_real *due)
{
    const pint_exponentiate_options options = {.common = {.tolerance = tolerance},
                                               .exponential = way};
    const size_t n = state_size(problem);
    pint_real *u = reals(n);
    pint_report report;
    CHECK_OK(pint_exponentiate(problem, &options, u, &report), &report);
    CHECK(report.tolerance_met);
    CHECK_AT_MOST(distance(n, u, due),
                  10 * tolerance *
                      PINT_MATH(fmax)(distance(n, problem->u0, NULL), distance(n, due, NULL)));
    return report;
}

/* Modes 1, 5 and 23 of the periodic models 0 (heat), 1 (advection) and 2 (wave), at time t. */
static pint_real *modes_at(size_t model, long double nu, long double t)
{
    pint_real *u = reals(2 * N);
    for (size_t k = 1; k < 30; k = 4 * k + 1 + k / 5 * 2)
        for (size_t i = 0; i < N; i++) {
            const long double angle = 2.0L * k * PINT_PI / N;
            const long double root = 2 * N * sinl(angle / 2);
            const long double shape = sinl(angle * i - (model == 1 ? N * sinl(angle) * t : 0));
            u[i] += (pint_real)(shape *
                                (model == 2 ? cosl(nu * root * t) : expl(-nu * root * root * t)));
            u[N + i] -= (pint_real)(shape * nu * root * sinl(nu * root * t));
        }
    return u;
}

TEST(each_way_to_the_exponential_meets_the_closed_forms)
{
    const model_fn models[] = {pint_heat, pint_advection, pint_wave};
    const pint_real coefficients[] = {PINT_REAL(0.01), 0, PINT_REAL(0.25)};
    for (size_t i = 0; i < (SINGLE_PRECISION ? 15 : 30); i++) {
        const size_t m = i % 3;
        const pint_exponential_way way = (pint_exponential_way)(i / 3 % 5);
        pint_problem problem = model_problem(models[m], coefficients[m],
                                             (pint_model){.size = N, .boundary = PINT_PERIODIC},
                                             PINT_REAL(0.5), 1, (pint_scheme){0});
        const pint_spectral_axis axis = way != PINT_CHEBYSHEV ? PINT_AXIS_UNKNOWN
                                        : m == 0              ? PINT_NEGATIVE_AXIS
                                                              : PINT_IMAGINARY_AXIS;
        problem.u0 = modes_at(m, coefficients[m], 0);
        note("model %zu, way %d", m, (int)way);
        check_exponential(&problem, (pint_exponentiator){.way = way, .axis = axis},
                          i < 15 ? PINT_REAL(1e-3) : PINT_REAL(1e-10),
                          modes_at(m, coefficients[m], problem.t_end));
    }
}

/* Its eigenvectors are all but parallel, and the solution grows a thousandfold before it decays. */
TEST(krylov_exponentials_follow_a_strongly_non_normal_matrix)
{
    NEEDS_DOUBLE();
    pint_real *A = reals(N * N);
    pint_real *E = reals(N * N);
    pint_real *due = reals(N);
    const pint_problem problem = {
        .size = N, .u0 = random_reals(N), .t_end = 1, .steps = 1, .linear = pint_banded(0, 1, A)};
    for (size_t i = 0; i < N; i++) {
        E[i * N + i] = A[2 * i] = -5 - (pint_real)i / 10;
        E[i * N + (i + 1) % N] = A[2 * i + 1] = i + 1 < N ? 15 : 0;
    }
    CHECK(pint_exponential(N, 1, E, E, reals(pint_exponential_work_size(N))) == PINT_OK);
    for (size_t i = 0; i < N * N; i++)
        due[i / N] += E[i] * problem.u0[i % N];
    CHECK(distance(N, due, NULL) > 100);
    for (int way = 0; way <= PINT_SHIFT_AND_INVERT; way++)
        check_exponential(&problem, (pint_exponentiator){.way = (pint_exponential_way)way},
                          PINT_REAL(1e-9), due);
}

TEST(shift_and_invert_does_not_slow_with_stiffness)
{
    for (size_t n = 100; n <= (SINGLE_PRECISION ? 100 : 10000); n *= 10) {
        const pint_problem problem =
            model_problem(pint_heat, 1, (pint_model){.size = n, .initial = PINT_INITIAL_CHIRP},
                          PINT_REAL(0.01), 1, (pint_scheme){0});
        pint_real *due = reals(n);
        for (size_t k = 1; k <= 16; k++) {
            const long double angle = (long double)PINT_PI * k / (n + 1);
            long double weight = 0;
            for (size_t i = 0; i < n; i++)
                weight += 2 * problem.u0[i] * sinl(angle * (i + 1)) / (n + 1);
            weight *= expl(-powl(2 * (n + 1) * sinl(angle / 2), 2) * problem.t_end);
            for (size_t i = 0; i < n; i++)
                due[i] += (pint_real)(weight * sinl(angle * (i + 1)));
        }
        note("%zu unknowns", n);
        CHECK_AT_MOST(
            check_exponential(&problem, (pint_exponentiator){0}, PINT_DEFAULT_TOLERANCE, due)
                .counts.solves,
            30);
    }
}

TEST(an_exponential_out_of_reach_says_so)
{
    const pint_problem problem =
        model_problem(pint_heat, 1, (pint_model){.size = 200, .initial = PINT_INITIAL_CHIRP},
                      PINT_REAL(0.01), 1, (pint_scheme){0});
    const struct {
        pint_exponentiate_options options;
        pint_status status;
        const char *word;
    } cases[] = {
        {{.common = {.tolerance = PINT_EPSILON / 10}}, PINT_STALLED, "cannot reach its tolerance"},
        {{.exponential = {.way = PINT_POLYNOMIAL_KRYLOV, .dimension = 5, .max_substeps = 3}},
         PINT_ITERATION_LIMIT,
         "cannot reach its tolerance"},
        {{.exponential = {.way = PINT_CHEBYSHEV}}, PINT_BAD_ARGUMENT, "axis"},
        {{.exponential = {.way = (pint_exponential_way)5}}, PINT_BAD_ARGUMENT, "way"},
        {{.exponential = {.radius = -1}}, PINT_BAD_ARGUMENT, "radius"},
        {{.exponential = {.dimension = 2}}, PINT_BAD_ARGUMENT, "dimension"}};
    pint_report report;
    for (size_t i = 0; i < COUNT(cases); i++)
        CHECK_STATUS(pint_exponentiate(&problem, &cases[i].options, reals(200), &report), &report,
                     cases[i].status, cases[i].word);
    /* A wrong claim about the spectrum must not pass for a result. */
    const pint_exponentiate_options wrong = {.exponential = {.axis = PINT_IMAGINARY_AXIS}};
    CHECK(pint_exponentiate(&problem, &wrong, reals(200), &report) != PINT_OK);
}

static int diffuse(const pint_call *call, pint_real *u)
{
    pint_problem linear = *(const pint_problem *)call->user;
    linear.u0 = u;
    linear.t_end = call->dt;
    const pint_exponentiate_options options = {.exponential = {.way = PINT_DENSE_EXPONENTIAL}};
    return (int)pint_exponentiate(&linear, &options, u, NULL);
}

TEST(nonlinear_paraexp_is_parareal_with_the_linear_flow)
{
    const pint_model grid = {.size = 20, .initial = PINT_INITIAL_SINE};
    const pint_problem problem =
        model_problem(pint_burgers_split, PINT_REAL(0.1), grid, 1, 60, pint_sdirk22());
    pint_problem linear = model_problem(pint_heat, PINT_REAL(0.1), grid, 1, 1, (pint_scheme){0});
    const pint_problem model = {.step = diffuse, .user = &linear};
    pint_real *got = reals(20);
    pint_real *due = reals(20);
    pint_report report;
    for (size_t k = 1; k <= 3; k++) {
        const pint_parareal_options parareal = {
            .common = {.iterations = k}, .slices = 6, .coarse = {.model = &model}};
        const pint_paraexp_options paraexp = {.common = parareal.common, .slices = 6};
        CHECK_OK(pint_parareal(&problem, &parareal, due, &report), &report);
        CHECK_OK(pint_paraexp(&problem, &paraexp, got, &report), &report);
        CHECK_AT_MOST(distance(20, got, due), 200 * PINT_EPSILON);
    }
    const pint_problem whole = p10_problem();
    CHECK_STATUS(pint_paraexp(&whole, NULL, reals(64), &report), &report, PINT_MISSING_CALLBACK,
                 "linear part");
    CHECK_STATUS(pint_exponentiate(&problem, NULL, got, &report), &report, PINT_BAD_ARGUMENT,
                 "use paraexp");
}

static int count_flow(const pint_call *call, pint_real *u)
{
    ++*(size_t *)call->user;
    *u *= PINT_MATH(exp)(-call->dt);
    return 0;
}

static int unit_source(const pint_call *call, pint_real *g)
{
    (void)call;
    *g = 1;
    return 0;
}

/* u' = 1 - u from 3. */
TEST(paraexp_takes_one_exponential_a_slice)
{
    const pint_real three = 3, minus_one = -1;
    size_t flows = 0;
    const pint_problem problem = {.size = 1,
                                  .u0 = &three,
                                  .t_end = 1,
                                  .steps = 100,
                                  .scheme = pint_gauss(3),
                                  .linear = pint_dense(&minus_one),
                                  .source = {.evaluate = unit_source},
                                  .user = &flows};
    const pint_paraexp_options options = {.slices = 50, .exponential = {.own_way = count_flow}};
    pint_real u;
    CHECK(pint_paraexp(&problem, &options, &u, NULL) == PINT_OK && flows == 50);
    CHECK_NEAR(u, 1 + 2 * expl(-1), 1e-14 + 100 * PINT_EPSILON);
}

static int constant_load(const pint_call *call, pint_real *g)
{
    (void)call;
    g[0] = 2;
    g[1] = 3;
    return 0;
}

/* m u'' = -k u + g swings about g / k. The output falls inside slices. */
TEST(paraexp_takes_second_order_problems_with_a_mass_matrix)
{
    const pint_real mass[] = {2, 0, 0, 3}, spring[] = {-8, 0, 0, -27}, rest[4] = {0};
    const pint_problem problem = {.size = 2,
                                  .order = 2,
                                  .u0 = rest,
                                  .t_end = 2,
                                  .steps = 200,
                                  .scheme = pint_gauss(2),
                                  .linear = pint_dense(spring),
                                  .mass = pint_dense(mass),
                                  .source = {.evaluate = constant_load}};
    state_log kept = {4, reals(4 * 201)};
    pint_report report;
    CHECK_OK(pint_paraexp(&problem, &(pint_paraexp_options){.common = logging(&kept), .slices = 7},
                          reals(4), &report),
             &report);
    for (size_t k = 0; k < 2 * 201; k++) {
        const long double omega = 2 + k % 2;
        const size_t step = k / 2;
        CHECK_NEAR(kept.states[4 * step + k % 2], (1 - cosl(omega * step / 100)) / (omega * omega),
                   1e-9 + 1000 * PINT_EPSILON);
    }
}
