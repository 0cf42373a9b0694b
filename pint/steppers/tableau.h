/* A Butcher tableau. With Z_i = dt M^-1 F(t + c_i dt, Y_i), a Runge-Kutta step is
 *
 *     Y_i = u + sum_j a_ij Z_j,   u+ = u + sum_j b_j Z_j. */
#ifndef PINT_STEPPERS_TABLEAU_H_
#define PINT_STEPPERS_TABLEAU_H_
#include "../core/config.h"

#define PINT_MAX_STAGES 32
#define PINT_MAX_COUPLED_STAGES 8 /* where `a` is not lower triangular */

/* Reals that hold any built-in tableau. */
#define PINT_TABLEAU_STORAGE (PINT_MAX_COUPLED_STAGES * (PINT_MAX_COUPLED_STAGES + 2))

typedef struct pint_tableau {
    size_t stages;
    const pint_real *a; /* row by row */
    const pint_real *b, *c;

    /* An implicit-explicit pair treats f by these, and A u + g by the others. */
    const pint_real *explicit_a, *explicit_b;
} pint_tableau;

#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_TABLEAU_C_)
#define PINT_STEPPERS_TABLEAU_C_
#include "../core/fault.h"

/* The tableau whose a, b and c follow each other in the buffer. */
PINT_COLD_ pint_tableau pint_packed_tableau_(size_t stages, const pint_real *buffer)
{
    const pint_real *b = buffer + stages * stages;
    const pint_tableau tableau = {stages, buffer, b, b + stages, NULL, NULL};
    return tableau;
}

/* Whether a_ij is zero for all j >= i + offset. */
PINT_COLD_ int pint_is_lower_(size_t stages, const pint_real *a, size_t offset)
{
    for (size_t i = 0; i < stages; i++)
        for (size_t j = i + offset; j < stages; j++)
            if (a[i * stages + j] != 0)
                return 0;
    return 1;
}

/* Whether u+ is the last stage. */
PINT_COLD_ int pint_ends_on_last_stage_(size_t stages, const pint_real *a, const pint_real *b)
{
    for (size_t j = 0; j < stages; j++)
        if (a[(stages - 1) * stages + j] != b[j])
            return 0;
    return 1;
}

PINT_COLD_ pint_real pint_tableau_curvature_(const pint_tableau *tableau)
{
    pint_real curvature = 0;
    for (size_t i = 0; i < tableau->stages; i++)
        curvature += tableau->b[i] * tableau->c[i];
    return curvature;
}

/* Whether the entries add up to `total`, to the seven digits of a printed tableau. */
PINT_COLD_ int pint_adds_up_(size_t count, const pint_real *x, pint_real total)
{
    pint_real size = pint_abs_(total);
    for (size_t j = 0; j < count; j++) {
        total -= x[j];
        size += pint_abs_(x[j]);
    }
    return pint_is_finite_(size) && pint_abs_(total) <= PINT_REAL(1e-6) * size;
}

PINT_COLD_ pint_status pint_check_sums_(const pint_tableau *tableau, const pint_real *a,
                                        const pint_real *b, const char *prefix, pint_fault_ *fault)
{
    PINT_REQUIRE_(fault, pint_adds_up_(tableau->stages, b, 1),
                  "the tableau is inconsistent: the weights %sb do not add up to 1", prefix);
    for (size_t i = 0; i < tableau->stages; i++)
        PINT_REQUIRE_(fault, pint_adds_up_(tableau->stages, a + i * tableau->stages, tableau->c[i]),
                      "the tableau is inconsistent: row %zu of %sa does not add up to c[%zu]", i,
                      prefix, i);
    return PINT_OK;
}

PINT_COLD_ pint_status pint_check_tableau_(const pint_tableau *tableau, pint_fault_ *fault)
{
    const size_t s = tableau->stages;
    PINT_REQUIRE_(fault, s >= 1 && s <= PINT_MAX_STAGES,
                  "the tableau has %zu stages; it must have from 1 to %d", s, PINT_MAX_STAGES);
    PINT_REQUIRE_(fault,
                  tableau->a != NULL && tableau->b != NULL && tableau->c != NULL &&
                      (tableau->explicit_a == NULL) == (tableau->explicit_b == NULL),
                  "an array of the tableau is null");
    PINT_TRY_(pint_check_sums_(tableau, tableau->a, tableau->b, "", fault));
    if (tableau->explicit_a == NULL)
        return PINT_OK;
    PINT_REQUIRE_(fault,
                  pint_is_lower_(s, tableau->a, 1) && pint_is_lower_(s, tableau->explicit_a, 0),
                  "an implicit-explicit tableau needs a lower triangular a, and a strictly lower "
                  "triangular explicit_a");
    return pint_check_sums_(tableau, tableau->explicit_a, tableau->explicit_b, "explicit_", fault);
}

#endif
