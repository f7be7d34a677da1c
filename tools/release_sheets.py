"""Make the students' copies of the sheets from their masters, with nbgrader: `make notebooks`."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from workbench.cli import course, lessons


def release_sheets(destination: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        course.lay_out(Path(scratch))
        command = [sys.executable, "-m", "nbgrader", "generate_assignment", "*", "--no-db"]
        subprocess.run([*command, "--log-level=WARN"], cwd=scratch, check=True)
        for sheet in sorted(Path(scratch).glob("release/*/*.ipynb")):
            print(shutil.copyfile(sheet, destination / sheet.name))


if __name__ == "__main__":
    release_sheets(Path(sys.argv[1]) if sys.argv[1:] else lessons.shipped() / "exercises")
