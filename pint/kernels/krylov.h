/* Krylov methods for K x = b, where only the action of K is known: restarted GMRES, flexible or
 * not, real or complex, and conjugate gradients. A complex vector is its real parts, then its
 * imaginary parts.
 *
 * Saad, "Iterative Methods for Sparse Linear Systems", sections 6.5, 9.2 and 9.4. */
#ifndef PINT_KERNELS_KRYLOV_H_
#define PINT_KERNELS_KRYLOV_H_
#include "../core/status.h"
PINT_BEGIN_

/* y = K x; returns 0 or a code of its own. The arrays never overlap. */
typedef int (*pint_action_fn)(void *user, const pint_real *x, pint_real *y);

typedef struct pint_krylov {
    size_t size;
    int is_complex; /* GMRES only */
    pint_action_fn apply;
    pint_action_fn precondition; /* optional: y is roughly K^-1 x; GMRES applies it on the right */
    int flexible;                /* the preconditioner need not be linear; twice the memory */
    void *user;

    /* Success means |b - K x| <= tolerance |b| + noise |K| |x|, in the 2-norm. The second term is
     * what the accuracy of `apply` allows. It counts 16-fold once the iteration can gain no more,
     * and never for more than min(noise^(1/3), 0.01) |b|. */
    pint_real tolerance;   /* default: the noise */
    pint_real noise;       /* default 4 PINT_EPSILON */
    size_t restart;        /* default 30 */
    size_t max_iterations; /* default 1000 + 10 size */

    /* For a vector that is spread over parts. */
    struct pint_parts_ *parts_;
    size_t whole_;
} pint_krylov;

typedef struct pint_krylov_report {
    size_t iterations;
    pint_real residual; /* |b - K x| / |b| */
    int callback_code;
} pint_krylov_report;

/* The reals of work space that each method needs. */
#define pint_gmres_work_size PINT_LINK_(gmres_work_size)
PINT_API_ size_t pint_gmres_work_size(const pint_krylov *krylov);
#define pint_cg_work_size PINT_LINK_(cg_work_size)
PINT_API_ size_t pint_cg_work_size(const pint_krylov *krylov);

/* Both start from x = 0, and x must not be b. The report may be null. They fail with PINT_STALLED,
 * PINT_ITERATION_LIMIT, PINT_SINGULAR, PINT_NOT_FINITE, PINT_CALLBACK_FAILED or
 * PINT_BAD_ARGUMENT. */
#define pint_gmres PINT_LINK_(gmres)
PINT_API_ pint_status pint_gmres(const pint_krylov *krylov, const pint_real *b, pint_real *x,
                                 pint_real *work, pint_krylov_report *report);

/* K and the preconditioner must be symmetric and positive definite; PINT_SINGULAR if seen not to
 * be. */
#define pint_cg PINT_LINK_(cg)
PINT_API_ pint_status pint_cg(const pint_krylov *krylov, const pint_real *b, pint_real *x,
                              pint_real *work, pint_krylov_report *report);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_KRYLOV_C_)
#define PINT_KERNELS_KRYLOV_C_
#include "arnoldi.h"

/* A solve under way, for b / scale, so that no dot product overflows. */
typedef struct pint_krylov_run_ {
    pint_krylov options; /* with the defaults filled in */
    pint_krylov_report report;
    size_t length;
    pint_real scale, b_norm;
    pint_real most_noise;
    pint_real k_norm; /* the largest |K y| / |y| seen */
} pint_krylov_run_;

PINT_PRIVATE_ pint_status pint_krylov_call_(pint_krylov_run_ *run, pint_action_fn action,
                                            const pint_real *x, pint_real *y)
{
    run->report.callback_code = action(run->options.user, x, y);
    return run->report.callback_code == 0 ? PINT_OK : PINT_CALLBACK_FAILED;
}

PINT_PRIVATE_ pint_status pint_krylov_apply_(pint_krylov_run_ *run, const pint_real *x,
                                             pint_real *y)
{
    PINT_TRY_(pint_krylov_call_(run, run->options.apply, x, y));
    const pint_real x_norm = pint_length_(run->options.parts_, run->length, x);
    const pint_real y_norm = pint_length_(run->options.parts_, run->length, y);
    if (!pint_is_finite_(x_norm + y_norm))
        return PINT_NOT_FINITE;
    if (x_norm > 0)
        run->k_norm = pint_max_(run->k_norm, y_norm / x_norm);
    return PINT_OK;
}

/* A singular K lets |x| grow until any residual passes for noise, so the allowance is capped. */
PINT_PRIVATE_ int pint_krylov_is_done_(pint_krylov_run_ *run, pint_real residual, pint_real x_norm)
{
    const pint_real noise = run->options.noise * (run->k_norm * x_norm) / run->b_norm;
    run->report.residual = residual / run->b_norm;
    return run->report.residual <= run->options.tolerance + pint_min_(noise, run->most_noise);
}

PINT_PRIVATE_ size_t pint_gmres_restart_(const pint_krylov *krylov)
{
    return pint_fewer_(krylov->restart > 0 ? krylov->restart : 30,
                       pint_more_(krylov->size, krylov->whole_));
}

PINT_API_ size_t pint_gmres_work_size(const pint_krylov *krylov)
{
    const size_t restart = pint_gmres_restart_(krylov);
    const size_t kept = krylov->precondition == NULL ? 0 : krylov->flexible ? restart : 1;
    return pint_plus_(pint_arnoldi_size_(krylov->size, krylov->is_complex, restart),
                      pint_times_(kept, pint_times_(krylov->size, krylov->is_complex ? 2 : 1)));
}

PINT_API_ size_t pint_cg_work_size(const pint_krylov *krylov)
{
    return pint_times_(3, krylov->size);
}

/* From the residual in the first basis vector: x += P V y, with y by least squares. */
PINT_PRIVATE_ pint_status pint_gmres_minimise_(pint_krylov_run_ *run, pint_arnoldi_ *arnoldi,
                                               pint_real *kept, pint_real *x)
{
    const pint_krylov *options = &run->options;
    const size_t n = run->length;
    const pint_real x_norm = pint_length_(run->options.parts_, n, x);
    while (pint_arnoldi_can_grow_(arnoldi) && run->report.iterations < options->max_iterations &&
           (arnoldi->count == 0 || !pint_krylov_is_done_(run, arnoldi->residual, x_norm))) {
        pint_real *v = pint_arnoldi_vector_(arnoldi, arnoldi->count);
        pint_real *z = options->precondition == NULL ? v
                       : options->flexible           ? kept + arnoldi->count * n
                                                     : kept;
        if (z != v)
            PINT_TRY_(pint_krylov_call_(run, options->precondition, v, z));
        PINT_TRY_(pint_krylov_apply_(run, z, v + n));
        PINT_TRY_(pint_arnoldi_extend_(arnoldi));
        run->report.iterations++;
    }
    if (options->precondition == NULL || options->flexible) {
        pint_arnoldi_add_solution_(arnoldi, options->precondition != NULL ? kept : arnoldi->basis,
                                   x);
        return PINT_OK;
    }
    pint_fill_(n, 0, kept);
    pint_arnoldi_add_solution_(arnoldi, arnoldi->basis, kept);
    PINT_TRY_(pint_krylov_call_(run, options->precondition, kept, arnoldi->basis));
    pint_combine_(n, 1, arnoldi->basis, 1, x, x);
    return PINT_OK;
}

PINT_PRIVATE_ pint_status pint_gmres_cycle_(pint_krylov_run_ *run, pint_real residual, pint_real *x,
                                            pint_real *work)
{
    const pint_krylov *options = &run->options;
    const size_t restart = pint_gmres_restart_(options);
    pint_real *kept = work + pint_arnoldi_size_(options->size, options->is_complex, restart);
    pint_arnoldi_ arnoldi;
    pint_arnoldi_bind_(&arnoldi, options->size, options->is_complex, restart, work);
    arnoldi.parts = options->parts_;
    pint_arnoldi_start_(&arnoldi, residual);
    return pint_gmres_minimise_(run, &arnoldi, kept, x);
}

/* r holds the residual over its norm, so that no dot product underflows as that shrinks. */
PINT_PRIVATE_ pint_status pint_cg_cycle_(pint_krylov_run_ *run, pint_real residual, pint_real *x,
                                         pint_real *work)
{
    const size_t n = run->length;
    pint_real *r = work;
    pint_real *p = work + n;
    pint_real *q = work + 2 * n;
    pint_real previous = 0, shrunk = residual;
    pint_fill_(n, 0, p);
    do {
        const pint_action_fn precondition = run->options.precondition;
        const pint_real *z = precondition != NULL ? q : r;
        pint_scale_(n, 1 / shrunk, r, r);
        if (precondition != NULL)
            PINT_TRY_(pint_krylov_call_(run, precondition, r, q));
        const pint_real rho = pint_whole_dot_(run->options.parts_, n, r, z);
        pint_combine_(n, 1, z, previous > 0 ? shrunk * (rho / previous) : 0, p, p);
        PINT_TRY_(pint_krylov_apply_(run, p, q));
        const pint_real curvature = pint_whole_dot_(run->options.parts_, n, p, q);
        const pint_real p_norm = pint_length_(run->options.parts_, n, p);
        if (rho <= 0 || curvature / p_norm <= PINT_EPSILON * (run->k_norm * p_norm))
            return PINT_SINGULAR;
        pint_combine_(n, residual * (rho / curvature), p, 1, x, x);
        pint_combine_(n, -rho / curvature, q, 1, r, r);
        shrunk = pint_length_(run->options.parts_, n, r);
        residual *= shrunk;
        previous = rho;
        run->report.iterations++;
    } while (!pint_krylov_is_done_(run, residual, 0) &&
             run->report.iterations < run->options.max_iterations);
    return PINT_OK;
}

/* A cycle improves x from the residual, of the given norm, with which the work space begins. */
typedef pint_status (*pint_krylov_fn_)(pint_krylov_run_ *run, pint_real residual, pint_real *x,
                                       pint_real *work);

/* No progress is success only at the level of the noise. A preconditioner can hide |K|, but a
 * residual that is noise shows it. */
PINT_PRIVATE_ pint_status pint_krylov_stalled_(pint_krylov_run_ *run, pint_real residual,
                                               pint_real x_norm, pint_real *r)
{
    pint_scale_(run->length, 1 / residual, r, r);
    PINT_TRY_(pint_krylov_apply_(run, r, r + run->length));
    return pint_krylov_is_done_(run, residual, 16 * x_norm) ? PINT_OK : PINT_STALLED;
}

/* Only a residual that was computed afresh ends the iteration. */
PINT_PRIVATE_ pint_status pint_krylov_iterate_(pint_krylov_run_ *run, pint_krylov_fn_ cycle,
                                               const pint_real *b, pint_real *x, pint_real *work)
{
    pint_real *r = work;
    pint_scale_(run->length, 1 / run->scale, b, r);
    pint_real residual = run->b_norm = pint_length_(run->options.parts_, run->length, r);
    run->report.residual = 1;
    for (;;) {
        const pint_real before = residual;
        PINT_TRY_(cycle(run, residual, x, work));
        PINT_TRY_(pint_krylov_apply_(run, x, r));
        pint_combine_(run->length, 1 / run->scale, b, -1, r, r);
        residual = pint_length_(run->options.parts_, run->length, r);
        const pint_real x_norm = pint_length_(run->options.parts_, run->length, x);
        if (pint_krylov_is_done_(run, residual, x_norm))
            return PINT_OK;
        if (run->report.iterations >= run->options.max_iterations)
            return PINT_ITERATION_LIMIT;
        if (residual > PINT_REAL(0.999) * before)
            return pint_krylov_stalled_(run, residual, x_norm, r);
    }
}

PINT_PRIVATE_ pint_status pint_krylov_solve_(pint_krylov_fn_ cycle, const pint_krylov *krylov,
                                             const pint_real *b, pint_real *x, pint_real *work,
                                             pint_krylov_report *report)
{
    pint_krylov_run_ run;
    PINT_ZERO_(run);
    if (report != NULL)
        *report = run.report;
    if (krylov == NULL || krylov->apply == NULL || b == NULL || x == NULL || x == b ||
        work == NULL || !pint_is_finite_(krylov->tolerance + krylov->noise) ||
        krylov->tolerance < 0 || krylov->noise < 0)
        return PINT_BAD_ARGUMENT;
    run.options = *krylov;
    run.options.noise = krylov->noise > 0 ? krylov->noise : 4 * PINT_EPSILON;
    run.options.tolerance = krylov->tolerance > 0 ? krylov->tolerance : run.options.noise;
    run.most_noise = pint_min_(PINT_MATH(cbrt)(run.options.noise), PINT_REAL(0.01));
    if (krylov->max_iterations == 0)
        run.options.max_iterations =
            pint_plus_(1000, pint_times_(10, pint_more_(krylov->size, krylov->whole_)));
    run.length = krylov->is_complex ? 2 * krylov->size : krylov->size;
    run.scale = pint_whole_norm_(krylov->parts_, run.length, b);
    pint_fill_(run.length, 0, x);
    if (!pint_is_finite_(run.scale))
        return PINT_NOT_FINITE;
    if (run.scale < PINT_REAL_MIN)
        return PINT_OK;
    run.scale = pint_min_(run.scale, 1 / PINT_REAL_MIN); /* its inverse must not underflow */
    const pint_status status = pint_krylov_iterate_(&run, cycle, b, x, work);
    pint_scale_(run.length, run.scale, x, x);
    if (report != NULL)
        *report = run.report;
    return status == PINT_OK && !pint_whole_is_finite_(krylov->parts_, run.length, x)
               ? PINT_NOT_FINITE
               : status;
}

PINT_API_ pint_status pint_gmres(const pint_krylov *krylov, const pint_real *b, pint_real *x,
                                 pint_real *work, pint_krylov_report *report)
{
    return pint_krylov_solve_(pint_gmres_cycle_, krylov, b, x, work, report);
}

PINT_API_ pint_status pint_cg(const pint_krylov *krylov, const pint_real *b, pint_real *x,
                              pint_real *work, pint_krylov_report *report)
{
    return pint_krylov_solve_(pint_cg_cycle_, krylov != NULL && !krylov->is_complex ? krylov : NULL,
                              b, x, work, report);
}

#endif
