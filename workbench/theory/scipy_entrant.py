"""SciPy's minimisers as methods of ours, so that they are counted and judged in the same way."""

import contextlib
import dataclasses
import warnings

import numpy as np

from workbench import arguments
from workbench.move import Method, Steps
from workbench.precision import Point
from workbench.problem import Counts, Problem

# How many derivatives each can use.
DERIVATIVES = {
    **dict.fromkeys(["Nelder-Mead", "Powell"], 0),
    **dict.fromkeys(["CG", "BFGS", "L-BFGS-B", "TNC", "SLSQP"], 1),
    **dict.fromkeys(["Newton-CG", "dogleg", "trust-ncg", "trust-exact", "trust-krylov"], 2),
}


class _Spent(Exception):
    """The budget is used up."""


def scipy_entrant(name: str, max_cost: int = 10_000) -> Method:
    """Return `scipy.optimize.minimize(method=name)` as a method for `solve`. It works in floats."""
    name = {known.lower(): known for known in DERIVATIVES}.get(name.lower(), name)
    arguments.one_of("SciPy method", name, list(DERIVATIVES))

    def method(problem: Problem, x: Point) -> Steps:
        if x.dtype == object:
            raise ValueError("SciPy's methods work in floats only: leave out digits=.")
        # SciPy cannot be paused, so it runs to the end first and its iterates are replayed.
        for iterate, counts in _record(name, problem.recounted(), x, max_cost):
            for field, count in dataclasses.asdict(counts).items():
                setattr(problem.counts, field, count)
            yield iterate

    method.__name__ = f"scipy:{name}"
    return method


def _record(name: str, problem: Problem, x: Point, max_cost: int) -> list[tuple[Point, Counts]]:
    """Return each new iterate, with what had been computed by then."""
    from scipy.optimize import minimize

    history = [(x, Counts())]

    def note(iterate: Point) -> None:
        if not np.array_equal(iterate, history[-1][0]):
            history.append((np.array(iterate), dataclasses.replace(problem.counts)))

    def value(point: Point) -> float:
        if problem.counts.cost > max_cost:
            raise _Spent
        return problem.value(point)

    derivatives = dict([("jac", problem.gradient), ("hess", problem.hessian)][: DERIVATIVES[name]])
    # Its own tolerances and limits are set out of the way, so that it stops no sooner than ours.
    limits = dict.fromkeys(["maxiter", "maxfev", "maxfun"], int(max_cost) + 1)
    with warnings.catch_warnings(), contextlib.suppress(_Spent, ValueError, ArithmeticError):
        warnings.simplefilter("ignore")
        note(
            minimize(value, x, (), name, tol=1e-30, callback=note, options=limits, **derivatives).x
        )
    return history[1:]
