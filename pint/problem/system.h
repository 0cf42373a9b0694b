/* Private: the problem as the first-order system M w' = F(t, w) that schemes and methods see,
 * whichever terms and callbacks the user gave. For a second-order problem w = (u, v), and
 * F = (v, A u + f + g); its shifted solves still have the size of u. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_SYSTEM_C_)
#define PINT_PROBLEM_SYSTEM_C_
#include "solver.h"

/* What a scheme or a method will ask for. */
typedef struct pint_needs_ {
    int forces;                    /* evaluations of F */
    int slopes;                    /* and of M^-1 F */
    size_t shifts, complex_shifts; /* distinct ones in use at one time */
    size_t samples;                /* of the source, at one time */
    int split;                     /* solves are with A alone, even if there is an f */
    int stagewise;                 /* each Jacobian meets one real shift only */
    int lane_shifts;               /* complex shifts differ between lanes */
    int shared_jacobian;           /* one Jacobian serves all lanes */
    int jacobian_products;
    int rhs_slopes; /* evaluations of M^-1 f, which need no product with A */
} pint_needs_;

typedef struct pint_system_ {
    pint_terms_ terms;
    pint_context_ *context;
    pint_needs_ needs;
    size_t length;   /* reals in an array of states */
    size_t velocity; /* where v starts in it; 0 for a first-order problem */
    int nonlinear;   /* solves are with the Jacobian */
    pint_solver_ solver, mass_solver;
    pint_real *spare; /* one array of problem.size rows; four for complex second-order solves */
} pint_system_;

/* Binds a zeroed system to its problem. */
PINT_COLD_ void pint_system_bind_(pint_system_ *system, const pint_problem *problem,
                                  pint_needs_ needs, size_t lanes)
{
    pint_terms_ *terms = &system->terms;
    const int solves = needs.shifts > 0 || needs.complex_shifts > 0;
    const int unweighs = (needs.slopes || needs.rhs_slopes) && pint_is_given_(&problem->mass);
    pint_terms_bind_(terms, problem, lanes);
    system->context = &terms->context;
    system->needs = needs;
    system->length = pint_state_size_(problem) * lanes;
    system->velocity = system->length - terms->length;
    system->nonlinear = problem->rhs != NULL && !needs.split;
    if (!PINT_EQUATIONS_)
        return;
    pint_shifted_ *op = system->nonlinear ? &terms->jacobian : &terms->linear;
    op->lane_shifts = needs.lane_shifts;
    terms->jacobian.shared = needs.shared_jacobian;
    terms->jacobian.stagewise = needs.stagewise;
    terms->linear.applies =
        needs.forces || needs.slopes || (solves && (system->nonlinear || problem->order == 2));
    terms->mass.applies = solves;
    if (system->nonlinear &&
        (needs.jacobian_products || (needs.lane_shifts && problem->order == 2)))
        pint_want_jacobian_products_(terms);
    if (system->nonlinear && needs.stagewise && pint_has_solve_(op, 0))
        needs.shifts = pint_fewer_(needs.shifts, 1);
    pint_solver_bind_(&system->solver, terms, op, needs.shifts, needs.complex_shifts);
    pint_solver_bind_(&system->mass_solver, terms, &terms->mass, unweighs ? 1 : 0, 0);
}

/* A built-in solve is worth serving the callbacks lane by lane. */
PINT_PRIVATE_ size_t pint_solver_lanes_(const pint_solver_ *solver, size_t accepted, size_t most)
{
    const pint_shifted_ *op = solver->op;
    const pint_matrix_kind_ *matrix = pint_matrix_kind_of_(op->op);
    if (pint_solver_iterates_(solver))
        return 1;
    if (matrix != NULL && (matrix->lanes_pay || (op->op->fill_ == NULL && !op->lane_shifts)))
        return most;
    return accepted;
}

/* Checks that the problem gives what is needed, and lowers `lanes` to as many as pay. */
PINT_COLD_ pint_status pint_system_plan_(const pint_problem *problem, pint_needs_ needs,
                                         size_t *lanes, pint_fault_ *fault)
{
    const size_t accepted = pint_fewer_(*lanes, pint_more_(problem->lanes, 1));
    pint_system_ system;
    const pint_shifted_ *const ops[] = {&system.terms.linear, &system.terms.jacobian,
                                        &system.terms.mass};
    if (!PINT_EQUATIONS_) {
        *lanes = accepted;
        return PINT_OK;
    }
    PINT_ZERO_(system);
    pint_system_bind_(&system, problem, needs, 1);
    for (size_t i = 0; i < 3; i++)
        if (ops[i]->kind != NULL)
            PINT_TRY_(ops[i]->kind->check(ops[i], fault));
    const int solves = needs.shifts > 0 || needs.complex_shifts > 0;
    *lanes = solves ? pint_solver_lanes_(&system.solver, accepted, *lanes) : accepted;
    if (system.mass_solver.routes[0] != PINT_UNUSED_)
        *lanes = pint_fewer_(*lanes, pint_solver_lanes_(&system.mass_solver, accepted, *lanes));
    if (system.terms.differences)
        *lanes = 1;
    return PINT_OK;
}

PINT_COLD_ void pint_system_carve_(pint_system_ *system, pint_arena_ *arena)
{
    if (!PINT_EQUATIONS_) {
        pint_context_carve_(system->context, arena, 0);
        return;
    }
    pint_terms_carve_(&system->terms, system->needs.samples, arena);
    pint_solver_carve_(&system->solver, arena);
    pint_solver_carve_(&system->mass_solver, arena);
    if (system->velocity > 0 || system->terms.mass.kind != NULL)
        system->spare = pint_carve_reals_(arena, system->needs.complex_shifts > 0 ? 4 : 1,
                                          system->terms.length);
}

/* y = the chosen parts of F(t, w), where v counts as linear; y must not be w. */
PINT_PRIVATE_ pint_status pint_evaluate_(pint_system_ *system, unsigned parts, const pint_real *w,
                                         pint_real *y)
{
    if ((parts & PINT_LINEAR_PART_) != 0)
        pint_copy_(system->velocity, w + system->velocity, y);
    else
        pint_fill_(system->velocity, 0, y);
    return pint_force_(&system->terms, parts, w, y + system->velocity);
}

/* x = M^-1 x, on problem.size rows. */
PINT_PRIVATE_ pint_status pint_unweigh_(pint_system_ *system, pint_real *x)
{
    return system->terms.mass.kind != NULL ? pint_solve_real_(&system->mass_solver, 0, -1, x, x)
                                           : PINT_OK;
}

/* y = M^-1 times those parts. */
PINT_PRIVATE_ pint_status pint_slope_(pint_system_ *system, unsigned parts, const pint_real *w,
                                      pint_real *y)
{
    PINT_TRY_(pint_evaluate_(system, parts, w, y));
    return pint_unweigh_(system, y + system->velocity);
}

/* Moves *w to M *w. That is formed in y, which may be *w, unless M is the identity. */
PINT_PRIVATE_ pint_status pint_weigh_(pint_system_ *system, const pint_real **w, pint_real *y)
{
    const size_t v = system->velocity;
    if (system->terms.mass.kind == NULL)
        return PINT_OK;
    PINT_TRY_(pint_add_mass_(&system->terms, 1, *w + v, NULL, system->spare));
    pint_copy_(v, *w, y);
    pint_copy_(system->terms.length, system->spare, y + v);
    *w = y;
    return PINT_OK;
}

/* Moves *w to *w plus the weighted samples of the source, likewise. */
PINT_PRIVATE_ void pint_add_sources_(pint_system_ *system, size_t count, const pint_real *weights,
                                     const pint_real **w, pint_real *y)
{
    const size_t v = system->velocity;
    if (!pint_has_source_(system->context->problem))
        return;
    pint_copy_(v, *w, y);
    pint_add_samples_(&system->terms.sampler, count, weights, *w + v, y + v);
    *w = y;
}

/* y = J x on problem.size rows, for the J of the solves. */
PINT_PRIVATE_ pint_status pint_solver_times_(pint_system_ *system, const pint_real *x, pint_real *y)
{
    return system->nonlinear ? pint_jacobian_product_(&system->terms, x, y)
                             : pint_add_linear_(&system->terms, 1, x, NULL, y);
}

/* x = (M - h dF/dw)^-1 r; x may be r. In a second-order problem, with S = M - h^2 J:
 *
 *     S x_v = r_v + h J r_u,  x_u = r_u + h x_v,   or
 *     S x_u = M r_u + h r_v,  x_v = (x_u - r_u) / h.
 *
 * The second needs no product with J but loses digits, so it serves only for Newton's corrections.
 */
PINT_PRIVATE_ pint_status pint_system_solve_(pint_system_ *system, pint_real h, const pint_real *r,
                                             pint_real *x)
{
    const size_t v = system->velocity;
    pint_real *t = system->spare;
    if (v == 0)
        return pint_solve_real_(&system->solver, 1, h, r, x);
    if (!system->nonlinear) {
        PINT_TRY_(pint_add_linear_(&system->terms, h, r, r + v, x + v));
        PINT_TRY_(pint_solve_real_(&system->solver, 1, h * h, x + v, x + v));
        pint_combine_(v, h, x + v, 1, r, x);
        return PINT_OK;
    }
    pint_scale_(v, h, r + v, t);
    PINT_TRY_(pint_add_mass_(&system->terms, 1, r, t, t));
    PINT_TRY_(pint_solve_real_(&system->solver, 1, h * h, t, t));
    pint_combine_(v, 1 / h, t, -1 / h, r, x + v);
    pint_copy_(v, t, x);
    return PINT_OK;
}

#endif
