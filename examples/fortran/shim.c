/* The C side of the Fortran example. It keeps pint's structs out of Fortran, where their layout
 * would have to be copied. */
#define PINT_IMPLEMENTATION
#include "pint/methods/parareal.h"
#include <string.h>

typedef int (*fortran_step)(size_t n, double t, double dt, double *u);

int parareal_shim(size_t n, double *u, double t_end, size_t steps, fortran_step step, size_t room,
                  char *message);

static int forward(const pint_call *call, double *u)
{
    return (*(fortran_step *)call->user)(call->size, call->t, call->dt, u);
}

/* Advances u from time 0. The message is padded with blanks, as Fortran has it. */
int parareal_shim(size_t n, double *u, double t_end, size_t steps, fortran_step step, size_t room,
                  char *message)
{
    const pint_problem problem = {
        .size = n, .u0 = u, .t_end = t_end, .steps = steps, .step = forward, .user = &step};
    pint_report report;
    pint_parareal(&problem, NULL, u, &report);
    const size_t length = strlen(report.message);
    memcpy(memset(message, ' ', room), report.message, length < room ? length : room);
    return (int)report.status;
}
