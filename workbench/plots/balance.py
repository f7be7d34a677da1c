"""−∇f pulls a point downhill, and each active constraint pushes back with λ∇c."""

from typing import Any

import numpy as np

from workbench.methods.linearised import Planes, multipliers_at, violations
from workbench.move import Move, Multipliers
from workbench.numerics.linalg import Singular
from workbench.numerics.precision import Point, measured_in
from workbench.plots.chart import Chart, Series
from workbench.plots.colours import colours_of
from workbench.plots.errors import run_names
from workbench.plots.feasible import subscript
from workbench.plots.plane import Plane, Window
from workbench.solving.run import Run

TOUCHING = 0.012  # of the window: a hand cannot put a start nearer to a boundary
HALF_STRENGTH = 0.15  # the arrows have half their length where ‖∇f‖ is this share of its usual size
MOST_PUSHES = 6

Balance = dict[str, Any]


class Forces:
    """The arrows at the points of one run."""

    def __init__(self, run: Run, plane: Plane, window: Window) -> None:
        self._run, self._plane = run, plane
        self._sizes = np.zeros(len(run.x))
        self._sizes[list(plane.axes)] = np.ptp(window, axis=1)[: len(plane.axes)]
        points = plane.grid(window, 4, 4)[2].reshape(16, -1)
        with np.errstate(all="ignore"):
            slopes = [run.problem.sample(points, i) * self._sizes[i] for i in plane.axes]
        known = np.linalg.norm(slopes, axis=0)
        self._usual = np.median(np.nan_to_num(known, posinf=0)) or 1

    def at_start(self) -> Balance | None:
        return self._at(self._run.path[self._run.n_starts - 1])

    def after(self, move: Move) -> Balance | None:
        return None if move.trial else self._at(move.end, _estimates(move))

    def at_end(self) -> Balance | None:
        run = self._run
        if run.status == "converged" and run.multipliers is not None:
            return self._at(run.x, run.multipliers, run.active)
        return self._at(run.x, _estimates(run.moves[-1]) if run.moves else None)

    @np.errstate(all="ignore")
    def _at(self, point: Point, multipliers: Any = None, active: Any = None) -> Balance | None:
        plane, constraints, x = self._plane, self._run.problem.constraints, point.astype(float)
        try:
            with measured_in(self._run.units):
                planes = Planes(self._run.problem, x)
        except Singular:
            return None
        g, normals = self._run.problem.gradient(x), planes.normals / planes.units
        if not np.isfinite(g).all():
            return None
        reach = TOUCHING * np.linalg.norm(normals * self._sizes, axis=1) + 1e-9 * abs(normals @ x)
        if active is None:
            active = abs(planes.values) <= reach
        if multipliers is None:
            multipliers = planes.only(active).multipliers(g, near=np.inf)
        active = np.flatnonzero(active).tolist()
        # An equality can push either way.
        ways = [(i, 1) for i in active] + [(i, -1) for i in active if constraints[i].equality]
        forces = normals * np.asarray(multipliers, dtype=float)[:, None]
        sizes, pull = (np.linalg.norm(v * self._sizes, axis=-1) for v in (forces, g))
        working = [i for i in np.argsort(-sizes).tolist() if sizes[i] > pull / 50][:MOST_PUSHES]
        idle = [i for i in active if i not in working][:MOST_PUSHES]
        numbers = [subscript(plane, i) for i in range(len(constraints))]
        pushes = [(f"λ{numbers[i]}∇c{numbers[i]}", forces[i], False) for i in working]
        pushes += [(f"∇c{numbers[i]}", normals[i], True) for i in idle]
        return {
            "at": plane.project(x).tolist(),
            "active": active,
            "pull": self._flat(-g),
            "pushes": [{"name": n, "along": self._flat(v), "idle": i} for n, v, i in pushes],
            "cone": [self._flat(-sign * normals[i]) for i, sign in ways],
            "strength": pull / (pull + HALF_STRENGTH * self._usual),
        }

    def _flat(self, vector: Point) -> list[float]:
        return [*vector.take(self._plane.axes).tolist(), 0][:2]


def _estimates(move: Move) -> Point | None:
    return next((shape.values for shape in move.shapes if isinstance(shape, Multipliers)), None)


@np.errstate(all="ignore")
def constraint_charts(runs: list[Run], plane: Plane) -> dict[str, Any]:
    """Chart by iteration how far each run breaks the constraints, and the first's multipliers."""
    series, colours = [], colours_of([run.method for run in runs])
    for run, name, colour in zip(runs, run_names(runs), colours, strict=True):
        broken = [float(violations(run.problem, x).max()) for x in run.path]
        series.append(Series(name if runs[1:] else "", _iterations(run), np.array(broken), colour))
    any_broken = any((one.y > 1e-14 * abs(runs[0].path[0]).max()).any() for one in series)
    for one in series:
        floor = 1e-16 * (np.nanmax(one.y) or 1)  # where 0 is drawn
        one.y = np.log10(np.maximum(one.y, floor)) if any_broken else one.y * 0
    violation = Chart("", "violation", series, y_log=any_broken, x_whole=True)

    run = runs[0]
    table = _multipliers_by_iteration(run)
    largest = np.argsort(-np.nan_to_num(abs(table[-1])), kind="stable")[:MOST_PUSHES].tolist()
    lines = [
        Series(f"λ{subscript(plane, i)}", _iterations(run), table[:, i], colour=k + 1)
        for k, i in enumerate(sorted(largest))
    ]
    label = f"multipliers of {run_names(runs)[0]}" if runs[1:] else "multipliers"
    return {"charts": [violation, Chart("iteration", label, lines, x_whole=True)]}


def _iterations(run: Run) -> Point:
    return np.arange(1 - run.n_starts, run.nit + 1)


def _multipliers_by_iteration(run: Run) -> Point:
    """Take the method's own estimates if it makes any, and otherwise those of least squares."""
    table = np.full((len(run.path), len(run.problem.constraints)), np.nan)
    for move in run.moves:
        if (estimates := _estimates(move)) is not None and move.iteration <= run.nit:
            table[run.n_starts - 1 + move.iteration] = estimates
    if np.isnan(table).all():
        for row, x in zip(table, run.path.astype(float), strict=True):
            try:
                with measured_in(run.units):
                    row[:] = multipliers_at(run.problem, x)
            except Singular:
                continue
    return table
