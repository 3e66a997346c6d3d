"""Which files make up a bag."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

import yaml

from collprob_ros.offline.errors import InputError, cause

_STORAGE = re.compile(r"(.*?)(?:_(\d+))?\.(mcap|db3|bag)(\.active|\.zstd?)?", re.DOTALL)
_METADATA = "metadata.yaml"


def _storage_files(folder: Path) -> list[Path]:
    """In the order of their numbers. Of a file and its compressed copy, only the file."""
    found = {}
    for path in sorted(folder.iterdir(), reverse=True):
        if (match := _STORAGE.fullmatch(path.name)) and not path.name.startswith(".") and not path.is_dir():
            found[match[1], match[3], int(match[2] or -1)] = path
    return [found[key] for key in sorted(found)]


def _listed(folder: Path) -> list[str] | None:
    """The files that the metadata names, if it can be read. Nothing else in it is needed."""
    try:
        with (folder / _METADATA).open("rb") as file:
            text = file.read(2**24).decode()
        block = re.search(r"^( *)relative_file_paths:.*\n(?:\1(?: .*|-.*)\n?)*", text, re.MULTILINE)
        names = yaml.load(block[0], yaml.BaseLoader)["relative_file_paths"] if block else None
        return [PurePosixPath(name).name for name in names] if isinstance(names, list) else None
    except (OSError, ValueError, TypeError, RecursionError, yaml.YAMLError):
        return None


def _recordings(files: list[Path]) -> set[tuple[str, ...]]:
    return {match.group(1, 3) for path in files if (match := _STORAGE.fullmatch(path.name))}


def bag_files(path: Path) -> tuple[list[Path], list[str]]:
    """The storage files of a folder or a file, in order, and the names of those that are missing."""
    try:
        if path.name == _METADATA and path.is_file():
            path = path.parent
        if not path.is_dir():
            path.stat()
            return [path], []
        files, listed = _storage_files(path), _listed(path)
    except OSError as error:
        raise InputError(f"{path}: {cause(error)}") from error
    if not files:
        raise InputError(
            f"{path}: holds no .mcap, .db3 or .bag file; for folders of bags there is collprob scan"
        )
    by_name = {re.sub(r"\.zstd?$", "", file.name): file for file in files}
    wanted = [re.sub(r"\.zstd?$", "", name) for name in listed or []]
    if present := [by_name[name] for name in wanted if name in by_name]:
        return present, [name for name in wanted if name not in by_name]
    if len(_recordings(files)) > 1:
        names = ", ".join(file.name for file in files[:8])
        raise InputError(f"{path}: holds several recordings; name one, or use collprob scan: {names}")
    numbers = {int(match[2]) for file in files if (match := _STORAGE.fullmatch(file.name)) and match[2]}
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
        files, listed = _storage_files(Path(folder)), _listed(Path(folder)) if _METADATA in names else None
        split = [name for name, _ in _recordings(files)] == [Path(folder).resolve().name]
        if listed is not None or split:
            yield Path(folder)
        else:
            yield from files
    yield from (Path(error.filename) for error in unreadable)
