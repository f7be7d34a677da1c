"""The one loop that runs every method."""

import dataclasses
import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np

from workbench.catalogue import as_problem
from workbench.methods import find_method
from workbench.methods.from_scipy import BUDGET
from workbench.methods.options import check_options, implied_start, keeps_gtol, starts_of
from workbench.move import Method, Move, Place, Steps
from workbench.numerics import precision
from workbench.numerics.linalg import Singular
from workbench.numerics.precision import Point, is_finite, like
from workbench.problem.problem import Overspent, Problem
from workbench.problem.starts import check_start, read_starts
from workbench.solving.referee import Referee
from workbench.solving.run import Run
from workbench.solving.verdict import Verdict
from workbench.text import checks, wording
from workbench.text.tracebacks import is_ours, short_traceback

MOST_MOVES_IN_AN_ITERATION = 100_000
MOST_COST_OF_A_MOVE = 200_000  # for each variable
_ALLOW_MORE = "Raise {}, or try another method."
_END_ITERATIONS = "A method ends an iteration by yielding the point."


@short_traceback
def solve(
    problem: Any,
    method: str | Method = "ravine",
    start: Any = None,
    *,
    tol: Any = None,
    gtol: Any = None,
    max_iterations: int | None = None,
    max_cost: int | None = None,
    digits: int | None = None,
    callback: Callable[[Point], Any] | None = None,
    **options: Any,
) -> Run:
    """Run a method from `start` and return what happened. Failure is a result, not an exception.

    problem: a `Problem`, or anything that makes one.
    method: a name, or a generator function `(problem, x, **options)` that yields its iterates.
    start: a point; the problem's own if it has one. Poll's methods take a list, oldest first.
    tol: the distance to a stationary point at which to stop, relative to max(1, |x_i|) in each
        coordinate. The default is 10⁻¹⁰, or six digits short of `digits`.
    gtol: stop instead at the first iterate with ‖∇f‖₂ below this. With `tol` too, either will do.
    max_iterations: 1,000 by default, and more with many digits.
    max_cost: stop once this many values and partial derivatives have been computed.
    digits: compute with this many digits, in mpmath.
    callback: called with each iterate; it may raise StopIteration to end the run.
    options: the method's own.
    """
    problem = as_problem(problem, start)
    context = checks.context_for(digits)
    digits = None if digits is None else int(digits)
    if max_iterations is None:
        max_iterations = max(1000, 4 * (digits or 0))
    most = checks.whole_number("max_iterations", max_iterations, 0, checks.MAX_ITERATIONS)
    budget = math.inf if max_cost is None else checks.positive("max_cost", max_cost)
    name, function = find_method(method, BUDGET if budget == math.inf else math.ceil(budget))
    if tol is not None:
        tol = precision.to_number(checks.between("tol", tol, 0, 1), context)
    if gtol is not None and keeps_gtol(function):
        options["gtol"], gtol = gtol, None
    gtol = 0 if gtol is None else precision.to_number(checks.positive("gtol", gtol), context)
    if not (callback is None or callable(callback)):
        raise ValueError(f"callback must be a function of the iterate, not {callback!r}.")

    several = starts_of(function) > 1
    if start is None and problem.start is None:
        start = implied_start(function, options)
    starts = read_starts(problem, problem.start if start is None else start, context, several)
    check_options(function, name, options, len(starts))
    counted, uncounted = (problem.recounted(len(starts[0])) for _ in range(2))
    keywords = {
        option: precision.to_number(value, context) if _is_fractional(value) else value
        for option, value in options.items()
    }
    if len(starts) > 1:
        keywords["earlier"] = [x.copy() for x in starts[:-1]]

    with np.errstate(all="ignore"):
        for x in starts:
            check_start(uncounted, x)
        steps = function(counted, starts[-1].copy(), **keywords)
        if not hasattr(steps, "__next__"):
            raise ValueError(f"{name} must be a generator: `yield` each iterate, do not return it.")
        referee = Referee(uncounted, starts[-1], tol, gtol, "step" in options)
        loop = _Loop(counted, referee, starts, callback)
        verdict = referee.confirmed(loop.run(steps, most, budget))

    counts, n = counted.counts, len(starts[0])
    return Run(
        problem=uncounted,
        method=name,
        function=function,
        options=options,
        digits=digits,
        tol=referee.tol,
        n_starts=len(starts),
        path=np.array(loop.path),
        moves=loop.moves,
        costs=np.array(loop.costs),
        nfev=counts.values,
        njev=counts.gradients + math.ceil(counts.slopes / n),
        nhev=counts.hessians + math.ceil(counts.curvatures / n),
        cost=counts.cost,
        status=verdict.status,
        kind=verdict.kind,
        message=verdict.message,
    )


def _is_fractional(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral)


class _Loop:
    """Records what a method yields, and asks the referee after each yield whether to go on."""

    def __init__(
        self,
        problem: Problem,
        referee: Referee,
        starts: list[Point],
        callback: Callable[[Point], Any] | None,
    ) -> None:
        self.counts, self.referee, self.callback = problem.counts, referee, callback
        self.path, self.costs = list(starts), [0] * len(starts)
        self.moves: list[Move] = []
        self.iterations = 0
        self._most_cost = MOST_COST_OF_A_MOVE * len(starts[0])
        self._caveat, self._users_own = "", False
        self._moves_in_iteration = self._values = 0

    def run(self, steps: Steps, most_iterations: int, budget: float) -> Verdict:
        self._users_own = not (hasattr(steps, "gi_frame") and is_ours(steps.gi_frame))
        # The first step is taken in any case: that is when a generator checks its options.
        item = self._next(steps)
        verdict = self.referee.at_start()
        while verdict is None:
            if self.iterations >= most_iterations:
                limit = wording.count(most_iterations, "iteration")
                return self.referee.out_of(limit, _ALLOW_MORE.format("max_iterations"))
            verdict = self._take(item, steps)
            if verdict or self.iterations >= most_iterations:
                continue
            if self.counts.cost >= budget:
                limit = wording.count(self.counts.cost, "evaluation")
                return self._cut_short(limit, _ALLOW_MORE.format("max_cost"))
            if self._moves_in_iteration >= MOST_MOVES_IN_AN_ITERATION:
                limit = f"{self._moves_in_iteration:,} moves in one iteration"
                return self._cut_short(limit, self._advice(_END_ITERATIONS))
            item = self._next(steps)
        return verdict

    def _next(self, steps: Steps) -> Any:
        """Return what the method yields next, or the way in which it failed to."""
        self.counts.ceiling = self.counts.cost + self._most_cost
        try:
            return next(steps)
        except (StopIteration, ArithmeticError, np.linalg.LinAlgError, Overspent) as ending:
            return ending
        except TypeError as error:
            if self.path[0].dtype == object and "dtype('O')" in str(error):
                remedy = "With digits=, use wb.solve_linear(A, b) in your method."
                raise ValueError(f"numpy.linalg takes only floats. {remedy}") from None
            raise

    def _take(self, item: Any, steps: Steps) -> Verdict | None:
        if isinstance(item, Exception):
            return self._close_iteration() or self._ended_by(item)
        is_move = isinstance(item, Move)
        end = self._checked(item.end if is_move else item)
        coordinates = end.tolist()
        if is_move or not self._moves_in_iteration or coordinates != self.moves[-1].end.tolist():
            if not is_finite(end):
                return self._close_iteration() or self._not_a_point(end)
            # A copy, because a method may change its Move and yield it again.
            move = item.copied_to(end) if is_move else Move(end)
            move.iteration, move.cost = self.iterations + 1, self.counts.cost
            move.source = _place_of(steps)
            self.moves.append(move)
            self._moves_in_iteration += 1
            self._caveat = self._caveat or move.caveat
            if not move.trial and (verdict := self.referee.after_move(end)):
                self._record(end)
                return verdict
        return None if is_move else self._close_iteration(end)

    def _checked(self, x: Any) -> Point:
        start = self.path[0]
        if type(x) is np.ndarray and x.shape == start.shape and x.dtype == start.dtype == float:
            return x.copy()
        try:
            point = None if np.iscomplexobj(x) else like(start, x).reshape(start.shape)
        except (TypeError, ValueError):
            point = None
        if point is None or x is None:
            numbers_needed = wording.count(len(start), "real number")
            raise ValueError(f"A method must yield points of {numbers_needed}, not {x!r}.")
        return point

    def _record(self, x: Point) -> None:
        self.path.append(x)
        self.costs.append(self.counts.cost)
        self.iterations += 1
        self._moves_in_iteration = 0

    def _close_iteration(self, x: Point | None = None) -> Verdict | None:
        """Make x an iterate, or else the end of the last move, so that a failure keeps its path."""
        if not self._moves_in_iteration:
            return None
        if x is None:
            made = self.moves[-self._moves_in_iteration :][::-1]
            x = next((move.end for move in made if not move.trial), self.path[-1])
        self.referee.caveat, self._caveat = self._caveat, ""
        self.referee.by_values, self._values = self.counts.values > self._values, self.counts.values
        self._record(x)
        verdict = self.referee.after_iteration(x)
        if self.callback:
            try:
                self.callback(x.copy())
            except StopIteration:
                return Verdict("stalled", "Stopped by the callback, which raised StopIteration.")
        return verdict

    def _cut_short(self, limit: str, remedy: str) -> Verdict:
        endless = self._users_own and not self.iterations and self._moves_in_iteration > 1000
        verdict = self._close_iteration() or self.referee.out_of(limit, remedy)
        if endless and _END_ITERATIONS not in verdict.message:
            return dataclasses.replace(verdict, message=f"{verdict.message} {_END_ITERATIONS}")
        return verdict

    def _ended_by(self, ending: Exception) -> Verdict:
        if isinstance(ending, StopIteration):
            reason = "the method ended early. Let it loop with `while True`" * self._users_own
            reason = ending.value if isinstance(ending.value, str) else reason
            message = f"Stalled at {wording.point(self.referee.x)}: {reason}."
            return self.referee.stopped(Verdict("stalled", message) if reason else None)
        if isinstance(ending, Overspent):
            limit = f"{self._most_cost:,} evaluations in one move"
            remedy = self._advice("Put `yield x` inside the method's loop.")
            return self.referee.out_of(limit, remedy)
        if isinstance(ending, OverflowError):
            return self.referee.diverged()
        if isinstance(ending, Singular):
            return self.referee.singular(str(ending))
        if isinstance(ending, np.linalg.LinAlgError):
            return self.referee.singular("a matrix is singular")
        return self.referee.singular("the method divides by zero")

    def _advice(self, on_the_code: str) -> str:
        return on_the_code if self._users_own else "Try another method."

    def _not_a_point(self, end: Point) -> Verdict:
        if (end == end).all():
            return self.referee.singular("the step is infinite")
        return self.referee.no_derivative()


def _place_of(steps: Any) -> Place | None:
    """Return the `yield` at which a user's own method stands, however deep in its helpers."""
    place = None
    while (frame := getattr(steps, "gi_frame", None)) and not is_ours(frame):
        place = frame.f_code.co_filename, frame.f_code.co_firstlineno, frame.f_lineno
        steps = steps.gi_yieldfrom
    return place
