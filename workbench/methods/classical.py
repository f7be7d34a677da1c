"""Gradient descent and Newton's method, to hold the papers' methods against."""

import numpy as np

from workbench.methods.line_search import backtrack, minimise_along
from workbench.move import Line, Move, Quadratic, Steps
from workbench.numerics.linalg import Singular, norm, principal_curvatures, solve_linear
from workbench.numerics.precision import Matrix, Point, is_finite, relative_size, roundoff
from workbench.problem import Problem
from workbench.text import checks
from workbench.text.wording import number


def gradient_descent(problem: Problem, x: Point, step: float | None = None) -> Steps:
    """Step against the gradient.

    step: the multiple of the gradient to subtract. By default, go to the minimum on that line.
    """
    if step is not None:
        checks.positive("step", step)
    while True:
        g = problem.gradient(x)
        t = minimise_along(problem, x, -g, -g @ g) if step is None else step
        line, x = Line(x, -g, "−∇f"), x - g * t
        yield Move(x, f"Against the gradient: ‖∇f‖ = {number(norm(g))}, step {number(t)}", [line])
        yield x


def newton(problem: Problem, x: Point) -> Steps:
    """Jump to the stationary point of the quadratic model, whatever its kind."""
    while True:
        g, H = problem.gradient(x), problem.hessian(x)
        d = -solve_linear(H, g, "the Hessian")
        shapes = (Quadratic(x, g, H), Line(x, d, "Newton step", (g @ d, -g @ d)))
        x = x + d
        yield Move(x, f"Newton step of length {number(norm(d))}", shapes)
        yield x


def damped_newton(problem: Problem, x: Point) -> Steps:
    """Take Newton's step, turned downhill where the Hessian is indefinite, halved until f falls."""
    while True:
        g, H = problem.gradient(x), problem.hessian(x)
        d = downhill_newton_step(x, g, H)
        t = backtrack(problem, x, d, g @ d, problem.value(x))
        name = _name_of_step(d, g, H)
        shapes = (Quadratic(x, g, H), Line(x, d, name, (g @ d, d @ H @ d)))
        x = x + d * t
        label = f"{name}: length {number(norm(d))}, times {number(t)}"
        yield Move(x, label + " by a line search" * bool(t > 1), shapes)
        yield x


def _name_of_step(d: Point, g: Point, H: Matrix) -> str:
    """Say how a step differs from Newton's own, which has Hd = −g."""
    change = H @ d
    if norm(change + g) <= norm(g) / 1000:
        return "Newton step"
    capped = norm(change * norm(g) + g * norm(change)) <= norm(g) * norm(change) / 1000
    return "Shortened Newton step" if capped else "Newton step turned downhill"


def downhill_newton_step(x: Point, g: Point, H: Matrix) -> Point:
    """Return −H⁻¹g with every curvature taken as positive, and no absurd length."""
    if not is_finite(H):
        raise Singular("the Hessian is undefined")
    curvatures, directions = principal_curvatures(H)
    d = -directions @ (g @ directions / np.maximum(abs(curvatures), roundoff(x)))
    return d / max(1, relative_size(d, x) / 100)
