"""Compiles every `.pyx` of the package. setup.py, CMakeLists.txt and the Makefile all call this.

Only what has changed since the last run in the same work folder is compiled again.
"""

from __future__ import annotations

import argparse
import filecmp
import importlib.util
import os
import shutil
import sys
import sysconfig
import zlib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# The user's CFLAGS follow these, and win. None changes what NaN and infinity do.
C_FLAGS = " ".join(
    [
        "-O3 -g0 -DNDEBUG",
        "-fno-math-errno",  # no code reads errno, and without it a square root is one instruction
        "-fno-trapping-math",  # nor the processor's flags, so a loop with a choice in it can run on vectors
        "-DCYTHON_CCOMPLEX=0",  # C's own complex product tests each result for NaN
    ]
)
# Cython checks only the indices of memoryviews. With these, one beyond a C array stops the process.
CHECKED_C_FLAGS = "-fsanitize=bounds -fsanitize-undefined-trap-on-error"


def check_toolchain() -> None:
    """Stop with the name of whatever the build lacks."""
    compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc").split()[0]
    headers = Path(sysconfig.get_path("include"), "Python.h")
    needs = [
        (f"a C compiler ({compiler})", "gcc", shutil.which(compiler)),
        ("Python's headers", "python3-dev", headers.exists()),
        ("Cython", "cython3", importlib.util.find_spec("Cython")),
        ("setuptools", "python3-setuptools", importlib.util.find_spec("setuptools")),
    ]
    missing = {name: package for name, package, found in needs if not found}
    if missing:
        sys.exit(
            f"collprob_ros compiles its kernel, and {sys.executable} cannot find {' or '.join(missing)}. "
            f"On Debian or Ubuntu: sudo apt install {' '.join(missing.values())}"
        )


def directives(*, checked: bool) -> dict[str, object]:
    """How Cython translates. No `.pyx` sets its own `boundscheck`, or the checked build would miss it."""
    from Cython.Compiler.Options import get_directive_defaults

    wanted = {
        "language_level": 3,
        "cdivision": True,
        "wraparound": False,
        "boundscheck": checked,
        "initializedcheck": checked,
        # Cython 0.29.28 has no `noexcept`, and implies it. This makes later versions read the source alike.
        "legacy_implicit_noexcept": True,
        "show_performance_hints": False,
    }
    return {name: value for name, value in wanted.items() if name in get_directive_defaults()}


def build(work: Path, *, checked: bool) -> dict[Path, Path]:
    """The compiled modules below `work`, by their paths in the package. Run it in ROOT."""
    # Cython takes distutils from setuptools, which therefore comes first.
    from setuptools import Distribution, Extension  # noqa: I001
    from Cython import __version__
    from Cython.Build import cythonize
    from Cython.Compiler import Errors

    Errors.LEVEL = 3  # or each function gets a warning that it has no `noexcept`
    chosen = directives(checked=checked)
    os.environ["CFLAGS"] = f"{C_FLAGS} {CHECKED_C_FLAGS if checked else ''} {os.environ.get('CFLAGS', '')}"
    # Both tools look only at the files' times, so each way to build gets a folder of its own.
    recipe = repr((__version__, chosen, os.environ["CFLAGS"], os.environ.get("CC")))
    work /= f"{zlib.crc32(recipe.encode()):08x}"

    extensions = [
        Extension(".".join(source.with_suffix("").parts), [str(source)], libraries=["m"])
        for source in sorted(Path("collprob_ros").rglob("*.pyx"))
    ]
    translated = cythonize(extensions, build_dir=str(work / "c"), compiler_directives=chosen, quiet=True)
    command = Distribution({"ext_modules": translated}).get_command_obj("build_ext")
    command.build_temp = str(work / "objects")
    command.build_lib = str(work / "lib")
    command.parallel = os.cpu_count()
    command.ensure_finalized()
    command.run()
    return {Path(path).relative_to(work / "lib"): Path(path) for path in command.get_outputs()}


def place(module: Path, target: Path) -> None:
    """Copy it, unless it is there already."""
    if target.exists() and filecmp.cmp(module, target, shallow=False):
        return
    target.parent.mkdir(parents=True, exist_ok=True)
    target.unlink(missing_ok=True)  # writing into a loaded library would crash its process
    shutil.copy(module, target)


def main() -> None:
    """Build, and put the modules in their places."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=os.path.abspath, help="folder for the intermediate files")
    parser.add_argument("destination", type=os.path.abspath, help="folder that holds collprob_ros/")
    parser.add_argument("--checked", action="store_true", help="check the bounds of every index, for tests")
    options = parser.parse_args()
    check_toolchain()
    os.chdir(ROOT)
    for name, module in build(Path(options.work), checked=options.checked).items():
        place(module, options.destination / name)


if __name__ == "__main__":
    main()
