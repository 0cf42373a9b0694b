/* One small equation in every form that a user can give it, with faults on demand:
 *
 *     M u' = A u - c u^3 + cos(3 t) p + t q,   from t = 0.7.
 *
 * It shares no arithmetic with the library. Its callbacks may run concurrently. */
#ifndef TESTS_FIXTURES_H
#define TESTS_FIXTURES_H
#include "check.h"

#if defined(__FAST_MATH__) || FLT_EVAL_METHOD == 2
#define BITS_ARE_PROMISED 0
#else
#define BITS_ARE_PROMISED 1
#endif

enum {
    MOST_UNKNOWNS = 6,
    MOST_OUTPUTS = 260,
    INJECTED_CODE = -42
};

/* What a form is made of. */
enum {
    BY_STEP = 1 << 0,      /* a black box */
    BY_MATRIX = 1 << 1,    /* a built-in matrix or Jacobian; with neither, by callbacks */
    IS_CUBIC = 1 << 2,     /* c > 0, in problem.rhs */
    IS_SPLIT = 1 << 3,     /* A is problem.linear, apart from the rhs */
    IS_CYCLIC = 1 << 4,    /* A has corners */
    IN_LANES = 1 << 5,     /* the callbacks take interleaved states */
    WITH_SHAPES = 1 << 6,  /* the source is shapes times amplitudes, not a callback */
    NO_SOLVE = 1 << 7,     /* A has only its product, and there is no Jacobian */
    WITH_COMPLEX = 1 << 8, /* the callbacks include a complex solve */
    IS_DENSE = 1 << 9,     /* the built-in Jacobian is */
    WITH_MASS = 1 << 10,   /* M is diagonal, by its product alone; else the identity */
    BY_RADAU = 1 << 11,    /* these two override spec.scheme; this one is for c = 0 */
    BY_BDF2 = 1 << 12,
};

typedef struct form {
    const char *name;
    unsigned traits;
} form;

extern const form forms[];
extern const size_t form_count;

typedef enum scheme_id {
    BACKWARD_EULER,
    TRAPEZOIDAL,
    SDIRK22,
    SDIRK23,
    FORWARD_EULER,
    STABLE_SCHEMES = FORWARD_EULER
} scheme_id;

/* Zero means default. */
typedef struct fixture_spec {
    size_t size, steps;  /* 3 and 48 */
    pint_real span;      /* t_end - t_start; 1.3 */
    pint_real stiffness; /* about a quarter of A's spectral radius; 2 */
    pint_real scale;     /* of the solution; 1 */
    int at_rest;         /* the solution is zero */
    int wave;            /* A is skew, not diffusive */
    scheme_id scheme;    /* a black box takes it too */
} fixture_spec;

typedef enum callback_id {
    ON_STEP,
    ON_RHS,
    ON_APPLY,
    ON_SETUP,
    ON_SOLVE,
    ON_COMPLEX_SETUP,
    ON_COMPLEX_SOLVE,
    ON_JACOBIAN,
    ON_SOURCE,
    ON_AMPLITUDES,
    ON_GUESS, /* from here on, those of the options */
    ON_OUTPUT,
    ON_MONITOR,
    CALLBACK_KINDS
} callback_id;

/* As the library's messages call them. */
extern const char *const callback_names[CALLBACK_KINDS];

typedef struct injection {
    callback_id callback;
    long at; /* the call, counted from 1; 0 for none */
    int nan; /* write a NaN and return 0, rather than return INJECTED_CODE */
} injection;

typedef struct output_log {
    size_t count;
    size_t step[MOST_OUTPUTS];
    pint_real t[MOST_OUTPUTS], u[MOST_OUTPUTS][MOST_UNKNOWNS];
} output_log;

/* What the callbacks have seen. */
typedef struct fixture_record {
    long calls[CALLBACK_KINDS];
    long open_slots;    /* set up and not yet released */
    size_t workers;     /* one more than the largest index */
    pint_real latest;   /* the latest time at level 0 */
    const char *misuse; /* a promise to the callbacks that was broken */
} fixture_record;

/* It points into itself, so it must not be copied. */
typedef struct fixture {
    pint_problem problem;
    fixture_spec spec; /* with the defaults filled in */
    unsigned traits;
    pint_real u0[MOST_UNKNOWNS], shapes[2 * MOST_UNKNOWNS];
    pint_real lower[MOST_UNKNOWNS], diagonal[MOST_UNKNOWNS], upper[MOST_UNKNOWNS];
    injection fault;
    fixture_record seen;
    const pint_real *guess; /* for fixture_guess: a state for each step */
    output_log *log;        /* for fixture_output; several fixtures may share one */
} fixture;

void fixture_init(fixture *f, const form *shape, fixture_spec spec);

/* Fills steps + 1 states by plain stepping. */
void fixture_trajectory(const fixture *f, pint_real *states);

/* The calls of the problem's own callbacks so far. */
long fixture_calls(const fixture *f);

/* For pint_options. */
int fixture_guess(const pint_call *call, pint_real *u);
int fixture_output(const pint_call *call, const pint_real *u);
int fixture_monitor(const pint_progress *progress);

/* These survive -ffast-math. */
void set_nan(pint_real *x);
void set_infinity(pint_real *x);

#endif
