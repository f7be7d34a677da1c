"""What an explorer is set to: a problem, methods and starts. It never changes."""

import dataclasses
import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from workbench.methods import METHODS, is_pair, method_and_options, usual_method
from workbench.methods.options import options_of, starts_of
from workbench.methods.poll import nearby_starts
from workbench.move import Floor, Method
from workbench.numerics.precision import Point, scale
from workbench.option import Option, declared
from workbench.plots.balance import Forces
from workbench.plots.plane import Plane, Window, plane_through, window_for
from workbench.plots.rounds import subproblem_of
from workbench.problem import Problem
from workbench.problem.starts import coordinate
from workbench.problem.starts import read_starts as given_starts_of
from workbench.solving.loop import solve
from workbench.solving.run import Run
from workbench.text import wording

# Limits that keep a slider quick, unless the caller sets others.
DEFAULT_LIMITS: dict[str, Any] = {"max_iterations": 200, "max_cost": 200_000}
MOST_METHODS = 8


@dataclass(frozen=True)
class Solver:
    """A method with its options."""

    name: str
    function: Method
    options: Mapping[str, Any]

    @classmethod
    def of(cls, given: Any) -> Self:
        """Read a method, or a pair of a method and its options."""
        return cls(*method_and_options(given))

    @property
    def defaults(self) -> dict[str, Any]:
        return options_of(self.function)

    @property
    def is_built_in(self) -> bool:
        """Whether its name alone finds it: it is one of ours, or one of SciPy's."""
        return METHODS.get(self.name) is self.function or self.name.startswith("scipy:")

    @property
    def n_starts(self) -> int:
        return starts_of(self.function)

    def with_options(self, **options: Any) -> Self:
        return dataclasses.replace(self, options={**self.options, **options})

    def uses(self, name: str, others: Mapping[str, Any]) -> bool:
        """Tell whether an option has an effect, given these others and its own."""
        return declared(self.function).get(name, Option()).applies({**others, **self.options})

    def fitted_to(self, problem: Problem) -> Self:
        """Drop the options that another problem does not allow."""
        kept, options = dict(self.options), declared(self.function)
        for name in kept.keys() & options.keys():
            try:
                options[name].checked(name, kept[name], problem)
            except ValueError:
                del kept[name]
        return dataclasses.replace(self, options=kept)


def listed(methods: Any) -> Sequence[Any]:
    return methods if isinstance(methods, list | tuple) and not is_pair(methods) else [methods]


def read_solvers(methods: Any, options: Mapping[str, Any]) -> tuple[Solver, ...]:
    """Read one method or a list. Each option goes to every method that has a use for it."""
    solvers = [Solver.of(method) for method in listed(methods)]
    if not 1 <= len(solvers) <= MOST_METHODS:
        raise ValueError(f"Give from 1 to {MOST_METHODS} methods.")
    if len(solvers) == 1:
        return (solvers[0].with_options(**options),)
    known = {name: None for solver in solvers for name in solver.defaults}
    for name in options.keys() - known.keys():
        raise ValueError(wording.unknown("option", name, known))
    shared: list[dict[str, Any]] = [{} for _ in solvers]
    for name, value in options.items():
        having = [k for k, solver in enumerate(solvers) if name in solver.defaults]
        using = [k for k in having if solvers[k].uses(name, options)]
        for k in using or having:
            shared[k][name] = value
    return tuple(e.with_options(**{**s, **e.options}) for e, s in zip(solvers, shared, strict=True))


@dataclass(frozen=True, eq=False)
class Experiment:
    problem: Problem
    solvers: tuple[Solver, ...]
    given_starts: Sequence[Point]
    axes: tuple[int, ...]
    limits: Mapping[str, Any]  # `solve`'s own keywords
    hessian_cost: float = 5

    def but(self, **changes: Any) -> Self:
        return dataclasses.replace(self, **changes)

    @functools.cached_property
    def starts(self) -> list[Point]:
        """As many starts as any of the methods takes, oldest first."""
        count, given = max(solver.n_starts for solver in self.solvers), self.given_starts
        if len(given) < count:
            return [*self._starts_beside(given[0], count - len(given)), *given]
        return list(given[-count:])

    def _starts_beside(self, x: Point, count: int) -> list[Point]:
        """Make up older starts, far enough apart to be dragged one by one if f allows it."""
        near = np.array(nearby_starts(x, count + 1)[:-1])
        window = self.problem.window
        sizes = np.ptp(window, axis=1) if window and len(window) == len(x) else 3 * scale(x)
        for shrunk in (1.2, 0.3, 0.01, -0.01):
            starts = (x + (near - x) / scale(x) * sizes * shrunk).round(12)
            if np.isfinite(self.problem.sample(starts)).all():
                break
        return list(starts)

    @functools.cached_property
    def runs(self) -> list[Run]:
        return [self.run_of(solver) for solver in self.solvers]

    @functools.cached_property
    def plane(self) -> Plane:
        return plane_through(self.runs[0], self.axes)

    @functools.cached_property
    def window(self) -> Window:
        """The window that suits these runs. The stage may keep an earlier one."""
        return window_for(self.plane, self.runs)

    @functools.cached_property
    def floor(self) -> int | None:
        """The coordinate whose ravine floor the runs follow, if the picture can show it."""
        plane = self.plane
        moves = (move for run in self.runs for move in run.moves[:12] if not subproblem_of(move))
        shapes = (shape for move in moves for shape in move.shapes)
        floors = (shape.coordinate for shape in shapes if isinstance(shape, Floor))
        i = next((i for i in floors if i in plane.axes), None)
        if i is None or plane.is_curve:
            return None
        # A floor that shifts with a hidden coordinate is not where the cut would show it.
        hidden = [k for k in range(len(plane.anchor)) if k not in plane.axes]
        ends = (self.starts[-1], plane.anchor) if hidden else ()
        return None if any(plane.problem.hessian(x)[i, hidden].any() for x in ends) else i

    @functools.cached_property
    def forces(self) -> list[Forces | None]:
        """What draws the arrows along each run, if there are constraints."""
        walls = self.problem.constraints
        return [Forces(run, self.plane, self.window) if walls else None for run in self.runs]

    def looks_unlike(self, other: "Experiment") -> bool:
        """Tell whether the two may have different contours."""
        cuts = [(one.axes, one.plane.fixed, one.floor) for one in (self, other)]
        return self.problem is not other.problem or cuts[0] != cuts[1]

    def run_of(self, solver: Solver) -> Run:
        starts, limits = self.starts[-solver.n_starts :], DEFAULT_LIMITS | dict(self.limits)
        return solve(self.problem, solver.function, starts, **limits, **solver.options)

    def with_starts(self, starts: Sequence[Point]) -> Self:
        most = max(solver.n_starts for solver in self.solvers)
        if len(starts) > most:
            takes = wording.count(most, "start")
            raise ValueError(f"{self.solvers[0].name} takes {takes}, not {len(starts)}.")
        return self.but(given_starts=starts)

    def with_problem(self, problem: Problem) -> Self:
        """Change the problem, and keep the start, plane and options as far as they still fit."""
        same_size = len(problem.variables) == len(self.problem.variables)
        solvers = tuple(solver.fitted_to(problem) for solver in self.solvers)
        usual = METHODS[usual_method(self.problem)]
        if [s.function for s in solvers] == [usual] and usual.__name__ != usual_method(problem):
            solvers = (Solver.of(usual_method(problem)),)  # constraints have come or gone
        starts = read_starts(problem, None, self.starts if same_size else [])
        axes = self.axes if same_size else read_axes(problem, None)
        return self.but(problem=problem, given_starts=starts, axes=axes, solvers=solvers)

    def with_start_at(self, index: int | None, place: Sequence[float] | Point) -> Self:
        """Move one start within the plane or, with no index, move all with the newest."""
        starts, axes = np.array(self.starts), list(self.axes)
        place = place[: len(axes)]
        if index is None:
            starts[:, axes] = (starts[:, axes] - starts[-1, axes] + place).round(14)
        starts[-1 if index is None else index, axes] = place
        return self.but(given_starts=list(starts))


def read_starts(
    problem: Problem, given: Any, before: Sequence[Point] = (), several: bool = True
) -> list[Point]:
    """Read the starts given, or the problem's own, or else find some at which f is defined."""
    given = problem.start if given is None else given
    n = len(problem.variables)
    if given is not None or not n:
        return given_starts_of(problem, given, None, several or n > 0)
    uneven = 1 - 0.2 * (np.arange(n) % 3)
    guesses = [[size * uneven] for size in (1.5, 0.5, -1.5, -0.5, 5, -5, 50, 0.05, 0, 500)]
    guesses += [[x] for x in np.random.default_rng(0).normal(0, 3, (100, n)).round(2)]
    for starts in filter(len, [before, *guesses]):
        if all(np.isfinite(problem.value(x)) for x in starts):
            return [x.round(12) for x in starts]
    raise ValueError("Found no point at which this f is defined. Type a start, then f again.")


def read_axes(problem: Problem, given: Any) -> tuple[int, ...]:
    count = min(len(problem.variables), 2)
    if given is None:
        return tuple(range(count))
    axes = tuple(coordinate(problem, c) for c in np.atleast_1d(np.array(given, object)))
    if len(axes) != count or len(set(axes)) != count:
        raise ValueError(
            f"plane needs {count} different variables of {', '.join(problem.variables)}."
        )
    return axes
