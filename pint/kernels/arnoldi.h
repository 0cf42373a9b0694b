/* Private: the Arnoldi process by modified Gram-Schmidt, with the least-squares problem of GMRES
 * kept triangular by rotations. The caller applies the operator, one vector at a time. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_ARNOLDI_C_)
#define PINT_KERNELS_ARNOLDI_C_
#include "../core/status.h"
#include "numbers.h"
#include "whole.h"

typedef struct pint_arnoldi_ {
    size_t size, length; /* entries and reals of a vector */
    size_t room, count;  /* columns */
    pint_real *basis;
    pint_complex *triangle; /* column j has j + 1 entries */
    pint_complex *cosines, *rotated, *solution;
    pint_real *sines;
    pint_real residual;
    int exhausted; /* the space is invariant */

    pint_parts_ *parts;

    /* Optional, for real vectors that are spread over ranks. */
    pint_real (*dot)(void *context, const pint_real *x, const pint_real *y);
    void *context;
} pint_arnoldi_;

PINT_PRIVATE_ size_t pint_arnoldi_size_(size_t size, int is_complex, size_t room)
{
    const size_t vectors = pint_times_(pint_plus_(room, 1), pint_times_(size, is_complex ? 2 : 1));
    return pint_plus_(vectors, pint_times_(pint_plus_(room, 1), pint_plus_(room, 7)));
}

PINT_COLD_ void pint_arnoldi_bind_(pint_arnoldi_ *self, size_t size, int is_complex, size_t room,
                                   pint_real *work)
{
    PINT_ZERO_(*self);
    self->size = size;
    self->length = is_complex ? 2 * size : size;
    self->room = room;
    self->basis = work;
    self->sines = work + (room + 1) * self->length;
    self->cosines = (pint_complex *)(void *)(self->sines + room);
    self->solution = self->cosines + room;
    self->rotated = self->solution + room;
    self->triangle = self->rotated + room + 1;
}

PINT_PRIVATE_ pint_real *pint_arnoldi_vector_(const pint_arnoldi_ *self, size_t j)
{
    return self->basis + j * self->length;
}

PINT_PRIVATE_ pint_real *pint_imaginary_part_(const pint_arnoldi_ *self, pint_real *x)
{
    return self->length > self->size ? x + self->size : NULL;
}

PINT_PRIVATE_ pint_complex pint_arnoldi_dot_(const pint_arnoldi_ *self, pint_real *x, pint_real *y)
{
    if (self->dot != NULL)
        return pint_complex_(self->dot(self->context, x, y), 0);
    const pint_complex own = pint_cdot_(self->size, -1, x, pint_imaginary_part_(self, x), y,
                                        pint_imaginary_part_(self, y));
    pint_real sum[] = {own.re, own.im};
    pint_reduce_parts_(self->parts, PINT_SUM, 2, sum);
    return pint_complex_(sum[0], sum[1]);
}

/* Starts from the residual in vector 0, whose 2-norm is given. */
PINT_PRIVATE_ void pint_arnoldi_start_(pint_arnoldi_ *self, pint_real norm)
{
    self->count = 0;
    self->residual = norm;
    self->rotated[0] = pint_complex_(norm, 0);
    self->exhausted = norm < PINT_REAL_MIN;
    if (!self->exhausted)
        pint_scale_(self->length, 1 / norm, self->basis, self->basis);
}

PINT_PRIVATE_ int pint_arnoldi_can_grow_(const pint_arnoldi_ *self)
{
    return self->count < self->room && !self->exhausted;
}

/* (x, y) = (conj(c) x + s y, c y - s x) */
PINT_PRIVATE_ void pint_rotate_(pint_complex c, pint_real s, pint_complex *x, pint_complex *y)
{
    const pint_complex first = pint_cadd_(pint_cmul_(pint_conj_(c), *x), pint_cscale_(s, *y));
    *y = pint_csub_(pint_cmul_(c, *y), pint_cscale_(s, *x));
    *x = first;
}

/* Takes the basis out of vector count + 1, with the parts in `column`, and adds their sizes to
 * `known`. Returns the length of what is left. */
PINT_PRIVATE_ pint_real pint_orthogonalise_(const pint_arnoldi_ *self, pint_complex *column,
                                            pint_real *known)
{
    pint_real *w = pint_arnoldi_vector_(self, self->count + 1);
    for (size_t i = 0; i <= self->count; i++) {
        pint_real *v = pint_arnoldi_vector_(self, i);
        column[i] = pint_arnoldi_dot_(self, v, w);
        *known += pint_csize_(column[i]);
        pint_caxpy_(self->size, pint_cscale_(-1, column[i]), v, pint_imaginary_part_(self, v), w,
                    pint_imaginary_part_(self, w));
    }
    return self->dot != NULL ? PINT_MATH(sqrt)(self->dot(self->context, w, w))
                             : pint_length_(self->parts, self->length, w);
}

/* Takes in vector count + 1, which the caller has set to the operator times vector `count`. */
PINT_PRIVATE_ pint_status pint_arnoldi_extend_(pint_arnoldi_ *self)
{
    const size_t j = self->count;
    pint_complex *column = self->triangle + j * (j + 1) / 2;
    pint_real *w = pint_arnoldi_vector_(self, j + 1);
    pint_real known = 0;
    const pint_real rest = pint_orthogonalise_(self, column, &known);
    for (size_t i = 0; i < j; i++)
        pint_rotate_(self->cosines[i], self->sines[i], &column[i], &column[i + 1]);
    const pint_real diagonal = PINT_MATH(hypot)(pint_cabs_(column[j]), rest);
    if (!pint_is_finite_(known + rest))
        return PINT_NOT_FINITE;
    const pint_real negligible = pint_max_(PINT_EPSILON * known, PINT_REAL_MIN);
    self->exhausted = rest <= negligible;
    if (diagonal <= negligible)
        return j > 0 ? PINT_OK : PINT_SINGULAR;
    if (!self->exhausted)
        pint_scale_(self->length, 1 / rest, w, w);
    self->cosines[j] = pint_cscale_(1 / diagonal, column[j]);
    self->sines[j] = rest / diagonal;
    column[j] = pint_complex_(diagonal, 0);
    self->rotated[j + 1] = pint_complex_(0, 0);
    pint_rotate_(self->cosines[j], self->sines[j], &self->rotated[j], &self->rotated[j + 1]);
    self->residual = pint_cabs_(self->rotated[j + 1]);
    self->count++;
    return PINT_OK;
}

/* x += the combination of `vectors` that leaves the least residual. */
PINT_PRIVATE_ void pint_arnoldi_add_solution_(const pint_arnoldi_ *self, pint_real *vectors,
                                              pint_real *x)
{
    pint_complex *y = self->solution;
    memcpy(y, self->rotated, self->count * sizeof *y);
    for (size_t j = self->count; j-- > 0;) {
        const pint_complex *column = self->triangle + j * (j + 1) / 2;
        pint_real *v = vectors + j * self->length;
        y[j] = pint_cscale_(1 / column[j].re, y[j]);
        for (size_t i = 0; i < j; i++)
            y[i] = pint_csub_(y[i], pint_cmul_(column[i], y[j]));
        pint_caxpy_(self->size, y[j], v, pint_imaginary_part_(self, v), x,
                    pint_imaginary_part_(self, x));
    }
}

#endif
