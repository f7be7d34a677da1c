"""Write a site into a folder, replacing only what an earlier run wrote and nobody has changed."""

import hashlib
import json
import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

RECORD = ".published.json"


def check(folder: Path, names: Iterable[str]) -> None:
    """Raise a FileExistsError if writing these files would replace one of the user's."""
    ours = _ours(folder)
    for name in names:
        path = folder / name
        blocked = [above for above in path.parents if os.path.lexists(above) and not above.is_dir()]
        if blocked or (os.path.lexists(path) and name not in ours):
            raise FileExistsError(
                f"{[*blocked, path][0]} is in the way, and is not as `workbench publish` wrote it"
            )


def write(folder: Path, files: dict[str, bytes]) -> None:
    check(folder, files)
    old, new = _ours(folder), {name: _digest(content) for name, content in files.items()}
    folder.mkdir(parents=True, exist_ok=True)
    # All is written before anything is replaced, so that a full disk leaves the old site whole.
    with tempfile.TemporaryDirectory(dir=folder, prefix=".publishing-") as scratch:
        # The record goes first and lists both sites, in case the rest is cut short.
        record = json.dumps(sorted({*old.items(), *new.items()}), indent=0).encode()
        drafts = {}
        for number, (name, content) in enumerate({RECORD: record, **files}.items()):
            (folder / name).parent.mkdir(exist_ok=True)
            drafts[name] = Path(scratch, str(number))
            drafts[name].write_bytes(content)
        for name, draft in drafts.items():
            draft.replace(folder / name)
    for name in old.keys() - new.keys():
        (folder / name).unlink()


def _ours(folder: Path) -> dict[str, str]:
    try:
        written = json.loads((folder / RECORD).read_bytes())
        return {name: digest for name, digest in written if _holds(folder, name, digest)}
    except (OSError, ValueError, TypeError):
        return {}


def _holds(folder: Path, name: str, digest: str) -> bool:
    file = folder / name
    inside = file.resolve() == file and file.is_relative_to(folder)
    return inside and file.is_file() and _digest(file.read_bytes()) == digest


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
