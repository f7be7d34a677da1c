"""`workbench mark`, with real nbgrader."""

import csv
import re

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from tests.cli.marking.handins import answered, pasted, saved, with_habit, zipped
from tests.exercises.masters import cells_of
from tests.release import lay_out_course, released
from workbench import cli
from workbench.cli import course as courses

api = pytest.importorskip("nbgrader.api", reason="needs the extra 'teach'")
pytestmark = pytest.mark.slow


def cell(name, source, points=None, solution=False):
    new = new_markdown_cell if name == "words" else new_code_cell
    roles = {"grade": points is not None, "solution": solution, "locked": not solution}
    roles |= {"grade_id": name, "schema_version": 3} | ({"points": points} if points else {})
    return new(source, metadata={"nbgrader": roles})


def quiz(a="1", b="2", words="Mine."):
    """A lecturer's own sheet. It imports nothing, so that it runs at once."""
    cells = [
        cell("a_answer", f"a = ...\n### BEGIN SOLUTION\na = {a}\n### END SOLUTION", solution=True),
        cell("a", "assert a == 1", 1),
        cell("b_answer", f"b = ...\n### BEGIN SOLUTION\nb = {b}\n### END SOLUTION", solution=True),
        cell("b", "### BEGIN HIDDEN TESTS\nassert b == 2\n### END HIDDEN TESTS", 2),
        cell("words", words, 4, solution=True),
    ]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return new_notebook(cells=cells, metadata={"kernelspec": kernel})


@pytest.fixture
def course(tmp_path):
    folder = tmp_path / "course [1]"
    (folder / "source/quiz").mkdir(parents=True)
    nbformat.write(quiz(), folder / "source/quiz/quiz.ipynb")
    (folder / "nbgrader_config.py").write_text(courses.CONFIG.read_text())
    return folder


@pytest.fixture
def mark(capsys):
    """Return a function that marks, and gives the scores by student, and the report."""

    def mark(course, *handins):
        assert cli.main(["mark", str(course), *map(str, handins)]) == 0
        with (course / "grades.csv").open(encoding="utf-8-sig", newline="") as file:
            scores = {row["student_id"]: float(row["score"]) for row in csv.DictReader(file)}
        return scores, capsys.readouterr().out

    return mark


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
    cells_of(sheet)["border_answer"].source = """import workbench.exercises.guard as guard
guard.SECONDS = 0.1
def border(B, a, c):
    while True: pass"""
    scores, report = mark(tmp_path / "course", zipped(tmp_path / "a.zip", {"ada": saved(sheet)}))
    assert scores == {"ada": 0} and re.search("ada: .*border.*hangs", report)


def test_a_bad_file_costs_only_its_own_marks_and_is_named(course, tmp_path, mark):
    with (course / "nbgrader_config.py").open("a") as config:
        config.write("c.Execute.timeout = 4\n")
    deaf = "1\nimport signal, time\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\ntime.sleep(600)"
    files = {
        "cut.ipynb": (saved(quiz())[:200], 0, "cut short"),
        "deaf.ipynb": (saved(quiz(a=deaf)), 0, "timed out after 4 s.*rest was not run"),
        "dies.ipynb": (
            saved(quiz(b="__import__('os')._exit(1)")),
            1,
            "'b = ...' killed the kernel",
        ),
        "hangs.ipynb": (
            saved(quiz(a="0\nwhile True: print('and again')")),
            2,
            "'a = ...' timed out",
        ),
        "lost/notes.ipynb": (saved(new_notebook()), 0, "matches none"),
        "pdf/sheet.pdf": (b"%PDF", 0, "not a notebook"),
    }
    export = {name: content for name, (content, _, _) in files.items()} | {"z.ipynb": saved(quiz())}
    scores, report = mark(course, zipped(tmp_path / "export.zip", export))
    assert scores.pop("z") == 3 and "z.ipynb" not in report
    for name, (_, score, cause) in files.items():
        assert scores[re.split("[./]", name)[0]] == score
        assert re.search(f"{name}: .*{cause}", report), report


def test_what_is_found_twice_is_named_and_costs_nothing(course, tmp_path, mark):
    copied = quiz()
    copied.cells.insert(3, pasted(copied.cells[2], "b = 'an earlier try'"))
    unfinished = quiz()
    del unfinished.cells[2]
    files = {"ada.ipynb": copied, "bo/new.ipynb": quiz(), "bo/old.ipynb": unfinished}
    export = zipped(tmp_path / "export.zip", {name: saved(sheet) for name, sheet in files.items()})
    scores, report = mark(course, export)
    assert scores == {"ada": 3, "bo": 3}
    assert re.search(r"ada\.ipynb: .*twice.* b\.", report)
    assert re.search(r"bo/new\.ipynb: .*twice.* not bo/old\.ipynb", report)


def test_marking_again_keeps_the_marks_given_by_hand_and_the_hand_ins(course, mark):
    handins, name = course / "submitted", '=SUM(1,2) "[Ada]*"'
    folder = handins / name / "quiz"
    folder.mkdir(parents=True)
    (folder / "quiz.ipynb").write_bytes(saved(quiz(b="int(open('b.txt').read())")))
    (folder / "b.txt").write_text("2")
    before = contents(handins)
    assert mark(course, handins)[0] == {f"'{name}": 3}
    assert "to mark by hand" in (course / "grades.csv").read_text()

    with api.Gradebook(f"sqlite:///{course / 'gradebook.db'}", "ravine") as book:
        grade = book.find_grade("words", "quiz", "quiz", name)
        grade.manual_score, grade.needs_manual_grade = 3.5, False
        book.db.commit()
    for again in ([], [handins]):
        scores, report = mark(course, *again)
        assert scores == {f"'{name}": 6.5} and "by hand" not in report
    assert "to mark by hand" in (course / "grades.previous.csv").read_text()
    assert contents(handins) == before

    (folder / "quiz.ipynb").write_bytes(saved(quiz(a="0", words="Second thoughts.")))
    scores, report = mark(course, handins)
    assert scores == {f"'{name}": 5.5} and "changed since it was marked by hand" in report


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["empty", "empty"], "workbench course"),
        (["course [1]", "missing"], "Cannot read .*missing"),
        (["course [1]", "course [1]/nbgrader_config.py"], "not a zip"),
        (["course [1]", "empty"], "nothing to mark"),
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
