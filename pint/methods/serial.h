/* Serial stepping: u_(n+1) = F(u_n). It is the limit of the iterative methods, and their yardstick.
 */
#ifndef PINT_METHODS_SERIAL_H_
#define PINT_METHODS_SERIAL_H_
#include "../core/options.h"
#include "../core/report.h"
#include "../steppers/runge_kutta.h"
#include "../steppers/theta.h"
PINT_BEGIN_

/* Every method has this shape. `result` receives the state at t_end, and may be problem->u0. The
 * options and the report may be null. After a failure the result holds the last good state and the
 * report its time; a run that is refused before its first step leaves the result as it was, or u0.
 */
#define pint_serial PINT_LINK_(serial)
PINT_API_ pint_status pint_serial(const pint_problem *problem, const pint_options *options,
                                  pint_real *result, pint_report *report);

/* The bytes of workspace that the same call needs, or 0 if it would be refused. */
#define pint_serial_workspace PINT_LINK_(serial_workspace)
PINT_API_ size_t pint_serial_workspace(const pint_problem *problem, const pint_options *options,
                                       pint_report *report);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_SERIAL_C_)
#define PINT_METHODS_SERIAL_C_
#include "../steppers/runge_kutta.h"
#include "../steppers/sweep.h"
#include "frame.h"

typedef struct pint_serial_ {
    pint_options options;
    pint_run_ *run;
    pint_propagator_ propagator;
    pint_stepper_ stepper;
    pint_real *u;
} pint_serial_;

PINT_COLD_ pint_status pint_serial_plan_(void *method, pint_run_ *run)
{
    pint_serial_ *self = (pint_serial_ *)method;
    PINT_TRY_(pint_require_one_rank_(run));
    self->run = run;
    run->iterative = 0;
    run->options.window = run->problem->steps;
    run->team.count = run->report->slices = run->report->lanes = 1;
    return pint_plan_propagator_(&self->propagator, run->problem, run->problem->scheme, 1,
                                 run->fault);
}

PINT_COLD_ void pint_serial_carve_(void *method, pint_arena_ *arena)
{
    pint_serial_ *self = (pint_serial_ *)method;
    pint_stepper_carve_(&self->stepper, &self->propagator, pint_team_worker_(&self->run->team, 0),
                        arena);
    self->u = PINT_CARVE_(arena, pint_real, self->propagator.width);
}

/* A callback may fail at any step, so each state is then saved. Without callbacks only an overflow
 * can end the run, and checking for it every few steps costs less. */
PINT_COLD_ size_t pint_serial_stride_(const pint_serial_ *self, size_t step)
{
    const pint_run_ *run = self->run;
    const size_t stride = step > 0 && run->team.workers[0].counts.callbacks == 0 ? 32 : 1;
    return pint_fewer_(stride, pint_next_output_(run, step) - step);
}

PINT_COLD_ pint_status pint_serial_window_(void *method, size_t first, size_t last)
{
    pint_serial_ *self = (pint_serial_ *)method;
    pint_run_ *run = self->run;
    pint_copy_(run->n, run->state, self->u);
    for (size_t step = first; step < last;) {
        const size_t stride = pint_serial_stride_(self, step);
        const pint_leg_ leg = {&step, stride, stride, step > first ? PINT_UNTOUCHED_ : 0};
        PINT_TRY_(pint_advance_(&self->stepper, leg, 1, self->u));
        step += stride;
        PINT_TRY_(pint_check_state_(self->stepper.system.context, run->n, self->u, step));
        pint_reached_(run, step, self->u);
        PINT_TRY_(pint_output_(run, step, run->state));
    }
    return PINT_OK;
}

PINT_DEFINE_METHOD_(serial, "serial", pint_options, pint_serial_, options, pint_serial_plan_,
                    pint_serial_carve_, NULL, pint_serial_window_)

#endif
