"""`make notebooks` stores a picture of each widget, which needs neither kernel nor trust."""

import subprocess
import sys
from pathlib import Path

import nbformat
from nbconvert import HTMLExporter
from playwright.sync_api import expect

from tests.browser.harness import Notebook
from tests.test_lessons import nbval

TOOL = Path(__file__).parents[2] / "tools" / "store_outputs.py"
CELLS = ["import workbench as wb\nwb.explore(move=2)", "wb.plot(wb.solve('beale', 'bfgs'))"]


def test_stored_pictures_show_on_opening_and_give_way_to_live_ones(browser, server):
    path = server.folder / "stored.ipynb"
    stored = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS)))
    stored.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(stored, path)
    subprocess.run([sys.executable, TOOL, path], check=True)
    assert "2 passed" in nbval(path).stdout
    assert HTMLExporter().from_filename(path)[0].count('src="data:image/png') == 2

    with Notebook(browser, server, name=path.name) as notebook:
        pictures = notebook.page.locator(".jp-OutputArea img:visible")
        expect(pictures).to_have_count(2)
        notebook.run_all()
        notebook.explorer()
        expect(pictures).to_have_count(0)
        assert notebook.page.problems == []
