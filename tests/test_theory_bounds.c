/* The methods converge within the theory's bounds, and the bounds are sharp. */
#include "theory.h"

/* A normal matrix Q D Q with a reflection Q, where D has the blocks of MODES complex eigenvalues,
 * and the largest error of each mode in each iterate. Slices have the length 1. */
enum {
    MODES = 3,
    SIZE = 2 * MODES,
    ITERATIONS = 4
};

typedef struct experiment {
    pint_problem problem;
    pint_two_levels levels;
    pint_complex z[MODES];
    pint_real mirror[SIZE], entries[SIZE * SIZE];
    const pint_real *trajectory;
    pint_real errors[ITERATIONS + 1][MODES];
} experiment;

static void reflect(const pint_real *mirror, pint_real *x, size_t stride)
{
    pint_real along = 0;
    pint_real square = 0;
    for (size_t i = 0; i < SIZE; i++) {
        along += mirror[i] * x[i * stride];
        square += mirror[i] * mirror[i];
    }
    for (size_t i = 0; i < SIZE; i++)
        x[i * stride] -= 2 * along / square * mirror[i];
}

/* One mode is real, one is damped and turns, and one is nearly or wholly undamped. */
static void draw(experiment *e)
{
    const pint_scheme schemes[] = {pint_backward_euler(), pint_trapezoidal(), pint_sdirk22(),
                                   pint_sdirk23(), pint_radau(2)};
    const pint_scheme scheme = schemes[random_below(COUNT(schemes))];
    *e = (experiment){.levels = over_euler(scheme, 2 + random_below(6), 0)};
    e->levels.slices = 6 + random_below(12);
    e->z[0].re = -PINT_MATH(exp)(random_real(-2, 4));
    e->z[1].re = random_real(-2, 0);
    e->z[1].im = random_real(-2, 2);
    e->z[2].re = (pint_real)random_below(2) / -20;
    e->z[2].im = random_real(0, 1);
    for (size_t m = 0; m < MODES; m++) {
        pint_real *block = e->entries + 2 * m * (SIZE + 1);
        block[0] = block[SIZE + 1] = e->z[m].re;
        block[1] = -e->z[m].im;
        block[SIZE] = e->z[m].im;
    }
    for (size_t i = 0; i < SIZE; i++)
        e->mirror[i] = random_real(-1, 1);
    for (size_t i = 0; i < SIZE; i++)
        reflect(e->mirror, e->entries + i * SIZE, 1);
    for (size_t j = 0; j < SIZE; j++)
        reflect(e->mirror, e->entries + j, SIZE);
    e->problem = (pint_problem){.size = SIZE,
                                .u0 = random_reals(SIZE),
                                .t_end = (pint_real)e->levels.slices,
                                .steps = e->levels.slices * e->levels.fine.steps,
                                .scheme = scheme,
                                .linear = pint_dense(e->entries)};
    e->trajectory = serial_trajectory(&e->problem);
}

static int record_modes(const pint_progress *progress)
{
    experiment *e = progress->user;
    pint_real *errors = e->errors[progress->iteration];
    for (size_t index = 0; index < progress->states; index++) {
        pint_real u[SIZE];
        const size_t step = pint_read_iterate(progress, index, u);
        for (size_t i = 0; i < SIZE; i++)
            u[i] -= e->trajectory[step * SIZE + i];
        reflect(e->mirror, u, 1);
        for (size_t m = 0; m < MODES; m++)
            errors[m] = PINT_MATH(fmax)(errors[m], PINT_MATH(hypot)(u[2 * m], u[2 * m + 1]));
    }
    return 0;
}

static pint_options watching(experiment *e)
{
    return (pint_options){.iterations = ITERATIONS,
                          .window = e->problem.steps,
                          .guess = PINT_GUESS_COPY,
                          .monitor = record_modes,
                          .user = e};
}

static pint_parareal_options parareal_options(experiment *e, pint_real alpha)
{
    return (pint_parareal_options){.common = watching(e),
                                   .slices = e->levels.slices,
                                   .coarse = {.scheme = e->levels.coarse.scheme, .steps = 1},
                                   .alpha = alpha};
}

#define ROUND_OFF (2000 * PINT_EPSILON)

/* Checks that each iteration contracts the mode by the rate, and returns how much of the rate the
 * worst one used. */
static pint_real contracts(const experiment *e, size_t mode, pint_real rate)
{
    pint_real used = 0;
    for (size_t k = 1; k <= ITERATIONS; k++) {
        const pint_real bound = rate * e->errors[k - 1][mode] + ROUND_OFF;
        CHECK_AT_MOST(e->errors[k][mode], bound);
        used = PINT_MATH(fmax)(used, e->errors[k][mode] / bound);
    }
    return used;
}

/* Each trial returns how much of its bounds it used. They must be sharp as well as true. */
static void check_on_random_problems(pint_real (*trial)(experiment *e))
{
    pint_real used = 0;
    for (int i = 0; i < 30; i++) {
        experiment e;
        note("trial %d", i);
        draw(&e);
        used = PINT_MATH(fmax)(used, trial(&e));
    }
    CHECK(used > PINT_REAL(0.9));
}

static pint_real contracts_linearly(const experiment *e)
{
    pint_real used = 0;
    for (size_t m = 0; m < MODES; m++)
        used = PINT_MATH(fmax)(used, contracts(e, m, pint_linear_rate(e->levels, e->z[m])));
    return used;
}

static pint_real try_parareal(experiment *e)
{
    const pint_parareal_options options = parareal_options(e, 0);
    pint_report report;
    CHECK_OK(pint_parareal(&e->problem, &options, reals(SIZE), &report), &report);
    for (size_t m = 0; m < MODES; m++)
        for (size_t k = 1; k <= ITERATIONS; k++)
            CHECK_AT_MOST(e->errors[k][m],
                          pint_superlinear_bound(e->levels, e->z[m], k) * e->errors[0][m] +
                              ROUND_OFF);
    return contracts_linearly(e);
}

static pint_real try_mgrit(experiment *e)
{
    e->levels.relaxations = 1 + random_below(2);
    const pint_mgrit_options options = {.common = watching(e),
                                        .slices = e->levels.slices,
                                        .levels = 2,
                                        .relaxations = e->levels.relaxations,
                                        .coarse = {.scheme = e->levels.coarse.scheme, .steps = 1}};
    pint_report report;
    CHECK_OK(pint_mgrit(&e->problem, &options, reals(SIZE), &report), &report);
    return contracts_linearly(e);
}

/* From the second iteration on, the error is an eigenvector of the iteration. */
static pint_real try_paradiag(experiment *e)
{
    const pint_real sign = random_below(2) ? 1 : -1;
    const pint_real alpha = sign * random_real(PINT_REAL(0.05), PINT_REAL(0.45));
    const pint_paradiag_options options = {.common = watching(e), .alpha = alpha, .all_steps = 1};
    const pint_crossing window = {e->problem.scheme, e->problem.steps};
    pint_report report;
    pint_real used = 0;
    CHECK_OK(pint_paradiag(&e->problem, &options, reals(SIZE), &report), &report);
    for (size_t m = 0; m < MODES; m++) {
        const pint_complex r =
            pint_crossing_factor(window, times(e->z[m], (pint_complex){e->problem.t_end, 0}));
        const pint_real factor = gap(pint_circulant_eigenvalue(alpha, r), number(1, 0));
        CHECK_NEAR(e->errors[2][m], factor * e->errors[1][m], ROUND_OFF);
        used = PINT_MATH(fmax)(used, contracts(e, m, pint_circulant_rate(alpha)));
    }
    return used;
}

/* Alpha is at the threshold of the real mode. The others keep the worse of two rates. */
static pint_real try_diag_cgc(experiment *e)
{
    e->levels.slices = 0;
    const pint_real rate = pint_linear_rate(e->levels, e->z[0]);
    const pint_real alpha = pint_circulant_threshold(rate);
    pint_parareal_options options = parareal_options(e, alpha);
    pint_report report;
    pint_real used = 0;
    options.slices = e->problem.steps / e->levels.fine.steps;
    CHECK_FACTOR(pint_circulant_rate(alpha), rate);
    CHECK_OK(pint_parareal_diag_cgc(&e->problem, &options, reals(SIZE), &report), &report);
    for (size_t m = 0; m < MODES; m++)
        used = PINT_MATH(fmax)(
            used, contracts(e, m, PINT_MATH(fmax)(rate, pint_linear_rate(e->levels, e->z[m]))));
    return used;
}

static pint_real try_diag_coarse(experiment *e)
{
    const pint_real alpha = random_real(PINT_REAL(0.02), PINT_REAL(0.3));
    const pint_parareal_options options = {
        .common = watching(e), .slices = e->levels.slices, .alpha = alpha};
    pint_report report;
    pint_real used = 0;
    CHECK_OK(pint_parareal_diag_coarse(&e->problem, &options, reals(SIZE), &report), &report);
    for (size_t m = 0; m < MODES; m++) {
        const pint_complex r = pint_crossing_factor(e->levels.fine, e->z[m]);
        used =
            PINT_MATH(fmax)(used, contracts(e, m, pint_diag_coarse_rate(alpha, r, options.slices)));
    }
    return used;
}

TEST(theory_bounds_parareal)
{
    check_on_random_problems(try_parareal);
}

TEST(theory_bounds_mgrit)
{
    check_on_random_problems(try_mgrit);
}

TEST(theory_bounds_paradiag)
{
    check_on_random_problems(try_paradiag);
}

TEST(theory_bounds_the_diagonalised_correction)
{
    check_on_random_problems(try_diag_cgc);
}

TEST(theory_bounds_the_diagonalised_coarse_solver)
{
    check_on_random_problems(try_diag_coarse);
}

static int decay_exactly(const pint_call *call, pint_real *u)
{
    *u *= call->level == 0 ? PINT_MATH(exp)(-call->dt) : 1 / (1 + call->dt);
    return 0;
}

/* u' = -u on 10 slices of (0, 1), where backward Euler errs by at most DT^2 / 2. The survey's bound
 * has one such factor more, and so lies below the error of the coarse sweep. */
TEST(theory_nonlinear_bound_holds_from_the_coarse_sweep_on)
{
    const pint_real u0 = 1;
    const pint_problem problem = {
        .size = 1, .u0 = &u0, .t_end = 1, .steps = 20, .step = decay_exactly};
    const pint_coarse_errors euler = {PINT_REAL(0.005), PINT_REAL(0.005), 0};
    error_history e;
    const pint_parareal_options options = {.common = recording(&e, &problem, 3, PINT_GUESS_SWEEP),
                                           .slices = 10,
                                           .coarse = {.steps = 1}};
    pint_report report;
    CHECK_OK(pint_parareal(&problem, &options, reals(1), &report), &report);
    CHECK_NEAR(e.errors[0], 1.77e-2, 5e-5);
    CHECK_FACTOR(pint_nonlinear_bound(euler, 10, 0), 5e-2);
    for (size_t k = 0; k <= 3; k++) {
        const pint_real bound = pint_nonlinear_bound(euler, 10, k);
        CHECK(e.errors[k] <= bound + 16 * PINT_EPSILON);
        CHECK(e.errors[k] >= bound / 10 - 16 * PINT_EPSILON);
    }
    CHECK(pint_nonlinear_bound(euler, 10, 10) == 0);
    /* 2 3^1 (1 + 1)^3 binomial(5, 2) */
    CHECK_FACTOR(pint_nonlinear_bound((pint_coarse_errors){2, 3, 1}, 5, 1), 480);
}
