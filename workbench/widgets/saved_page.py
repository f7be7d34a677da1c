"""Taking runs away: as CSV, or as one page that plays them."""

import base64
import html
import json
import re
from collections.abc import Sequence

from workbench.plots.errors import run_names
from workbench.solving.run import Run
from workbench.text.table import Table
from workbench.widgets import payload
from workbench.widgets.panels import panels_for
from workbench.widgets.stage import Stage, views_for

# The policy makes the browser itself refuse any request that the page might try.
_PAGE = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline';
  img-src data: blob:">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>
:root {{ color-scheme: light dark; }}
body {{ font-family: system-ui, sans-serif; margin: 1em auto; max-width: 100em; padding: 0 2em; }}
.rw-start {{ pointer-events: none !important; }}
{css}
</style>
<h1>{title}</h1>
<p>{formula}</p>
<div id="stage"></div>
<script>var module = {{ exports: {{}} }};{plotly}</script>
<script type="module">
{stage}
mountSaved(document.getElementById("stage"), module.exports, {data});
</script>
</html>
"""


def csv_of(runs: Sequence[Run]) -> str:
    """Return the iteration table, or for a race all of them under a column of method names."""
    tables = [run.table() for run in runs]
    if len(runs) == 1:
        return tables[0].csv()
    named = zip(run_names(runs), tables, strict=True)
    rows = [[name, *row] for name, table in named for row in table.rows]
    return Table(["method", *tables[0].columns], rows).csv()


def saved_page(stage: Stage, title: str | None) -> str:
    """Return a page that holds the scripts, and every answer that the stage could ask for."""
    experiment, window = stage.experiment, stage.widest_window()
    # The basin map is thousands of other runs, and not part of those on show.
    views = {name: title for name, title in views_for(experiment).items() if name != "basins"}
    scene = stage.scene() | {"saved": True, "views": list(views.items())}
    answers = {
        what: stage.supply({"what": what, "window": window, "columns": 240})
        for what in ["moves", *views]
    }
    names = [name for name in panels_for(experiment) if name != "error"]
    panels = {name: stage.supply({"what": "panel", "panel": name}) for name in names}
    buffers = payload.encode(
        {"scene": scene, "panels": panels, "csv": csv_of(experiment.runs)} | answers
    )
    problem = experiment.problem
    values = (f"{name} = {value:g}" for name, value in problem.parameters.items())
    formula = ", ".join([problem.written(), *values])
    formula = formula if "=" in problem.written() or not formula else f"f = {formula}"
    return _PAGE.format(
        title=html.escape(str(title or " and ".join(run_names(experiment.runs)))),
        formula=html.escape(formula if len(formula) < 300 else ""),
        css=payload.asset("stage.css"),
        plotly=_inline(payload.plotly_script()),
        stage=_inline(payload.stage_script()),
        data=json.dumps([base64.b64encode(buffer).decode() for buffer in buffers]),
    )


def _inline(script: str) -> str:
    return re.sub(r"<(?=/script|!--)", r"\\x3C", script, flags=re.IGNORECASE)
