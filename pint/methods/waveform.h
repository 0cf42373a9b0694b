/* Classical waveform relaxation. The unknowns are split into consecutive blocks. Each block is
 * stepped across a whole window, while the others keep the values of an earlier solve:
 *
 *     u_i' = F_i(t, u_1 (old), ..., u_i (new), ..., u_m (old)).
 *
 * It converges to the serial solution, superlinearly on any window. It is fast where the blocks are
 * weakly coupled, as in circuits. On a fine grid take pint_schwarz.
 *
 * The scheme is the theta method or leapfrog, without a mass matrix. Callbacks are given whole
 * states, so a call serves only as many blocks as do not touch.
 *
 * Lelarasmee, Ruehli and Sangiovanni-Vincentelli, "The waveform relaxation method for time-domain
 * analysis of large scale integrated circuits". */
#ifndef PINT_METHODS_WAVEFORM_H_
#define PINT_METHODS_WAVEFORM_H_
#include "../core/options.h"
#include "../core/report.h"
#include "../problem/problem.h"
#include "../problem/subdomain.h"
PINT_BEGIN_

/* By default a window has up to 32 steps, and may take 1000 iterations. */
typedef struct pint_waveform_options {
    pint_options common;
    size_t subdomains; /* problem.size makes it pointwise; default 4, or one for each thread */
    pint_ordering ordering;
    /* Row i of the callbacks reads the unknowns from i - reach to i + reach only, cyclically.
     * Default: the bandwidth of a built-in matrix or Jacobian, or else all. */
    size_t reach;
} pint_waveform_options;

#define pint_waveform PINT_LINK_(waveform)
PINT_API_ pint_status pint_waveform(const pint_problem *problem,
                                    const pint_waveform_options *options, pint_real *result,
                                    pint_report *report);

#define pint_waveform_workspace PINT_LINK_(waveform_workspace)
PINT_API_ size_t pint_waveform_workspace(const pint_problem *problem,
                                         const pint_waveform_options *options, pint_report *report);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_WAVEFORM_C_)
#define PINT_METHODS_WAVEFORM_C_
#include "domain_window.h"
#include "strip_domains.h"

typedef struct pint_waveform_ {
    pint_waveform_options options;
    pint_strip_domains_ strips;
} pint_waveform_;

PINT_COLD_ pint_status pint_waveform_plan_(void *method, pint_run_ *run)
{
    pint_waveform_ *self = (pint_waveform_ *)method;
    const pint_waveform_options *options = &self->options;
    pint_domains_ *domains = &self->strips.domains;
    pint_stencil_ *stencil = &self->strips.plan.stencil;
    const size_t n = run->problem->size;
    PINT_TRY_(pint_require_one_rank_(run));
    PINT_TRY_(pint_plan_ordering_(domains, run, options->ordering));
    PINT_TRY_(pint_strip_domains_admit_(&self->strips, run));
    domains->count = pint_fewer_(n, options->subdomains > 0 ? options->subdomains
                                                            : pint_more_(4, run->team.count));
    domains->advice = "take shorter windows, fewer subdomains, or schwarz";
    if (stencil->reach == PINT_NONE && options->reach > 0) {
        stencil->reach = options->reach;
        stencil->cyclic = 1;
    }
    if (stencil->reach >= n || pint_strips_wrap_(&self->strips))
        pint_reach_everything_(&self->strips);
    pint_strip_domains_plan_(&self->strips, &options->common);
    return PINT_OK;
}

PINT_COLD_ void pint_waveform_carve_(void *method, pint_arena_ *arena)
{
    pint_strip_domains_carve_(&((pint_waveform_ *)method)->strips, arena);
}

PINT_COLD_ pint_status pint_waveform_start_(void *method)
{
    return pint_strip_domains_start_(&((pint_waveform_ *)method)->strips);
}

PINT_COLD_ pint_status pint_waveform_window_(void *method, size_t first, size_t last)
{
    pint_domains_ *domains = &((pint_waveform_ *)method)->strips.domains;
    PINT_TRY_(pint_domains_open_(domains, first, last));
    return pint_domains_converge_(domains);
}

PINT_DEFINE_METHOD_(waveform, "waveform", pint_waveform_options, pint_waveform_, options,
                    pint_waveform_plan_, pint_waveform_carve_, pint_waveform_start_,
                    pint_waveform_window_)

#endif
