/* Private: Runge-Kutta steps whose stages are all coupled. With a = V diag(mu) V^-1 the stage
 * system (I x M - dt a x J) Y = R falls apart into (M - dt mu_k J) W_k = (V^-1 R)_k, one solve for
 * each real eigenvalue and one for each conjugate pair.
 *
 * Hairer and Wanner, "Solving Ordinary Differential Equations II", section IV.8. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_COUPLED_STAGES_C_)
#define PINT_STEPPERS_COUPLED_STAGES_C_
#include "../kernels/eigen.h"
#include "../problem/complex_solve.h"
#include "dirk.h"

#define PINT_COUPLED_ PINT_MAX_COUPLED_STAGES

typedef struct pint_coupled_ {
    pint_real buffer[PINT_TABLEAU_STORAGE];
    pint_tableau tableau;
    pint_complex mu[PINT_COUPLED_];
    pint_complex V[PINT_COUPLED_ * PINT_COUPLED_], V_inverse[PINT_COUPLED_ * PINT_COUPLED_];
    pint_real condition;
    /* u+ = u + sum_i d_i (Y_i - u) with d = b a^-1, if there is such a d. */
    int has_d;
    pint_real d[PINT_COUPLED_];
    /* The right side of mode k of a linear step, times its weight (d V)_k in u+, has these of u and
     * of dt g_j. */
    pint_complex of_u[PINT_COUPLED_], of_g[PINT_COUPLED_][PINT_COUPLED_];
    pint_real kept; /* the weight of u itself */

    pint_stepper_ *stepper;
    const pint_real *u;
    pint_real *re, *im;            /* one W_k */
    pint_real *stages, *residuals; /* one state for each stage; one in all for a linear step */
} pint_coupled_;

PINT_COLD_ pint_status pint_diagonalise_tableau_(pint_coupled_ *self, const pint_scheme *scheme)
{
    pint_real work[PINT_EIGEN_WORK_SIZE(PINT_COUPLED_)];
    const pint_tableau t = self->tableau = scheme->kind_->tableau(scheme, self->buffer);
    const size_t s = t.stages;
    const int last = pint_ends_on_last_stage_(s, t.a, t.b);
    PINT_TRY_(pint_eigen(s, t.a, self->mu, self->V, self->V_inverse, &self->condition, work));
    self->has_d = 1;
    pint_fill_(s, 0, self->d);
    self->d[s - 1] = last ? 1 : 0;
    for (size_t k = 0; k < s; k++) {
        pint_complex weight = pint_complex_(0, 0);
        if (pint_csize_(self->mu[k]) < 100 * PINT_EPSILON) {
            self->mu[k] = weight;
            self->has_d = last;
            continue;
        }
        for (size_t i = 0; i < s; i++)
            weight = pint_cadd_(weight, pint_cscale_(t.b[i], self->V[i * s + k]));
        for (size_t j = 0; j < s && !last; j++)
            self->d[j] +=
                pint_cmul_(pint_cdiv_(weight, self->mu[k]), self->V_inverse[k * s + j]).re;
    }
    return PINT_OK;
}

PINT_COLD_ pint_status pint_coupled_check_(const pint_scheme *scheme, const pint_problem *problem,
                                           pint_fault_ *fault)
{
    pint_coupled_ self;
    PINT_TRY_(pint_rk_check_(scheme, problem, fault));
    const size_t s = scheme->kind_->tableau(scheme, self.buffer).stages;
    PINT_REQUIRE_(fault, s <= PINT_COUPLED_,
                  "a fully implicit tableau may have at most %d stages, not %zu", PINT_COUPLED_, s);
    PINT_REQUIRE_(fault,
                  pint_diagonalise_tableau_(&self, scheme) == PINT_OK &&
                      self.condition * PINT_MATH(sqrt)(PINT_EPSILON) < PINT_REAL(0.1),
                  "the tableau's matrix cannot be diagonalised accurately in this precision");
    return PINT_OK;
}

/* A linear step with a `d` needs no iteration and no product with A. */
PINT_PRIVATE_ int pint_coupled_is_direct_(const pint_coupled_ *self, const pint_problem *problem)
{
    return problem->rhs == NULL && self->has_d;
}

PINT_COLD_ pint_traits_ pint_coupled_traits_(const pint_scheme *scheme, const pint_problem *problem)
{
    pint_traits_ traits = pint_plain_traits_();
    pint_coupled_ self;
    if (pint_diagonalise_tableau_(&self, scheme) != PINT_OK)
        return traits;
    traits.cost = traits.needs.samples = self.tableau.stages;
    traits.curvature = pint_tableau_curvature_(&self.tableau);
    traits.needs.forces = !pint_coupled_is_direct_(&self, problem);
    traits.needs.slopes = !self.has_d;
    for (size_t k = 0; k < self.tableau.stages; k++) {
        traits.needs.shifts += self.mu[k].im == 0 ? 1U : 0U;
        traits.needs.complex_shifts += self.mu[k].im > 0 ? 1U : 0U;
        traits.needs.slopes |= pint_csize_(self.mu[k]) == 0;
    }
    return traits;
}

/* 1 + z b (I - z a)^-1 1 */
PINT_COLD_ pint_complex pint_coupled_stability_(const pint_scheme *scheme, pint_complex z)
{
    pint_real buffer[PINT_TABLEAU_STORAGE];
    pint_real storage[PINT_COUPLED_ * (4 * PINT_COUPLED_ + 4)];
    pint_real re[PINT_COUPLED_] = {0}, im[PINT_COUPLED_] = {0};
    const pint_tableau t = scheme->kind_->tableau(scheme, buffer);
    const pint_band dense = {t.stages, t.stages, t.stages, 0, 1};
    pint_lu lu;
    pint_lu_begin(&lu, &dense, storage);
    for (size_t i = 0; i < t.stages; i++) {
        for (size_t j = 0; j < t.stages; j++)
            pint_lu_add(&lu, i, j, pint_cscale_(-t.a[i * t.stages + j], z));
        pint_lu_add(&lu, i, i, pint_complex_(1, 0));
        pint_set_(re, im, i, z);
    }
    if (pint_lu_factor(&lu) != PINT_OK)
        return pint_complex_(PINT_REAL_MAX, 0);
    pint_lu_solve(&lu, 1, 1, re, im);
    return pint_complex_(1 + pint_dot_(t.stages, t.b, re), pint_dot_(t.stages, t.b, im));
}

PINT_COLD_ void pint_weigh_modes_(pint_coupled_ *self)
{
    const size_t s = self->tableau.stages;
    self->kept = 1;
    for (size_t k = 0; k < s; k++) {
        pint_complex weight = self->of_u[k] = pint_complex_(0, 0);
        self->kept -= self->d[k];
        for (size_t i = 0; i < s; i++)
            weight =
                pint_cadd_(weight, pint_cscale_(self->mu[k].im > 0 ? 2 * self->d[i] : self->d[i],
                                                self->V[i * s + k]));
        for (size_t j = 0; j < s; j++) {
            const pint_complex entry = pint_cmul_(weight, self->V_inverse[k * s + j]);
            self->of_u[k] = pint_cadd_(self->of_u[k], entry);
            self->of_g[k][j] = pint_cmul_(self->mu[k], entry);
        }
    }
}

PINT_COLD_ void pint_coupled_carve_(pint_stepper_ *stepper, pint_arena_ *arena)
{
    pint_coupled_ spare;
    stepper->data = PINT_CARVE_(arena, pint_coupled_, 1);
    pint_coupled_ *self = stepper->data != NULL ? (pint_coupled_ *)stepper->data : &spare;
    if (pint_diagonalise_tableau_(self, &stepper->scheme) != PINT_OK)
        return;
    const int direct = pint_coupled_is_direct_(self, stepper->system.context->problem);
    const size_t states = direct ? 1 : self->tableau.stages;
    self->stepper = stepper;
    pint_weigh_modes_(self);
    self->re = pint_carve_reals_(arena, stepper->system.length, 2);
    self->im = pint_shifted_by_(self->re, stepper->system.length);
    self->stages = pint_carve_reals_(arena, states, stepper->system.length);
    self->residuals = pint_carve_reals_(arena, states, stepper->system.length);
    if (!direct)
        pint_newton_carve_(&stepper->newton, pint_more_(states, 2), arena);
    stepper->newton.rows = states * pint_state_size_(stepper->system.context->problem);
}

/* (re, im) = (M - dt mu_k J)^-1 (re, im), where a real eigenvalue has no `im`. */
PINT_PRIVATE_ pint_status pint_solve_mode_(pint_coupled_ *self, size_t k)
{
    pint_system_ *system = &self->stepper->system;
    const pint_complex one = pint_complex_(1, 0);
    const pint_complex h = pint_cscale_(system->context->dt, self->mu[k]);
    const pint_shifts_ shift = {&one, &h, 1};
    if (h.im != 0)
        return pint_system_solve_complex_(system, shift, self->re, self->im);
    if (h.re == 0)
        return pint_unweigh_(system, self->re + system->velocity);
    return pint_system_solve_(system, h.re, self->re, self->re);
}

/* The right side of mode k of a linear step. */
PINT_PRIVATE_ void pint_linear_mode_(pint_coupled_ *self, size_t k, const pint_real *weighed_u)
{
    pint_system_ *system = &self->stepper->system;
    const size_t s = self->tableau.stages;
    pint_real of_g[2][PINT_COUPLED_];
    for (size_t j = 0; j < s; j++)
        pint_set_(of_g[0], of_g[1], j, pint_cscale_(system->context->dt, self->of_g[k][j]));
    for (int part = 0; part <= (self->mu[k].im > 0); part++) {
        pint_real *y = part == 0 ? self->re : self->im;
        const pint_real *sum = y;
        pint_scale_(system->length, part == 0 ? self->of_u[k].re : self->of_u[k].im, weighed_u, y);
        pint_add_sources_(system, s, of_g[part], &sum, y);
    }
}

/* Three stages are a real mode and a complex one, which an operator may take at once. */
PINT_PRIVATE_ pint_status pint_fused_linear_step_(pint_coupled_ *self, pint_real *u, int *done)
{
    pint_system_ *system = &self->stepper->system;
    const pint_context_ *context = system->context;
    const pint_source *source = &context->problem->source;
    pint_shifted_ *A = &system->terms.linear;
    const size_t real = self->mu[0].im == 0 ? 0 : 2;
    const size_t order[] = {real, real == 0 ? 1U : 0U};
    const pint_complex one = pint_complex_(1, 0);
    pint_complex of_shape[2][PINT_MAX_LANES];
    pint_slot_ *slots[2] = {NULL, NULL};
    if (self->tableau.stages != 3 || self->mu[1].im == 0 || self->mu[real].re == 0 ||
        A->kind == NULL || A->kind->modes == NULL || A->mass != NULL || system->velocity > 0 ||
        source->terms > 1 || source->evaluate != NULL ||
        pint_min_(pint_csize_(self->of_u[0]), pint_csize_(self->of_u[2])) < PINT_EPSILON)
        return PINT_OK;
    for (size_t k = 0; k < 2; k++) {
        const pint_complex h = pint_cscale_(context->dt, self->mu[order[k]]);
        const pint_shifts_ shift = {&one, &h, 1};
        const pint_complex scale = pint_cdiv_(pint_complex_(context->dt, 0), self->of_u[order[k]]);
        PINT_TRY_(pint_find_slot_(A, shift, (int)k, &slots[k]));
        for (size_t l = 0; l < context->lanes; l++) {
            of_shape[k][l] = pint_complex_(0, 0);
            for (size_t j = 0; j < 3 * source->terms; j++)
                of_shape[k][l] = pint_cadd_(
                    of_shape[k][l],
                    pint_cscale_(system->terms.sampler.amplitudes[j * context->lanes + l],
                                 self->of_g[order[k]][j]));
            of_shape[k][l] = pint_cmul_(scale, of_shape[k][l]);
        }
    }
    const pint_modes_ modes = {self->kept,
                               {self->of_u[order[0]], self->of_u[order[1]]},
                               {of_shape[0], of_shape[1]},
                               source->terms > 0 ? source->shapes : NULL,
                               u,
                               self->kept == 0 ? u : self->stages,
                               self->re};
    *done = A->kind->modes(A, slots, &modes);
    context->worker->counts.solves += *done ? 2 * context->live : 0;
    return PINT_OK;
}

PINT_PRIVATE_ pint_status pint_coupled_linear_step_(pint_coupled_ *self, pint_real *u)
{
    pint_system_ *system = &self->stepper->system;
    const size_t s = self->tableau.stages;
    const pint_real *weighed = u;
    const pint_real *sum = u;
    pint_real kept = self->kept; /* the weight of `sum` */
    int done = 0;
    PINT_TRY_(pint_weigh_(system, &weighed, self->residuals));
    PINT_TRY_(pint_sample_stages_(self->stepper, s, self->tableau.c));
    PINT_TRY_(pint_fused_linear_step_(self, u, &done));
    for (size_t k = 0; k < s && !done;) {
        pint_linear_mode_(self, k, weighed);
        PINT_TRY_(pint_solve_mode_(self, k));
        k += self->mu[k].im > 0 ? 2 : 1;
        pint_combine_(system->length, kept, sum, 1, self->re, k < s ? self->stages : u);
        sum = self->stages;
        kept = 1;
    }
    return PINT_OK;
}

/* R_i = M (u - Y_i) + dt sum_j a_ij F(Y_j). The forces pass through `forces`. */
PINT_PRIVATE_ pint_status pint_stage_residuals_(pint_coupled_ *self, const pint_real *y,
                                                pint_real *forces)
{
    pint_system_ *system = &self->stepper->system;
    const pint_tableau *t = &self->tableau;
    const size_t n = system->length;
    for (size_t j = 0; j < t->stages; j++) {
        pint_stage_time_(self->stepper, t->c[j]);
        PINT_TRY_(pint_evaluate_(system, PINT_ALL_PARTS_, y + j * n, forces + j * n));
    }
    for (size_t i = 0; i < t->stages; i++) {
        pint_real *r = self->residuals + i * n;
        const pint_real *gap = r;
        pint_combine_(n, 1, self->u, -1, y + i * n, r);
        PINT_TRY_(pint_weigh_(system, &gap, r));
        pint_add_slopes_(n, t->stages, system->context->dt, t->a + i * t->stages, forces, r, r);
    }
    return PINT_OK;
}

/* The simplified Newton correction, with the Jacobian of the middle stage. */
PINT_PRIVATE_ pint_status pint_propose_stages_(void *equation, const pint_real *y, pint_real *d,
                                               int fresh)
{
    pint_coupled_ *self = (pint_coupled_ *)equation;
    pint_system_ *system = &self->stepper->system;
    const size_t s = self->tableau.stages;
    const size_t n = system->length;
    PINT_TRY_(pint_stage_residuals_(self, y, d));
    pint_stage_time_(self->stepper, self->tableau.c[s / 2]);
    if (fresh && system->nonlinear)
        PINT_TRY_(pint_linearise_(&system->terms, y + s / 2 * n));
    pint_fill_(s * n, 0, d);
    for (size_t k = 0; k < s; k++) {
        const int paired = self->mu[k].im > 0;
        if (self->mu[k].im < 0)
            continue;
        pint_fill_(n, 0, self->re);
        pint_fill_(paired ? n : 0, 0, self->im);
        for (size_t j = 0; j < s; j++) {
            const pint_complex entry = self->V_inverse[k * s + j];
            pint_combine_(n, entry.re, self->residuals + j * n, 1, self->re, self->re);
            pint_combine_(paired ? n : 0, entry.im, self->residuals + j * n, 1, self->im, self->im);
        }
        PINT_TRY_(pint_solve_mode_(self, k));
        for (size_t i = 0; i < s; i++) {
            const pint_complex entry = pint_cscale_(paired ? 2 : 1, self->V[i * s + k]);
            pint_combine_(n, entry.re, self->re, 1, d + i * n, d + i * n);
            pint_combine_(paired ? n : 0, -entry.im, self->im, 1, d + i * n, d + i * n);
        }
    }
    return PINT_OK;
}

PINT_PRIVATE_ pint_status pint_coupled_step_(pint_stepper_ *stepper, pint_real *u)
{
    pint_coupled_ *self = (pint_coupled_ *)stepper->data;
    pint_system_ *system = &stepper->system;
    const pint_tableau *t = &self->tableau;
    const size_t n = system->length;
    if (pint_coupled_is_direct_(self, system->context->problem))
        return pint_coupled_linear_step_(self, u);
    self->u = u;
    for (size_t i = 0; i < t->stages; i++)
        pint_copy_(n, u, self->stages + i * n);
    PINT_TRY_(pint_newton_solve_(&stepper->newton, pint_propose_stages_, self, self->stages));
    for (size_t i = 0; i < t->stages; i++) {
        pint_stage_time_(stepper, t->c[i]);
        if (self->has_d)
            pint_combine_(n, 1, self->stages + i * n, -1, u, self->residuals + i * n);
        else
            PINT_TRY_(pint_slope_(system, PINT_ALL_PARTS_, self->stages + i * n,
                                  self->residuals + i * n));
    }
    pint_add_slopes_(n, t->stages, self->has_d ? 1 : system->context->dt,
                     self->has_d ? self->d : t->b, self->residuals, u, u);
    return PINT_OK;
}

/* The table of a scheme that this file steps. */
#define PINT_COUPLED_KIND_(check, tableau)                                                         \
    {                                                                                              \
        check, pint_coupled_traits_, pint_coupled_stability_, pint_coupled_carve_,                 \
            pint_coupled_step_, tableau                                                            \
    }

#endif
