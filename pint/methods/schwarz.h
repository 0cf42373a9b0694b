/* Schwarz waveform relaxation. Space is split into subdomains. Each is solved across a whole window
 * in time, with conditions at its ends that it takes from an earlier solve of its neighbours. It
 * converges to the serial solution, unless subdomains take steps of their own.
 *
 * Give your own subdomain solver, or a problem whose matrix or Jacobian is tridiagonal or banded,
 * with the theta method or leapfrog and no mass matrix.
 *
 * The monitor sees the mean of the subdomains; pint_read_stage shows each by itself. On several
 * ranks it sees its own rank's part of that mean.
 *
 * Gander, Wu and Zhou, "Time parallelization for hyperbolic and parabolic problems", section 3. */
#ifndef PINT_METHODS_SCHWARZ_H_
#define PINT_METHODS_SCHWARZ_H_
#include "../core/options.h"
#include "../core/report.h"
#include "../problem/problem.h"
#include "../problem/subdomain.h"
#include "../theory/robin.h"
PINT_BEGIN_

/* What a built-in subdomain matches with its neighbour, on the left (-) and the right (+). The
 * coefficients that are not given come from the matrix or Jacobian there, in each window. */
typedef enum pint_transmission {
    PINT_TRANSMIT_DEFAULT = 0, /* Robin for a problem of order 1, absorbing for order 2 */
    PINT_TRANSMIT_DIRICHLET,   /* u */
    PINT_TRANSMIT_ROBIN,       /* u_x - left u, u_x + right u; see pint_optimal_robin */
    PINT_TRANSMIT_ABSORBING    /* u' -+ c u_x, for the wave speed c */
} pint_transmission;

/* By default a window has up to 32 steps, and may take 1000 iterations. */
typedef struct pint_schwarz_options {
    pint_options common;
    size_t subdomains; /* default 4, or one for each worker, as far as the size allows */
    pint_ordering ordering;
    const size_t *substeps; /* for each subdomain, its steps in one of the problem's; default 1 */
    /* If not 0, each iteration after the first begins with at most this many steps of GMRES on the
     * traces. Each costs a solve of all subdomains, and is counted in counts.krylov_iterations. */
    size_t gmres_steps;

    pint_subdomain_solver solver; /* your own; the fields below are then not used */

    /* The unknowns that two neighbours share. PINT_NONE for none; default 1/8 of a subdomain. */
    size_t overlap;
    /* Or, for each subdomain from left to right, its first unknown and the one after its last. In a
     * cyclic problem they may end beyond the size, and wrap. */
    const size_t *bounds;
    pint_transmission transmission;
    pint_real left, right; /* Robin coefficients times the mesh width; default optimised */
} pint_schwarz_options;

#define pint_schwarz PINT_LINK_(schwarz)
PINT_API_ pint_status pint_schwarz(const pint_problem *problem, const pint_schwarz_options *options,
                                   pint_real *result, pint_report *report);

#define pint_schwarz_workspace PINT_LINK_(schwarz_workspace)
PINT_API_ size_t pint_schwarz_workspace(const pint_problem *problem,
                                        const pint_schwarz_options *options, pint_report *report);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_SCHWARZ_C_)
#define PINT_METHODS_SCHWARZ_C_
#include "../theory/robin.h"
#include "domain_window.h"
#include "own_domains.h"
#include "strip_domains.h"

typedef struct pint_schwarz_ {
    pint_schwarz_options options;
    pint_strip_domains_ strips; /* its `domains` serve the user's solver too */
    pint_own_domains_ own;
    int is_own;
} pint_schwarz_;

/* The unknowns that strip s shares with the next; negative for a gap. */
PINT_COLD_ ptrdiff_t pint_overlap_after_(const pint_strip_domains_ *strips, size_t s)
{
    const pint_strip_ strip = pint_strip_at_(strips, s);
    const size_t next = s + 1 < strips->domains.count
                            ? pint_strip_at_(strips, s + 1).first
                            : strips->domains.run->problem->size + pint_strip_at_(strips, 0).first;
    return (ptrdiff_t)(strip.first + strip.rows) - (ptrdiff_t)next;
}

PINT_COLD_ pint_status pint_schwarz_check_bounds_(const pint_schwarz_ *self, const pint_run_ *run)
{
    const size_t *bounds = self->options.bounds;
    const size_t n = run->problem->size;
    const size_t count = self->options.subdomains;
    const int cyclic = self->strips.plan.stencil.cyclic;
    PINT_REQUIRE_(run->fault, count > 0 && count <= n,
                  "options.bounds needs options.subdomains, from 1 to the size");
    for (size_t s = 0; s < count; s++)
        PINT_REQUIRE_(run->fault,
                      bounds[2 * s] < pint_fewer_(bounds[2 * s + 1], n) &&
                          bounds[2 * s + 1] <= (cyclic ? 2 * n : n) &&
                          (s == 0 || bounds[2 * s] > bounds[2 * s - 2]),
                      "options.bounds gives subdomain %zu the unknowns from %zu to before %zu; "
                      "each must hold some of the %zu, in order",
                      s, bounds[2 * s], bounds[2 * s + 1], n);
    PINT_REQUIRE_(run->fault, cyclic || bounds[0] == 0,
                  "the subdomains leave a gap before the first");
    return PINT_OK;
}

/* By default a subdomain has twice the unknowns that the matrix reaches, at least. */
PINT_COLD_ pint_status pint_schwarz_lay_out_(pint_schwarz_ *self, const pint_run_ *run)
{
    const pint_schwarz_options *options = &self->options;
    pint_strip_domains_ *strips = &self->strips;
    const pint_stencil_ *stencil = &strips->plan.stencil;
    const size_t n = run->problem->size;
    size_t *count = &strips->domains.count;
    if (stencil->reach >= n)
        pint_reach_everything_(strips);
    if (options->bounds != NULL)
        PINT_TRY_(pint_schwarz_check_bounds_(self, run));
    if (*count == 0)
        *count = pint_fewer_(pint_more_(4, pint_times_(run->team.count, run->network.ranks.count)),
                             pint_more_(n / (2 * stencil->reach + 2), 1));
    *count = pint_fewer_(*count, n);
    PINT_GIVEN_(*count > 0);
    strips->bounds = options->bounds;
    strips->overlap = options->overlap == PINT_NONE || *count == 1 ? 0
                      : options->overlap > 0 ? pint_fewer_(options->overlap, n)
                                             : pint_more_(n / *count / 8, 1);
    if (options->bounds == NULL && (*count == 1 || options->overlap == 0) &&
        pint_strips_wrap_(strips))
        pint_reach_everything_(strips);
    PINT_REQUIRE_(
        run->fault, !pint_strips_wrap_(strips),
        "a subdomain reaches around the cycle into itself; take more subdomains or less overlap");
    for (size_t s = 0; s < *count; s++) {
        const ptrdiff_t overlap = pint_overlap_after_(strips, s);
        PINT_REQUIRE_(run->fault, overlap >= 0, "the subdomains leave a gap after subdomain %zu",
                      s);
        PINT_REQUIRE_(run->fault,
                      overlap > 0 || options->transmission != PINT_TRANSMIT_DIRICHLET ||
                          (s + 1 == *count && !stencil->cyclic),
                      "Dirichlet conditions need an overlap, and there is none after subdomain "
                      "%zu; or take Robin conditions",
                      s);
    }
    return PINT_OK;
}

PINT_COLD_ pint_status pint_schwarz_plan_strips_(pint_schwarz_ *self, pint_run_ *run)
{
    pint_schwarz_options *options = &self->options;
    const int second_order = run->problem->order == 2;
    PINT_TRY_(pint_strip_domains_admit_(&self->strips, run));
    PINT_REQUIRE_(run->fault, self->strips.plan.stencil.reach != PINT_NONE,
                  "schwarz needs a tridiagonal or banded matrix or Jacobian, or your own subdomain "
                  "solver; waveform needs neither");
    PINT_REQUIRE_(run->fault, (unsigned)options->transmission <= (unsigned)PINT_TRANSMIT_ABSORBING,
                  "options.transmission is %d, which names no condition",
                  (int)options->transmission);
    if (options->transmission == PINT_TRANSMIT_DEFAULT)
        options->transmission = second_order ? PINT_TRANSMIT_ABSORBING : PINT_TRANSMIT_ROBIN;
    PINT_REQUIRE_(run->fault,
                  pint_is_finite_(options->left + options->right) && options->left >= 0 &&
                      options->right >= 0,
                  "options.left and right must be finite and positive");
    PINT_REQUIRE_(run->fault, options->transmission != PINT_TRANSMIT_ABSORBING || second_order,
                  "absorbing conditions are for problems of order 2");
    PINT_REQUIRE_(run->fault,
                  options->transmission != PINT_TRANSMIT_ROBIN || !second_order ||
                      (options->left > 0 && options->right > 0),
                  "Robin conditions on a problem of order 2 need options.left and right");
    PINT_TRY_(pint_schwarz_lay_out_(self, run));
    PINT_DIGEST_(run, size_t, (size_t)options->transmission);
    PINT_DIGEST_(run, pint_real, options->left, options->right);
    pint_strip_domains_plan_(&self->strips, &options->common);
    return PINT_OK;
}

PINT_COLD_ pint_status pint_schwarz_plan_(void *method, pint_run_ *run)
{
    pint_schwarz_ *self = (pint_schwarz_ *)method;
    const pint_schwarz_options *options = &self->options;
    pint_domains_ *domains = &self->strips.domains;
    PINT_TRY_(pint_plan_ordering_(domains, run, options->ordering));
    PINT_REQUIRE_(run->fault, options->substeps == NULL || options->subdomains > 0,
                  "options.substeps needs options.subdomains");
    domains->count = options->subdomains;
    domains->substeps = options->substeps;
    domains->krylov.restart = options->gmres_steps;
    domains->advice = "take shorter windows, more overlap, or options.gmres_steps";
    self->is_own = options->solver.step != NULL || options->solver.subdomain != NULL;
    return self->is_own
               ? pint_own_domains_plan_(&self->own, domains, &options->solver, &options->common)
               : pint_schwarz_plan_strips_(self, run);
}

PINT_COLD_ void pint_schwarz_carve_(void *method, pint_arena_ *arena)
{
    pint_schwarz_ *self = (pint_schwarz_ *)method;
    if (self->is_own)
        pint_own_domains_carve_(&self->own, arena);
    else
        pint_strip_domains_carve_(&self->strips, arena);
}

PINT_COLD_ pint_status pint_schwarz_start_(void *method)
{
    pint_schwarz_ *self = (pint_schwarz_ *)method;
    return self->is_own ? pint_domains_start_(&self->strips.domains)
                        : pint_strip_domains_start_(&self->strips);
}

/* The rule at one end of the strip in a worker's first lane. In units of the mesh width, the row
 * there is nu u_xx - a u_x. Without diffusion or a wave speed it is Dirichlet's. */
PINT_COLD_ pint_end_rule_ pint_schwarz_rule_(const pint_schwarz_ *self, const pint_strips_ *loaded,
                                             size_t s, size_t side)
{
    const pint_domains_ *domains = &self->strips.domains;
    const size_t reach = self->strips.plan.stencil.reach;
    const size_t rows = loaded->forces.strips[0].rows;
    const size_t inwards = pint_fewer_(reach - 1, rows / 2);
    pint_end_rule_ rule = {0, 0, 0};
    pint_real nu = 0;
    pint_real a = 0;
    for (size_t k = 0; k <= 2 * reach; k++) {
        const pint_real distance = (pint_real)k - (pint_real)reach;
        const pint_real slope =
            *pint_strip_slope_(&loaded->forces, 0, side == 0 ? inwards : rows - 1 - inwards, k);
        nu += distance * distance * slope / 2;
        a -= distance * slope;
    }
    if (self->options.transmission == PINT_TRANSMIT_ABSORBING) {
        /* The box scheme, which is exact at a Courant number of 1. */
        const pint_real courant = PINT_MATH(sqrt)(pint_max_(nu, 0)) * loaded->dt;
        const pint_end_rule_ box = {(courant - 1) / (courant + 1), (1 - courant) / (courant + 1),
                                    1};
        return nu > 0 ? box : rule;
    }
    pint_real p = side == 0 ? self->options.left : self->options.right;
    if (p == 0) {
        const ptrdiff_t shared =
            pint_overlap_after_(&self->strips, (s + domains->count - 1 + side) % domains->count);
        const pint_robin best = pint_optimal_robin(
            nu, a, (pint_real)shared + 1,
            (pint_real)(domains->steps * domains->domain[s].substeps) * loaded->dt, loaded->dt);
        p = side == 0 ? best.left : best.right;
    }
    rule.inner = p > 0 ? 1 / (1 + p) : 0;
    return rule;
}

/* An end of the whole domain has no neighbour, and keeps a rule of zeros. */
PINT_COLD_ pint_status pint_schwarz_tune_(void *context, size_t item, pint_worker_ *worker)
{
    pint_schwarz_ *self = (pint_schwarz_ *)context;
    pint_strip_domains_ *strips = &self->strips;
    pint_strips_ *loaded = &strips->workers[worker->index];
    const size_t s = strips->domains.own.begin + item;
    pint_domain_ *domain = &strips->domains.domain[s];
    PINT_TRY_(pint_load_domains_(strips, loaded, &domain, 1));
    PINT_TRY_(pint_strip_linearise_(&loaded->forces, loaded->f, loaded->correction));
    for (size_t side = 0; side < 2; side++)
        if (domain->shape.trace[strips->plan.stencil.reach - 1 + side].subdomain != PINT_NONE)
            strips->rules[2 * s + side] = pint_schwarz_rule_(self, loaded, s, side);
    return PINT_OK;
}

PINT_COLD_ pint_status pint_schwarz_window_(void *method, size_t first, size_t last)
{
    pint_schwarz_ *self = (pint_schwarz_ *)method;
    pint_domains_ *domains = &self->strips.domains;
    const int changes = first == 0 || domains->run->problem->rhs != NULL;
    PINT_TRY_(pint_domains_open_(domains, first, last));
    if (changes && !self->is_own && self->options.transmission != PINT_TRANSMIT_DIRICHLET)
        pint_for_each_(&domains->run->team, domains->own.end - domains->own.begin,
                       pint_schwarz_tune_, self);
    PINT_TRY_(pint_run_agree_(domains->run, NULL));
    return pint_domains_converge_(domains);
}

PINT_DEFINE_METHOD_(schwarz, "schwarz", pint_schwarz_options, pint_schwarz_, options,
                    pint_schwarz_plan_, pint_schwarz_carve_, pint_schwarz_start_,
                    pint_schwarz_window_)

#endif
