"""Where thousands of runs of one method end, without recording or judging each in full."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from workbench.move import Move
from workbench.numerics.precision import FAR, Point, relative_size
from workbench.problem.problem import Counts
from workbench.solving.run import Run

FAILED = -1
MOST_LIMITS = 100  # a valley of minima gives a new point from every start
_MOST_ITEMS = 20_000
_PATIENCE = 15

Outcome = tuple[int, int]  # the number of the point reached, or FAILED, and the cost


def end_of(run: Run) -> Point:
    """Return where a run converged. One that `gtol` stopped counts as where it was making for."""
    return run.x if run.kind or run.solution is None else run.solution


class Outcomes:
    """Tells which of `limits` a method reaches from a start, as `solve` would.

    Most runs are plain: they come within the tolerance of a point that `solve` has already
    judged, fly off, leave the domain, or are still under way when their iterations are spent.
    Those are only followed. The others go to `solve`, which takes the list of starts and
    stops by the keywords in `rules`.
    """

    def __init__(self, solve: Callable[[Sequence[Point]], Run], rules: Mapping[str, Any]) -> None:
        self.limits: list[Run] = []
        self._solve = solve
        self._most_iterations, self._most_cost = rules["max_iterations"], rules["max_cost"]
        self._furthest = 0.0  # a solution may itself be far out
        self._model: Run | None = None
        self._targets: dict[tuple[float, ...], int] = {}  # limits, to the last digit
        # Runs whose first two iterates are the same to the last bit go on alike.
        self._sequels: dict[tuple[float, ...], Outcome] = {}
        self._opening: tuple[tuple[float, ...], int] | None = None
        # Following stops once it has proved to be mostly wasted.
        self._credit = 0 if rules.get("digits") or rules.get("gtol") else 30

    def of(self, starts: Sequence[Point]) -> Outcome:
        outcome = self._opening = None
        if self._model and self._credit:
            try:
                with np.errstate(all="ignore"):
                    outcome = self._followed(self._model, starts)
            except Exception:  # `solve` knows which of these are results
                outcome = None
            self._credit += 1 if outcome else -1
        reached, cost = outcome or self._solved(starts)
        if self._opening and cost < self._most_cost:
            if len(self._sequels) > 2000:
                self._sequels.clear()
            self._sequels[self._opening[0]] = reached, cost - self._opening[1]
        return reached, cost

    def _solved(self, starts: Sequence[Point]) -> Outcome:
        self._model = run = self._solve(starts)
        self._counted = run.problem.recounted()
        if run.status != "converged":
            return FAILED, run.cost
        for number, limit in enumerate(map(end_of, self.limits)):
            if relative_size(end_of(run) - limit, limit) < max(1e-4, 10 * run.tol):
                return number, run.cost
        if len(self.limits) < MOST_LIMITS:
            if run.kind != "degenerate" and run.solution is not None:
                self._targets[tuple(run.solution.tolist())] = len(self.limits)
            self.limits.append(run)
            self._furthest = max(self._furthest, float(abs(run.x).max()))
        return len(self.limits) - 1, run.cost

    def _followed(self, model: Run, starts: Sequence[Point]) -> Outcome | None:
        """Run the bare method, and give up unless its end is plain."""
        problem, tol, value = self._counted, model.tol, model.problem.value
        counts = problem.counts = Counts(ceiling=self._most_cost)
        earlier: dict[str, Any] = {"earlier": [x.copy() for x in starts[:-1]]} if starts[1:] else {}
        steps = model.function(problem, starts[-1].copy(), **model.options, **earlier)
        before, closest, idle, k = starts[-1].tolist(), math.inf, 0, 0
        far = FAR * len(before) * max(1, *map(abs, before), self._furthest)
        tiny = max(1e-6, 8 * tol)
        for point in itertools.islice(steps, _MOST_ITEMS):
            if isinstance(point, Move):
                continue
            x, k = point.tolist(), k + 1
            # Straight-line lengths are the quickest, and they bound the relative ones.
            size, step = len(x) + math.hypot(*x), math.dist(x, before)
            if counts.cost >= self._most_cost or not 0 < step < math.inf:
                return None
            if size > far or not math.isfinite(value(point)):
                return (FAILED, counts.cost) if k <= self._most_iterations else None
            if k == 2:
                self._opening = (*before, *x), counts.cost
                sequel = self._sequels.get(self._opening[0])
                if sequel and counts.cost + sequel[1] < self._most_cost:
                    return sequel[0], counts.cost + sequel[1]
            gaps = [*map(math.dist, itertools.repeat(x), self._targets), math.inf]
            gap = min(gaps)
            if step < tiny * size:
                idle, closest = (0, gap) if gap < closest else (idle + 1, closest)
                if gap > max(1e-3, 100 * tol) * size or idle > _PATIENCE:
                    return None  # it may have stalled, or found a new point
            # One iteration too many has shown that the last did not land on a new point.
            if k > self._most_iterations:
                return FAILED, counts.cost
            if gap <= tol * size:
                target, number = list(self._targets.items())[gaps.index(gap)]
                if relative_size(point - target, point) <= tol:
                    return number, counts.cost
            before = x
        return None
