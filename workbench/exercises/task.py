"""A task is a check and its hints. A check that is not satisfied raises feedback."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

Check: TypeAlias = Callable[[Any], str]  # returns a remark on a right answer


@dataclass(frozen=True)
class Task:
    check: Check
    hints: tuple[str, ...]


def task(*hints: str) -> Callable[[Check], Task]:
    """Make a check into a task of the same name. The hints go from a nudge to nearly the answer."""
    return lambda check: Task(check, hints)


class Feedback(ValueError):
    """A message for the student. It is raised, since nbgrader gives full marks to a mere print."""

    heading = ""

    def _render_traceback_(self) -> list[str]:
        """IPython shows these lines in place of a traceback."""
        return [f"{self.heading}{self}", *getattr(self, "__notes__", [])]


class NotAttempted(Feedback):
    heading = "Not attempted yet. "


class Wrong(Feedback):
    heading = "✗ Not yet. "


def require(condition: Any, complaint: str) -> None:
    if not condition:
        raise Wrong(complaint)
