"""The error of runs against their iterations or their cost."""

from collections.abc import Sequence

import numpy as np

from workbench.numerics.precision import Point, log10, roundoff
from workbench.plots.chart import Chart, Series
from workbench.plots.colours import colours_of
from workbench.solving.run import Run

AGAINST = {"iterations": "iteration", "evaluations": "evaluations"}


def error_charts(runs: Sequence[Run]) -> dict[str, Chart]:
    """Plot the distance to the solution, for each of `AGAINST`. Failing that, plot the steps."""
    solutions = [_solution_for(run, runs) for run in runs]
    measured = all(solution is not None for solution in solutions)
    series: dict[str, list[Series]] = {against: [] for against in AGAINST}
    colours = colours_of([run.method for run in runs])
    for name, run, solution, colour in zip(run_names(runs), runs, solutions, colours, strict=True):
        if measured:
            errors = run.errors(solution)
        else:
            errors = np.concatenate([[np.nan], abs(np.diff(run.path, axis=0)).max(axis=1)])
        logs = _logs(errors, log10(roundoff(run.path)))
        iterations = np.arange(1 - run.n_starts, run.nit + 1)
        series["iterations"].append(Series(name, iterations, logs, colour))
        series["evaluations"].append(Series(name, run.costs, logs, colour))
    quantity = "error" if measured else "step length"
    return {
        against: Chart(label, quantity, series[against], y_log=True, x_whole=True)
        for against, label in AGAINST.items()
    }


def _solution_for(run: Run, runs: Sequence[Run]) -> Point | None:
    """A run that got lost is measured from where another on the same problem went."""
    alike = (other for other in [run, *runs] if other.problem.stands_for == run.problem.stands_for)
    return next((other.solution for other in alike if other.solution is not None), None)


def _logs(errors: Point, floor: float) -> Point:
    """Take logarithms, and draw an error of exactly 0 at the level of round-off."""
    with np.errstate(all="ignore"):
        logs = np.array(list(map(log10, errors))) if errors.dtype == object else np.log10(errors)
    return np.maximum(logs, floor)


def run_names(runs: Sequence[Run]) -> list[str]:
    """Name each run by whatever tells it from the others: its method, its options, or its place."""
    names = []
    for run in runs:
        twins = [other for other in runs if other.method == run.method]
        differences = [
            f"{option} = {getattr(value, '__name__', value)}".replace("'", "")
            for option, value in run.options.items()
            if any(repr(other.options.get(option)) != repr(value) for other in twins)
        ]
        method = [] if differences and len(twins) == len(runs) else [run.method]
        names.append(", ".join([*method, *differences]))
    return [
        f"{name} #{names[: i + 1].count(name)}" if names.count(name) > 1 else name
        for i, name in enumerate(names)
    ]
