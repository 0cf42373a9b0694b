/* Built-in Runge-Kutta schemes whose stages come one after the other.
 *
 * Hairer and Wanner, "Solving Ordinary Differential Equations II", section IV.6. */
#ifndef PINT_STEPPERS_RUNGE_KUTTA_H_
#define PINT_STEPPERS_RUNGE_KUTTA_H_
#include "../problem/problem.h"
#include "tableau.h"
PINT_BEGIN_

/* The classical explicit scheme of order 4. */
#define pint_rk4 PINT_LINK_(rk4)
PINT_API_ pint_scheme pint_rk4(void);

/* Two stages, order 2, L-stable. */
#define pint_sdirk22 PINT_LINK_(sdirk22)
PINT_API_ pint_scheme pint_sdirk22(void);

/* Two stages, order 3, A-stable; stiff modes decay only by 0.732 a step. */
#define pint_sdirk23 PINT_LINK_(sdirk23)
PINT_API_ pint_scheme pint_sdirk23(void);

/* Order 2: SDIRK22 for A u + g, and explicit in f, so it needs no Jacobian. The pair (2, 2, 2) of
 * Ascher, Ruuth and Spiteri, "Implicit-explicit Runge-Kutta methods for time-dependent partial
 * differential equations". */
#define pint_imex22 PINT_LINK_(imex22)
PINT_API_ pint_scheme pint_imex22(void);

/* The tableau of a Runge-Kutta scheme, with 0 stages for any other. It may point into the buffer,
 * of PINT_TABLEAU_STORAGE reals. */
#define pint_scheme_tableau PINT_LINK_(scheme_tableau)
PINT_API_ pint_tableau pint_scheme_tableau(const pint_scheme *scheme, pint_real *buffer);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_RUNGE_KUTTA_C_)
#define PINT_STEPPERS_RUNGE_KUTTA_C_
#include "dirk.h"

PINT_API_ pint_tableau pint_scheme_tableau(const pint_scheme *scheme, pint_real *buffer)
{
    const pint_tableau none = {0, NULL, NULL, NULL, NULL, NULL};
    if (scheme == NULL || buffer == NULL || scheme->kind_ == NULL || scheme->kind_->tableau == NULL)
        return none;
    return scheme->kind_->tableau(scheme, buffer);
}

PINT_COLD_ pint_tableau pint_rk4_tableau_(const pint_scheme *scheme, pint_real *buffer)
{
    static const char sixths[] = {0, 0, 0, 0, 3, 0, 0, 0, 0, 3, 0, 0,
                                  0, 0, 6, 0, 1, 2, 2, 1, 0, 3, 3, 6};
    (void)scheme;
    for (size_t i = 0; i < sizeof sixths; i++)
        buffer[i] = (pint_real)sixths[i] / 6;
    return pint_packed_tableau_(4, buffer);
}

PINT_API_ pint_scheme pint_rk4(void)
{
    static const pint_scheme_kind_ kind = PINT_DIRK_KIND_(pint_rk4_tableau_);
    return pint_make_scheme_("rk4", &kind, 0);
}

PINT_COLD_ pint_tableau pint_l_stable_tableau_(const pint_scheme *scheme, pint_real *buffer)
{
    const pint_real g = scheme->parameter_;
    const pint_real entries[] = {g, 0, 1 - g, g, /* b */ 1 - g, g, /* c */ g, 1};
    return pint_packed_tableau_(2, (pint_real *)memcpy(buffer, entries, sizeof entries));
}

/* The L-stable two-stage scheme with R(z) = 1 + z + curvature z^2 + ..., for curvature <= 1. */
PINT_PRIVATE_ pint_scheme pint_sdirk_with_curvature_(pint_real curvature)
{
    static const pint_scheme_kind_ kind = PINT_DIRK_KIND_(pint_l_stable_tableau_);
    return pint_make_scheme_("sdirk22", &kind, 1 - PINT_MATH(sqrt)(1 - curvature));
}

/* Backward Euler across the first `parameter` of the step, and across the rest the L-stable scheme
 * of order 4 with five stages from Hairer and Wanner, "Solving Ordinary Differential Equations II",
 * section IV.6. */
PINT_COLD_ pint_tableau pint_damped_sdirk4_tableau_(const pint_scheme *scheme, pint_real *buffer)
{
    static const short over[] = {1, 1, 1, 17, -1, 1, 371, -137, 15, 1, 25, -49, 125, -85, 1};
    static const short under[] = {4, 2, 4, 50, 25, 4, 1360, 2720, 544, 4, 24, 48, 16, 12, 4};
    const pint_real first = scheme->parameter_;
    const size_t lead = first > 0 ? 1 : 0;
    const size_t s = 5 + lead;
    pint_real *c = buffer + s * (s + 1);
    pint_fill_(s * (s + 2), 0, buffer);
    for (size_t i = 0, k = 0; i < s; i++)
        for (size_t j = 0; j <= i; j++) {
            buffer[i * s + j] =
                j < lead ? first : (1 - first) * (pint_real)over[k] / (pint_real)under[k];
            c[i] += buffer[i * s + j];
            k += j < lead ? 0 : 1;
        }
    pint_copy_(s, c - 2 * s, c - s);
    c[s - 1] = 1;
    return pint_packed_tableau_(s, buffer);
}

/* Like pint_sdirk_with_curvature_, but with an error of order 4 besides, for curvature >= 1/2. */
PINT_COLD_ pint_scheme pint_sdirk4_with_curvature_(pint_real curvature)
{
    static const pint_scheme_kind_ kind = PINT_DIRK_KIND_(pint_damped_sdirk4_tableau_);
    return pint_make_scheme_(
        "sdirk4", &kind,
        2 * curvature > 1 + 8 * PINT_EPSILON ? PINT_MATH(sqrt)(2 * curvature - 1) : 0);
}

PINT_API_ pint_scheme pint_sdirk22(void)
{
    return pint_sdirk_with_curvature_(PINT_REAL(0.5));
}

PINT_COLD_ pint_tableau pint_sdirk23_tableau_(const pint_scheme *scheme, pint_real *buffer)
{
    const pint_real g = scheme->parameter_;
    const pint_real half = PINT_REAL(0.5);
    const pint_real entries[] = {g, 0, 1 - 2 * g, g, /* b */ half, half, /* c */ g, 1 - g};
    return pint_packed_tableau_(2, (pint_real *)memcpy(buffer, entries, sizeof entries));
}

PINT_API_ pint_scheme pint_sdirk23(void)
{
    static const pint_scheme_kind_ kind = PINT_DIRK_KIND_(pint_sdirk23_tableau_);
    return pint_make_scheme_("sdirk23", &kind, (3 + PINT_MATH(sqrt)(3)) / 6);
}

/* Both halves end on their last stage. */
PINT_COLD_ pint_tableau pint_imex22_tableau_(const pint_scheme *scheme, pint_real *buffer)
{
    const pint_real g = scheme->parameter_;
    const pint_real d = 1 - 1 / (2 * g);
    const pint_real entries[] = {0,
                                 0,
                                 0,
                                 0,
                                 g,
                                 0,
                                 0,
                                 1 - g,
                                 g,
                                 /* b */ 0,
                                 1 - g,
                                 g,
                                 /* c */ 0,
                                 g,
                                 1,
                                 /* explicit */ 0,
                                 0,
                                 0,
                                 g,
                                 0,
                                 0,
                                 d,
                                 1 - d,
                                 0};
    pint_tableau tableau =
        pint_packed_tableau_(3, (pint_real *)memcpy(buffer, entries, sizeof entries));
    tableau.explicit_a = tableau.c + 3;
    tableau.explicit_b = tableau.explicit_a + 6;
    return tableau;
}

PINT_API_ pint_scheme pint_imex22(void)
{
    static const pint_scheme_kind_ kind = PINT_DIRK_KIND_(pint_imex22_tableau_);
    return pint_make_scheme_("imex22", &kind, pint_sdirk22().parameter_);
}

#endif
