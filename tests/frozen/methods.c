/* Every method with each of its options, against serial stepping. */
#include "expect.h"

enum {
    N = 15,
    STEPS = 32
};

static pint_real storage[PINT_MODEL_STORAGE(N)], due[2 * N], u[2 * N];
static pint_model model = {.size = N,
                           .storage = storage,
                           .boundary = PINT_DIRICHLET,
                           .initial = PINT_INITIAL_SINE,
                           .forcing = PINT_FORCING_NONE,
                           .sigma = 100};
static pint_problem problem;
static pint_report report;

static void pose(pint_status (*make)(pint_model *, pint_real, pint_problem *), pint_scheme scheme)
{
    OK(make(&model, 0.05, &problem));
    problem.t_end = 0.25;
    problem.steps = STEPS;
    problem.scheme = scheme;
    EXPECT(pint_serial_workspace(&problem, NULL, NULL) > 0);
    OK(pint_serial(&problem, NULL, due, NULL));
}

static void judge(size_t bytes, pint_status status, double bound, int line)
{
    expect(bytes > 0 && status == PINT_OK && gap(N, u, due) <= bound, report.message, line);
    memset(u, 0, sizeof u);
}

#define RUN(method, query, options, bound)                                                         \
    judge(query(&problem, options, NULL), method(&problem, options, u, &report), bound, __LINE__)

static void parareal(void)
{
    static const size_t ends[] = {5, 16, 24, STEPS};
    const pint_guess sweep = PINT_GUESS_SWEEP;
    const pint_coarse coarse = {.scheme = pint_sdirk22(), .steps = 2, .model = &problem};
    const pint_parareal_options plain = {
        .common.guess = sweep, .slices = 4, .slice_ends = ends, .coarse = coarse};
    const pint_parareal_options wrapped = {.slices = 4, .alpha = 0.01};
    pose(pint_heat, pint_backward_euler());
    RUN(pint_parareal, pint_parareal_workspace, &plain, 1e-7);
    RUN(pint_parareal_diag_cgc, pint_parareal_diag_cgc_workspace, &wrapped, 1e-7);
    RUN(pint_parareal_diag_coarse, pint_parareal_diag_coarse_workspace, &wrapped, 1e-7);
    RUN(pint_solve, pint_solve_workspace, NULL, 1e-7);
}

static void multigrid(void)
{
    static const size_t factors[] = {4, 2};
    static const pint_real weights[] = {1, 0.9};
    static pint_real below[PINT_MODEL_LEVEL_STORAGE(N, 2)];
    static pint_level level[2];
    static pint_model models[2];
    const pint_cycle cycles[] = {PINT_V_CYCLE, PINT_F_CYCLE};
    const pint_time_restriction sums[] = {PINT_PAIR_SUM, PINT_TRANSPOSED};
    pose(pint_heat, pint_backward_euler());
    const pint_levels space = pint_coarsen_model(&model, 2, level, models, below);
    const pint_mgrit_options deep = {.common.guess = PINT_GUESS_COPY,
                                     .levels = 3,
                                     .factors = factors,
                                     .relaxations = 2,
                                     .weights = weights,
                                     .cycle = cycles[1],
                                     .nested_cycles = 1,
                                     .space = space};
    const pint_mgrit_options two = {
        .slices = 4, .relaxations = PINT_NONE, .coarse.steps = 1, .alpha = 0.01};
    const pint_mgrit_options even = {.factor = 4, .weight = 1, .cycle = cycles[0]};
    RUN(pint_mgrit, pint_mgrit_workspace, &deep, 1e-7);
    RUN(pint_mgrit, pint_mgrit_workspace, &even, 1e-7);
    RUN(pint_mgrit_diag_cgc, pint_mgrit_diag_cgc_workspace, &two, 1e-7);
    for (size_t k = 0; k < 2; k++) {
        const pint_stmg_options options = {
            .common = {.guess = PINT_GUESS_ZERO, .max_iterations = 500},
            .levels = 2,
            .sweeps = 3,
            .weight = 0.5,
            .restriction = sums[k],
            .space = space};
        RUN(pint_stmg, pint_stmg_workspace, &options, 1e-7);
    }
    RUN(pint_parabolic_mg, pint_parabolic_mg_workspace, &(pint_stmg_options){.space = space}, 1e-7);
}

static int unit_factor(const pint_call *call, pint_real *phi)
{
    *phi = 1;
    return call == NULL;
}

static void paradiag(void)
{
    static const pint_real difference[STEPS] = {1, -1}, newest[STEPS] = {1};
    const pint_average averages[] = {PINT_AVERAGE_DEFAULT, PINT_AVERAGE_JACOBIANS,
                                     PINT_AVERAGE_STATES};
    const pint_memory euler = {.a = difference, .b = newest};
    const pint_paradiag_direct_options direct = {
        .common.window = 8, .stretch = 0.1, .linearisation.kronecker_factor = unit_factor};
    pose(pint_burgers, pint_backward_euler());
    for (size_t k = 0; k < 3; k++) {
        const pint_linearisation linearisation = {.average = averages[k], .kronecker = k == 1};
        const pint_paradiag_options options = {.common.window = 8,
                                               .alpha = 0.01,
                                               .restart = 10,
                                               .newton_tolerance = 0.01,
                                               .linearisation = linearisation,
                                               .all_steps = 1};
        RUN(pint_paradiag, pint_paradiag_workspace, &options, 1e-7);
    }
    RUN(pint_paradiag_geometric, pint_paradiag_geometric_workspace, &direct, 1e-3);
    pose(pint_advection, pint_backward_euler());
    RUN(pint_paradiag_gmres, pint_paradiag_gmres_workspace,
        &(pint_paradiag_options){.memory = euler}, 1e-7);
    RUN(pint_paradiag_bvm, pint_paradiag_bvm_workspace, NULL, 1e-2);
    memset(due, 0, sizeof due);
    RUN(pint_paradiag, pint_paradiag_workspace, &(pint_paradiag_options){.periodic = 1}, 1e-7);
}

static void corrections(void)
{
    static const size_t coarse_nodes[] = {2};
    const pint_preconditioner sweeps[] = {PINT_SWEEP_LU, PINT_SWEEP_EULER, PINT_SWEEP_DIAGONAL};
    const pint_deferred_options fourth = {.common.window = 16,
                                          .order = 4,
                                          .nodes = 4,
                                          .family = PINT_NODES_UNIFORM,
                                          .explicit_step = 0};
    pose(pint_burgers_split, pint_radau(3));
    for (size_t k = 0; k < 3; k++) {
        const pint_sdc_options options = {.common.window = 4,
                                          .nodes = 3,
                                          .family = PINT_NODES_RADAU,
                                          .preconditioner = sweeps[k],
                                          .imex = k == 1,
                                          .levels = 2,
                                          .coarse_nodes = coarse_nodes,
                                          .space = {0},
                                          .sweeps = 3,
                                          .coarse_sweeps = k == 0 ? PINT_EXACT : 3};
        RUN(pint_pfasst, pint_pfasst_workspace, &options, 1e-7);
    }
    RUN(pint_sdc, pint_sdc_workspace, NULL, 1e-7);
    problem.scheme = pint_backward_euler();
    RUN(pint_idc, pint_idc_workspace, &fourth, 1e-5);
    RUN(pint_pidc, pint_pidc_workspace, &fourth, 1e-5);
    RUN(pint_ridc, pint_ridc_workspace, &fourth, 1e-5);
}

/* The first state is an eigenvector. */
static int damp(const pint_call *call, pint_real *state)
{
    for (size_t i = 0; i < N; i++)
        state[i] *= exp(-0.05 * 1024 * pow(sin(PINT_PI / 16), 2) * call->dt);
    return 0;
}

static void exponentials(void)
{
    static const size_t ends[] = {10, STEPS};
    const pint_exponential_way ways[] = {PINT_EXPONENTIAL_DEFAULT, PINT_POLYNOMIAL_KRYLOV,
                                         PINT_SHIFT_AND_INVERT, PINT_CHEBYSHEV,
                                         PINT_DENSE_EXPONENTIAL};
    const pint_spectral_axis axes[] = {PINT_AXIS_UNKNOWN, PINT_NEGATIVE_AXIS, PINT_IMAGINARY_AXIS};
    const pint_paraexp_options own = {
        .common.threads = 1, .slices = 2, .slice_ends = ends, .exponential.own_way = damp};
    pose(pint_heat, pint_radau(3));
    for (size_t k = 0; k < 5; k++) {
        const pint_exponentiator how = {.way = ways[k],
                                        .axis = axes[k == 3],
                                        .radius = 60,
                                        .dimension = 12,
                                        .max_substeps = 500};
        const pint_exponentiate_options options = {.common.tolerance = 1e-9, .exponential = how};
        RUN(pint_exponentiate, pint_exponentiate_workspace, &options, 1e-7);
    }
    RUN(pint_paraexp, pint_paraexp_workspace, &own, 1e-7);
    pose(pint_wave, pint_gauss(3));
    RUN(pint_paraexp, pint_paraexp_workspace, &(pint_paraexp_options){.exponential.axis = axes[2]},
        1e-7);
}

static void splitting(void)
{
    static const size_t bounds[] = {0, 9, 6, N}, substeps[] = {1, 1};
    const pint_ordering orderings[] = {PINT_JACOBI, PINT_RED_BLACK, PINT_GAUSS_SEIDEL};
    const pint_transmission conditions[] = {PINT_TRANSMIT_DEFAULT, PINT_TRANSMIT_DIRICHLET,
                                            PINT_TRANSMIT_ABSORBING};
    const pint_pitching pitchings[] = {PINT_PITCH_TRIMMED, PINT_PITCH_RED_BLACK,
                                       PINT_PITCH_ADAPTIVE};
    const pint_schwarz_options robin = {.subdomains = 2,
                                        .substeps = substeps,
                                        .gmres_steps = 5,
                                        .bounds = bounds,
                                        .transmission = PINT_TRANSMIT_ROBIN,
                                        .left = 0.5,
                                        .right = 0.5};
    pose(pint_heat, pint_backward_euler());
    RUN(pint_schwarz, pint_schwarz_workspace, &robin, 1e-7);
    pose(pint_wave, pint_leapfrog());
    for (size_t k = 0; k < 3; k++) {
        const pint_waveform_options blocks = {
            .common.window = 8, .subdomains = 3, .ordering = orderings[k], .reach = 1};
        const pint_schwarz_options strips = {.common.window = 8,
                                             .subdomains = 2,
                                             .ordering = orderings[k],
                                             .overlap = 2,
                                             .transmission = conditions[k]};
        const pint_tents_options tents = {.common.threads = 1,
                                          .pitching = pitchings[k],
                                          .subdomains = 2,
                                          .height = 2,
                                          .extra_sweeps = k == 2};
        RUN(pint_waveform, pint_waveform_workspace, &blocks, 1e-7);
        RUN(pint_schwarz, pint_schwarz_workspace, &strips, 1e-7);
        RUN(pint_tents, pint_tents_workspace, &tents, 1e-7);
    }
}

static void advice(void)
{
    pint_advice a;
    pint_spectrum spectrum;
    pose(pint_heat, pint_backward_euler());
    problem.steps = 100000;
    OK(pint_advise(&problem, NULL, 4, &a));
    EXPECT(a.method != NULL && a.speedup > 1 && a.workers <= 4 && a.slices <= problem.steps);
    EXPECT(a.iterations > 0 && a.spectrum.count <= PINT_SPECTRUM_SIZE && a.message[0] != 0);
    EXPECT(pint_estimate_spectrum_workspace(&problem, NULL, NULL) > 0);
    OK(pint_estimate_spectrum(&problem, NULL, &spectrum, NULL));
    EXPECT(spectrum.count > 0 && spectrum.values[0].re < 0);
    OK(pint_serial(&problem, NULL, due, NULL));
    RUN(pint_solve, pint_solve_workspace, &(pint_options){.threads = 2}, 1e-7);
}

static void models(void)
{
    const pint_initial initials[] = {PINT_INITIAL_ZERO, PINT_INITIAL_SINE2, PINT_INITIAL_CHIRP};
    const pint_forcing forcings[] = {PINT_FORCING_PULSES, PINT_FORCING_DRIVEN, PINT_FORCING_NONE};
    const pint_boundary boundaries[] = {PINT_DIRICHLET, PINT_PERIODIC, PINT_NEUMANN};
    const double last[] = {15.0 / 16, 14.0 / 15, 1};
    for (size_t k = 0; k < 3; k++) {
        model.initial = initials[k];
        model.forcing = forcings[k];
        model.boundary = boundaries[k];
        pose(pint_heat, pint_backward_euler());
        NEAR(pint_model_x(&model, N - 1), last[k], 1e-15);
        RUN(pint_parareal, pint_parareal_workspace, NULL, 1e-7);
    }
    model.storage = NULL;
    EXPECT(pint_heat(&model, 1, &problem) == PINT_BAD_ARGUMENT && model.message != NULL);
}

int main(void)
{
    parareal();
    multigrid();
    paradiag();
    corrections();
    exponentials();
    splitting();
    advice();
    models();
    return failures > 0;
}
