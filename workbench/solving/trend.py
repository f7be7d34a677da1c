"""Where a path is heading, judged from its iterates and from f on the ray ahead of them."""

import itertools
import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass

from workbench.numerics.precision import FAR, Number, Point, relative_size, roundoff
from workbench.problem import Curve, Problem


def under_way(path: Sequence[Point]) -> bool:
    """Tell whether tiny steps keep one direction or keep growing, as round-off does not."""
    sizes = [relative_size(b - a, path[-1]) for a, b in itertools.pairwise(path)]
    straight = relative_size(path[-1] - path[0], path[-1]) > 0.8 * sum(sizes)
    return straight or (len(sizes) > 8 and all(map(operator.lt, sizes, sizes[2:])))


def heads_for_infinity(problem: Problem, path: Sequence[Point]) -> bool:
    """Tell whether a run has receded steadily, along a ray on which f never turns.

    A short run must also have gathered speed.
    """
    stride = len(path) // 16 * 2  # even, for paths that zigzag
    if not stride:
        return False
    start, marks = path[0], path[::-stride][4::-1]
    radii = [relative_size(x - start, start) for x in marks]
    gains = [b - a for a, b in itertools.pairwise(radii)]
    quickening = all(b > 1.05 * a for a, b in itertools.pairwise(gains))
    if radii[-1] < 2 or min(gains) <= 0 or not (stride >= 6 or quickening):
        return False
    values = [*map(problem.value, marks[:-1]), *_ahead(problem, marks[0], marks[-1])]
    values = [value for value in values if abs(value) != math.inf]
    return any(all(map(keeps, values, values[1:])) for keeps in (operator.le, operator.ge))


def _ahead(problem: Problem, origin: Point, x: Point, noise: Number = -1) -> list[Number]:
    """Return f at x, and at 4, 16, … times its distance from the origin, out to infinity.

    Stop sooner where f is level to within `noise`: further out, any error in the aim would show.
    """
    way, values = x - origin, [problem.value(x)]
    while len(values) < 40 and abs(values[-1]) < math.inf:
        way = way * 4
        values.append(problem.value(origin + way))
        if len(values) > 3 and (
            relative_size(way, origin) > FAR or abs(values[-1] - values[-3]) <= noise
        ):
            break
    return values


def falls_without_bound(problem: Problem, origin: Point, x: Point) -> bool:
    """Tell whether f falls below 0 on the ray through x, and at least as fast as −ln t does."""
    values = [problem.value(origin), *_ahead(problem, origin, x)]
    falls = [a - b for a, b in itertools.pairwise(values)]
    keeps_up = len(falls) < 2 or falls[-1] >= 0.99 * falls[-2]
    return bool(values[-1] < 0 and all(fall > 0 for fall in falls) and keeps_up)


@dataclass
class Floor:
    """The value that f falls towards along a ray."""

    height: Number
    attained: bool


def floor_ahead(problem: Problem, origin: Point, x: Point, bend: Number = 0) -> Floor | None:
    """Follow the ray from `origin` through x. None unless f falls on it and then levels off.

    bend: the rise over the ray's first length that an error in its aim would explain.
    """
    top, value, eps = problem.value(origin), problem.value(x), roundoff(x)
    if not (-math.inf < value < top < math.inf and problem.value(2 * x - origin) < top):
        return None
    noise = 1000 * eps * abs(value) + min(top - value, 1) * eps**1.5 + bend
    slack = noise + bend * 64**2
    values = _ahead(problem, origin, x, slack)
    limit, unsettled = min(values), max(values[-2] - values[-1], 0)
    fall, doubt = top - limit, 10 * (noise + unsettled)
    never_rises = all(b <= a + slack for a, b in itertools.pairwise(values))
    if not (never_rises and 1e4 * max(doubt, slack / 100) < fall < math.inf):
        return None

    def excess(t: Number) -> Number:
        return problem.value(origin + (x - origin) * t) - limit

    # A tail takes ever longer to lose as many digits again. max(x, 0)² takes ever less: it arrives.
    least = max(doubt, fall * 1e-10)
    ratio = min(1000, (fall / least / 10) ** 0.5)
    first, second, third = (_crossing(excess, least * ratio**k) for k in (2, 1, 0))
    return Floor(limit * (abs(limit) > doubt), bool(third - second < (second - first) / 2))


def _crossing(falling: Curve, height: Number) -> float:
    """Return the t > 0 at which a falling curve passes this height."""
    low, high = -100.0, 100.0
    for _ in range(45):
        middle = (low + high) / 2
        low, high = (middle, high) if falling(2**middle) > height else (low, middle)
    return 2**high


def overflows(problem: Problem, inside: Point, outside: Point) -> bool:
    """Tell whether f climbs all the way to the infinity that it has at `outside`."""
    for _ in range(100):
        value = problem.value(middle := (inside + outside) / 2)
        if 1e150 < value < math.inf:
            return True
        inside, outside = (middle, outside) if value < math.inf else (inside, middle)
    return False
