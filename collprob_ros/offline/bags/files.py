"""Which files make up a bag."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import yaml

from collprob_ros.offline.errors import InputError, cause

_STORAGE = re.compile(r"([^.].*?)\.(mcap|db3|bag)(\.active|\.zstd?)?", re.DOTALL)
# How recorders name the parts of one recording. Some names also hold the time at which a part began.
_NUMBERED = re.compile(r"(?P<name>.*)_(?P<number>\d+)", re.DOTALL)
_DATED = (
    re.compile(r"(?P<number>\d+)_(?P<name>.*)_\d{4}_\d\d_\d\d-\d\d_\d\d_\d\d", re.DOTALL),  # rosbag2
    re.compile(r"(?P<name>.*)\d{4}(-\d\d){5}_(?P<number>\d+)", re.DOTALL),  # ROS 1
)
_DEFAULT_DATE = re.compile(r"_\d{4}_\d\d_\d\d-\d\d_\d\d_\d\d$")  # which rosbag2 gives a folder
_METADATA = "metadata.yaml"
_MOST_METADATA = 2**24  # bytes
_MOST_LISTED = 8  # files in an error


class _Part(NamedTuple):
    """What a storage file's name tells."""

    recording: str
    suffix: str
    number: int  # -1 for none


def _parts_by(
    patterns: Sequence[re.Pattern[str]], files: Mapping[tuple[str, str], Path]
) -> dict[_Part, Path]:
    parts = {}
    for (stem, suffix), path in files.items():
        match = next(filter(None, (pattern.fullmatch(stem) for pattern in patterns)), None)
        parts[_Part(match["name"], suffix, int(match["number"])) if match else _Part(stem, suffix, -1)] = path
    return dict(sorted(parts.items()))


def _storage_files(folder: Path) -> dict[_Part, Path]:
    """In the order of their numbers. Of a file and its compressed copy, only the file."""
    files = {}
    for path in sorted(folder.iterdir(), reverse=True):
        if (match := _STORAGE.fullmatch(path.name)) and not path.is_dir():
            files[match[1], match[2]] = path
    # Where a number comes twice, the rest of the name tells two recordings apart.
    for patterns in ((*_DATED, _NUMBERED), (_NUMBERED,)):
        if len(parts := _parts_by(patterns, files)) == len(files):
            return parts
    return _parts_by((), files)


def _listed(folder: Path) -> list[str] | None:
    """The files that the metadata names, if it can be read. Nothing else in it is needed."""
    try:
        with (folder / _METADATA).open("rb") as file:
            text = file.read(_MOST_METADATA).decode()
        block = re.search(r"^( *)relative_file_paths:.*\n(?:\1(?: .*|-.*)\n?)*", text, re.MULTILINE)
        names = yaml.load(block[0], yaml.BaseLoader)["relative_file_paths"] if block else None
        return [PurePosixPath(name).name for name in names] if isinstance(names, list) else None
    except (OSError, ValueError, TypeError, RecursionError, yaml.YAMLError):
        return None


def _recordings(parts: Iterable[_Part]) -> set[tuple[str, str]]:
    return {(part.recording, part.suffix) for part in parts}


def bag_files(path: Path) -> tuple[list[Path], list[str]]:
    """The storage files of a folder or a file, in order, and the names of those that are missing."""
    try:
        if path.name == _METADATA and path.is_file():
            path = path.parent
        if not path.is_dir():
            path.stat()
            return [path], []
        parts = _storage_files(path)
    except OSError as error:
        raise InputError(f"{path}: {cause(error)}") from error
    files = list(parts.values())
    if not files:
        raise InputError(
            f"{path}: holds no .mcap, .db3 or .bag file; for folders of bags there is collprob scan"
        )
    by_name = {re.sub(r"\.zstd?$", "", file.name): file for file in files}
    wanted = [re.sub(r"\.zstd?$", "", name) for name in _listed(path) or []]
    if present := [by_name[name] for name in wanted if name in by_name]:
        return present, [name for name in wanted if name not in by_name]
    if len(_recordings(parts)) > 1:
        names = ", ".join(file.name for file in files[:_MOST_LISTED])
        raise InputError(f"{path}: holds several recordings; name one, or use collprob scan: {names}")
    numbers = {part.number for part in parts if part.number >= 0}
    return files, [f"part {number + 1}" for number in sorted(numbers)[:-1] if number + 1 not in numbers]


def find_bags(root: Path) -> Iterator[Path]:
    """Every bag below a folder. A folder is one if it has metadata, or only parts named after it."""
    if not root.is_dir():
        yield root
        return
    unreadable: list[OSError] = []
    for folder, children, names in os.walk(root, onerror=unreadable.append):
        children[:] = sorted(name for name in children if not name.startswith("."))
        yield from (
            Path(folder, name)
            for name in children
            if Path(folder, name, _METADATA).exists() and Path(folder, name).is_symlink()
        )
        parts = _storage_files(Path(folder))
        listed = _listed(Path(folder)) if _METADATA in names else None
        own_name = Path(folder).resolve().name
        recordings = [name for name, _ in _recordings(parts)]
        if listed is not None or recordings in ([own_name], [_DEFAULT_DATE.sub("", own_name)]):
            yield Path(folder)
        else:
            yield from parts.values()
    yield from (Path(error.filename) for error in unreadable)
