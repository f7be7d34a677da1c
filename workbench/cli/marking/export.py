"""List a learning platform's export, a folder or a zip, and tell whose each file is.

A zip is read in memory and never unpacked, so no name in it can lead to a place on disk.
"""

import contextlib
import io
import os
import re
import unicodedata
import zipfile
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath, PureWindowsPath

MOST_MB = 500
MOST_FILES = 50_000

# The groups make up the student's name.
PLATFORMS = (
    re.compile(r"(.+?_\d+)_assignsubmission_"),  # Moodle
    re.compile(r".+?_([^_]+)_attempt_\d{4}(?:-\d\d){5}"),  # Blackboard
    re.compile(r"([^_]+)(?:_LATE|_late)?(_\d{3,})_\d{3,}_"),  # Canvas
)
# What systems and platforms add by themselves. The last is Blackboard's receipt.
LITTER = re.compile(
    r"\._.*|\.DS_Store|\.git|\.ipynb_checkpoints|\.virtual_documents|__MACOSX|__pycache__"
    r"|Thumbs\.db|desktop\.ini|.+_attempt_[\d-]{19}\.txt"
)
UNFIT_FOR_A_FOLDER = r"^\.|[\x00-\x1f\ud800-\udfff/\\<>" + (':*?"|]' if os.name == "nt" else "]")


@dataclass(eq=False)
class File:
    path: PurePosixPath  # within the export
    read: Callable[[], bytes]
    student: str = ""


def files_of(export: Path, sheets: Collection[str], note: Callable[[str], None]) -> list[File]:
    """List the export's files, with those of the zips in it, and `note` what is left out."""
    files = []
    for file in list(_in_folder(export) if export.is_dir() else _in_zip(export, note)):
        if any(map(LITTER.fullmatch, file.path.parts)):
            continue
        if file.path.suffix.lower() != ".zip":
            files.append(file)
            continue
        try:
            inner = _in_zip(io.BytesIO(file.read()), note, file.path)
            files += [each for each in inner if not any(map(LITTER.fullmatch, each.path.parts))]
        except Exception as error:  # each of a zip's decompressors has errors of its own
            note(f"{file.path}: not marked. {error}")
    # A folder named after a sheet is nobody.
    routes = [[*(p for p in f.path.parts[:-1] if p not in sheets), f.path.name] for f in files]
    depth = _wrappers([r for r in routes if ".ipynb" in r[-1].lower()], export, tuple(sheets))
    for file, route in zip(files, routes, strict=True):
        file.student = _student(route[depth:] or route)
    return sorted(files, key=lambda file: file.path)


def _in_folder(folder: Path) -> Iterator[File]:
    def read(path: Path) -> bytes:
        if path.stat().st_size > MOST_MB * 10**6:
            raise ValueError(f"It is larger than {MOST_MB} MB.")
        return path.read_bytes()

    for path in filter(Path.is_file, folder.rglob("*")):
        yield File(PurePosixPath(path.relative_to(folder).as_posix()), partial(read, path))


def _in_zip(
    source: Path | io.BytesIO, note: Callable[[str], None], inside: PurePosixPath | str = ""
) -> Iterator[File]:
    try:
        archive = zipfile.ZipFile(source)
    except zipfile.BadZipFile:
        raise ValueError("It is not a zip, or only part of one.") from None
    entries = [entry for entry in archive.infolist() if not entry.filename.endswith(("/", "\\"))]
    # zipfile never gives more of an entry than the size that it declares.
    size = sum(entry.file_size for entry in entries) / 10**6
    if size > MOST_MB or len(entries) > MOST_FILES:
        raise ValueError(
            f"It unpacks to {size:,.0f} MB in {len(entries):,} files, and the limit is "
            f"{MOST_MB} MB and {MOST_FILES:,} files. If you trust it, mark its unpacked folder."
        )

    def read(entry: zipfile.ZipInfo) -> bytes:
        with archive.open(entry) as file:
            return file.read(entry.file_size)  # with no size, it would inflate all before cutting

    for entry in entries:
        name = entry.filename
        with contextlib.suppress(UnicodeError):  # macOS writes UTF-8 without saying so
            name = name.encode("cp437").decode()
        path = PureWindowsPath(name)  # knows both kinds of slash, and drives
        if path.anchor or ".." in path.parts or not path.parts:
            note(f"{name}: not marked. Its path leads out of the zip.")
        else:
            yield File(PurePosixPath(inside, *path.parts), partial(read, entry))


def _wrappers(routes: list[list[str]], export: Path, sheets: tuple[str, ...]) -> int:
    """Count the folders around the whole class. A lone folder may be one student's, though."""
    tops = {route[0] for route in routes}
    if len(tops) != 1 or min(map(len, routes)) == 1 or _on_platform(tops):
        return 0
    inside = [route[1:] for route in routes]
    # Zipping wraps loose files. Given a folder, the lecturer would have named the inner one.
    students = {
        route[0]
        for route in inside
        if not route[0].startswith(sheets) and (len(route) > 1 or export.is_file())
    }
    enough = 1 if export.is_file() and tops == {export.stem} else 2
    return 1 + _wrappers(inside, export, sheets) if len(students) >= enough else 0


def _on_platform(parts: Collection[str]) -> str:
    matches = (platform.match(part) for part in parts for platform in PLATFORMS)
    return next(("".join(match.groups()) for match in matches if match), "")


def _student(route: list[str]) -> str:
    name = _on_platform(route) or re.sub(r"(?i)(\.ipynb|\.json|\.txt|\.zip)+$", "", route[0])
    name = re.sub(UNFIT_FOR_A_FOLDER, "_", unicodedata.normalize("NFC", name).strip())
    return name[:100].strip() or "_"
