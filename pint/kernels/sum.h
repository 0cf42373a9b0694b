/* Private: a weighted sum of several arrays in one pass. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_SUM_C_)
#define PINT_KERNELS_SUM_C_
#include "vector.h"

#define PINT_SUM_TERMS_ 40

typedef struct pint_sum_ {
    size_t count;
    pint_real weights[PINT_SUM_TERMS_];
    const pint_real *arrays[PINT_SUM_TERMS_];
} pint_sum_;

/* A zero weight or a null array adds nothing. */
PINT_INLINE_ void pint_add_term_(pint_sum_ *sum, pint_real weight, const pint_real *x)
{
    if (weight != 0 && x != NULL) {
        sum->weights[sum->count] = weight;
        sum->arrays[sum->count++] = x;
    }
}

/* Adds scale weights[j] x_j for `count` arrays of n reals that follow each other. */
PINT_PRIVATE_ void pint_add_terms_(pint_sum_ *sum, size_t count, pint_real scale,
                                   const pint_real *weights, const pint_real *x, size_t n)
{
    for (size_t j = 0; x != NULL && j < count; j++)
        pint_add_term_(sum, scale * weights[j], x + j * n);
}

PINT_INLINE_ void pint_sum_pack_(const pint_sum_ *PINT_RESTRICT sum, size_t count, pint_real *y,
                                 size_t i, size_t width)
{
    pint_vec_ total[PINT_PACK_VECS_];
    PINT_EACH_VEC_(v, width)
        total[v] = pint_splat_(0);
    for (size_t k = 0; k < count; k++)
        PINT_EACH_VEC_(v, width)
            total[v] += sum->weights[k] * pint_load_(sum->arrays[k] + i, v, width);
    PINT_EACH_VEC_(v, width)
        pint_store_(y + i, v, width, total[v]);
}

/* y = the sum, which is then empty again. y may be one of its arrays. The usual counts keep their
 * terms in registers. */
PINT_PRIVATE_ void pint_take_sum_(pint_sum_ *sum, size_t n, pint_real *y)
{
    const size_t count = sum->count;
    if (count == 1 && sum->weights[0] == 1)
        pint_copy_(n, sum->arrays[0], y);
    else if (count == 2)
        pint_combine_(n, sum->weights[0], sum->arrays[0], sum->weights[1], sum->arrays[1], y);
    else if (count == 3)
        PINT_OVER_LANES_(n, pint_sum_pack_, sum, 3, y);
    else if (count == 4)
        PINT_OVER_LANES_(n, pint_sum_pack_, sum, 4, y);
    else
        PINT_OVER_LANES_(n, pint_sum_pack_, sum, count, y);
    sum->count = 0;
}

#endif
