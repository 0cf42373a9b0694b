/* The models against their definitions, written out point by point. */
#include "reference.h"
#include <string.h>

static long double at(const pint_model *model, const pint_real *u, long i)
{
    const long n = (long)model->size;
    if (i >= 0 && i < n)
        return u[i];
    if (model->boundary == PINT_DIRICHLET)
        return 0;
    return model->boundary == PINT_PERIODIC ? u[(i + n) % n] : u[i < 0 ? 1 : n - 2];
}

static long double source_at(const pint_model *model, long double x, long double t)
{
    const long double peaks[] = {0.1L, 0.6L, 1.35L, 1.85L};
    long double g = 0;
    if (model->forcing == PINT_FORCING_DRIVEN)
        return 10 * expl(-model->sigma * (x - 0.5L) * (x - 0.5L)) * sinl(2 * acosl(-1) * t * t);
    for (size_t k = 0; k < COUNT(peaks) && model->forcing == PINT_FORCING_PULSES; k++)
        g += 10 * expl(-model->sigma * ((t - peaks[k]) * (t - peaks[k]) + (x - 0.5L) * (x - 0.5L)));
    return g;
}

/* A backward Euler step from random data satisfies u+ - u = dt F(t+, u+). With the right Jacobian,
 * Newton's method needs only a few. */
static void check_step(model_fn make, pint_model model)
{
    const long double nu = 0.05L;
    const long double dt = 0.0078125L;
    const size_t n = model.size;
    const long double cells =
        (long double)n + (model.boundary == PINT_DIRICHLET) - (model.boundary == PINT_NEUMANN);
    pint_problem problem =
        model_problem(make, (pint_real)nu, model, PINT_REAL(0.5625), 1, pint_backward_euler());
    pint_real *u = reals(n);
    pint_report report;
    problem.t_start = problem.t_end - (pint_real)dt;
    problem.u0 = random_reals(n);
    CHECK_OK(pint_serial(&problem, NULL, u, &report), &report);
    CHECK(report.counts.setups <= 2 && report.counts.newton_iterations <= 14);
    for (long i = 0; i < (long)n; i++) {
        const long double x = ((long double)i + (model.boundary == PINT_DIRICHLET)) / cells;
        const long double left = at(&model, u, i - 1);
        const long double right = at(&model, u, i + 1);
        const long double flux = make == pint_heat        ? 0
                                 : make == pint_advection ? right - left
                                                          : (right * right - left * left) / 2;
        const long double f = nu * (left - 2 * u[i] + right) * cells * cells - flux * cells / 2 +
                              source_at(&model, x, problem.t_end);
        CHECK_NEAR(pint_model_x(&model, (size_t)i), x, PINT_EPSILON);
        CHECK_NEAR(u[i] - problem.u0[i], dt * f, 50 * PINT_EPSILON);
    }
}

TEST(models_follow_their_definitions)
{
    const model_fn models[] = {pint_heat, pint_advection, pint_burgers};
    const size_t sizes[] = {1, 2, 3, 21};
    for (size_t k = 0; k < COUNT(models) * COUNT(sizes) * 9; k++) {
        const pint_model model = {.size = sizes[k / 27],
                                  .boundary = (pint_boundary)(k % 3),
                                  .forcing = (pint_forcing)(k / 3 % 3),
                                  .sigma = 30};
        note("case %zu", k);
        if (model.size > 1 || model.boundary != PINT_NEUMANN)
            check_step(models[k / 9 % 3], model);
    }
}

TEST(models_start_from_the_named_states)
{
    const long double pi = acosl(-1);
    const long double expected[] = {0, sinl(0.4L * pi), powl(sinl(0.4L * pi), 2),
                                    powl(sinl(8 * pi * 0.64L), 2)};
    for (size_t i = 0; i < COUNT(expected); i++) {
        const pint_model model = {.size = 4, .initial = (pint_initial)i};
        CHECK_NEAR(model_problem(pint_heat, 1, model, 1, 1, pint_sdirk22()).u0[0], expected[i],
                   40 * PINT_EPSILON);
    }
}

TEST(models_refuse_bad_input_by_name)
{
    pint_real *storage = reals(PINT_MODEL_STORAGE(4));
    const struct {
        pint_model model;
        pint_real nu;
        const char *word;
    } rows[] = {{{.size = 0, .storage = storage}, 1, "size"},
                {{.size = 1, .storage = storage, .boundary = PINT_NEUMANN}, 1, "Neumann"},
                {{.size = SIZE_MAX, .storage = storage}, 1, "too large"},
                {{.size = 4}, 1, "storage"},
                {{.size = 4, .storage = storage, .sigma = -1}, 1, "sigma"},
                {{.size = 4, .storage = storage, .initial = (pint_initial)9}, 1, "initial"},
                {{.size = 4, .storage = storage}, -1, "coefficient"}};
    pint_problem problem;
    for (size_t i = 0; i < COUNT(rows); i++) {
        pint_model model = rows[i].model;
        CHECK(pint_burgers(&model, rows[i].nu, &problem) == PINT_BAD_ARGUMENT &&
              strstr(model.message, rows[i].word) != NULL);
    }
    CHECK(pint_heat(NULL, 1, &problem) == PINT_BAD_ARGUMENT);
}
