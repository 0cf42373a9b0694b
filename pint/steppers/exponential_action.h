/* Private: picks a way to the exponential, and applies it. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_EXPONENTIAL_ACTION_C_)
#define PINT_STEPPERS_EXPONENTIAL_ACTION_C_
#include "chebyshev_exponential.h"
#include "krylov_exponential.h"

PINT_COLD_ pint_status pint_settle_exponentiator_(pint_exponentiator *options, size_t n,
                                                  pint_fault_ *fault)
{
    PINT_REQUIRE_(fault,
                  (unsigned)options->way <= (unsigned)PINT_DENSE_EXPONENTIAL &&
                      (unsigned)options->axis <= (unsigned)PINT_IMAGINARY_AXIS,
                  "exponential.way or exponential.axis is out of range");
    PINT_REQUIRE_(fault, pint_is_finite_(options->radius) && options->radius >= 0,
                  "exponential.radius is %s; it must be positive",
                  pint_show_(fault, options->radius));
    PINT_REQUIRE_(fault,
                  options->dimension == 0 || (options->dimension >= 4 && options->dimension <= 200),
                  "exponential.dimension is %zu; it must be from 4 to 200", options->dimension);
    PINT_REQUIRE_(fault, options->way != PINT_DENSE_EXPONENTIAL || n <= 2048,
                  "the dense exponential takes at most 2048 unknowns, not %zu", n);
    PINT_REQUIRE_(fault, options->way != PINT_CHEBYSHEV || options->axis != PINT_AXIS_UNKNOWN,
                  "the Chebyshev series needs exponential.axis");
    options->dimension = pint_fewer_(options->dimension > 0 ? options->dimension : 30, n);
    options->max_substeps = options->max_substeps > 0 ? options->max_substeps : 10000;
    return PINT_OK;
}

/* The way that does not depend on the operator's entries. */
PINT_COLD_ pint_exponential_way pint_plain_way_(const pint_flow_ *self)
{
    const pint_operator *A = &self->problem.linear;
    const int applies = pint_applies_(A) || !pint_is_given_(A);
    if (self->options.way != PINT_EXPONENTIAL_DEFAULT)
        return self->options.way;
    if (applies && self->options.axis != PINT_AXIS_UNKNOWN)
        return PINT_CHEBYSHEV;
    return self->problem.order != 2 && (A->kind_ != NULL || A->solve != NULL)
               ? PINT_SHIFT_AND_INVERT
               : PINT_POLYNOMIAL_KRYLOV;
}

PINT_COLD_ int pint_may_be_dense_(const pint_flow_ *self)
{
    return self->options.way == PINT_DENSE_EXPONENTIAL ||
           (self->options.way == PINT_EXPONENTIAL_DEFAULT && self->n <= 64 &&
            self->problem.spread.reduce == NULL && self->propagator.traits.needs.slopes);
}

PINT_COLD_ pint_status pint_flow_plan_(pint_flow_ *self, const pint_problem *problem,
                                       const pint_exponentiator *options, pint_fault_ *fault)
{
    const pint_operator *A = &problem->linear;
    pint_needs_ needs;
    PINT_ZERO_(*self);
    PINT_ZERO_(needs);
    self->options = *options;
    self->n = pint_state_size_(problem);
    self->problem = *problem;
    self->problem.rhs = NULL;
    PINT_ZERO_(self->problem.jacobian);
    PINT_ZERO_(self->problem.source);
    PINT_TRY_(pint_settle_exponentiator_(&self->options, pint_whole_size_(problem), fault));
    PINT_REQUIRE_(fault, options->way != PINT_DENSE_EXPONENTIAL || problem->spread.reduce == NULL,
                  "the dense exponential needs the whole state, which problem.spread parts");
    const int inverts = pint_plain_way_(self) == PINT_SHIFT_AND_INVERT;
    needs.shifts = options->own_way == NULL && inverts ? 4 : 0;
    needs.slopes = options->own_way == NULL &&
                   (!inverts || (options->way == PINT_EXPONENTIAL_DEFAULT && pint_applies_(A)));
    PINT_TRY_(pint_plan_helper_(&self->propagator, &self->problem, needs, 1, fault));
    self->propagator.level = 1;
    return PINT_OK;
}

PINT_COLD_ void pint_flow_carve_(pint_flow_ *self, pint_worker_ *worker, pint_arena_ *arena)
{
    const size_t m = self->options.dimension;
    pint_stepper_carve_(&self->stepper, &self->propagator, worker, arena);
    self->parts = worker != NULL ? worker->parts : NULL;
    if (self->options.own_way != NULL)
        return;
    self->vectors = pint_carve_reals_(arena, 3, self->n);
    self->coefficients = pint_carve_reals_(arena, PINT_CHEBYSHEV_TERMS_, 1);
    if (pint_may_be_dense_(self)) {
        self->generator = pint_carve_reals_(arena, self->n, self->n);
        self->matrices = pint_carve_reals_(arena, 2 * self->n, self->n);
        self->dense_work = pint_carve_reals_(arena, pint_exponential_work_size(self->n), 1);
    }
    if (pint_plain_way_(self) == PINT_CHEBYSHEV || pint_plain_way_(self) == PINT_DENSE_EXPONENTIAL)
        return;
    pint_real *work = pint_carve_reals_(arena, pint_arnoldi_size_(self->n, 0, m), 1);
    self->hessenberg = pint_carve_reals_(arena, m, m + 1);
    self->small_work = pint_carve_reals_(arena, pint_small_work_size_(m), 1);
    if (work != NULL)
        pint_arnoldi_bind_(&self->arnoldi, self->n, 0, m, work);
    self->arnoldi.parts = self->parts;
}

PINT_COLD_ pint_status pint_form_generator_(pint_flow_ *self)
{
    const size_t n = self->n;
    for (size_t j = 0; j < n; j++) {
        pint_fill_(n, 0, self->vectors);
        self->vectors[j] = 1;
        PINT_TRY_(pint_flow_slope_(self, self->vectors, self->vectors + n));
        pint_set_lane_(n, n, j, self->vectors + n, self->generator);
    }
    return pint_all_finite_(n * n, self->generator) ? PINT_OK : pint_flow_not_finite_(self);
}

/* Squaring loses digits in proportion to the exponent, which for a second-order problem is a square
 * root. */
PINT_COLD_ pint_real pint_dense_round_off_(const pint_flow_ *self, pint_real t)
{
    const pint_real norm = pint_norm_(self->n * self->n, self->generator);
    return PINT_EPSILON * t * (self->problem.order == 2 ? PINT_MATH(sqrt)(norm) : norm);
}

/* Settles the way, for applications over about t to that tolerance. A diffusive operator makes a
 * wave's spectrum imaginary. */
PINT_COLD_ pint_status pint_flow_start_(pint_flow_ *self, pint_real t, pint_real tolerance)
{
    pint_exponentiator *options = &self->options;
    pint_problem first_order = self->problem;
    pint_real radius = 0;
    if (options->own_way != NULL)
        return PINT_OK;
    first_order.order = 1;
    self->stepper.system.context->dt = t;
    const int diffusive = pint_is_diffusive_(&first_order, &radius);
    const pint_spectral_axis axis =
        self->problem.order == 2 ? PINT_IMAGINARY_AXIS : PINT_NEGATIVE_AXIS;
    if (diffusive && options->way == PINT_EXPONENTIAL_DEFAULT && axis == PINT_IMAGINARY_AXIS)
        options->axis = axis;
    if (diffusive && options->axis == axis && options->radius == 0)
        options->radius = axis == PINT_IMAGINARY_AXIS ? PINT_MATH(sqrt)(radius) : radius;
    if (self->generator != NULL)
        PINT_TRY_(pint_form_generator_(self));
    options->way = self->generator != NULL && pint_dense_round_off_(self, t) <= tolerance
                       ? PINT_DENSE_EXPONENTIAL
                       : pint_plain_way_(self);
    return PINT_OK;
}

PINT_COLD_ pint_status pint_dense_flow_(pint_flow_ *self, pint_real t, pint_real *u)
{
    const size_t n = self->n;
    const size_t slot = self->times[0] == t ? 0 : self->times[1] == t ? 1 : self->older;
    pint_real *E = self->matrices + slot * n * n;
    if (self->times[slot] != t &&
        pint_exponential(n, t, self->generator, E, self->dense_work) != PINT_OK)
        return pint_flow_not_finite_(self);
    self->times[slot] = t;
    self->older = 1 - slot;
    self->round_off = pint_dense_round_off_(self, t);
    pint_copy_(n, u, self->vectors);
    for (size_t i = 0; i < n; i++)
        u[i] = pint_dot_(n, E + i * n, self->vectors);
    return PINT_OK;
}

/* u = exp(t M^-1 A) u across the problem's steps from `first` to `last`. What an application learns
 * about its substeps is not kept, so the result does not depend on which rank did those before it.
 */
PINT_COLD_ pint_status pint_flow_apply_(pint_flow_ *self, size_t first, size_t last,
                                        pint_real tolerance, pint_real *u)
{
    const pint_context_ *context = self->stepper.system.context;
    const pint_exponential_way way = self->options.way;
    pint_place_lanes_(&self->stepper, first, last - first, 1);
    const pint_real t = context->dt;
    self->round_off = self->substep = 0;
    tolerance = pint_max_(tolerance, PINT_EPSILON);
    if (self->options.own_way != NULL) {
        const pint_call call = pint_make_call_(context, NULL, 0, 1);
        PINT_TRY_(pint_called_(context, "own_way", &call, self->options.own_way(&call, u)));
    } else if (way == PINT_DENSE_EXPONENTIAL) {
        PINT_TRY_(pint_dense_flow_(self, t, u));
    } else if (way == PINT_CHEBYSHEV) {
        PINT_TRY_(pint_chebyshev_flow_(self, t, tolerance, u));
    } else {
        PINT_TRY_(pint_krylov_flow_(self, way == PINT_SHIFT_AND_INVERT, t, tolerance, u));
    }
    return pint_check_state_(context, self->n, u, last);
}

/* Fails if round-off has taken more than the tolerance allows. */
PINT_COLD_ pint_status pint_check_flow_error_(const pint_flow_ *self, pint_real round_off,
                                              pint_real tolerance)
{
    pint_fault_ *fault = pint_flow_fault_(self);
    if (round_off <= tolerance)
        return PINT_OK;
    return PINT_FAIL_(
        fault, PINT_STALLED,
        "the exponential cannot reach its tolerance: its round-off is about %s; raise the "
        "tolerance%s",
        pint_show_(fault, round_off),
        self->options.way == PINT_SHIFT_AND_INVERT ? "" : ", or take PINT_SHIFT_AND_INVERT");
}

#endif
