"""The line search of the references. It shares nothing with the workbench's own."""

from scipy.optimize import minimize_scalar

from workbench.numerics.precision import Point
from workbench.problem import Problem


def lowest_on_line(problem: Problem, x: Point, d: Point) -> Point:
    """Return the point of the line x + t·d at which a convex f is least."""
    if not d.any():
        return x
    x = x + d * minimize_scalar(lambda t: problem.value(x + d * t), bracket=(0, 0.01)).x
    # Values alone settle half the digits, and a Newton step the rest.
    return x - d * (problem.gradient(x) @ d) / (d @ problem.hessian(x) @ d)
