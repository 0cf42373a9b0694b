/* Over the method table: the workspace, the heap and the caller's arrays. */
#include "local_ranks.h"
#include "trial.h"
#include <stdio.h>
#include <string.h>

/* Reals made of these bytes are NaN. */
#define POISON 0xff

enum {
    LINE = 64
};

/* A run that uses every part of its workspace. Returns the bytes that it needs. */
static size_t solve_on_the_heap(trial *t)
{
    reset_trial(t, (fixture_spec){.steps = 13, .scheme = SDIRK23});
    t->options = (pint_options){.window = 9,
                                .output = fixture_output,
                                .output_every = 2,
                                .threads = 2,
                                .pool = shuffled_pool()};
    t->shape.slices = 4;
    const size_t needed = measure_trial(t);
    CHECK(needed > 0 && t->report.workspace_size == needed);
    CHECK(fixture_calls(&t->f) == 0 && t->f.seen.calls[ON_OUTPUT] == 0);
    check_solves(t);
    CHECK(t->report.workspace_size == needed);
    return needed;
}

static unsigned char *bytes(size_t count)
{
    return (unsigned char *)reals(count / sizeof(pint_real) + 1);
}

static int is_poison(const void *begin, const void *end)
{
    for (const unsigned char *at = begin; at != end; at++)
        if (*at != POISON)
            return 0;
    return 1;
}

/* The workspace, u0 and the result each start at every offset from a cache line. */
static void check_offsets(size_t stride, size_t form_stride)
{
    enum {
        ROOM = LINE + MOST_UNKNOWNS + 1
    };
    SOME_TRIALS(t, 0, form_stride)
    {
        const size_t needed = solve_on_the_heap(&t);
        unsigned char *block = bytes(needed + 3 * LINE);
        for (size_t offset = t.next % stride; offset < LINE; offset += stride) {
            unsigned char *workspace = block + LINE + offset;
            pint_real u0[ROOM];
            pint_real out[ROOM];
            pint_real *result = out + 1 + offset * 5 % LINE;
            trial own;
            note_trial(&t, "offset", offset);
            memset(block, POISON, needed + 3 * LINE);
            memset(u0, POISON, sizeof u0);
            memset(out, POISON, sizeof out);
            clone_trial(&own, &t);
            own.f.problem.u0 = memcpy(u0 + offset, t.f.u0, 3 * sizeof *u0);
            own.options.workspace = workspace;
            own.options.workspace_size = needed;
            heap_reset(0);
            t.method->run(&own.f.problem, &own.options, own.shape, result, &own.report);
            audit_trial(&own);
            memcpy(own.result, result, 3 * sizeof *result);
            check_same_run(&t, &own);
            CHECK(heap_status().allocations == 0);
            CHECK(is_poison(block, workspace));
            CHECK(is_poison(workspace + needed, block + needed + 3 * LINE));
            CHECK(is_poison(out, result) && is_poison(result + 3, out + ROOM));
            CHECK(same_bits(3, u0 + offset, t.f.u0));
        }
    }
}

TEST(the_measured_workspace_suffices)
{
    check_offsets(10, usual_stride());
}

SLOW_TEST(the_measured_workspace_suffices_at_every_offset)
{
    check_offsets(1, 5);
}

TEST(a_workspace_one_byte_short_is_refused_with_the_size_needed)
{
    EACH_TRIAL(t, 0) {
        const size_t needed = solve_on_the_heap(&t);
        char numeral[32];
        snprintf(numeral, sizeof numeral, "needs %lu", (unsigned long)needed);
        t.options.workspace = bytes(needed);
        t.options.workspace_size = needed - 1;
        CHECK_RUN(&t, PINT_WORKSPACE_TOO_SMALL, numeral);
        CHECK(t.report.workspace_size == needed && fixture_calls(&t.f) == 0);
    }
}

/* The run before has another solution and matrix, and fails halfway. */
TEST(a_second_solve_inherits_nothing)
{
    EACH_TRIAL(t, 0) {
        const size_t needed = solve_on_the_heap(&t);
        trial again;
        clone_trial(&again, &t);
        again.options.workspace = bytes(needed);
        again.options.workspace_size = needed;
        again.f.u0[0] = 2;
        again.f.diagonal[0] *= 2;
        again.f.fault = (injection){ON_OUTPUT, 3, 0};
        CHECK_RUN(&again, PINT_CALLBACK_FAILED, "output");
        fixture_init(&again.f, t.form, t.f.spec);
        run_trial(&again);
        check_same_run(&t, &again);
    }
}

TEST(each_allocation_may_fail)
{
    EACH_TRIAL(t, 0) {
        heap_reset(0);
        solve_on_the_heap(&t);
        const long allocations = heap_status().allocations;
        CHECK(allocations > 0);
        for (long i = 1; i <= allocations; i++) {
            heap_reset(i);
            CHECK_RUN(&t, PINT_OUT_OF_MEMORY, "bytes");
        }
    }
}

TEST(the_result_may_be_the_initial_state)
{
    EACH_TRIAL(t, 0) {
        trial in_place;
        solve_on_the_heap(&t);
        clone_trial(&in_place, &t);
        in_place.f.problem.u0 = memcpy(in_place.result, t.f.u0, sizeof t.f.u0);
        run_trial(&in_place);
        check_same_run(&t, &in_place);
    }
}
