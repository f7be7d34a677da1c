"""The last release, from git's history: what users still have on their disks."""

import functools
import io
import shutil
import subprocess
import zipfile
from pathlib import Path

from tests.needs import require

RELEASE = "162702f"
LESSONS = [f"{number:02}" for number in range(8)]
SHEETS = LESSONS[1:]


@functools.cache
def _archive():
    command = ["git", "-C", Path(__file__).parents[1], "archive", "--format=zip", RELEASE]
    result = shutil.which("git") and subprocess.run(command, capture_output=True)
    require(result and result.returncode == 0, f"git's history back to {RELEASE}")
    return zipfile.ZipFile(io.BytesIO(result.stdout))


def released(start):
    """Return the name and the content of the one file whose path starts so."""
    [path] = [path for path in _archive().namelist() if path.startswith(start)]
    return Path(path).name, _archive().read(path)


def lay_out_course(folder, numbers):
    """Write these sheets, and the settings, where the release's `workbench course` put them."""
    for number in numbers:
        name, content = released(f"notebooks/solutions/{number}")
        (folder / "source" / Path(name).stem).mkdir(parents=True)
        (folder / "source" / Path(name).stem / name).write_bytes(content)
    (folder / "nbgrader_config.py").write_bytes(
        released("workbench/exercises/nbgrader_config.txt")[1]
    )
