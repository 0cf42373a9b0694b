/* Pictures of the problems themselves, of their spectra, and of tents. */
#ifndef GALLERY_PICTURES_H
#define GALLERY_PICTURES_H
#include "convergence.h"

static void draw_solutions(figure *f, experiment *e)
{
    static const struct {
        const char *title;
        model_fn make;
        double coefficient;
        pint_model model;
    } models[] = {
        {"heat, &#957; = 0.1, four pulses",
         pint_heat,
         0.1,
         {.size = 256, .forcing = PINT_FORCING_PULSES}},
        {"advection, &#957; = 0.0005",
         pint_advection,
         5e-4,
         {.size = 256, .boundary = PINT_PERIODIC, .initial = PINT_INITIAL_CHIRP}},
        {"Burgers, &#957; = 0.002",
         pint_burgers,
         2e-3,
         {.size = 256, .boundary = PINT_PERIODIC, .initial = PINT_INITIAL_SINE2}},
        {"wave, c = 1", pint_wave, 1, {.size = 256, .initial = PINT_INITIAL_CHIRP}},
    };
    static map m;
    for (size_t i = 0; i < COUNT(models); i++) {
        m = (map){.title = models[i].title, .t_end = 2, .value = {.label = "u"}};
        set_up(e, models[i].make, models[i].coefficient, models[i].model, 2, 1152,
               pint_trapezoidal());
        for (size_t step = 0; step <= 1152; step += map_every(1152))
            add_row(&m, 256, e->serial[step]);
        draw_map(f, &m);
    }
}

static void draw_spectra(figure *f, experiment *e)
{
    static chart problem;
    static chart wrapped;
    const pint_crossing window = {pint_trapezoidal(), 16};
    pint_spectrum estimate;
    problem = (chart){.title = "advection-diffusion, near the origin",
                      .x = {"Re &#955;", 0, -300, 10},
                      .y = {"Im &#955;", 0, -140, 140}};
    wrapped = (chart){.title = "ParaDiag's system, alpha = 0.1",
                      .x = {"real part", 0, 0.87, 1.15},
                      .y = {"imaginary part", 0, -0.12, 0.12}};
    for (int i = 0; i < (int)COUNT(viscosities); i++) {
        series *own = add_viscosity(&problem, viscosities[i], POINTS, i);
        series *preconditioned = add_viscosity(&wrapped, viscosities[i], POINTS, i);
        for (size_t k = 0; k < RING; k++) {
            const pint_complex lambda = eigenvalue(viscosities[i], RING, k);
            const pint_complex mu =
                pint_circulant_eigenvalue(0.1, pint_crossing_factor(window, times(0.1, lambda)));
            add_point(own, lambda.re, lambda.im);
            add_point(preconditioned, mu.re, mu.im);
        }
    }
    set_up_ring(e, viscosities[2], 128, pint_trapezoidal());
    require(pint_estimate_spectrum(&e->problem, NULL, &estimate, &e->report), e);
    series *estimated = add_series(&problem, "estimate, 0.02", POINTS, 5);
    series *circle = add_series(&wrapped, "no damping", THEORY, -1);
    for (size_t k = 0; k < estimate.count; k++)
        add_point(estimated, estimate.values[k].re, estimate.values[k].im);
    for (int k = 0; k <= 64; k++) {
        const pint_complex mu = pint_circulant_eigenvalue(
            0.1, (pint_complex){cos(k * PINT_PI / 32), sin(k * PINT_PI / 32)});
        add_point(circle, mu.re, mu.im);
    }
    draw_chart(f, &problem);
    draw_chart(f, &wrapped);
}

typedef struct tent_view {
    figure *figure;
    experiment *experiment;
} tent_view;

static int draw_sweep(const pint_progress *progress)
{
    static const char *const titles[] = {"after sweep 1 (red)", "after sweep 2 (black)",
                                         "after sweep 3 (red)", "after sweep 4 (black)"};
    static map m;
    const tent_view *view = progress->user;
    experiment *e = view->experiment;
    if (progress->iteration == 0)
        return 0;
    m = (map){.title = titles[progress->iteration - 1],
              .t_end = e->problem.t_end,
              .value = {"1: exact; 0: not yet", 0, 0, 1}};
    for (size_t level = 0; level < progress->states; level++) {
        const size_t step = pint_read_iterate(progress, level, e->iterate);
        for (size_t i = 0; i < e->problem.size; i++)
            e->iterate[i] = fabs(e->iterate[i] - e->serial[step][i]) < 1e-12;
        add_row(&m, e->problem.size, e->iterate);
    }
    draw_map(view->figure, &m);
    return 0;
}

static void draw_tents(figure *f, experiment *e)
{
    tent_view view = {f, e};
    const pint_tents_options options = {
        .common = {.iterations = 4, .window = 72, .monitor = draw_sweep, .user = &view},
        .pitching = PINT_PITCH_RED_BLACK,
        .subdomains = 4};
    set_up(e, pint_wave, 1,
           (pint_model){.size = 128, .boundary = PINT_PERIODIC, .initial = PINT_INITIAL_CHIRP},
           72.0 / 128, 72, pint_leapfrog());
    require(pint_tents(&e->problem, &options, e->u, &e->report), e);
}

#endif
