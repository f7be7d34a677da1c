"""The notebooks under real nbval and real nbgrader, and the `course` command."""

import csv
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import nbformat
import pytest

from tests.exercises.masters import MASTERS, cells_of, checks_of, read
from workbench import cli
from workbench.cli import lessons

ROOT = Path(__file__).resolve().parents[2]
NAMES = [path.stem for path in MASTERS.values()]
needs_nbgrader = pytest.mark.skipif(not find_spec("nbgrader"), reason="needs the extra 'teach'")


def python(*arguments, folder):
    command = [sys.executable, *map(str, arguments)]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def students_copy(name):
    return lessons.shipped() / "exercises" / f"{name}.ipynb"


def submit(course, student, name, answers):
    """Hand in the released sheet, with these answers typed into their cells."""
    notebook = read(course / "release" / name / f"{name}.ipynb")
    for cell_id, source in answers.items():
        cells_of(notebook)[cell_id].source = source
    folder = course / "submitted" / student / name
    folder.mkdir(parents=True)
    nbformat.write(notebook, folder / f"{name}.ipynb")


def mark(course):
    """Return the exported rows, by student and sheet."""
    python("-m", "nbgrader", "autograde", "*", folder=course)
    python("-m", "nbgrader", "export", folder=course)
    with (course / "grades.csv").open() as file:
        return {(row["student_id"], row["assignment"]): row for row in csv.DictReader(file)}


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    """A course in which student1 handed in every solution, and student2 blank sheets."""
    course = tmp_path_factory.mktemp("course")
    assert cli.main(["course", str(course)]) == 0
    python("-m", "nbgrader", "generate_assignment", "*", folder=course)
    for master in MASTERS.values():
        cells = cells_of(read(master)).items()
        answers = {name: cell.source for name, cell in cells if cell.metadata.nbgrader.solution}
        submit(course, "student1", master.stem, answers)
        submit(course, "student2", master.stem, {})
    return course, mark(course)


def test_there_is_a_sheet_for_each_lesson():
    _, *taught = lessons.lessons_in(lessons.shipped())
    assert [name[:2] for name in NAMES] == [lesson.name[:2] for lesson in taught]
    assert [path.stem for path in lessons.lessons_in(lessons.shipped() / "exercises")] == NAMES


@pytest.mark.slow
def test_nbval_passes_every_master(tmp_path):
    for master in MASTERS.values():
        assert all(cell.outputs for cell in checks_of(read(master)).values())
        shutil.copy(master, tmp_path)
    report = python("-m", "pytest", "--nbval", "--nbval-current-env", "-q", folder=tmp_path)
    code = [c for master in MASTERS.values() for c in read(master).cells if c.cell_type == "code"]
    assert f"{len(code)} passed" in report


@pytest.mark.slow
@needs_nbgrader
def test_the_students_copies_are_what_nbgrader_makes_of_the_masters(tmp_path):
    python(ROOT / "tools" / "release_sheets.py", tmp_path, folder=tmp_path)
    for name in NAMES:
        assert read(tmp_path / f"{name}.ipynb") == read(students_copy(name)), "run `make notebooks`"


@pytest.mark.parametrize("name", NAMES)
def test_a_students_copy_gives_nothing_away(name):
    copy = read(students_copy(name))
    assert not any("SOLUTION" in cell.source or cell.get("outputs") for cell in copy.cells)
    answers = [cell.source for cell in cells_of(copy).values() if cell.metadata.nbgrader.solution]
    assert all(text.endswith(("# YOUR CODE HERE", "YOUR ANSWER HERE")) for text in answers)


@pytest.mark.slow
@pytest.mark.xdist_group("marked")
@needs_nbgrader
@pytest.mark.parametrize("name", NAMES)
def test_the_solutions_earn_every_automatic_mark_and_the_words_await_the_marker(marked, name):
    from nbgrader.api import Gradebook

    course, rows = marked
    checks = checks_of(read(MASTERS[name[:2]])).values()
    automatic = sum(cell.metadata.nbgrader.points for cell in checks)
    assert float(rows["student1", name]["score"]) == automatic
    assert float(rows["student1", name]["max_score"]) == automatic + 2
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}", "ravine") as book:
        grades = book.find_submission_notebook(name, name, "student1").grades
        [waiting] = [grade.name for grade in grades if grade.needs_manual_grade]
    assert waiting.endswith("_words")


@pytest.mark.slow
@pytest.mark.xdist_group("marked")
@needs_nbgrader
@pytest.mark.parametrize("name", NAMES)
def test_a_blank_sheet_earns_nothing_and_shows_only_friendly_messages(marked, name):
    course, rows = marked
    assert float(rows["student2", name]["score"]) == 0
    for cell in read(course / "autograded" / "student2" / name / f"{name}.ipynb").cells:
        if cell.source.startswith("sheet.check"):
            [error] = cell.outputs
            message, hint = error.traceback
            assert message.startswith("Not attempted yet.") and "sheet.hint" in hint
        else:
            assert all(out.output_type == "execute_result" for out in cell.get("outputs", []))


@pytest.mark.slow
@needs_nbgrader
def test_the_guides_hidden_test_is_hidden_and_counts(tmp_path):
    guide = (ROOT / "docs" / "teaching.md").read_text("utf-8")
    [example] = [
        part.partition("```")[0] for part in guide.split("```python\n") if "HIDDEN" in part
    ]
    name = NAMES[0]
    cli.main(["course", str(tmp_path)])
    source = tmp_path / "source" / name / f"{name}.ipynb"
    notebook = read(source)
    cells_of(notebook)["zigzag"].source = example
    nbformat.write(notebook, source)
    python("-m", "nbgrader", "generate_assignment", name, folder=tmp_path)
    assert "assert steps ==" not in (tmp_path / "release" / name / source.name).read_text("utf-8")
    submit(tmp_path, "student1", name, {"zigzag_answer": "steps = 277"})
    submit(tmp_path, "student2", name, {"zigzag_answer": "steps = 173"})
    rows = mark(tmp_path)
    assert [float(rows[student, name]["score"]) for student in ("student1", "student2")] == [1, 0]


@needs_nbgrader
def test_course_keeps_edits_and_restores_what_is_missing(tmp_path, capsys):
    cli.main(["course", str(tmp_path)])
    edited, deleted, *_ = sorted(tmp_path.glob("source/*/*.ipynb"))
    config = tmp_path / "nbgrader_config.py"
    for path in (edited, config):
        path.write_text("mine")
    deleted.unlink()
    cli.main(["course", str(tmp_path)])
    assert edited.read_text() == config.read_text() == "mine" and deleted.exists()
    assert "(1 new, none overwritten)" in capsys.readouterr().out


@needs_nbgrader
def test_course_reports_a_folder_that_cannot_be_made(tmp_path, capsys):
    (tmp_path / "taken").touch()
    assert cli.main(["course", str(tmp_path / "taken")]) == 1
    assert "choose another DIR" in capsys.readouterr().err


def test_course_says_how_to_install_nbgrader(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(cli.commands, "find_spec", lambda name: None)
    assert cli.main(["course", str(tmp_path / "course")]) == 1
    assert "[teach]" in capsys.readouterr().err and not any(tmp_path.iterdir())


def test_the_checks_need_no_extra(tmp_path):
    script = """if True:
        import sys
        sys.modules.update(dict.fromkeys(["nbgrader", "voila", "pytest", "nbval", "matplotlib"]))
        from workbench.exercises import Sheet
        sheets = [Sheet(number) for number in range(1, 8)]
        sheets[0].check("zigzag", 173)
    """
    assert "Right" in python("-X", "utf8", "-c", script, folder=tmp_path)
