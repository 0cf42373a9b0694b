/* The test at equal accuracy: heat driven by 10 exp(-200 (x - 1/2)^2) sin(2 pi t^2) from rest, with
 * its error at t = 1 .. 16. Usage: driven [FIGURE.svg], which draws the error against the time of
 * each solver. */
#define _POSIX_C_SOURCE 200809L
#define PINT_IMPLEMENTATION
#include "baselines.h"
#include "examples/plot/chart.h"
#include "table.h"

enum {
    N = 1023,
    TIMES = 16
};

static pint_problem heat;
static double exact[TIMES][N], found[TIMES][N], scratch[12 * N];
static double cvode_tolerance = 1e-7;

static int keep(const pint_call *call, const double *u)
{
    if (call->step > 0)
        memcpy(found[call->step * TIMES / heat.steps - 1], u, sizeof found[0]);
    return 0;
}

static void by_loop(void *trial)
{
    (void)trial;
    baseline_driven(&(baseline_setup){N, heat.steps, TIMES, 1}, heat.source.shapes, found[0],
                    scratch);
}

static void by_pint(void *trial, pint_options common, pint_report *report)
{
    (void)trial;
    common.output = keep;
    common.output_every = heat.steps / TIMES;
    pint_solve(&heat, &common, scratch, report);
}

static void on_threads(void *threads)
{
    by_pint(NULL, (pint_options){.threads = *(size_t *)threads}, NULL);
}

static double error_of(void *trial)
{
    (void)trial;
    return largest_difference(TIMES * N, found[0], exact[0]);
}

#if defined(HAVE_PEER)
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>

static int slope(double t, N_Vector state, N_Vector result, void *user)
{
    const double *u = N_VGetArrayPointer(state);
    double *f = N_VGetArrayPointer(result);
    const double amplitude = sin(2 * PINT_PI * t * t);
    (void)user;
    for (size_t i = 0; i < N; i++)
        f[i] =
            (N + 1) * (N + 1) * ((i > 0 ? u[i - 1] : 0) - 2 * u[i] + (i + 1 < N ? u[i + 1] : 0)) +
            amplitude * heat.source.shapes[i];
    return 0;
}

static void by_cvode(void *trial)
{
    SUNContext context = NULL;
    double t = 0;
    (void)trial;
    SUNContext_Create(NULL, &context);
    N_Vector u = N_VNew_Serial(N, context);
    SUNMatrix band = SUNBandMatrix(N, 1, 1, context);
    SUNLinearSolver solver = SUNLinSol_Band(u, band, context);
    void *cvode = CVodeCreate(CV_BDF, context);
    N_VConst(0, u);
    CVodeInit(cvode, slope, 0, u);
    CVodeSStolerances(cvode, cvode_tolerance, cvode_tolerance);
    CVodeSetLinearSolver(cvode, solver, band);
    CVodeSetMaxNumSteps(cvode, 100000);
    for (int k = 0; k < TIMES && CVode(cvode, k + 1, u, &t, CV_NORMAL) == CV_SUCCESS; k++)
        memcpy(found[k], N_VGetArrayPointer(u), sizeof found[k]);
    CVodeFree(&cvode);
    SUNLinSolFree(solver);
    SUNMatDestroy(band);
    N_VDestroy(u);
    SUNContext_Free(&context);
}
#else
static void (*const by_cvode)(void *) = NULL;
#endif

static void add_run(series *curve, int repeats, void (*run)(void *), size_t threads)
{
    const double seconds = best_time(repeats, run, &threads);
    add_point(curve, seconds, error_of(NULL));
}

static int draw(const char *path, void (*peer)(void *))
{
    static chart c = {.title = "driven heat",
                      .x = {.label = "seconds", .is_log = 1},
                      .y = {.label = "largest error", .is_log = 1}};
    static const char *const names[] = {"Radau loop", "pint, 1 thread", "pint, 2 threads",
                                        "CVODE, Debian"};
    for (int k = 0; k < (peer != NULL ? 4 : 3); k++)
        add_series(&c, names[k], MEASURED, k);
    for (heat.steps = 1024, cvode_tolerance = 1e-4; heat.steps <= 16384;
         heat.steps *= 2, cvode_tolerance /= 30) {
        for (size_t k = 0; k < 3; k++)
            add_run(&c.series[k], 7, k == 0 ? by_loop : on_threads, k);
        if (peer != NULL)
            add_run(&c.series[3], 1, peer, 1);
    }
    FILE *file = fopen(path, "w");
    if (file == NULL)
        return 0;
    figure f = begin_figure(file, 1, 1);
    draw_chart(&f, &c);
    end_figure(&f);
    return fclose(file) == 0;
}

int main(int argc, char **argv)
{
    static double storage[PINT_MODEL_STORAGE(N)];
    void (*const peer)(void *) = by_cvode;
    pint_model model = {.size = N, .storage = storage, .forcing = PINT_FORCING_DRIVEN};
    int right = pint_heat(&model, 1, &heat) == PINT_OK;
    heat.t_end = TIMES;
    heat.scheme = pint_radau(3);
    heat.steps = 65536;
    by_loop(NULL);
    memcpy(exact, found, sizeof exact);
    /* The sum over the modes gives these at x = 1/2. */
    right &= fabs(exact[0][N / 2] + 0.134354343643) + fabs(exact[7][N / 2] + 0.040311648562) +
                 fabs(exact[15][N / 2] + 0.026662407698) <
             1e-9;
    heat.steps = 4096;
    right &= print_row((row){"driven", "3x, 5x", NULL, by_loop, by_pint, error_of, 1e-6});
    if (peer != NULL && argc > 1) {
        right &= print_row((row){"driven, against Debian's unoptimised CVODE", NULL, NULL, peer,
                                 by_pint, error_of, 1e-6});
        peer(NULL);
        right &= error_of(NULL) < 2e-6;
    }
    return right && (argc < 2 || draw(argv[1], peer)) ? 0 : 1;
}
