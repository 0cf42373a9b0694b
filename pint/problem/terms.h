/* Private: the terms of M u' = A u + f(t, u) + g(t) and their Jacobian, as one worker evaluates
 * them on arrays of problem.size rows. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_TERMS_C_)
#define PINT_PROBLEM_TERMS_C_
#include "callback_operator.h"
#include "source.h"

typedef enum pint_part_ {
    PINT_LINEAR_PART_ = 1, /* A u */
    PINT_RHS_PART_ = 2,    /* f */
    PINT_SOURCE_PART_ = 4, /* g */
    PINT_ALL_PARTS_ = 7
} pint_part_;

typedef struct pint_terms_ {
    pint_context_ context;
    size_t length; /* problem.size times the lanes */
    pint_shifted_ linear, jacobian, mass;
    pint_sampler_ sampler;

    /* Products with a Jacobian that has no `apply` are differences of f around `point`. */
    int differences;
    pint_real *point, *point_f, *moved, *weighed;
    pint_real reach;       /* the least size that the step of a difference is scaled to */
    pint_real least_reach; /* of a shared Jacobian, whatever it has met */
} pint_terms_;

PINT_COLD_ void pint_bind_operator_(pint_shifted_ *self, const pint_terms_ *terms,
                                    const pint_operator *op, const char *name)
{
    const pint_operator *mass = &terms->context.problem->mass;
    self->op = op;
    self->mass = op != mass && pint_is_given_(mass) ? mass : NULL;
    self->kind = pint_kind_of_(op);
    self->context = &terms->context;
    self->name = name;
}

PINT_COLD_ void pint_terms_bind_(pint_terms_ *terms, const pint_problem *problem, size_t lanes)
{
    terms->context.problem = problem;
    terms->context.lanes = lanes;
    terms->length = problem->size * lanes;
    if (!PINT_EQUATIONS_)
        return;
    pint_bind_operator_(&terms->linear, terms, &problem->linear, "linear");
    pint_bind_operator_(&terms->jacobian, terms, &problem->jacobian, "jacobian");
    pint_bind_operator_(&terms->mass, terms, &problem->mass, "mass");
    terms->jacobian.is_jacobian = 1;
}

/* Declares that products with the Jacobian of A u + f will be asked for. */
PINT_PRIVATE_ void pint_want_jacobian_products_(pint_terms_ *terms)
{
    const pint_operator *op = terms->jacobian.op;
    terms->differences = op->kind_ == NULL && op->apply == NULL;
    terms->jacobian.applies = !terms->differences;
    terms->linear.applies |= terms->differences;
}

PINT_PRIVATE_ int pint_uses_jacobian_(const pint_terms_ *terms)
{
    const pint_shifted_ *jacobian = &terms->jacobian;
    return jacobian->applies || jacobian->pools[0].count > 0 || jacobian->pools[1].count > 0;
}

PINT_COLD_ void pint_terms_carve_(pint_terms_ *terms, size_t samples, pint_arena_ *arena)
{
    const pint_problem *problem = terms->context.problem;
    const pint_matrix_kind_ *matrix = pint_matrix_kind_of_(&problem->jacobian);
    const int fills = matrix != NULL && pint_uses_jacobian_(terms);
    pint_context_carve_(&terms->context, arena,
                        fills ? matrix->entries(&problem->jacobian, problem->size) : problem->size);
    pint_shifted_carve_(&terms->linear, arena);
    pint_shifted_carve_(&terms->mass, arena);
    if (pint_uses_jacobian_(terms))
        pint_shifted_carve_(&terms->jacobian, arena);
    pint_sampler_carve_(&terms->sampler, &terms->context, pint_more_(samples, 1), arena);
    if (terms->differences) {
        terms->point = pint_carve_reals_(arena, terms->length, 1);
        terms->point_f = pint_carve_reals_(arena, terms->length, 1);
        terms->moved = pint_carve_reals_(arena, terms->length, 1);
        terms->weighed = pint_carve_reals_(arena, terms->length, terms->mass.kind != NULL ? 1 : 0);
    }
}

/* The checks that read the problem's arrays. */
PINT_COLD_ pint_status pint_check_values_(const pint_problem *problem, pint_fault_ *fault)
{
    const pint_operator *const ops[] = {&problem->linear, &problem->jacobian, &problem->mass};
    static const char names[][9] = {"linear", "jacobian", "mass"};
    for (size_t i = 0; i < sizeof names / sizeof names[0]; i++) {
        const pint_matrix_kind_ *matrix = pint_matrix_kind_of_(ops[i]);
        if (matrix != NULL && ops[i]->fill_ == NULL)
            PINT_TRY_(matrix->check_entries(ops[i], problem->size, names[i], fault));
    }
    return pint_check_finite_(problem->source.terms * problem->size, problem->source.shapes,
                              "source", "shapes", fault);
}

/* Whether the problem is u' = A u + g with real eigenvalues in [-radius, 0]. */
PINT_PRIVATE_ int pint_is_diffusive_(const pint_problem *problem, pint_real *radius)
{
    const pint_operator_kind_ *kind = problem->linear.kind_;
    return problem->rhs == NULL && problem->order != 2 && !pint_is_given_(&problem->mass) &&
           kind != NULL && kind->is_diffusive != NULL &&
           kind->is_diffusive(&problem->linear, problem->size, radius);
}

/* y = the chosen parts of A u + f(t, u) + g(t); y must not be u. It overwrites the first sample. */
PINT_PRIVATE_ pint_status pint_force_(pint_terms_ *terms, unsigned parts, const pint_real *u,
                                      pint_real *y)
{
    const pint_problem *problem = terms->context.problem;
    const pint_callback_ f = {"rhs", pint_map_thunk_, &problem->rhs, NULL, NULL, u,
                              y,     problem->size};
    const int has_f = (parts & PINT_RHS_PART_) != 0 && problem->rhs != NULL;
    const pint_real one = 1;
    if (has_f)
        PINT_TRY_(pint_invoke_(&terms->context, &f));
    if ((parts & PINT_LINEAR_PART_) != 0 && terms->linear.kind != NULL)
        PINT_TRY_(pint_add_product_(&terms->linear, 1, u, has_f ? y : NULL, y));
    else if (!has_f)
        pint_fill_(terms->length, 0, y);
    if ((parts & PINT_SOURCE_PART_) != 0 && pint_has_source_(problem)) {
        PINT_TRY_(pint_sample_source_(&terms->sampler, 0));
        pint_add_samples_(&terms->sampler, 1, &one, y, y);
    }
    return PINT_OK;
}

/* y = weight A x + z, where a missing A is zero, and so is a null z. y may be z, but not x. */
PINT_PRIVATE_ pint_status pint_add_linear_(pint_terms_ *terms, pint_real weight, const pint_real *x,
                                           const pint_real *z, pint_real *y)
{
    if (terms->linear.kind != NULL)
        return pint_add_product_(&terms->linear, weight, x, z, y);
    if (z != NULL)
        pint_copy_(terms->length, z, y);
    else
        pint_fill_(terms->length, 0, y);
    return PINT_OK;
}

/* y = weight M x + z, likewise. */
PINT_PRIVATE_ pint_status pint_add_mass_(pint_terms_ *terms, pint_real weight, const pint_real *x,
                                         const pint_real *z, pint_real *y)
{
    if (terms->mass.kind != NULL)
        return pint_add_product_(&terms->mass, weight, x, z, y);
    if (z != NULL)
        pint_combine_(terms->length, weight, x, 1, z, y);
    else
        pint_scale_(terms->length, weight, x, y);
    return PINT_OK;
}

/* A difference has to move f by more than its round-off, even from u = 0. So it is scaled to the
 * largest right side r that this Jacobian has met, which M turns into the units of a state. */
PINT_PRIVATE_ pint_status pint_widen_reach_(pint_terms_ *terms, const pint_real *r)
{
    const pint_real share = sizeof(pint_real) == 4 ? PINT_REAL(0.1) : PINT_REAL(0.01);
    const size_t n = terms->length;
    const pint_real size = pint_state_norm_(&terms->context, n, r);
    pint_real weight = 1;
    if (terms->mass.kind != NULL && size >= PINT_REAL_MIN) {
        pint_scale_(n, 1 / size, r, terms->moved);
        PINT_TRY_(pint_add_mass_(terms, 1, terms->moved, NULL, terms->weighed));
        weight = pint_state_norm_(&terms->context, n, terms->weighed);
    }
    if (weight >= PINT_REAL_MIN)
        terms->reach = pint_max_(terms->reach, share * size / weight);
    return PINT_OK;
}

/* Moves the Jacobian to the state u, at the context's time. Its products and solves must come at
 * that time too. A shared Jacobian takes a single state. */
PINT_PRIVATE_ pint_status pint_linearise_(pint_terms_ *terms, const pint_real *u)
{
    pint_shifted_ *jacobian = &terms->jacobian;
    const size_t lanes = terms->context.lanes;
    if (pint_uses_jacobian_(terms)) {
        pint_forget_factors_(jacobian);
        PINT_TRY_(jacobian->kind->linearise(jacobian, u));
    }
    if (!terms->differences)
        return PINT_OK;
    terms->reach = 0;
    if (!jacobian->shared)
        pint_copy_(terms->length, u, terms->point);
    for (size_t l = 0; jacobian->shared && l < lanes; l++)
        pint_set_lane_(terms->length / lanes, lanes, l, u, terms->point);
    PINT_TRY_(pint_force_(terms, PINT_RHS_PART_, terms->point, terms->point_f));
    PINT_TRY_(
        pint_check_state_(&terms->context, terms->length, terms->point_f, terms->context.step[0]));
    if (!jacobian->shared)
        return PINT_OK;
    /* A mean state and a mode's right side can both be round-off where f is not. */
    PINT_TRY_(pint_widen_reach_(terms, terms->point_f));
    terms->reach = terms->least_reach = terms->reach * terms->context.dt;
    return PINT_OK;
}

/* y = J x for the Jacobian J of A u + f; y must not be x. A difference takes one step for all
 * lanes, so it is for one lane only. */
PINT_PRIVATE_ pint_status pint_jacobian_product_(pint_terms_ *terms, const pint_real *x,
                                                 pint_real *y)
{
    if (!terms->differences)
        return pint_add_product_(&terms->jacobian, 1, x, NULL, y);
    const size_t n = terms->length;
    const pint_real x_norm = pint_state_norm_(&terms->context, n, x);
    const pint_real size =
        pint_max_(pint_state_norm_(&terms->context, n, terms->point), terms->reach);
    const pint_real step =
        pint_max_(PINT_MATH(sqrt)(PINT_EPSILON) * (size > 0 ? size : 1), 1024 * PINT_REAL_MIN);
    if (x_norm < PINT_REAL_MIN)
        return pint_add_linear_(terms, 1, x, NULL, y);
    pint_scale_(n, 1 / x_norm, x, terms->moved);
    pint_combine_(n, step, terms->moved, 1, terms->point, terms->moved);
    PINT_TRY_(pint_force_(terms, PINT_RHS_PART_, terms->moved, y));
    pint_combine_(n, 1, y, -1, terms->point_f, y);
    pint_scale_(n, x_norm / step, y, y);
    return pint_add_linear_(terms, 1, x, y, y);
}

#endif
