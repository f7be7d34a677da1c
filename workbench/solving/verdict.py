"""When a run is over, and what to say about it. Methods have no part in this."""

import itertools
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from workbench.numerics.precision import FAR, Number, Point, relative_size, roundoff, scale
from workbench.problem import Problem
from workbench.solving.stationary import (
    Kind,
    Nearness,
    at_kink,
    at_pole,
    classify,
    nearness,
    on_plateau,
)
from workbench.solving.trend import heads_for_infinity, under_way
from workbench.text import wording

Status = Literal["converged", "max_iterations", "diverged", "singular", "left_domain", "stalled"]

PATIENCE = 20  # iterations with tiny steps and no progress before a run has stalled
_ABYSS = 1e290  # a line search that gets this deep is stopped by overflow alone

_KINDS = {
    "minimum": "a minimum at {}.",
    "maximum": "a maximum at {}: it is no minimum.",
    "saddle": "a saddle at {}: it is no minimum. Try another start, or a descent method.",
    "degenerate": "a degenerate stationary point at {}: the Hessian is singular there, so it "
    "may or may not be a minimum.",
}


@dataclass(frozen=True)
class Verdict:
    status: Status
    message: str
    kind: Kind | None = None


class Referee:
    """Watches the iterates of one run, through a problem whose evaluations are not counted."""

    def __init__(self, problem: Problem, start: Point, tol: Number | None, has_step: bool) -> None:
        self.problem, self.eps, self.has_step = problem, roundoff(start), has_step
        self.tol_was_given = tol is not None
        self.tol = tol if tol is not None else default_tolerance(start)
        self.x, self.value, self.gradient = start, problem.value(start), problem.gradient(start)
        self.caveat, self.by_values = "", True  # the loop knows these of the last iteration
        self._first_steepness = abs(self.gradient).max()
        self._first_value, self._far = self.value, FAR * max(scale(start).tolist())
        self._tiny, self._check_below = self.eps**0.25, 8 * self.tol
        self._path, self._best = [start], (self.value, math.inf, math.inf)
        self._unmoved = self._unimproved = 0

    def at_start(self) -> Verdict | None:
        return None if self.gradient.any() else self.stopped()

    def after_move(self, x: Point) -> Verdict | None:
        """End a run that has gone off to infinity."""
        if abs(x[abs(x).argmax()]) <= self._far:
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
        self.x = x
        return self.diverged(self.problem.value(x))

    def after_iteration(self, x: Point) -> Verdict | None:
        """Judge the next iterate. The Hessian is consulted only when the end seems near."""
        step, previous_gradient = x - self.x, self.gradient
        self.x, self.value = x, self.problem.value(x)
        self._path.append(x)
        if not -math.inf < self.value < math.inf:
            return self.undefined(x) if self.value != self.value else self.diverged(self.value)
        self.gradient = self.problem.gradient(x)
        size, steepness = relative_size(step, x), max(map(abs, self.gradient.tolist()))
        if steepness == 0 and not self.gradient.any():
            return self.stopped()
        change = max(map(abs, (self.gradient - previous_gradient).tolist()))
        # The secant rule's guess at the distance left, and the step as another.
        guess = size * (steepness / change) if change > steepness else size
        if 0 < guess <= self._check_below:
            near = nearness(self.problem, x)
            if verdict := self._within_tolerance(near):
                return verdict
            close = near and self.tol < near.distance < 1e3 * self.tol
            self._check_below = guess * (0.9 if close else 0.5)
        return self._lack_of_progress(step, size, steepness)

    def _lack_of_progress(self, step: Point, size: Number, steepness: Number) -> Verdict | None:
        best, (value, least_steepness, least_size) = self._best, self._best
        self._best = min(value, self.value), min(least_steepness, steepness), min(least_size, size)
        if size > self._tiny:
            self._unmoved = self._unimproved = 0
            return None
        trembling = size <= 16 * self.eps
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

    def stopped(self, otherwise: Verdict | None = None) -> Verdict:
        """Judge a run that can go no further: it has converged, or stalled, or `otherwise`."""
        near, tol = nearness(self.problem, self.x), max(self.tol, self.eps)
        if not (near and near.distance_beyond_roundoff <= tol):
            # Beside a line of minima such as that of x²y², Newton's step points along the line.
            rounded = self.x * (abs(self.x) > tol)
            if (rounded != self.x).any() and not self.problem.gradient(rounded).any():
                near = nearness(self.problem, rounded)
        if near and near.distance_beyond_roundoff <= tol:
            return self._arrived(near)
        # Values of f locate a minimum to about √ε only. Unless more was asked for, that will do.
        in_roundoff = near and near.distance_beyond_roundoff <= 16 * self.eps**0.5
        if near and in_roundoff and not (self.tol_was_given or self.caveat):
            return self._arrived(near)
        if self.value < min(-_ABYSS, 2 * self._first_value):
            return self.diverged(-math.inf)
        if at_kink(self.problem, self.x):
            return self._stalled(_KINK)
        if otherwise:
            return otherwise
        if near is None or (near.distance < 1e-6 and at_pole(self.problem, near)):
            return self._stalled(_EDGE)
        if near.doubt > self._tiny / 16 and near.doubt >= near.distance:
            return self._stalled(_BLURRED)
        gap = "it is not stationary"
        if near.distance < 1 and not at_pole(self.problem, near):
            gap = f"a stationary point is still about {wording.number(near.distance, 1)} away"
        if self.caveat:
            return self._stalled(f"{gap}. {self.caveat}")
        if near.distance <= self.eps**0.25:
            return self._stalled(f"{gap}, hidden by round-off. Use a larger tol, or more digits.")
        return self._stalled(f"{gap}, but the method no longer moves. Try another start or method.")

    def out_of(self, limit: str, remedy: str) -> Verdict:
        """Judge a run that has used up its iterations or evaluations."""
        near = nearness(self.problem, self.x)
        if verdict := self._within_tolerance(near):
            return verdict
        left_behind = near and abs(self.x + near.step).max() < abs(self.x).max() / 2
        if (left_behind and self._flying_off()) or heads_for_infinity(self.problem, self._path):
            return self.diverged(self.value)
        where = wording.point(self.x)
        return Verdict("max_iterations", f"Not converged after {limit}, at {where}. {remedy}")

    def diverged(self, value: Number) -> Verdict:
        fall = self._first_value - value
        # e⁻ˣ falls all the way too, but levels off.
        levels_off = abs(self.problem.gradient(self.x) * self.x).max() < fall / 1000
        if fall == math.inf or (fall > 0 and not levels_off):
            return Verdict("diverged", "Diverged: f seems unbounded below along this path.")
        remedy = f"Try {'a shorter step, or ' * self.has_step}a start nearer the solution."
        return Verdict("diverged", f"Diverged: the iterates grow without bound. {remedy}")

    def undefined(self, x: Point) -> Verdict:
        remedy = "Start nearer the solution, or use a method with a line search."
        where = wording.point(x)
        return Verdict("left_domain", f"Left the domain: f is undefined at {where}. {remedy}")

    def _flying_off(self) -> bool:
        """Tell whether the last iterates grew and grew, to a million times the start's scale."""
        sizes = [abs(x).max() for x in self._path[-4:]]
        growing = len(sizes) == 4 and all(1.2 * a < b for a, b in itertools.pairwise(sizes))
        return growing and self._far_out(self._path[-1])

    def _far_out(self, x: Point) -> bool:
        return bool(abs(x).max() > 1e6 * self._far / FAR)

    def singular(self, reason: str) -> Verdict:
        if self.value > self._first_value and self._flying_off():
            return self.diverged(self.value)  # so far out, curvature is lost in round-off
        message = f"No step from {wording.point(self.x)}: {reason}."
        if self.problem.differenced and "round-off" not in reason:
            message += " If f is large, its differences may be lost in round-off: give a formula."
        return self.stopped(Verdict("singular", message))

    def _within_tolerance(self, near: Nearness | None) -> Verdict | None:
        """Judge a run that could go on: it may yet leave a pole or a plateau behind."""
        if near and near.distance <= max(self.tol, self.eps):
            verdict = self._arrived(near)
            return verdict if verdict.kind else None
        return None

    def _arrived(self, near: Nearness) -> Verdict:
        if at_pole(self.problem, near):
            return self._stalled(_EDGE)
        if at_kink(self.problem, near.x):
            return self._stalled(_KINK)
        kind = classify(self.problem, near)
        if kind == "degenerate" and on_plateau(self.problem, near):
            return self._stalled(_PLATEAU)
        far_out = kind == "degenerate" and self._far_out(near.x)
        if far_out and abs(near.gradient).max() > self._first_steepness / 1000:
            return self.diverged(self.value)  # so far out, round-off excuses any slope
        # A coordinate within its error of 0 is shown as 0. Newton's step understates a flat one.
        error = np.maximum(2 * abs(near.step), max(near.doubt, 100 * self.eps))
        if kind == "degenerate":
            error = 10 * max(near.distance_beyond_roundoff, min(10 * self.tol, self.eps**0.5))
        shown = near.x * (abs(near.x) > error)
        message = f"Converged to {_KINDS[kind].format(wording.point(shown, 6))}"
        accuracy = max(near.distance_beyond_roundoff, near.doubt / 10)
        if accuracy > max(self.tol, self.eps):
            message += f" Round-off limits the accuracy to about {wording.number(accuracy, 1)}."
        return Verdict("converged", message, kind)

    def _stalled(self, reason: str) -> Verdict:
        return Verdict("stalled", f"Stalled at {wording.point(self.x)}: {reason}")


_KINK = "f has a kink or a jump here, so it has no gradient to vanish and no smooth test applies."
_EDGE = "this is a pole of f, a sharp bend or the edge of its domain, not a stationary point."
_PLATEAU = "f is flat here only because its slope underflows or cancels. Try another start."
_BLURRED = (
    "differences of f are too blurred here, by round-off or by fine detail, to show whether it is "
    "stationary. Give f as a formula, or rescale it."
)


def default_tolerance(x: Point) -> Number:
    """Return 10⁻¹⁰ in floats, and likewise six digits short of any other precision."""
    if x.dtype != object:
        return 1e-10
    context = x[0].context
    return context.mpf(10) ** -max(context.dps - 6, context.dps * 5 // 8)
