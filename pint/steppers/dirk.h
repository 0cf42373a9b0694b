/* Private: Runge-Kutta steps whose stages come one after the other: explicit, diagonally implicit
 * and implicit-explicit ones. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_DIRK_C_)
#define PINT_STEPPERS_DIRK_C_
#include "stepper.h"

typedef struct pint_dirk_ {
    pint_real buffer[PINT_TABLEAU_STORAGE];
    pint_tableau tableau;
    int ends_on_last_stage;
    pint_real *base; /* the known part of Y_i */
    pint_real *slopes, *explicit_slopes;
} pint_dirk_;

PINT_COLD_ pint_status pint_rk_check_(const pint_scheme *scheme, const pint_problem *problem,
                                      pint_fault_ *fault)
{
    pint_real buffer[PINT_TABLEAU_STORAGE];
    const pint_tableau tableau = scheme->kind_->tableau(scheme, buffer);
    PINT_TRY_(pint_check_tableau_(&tableau, fault));
    if (tableau.explicit_a != NULL && !pint_is_given_(&problem->linear))
        return PINT_FAIL_(fault, PINT_MISSING_CALLBACK,
                          "an implicit-explicit scheme needs the stiff part in problem.linear");
    return PINT_OK;
}

/* Whether any later stage, or the result, uses slope j. */
PINT_PRIVATE_ int pint_slope_is_used_(size_t stages, const pint_real *a, const pint_real *b,
                                      size_t j)
{
    for (size_t i = j + 1; i < stages; i++)
        if (a[i * stages + j] != 0)
            return 1;
    return b[j] != 0;
}

PINT_COLD_ pint_traits_ pint_dirk_traits_(const pint_scheme *scheme, const pint_problem *problem)
{
    pint_real buffer[PINT_TABLEAU_STORAGE];
    const pint_tableau tableau = scheme->kind_->tableau(scheme, buffer);
    const size_t s = tableau.stages;
    pint_traits_ traits = pint_plain_traits_();
    traits.cost = s;
    traits.curvature = pint_tableau_curvature_(&tableau);
    traits.needs.stagewise = 1;
    traits.needs.split = tableau.explicit_a != NULL;
    traits.needs.rhs_slopes = traits.needs.split && problem->rhs != NULL;
    for (size_t i = 0; i < s; i++) {
        size_t same = 0;
        while (tableau.a[same * (s + 1)] != tableau.a[i * (s + 1)])
            same++;
        if (tableau.a[i * (s + 1)] == 0)
            traits.needs.slopes |= pint_slope_is_used_(s, tableau.a, tableau.b, i);
        else if (same == i)
            traits.needs.shifts++;
    }
    return traits;
}

PINT_COLD_ pint_complex pint_dirk_stability_(const pint_scheme *scheme, pint_complex z)
{
    pint_real buffer[PINT_TABLEAU_STORAGE];
    const pint_tableau tableau = scheme->kind_->tableau(scheme, buffer);
    pint_complex slopes[PINT_MAX_STAGES];
    pint_complex result = pint_complex_(1, 0);
    for (size_t i = 0; i < tableau.stages; i++) {
        const pint_real *row = tableau.a + i * tableau.stages;
        pint_complex base = pint_complex_(1, 0);
        for (size_t j = 0; j < i; j++)
            base = pint_cadd_(base, pint_cscale_(row[j], slopes[j]));
        slopes[i] =
            pint_cdiv_(pint_cmul_(z, base), pint_complex_(1 - row[i] * z.re, -row[i] * z.im));
        result = pint_cadd_(result, pint_cscale_(tableau.b[i], slopes[i]));
    }
    return result;
}

PINT_COLD_ void pint_dirk_carve_(pint_stepper_ *stepper, pint_arena_ *arena)
{
    pint_dirk_ spare;
    stepper->data = PINT_CARVE_(arena, pint_dirk_, 1);
    pint_dirk_ *dirk = stepper->data != NULL ? (pint_dirk_ *)stepper->data : &spare;
    const pint_tableau tableau = stepper->scheme.kind_->tableau(&stepper->scheme, dirk->buffer);
    const size_t s = tableau.stages;
    const int split = tableau.explicit_a != NULL && stepper->system.context->problem->rhs != NULL;
    dirk->tableau = tableau;
    if (!split)
        dirk->tableau.explicit_a = dirk->tableau.explicit_b = NULL;
    dirk->ends_on_last_stage =
        tableau.a[s * s - 1] != 0 && pint_ends_on_last_stage_(s, tableau.a, tableau.b) &&
        (!split || pint_ends_on_last_stage_(s, tableau.explicit_a, tableau.explicit_b));
    const size_t kept = dirk->ends_on_last_stage ? s - 1 : s;
    if (stepper->system.nonlinear && dirk->ends_on_last_stage &&
        (s == 1 || (s == 2 && tableau.a[0] == 0)))
        pint_newton_carve_memory_(&stepper->newton, arena);
    dirk->base = pint_carve_reals_(arena, s > 1 ? 1 : 0, stepper->system.length);
    dirk->slopes = pint_carve_reals_(arena, kept, stepper->system.length);
    dirk->explicit_slopes = pint_carve_reals_(arena, split ? kept : 0, stepper->system.length);
}

/* u + scale sum_(j < count) weights[j] slopes_j, formed in `sum` unless it is u itself. */
PINT_PRIVATE_ const pint_real *pint_add_slopes_(size_t n, size_t count, pint_real scale,
                                                const pint_real *weights, const pint_real *slopes,
                                                const pint_real *u, pint_real *sum)
{
    for (size_t j = 0; j < count; j++) {
        if (weights[j] != 0) {
            pint_combine_(n, scale * weights[j], slopes + j * n, 1, u, sum);
            u = sum;
        }
    }
    return u;
}

/* u plus the slopes before stage i with the weights of its row; stage `stages` is the result. */
PINT_PRIVATE_ const pint_real *pint_dirk_base_(const pint_stepper_ *stepper, size_t i,
                                               const pint_real *u, pint_real *sum)
{
    const pint_dirk_ *dirk = (const pint_dirk_ *)stepper->data;
    const pint_tableau *t = &dirk->tableau;
    const size_t n = stepper->system.length;
    const pint_real dt = stepper->system.context->dt;
    u = pint_add_slopes_(n, i, dt, i < t->stages ? t->a + i * t->stages : t->b, dirk->slopes, u,
                         sum);
    if (t->explicit_a == NULL)
        return u;
    return pint_add_slopes_(n, i, dt, i < t->stages ? t->explicit_a + i * t->stages : t->explicit_b,
                            dirk->explicit_slopes, u, sum);
}

/* An implicit stage's slope is (Y_i - base) / (a_ii dt), which a stiff F cannot spoil. */
PINT_PRIVATE_ pint_status pint_dirk_step_(pint_stepper_ *stepper, pint_real *u)
{
    const pint_dirk_ *dirk = (const pint_dirk_ *)stepper->data;
    const pint_tableau *t = &dirk->tableau;
    pint_system_ *system = &stepper->system;
    const size_t n = system->length;
    const unsigned parts =
        t->explicit_a != NULL ? PINT_LINEAR_PART_ | PINT_SOURCE_PART_ : PINT_ALL_PARTS_;
    for (size_t i = 0; i < t->stages; i++) {
        const pint_real h = t->a[i * (t->stages + 1)] * system->context->dt;
        const pint_real *base = pint_dirk_base_(stepper, i, u, dirk->base);
        pint_real *slope = dirk->slopes + i * n;
        pint_stage_time_(stepper, t->c[i]);
        stepper->newton.has_jacobian = stepper->newton.is_rough && i > 0;
        if (i + 1 == t->stages && stepper->newton.memory != NULL)
            return pint_continued_stage_(&stepper->newton, stepper->age, h, base, u);
        if (i + 1 == t->stages && dirk->ends_on_last_stage)
            return pint_implicit_stage_(&stepper->newton, h, base, u, u);
        if (h != 0)
            PINT_TRY_(pint_implicit_stage_(&stepper->newton, h, base, u, slope));
        if (t->explicit_a != NULL &&
            pint_slope_is_used_(t->stages, t->explicit_a, t->explicit_b, i))
            PINT_TRY_(pint_slope_(system, PINT_RHS_PART_, h != 0 ? slope : base,
                                  dirk->explicit_slopes + i * n));
        if (h != 0) {
            pint_combine_(n, 1, slope, -1, base, slope);
            pint_scale_(n, 1 / h, slope, slope);
        } else if (pint_slope_is_used_(t->stages, t->a, t->b, i)) {
            PINT_TRY_(pint_slope_(system, parts, base, slope));
        }
    }
    pint_dirk_base_(stepper, t->stages, u, u);
    return PINT_OK;
}

/* The table of a scheme that this file steps. */
#define PINT_DIRK_KIND_(tableau)                                                                   \
    {                                                                                              \
        pint_rk_check_, pint_dirk_traits_, pint_dirk_stability_, pint_dirk_carve_,                 \
            pint_dirk_step_, tableau                                                               \
    }

#endif
