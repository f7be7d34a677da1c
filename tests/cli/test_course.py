"""The notebooks under real nbval and real nbgrader, and the `course` command."""

import csv
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import nbformat
import pytest
from jupyter_client.manager import run_kernel

from tests.exercises.masters import MASTERS, cells_of, checks_of, read
from workbench import cli
from workbench.cli import lessons
from workbench.exercises import Sheet
from workbench.exercises.personal import personal_sheet

ROOT = Path(__file__).resolve().parents[2]
NAMES = [path.stem for path in MASTERS.values()]
IMPORT = "from workbench.exercises import task\n"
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


def marks(notebook):
    """What nbgrader gives each marked cell, with None for one left to the marker, and its most."""
    from nbgrader.utils import determine_grade

    graded = {name: c for name, c in cells_of(notebook).items() if c.metadata.nbgrader.grade}
    for cell in graded.values():
        cell.metadata.nbgrader.setdefault("checksum", "of the unanswered cell")
    return {name: determine_grade(cell) for name, cell in graded.items()}


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    with run_kernel(cwd=tmp_path_factory.mktemp("blank")) as client:
        yield client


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


@needs_nbgrader
@pytest.mark.parametrize("number", MASTERS)
def test_the_solutions_earn_every_automatic_mark_and_the_words_await_the_marker(number):
    given = marks(read(MASTERS[number]))  # by its stored outputs, which nbval holds true
    [waiting] = [name for name, (earned, most) in given.items() if earned != most]
    assert waiting.endswith("_words") and given[waiting] == (None, 2)


@pytest.mark.slow
@needs_nbgrader
@pytest.mark.parametrize("name", NAMES)
def test_a_blank_sheet_earns_nothing_and_shows_only_friendly_messages(kernel, name):
    notebook = read(students_copy(name))
    kernel.execute_interactive("%reset -f", timeout=300)
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        said = []
        kernel.execute_interactive(
            cell.source, output_hook=said.append, stop_on_error=False, timeout=300
        )
        shown = (message for message in said if message["msg_type"] in ("error", "stream"))
        cell.outputs = list(map(nbformat.v4.output_from_msg, shown))
        if cell.source.startswith("sheet.check"):
            [error] = cell.outputs
            message, hint = error.traceback
            assert message.startswith("Not attempted yet.") and "sheet.hint" in hint
        else:
            assert cell.outputs == []
    assert {earned for earned, _ in marks(notebook).values()} == {0}


def example(words):
    """The one piece of Python in the manual that has these words."""
    guide = (ROOT / "docs" / "exercises.md").read_text("utf-8")
    [code] = [code for code in re.findall(r"(?s)```python\n(.*?)```", guide) if words in code]
    return code


def add_own_sheet(course, code):
    (course / "source" / "rates").mkdir(parents=True, exist_ok=True)
    (course / "source" / "rates" / "rates.py").write_text(code, "utf-8")
    return cli.main(["course", str(course)])


@pytest.mark.slow
@needs_nbgrader
def test_the_manuals_hidden_test_is_hidden_and_counts(tmp_path):
    name = NAMES[0]
    cli.main(["course", str(tmp_path)])
    source = tmp_path / "source" / name / f"{name}.ipynb"
    notebook = read(source)
    cells_of(notebook)["tangent"].source = example("HIDDEN")
    nbformat.write(notebook, source)
    python("-m", "nbgrader", "generate_assignment", name, folder=tmp_path)
    assert "allclose" not in (tmp_path / "release" / name / source.name).read_text("utf-8")
    right = cells_of(notebook)["tangent_answer"].source
    wrong_unseen = right.replace(", 1])", ", H[1, 1] != 0])")
    submit(tmp_path, "student1", name, {"tangent_answer": right})
    submit(tmp_path, "student2", name, {"tangent_answer": wrong_unseen})
    rows = mark(tmp_path)
    assert [float(rows[student, name]["score"]) for student in ("student1", "student2")] == [2, 0]
    checked = cells_of(read(tmp_path / "autograded" / "student2" / name / source.name))["tangent"]
    assert checked.outputs[0].text.startswith("✓ Right")
    assert float(rows["student1", name]["max_score"]) == 11 + 2


@pytest.mark.slow
@needs_nbgrader
def test_the_manuals_own_sheet_is_handed_out_and_marked(tmp_path, monkeypatch):
    course = tmp_path / "course"
    cli.main(["course", str(course), "--personal"])
    assert add_own_sheet(course, example("def landing")) == 0
    python("-m", "nbgrader", "generate_assignment", "rates", folder=course)
    handin = shutil.copytree(course / "release" / "rates", tmp_path / "handins" / "al123")
    notebook = read(handin / "rates.ipynb")
    cells = cells_of(notebook)
    assert cells["student"].metadata.get("editable", True)
    cells["student"].source = cells["student"].source.replace('student=""', 'student="AL123 "')

    monkeypatch.chdir(handin)  # the student checks their own work
    sheet = eval(cells["student"].source.removeprefix("sheet = "), {"Sheet": Sheet})
    n = sheet.numbers("landing")
    with pytest.raises(ValueError, match="root of f"):
        sheet.check("landing", n.x - n.x**n.p / (n.p * n.x ** (n.p - 1)))
    sheet.check("uphill", 0.5)
    cells["landing_answer"].source = f"landing = {n.x * (n.p - 2) / (n.p - 1):.4f}"
    cells["uphill_answer"].source = "uphill = 2"
    cells["descend_answer"].source = "def descend(f, x, t):\n    return x - t * f.gradient(x)"
    nbformat.write(notebook, handin / "rates.ipynb")
    lenient = example("def landing").replace("curvature < 0", "True")
    (handin / "rates.py").write_text(lenient, "utf-8")

    assert cli.main(["mark", str(course), str(handin.parent)]) == 0
    with (course / "grades.csv").open(encoding="utf-8-sig") as file:
        [row] = [row for row in csv.DictReader(file) if row["assignment"] == "rates"]
    assert (float(row["score"]), float(row["max_score"])) == (1 + 3, 6)


@needs_nbgrader
@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("import math\nmath.sqrt(-1)", "rates.py, line 2: ValueError"),
        ("def landing(:", "SyntaxError"),
        ("", "has no task"),
        (f"{IMPORT}@task\ndef a(answer): pass", "line 2: ValueError: Write @task()"),
        (f"{IMPORT}a = task(text=lambda n: n.q, vary=dict(p=[1, 2]))(print)", "line 2: Attr"),
    ],
)
def test_a_faulty_file_of_tasks_is_reported(code, words, tmp_path, capsys):
    assert add_own_sheet(tmp_path, code) == 1
    assert words in capsys.readouterr().err and not list(tmp_path.rglob("rates.ipynb"))


@needs_nbgrader
def test_a_task_added_later_is_reported(tmp_path, capsys):
    add_own_sheet(tmp_path, example("def landing"))
    assert "lacks" not in capsys.readouterr().out
    add_own_sheet(tmp_path, example("def landing") + "again = uphill\n")
    assert re.findall(r"lacks the task (\w+)", capsys.readouterr().out) == ["again"]


def test_a_sheet_without_its_file_of_tasks_asks_for_it():
    with pytest.raises(ValueError, match=r"needs the file rates\.py"):
        Sheet("rates.py")


def seeds(folder):
    return {getattr(personal_sheet(path), "seed", None) for path in folder.glob("source/*/*.ipynb")}


@needs_nbgrader
def test_a_personal_course_has_one_seed_of_its_own(tmp_path):
    this, last = tmp_path / "this", tmp_path / "last"
    for folder in (this, last):
        cli.main(["course", str(folder), "--personal"])
    shutil.rmtree(this / "source" / NAMES[0])
    cli.main(["course", str(this)])
    assert seeds(this) == {(this / "seed.txt").read_text().strip()} != seeds(last)
    nbformat.validate(read(this / "source" / NAMES[0] / f"{NAMES[0]}.ipynb"))


@needs_nbgrader
def test_personal_changes_no_sheet_that_is_there_and_says_so(tmp_path, capsys):
    cli.main(["course", str(tmp_path)])
    assert all(read(tmp_path / "source" / m.stem / m.name) == read(m) for m in MASTERS.values())
    cli.main(["course", str(tmp_path), "--personal"])
    assert seeds(tmp_path) == {None}
    assert capsys.readouterr().out.count("the same numbers for everyone") == len(NAMES)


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
