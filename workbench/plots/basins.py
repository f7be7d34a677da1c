"""Where a method ends from each start in a window, computed coarse to fine, a little at a time."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from workbench.numerics.precision import Point, relative_size
from workbench.plots.plane import Plane, Window
from workbench.solving.run import Run
from workbench.text import wording

COLUMNS, ROWS = 96, 64
FAILED, UNDEFINED = -1, -2


class BasinMap:
    """`reached` numbers the point that each cell's run converged to, and `cost` is what it took."""

    def __init__(self, run_from: Callable[[Point], Run], plane: Plane, window: Window) -> None:
        self.run_from, self.plane, self.window = run_from, plane, window
        rows = 1 if plane.is_curve else ROWS
        (left, right), (bottom, top) = window
        half_x, half_y = (right - left) / COLUMNS / 2, (top - bottom) / rows / 2
        centres = ((left + half_x, right - half_x), (bottom + half_y, top - half_y))
        self._starts = plane.grid(centres, COLUMNS, rows)[2]
        self.reached = np.full((rows, COLUMNS), UNDEFINED)
        self.cost = np.zeros((rows, COLUMNS))
        self.limits: list[Run] = []
        self._done = np.zeros((rows, COLUMNS), dtype=bool)
        self._blocks = self._coarse_to_fine(rows)

    @property
    def progress(self) -> float:
        return float(self._done.mean())

    def refine(self, seconds: float) -> None:
        """Work for about this long, so that the controls get their turn in between."""
        deadline = time.perf_counter() + seconds
        for row, column, size in self._blocks:
            reached, cost = self._outcome(self._starts[row, column])
            block = np.s_[row : row + size, column : column + size]
            self.reached[block], self.cost[block] = reached, cost
            self._done[row, column] = True
            if time.perf_counter() > deadline:
                break

    def picture(self) -> dict[str, Any]:
        costs = self.cost[self.reached >= 0]
        return {
            "window": self.window,
            "columns": COLUMNS,
            "reached": self.reached,
            "cost": self.cost,
            "cost_range": np.quantile(costs, [0.02, 0.98]).tolist() if costs.size else None,
            "progress": self.progress,
            "held": self.plane.caption,
            "limits": [
                {"at": self.plane.project(run.x).tolist(), "kind": run.kind, "name": _name(run)}
                for run in self.limits[:12]
            ],
        }

    def _coarse_to_fine(self, rows: int) -> Iterator[tuple[int, int, int]]:
        for size in (16, 8, 4, 2, 1):
            for row in range(0, rows, size):
                for column in range(0, COLUMNS, size):
                    if not self._done[row, column]:
                        yield row, column, size

    def _outcome(self, start: Point) -> tuple[int, int]:
        if not np.isfinite(self.plane.problem.value(start)):
            return UNDEFINED, 0
        run = self.run_from(start)
        if run.status != "converged":
            return FAILED, run.cost
        # A valley of minima gives a new point from every start: look only at the first few.
        for number, limit in enumerate(self.limits[:100]):
            if relative_size(run.x - limit.x, limit.x) < max(1e-4, 10 * run.tol):
                return number, run.cost
        if len(self.limits) < 100:
            self.limits.append(run)
        return len(self.limits) - 1, run.cost


def _name(run: Run) -> str:
    return wording.point(np.round(run.x.astype(float), 6), 3)
