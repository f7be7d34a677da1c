"""When to stop: a cheap watch on the iterates, which claims nothing about them."""

import math
import operator
from typing import Literal, NamedTuple

import numpy as np

from workbench.move import Move
from workbench.numerics.linalg import norm
from workbench.numerics.precision import FAR, Number, Point, relative_size, roundoff, scale
from workbench.problem import Problem
from workbench.problem.counts import Counts
from workbench.problem.units import roughly
from workbench.solving import thresholds as limit
from workbench.solving.kkt import residual
from workbench.solving.trend import under_way

# After a question, the run goes on unless there is a verdict. An ending always gets one.
Question = Literal["close", "gtol", "resting", "blind", "bracketed", "far"]
Ending = Literal["stuck", "singular", "nan", "overflow", "no value", "limit", "callback"]


class Halt(NamedTuple):
    reason: Question | Ending
    words: str = ""  # what the method said, or which limit was reached
    remedy: str = ""


class Watch:
    """Follows a run, and calls for a look once it has arrived, run off or stopped moving."""

    def __init__(
        self, problem: Problem, start: Point, units: Point, tol: Number | None, gtol: Number
    ) -> None:
        self.problem, self.eps, self.gtol = problem, roundoff(start), gtol
        self.tol_was_given = tol is not None
        self.tol = default_tolerance(start) if tol is None else tol
        self.slopes = residual(problem, start).tolist()
        self.x, self.path, self.values = start, [start], [problem.value(start)]
        self.far, self._short = (FAR * scale(start)).tolist(), self.eps**limit.SHORT_STEP_POWER
        self._negligible = max(map(abs, self.slopes)) * self.eps**limit.NEGLIGIBLE_POWER
        self._best = self.values[0], math.inf, math.inf  # the least value, steepness and step
        self._unmoved = self._unimproved = self._drifting = self._values_used = 0
        self.caveat, self._moves = "", list[Move]()  # of the last iteration, and of this one
        self.spent = Counts()  # the method's. Its steps are noisy if it has drawn batches of rows
        self.unaware = False  # of the problem's constraints, so that it has nowhere left to go
        self.rescale(units)

    def rescale(self, units: Point) -> None:
        self.units, self._units = units, units.tolist()
        self.coarser = max(1, *(roughly(units) / units).tolist())  # are the method's own units
        # Given gtol alone, nothing else ends a run that is still getting somewhere.
        self.look_below = limit.LOOK_AHEAD * self.tol if self.tol_was_given or not self.gtol else 0

    def leeway(self) -> float:
        """Return by how much a method that sees only values may miss the default tolerance."""
        sees_slopes = self.spent.gradients or self.spent.slopes
        return 1 if sees_slopes or self.tol_was_given else self.coarser

    def at_start(self, bracket: Number = 0) -> Halt | None:
        if self.gtol and norm(np.array(self.slopes)) < self.gtol:
            return Halt("gtol")
        return None if bracket or any(self.slopes) else Halt("stuck")

    def after_move(self, move: Move) -> Halt | None:
        self._moves.append(move)
        if move.trial or not any(map(operator.gt, map(abs, move.end.tolist()), self.far)):
            return None
        self.x = move.end
        return Halt("far")

    def after_iteration(self, x: Point) -> Halt | None:
        step, previous, value = x - self.path[-1], self.slopes, self.problem.value(x)
        self.x, bracket, self.caveat = x, self._moves[-1].bracket, ""
        while self._moves:
            self.caveat = self._moves.pop().caveat or self.caveat
        self.path.append(x)
        self.values.append(value)
        if not -math.inf < value < math.inf:
            return Halt("no value")
        self.slopes = slopes = (gradient := residual(self.problem, x)).tolist()
        if self.gtol and norm(gradient) < self.gtol:
            return Halt("gtol")
        if bracket:
            return Halt("bracketed") if bracket <= self.tol else None
        if not any(slopes):
            return Halt("stuck")
        size, steepness = relative_size(step, x, self._units), max(map(abs, slopes))
        # A batch can leave x where it is, and the next one move it again.
        if not self.spent.rows and (stop := self._lack_of_progress(step, size, steepness)):
            return stop
        # The secant rule's guess at the distance left, and the step as another.
        change = max(map(abs, map(operator.sub, slopes, previous)))
        guess = (size * (steepness / change) if change > steepness else size) / self.leeway()
        if 0 < guess <= self.look_below:
            self.look_below = guess / 2
            return Halt("close")
        return None

    def _lack_of_progress(self, step: Point, size: Number, steepness: Number) -> Halt | None:
        best, value = self._best, self.values[-1]
        self._best = min(best[0], value), min(best[1], steepness), min(best[2], size)
        by_values, self._values_used = self.spent.values > self._values_used, self.spent.values
        level = value == self.values[-2]
        if size > self._short:
            self._unmoved = self._unimproved = 0
            return self._adrift(level or (steepness < self._negligible and not self.gtol))
        trembling = size <= limit.TREMBLE * self.eps and not (self.gtol and steepness < best[1])
        unmoved = trembling and (abs(step) <= abs(self.x) * (limit.UNMOVED * self.eps)).all()
        self._unmoved = self._unmoved + 1 if unmoved else 0
        self._unimproved = self._unimproved + 1 if trembling or self._best == best else 0
        if self._unimproved >= limit.PATIENCE + (0 if trembling else len(self.path) // 5):
            lull, self._unimproved = self.path[-self._unimproved :], 0
            return None if not trembling and under_way(lull) else Halt("stuck")
        if self._unmoved == 2:
            return Halt("stuck" if self.caveat or self.unaware else "blind")
        if self._unimproved == limit.REST and (unmoved or not under_way(self.path[-4:])):
            return Halt("blind" if by_values or unmoved else "resting")
        return self._adrift(level and self.problem.differenced and steepness > self._negligible)

    def _adrift(self, adrift: bool) -> Halt | None:
        """Round-off can carry a run along a line of minima or a plateau. Look ever less often."""
        if not adrift:
            return None
        self._drifting += 1
        return Halt("close") if self._drifting.bit_count() == 1 else None


def default_tolerance(x: Point) -> Number:
    """Return 10⁻¹⁰ in floats, and likewise six digits short of any other precision."""
    if x.dtype != object:
        return limit.TOLERANCE
    context = x[0].context
    return context.mpf(10) ** -max(context.dps - 6, context.dps * 5 // 8)
