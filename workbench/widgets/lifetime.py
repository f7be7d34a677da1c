"""Closing widgets. ipywidgets keeps each one, in the kernel and in the page, until it is closed."""

from typing import Any

import ipywidgets
from IPython.core.getipython import get_ipython

_made_by_cell: dict[str, tuple[str, list[ipywidgets.Widget]]] = {}


def close_all(widget: ipywidgets.Widget) -> None:
    """Close a widget with its children, and their layouts and styles, which are widgets too."""
    for child in getattr(widget, "children", ()):
        close_all(child)
    parts = [getattr(widget, name, None) for name in ("layout", "style")]
    ipywidgets.Widget.unobserve_all(widget)
    for part in filter(None, [widget, *parts]):
        if part.comm is not None:
            part.close()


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
            close_all(widgets.pop())
    _made_by_cell[cell] = (execution, [*widgets, widget])
