"""Where a path is heading, judged from its iterates and from samples of f on a ray."""

import itertools
import math
import operator
import statistics
from collections.abc import Sequence

import numpy as np

from workbench.numerics.precision import FAR, Number, Point, relative_size, roundoff
from workbench.problem import Curve, Problem
from workbench.solving import thresholds as limit


def _steps(path: Sequence[Point]) -> list[Number]:
    return [relative_size(b - a, path[-1]) for a, b in itertools.pairwise(path)]


def under_way(path: Sequence[Point]) -> bool:
    """Tell whether tiny steps keep one direction or keep growing, as round-off does not."""
    sizes = _steps(path)
    straight = relative_size(path[-1] - path[0], path[-1]) > limit.STRAIGHT * sum(sizes)
    return straight or (len(sizes) > 8 and all(map(operator.lt, sizes, sizes[2:])))


def makes_headway(path: Sequence[Point], values: Sequence[Number]) -> bool:
    """Tell whether f or the steps' length still had a trend over the second half of a run."""
    count = len(path) // 8 * 2  # even, for paths that zigzag
    if len(path) <= limit.PATIENCE or under_way(path[-count:]):
        return True
    before, last = ([*map(float, part)] for part in (values[-2 * count : -count], values[-count:]))
    trend = abs(statistics.fmean(before) - statistics.fmean(last)) > (max(last) - min(last)) / 4
    earlier, later = sum(_steps(path[-2 * count : -count])), sum(_steps(path[-count:]))
    return trend or later < limit.HEADWAY * earlier


def outruns_noise(path: Sequence[Point], values: Sequence[Number]) -> bool:
    """Tell whether f or a coordinate still drifted, or the steps died away, late in a noisy run."""
    stride = len(path) // (2 * limit.STRETCHES)
    if not stride:
        return True
    rows = np.column_stack([path, values])[-1 - stride * limit.STRETCHES :].astype(float)
    changes = np.diff(rows[::stride], axis=0)
    drifts = abs(changes.sum(axis=0)) > limit.DRIFT * np.hypot.reduce(changes)
    early, late = np.array_split(abs(np.diff(rows, axis=0)), 2)
    return bool(drifts.any() or (late.sum(axis=0) < limit.DYING * early.sum(axis=0)).all())


def flies_off(path: Sequence[Point]) -> bool:
    """Tell whether the last iterates grew and grew, to far beyond the start's scale."""
    sizes = [relative_size(x, path[0]) for x in path[-4:]]
    growing = all(limit.GROWTH * a < b for a, b in itertools.pairwise(sizes))
    return len(sizes) == 4 and growing and sizes[-1] > limit.FAR_OUT


def recedes(problem: Problem, path: Sequence[Point]) -> bool:
    """Tell whether a run has receded steadily, along a ray on which f never turns."""
    stride = len(path) // 16 * 2
    if not stride:
        return False
    start, marks = path[0], path[::-stride][4::-1]
    radii = [relative_size(x - start, start) for x in marks]
    gains = [b - a for a, b in itertools.pairwise(radii)]
    quickening = all(b > limit.QUICKENING * a for a, b in itertools.pairwise(gains))
    if radii[-1] < 2 or min(gains) <= 0 or not (len(path) >= limit.LONG_RUN or quickening):
        return False
    values = [*map(problem.value, marks[:-1]), *_ahead(problem, marks[0], marks[-1])]
    values = [value for value in values if abs(value) != math.inf]
    return any(all(map(keeps, values, values[1:])) for keeps in (operator.le, operator.ge))


def _ahead(problem: Problem, origin: Point, x: Point, noise: Number = -1) -> list[Number]:
    """Return f at x, and ever further along the ray from the origin, out to infinity.

    Stop sooner where f is level to within `noise`: further out, any error in the aim would show.
    """
    way, values = x - origin, [problem.value(x)]
    while len(values) < limit.MOST_SAMPLES and abs(values[-1]) < math.inf:
        way = way * limit.SPACING
        values.append(problem.value(origin + way))
        enough = relative_size(way, origin) > FAR or abs(values[-1] - values[-7:][0]) <= noise
        if enough and len(values) > limit.FEWEST_SAMPLES:
            break
    return values


def falls_without_bound(problem: Problem, origin: Point, x: Point) -> bool:
    """Tell whether f falls below 0 on the ray through x, and at least as fast as −ln t does."""
    values = [problem.value(origin), *_ahead(problem, origin, x)]
    falls = [a - b for a, b in itertools.pairwise(values)]
    keeps_up = len(falls) < 2 or falls[-1] >= (1 - limit.VAGUEST) * falls[-2]
    # After a fall that is over, another coordinate may barely have begun on its parabola.
    keeps_up = keeps_up and sum(falls[1:]) >= limit.VAGUEST * falls[0]
    return bool(values[-1] < 0 and all(fall > 0 for fall in falls) and keeps_up)


def levels_off(
    problem: Problem, origin: Point, x: Point, descent: Number
) -> tuple[Number, bool] | None:
    """Return the height that f falls towards on the ray through x, if it never gets there.

    Also tell whether f stays above that height behind the origin. `descent` is the whole run's.
    """
    (f, _), eps = problem._along(origin, x - origin), roundoff(x)
    top, value = f(0), problem.value(x)
    if not (-math.inf < value < top < math.inf and f(2) < top):
        return None
    noise = limit.HIDDEN * eps * abs(value) + (top - value) * eps**1.5
    ahead = _ahead(problem, origin, x, noise)
    height = min(ahead)
    fall, unsettled = top - height, max(ahead[-4:]) - height
    if not limit.CLEAR_FALL * (noise + unsettled) < fall < math.inf:
        return None
    # Sample the ray closely from a small part of the origin's own scale onwards, and past x.
    nearest = float(limit.VAGUEST**2 / max(relative_size(x - origin, origin), 1))
    count = -math.log(max(nearest, FAR**-2), limit.FINE_SPACING)
    shares = [limit.FINE_SPACING**k for k in range(-round(count), 0)]
    values = [*map(f, [*shares, *(1 + t * (limit.SPACING - 1) for t in shares[::2])]), *ahead[1:]]
    rise = max(b - a - abs(a - height) * eps**0.5 for a, b in itertools.pairwise(values))
    if not rise <= noise or any(value != value for value in values):
        return None
    # A tail takes ever longer to lose as many digits again. max(x, 0)² takes ever less: it arrives.
    least = max(limit.CLEAR * (noise + unsettled), fall * limit.TOLERANCE)
    ratio = min(limit.HIDDEN, (fall / least / limit.CLEAR) ** 0.5)
    first, second, third = (_crossing(f, height + least * ratio**k) for k in (2, 1, 0))
    if not third - second > (second - first) / 2 > 0:
        return None
    # After a huge fall, the noise allowed could hide a whole dip.
    shown = height * (abs(height) > limit.CLEAR * unsettled)
    steady = rise <= limit.HIDDEN * (eps * abs(value) + abs(value - shown))
    return shown, bool(steady) and not _hill_behind(f, shares, fall, descent)


def _crossing(falling: Curve, height: Number) -> float:
    """Return the t > 0 at which a falling curve passes this height."""
    low, high = -100.0, 100.0
    for _ in range(45):
        middle = (low + high) / 2
        low, high = (middle, high) if falling(2**middle) > height else (low, middle)
    return 2**high


def _hill_behind(f: Curve, shares: list[float], fall: Number, descent: Number) -> bool:
    """Tell whether f comes down again at some t < 0, as x²e⁻ˣ does, with no pole before that."""
    further = [limit.FINE_SPACING**k for k in range(limit.MOST_SAMPLES)]
    places = [-t for t in [0, *shares, *further]]
    heights = [f(t) for t in places]
    for k in range(len(places) - 1):
        if heights[k + 1] < heights[k] - fall * limit.SHARP:
            top, width = places[k], 2 * (places[k] - places[k + 1])
            for _ in range(25):  # close in on the top, to the last digit
                width /= 4
                top = max((top + width * j for j in range(-4, 5)), key=f)
            climb = heights[max(k - 1, 0)] - heights[0] + max(fall, descent)
            return bool(f(top) - heights[0] < limit.FAR_OUT * climb)
    return False


def overflows(problem: Problem, inside: Point, outside: Point) -> bool:
    """Tell whether f climbs all the way to the infinity that it has at `outside`."""
    for _ in range(100):
        value = problem.value(middle := (inside + outside) / 2)
        if limit.ABYSS**0.5 < value < math.inf:
            return True
        inside, outside = (middle, outside) if value < math.inf else (inside, middle)
    return False
