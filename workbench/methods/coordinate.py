"""Coordinate Newton sweeps (D. F. and Yu. F. Pastukhov), with derivatives or with differences."""

from typing import Any

from workbench.methods.difference_step import StepRule
from workbench.move import Line, Move, Steps
from workbench.numerics.linalg import Singular
from workbench.numerics.precision import Point, axis, shifted
from workbench.problem import Problem
from workbench.text import checks
from workbench.text.wording import number


def coordinate_newton(problem: Problem, x: Point, update: str = "seidel") -> Steps:
    """Take one Newton step along each axis in turn. It needs only the Hessian's diagonal.

    update: "seidel" uses the newest values; "jacobi" uses those from the start of the sweep.
    """
    jacobi = checks.one_of("update", update, ["seidel", "jacobi"]) == "jacobi"
    while True:
        old = x
        for i, name in enumerate(problem.variables):
            at = old if jacobi else x
            slope, curvature = problem.slope(at, i), problem.curvature(at, i)
            if slope and not curvature:
                raise Singular(f"f has no curvature along {name}")
            x = shifted(x, i, -slope / curvature if slope else 0)
            label = f"Newton step along {name}: f′ = {number(slope)}, f″ = {number(curvature)}"
            line = Line(at, axis(at, i), f"{name} axis", (slope, curvature))
            yield Move(x, label, [line], trial=jacobi and i < len(x) - 1)
        yield x


def difference_newton(
    problem: Problem, x: Point, h: Any = "optimal", update: str = "seidel"
) -> Steps:
    """Sweep as `coordinate_newton` does, with f′ and f″ from five values of f on a stencil.

    h: the stencil's half-width. A number, one for each coordinate, or a rule: "optimal" balances
        bias against round-off, "adaptive" is the last change, "upper" is the paper's bound.
    update: "seidel" or "jacobi".
    """
    jacobi = checks.one_of("update", update, ["seidel", "jacobi"]) == "jacobi"
    rule = StepRule(problem, x, h)
    while True:
        old = x
        for i, name in enumerate(problem.variables):
            at = old if jacobi else x
            h, (left, half_left, middle, half_right, right) = rule.sample(at, i)
            slope = (half_right - half_left) / h
            curvature = (right + left - 2 * middle) / h**2
            x = shifted(x, i, -slope / curvature if slope else 0)
            label = (
                f"h = {number(h, 2)} along {name}: f′ ≈ {number(slope)}, f″ ≈ {number(curvature)}"
            )
            stencil = (-h, -h / 2, 0, h / 2, h)
            line = Line(at, axis(at, i), f"{name} axis", (slope, curvature), stencil)
            caveat = rule.caveat(h, middle, curvature)
            yield Move(x, label, [line], caveat, trial=jacobi and i < len(x) - 1)
        yield x
