/* Private: the lane type, over which all vector code is written once.
 *
 * A recurrence along a state is a chain of dependent operations. Interleaving states as
 * [point][lane] gives each operation a full vector, and a pack of several vectors hides the chain's
 * latency. A kernel is an inlined function with a constant `width`: PINT_PACK_ lanes, or a single
 * lane, which it carries in every element of one vector. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_LANES_C_)
#define PINT_KERNELS_LANES_C_
#include "../core/scalar.h"

#if !defined(__GNUC__) || defined(PINT_NO_SIMD) || defined(PINT_LONG_DOUBLE)
#define PINT_VEC_BYTES_ 0
#elif defined(__AVX512F__)
#define PINT_VEC_BYTES_ 64
#elif defined(__AVX__)
#define PINT_VEC_BYTES_ 32
#elif defined(__SSE2__) || defined(__aarch64__) || defined(__VSX__) || defined(__wasm_simd128__)
#define PINT_VEC_BYTES_ 16
#else
#define PINT_VEC_BYTES_ 0
#endif

#if PINT_VEC_BYTES_ > 0
typedef pint_real pint_vec_ __attribute__((vector_size(PINT_VEC_BYTES_)));
/* The same at any address, and as bits. */
typedef pint_real pint_loose_vec_
    __attribute__((vector_size(PINT_VEC_BYTES_), aligned(sizeof(pint_real)), may_alias));
#if defined(PINT_FLOAT)
typedef int32_t pint_bits_ __attribute__((vector_size(PINT_VEC_BYTES_)));
#define PINT_MAGNITUDE_BITS_ INT32_MAX
#else
typedef int64_t pint_bits_ __attribute__((vector_size(PINT_VEC_BYTES_)));
#define PINT_MAGNITUDE_BITS_ INT64_MAX
#endif
#define PINT_VEC_ (PINT_VEC_BYTES_ / sizeof(pint_real))
#else
typedef pint_real pint_vec_;
typedef pint_real pint_loose_vec_;
#define PINT_VEC_ ((size_t)1)
#endif

/* Vectors and lanes in a pack, and the lanes that the methods use by default: whole packs. */
#if defined(__OPTIMIZE_SIZE__)
#define PINT_PACK_VECS_ 1U
#else
#define PINT_PACK_VECS_ (PINT_VEC_BYTES_ == 64 ? 2U : 4U)
#endif
#define PINT_PACK_ (PINT_PACK_VECS_ * PINT_VEC_)
#define PINT_DEFAULT_LANES_ (sizeof(pint_real) == 4 ? 32U : 16U)

/* Clang unrolls these loops unasked, and warns "loop not unrolled" if it is asked. */
#if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__clang__)
#define PINT_UNROLL_ _Pragma("GCC unroll 4")
#else
#define PINT_UNROLL_
#endif

/* Loops over the vectors of a pack, unrolled so that arrays indexed by v live in registers. */
#define PINT_EACH_VEC_(v, width)                                                                   \
    PINT_UNROLL_ for (size_t v = 0; (v) < ((width) + PINT_VEC_ - 1) / PINT_VEC_; (v)++)

/* Calls kernel(..., lane, width) on the whole packs among `lanes`, then on each lane left over. */
#define PINT_OVER_LANES_(lanes, kernel, ...)                                                       \
    do {                                                                                           \
        size_t pint_lane_ = 0;                                                                     \
        for (; pint_lane_ + PINT_PACK_ <= (lanes); pint_lane_ += PINT_PACK_)                       \
            kernel(__VA_ARGS__, pint_lane_, PINT_PACK_);                                           \
        for (; PINT_PACK_ > 1 && pint_lane_ < (lanes); pint_lane_++)                               \
            kernel(__VA_ARGS__, pint_lane_, 1);                                                    \
    } while (0)

PINT_INLINE_ pint_vec_ pint_splat_(pint_real x)
{
    const pint_vec_ zero = {0};
    return x - zero;
}

/* Vector v of the pack at x. */
PINT_INLINE_ pint_vec_ pint_load_(const pint_real *x, size_t v, size_t width)
{
    if (width == 1)
        return pint_splat_(*x);
    return *(const pint_loose_vec_ *)(x + v * PINT_VEC_);
}

PINT_INLINE_ void pint_store_(pint_real *x, size_t v, size_t width, pint_vec_ value)
{
#if PINT_VEC_BYTES_ > 0
    if (width == 1)
        *x = value[0];
    else
#endif
        *(pint_loose_vec_ *)(x + v * PINT_VEC_) = value;
    (void)width;
}

/* Row i of an array that is interleaved over `lanes`, or shared by all lanes if `lanes` is 1. */
PINT_INLINE_ pint_vec_ pint_load_row_(const pint_real *x, size_t i, size_t lanes, size_t lane,
                                      size_t v, size_t width)
{
    return lanes == 1 ? pint_splat_(x[i]) : pint_load_(x + i * lanes + lane, v, width);
}

#if PINT_VEC_BYTES_ > 0
PINT_INLINE_ pint_vec_ pint_vabs_(pint_vec_ x)
{
    return (pint_vec_)((pint_bits_)x & PINT_MAGNITUDE_BITS_);
}

/* a > b ? yes : no, in each lane. */
PINT_INLINE_ pint_vec_ pint_vselect_(pint_vec_ a, pint_vec_ b, pint_vec_ yes, pint_vec_ no)
{
    const pint_bits_ greater = (pint_bits_)(a > b);
    return (pint_vec_)((greater & (pint_bits_)yes) | (~greater & (pint_bits_)no));
}
#else
PINT_INLINE_ pint_vec_ pint_vabs_(pint_vec_ x)
{
    return pint_abs_(x);
}

PINT_INLINE_ pint_vec_ pint_vselect_(pint_vec_ a, pint_vec_ b, pint_vec_ yes, pint_vec_ no)
{
    return a > b ? yes : no;
}
#endif

PINT_INLINE_ pint_vec_ pint_vmax_(pint_vec_ a, pint_vec_ b)
{
    return pint_vselect_(a, b, a, b);
}

/* Asks early for a line that another core may hold. */
#if defined(__GNUC__)
#define PINT_PREFETCH_(address, to_write) __builtin_prefetch(address, to_write)
#else
#define PINT_PREFETCH_(address, to_write) ((void)(address))
#endif

/* The sum over a vector's lanes, by halves. A single lane stands in every element. */
PINT_INLINE_ pint_real pint_vsum_(pint_vec_ x, size_t width)
{
#if PINT_VEC_BYTES_ > 0
    typedef pint_real pint_short_vec_ __attribute__((vector_size(16)));
    union {
        pint_vec_ whole;
        pint_short_vec_ parts[PINT_VEC_BYTES_ / 16];
    } split = {x};
    const size_t last = PINT_VEC_BYTES_ / 16 - 1;
    pint_short_vec_ sum = split.parts[0];
    if (last == 1)
        sum += split.parts[last];
    if (last == 3)
        sum = (sum + split.parts[last / 3]) + (split.parts[last - last / 3] + split.parts[last]);
    if (width == 1)
        return x[0];
    return sizeof(pint_real) == 8 ? sum[0] + sum[1]
                                  : (sum[0] + sum[1]) + (sum[16 / sizeof(pint_real) - 2] +
                                                         sum[16 / sizeof(pint_real) - 1]);
#else
    (void)width;
    return x;
#endif
}

#endif
