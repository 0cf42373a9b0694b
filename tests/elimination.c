#include "elimination.h"
#include <math.h>

static void swap(long double *x, long double *y)
{
    const long double kept = *x;
    *x = *y;
    *y = kept;
}

void eliminate(size_t n, linear_system *s)
{
    for (size_t k = 0; k < n; k++) {
        size_t pivot = k;
        for (size_t i = k + 1; i < n; i++)
            pivot = fabsl(s->K[i][k]) > fabsl(s->K[pivot][k]) ? i : pivot;
        for (size_t j = k; j < n && pivot != k; j++)
            swap(&s->K[k][j], &s->K[pivot][j]);
        swap(&s->x[k], &s->x[pivot]);
        for (size_t i = k + 1; i < n; i++) {
            const long double factor = s->K[i][k] / s->K[k][k];
            for (size_t j = k + 1; j < n; j++)
                s->K[i][j] -= factor * s->K[k][j];
            s->x[i] -= factor * s->x[k];
        }
    }
    for (size_t i = n; i-- > 0;) {
        for (size_t j = i + 1; j < n; j++)
            s->x[i] -= s->K[i][j] * s->x[j];
        s->x[i] /= s->K[i][i];
    }
}

void set_complex_entry(linear_system *s, size_t n, size_t i, size_t j, long double re,
                       long double im)
{
    s->K[i][j] = s->K[n + i][n + j] = re;
    s->K[n + i][j] = im;
    s->K[i][n + j] = -im;
}
