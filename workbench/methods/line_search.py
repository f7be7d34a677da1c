"""Searches along a line. They stay inside the domain of f and do not step across a pole."""

import math
from collections.abc import Callable

from workbench.numerics.precision import (
    FAR,
    Number,
    Point,
    is_finite,
    relative_size,
    roundoff,
)
from workbench.problem import Curve, Problem

MOST_TRIALS = 400
MOST_STEPS = 2000  # of an Armijo search, whose `shrink` may be 0.9


def minimise_along(
    problem: Problem,
    x: Point,
    direction: Point,
    slope: Number | None = None,
    curvature: Number | None = None,
) -> Number:
    """Return the t of the first minimum downhill from x on the line x + t·direction.

    It is the first root of g(x + t·d)·d, found to the last digits. t is negative if f falls
    against the direction, and huge if f falls for ever. `slope` and `curvature` at t = 0 save
    work if they are known.
    """
    f, f_slope = problem._along(x, direction)
    slope = f_slope(0) if slope is None else _plain(slope)
    if slope == 0 or not is_finite(slope):
        return 0
    if slope > 0:
        return -minimise_along(problem, x, -direction, -slope, curvature)
    return _first_minimum(f, f_slope, x, direction, slope, _plain(curvature))


def _plain(number: Number) -> Number:
    """Python's floats are several times quicker than NumPy's."""
    return float(number) if isinstance(number, float) else number


def _first_minimum(
    f: Curve, f_slope: Curve, x: Point, direction: Point, slope: Number, curvature: Number | None
) -> Number:
    """Walk downhill until the slope changes sign, never by more than half the scale of x."""
    eps, unit = roundoff(x), 1 / relative_size(direction, x)
    step = -slope / curvature if curvature and curvature > 0 else unit / 100
    t, value, longest = 0 * unit, f(0), unit / 2
    first_value = value
    for trial in range(MOST_TRIALS):
        if trial > 60 and t and value >= first_value:
            break  # the slope is round-off: f does not follow it
        step = min(step, longest)
        next_value, next_slope = f(t + step), f_slope(t + step)
        # Values guard against poles and hills, but over a very short step they are only noise.
        watchful = step > unit * 1e-5 or longest < unit * 1e-4
        if not abs(next_value + next_slope) < math.inf or (
            watchful and not _plausible(step, value, next_value, slope, next_slope, eps)
        ):
            longest = step = step / 2
            if step < unit * eps:
                break
            continue
        if next_slope >= 0:
            return root_between(f_slope, (t, slope), (t + step, next_slope), unit, eps)
        ratio = next_slope / slope
        to_root = step * ratio / (1 - ratio) if ratio < 1 else 4 * step
        t, value, slope = t + step, next_value, next_slope
        if to_root < eps**0.75 * t + eps * unit and ratio < 0.5:
            return t + to_root
        # Aim just past the secant's root while it closes in quickly; otherwise speed up.
        step = to_root * (1 + 3 * ratio) if ratio < 0.3 else min(max(to_root, 2 * step), 8 * step)
        if step > longest or step > unit / 8:
            here = x + direction * t
            if relative_size(here, x) > 2 * FAR:
                break
            longest = min(2 * longest, 0.5 / relative_size(direction, here))
    return t


def _plausible(
    step: Number, before: Number, after: Number, slope: Number, next_slope: Number, eps: Number
) -> bool:
    """Tell whether the mean slope over a step lies between the slopes at its ends.

    It does on a convex or a concave stretch, but not across a pole or a hidden dip.
    """
    low, high = (slope, next_slope) if slope < next_slope else (next_slope, slope)
    slack = 0.02 * step * min(abs(low), abs(high)) + 64 * eps * abs(before)
    return bool(step * low - slack <= after - before <= step * high + slack)


def root_between(
    f_slope: Curve,
    below: tuple[Number, Number],
    above: tuple[Number, Number],
    unit: Number,
    eps: Number,
) -> Number:
    """Find where the slope changes sign: by secants, and by halving when they make no headway."""
    (low, first_slope), (high, _) = below, above
    (old, old_slope), (t, slope) = below, above
    low_slope, share, least = first_slope, eps**0.75, eps * unit
    last_change = earlier_change = 4 * (high - low)
    for _ in range(MOST_TRIALS):
        if not 0 < abs(slope) < math.inf:
            break
        change = slope * (old - t) / (slope - old_slope) if slope != old_slope else high
        fine = share * t + least
        if abs(change) <= fine and (abs(slope) <= -first_slope * 1e-3 or t < 1e3 * fine):
            return t + change
        chord = (high - low) * low_slope / (low_slope - slope) if slope > 0 else high
        if t + change <= low and 0 < chord < (high - low) / 1000:
            change = low + chord - t  # halving would gain one bit a trial on a root so near the end
        elif not low < t + change < high or abs(change) > earlier_change / 2:
            change = (low + high) / 2 - t
        if high - low <= eps * (2 * t + unit):
            break
        earlier_change, last_change = last_change, abs(change)
        old, old_slope, t = t, slope, t + change
        slope = f_slope(t)
        low, low_slope, high = (t, slope, high) if slope < 0 else (low, low_slope, t)
    return t if is_finite(slope) else low


def armijo_search(
    enough: Callable[[Number], bool],
    x: Point,
    direction: Point,
    t: Number,
    shrink: Number,
    wants: Callable[[Number], int] = lambda _: 0,
) -> tuple[Number, list[Number]]:
    """Shrink t until f has fallen `enough`. Return it, or 0, and every t that was tried.

    wants: Wolfe's second condition. It is 1 where a step should be longer, and −1 for shorter.
    """
    short, long, tried = 0, math.inf, []
    for _ in range(MOST_STEPS):
        tried.append(t)
        if not (change := wants(t) if enough(t) else -1):
            return t, tried
        short, long = (t, long) if change > 0 else (short, t)
        t = 2 * t if long == math.inf else short + (long - short) * shrink
        gone = relative_size(direction * short, x) > 2 * FAR
        if gone or relative_size(direction * (t - short), x + direction * short) < roundoff(x):
            break
    return short, tried


def backtrack(problem: Problem, x: Point, direction: Point, slope: Number, value: Number) -> Number:
    """Return the first of t = 1, ½, ¼, … at which f has fallen enough (Armijo's rule), or 0.

    `value` and the negative `slope` along the direction are those at x.
    """
    eps, falls = roundoff(x), []
    noise = 8 * eps * abs(value)
    if relative_size(direction, x) <= eps**0.4:  # too short a step for values of f to judge
        noise = math.inf

    def enough(t: Number) -> bool:
        falls.append(value - problem.value(x + direction * t))
        return is_finite(falls[-1]) and falls[-1] >= -1e-4 * t * slope - noise

    t, _ = armijo_search(enough, x, direction, 1 + 0 * eps, 0.5)
    if t and falls[-1] > -1.01 * t * slope + noise:  # more than the tangent promises: a pole?
        return minimise_along(problem, x, direction, slope)
    return t
