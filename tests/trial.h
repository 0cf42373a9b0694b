/* One row of the method table on one fixture, and the checks that the tests over the table share.
 */
#ifndef TESTS_TRIAL_H
#define TESTS_TRIAL_H
#include "method_table.h"

/* It points into itself: copy it with clone_trial. */
typedef struct trial {
    const method *method;
    const form *form;
    fixture f;
    pint_options options;
    method_shape shape;
    pint_real result[MOST_UNKNOWNS];
    pint_report report;
    const pint_real *limit; /* once limit_at has worked it out */
    pint_real size;         /* its largest entry */
    size_t cut[3];          /* the window, the output's spacing and the slices that it holds for */
    pint_real drift;        /* an error to allow besides, relative to the size */
    size_t next;
} trial;

/* Loops over each method that has all the `flags`, on every `stride`-th form if it takes that. The
 * first form differs from method to method and from loop to loop. */
#define SOME_TRIALS(t, flags, stride)                                                              \
    for (trial t = {0}; next_trial(&(t), flags, 0, stride, __LINE__);)

/* On each form; in the quick subset, on an eighth of them. */
#define EACH_TRIAL(t, flags) SOME_TRIALS(t, flags, usual_stride())
size_t usual_stride(void);

/* The same, on the first form with exactly these traits. */
#define EACH_METHOD(t, flags, traits)                                                              \
    for (trial t = {0}; next_trial(&(t), flags, find_form(traits), 1, 0);)

int next_trial(trial *t, unsigned flags, const form *only, size_t stride, size_t phase);
const form *find_form(unsigned traits);
int has(const trial *t, unsigned flags);
int takes_form(const method *m, const form *shape);

/* Starts afresh on another problem, with default options. */
void reset_trial(trial *t, fixture_spec spec);

/* A fresh trial with the same method, problem, options and limit. */
void clone_trial(trial *copy, const trial *t);

/* Names the case for any failure that follows. */
void note_trial(const trial *t, const char *detail, size_t number);

/* run_trial is start_trial, which any thread may call, and then audit_trial, which checks what
 * holds for every run: the callbacks were used as promised, and each slot was released. */
pint_status run_trial(trial *t);
pint_status start_trial(trial *t);
void audit_trial(const trial *t);
size_t measure_trial(trial *t);

#define CHECK_RUN(t, status, word) CHECK_STATUS(run_trial(t), &(t)->report, status, word)

/* The method's limit after `step` steps. */
const pint_real *limit_at(trial *t, size_t step);

/* Distances from the limit: what round-off explains, and what a success may have. */
pint_real round_off(trial *t);
pint_real allowed_error(trial *t);

/* The result is the limit at report.step, and report.t is the time there. */
void check_good_state(trial *t);

/* The run succeeds, and ends at the limit. */
void check_solves(trial *t);

/* Going on from the report of a failed run, without the fault, ends at the limit. */
void check_resumes(trial *t);

/* Both ended alike: bit for bit where the library promises that. */
void check_same_run(trial *t, const trial *other);

/* Starts a log of the output at this spacing. */
void record_output(trial *t, output_log *log, size_t every);

/* The log has the limit at each step that is due, up to report.step, in order. */
void check_output(trial *t);

#endif
