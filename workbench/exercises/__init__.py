"""Checks and hints for the exercise sheets. `Sheet` is the whole public interface."""

from workbench.exercises.sheet import Sheet

__all__ = ["Sheet"]
