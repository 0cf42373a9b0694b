/* Picks a method and runs it. The result is that of serial stepping with the problem's own scheme,
 * to the tolerance.
 *
 * The choice weighs the callbacks given, the spectrum, the workers, the tolerance and the
 * workspace. If the method then fails, or converges more slowly than foretold, the next best takes
 * over from the last good state; the last is serial stepping. So a callback that fails may be
 * called again, and only a failure of the output, a stop by the monitor, or a serial failure ends
 * the run. */
#ifndef PINT_SOLVE_H_
#define PINT_SOLVE_H_
#include "methods/mgrit.h"
#include "methods/paradiag.h"
#include "methods/parareal.h"
#include "methods/serial.h"
#include "methods/spectrum.h"
#include "methods/tents.h"
PINT_BEGIN_

/* report->method is the one that ended the run, and after a success the message gives the reason.
 * Where nothing pays on several ranks, each steps serially, and the first has the output. */
#define pint_solve PINT_LINK_(solve)
PINT_API_ pint_status pint_solve(const pint_problem *problem, const pint_options *options,
                                 pint_real *result, pint_report *report);

/* Enough for any choice. With less, down to what pint_serial needs, it picks among what fits. */
#define pint_solve_workspace PINT_LINK_(solve_workspace)
PINT_API_ size_t pint_solve_workspace(const pint_problem *problem, const pint_options *options,
                                      pint_report *report);

typedef struct pint_advice {
    const char *method;
    size_t slices;     /* for the method's options; 0 for its default */
    size_t workers;    /* that are worth using: all, or 1 */
    size_t iterations; /* foretold, like the speed-up over serial stepping */
    pint_real speedup;
    pint_spectrum spectrum;          /* empty if the choice did not need it */
    char message[PINT_MESSAGE_SIZE]; /* the reason, or the cause of a failure */
} pint_advice;

/* What pint_solve would pick with that many workers, without solving; 0 for those of the options.
 * Messages between ranks are taken to be free. */
#define pint_advise PINT_LINK_(advise)
PINT_API_ pint_status pint_advise(const pint_problem *problem, const pint_options *options,
                                  size_t workers, pint_advice *advice);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_SOLVE_C_)
#define PINT_SOLVE_C_
#include "methods/candidates.h"

/* The model is rough, so a method has to promise this much. */
#define PINT_WORTHWHILE_ PINT_REAL(1.3)

typedef struct pint_chooser_ {
    pint_situation_ at;
    pint_options given;
    pint_spectrum spectrum;
    unsigned ruled_out; /* a bit for each candidate */
    pint_fault_ fault;
} pint_chooser_;

/* The options for serial stepping, which every rank does by itself. */
PINT_COLD_ pint_options pint_alone_(pint_options options)
{
    if (options.ranks.rank > 0)
        options.output = NULL;
    PINT_ZERO_(options.ranks);
    return options;
}

/* Whatever serial stepping refuses is refused. */
PINT_COLD_ pint_status pint_chooser_open_(pint_chooser_ *self, const pint_problem *problem,
                                          const pint_options *options, pint_report *report)
{
    pint_situation_ *at = &self->at;
    PINT_ZERO_(*self);
    if (options != NULL)
        self->given = *options;
    at->options = pint_alone_(self->given);
    PINT_TRY_(pint_try_serial_(problem, &at->options, 0, NULL, report));
    at->problem = problem;
    at->options = self->given;
    pint_settle_options_(&at->options, &self->fault);
    at->options.threads = pint_real_threads_(&at->options);
    at->workers = pint_times_(at->options.threads, pint_more_(at->options.ranks.count, 1));
    pint_plan_propagator_(&at->fine, problem, problem->scheme,
                          at->options.lanes > 0 ? at->options.lanes : PINT_DEFAULT_LANES_,
                          &self->fault);
    at->lane_gain = pint_lane_gain_(&at->fine);
    return PINT_OK;
}

/* A scheme with a history cannot go on from a state alone. */
PINT_COLD_ int pint_can_resume_(const pint_chooser_ *self)
{
    return self->at.fine.traits.history == 0;
}

PINT_COLD_ int pint_fits_(const pint_situation_ *at, const pint_choice_ *choice)
{
    pint_report report;
    if (choice->is_vouched && at->options.workspace == NULL)
        return 1;
    if (choice->candidate->run(at->problem, &at->options, choice->slices, NULL, &report) != PINT_OK)
        return 0;
    /* Ranks differ in their buffers, and must not differ in their choice. */
    return at->options.workspace == NULL || at->options.ranks.count > 1 ||
           at->problem->spread.reduce != NULL ||
           report.workspace_size <= at->options.workspace_size;
}

PINT_COLD_ pint_choice_ pint_best_choice_(const pint_chooser_ *self)
{
    const pint_situation_ *at = &self->at;
    const int reachable = at->options.tolerance > 10 * pint_round_off_(at->problem->steps);
    pint_choice_ best = {pint_candidate_at_(0), 0, 0, 1, 0, 0};
    for (size_t i = 1; i < PINT_CANDIDATES_ && reachable; i++) {
        pint_choice_ choice = {pint_candidate_at_(i), 0, 0, 0, 0, 0};
        if ((self->ruled_out >> i & 1U) == 0)
            choice.candidate->assess(at, &choice);
        if (choice.speedup > pint_max_(best.speedup, PINT_WORTHWHILE_) && pint_fits_(at, &choice))
            best = choice;
    }
    return best;
}

PINT_COLD_ void pint_rule_out_coarsening_(pint_chooser_ *self)
{
    for (size_t i = 0; i < PINT_CANDIDATES_; i++)
        self->ruled_out |= (pint_candidate_at_(i)->needs_spectrum ? 1U : 0U) << i;
}

/* The spectrum is estimated only if it could decide. A problem that cannot take its long steps
 * cannot take coarse ones either. */
PINT_COLD_ pint_choice_ pint_choose_(pint_chooser_ *self)
{
    pint_real radius = 0;
    self->at.is_diffusive = pint_is_diffusive_(self->at.problem, &radius);
    const pint_choice_ hoped = pint_best_choice_(self);
    if (!hoped.candidate->needs_spectrum || hoped.is_vouched || self->at.spectrum != NULL)
        return hoped;
    self->at.spectrum = &self->spectrum;
    if (pint_estimate_spectrum(self->at.problem, &self->given, &self->spectrum, NULL) != PINT_OK)
        pint_rule_out_coarsening_(self);
    return pint_best_choice_(self);
}

PINT_COLD_ void pint_explain_(pint_chooser_ *self, const pint_choice_ *choice)
{
    const pint_situation_ *at = &self->at;
    pint_append_(&self->fault, "%s, since %s", choice->candidate->name, choice->candidate->reason);
    if (choice->candidate != pint_candidate_at_(0))
        pint_append_(&self->fault, "; foretold speed-up%s %s",
                     choice->on_one_thread ? ", best on one thread," : "",
                     pint_show_(&self->fault, choice->speedup));
    else if (self->spectrum.count > 0 && self->ruled_out == 0)
        pint_append_(&self->fault, ": the problem has too little damping");
    else if (at->lane_gain < 2)
        pint_append_(&self->fault, " with %zu worker%s and no gain from lanes", at->workers,
                     at->workers == 1 ? "" : "s");
    if (self->given.threads > at->options.threads && pint_real_threads_(&self->given) == 1)
        pint_append_(&self->fault, "; threads need OpenMP or a pool");
}

PINT_COLD_ int pint_no_send_(void *user, size_t to, const void *data, size_t bytes)
{
    (void)user, (void)to, (void)data, (void)bytes;
    return 1;
}

PINT_COLD_ int pint_no_receive_(void *user, size_t from, void *data, size_t bytes)
{
    return pint_no_send_(user, from, data, bytes);
}

PINT_API_ pint_status pint_advise(const pint_problem *problem, const pint_options *options,
                                  size_t workers, pint_advice *advice)
{
    pint_chooser_ self;
    pint_report report;
    if (advice == NULL)
        return PINT_BAD_ARGUMENT;
    PINT_ZERO_(*advice);
    if (pint_chooser_open_(&self, problem, options, &report) != PINT_OK) {
        memcpy(advice->message, report.message, sizeof advice->message);
        return report.status;
    }
    if (workers > 0) {
        /* Plans never use the table. */
        const pint_ranks imagined = {
            0, workers > PINT_MAX_THREADS ? pint_fewer_(workers, problem->steps) : 1, pint_no_send_,
            pint_no_receive_, NULL};
        self.at.options.ranks = imagined;
        self.at.options.threads = workers > PINT_MAX_THREADS ? 1 : workers;
        self.at.workers = workers;
    }
    const pint_choice_ choice = pint_choose_(&self);
    pint_explain_(&self, &choice);
    advice->method = choice.candidate->name;
    advice->slices = choice.slices;
    advice->workers =
        choice.on_one_thread || choice.candidate == pint_candidate_at_(0) ? 1 : self.at.workers;
    advice->iterations = choice.iterations;
    advice->speedup = choice.speedup;
    advice->spectrum = self.spectrum;
    memcpy(advice->message, self.fault.message, sizeof advice->message);
    return PINT_OK;
}

/* Gives all ranks one status after they have worked by themselves. */
PINT_COLD_ pint_status pint_agree_on_report_(pint_network_ *network, pint_report *report)
{
    pint_fault_ fault;
    PINT_ZERO_(fault);
    fault.status = report->status;
    fault.code = report->callback_code;
    memcpy(fault.message, report->message, sizeof fault.message);
    return pint_agree_(network, NULL, &fault) == PINT_OK ? PINT_OK
                                                         : pint_report_fault_(report, &fault);
}

/* The first rank chooses for all. */
PINT_COLD_ pint_choice_ pint_choose_together_(pint_chooser_ *self, pint_network_ *network)
{
    pint_choice_ choice = {pint_candidate_at_(0), 0, 0, 1, 0, 0};
    if (network->ranks.rank == 0)
        choice = pint_choose_(self);
    size_t index = (size_t)(choice.candidate - pint_candidate_at_(0));
    pint_broadcast_(network, 0, &choice, sizeof choice);
    pint_broadcast_(network, 0, &index, sizeof index);
    choice.candidate =
        pint_candidate_at_(index < PINT_CANDIDATES_ && network->broken == 0 ? index : 0);
    return choice;
}

PINT_COLD_ int pint_ends_the_run_(const pint_report *report)
{
    static const char output[] = "the output callback";
    return report->status == PINT_OK || report->status == PINT_STOPPED ||
           (report->status == PINT_CALLBACK_FAILED &&
            memcmp(report->message, output, sizeof output - 1) == 0);
}

/* Prepares the options for whoever takes over. Returns 0 if nobody can. */
PINT_COLD_ int pint_hand_over_(pint_chooser_ *self, const pint_choice_ *failed,
                               const pint_real *result, const pint_report *report)
{
    pint_options *options = &self->given;
    const int restarts = !pint_can_resume_(self) || report->step == self->at.problem->steps;
    if (restarts && report->step > 0 && result == self->at.problem->u0)
        return 0;
    self->ruled_out |= 1U << (size_t)(failed->candidate - pint_candidate_at_(0));
    if (failed->candidate->needs_spectrum)
        pint_rule_out_coarsening_(self);
    if (report->windows > 0) {
        options->first_output_ = pint_more_(options->first_output_, report->step + 1);
        options->first_step_ = restarts ? 0 : report->step;
    }
    pint_append_(&self->fault, "%s gave up at step %zu (%s), then ", report->method, report->step,
                 pint_status_name(report->status));
    return 1;
}

PINT_COLD_ pint_status pint_run_choice_(const pint_chooser_ *self, const pint_choice_ *choice,
                                        pint_network_ *network, pint_real *result,
                                        pint_report *report)
{
    pint_options options = self->given;
    options.threads = choice->on_one_thread ? 1 : self->at.options.threads;
    if (choice->candidate == pint_candidate_at_(0)) {
        options = pint_alone_(options);
        pint_serial(self->at.problem, &options, result, report);
        return pint_agree_on_report_(network, report);
    }
    if (options.max_iterations == 0 && choice->iterations > 0)
        options.max_iterations = choice->iterations + choice->iterations / 2 + 2;
    return choice->candidate->run(self->at.problem, &options, choice->slices, result, report);
}

PINT_API_ pint_status pint_solve(const pint_problem *problem, const pint_options *options,
                                 pint_real *result, pint_report *report)
{
    pint_chooser_ self;
    pint_network_ network;
    pint_report spare;
    pint_counts earlier;
    PINT_ZERO_(earlier);
    report = report != NULL ? report : &spare;
    if (pint_chooser_open_(&self, problem, options, report) == PINT_OK && result == NULL)
        pint_refuse_null_("result", report);
    if (pint_network_open_(&network, &self.given.ranks, problem != NULL ? &problem->spread : NULL,
                           &self.fault) != PINT_OK)
        return pint_report_fault_(report, &self.fault);
    PINT_TRY_(pint_agree_on_report_(&network, report));
    PINT_GIVEN_(self.at.problem != NULL);
    for (;;) {
        const pint_choice_ choice = pint_choose_together_(&self, &network);
        pint_run_choice_(&self, &choice, &network, result, report);
        pint_add_counts_(&report->counts, &earlier);
        earlier = report->counts;
        if (report->status == PINT_OK) {
            pint_explain_(&self, &choice);
            memcpy(report->message, self.fault.message, sizeof report->message);
        }
        if (pint_ends_the_run_(report) || choice.candidate == pint_candidate_at_(0) ||
            !pint_hand_over_(&self, &choice, result, report))
            return report->status;
    }
}

PINT_API_ size_t pint_solve_workspace(const pint_problem *problem, const pint_options *options,
                                      pint_report *report)
{
    pint_chooser_ self;
    pint_report spare;
    pint_report other;
    report = report != NULL ? report : &spare;
    if (pint_chooser_open_(&self, problem, options, report) != PINT_OK)
        return 0;
    report->method = "auto";
    report->workspace_size = pint_more_(report->workspace_size,
                                        pint_estimate_spectrum_workspace(problem, options, NULL));
    for (size_t i = 1; i < PINT_CANDIDATES_; i++) {
        pint_choice_ choice = {pint_candidate_at_(i), 0, 0, 0, 0, 0};
        choice.candidate->assess(&self.at, &choice);
        if (choice.speedup > PINT_WORTHWHILE_ &&
            choice.candidate->run(problem, &self.at.options, 0, NULL, &other) == PINT_OK)
            report->workspace_size = pint_more_(report->workspace_size, other.workspace_size);
    }
    return report->workspace_size;
}

#endif
