/* Private: the methods that converge to the problem's own scheme, and what each is likely to cost.
 * The constants are fitted to bench/choices.c. No estimate depends on a clock, so a choice can be
 * repeated. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_CANDIDATES_C_)
#define PINT_METHODS_CANDIDATES_C_
#include "../theory/circulant.h"
#include "../theory/parareal_bounds.h"
#include "../theory/speedup.h"
#include "mgrit.h"
#include "paradiag.h"
#include "parareal.h"
#include "serial.h"
#include "spectrum.h"
#include "tents.h"

/* All that a choice is made from. */
typedef struct pint_situation_ {
    const pint_problem *problem;
    pint_options options; /* with the defaults filled in */
    size_t workers;       /* that really run at once */
    pint_propagator_ fine;
    pint_real lane_gain;
    int is_diffusive;              /* as its matrix shows; a size query reads none */
    const pint_spectrum *spectrum; /* null while the best is hoped for */
} pint_situation_;

typedef struct pint_choice_ {
    const struct pint_candidate_ *candidate;
    size_t slices, iterations;
    pint_real speedup; /* 0 if it does not apply */
    int is_vouched;    /* by the theory, whatever the spectrum */
    int on_one_thread; /* since the others would cost more than they give */
} pint_choice_;

typedef struct pint_candidate_ {
    const char *name, *reason;
    int needs_spectrum;
    /* Runs with a result, else measures. */
    pint_status (*run)(const pint_problem *problem, const pint_options *options, size_t slices,
                       pint_real *result, pint_report *report);
    void (*assess)(const pint_situation_ *at, pint_choice_ *choice);
} pint_candidate_;

/* Defines pint_try_NAME_. The last argument sets the options, called `own`. */
#define PINT_DEFINE_TRY_(name, options_type, ...)                                                  \
    static pint_status pint_try_##name##_(const pint_problem *problem,                             \
                                          const pint_options *options, size_t slices,              \
                                          pint_real *result, pint_report *report)                  \
    {                                                                                              \
        options_type own;                                                                          \
        PINT_ZERO_(own);                                                                           \
        (void)slices;                                                                              \
        __VA_ARGS__;                                                                               \
        if (result != NULL)                                                                        \
            return pint_##name(problem, &own, result, report);                                     \
        pint_##name##_workspace(problem, &own, report);                                            \
        return report->status;                                                                     \
    }

PINT_DEFINE_TRY_(serial, pint_options, own = *options)
PINT_DEFINE_TRY_(parareal, pint_parareal_options, own.common = *options, own.slices = slices)
PINT_DEFINE_TRY_(mgrit, pint_mgrit_options, own.common = *options, own.factor = 4)
PINT_DEFINE_TRY_(paradiag, pint_paradiag_options, own.common = *options)
PINT_DEFINE_TRY_(tents, pint_tents_options, own.common = *options)

PINT_COLD_ int pint_is_tridiagonal_(const pint_operator *op)
{
    const pint_matrix_kind_ *matrix = pint_matrix_kind_of_(op);
    return matrix != NULL && matrix->lanes_pay;
}

/* How much cheaper a step is in full lanes. A serial solve waits for each row in turn, whereas an
 * explicit step is vectorised already. The gain fades once the lanes leave the cache, and where
 * callbacks take one lane at a time. */
PINT_COLD_ pint_real pint_lane_gain_(const pint_propagator_ *fine)
{
    const pint_problem *problem = fine->problem;
    const pint_operator *op = problem->rhs != NULL ? &problem->jacobian : &problem->linear;
    const pint_real n = (pint_real)pint_whole_size_(problem);
    const pint_real bytes = n * (pint_real)(fine->lanes * sizeof(pint_real) *
                                            (problem->rhs != NULL ? 4 : fine->traits.cost));
    pint_real gain = PINT_VEC_ >= 8 ? 14 : PINT_VEC_ >= 4 ? 10 : PINT_VEC_ >= 2 ? 5 : 2;
    if (fine->lanes == 1 || pint_is_explicit_(fine))
        return 1;
    if (op->kind_ == NULL) /* whoever gives a step or a solve in lanes has a recurrence in it */
        return pint_max_(gain * (pint_real)pint_fewer_(fine->lanes, PINT_DEFAULT_LANES_) /
                             (2 * PINT_DEFAULT_LANES_),
                         1);
    if (!pint_is_tridiagonal_(op))
        return op->fill_ == NULL ? pint_min_(gain, 2) : 1;
    gain *= problem->rhs != NULL                                   ? PINT_REAL(0.4)
            : fine->traits.cost > 1 || fine->width > problem->size ? PINT_REAL(0.6)
                                                                   : 1;
    gain *=
        (pint_real)pint_fewer_(fine->lanes, PINT_DEFAULT_LANES_) / (pint_real)PINT_DEFAULT_LANES_;
    gain /= fine->traits.history > 0 ? 2 : 1;
    gain /= bytes > PINT_REAL(3e7) ? 4 : bytes > PINT_REAL(1e6) ? PINT_REAL(1.6) : 1;
    if (problem->lanes < fine->lanes && (problem->rhs != NULL || problem->source.evaluate != NULL))
        return 1;
    const pint_real per_lane = problem->source.terms > 0 ? 20 : 1;
    return pint_max_((n + per_lane) / (n / gain + per_lane), 1);
}

/* The first touch of the workspace, as a part of serial stepping. */
PINT_COLD_ pint_real pint_memory_cost_(const pint_situation_ *at, const pint_report *plan)
{
    const pint_problem *problem = at->problem;
    const int is_cheap = problem->rhs == NULL && pint_is_tridiagonal_(&problem->linear);
    const pint_real per_row =
        (pint_real)plan->workspace_size / (pint_real)pint_more_(problem->size, 1000);
    return per_row / (is_cheap ? 4 : 16) / (pint_real)at->fine.traits.cost /
           (pint_real)problem->steps;
}

/* The worst rate on the estimated modes. Arnoldi's method sees few of them, so each stands for
 * faster ones too, whose damping grows with the square of their frequency. */
PINT_COLD_ pint_real pint_rate_on_spectrum_(const pint_situation_ *at, pint_two_levels levels)
{
    const pint_real slice = pint_step_size_(at->problem) * (pint_real)levels.fine.steps;
    pint_real rate = 0;
    for (size_t i = 0; i < at->spectrum->count; i++) {
        pint_complex z = pint_cscale_(slice, at->spectrum->values[i]);
        if (z.re > 1 || z.im < 0)
            rate = z.im < 0 ? rate : 1;
        z.re = pint_min_(z.re, 0);
        for (int octave = 0;
             octave < 24 && z.im >= 0 && pint_csize_(z) < PINT_REAL(1e4) && rate < 1; octave++) {
            rate = pint_max_(rate, pint_linear_rate(levels, z));
            z = pint_complex_(2 * z.re, PINT_REAL(1.41421356) * z.im);
        }
    }
    return rate;
}

/* The iterations to the tolerance at a rate, after a guess that has gained that once; 0 if too
 * many. */
PINT_COLD_ size_t pint_iterations_at_(const pint_situation_ *at, pint_real rate, size_t least)
{
    size_t iterations = 0;
    for (pint_real error = rate; error > at->options.tolerance && iterations <= 30;
         error *= pint_min_(rate, 1))
        iterations++;
    return iterations > 30 ? 0 : pint_more_(iterations, least);
}

/* Whether a coarse propagator can stand in for the scheme at all. */
PINT_COLD_ int pint_may_coarsen_(const pint_situation_ *at)
{
    return at->problem->steps >= 512 && !pint_is_explicit_(&at->fine) &&
           (at->problem->order != 2 || at->workers >= 8);
}

PINT_COLD_ void pint_assess_serial_(const pint_situation_ *at, pint_choice_ *choice)
{
    (void)at;
    choice->speedup = 1;
}

/* Where no theory vouches for the rate, an iteration confirms the result; smooth data beat the
 * worst mode a little. A step callback is a poor coarse propagator, and a history lags behind the
 * corrections. */
PINT_COLD_ size_t pint_unvouched_iterations_(const pint_situation_ *at, const pint_coarse_ *coarse,
                                             pint_real rate)
{
    const size_t iterations =
        pint_iterations_at_(at, rate * rate <= 30 * at->options.tolerance ? 0 : rate,
                            at->fine.traits.history > 0 ? 4
                            : coarse->is_matched        ? 1
                                                        : 2);
    return iterations > 0 ? iterations + 1 : 0;
}

/* Parareal's own plan says what its defaults come to. Returns its slices if G takes longer than F,
 * else 0. */
PINT_COLD_ size_t pint_assess_slices_(const pint_situation_ *at, size_t slices, pint_choice_ *best)
{
    pint_parareal_ plan;
    pint_run_ run;
    const pint_method_ *method = pint_parareal_method_(&plan, NULL);
    plan.options.slices = slices;
    if (pint_measure_method_(&run, method, &plan, at->problem, &at->options, NULL) == 0)
        return 0;
    const size_t steps = pint_ceil_div_(run.options.window, pint_more_(plan.slices.most, 1));
    const pint_two_levels levels = {
        {at->problem->scheme, steps},
        {plan.coarse.is_matched ? plan.coarse.propagator.scheme : pint_backward_euler(),
         plan.coarse.steps},
        0,
        plan.slices.most};
    const int vouched = at->is_diffusive && plan.coarse.iterations > 0;
    const pint_real rate =
        at->spectrum != NULL && !vouched ? pint_rate_on_spectrum_(at, levels) : 0;
    const pint_real coarse = plan.crossing_cost / (pint_real)(steps * at->fine.traits.cost);
    const size_t extra = plan.slices.keep_every > 0 ? 1 : 0;
    const size_t iterations =
        vouched ? plan.coarse.iterations % 30 : pint_unvouched_iterations_(at, &plan.coarse, rate);
    const pint_costs costs = {iterations + extra,
                              plan.slices.most,
                              1 / at->lane_gain,
                              at->fine.lanes,
                              coarse,
                              coarse + 20 / (pint_real)at->problem->steps +
                                  pint_memory_cost_(at, run.report)};
    if (iterations > 0 && pint_speedup(costs, at->workers) > PINT_REAL(1.1) * best->speedup) {
        best->speedup = pint_speedup(costs, at->workers);
        best->slices = slices;
        best->iterations = iterations;
        best->is_vouched = vouched;
    }
    const pint_real sweeps = (pint_real)costs.iterations;
    return coarse * (sweeps + 1) > sweeps * costs.parallel / (pint_real)at->workers
               ? plan.slices.most
               : 0;
}

/* Where the coarse sweep costs the most, fewer slices may do better. */
PINT_COLD_ void pint_assess_parareal_(const pint_situation_ *at, pint_choice_ *choice)
{
    size_t slices = pint_may_coarsen_(at) ? pint_assess_slices_(at, 0, choice) : 0;
    for (slices /= 2; slices >= PINT_DEFAULT_LANES_; slices /= 2)
        pint_assess_slices_(at, slices, choice);
}

/* A cycle does about four serial runs of work, and its critical path is 16 steps on each level.
 * Many levels converge a little more slowly than two. */
PINT_COLD_ void pint_assess_mgrit_(const pint_situation_ *at, pint_choice_ *choice)
{
    const pint_two_levels levels = {{at->problem->scheme, 4}, {at->problem->scheme, 1}, 1, 0};
    const pint_real steps = (pint_real)at->problem->steps;
    const pint_real path = 8 * PINT_MATH(log2)(steps) / steps;
    if (!pint_may_coarsen_(at) || at->workers < 8)
        return;
    const pint_real rate = at->spectrum != NULL ? 2 * pint_rate_on_spectrum_(at, levels) : 0;
    const pint_costs costs = {pint_iterations_at_(at, pint_max_(rate, PINT_REAL(0.1)), 2),
                              at->problem->steps / 4,
                              4 / at->lane_gain,
                              at->fine.lanes,
                              path,
                              path};
    choice->iterations = costs.iterations;
    choice->speedup = costs.iterations > 0 ? pint_speedup(costs, at->workers) : 0;
}

/* The least alpha with which ParaDiag may form only the last state of a window, by the middle row.
 */
PINT_COLD_ pint_real pint_likely_alpha_(const pint_situation_ *at, size_t window)
{
    const pint_problem *problem = at->problem;
    const pint_real dt = pint_step_size_(problem);
    pint_real row = 0;
    for (size_t k = 0; k < 3 && pint_is_tridiagonal_(&problem->linear); k++)
        row += pint_abs_(problem->linear.entries_[k][problem->size / 2]);
    const pint_real stiffness = 1 + row * dt * (problem->order == 2 ? dt : 1);
    return PINT_EPSILON * stiffness * (pint_real)problem->steps /
           (at->options.tolerance * (pint_real)window);
}

/* Half of the modes are solved, in complex arithmetic; transforms and residuals cost far more. A
 * nonlinear problem takes too many Krylov steps to foretell. */
PINT_COLD_ void pint_assess_windows_(const pint_situation_ *at, pint_choice_ *choice)
{
    const pint_problem *problem = at->problem;
    pint_paradiag_ plan;
    pint_run_ run;
    if (problem->rhs != NULL || problem->steps < 256 || pint_is_explicit_(&at->fine) ||
        (problem->linear.kind_ == NULL && problem->linear.complex_solve == NULL) ||
        pint_measure_method_(&run, pint_paradiag_method_(&plan, NULL), &plan, problem, &at->options,
                             NULL) == 0)
        return;
    const size_t window = run.options.window;
    const size_t every = pint_output_every_(&run);
    const pint_real alpha = pint_likely_alpha_(at, window);
    const int fast = plan.tail_only && !pint_has_source_(problem) &&
                     (every == 0 || every >= 8 * window) && 30 * alpha < 1;
    const pint_real solves = (problem->order == 2 ? PINT_REAL(1.2) : 2) / at->lane_gain *
                             (pint_whole_size_(problem) > 40000 ? PINT_REAL(1.7) : 1) *
                             (PINT_VEC_ == 2 ? PINT_REAL(0.65) : 1);
    /* The workers meet a few times in each iteration. */
    const pint_real meeting =
        (at->workers > 1 ? (fast && problem->linear.kind_ != NULL && at->options.output == NULL &&
                                    at->options.pool.run == NULL
                                ? 800
                            : fast ? 2000
                                   : 10000)
                         : 100) /
            ((pint_real)window * (pint_real)pint_more_(problem->size, problem->spread.size)) +
        (at->workers > 1 ? 2 / (pint_real)window / at->lane_gain : 0);
    const size_t iterations = fast && 1000 * alpha > 1                ? 4
                              : fast && problem->linear.kind_ != NULL ? 2
                                                                      : 3;
    const pint_costs costs = {iterations,
                              window / 2,
                              fast ? solves : 2 * solves + 1,
                              run.report->lanes,
                              meeting,
                              (pint_real)window / (pint_real)problem->steps +
                                  pint_memory_cost_(at, run.report) / (pint_real)at->workers};
    choice->iterations = pint_more_(iterations, 3);
    choice->speedup = pint_speedup(costs, at->workers);
}

PINT_COLD_ void pint_assess_paradiag_(const pint_situation_ *at, pint_choice_ *choice)
{
    pint_situation_ alone = *at;
    pint_choice_ other = *choice;
    pint_assess_windows_(at, choice);
    if (choice->speedup == 0 || at->workers == 1 || at->options.ranks.count > 1)
        return;
    alone.workers = alone.options.threads = 1;
    other.on_one_thread = 1;
    pint_assess_windows_(&alone, &other);
    if (other.speedup > choice->speedup)
        *choice = other;
}

/* A tent makes one pass over cached data, where a serial step makes several. */
PINT_COLD_ void pint_assess_tents_(const pint_situation_ *at, pint_choice_ *choice)
{
    const pint_problem *problem = at->problem;
    const size_t every = at->options.output != NULL ? at->options.output_every : 0;
    const pint_costs costs = {1, pint_ceil_div_(problem->size, 8192), PINT_REAL(0.5), 1, 0, 0};
    if (pint_is_tridiagonal_(&problem->linear) && problem->size >= 2048 && problem->steps >= 32 &&
        (every == 0 || every >= 32))
        choice->speedup = pint_max_(pint_speedup(costs, at->workers), 2);
}

#define PINT_CANDIDATES_ 5

/* Serial stepping is the first. */
PINT_COLD_ const pint_candidate_ *pint_candidate_at_(size_t index)
{
    static const pint_candidate_ candidates[PINT_CANDIDATES_] = {
        {"serial", "no parallel method is likely to pay", 0, pint_try_serial_, pint_assess_serial_},
        {"parareal", "the problem damps its fast modes, so a coarse propagator can follow it", 1,
         pint_try_parareal_, pint_assess_parareal_},
        {"mgrit",
         "the problem damps its fast modes, and with so many workers one coarse sweep would take "
         "too long",
         1, pint_try_mgrit_, pint_assess_mgrit_},
        {"paradiag", "the problem is linear, and diagonalising time needs no damping", 0,
         pint_try_paradiag_, pint_assess_paradiag_},
        {"tents", "the scheme is explicit and local, so tents keep it in the cache", 0,
         pint_try_tents_, pint_assess_tents_}};
    return &candidates[index];
}

#endif
