"""Where thousands of runs of one method end, without recording or judging each in full."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from workbench.move import Move
from workbench.numerics.precision import FAR, Point, measured_in, relative_size
from workbench.problem.counts import Counts
from workbench.problem.units import roughly
from workbench.solving.loop import Loop
from workbench.solving.run import Run
from workbench.solving.stopping import Halt
from workbench.solving.thresholds import LOOK_AHEAD, MARGIN, MOST_MOVES, PATIENCE, SHARP, VAGUEST

FAILED = -1
MOST_LIMITS = 100  # a valley of minima gives a new point from every start
_NOT_PLAIN = Halt("stuck")

Outcome = tuple[int, float]  # the number of the point reached, or FAILED, and the cost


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
        self._opening: tuple[tuple[float, ...], float] | None = None
        # Following stops once it has proved to be mostly wasted.
        self._credit = 0 if rules.get("digits") or rules.get("gtol") else 30

    def of(self, starts: Sequence[Point]) -> Outcome:
        outcome = self._opening = None
        if self._model and self._credit:
            try:
                with np.errstate(all="ignore"), measured_in(self._units):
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
        self._counted, self._value, self._tol = run.problem._recounted(), run.problem.value, run.tol
        self._units = roughly(run.units)
        self._unit = math.hypot(*self._units)
        if run.status != "converged":
            return FAILED, run.cost
        for number, limit in enumerate(map(end_of, self.limits)):
            apart = relative_size(end_of(run) - limit, limit, self._units.tolist())
            if apart < max(VAGUEST**2, 10 * run.tol):
                return number, run.cost
        if len(self.limits) < MOST_LIMITS:
            if run.kind != "degenerate" and run.solution is not None:
                self._targets[tuple(run.solution.tolist())] = len(self.limits)
            self.limits.append(run)
            self._furthest = max(self._furthest, float(abs(run.x).max()))
        return len(self.limits) - 1, run.cost

    def _followed(self, model: Run, starts: Sequence[Point]) -> Outcome | None:
        """Run the method in the loop, with this as its watch. Give up unless its end is plain."""
        self._counts = self._counted.counts = Counts()
        earlier: dict[str, Any] = {"earlier": [x.copy() for x in starts[:-1]]} if starts[1:] else {}
        steps = model.function(self._counted, starts[-1].copy(), **model.options, **earlier)
        self._before, self._closest, self._idle, self._k = starts[-1].tolist(), math.inf, 0, 0
        self._far = FAR * math.hypot(*self._before, self._unit, self._furthest)
        loop = Loop(self._counts, starts, self, lambda ending: ending, keeps_moves=False)
        # One iteration too many shows that the last did not land on a new point.
        iterates = (x for x in itertools.islice(steps, MOST_MOVES) if not isinstance(x, Move))
        ending = loop.run(iterates, self._most_iterations + 1, self._most_cost)
        return None if isinstance(ending, Halt) else ending

    def at_start(self, _: Any) -> None:
        """Neither a start nor a move ends a run that is only followed."""

    after_move = at_start

    def after_iteration(self, point: Point) -> Outcome | Halt | None:
        x, cost, tol, self._k = point.tolist(), self._counts.cost, self._tol, self._k + 1
        # Straight-line lengths are the quickest, and they bound the relative ones.
        size, step = self._unit + math.hypot(*x), math.dist(x, self._before)
        if cost >= self._most_cost or not 0 < step < math.inf:
            return _NOT_PLAIN
        if size > self._far or not math.isfinite(self._value(point)):
            return (FAILED, cost) if self._k <= self._most_iterations else _NOT_PLAIN
        if self._k == 2:
            self._opening = (*self._before, *x), cost
            sequel = self._sequels.get(self._opening[0])
            if sequel and cost + sequel[1] < self._most_cost:
                return sequel[0], cost + sequel[1]
        gaps = [*map(math.dist, itertools.repeat(x), self._targets), math.inf]
        gap, self._before = min(gaps), x
        if step < max(SHARP, LOOK_AHEAD * tol) * size:
            self._idle = 0 if gap < self._closest else self._idle + 1
            self._closest = min(gap, self._closest)
            if gap > max(VAGUEST / 10, MARGIN * tol) * size or self._idle > PATIENCE:
                return _NOT_PLAIN  # it may have stalled, or found a new point
        if self._k > self._most_iterations:
            return FAILED, cost
        if gap <= tol * size:
            target, number = list(self._targets.items())[gaps.index(gap)]
            if relative_size(point - target, point) <= tol:
                return number, cost
        return None
