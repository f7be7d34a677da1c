"""When a run is over, and what to say about it. Methods have no part in this."""

import math
from dataclasses import dataclass
from typing import Literal

from workbench import wording
from workbench.precision import FAR, Number, Point, is_finite, relative_size, roundoff, scale
from workbench.problem import Problem
from workbench.stationary import (
    Kind,
    Nearness,
    at_kink,
    at_pole,
    classify,
    nearness,
    on_plateau,
)

Status = Literal["converged", "max_iterations", "diverged", "singular", "left_domain", "stalled"]

PATIENCE = 20  # iterations with tiny steps and no progress before a run has stalled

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

    def __init__(self, problem: Problem, start: Point, tol: Number | None) -> None:
        self.problem, self.eps = problem, roundoff(start)
        self.tol_was_given = tol is not None
        self.tol = tol if tol is not None else default_tolerance(start)
        self.x, self.value, self.gradient = start, problem.value(start), problem.gradient(start)
        self.caveat = ""
        self._first_value, self._far = self.value, FAR * scale(start).max()
        self._check_below = 8 * self.tol
        self._best = [self.value, math.inf, math.inf]
        self._unmoved = self._unimproved = 0

    def at_start(self) -> Verdict | None:
        return None if self.gradient.any() else self.stopped()

    def after_move(self, x: Point) -> Verdict | None:
        """End a run that has gone off to infinity."""
        if max(map(abs, x.tolist())) <= self._far:
            return None
        return self.diverged(self.problem.value(x))

    def after_iteration(self, x: Point) -> Verdict | None:
        """Judge the next iterate. The Hessian is consulted only when the end seems near."""
        step, previous_gradient = x - self.x, self.gradient
        self.x, self.value = x, self.problem.value(x)
        if not is_finite(self.value):
            return self.undefined(x) if self.value != self.value else self.diverged(self.value)
        self.gradient = self.problem.gradient(x)
        size, steepness = relative_size(step, x), max(map(abs, self.gradient.tolist()))
        change = max(map(abs, (self.gradient - previous_gradient).tolist()))
        # The secant rule's guess at the distance left, and the step as another.
        guess = min(size, size * steepness / change) if change > 0 else size
        if steepness == 0:
            return self.stopped()
        if 0 < guess <= self._check_below:
            near = nearness(self.problem, x)
            if near and near.distance <= self.tol:
                return self._arrived(near)
            close = near and near.distance < 1e3 * self.tol
            self._check_below = guess * (0.9 if close else 0.5)
        return self._lack_of_progress(step, size, steepness)

    def _lack_of_progress(self, step: Point, size: Number, steepness: Number) -> Verdict | None:
        measures = [self.value, steepness, size]
        improved = any(now < best for now, best in zip(measures, self._best, strict=True))
        self._best = list(map(min, measures, self._best))
        tiny = size <= self.eps**0.25
        unmoved = tiny and (abs(step) <= abs(self.x) * (4 * self.eps)).all()
        self._unmoved = self._unmoved + 1 if unmoved else 0
        self._unimproved = self._unimproved + 1 if tiny and not improved else 0
        if self._unimproved >= PATIENCE:
            return self.stopped()
        if self._unmoved == 2 or self._unimproved == 3:
            # A search may rest for a while and then go on, unless it is known why it cannot.
            verdict = self.stopped()
            explained = self.caveat and self._unmoved == 2
            return verdict if verdict.status == "converged" or explained else None
        return None

    def stopped(self, otherwise: Verdict | None = None) -> Verdict:
        """Judge a run that can go no further: it has converged, or stalled, or `otherwise`."""
        near = nearness(self.problem, self.x)
        if near and near.distance_beyond_roundoff <= max(self.tol, self.eps):
            return self._arrived(near)
        # Values of f locate a minimum to about √ε only. Unless more was asked for, that will do.
        in_roundoff = near and near.distance_beyond_roundoff <= 16 * self.eps**0.5
        if near and in_roundoff and not (self.tol_was_given or self.caveat):
            remark = f" Round-off limits the accuracy to about {wording.number(near.distance, 1)}."
            return self._arrived(near, remark)
        if at_kink(self.problem, self.x):
            return self._stalled(_KINK)
        if otherwise:
            return otherwise
        if near is None or (near.distance < 1e-6 and at_pole(self.problem, near)):
            return self._stalled(_EDGE)
        gap = "it is not stationary"
        if near.distance < 1:
            gap = f"a stationary point is still about {wording.number(near.distance, 1)} away"
        if self.caveat:
            return self._stalled(f"{gap}. {self.caveat}")
        if near.distance <= self.eps**0.25:
            return self._stalled(f"{gap}, hidden by round-off. Use a larger tol, or more digits.")
        return self._stalled(f"{gap}, but the method no longer moves. Try another start or method.")

    def out_of(self, limit: str, remedy: str) -> Verdict:
        """Judge a run that has used up its iterations or evaluations."""
        near = nearness(self.problem, self.x)
        if near and near.distance <= max(self.tol, self.eps):
            return self._arrived(near)
        where = wording.point(self.x)
        return Verdict("max_iterations", f"Not converged after {limit}, at {where}. {remedy}")

    def diverged(self, value: Number) -> Verdict:
        if value < self._first_value - 10 * abs(self._first_value):
            return Verdict("diverged", "Diverged: f seems unbounded below along this path.")
        remedy = "Try a shorter step, or a start nearer the solution."
        return Verdict("diverged", f"Diverged: the iterates grow without bound. {remedy}")

    def undefined(self, x: Point) -> Verdict:
        remedy = "Start nearer the solution, or use a method with a line search."
        where = wording.point(x)
        return Verdict("left_domain", f"Left the domain: f is undefined at {where}. {remedy}")

    def singular(self, reason: str) -> Verdict:
        return self.stopped(Verdict("singular", f"No step from {wording.point(self.x)}: {reason}."))

    def _arrived(self, near: Nearness, remark: str = "") -> Verdict:
        if at_kink(self.problem, self.x):
            return self._stalled(_KINK)
        if at_pole(self.problem, near):
            return self._stalled(_EDGE)
        if on_plateau(self.problem, near):
            return self._stalled("f is flat here only because its slope underflows.")
        kind = classify(self.problem, near)
        shown = self.x * (abs(self.x) > max(2 * self.tol, 4 * near.distance_beyond_roundoff))
        found = _KINDS[kind].format(wording.point(shown, 6))
        return Verdict("converged", f"Converged to {found}{remark}", kind)

    def _stalled(self, reason: str) -> Verdict:
        return Verdict("stalled", f"Stalled at {wording.point(self.x)}: {reason}")


_KINK = "f has a kink here, so it has no gradient to vanish and the smooth tests do not apply."
_EDGE = "this is a pole of f or the edge of its domain, not a stationary point."


def default_tolerance(x: Point) -> Number:
    """Return 10⁻¹⁰ in floats, and likewise six digits short of any other precision."""
    if x.dtype != object:
        return 1e-10
    context = x[0].context
    return context.mpf(10) ** -max(context.dps - 6, context.dps * 5 // 8)
