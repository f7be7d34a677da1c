"""How near a point is to a stationary one, and of which kind. Nothing here depends on f's scale."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from workbench.derivatives.differenced import difference
from workbench.numerics.linalg import Singular, principal_curvatures, solve_linear
from workbench.numerics.precision import (
    Matrix,
    Number,
    Point,
    context,
    is_finite,
    log10,
    oblique,
    relative_size,
    roundoff,
    scale,
    shifted,
    to_array,
)
from workbench.problem import Problem

Kind = Literal["minimum", "maximum", "saddle", "degenerate"]
_UNDERFLOW = 1e-290


@dataclass
class Nearness:
    """Newton's estimate of the way from x to a stationary point, relative to the scale of x."""

    x: Point
    gradient: Point
    hessian: Matrix
    curvatures: Point
    step: Point
    distance: Number
    distance_beyond_roundoff: Number  # without the part that rounding alone explains
    directions: Matrix  # those of the curvatures, as columns
    doubt: Number  # how far the error of differences could move the stationary point


def nearness(problem: Problem, x: Point) -> Nearness | None:
    """Measure how near x is to a stationary point; None where a derivative is undefined."""
    gradient, hessian, eps = problem.gradient(x), problem.hessian(x), roundoff(x)
    if not is_finite(hessian) and not gradient.any():
        hessian = np.outer(gradient, gradient)  # as |x|^1.5 at 0: stationary, of no known kind
    if not (is_finite(gradient) and is_finite(hessian)):
        return None
    if problem.differenced and not _stencil_fits(problem, x):
        return None
    curvatures, directions = principal_curvatures(hessian)
    slopes, lengths = gradient @ directions, abs(directions)
    # A slope with no curvature to stop it must come out as a huge distance, not as 1/0.
    divisors = np.where(abs(curvatures) > eps, curvatures, eps)

    def way_for(some_slopes: Point) -> Number:
        return relative_size(lengths @ (np.maximum(some_slopes, 0) / abs(divisors)), x)

    step = -directions @ (slopes / divisors)
    distance, doubt = relative_size(step, x), 0
    noise = (abs(hessian) @ abs(x)) @ lengths * (8 * eps)
    if distance > eps**0.5 and way_for(abs(slopes) - noise) < distance / 2:
        # That bound excuses a long way. But noise differs from point to point; a slope does not.
        beside = [problem.gradient(x + oblique(x, k) * (1000 * eps)) for k in range(8)]
        noise = np.minimum(noise, 8 * abs(np.array(beside) @ directions - slopes).max(axis=0))
    beyond = min(distance, way_for(abs(slopes) - noise))
    if problem.differenced:
        doubt = way_for(_error_of_differences(problem, x, gradient) @ lengths)
        if doubt > eps**0.25 / 16:
            distance, beyond = max(distance, doubt), max(beyond, doubt)
    if gradient[~(hessian != 0).any(axis=1)].any():
        distance = beyond = np.inf
    return Nearness(x, gradient, hessian, curvatures, step, distance, beyond, directions, doubt)


def _stencil_fits(problem: Problem, x: Point) -> bool:
    """A stencil squeezed against the edge of the domain gives a Hessian of pure round-off."""
    reach = scale(x) * (2 * roundoff(x) ** 0.25)
    ends = (shifted(x, i, reach[i] * side) for i in range(len(x)) for side in (1, -1))
    return all(is_finite(problem.value(end)) for end in ends)


def _error_of_differences(problem: Problem, x: Point, gradient: Point) -> Point:
    """Differences can vanish by round-off, or by stepping over a feature of f."""
    rounding = abs(problem.value(x)) * roundoff(x) ** 0.75 / scale(x)
    finer = np.array([difference(problem.value, x, (i,), narrowing=7) for i in range(len(x))])
    return np.maximum(rounding, abs(finer - gradient) - 14 * rounding)


def classify(problem: Problem, near: Nearness) -> Kind:
    """Name the stationary point that `near.x` is close to."""
    for _ in range(6):  # first get closer, while that is needed or quick
        loose = near.distance_beyond_roundoff > roundoff(near.x) ** 0.5
        closer = near.distance_beyond_roundoff and nearness(problem, near.x + near.step)
        if not (closer and (loose or closer.distance < near.distance / 10)):
            break
        near = closer
    firm = _firm_curvatures(problem, near)
    signs = {bool(value > 0) for value in near.curvatures[firm]}
    if len(signs) == 2:
        return "saddle"
    if not firm.all():
        return "degenerate"
    return "minimum" if True in signs else "maximum"


def _firm_curvatures(problem: Problem, near: Nearness) -> Point:
    """Tell which curvatures stand above round-off, and keep their size within the error of x.

    Beside the stationary point of x³ the Hessian is positive or negative, never zero.
    """
    x, eps, sizes = near.x, roundoff(near.x), abs(near.curvatures)
    lengths = np.array([relative_size(direction, x) for direction in near.directions.T])
    least = len(x) * 100 * eps if problem.expression_known else eps**0.5
    if problem.differenced:
        least = np.maximum(lengths**2 * (8 * eps**0.5 * abs(problem.value(x))), least)

    def kept_within(offset: Point) -> Any:
        changes = [problem.hessian(x + offset * side) - near.hessian for side in (1, -1)]
        along = [((change @ near.directions) * near.directions).sum(axis=0) for change in changes]
        return (abs(np.array(along)) <= sizes / 2).all(axis=0)

    def slope_is_resolved(offset: Point) -> bool:
        change = (problem.gradient(x + offset) - problem.gradient(x - offset)) @ offset / 2
        return bool(abs(change - offset @ near.hessian @ offset) < abs(change) / 10)

    firm = (sizes > least) & kept_within(near.step * 4)
    # Round-off can hide the gradient of x³ over √ε, and differences blur it over their stencil.
    blur = eps**0.25 * 2 if problem.differenced else eps**0.5 * 4
    weakest_first = np.argsort(sizes / lengths**2)
    for k in weakest_first[: max(1, 64 // len(x))]:  # with many variables, Hessians are dear
        offset = near.directions[:, k] * (blur / lengths[k])
        kept = kept_within(offset)
        if kept.all():
            # Terms that cancel, as in (x − 1)⁵ multiplied out, hide the gradient over far more.
            for _ in range(0 if problem.differenced or slope_is_resolved(offset / 1000) else 7):
                if not kept.all() or slope_is_resolved(offset):
                    break
                offset = offset / eps ** (1 / 16)
                kept = kept_within(offset)
        else:
            for _ in range(2 if problem.expression_known else 0):  # f may just have a fine scale
                offset = offset / 1000
                if not kept.all() and slope_is_resolved(offset):
                    kept = kept_within(offset)
        firm &= kept
    return firm


def at_kink(problem: Problem, x: Point) -> bool:
    """Tell whether f or its gradient jumps at x, or too near x to tell apart."""
    if not problem.may_have_kinks:
        return False
    eps, value, direction = roundoff(x), problem.value(x), oblique(x)

    def changes(width: Number) -> Point:
        ahead, behind = x + direction * width, x - direction * width
        across = problem.gradient(ahead) - problem.gradient(behind)
        return np.array([*across, problem.value(ahead) - value, problem.value(behind) - value])

    slope_noise = eps**0.75 / scale(x) if problem.differenced else 0 * x
    noise = np.array([*slope_noise, eps, eps]) * (100 * abs(value))
    noise = np.where((far := abs(changes(0.1)) * eps**0.5) > noise, far, noise)
    for width in [3 * eps**0.25] if problem.differenced else [eps**0.5, eps**0.35]:
        samples = np.array([changes(width * 2**k) for k in range(4)])
        # What is left at width 0: it doubles or more with the width, unless there is a jump.
        jumps = 2 * samples[:-1] - samples[1:]
        for (first, second, third), whole, least in zip(jumps.T, samples[0], noise, strict=True):
            if abs(first) > max(least, abs(whole) / 20):
                growth = second / first
                if 0.55 < growth < 1.1 and abs(third / second - growth) < 0.1:
                    return True
    return False


def at_pole(problem: Problem, near: Nearness) -> bool:
    """Tell whether the Newton step is short only because f bends sharply, as ln x does at 0.

    Past a true stationary point the gradient turns round, or grows again.
    """
    if not 0 < near.distance < np.inf:
        return False
    step = near.step * max(1, roundoff(near.x) / near.distance)
    if not is_finite(problem.value(near.x + step)):
        return True
    if _steep_only_here(problem, near):
        return True
    slope, curvature = near.gradient @ step, step @ near.hessian @ step
    bends = False
    for times in (10, 31.83, 141.42):  # no one period of f divides them all
        further = near.x + step * times
        gradient = problem.gradient(further)
        grown = abs(gradient * step).max() > 4 * abs(near.gradient * step).max()
        if grown or not (gradient @ step) * np.sign(slope) >= 0:
            return False
        bends |= abs(step @ problem.hessian(further) @ step - curvature) > abs(curvature) / 1000
    return bool(bends)


def _steep_only_here(problem: Problem, near: Nearness) -> bool:
    """Tell whether one slope dies away beyond x and never turns, as that of √x does beyond 0."""
    reach = np.where(near.step < 0, -1, 1) * scale(near.x) * max(near.distance, roundoff(near.x))
    dying = near.gradient != 0
    for times in (30, 1000):
        beyond = problem.gradient(near.x + reach * times) * np.where(near.gradient < 0, -1, 1)
        dying &= (beyond > 0) & (beyond < abs(near.gradient) / 100)
        if not dying.any():
            return False
    return True


def on_plateau(problem: Problem, near: Nearness) -> bool:
    """Tell whether the gradient is zero only by rounding, as that of eˣ is at −800."""
    flat = np.flatnonzero(abs(near.gradient) < _UNDERFLOW).tolist()
    if not (flat and problem.expression_known):
        return any(_flat_only_here(problem, near.x, i) for i in flat)
    # mpmath does not underflow, and with these digits 1 + e⁻⁷⁰⁰ is not 1.
    x = to_array(near.x, context(350 - int(log10(roundoff(near.x)))))
    unexplained = abs(problem.gradient(x)) > abs(problem.hessian(x)) @ scale(x) / 10**4
    return any(unexplained[i] or _fades_away(problem, x, i) for i in flat)


def _fades_away(problem: Problem, x: Point, i: int) -> bool:
    """Tell whether a slope only goes on shrinking, far past the root that Newton predicts."""
    slope, curvature = problem.slope(x, i), problem.curvature(x, i)
    if not curvature:
        return False
    return bool(abs(problem.slope(shifted(x, i, -1000 * slope / curvature), i)) < abs(slope))


def _flat_only_here(problem: Problem, x: Point, i: int) -> bool:
    """Tell whether f ignores a coordinate on one side of x, though not everywhere."""
    value, reach = problem.value(x), scale(x)[i] / 100
    noise = _UNDERFLOW * (x.dtype != object) + 1000 * roundoff(x) * abs(value)
    ahead, behind, elsewhere = (
        abs(problem.value(shifted(x, i, change)) - value) for change in (reach, -reach, 0.37 - x[i])
    )
    return bool(min(ahead, behind) <= noise and not elsewhere <= noise)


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
