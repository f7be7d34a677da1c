"""Where a method ends from each start in a window, computed coarse to fine, a little at a time."""

import base64
import math
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import scipy  # its ndimage loads when first used

from workbench.numerics.precision import Point
from workbench.plots.plane import Plane, Window, to_a_pixel
from workbench.solving.outcomes import Outcomes, end_of

COLUMNS, ROWS = 384, 256
COARSE = 4  # every fourth cell each way is solved, and the others only where neighbours differ
UNDEFINED = -2


class BasinMap:
    """`reached` numbers the point that each cell's run converged to, and `cost` is what it took.

    `progress` is 1/2 when the coarse grid is done. `starts_at` makes the starts that a click at a
    place in the plane would.
    """

    def __init__(
        self,
        outcomes: Outcomes,
        starts_at: Callable[[Sequence[float]], Sequence[Point]],
        plane: Plane,
        window: Window,
    ) -> None:
        self.outcomes, self._starts_at = outcomes, starts_at
        self.plane, self.window = plane, window
        shape = (1 if plane.is_curve else ROWS, COLUMNS)
        self._ticks = [
            [to_a_pixel(x, span) for x in np.linspace(*span, 2 * count + 1)[1::2].tolist()]
            for span, count in zip(window, shape[::-1], strict=True)
        ]
        self.reached = np.full(shape, UNDEFINED, dtype=np.int8)
        self.cost = np.zeros(shape, dtype=np.float32)
        self.solved = np.zeros(shape, dtype=bool)
        self.progress = 0.0
        self._cells = self._coarse_to_fine()

    def centre_near(self, place: Sequence[float]) -> list[float]:
        """Return the start whose run colours the cell at this place."""
        pairs = zip(self._ticks, place, strict=True)
        return [ticks[abs(np.subtract(ticks, x)).argmin()] for ticks, x in pairs]

    def refine(self, seconds: float) -> None:
        """Work for about this long, so that the controls get their turn in between."""
        deadline, (across, up) = time.perf_counter() + seconds, self._ticks
        for row, column, size in self._cells:
            starts = self._starts_at((across[column], up[row]))
            defined = all(math.isfinite(self.plane.problem.value(x)) for x in starts)
            block = np.s_[row : row + size, column : column + size]
            outcome = self.outcomes.of(starts) if defined else (UNDEFINED, 0)
            self.reached[block], self.cost[block] = outcome
            self.solved[row, column] = True
            if time.perf_counter() > deadline:
                break

    def picture(self) -> dict[str, Any]:
        costs = self.cost[::COARSE, ::COARSE][self.reached[::COARSE, ::COARSE] >= 0]
        cheap, dear = np.quantile(costs, [0.02, 0.98]).tolist() if costs.size else (0, 0)
        spread = math.log((dear + 1) / (cheap + 1))
        shade = np.log((self.cost + 1) / (cheap + 1)) / spread if spread else 0 * self.cost + 0.3
        return {
            "window": self.window,
            "columns": COLUMNS,
            "reached": _as_text(self.reached),
            "shade": _as_text(255 * shade.clip(0, 1)),
            "cost_range": [cheap, dear] if costs.size else None,
            "progress": self.progress,
            "held": self.plane.caption,
            "limits": [
                {"at": self.plane.project(end_of(run)).tolist(), "kind": run.kind or "gtol met"}
                for run in self.outcomes.limits[:12]
            ],
        }

    def _coarse_to_fine(self) -> Iterator[tuple[int, int, int]]:
        """Yield each cell to solve, with the size of the block that it stands for meanwhile."""
        count, total = 0, self.solved[::COARSE, ::COARSE].size
        for size in (64, 32, 16, 8, COARSE):
            for row, column in (np.argwhere(~self.solved[::size, ::size]) * size).tolist():
                count += 1
                self.progress = count / total / 2
                yield row, column, size
        for size, end in ((2, 0.7), (1, 1)):
            # A solved cell can move a border, or find a thread of one basin in another.
            while cells := self._on_borders(size):
                share = 0.6 * (end - self.progress) / len(cells)
                for row, column in cells:
                    self.progress = min(self.progress + share, 0.999)
                    yield row, column, size
        self._blend_costs()
        self.progress = 1

    def _on_borders(self, size: int) -> list[list[int]]:
        reached = self.reached[::size, ::size]
        differ = scipy.ndimage.morphological_gradient(reached, 3) != 0
        return (np.argwhere(differ & ~self.solved[::size, ::size]) * size).tolist()

    def _blend_costs(self) -> None:
        """Give each unsolved cell the mean cost of those solved nearby, so that no block shows."""
        known = (self.solved & (self.reached >= 0)).astype(np.float32)
        total, weight = (
            scipy.ndimage.gaussian_filter(cells, COARSE / 2) for cells in (known * self.cost, known)
        )
        np.divide(total, weight, out=self.cost, where=~self.solved & (weight > 0))


def _as_text(values: Point) -> str:
    """Pack a byte for each cell: as floats, each message would be 1.5 MB."""
    return base64.b64encode(values.astype(np.uint8).tobytes()).decode()
