"""Mark a whole export: match the files, run each, write the marks and report."""

import contextlib
import functools
import os
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from nbgrader.api import Gradebook, MissingEntry
from tqdm import tqdm

from workbench.cli.marking.export import File, files_of
from workbench.cli.marking.grader import Grader, Sheet
from workbench.cli.marking.mending import Work, read_cells, recognise
from workbench.text.table import Table

MOST_TRIES = 3  # of an answer's copies; more would let a student guess at hidden tests
FROM_THE_EXCHANGE = ("timestamp.txt", "submission_secret.txt")
# nbgrader's own export has all but the last.
COLUMNS = (
    "assignment duedate timestamp student_id last_name first_name email "
    "raw_score late_submission_penalty score max_score status"
)


class HandIn(NamedTuple):
    file: File
    sheet: Sheet
    work: Work


def mark(course: Path, export: Path | None) -> str:
    """Mark the export, if there is one, write the course's grades.csv, and return a report."""
    if not (course / "nbgrader_config.py").is_file():
        raise ValueError(f"{course} has no nbgrader_config.py. Make it with `workbench course`.")
    if export and (course.is_relative_to(export) or export.is_relative_to(course / "autograded")):
        raise ValueError(f"Marking writes in {export}. Give the hand-ins a folder of their own.")
    notes: list[str] = []
    lines = []
    with tempfile.TemporaryDirectory(prefix="marking-", dir=course) as scratch:
        grader = Grader(course, Path(scratch))
        if export:
            lines.append(_mark_all(grader, export, notes.append))
        with grader.gradebook() as book:
            rows = [_row(book, sheet, who) for sheet in book.assignments for who in book.students]
    grades = course / "grades.csv"
    _write(Table(COLUMNS.split(), rows), grades)
    lines.append(f"The marks are in {grades}.")
    if waiting := sum(row[-1] == "to mark by hand" for row in rows):
        lines.append(f"Sheets with an answer still to mark by hand, in the Formgrader: {waiting}.")
    if notes:
        lines += ["", "To look at:", *(f"  {_printable(note)}" for note in sorted(notes))]
    return "\n".join(lines)


def _mark_all(grader: Grader, export: Path, note: Callable[[str], None]) -> str:
    masters = {sheet: read_cells(path.read_bytes()) for sheet, path in grader.masters().items()}
    if not masters:
        raise ValueError("nbgrader finds no sheet in the course's folder `source`.")
    try:
        files = files_of(export, {sheet.assignment for sheet in masters}, note)
    except (ValueError, OSError) as error:
        raise ValueError(f"Cannot read {export}. {error}") from None
    if not files:
        raise ValueError(f"There is nothing to mark in {export}.")
    blank = functools.cache(grader.blank)
    found: dict[tuple[str, Sheet], list[HandIn]] = defaultdict(list)
    others: list[File] = []
    for file in files:
        try:
            cells = read_cells(file.read())
            sheet = recognise(cells, masters)
            found[file.student, sheet].append(HandIn(file, sheet, Work(blank(sheet), cells)))
        except Exception as error:
            others.append(file)
            if file.path.name not in FROM_THE_EXCHANGE:
                note(f"{file.path}: not marked. {error}")
    with grader.gradebook() as book:
        for file in others:
            if ".ipynb" in file.path.name.lower() or len(file.path.parts) > 1:
                book.update_or_create_student(file.student)

    marked = 0
    for copies in tqdm(found.values(), "Marking", unit="sheet"):
        # The platforms' names sort by time, so the last of the fullest is the latest.
        file, sheet, _ = handin = max(reversed(copies), key=lambda copy: copy.work.answered)
        if len(copies) > 1:
            rest = ", ".join(str(copy.file.path) for copy in copies if copy is not handin)
            note(f"{file.path}: {sheet.notebook} found twice. Marked this one, and not {rest}.")
        home = (file.student, file.path.parent)
        beside = [other for other in others if (other.student, other.path.parent) == home]
        try:
            remarks = _mark_one(grader, handin, beside)
            marked += 1
        except Exception as error:
            remarks = [f"not marked. {error}"]
        if remarks:
            note(f"{file.path}: {' '.join(remarks)}")
    return f"Sheets marked: {marked}, from {len({student for student, _ in found})} students."


def _mark_one(grader: Grader, handin: HandIn, beside: list[File]) -> list[str]:
    """Mark one hand-in, and return what the lecturer should know of it."""
    file, sheet, work = handin
    student, rivals = file.student, work.rivals()
    contents = {}
    for other in beside:
        with contextlib.suppress(Exception):  # the report names it already
            if other.path.suffix != ".ipynb":
                contents[other.path.name] = other.read()
    before = _sources(grader.marked(student, sheet))
    turns: Counter[str] = Counter()
    while True:
        grader.autograde(student, sheet, work.notebook(turns), contents)
        remarks = grader.mishaps(student, sheet)
        with grader.gradebook() as book:
            grades = book.find_submission_notebook(*reversed(sheet), student).grades
            failed = [grade.name for grade in grades if grade.auto_score == 0]
            untried = [
                n for n in rivals if n in failed and turns[n] + 1 < min(rivals[n], MOST_TRIES)
            ]
            if untried:
                turns[untried[0]] += 1  # only the first, since later answers may call it
                continue
            by_hand = [grade for grade in grades if grade.manual_score is not None]
            if _sources(grader.marked(student, sheet)) == before:
                for grade in by_hand:
                    grade.needs_manual_grade = False  # nbgrader asks again even so
                book.db.commit()
            elif by_hand:
                remarks.append("It has changed since it was marked by hand. Those marks stand.")
        if rivals:
            remarks.append(f"Found twice, with differences: the answer to {', '.join(rivals)}.")
        return remarks


def _sources(cells: list[Any]) -> list[str]:
    return [cell.source for cell in cells]


def _row(book: Gradebook, sheet: Any, student: Any) -> list[Any]:
    try:
        work = book.find_submission(sheet.name, student.id)
    except MissingEntry:
        time, raw, penalty, status = None, 0.0, 0.0, "no sheet"
    else:
        time, raw, penalty = work.timestamp, work.score, work.late_submission_penalty
        status = "to mark by hand" if work.needs_manual_grade else "marked"
    who = [student.id, student.last_name, student.first_name, student.email]
    marks = [raw, penalty, max(0.0, raw - penalty), sheet.max_score]
    return [sheet.name, sheet.duedate, time, *who, *marks, status]


def _write(table: Table, path: Path) -> None:
    """Write the table, and keep the last one if it differs: somebody may have typed in it."""
    new = path.with_suffix(".new")
    table.to_csv(new, overwrite=True)
    if path.exists() and path.read_bytes() != new.read_bytes():
        os.replace(path, path.with_suffix(".previous.csv"))
    os.replace(new, path)


def _printable(text: str) -> str:
    """Keep a file's name from steering the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)
