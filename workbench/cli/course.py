"""Lay out the exercise sheets as an nbgrader course."""

from pathlib import Path

from workbench.cli import lessons

CONFIG = Path(__file__).resolve().parent / "nbgrader_config.txt"


def masters() -> list[Path]:
    """The sheets with their solutions, in order."""
    return lessons.lessons_in(lessons.shipped() / "solutions")


def lay_out(folder: Path) -> list[Path]:
    """Copy the files that `folder` lacks, and return them. Each sheet is an assignment."""
    targets = {master: folder / "source" / master.stem / master.name for master in masters()}
    targets[CONFIG] = folder / "nbgrader_config.py"
    return [target for source, target in targets.items() if lessons.copy_new(source, target)]
