"""Output files that appear whole or not at all, and streams that are only ever added to."""

from __future__ import annotations

import contextlib
import errno
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TextIO

from .errors import InputError, cause

STANDARD_OUTPUT = Path("-")

Write = Callable[[str], None]

_OF_A_BAG = ("metadata.yaml", "*.mcap", "*.db3")
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_DESCRIPTORS = re.compile(r"/dev/fd|/proc/\d+(/task/\d+)?/fd")
_MOST_LINKS = 40  # as in Linux


def _descriptor(target: Path) -> str | None:
    """The number of the open file that a path such as /dev/stdout stands for."""
    for _ in range(_MOST_LINKS):
        if _DESCRIPTORS.fullmatch(os.path.realpath(target.parent)):
            return target.name
        if not target.is_symlink():
            break
        target = target.parent / target.readlink()
    return None


def is_standard_output(target: Path | None) -> bool:
    """By any of its names."""
    return target is not None and (target == STANDARD_OUTPUT or _descriptor(target) == "1")


def _is_stream(target: Path) -> bool:
    """A descriptor may lead to a regular file, as after `>> my.log`, but that is not ours to replace."""
    return _descriptor(target) is not None or target.is_fifo() or target.is_char_device()


def check_targets(targets: Sequence[Path | None], sources: Sequence[Path], *, force: bool) -> None:
    """Before any work: no target may be an input, be named twice, or exist without `force`."""
    taken = [source.resolve() for source in sources]
    for target in filter(None, targets):
        if _is_stream(target) or (target.exists() and not (target.is_file() or target.is_dir())):
            raise InputError(f"{target}: is not a regular file")
        place = target.resolve()
        if any(place == other or place in other.parents or other in place.parents for other in taken):
            raise InputError(f"{target}: this would overwrite an input or another output")
        taken.append(place)
        if target.is_dir() and not all(
            p.is_file() and any(map(p.match, _OF_A_BAG)) for p in target.iterdir()
        ):
            raise InputError(f"{target}: is a folder that holds more than a bag, and is never overwritten")
        if target.exists() and not force:
            raise InputError(f"{target}: exists already; --force overwrites it")


def files_among(texts: Sequence[Path | None]) -> list[Path]:
    """The targets of text that need `check_targets`. The others are streams, which lose nothing."""
    if sum(map(is_standard_output, texts)) > 1:
        raise InputError("only one output can go to the standard output")
    return [target for target in texts if target and target != STANDARD_OUTPUT and not _is_stream(target)]


def terminal_beside(targets: Sequence[Path | None]) -> TextIO:
    """Where words for the user go, so that they do not get into an output."""
    return sys.stderr if any(map(is_standard_output, targets)) else sys.stdout


@contextlib.contextmanager
def writing(name: object) -> Iterator[None]:
    """Puts the name into an error of the system, which has none when a disk is full."""
    try:
        yield
    except BrokenPipeError:  # the reader has seen enough
        raise
    except OSError as error:
        raise InputError(f"{name}: cannot be written: {cause(error)}") from error


@contextlib.contextmanager
def staged(target: Path, *, folder: bool = False) -> Iterator[Path]:
    """A path to write to, which takes the target's place if the block ends well."""
    place = target.resolve()
    if place.exists() and place.is_dir() != folder:
        raise InputError(f"{target}: is a {'file' if folder else 'folder'}, and the output is not")
    with writing(target):
        place.parent.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".collprob-", dir=place.parent))
    try:
        (scratch / "new").mkdir()
        yield scratch / "new" / place.name
        if folder and place.exists():
            place.rename(scratch / "old")
        (scratch / "new" / place.name).replace(place)
    except OSError as error:
        if error.errno not in _NO_ROOM:  # it may be an input's
            raise
        raise InputError(f"{target}: cannot be written: {cause(error)}") from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


@contextlib.contextmanager
def text_output(target: Path) -> Iterator[Write]:
    """A function that writes UTF-8 to a staged file, or to the end of a stream."""
    name = "the standard output" if target == STANDARD_OUTPUT else target
    with contextlib.ExitStack() as stack:
        file = sys.stdout
        if not is_standard_output(target):
            path = target if _is_stream(target) else stack.enter_context(staged(target))
            with writing(name):
                file = path.open("a", encoding="utf-8", errors="replace", newline="")
            stack.callback(_abandon, file)

        def write(text: str) -> None:
            with writing(name):
                file.write(text)
                file.flush()

        yield write
        if file is not sys.stdout:
            with writing(name):
                file.close()


def _abandon(file: TextIO) -> None:
    """Closing tries a failed write again, and that error must not hide the first."""
    with contextlib.suppress(OSError):
        file.close()
