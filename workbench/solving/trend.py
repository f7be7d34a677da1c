"""Where a path is heading, judged from its iterates."""

import itertools
import math
import operator
from collections.abc import Sequence

from workbench.numerics.precision import Point, relative_size
from workbench.problem import Problem


def under_way(path: Sequence[Point]) -> bool:
    """Tell whether tiny steps keep one direction or keep growing, as round-off does not."""
    sizes = [relative_size(b - a, path[-1]) for a, b in itertools.pairwise(path)]
    straight = relative_size(path[-1] - path[0], path[-1]) > 0.8 * sum(sizes)
    return straight or (len(sizes) > 8 and all(map(operator.lt, sizes, sizes[2:])))


def heads_for_infinity(problem: Problem, path: Sequence[Point]) -> bool:
    """Tell whether a long run has receded steadily, along a ray on which f never turns."""
    stride = len(path) // 16 * 2  # even, for paths that zigzag
    if stride < 6:
        return False
    start, marks = path[0], path[::-stride][4::-1]
    radii = [relative_size(x - start, start) for x in marks]
    if radii[-1] < 2 or not all(map(operator.lt, radii, radii[1:])):
        return False
    ray = [marks[-1] + (marks[-1] - marks[0]) * 2**k for k in range(20)]
    values = [value for value in map(problem.value, [*marks, *ray]) if abs(value) != math.inf]
    return any(all(map(keeps, values, values[1:])) for keeps in (operator.le, operator.ge))
