"""What a student calls."""

import importlib
from collections import Counter
from typing import Any

import numpy as np

from workbench.exercises.task import Feedback, Task
from workbench.text import wording

NUMBERS = ("01", "02", "03", "04", "05", "06", "07", "08", "09")


class Sheet:
    """The checks and hints of one exercise sheet, such as `Sheet("01")`."""

    def __init__(self, number: str) -> None:
        self._number = str(number).zfill(2)
        if self._number not in NUMBERS:
            raise Feedback(wording.unknown("sheet", number, NUMBERS))
        module = importlib.import_module(f"workbench.exercises.sheets.sheet{self._number}")
        self._tasks = {name: item for name, item in vars(module).items() if isinstance(item, Task)}
        self._hints_asked: Counter[str] = Counter()

    def check(self, task: str, answer: Any) -> None:
        """Say that the answer is right, or else raise an error that says what to look at."""
        check = self._find(task).check
        try:
            with np.errstate(all="ignore"):  # nbgrader gives nothing to a cell that warns
                remark = check(answer)
        except Feedback as feedback:
            feedback.add_note(f'For a hint, run sheet.hint("{task}") in a new cell.')
            raise
        print(f"✓ Right. {remark}")

    def hint(self, task: str) -> None:
        """Show the task's hints, one more each time."""
        hints = self._find(task).hints
        self._hints_asked[task] += 1
        for number, hint in enumerate(hints[: self._hints_asked[task]], 1):
            print(f"Hint {number} of {len(hints)}: {hint}")
        if self._hints_asked[task] < len(hints):
            print("Run this cell again for the next hint.")

    def _find(self, task: str) -> Task:
        if not (isinstance(task, str) and task in self._tasks):
            raise Feedback(wording.unknown("task", task, self._tasks))
        return self._tasks[task]

    def __repr__(self) -> str:
        return f"Sheet {self._number}, with the tasks {', '.join(self._tasks)}"
