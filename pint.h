/* pint: parallel-in-time methods for evolution problems. Header-only C99; libc and libm only.
 *
 * In one file of your program, define PINT_IMPLEMENTATION before the include. Then describe the
 * problem once, and try any method on it:
 *
 *     static int advance(const pint_call *call, pint_real *u)
 *     {
 *         return my_step(call->user, call->t, call->dt, u);
 *     }
 *
 *     pint_problem problem = {.size = n, .u0 = u0, .t_end = 4, .steps = 4096, .step = advance};
 *     pint_report report;
 *     if (pint_parareal(&problem, NULL, u_end, &report) != PINT_OK)
 *         fprintf(stderr, "%s\n", report.message);
 *
 * In every struct, zero means default. Set fields by name. Each header below documents its part
 * and can be included alone; core/config.h lists the compile-time switches.
 *
 * MIT licence. */

/* Describing a problem. */
#include "pint/problem/checker.h"
#include "pint/problem/grid_laplacian.h"
#include "pint/problem/grid_levels.h"
#include "pint/problem/matrix_operator.h"
#include "pint/problem/problem.h"
#include "pint/problem/tridiagonal_operator.h"

/* Schemes. */
#include "pint/steppers/implicit_runge_kutta.h"
#include "pint/steppers/leapfrog.h"
#include "pint/steppers/multistep.h"
#include "pint/steppers/numerov.h"
#include "pint/steppers/runge_kutta.h"
#include "pint/steppers/theta.h"

/* Methods. Their shared options and report are in core/options.h and core/report.h. */
#include "pint/methods/exponentiate.h"
#include "pint/methods/idc.h"
#include "pint/methods/mgrit.h"
#include "pint/methods/mgrit_diagonal.h"
#include "pint/methods/paradiag.h"
#include "pint/methods/paradiag_direct.h"
#include "pint/methods/paraexp.h"
#include "pint/methods/parareal.h"
#include "pint/methods/parareal_diagonal.h"
#include "pint/methods/ridc.h"
#include "pint/methods/schwarz.h"
#include "pint/methods/sdc.h"
#include "pint/methods/serial.h"
#include "pint/methods/stmg.h"
#include "pint/methods/tents.h"
#include "pint/methods/waveform.h"

/* The choice among them. */
#include "pint/methods/spectrum.h"
#include "pint/solve.h"

/* Convergence factors and optimal parameters. */
#include "pint/theory/circulant.h"
#include "pint/theory/parareal_bounds.h"
#include "pint/theory/robin.h"
#include "pint/theory/smoothing.h"
#include "pint/theory/speedup.h"
#include "pint/theory/stability.h"
#include "pint/theory/stretching.h"

/* Model problems. */
#include "pint/models/burgers.h"
#include "pint/models/linear.h"
#include "pint/models/model_levels.h"

/* Kernels, each usable on its own. */
#include "pint/kernels/dense.h"
#include "pint/kernels/eigen.h"
#include "pint/kernels/exponential.h"
#include "pint/kernels/fft.h"
#include "pint/kernels/krylov.h"
#include "pint/kernels/lu.h"
#include "pint/kernels/quadrature.h"
#include "pint/kernels/real_fft.h"
#include "pint/kernels/tridiagonal.h"
#include "pint/kernels/trig_transform.h"
