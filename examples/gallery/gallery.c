/* Redoes the survey's experiments, as index.html and its figures in the current directory. */
#define PINT_IMPLEMENTATION
#include "accuracy.h"
#include "pictures.h"

static const struct {
    const char *file, *heading;
    void (*draw)(figure *f, experiment *e);
    int rows;
    const char *caption;
} figures[] = {
    {"solutions.svg", "The four models", draw_solutions, 2,
     "Heat forgets each pulse before the next, so distant times hardly depend on each other. The "
     "other three carry detail to the end."},
    {"spectra.svg", "Spectra", draw_spectra, 1,
     "As diffusion vanishes the eigenvalues near the imaginary axis. Preconditioned by ParaDiag "
     "they stay in a small disc around 1."},
    {"parareal.svg", "Parareal", draw_parareal, 1,
     "Periodic advection-diffusion on 40 slices, with 20 SDIRK22 steps against one backward Euler "
     "step. The dashed lines follow the linear bound, which passes 1 as diffusion vanishes."},
    {"multigrid.svg", "Multigrid", draw_multigrid, 2,
     "MGRIT on the same slices gains about twice as much in an iteration, for twice the work. The "
     "other two run between walls."},
    {"paradiag.svg", "ParaDiag", draw_paradiag, 2,
     "Trapezoidal steps and alpha = 0.02. The rate of ParaDiag II stays below alpha / (1 - alpha) "
     "without any diffusion."},
    {"round_off.svg", "The round-off limits of ParaDiag", draw_round_off, 1,
     "A smaller alpha wraps less, but amplifies round-off. Nearly even steps lose all digits "
     "within "
     "a few dozen; the boundary value method does not."},
    {"deferred.svg", "Deferred correction", draw_deferred, 2,
     "PFASST converges to Radau IIA. The others do not iterate: each correction of backward Euler "
     "gains an order, here on a mode of the heat equation."},
    {"paraexp.svg", "ParaExp", draw_paraexp, 1,
     "On a linear problem only the source's part has the scheme's error. A nonlinear one iterates, "
     "and needs diffusion."},
    {"schwarz.svg", "Waveform relaxation", draw_schwarz, 2,
     "These methods gain as diffusion vanishes, since news then travels one way. The theory is for "
     "the continuous equation on unbounded subdomains."},
    {"tents.svg", "Tents", draw_tents, 2,
     "The wave equation on a ring of four blocks. Each sweep makes one more row of tents exact."},
};

static FILE *create(const char *name)
{
    FILE *file = fopen(name, "w");
    if (file == NULL) {
        perror(name);
        exit(1);
    }
    return file;
}

static int finish(FILE *file)
{
    const int failed = ferror(file);
    return fclose(file) != 0 || failed;
}

int main(void)
{
    static experiment e;
    FILE *page = create("index.html");
    int failed = 0;
    fputs("<!doctype html>\n<html lang=en><meta charset=utf-8><title>pint gallery</title>\n"
          "<body style='font-family: sans-serif; max-width: 880px; margin: auto'><h1>pint "
          "gallery</h1>\n"
          "<p>After Gander, Wu and Zhou, \"Time parallelization for hyperbolic and parabolic "
          "problems\". "
          "The error of an iterate is its largest distance from serial stepping.</p>\n",
          page);
    for (size_t i = 0; i < COUNT(figures); i++) {
        figure f = begin_figure(create(figures[i].file), 2, figures[i].rows);
        figures[i].draw(&f, &e);
        end_figure(&f);
        failed |= finish(f.file);
        fprintf(page, "<h2>%s</h2>\n<p>%s</p>\n<img src='%s' alt='%s'>\n", figures[i].heading,
                figures[i].caption, figures[i].file, figures[i].heading);
    }
    return finish(page) || failed;
}
