/* One Jacobian A_k for all levels of a nonlinear all-at-once system, so that it can be
 * diagonalised. The nearest Kronecker approximation scales it by a factor for each level,
 *
 *     phi_n = trace(J_n^T A_k) / trace(A_k^T A_k).
 *
 * Van Loan and Pitsianis, "Approximation with Kronecker products". */
#ifndef PINT_STEPPERS_AVERAGED_JACOBIAN_H_
#define PINT_STEPPERS_AVERAGED_JACOBIAN_H_
#include "../core/call.h"

typedef enum pint_average {
    PINT_AVERAGE_DEFAULT = 0, /* the first below for a built-in Jacobian, else the second */
    PINT_AVERAGE_JACOBIANS,   /* the mean of the Jacobians; it needs their entries */
    PINT_AVERAGE_STATES       /* the Jacobian at the mean state and time */
} pint_average;

typedef struct pint_linearisation {
    pint_average average;
    int kronecker; /* scale it by the phi_n, computed from a built-in Jacobian's entries */
    /* Or by your own, say from a reduced model: writes phi at call->t. It gets options.user. */
    pint_update_fn kronecker_factor;
} pint_linearisation;

#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_AVERAGED_JACOBIAN_C_)
#define PINT_STEPPERS_AVERAGED_JACOBIAN_C_
#include "../kernels/eigen.h"
#include "all_at_once.h"

/* The eigenvectors of a Kronecker approximation cost the cube of this. */
#define PINT_KRONECKER_LEVELS_ 512

typedef struct pint_averager_ {
    pint_linearisation options;
    void *user;
    pint_at_once_ *at_once;
    size_t entries; /* of a Jacobian; 0 if it has none to read */
    pint_real *state, *mean, *single;
    pint_real *phi;
    pint_real *matrix, *lu, *work; /* of the size of the levels squared */
} pint_averager_;

PINT_COLD_ int pint_wants_kronecker_(const pint_linearisation *options, const pint_problem *problem)
{
    return problem->rhs != NULL && (options->kronecker || options->kronecker_factor != NULL);
}

PINT_COLD_ pint_status pint_averager_plan_(pint_averager_ *self, pint_at_once_ *at_once,
                                           const pint_linearisation *options, void *user,
                                           pint_fault_ *fault)
{
    const pint_problem *problem = &at_once->diagonal.problem;
    const pint_matrix_kind_ *matrix = pint_matrix_kind_of_(&problem->jacobian);
    PINT_ZERO_(*self);
    self->options = *options;
    self->user = user;
    self->at_once = at_once;
    PINT_REQUIRE_(fault, (unsigned)options->average <= (unsigned)PINT_AVERAGE_STATES,
                  "linearisation.average names no average");
    if (problem->rhs == NULL)
        return PINT_OK;
    if (matrix != NULL && problem->jacobian.fill_ != NULL)
        self->entries = matrix->entries(&problem->jacobian, problem->size);
    else if (options->average == PINT_AVERAGE_JACOBIANS ||
             (options->kronecker && options->kronecker_factor == NULL))
        return PINT_FAIL_(
            fault, PINT_MISSING_CALLBACK,
            "the mean of the Jacobians and their Kronecker factors need a built-in jacobian; "
            "or use PINT_AVERAGE_STATES and give kronecker_factor");
    if (!pint_wants_kronecker_(options, problem))
        return PINT_OK;
    PINT_REQUIRE_(fault, at_once->equation != NULL && problem->order != 2,
                  "the Kronecker approximation needs a theta or multistep scheme and a first-order "
                  "problem, or paradiag_bvm");
    PINT_REQUIRE_(fault, at_once->diagonal.plan.levels <= PINT_KRONECKER_LEVELS_,
                  "the Kronecker approximation takes a window of at most %d steps",
                  PINT_KRONECKER_LEVELS_);
    return PINT_OK;
}

PINT_COLD_ void pint_averager_carve_(pint_averager_ *self, pint_arena_ *arena)
{
    const pint_diagonal_ *diagonal = &self->at_once->diagonal;
    const size_t n = diagonal->plan.levels;
    const pint_band dense = {n, n, n, 0, 0};
    if (diagonal->problem.rhs == NULL)
        return;
    self->state = pint_carve_reals_(arena, diagonal->sheets.columns, 1);
    self->mean = pint_carve_reals_(arena, self->entries, 1);
    self->single = PINT_CARVE_(arena, pint_real, self->entries);
    if (!pint_wants_kronecker_(&self->options, &diagonal->problem))
        return;
    self->phi = pint_carve_reals_(arena, n, 1);
    self->matrix = pint_carve_reals_(arena, n, n);
    self->lu = pint_carve_reals_(arena, pint_lu_size(&dense), 1);
    self->work = pint_carve_reals_(arena, PINT_EIGEN_WORK_SIZE(n), 1);
}

/* Moves the modes' callbacks to a time t in the window, from the step that ends at `row` on. */
PINT_COLD_ void pint_time_of_row_(pint_at_once_ *at_once, size_t row, pint_real t)
{
    while (at_once->t[row] < t)
        row++;
    pint_set_mode_time_(&at_once->diagonal, t, at_once->dt, pint_step_around_(at_once, row, t));
}

/* Goes through the levels' Jacobians in order, rank after rank: sums them, or takes their phi. */
PINT_COLD_ void pint_visit_jacobians_(pint_averager_ *self, int for_phi)
{
    pint_at_once_ *at_once = self->at_once;
    const pint_sheets_ *sheets = pint_sheets_of_(at_once);
    const pint_shifted_ *jacobian = &at_once->diagonal.systems[0].terms.jacobian;
    const pint_view_ view = pint_to_rows_(sheets, at_once->u, pint_unknown_rows_(at_once), 0);
    const size_t count = for_phi ? at_once->levels : self->entries;
    pint_real *result = for_phi ? self->phi : self->mean;
    pint_fill_(count, 0, result);
    pint_receive_from_previous_(sheets->network, result, count * sizeof *result);
    for (size_t level = view.begin;
         level < view.end && pint_sheets_fault_(sheets)->status == PINT_OK; level++) {
        pint_read_row_(sheets, &view, level, 1, 0, self->state);
        pint_time_of_row_(at_once, at_once->lead + level, at_once->t[at_once->lead + level]);
        pint_fill_entries_(jacobian, self->state, self->single);
        if (for_phi) {
            const pint_real square = pint_dot_(self->entries, jacobian->values, jacobian->values);
            result[level] =
                square > 0 ? pint_dot_(self->entries, self->single, jacobian->values) / square : 1;
        } else {
            pint_combine_(count, 1 / (pint_real)at_once->levels, self->single, 1, result, result);
        }
    }
    pint_pass_and_share_(sheets->network, result, count * sizeof *result);
}

PINT_COLD_ void pint_ask_for_phi_(pint_averager_ *self)
{
    pint_at_once_ *at_once = self->at_once;
    const pint_context_ *context = at_once->diagonal.systems[0].context;
    for (size_t level = 0; level < at_once->levels && context->worker->fault.status == PINT_OK;
         level++) {
        pint_time_of_row_(at_once, at_once->lead + level, at_once->t[at_once->lead + level]);
        const pint_call call = pint_make_call_(context, self->user, 0, 1);
        pint_called_(context, "kronecker_factor", &call,
                     self->options.kronecker_factor(&call, &self->phi[level]));
    }
}

/* Assembles B in `lu` and D Phi in `matrix`, for P = B x M - D Phi x A_k. A known row stands for
 * alpha times the one `levels` later. */
PINT_COLD_ void pint_assemble_time_matrices_(pint_averager_ *self, pint_real alpha, pint_lu *B)
{
    const pint_at_once_ *at_once = self->at_once;
    const size_t n = at_once->levels;
    const pint_band dense = {n, n, n, 0, 0};
    pint_lu_begin(B, &dense, self->lu);
    pint_fill_(n * n, 0, self->matrix);
    for (size_t i = 0; i < n; i++) {
        pint_time_row_ row;
        at_once->equation(at_once, i, &row);
        for (size_t l = 0; l < row.count; l++) {
            size_t j = row.last - l;
            pint_real weight = 1;
            for (; j < at_once->lead; j += n)
                weight *= alpha;
            j -= at_once->lead;
            pint_lu_add(B, i, j, pint_complex_(weight * row.a[l], 0));
            self->matrix[i * n + j] += weight * row.scale * row.b[l] * self->phi[j];
        }
    }
}

/* With B^-1 D Phi = V diag(lambda) V^-1, mode j solves with M - lambda_j A_k, and the forward
 * transform is V^-1 B^-1. */
PINT_COLD_ pint_status pint_diagonalise_kronecker_(pint_averager_ *self, pint_real alpha)
{
    pint_diagonal_ *diagonal = &self->at_once->diagonal;
    pint_basis_ *basis = &diagonal->basis;
    pint_fault_ *fault = pint_sheets_fault_(&diagonal->sheets);
    const size_t n = self->at_once->levels;
    pint_lu B;
    PINT_TRY_(pint_check_finite_(n, self->phi, "linearisation", "kronecker_factor", fault));
    pint_assemble_time_matrices_(self, alpha, &B);
    const int regular = pint_lu_factor(&B) == PINT_OK;
    if (regular)
        pint_lu_solve(&B, n, n, self->matrix, NULL);
    if (!regular ||
        pint_eigen(n, self->matrix, basis->values, basis->V, basis->V_inverse, &basis->condition,
                   self->work) != PINT_OK ||
        basis->condition * PINT_EPSILON > PINT_REAL(0.01))
        return PINT_FAIL_(
            fault, PINT_SINGULAR,
            "the eigenvectors V of the Kronecker approximation are ill-conditioned; take a shorter "
            "window, an |alpha| well inside (0, 1), or the plain averaged Jacobian");
    pint_use_eigenvectors_(basis, n);
    pint_fill_(n * n, 0, self->matrix);
    for (size_t i = 0; i < n; i++)
        self->matrix[i * n + i] = 1;
    pint_lu_solve(&B, n, n, self->matrix, NULL);
    for (size_t part = 0; part < 2; part++) {
        pint_dense_product(basis->modes, n, n, 1, basis->forward + part * n * n, n, self->matrix, n,
                           0, self->work, n);
        pint_copy_(basis->modes * n, self->work, basis->forward + part * n * n);
    }
    for (size_t mode = 0; mode < basis->modes; mode++)
        pint_set_pencil_(diagonal, mode, pint_complex_(1, 0), basis->values[mode]);
    return PINT_OK;
}

/* Moves P to the current iterate. `alpha` is how it wraps the known rows: 0 if it does not. */
PINT_COLD_ pint_status pint_average_jacobian_(pint_averager_ *self, pint_real alpha)
{
    pint_at_once_ *at_once = self->at_once;
    pint_diagonal_ *diagonal = &at_once->diagonal;
    const pint_fault_ *fault = pint_sheets_fault_(&diagonal->sheets);
    const int of_jacobians = self->entries > 0 && self->options.average != PINT_AVERAGE_STATES;
    pint_real t = 0;
    for (size_t level = 0; level < at_once->levels; level++)
        t += at_once->t[at_once->lead + level] / (pint_real)at_once->levels;
    t = pint_min_(pint_max_(t, at_once->t[at_once->lead]),
                  at_once->t[at_once->lead + at_once->levels - 1]);
    if (of_jacobians)
        pint_visit_jacobians_(self, 0);
    else
        pint_mean_row_(&diagonal->sheets, at_once->u, pint_unknown_rows_(at_once), self->state);
    pint_time_of_row_(at_once, at_once->lead, t);
    for (size_t w = 0; w < pint_mode_workers_(diagonal) && fault->status == PINT_OK; w++) {
        pint_terms_ *terms = &diagonal->systems[w].terms;
        pint_worker_ *worker = terms->context.worker;
        /* This thread acts for the worker, so a failure has to be recorded as its own. */
        terms->context.worker = &diagonal->sheets.team->workers[0];
        pint_forget_factors_(&terms->jacobian);
        if (of_jacobians)
            pint_copy_(self->entries, self->mean, terms->jacobian.values);
        else
            pint_linearise_(terms, self->state);
        terms->context.worker = worker;
    }
    if (self->phi == NULL)
        return pint_sheets_agree_(&diagonal->sheets, NULL);
    if (self->options.kronecker_factor != NULL)
        pint_ask_for_phi_(self);
    else
        pint_visit_jacobians_(self, 1);
    pint_time_of_row_(at_once, at_once->lead, t);
    if (fault->status == PINT_OK)
        pint_diagonalise_kronecker_(self, alpha);
    return pint_sheets_agree_(&diagonal->sheets, NULL);
}

#endif
