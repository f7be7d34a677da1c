"""SciPy's minimisers as methods of ours, so that they are counted and judged in the same way."""

import dataclasses
import warnings
from collections.abc import Generator
from typing import Any

import numpy as np

from workbench.move import Method
from workbench.numerics.precision import Point
from workbench.problem import Problem
from workbench.problem.counts import Counts, Overspent
from workbench.text import checks

# How many derivatives each can use.
DERIVATIVES = {
    **dict.fromkeys(["Nelder-Mead", "Powell"], 0),
    **dict.fromkeys(["CG", "BFGS", "L-BFGS-B", "TNC", "SLSQP"], 1),
    **dict.fromkeys(["Newton-CG", "dogleg", "trust-ncg", "trust-exact", "trust-krylov"], 2),
}
BUDGET = 10_000


def scipy_method(name: str, max_cost: int = BUDGET) -> Method:
    """Return `scipy.optimize.minimize(method=name)` as a method for `solve`. It works in floats."""
    name = {known.lower(): known for known in DERIVATIVES}.get(name.lower(), name)
    return _Replayed(checks.one_of("SciPy method", name, list(DERIVATIVES)), max_cost)


class _Replayed:
    """SciPy cannot be paused, so it runs to the end first and its iterates are replayed."""

    def __init__(self, name: str, max_cost: int) -> None:
        self.name, self.max_cost, self.__name__ = name, max_cost, f"scipy:{name}"

    def __call__(self, problem: Problem, x: Point) -> Generator[Point, None, str]:
        if x.dtype == object:
            raise ValueError("SciPy's methods work in floats only: leave out digits=.")
        history, reason = _record(self.name, problem._recounted(), x, self.max_cost)
        for iterate, counts in history:
            for field, count in dataclasses.asdict(counts).items():
                setattr(problem.counts, field, count)
            yield iterate
        return reason


def _record(
    name: str, problem: Problem, x: Point, max_cost: int
) -> tuple[list[tuple[Point, Counts]], str]:
    """Return each new iterate, with what had been computed by then, and why SciPy ended."""
    from scipy.optimize import minimize

    history = [(x, Counts())]

    def note(iterate: Point) -> None:
        if not np.array_equal(iterate, history[-1][0]):
            history.append((np.array(iterate), dataclasses.replace(problem.counts)))

    problem.counts.ceiling = max_cost
    derivatives = [("jac", problem.gradient), ("hess", problem.hessian)]
    given: dict[str, Any] = dict(derivatives[: DERIVATIVES[name]])
    # Its own tolerances and limits are set out of the way, so that it stops no sooner than ours.
    limits = dict.fromkeys(["maxiter", "maxfev", "maxfun"], int(max_cost) + 1)
    if name == "SLSQP":
        given["constraints"] = [
            {"type": "eq" if c.equality else "ineq", "fun": c.value, "jac": c.gradient}
            for c in problem.constraints
        ]
    try:
        with warnings.catch_warnings(action="ignore"):
            result = minimize(
                problem.value, x, (), name, tol=1e-30, callback=note, options=limits, **given
            )
    except Overspent:
        return history[1:], f"SciPy has used up its {max_cost:,} evaluations"
    except (ValueError, ArithmeticError) as error:
        return history[1:], f"SciPy failed with “{error}”"
    note(result.x)
    return history[1:], f"SciPy ended with “{result.message.rstrip('.')}”"
