/* The real type, the compile-time switches and the linkage of every other header.
 *
 *   PINT_IMPLEMENTATION            compile the implementation in this file
 *   PINT_STATIC                    private linkage, so that two copies can share a program
 *   PINT_FLOAT, PINT_LONG_DOUBLE   pint_real is that type, not double
 *   PINT_NO_MALLOC                 no reference to the heap; the caller gives the workspace
 *   PINT_MALLOC(n), PINT_FREE(p)   the caller's own allocator
 *   PINT_NO_SIMD                   plain loops only
 *   PINT_USE_CBLAS                 dense products through CBLAS
 *   PINT_STEPS_ONLY                problems are step callbacks, so no integrator or solver is
 * linked
 *
 * A name that ends in an underscore is private. */
#ifndef PINT_CORE_CONFIG_H_
#define PINT_CORE_CONFIG_H_

#include <float.h>
#include <math.h>
#include <stddef.h>

#define PINT_VERSION "1.0.0"
#define PINT_VERSION_MAJOR 1
#define PINT_VERSION_MINOR 0
#define PINT_VERSION_PATCH 0

#if defined(PINT_FLOAT) && defined(PINT_LONG_DOUBLE)
#error "pint: define at most one of PINT_FLOAT and PINT_LONG_DOUBLE"
#endif

/* PINT_MATH(sin)(x) is the libm function of the working precision. The precision is part of each
 * link name, so that a mismatch fails to link and two precisions can share a program. */
#if defined(PINT_FLOAT)
typedef float pint_real;
#define PINT_EPSILON FLT_EPSILON
#define PINT_REAL_MIN FLT_MIN
#define PINT_REAL_MAX FLT_MAX
#define PINT_DEFAULT_TOLERANCE 1e-4F
#define PINT_MATH(function) function##f
#define PINT_LINK_(name) pint_##name##_float
#elif defined(PINT_LONG_DOUBLE)
typedef long double pint_real;
#define PINT_EPSILON LDBL_EPSILON
#define PINT_REAL_MIN ((long double)DBL_MIN)
#define PINT_REAL_MAX ((long double)DBL_MAX)
#define PINT_DEFAULT_TOLERANCE 1e-10L
#define PINT_MATH(function) function##l
#define PINT_LINK_(name) pint_##name##_long_double
#else
typedef double pint_real;
#define PINT_EPSILON DBL_EPSILON
#define PINT_REAL_MIN DBL_MIN
#define PINT_REAL_MAX DBL_MAX
#define PINT_DEFAULT_TOLERANCE 1e-8
#define PINT_MATH(function) function
#define PINT_LINK_(name) pint_##name##_double
#endif

/* A decimal literal in the working precision: PINT_REAL(0.1). */
#define PINT_REAL(literal) ((pint_real)literal##L)
#define PINT_PI PINT_REAL(3.14159265358979323846264338327950288)

/* The most states that a callback is ever given at once. */
#define PINT_MAX_LANES 64

/* In a count where zero means "default": none at all. */
#define PINT_NONE ((size_t)-1)

/* In a count of sweeps: as many as it takes to reach round-off. */
#define PINT_EXACT ((size_t)-2)

/* Left to itself, clang spends half of its time on inlining that gains nothing. */
#if defined(__clang__) && !defined(__OPTIMIZE_SIZE__)
#define PINT_PRIVATE_ static __attribute__((unused, noinline))
#elif defined(__GNUC__)
#define PINT_PRIVATE_ static __attribute__((unused))
#else
#define PINT_PRIVATE_ static inline
#endif

#if defined(__GNUC__)
#define PINT_APART_ __attribute__((noinline)) /* so that its stack is taken only while it runs */
#define PINT_RESTRICT __restrict__
#else
#define PINT_APART_
#define PINT_RESTRICT
#endif

/* Kernels are inlined to fix their constants, unless size counts for more than speed. */
#if defined(__GNUC__) && !defined(__OPTIMIZE_SIZE__)
#define PINT_INLINE_ static inline __attribute__((always_inline, unused))
#else
#define PINT_INLINE_ static inline
#endif

/* Code that steers, with no loop over unknowns of its own. It is most of the library, and at full
 * optimisation most of the time to compile it. Before version 12, this attribute of GCC resets
 * other flags too. */
#if defined(__GNUC__) && __GNUC__ >= 12 && !defined(__clang__) && defined(__OPTIMIZE__) &&         \
    !defined(__OPTIMIZE_SIZE__)
#define PINT_COLD_ PINT_PRIVATE_ __attribute__((optimize("Og"), noinline))
#else
#define PINT_COLD_ PINT_PRIVATE_
#endif

#if defined(PINT_STEPS_ONLY)
#define PINT_EQUATIONS_ 0
#else
#define PINT_EQUATIONS_ 1
#endif

/* An invariant that is set up too far away for the static analyser to see. */
#if defined(__clang_analyzer__)
#define PINT_GIVEN_(condition) ((condition) ? (void)0 : __builtin_unreachable())
#else
#define PINT_GIVEN_(condition) ((void)0)
#endif

#if defined(PINT_STATIC)
#define PINT_API_ PINT_PRIVATE_
#else
#define PINT_API_
#endif

#if defined(__cplusplus)
#define PINT_BEGIN_ extern "C" {
#define PINT_END_ }
#else
#define PINT_BEGIN_
#define PINT_END_
#endif

#endif
