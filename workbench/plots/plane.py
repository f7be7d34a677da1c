"""The plane in which a problem is drawn, and the window on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from workbench.numerics.precision import Point
from workbench.problem import Problem
from workbench.problem.units import roughly, units_at
from workbench.solving.run import Run
from workbench.text import wording

Range: TypeAlias = tuple[float, float]
Window: TypeAlias = tuple[Range, Range]
MOST_TERMS = 30_000_000  # in one picture, so that a long table gets a coarser grid


@dataclass(frozen=True)
class Plane:
    """Two coordinates, with the others fixed at `anchor`. In one variable, x against f."""

    problem: Problem
    axes: tuple[int, ...]
    anchor: Point

    @property
    def is_curve(self) -> bool:
        return len(self.axes) == 1

    @property
    def names(self) -> list[str]:
        return [*(self.problem.variables[i] for i in self.axes), "f"][:2]

    @property
    def fixed(self) -> dict[str, float]:
        """The coordinates that are not drawn, with their values."""
        pairs = enumerate(zip(self.problem.variables, self.anchor.tolist(), strict=True))
        return {name: value for i, (name, value) in pairs if i not in self.axes}

    @property
    def caption(self) -> str:
        fixed = [f"{name} = {wording.number(value)}" for name, value in self.fixed.items()]
        shown = [*fixed[:3], "…"] if len(fixed) > 3 else fixed
        return f"cut at {', '.join(shown)}" if fixed else ""

    def project(self, points: object) -> Point:
        """Return where points appear in the picture."""
        points = np.asarray(points, dtype=float)
        if self.is_curve:
            return np.stack([points[..., 0], self.problem.sample(points)], axis=-1)
        return points.take(self.axes, axis=-1)

    def lift(self, places: Point) -> Point:
        """Return the points of the plane that appear at these places."""
        points = np.tile(self.anchor, (*places.shape[:-1], 1))
        points[..., self.axes] = places[..., : len(self.axes)]
        return points

    def grid(self, window: Window, columns: int, rows: int) -> tuple[Point, Point, Point]:
        """Return the ticks across and up a window, and the points where they meet."""
        affordable = min(1, (MOST_TERMS / (self.problem._effort * columns * rows)) ** 0.5)
        columns, rows = (max(round(n * affordable), min(n, 20)) for n in (columns, rows))
        across, up = np.linspace(*window[0], columns), np.linspace(*window[1], rows)
        return across, up, self.lift(np.stack(np.meshgrid(across, up), axis=-1))


def to_a_pixel(value: float, span: Sequence[float]) -> float:
    """Drop the digits of a pointer's position that no screen resolves."""
    return round(value, 3 - math.floor(math.log10(span[1] - span[0])))


def plane_through(run: Run, axes: tuple[int, ...]) -> Plane:
    """Cut through the point that a run reached or was making for, or else through its start."""
    x = run.x if run.status in ("converged", "stalled") else run.path[run.n_starts - 1]
    if run.status in ("converged", "max_iterations") and run.solution is not None:
        x = run.solution
    # Rounded, so that runs which end alike share their contours.
    if run.problem.fit:  # its ravines are narrow, and its unknowns may be tiny
        return Plane(run.problem, axes, np.array([float(f"{value:.7g}") for value in x]))
    rounded = (x.astype(float) / run.units).round(8) * run.units
    return Plane(run.problem, axes, np.array([float(f"{value:.4g}") + 0 for value in rounded]))


def window_for(plane: Plane, runs: Sequence[Run], blind: bool = False) -> Window:
    """Return the problem's own window if it shows the starts, or else one around the runs.

    A `blind` one is around the starts alone, and so tells nothing of where the runs go.
    """
    starts = runs[0].path[: runs[0].n_starts].astype(float).take(plane.axes, axis=1)
    own = plane.problem.window
    if own is not None and len(own) == len(plane.anchor):
        low, high = np.array([own[i] for i in plane.axes], dtype=float).T
        if ((low <= starts) & (starts <= high)).all():
            return _completed(plane, low, high, starts)

    if blind:
        margin = 1.5 * _sizes(plane, runs[0], abs(starts).max(axis=0))
        return _completed(plane, starts.min(axis=0) - margin, starts.max(axis=0) + margin, starts)

    ends = [run.solution for run in runs if run.solution is not None]
    sure = np.vstack([starts, *(np.asarray(x, dtype=float).take(plane.axes) for x in ends)])
    reach = _sizes(plane, runs[0], np.maximum(np.ptp(sure, axis=0), abs(starts).max(axis=0) / 4))
    if plane.is_curve:  # a curve has room to show its neighbouring wells and poles
        turns = _turning_points(plane.problem, sure.mean(), 4 * reach[0])
        sure = np.vstack([sure, turns])
        reach = np.maximum(reach, np.ptp(sure) / 2.5) if len(turns) > 1 else 2.5 * reach
    # A path that flies off must not shrink the rest to a dot.
    visited = np.vstack([run.path.astype(float).take(plane.axes, axis=1) for run in runs])
    near = visited[(abs(visited - sure.mean(axis=0)) <= 3 * reach).all(axis=1)]
    shown = np.vstack([sure, near])
    low, high = shown.min(axis=0), shown.max(axis=0)
    margin = np.maximum(0.4 * (high - low), 0.7 * reach)
    return _completed(plane, low - margin, high + margin, sure)


@np.errstate(all="ignore")
def _sizes(plane: Plane, run: Run, sizes: Point) -> Point:
    """Give both axes one size, of at least their unit, unless their units are far apart.

    The run's own units will not do, for they tell where it ended.
    """
    units = units_at(plane.problem._forgiving(), run.path[run.n_starts - 1].astype(float))
    least = roughly(units).take(plane.axes).clip(max=1)
    if plane.problem.fit:  # each unknown is a quantity of another kind
        return np.where(sizes > 0, sizes, least)
    sizes = np.maximum(sizes, least)
    return sizes if least.max() > 1e4 * least.min() else np.full(len(sizes), sizes.max())


def _turning_points(problem: Problem, middle: float, reach: float) -> Point:
    """Return the few wells and humps of a curve that are nearest to `middle`."""
    x = np.linspace(middle - reach, middle + reach, 401)[:, None]
    with np.errstate(all="ignore"):
        rises = np.diff(problem.sample(x))
        # Towards a pole the curve gets steeper, not flatter.
        smooth = abs(rises[1:-2]) + abs(rises[2:-1]) < abs(rises[:-3]) + abs(rises[3:])
        turns = x[2:-2][smooth & (rises[1:-2] * rises[2:-1] < 0)]
    return turns[np.argsort(abs(turns[:, 0] - middle))[:3]]


def _completed(plane: Plane, low: Point, high: Point, needed: Point) -> Window:
    """For a curve, add a range of f that shows the `needed` points, but no spike or steep wall."""
    across = (float(low[0]), float(high[0]))
    if not plane.is_curve:
        return across, (float(low[1]), float(high[1]))
    heights = plane.problem.sample(needed)
    values = np.append(plane.problem.sample(np.linspace(*across, 201)[:, None]), heights)
    values, heights = values[np.isfinite(values)], heights[np.isfinite(heights)]
    bottom, top = np.quantile(values, [0.1, 0.7])
    bottom, top = min(bottom, heights.min()), max(top, heights.max())
    spread = (top - bottom) or max(abs(top), 1)
    bottom, top = max(values.min(), bottom - spread / 3), min(values.max(), top + spread / 3)
    return across, (float(bottom - spread / 6), float(top + spread / 6))
