/* Private: coarse steps in lanes whose legs may differ in length. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_LANE_LEGS_C_)
#define PINT_STEPPERS_LANE_LEGS_C_
#include "stepper.h"

/* Takes lane l < live of x from step bounds[l * stride] to the next bound, in `count` steps. Lanes
 * share a step size, so each length takes its own turn, in `spare`. Both have room for the scheme's
 * history, which starts as zero. */
PINT_PRIVATE_ pint_status pint_advance_lanes_(pint_stepper_ *stepper, size_t history,
                                              const size_t *bounds, size_t stride, size_t live,
                                              size_t count, pint_real *x, pint_real *spare)
{
    const size_t lanes = stepper->system.context->lanes;
    const size_t n = stepper->system.length;
    size_t first[PINT_MAX_LANES];
    for (size_t begin = 0, end = 1; begin < live; begin = end++) {
        const pint_leg_ leg = {first, bounds[begin * stride + 1] - bounds[begin * stride], count,
                               0};
        while (end < live && bounds[end * stride + 1] - bounds[end * stride] == leg.span)
            end++;
        pint_real *y = end - begin == live ? x : spare;
        for (size_t l = 0; l < lanes; l++) {
            first[l] = bounds[pint_fewer_(begin + l, end - 1) * stride];
            if (y != x)
                pint_copy_lane_(n / lanes, lanes, pint_fewer_(begin + l, end - 1), x, l, y);
        }
        if (history > 0)
            pint_fill_(history * lanes, 0, y + n);
        PINT_TRY_(pint_advance_(stepper, leg, end - begin, y));
        for (size_t l = begin; y != x && l < (end == live ? lanes : end); l++)
            pint_copy_lane_(n / lanes, lanes, l - begin < end - begin ? l - begin : end - begin - 1,
                            y, l, x);
    }
    return PINT_OK;
}

#endif
