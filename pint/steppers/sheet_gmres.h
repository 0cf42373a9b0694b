/* Private: GMRES on P^-1 K d = P^-1 (the residual of U), one step at a time. K is the derivative of
 * the equations at U, taken as a difference of residuals. For a linear problem the difference is as
 * long as U is large, and so exact. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_SHEET_GMRES_C_)
#define PINT_STEPPERS_SHEET_GMRES_C_
#include "../kernels/arnoldi.h"
#include "all_at_once.h"

typedef struct pint_sheet_gmres_ {
    pint_at_once_ *at_once;
    pint_arnoldi_ arnoldi;
    pint_real *residual, *moved;
    pint_tally_ start; /* the largest entries of P^-1 (the residual), and of U */
} pint_sheet_gmres_;

PINT_COLD_ void pint_sheet_gmres_carve_(pint_sheet_gmres_ *self, pint_at_once_ *at_once,
                                        size_t restart, pint_arena_ *arena)
{
    pint_sheets_ *sheets = &at_once->diagonal.sheets;
    pint_real *work = pint_carve_reals_(arena, pint_arnoldi_size_(sheets->length, 0, restart), 1);
    self->at_once = at_once;
    self->residual = pint_sheet_carve_(sheets, arena);
    self->moved = pint_sheet_carve_(sheets, arena);
    if (work == NULL)
        return;
    pint_arnoldi_bind_(&self->arnoldi, sheets->length, 0, restart, work);
    self->arnoldi.dot = pint_sheet_dot_;
    self->arnoldi.context = sheets;
}

/* The 2-norm of the preconditioned residual so far. Vectors are kept divided by `start.increment`.
 */
PINT_COLD_ pint_real pint_sheet_gmres_residual_(const pint_sheet_gmres_ *self)
{
    return self->arnoldi.residual * self->start.increment;
}

/* Starts a cycle at U. */
PINT_COLD_ pint_status pint_sheet_gmres_start_(pint_sheet_gmres_ *self)
{
    pint_at_once_ *at_once = self->at_once;
    pint_sheets_ *sheets = &at_once->diagonal.sheets;
    pint_real *z = self->arnoldi.basis;
    pint_residual_(at_once, at_once->u, self->residual);
    pint_copy_(sheets->length, self->residual, z);
    pint_diagonal_solve_(&at_once->diagonal, z);
    PINT_TRY_(pint_sheet_tally_(sheets, z, at_once->u, &self->start));
    pint_scale_(sheets->length,
                self->start.increment > PINT_REAL_MIN ? 1 / self->start.increment : 0, z, z);
    pint_arnoldi_start_(&self->arnoldi, PINT_MATH(sqrt)(pint_sheet_dot_(sheets, z, z)));
    return pint_sheets_agree_(sheets, NULL);
}

PINT_COLD_ pint_status pint_sheet_gmres_step_(pint_sheet_gmres_ *self)
{
    pint_at_once_ *at_once = self->at_once;
    const pint_sheets_ *sheets = pint_sheets_of_(at_once);
    const pint_real *v = pint_arnoldi_vector_(&self->arnoldi, self->arnoldi.count);
    pint_real *w = pint_arnoldi_vector_(&self->arnoldi, self->arnoldi.count + 1);
    const pint_real reach =
        at_once->diagonal.problem.rhs != NULL ? PINT_MATH(sqrt)(PINT_EPSILON) : 1;
    pint_tally_ tally;
    PINT_TRY_(pint_sheet_tally_(sheets, v, v, &tally));
    const pint_real step = reach * pint_max_(self->start.size, self->start.increment) / tally.size;
    pint_combine_(sheets->length, step, v, 1, at_once->u, self->moved);
    pint_residual_(at_once, self->moved, w);
    pint_combine_(sheets->length, 1, self->residual, -1, w, w);
    pint_diagonal_solve_(&at_once->diagonal, w);
    PINT_TRY_(pint_sheet_tally_(sheets, w, w, &tally));
    pint_scale_(sheets->length, 1 / step, w, w);
    const pint_status status = pint_arnoldi_extend_(&self->arnoldi);
    if (status != PINT_OK)
        PINT_FAIL_(
            pint_sheets_fault_(sheets), status,
            "GMRES broke down: the all-at-once system is %s; change the step size or the window",
            pint_status_name(status));
    return pint_sheets_agree_(sheets, NULL);
}

/* d = the cycle's correction so far, in `moved`. */
PINT_COLD_ pint_real *pint_sheet_gmres_correction_(pint_sheet_gmres_ *self)
{
    const size_t length = self->arnoldi.length;
    pint_fill_(length, 0, self->moved);
    pint_arnoldi_add_solution_(&self->arnoldi, self->arnoldi.basis, self->moved);
    pint_scale_(length, self->start.increment, self->moved, self->moved);
    return self->moved;
}

#endif
