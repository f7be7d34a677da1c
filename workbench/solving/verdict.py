"""What to say about a run that has ended. Methods have no part in this."""

import itertools
import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from workbench.numerics.linalg import norm
from workbench.numerics.precision import (
    FAR,
    Number,
    Point,
    is_finite,
    oblique,
    relative_size,
    roundoff,
    scale,
)
from workbench.problem import Problem
from workbench.solving.stationary import (
    Kind,
    Nearness,
    at_kink,
    at_pole,
    classify,
    nearness,
    on_plateau,
    reach_of_flatness,
)
from workbench.solving.supplied import slip_in_derivatives
from workbench.solving.trend import (
    falls_without_bound,
    floor_ahead,
    heads_for_infinity,
    overflows,
)
from workbench.text import wording

Status = Literal["converged", "max_iterations", "diverged", "singular", "left_domain", "stalled"]

_VAGUEST = 0.01  # the worst accuracy that still counts as convergence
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


class Judge:
    """Examines where one run stands, through a problem whose evaluations are not counted."""

    def __init__(
        self, problem: Problem, start: Point, tol: Number | None, gtol: Number, has_step: bool
    ) -> None:
        self.problem, self.eps, self.has_step = problem.forgiving(), roundoff(start), has_step
        self._on_path = problem  # here a bug in f is raised
        self.tol_was_given, self.gtol = tol is not None, gtol
        self.tol = tol if tol is not None else default_tolerance(start)
        self.x, self.value, self.gradient = start, problem.value(start), problem.gradient(start)
        self.caveat = ""  # the loop knows it of the last iteration
        self._first_steepness = abs(self.gradient).max()
        self._first_value, self._far = self.value, FAR * max(scale(start).tolist())
        # Given gtol alone, nothing else ends a run that is still getting somewhere.
        self._tiny, self._check_below = self.eps**0.25, 0 if gtol and tol is None else 8 * self.tol
        self._path, self._moved_from = [start], start

    def _below_gtol(self) -> Verdict | None:
        if not (steepness := norm(self.gradient)) < self.gtol:
            return None
        return Verdict(
            "converged",
            f"Met gtol at {wording.point(self.x, 6)}: ‖∇f‖ = {wording.number(steepness, 3)} is "
            f"below {wording.number(self.gtol)}. That alone does not show that a minimum is near.",
        )

    def stopped(self, otherwise: Verdict | None = None) -> Verdict:
        """Judge a run that can go no further: it has converged, or stalled, or `otherwise`."""
        near, tol = nearness(self.problem, self.x), max(self.tol, self.eps)
        if not (near and near.distance_beyond_roundoff <= tol):
            # Beside a line of minima such as that of x²y², Newton's step points along the line.
            rounded = self.x * (abs(self.x) > tol)
            if (rounded != self.x).any() and not self.problem.gradient(rounded).any():
                near = nearness(self.problem, rounded)
        # Values of f locate a minimum to about √ε only. Unless more was asked for, that will do.
        if not (self.tol_was_given or self.caveat):
            tol = max(tol, 16 * self.eps**0.5)
        if near and near.distance_beyond_roundoff <= tol:
            return self._arrived(near)
        if self.value < min(-_ABYSS, 2 * self._first_value):
            return _UNBOUNDED
        if verdict := self._levelled_off(near):
            return verdict
        if at_kink(self.problem, self.x):
            return self._stalled(_KINK)
        if otherwise:
            return otherwise
        if not near or self._outside() or (near.distance < 1e-6 and at_pole(self.problem, near)):
            return self._at_edge()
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
        if self._check_below and (verdict := self._within_tolerance(near)):
            return verdict
        left_behind = near and abs(self.x + near.step).max() < abs(self.x).max() / 2
        if (left_behind and self._flying_off()) or heads_for_infinity(self.problem, self._path):
            return self.diverged()
        where = wording.point(self.x)
        return Verdict("max_iterations", f"Not converged after {limit}, at {where}. {remedy}")

    def diverged(self) -> Verdict:
        """Judge a run that has gone off to infinity, by what f does further on."""
        origins = [self._path[0], self._path[len(self._path) // 4 * -2 - 1], self._moved_from]
        if self.value == -math.inf or any(
            falls_without_bound(self.problem, origin, self.x) for origin in origins
        ):
            return _UNBOUNDED
        remedy = f"Try {'a shorter step, or ' * self.has_step}a start nearer the solution."
        otherwise = Verdict("diverged", f"Diverged: the iterates grow without bound. {remedy}")
        return self._levelled_off(None, *origins[1:]) or otherwise

    def _levelled_off(self, near: Nearness | None, *origins: Point) -> Verdict | None:
        """End a run that has followed f down a slope that flattens out for ever."""
        if not self.value < self._first_value:
            return None
        start, x = self._path[0], self.x
        # The ray must leave alone the coordinates, or the directions, that have settled.
        origins = start, x - x, np.where(abs(x) > 1000 * scale(start), start, x), *origins
        if near and near.flat.any():
            travelled = (x - start) @ near.hessian @ near.directions
            bent = travelled * ~near.flat / np.where(near.flat, 1, near.curvatures)
            origins = *origins, start + near.directions @ bent
        for origin in origins:
            floor = floor_ahead(self.problem, origin, x)
            if near and not floor:  # allow for the error of the aim
                bend = abs(x - origin) @ near.hessian_error @ abs(x - origin)
                floor = floor_ahead(self.problem, origin, x, bend)
            if floor and not floor.attained:
                return Verdict(
                    "diverged",
                    f"Diverged: along this path f levels off at {wording.number(floor.height)}. "
                    "That infimum is not attained, so there is no stationary point this way.",
                )
        return None

    def _no_value(self) -> Verdict:
        """An infinity means an overflow, unless a Python function returns it to mark its domain."""
        marked = self.problem.function and not overflows(self.problem, self._path[-2], self.x)
        if self.value == -math.inf or (self.value == math.inf and not marked):
            return self.diverged()
        error = self.problem.complaint(self.x)
        remedy = "Start nearer the solution, or use a method with a line search."
        where = wording.point(self.x)
        return Verdict(
            "left_domain", f"Left the domain: f is undefined at {where}.{_quoted(error)} {remedy}"
        )

    def no_derivative(self) -> Verdict:
        """Judge a run whose method has yielded a NaN."""
        where, error = wording.point(self.x), _quoted(self._complaint_nearby())
        message = f"Left the domain: f or a derivative is undefined at or beside {where}.{error}"
        return self.stopped(Verdict("left_domain", message))

    def _at_edge(self) -> Verdict:
        if error := self._complaint_nearby():
            return self._stalled(f"this is the edge of its domain, or f has a bug.{_quoted(error)}")
        return self._stalled(_EDGE)

    def _outside(self) -> list[Point]:
        """Return the neighbours of x at which f has no value."""
        offsets = np.diag(scale(self.x) * self.eps**0.5)
        around = [*(self.x + offsets), *(self.x - offsets)]
        return [x for x in around if not is_finite(self.problem.value(x))]

    def _complaint_nearby(self) -> Exception | None:
        return next(filter(None, map(self.problem.complaint, self._outside())), None)

    def _flying_off(self) -> bool:
        """Tell whether the last iterates grew and grew, to a million times the start's scale."""
        sizes = [abs(x).max() for x in self._path[-4:]]
        growing = len(sizes) == 4 and all(1.2 * a < b for a, b in itertools.pairwise(sizes))
        return growing and self._far_out(self._path[-1])

    def _far_out(self, x: Point) -> bool:
        return bool(abs(x).max() > 1e6 * self._far / FAR)

    def singular(self, reason: str) -> Verdict:
        if self.value > self._first_value and self._flying_off():
            return self.diverged()  # so far out, curvature is lost in round-off
        message = f"No step from {wording.point(self.x)}: {reason}."
        return self.stopped(Verdict("singular", message + _quoted(self._complaint_nearby())))

    def _within_tolerance(self, near: Nearness | None) -> Verdict | None:
        """Judge a run that could go on: it may yet leave a pole or a plateau behind."""
        if near and near.distance <= max(self.tol, self.eps):
            verdict = self._arrived(near)
            return verdict if verdict.kind else None
        return None

    def _arrived(self, near: Nearness) -> Verdict:
        if at_pole(self.problem, near):
            return self._levelled_off(near) or self._at_edge()
        if at_kink(self.problem, near.x):
            return self._levelled_off(near) or self._stalled(_KINK)
        kind, tol = classify(self.problem, near), max(self.tol, self.eps)
        error = np.maximum(2 * near.error, 100 * self.eps)
        accuracy = relative_size(near.error, near.x)
        if (kind == "degenerate" or self._level_ahead()) and (verdict := self._levelled_off(near)):
            return verdict
        if kind == "degenerate":
            if self.problem.differenced and self._outside():
                return self._at_edge()
            rests = floor_ahead(self.problem, self._path[0], near.x)  # as max(x, 0)² does
            if not rests and on_plateau(self.problem, near):
                return self._stalled(_PLATEAU)
            if self._far_out(near.x) and self._merely_far(near):
                return self.diverged()
            reach = 0 if rests else reach_of_flatness(self.problem, near)
            accuracy = max(reach, near.distance_beyond_roundoff)
            tol *= 40
            error = scale(near.x) * 10 * max(accuracy / 10, min(10 * self.tol, self.eps**0.5))
        if accuracy > max(tol, _VAGUEST):
            return self._stalled(_BLURRED)
        shown = near.x * (abs(near.x) > error)  # a coordinate within its error of 0 is shown as 0
        message = f"Converged to {_KINDS[kind].format(wording.point(shown, 6))}"
        if accuracy > tol:
            message += f" Round-off limits the accuracy to about {wording.number(2 * accuracy, 1)}."
        if self.gtol:
            message += f" But gtol was not met: ‖∇f‖ = {wording.number(norm(self.gradient), 3)}."
        return Verdict("converged", message + self._as_a_root(near.x, kind, accuracy), kind)

    def _level_ahead(self) -> bool:
        """On a plain, differences reach out to the nearest slope and take it for a curvature."""
        if not self.problem.differenced:
            return False
        change = self.problem.value(2 * self.x - self._path[0]) - self.value
        return bool(abs(change) <= self.eps * abs(self._first_value - self.value))

    def _merely_far(self, near: Nearness) -> bool:
        """Far out, round-off excuses any slope. But round a true solution, f has a well."""
        nearer = np.where(abs(near.x) > 1000 * scale(self._path[0]), near.x / 2, near.x)
        rise, fall = (abs(v - self.value) for v in (self.problem.value(nearer), self._first_value))
        return bool(rise < fall / 10**6 or abs(near.gradient).max() > self._first_steepness / 1000)

    def _as_a_root(self, x: Point, kind: Kind, accuracy: Number) -> str:
        """Say whether the error of x explains a system's residuals, where that is news."""
        if not self.problem.has_residuals or self.problem.fit:
            return ""
        residuals, reach = self.problem.residuals(x), 10 * max(accuracy, self.eps**0.625)
        beside = [self.problem.residuals(x + oblique(x, k) * reach) for k in range(3)]
        explained = 10 * abs(np.array(beside) - residuals).max(axis=0) + 100 * self.eps
        if not (abs(residuals) > explained).any():
            return " But it is a root of the system, where f is least." * (kind == "degenerate")
        return f" It is no root of the system: ‖P‖ = {wording.number(norm(residuals))} there."

    def _stalled(self, reason: str) -> Verdict:
        return Verdict("stalled", f"Stalled at {wording.point(self.x)}: {reason}")

    def confirmed(self, verdict: Verdict) -> Verdict:
        """Let no verdict rest on a supplied derivative that is wrong."""
        start, x = self._path[0], self.x
        slip = slip_in_derivatives(self.problem, [start, x])
        if not slip:
            return verdict
        if verdict.status == "converged":
            tol = self.tol if self.tol_was_given else None
            alone = Judge(Problem(self.problem.value).recounted(len(x)), x, tol, self.gtol, False)
            verdict = alone._below_gtol() or alone.stopped()
            if verdict.status == "converged" and verdict.kind in ("minimum", None):
                return replace(verdict, message=f"{slip} Judged by f alone: {verdict.message}")
        if verdict.status in ("converged", "stalled"):
            return Verdict("stalled", f"{slip} The run stopped at {wording.point(x)}.")
        return replace(verdict, message=f"{slip} {verdict.message}")


def _quoted(error: Exception | None) -> str:
    return f" f raises {type(error).__name__}: {str(error).rstrip('.')}." if error else ""


_UNBOUNDED = Verdict("diverged", "Diverged: f seems unbounded below along this path.")
_KINK = "f has a kink or a jump here, so it has no gradient to vanish and no smooth test applies."
_EDGE = "this is a pole of f, a sharp bend or the edge of its domain, not a stationary point."
_PLATEAU = "f is flat here only because its slope underflows or cancels. Try another start."
_BLURRED = "round-off in f hides whether it is stationary here. Use more digits, or rescale f."


def default_tolerance(x: Point) -> Number:
    """Return 10⁻¹⁰ in floats, and likewise six digits short of any other precision."""
    if x.dtype != object:
        return 1e-10
    context = x[0].context
    return context.mpf(10) ** -max(context.dps - 6, context.dps * 5 // 8)
