"""What each of several methods pays to reach a minimum of each of several problems."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench import catalogue
from workbench.methods import method_and_options
from workbench.move import Method
from workbench.numerics.linalg import norm
from workbench.numerics.precision import Matrix, Point, scale
from workbench.problem import Problem
from workbench.solving.finding import Kind
from workbench.solving.kkt import examine, residual
from workbench.solving.loop import solve
from workbench.solving.minimum import is_minimum
from workbench.solving.run import Run
from workbench.text import checks
from workbench.text.table import Table
from workbench.text.tracebacks import short_traceback


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """`costs` has a row a problem and a column a method: inf where no minimum was reached."""

    methods: list[str]
    problems: list[str]
    costs: Matrix
    runs: dict[tuple[str, str], Run]  # by problem and method

    def table(self) -> Table:
        """Return the costs, with a dash where a method reached no minimum."""
        rows = [
            [name, *(int(cost) if cost < math.inf else "–" for cost in costs)]
            for name, costs in zip(self.problems, self.costs, strict=True)
        ]
        return Table(["problem", *self.methods], rows)

    def profile(self) -> tuple[Point, dict[str, Point]]:
        """Return Dolan and Moré's performance profile, at the ratios τ where it steps up.

        For each method: the share of problems it solves within τ times the cheapest method's cost.
        """
        costs = np.maximum(self.costs, 1)
        best = costs.min(axis=1, keepdims=True)
        ratios = costs / np.where(best < math.inf, best, 1)
        steps = np.union1d([1.0], ratios[ratios < math.inf])
        shares = (ratios.T[:, :, None] <= steps).mean(axis=1)
        return steps, dict(zip(self.methods, shares, strict=True))

    def __repr__(self) -> str:
        return repr(self.table())

    def _repr_html_(self) -> str:
        cheapest = (self.costs == self.costs.min(axis=1, keepdims=True)) & (self.costs < math.inf)
        return self.table().html(bold={(i, j + 1) for i, j in np.argwhere(cheapest).tolist()})


@short_traceback
def compare(
    methods: Any,
    problems: Any = None,
    *,
    accuracy: float = 1e-6,
    gtol: float | None = None,
    max_cost: int = 10_000,
) -> Comparison:
    """Find the cost at which each method's iterates first come within `accuracy` of a minimum.

    methods: a list, or a dict by label. Each is a name, a name such as "scipy:BFGS", a generator
        function, or a pair (method, options).
    problems: a list, or a dict by label. Each is a problem with a start, or a pair
        (problem, start). By default, the catalogue's unconstrained ones that have a minimum.
    accuracy: relative to max(1, |x_i|) in each coordinate. Any local minimum counts.
    gtol: find instead the cost of the first iterate with ‖∇f‖₂ below this, and stop there.
    max_cost: the budget of a run. A value costs 1, a gradient n, a Hessian n(n+1)/2.
    """
    checks.between("accuracy", checks.positive("accuracy", accuracy), 0, 1)
    checks.positive("max_cost", max_cost)
    if problems is None:
        problems = [p for p in map(catalogue.as_problem, catalogue.names()) if _has_minimum(p)]
    labelled = _labelled("methods", methods, lambda entry: _method(entry, max_cost))
    courses = _labelled("problems", problems, _course)
    limits = {"tol": accuracy / 100} if gtol is None else {"gtol": gtol}
    limits |= {"max_cost": max_cost, "max_iterations": checks.MAX_ITERATIONS}
    runs = {
        (course, label): solve(problem, method, start, **limits | options)
        for course, (problem, start) in courses.items()
        for label, (method, options) in labelled.items()
    }
    measure, limit = (_cost_to_meet, gtol) if gtol else (cost_to_reach, accuracy)
    costs = np.array([measure(run, limit) for run in runs.values()])
    costs[costs > max_cost] = math.inf
    return Comparison(list(labelled), list(courses), costs.reshape(len(courses), -1), runs)


def cost_to_reach(run: Run, accuracy: float) -> float:
    """Return the cost of the first iterate that is within `accuracy` of a minimum, or inf."""
    with np.errstate(all="ignore"):
        if run.solution is None or not _at_minimum(run.problem, run.solution, run.kind):
            return math.inf
        errors = (abs(run.path - run.solution) / scale(run.solution)).max(axis=1)
    return float(min(run.costs[errors <= accuracy], default=math.inf))


def _cost_to_meet(run: Run, gtol: float) -> float:
    with np.errstate(all="ignore"):
        met = run.status == "converged" and norm(residual(run.problem, run.x)) < gtol
    return float(run.costs[-1]) if met else math.inf


def _at_minimum(problem: Problem, x: Point, kind: Kind | None = None) -> bool:
    return is_minimum(problem, x, kind or examine(problem, x).kind)


def _has_minimum(problem: Problem) -> bool:
    return any(_at_minimum(problem, x) for x in problem.stationary_points)


def _method(entry: Any, max_cost: int) -> tuple[str, tuple[Method, dict[str, Any]]]:
    name, method, options = method_and_options(entry, max_cost)
    shown = [f"{key}={getattr(value, '__name__', value)}" for key, value in options.items()]
    return f"{name}({', '.join(shown)})" if shown else name, (method, options)


def _course(entry: Any) -> tuple[str, tuple[Problem, Any]]:
    given, start = entry if isinstance(entry, tuple) and len(entry) == 2 else (entry, None)
    problem = catalogue.as_problem(given, start)
    name = problem.name or problem.text or getattr(problem.function, "__name__", "problem")
    if start is None and problem.start is None:
        raise ValueError(f"{name} has no start of its own. Give the pair (problem, start).")
    return name, (problem, start)


def _labelled(what: str, given: Any, read: Callable[[Any], tuple[str, Any]]) -> dict[str, Any]:
    """Read each entry, under its label in a dict, or else under its own name made unique."""
    if not isinstance(given, Mapping | list | tuple) or not given:
        raise ValueError(f"{what} must be a list with at least one entry, or a dict by label.")
    if isinstance(given, Mapping):
        return {str(label): read(entry)[1] for label, entry in given.items()}
    entries: dict[str, Any] = {}
    for place, (name, entry) in enumerate(map(read, given), 1):
        entries[f"{name} #{place}" if name in entries else name] = entry
    return entries
