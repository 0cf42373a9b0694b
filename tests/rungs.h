/* One equation at every rung of "give what you have", and its solution in long double:
 *
 *     M u' (or M u'') = A u + f(t, u) + g(t),   from t = 0.5.
 *
 * It shares no arithmetic with the library. Its callbacks may run concurrently. */
#ifndef TESTS_RUNGS_H
#define TESTS_RUNGS_H
#include "check.h"

enum {
    RUNG_SIZE = 7, /* the most unknowns */
    RUNG_LANES = 5 /* what callbacks in lanes accept */
};

/* The pattern of A or M. With none of these it is symmetric and tridiagonal. */
enum {
    SKEWED = 1 << 0,
    WRAPPED = 1 << 1,
    WIDE = 1 << 2 /* a second diagonal below */
};

typedef enum rung_storage {
    AS_CALLBACKS,
    AS_TRIDIAGONAL, /* this and the next are cyclic if the rung holds WRAPPED */
    AS_BANDED,
    AS_DENSE
} rung_storage;

enum {
    GIVES_APPLY = 1 << 0,
    GIVES_SOLVE = 1 << 1,
    GIVES_COMPLEX = 1 << 2,
    SAYS_APPROXIMATE = 1 << 3, /* the solve keeps the diagonal only */
    SAYS_SYMMETRIC = 1 << 4,
    TAKES_LANES = 1 << 5,
    HIDES_JACOBIAN = 1 << 6 /* with no other trait, A too is hidden in the rhs */
};

/* A way to give A and the Jacobian, or M. */
typedef struct rung {
    const char *name;
    rung_storage storage;
    unsigned holds; /* the richest pattern */
    unsigned traits;
} rung;

extern const rung rungs[];
extern const size_t rung_count;

typedef enum rung_terms {
    LINEAR_TERMS,     /* f = 0 */
    SEMILINEAR_TERMS, /* A is problem.linear */
    NONLINEAR_TERMS,  /* A is inside the rhs */
    TERMS_COUNT
} rung_terms;

typedef enum rung_scheme {
    WITH_RK4,
    WITH_EULER, /* backward */
    WITH_THETA, /* 5/8 */
    WITH_SDIRK23,
    WITH_IMEX22,
    WITH_RADAU3,
    WITH_BDF2,
    WITH_NUMEROV, /* gamma = 1/64: one complex shift */
    SCHEME_COUNT
} rung_scheme;

typedef struct rung_spec {
    size_t size, order, steps; /* none has a default; a step is 1/16 long */
    rung_terms terms;
    rung_scheme scheme;
    const rung *rung, *mass; /* a null mass is the identity */
    int plain;               /* the pattern that all rungs hold, not the richest of these two */
} rung_spec;

typedef enum rung_role {
    OF_LINEAR,
    OF_JACOBIAN,
    OF_MASS,
    ROLE_COUNT
} rung_role;

typedef struct rung_operator {
    struct rung_problem *owner;
    rung_role role;
    const rung *rung;
    pint_real entries[RUNG_SIZE * RUNG_SIZE];
} rung_operator;

/* It points into itself, so it must not be copied. A callback that is misused fails. */
typedef struct rung_problem {
    pint_problem problem;
    rung_spec spec;
    pint_real u0[2 * RUNG_SIZE];
    rung_operator operators[ROLE_COUNT];
    long open_slots; /* set up, less released */
} rung_problem;

int serves_as_mass(const rung *r);

/* Whether the scheme is defined for the equation, as this rung gives it. */
int rung_spec_is_valid(rung_spec spec);

/* Also names the case for any failure that follows. */
void rung_init(rung_problem *p, rung_spec spec);

/* The steps + 1 states of serial stepping, which last for the test. */
const pint_real *rung_trajectory(const rung_problem *p);

/* For the two source files. */
typedef struct rung_matrix {
    long double at[RUNG_SIZE][RUNG_SIZE];
} rung_matrix;

/* A Jacobian is taken at (t, u). */
rung_matrix rung_matrix_of(const rung_spec *spec, rung_role role, long double t,
                           const long double *u);
void rung_add_product(size_t n, const rung_matrix *A, const long double *x, long double *y);
long double rung_f(const rung_spec *spec, size_t i, long double t, const long double *u);
long double rung_g(size_t i, long double t);

#endif
