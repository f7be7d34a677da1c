"""How near a point is to a stationary one, and of which kind. Nothing here depends on f's scale."""

import functools
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from workbench.derivatives.step import along_axis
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
from workbench.problem import Curve, Problem

Kind = Literal["minimum", "maximum", "saddle", "degenerate"]
_UNDERFLOW = 1e-290


@dataclass
class Nearness:
    """Newton's estimate of the way from x to a stationary point, relative to the scale of x."""

    x: Point
    gradient: Point
    hessian: Matrix
    hessian_error: Matrix
    curvatures: Point
    directions: Matrix  # those of the curvatures, as columns
    flat: Point  # which curvatures are within their error of 0
    level: Point  # along which directions f stays the same, however far
    step: Point
    distance: Number
    distance_beyond_roundoff: Number  # without the part that rounding alone explains
    doubt: Point  # how far the error of differences could move the point, along each direction

    @functools.cached_property
    def error(self) -> Point:
        """How far each coordinate may be from the stationary point."""
        return abs(self.step) + abs(self.directions) @ self.doubt


def nearness(problem: Problem, x: Point) -> Nearness | None:
    """Measure how near x is to a stationary point; None where a derivative is undefined."""
    (gradient, hessian, slope_error, error), eps = problem.measured(x), roundoff(x)
    if not is_finite(hessian) and not gradient.any():
        hessian = error = np.outer(gradient, gradient)  # as |x|^1.5 at 0
    if not (is_finite(gradient) and is_finite(hessian)):
        return None
    curvatures, directions = principal_curvatures(hessian)
    slopes, lengths = gradient @ directions, abs(directions)
    blur, least = lengths.T @ error @ lengths, len(x) * 100 * eps
    flat, error = abs(curvatures) <= blur.diagonal() + least, error + abs(hessian) * eps
    # A slope with no curvature to stop it must come out as a huge distance, not as 1/0.
    divisors = np.where(abs(curvatures) > eps, curvatures, eps)

    def way_for(some_slopes: Point) -> Number:
        return relative_size(lengths @ (np.maximum(some_slopes, 0) / abs(divisors)), x)

    step = -directions @ (slopes / divisors)
    distance, doubt = relative_size(step, x), slope_error @ lengths
    noise = (abs(hessian) @ abs(x)) @ lengths * (8 * eps)
    if distance > eps**0.5 and way_for(abs(slopes) - noise) < distance / 2:
        # That bound excuses a long way. But noise differs from point to point; a slope does not.
        beside = [problem.gradient(x + oblique(x, k) * (1000 * eps)) for k in range(8)]
        noise = np.minimum(noise, 8 * abs(np.array(beside) @ directions - slopes).max(axis=0))
    noise = noise + doubt
    level = flat & (abs(slopes) <= noise)
    if level.any():
        # A flat direction is known only so well, and x is a little above the floor.
        bends = blur**2 @ (~flat / abs(divisors)) + least
        height = slopes**2 @ (~flat / abs(divisors))
        for k in np.flatnonzero(level):
            level[k] = _stays_level(problem, x, directions[:, k], height, bends[k])
        step = -directions @ (slopes * ~level / divisors)
        distance = relative_size(step, x)
    beyond = distance and min(distance, way_for(abs(slopes) - noise))
    if flat.any() and (abs(gradient) > slope_error)[~(hessian != 0).any(axis=1)].any():
        distance = beyond = np.inf
    doubt = doubt * ~flat / abs(divisors)
    principal = curvatures, directions, flat, level
    return Nearness(x, gradient, hessian, error, *principal, step, distance, beyond, doubt)


def _stays_level(problem: Problem, x: Point, direction: Point, noise: Number, bend: Number) -> bool:
    """Tell whether f changes along a whole line by no more than this noise and bend explain."""
    value, unit = problem.value(x), 1 / relative_size(direction, x)
    return all(
        abs(problem.value(x + direction * t) - value)
        <= 16 * roundoff(x) * abs(value) + noise + bend * t * t
        for t in (unit, -unit, 1000 * unit, -1000 * unit)
    )


def classify(problem: Problem, near: Nearness) -> Kind:
    """Name the stationary point that `near.x` is close to."""
    if near.x.dtype != object and abs(near.hessian).max() < _UNDERFLOW:
        return "degenerate"  # such numbers have too few digits to show a curvature
    for _ in range(6):  # first get closer, while that is needed or quick
        left, eps = near.distance_beyond_roundoff, roundoff(near.x)
        closer = left > 100 * eps and nearness(problem, near.x + near.step)
        if not (closer and (left > eps**0.5 or closer.distance < near.distance / 10)):
            break
        near = closer
    # The axes are witnesses too: beside a zero on the diagonal, the directions all lean one way.
    directions = np.hstack([near.directions, np.eye(len(near.x))])
    curvatures = np.hstack([near.curvatures * ~near.flat, near.hessian.diagonal()])
    firm = _firm(problem, near, directions, curvatures)
    signs = {bool(value > 0) for value in curvatures[firm]}
    if len(signs) == 2:
        return "saddle"
    if not firm[: len(near.x)].all():
        return "degenerate"
    return "minimum" if True in signs else "maximum"


def _firm(problem: Problem, near: Nearness, directions: Matrix, curvatures: Point) -> Point:
    """Tell which curvatures keep their size within the error of x.

    Beside the stationary point of x³ the Hessian is positive or negative, never zero.
    """
    x, eps, halves = near.x, roundoff(near.x), abs(curvatures) / 2
    hessian = problem.hessian if problem.expression_known else lambda y: problem.measured(y)[1]

    def kept_within(offset: Point) -> Any:
        changes = np.array([hessian(x + offset), hessian(x - offset)]) - near.hessian
        return abs(((changes @ directions) * directions).sum(axis=1)).max(axis=0) < halves

    def slope_is_resolved(offset: Point) -> bool:
        change = (problem.gradient(x + offset) - problem.gradient(x - offset)) @ offset / 2
        return bool(abs(change - offset @ near.hessian @ offset) < abs(change) / 10)

    ways = abs(near.gradient @ near.directions) * ~near.flat
    ways = ways / np.where(near.flat, 1, abs(near.curvatures)) + near.doubt
    firm = kept_within(near.directions @ ways * 4) if ways.any() else halves > 0
    if problem.differenced:  # their doubt has measured the round-off
        return firm
    # Round-off can hide the gradient of x³ over √ε.
    lengths = np.array([relative_size(direction, x) for direction in near.directions.T])
    weakest_first = np.argsort(abs(near.curvatures) / lengths**2)
    for k in weakest_first[: max(1, 64 // len(x))]:  # with many variables, Hessians are dear
        offset = near.directions[:, k] * (4 * eps**0.5 / lengths[k])
        kept = kept_within(offset)
        if kept[k]:
            # Terms that cancel, as in (x − 1)⁵ multiplied out, hide the gradient over far more.
            for _ in range(0 if slope_is_resolved(offset / 1000) else 7):
                if not kept[k] or slope_is_resolved(offset):
                    break
                offset = offset / eps ** (1 / 16)
                kept = kept_within(offset)
        for _ in range(0 if kept[: len(x)].all() or near.flat[k] else 2):  # f may have a fine scale
            offset = offset / 1000
            if not kept[: len(x)].all() and slope_is_resolved(offset):
                kept = kept_within(offset)
        firm &= kept
    return firm


def reach_of_flatness(problem: Problem, near: Nearness) -> Number:
    """Return the distance within which a degenerate point lies, where Newton's step understates it.

    From there outwards the slope grows steadily on both sides, as round-off does not.
    """
    x, eps = near.x, roundoff(near.x)
    reach = 0 * eps
    weakest = abs(near.curvatures) <= abs(near.curvatures).min() * 1000
    for direction in near.directions.T[(near.flat | weakest) & ~near.level][:4]:
        _, slope = problem.along(x, direction / relative_size(direction, x))
        width, factor, run = max(reach, 100 * eps), max(4, eps ** (-1 / 32)), 0
        last = np.zeros(2)
        while run < 3 and width < 1000 * factor**3:
            slopes = np.array([slope(width), slope(-width)])
            growing = (slopes * last > 0).all() and (abs(slopes) >= 2 * abs(last)).all()
            run, last, width = run + 1 if growing else 0, slopes, width * factor
        if run == 3:
            reach = max(reach, width / factor**3)
        elif problem.differenced and is_finite(last):
            return np.inf
    return reach


def at_kink(problem: Problem, x: Point) -> bool:
    """Tell whether f or its gradient jumps at x, or too near x to tell apart."""
    return problem.may_have_kinks and any(_kink_on_axis(problem, x, i) for i in range(len(x)))


def _kink_on_axis(problem: Problem, x: Point, i: int) -> bool:
    eps, size = roundoff(x), scale(x).item(i)
    widths = size * 4 * eps**0.5, size * 8 * eps**0.35
    for order, curve in enumerate(
        [lambda t: problem.value(shifted(x, i, t)), lambda t: problem.slope(shifted(x, i, t), i)]
    ):
        least = abs(curve(size / 10) - curve(-size / 11)) * eps**0.5
        jumps = [_jump(curve, width, least) for width in widths]
        if jump := max(jumps):
            # Round-off makes little jumps everywhere. Differences beside x tell how large.
            beside = [shifted(x, i, widths[1] * times) for times in (-4, 4)]
            slopes = [along_axis(problem.value, y, problem.value(y), i, 1) for y in beside]
            noise = max(slope.error * slope.step ** (1 - order) for slope in slopes)
            if jump > 20 * noise or (order and not problem.differenced):
                return not _turns_smoothly(problem, x, i, widths[0] if jumps[0] else widths[1])
    return False


def _turns_smoothly(problem: Problem, x: Point, i: int, width: Number) -> bool:
    """Tell whether a slope vanishes within a smooth stretch that is well inside this width.

    What looked like a jump is then only detail on a finer scale than that of x.
    """
    slope, bend = (along_axis(problem.value, x, problem.value(x), i, order) for order in (1, 2))
    turns = abs(slope.derivative) < abs(bend.derivative) * bend.step
    return bool(bend.resolved and turns and 16 * bend.step < width)


def _jump(curve: Curve, width: Number, least: Number) -> Number:
    """Halve an interval round 0 again and again. A smooth change halves with it; a jump stays."""
    (a, at_a), (b, at_b) = ((t, curve(t)) for t in (-0.9 * width, width))
    least = max(least, abs(at_b - at_a) / 12)
    for _ in range(16):
        if not abs(at_b - at_a) > least:
            return 0
        middle = curve((a + b) / 2)
        if abs(middle - at_a) > abs(at_b - middle):
            b, at_b = (a + b) / 2, middle
        else:
            a, at_a = (a + b) / 2, middle
    return abs(at_b - at_a)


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
    """Tell whether the gradient dies away beyond x, or one slope does and never turns, as √x's."""
    reach = np.where(near.step < 0, -1, 1) * scale(near.x) * max(near.distance, roundoff(near.x))
    dying, peak, sizes = near.gradient != 0, True, abs(near.gradient)
    for times in (30, 1000):
        beyond = problem.gradient(near.x + reach * times) * np.where(near.gradient < 0, -1, 1)
        dying &= (beyond > 0) & (beyond < sizes / 100)
        peak = peak and 0 < abs(beyond).max() < sizes.max() / 100
        if not (peak or dying.any()):
            return False
    return True


def on_plateau(problem: Problem, near: Nearness) -> bool:
    """Tell whether the gradient is zero only by rounding, as that of eˣ is at −800."""
    flat = np.flatnonzero(abs(near.gradient) < _UNDERFLOW).tolist()
    if not (flat and problem.expression_known and problem.effort <= 1000):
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
