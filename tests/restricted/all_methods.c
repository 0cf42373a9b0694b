/* Every method in single precision, from a static buffer of the size that it asked for. It has no
 * output, so that it runs on a bare processor too; its status is the number of the first method
 * that fails. */
#define PINT_FLOAT
#define PINT_NO_MALLOC
#define PINT_IMPLEMENTATION
#include "pint.h"

enum {
    N = 7,
    GUARD = 0x5a
};

static char buffer[200 * 1024];
static float storage[PINT_MODEL_STORAGE(N)], serial[N], u[N];
static pint_problem heat;

static int is_close(float bound)
{
    int close = 1;
    for (int i = 0; i < N; i++)
        close &= fabsf(u[i] - serial[i]) <= bound;
    return close;
}

/* `common` is where the options keep theirs. Without a buffer the method must ask for one. */
#define RUNS(method, options, common, bound)                                                       \
    (pint_##method(&heat, options, u, NULL) == PINT_WORKSPACE_TOO_SMALL &&                         \
     ((common)->workspace_size = pint_##method##_workspace(&heat, options, NULL)) <                \
         sizeof buffer &&                                                                          \
     ((common)->workspace = buffer, buffer[(common)->workspace_size] = GUARD,                      \
      pint_##method(&heat, options, u, NULL) == PINT_OK) &&                                        \
     buffer[(common)->workspace_size] == GUARD && is_close(bound))

/* A method with a scheme of its own is only as close as the schemes' errors. */
/* clang-format off */
#define METHODS(X) \
    X(parareal, parareal, 0) \
    X(parareal_diag_cgc, parareal, 0) \
    X(parareal_diag_coarse, parareal, 0) \
    X(mgrit, mgrit, 0) \
    X(mgrit_diag_cgc, mgrit, 0) \
    X(stmg, stmg, 0) \
    X(parabolic_mg, stmg, 0) \
    X(sdc, sdc, 0) \
    X(pfasst, sdc, 0) \
    X(idc, deferred, 1) \
    X(pidc, deferred, 1) \
    X(ridc, deferred, 1) \
    X(paradiag, paradiag, 0) \
    X(paradiag_gmres, paradiag, 0) \
    X(paradiag_geometric, paradiag_direct, 1) \
    X(paradiag_bvm, paradiag_direct, 1) \
    X(paraexp, paraexp, 1) \
    X(exponentiate, exponentiate, 1) \
    X(waveform, waveform, 0) \
    X(schwarz, schwarz, 0)
/* clang-format on */

#define DEFINE(method, family, own_scheme)                                                         \
    static int run_##method(void)                                                                  \
    {                                                                                              \
        pint_##family##_options options = {.common = {.window = 16, .lanes = 2}};                  \
        return RUNS(method, &options, &options.common, (own_scheme) ? 0.01F : 0.001F);             \
    }
METHODS(DEFINE)

static int run_solve(void)
{
    pint_options options = {0};
    return RUNS(solve, &options, &options, 0.001F);
}

static int run_tents(void)
{
    pint_tents_options options = {.subdomains = 2};
    heat.scheme = pint_forward_euler();
    return RUNS(tents, &options, &options.common, 0.01F);
}

#define NAME(method, family, own_scheme) run_##method,

int main(void)
{
    static int (*const methods[])(void) = {METHODS(NAME) run_solve, run_tents};
    static pint_model model = {.size = N, .storage = storage, .initial = PINT_INITIAL_SINE};
    const pint_options options = {.workspace = buffer, .workspace_size = sizeof buffer};
    if (pint_heat(&model, 1, &heat) != PINT_OK)
        return 100;
    heat.t_end = 0.02F;
    heat.steps = 48;
    heat.scheme = pint_backward_euler();
    if (pint_serial(&heat, &options, serial, NULL) != PINT_OK)
        return 101;
    for (int i = 0; i < (int)(sizeof methods / sizeof methods[0]); i++)
        if (!methods[i]())
            return i + 1;
    return 0;
}
