"""Working ahead: the scenes at a slider's other notches (the values at which it stops), to cache.

The page asks for a few at a time, and says which it has. So nothing is kept here, and nothing is
computed for an explorer that nobody is looking at.
"""

import time
from collections.abc import Iterator, Sequence
from typing import Any

from IPython.core.getipython import get_ipython

from workbench.plots.landscape import contour_figure
from workbench.plots.rounds import round_figures
from workbench.widgets import payload
from workbench.widgets.channel import Message
from workbench.widgets.controls.rows import Controls
from workbench.widgets.controls.slider import SCENE_WORK, Slider, TooMuchWork, solved, work_of
from workbench.widgets.experiment import Experiment
from workbench.widgets.panels import panel_content, panels_for
from workbench.widgets.scene import scene_of
from workbench.widgets.stage import or_why_not

TURN_SECONDS = 0.02  # after this the controls get their turn
NOTCH_WORK = 12_000  # a notch that needs more is given up
# Each rest of the hand gets this much work, data and notches given up, whichever is spent first.
MOST_WORK, MOST_BYTES, MOST_SLOW = 500_000, 8e6, 4
PANEL_WORK = 4000  # a theorem or a ring of the step h; the other panels take less
PANEL_SHARE = 0.6  # of the budget. After it the paths go on alone, so that they reach further.
REACH = 120  # notches to each side
COLUMNS = 60  # of a cached scene's contours


def _runs_own_python(experiment: Experiment) -> bool:
    """Tell whether solving calls code of the user's, which may be slow or have side effects."""
    return not experiment.problem._expression_known or any(
        any(map(callable, solver.options.values())) or not solver.is_built_in
        for solver in experiment.solvers
    )


def work_ahead(
    experiment: Experiment, controls: Controls, asked: bool | None, request: Message
) -> dict[str, Any]:
    """Make the nearest scenes that the page lacks. `progress` is the share of the budget spent.

    The request's `have` lists a slider's id, a notch, and whether its scene has the open panel.
    """
    # A cached scene is good only while the page's other controls agree with these.
    standing = {w.model_id: getattr(w, "index", w.value) for w in controls.named.values()}
    answer = {
        "controls": standing,
        "notches": [],
        "round": request.get("round"),
        **{k: request[k] for k in ("window", "progress")},
    }
    turn_ends = time.perf_counter() + TURN_SECONDS
    allowed = not _runs_own_python(experiment) if asked is None else asked
    panel = request["panel"] if answer["progress"] < PANEL_SHARE else "error"
    have = {(id, notch) for id, notch, whole in request["have"] if whole or panel == "error"}
    for slider, notch in _lacking(controls.sliders if allowed else [], have):
        if answer["progress"] >= 1 or time.perf_counter() > turn_ends or cell_is_running():
            return answer
        try:
            moved = solved(slider.moved(experiment, notch), NOTCH_WORK)
            scene = scene_of(moved) | surroundings(experiment, moved, request | {"panel": panel})
            work = work_of(moved) + PANEL_WORK * len(scene["side"])
        except Exception as error:  # left for the slider itself to solve, or to explain
            scene = None
            work = MOST_WORK / MOST_SLOW if isinstance(error, TooMuchWork) else SCENE_WORK
        size = sum(map(len, payload.encode(scene)))
        answer["progress"] += max(work / MOST_WORK, size / MOST_BYTES)
        where = {"id": slider.widget.model_id, "number": notch, "value": slider.value_at(notch)}
        answer["notches"].append(where | {"scene": scene, "size": size})
    return answer | {"progress": 1}


def _lacking(sliders: Sequence[Slider], have: set[tuple[str, int]]) -> Iterator[tuple[Slider, int]]:
    """Yield the notches nearest first. The present one is among them, to come back to."""
    lines = [(slider, slider.widget.model_id, slider.here, slider.last) for slider in sliders]
    for distance in range(REACH + 1):
        for slider, id, here, last in lines:
            for notch in {here + distance, here - distance}:
                if 0 <= notch <= last and (id, notch) not in have:
                    yield slider, notch


def surroundings(shown: Experiment, moved: Experiment, request: Message) -> dict[str, Any]:
    """Return what a scene leaves out: the open panel and, if they change, coarse contours."""
    plane, panel, window = moved.plane, request["panel"], request["window"]
    parts: dict[str, Any] = {"side": {}}
    if panel in panels_for(moved).keys() - {"error"}:
        parts["side"][panel] = or_why_not(panel_content, moved, panel)
    if only := request.get("round"):
        parts["rounds"] = round_figures(moved.runs[0], plane, window, COLUMNS, only)
    if moved.looks_unlike(shown):
        parts["contours"] = contour_figure(plane, window, COLUMNS, moved.floor).to_dict()
        parts["contours"]["data"][0].pop("customdata", None)  # only plotly's hover reads it
    return parts


def cell_is_running() -> bool:
    """JupyterLab answers widgets on another thread, which would share the cell's time."""
    shell: Any = get_ipython()
    return bool(shell and shell.displayhook.exec_result)
