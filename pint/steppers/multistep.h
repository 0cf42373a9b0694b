/* Linear multistep schemes:
 *
 *     sum_(j = 0..k) alpha[j] M u_(n+1-j) = dt sum_(j = 0..k) beta[j] F_(n+1-j).
 *
 * The first k - 1 steps are Euler steps, extrapolated to an order that keeps the scheme's. Slices
 * and windows carry the history, so a parallel run has the same limit as a serial one. */
#ifndef PINT_STEPPERS_MULTISTEP_H_
#define PINT_STEPPERS_MULTISTEP_H_
#include "../problem/problem.h"
PINT_BEGIN_

#define PINT_MAX_HISTORY 12

typedef struct pint_multistep_formula {
    size_t steps;                  /* k, at most PINT_MAX_HISTORY */
    const pint_real *alpha, *beta; /* k + 1 each, the newest first */
    int from_rest; /* no special start: the solution is taken to have rested at u0 before */
} pint_multistep_formula;

/* The formula must outlive the run. */
#define pint_multistep PINT_LINK_(multistep)
PINT_API_ pint_scheme pint_multistep(const pint_multistep_formula *formula);

/* Backward differences of order 1 to 6; L-stable up to order 2. */
#define pint_bdf PINT_LINK_(bdf)
PINT_API_ pint_scheme pint_bdf(size_t order);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_MULTISTEP_C_)
#define PINT_STEPPERS_MULTISTEP_C_
#include "stepper.h"

/* With alpha[0] = 1 and s_j = alpha[j] + .. + alpha[k], the history is H_2 .. H_k in
 *
 *     u+ = u + H_2 + dt beta[1] F + dt beta[0] F+,    H_j+ = H_(j+1) + s_j (u+ - u) + dt beta[j] F.
 *
 * It is zero for a solution at rest, and stays right when a constant is added to u. */
typedef struct pint_multistep_ {
    size_t steps;
    pint_real alpha[PINT_MAX_HISTORY + 1], beta[PINT_MAX_HISTORY + 1];
    int looks_back;     /* some beta[j] after the first is not zero */
    size_t start_order; /* 0 if there is no special start */
    pint_real *next, *slope, *start, *trial;
} pint_multistep_;

/* BDF is sum_(m = 1..k) (backward difference)^m u / m = dt F. */
PINT_PRIVATE_ void pint_bdf_coefficients_(pint_multistep_ *self)
{
    self->beta[0] = 1;
    for (size_t m = 1; m <= self->steps; m++) {
        pint_real term = 1 / (pint_real)m;
        for (size_t j = 0; j <= m; j++) {
            self->alpha[j] += term;
            term *= -(pint_real)(m - j) / (pint_real)(j + 1);
        }
    }
}

/* The highest degree of polynomials for which the formula is exact; 0 if it is inconsistent. */
PINT_PRIVATE_ size_t pint_multistep_order_(const pint_multistep_ *self)
{
    pint_real terms[2 * PINT_MAX_HISTORY + 2];
    pint_real powers[PINT_MAX_HISTORY + 1];
    const size_t k = self->steps;
    size_t order = 0;
    pint_fill_(k + 1, 1, powers);
    for (; order <= k + 1 && pint_adds_up_(k + 1, self->alpha, 0); order++) {
        for (size_t j = 0; j <= k; j++) {
            terms[2 * j] = (pint_real)(order + 1) * self->beta[j] * powers[j];
            powers[j] *= -(pint_real)j;
            terms[2 * j + 1] = -self->alpha[j] * powers[j];
        }
        if (!pint_adds_up_(2 * k + 2, terms, 0))
            break;
    }
    return order;
}

PINT_PRIVATE_ void pint_multistep_describe_(pint_multistep_ *self, const pint_scheme *scheme)
{
    const pint_multistep_formula *formula = (const pint_multistep_formula *)scheme->description_;
    PINT_ZERO_(*self);
    self->steps = formula != NULL ? formula->steps : scheme->count_;
    if (formula == NULL) {
        pint_bdf_coefficients_(self);
    } else {
        pint_copy_(self->steps + 1, formula->alpha, self->alpha);
        pint_copy_(self->steps + 1, formula->beta, self->beta);
    }
    const pint_real leading = self->alpha[0];
    for (size_t j = 0; j <= self->steps; j++) {
        self->alpha[j] /= leading;
        self->beta[j] /= leading;
        self->looks_back |= j > 0 && self->beta[j] != 0;
    }
    if (self->steps > 1 && (formula == NULL || !formula->from_rest))
        self->start_order = pint_more_(pint_multistep_order_(self), 3) - 1;
}

PINT_COLD_ pint_status pint_multistep_check_(const pint_scheme *scheme, const pint_problem *problem,
                                             pint_fault_ *fault)
{
    const pint_multistep_formula *formula = (const pint_multistep_formula *)scheme->description_;
    pint_multistep_ self;
    (void)problem;
    if (formula == NULL) {
        PINT_REQUIRE_(fault, scheme->count_ >= 1 && scheme->count_ <= 6,
                      "a multistep scheme needs a formula, or for BDF an order from 1 to 6");
        return PINT_OK;
    }
    PINT_REQUIRE_(fault, formula->steps >= 1 && formula->steps <= PINT_MAX_HISTORY,
                  "the multistep formula has %zu steps; it must have from 1 to %d", formula->steps,
                  PINT_MAX_HISTORY);
    PINT_REQUIRE_(fault, formula->alpha != NULL && formula->beta != NULL && formula->alpha[0] != 0,
                  "the multistep formula needs alpha and beta, and alpha[0] must not be 0");
    pint_multistep_describe_(&self, scheme);
    PINT_REQUIRE_(fault, pint_multistep_order_(&self) > 0,
                  "the multistep formula is inconsistent: it is not exact for straight lines");
    return PINT_OK;
}

PINT_COLD_ pint_traits_ pint_multistep_traits_(const pint_scheme *scheme,
                                               const pint_problem *problem)
{
    pint_traits_ traits = pint_plain_traits_();
    pint_multistep_ self;
    pint_multistep_describe_(&self, scheme);
    traits.history = (self.steps - 1) * pint_state_size_(problem);
    traits.needs.stagewise = 1;
    traits.needs.slopes = self.looks_back;
    traits.needs.shifts = self.beta[0] != 0 ? 1 + self.start_order : 0;
    if (self.steps == 1)
        traits.curvature = self.beta[0];
    return traits;
}

PINT_COLD_ void pint_multistep_carve_(pint_stepper_ *stepper, pint_arena_ *arena)
{
    const size_t n = stepper->system.length;
    pint_multistep_ self;
    pint_multistep_describe_(&self, &stepper->scheme);
    self.next = pint_carve_reals_(arena, n, 1);
    self.slope = pint_carve_reals_(arena, n, self.looks_back ? 1 : 0);
    self.start = pint_carve_reals_(arena, n, self.start_order > 0 ? 1 : 0);
    self.trial = pint_carve_reals_(arena, n, self.start_order > 0 ? 1 : 0);
    stepper->data = PINT_CARVE_(arena, pint_multistep_, 1);
    if (stepper->data != NULL)
        *(pint_multistep_ *)stepper->data = self;
}

/* `trial` = u after `count` Euler steps, implicit if the scheme is. */
PINT_PRIVATE_ pint_status pint_euler_steps_(pint_stepper_ *stepper, size_t count,
                                            const pint_real *u)
{
    const pint_multistep_ *self = (const pint_multistep_ *)stepper->data;
    pint_system_ *system = &stepper->system;
    const pint_real h = system->context->dt / (pint_real)count;
    const int implicit = self->beta[0] != 0;
    for (size_t j = 0; j < count; j++, u = self->trial) {
        pint_stage_time_(stepper, (pint_real)(implicit ? j + 1 : j) / (pint_real)count);
        if (implicit) {
            PINT_TRY_(pint_implicit_stage_(&stepper->newton, h, u, u, self->trial));
        } else {
            PINT_TRY_(pint_slope_(system, PINT_ALL_PARTS_, u, self->next));
            pint_combine_(system->length, h, self->next, 1, u, self->trial);
        }
    }
    return PINT_OK;
}

/* `start` = the polynomial in 1 / m through the results of m = 1..p Euler steps, at 1 / m = 0. */
PINT_PRIVATE_ pint_status pint_multistep_start_(pint_stepper_ *stepper, const pint_real *u)
{
    const pint_multistep_ *self = (const pint_multistep_ *)stepper->data;
    const size_t n = stepper->system.length;
    pint_copy_(n, u, self->start);
    for (size_t m = 1; m <= self->start_order; m++) {
        pint_real weight = 1;
        for (size_t l = 1; l <= self->start_order; l++)
            weight *= l == m ? 1 : (pint_real)m / ((pint_real)m - (pint_real)l);
        PINT_TRY_(pint_euler_steps_(stepper, m, u));
        pint_combine_(n, 1, self->trial, -1, u, self->trial);
        pint_combine_(n, weight, self->trial, 1, self->start, self->start);
    }
    return PINT_OK;
}

/* `next` = u+ by the formula. */
PINT_PRIVATE_ pint_status pint_multistep_formula_(pint_stepper_ *stepper, const pint_real *u)
{
    const pint_multistep_ *self = (const pint_multistep_ *)stepper->data;
    const size_t n = stepper->system.length;
    const pint_real dt = stepper->system.context->dt;
    if (self->steps > 1)
        pint_combine_(n, 1, u + n, 1, u, self->next);
    else
        pint_copy_(n, u, self->next);
    if (self->beta[1] != 0)
        pint_combine_(n, dt * self->beta[1], self->slope, 1, self->next, self->next);
    if (self->beta[0] == 0)
        return PINT_OK;
    pint_stage_time_(stepper, 1);
    return pint_implicit_stage_(&stepper->newton, dt * self->beta[0], self->next, u, self->next);
}

PINT_PRIVATE_ pint_status pint_multistep_step_(pint_stepper_ *stepper, pint_real *u)
{
    const pint_multistep_ *self = (const pint_multistep_ *)stepper->data;
    pint_system_ *system = &stepper->system;
    const size_t n = system->length;
    const size_t lanes = system->context->lanes;
    const size_t starting =
        self->start_order > 0 ? pint_lanes_younger_(stepper, self->steps - 1) : 0;
    pint_real tail = -1;
    if (self->looks_back)
        PINT_TRY_(pint_slope_(system, PINT_ALL_PARTS_, u, self->slope));
    if (starting > 0)
        PINT_TRY_(pint_multistep_start_(stepper, u));
    if (starting < lanes)
        PINT_TRY_(pint_multistep_formula_(stepper, u));
    if (starting > 0)
        pint_copy_younger_(stepper, self->steps - 1, n / lanes, self->start, self->next);
    pint_combine_(self->steps > 1 ? n : 0, 1, self->next, -1, u, u);
    for (size_t j = 2; j <= self->steps; j++) {
        pint_real *history = u + (j - 1) * n;
        tail -= self->alpha[j - 1];
        if (j < self->steps)
            pint_combine_(n, tail, u, 1, history + n, history);
        else
            pint_scale_(n, tail, u, history);
        if (self->beta[j] != 0)
            pint_combine_(n, system->context->dt * self->beta[j], self->slope, 1, history, history);
    }
    pint_copy_(n, self->next, u);
    return PINT_OK;
}

PINT_PRIVATE_ const pint_scheme_kind_ *pint_multistep_kind_(void)
{
    static const pint_scheme_kind_ kind = {pint_multistep_check_, pint_multistep_traits_, NULL,
                                           pint_multistep_carve_, pint_multistep_step_,   NULL};
    return &kind;
}

PINT_API_ pint_scheme pint_multistep(const pint_multistep_formula *formula)
{
    pint_scheme scheme = pint_make_scheme_("multistep", pint_multistep_kind_(), 0);
    scheme.description_ = formula;
    return scheme;
}

PINT_API_ pint_scheme pint_bdf(size_t order)
{
    pint_scheme scheme = pint_make_scheme_("BDF", pint_multistep_kind_(), 0);
    scheme.count_ = order;
    return scheme;
}

#endif
