"""When a run is over: the watch kept on its iterates."""

import math

from workbench.numerics.precision import (
    FAR,
    Number,
    Point,
    relative_size,
)
from workbench.solving.stationary import (
    nearness,
)
from workbench.solving.trend import (
    under_way,
)
from workbench.solving.verdict import Judge, Verdict

PATIENCE = 20  # iterations with tiny steps and no progress before a run has stalled


class Referee(Judge):
    """Follows a run, and calls for a verdict once it has arrived, run off or stopped moving."""

    by_values = True  # whether the last iteration used values of f
    _best: tuple[Number, Number, Number]  # the least value, steepness and step so far
    _unmoved = _unimproved = _drifting = 0

    def at_start(self) -> Verdict | None:
        self._best = self.value, math.inf, math.inf
        return self._below_gtol() or (None if self.gradient.any() else self.stopped())

    def after_move(self, x: Point) -> Verdict | None:
        """End a run that has gone off to infinity."""
        if abs(x[abs(x).argmax()]) <= self._far:
            self._moved_from = x
            return None
        near = nearness(self.problem, x)
        beyond = near and nearness(self.problem, x + near.step)
        if (
            beyond
            and beyond.distance < self.eps**0.5
            and abs(beyond.x).max() > self._far / 2
            and self._arrived(beyond).kind not in (None, "degenerate")
        ):
            self._far = FAR * abs(beyond.x).max()  # the solution itself is that far out
            return None
        self.x, self.value = x, self.problem.value(x)
        return self.diverged()

    def after_iteration(self, x: Point) -> Verdict | None:
        """Judge the next iterate. The Hessian is consulted only when the end seems near."""
        step, previous_gradient = x - self.x, self.gradient
        self.x, self.value = x, self._on_path.value(x)
        self._path.append(x)
        if not -math.inf < self.value < math.inf:
            return self._no_value()
        self.gradient = self.problem.gradient(x)
        if self.gtol and (verdict := self._below_gtol()):
            return verdict
        size, steepness = relative_size(step, x), max(map(abs, self.gradient.tolist()))
        if steepness == 0 and not self.gradient.any():
            return self.stopped()
        change = max(map(abs, (self.gradient - previous_gradient).tolist()))
        # The secant rule's guess at the distance left, and the step as another.
        guess = size * (steepness / change) if change > steepness else size
        if 0 < guess <= self._check_below:
            near = nearness(self.problem, x)
            # On a line of saddles, round-off may yet show the method a way down.
            verdict = self._within_tolerance(near)
            if near and verdict and not (verdict.kind == "saddle" and near.level.any()):
                return verdict
            close = near and self.tol < near.distance < 1e3 * self.tol
            self._check_below = guess * (0.9 if close else 0.5)
        return self._lack_of_progress(step, size, steepness)

    def _lack_of_progress(self, step: Point, size: Number, steepness: Number) -> Verdict | None:
        best, (value, least_steepness, least_size) = self._best, self._best
        self._best = min(value, self.value), min(least_steepness, steepness), min(least_size, size)
        if size > self._tiny:
            self._unmoved = self._unimproved = 0
            return self._adrift() if steepness < self._first_steepness * self._tiny**2 else None
        trembling = size <= 16 * self.eps and not (self.gtol and steepness < least_steepness)
        unmoved = trembling and (abs(step) <= abs(self.x) * (4 * self.eps)).all()
        self._unmoved = self._unmoved + 1 if unmoved else 0
        self._unimproved = self._unimproved + 1 if trembling or self._best == best else 0
        # Momentum swings slowly, so the longer a run has lasted, the longer it may rest.
        if self._unimproved >= PATIENCE + (0 if trembling else len(self._path) // 5):
            lull, self._unimproved = self._path[-self._unimproved :], 0
            return None if not trembling and under_way(lull) else self.stopped()
        if self._unmoved == 2 and self.caveat:
            return self.stopped()
        if self._unmoved == 2 or self._unimproved == 3:
            # A search may rest for a while and then go on, unless round-off leaves it no way to.
            near = nearness(self.problem, self.x)
            hidden = near and abs(near.gradient @ near.step) <= 1e3 * self.eps * abs(self.value)
            hidden = hidden and (self.by_values or unmoved)  # a gradient sees what values cannot
            if near and (hidden or near.distance_beyond_roundoff <= max(self.tol, self.eps)):
                finished = unmoved or not under_way(self._path[-4:])
                if finished and (verdict := self.stopped()).status == "converged":
                    return verdict
        return None

    def _adrift(self) -> Verdict | None:
        """End a run that round-off carries along a line of minima. Look ever less often."""
        self._drifting += 1
        near = self._drifting.bit_count() == 1 and not self.gtol and nearness(self.problem, self.x)
        if near and near.level.any() and near.distance_beyond_roundoff <= self.tol:
            return verdict if (verdict := self._arrived(near)).kind == "degenerate" else None
        return None
