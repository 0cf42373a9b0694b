/* The iterative methods on advection-diffusion, as diffusion vanishes. */
#ifndef GALLERY_CONVERGENCE_H
#define GALLERY_CONVERGENCE_H
#include "experiment.h"

enum {
    RING = 128,
    SLICES = 40,
    FINE_STEPS = 20
};

#define SLICE_LENGTH 0.125
#define ALPHA 0.02

static void set_up_ring(experiment *e, double nu, size_t steps, pint_scheme scheme)
{
    const pint_model ring = {
        .size = RING, .boundary = PINT_PERIODIC, .initial = PINT_INITIAL_CHIRP};
    set_up(e, pint_advection, nu, ring, SLICE_LENGTH / FINE_STEPS * (double)steps, steps, scheme);
}

/* Sets up the survey's two levels, and returns their rate on the spectrum. */
static double set_up_slices(experiment *e, double nu, size_t relaxations)
{
    const pint_two_levels levels = {
        {pint_sdirk22(), FINE_STEPS}, {pint_backward_euler(), 1}, relaxations, 0};
    double rate = 0;
    set_up_ring(e, nu, SLICES * FINE_STEPS, pint_sdirk22());
    for (size_t k = 1; k < RING; k++)
        rate = fmax(rate, pint_linear_rate(levels, times(SLICE_LENGTH, eigenvalue(nu, RING, k))));
    return rate;
}

static pint_parareal_options parareal_options(pint_options common)
{
    return (pint_parareal_options){.common = common,
                                   .slices = SLICES,
                                   .coarse = {.scheme = pint_backward_euler(), .steps = 1},
                                   .alpha = ALPHA};
}

static pint_mgrit_options mgrit_options(pint_options common)
{
    return (pint_mgrit_options){.common = common,
                                .slices = SLICES,
                                .coarse = parareal_options(common).coarse,
                                .alpha = ALPHA};
}

/* Defines try_METHOD for a method on those two levels. */
#define ON_SLICES(method, family, relaxations)                                                     \
    static double try_##method(experiment *e, double nu, pint_options common)                      \
    {                                                                                              \
        const pint_##family##_options options = family##_options(common);                          \
        const double rate = set_up_slices(e, nu, relaxations);                                     \
        require(pint_##method(&e->problem, &options, e->u, &e->report), e);                        \
        return rate;                                                                               \
    }

ON_SLICES(parareal, parareal, 0)
ON_SLICES(parareal_diag_cgc, parareal, 0)
ON_SLICES(mgrit, mgrit, 1)
ON_SLICES(mgrit_diag_cgc, mgrit, 1)

static double try_diag_coarse(experiment *e, double nu, pint_options common)
{
    const pint_parareal_options options = {.common = common, .slices = SLICES, .alpha = ALPHA};
    const pint_crossing fine = {pint_trapezoidal(), FINE_STEPS};
    double rate = 0;
    set_up_ring(e, nu, SLICES * FINE_STEPS, fine.scheme);
    require(pint_parareal_diag_coarse(&e->problem, &options, e->u, &e->report), e);
    for (size_t k = 1; k < RING; k++)
        rate =
            fmax(rate, pint_diag_coarse_rate(
                           ALPHA,
                           pint_crossing_factor(fine, times(SLICE_LENGTH, eigenvalue(nu, RING, k))),
                           SLICES));
    return rate;
}

static double try_paradiag(experiment *e, double nu, pint_options common)
{
    const pint_paradiag_options options = {.common = common, .alpha = ALPHA, .all_steps = 1};
    set_up_ring(e, nu, 128, pint_trapezoidal());
    require(pint_paradiag(&e->problem, &options, e->u, &e->report), e);
    return pint_circulant_rate(ALPHA);
}

static double try_paradiag_gmres(experiment *e, double nu, pint_options common)
{
    const pint_paradiag_options options = {.common = common, .alpha = ALPHA};
    set_up_ring(e, nu, 128, pint_trapezoidal());
    require(pint_paradiag_gmres(&e->problem, &options, e->u, &e->report), e);
    return pint_circulant_rate(ALPHA);
}

static double try_pfasst(experiment *e, double nu, pint_options common)
{
    const pint_sdc_options options = {.common = common};
    set_up_ring(e, nu, 32, pint_radau(3));
    require(pint_pfasst(&e->problem, &options, e->u, &e->report), e);
    return 0;
}

static void set_up_walls(experiment *e, double nu, size_t n, double t_end, size_t steps)
{
    set_up(e, pint_advection, nu, (pint_model){.size = n, .initial = PINT_INITIAL_CHIRP}, t_end,
           steps, pint_backward_euler());
}

static pint_stmg_options stmg_options(experiment *e, pint_options common, size_t grids)
{
    static pint_level levels[5];
    static pint_model models[5];
    static double storage[PINT_MODEL_LEVEL_STORAGE(MOST_UNKNOWNS, 5)];
    return (pint_stmg_options){
        .common = common, .space = pint_coarsen_model(&e->model, grids, levels, models, storage)};
}

static double try_stmg(experiment *e, double nu, pint_options common)
{
    set_up_walls(e, nu, 63, 5, 1023);
    const pint_stmg_options options = stmg_options(e, common, 5);
    require(pint_stmg(&e->problem, &options, e->u, &e->report), e);
    return 0;
}

static double try_parabolic_mg(experiment *e, double nu, pint_options common)
{
    set_up_walls(e, nu, 63, 0.25, 63);
    const pint_stmg_options options = stmg_options(e, common, 2);
    require(pint_parabolic_mg(&e->problem, &options, e->u, &e->report), e);
    return 0;
}

static double try_waveform(experiment *e, double nu, pint_options common)
{
    const pint_waveform_options options = {.common = common, .subdomains = 4};
    set_up_walls(e, nu, 255, 0.2, 40);
    require(pint_waveform(&e->problem, &options, e->u, &e->report), e);
    return 0;
}

/* Two subdomains, whose ends are four cells apart. The theory's factors are for two iterations. */
static double try_schwarz(experiment *e, double nu, pint_options common,
                          pint_transmission transmission)
{
    const pint_schwarz_options options = {
        .common = common, .subdomains = 2, .overlap = 3, .transmission = transmission};
    const double overlap = 4.0 / 256;
    set_up_walls(e, nu, 255, 0.2, 40);
    require(pint_schwarz(&e->problem, &options, e->u, &e->report), e);
    return sqrt(transmission == PINT_TRANSMIT_ROBIN
                    ? pint_optimal_robin(nu, 1, overlap, 0.2, 0.005).rate
                    : exp(-overlap / nu));
}

static double try_dirichlet(experiment *e, double nu, pint_options common)
{
    return try_schwarz(e, nu, common, PINT_TRANSMIT_DIRICHLET);
}

static double try_robin(experiment *e, double nu, pint_options common)
{
    return try_schwarz(e, nu, common, PINT_TRANSMIT_ROBIN);
}

static void draw_parareal(figure *f, experiment *e)
{
    draw_convergence(f, e, "Parareal", try_parareal, 20);
    draw_convergence(f, e, "with the diagonalised correction", try_parareal_diag_cgc, 20);
}

static void draw_multigrid(figure *f, experiment *e)
{
    draw_convergence(f, e, "MGRIT, FCF-relaxation", try_mgrit, 12);
    draw_convergence(f, e, "with the diagonalised correction", try_mgrit_diag_cgc, 12);
    draw_convergence(f, e, "space-time multigrid", try_stmg, 12);
    draw_convergence(f, e, "parabolic multigrid, three grids", try_parabolic_mg, 12);
}

static void draw_paradiag(figure *f, experiment *e)
{
    draw_convergence(f, e, "ParaDiag II", try_paradiag, 10);
    draw_convergence(f, e, "ParaDiag II in GMRES", try_paradiag_gmres, 10);
    draw_convergence(f, e, "Parareal, diagonalised coarse solver", try_diag_coarse, 10);
}

static void draw_schwarz(figure *f, experiment *e)
{
    draw_convergence(f, e, "Schwarz, Dirichlet conditions", try_dirichlet, 30);
    draw_convergence(f, e, "Schwarz, optimised Robin conditions", try_robin, 30);
    draw_convergence(f, e, "waveform relaxation, four blocks", try_waveform, 30);
}

#endif
