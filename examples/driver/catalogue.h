/* All that a flag can choose. Each row starts with its name. A scheme joins with a row; a method or
 * a problem with a row and a function that hands it its settings. */
#ifndef DRIVER_CATALOGUE_H
#define DRIVER_CATALOGUE_H
#include "settings.h"

typedef struct named_value {
    const char *name;
    int value;
} named_value;

static const named_value boundaries[] = {
    {"dirichlet", PINT_DIRICHLET},
    {"periodic", PINT_PERIODIC},
    {"neumann", PINT_NEUMANN},
};

static const named_value initials[] = {
    {"zero", PINT_INITIAL_ZERO},
    {"sine", PINT_INITIAL_SINE},
    {"sine2", PINT_INITIAL_SINE2},
    {"chirp", PINT_INITIAL_CHIRP},
};

static const named_value forcings[] = {
    {"none", PINT_FORCING_NONE},
    {"pulses", PINT_FORCING_PULSES},
    {"driven", PINT_FORCING_DRIVEN},
};

static const named_value guesses[] = {
    {"sweep", PINT_GUESS_SWEEP},
    {"copy", PINT_GUESS_COPY},
    {"zero", PINT_GUESS_ZERO},
};

static pint_scheme radau3(void)
{
    return pint_radau(3);
}

static pint_scheme bdf2(void)
{
    return pint_bdf(2);
}

/* The survey's member of the family, which is stable for every step. */
static pint_scheme numerov(void)
{
    return pint_numerov(PINT_REAL(0.01));
}

static const struct {
    const char *name;
    pint_scheme (*make)(void);
} schemes[] = {
    {"be", pint_backward_euler}, {"trapezoidal", pint_trapezoidal},
    {"sdirk22", pint_sdirk22},   {"sdirk23", pint_sdirk23},
    {"radau3", radau3},          {"fe", pint_forward_euler},
    {"rk4", pint_rk4},           {"bdf2", bdf2},
    {"leapfrog", pint_leapfrog}, {"numerov", numerov},
};

static pint_scheme chosen_scheme(size_t row)
{
    const pint_scheme by_default = {0};
    return row == PINT_NONE ? by_default : schemes[row].make();
}

/* The arguments of one call of a method. */
typedef struct job {
    const pint_problem *problem;
    pint_options common;
    pint_levels space; /* all that the model has, or that --space-levels allows */
    pint_real *result;
    pint_report *report;
} job;

typedef pint_status (*method_fn)(const settings *s, const job *j);

static pint_status run_serial(const settings *s, const job *j)
{
    (void)s;
    return pint_serial(j->problem, &j->common, j->result, j->report);
}

static pint_status run_auto(const settings *s, const job *j)
{
    (void)s;
    return pint_solve(j->problem, &j->common, j->result, j->report);
}

static pint_parareal_options parareal_options(const settings *s, const job *j)
{
    return (pint_parareal_options){
        .common = j->common,
        .slices = s->slices,
        .coarse = {.scheme = chosen_scheme(s->coarse), .steps = s->coarse_steps},
        .alpha = s->alpha,
    };
}

static pint_paradiag_options paradiag_options(const settings *s, const job *j)
{
    return (pint_paradiag_options){.common = j->common, .alpha = s->alpha};
}

static pint_paradiag_direct_options paradiag_direct_options(const settings *s, const job *j)
{
    return (pint_paradiag_direct_options){.common = j->common, .stretch = s->stretch};
}

/* These two coarsen space only when asked to. */
static pint_levels chosen_space(const settings *s, const job *j)
{
    return (pint_levels){s->space_levels > 0 ? j->space.count : 0, j->space.level};
}

static pint_mgrit_options mgrit_options(const settings *s, const job *j)
{
    return (pint_mgrit_options){.common = j->common,
                                .slices = s->slices,
                                .levels = s->levels,
                                .factor = s->factor,
                                .relaxations = s->relaxations,
                                .coarse = parareal_options(s, j).coarse,
                                .space = chosen_space(s, j),
                                .alpha = s->alpha};
}

static pint_sdc_options sdc_options(const settings *s, const job *j)
{
    return (pint_sdc_options){
        .common = j->common, .nodes = s->nodes, .levels = s->levels, .space = chosen_space(s, j)};
}

static pint_stmg_options stmg_options(const settings *s, const job *j)
{
    return (pint_stmg_options){.common = j->common, .levels = s->levels, .space = j->space};
}

static pint_paraexp_options paraexp_options(const settings *s, const job *j)
{
    return (pint_paraexp_options){.common = j->common, .slices = s->slices};
}

static pint_deferred_options deferred_options(const settings *s, const job *j)
{
    return (pint_deferred_options){.common = j->common, .order = s->order, .nodes = s->nodes};
}

static pint_waveform_options waveform_options(const settings *s, const job *j)
{
    return (pint_waveform_options){.common = j->common, .subdomains = s->subdomains};
}

static pint_schwarz_options schwarz_options(const settings *s, const job *j)
{
    return (pint_schwarz_options){.common = j->common, .subdomains = s->subdomains};
}

static pint_tents_options tents_options(const settings *s, const job *j)
{
    return (pint_tents_options){.common = j->common, .subdomains = s->subdomains};
}

/* Defines run_METHOD, which calls pint_METHOD with FAMILY_options. */
#define RUNNER(method, family)                                                                     \
    static pint_status run_##method(const settings *s, const job *j)                               \
    {                                                                                              \
        const pint_##family##_options options = family##_options(s, j);                            \
        return pint_##method(j->problem, &options, j->result, j->report);                          \
    }

RUNNER(parareal, parareal)
RUNNER(parareal_diag_cgc, parareal)
RUNNER(parareal_diag_coarse, parareal)
RUNNER(mgrit, mgrit)
RUNNER(mgrit_diag_cgc, mgrit)
RUNNER(sdc, sdc)
RUNNER(pfasst, sdc)
RUNNER(stmg, stmg)
RUNNER(parabolic_mg, stmg)
RUNNER(paradiag, paradiag)
RUNNER(paradiag_gmres, paradiag)
RUNNER(paradiag_geometric, paradiag_direct)
RUNNER(paradiag_bvm, paradiag_direct)
RUNNER(paraexp, paraexp)
RUNNER(idc, deferred)
RUNNER(pidc, deferred)
RUNNER(ridc, deferred)
RUNNER(waveform, waveform)
RUNNER(schwarz, schwarz)
RUNNER(tents, tents)

static const struct {
    const char *name;
    method_fn run;
} methods[] = {
    {"serial", run_serial},
    {"auto", run_auto},
    {"parareal", run_parareal},
    {"parareal-diag-cgc", run_parareal_diag_cgc},
    {"parareal-diag-coarse", run_parareal_diag_coarse},
    {"mgrit", run_mgrit},
    {"mgrit-diag-cgc", run_mgrit_diag_cgc},
    {"sdc", run_sdc},
    {"pfasst", run_pfasst},
    {"stmg", run_stmg},
    {"parabolic-mg", run_parabolic_mg},
    {"paradiag", run_paradiag},
    {"paradiag-gmres", run_paradiag_gmres},
    {"paradiag-geometric", run_paradiag_geometric},
    {"paradiag-bvm", run_paradiag_bvm},
    {"paraexp", run_paraexp},
    {"idc", run_idc},
    {"pidc", run_pidc},
    {"ridc", run_ridc},
    {"waveform", run_waveform},
    {"schwarz", run_schwarz},
    {"tents", run_tents},
};

static pint_status make_heat(const settings *s, pint_model *model, pint_problem *problem)
{
    return pint_heat(model, s->nu, problem);
}

static pint_status make_advection(const settings *s, pint_model *model, pint_problem *problem)
{
    return pint_advection(model, s->nu, problem);
}

/* ParaExp needs the linear part by itself. */
static pint_status make_burgers(const settings *s, pint_model *model, pint_problem *problem)
{
    return (methods[s->method].run == run_paraexp ? pint_burgers_split : pint_burgers)(model, s->nu,
                                                                                       problem);
}

static pint_status make_wave(const settings *s, pint_model *model, pint_problem *problem)
{
    return pint_wave(model, s->speed, problem);
}

static const struct {
    const char *name;
    pint_status (*make)(const settings *s, pint_model *model, pint_problem *problem);
} problems[] = {
    {"heat", make_heat},
    {"advection", make_advection},
    {"burgers", make_burgers},
    {"wave", make_wave},
};

#endif
