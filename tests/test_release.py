"""What users wrote against a release still works. What it prints may be reworded."""

import json
import os
import subprocess
import sys

import nbformat
import pytest
from jupyter_client.manager import run_kernel

from tests import interface
from tests.exercises.masters import checks_of
from tests.release import LESSONS, archive, released

pytestmark = pytest.mark.slow

EACH_LESSON = [(release, number) for release in LESSONS for number in LESSONS[release]]
EACH_SHEET = [(release, number) for release, number in EACH_LESSON if number != "00"]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Return a function that runs a notebook, and gives each code cell its new outputs.

    The notebooks share a kernel but no names, and code that has run once is not run again.
    """
    outputs_by_code = {}

    def execute(source):
        messages = []
        reply = kernel.execute_interactive(source, output_hook=messages.append, timeout=300)
        assert reply["content"]["status"] == "ok", "\n".join(reply["content"]["traceback"])
        shown = ("stream", "display_data", "execute_result")
        outputs = [nbformat.v4.output_from_msg(m) for m in messages if m["msg_type"] in shown]
        assert [output.text for output in outputs if output.get("name") == "stderr"] == []
        return outputs

    def run(start, release):
        notebook = nbformat.reads(released(start, release)[1].decode(), 4)
        cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
        code = tuple(cell.source for cell in cells)
        if code not in outputs_by_code:
            execute("%reset -f")
            outputs_by_code[code] = list(map(execute, code))
        for cell, outputs in zip(cells, outputs_by_code[code], strict=True):
            cell.outputs = outputs
        return notebook

    with run_kernel(cwd=tmp_path_factory.mktemp("notebooks")) as kernel:
        yield run


@pytest.mark.parametrize(("release", "number"), EACH_LESSON)
def test_a_released_lesson_runs(run, release, number):
    assert any(cell.get("outputs") for cell in run(f"notebooks/{number}", release).cells)


@pytest.mark.parametrize(("release", "number"), EACH_SHEET)
def test_a_released_solution_passes_every_check(run, release, number):
    checks = checks_of(run(f"notebooks/solutions/{number}", release)).values()
    assert len(checks) >= 5
    assert all("✓ Right" in "".join(out.get("text", "") for out in cell.outputs) for cell in checks)


@pytest.mark.parametrize("release", LESSONS)
def test_every_released_name_takes_the_arguments_that_it_took(release, tmp_path):
    archive(release).extractall(tmp_path)
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    command = [sys.executable, "-P", interface.__file__]
    then = json.loads(subprocess.check_output(command, env=environment))
    now = interface.interface(then)
    assert "workbench.solve" in then and "workbench.theory.prove" not in then
    assert then.keys() - now.keys() == set()
    for name in filter(then.get, then):
        old, new = then[name], now[name]
        assert new["ordered"][: len(old["ordered"])] == old["ordered"], name
        assert set(old["named"]) <= set(new["named"]), name
        assert set(new["needed"]) <= set(old["needed"]), name
