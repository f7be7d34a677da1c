"""What a solve recorded."""

import functools
import html
import itertools
import math
import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from workbench.methods.linearised import multipliers_at, violations
from workbench.methods.options import ignores_constraints
from workbench.move import Method, Move
from workbench.numerics.precision import (
    Matrix,
    Number,
    Point,
    is_finite,
    like,
    measured_in,
    relative_size,
)
from workbench.problem import Problem
from workbench.problem.estimates import Estimates
from workbench.problem.units import roughly
from workbench.solving.finding import Finding, Kind
from workbench.solving.kkt import active_at, examine, kkt_point_near, residual
from workbench.solving.model import stationary_point_near
from workbench.solving.order import TooFewIterates, measured_order, settled_order
from workbench.solving.thresholds import SAME_BASIN, SAME_POINT
from workbench.solving.verdict import Status
from workbench.text import checks, wording
from workbench.text.table import Table

_POLES = ("edge", "kink")
MORE_DIGITS = (150, 600, 2400)
SECONDS_TO_REPEAT = 10
MOST_DIGITS_IN_ALL = 200_000  # over a fit's rows: past this, one iteration outlasts those seconds


@dataclass(eq=False, repr=False)
class Run:
    """One run of a method: its path, its moves, what it cost and how it ended.

    `path` holds the start (or the `n_starts` starts, oldest first) and then one row an iteration.
    `cost` counts the numbers computed: 1 for a value, n for a gradient, n(n+1)/2 for a Hessian.
    `costs` is its running total along the path. `units` measures each variable near 0.
    """

    problem: Problem
    method: str
    function: Method
    options: dict[str, Any]
    digits: int | None
    tol: Number
    n_starts: int
    path: Matrix
    moves: list[Move]
    costs: Point
    nfev: int
    njev: int
    nhev: int
    cost: float
    status: Status
    kind: Kind | None
    message: str
    units: Point = field(default_factory=lambda: np.ones(0), kw_only=True)
    _finding: Finding = field(default=Finding("sloping"), kw_only=True)

    def __post_init__(self) -> None:
        if not len(self.units):
            self.units = np.ones(len(self.x))

    @property
    def x(self) -> Point:
        return self.path[-1].copy()

    @property
    def fun(self) -> Number:
        return self.problem.value(self.path[-1])

    @property
    def nit(self) -> int:
        return len(self.path) - self.n_starts

    @property
    def multipliers(self) -> Point | None:
        """The λ of ∇f = Σ λᵢ∇cᵢ, one for each constraint. None unless the run has converged."""
        if self.status != "converged":
            return None
        if self._finding.multipliers is not None:
            return self._finding.multipliers.copy()
        with measured_in(self.units):
            return multipliers_at(self.problem, self.path[-1])

    @property
    def active(self) -> list[bool]:
        """For each constraint, whether the run ended on its boundary."""
        if self.kind:
            return list(self._finding.active)
        with measured_in(self.units), np.errstate(all="ignore"):
            return active_at(self.problem, self.path[-1])

    @functools.cached_property
    def solution(self) -> Point | None:
        """The stationary or KKT point that the run reached or was making for, to the last digit.

        It is one the problem lists, or else Newton's method finds it. None if neither helps.
        """
        astray = self.status == "infeasible" and ignores_constraints(self.function)
        lost = astray or self.status in ("diverged", "left_domain")
        x = self.path[self.n_starts - 1] if lost else self.path[-1]
        known = [like(x, point) for point in self.problem.stationary_points]
        with measured_in(self.units), np.errstate(all="ignore"):
            if self.problem.constraints:
                return kkt_point_near(self.problem._forgiving(), x)
            nearest = min(known, key=lambda point: relative_size(point - x, x), default=None)
            reach = SAME_POINT if self.kind else math.inf
            if nearest is not None and relative_size(nearest - x, x) <= reach:
                x = nearest
            found = stationary_point_near(self.problem, x)
            if self.kind:
                return x if found is None else found
            # Newton's steps are short beside a pole too.
            pole = found is not None and examine(self.problem._forgiving(), found).state in _POLES
        return None if pole else found

    def errors(self, solution: Any = None) -> Point:
        """Return the distance, in the max norm, from each row of the path to the solution."""
        solution = self.solution if solution is None else solution
        if solution is None:
            raise ValueError("Found no stationary point to measure from. Pass one: errors((1, 1)).")
        return abs(self.path - like(self.path, solution)).max(axis=1)

    def order(self) -> float:
        """Return the measured order of convergence. It needs no known solution.

        If the run has too few steps to tell, it is repeated with more digits. Where that does not
        help, the figure is rough and comes with a warning.
        """
        path = self.path[self.n_starts - 1 :]
        steps = abs(np.diff(path, axis=0)).max(axis=1)
        if self.kind is None and len(steps) > 2 and steps[-1] >= steps[0]:
            raise TooFewIterates(
                "Too few iterates close in on a point: the last step is no shorter than the first. "
                "Use a start that converges."
            )
        with measured_in(roughly(self.units)):
            for deeper in itertools.chain([path], self._paths_with_more_digits()):
                if (order := settled_order(deeper)) is not None:
                    return order
            order = measured_order(path)
        warnings.warn(
            f"The order {order:.2f} is only a rough estimate: too few steps shrink steadily, and "
            "repeating the run with more digits failed or did not settle it. More digits need f "
            "as a formula or in NumPy (not `math`), and wb.solve_linear in your own method.",
            stacklevel=2,
        )
        return order

    def _paths_with_more_digits(self) -> Iterator[Matrix]:
        """Repeat the run ever more precisely, while that works and leads to the same place."""
        from workbench.solving.loop import solve  # which imports this module

        deadline = time.thread_time() + SECONDS_TO_REPEAT

        def in_time(_: Point) -> None:
            if time.thread_time() > deadline:
                raise StopIteration

        most = MOST_DIGITS_IN_ALL / self.problem._effort
        for digits in (more for more in MORE_DIGITS if (self.digits or 0) < more <= most):
            try:
                run = solve(
                    self.problem,
                    self.function,
                    self.path[: self.n_starts],
                    digits=digits,
                    # Differences leave only noise in the last digits, and cost most there.
                    tol=Fraction(1, 10 ** (digits * 3 // 5)) if self.problem.differenced else None,
                    max_iterations=min(2 * self.nit + 100, checks.MAX_ITERATIONS),
                    callback=in_time,
                    **self.options,
                )
            except Exception:  # a user's f or method may fail on such numbers in any way
                return
            if self.kind and relative_size(like(self.x, run.x) - self.x, self.x) > SAME_BASIN:
                return
            yield run.path[run.n_starts - 1 :]
            if run.kind is None:
                return

    def estimates(self) -> Estimates:
        """Return each unknown of a fit, by name, with its `value` and its standard `error`."""
        return Estimates(self.problem, self.x, self.kind)

    def table(self) -> Table:
        """Return the iteration table."""
        rows = []
        with np.errstate(all="ignore"):
            for k, (x, cost) in enumerate(zip(self.path, self.costs.tolist(), strict=True)):
                value = self.problem.value(x)
                steepness = abs(residual(self.problem, x)).max() if is_finite(value) else None
                step = abs(x - self.path[k - 1]).max() if k else None
                rows.append([k + 1 - self.n_starts, *x.tolist(), value, steepness, step, cost])
        columns = ["k", *self.problem.variables, "f", "max |gradient|", "max |step|", "cost"]
        formats = ["d", *[".9g"] * (len(self.problem.variables) + 1), ".1e", ".1e", ".6g"]
        if self.problem.constraints:
            columns[-3:-2], formats[-3:-2] = ["violation", "KKT residual"], [".1e"] * 2
            for row, x in zip(rows, self.path, strict=True):
                row.insert(-3, violations(self.problem, x).max())
        return Table(columns, rows, formats)

    def to_csv(self, path: Any, *, overwrite: bool = False) -> None:
        """Write the iteration table, with every digit, to a CSV file."""
        self.table().to_csv(path, overwrite=overwrite)

    def _effort(self) -> str:
        amounts = [(self.nit, "iteration"), (self.nfev, "value")]
        amounts += [(self.njev, "gradient"), (self.nhev, "Hessian")]
        return ", ".join(wording.count(*amount) for amount in amounts)

    def __repr__(self) -> str:
        return f"{self.method}: {self.message}"

    def _repr_html_(self) -> str:
        return (
            f"<p><b>{html.escape(self.method)}</b>: {html.escape(self.message)}<br>"
            f"{self._effort()}.</p>{self.table().html(most_rows=12)}"
        )
