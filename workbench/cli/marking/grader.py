"""Drive nbgrader, one notebook at a time, so that no hand-in can stop the others."""

import io
import logging
import os
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from subprocess import DEVNULL
from typing import Any, NamedTuple

import nbformat
from jupyter_core.paths import jupyter_config_path
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbgrader import preprocessors
from nbgrader.api import Gradebook
from nbgrader.converters import Autograde, GenerateAssignment, NbGraderException
from nbgrader.coursedir import CourseDirectory
from traitlets import Integer
from traitlets.config import Application

MOST_OUTPUTS = 100
MOST_CHARACTERS = 100_000
HUNG, DIED, NOT_RUN = "CellTimeoutError", "DeadKernelError", "NotRun"
CUT_OFF = "was cut off after"  # by a sheet's own check


class Sheet(NamedTuple):
    assignment: str
    notebook: str


class Execute(preprocessors.Execute):
    """Gives up at a dead kernel or a second hang, and keeps the marks earned until then."""

    iopub_timeout = Integer(10).tag(config=True)  # seconds for a kernel to obey an interrupt
    hangs = 0
    given_up = False

    def start_new_kernel(self, **options: Any) -> None:
        # What a kernel says outside its cells would break up the progress bar.
        super().start_new_kernel(**options, stdout=DEVNULL, stderr=DEVNULL)

    def preprocess_cell(self, cell: Any, resources: Any, index: int) -> tuple[Any, Any]:
        if cell.cell_type != "code":
            return cell, resources
        if self.given_up or self.hangs > 1:
            self.shutdown_kernel = "immediate"
            cell.outputs = [_error(NOT_RUN, "Marking gave up at an earlier cell.")]
            return cell, resources
        try:
            super().preprocess_cell(cell, resources, index)
        except (DeadKernelError, CellTimeoutError) as error:
            self.given_up = True
            cell.outputs = [_error(type(error).__name__, "The kernel answered no more.")]
        self.hangs += _has_error(cell, HUNG)
        return cell, resources

    def output(self, outs: list[Any], msg: Any, display_id: Any, cell_index: int) -> Any:
        """Keep only the first outputs, or a loop that prints would fill the memory."""
        content = msg["content"]
        if len(outs) >= MOST_OUTPUTS and msg["msg_type"] in ("stream", "display_data"):
            return None
        if "text" in content:
            content["text"] = content["text"][:MOST_CHARACTERS]
        return super().output(outs, msg, display_id, cell_index)


def _error(name: str, message: str) -> nbformat.NotebookNode:
    return nbformat.v4.new_output("error", ename=name, evalue=message, traceback=[message])


def _has_error(cell: Any, words: str) -> bool:
    errors = (output for output in cell.get("outputs", ()) if output.output_type == "error")
    return any(words in f"{error.ename}: {error.evalue}" for error in errors)


class Grader:
    """An nbgrader course. What is handed to nbgrader lies in `scratch`, a folder of the course."""

    def __init__(self, course: Path, scratch: Path) -> None:
        self._app = Application(raise_config_file_errors=True)
        self._app.log = logging.Logger("nbgrader", logging.ERROR)
        self._app.load_config_file("nbgrader_config.py", [str(course), *jupyter_config_path()])
        self._folders = CourseDirectory(
            parent=self._app,
            root=str(course),
            release_directory=f"{scratch.name}/release",
            submitted_directory=f"{scratch.name}/submitted",
        )

    def masters(self) -> dict[Sheet, Path]:
        root = Path(self._folders.root)
        pattern = self._path(self._folders.source_directory, ".", Sheet("*", "*"))
        paths = sorted(root.glob(os.path.relpath(pattern, root)))
        return {Sheet(path.parent.name, path.stem): path for path in paths}

    def gradebook(self) -> Gradebook:
        return Gradebook(self._folders.db_url, self._folders.course_id)

    def blank(self, sheet: Sheet) -> nbformat.NotebookNode:
        """Enter the sheet in the gradebook as its master now stands, and return it unanswered."""
        self._run(GenerateAssignment(self._folders, parent=self._app), ".", sheet)
        return nbformat.read(self._path(self._folders.release_directory, ".", sheet), 4)

    def autograde(
        self,
        student: str,
        sheet: Sheet,
        notebook: nbformat.NotebookNode,
        beside: Mapping[str, bytes],
    ) -> None:
        """Run a notebook with these files `beside` it, and enter its marks in the gradebook."""
        path = self._path(self._folders.submitted_directory, student, sheet)
        path.parent.mkdir(parents=True, exist_ok=True)
        for name, content in beside.items():
            (path.parent / name).write_bytes(content)
        path.write_text(nbformat.v4.writes(notebook), "utf-8")
        converter = Autograde(self._folders, parent=self._app)
        converter.autograde_preprocessors = [
            Execute if step is preprocessors.Execute else step
            for step in converter.autograde_preprocessors
        ]
        self._run(converter, student, sheet)

    def marked(self, student: str, sheet: Sheet) -> list[Any]:
        """The cells of the notebook as nbgrader last ran it, if it has."""
        path = self._path(self._folders.autograded_directory, student, sheet)
        return nbformat.read(path, 4).cells if path.exists() else []

    def mishaps(self, student: str, sheet: Sheet) -> list[str]:
        """Say which cells hung or killed the kernel."""
        causes = {
            HUNG: f"timed out after {Execute(parent=self._app).timeout} s",
            DIED: "killed the kernel",
            CUT_OFF: "cut off an answer that hangs",
        }
        cells = self.marked(student, sheet)
        mishaps = [
            f"The cell that begins {cell.source.strip().splitlines()[0][:50]!r} {cause}."
            for cell in cells
            for name, cause in causes.items()
            if _has_error(cell, name)
        ]
        return mishaps + ["The rest was not run."] * any(_has_error(c, NOT_RUN) for c in cells)

    def _path(self, step: str, student: str, sheet: Sheet) -> Path:
        folder = self._folders.format_path(step, student, sheet.assignment)
        return Path(folder, f"{sheet.notebook}.ipynb")

    def _run(self, converter: Any, student: str, sheet: Sheet) -> None:
        """Run one of nbgrader's converters on one notebook."""
        self._folders.student_id = student
        self._folders.assignment_id, self._folders.notebook_id = sheet
        # Its own search for notebooks would read a name such as "Ada [2]" as a pattern.
        folder = converter._format_source(sheet.assignment, student)
        converter.assignments = {folder: [os.path.join(folder, f"{sheet.notebook}.ipynb")]}
        converter.init_notebooks = lambda: None
        converter.force = True
        log = io.StringIO()  # the only place where it tells the cause of a failure
        self._app.log.handlers = [logging.StreamHandler(log)]
        try:
            with warnings.catch_warnings(action="ignore"):
                converter.start()
        except NbGraderException as error:
            causes = re.findall(r"^[\w.]+(?:Error|Exception)\b.*", log.getvalue(), re.MULTILINE)
            raise ValueError(f"nbgrader failed: {causes[0] if causes else error}") from None
