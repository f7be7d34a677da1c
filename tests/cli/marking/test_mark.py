"""`workbench mark`, with real kernels: only a failed check costs marks."""

import os
import re
import subprocess
import sys
import time

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from tests.cli.marking.handins import answered, quiz, saved, with_habit, zipped
from tests.exercises.masters import cells_of
from tests.release import lay_out_course, released
from workbench import cli
from workbench.cli import course as courses

pytest.importorskip("nbgrader", reason="needs the extra 'teach'")
pytestmark = pytest.mark.slow


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize("made_by", ["the release", "today"])
def test_a_released_sheet_earns_its_marks_however_it_was_treated(made_by, tmp_path, mark):
    course = tmp_path / "course"
    lay_out_course(course, ["01", "02"]) if made_by == "the release" else courses.lay_out(course)
    old = [released(f"notebooks/{folder}/01")[1] for folder in ("exercises", "solutions")]
    blank, master = (nbformat.reads(content, 4) for content in old)
    messy = with_habit("each cell copied", blank, master)
    messy.cells = [
        cell for cell in messy.cells[::-1] if not cell.id.startswith(("setup", "border"))
    ]
    messy.cells.append(new_code_cell(cells_of(answered(blank, master))["border_answer"].source))
    windows = b"\xef\xbb\xbf" + saved(messy).replace(b"\n", b"\r\n")
    files = {"Zoë Lee_47_assignsubmission_file_/02 final.ipynb": windows}
    scores, report = mark(course, zipped(tmp_path / "export.zip", files))
    assert scores == {"Zoë Lee_47": 11}
    assert "To look at" not in report
    assert report.startswith("Sheets marked: 1,")


def test_an_answer_that_its_check_cuts_off_is_named(tmp_path, mark):
    lay_out_course(tmp_path / "course", ["01"])
    sheet = nbformat.reads(released("notebooks/exercises/01")[1], 4)
    cells_of(sheet)["zigzag_answer"].source = "steps = 1"
    cells_of(sheet)["border_answer"].source = """import workbench.exercises.guard as guard
guard.SECONDS = 0.1
def border(B, a, c):
    while True: pass"""
    scores, report = mark(tmp_path / "course", zipped(tmp_path / "a.zip", {"ada": sheet}))
    assert scores == {"ada": 0} and re.search("ada: .*border.*hangs", report)
    reasons = dict(re.findall(r"ada, (\w+) \(\d\): (.+)", report))
    assert reasons.keys() == {
        "zigzag",
        "tangent",
        "descent",
        "no_bottom",
        "no_bottom_words",
        "border",
    }
    assert reasons["tangent"] == "Not attempted." and "cut off after 0.1" in reasons["border"]


def with_rough(*sources, **answers):
    sheet = quiz(**answers)
    sheet.cells[1:1] = map(new_code_cell, sources)
    return sheet


def test_a_bad_cell_or_file_costs_only_its_own_marks_and_is_named(
    course, tmp_path, mark, monkeypatch
):
    # Only the cells that hang have little time, so that a busy machine fails no other.
    runner = "workbench.cli.marking.running.Runner"
    monkeypatch.setattr(
        f"{runner}._seconds_for", lambda _, cell: 1 if "True" in cell.source else 60
    )
    with (course / "nbgrader_config.py").open("a") as config:
        config.write("c.Execute.iopub_timeout = 5\n")
    deaf = "import signal, time; signal.signal(signal.SIGINT, signal.SIG_IGN)"
    logs = "import logging; logging.basicConfig(level=logging.INFO)"
    foreign = ["input()", "import google.colab", r"open('C:\Users\ann\a.txt')", "exit()", "1 / 0"]
    files = {
        "cut.ipynb": (saved(quiz())[:200], 0, "cut short"),
        "deaf.ipynb": (with_rough(deaf, "while True: time.sleep(9)"), 3, "'while .*' timed out"),
        "dies.ipynb": (quiz(a="__import__('os')._exit(1)"), 2, "'a = ...' killed the kernel"),
        "hangs.ipynb": (
            with_rough(
                "while True: print('again')",
                logs,
                "while True: pass",
                a="lambda: logging.info(0) or 1",
            ),
            3,
            "again.* timed out.*pass' timed out",
        ),
        "foreign.ipynb": (
            with_rough(*foreign, b="3"),
            1,
            "calls input.*only Colab has.*open.*path on the student's.*'1 / 0' raised Zero",
        ),
        "lost/notes.ipynb": (new_notebook(), 0, "matches none"),
        "pdf/sheet.pdf": (b"%PDF", 0, "not a notebook"),
    }
    export = {name: content for name, (content, _, _) in files.items()}
    scores, report = mark(course, zipped(tmp_path / "export.zip", export))
    for name, (_, score, cause) in files.items():
        assert scores[re.split("[./]", name)[0]] == score, report
        assert re.search(f"{name}: .*{cause}", report), report
    assert "foreign, b (2): AssertionError: assert b == 2." in report
    assert re.search(r"dies, a \(1\): NameError.*killed the kernel", report)


def test_the_files_handed_in_with_a_notebook_are_there_under_their_own_names(
    course, tmp_path, mark
):
    (course / "source/quiz/given.py").write_text("two = 2")
    uses_helper = "__import__('helper').one"
    sheet = quiz(a=uses_helper, b="__import__('given').two")
    files = {
        "leeann_20417_9911203_quiz.ipynb": sheet,
        "leeann_20417_9911204_helper-1.py": "one = 1",
        "leeann_20417_9911205_given.py": "two = 'not the lecturer's'",
        "bo/work/quiz.ipynb": with_rough("import lib.other", a=uses_helper),
        "bo/work/lib/other.py": "",
        "bo/code/helper.py": "one = 1",
    }
    scores, report = mark(course, zipped(tmp_path / "export.zip", files))
    assert scores == {"leeann_20417": 3, "bo": 3} and "raised" not in report


def test_marking_that_is_killed_is_finished_by_the_same_command(course, tmp_path, mark):
    gate, reached = tmp_path / "gate", tmp_path / "reached"
    waits = f"""import os, time
open({str(reached)!r}, "w").close()
while not os.path.exists({str(gate)!r}): time.sleep(0.05)"""
    export = zipped(tmp_path / "export.zip", {"ada.ipynb": quiz(), "bo.ipynb": with_rough(waits)})
    # With -m, it would be only a stand-in that was killed.
    command = [sys.executable, "-c", "import workbench.__main__", "mark", course, export]
    mark(course)  # makes the gradebook, which is quicker here
    scratch = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, env=scratch) as process:
        while process.poll() is None and not (
            reached.exists() and list(course.glob("marking/ada/*/quiz.json"))
        ):
            time.sleep(0.05)
        process.kill()
    gate.touch()
    assert mark(course)[0] == {"ada": 3, "bo": 0}
    scores, report = mark(course, export)
    assert scores == {"ada": 3, "bo": 3} and "not run again: 1." in report


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["empty", "empty"], "workbench course"),
        (["course [1]", "missing"], "Cannot read .*missing"),
        (["course [1]", "course [1]/nbgrader_config.py"], "not a zip"),
        (["course [1]", "empty"], "nothing to mark"),
        (["course [1]", "--roster", "missing.csv"], "Cannot read .*missing.csv"),
        (["course [1]", "--student", "ada"], "--student needs"),
        (["course [1]", "."], "folder of their own"),
    ],
)
def test_a_wrong_folder_is_refused_in_one_line(course, arguments, words, monkeypatch, capsys):
    monkeypatch.chdir(course.parent)
    (course.parent / "empty").mkdir()
    before = contents(course.parent)
    assert cli.main(["mark", *arguments]) == 1
    assert re.fullmatch(f"workbench mark: .*{words}.*\n", capsys.readouterr().err)
    assert contents(course.parent) == before
