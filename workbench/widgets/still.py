"""The picture that stands in for an explorer or a plot once its kernel has gone.

JupyterLab prefers a widget to a picture in the same output, even a dead one. So the picture is an
output of its own, which the cell gets when the page has drawn it.
"""

from typing import Any

from IPython.core.getipython import get_ipython

from workbench.widgets.lifetime import current_request

METADATA = {"image/png": {"width": 1000}}  # as `.rw-studio` in stage.css

# Hide the picture while the widget lives. Otherwise hide the widget's "Loading" or "not found",
# or the dead controls of a notebook that was saved with its widgets' state.
# Chromium checks these rules whenever a slider moves. So each part names a class, and looks no
# deeper than it must: a bare `*` or `:has` costs 6 ms each time, and a search of the stage 1 ms.
_MARKED = ".jp-OutputArea-child:has(> .jp-OutputArea-output > .rw-still-follows)"
_SWITCH = f"""<span class="rw-still-follows"></span><style>
{_MARKED},
.jp-OutputArea:has(.rw-stage, .widget-output) > {_MARKED} + .jp-OutputArea-child,
.jp-OutputArea:has(.rw-still-follows)
  > .jp-OutputArea-child:has(> .lm-Panel):not(:has(> .lm-Panel > .lm-Widget)),
.jp-OutputArea:has(.rw-still-follows):not(:has(.rw-stage, .widget-output))
  > .jp-OutputArea-child:has(.jupyter-widgets-disconnected)
{{ display: none !important; }}
</style>"""


class Still:
    """`owed` holds the runs of cells that have shown the widget, and lack its picture."""

    def __init__(self) -> None:
        self.owed: list[dict[str, Any]] = []

    def note_display(self) -> None:
        request = current_request()
        if request.get("metadata", {}).get("cellId"):
            self.owed.append(request["header"])

    def deliver(self, png: str) -> None:
        shell: Any = get_ipython()
        while self.owed:
            cell_run, publisher = self.owed.pop(), shell.display_pub
            for data in ({"text/html": _SWITCH}, {"image/png": png}):
                content = {"data": data, "metadata": METADATA}
                publisher.session.send(publisher.pub_socket, "display_data", content, cell_run)
