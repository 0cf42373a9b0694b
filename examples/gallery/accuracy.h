/* Errors against the step size or a parameter: the orders of the direct methods, and round-off. */
#ifndef GALLERY_ACCURACY_H
#define GALLERY_ACCURACY_H
#include "convergence.h"

typedef pint_status (*deferred_fn)(const pint_problem *, const pint_deferred_options *, double *,
                                   pint_report *);

/* On the heat equation, sin(2 pi x) decays by its eigenvalue. */
static void set_up_mode(experiment *e, double t_end, size_t steps)
{
    set_up(e, pint_heat, 1,
           (pint_model){.size = 32, .boundary = PINT_PERIODIC, .initial = PINT_INITIAL_SINE}, t_end,
           steps, pint_backward_euler());
}

static double mode_error(experiment *e)
{
    for (size_t i = 0; i < 32; i++)
        e->iterate[i] = e->problem.u0[i] * exp(eigenvalue(1, 32, 1).re * e->problem.t_end);
    return distance(32, e->u, e->iterate);
}

static void draw_orders(figure *f, experiment *e, const char *title, deferred_fn method)
{
    static const char *const names[] = {"order 2", "order 3", "order 4", "order 5"};
    static chart c;
    c = (chart){.title = title, .x = {"steps", 1, 1, 3}, .y = {"error at the end", 1, -14, -2}};
    for (int i = 0; i < 4; i++) {
        const pint_deferred_options options = {.order = (size_t)i + 2};
        series *curve = add_series(&c, names[i], MEASURED, i);
        series *slope = add_series(&c, "", THEORY, i);
        for (size_t steps = 12; steps <= 768; steps *= 2) {
            set_up_mode(e, 0.05, steps);
            require(method(&e->problem, &options, e->u, &e->report), e);
            add_point(curve, (double)steps, mode_error(e));
            add_point(slope, (double)steps, 3 * curve->y[0] * pow(12 / (double)steps, i + 2));
        }
    }
    add_series(&c, "slope", THEORY, -1);
    draw_chart(f, &c);
}

static void draw_deferred(figure *f, experiment *e)
{
    draw_convergence(f, e, "PFASST, 32 steps of 3 nodes", try_pfasst, 40);
    draw_orders(f, e, "IDC", pint_idc);
    draw_orders(f, e, "pipelined IDC", pint_pidc);
    draw_orders(f, e, "RIDC", pint_ridc);
}

static double try_paraexp(experiment *e, double nu, pint_options common)
{
    const pint_paraexp_options options = {.common = common, .slices = 16};
    set_up(e, pint_burgers_split, nu,
           (pint_model){.size = 64, .boundary = PINT_PERIODIC, .initial = PINT_INITIAL_SINE2}, 0.25,
           160, pint_sdirk22());
    require(pint_paraexp(&e->problem, &options, e->u, &e->report), e);
    return 0;
}

static void draw_paraexp(figure *f, experiment *e)
{
    static chart c;
    static double exact[MOST_UNKNOWNS * 2];
    const pint_model forced = {
        .size = 63, .initial = PINT_INITIAL_SINE, .forcing = PINT_FORCING_DRIVEN};
    const pint_paraexp_options options = {.slices = 16};
    c = (chart){.title = "ParaExp on a forced wave",
                .x = {"trapezoidal steps", 1, 1.7, 3.2},
                .y = {.label = "error at the end", .is_log = 1}};
    series *serial = add_series(&c, "serial", MEASURED, 5);
    series *paraexp = add_series(&c, "16 slices", MEASURED, 0);
    set_up(e, pint_wave, 1, forced, 1.75, MOST_STEPS, pint_gauss(3));
    memcpy(exact, e->u, sizeof exact);
    for (size_t steps = 64; steps <= MOST_STEPS; steps *= 2) {
        set_up(e, pint_wave, 1, forced, 1.75, steps, pint_trapezoidal());
        add_point(serial, (double)steps, distance(63, e->u, exact));
        require(pint_paraexp(&e->problem, &options, e->u, &e->report), e);
        add_point(paraexp, (double)steps, distance(63, e->u, exact));
    }
    draw_chart(f, &c);
    draw_convergence(f, e, "nonlinear ParaExp on Burgers", try_paraexp, 14);
}

static void draw_alpha_limit(figure *f, experiment *e)
{
    static chart c;
    c = (chart){.title = "ParaDiag II after one iteration",
                .x = {"alpha", 1, -15, -1},
                .y = {"error at the end", 1, -10, 0}};
    series *measured = add_series(&c, "measured", MEASURED, 0);
    series *wrap = add_series(&c, "alpha", THEORY, 1);
    series *round_off = add_series(&c, "epsilon / alpha", THEORY, 3);
    set_up_ring(e, 0.002, 64, pint_trapezoidal());
    for (int i = 2; i <= 30; i++) {
        const pint_paradiag_options options = {
            .common = {.iterations = 1, .window = 64}, .alpha = pow(10, -i / 2.0), .all_steps = 1};
        if (pint_paradiag(&e->problem, &options, e->u, &e->report) == PINT_OK)
            add_point(measured, options.alpha, distance(RING, e->u, e->serial[64]));
        add_point(wrap, options.alpha, options.alpha);
        add_point(round_off, options.alpha, PINT_EPSILON / options.alpha);
    }
    draw_chart(f, &c);
}

/* A run that is refused for its condition has no point. */
static void draw_condition_limit(figure *f, experiment *e)
{
    static const char *const names[] = {"stretch 0.05", "stretch 0.1", "stretch 0.2",
                                        "boundary value"};
    static chart c;
    c = (chart){
        .title = "ParaDiag I", .x = {"steps in the window", 0, 0, 64}, .y = {"cond(V)", 1, 0, 16}};
    for (int i = 0; i < 4; i++) {
        series *curve = add_series(&c, names[i], MEASURED, i);
        for (size_t steps = 2; steps <= 64; steps++) {
            const pint_paradiag_direct_options options = {.common.window = steps,
                                                          .stretch = i < 3 ? 0.05 * pow(2, i) : 0};
            set_up_mode(e, 0.05, steps);
            if ((i < 3 ? pint_paradiag_geometric : pint_paradiag_bvm)(&e->problem, &options, e->u,
                                                                      &e->report) == PINT_OK)
                add_point(curve, (double)steps, e->report.condition);
        }
    }
    series *limit = add_series(&c, "1 / epsilon", THEORY, -1);
    add_point(limit, 0, 1 / PINT_EPSILON);
    add_point(limit, 64, 1 / PINT_EPSILON);
    draw_chart(f, &c);
}

static void draw_round_off(figure *f, experiment *e)
{
    draw_alpha_limit(f, e);
    draw_condition_limit(f, e);
}

#endif
