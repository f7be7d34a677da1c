"""The rounds of a penalty or barrier method: what each minimises, and the path of those minima."""

import functools
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from workbench.derivatives.penalised import Penalised
from workbench.methods.penalties import minimised
from workbench.move import Floor, Move, Subproblem
from workbench.numerics.precision import Point, measured_in, relative_size
from workbench.plots.landscape import contour_figure
from workbench.plots.plane import Plane, Window
from workbench.problem.units import roughly
from workbench.solving.run import Run
from workbench.text import wording

MOST_ROUNDS = 8  # after which the contours look alike
FACTOR = 1.6  # of the weight, from one point of the path to the next
MOST_POINTS = 30  # each way


def subproblem_of(move: Move) -> Subproblem | None:
    return next((shape for shape in move.shapes if isinstance(shape, Subproblem)), None)


def round_ends(run: Run) -> dict[int, Move]:
    """Return the last move of each iteration, if every iteration has a subproblem."""
    if not run.problem.constraints:
        return {}
    ends = {move.iteration: move for move in run.moves}
    return ends if all(map(subproblem_of, ends.values())) else {}


def round_figures(
    run: Run, plane: Plane, window: Window, columns: int, only: int | None = None
) -> dict[int, dict[str, Any]]:
    """Draw, for each of the first rounds, the contours of what it minimises."""
    figures = {}
    ends = list(round_ends(run).items())[:MOST_ROUNDS]
    for k, end in ends[:only][-1:] if only else ends:
        subproblem: Any = subproblem_of(end)
        shapes = (shape for move in run.moves if move.iteration == k for shape in move.shapes)
        floor = next((shape.coordinate for shape in shapes if isinstance(shape, Floor)), None)
        figure = contour_figure(replace(plane, problem=subproblem.problem), window, columns, floor)
        figure.update_traces(
            customdata=None, hovertemplate=None, hoverinfo="none", selector={"type": "contour"}
        )
        name = subproblem.name
        if isinstance(function := subproblem.problem._stands_for, Penalised):
            name += f", {function.weight[0]} = {wording.number(function.weight[1])}"
        figures[k] = figure.to_dict() | {"name": name}
    return figures


@dataclass(frozen=True)
class _Branch:
    """A path of minima is known by its problem and its end, whichever point of it is given."""

    key: object
    function: Penalised = field(compare=False)
    x: Point = field(compare=False)


def central_path(run: Run) -> Point | None:
    """Return the minima for all weights, between and beyond those of the run's own rounds."""
    ends = round_ends(run)
    if not (ends and (first := subproblem_of(ends[1]))):
        return None
    function = first.problem._stands_for
    if not (isinstance(function, Penalised) and not function.is_shifted):
        return None
    units = roughly(run.units)
    end = tuple(f"{value + 0:.2g}" for value in (run.x.astype(float) / units).round(4) * units)
    key = run.problem._stands_for, tuple(run.problem.parameters.items()), function.name, end
    with measured_in(units):
        return _followed(_Branch(key, function, ends[1].end.astype(float)))


@functools.lru_cache(maxsize=4)
@np.errstate(all="ignore")
def _followed(branch: _Branch) -> Point:
    sides, first = [], _minimum(branch.function, branch.x)  # a slow method's round ends short of it
    for factor in (1 / FACTOR, FACTOR):
        points, longest = [first], 0.0
        for k in range(1, MOST_POINTS):
            points.append(_minimum(branch.function.stiffened(factor**k), points[-1]))
            step = relative_size(points[-1] - points[-2], branch.x)
            longest = max(longest, step)
            if step <= longest / 100 or relative_size(points[-1] - branch.x, branch.x) > 10:
                break
        sides.append(points)
    return np.array([*sides[0][:0:-1], *sides[1]])


def _minimum(function: Penalised, start: Point) -> Point:
    moves = list(minimised(function, start, "damped_newton", 0))
    return moves[-1].end if moves else start
