"""The unit of each variable: the power of ten that it is measured by when it is near 0."""

import math

import numpy as np

from workbench.numerics.precision import Number, Point, log10, roundoff, shifted
from workbench.problem.problem import Constraint, Problem

_DECADES = range(-40, 41)  # searched for the length over which f bends
_ORDINARY = range(-2, 3)
_SLIGHT, _MARKED = 1e-4, 0.01  # a bend, as a share of the slope's rise or of f
_MOST_DECADES = 300  # units are floats


def units_at(problem: Problem, start: Point) -> Point:
    """Return the decade of each coordinate of the start, or else ask f, or else the constraints."""
    value = problem.value(start)
    # f may be 0 by cancellation, so its size is also read from a little way off.
    beside = start + start / [29 + 7 * i % 24 for i in range(len(start))]
    size = abs(value) + abs(problem.value(beside) - value)
    size = size if size < math.inf else abs(value)
    decades = [_decade(problem, start, i, value, size) for i in range(len(start))]
    reaches = [_reach(c, start) for c in problem.constraints] if None in decades else []
    for i in (i for i, decade in enumerate(decades) if decade is None):
        known = [_rounded_down(log10(r[i])) for r in reaches if 0 < r[i] < math.inf]
        nearest = min(known, key=abs, default=0)
        decades[i] = 0 if nearest in _ORDINARY else nearest
    return 10.0 ** np.array(decades, dtype=float)


def _reach(constraint: Constraint, x: Point) -> Point:
    """Return about how far its boundary is along each axis: infinite or NaN if it cannot tell."""
    size, slopes = abs(float(constraint.value(x))), abs(constraint.gradient(x).astype(float))
    bends = 0 if constraint.linear else abs(constraint.hessian(x).diagonal().astype(float))
    return size / (slopes + (size * bends) ** 0.5)


def _decade(problem: Problem, x: Point, i: int, value: Number, size: Number) -> int | None:
    own, known = _rounded_down(log10(x[i])) if x[i] else None, {}

    def bend(decade: int, sign: int = 1) -> Number:
        if decade not in known:
            known[decade] = [problem.value(shifted(x, i, s * 10.0**decade)) for s in (1, -1)]
        return (known[decade][0] - value) + sign * (known[decade][1] - value)

    def bends(decade: int, of_slope: Number = _MARKED, of_value: Number = _MARKED) -> bool:
        return not abs(bend(decade)) <= of_slope * abs(bend(decade, -1)) + of_value * size

    if own is not None and bends(own, _SLIGHT, 100 * roundoff(x)):
        # Beside a minimum at 0 every length shows a bend. One is too short for a unit while f
        # hardly changes over it, and goes on as the same parabola.
        while 0 < abs(bend(own)) < _SLIGHT * size and 50 < bend(own + 1) / bend(own) < 200:
            if not _in_a_hollow(problem, x, value):
                break
            own += 1
        return own
    if own is not None and own >= 0:
        return own
    # The coordinate is 0, or as good as 0: f is straight or level over its whole length.
    if not bends(_ORDINARY[0] - 1) and bends(_ORDINARY[-1]):
        return 0
    if own is not None:
        return next(filter(bends, range(max(own, _DECADES[0]), 1)), own)
    found = next(filter(bends, _DECADES), None)
    return None if found == _DECADES[0] or not (size or problem.slope(x, i)) else found


def _in_a_hollow(problem: Problem, x: Point, value: Number) -> bool:
    """Far down a slope, f is large because of the slope, and its size says nothing of any unit."""
    ahead, behind = (problem.value(x * factor) - value for factor in (2, 0))
    return bool(abs(ahead + behind) > _SLIGHT * abs(ahead - behind))


def _rounded_down(exponent: float) -> int:
    return max(min(math.floor(exponent + 1e-9), _MOST_DECADES), -_MOST_DECADES)


def narrowed(units: Point, solution: Point | None) -> Point:
    """Return units no longer than the solution's coordinates need; the same array if they are."""
    if solution is None or not ((abs(solution) * 10 <= units) & (solution != 0)).any():
        return units
    sizes = [10.0 ** -_rounded_down(-log10(c)) if c else math.inf for c in solution.tolist()]
    return np.minimum(units, sizes)


def roughly(units: Point) -> Point:
    """Return the units for a method's own limits on its steps, which need only be about right.

    The ordinary ones are all taken as 1, so that a path does not jump as its start is dragged.
    """
    return np.array([1 if round(math.log10(u)) in _ORDINARY else u for u in units.tolist()], float)
