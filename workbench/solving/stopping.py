"""When to stop: a cheap watch on the iterates, which claims nothing about them."""

import math
import operator
from typing import Literal, NamedTuple

from workbench.numerics.linalg import norm
from workbench.numerics.precision import FAR, Number, Point, relative_size, roundoff, scale
from workbench.problem import Problem
from workbench.problem.counts import Counts
from workbench.problem.units import roughly
from workbench.solving import thresholds as limit
from workbench.solving.kkt import residual
from workbench.solving.trend import under_way

# After a question, the run goes on unless there is a verdict. An ending always gets one.
Question = Literal["close", "gtol", "resting", "blind", "level", "bracketed", "far"]
Ending = Literal["stuck", "ended", "singular", "nan", "overflow", "no value", "limit", "callback"]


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
        self.tol_was_given, self.tol = (
            tol is not None,
            default_tolerance(start) if tol is None else tol,
        )
        self.x, self.path, self.values = start, [start], [problem.value(start)]
        self.gradient, self.moved_from, self.caveat = residual(problem, start), start, ""
        self.far, self._short = (FAR * scale(start)).tolist(), self.eps**limit.SHORT_STEP_POWER
        self._negligible = abs(self.gradient).max() * self.eps**0.5
        self._best = self.values[0], math.inf, math.inf  # the least value, steepness and step
        self._unmoved = self._unimproved = self._drifting = 0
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
        return (
            1 if self.spent.gradients or self.spent.slopes or self.tol_was_given else self.coarser
        )

    def at_start(self, bracket: Number) -> Halt | None:
        if self.gtol and norm(self.gradient) < self.gtol:
            return Halt("gtol")
        return None if bracket or self.gradient.any() else Halt("level")

    def after_move(self, x: Point) -> Halt | None:
        for coordinate, far in zip(x.tolist(), self.far, strict=True):
            if abs(coordinate) > far:
                self.x = x
                return Halt("far")
        self.moved_from = x
        return None

    def after_iteration(
        self, x: Point, caveat: str, bracket: Number, by_values: bool
    ) -> Halt | None:
        """by_values: whether the iteration used values of f, which see less than a gradient."""
        step, previous, value = x - self.path[-1], self.gradient, self.problem.value(x)
        self.x, self.caveat = x, caveat
        self.path.append(x)
        self.values.append(value)
        if not -math.inf < value < math.inf:
            return Halt("no value")
        self.gradient = residual(self.problem, x)
        if self.gtol and norm(self.gradient) < self.gtol:
            return Halt("gtol")
        if bracket:
            return Halt("bracketed") if bracket <= self.tol else None
        slopes = self.gradient.tolist()
        size, steepness = relative_size(step, x, self._units), max(map(abs, slopes))
        if steepness == 0 and not self.gradient.any():
            return Halt("level")
        change = max(map(abs, map(operator.sub, slopes, previous.tolist())))
        # The secant rule's guess at the distance left, and the step as another.
        guess = (size * (steepness / change) if change > steepness else size) / self.leeway()
        # A batch can leave x where it is, and the next one move it again.
        stop = None if self.spent.rows else self._lack_of_progress(step, size, steepness, by_values)
        if not stop and 0 < guess <= self.look_below:
            self.look_below = guess / 2
            return Halt("close")
        return stop

    def _lack_of_progress(
        self, step: Point, size: Number, steepness: Number, by_values: bool
    ) -> Halt | None:
        best, value = self._best, self.values[-1]
        self._best = min(best[0], value), min(best[1], steepness), min(best[2], size)
        if size > self._short:
            # Round-off can carry a run along a line of minima or a plateau. Look ever less often.
            self._unmoved = self._unimproved = 0
            adrift = (steepness < self._negligible and not self.gtol) or value == self.values[-2]
            self._drifting += bool(adrift)
            return Halt("close") if adrift and self._drifting.bit_count() == 1 else None
        trembling = size <= limit.TREMBLE * self.eps and not (self.gtol and steepness < best[1])
        unmoved = trembling and (abs(step) <= abs(self.x) * (4 * self.eps)).all()
        self._unmoved = self._unmoved + 1 if unmoved else 0
        self._unimproved = self._unimproved + 1 if trembling or self._best == best else 0
        if self._unimproved >= limit.PATIENCE + (0 if trembling else len(self.path) // 5):
            lull, self._unimproved = self.path[-self._unimproved :], 0
            return None if not trembling and under_way(lull) else Halt("stuck")
        if self._unmoved == 2:
            return Halt("level" if self.caveat or self.unaware else "blind")
        if self._unimproved == limit.REST and (unmoved or not under_way(self.path[-4:])):
            return Halt("blind" if by_values or unmoved else "resting")
        stair = (
            self.problem.differenced and value == self.values[-2] and steepness > self._negligible
        )
        self._drifting += bool(stair)
        return Halt("close") if stair and self._drifting.bit_count() == 1 else None


def default_tolerance(x: Point) -> Number:
    """Return 10⁻¹⁰ in floats, and likewise six digits short of any other precision."""
    if x.dtype != object:
        return limit.TOLERANCE
    context = x[0].context
    return context.mpf(10) ** -max(context.dps - 6, context.dps * 5 // 8)
