/* Private: the source g, sampled at a few times and added in one weighted sum. For shapes times
 * amplitudes, only the amplitudes are kept and summed. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_SOURCE_C_)
#define PINT_PROBLEM_SOURCE_C_
#include "context.h"

typedef struct pint_sampler_ {
    const pint_context_ *context;
    pint_real *vectors;    /* [sample][point][lane] */
    pint_real *amplitudes; /* [sample][term][lane] */
    pint_real *scratch;    /* one lane's amplitudes, or one term's in all lanes */
} pint_sampler_;

PINT_COLD_ void pint_sampler_carve_(pint_sampler_ *self, const pint_context_ *context,
                                    size_t samples, pint_arena_ *arena)
{
    const pint_source *source = &context->problem->source;
    self->context = context;
    if (source->evaluate != NULL)
        self->vectors = pint_carve_reals_(arena, samples, context->problem->size * context->lanes);
    self->amplitudes = pint_carve_reals_(arena, source->terms, samples * context->lanes);
    self->scratch = pint_carve_reals_(arena, pint_more_(source->terms, context->lanes), 1);
}

/* Keeps g at the context's time as sample `index`. */
PINT_PRIVATE_ pint_status pint_sample_source_(pint_sampler_ *self, size_t index)
{
    const pint_context_ *context = self->context;
    const pint_source *source = &context->problem->source;
    const size_t n = context->problem->size;
    for (size_t l = 0; source->terms > 0 && l < context->lanes; l++) {
        if (l < context->live) {
            const pint_call call = pint_make_call_(context, NULL, l, 1);
            PINT_TRY_(pint_called_(context, "amplitudes", &call,
                                   source->amplitudes(&call, self->scratch)));
        }
        pint_set_lane_(source->terms, context->lanes, l, self->scratch,
                       self->amplitudes + index * source->terms * context->lanes);
    }
    if (source->evaluate == NULL)
        return PINT_OK;
    const pint_callback_ g = {"source",
                              pint_update_thunk_,
                              &source->evaluate,
                              NULL,
                              NULL,
                              NULL,
                              self->vectors + index * n * context->lanes,
                              n};
    return pint_invoke_(context, &g);
}

/* y = x + the sum of weights[j] times sample j; y may be x. */
PINT_PRIVATE_ void pint_add_samples_(pint_sampler_ *self, size_t count, const pint_real *weights,
                                     const pint_real *x, pint_real *y)
{
    const pint_source *source = &self->context->problem->source;
    const size_t n = self->context->problem->size;
    const size_t lanes = self->context->lanes;
    for (size_t j = 0; source->evaluate != NULL && j < count; j++, x = y)
        pint_combine_(n * lanes, weights[j], self->vectors + j * n * lanes, 1, x, y);
    for (size_t k = 0; k < source->terms; k++, x = y) {
        pint_fill_(lanes, 0, self->scratch);
        for (size_t j = 0; j < count; j++)
            pint_combine_(lanes, weights[j], self->amplitudes + (j * source->terms + k) * lanes, 1,
                          self->scratch, self->scratch);
        pint_add_lanes_(n, lanes, self->scratch, source->shapes + k * n, 1, x, y);
    }
    pint_copy_(n * lanes, x, y);
}

#endif
