/* Your own levels, subdomains and cells. */
#include "expect.h"

enum {
    N = 8
};

/* Between a periodic line and one of half its points. */
static int coarsen(const pint_call *call, const pint_real *fine, pint_real *coarse)
{
    for (size_t i = 0; i < call->size; i++)
        coarse[i] = fine[2 * i];
    return 0;
}

static int refine(const pint_call *call, const pint_real *coarse, pint_real *fine)
{
    for (size_t i = 0; i < 2 * call->size; i++)
        fine[i] = (coarse[i / 2] + coarse[(i + 1) / 2 % call->size]) / 2;
    return 0;
}

static void levels(void)
{
    const pint_grid grid = {.points = {N}, .length = {2}, .boundary = {PINT_PERIODIC}};
    pint_real u0[N], u[N];
    pint_level built[1];
    for (size_t i = 0; i < N; i++)
        u0[i] = cos(PINT_PI * (double)i / 4);
    const pint_problem heat = {
        .size = N, .u0 = u0, .t_end = 1, .steps = 16, .linear = pint_laplacian(&grid, 0.1)};
    const pint_levels given = pint_coarsen_grid(&grid, 0.1, 1, built);
    const pint_level own = {
        .problem = {.size = N / 2, .linear = pint_laplacian(&given.level[0].grid, 0.1)},
        .finer_size = N,
        .restriction = coarsen,
        .prolongation = refine,
        .residual_restriction = coarsen,
        .user = u,
        .finer_diffusion = 1.6};
    const pint_stmg_options options = {.space = {.count = given.count, .level = &own}};
    OK(pint_stmg(&heat, &options, u, NULL));
    NEAR(u[0], pow(1 + 0.2 * (1 - sqrt(0.5)), -16), 1e-7);
}

/* Each of u' = v and v' = u is a subdomain, with a ghost that holds twice its unknown. */
static int complete(const pint_call *call, size_t subdomain, pint_real *u)
{
    u[1] = *(const double *)call->user * u[0];
    return subdomain > 1;
}

static int step_subdomain(const pint_call *call, const pint_exchange *exchange, pint_real *u)
{
    u[0] += call->dt * (exchange->before[0] + exchange->after[0]) / 4;
    return complete(call, exchange->subdomain, u);
}

static void subdomains(void)
{
    static const size_t indices[2][2] = {{0, PINT_NONE}, {1, PINT_NONE}};
    static const pint_tap taps[] = {{.subdomain = 1, .entry = 1}, {.subdomain = 0, .entry = 1}};
    double twice = 2;
    pint_real u[] = {1, 1};
    pint_subdomain halves[2];
    for (int k = 0; k < 2; k++)
        halves[k] = (pint_subdomain){.size = 2,
                                     .indices = indices[k],
                                     .ghosts = 1,
                                     .trace_size = 1,
                                     .trace = &taps[k],
                                     .black = k};
    const pint_subdomain_solver solver = {
        .subdomain = halves, .step = step_subdomain, .complete = complete, .user = &twice};
    const pint_problem problem = {.size = 2, .u0 = u, .t_end = 1, .steps = 10};
    OK(pint_schwarz(&problem, &(pint_schwarz_options){.subdomains = 2, .solver = solver}, u, NULL));
    NEAR(u[1], pow(1.05 / 0.95, 10), 1e-6);
}

static int shift_right(const pint_call *call, const pint_cells *cells)
{
    memcpy(cells->next, cells->now - 2, 2 * cells->count * sizeof *cells->next);
    return cells->first >= *(const size_t *)call->user;
}

static void cells(void)
{
    size_t count = N;
    pint_real u[2 * N] = {3, 4};
    const pint_local_step step = {
        .update = shift_right, .reach = 1, .components = 2, .cyclic = 1, .user = &count};
    const pint_problem problem = {.size = 2 * N, .u0 = u, .t_end = 1, .steps = N + 2};
    OK(pint_tents(&problem, &(pint_tents_options){.step = step}, u, NULL));
    EXPECT(u[0] == 0 && u[4] == 3 && u[5] == 4);
}

int main(void)
{
    levels();
    subdomains();
    cells();
    return failures > 0;
}
