"""What the stage is sent at every change: the paths, their errors and the verdict."""

import re
from typing import Any

import numpy as np

from workbench.plots.colours import colours_of
from workbench.plots.construction import constructions
from workbench.plots.errors import error_charts, run_names
from workbench.plots.feasible import feasible_set
from workbench.plots.landscape import has_zero_curves
from workbench.plots.rounds import central_path
from workbench.solving.run import Run
from workbench.text import wording
from workbench.theory.proof import prove
from workbench.widgets.experiment import Experiment

MOST_CONSTRUCTIONS = 3000
_HEADINGS = {"unfinished": "Unfinished, nearest first"} | {
    kind: f"Reached a {kind}" for kind in ("minimum", "maximum", "saddle")
}


def scene_of(experiment: Experiment) -> dict[str, Any]:
    runs, plane = experiment.runs, experiment.plane
    names, colours = run_names(runs), colours_of([run.method for run in runs])
    known = [
        *plane.problem.stationary_points,
        *(r.solution for r in runs if r.solution is not None),
    ]
    start = experiment.starts[-1]
    return {
        "runs": [
            _path_of(experiment, run) | {"name": name, "colour": colour}
            for run, name, colour in zip(runs, names, colours, strict=True)
        ],
        "starts": plane.project(experiment.starts).tolist(),
        "stationary": plane.project(known).tolist() if known else [],
        "errors": error_charts(runs),
        "verdict": _verdict(runs, names),
        "outcome": f"{_ending(runs[0])} after {wording.count(runs[0].cost, 'evaluation')}",
        "start_caption": f"Start at {wording.point(start)}, "
        f"f = {wording.number(plane.problem.value(start))}",
        "held": plane.caption,
        "floor": experiment.floor is not None,
        "zeros": has_zero_curves(plane),
        "is_curve": plane.is_curve,
    } | _constraints_of(experiment)


def _constraints_of(experiment: Experiment) -> dict[str, Any]:
    run, plane, forces = experiment.runs[0], experiment.plane, experiment.forces[0]
    if not forces:
        return {"feasible": [], "balances": [None, None], "central": None}
    central = next((path for path in map(central_path, experiment.runs) if path is not None), None)
    return {
        "feasible": feasible_set(plane, experiment.window, plane.project(run.x)),
        "balances": [forces.at_start(), forces.at_end()],
        "central": None if central is None else plane.project(central),
    }


def moves_of(experiment: Experiment, most: int = MOST_CONSTRUCTIONS) -> dict[str, Any]:
    """Return the constructions of all the moves, which the stage needs only to step or play."""
    return {
        "runs": [
            constructions(run, experiment.plane, range(min(len(run.moves), most)), forces)
            for run, forces in zip(experiment.runs, experiment.forces, strict=True)
        ]
    }


def proof_of(experiment: Experiment) -> str:
    """Return the sentence that follows a lone run's verdict. One that got nowhere needs none."""
    [run, *others] = experiment.runs
    if others:
        return ""
    proof = prove(run)
    return proof.sentence if proof.proved or run.status == "converged" else ""


def _path_of(experiment: Experiment, run: Run) -> dict[str, Any]:
    plane = experiment.plane
    points = plane.project([run.path[run.n_starts - 1], *(move.end for move in run.moves)])
    if plane.is_curve:
        # A step out of the domain has no height. Draw it level, so that it is seen.
        for k in np.flatnonzero(~np.isfinite(points[:, 1])):
            points[k, 1] = points[k - 1, 1]
    # So that a construction early in the run keeps up with a slider.
    opening = range(min(len(run.moves), 3) if run is experiment.runs[0] else 0)
    return {
        "n_starts": run.n_starts,
        "points": points,
        "heights": plane.problem.sample(plane.lift(points)),
        "iterations": np.array([move.iteration for move in run.moves]),
        "trials": np.array([move.trial for move in run.moves]),
        "move_costs": np.array([move.cost for move in run.moves]),
        "opening": constructions(run, plane, opening, experiment.forces[0]),
    }


def _verdict(runs: list[Run], names: list[str]) -> str:
    if len(runs) == 1:
        run = runs[0]
        cost = wording.count(run.cost, "evaluation")
        if run.status == "max_iterations":
            return f"{run.message} It has used {cost}."
        return f"{run.message} It took {wording.count(run.nit, 'iteration')} and {cost}."
    endings = list(map(_ending, runs))
    if len(runs) > 2:
        by_ending: dict[str, list[str]] = {ending: [] for ending in endings}
        entries = zip(names, runs, endings, strict=True)
        for name, run, ending in sorted(entries, key=lambda entry: _standing(entry[1])):
            by_ending[ending].append(f"{name} ({round(run.cost):,})")
        listed = (
            f"{_HEADINGS.get(ending, ending.capitalize())}: {', '.join(some)}."
            for ending, some in by_ending.items()
        )
        return re.sub(r"(?<=\d)\)(?=[,.])", " evaluations)", " ".join(listed), count=1)
    return "  ".join(
        f"{name}: {ending} after {wording.count(run.nit, 'iteration')}, "
        f"{wording.count(run.cost, 'evaluation')}."
        for name, run, ending in zip(names, runs, endings, strict=True)
    )


def _ending(run: Run) -> str:
    return run.kind or run.status.replace("max_iterations", "unfinished").replace("_", " the ")


def _standing(run: Run) -> float:
    """Rank the runs that have arrived by their cost, and the others by how far they still are."""
    return run.cost if run.kind or run.solution is None else float(run.errors()[-1])
