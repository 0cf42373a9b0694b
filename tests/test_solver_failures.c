/* How solves fail, on two unknowns and one step of length 1. */
#include "check.h"
#include <string.h>

static void check_fails(pint_problem problem, pint_status status, const char *cause,
                        const char *detail)
{
    static const pint_real u0[] = {1, 2};
    pint_real u[2];
    pint_report report;
    problem.size = 2;
    problem.u0 = u0;
    problem.t_end = 1;
    problem.steps = 1;
    CHECK_STATUS(pint_serial(&problem, NULL, u, &report), &report, status, cause);
    CHECK_STATUS(report.status, &report, status, detail);
    CHECK(report.step == 0 && (status == PINT_MISSING_CALLBACK || same_bits(2, u, u0)));
}

static int copy(const pint_call *call, const pint_real *x, pint_real *y)
{
    memcpy(y, x, call->size * sizeof *y);
    return 0;
}

/* The matrix of halves has the eigenvalues 0 and 1: both it and I minus it are singular. */
static int average(const pint_call *call, const pint_real *x, pint_real *y)
{
    (void)call;
    y[0] = y[1] = (x[0] + x[1]) / 2;
    return 0;
}

static int fill_halves(const pint_call *call, const pint_real *u, pint_real *entries)
{
    (void)call;
    (void)u;
    entries[0] = entries[1] = entries[2] = entries[3] = PINT_REAL(0.5);
    return 0;
}

static int fill_half_diagonals(const pint_call *call, const pint_real *u, pint_real *lower,
                               pint_real *diagonal, pint_real *upper)
{
    (void)call;
    (void)u;
    lower[1] = diagonal[0] = diagonal[1] = upper[0] = PINT_REAL(0.5);
    return 0;
}

TEST(a_singular_matrix_is_reported_by_name)
{
    static const pint_real halves[] = {0.5, 0.5, 0.5, 0.5, 0.5, 0.5};
    static const pint_real quarters[] = {0.25, 0.25};
    const pint_grid ring = {.points = {2}, .boundary = {PINT_PERIODIC}};
    const pint_operator matrices[6] = {pint_tridiagonal(halves, halves, halves),
                                       pint_cyclic(quarters, halves, quarters),
                                       pint_banded(1, 1, halves),
                                       pint_cyclic_banded(1, 0, halves),
                                       pint_dense(halves),
                                       pint_laplacian(&ring, PINT_REAL(-0.0625))};
    const pint_operator jacobians[3] = {pint_tridiagonal_jacobian(fill_half_diagonals),
                                        pint_cyclic_banded_jacobian(0, 1, fill_halves),
                                        pint_dense_jacobian(fill_halves)};
    for (size_t i = 0; i < COUNT(matrices); i++) {
        note("matrix %zu", i);
        check_fails((pint_problem){.linear = matrices[i]}, PINT_SINGULAR,
                    "A = linear, a = 1, b = 1", "step size");
        check_fails((pint_problem){.rhs = copy, .mass = matrices[i], .scheme = pint_rk4()},
                    PINT_SINGULAR, "singular", "the mass matrix");
    }
    for (size_t i = 0; i < COUNT(jacobians); i++) {
        note("jacobian %zu", i);
        check_fails((pint_problem){.rhs = average, .jacobian = jacobians[i]}, PINT_SINGULAR,
                    "A = jacobian", "step size");
    }
}

static int triple(const pint_call *call, const pint_real *x, pint_real *y)
{
    for (size_t i = 0; i < call->size; i++)
        y[i] = 3 * x[i];
    return 0;
}

static int vanish(const pint_call *call, const pint_real *x, pint_real *y)
{
    (void)x;
    memset(y, 0, call->size * sizeof *y);
    return 0;
}

static int keep(const pint_call *call, const pint_shift *shift, pint_real *x)
{
    (void)call;
    (void)shift;
    (void)x;
    return 0;
}

TEST(a_krylov_iteration_that_fails_is_reported_by_name)
{
    check_fails((pint_problem){.linear = {.apply = copy}}, PINT_SINGULAR, "GMRES", "give a solve");
    check_fails((pint_problem){.linear = {.apply = triple, .symmetric = 1}}, PINT_SINGULAR,
                "conjugate gradients", "not positive definite");
    check_fails((pint_problem){.linear = {.apply = copy, .solve = keep, .approximate = 1}},
                PINT_SINGULAR, "A = linear", "a better solve");
    check_fails((pint_problem){.rhs = copy, .mass = {.apply = vanish}, .scheme = pint_rk4()},
                PINT_SINGULAR, "GMRES failed on the mass matrix", "may be singular");
}

/* y = u + y^2 + 1.3 has no real root. */
static int rootless(const pint_call *call, const pint_real *u, pint_real *f)
{
    for (size_t i = 0; i < call->size; i++)
        f[i] = u[i] * u[i] + PINT_REAL(1.3);
    return 0;
}

static int twice(const pint_call *call, const pint_real *u, pint_real *entries)
{
    for (size_t i = 0; i < call->size; i++)
        entries[i] = 2 * u[i];
    return 0;
}

TEST(a_newton_iteration_that_fails_is_reported_by_name)
{
    pint_problem problem = {.rhs = rootless};
    check_fails(problem, PINT_STALLED, "Newton", "smaller steps");
    problem.jacobian = pint_banded_jacobian(0, 0, twice);
    check_fails(problem, PINT_STALLED, "Newton", "smaller steps");
    problem.scheme = pint_radau(2);
    check_fails(problem, PINT_DIVERGED, "Newton", "smaller steps");
}

static int refuse(const pint_call *call, const pint_shift *shift)
{
    (void)call;
    (void)shift;
    return 7;
}

/* test_rungs.c has those that only some schemes need. */
TEST(a_missing_or_failing_callback_is_reported_with_its_operator)
{
    const pint_operator no_solve = {.apply = copy, .setup = refuse};
    const pint_operator no_complex_solve = {.apply = copy, .solve = keep, .complex_setup = refuse};
    const pint_operator only_setup = {.setup = refuse};
    const pint_operator failing = {.apply = copy, .setup = refuse, .solve = keep};
    const pint_status missing = PINT_MISSING_CALLBACK;
    check_fails((pint_problem){.linear = no_solve}, missing, "linear.solve", "setup");
    check_fails((pint_problem){.linear = no_complex_solve}, missing, "linear.complex_solve",
                "setup");
    check_fails((pint_problem){.rhs = copy, .mass = only_setup}, missing, "mass.solve", "setup");
    check_fails((pint_problem){.rhs = copy, .jacobian = only_setup}, missing, "jacobian.solve",
                "setup");
    check_fails((pint_problem){.rhs = copy, .jacobian = failing}, PINT_CALLBACK_FAILED, "setup",
                "of jacobian");
    check_fails((pint_problem){.rhs = copy, .mass = failing, .scheme = pint_rk4()},
                PINT_CALLBACK_FAILED, "setup", "of mass");
}
