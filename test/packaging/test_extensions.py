"""tools/extensions.py, on a package of one small module."""

import os
import shutil
import subprocess
import sys

import pytest
from rigs import ROOT

MODULE = """
include "offset.pxi"

def item(bytearray items, int place):
    return items[place + OFFSET]

cdef int FIXED[2]
FIXED[:] = [7, 8]

def fixed_item(int place):
    return FIXED[place]
"""


@pytest.fixture
def tree(tmp_path):
    (tmp_path / "collprob_ros/deep").mkdir(parents=True)
    (tmp_path / "tools").mkdir()
    shutil.copy(ROOT / "tools/extensions.py", tmp_path / "tools")
    for folder in ("collprob_ros", "collprob_ros/deep"):
        (tmp_path / folder / "__init__.py").touch()
    (tmp_path / "collprob_ros/deep/small.pyx").write_text(MODULE)
    (tmp_path / "collprob_ros/deep/offset.pxi").write_text("cdef int OFFSET = 0\n")
    return tmp_path


def python(tree, *arguments, **environment):
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=tree,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=False,
    )
    return done.stdout + done.stderr


def build(tree, *options, **environment):
    return python(tree, "tools/extensions.py", "work", ".", *options, **environment)


def value(tree, expression):
    return python(tree, "-c", f"from collprob_ros.deep.small import *; print({expression})")


def item(tree, place):
    return value(tree, f"item(bytearray([5, 6]), {place})")


def test_only_what_has_changed_is_compiled_again(tree):
    assert (build(tree), item(tree, 0)) == ("", "5\n")
    # Older, so that the order of the files' times does not hang on the clock's resolution.
    for path in tree.rglob("*"):
        os.utime(path, (path.stat().st_mtime - 60,) * 2)
    times = {path: path.stat().st_mtime_ns for path in tree.rglob("*.so")}
    build(tree)
    assert {path: path.stat().st_mtime_ns for path in tree.rglob("*.so")} == times
    (tree / "collprob_ros/deep/offset.pxi").write_text("cdef int OFFSET = 1\n")
    assert (build(tree), item(tree, 0)) == ("", "6\n")


def test_the_checked_build_checks_bounds(tree):
    build(tree, "--checked")
    assert "IndexError" in item(tree, 2)
    # The process is stopped before it can print.
    assert (value(tree, "fixed_item(1)"), value(tree, "fixed_item(2)")) == ("8\n", "")


def test_a_missing_compiler_is_named(tree):
    assert "cannot find a C compiler (no-such-cc)" in build(tree, CC="no-such-cc")
