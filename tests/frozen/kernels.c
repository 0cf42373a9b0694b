/* Every kernel, on a case with a closed form. */
#include "expect.h"

static pint_real storage[4096], work[4096];

static void dense(void)
{
    static const pint_real turn[] = {0, 1, -1, 0};
    static pint_real eigen_work[PINT_EIGEN_WORK_SIZE(2)],
        condition_work[PINT_CONDITION_WORK_SIZE(2)];
    pint_real C[4], condition = 0;
    pint_complex values[2], V[4], inverse[4];
    OK(pint_dense_product(2, 2, 2, 3, turn, 2, turn, 2, 0, C, 2));
    EXPECT(C[0] == -3 && C[1] == 0);
    OK(pint_eigen(2, turn, values, V, inverse, &condition, eigen_work));
    NEAR(values[0].im + values[0].re, 1, 1e-14);
    NEAR(pint_condition(2, V, inverse, condition_work) + condition, 2, 1e-3);
    EXPECT(pint_exponential_work_size(2) <= 4096);
    OK(pint_exponential(2, 0.5, turn, C, work));
    NEAR(C[1], sin(0.5), 1e-14);
}

static void elimination(void)
{
    static const pint_real ones[] = {1, 1, 1, 1};
    const pint_band band = {.size = 2, .below = 1, .above = 1, .cyclic = 0, .is_complex = 0};
    const pint_tridiagonal_matrix A = {
        .size = 4, .lanes = 1, .lower = ones, .diagonal = ones, .upper = ones, .cyclic = 1};
    const pint_complex a = {.re = 5, .im = 2}, b = {.re = 1};
    pint_tridiagonal_pencil pencil = {
        .lanes = 1, .a = &a, .b = &b, .M = NULL, .A = &A, .is_complex = 1};
    pint_real x[4] = {1, 6}, y[4] = {0};
    pint_tridiagonal_lu factors;
    pint_lu lu;
    EXPECT(pint_lu_size(&band) <= 4096 && pint_tridiagonal_lu_size(&pencil) <= 4096);
    pint_lu_begin(&lu, &band, storage);
    pint_lu_add(&lu, 0, 1, b);
    pint_lu_add(&lu, 1, 0, (pint_complex){.re = 2});
    OK(pint_lu_factor(&lu));
    pint_lu_solve(&lu, 1, 1, x, NULL);
    EXPECT(x[0] == 3 && x[1] == 1);
    pint_tridiagonal_multiply(1, &A, 1, ones, ones, x);
    OK(pint_tridiagonal_factor(&factors, &pencil, storage));
    pint_tridiagonal_solve_complex(&factors, 1, x, y);
    NEAR(x[2] - y[2], 2, 1e-14); /* 4 / (2 + 2 i) */
    pencil.is_complex = 0;
    OK(pint_tridiagonal_factor(&factors, &pencil, storage));
    pint_tridiagonal_solve(&factors, 1, ones, x);
    NEAR(x[1], 0.5, 1e-14);
}

static void fourier(void)
{
    pint_real x[4] = {0, 1, 0, 0}, re[4] = {0, 1, 0, 0}, im[4] = {0};
    pint_fft plan;
    pint_real_fft real;
    EXPECT(pint_fft_size(4) + pint_fft_work_size(4) <= 4096);
    EXPECT(pint_real_fft_size(4) + pint_real_fft_work_size(4) <= 4096);
    OK(pint_fft_plan(&plan, 4, storage));
    OK(pint_fft_forward(&plan, 1, 1, re, im, work));
    NEAR(im[1], -1, 1e-14);
    OK(pint_fft_backward(&plan, 1, 1, re, im, work));
    NEAR(re[1], (double)plan.size, 1e-14);
    OK(pint_real_fft_plan(&real, 4, storage));
    OK(pint_real_fft_forward(&real, 1, 1, x, 1, re, im, work));
    NEAR(re[2], -1, 1e-14);
    OK(pint_real_fft_backward(&real, 1, 1, re, im, 1, x, work));
    NEAR(x[1], (double)real.size, 1e-14);
}

static void trigonometric(pint_trig_kind kind, double factor)
{
    pint_real x[4] = {0, 1, 0, 0};
    pint_trig plan;
    EXPECT(pint_trig_size(kind, 4) + pint_trig_work_size(kind, 4) <= 4096);
    OK(pint_trig_plan(&plan, kind, 4, storage));
    for (int twice = 0; twice < 2; twice++)
        OK(pint_trig_transform(&plan, 1, 1, 4, x, work));
    EXPECT(plan.kind == kind && plan.size == 4 && plan.factor == factor);
    NEAR(x[1], factor, 1e-13);
}

static int stretch(void *user, const pint_real *x, pint_real *y)
{
    y[0] = x[0];
    y[1] = *(const double *)user * x[1];
    return 0;
}

static void krylov(void)
{
    double by = 4;
    const pint_action_fn action = stretch;
    const pint_krylov K = {.size = 2,
                           .is_complex = 0,
                           .apply = action,
                           .precondition = action,
                           .flexible = 1,
                           .user = &by,
                           .tolerance = 1e-12,
                           .noise = 1e-15,
                           .restart = 5,
                           .max_iterations = 9};
    const pint_real b[] = {1, 1};
    pint_real x[2], y[2];
    pint_krylov_report report;
    EXPECT(pint_gmres_work_size(&K) + pint_cg_work_size(&K) <= 4096);
    OK(pint_cg(&K, b, y, work, NULL));
    OK(pint_gmres(&K, b, x, work, &report));
    NEAR(x[1] + y[1], 0.5, 1e-11);
    EXPECT(report.iterations == 2 && report.residual <= 1e-12 && report.callback_code == 0);
}

static void quadrature(pint_node_family family, double first_weight)
{
    const pint_real one = 1;
    pint_real nodes[PINT_MAX_NODES], row[PINT_MAX_NODES];
    OK(pint_nodes(family, 2, nodes));
    pint_integration_matrix(2, nodes, 1, &one, row);
    NEAR(row[0], first_weight, 1e-14);
    pint_interpolation_matrix(2, nodes, 1, nodes, row);
    NEAR(row[0], 1, 1e-14);
}

int main(void)
{
    dense();
    elimination();
    fourier();
    trigonometric(PINT_TRIG_SINE, 10);
    trigonometric(PINT_TRIG_COSINE, 6);
    trigonometric(PINT_TRIG_HARTLEY, 4);
    krylov();
    quadrature(PINT_NODES_DEFAULT, 0.75);
    quadrature(PINT_NODES_RADAU, 0.75);
    quadrature(PINT_NODES_GAUSS, 0.5);
    quadrature(PINT_NODES_LOBATTO, 0.5);
    quadrature(PINT_NODES_UNIFORM, 0.5);
    return failures > 0;
}
