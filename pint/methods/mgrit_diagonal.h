/* Two-level MGRIT whose coarse-grid correction is solved on all intervals at once. The first
 * C-point is exact, and the correction starts from
 *
 *     u_1 + alpha (the change of the last C-point),
 *
 * which makes it alpha-circulant. It keeps MGRIT's rate rho for alpha <= rho / (1 + rho).
 *
 * Wu and Zhou, "Acceleration of the two-level MGRIT algorithm via the diagonalization technique".
 */
#ifndef PINT_METHODS_MGRIT_DIAGONAL_H_
#define PINT_METHODS_MGRIT_DIAGONAL_H_
#include "mgrit.h"
PINT_BEGIN_

/* The coarse step must be a Runge-Kutta scheme on an equation, and on the problem's own grid. */
#define pint_mgrit_diag_cgc PINT_LINK_(mgrit_diag_cgc)
PINT_API_ pint_status pint_mgrit_diag_cgc(const pint_problem *problem,
                                          const pint_mgrit_options *options, pint_real *result,
                                          pint_report *report);
#define pint_mgrit_diag_cgc_workspace PINT_LINK_(mgrit_diag_cgc_workspace)
PINT_API_ size_t pint_mgrit_diag_cgc_workspace(const pint_problem *problem,
                                               const pint_mgrit_options *options,
                                               pint_report *report);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_MGRIT_DIAGONAL_C_)
#define PINT_METHODS_MGRIT_DIAGONAL_C_
#include "diagonal_correction.h"
#include "mgrit.h"

typedef struct pint_diag_mgrit_ {
    pint_mgrit_ mgrit; /* first, so that MGRIT's functions take the whole */
    pint_diagonal_correction_ correction;
    pint_real *first, *tails; /* u_1; the last C-point before the cycle and after its relaxation */
} pint_diag_mgrit_;

/* The relaxation has already moved the last C-point, and so the start: G(start) - G(u_1) joins the
 * jump of the second interval. */
PINT_COLD_ void pint_diag_mgrit_correct_(pint_mgrit_ *mgrit)
{
    pint_diag_mgrit_ *self = (pint_diag_mgrit_ *)(void *)mgrit;
    pint_slices_ *slices = &mgrit->slices;
    pint_run_ *run = mgrit->run;
    const size_t n = run->n;
    const size_t i = 1 - slices->offset;
    pint_real *start = self->tails + n;
    if (slices->count < 2)
        return;
    if (slices->own > 0) {
        pint_copy_(n, mgrit->previous + (slices->own - 1) * slices->width, self->tails);
        pint_copy_(n, slices->u + slices->own * slices->width, start);
    }
    pint_broadcast_(&run->network, pint_slice_owner_(slices, slices->count - 1), self->tails,
                    2 * n * sizeof *start);
    pint_combine_(n, -self->correction.alpha, self->tails, 1, self->first, self->correction.head);
    pint_combine_(n, self->correction.alpha, start, 1, self->correction.head, start);
    for (int k = 0; k < 2 && run->network.ranks.rank == pint_slice_owner_(slices, 1) &&
                    run->fault->status == PINT_OK;
         k++) {
        pint_real *end = slices->fine_u + i * slices->width;
        if (pint_coarse_cross_(&mgrit->coarse, slices, i, k == 0 ? start : self->first) == PINT_OK)
            pint_combine_(n, k == 0 ? 1 : -1, mgrit->coarse.u, 1, end, end);
    }
    pint_correct_diagonally_(&self->correction);
}

/* Makes the guess's first C-point exact, and gives it to every rank. */
PINT_COLD_ pint_status pint_diag_mgrit_first_(pint_diag_mgrit_ *self)
{
    pint_slices_ *slices = &self->mgrit.slices;
    pint_run_ *run = self->mgrit.run;
    if (run->network.ranks.rank == 0 && pint_fine_sweep_(slices, 0, 1, 0) == PINT_OK) {
        pint_copy_(slices->width, slices->fine_u, slices->u + slices->width);
        pint_copy_(run->n, slices->fine_u, self->first);
    }
    pint_broadcast_(&run->network, 0, self->first, run->n * sizeof *self->first);
    run->critical_path +=
        (pint_real)(pint_longest_slice_(slices) * slices->fine.propagator.traits.cost);
    return pint_run_agree_(run, NULL);
}

PINT_COLD_ pint_status pint_diag_mgrit_window_(void *method, size_t first, size_t last)
{
    pint_diag_mgrit_ *self = (pint_diag_mgrit_ *)method;
    pint_mgrit_ *mgrit = &self->mgrit;
    size_t good = 0;
    mgrit->correct = pint_diag_mgrit_correct_;
    pint_mgrit_cut_(mgrit, first, last);
    pint_forecast_ forecast = pint_mgrit_forecast_(mgrit);
    pint_diagonal_correction_open_(&self->correction, 1, &forecast);
    if (pint_mgrit_guess_(mgrit) == PINT_OK && pint_diag_mgrit_first_(self) == PINT_OK)
        pint_mgrit_converge_(mgrit, &forecast, &good);
    return pint_slices_finish_(&mgrit->slices, good);
}

PINT_COLD_ pint_status pint_diag_mgrit_plan_(void *method, pint_run_ *run)
{
    pint_diag_mgrit_ *self = (pint_diag_mgrit_ *)method;
    pint_mgrit_options *options = &self->mgrit.options;
    PINT_REQUIRE_(
        run->fault, options->levels <= 2 && options->space.count == 0,
        "mgrit_diag_cgc has two levels on one grid; mgrit takes more, and levels in space");
    options->levels = options->levels > 0 ? options->levels : 2;
    PINT_TRY_(pint_mgrit_plan_(method, run));
    return pint_diagonal_correction_plan_(&self->correction, &self->mgrit.slices,
                                          &self->mgrit.coarse, options->alpha);
}

PINT_COLD_ void pint_diag_mgrit_carve_(void *method, pint_arena_ *arena)
{
    pint_diag_mgrit_ *self = (pint_diag_mgrit_ *)method;
    const pint_run_ *run = self->mgrit.run;
    pint_mgrit_carve_(method, arena);
    pint_coarse_carve_(&self->mgrit.coarse, run, arena);
    pint_diagonal_correction_carve_(&self->correction, arena);
    self->first = PINT_CARVE_(arena, pint_real, run->n);
    self->tails = PINT_CARVE_(arena, pint_real, 2 * run->n);
}

PINT_DEFINE_METHOD_(mgrit_diag_cgc, "mgrit-diag-cgc", pint_mgrit_options, pint_diag_mgrit_,
                    mgrit.options, pint_diag_mgrit_plan_, pint_diag_mgrit_carve_, pint_mgrit_start_,
                    pint_diag_mgrit_window_)

#endif
