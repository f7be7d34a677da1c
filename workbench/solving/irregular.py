"""Where no quadratic describes f: flat directions, kinks and the edge of the domain."""

import itertools
import math

import numpy as np

from workbench.derivatives.step import along_axis
from workbench.numerics.precision import (
    Number,
    Point,
    is_finite,
    oblique,
    relative_size,
    roundoff,
    scale,
    shifted,
)
from workbench.problem import Curve, Problem
from workbench.solving import thresholds as limit
from workbench.solving.finding import State
from workbench.solving.model import Model


def dies_away(problem: Problem, model: Model) -> bool:
    """Tell whether some slope is steep only here, as it is beside a pole."""
    x = model.x
    near = oblique(x) * limit.ROUNDING * max(model.distance, roundoff(x))
    for offset in (near, -near):
        close, far = (abs(problem.gradient(x + offset * times)) for times in (1, limit.MARGIN))
        if ((far > 0) & (limit.PAST_A_POLE * np.maximum(close, far) < abs(model.gradient))).any():
            return True
    return False


def reach_along(problem: Problem, model: Model, k: int, start: Point) -> Number | None:
    """Return how far along direction k of the model a degenerate point may lie.

    It is infinite if f ignores the direction, and None if f is level only as a tail or a stair is.
    """
    x, v, eps = model.x, model.directions[:, k], roundoff(model.x)
    unit, (value, slope) = 1 / relative_size(v, x), problem._along(x, v)
    # The direction is known only so well, so the line climbs the valley's side a little.
    bend = limit.ROUNDING * eps * (abs(v) @ abs(model.hessian) @ abs(v))
    bend += model.blur[k] ** 2 @ (~model.flat / (abs(model.curvatures) + eps))
    here, lengths = value(0), [unit * limit.FURTHEST * eps ** (j / 24) for j in range(25)]
    lengths = sorted([*lengths, *(unit * share for share in limit.NEARBY)])
    jitter = max(abs(value(lengths[0] * times) - here) for times in (-3, -1, 2, 5))
    noise = limit.TREMBLE * (eps * abs(here) + jitter) + abs(model.gradient @ model.step)

    slack = 2 * (abs(model.slopes[k]) + model.noise[k])

    def excess(t: Number) -> Number:
        change = abs(value(t) - here if problem.differenced else slope(t))
        allowed = slack + bend * abs(t)
        if problem.differenced:
            allowed = noise + allowed * abs(t)
        beyond_domain = change != change and abs(t) > unit * limit.VAGUEST
        return 0 if change <= allowed or beyond_domain else change

    weights = v / scale(x) ** 2
    marks = [(mark - x) @ weights / (v @ weights) for mark in (start, x - x)]
    reaches: list[Number] = []
    for side in (1, -1):
        ahead = sorted(t for t in [*lengths, *(side * t for t in marks)] if t >= lengths[0])
        reaches.append(_leaves(lambda t, side=side: excess(side * t), ahead))  # type: ignore[misc]
    if None in reaches:
        return None
    reach = max((reach for reach in reaches if reach != math.inf), default=math.inf)
    if math.inf in reaches and unit * limit.SHARP < reach < math.inf:
        return None  # level on one side, and vague on the other: a tail looks the same
    if 0 < reach < math.inf:  # a parabola is not degenerate, though noise has hidden its curvature
        a, b, twice = excess(reach), excess(-reach), excess(2 * reach)
        if abs(a - b) + abs(twice / (4 if problem.differenced else 2) - a) < limit.MISMATCH * a:
            return None
        if problem.differenced and twice < limit.SLOPING * a:
            return None
    return reach


def _leaves(excess: Curve, lengths: list[Number]) -> Number | None:
    """Find where a curve leaves 0, and return how vague that place is if it leaves as a power does.

    max(t, 0)² does. eᵗ does not, though it underflows to 0, and nor does a step.
    """
    level = [excess(t) == 0 for t in lengths]
    near = [k for k, t in enumerate(lengths) if level[k] and t < lengths[-1] * limit.VAGUEST**2]
    # What leaves 0 close by, and then comes back to it, is noise.
    first = next((k for k in range(max(near, default=0), len(level)) if not level[k]), None)
    if first is None:
        return math.inf
    inside, edge = lengths[max(first - 1, 0)], lengths[first]
    while edge - inside > edge * limit.SHARP:
        middle = inside * (edge / inside) ** 0.5
        inside, edge = (inside, middle) if excess(middle) != 0 else (middle, edge)
    least, width = excess(edge), edge * limit.SHARP
    while excess(edge + width) < limit.MARGIN * least and width < lengths[-1]:
        width *= 2
    heights = [excess(edge + width * times) for times in (0.5, 1, 2, 4)]
    gains = [b / a if a else 0 for a, b in itertools.pairwise(heights)]
    steady = all(1 < b ** (1 / limit.POWER_LAW) < a for a, b in itertools.pairwise(gains))
    if not (gains[0] > limit.SPACING and steady):
        return None
    if width >= edge / 4:
        return width
    # An abrupt edge has a true floor before it, unless f only touches its level there.
    behind = (edge * (1 - limit.SPACING**-k) for k in range(1, 30))
    return None if any(excess(t) != 0 for t in behind) else 0


def on_a_stair(problem: Problem, model: Model) -> bool:
    """Tell whether f stays the same where differences, which reach further, show a slope."""
    x, downhill = model.x, model.gradient * scale(model.x) ** 2
    if not (problem.differenced and downhill.any()):
        return False
    step = downhill * (limit.VAGUEST**2 / relative_size(downhill, x))
    return bool(problem.value(x - step) == problem.value(x) == problem.value(x + step))


def outside(problem: Problem, x: Point) -> list[Point]:
    """Return the neighbours of x at which f has no value."""
    offsets = np.diag(scale(x) * roundoff(x) ** 0.5)
    return [y for y in [*(x + offsets), *(x - offsets)] if not is_finite(problem.value(y))]


def break_at(problem: Problem, x: Point) -> State | None:
    """Tell whether f or its gradient jumps at x, or too near x to tell apart.

    A Python function's jump between two levels may be round-off's, so it counts as a plateau.
    """
    axes = range(len(x) if problem._may_have_kinks else 0)
    return next(filter(None, (_break_on_axis(problem, x, i) for i in axes)), None)


def _break_on_axis(problem: Problem, x: Point, i: int) -> State | None:
    f, eps, size = problem.value, roundoff(x), scale(x).item(i)
    widths = [size * eps**power for power in limit.KINK_POWERS]
    curves = [lambda t: f(shifted(x, i, t)), lambda t: problem.slope(shifted(x, i, t), i)]
    for order, curve in enumerate(curves):
        ahead = curve(size / 10)
        least = abs(ahead - curve(-size / 11)) * eps**0.5 + abs(ahead) * (limit.TREMBLE * eps)
        jumps = [_jump(curve, width, least) for width in widths]
        if jump := max(jumps):
            # Round-off makes little jumps everywhere. Differences beside x tell how large.
            beside = [shifted(x, i, widths[1] * times) for times in (-4, 4)]
            slopes = [along_axis(f, y, f(y), i, 1) for y in beside]
            noise = max(slope.error * slope.step ** (1 - order) for slope in slopes)
            if jump > limit.TREMBLE * noise or (order and not problem.differenced):
                # It is only fine detail if the slope vanishes within a smooth stretch inside.
                slope, bend = (along_axis(f, x, f(x), i, k) for k in (1, 2))
                turns = bend.resolved and abs(slope.derivative) < abs(bend.derivative) * bend.step
                width = widths[not jumps[0]]
                if turns and limit.TREMBLE * bend.step < width:
                    return None
                stair = all(curves[0](t) == curves[0](limit.STAIR * t) for t in (width, -width))
                return "plateau" if stair and problem.function else "kink"
    return None


def _jump(curve: Curve, width: Number, least: Number) -> Number:
    """Halve an interval round 0 again and again. A smooth change halves with it; a jump stays."""
    (a, at_a), (b, at_b) = ((t, curve(t)) for t in (-0.9 * width, width))
    least = max(least, abs(at_b - at_a) / limit.JUMP)
    for _ in range(16):
        if not abs(at_b - at_a) > least:
            return 0
        middle = curve((a + b) / 2)
        if abs(middle - at_a) > abs(at_b - middle):
            b, at_b = (a + b) / 2, middle
        else:
            a, at_a = (a + b) / 2, middle
    return abs(at_b - at_a)
