/* Private: one run of a method, and what its plan may require of it. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_RUN_C_)
#define PINT_METHODS_RUN_C_
#include "../core/stop.h"
#include "../problem/system.h"

typedef struct pint_run_ {
    const pint_problem *problem;
    pint_options options; /* with the defaults filled in */
    pint_report *report;
    pint_arena_ arena;
    pint_team_ team;
    pint_network_ network;
    pint_fault_ *fault; /* of the calling thread */
    pint_fault_ early_fault;
    pint_report spare_report;

    size_t n;            /* reals in a state */
    pint_real *state;    /* the caller's result: the last good state, at report->step */
    pint_real size;      /* the largest entry of the solution so far */
    pint_real error;     /* the estimates of all windows so far */
    pint_real round_off; /* absolute; what a method knows of, beyond that of serial steps */
    pint_real serial_cost, critical_path; /* in stages */
    pint_stop_ stop;

    /* A method's plan may change these. */
    int iterative;           /* it runs to the tolerance */
    int defers_first_output; /* the first state is not u0 */
    int has_short_loops;     /* so many that starting the threads would count */
    size_t stages;           /* that the monitor can read */
    const char *remark;      /* the message of a success */
    size_t digest;           /* of the method's own options */
} pint_run_;

PINT_COLD_ size_t pint_most_lanes_(const pint_run_ *run)
{
    return run->options.lanes > 0 ? run->options.lanes : PINT_DEFAULT_LANES_;
}

PINT_COLD_ pint_status pint_run_agree_(pint_run_ *run, pint_tally_ *tally)
{
    return pint_agree_(&run->network, tally, run->fault);
}

PINT_COLD_ pint_status pint_require_one_rank_(const pint_run_ *run)
{
    PINT_REQUIRE_(run->fault, run->network.ranks.count == 1,
                  "%s runs on one rank only; parareal runs on several", run->report->method);
    return PINT_OK;
}

PINT_COLD_ pint_status pint_require_whole_state_(const pint_run_ *run)
{
    PINT_REQUIRE_(run->fault, run->team.parts == NULL,
                  "%s splits space by itself, and takes no problem.spread", run->report->method);
    return PINT_OK;
}

PINT_COLD_ pint_status pint_require_equation_(const pint_run_ *run)
{
    PINT_TRY_(pint_check_dynamics_(run->problem, "problem", run->fault));
    if (pint_has_equation_(run->problem))
        return PINT_OK;
    return PINT_FAIL_(run->fault, PINT_MISSING_CALLBACK,
                      "%s needs rhs or linear; around a step callback, use parareal or mgrit",
                      run->report->method);
}

PINT_COLD_ pint_status pint_refuse_sweep_guess_(const pint_run_ *run)
{
    PINT_REQUIRE_(run->fault, run->options.guess != PINT_GUESS_SWEEP,
                  "%s has no cheap propagator for the guess \"sweep\"; take \"copy\" or \"zero\"",
                  run->report->method);
    return PINT_OK;
}

PINT_COLD_ void pint_report_levels_(pint_run_ *run, size_t count, size_t asked)
{
    run->report->levels = count;
    if (count < asked)
        run->remark =
            "the levels were trimmed to as many as can differ; report.levels has the count";
}

/* Adds values of a type to what the ranks compare. */
#define PINT_DIGEST_(run, type, ...)                                                               \
    do {                                                                                           \
        const type pint_values_[] = {__VA_ARGS__};                                                 \
        for (size_t pint_i_ = 0; pint_i_ < sizeof pint_values_ / sizeof(type); pint_i_++)          \
            (run)->digest = pint_digest_##type##_((run)->digest, pint_values_[pint_i_]);           \
    } while (0)

PINT_COLD_ void pint_digest_name_(pint_run_ *run, const char *name)
{
    for (; *name != 0; name++)
        PINT_DIGEST_(run, size_t, (size_t)*name);
}

PINT_COLD_ void pint_digest_scheme_(pint_run_ *run, const pint_scheme *scheme)
{
    PINT_DIGEST_(run, size_t, scheme->count_);
    PINT_DIGEST_(run, pint_real, scheme->parameter_);
    pint_digest_name_(run, scheme->kind_ != NULL ? scheme->name : "");
}

/* That many steps' part of the tolerance. */
PINT_COLD_ pint_real pint_tolerance_share_(const pint_run_ *run, size_t steps)
{
    return run->options.tolerance * (pint_real)steps / (pint_real)run->problem->steps;
}

/* As many states as take 16 MiB, which by default a window may hold. */
PINT_COLD_ size_t pint_states_in_budget_(const pint_run_ *run)
{
    return ((size_t)1 << 24U) / sizeof(pint_real) / pint_whole_size_(run->problem);
}

/* Makes u the last good state. */
PINT_COLD_ void pint_reached_(pint_run_ *run, size_t step, const pint_real *u)
{
    pint_copy_(run->n, u, run->state);
    run->report->step = step;
    run->report->t = pint_time_(run->problem, pint_step_size_(run->problem), step);
}

#endif
