"""The explorer: controls above, the stage below."""

import os
import threading
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import ipywidgets
import plotly.graph_objects as go

from workbench.catalogue import as_problem
from workbench.methods import usual_method
from workbench.methods.options import keeps_gtol
from workbench.problem import Problem
from workbench.solving.run import Run
from workbench.text import checks
from workbench.text.table import write_file
from workbench.text.tracebacks import short_traceback
from workbench.widgets.ahead import cell_is_running, surroundings, work_ahead
from workbench.widgets.channel import Channel, Message
from workbench.widgets.controls.rows import Controls
from workbench.widgets.controls.settings import Change, check_sliders, sliders_in_use
from workbench.widgets.experiment import (
    Experiment,
    Solver,
    listed,
    read_axes,
    read_solvers,
    read_starts,
)
from workbench.widgets.figure import figure_of
from workbench.widgets.lifetime import close_all, close_when_made_again
from workbench.widgets.reopen import reopening_line
from workbench.widgets.saved_data import csv_of
from workbench.widgets.saved_page import saved_page
from workbench.widgets.stage import Stage, ViewState, explained, or_why_not

UNASKED_SECONDS = 0.03  # for a scene's panel and contours, beyond which they hold up the next path


@short_traceback
def explore(
    problem: Any = "rosenbrock",
    method: Any = None,
    start: Any = None,
    *,
    sliders: Mapping[str, Any] | None = None,
    controls: Sequence[str] | None = None,
    conceal: bool | None = None,
    ahead: bool | None = None,
    plane: Any = None,
    window: Any = None,
    view: str = "contours",
    panel: str = "error",
    against: str | None = None,
    log_log: bool | None = None,
    move: int | None = None,
    camera: dict[str, Any] | None = None,
    hessian_cost: float = 5,
    tol: Any = None,
    gtol: Any = None,
    max_iterations: int | None = None,
    max_cost: int | None = None,
    digits: int | None = None,
    **options: Any,
) -> "Explorer":
    """Show a method at work on a problem, with controls for both.

    problem, start, tol, gtol, max_iterations (200 here), max_cost, digits, options: as for `solve`.
    method: a method, or a list to race. A pair (method, {options}) has options of its own.
        By default it is ravine, or sqp if there are constraints.
    sliders: the span of a slider by its name, as in {"c": (0, 3)}; None hides a control.
    controls: the names of those to show, as in ["h", "start"]. The rest are one click away.
    conceal: hide what has not happened yet, until it is stepped through or revealed.
    ahead: solve for the sliders' other values while idle. By default that is done unless it would
        run a Python function or method of your own.
    plane: the two variables to draw, if there are more.
    window: ((left, right), (bottom, top)).
    view: "contours", "surface" (seen from plotly's `camera`), "basins" or, for a penalty or
        barrier method, "penalised".
    panel: "error", "gap" (f − f*), "gradient", "steps", "fit" for a fit to data, "constraints" or,
        for the methods that have them, "theorem", "step_size" and "efficiency" (at a
        `hessian_cost` in gradients).
    against: "iterations" or "evaluations", for the error plot and for the pace of a race.
    log_log: make both axes of the error plot logarithmic.
    move: stand after this many moves, instead of at the end.
    """
    problem = as_problem(problem, start)
    method = usual_method(problem) if method is None else method
    named = [Solver.of(entry) for entry in listed(method)]
    if gtol is not None and any(keeps_gtol(solver.function) for solver in named):
        options["gtol"], gtol = gtol, None
    # A user's method may have had an option of one of these names before `explore` did.
    looks: dict[str, Any] = {"controls": controls, "conceal": conceal, "ahead": ahead}
    looks["log_log"] = log_log
    for name, value in list(looks.items()):
        if value is not None and any(name in solver.defaults for solver in named):
            options[name], looks[name] = value, None
    solvers = read_solvers(method, options)
    starts = read_starts(problem, start, several=any(e.n_starts > 1 for e in solvers))
    problem = problem._recounted(len(starts[0]))
    limits = {"tol": tol, "gtol": gtol, "digits": digits}
    limits |= {"max_iterations": max_iterations, "max_cost": max_cost}
    experiment = Experiment(
        problem,
        solvers,
        starts,
        read_axes(problem, plane),
        {name: value for name, value in limits.items() if value is not None},
        checks.positive("hessian_cost", hessian_cost),
    ).with_starts(starts)
    against = against or ("evaluations" if max_cost else "iterations")
    switches = [looks[name] or False for name in ("conceal", "log_log")]
    state = ViewState(view, panel, against, window, move, camera, *switches)
    return Explorer(experiment, state, sliders or {}, looks["controls"], looks["ahead"])


class Explorer(ipywidgets.VBox):
    """The widget that `explore` returns.

    `runs` are the runs on show, and `controls` the ipywidgets by name: setting the `value` of one
    is like moving it. A change that fails leaves the picture alone, and its message in `error`.
    """

    _stage: Stage | None = None
    _viewer: Message | None = None  # the last request to work ahead: it says what is on show
    _asking_until = 0.0  # after a slow panel, the page has to ask for a while

    def __init__(
        self,
        experiment: Experiment,
        state: ViewState,
        sliders: Mapping[str, Any],
        controls: Sequence[str] | None = None,
        ahead: bool | None = None,
    ) -> None:
        check_sliders(experiment, sliders)
        if ahead not in (None, True, False):
            raise ValueError(f"ahead must be True or False, not {ahead!r}.")
        stage = Stage(experiment, state)
        self._sliders, self._ahead, self.error = sliders, ahead, ""
        # JupyterLab may call back on another thread while a cell uses the explorer.
        self._lock = threading.RLock()
        self._channel = Channel(self._answer)
        self._controls = Controls(self._change, sliders, self._channel)
        self._controls.show(experiment)
        self._stage = stage
        super().__init__([*self._controls.rows, self._channel])
        self.add_class("rw-explorer")
        if controls is not None:
            try:
                self._controls.choose(controls)
            except ValueError:
                self.close()
                raise
            self.add_class("rw-brief")
        close_when_made_again(self)

    @property
    def problem(self) -> Problem:
        return self._open_stage.experiment.problem

    @property
    def runs(self) -> list[Run]:
        return self._open_stage.experiment.runs

    @property
    def run(self) -> Run:
        """The run of the first method."""
        return self.runs[0]

    @property
    def controls(self) -> dict[str, Any]:
        return dict(self._controls.named) if self._stage else {}

    def code(self) -> str:
        """Return the line of Python that reopens the explorer as it stands."""
        stage = self._open_stage
        sliders = sliders_in_use(stage.experiment, self._sliders)
        asked = {"sliders": sliders or None, "controls": self._controls.chosen}
        return reopening_line(stage.experiment, stage.state, asked | {"ahead": self._ahead})

    def figure(self) -> go.Figure:
        """Return the contours and the whole paths as a plotly figure, to restyle or to keep."""
        with self._lock:
            return figure_of(self._open_stage)

    def save_html(
        self, path: str | os.PathLike[str], title: str | None = None, *, overwrite: bool = False
    ) -> Path:
        """Write one file that plays the runs on show, with their controls and no Python."""
        return write_file(path, saved_page(self, title), ".html", overwrite)

    def close(self) -> None:
        """Close every part, and let go of the runs: IPython keeps what a cell has shown."""
        if self._stage:
            self._stage = None
            close_all([self], self._channel)
            del self._controls, self._channel, self._trait_values["children"]

    def __repr__(self) -> str:
        if not self._stage:
            return "An explorer that closed when its cell ran again."
        experiment = self._stage.experiment
        methods = " and ".join(solver.name for solver in experiment.solvers)
        return f"Explorer: {methods} on {experiment.problem.name or 'f'}. Run this cell to see it."

    def _repr_mimebundle_(self, **keywords: Any) -> Any:
        if not self._stage:
            return {"text/plain": repr(self)}
        self._channel.still.note_display()
        # Colab draws a custom widget only if the output has the metadata that anywidget asks for.
        _, metadata = self._channel._repr_mimebundle_() or ({}, {})
        return {**super()._repr_mimebundle_(), "text/plain": repr(self)}, metadata

    @property
    def _open_stage(self) -> Stage:
        if not self._stage:
            raise ValueError("This explorer closed when its cell ran again. Use the new one.")
        return self._stage

    def _change(self, change: Change, value: Any, by_pointer: bool = False) -> None:
        """Try a change. If it fails, say why and keep the picture."""
        with self._lock:
            stage, before = self._open_stage, self._open_stage.experiment
            try:
                stage.show(change(stage.experiment, value), keep_window=by_pointer)
            except Exception as error:
                self.error = explained(error)
                self._channel.post("refused")
            else:
                self.error = ""
                self._post_change(before, self._controls.slid(change))
            self._controls.show(stage.experiment, self.error)

    def _post_change(self, before: Experiment, slid: tuple[str, float] | None) -> None:
        """Send the paths and then, unasked, the rest of the picture: asking takes a round trip."""
        stage, began = self._open_stage, time.perf_counter()
        viewer = None if cell_is_running() or began < self._asking_until else self._viewer
        scene, after = stage.scene(), stage.experiment
        more = bool(viewer and (viewer["panel"] != "error" or after.looks_unlike(before)))
        self._channel.post("scene", scene | {"slid": slid, "more": more})
        if viewer and more:
            parts = or_why_not(surroundings, before, after, viewer)
            self._channel.post("rest", parts | {"window": viewer["window"]})
            if (taken := time.perf_counter() - began) > UNASKED_SECONDS:
                self._asking_until = began + 5 * taken

    def _answer(self, message: Message) -> None:
        with self._lock:
            stage, kind = self._open_stage, message["type"]
            asker = {"view": message.get("view")}
            if kind == "hello":
                self._channel.post("scene", stage.scene())
            elif kind == "state":
                if stage.look(ViewState(**message["state"])):
                    self._channel.post("scene", stage.scene())
            elif kind == "start":
                place = stage.start_under(message["point"], message["window"])
                self._change(lambda e, at: e.with_start_at(message["index"], at), place, True)
            elif kind == "fetch":
                if message["what"] == "ahead":
                    self._viewer = message
                    data = work_ahead(stage.experiment, self._controls, self._ahead, message)
                else:
                    data = stage.fetch(message)
                self._channel.post("supplied", asker | {"what": message["what"], "data": data})
            elif kind == "csv":
                self._channel.post("csv", asker | {"text": csv_of(self.runs)})
            elif kind == "code":
                self._channel.post("code", asker | {"text": self.code()})
