/* A cheap estimate of the eigenvalues that matter to a time-parallel method, at u0: Arnoldi's
 * method on the change that one step makes to a perturbation. It takes at most 13 steps.
 *
 * An implicit problem takes backward Euler steps across 1/16 of the run, which find its slow modes.
 * A step callback is taken for such a step. An explicit problem is given forward Euler steps of its
 * own size, which need only the operator's action and find its fast modes. */
#ifndef PINT_METHODS_SPECTRUM_H_
#define PINT_METHODS_SPECTRUM_H_
#include "../core/options.h"
#include "../core/report.h"
#include "../problem/problem.h"
PINT_BEGIN_

#define PINT_SPECTRUM_SIZE 12

/* In no order. Those far from the modes that the steps favour are rough. */
typedef struct pint_spectrum {
    size_t count;
    pint_complex values[PINT_SPECTRUM_SIZE];
} pint_spectrum;

/* Of the options it uses the workspace. It makes no use of other ranks. */
#define pint_estimate_spectrum PINT_LINK_(estimate_spectrum)
PINT_API_ pint_status pint_estimate_spectrum(const pint_problem *problem,
                                             const pint_options *options, pint_spectrum *spectrum,
                                             pint_report *report);

#define pint_estimate_spectrum_workspace PINT_LINK_(estimate_spectrum_workspace)
PINT_API_ size_t pint_estimate_spectrum_workspace(const pint_problem *problem,
                                                  const pint_options *options, pint_report *report);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_SPECTRUM_C_)
#define PINT_METHODS_SPECTRUM_C_
#include "../kernels/arnoldi.h"
#include "../kernels/eigen.h"
#include "../steppers/propagator.h"
#include "frame.h"

typedef struct pint_prober_ {
    pint_run_ *run;
    pint_propagator_ propagator;
    pint_stepper_ stepper;
    int by_action;
    size_t span;      /* of a step, in the problem's own */
    pint_real *image; /* of u0 */
    pint_real *basis, *hessenberg, *work;
} pint_prober_;

PINT_COLD_ pint_status pint_prober_plan_(void *method, pint_run_ *run)
{
    pint_prober_ *self = (pint_prober_ *)method;
    const pint_problem *problem = run->problem;
    run->team.count = 1;
    PINT_TRY_(pint_plan_propagator_(&self->propagator, problem, problem->scheme, 1, run->fault));
    self->by_action = pint_is_explicit_(&self->propagator);
    self->span = self->by_action ? 1 : pint_ceil_div_(problem->steps, 16);
    if (!pint_is_black_box_(problem, &problem->scheme))
        PINT_TRY_(pint_plan_propagator_(&self->propagator, problem,
                                        pint_theta(self->by_action ? 0 : 1), 1, run->fault));
    self->propagator.level = 1;
    return PINT_OK;
}

PINT_COLD_ void pint_prober_carve_(void *method, pint_arena_ *arena)
{
    pint_prober_ *self = (pint_prober_ *)method;
    PINT_GIVEN_(self->propagator.problem != NULL);
    pint_stepper_carve_(&self->stepper, &self->propagator, pint_team_worker_(&self->run->team, 0),
                        arena);
    self->image = pint_carve_reals_(arena, self->run->n, 1);
    self->basis = pint_carve_reals_(arena, self->run->n, PINT_SPECTRUM_SIZE + 1);
    self->hessenberg =
        PINT_CARVE_(arena, pint_real, (size_t)(PINT_SPECTRUM_SIZE + 1) * PINT_SPECTRUM_SIZE);
    self->work = pint_carve_reals_(arena, PINT_EIGEN_WORK_SIZE(PINT_SPECTRUM_SIZE), 1);
}

/* y = the step from u0 + size x. */
PINT_COLD_ pint_status pint_probe_step_(pint_prober_ *self, pint_real size, const pint_real *x,
                                        pint_real *y)
{
    const size_t first = 0;
    const pint_leg_ leg = {&first, self->span, 1, 0};
    pint_combine_(self->run->n, size, x, 1, self->run->problem->u0, y);
    PINT_TRY_(pint_advance_(&self->stepper, leg, 1, y));
    return pint_check_state_(self->stepper.system.context, self->run->n, y, self->span);
}

/* Fills the Hessenberg matrix, and counts its columns. It stops where only noise is left. */
PINT_COLD_ pint_status pint_probe_arnoldi_(pint_prober_ *self, size_t *count)
{
    const pint_problem *problem = self->run->problem;
    pint_parts_ *parts = self->run->team.parts;
    const size_t n = self->run->n;
    const int linear = problem->rhs == NULL && !pint_is_black_box_(problem, &problem->scheme);
    const pint_real reach = linear ? 1 : PINT_MATH(cbrt)(PINT_EPSILON);
    pint_fill_irregular_(n, self->basis);
    PINT_TRY_(pint_probe_step_(self, 0, self->basis, self->image));
    const pint_real size =
        pint_max_(pint_length_(parts, n, problem->u0), pint_length_(parts, n, self->image));
    const pint_real step = reach * (size > PINT_REAL_MIN / PINT_EPSILON ? size : 1);
    pint_real length = pint_length_(parts, n, self->basis);
    for (*count = 0; *count < pint_fewer_(pint_whole_size_(problem), PINT_SPECTRUM_SIZE) &&
                     length > 100 * PINT_EPSILON / reach;
         ++*count) {
        pint_real *v = self->basis + *count * n;
        pint_real *w = v + n;
        pint_scale_(n, 1 / length, v, v);
        PINT_TRY_(pint_probe_step_(self, step, v, w));
        pint_combine_(n, 1 / step, w, -1 / step, self->image, w);
        for (size_t i = 0; i <= *count; i++) {
            const pint_real part = self->hessenberg[i * PINT_SPECTRUM_SIZE + *count] =
                pint_whole_dot_(parts, n, self->basis + i * n, w);
            pint_combine_(n, -part, self->basis + i * n, 1, w, w);
        }
        length = self->hessenberg[(*count + 1) * PINT_SPECTRUM_SIZE + *count] =
            pint_length_(parts, n, w);
    }
    return PINT_OK;
}

/* A step of size tau multiplies a mode by 1 + lambda tau, or by 1 / (1 - lambda tau). */
PINT_COLD_ pint_status pint_probe_spectrum_(pint_prober_ *self, pint_spectrum *spectrum)
{
    const pint_complex one = {1, 0};
    const pint_real tau = pint_step_size_(self->run->problem) * (pint_real)self->span;
    pint_complex factors[PINT_SPECTRUM_SIZE];
    size_t count = 0;
    PINT_TRY_(pint_probe_arnoldi_(self, &count));
    for (size_t i = 1; i < count; i++)
        memmove(self->hessenberg + i * count, self->hessenberg + i * PINT_SPECTRUM_SIZE,
                count * sizeof(pint_real));
    const pint_status status =
        pint_eigen(count, self->hessenberg, factors, NULL, NULL, NULL, self->work);
    if (status != PINT_OK)
        return PINT_FAIL_(self->run->fault, status,
                          "the eigenvalues of the step could not be found: %s",
                          pint_status_name(status));
    for (size_t i = 0; i < count; i++)
        if (self->by_action || pint_cabs_(factors[i]) > PINT_MATH(sqrt)(PINT_EPSILON))
            spectrum->values[spectrum->count++] = pint_cscale_(
                1 / tau, self->by_action ? pint_csub_(factors[i], one)
                                         : pint_csub_(one, pint_cdiv_(one, factors[i])));
    return PINT_OK;
}

/* Measures, and with a spectrum to fill, runs. */
PINT_COLD_ pint_status pint_run_prober_(const pint_problem *problem, const pint_options *options,
                                        pint_spectrum *spectrum, pint_report *report, size_t *bytes)
{
    static const pint_method_ method = {
        "spectrum", pint_prober_plan_, pint_prober_carve_, NULL, NULL, 0};
    pint_options own;
    pint_prober_ self;
    pint_run_ run;
    PINT_ZERO_(own);
    PINT_ZERO_(self);
    self.run = &run;
    own.workspace = options != NULL ? options->workspace : NULL;
    own.workspace_size = options != NULL ? options->workspace_size : 0;
    *bytes = pint_measure_method_(&run, &method, &self, problem, &own, report);
    const int ready = *bytes > 0 && spectrum != NULL &&
                      pint_run_furnish_(&run, &method, &self) == PINT_OK &&
                      pint_check_values_(problem, run.fault) == PINT_OK;
    if (spectrum != NULL && pint_run_agree_(&run, NULL) == PINT_OK && ready) {
        pint_probe_spectrum_(&self, spectrum);
        pint_run_count_(&run);
        pint_check_network_(&run.network, run.fault);
    }
    const pint_status status = pint_report_fault_(run.report, run.fault);
    if (*bytes > 0 && spectrum != NULL)
        pint_arena_close_(&run.arena);
    return status;
}

PINT_API_ pint_status pint_estimate_spectrum(const pint_problem *problem,
                                             const pint_options *options, pint_spectrum *spectrum,
                                             pint_report *report)
{
    size_t bytes = 0;
    if (spectrum == NULL)
        return pint_refuse_null_("spectrum", report);
    PINT_ZERO_(*spectrum);
    return pint_run_prober_(problem, options, spectrum, report, &bytes);
}

PINT_API_ size_t pint_estimate_spectrum_workspace(const pint_problem *problem,
                                                  const pint_options *options, pint_report *report)
{
    size_t bytes = 0;
    pint_run_prober_(problem, options, NULL, report, &bytes);
    return bytes;
}

#endif
