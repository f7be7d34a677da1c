"""The one loop that runs every method."""

import math
import numbers
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np

from workbench.catalogue import as_problem
from workbench.methods import find_method, usual_method
from workbench.methods.from_scipy import BUDGET
from workbench.methods.options import (
    check_options,
    ignores_constraints,
    implied_start,
    keeps_gtol,
    starts_of,
)
from workbench.move import Method, Move, Place, Steps
from workbench.numerics import precision
from workbench.numerics.linalg import Singular
from workbench.numerics.precision import FLOAT, Number, Point, is_finite, like, measured_in
from workbench.problem.counts import Counts, Overspent
from workbench.problem.starts import check_start, read_starts
from workbench.problem.units import roughly, units_at
from workbench.solving.run import Run
from workbench.solving.stopping import Ending, Halt, Watch
from workbench.solving.thresholds import MOST_COST, MOST_MOVES
from workbench.solving.verdict import Judge
from workbench.text import checks, wording
from workbench.text.tracebacks import is_ours, short_traceback

_END_ITERATIONS = "A method ends an iteration by yielding the point."


@short_traceback
def solve(
    problem: Any,
    method: str | Method | None = None,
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
        The default is "ravine", or "sqp" if there are constraints.
    start: a point; the problem's own if it has one. Poll's methods take a list, oldest first.
    tol: the distance to a stationary point at which to stop, relative to each coordinate's size,
        or to its start's if it goes to 0. The default is 10⁻¹⁰, or six digits short of `digits`.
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
    method = usual_method(problem) if method is None else method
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
    n = len(starts[0])
    counted, uncounted = problem._recounted(n), problem._recounted(n)
    keywords = {
        option: precision.to_number(value, context) if _is_fractional(value) else value
        for option, value in options.items()
    }
    if len(starts) > 1:
        keywords["earlier"] = [x.copy() for x in starts[:-1]]

    with np.errstate(all="ignore"):
        for x in starts:
            check_start(uncounted, x)
        units = units_at(uncounted._forgiving(), starts[-1])
        with measured_in(roughly(units)):
            steps = function(counted, starts[-1].copy(), **keywords)
            if not hasattr(steps, "__next__"):
                advice = "`yield` each iterate, do not return it"
                raise ValueError(f"{name} must be a generator: {advice}.")
            watch = Watch(uncounted, starts[-1], units, tol, gtol)
            watch.spent = counted.counts
            watch.unaware = bool(problem.constraints) and ignores_constraints(function)
            loop = Loop(counted.counts, starts, watch, Judge(watch, options), callback)
            verdict = loop.run(steps, most, budget)

    message = verdict.message
    endless = loop.iterations == 1 and len(loop.moves) > MOST_MOVES / 100 and not loop.ours
    if endless and _END_ITERATIONS not in message:
        message += f" {_END_ITERATIONS}"
    if verdict.status == "infeasible" and watch.unaware:
        message += f" {name} knows nothing of constraints: try sqp."
    counts = counted.counts
    return Run(
        problem=uncounted,
        method=name,
        function=function,
        options=options,
        digits=digits,
        tol=watch.tol,
        units=watch.units,
        n_starts=len(starts),
        path=np.array(loop.path),
        moves=loop.moves,
        costs=np.array(loop.costs),
        nfev=counts.values,
        njev=counts.gradients + math.ceil(counts.slopes / n),
        nhev=counts.hessians + math.ceil(counts.curvatures / n),
        cost=counts.cost,
        status=verdict.status,
        kind=verdict.finding.kind if verdict.status == "converged" else None,
        message=message,
        _finding=verdict.finding,
    )


def _is_fractional(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral)


class Watcher(Protocol):
    def at_start(self, bracket: Number, /) -> Halt | None: ...
    def after_move(self, move: Move, /) -> Halt | None: ...
    def after_iteration(self, x: Point, /) -> Any: ...


class Loop:
    """Records what a method yields. Its watch says when to stop, and `decide` whether to."""

    def __init__(
        self,
        counts: Counts,
        starts: Sequence[Point],
        watch: Watcher,
        decide: Callable[[Any], Any],
        callback: Callable[[Point], Any] | None = None,
        keeps_moves: bool = True,
    ) -> None:
        self.counts, self.watch, self.decide, self.callback = counts, watch, decide, callback
        self.path, self.costs = list(starts), [counts.cost] * len(starts)
        self.moves: list[Move] = []
        self.iterations = self._made = 0  # _made counts this iteration's moves
        self._most_cost, self._keeps_moves = MOST_COST * len(starts[0]), keeps_moves

    def run(self, steps: Steps, most_iterations: int, budget: float) -> Any:
        """Return the first decision that is not None."""
        self._steps, counts = steps, self.counts
        self.ours = self._keeps_moves and hasattr(steps, "gi_frame") and is_ours(steps.gi_frame)
        # The first step is taken in any case: that is when a generator checks its options.
        item = self._next()
        stop = self.watch.at_start(getattr(item, "bracket", 0))
        decision = stop and self.decide(stop)
        while decision is None and self.iterations < most_iterations:
            if (decision := self._take(item)) or self.iterations >= most_iterations:
                break
            if counts.cost >= budget:
                remedy = "Raise max_cost, or try another method."
                return self._end("limit", wording.count(round(counts.cost), "evaluation"), remedy)
            if self._made >= MOST_MOVES:
                words = f"{self._made:,} moves in one iteration"
                return self._end("limit", words, self._advice(_END_ITERATIONS))
            item = self._next()
        remedy = "Raise max_iterations, or try another method."
        return decision or self._end("limit", wording.count(most_iterations, "iteration"), remedy)

    def _next(self) -> Any:
        """Return what the method yields next, or the way in which it failed to."""
        self.counts.ceiling = self.counts.cost + self._most_cost
        try:
            return next(self._steps)
        except (StopIteration, ArithmeticError, np.linalg.LinAlgError, Overspent) as ending:
            return ending
        except TypeError as error:
            if self.path[0].dtype == object and "dtype('O')" in str(error):
                remedy = "With digits=, use wb.solve_linear(A, b) in your method."
                raise ValueError(f"numpy.linalg takes only floats. {remedy}") from None
            raise

    def _take(self, item: Any) -> Any:
        if isinstance(item, Exception):
            return self._ended_by(item)
        if not self._keeps_moves:  # then it is given iterates only
            return self._close_iteration(item)
        if isinstance(item, Move):  # a copy, because a method may change it and yield it again
            return self._add(item.copied_to(self._checked(item.end)))
        x = self._checked(item)
        repeats = self._made and x.tolist() == self.moves[-1].end.tolist()
        return (not repeats and self._add(Move(x))) or self._close_iteration(x)

    def _add(self, move: Move) -> Any:
        if not is_finite(end := move.end):
            return self._end("singular" if (end == end).all() else "nan", "the step is infinite")
        move.iteration, move.cost = self.iterations + 1, self.counts.cost
        move.source = None if self.ours else _place_of(self._steps)
        self.moves.append(move)
        self._made += 1
        if (stop := self.watch.after_move(move)) and (decision := self.decide(stop)):
            self._record(end)
            return decision
        return None

    def _checked(self, x: Any) -> Point:
        start = self.path[0]
        if type(x) is np.ndarray and x.shape == start.shape and x.dtype is start.dtype is FLOAT:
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
        self._made = 0

    def _close_iteration(self, x: Point) -> Any:
        self._record(x)
        stop = self.watch.after_iteration(x)
        if self.callback:
            try:
                self.callback(x.copy())
            except StopIteration:
                stop = Halt("callback")
        return stop and self.decide(stop)

    def _end(self, reason: Ending, words: str = "", remedy: str = "") -> Any:
        """Make the end of the last move an iterate first, so that a failure keeps its path."""
        ends = [move.end for move in self.moves[len(self.moves) - self._made :] if not move.trial]
        decision = self._close_iteration([self.path[-1], *ends][-1]) if self._made else None
        return decision or self.decide(Halt(reason, words, remedy))

    def _ended_by(self, ending: Exception) -> Any:
        match ending:
            case StopIteration(value=str(reason)):
                return self._end("stuck", reason)
            case StopIteration():
                advice = "the method ended early. Let it loop with `while True`"
                return self._end("stuck", self._advice(advice, ""))
            case Overspent():
                remedy = self._advice("Put `yield x` inside the method's loop.")
                return self._end("limit", f"{self._most_cost:,} evaluations in one move", remedy)
            case OverflowError():
                return self._end("overflow")
            case Singular():
                return self._end("singular", str(ending))
            case np.linalg.LinAlgError():
                return self._end("singular", "a matrix is singular")
        return self._end("singular", "the method divides by zero")

    def _advice(self, on_the_code: str, otherwise: str = "Try another method.") -> str:
        return otherwise if self.ours else on_the_code


def _place_of(steps: Any) -> Place | None:
    """Return the `yield` at which a user's own method stands, however deep in its helpers."""
    place = None
    while (frame := getattr(steps, "gi_frame", None)) and not is_ours(frame):
        place = frame.f_code.co_filename, frame.f_code.co_firstlineno, frame.f_lineno
        steps = steps.gi_yieldfrom
    return place
