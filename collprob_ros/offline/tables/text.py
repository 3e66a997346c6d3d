"""A table's file as rows of text, however it was saved."""

from __future__ import annotations

import codecs
import contextlib
import csv
import gzip
import io
import itertools
import re
import unicodedata
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, NamedTuple

from collprob_ros.offline.errors import cause

MOST_ROWS = 5_000_000

_MOST_LINE = 2**16  # characters
_MOST_LINES_ABOVE = 40  # the header
_SEPARATORS = ",;\t| "
_GZIP = b"\x1f\x8b"
_UNIT = re.compile(r"(.+?)\s*[\[(](.*)[\])]")


class TableError(ValueError):
    """A table cannot be read. The text names the line or the column, and the cause."""


class Header(NamedTuple):
    """The line that names the columns."""

    line: int  # from 1
    separator: str
    cells: list[str]

    @property
    def keys(self) -> list[str]:
        return [key_of(cell) for cell in self.cells]


def key_of(name: str) -> str:
    """What counts of a column's name: not its case, its punctuation or a unit in brackets."""
    bare = split_unit(unicodedata.normalize("NFKC", name))[0]
    return "".join(filter(str.isalnum, bare.casefold()))


def split_unit(name: str) -> tuple[str, str]:
    """`speed [km/h]` gives the name and the unit. A plain name has an empty unit."""
    match = _UNIT.fullmatch(name.strip())
    return (match[1], match[2].strip()) if match else (name.strip(), "")


def _encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in start[:2]:
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def _bounded(file: IO[str]) -> Iterator[str]:
    for number, line in enumerate(iter(lambda: file.readline(_MOST_LINE), ""), 1):
        if len(line) == _MOST_LINE:
            raise TableError(f"line {number} is longer than {_MOST_LINE} characters")
        if number > MOST_ROWS + _MOST_LINES_ABOVE:
            raise TableError(f"has more than {MOST_ROWS:,} rows; split it by scene or by time")
        yield line.replace("\0", "")


@contextlib.contextmanager
def _lines(path: Path) -> Iterator[Iterator[str]]:
    """Bytes that are no UTF-8 come as surrogates, as they matter only in a cell that is used."""
    try:
        with path.open("rb") as raw:
            plain = gzip.GzipFile(fileobj=raw) if raw.peek(2).startswith(_GZIP) else raw
            encoding = _encoding(plain.peek(4)[:4])
            with io.TextIOWrapper(plain, encoding, "surrogateescape", newline="") as file:
                yield _bounded(file)
    except (EOFError, zlib.error, gzip.BadGzipFile, UnicodeError) as error:
        raise TableError(f"is cut off or damaged ({cause(error)})") from error
    except OSError as error:
        raise TableError(cause(error)) from error


def find_header(path: Path, fit: Callable[[Header], float]) -> Header:
    """Of the first lines, split in every usual way, the one that fits best. A fit of 1 ends the search."""
    best: tuple[tuple[float, int], Header] | None = None
    with _lines(path) as lines:
        for number, line in enumerate(itertools.islice(lines, _MOST_LINES_ABOVE), 1):
            for separator in _SEPARATORS if line.strip() else "":
                cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
                header = Header(number, separator, [cell.strip() for cell in cells])
                if (share := fit(header)) == 1:
                    return header
                if best is None or (share, len(cells)) > best[0]:
                    best = (share, len(cells)), header
    if best is None:
        raise TableError("the file is empty")
    return best[1]


def rows_below(path: Path, header: Header) -> Iterator[tuple[int, list[str]]]:
    """Each row that holds anything, with its line. A header that is repeated is passed over."""
    with _lines(path) as lines:
        below = itertools.islice(lines, header.line, None)
        reader = csv.reader(below, delimiter=header.separator, skipinitialspace=True)
        try:
            for cells in reader:
                if cells != header.cells and "".join(cells).strip():
                    yield header.line + reader.line_num, cells
        except csv.Error as error:
            raise TableError(
                f"line {header.line + reader.line_num}: {error}; is a quote left open?"
            ) from error
