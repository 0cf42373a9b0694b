/* Tents of every kind against stepping the whole line. */
#include "local_ranks.h"
#include "reference.h"
#include <string.h>

/* Nonlinear and lopsided; it reads the time, the place, another component and both far cells. */
static pint_real mix(const pint_local_step *shape, pint_real t, size_t cell, const pint_real *u,
                     size_t c)
{
    const size_t away = shape->reach * shape->components;
    return (u + c - away)[0] / 2 + u[c + away] / 4 +
           PINT_MATH(sin)(u[(c + 1) % shape->components] + t + (pint_real)cell) / 5;
}

static int on_update(const pint_call *call, const pint_cells *cells)
{
    const pint_local_step *shape = call->user;
    const size_t m = shape->components;
    for (size_t i = 0; i < cells->count * m; i++)
        cells->next[i] = mix(shape, call->t, cells->first + i / m, cells->now + i / m * m, i % m);
    return 0;
}

static int on_step(const pint_call *call, pint_real *u)
{
    const pint_local_step *shape = call->user;
    const size_t n = call->size;
    const size_t m = shape->components;
    const size_t margin = shape->reach * m;
    pint_real *padded = reals(n + 2 * margin);
    for (size_t i = 0; i < n + 2 * margin; i++)
        if (shape->cyclic || (i >= margin && i < n + margin))
            padded[i] = u[(i + n - margin) % n];
    for (size_t i = 0; i < n; i++)
        u[i] = mix(shape, call->t, i / m, padded + margin + i / m * m, i % m);
    return 0;
}

/* Draws the options that `options.step` leaves open, and checks each output. */
static void check_tents(const pint_problem *problem, pint_tents_options options, size_t widest,
                        pint_real rounding)
{
    const size_t n = state_size(problem);
    const pint_real *serial = serial_trajectory(problem);
    const size_t every = 1 + random_below(12);
    state_log kept = {n, reals((problem->steps + 1) * n)};
    pint_real *u = reals(2 * n);
    pint_report report;
    options.common = logging(&kept);
    options.common.output_every = every;
    options.common.window = random_below(2) * random_below(20);
    options.pitching = (pint_pitching)random_below(3);
    options.subdomains = random_below((uint32_t)widest + 1);
    if (options.subdomains > 0)
        options.height = random_below((uint32_t)(widest / options.subdomains) + 1);
    if (options.pitching == PINT_PITCH_ADAPTIVE) {
        options.extra_sweeps = random_below(3);
        options.height *= 1 + random_below(3);
        rounding += PINT_DEFAULT_TOLERANCE;
    }
    if (!CHECK_OK(pint_tents(problem, &options, u, &report), &report))
        return;
    const pint_real allowed = rounding * distance((problem->steps + 1) * n, serial, NULL);
    for (size_t step = 0; step <= problem->steps; step += every)
        CHECK_AT_MOST(distance(n, kept.states + step * n, serial + step * n), allowed);
    CHECK_AT_MOST(distance(n, u, serial + problem->steps * n), allowed);
    options.subdomains = report.slices;
    options.common.threads = 3;
    options.common.pool = random_below(2) ? thread_pool() : shuffled_pool();
    CHECK_OK(pint_tents(problem, &options, u + n, &report), &report);
    CHECK(same_bits(n, u, u + n));
}

TEST(tents_over_the_users_update_equal_serial_stepping)
{
    for (size_t c = 0; c < 150; c++) {
        pint_local_step shape = {.update = on_update};
        shape.reach = 1 + random_below(3);
        shape.components = 1 + random_below(3);
        shape.cyclic = (int)random_below(2);
        const size_t cells = shape.reach + random_below(c % 3 == 0 ? 6 : 50);
        const size_t n = cells * shape.components;
        const pint_problem problem = {.size = n,
                                      .u0 = random_reals(n),
                                      .t_start = 1,
                                      .t_end = 2,
                                      .steps = 1 + random_below(40),
                                      .step = on_step,
                                      .user = &shape};
        note("case %zu", c);
        check_tents(&problem, (pint_tents_options){.step = shape}, cells / (2 * shape.reach),
                    50 * PINT_EPSILON);
    }
}

static int on_amplitudes(const pint_call *call, pint_real *amplitudes)
{
    amplitudes[0] = PINT_MATH(cos)(3 * call->t);
    return 0;
}

TEST(tents_over_a_matrix_equal_serial_stepping)
{
    for (size_t c = 0; c < 160; c++) {
        const size_t below = c % 4 < 2 ? 1 : random_below(3);
        const size_t above = c % 4 < 2 ? 1 : 1 + random_below(2);
        const size_t n = 5 + random_below(60);
        const pint_real *A = random_reals(5 * n);
        const pint_operator forms[] = {
            pint_tridiagonal(A, A + n, A + 2 * n), pint_cyclic(A, A + n, A + 2 * n),
            pint_banded(below, above, A), pint_cyclic_banded(below, above, A)};
        const size_t order = 1 + c / 4 % 2;
        const pint_problem problem = {
            .size = n,
            .order = order,
            .u0 = random_reals(2 * n),
            .t_start = 1,
            .t_end = 2,
            .steps = 1 + random_below(40),
            .scheme = order == 2 ? pint_leapfrog() : pint_theta(0),
            .linear = forms[c % 4],
            .source = {.terms = 1, .shapes = random_reals(n), .amplitudes = on_amplitudes}};
        note("case %zu", c);
        check_tents(&problem, (pint_tents_options){0}, n / (2 * (below > above ? below : above)),
                    2000 * PINT_EPSILON);
    }
}

/* At a Courant number of 1/50, news travels far more slowly than the stencil. */
TEST(adaptive_tents_outgrow_the_stencil)
{
    const pint_problem problem =
        model_problem(pint_heat, 1, (pint_model){.size = 63, .initial = PINT_INITIAL_CHIRP},
                      PINT_REAL(0.002), 400, pint_theta(0));
    pint_tents_options options = {
        .common.window = 400, .pitching = PINT_PITCH_RED_BLACK, .subdomains = 3};
    pint_real *u = reals(2 * 63);
    pint_report fixed;
    pint_report adaptive;
    CHECK_OK(pint_tents(&problem, &options, u, &fixed), &fixed);
    options.pitching = PINT_PITCH_ADAPTIVE;
    CHECK_OK(pint_tents(&problem, &options, u + 63, &adaptive), &adaptive);
    CHECK(adaptive.iterations < fixed.iterations);
    CHECK_AT_MOST(distance(63, u, u + 63), PINT_DEFAULT_TOLERANCE * distance(63, problem.u0, NULL));
}

typedef struct faulty {
    int calls, fails_at;
} faulty;

/* It keeps state, so no residual of it ever vanishes. */
static int count_calls(const pint_call *call, const pint_cells *cells)
{
    faulty *f = call->user;
    f->calls++;
    for (size_t i = 0; i < cells->count; i++)
        cells->next[i] = (pint_real)f->calls;
    return f->calls == f->fails_at ? 7 : 0;
}

TEST(a_faulty_update_ends_the_tents)
{
    faulty f = {0, 0};
    const pint_problem problem = {.size = 16, .u0 = reals(16), .t_end = 1, .steps = 9, .user = &f};
    pint_tents_options options = {.step.update = count_calls, .pitching = PINT_PITCH_ADAPTIVE};
    pint_report report;
    CHECK_STATUS(pint_tents(&problem, &options, reals(16), &report), &report, PINT_ITERATION_LIMIT,
                 "tents");
    for (int i = 0; i < 27; i++) {
        f = (faulty){0, 1 + i / 3};
        options.pitching = (pint_pitching)(i % 3);
        CHECK_STATUS(pint_tents(&problem, &options, reals(16), &report), &report,
                     PINT_CALLBACK_FAILED, "update");
        CHECK(report.callback_code == 7);
    }
}

TEST(tents_refuse_bad_options_by_name)
{
    const pint_problem problem = {.size = 16, .u0 = reals(16), .t_end = 1, .steps = 9};
    const struct {
        pint_tents_options options;
        const char *word;
    } cases[] = {{{.subdomains = 2, .height = 5}, "taller"},
                 {{.subdomains = 9}, "narrow"},
                 {{.extra_sweeps = 1}, "extra"},
                 {{.pitching = (pint_pitching)3}, "pitching"},
                 {{.step.components = 3}, "components"},
                 {{.step.reach = 17}, "reaches"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        pint_tents_options options = cases[i].options;
        pint_report report;
        options.step.update = on_update;
        CHECK_STATUS(pint_tents(&problem, &options, reals(16), &report), &report, PINT_BAD_ARGUMENT,
                     cases[i].word);
    }
}
