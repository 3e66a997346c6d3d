"""A table is read the same however it was saved, or the error names the cause."""

import gzip
import random
import re

import pytest
from tabling import plain_rows, without, write

from collprob_ros.offline.errors import InputError
from collprob_ros.offline.tables import text
from collprob_ros.offline.tables.table import read_table

ROWS = plain_rows(scene="Köln")


def contents(path, columns=()):
    return [(s.name, s.ids, s.hosts, s.rows.tobytes()) for s in read_table(path, columns).scenes]


def below_header(table, line):
    return table.replace("\n", f"\n{line}\n", 1)


def shuffled(table):
    header, *lines = table.splitlines()
    return "\n".join([header, *random.Random(1).sample(lines, len(lines))])


SAME = {
    "byte-order mark": lambda t: t.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda t: t.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda t: t.encode("utf-16-le"),
    "gzip": lambda t: gzip.compress(t.encode()),
    "semicolons and decimal commas": lambda t: t.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda t: re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', t),
    "spaces": lambda t: t.replace(",", "  "),
    "capitals": lambda t: t.replace("time", "Time").replace("yaw_rate", "Yaw Rate ").replace("host", "HOST"),
    "old line ends": lambda t: t.replace("\n", "\r"),
    "title and empty rows": lambda t: "Tracks, exported\n\n" + below_header(t, ",,,,\n  ") + ",,,\n",
    "title in a code page": lambda t: "Straße\n".encode("cp1252") + t.encode(),
    "row of units": lambda t: below_header(t, ",s,,,,m,m,rad,m/s,m/s,m/s²,[m/s^2],m,m,rad/s"),
    "row of dashes": lambda t: below_header(t, ",-,,,," + "-," * 9 + "-"),
    "unsorted": shuffled,
    "written twice": lambda t: t + t,
    "ids with a fraction": lambda t: t.replace(",1,host", ",1.0,host", 3),
    "typographic minus": lambda t: t.replace("-", "\N{MINUS SIGN}"),
}


@pytest.mark.parametrize("name", SAME)
def test_saved_another_way(tmp_path, name):
    path = write(tmp_path / "t.csv", ROWS)
    expected = contents(path)
    saved = SAME[name](path.read_text("utf-8"))
    path.write_bytes(saved if isinstance(saved, bytes) else saved.encode())
    assert contents(path) == expected


REFUSED = {
    "line 2, x: '#REF!' is not a number": lambda t: t.replace("102.0", "#REF!", 1),
    "line 2, x: 'inf' is not finite": lambda t: t.replace("102.0", "inf", 1),
    "line 2: it has no time": lambda t: t.replace(",0.1,", ",,", 1),
    "line 2: it has no id": lambda t: t.replace(",1,host", ",,host", 1),
    "line 2: the role must be host, other or any, not 'boss'": lambda t: t.replace("host", "boss", 1),
    "line 2: length is negative": lambda t: t.replace(",4.2,", ",-4.2,", 1),
    "line 2: the header has 15 cells, and this row has 26": lambda t: t.replace(".", ","),
    "line 25: the header has 15 cells, and this row has 13": lambda t: t[:-10],
    "has a point, where other numbers have a decimal comma": lambda t: (
        t.replace(",", ";").replace(".", ",").replace("102,0", "1.020", 1)
    ),
    "is not UTF-8": lambda t: t.encode("cp1252"),
    "lines 2 and 4 both have id 1 at 0.1 s, with different x": lambda t: t.replace(",0.2,", ",0.1,"),
    "no column for time among scene, t, id": lambda t: t.replace("time", "t"),
    "2 columns are called x": lambda t: t.replace("yaw_rate", "x"),
    "'px' is no unit of x": lambda t: t.replace(",x,", ",x [px],"),
    "has a header and no rows": lambda t: t.splitlines()[0],
    "the file is empty": lambda t: "",
    "is cut off": lambda t: gzip.compress(t.encode())[:-20],
    "line 1 is longer": lambda t: "x" * 10**5,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refused_with_its_cause(tmp_path, cause):
    path = write(tmp_path / "t.csv", ROWS)
    saved = REFUSED[cause](path.read_text("utf-8"))
    path.write_bytes(saved if isinstance(saved, bytes) else saved.encode())
    with pytest.raises(InputError, match=r"t\.csv: .*" + re.escape(cause)):
        read_table(path)


@pytest.mark.parametrize(
    ("edit", "flag"),
    [
        (lambda row: {"time": row["time"] * 1000}, "time=time:ms"),
        (lambda row: {"time": (1.7e9 + row["time"]) * 1000}, "time=time:ms"),
        (lambda row: {"heading": 90.0, "vx": 0.0, "vy": 9.0}, "heading=heading:deg"),
    ],
)
def test_wrong_unit_gets_the_flag_that_mends_it(tmp_path, edit, flag):
    path = write(tmp_path / "t.csv", [row | edit(row) for row in ROWS])
    with pytest.raises(InputError, match=f"--column {flag}"):
        read_table(path)
    assert len(read_table(path, [flag]).scenes[0].rows) == len(ROWS)


@pytest.mark.parametrize(
    ("flag", "cause"),
    [
        ("time", "expected NAME=COLUMN"),
        ("headng=x", "did you mean heading"),
        ("vx=u", "no such column among"),
    ],
)
def test_bad_mapping(tmp_path, flag, cause):
    with pytest.raises(InputError, match=cause):
        read_table(write(tmp_path / "t.csv", ROWS), [flag])


def test_empty_column_is_as_if_absent(tmp_path):
    empty = write(tmp_path / "empty.csv", [row | {"scene": "", "vx": "n/a", "vy": ""} for row in ROWS])
    assert contents(empty) == contents(write(tmp_path / "absent.csv", without(ROWS, "scene", "vx", "vy")))


def test_size_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MOST_ROWS", 20)
    with pytest.raises(InputError, match="more than 20 rows"):
        read_table(write(tmp_path / "t.csv", ROWS * 4))
