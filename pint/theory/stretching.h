/* Geometric steps dt_n = (1 + stretch)^n dt_0: the stretch at which the error of their unevenness
 * equals the round-off of diagonalising them. `epsilon` is the precision.
 *
 * Gander, Halpern, Ryan and Tran, "A direct solver for time parallelization"; Gander, Halpern,
 * Rannou and Ryan, "A direct time parallel solver by diagonalization for the wave equation". */
#ifndef PINT_THEORY_STRETCHING_H_
#define PINT_THEORY_STRETCHING_H_
#include "../core/config.h"
PINT_BEGIN_

/* For N >= 2 backward Euler steps on a real negative spectrum, whose radius times the interval is
 * `reach`:  stretch^(N+1) = epsilon N^2 (2 N + 1) (N + reach) / (phi C),  with
 * phi = floor(N / 2)! floor((N - 1) / 2)!  and  C = N (N^2 - 1) / 24 (2 / (N + 2))^2 (1 + 2 /
 * N)^-N. */
#define pint_diffusive_stretch PINT_LINK_(diffusive_stretch)
PINT_API_ pint_real pint_diffusive_stretch(size_t steps, pint_real reach, pint_real epsilon);

/* For N >= 2 trapezoidal steps on a wave:  stretch^(N+1) = epsilon 15 2^(2 N - 1/2) / ((N^2 - 1) (N
 * - 1)!). It underrates round-off: in double precision, epsilon = 1e-7 is what works. */
#define pint_wave_stretch PINT_LINK_(wave_stretch)
PINT_API_ pint_real pint_wave_stretch(size_t steps, pint_real epsilon);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_THEORY_STRETCHING_C_)
#define PINT_THEORY_STRETCHING_C_
#include "../core/scalar.h"

/* By Stirling's series from 32 on; lgamma would write to a global variable. */
PINT_COLD_ pint_real pint_log_factorial_(size_t n)
{
    const pint_real x = (pint_real)n;
    pint_real sum = 0;
    if (n >= 32)
        return x * PINT_MATH(log)(x) - x + PINT_MATH(log)(2 * PINT_PI * x) / 2 + 1 / (12 * x);
    for (size_t k = 2; k <= n; k++)
        sum += PINT_MATH(log)((pint_real)k);
    return sum;
}

PINT_API_ pint_real pint_diffusive_stretch(size_t steps, pint_real reach, pint_real epsilon)
{
    const size_t count = pint_more_(steps, 2);
    const pint_real n = (pint_real)count;
    const pint_real c = n * (n * n - 1) / (6 * (n + 2) * (n + 2)) * PINT_MATH(pow)(1 + 2 / n, -n);
    const pint_real power = PINT_MATH(log)(epsilon * n * n * (2 * n + 1) * (n + reach) / c) -
                            pint_log_factorial_(count / 2) - pint_log_factorial_((count - 1) / 2);
    return PINT_MATH(exp)(power / (n + 1));
}

PINT_API_ pint_real pint_wave_stretch(size_t steps, pint_real epsilon)
{
    const size_t count = pint_more_(steps, 2);
    const pint_real n = (pint_real)count;
    const pint_real power = PINT_MATH(log)(epsilon * 15 / (n * n - 1)) +
                            (2 * n - PINT_REAL(0.5)) * PINT_MATH(log)(2) -
                            pint_log_factorial_(count - 1);
    return PINT_MATH(exp)(power / (n + 1));
}

#endif
