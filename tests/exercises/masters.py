"""The masters' own solutions, run outside Jupyter, and altered to make wrong answers."""

import contextlib
import functools
import io

import nbformat

from workbench.cli import course

MASTERS = {path.stem[:2]: path for path in course.masters()}


def read(path):
    return nbformat.read(path, as_version=4)


def cells_of(notebook):
    """The cells that nbgrader knows, by their ids."""
    return {c.metadata.nbgrader.grade_id: c for c in notebook.cells if "nbgrader" in c.metadata}


def checks_of(notebook):
    """The cells that are marked automatically, by their tasks."""
    graded = {name: c for name, c in cells_of(notebook).items() if c.metadata.nbgrader.grade}
    return {name: cell for name, cell in graded.items() if cell.cell_type == "code"}


TASKS = [(number, task) for number, path in MASTERS.items() for task in checks_of(read(path))]


@functools.cache
def solved(number):
    names = {}
    for cell in cells_of(read(MASTERS[number])).values():
        if cell.cell_type == "code" and not cell.metadata.nbgrader.grade:
            with contextlib.redirect_stdout(io.StringIO()):
                exec(cell.source, names)
    return names


def solution(number, task, edits=None):
    """The master's answer, after replacing each key of `edits` in its code by the value."""
    cells, names = cells_of(read(MASTERS[number])), dict(solved(number))
    source = cells[f"{task}_answer"].source
    for old, new in (edits or {}).items():
        assert old in source, f"{old!r} is no longer in the solution"
        source = source.replace(old, new)
    if edits:
        exec(source, names)
    return eval(cells[task].source.partition(", ")[2].removesuffix(")"), names)
