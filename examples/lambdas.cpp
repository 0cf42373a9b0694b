// From C++. A lambda without captures is a callback as it is; one with captures rides in `user`.
// An exception must not pass through the library, so it becomes a code.
#define PINT_IMPLEMENTATION
#include "pint/methods/parareal.h"
#include <cmath>
#include <cstdio>
#include <vector>

template <class Step> static void set_step(pint_problem &problem, Step &step)
{
    problem.user = &step;
    problem.step = [](const pint_call *call, pint_real *u) {
        try {
            (*static_cast<Step *>(call->user))(call->dt, u);
            return 0;
        } catch (...) {
            return 1;
        }
    };
}

int main()
{
    const std::vector<double> rates = {0.5, 2, 40};
    std::vector<double> u(rates.size(), 1);
    auto decay = [&rates](double dt, double *state) {
        for (size_t i = 0; i < rates.size(); i++)
            state[i] /= 1 + dt * rates.at(i);
    };

    pint_problem problem = {};
    problem.size = u.size();
    problem.u0 = u.data();
    problem.t_end = 2;
    problem.steps = 4096;
    set_step(problem, decay);

    pint_parareal_options options = {};
    options.common.monitor = [](const pint_progress *progress) {
        std::printf("iteration %zu: increment %.1e\n", progress->iteration, progress->increment);
        return 0;
    };
    pint_report report;
    if (pint_parareal(&problem, &options, u.data(), &report) != PINT_OK) {
        std::fprintf(stderr, "%s\n", report.message);
        return 1;
    }
    return std::fabs(u[0] - std::pow(1 + 1.0 / 4096, -4096)) < 1e-7 ? 0 : 1;
}
