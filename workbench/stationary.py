"""How near a point is to a stationary one, and of which kind. Nothing here depends on f's scale."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from workbench.linalg import Singular, eigen, principal_curvatures, solve_linear
from workbench.precision import (
    Matrix,
    Number,
    Point,
    context,
    is_finite,
    like,
    relative_size,
    roundoff,
    scale,
    to_array,
)
from workbench.problem import Problem

Kind = Literal["minimum", "maximum", "saddle", "degenerate"]


@dataclass
class Nearness:
    """Newton's estimate of the way from x to a stationary point, relative to the scale of x."""

    x: Point
    gradient: Point
    hessian: Matrix
    curvatures: Point
    step: Point
    distance: Number
    distance_beyond_roundoff: Number  # without the part that rounding x alone explains


def nearness(problem: Problem, x: Point) -> Nearness | None:
    """Measure how near x is to a stationary point; None where a derivative is undefined."""
    gradient, hessian, eps = problem.gradient(x), problem.hessian(x), roundoff(x)
    if not (is_finite(gradient) and is_finite(hessian)):
        return None
    curvatures, directions = principal_curvatures(hessian)
    slopes = gradient @ directions
    # A slope with no curvature to stop it must come out as a huge distance, not as 1/0.
    divisors = np.where(abs(curvatures) > eps, curvatures, eps)
    noise = (abs(hessian) @ abs(x)) @ abs(directions) * (8 * eps)
    excess = np.maximum(abs(slopes) - noise, 0)
    step = -directions @ (slopes / divisors)
    distance = relative_size(step, x)
    beyond = min(distance, relative_size(abs(directions) @ (excess / abs(divisors)), x))
    if problem.differenced:
        # Differences of a large f can vanish by round-off alone, which proves nothing.
        blur = (1 / scale(x)) @ abs(directions) * (abs(problem.value(x)) * eps**0.75)
        doubt = relative_size(abs(directions) @ (blur / abs(divisors)), x)
        if doubt > eps**0.25:
            distance, beyond = max(distance, doubt), max(beyond, doubt)
    if not hessian.any() and gradient.any():
        distance = beyond = np.inf
    return Nearness(x, gradient, hessian, curvatures, step, distance, beyond)


def classify(problem: Problem, near: Nearness) -> Kind:
    """Name the stationary point that `near.x` is close to."""
    eps = roundoff(near.x)
    for _ in range(6):  # after a loose tolerance, first get closer
        if near.distance_beyond_roundoff <= eps**0.5:
            break
        near = nearness(problem, near.x + near.step) or near
    least = len(near.x) * 100 * eps if problem.expression_known else eps**0.5
    curvatures = sorted(near.curvatures, key=abs)
    if _curvature_vanishes_nearby(problem, near):
        curvatures[0] = 0
    signs = {bool(value > 0) for value in curvatures if abs(value) > least}
    if len(signs) == 2:
        return "saddle"
    if abs(curvatures[0]) <= least:
        return "degenerate"
    return "minimum" if True in signs else "maximum"


def _curvature_vanishes_nearby(problem: Problem, near: Nearness) -> bool:
    """Tell whether the least curvature changes by its own size within the error of x.

    Beside the stationary point of x³ the Hessian is positive or negative, never zero.
    """
    sizes, eps = scale(near.x), roundoff(near.x)
    values, vectors = eigen(near.hessian * sizes * sizes[:, None])
    weakest = vectors[:, int(np.argmin(abs(values)))] * sizes
    # Differences blur the Hessian over the width of their stencil.
    blur = eps**0.25 * 2 if problem.differenced else eps**0.5 * 4
    reach = max(4 * near.distance_beyond_roundoff, blur)
    here = weakest @ near.hessian @ weakest
    return any(
        abs(weakest @ problem.hessian(near.x + weakest * side) @ weakest - here) > abs(here) / 2
        for side in (reach, -reach)
    )


def at_kink(problem: Problem, x: Point) -> bool:
    """Tell whether f has a corner at x: second differences then shrink as h, and not as h²."""
    if not problem.may_have_kinks:
        return False
    oblique = scale(x) * like(x, np.cos(np.arange(len(x)) + 0.5))
    value, eps = problem.value(x), roundoff(x)
    widths = [oblique * (eps**0.25 / 8**k) for k in range(3)]
    wide, middle, narrow = (
        abs(problem.value(x + width) + problem.value(x - width) - 2 * value) for width in widths
    )
    if not narrow > 100 * eps * abs(value):
        return False
    return bool(narrow < middle < 12 * narrow and middle < wide < 20 * middle)


def at_pole(problem: Problem, near: Nearness) -> bool:
    """Tell whether the Newton step is short only because f is singular, as ln x is at 0."""
    if not 0 < near.distance_beyond_roundoff < np.inf:
        return False
    further = near.x + near.step * 100
    return bool(
        abs(problem.gradient(further)).max() < abs(near.gradient).max()
        and abs(problem.hessian(further)).max() < abs(near.hessian).max() / 2
    )


def on_plateau(problem: Problem, near: Nearness) -> bool:
    """Tell whether the gradient is zero only by underflow, as that of eˣ is at −800."""
    flat = abs(near.hessian).max(axis=1) < 1e-290
    if not flat.any() or near.x.dtype == object:
        return False
    if not problem.expression_known:
        away = scale(near.x) * 0.01
        return not any(problem.gradient(near.x + side).any() for side in (away, -away))
    x = to_array(near.x, context(20))  # mpmath does not underflow
    return any(
        abs(problem.slope(x, i)) > 1e-8 * abs(problem.curvature(x, i))
        for i in np.flatnonzero(flat).tolist()
    )


def stationary_point_near(problem: Problem, x: Point, most_steps: int = 60) -> Point | None:
    """Follow Newton's method from x to the last digit. Return None if it finds nothing."""
    eps, previous = roundoff(x), np.inf
    with np.errstate(all="ignore"):
        for _ in range(most_steps):
            gradient = problem.gradient(x)
            if not gradient.any():
                return x
            try:
                step = solve_linear(problem.hessian(x), gradient)
            except Singular:
                return x if previous <= eps**0.4 else None
            size = relative_size(step, x)
            if not (is_finite(size) and is_finite(problem.value(x - step))):
                return None
            if size <= eps**0.5 and size >= previous:
                return x
            x, previous = x - step, size
            if size <= eps:
                return x
    return x if previous <= eps**0.5 else None
