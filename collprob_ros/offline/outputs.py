"""Output files that appear whole or not at all."""

from __future__ import annotations

import contextlib
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from .errors import InputError, cause

_OF_A_BAG = ("metadata.yaml", "*.mcap", "*.db3")


def check_targets(targets: Sequence[Path | None], sources: Sequence[Path], *, force: bool) -> None:
    """Before any work: no target may be an input, be named twice, or exist without `force`."""
    taken = [source.resolve() for source in sources]
    for target in filter(None, targets):
        place = target.resolve()
        if any(place == other or place in other.parents or other in place.parents for other in taken):
            raise InputError(f"{target}: this would overwrite an input or another output")
        taken.append(place)
        if target.exists() and not force:
            raise InputError(f"{target}: exists already; --force overwrites it")
        if target.exists() and not (target.is_file() or target.is_dir()):
            raise InputError(f"{target}: is not a regular file")
        if target.is_dir() and not all(
            p.is_file() and any(map(p.match, _OF_A_BAG)) for p in target.iterdir()
        ):
            raise InputError(f"{target}: is a folder that holds more than a bag, and is never overwritten")


@contextlib.contextmanager
def staged(target: Path, *, folder: bool = False) -> Iterator[Path]:
    """A path to write to, which takes the target's place if the block ends well."""
    place = target.resolve()
    if place.exists() and place.is_dir() != folder:
        raise InputError(f"{target}: is a {'file' if folder else 'folder'}, and the output is not")
    try:
        place.parent.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".collprob-", dir=place.parent))
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {cause(error)}") from error
    try:
        (scratch / "new").mkdir()
        yield scratch / "new" / place.name
        if folder and place.exists():
            place.rename(scratch / "old")
        (scratch / "new" / place.name).replace(place)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
