"""Closing widgets. ipywidgets keeps each one, in the kernel and in the page, until it is closed."""

from collections.abc import Iterable, Iterator
from typing import Any

import ipywidgets
from IPython.core.getipython import get_ipython

_made_by_cell: dict[str, tuple[str, list[ipywidgets.Widget]]] = {}


def close_all(widgets: Iterable[ipywidgets.Widget], messenger: ipywidgets.Widget) -> None:
    """Close widgets with all their parts. `messenger` tells the page to let go of them."""
    parts = [part for widget in widgets for part in _parts(widget) if part.comm is not None]
    if parts and messenger.comm is not None:
        messenger.send({"type": "release", "ids": [part.model_id for part in parts]})
    for part in parts:
        part.unobserve_all()
        ipywidgets.Widget.close(part)


def _parts(widget: ipywidgets.Widget) -> Iterator[ipywidgets.Widget]:
    for child in getattr(widget, "children", ()):
        yield from _parts(child)
    yield from filter(None, [widget, widget.layout, getattr(widget, "style", None)])


def close_when_cell_runs_again(widget: ipywidgets.Widget) -> None:
    """Note the cell that is making this widget, and close what it made when it last ran."""
    shell: Any = get_ipython()
    request = shell.get_parent() if hasattr(shell, "get_parent") else {}
    cell = request.get("metadata", {}).get("cellId")
    if not cell:
        return
    execution = request["header"]["msg_id"]
    last_execution, widgets = _made_by_cell.get(cell, (execution, []))
    if execution != last_execution:
        while widgets:
            widgets.pop().close()
    _made_by_cell[cell] = (execution, [*widgets, widget])
