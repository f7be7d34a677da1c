"""The solvers alone, with no browser."""

import statistics
import timeit

import numpy as np
from scipy.optimize import minimize

import workbench as wb


def _medians_ms(*functions, number=5, rounds=30):
    """Time the functions in turn, so that a busy moment slows all of them alike."""
    for function in functions:
        function()
    times = [[timeit.timeit(f, number=number) for f in functions] for _ in range(rounds)]
    return [1000 * statistics.median(column) / number for column in zip(*times, strict=True)]


def ravine_and_bfgs():
    """SciPy gets f and its gradient written out, which is quicker than its own `rosen`."""

    def f(x):
        return 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2

    def gradient(x):
        return np.array(
            [-400 * x[0] * (x[1] - x[0] ** 2) - 2 * (1 - x[0]), 200 * (x[1] - x[0] ** 2)]
        )

    problem = wb.catalogue.rosenbrock()
    return _medians_ms(
        lambda: wb.solve(problem, "ravine"),
        lambda: minimize(f, problem.start, jac=gradient, method="BFGS"),
    )


def sweeps(sizes=(10, 20, 50, 100), count=50):
    """Yield the milliseconds that one sweep takes on the chained Rosenbrock function."""

    def sweeping(problem):
        return lambda: wb.solve(problem, "coordinate_newton", max_iterations=count, tol=0)

    runs = [sweeping(wb.catalogue.rosenbrock(n)) for n in sizes]
    for n, run, ms in zip(sizes, runs, _medians_ms(*runs, number=1, rounds=15), strict=True):
        yield n, ms / run().nit
