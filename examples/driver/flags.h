/* The command line. One table gives the parser, the defaults and --help. */
#ifndef DRIVER_FLAGS_H
#define DRIVER_FLAGS_H
#include "catalogue.h"
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* To the library zero means default, so a flag takes 0 only where it keeps its plain meaning. */
typedef enum flag_kind {
    SWITCH,        /* int */
    PATH,          /* const char * */
    CHOICE,        /* size_t */
    COUNT_FROM_1,  /* size_t */
    COUNT_OR_NONE, /* size_t; 0 becomes PINT_NONE */
    POSITIVE,      /* pint_real, as are the rest */
    NOT_NEGATIVE,
    NOT_ZERO
} flag_kind;

typedef struct flag {
    const char *name;
    const char *preset; /* the value if the flag is left out; null for the library's default */
    const char *help;
    flag_kind kind;
    size_t offset; /* in the settings */
    const void *rows;
    size_t row_count, row_size;
} flag;

#define INTO(field, kind) kind, offsetof(settings, field), NULL, 0, 0
#define AMONG(field, rows) CHOICE, offsetof(settings, field), rows, COUNT(rows), sizeof((rows)[0])

static const flag flags[] = {
    {"--problem", "heat", "the equation", AMONG(problem, problems)},
    {"--nu", "1", "the diffusion coefficient", INTO(nu, NOT_NEGATIVE)},
    {"--speed", "1", "the wave speed, if the problem has one", INTO(speed, NOT_NEGATIVE)},
    {"--nx", "1023", "the number of unknowns", INTO(nx, COUNT_FROM_1)},
    {"--bc", "dirichlet", "the boundary condition", AMONG(boundary, boundaries)},
    {"--u0", "chirp", "the first state", AMONG(initial, initials)},
    {"--source", "none", "the source term", AMONG(forcing, forcings)},
    {"--sigma", NULL, "the sharpness of the source", INTO(sigma, POSITIVE)},
    {"--t-end", "0.1", "the final time", INTO(t_end, POSITIVE)},
    {"--steps", "65536", "the number of fine steps", INTO(steps, COUNT_FROM_1)},

    {"--scheme", NULL, "the fine scheme", AMONG(scheme, schemes)},
    {"--method", "parareal", "the method", AMONG(method, methods)},
    {"--tol", NULL, "the relative tolerance", INTO(common.tolerance, POSITIVE)},
    {"--iterations", NULL, "run exactly N iterations; 0 returns the guess",
     INTO(common.iterations, COUNT_OR_NONE)},
    {"--guess", NULL, "the first iterate", AMONG(guess, guesses)},
    {"--threads", NULL, "the number of threads", INTO(common.threads, COUNT_FROM_1)},
    {"--window", NULL, "steps that are iterated on together", INTO(common.window, COUNT_FROM_1)},
    {"--slices", NULL, "slices per window", INTO(slices, COUNT_FROM_1)},
    {"--coarse", NULL, "the coarse scheme", AMONG(coarse, schemes)},
    {"--coarse-steps", NULL, "coarse steps per slice", INTO(coarse_steps, COUNT_FROM_1)},
    {"--levels", NULL, "the levels of a multilevel method", INTO(levels, COUNT_FROM_1)},
    {"--factor", NULL, "MGRIT's coarsening factor", INTO(factor, COUNT_FROM_1)},
    {"--relaxations", NULL, "MGRIT's C-relaxations; 0 for F-relaxation",
     INTO(relaxations, COUNT_OR_NONE)},
    {"--space-levels", NULL, "coarser grids; by default all for stmg and parabolic-mg, else none",
     INTO(space_levels, COUNT_OR_NONE)},
    {"--alpha", NULL, "the parameter of a diagonalising method", INTO(alpha, NOT_ZERO)},
    {"--stretch", NULL, "by how much geometric steps grow", INTO(stretch, NOT_ZERO)},
    {"--subdomains", NULL, "the subdomains in space", INTO(subdomains, COUNT_FROM_1)},
    {"--order", NULL, "the order of a deferred correction", INTO(order, COUNT_FROM_1)},
    {"--nodes", NULL, "collocation nodes per step", INTO(nodes, COUNT_FROM_1)},

    {"--out", NULL, "write x and the final u as CSV", INTO(out, PATH)},
    {"--snapshots", NULL, "with --out: u at the times j T / N, j = 1..N",
     INTO(snapshots, COUNT_FROM_1)},
    {"--plot", NULL, "draw the solution and the convergence as SVG", INTO(plot, PATH)},
    {"--check", NULL, "also step serially; print the error and the speed-up", INTO(check, SWITCH)},
    {"--help", NULL, "print this text", INTO(help, SWITCH)},
};

static const char *row_name(const flag *f, size_t row)
{
    const void *start = (const char *)f->rows + row * f->row_size;
    return *(const char *const *)start;
}

static void print_choices(FILE *file, const flag *f)
{
    for (size_t row = 0; row < f->row_count; row++)
        fprintf(file, "%s%s", row > 0 ? ", " : "", row_name(f, row));
}

static void print_help(void)
{
    puts("Usage: solve [flags]\n"
         "Solves a model problem on (0, 1). A flag that is left out takes the value in brackets,\n"
         "or else the library's default. A method ignores the flags that it has no use for.\n");
    for (const flag *f = flags; f < flags + COUNT(flags); f++) {
        static const char *const values[] = {
            [SWITCH] = "",         [PATH] = "FILE",  [CHOICE] = "NAME",    [COUNT_FROM_1] = "N",
            [COUNT_OR_NONE] = "N", [POSITIVE] = "X", [NOT_NEGATIVE] = "X", [NOT_ZERO] = "X"};
        printf("  %s %-*s%s%s", f->name, 17 - (int)strlen(f->name), values[f->kind], f->help,
               f->kind == CHOICE ? ": " : "");
        print_choices(stdout, f);
        if (f->preset != NULL)
            printf(" [%s]", f->preset);
        putchar('\n');
    }
    puts("\nExit status: 0 for success, 1 if the solver fails, 2 for bad usage.");
}

static int parse_choice(const flag *f, const char *text, size_t *row)
{
    for (*row = 0; *row < f->row_count; ++*row)
        if (strcmp(text, row_name(f, *row)) == 0)
            return SUCCESS;
    complain("%s: '%s' is not available; the choices are:", f->name, text);
    print_choices(stderr, f);
    fputc('\n', stderr);
    return BAD_USAGE;
}

static int parse_count(const flag *f, const char *text, size_t *count)
{
    const unsigned least = f->kind == COUNT_FROM_1;
    char *end = NULL;
    const unsigned long long value = strtoull(text, &end, 10);
    /* strtoull would let a sign pass, and wrap around. */
    if (!isdigit((unsigned char)text[0]) || *end != '\0' || value < least)
        return REFUSE("%s: '%s' is not a whole number from %u on", f->name, text, least);
    if (value >= PINT_NONE)
        return REFUSE("%s: '%s' is too large", f->name, text);
    *count = value == 0 ? PINT_NONE : (size_t)value;
    return SUCCESS;
}

static int parse_real(const flag *f, const char *text, pint_real *real)
{
    char *end = NULL;
    errno = 0;
    const double value = strtod(text, &end);
    /* Judging "nan" and "inf" by their letters works under -ffast-math too. */
    if (end == text || *end != '\0' || text[strspn(text, "+-.0123456789eE")] != '\0')
        return REFUSE("%s: '%s' is not a finite decimal number", f->name, text);
    if (errno == ERANGE || fabs(value) > (double)PINT_REAL_MAX ||
        (value != 0 && fabs(value) < (double)PINT_REAL_MIN))
        return REFUSE("%s: '%s' is out of range", f->name, text);
    if (value < 0 && f->kind != NOT_ZERO)
        return REFUSE("%s: '%s' must not be negative", f->name, text);
    if (value == 0 && f->kind != NOT_NEGATIVE)
        return REFUSE("%s: '%s' must not be zero", f->name, text);
    *real = (pint_real)value;
    return SUCCESS;
}

static void *field_of(settings *s, const flag *f)
{
    return (char *)s + f->offset;
}

static int set_flag(settings *s, const flag *f, const char *text)
{
    void *field = field_of(s, f);
    switch (f->kind) {
    case SWITCH:
        *(int *)field = 1;
        return SUCCESS;
    case PATH:
        *(const char **)field = text;
        return SUCCESS;
    case CHOICE:
        return parse_choice(f, text, field);
    case COUNT_FROM_1:
    case COUNT_OR_NONE:
        return parse_count(f, text, field);
    default:
        return parse_real(f, text, field);
    }
}

static void set_defaults(settings *s)
{
    *s = (settings){0};
    for (const flag *f = flags; f < flags + COUNT(flags); f++) {
        if (f->preset != NULL)
            set_flag(s, f, f->preset);
        else if (f->kind == CHOICE)
            *(size_t *)field_of(s, f) = PINT_NONE;
    }
}

static const flag *find_flag(const char *name)
{
    for (const flag *f = flags; f < flags + COUNT(flags); f++)
        if (strcmp(name, f->name) == 0)
            return f;
    return NULL;
}

/* Of a repeated flag the last counts, so that a script can override its own defaults. */
static int parse_flags(int argc, char **argv, settings *s)
{
    set_defaults(s);
    for (int i = 1; i < argc; i++) {
        const flag *f = find_flag(argv[i]);
        if (f == NULL)
            return REFUSE("unknown flag '%s'; --help lists the flags", argv[i]);
        if (f->kind != SWITCH && (++i == argc || strncmp(argv[i], "--", 2) == 0))
            return REFUSE("%s needs a value", f->name);
        if (set_flag(s, f, argv[i]) != SUCCESS)
            return BAD_USAGE;
    }
    if (s->snapshots > 0 && s->out == NULL)
        return REFUSE("--snapshots needs --out");
    if (s->snapshots > 0 && s->steps % s->snapshots != 0)
        return REFUSE("--snapshots: %zu must divide --steps, %zu, so that each time is a step",
                      s->snapshots, s->steps);
    if (s->guess != PINT_NONE)
        s->common.guess = (pint_guess)guesses[s->guess].value;
    return SUCCESS;
}

#endif
