"""Bounds on derivatives over a region, estimated from samples. NaN means unknown."""

import functools
import itertools
import math
from collections.abc import Callable

import numpy as np

from workbench.numerics.precision import Matrix, Point, scale
from workbench.problem import Problem

MOST_VARIABLES = 30
MOST_ENTRIES = {"formula": 2e7, "function": 1e4}  # of Hessians, computed for one estimate


class Region:
    """Points that stand for a region, the most telling first, and f's derivatives at them.

    The points that a run `visited` take turns with the others, so that a small budget has both.
    A norm of a higher derivative is Frobenius's, which is never below the operator norm.
    """

    def __init__(self, problem: Problem, points: Matrix, visited: Matrix) -> None:
        self.problem, self.n = problem, points.shape[1]
        turns = itertools.chain(*itertools.zip_longest(points, visited))
        different = dict.fromkeys(tuple(x) for x in turns if x is not None)
        self.points = np.array(list(different))[: None if problem.expression_known else 36]

    @functools.cached_property
    def hessians(self) -> Matrix:
        return self._hessians(self._affordable(1))

    @functools.cached_property
    def curvatures(self) -> tuple[float, float]:
        """The least and the greatest eigenvalue of the Hessian."""
        if not np.isfinite(self.hessians).all():
            return math.nan, math.nan
        eigenvalues = np.linalg.eigvalsh(self.hessians)
        return eigenvalues.min(), eigenvalues.max()

    @functools.cached_property
    def third_derivatives(self) -> Matrix:
        return self._third(self._affordable(2 * self.n))

    def third_norm(self) -> float:
        return np.sqrt((self.third_derivatives**2).sum(axis=(1, 2, 3)).max())

    def fourth_norm(self) -> float:
        points = self._affordable(4 * self.n**2)
        slopes = (self._slope(self._third, points, k) for k in range(self.n))
        return np.sqrt(np.max(sum((slope**2).sum(axis=(1, 2, 3)) for slope in slopes)))

    def _affordable(self, hessians_a_point: int) -> Matrix:
        most = MOST_ENTRIES["formula" if self.problem.expression_known else "function"]
        count = int(most / (hessians_a_point * self.n * (self.n + 1) / 2))
        if count < 4 or self.n > MOST_VARIABLES:
            raise TooManyVariables
        return self.points[:count]

    def _hessians(self, points: Matrix) -> Matrix:
        H = np.empty((*points.shape, self.n))
        for i, j in itertools.combinations_with_replacement(range(self.n), 2):
            H[..., i, j] = H[..., j, i] = self.problem.sample(points, i, j)
        return H

    def _third(self, points: Matrix) -> Matrix:
        return np.stack([self._slope(self._hessians, points, k) for k in range(self.n)], axis=-1)

    def _slope(self, function: Callable[[Matrix], Matrix], points: Matrix, k: int) -> Matrix:
        """Differences, since SymPy may take minutes over the fourth derivatives of a formula."""
        h = scale(self.points[0])[k] * (1e-4 if self.problem.expression_known else 3e-3)
        step = np.eye(self.n)[k] * h
        ahead, behind = function(np.stack([points + step, points - step]))
        return (ahead - behind) / (2 * h)


class TooManyVariables(Exception):
    """Sampling would take too long."""


def cube(problem: Problem, centre: Point, radius: float, visited: Matrix) -> Region:
    """Sample the ball of the max norm about `centre`, and the points that a run visited.

    Of those outside only the first counts: far out, a diverging run meets nothing but round-off.
    """
    outside = abs(visited - centre).max(axis=1) > 1.001 * radius
    grid = np.vstack([centre, centre + _unit_cube(len(centre)) * radius])
    return Region(problem, grid, visited[~outside | (outside.cumsum() == 1)])


def level_set(problem: Problem, centre: Point, visited: Matrix) -> Region:
    """Sample the set where f ≤ f(start), on rays from its minimum to just past its edge."""
    start = visited[0]
    visited = visited[problem.sample(visited) <= problem.sample(start)]
    way = centre + np.outer([0, 1, 0.5, 0.25, 0.75], start - centre)
    H, top = problem.hessian(centre), problem.value(start)
    curvatures, axes = np.linalg.eigh(np.nan_to_num(H))
    if not curvatures[0] > 0:
        return Region(problem, way, visited)
    rays = _unit_cube(len(centre))[: 48 if problem.expression_known else 8]
    # At radius 1 these rays reach the edge of the quadratic model's level set.
    reach = np.sqrt(2 * abs(top - problem.value(centre)) / curvatures)
    rays = (rays / np.linalg.norm(rays, axis=1, keepdims=True) * reach) @ axes.T
    points = centre + _RADII[:, None, None] * rays
    inside = np.logical_and.accumulate(problem.sample(points) <= top)
    edge = points[np.minimum(inside.sum(axis=0), len(_RADII) - 1), np.arange(len(rays))]
    return Region(problem, np.vstack([way, edge, points[::3][inside[::3]]]), visited)


_RADII = np.concatenate([np.linspace(0.15, 1.5, 19), np.geomspace(1.7, 30, 12)])


@functools.cache
def _unit_cube(n: int) -> Matrix:
    """Return points of [−1, 1]ⁿ other than 0, ordered so that any first few are well spread."""
    if n > 3:
        random = np.random.default_rng(0).uniform(-1, 1, (126, n))
        random[::2] = np.sign(random[::2])
        return np.vstack([np.ones(n), -np.ones(n), random])
    half = {1: 32, 2: 8, 3: 2}[n]
    grid = [point for point in itertools.product(range(-half, half + 1), repeat=n) if any(point)]
    return np.array(sorted(grid, key=lambda point: -math.gcd(*point))) / half
