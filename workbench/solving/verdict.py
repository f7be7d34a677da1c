"""What to say: the words for why a run stopped, and for what its last point is."""

import math
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from workbench.numerics.linalg import norm
from workbench.numerics.precision import (
    FAR,
    Number,
    Point,
    measured_in,
    oblique,
    relative_size,
    scale,
    units_of,
    use_units,
)
from workbench.problem import Problem
from workbench.problem.units import narrowed, roughly
from workbench.solving import thresholds as limit
from workbench.solving import trend
from workbench.solving.finding import Finding
from workbench.solving.irregular import outside
from workbench.solving.kkt import broken_at, examine
from workbench.solving.model import newton_model
from workbench.solving.stopping import Halt, Watch
from workbench.solving.supplied import slip_in_derivatives
from workbench.text import wording

Status = Literal[
    "converged", "max_iterations", "diverged", "singular", "left_domain", "stalled", "infeasible"
]
_KINDS = {
    "minimum": "a minimum at {}.",
    "maximum": "a maximum at {}: it is no minimum.",
    "saddle": "a saddle at {}: it is no minimum. Try another start, or a descent method.",
    "degenerate": "a degenerate stationary point at {}: the Hessian is singular there, so it "
    "may or may not be a minimum.",
}
_ON_CONSTRAINTS = {
    "degenerate": "a degenerate KKT point at {}: the Lagrangian's curvature along the active "
    "constraints does not decide whether it is a minimum.",
}
_MULTIPLE_ROOT = "{}, which is a root of the system, so f is least there. The Hessian is singular."
_STATES = {
    "kink": "f has a kink or a jump here, so it has no gradient to vanish and no smooth test "
    "applies.",
    "edge": "this is a pole of f, a sharp bend or the edge of its domain, not a stationary point.",
    "plateau": "f is level here to working precision. This is a plateau, or round-off hides the "
    "gradient. Try another start, or more digits.",
    "blurred": "f is nearly level here, or round-off hides the gradient: no stationary point is "
    "confirmed. Try another start, or more digits.",
}
_NOISE_FLOOR = (
    "The noise of the batches sets a floor, which falls only as the step does. "
    "Use a smaller step, or a larger batch."
)


class Verdict(NamedTuple):
    status: Status
    message: str
    finding: Finding = Finding("sloping")


_UNBOUNDED = Verdict("diverged", "Diverged: f seems unbounded below along this path.")


class Judge:
    """Answers each stop of one run with a verdict, or with None to let it go on."""

    def __init__(self, watch: Watch, options: Mapping[str, Any]) -> None:
        self.watch, self.problem, self.options = watch, watch.problem._forgiving(), options
        self.start, self.tol = watch.path[0], max(watch.tol, watch.eps)
        self._measure = "the KKT residual" if self.problem.constraints else "‖∇f‖"

    def __call__(self, stop: Halt) -> Verdict | None:
        with measured_in(units := self.watch.units):
            verdict = self._answer(stop)
            verdict = verdict and self._confirmed(self._if_feasible(verdict, stop))
        if self.watch.units is not units:
            # After a far start, methods need finer units too. Below 1, their noise would grow.
            use_units(np.minimum(units_of(self.start), roughly(np.maximum(self.watch.units, 1))))
        return verdict

    def _answer(self, stop: Halt) -> Verdict | None:
        watch = self.watch
        match stop.reason:
            case "gtol":
                return self._met_gtol()
            case "close" | "resting" | "blind":
                return self._arrived(stop.reason)
            case "bracketed":
                verdict = self._stopped(self._stalled("the bracket is shorter than tol."))
                may_go_on = verdict.finding.kind or not watch.tol_was_given
                return None if may_go_on and verdict.status != "converged" else verdict
            case "far":
                finding = examine(self.problem, watch.x, 1)
                if finding.kind in (None, "degenerate") or self._gap(finding) > 1 / 2:
                    return self._diverged()
                watch.far = np.maximum(watch.far, FAR * abs(watch.x)).tolist()
                return None  # the solution itself is far out
            case "limit":
                return self._out_of(stop)
            case "no value":
                return self._no_value()
            case "overflow":
                return self._diverged()
            case "singular" if watch.values[-1] > watch.values[0] and trend.flies_off(watch.path):
                return self._diverged()  # so far out, curvature is lost in round-off
            case "singular":
                message = f"No step from {self._where()}: {stop.words}.{self._complaint()}"
                return self._stopped(Verdict("singular", message))
            case "nan":
                place = f"at or beside {self._where()}.{self._complaint()}"
                message = f"Left the domain: f or a derivative is undefined {place}"
                return self._stopped(Verdict("left_domain", message))
            case "callback":
                return Verdict("stalled", "Stopped by the callback, which raised StopIteration.")
        return self._stopped(stop.words and self._stalled(f"{stop.words}."))

    def _look(self, within: Number = limit.VAGUEST) -> Finding:
        """Examine the last point. A coordinate that proves small is then measured by its size."""
        watch = self.watch
        finding = examine(self.problem, watch.x, within, self.start)
        regular = finding.kind not in (None, "degenerate")
        if regular and (units := narrowed(watch.units, finding.point)) is not watch.units:
            point, small = np.asarray(finding.point), units != watch.units
            with measured_in(units):  # if f is level in such units, they are differences' noise
                kind = self.problem.differenced and examine(self.problem, point).kind
            if kind == "degenerate":
                return finding._replace(point=point * ~small, error=finding.error + units * small)
            watch.rescale(units)
            use_units(units)
        far = limit.FAR_OUT if self.problem._expression_known else limit.HIDDEN
        if finding.kind == "degenerate" and relative_size(watch.x, self.start) > far:
            vague = relative_size(finding.error, watch.x) > watch.eps**limit.BY_VALUES_POWER
            vague = vague or not self.problem._expression_known
            return Finding("blurred") if vague else finding  # far out, round-off excuses any slope
        return finding

    def _gap(self, finding: Finding, excused: float = 0) -> Number:
        """Return the distance to the point found, less this many times its error."""
        if finding.point is None:
            return math.inf
        gap = np.maximum(abs(self.watch.x - finding.point) - excused * finding.error, 0)
        return relative_size(gap, self.watch.x)

    def _within(self, finding: Finding, tol: Number, excused: float) -> bool:
        tol = tol * limit.UNDERSTATED if finding.kind == "degenerate" else tol
        return finding.kind is not None and self._gap(finding, excused) <= tol

    def _hidden(self, finding: Finding, roundings: float) -> bool:
        """Tell whether f is the same at the point found as at the last, but for round-off."""
        value, most = self.watch.values[-1], roundings * self.watch.eps
        return bool(
            finding.kind and abs(self.problem.value(finding.point) - value) <= most * abs(value)
        )

    def _attainable(self, finding: Finding) -> Number:
        """Unless more was asked for, a run that can go no further need do no better than values."""
        watch = self.watch
        if watch.tol_was_given or watch.caveat:
            return self.tol
        # The unit of a coordinate at 0 is only the start's, which may be too short for f to show.
        at_zero = self._hidden(finding, limit.TREMBLE) and not np.asarray(finding.point).all()
        coarser = max(watch.coarser, limit.CLEAR if at_zero else 1)
        return max(self.tol, watch.eps**limit.BY_VALUES_POWER * coarser)

    def _met_gtol(self) -> Verdict | None:
        finding, gtol = self._look(0), self.watch.gtol
        if not finding.steepness < gtol:
            return self._stopped()
        steepness = wording.number(norm(np.array(self.watch.slopes)), 3)
        message = f"Met gtol at {self._where(6)}: {self._measure} = {steepness} is below"
        message += f" {wording.number(gtol)}. That alone does not show that a minimum is near."
        return Verdict("converged", message, finding._replace(kind=None))

    def _arrived(self, reason: str) -> Verdict | None:
        """Judge a run that could go on: it may yet leave a pole, a plateau or a pause behind."""
        watch, tol = self.watch, self.tol
        loose = tol * watch.leeway()
        finding = self._look(loose if reason == "close" else limit.VAGUEST)
        if (reason == "blind" or loose > tol) and self._hidden(finding, limit.HIDDEN):
            tol = self._attainable(finding) if reason == "blind" else loose
        if self._within(finding, tol, 1 if reason == "close" else limit.OVERSHOOT):
            return self._converged(finding)
        if tol < self._gap(finding) < limit.HIDDEN * tol:
            watch.look_below *= 2 * limit.HEADWAY  # so near, look again soon
        level = finding.state == "plateau" and watch.values[-1] == watch.values[-2:][0]
        return self._stopped() if level or finding.state == "irregular" else None

    def _stopped(self, otherwise: Verdict | Literal[""] = "") -> Verdict:
        """Judge a run that can go no further."""
        watch, finding = self.watch, self._look(max(limit.VAGUEST, self.tol))
        if self._within(finding, self._attainable(finding), limit.OVERSHOOT):
            return self._converged(finding)
        if watch.values[-1] < min(-limit.ABYSS, 2 * watch.values[0]):
            return _UNBOUNDED
        if not finding.kind and (verdict := self._levelled_off()):
            return verdict
        pole = finding.state == "edge" and finding.point is not None
        if otherwise and not (pole or finding.state in ("kink", "plateau", "irregular")):
            return otherwise._replace(finding=finding)
        gap, reason = self._gap(finding), "it is not stationary"
        if self.problem.constraints:
            reason = "the KKT conditions do not hold here"
        if finding.kind:
            reason = f"a stationary point is still about {wording.number(gap, 1)} away"
        if finding.state == "edge" and (error := self._complaint()):
            reason = f"this is the edge of its domain, or f has a bug.{error}"
        elif finding.state in ("irregular", *_STATES):
            reason = finding.remark or _STATES[finding.state]
        elif watch.caveat:
            reason += f". {watch.caveat}"
        elif gap <= watch.eps**limit.SHORT_STEP_POWER:
            reason += ", hidden by round-off. Use a larger tol, or more digits."
        else:
            reason += ", but the method no longer moves. Try another start or method."
        return self._stalled(reason)._replace(finding=finding)

    def _converged(self, finding: Finding) -> Verdict:
        if finding.kind == "degenerate" and (verdict := self._levelled_off()):
            return verdict
        watch, point = self.watch, np.asarray(finding.point)
        kinds = _KINDS | _ON_CONSTRAINTS if any(finding.active) else _KINDS
        words, no_root = kinds[str(finding.kind)], ""
        if self.problem.has_residuals and not self.problem.fit:
            no_root = self._no_root(point, finding)
            words = _MULTIPLE_ROOT if finding.kind == "degenerate" and not no_root else words
        sentences = [f"Converged to {words.format(wording.point(point, 6))}"]
        accuracy = max(self._gap(finding), relative_size(finding.error + 0 * point, point))
        slack = limit.UNDERSTATED if finding.kind == "degenerate" else limit.SLACK
        if accuracy > slack * self.tol:
            stated = wording.number(limit.CAUTION * accuracy, 1)
            sentences += [f"Round-off limits the accuracy to about {stated}."]
        if watch.gtol:
            most = wording.number(finding.steepness, 3)
            sentences += [f"But gtol was not met: {self._measure} may be {most}."]
        sentences += [finding.remark, no_root]
        return Verdict("converged", " ".join(filter(None, sentences)), finding)

    def _no_root(self, point: Point, finding: Finding) -> str:
        """Say so if the error of the point does not explain a system's residuals."""
        reach = limit.CLEAR * finding.error / scale(point) + limit.HIDDEN * self.watch.eps
        residuals = self.problem.residuals(point)
        beside = [self.problem.residuals(point + oblique(point, k) * reach) for k in range(3)]
        if (abs(residuals) > limit.CLEAR * abs(np.array(beside) - residuals).max(axis=0)).any():
            return f"It is no root of the system: ‖P‖ = {wording.number(norm(residuals))} there."
        return ""

    def _out_of(self, stop: Halt) -> Verdict:
        watch, finding = self.watch, self._look(self.tol)
        if watch.look_below and self._within(finding, self.tol, 1):
            return self._converged(finding)
        model = trend.flies_off(watch.path) and newton_model(self.problem, watch.x)
        left_behind = model and relative_size(watch.x + model.step, watch.x) < 1 / 2
        if left_behind or trend.recedes(self.problem, watch.path):
            return self._diverged()
        remedy = stop.remedy
        if watch.spent.rows:
            falling = self.options.get("schedule") in ("1/k", "1/sqrt(k)")  # and the floor with it
            if not (falling or trend.outruns_noise(watch.path, watch.values)):
                remedy = _NOISE_FLOOR
        elif not trend.makes_headway(watch.path, watch.values):
            change = "a shorter step" if "step" in self.options else "another start or method"
            remedy = watch.caveat or f"It has stopped making headway. Try {change}."
        message = f"Not converged after {stop.words}, at {self._where()}. {remedy}"
        return Verdict("max_iterations", message, finding._replace(kind=None))

    def _diverged(self) -> Verdict:
        """Judge a run that has gone off to infinity, by what f does further on."""
        watch, value = self.watch, self.problem.value(self.watch.x)
        rays = [self.start, middle := watch.path[len(watch.path) // 4 * -2 - 1]]
        if self.problem.constraints:  # a ray may leave the feasible set, so f must have fallen far
            usual = abs(self.problem.gradient(self.start)) @ scale(self.start)
            rays = rays if value < watch.values[0] - limit.FAR_OUT * usual else []
        falls = (trend.falls_without_bound(self.problem, y, watch.x) for y in rays)
        if value == -math.inf or any(falls):
            return _UNBOUNDED
        remedy = "a shorter step, or a start" if "step" in self.options else "a start"
        message = f"Diverged: the iterates grow without bound. Try {remedy} nearer the solution."
        return self._levelled_off(middle) or Verdict("diverged", message)

    def _levelled_off(self, earlier: Point | None = None) -> Verdict | None:
        """End a run that has followed f down a slope that flattens out for ever."""
        start, x, f = self.start, self.watch.x, self.problem.value
        if self.problem.constraints or not (fall := self.watch.values[0] - f(x)) > 0:
            return None
        rays = [start]
        if earlier is not None and (way := (x - earlier) / scale(x)).any():
            # Go back until abreast of the start, for only near its origin is a ray sampled closely.
            rays += [x - (x - earlier) * ((x - start) / scale(x) @ way / (way @ way))]
        if (model := newton_model(self.problem, x)) and model.flat.any():
            # The ray must leave alone the directions that have settled.
            ways = (x - start) @ model.hessian @ model.directions * ~model.flat
            rays += [start + model.directions @ (ways / np.where(model.flat, 1, model.curvatures))]
        # From far above where the run began, a ray falls so steeply that it steps over any dip.
        rays = [y for y in rays if f(y) - f(x) <= limit.FAR_OUT * fall]
        tails = [tail for y in rays if (tail := trend.levels_off(self.problem, y, x, fall))]
        if not tails:
            return None
        message = f"Diverged: along this path f levels off at {wording.number(tails[0][0])}."
        if all(lowest for _, lowest in tails):
            message += " As far as samples show, that infimum is not attained."
        return Verdict("diverged", f"{message} Try another start.")

    def _no_value(self) -> Verdict:
        """An infinity means an overflow, unless a Python function returns it to mark its domain."""
        *_, inside, x = self.watch.path
        value = self.watch.values[-1]
        marked = self.problem.function and not trend.overflows(self.problem, inside, x)
        if value == -math.inf or (value == math.inf and not marked):
            return self._diverged()
        message = f"Left the domain: f is undefined at {wording.point(x)}.{self._complaint(x)}"
        remedy = "Start nearer the solution, or use a method with a line search."
        return Verdict("left_domain", f"{message} {remedy}")

    def _complaint(self, x: Point | None = None) -> str:
        """Quote what a Python function raises at x, or else beside the last point."""
        places = outside(self.problem, self.watch.x) if x is None else [x]
        error = next(filter(None, map(self.problem._complaint, places)), None)
        return f" f raises {type(error).__name__}: {str(error).rstrip('.')}." if error else ""

    def _where(self, digits: int = 4) -> str:
        return wording.point(self.watch.x, digits)

    def _stalled(self, reason: str) -> Verdict:
        return Verdict("stalled", f"Stalled at {self._where()}: {reason}")

    def _if_feasible(self, verdict: Verdict, stop: Halt) -> Verdict:
        """However a run has failed, a broken constraint is the first thing to say."""
        if verdict.status == "converged" or not (broken := broken_at(self.problem, self.watch.x)):
            return verdict
        message = f"Infeasible at {self._where()}: {broken}"
        if verdict.finding.state == "irregular":
            message += f" Beside it, {verdict.finding.remark}"
        elif stop.reason == "stuck" and stop.words:
            message += f" The method gave up: {stop.words}."
        elif verdict.status != "stalled" or stop.reason == "callback":
            message += f" {verdict.message}"
        return Verdict("infeasible", message, verdict.finding)

    def _confirmed(self, verdict: Verdict) -> Verdict:
        """Let no verdict rest on a supplied derivative that is wrong."""
        watch = self.watch
        if not (slip := slip_in_derivatives(self.problem, [self.start, watch.x])):
            return verdict
        if verdict.status in ("converged", "stalled"):
            constraints = [
                {"type": "eq" if c.equality else "ineq", "fun": c.value}
                for c in self.problem.constraints
            ]
            plain = Problem(self.problem.value, subject_to=constraints)._recounted(len(watch.x))
            tol = watch.tol if watch.tol_was_given else None
            alone = Watch(plain, watch.x, watch.units, tol, watch.gtol)
            second = Judge(alone, {})._answer(alone.at_start() or Halt("stuck"))
            if second and second.status == "converged" and second.finding.kind in ("minimum", None):
                return second._replace(message=f"{slip} Judged by f alone: {second.message}")
            return Verdict("stalled", f"{slip} The run stopped at {self._where()}.")
        return verdict._replace(message=f"{slip} {verdict.message}")
