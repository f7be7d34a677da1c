"""Users' copies of the last release's notebooks still work. What they print may be reworded."""

import nbformat
import pytest
from nbclient import NotebookClient

from tests.exercises.masters import checks_of
from tests.release import LESSONS, SHEETS, released

pytestmark = pytest.mark.slow


def run(start, folder):
    """Run a notebook, which raises if a cell does, and see that nothing warned."""
    notebook = nbformat.reads(released(start)[1].decode(), 4)
    NotebookClient(notebook, timeout=300, store_widget_state=False).execute(cwd=folder)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    return notebook


@pytest.mark.parametrize("number", LESSONS)
def test_a_released_lesson_runs(number, tmp_path):
    assert any(cell.get("outputs") for cell in run(f"notebooks/{number}", tmp_path).cells)


@pytest.mark.parametrize("number", SHEETS)
def test_a_released_solution_passes_every_check(number, tmp_path):
    checks = checks_of(run(f"notebooks/solutions/{number}", tmp_path)).values()
    assert len(checks) >= 5
    assert all("✓ Right" in "".join(out.get("text", "") for out in cell.outputs) for cell in checks)
