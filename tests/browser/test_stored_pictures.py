"""`make notebooks` stores a picture of each widget, which needs neither kernel nor trust."""

import base64
import io
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbconvert import HTMLExporter
from playwright.sync_api import expect

from tests.browser.one_run import run_once
from tests.browser.test_views import pixels_in

TOOL = Path(__file__).parents[2] / "tools" / "store_outputs.py"
CELLS = ["import workbench as wb\nwb.explore(conceal=True)", "wb.plot(wb.solve('beale', 'bfgs'))"]
ANSWER = "<details open><summary>Answer</summary>\n\nIt follows the floor.\n\n</details>"


@pytest.mark.fresh_page
def test_stored_pictures_show_on_opening_and_give_way_to_live_ones(lab, server, request):
    path = server.folder / "stored.ipynb"
    stored = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS)))
    stored.cells.insert(1, nbformat.v4.new_markdown_cell(ANSWER))
    stored.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(stored, path)
    subprocess.run([sys.executable, TOOL, path], check=True)
    with run_once(request.session, path) as run:
        assert (len(run.outputs), run.failures) == (2, [])
    assert HTMLExporter().from_filename(path)[0].count('src="data:image/png') == 3
    explorer, answer, _ = nbformat.read(path, 4).cells
    stored = explorer.outputs[0].data["image/png"], *re.findall(r"base64,(.*)\)", answer.source)
    concealed, revealed = (
        pixels_in(io.BytesIO(base64.b64decode(png)), "#d55e00")[:, :500].sum() for png in stored
    )
    assert concealed == 0 and revealed > 200

    notebook = lab(name=path.name, run=False)
    pictures = notebook.page.locator(".jp-Cell img:visible")
    expect(pictures).to_have_count(3)
    notebook.run_all()
    notebook.explorer()
    expect(pictures).to_have_count(0)
