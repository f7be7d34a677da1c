"""Run a notebook, and leave in place of its widgets what a page can show without Python."""

import json
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode

WIDGET = "application/vnd.jupyter.widget-view+json"
SAVED = "application/vnd.workbench.saved+html"
# With its text and scripts, a page then needs under 5 MB besides plotly.js.
PAGE_BYTES = 4_000_000
EXPLORER_BYTES = 800_000

Output = dict[str, Any]


def run(notebook: NotebookNode, folder: Path, on_cell: Callable[[], Any]) -> None:
    """Run the notebook in `folder`. A ValueError says which cell failed, and why."""
    client = NotebookClient(
        notebook,
        kernel_name="python3",
        coalesce_streams=True,
        extra_arguments=["--log-level=CRITICAL"],  # its log would break up the progress bar
        resources={"metadata": {"path": str(folder)}},
    )
    client.reset_execution_trackers()
    # plotly's usual output may bring its own copy of plotly.js, or fetch one.
    with client.setup_kernel(env=os.environ | {"PLOTLY_RENDERER": "plotly_mimetype"}):
        for index, cell in enumerate(notebook.cells):
            _execute(client, cell, index, f"cell {index + 1}")
            on_cell()
        cells = [cell for cell in notebook.cells if cell.get("outputs")]
        request = json.dumps([cell.outputs for cell in cells])
        last = nbformat.v4.new_code_cell(f"import {__name__}; {__name__}.reply({request!r})")
        notebook.cells.append(last)
        _execute(client, last, len(notebook.cells) - 1, "saving its explorers")
    [reply] = (o.data[SAVED] for o in notebook.cells.pop().outputs if SAVED in o.get("data", {}))
    for cell, outputs in zip(cells, json.loads(reply), strict=True):
        cell.outputs = outputs


def _execute(client: NotebookClient, cell: NotebookNode, index: int, what: str) -> None:
    try:
        client.execute_cell(cell, index)
    except CellExecutionError as error:
        raise ValueError(f"{what} raised {error.ename}: {error.evalue}") from None
    except DeadKernelError:
        raise ValueError(f"{what} stopped the kernel.") from None


def reply(request: str) -> None:
    """In the kernel: show the cells' outputs again, with no widget left in them."""
    from IPython.display import display

    from workbench.widgets.saved_page import embedded

    cells = [list(_unpacked(outputs)) for outputs in json.loads(request)]
    shown = [output["data"] for cell in cells for output in cell if SAVED in output.get("data", {})]
    room = PAGE_BYTES - len(json.dumps(cells, default=id))
    for done, data in enumerate(shown):
        share = min(room // (len(shown) - done), EXPLORER_BYTES)
        data[SAVED] = embedded(data[SAVED], most_bytes=share)
        room -= len(data[SAVED])
    display({SAVED: json.dumps(cells)}, raw=True)


def _unpacked(outputs: list[Output]) -> Iterator[Output]:
    from ipywidgets import widget_serialization

    for output in outputs:
        if view := output.get("data", {}).get(WIDGET):
            widget = widget_serialization["from_json"](f"IPY_MODEL_{view['model_id']}", None)
            yield from _outputs_of(widget)
        else:
            yield output


def _outputs_of(widget: Any) -> Iterator[Output]:
    import ipywidgets

    from workbench.widgets.explorer import Explorer
    from workbench.widgets.lone_chart import Plot

    match widget:
        case Explorer() | Plot():
            yield {"data": {SAVED: widget}}
        case ipywidgets.Box():
            for child in widget.children:
                yield from _outputs_of(child)
        case ipywidgets.Output():
            yield from _unpacked(widget.outputs)
        case ipywidgets.HTML() | ipywidgets.HTMLMath():
            yield {"data": {"text/html": widget.value}}
        case ipywidgets.Label():
            yield {"data": {"text/plain": widget.value}}
        case ipywidgets.Widget():
            yield {"data": {"text/plain": f"{widget!r:.200} works only in the notebook."}}
