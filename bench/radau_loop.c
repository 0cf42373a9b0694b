/* Three-stage Radau IIA on the driven heat equation, as a careful user would write it. With the
 * eigenvalues mu of the tableau and the last rows p of their projectors, a step is
 *
 *     u+ = sum_k (I - dt mu_k A)^-1 sum_j p_kj (u + dt mu_k g_j):
 *
 * a real solve and a complex one, whose chains of dependence overlap in one pass each way. */
#include "baselines.h"
#include <complex.h>
#include <math.h>
#include <string.h>

static void projector_row(const double complex mu[3], int k, double complex p[3])
{
    const double r = sqrt(6);
    const double a[3][3] = {{(88 - 7 * r) / 360, (296 - 169 * r) / 1800, (-2 + 3 * r) / 225},
                            {(296 + 169 * r) / 1800, (88 + 7 * r) / 360, (-2 - 3 * r) / 225},
                            {(16 - r) / 36, (16 + r) / 36, 1.0 / 9}};
    const double complex x = mu[(k + 1) % 3], y = mu[(k + 2) % 3];
    for (int j = 0; j < 3; j++) {
        const double square = a[2][0] * a[0][j] + a[2][1] * a[1][j] + a[2][2] * a[2][j];
        p[j] = (k == 0 ? 1 : 2) * (square - (x + y) * a[2][j] + (j == 2 ? x * y : 0)) /
               ((mu[k] - x) * (mu[k] - y));
    }
}

/* Each array has the real mode, and the two parts of the complex one, at each point. The right
 * sides are scaled so that `beside` is the only factor. */
static void take_step(size_t n, const double *restrict beside, const double of_u[3],
                      const double of_g[3], const double *restrict shape, double *restrict w,
                      double *restrict u)
{
    double x = 0, re = 0, im = 0;
    for (size_t i = 0; i < n; i++) {
        const double *b = beside + 3 * i;
        const double r = of_u[1] * u[i] + of_g[1] * shape[i],
                     s = of_u[2] * u[i] + of_g[2] * shape[i];
        const double before = re;
        w[3 * i] = x = fma(b[0], x, b[0] * (of_u[0] * u[i] + of_g[0] * shape[i]));
        w[3 * i + 1] = re = fma(-b[2], im, fma(b[1], re, b[1] * r - b[2] * s));
        w[3 * i + 2] = im = fma(b[1], im, fma(b[2], before, b[1] * s + b[2] * r));
    }
    x = re = im = 0;
    for (size_t i = n; i-- > 0;) {
        const double *b = beside + 3 * i;
        const double before = re;
        x = fma(b[0], x, w[3 * i]);
        re = fma(-b[2], im, fma(b[1], re, w[3 * i + 1]));
        im = fma(b[1], im, fma(b[2], before, w[3 * i + 2]));
        u[i] = x + re;
    }
}

void baseline_driven(const baseline_setup *setup, const double *shape, double *states,
                     double *scratch)
{
    const size_t n = setup->n;
    const size_t each = setup->steps / (size_t)setup->t_end;
    const double dt = setup->t_end / (double)setup->steps;
    const double c[] = {(4 - sqrt(6)) / 10, (4 + sqrt(6)) / 10, 1};
    const double complex pair = 1 / (2.681082873627752134 + 3.050430199247410569 * I);
    const double complex mu[] = {1 / 3.637834252744495732, pair, conj(pair)};
    double *u = memset(scratch + 6 * n, 0, n * sizeof *u);
    double complex p[2][3], r[2], beside[2] = {0, 0};
    for (int k = 0; k < 2; k++) {
        projector_row(mu, k, p[k]);
        r[k] = dt * mu[k] * (double)((n + 1) * (n + 1));
    }
    for (size_t i = 0; i < n; i++) {
        for (int k = 0; k < 2; k++)
            beside[k] = 1 / (1 / r[k] + 2 - beside[k]);
        memcpy(scratch + 3 * i, (double[]){creal(beside[0]), creal(beside[1]), cimag(beside[1])},
               3 * sizeof *scratch);
    }
    for (size_t step = 0; step < setup->steps; step++) {
        double complex of_u[2] = {0, 0}, of_g[2] = {0, 0};
        for (int j = 0; j < 3; j++) {
            const double t = ((double)step + c[j]) * dt;
            const double amplitude = sin(6.283185307179586477 * t * t);
            for (int k = 0; k < 2; k++) {
                of_u[k] += p[k][j] / r[k];
                of_g[k] += p[k][j] * amplitude / (double)((n + 1) * (n + 1));
            }
        }
        take_step(n, scratch, (double[]){creal(of_u[0]), creal(of_u[1]), cimag(of_u[1])},
                  (double[]){creal(of_g[0]), creal(of_g[1]), cimag(of_g[1])}, shape,
                  scratch + 3 * n, u);
        if ((step + 1) % each == 0)
            memcpy(states + step / each * n, u, n * sizeof *u);
    }
}
