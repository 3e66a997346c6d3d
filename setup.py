"""Build for pip: the package and its kernel, and its messages wherever ROS 2's generators are at hand."""

from __future__ import annotations

import importlib.util
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py

ROOT = Path(__file__).resolve().parent
# The Makefile names a folder that lasts, which makes a rebuild take seconds.
LASTING = os.environ.get("COLLPROB_BUILD_DIR")


def ros_prefixes() -> list[Path]:
    """Where the message generators are installed: pip's build environment, or a sourced ROS 2."""
    spec = importlib.util.find_spec("rosidl_adapter")
    if spec is None or spec.origin is None:
        return []
    sourced = [Path(path) for path in os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep) if path]
    own = [path for path in Path(spec.origin).parents if (path / "share/rosidl_adapter").is_dir()]
    return own[:1] + sourced


def check_toolchain() -> None:
    """Stop with the name of whatever the message build lacks."""
    found = {
        "a C++ compiler (g++)": shutil.which(os.environ.get("CXX", "c++").split()[0]),
        "make": shutil.which("make"),
        "cmake": shutil.which("cmake"),
        "Python's headers (python3-dev)": (Path(sysconfig.get_path("include")) / "Python.h").exists(),
    }
    if missing := [name for name, there in found.items() if not there]:
        sys.exit(
            f"collprob_ros builds its messages and cannot find {' or '.join(missing)}. "
            "On Debian or Ubuntu: sudo apt install g++ make cmake python3-dev"
        )


def build_messages(folder: Path) -> Path:
    """Run the CMake project in `folder`, and return the prefix that it installed to."""
    check_toolchain()
    prefixes = ros_prefixes()
    search = os.pathsep.join(map(str, prefixes))
    environment = {**os.environ, "AMENT_PREFIX_PATH": search, "CMAKE_PREFIX_PATH": search}
    source, work, install = folder / "source", folder / "work", folder / "install"
    # A copy, because CMake refuses NumPy's headers in a virtual environment inside the source tree.
    for name in ("cmake", "msg"):
        shutil.copytree(ROOT / name, source / name, dirs_exist_ok=True)
    for name in ("CMakeLists.txt", "package.xml"):
        shutil.copy2(ROOT / name, source)
    options = {
        "CMAKE_BUILD_TYPE": "Release",
        "CMAKE_INSTALL_PREFIX": install,
        "Python3_EXECUTABLE": sys.executable,
        "BUILD_TESTING": "OFF",
        "COLLPROB_MESSAGES_ONLY": "ON",
    }
    for command in (
        ["-S", str(source), "-B", str(work), "-Wno-dev", *(f"-D{k}={v}" for k, v in options.items())],
        ["--build", str(work), "--parallel", str(os.cpu_count() or 1)],
        ["--install", str(work)],
    ):
        subprocess.run(["cmake", *command], env=environment, check=True)
    return install


class BuildWithMessages(build_py):
    """Adds the shared files, the generated Python messages and their libraries."""

    def run(self) -> None:
        package = Path(self.build_lib) / "collprob_ros"
        shutil.rmtree(package, ignore_errors=True)
        super().run()
        for name in ("config", "examples", "msg"):
            shutil.copytree(ROOT / name, package / "share" / name)
        if not ros_prefixes():
            return
        install = build_messages(Path(LASTING, "messages") if LASTING else Path(self.scratch()))
        generated = next(install.glob("**/collprob_ros/msg/__init__.py")).parent.parent
        ignored = shutil.ignore_patterns("__pycache__", "*.c")
        shutil.copytree(generated / "msg", package / "msg", ignore=ignored)
        for extension in generated.glob("*.so"):
            shutil.copy2(extension, package)
        libraries = [os.path.relpath(path) for path in sorted(install.glob("lib/*.so"))]
        self.distribution.data_files = [("lib", libraries)]

    def scratch(self) -> str:
        """A new folder: CMake's cache would name the build environment of an earlier run."""
        Path(self.build_lib).parent.mkdir(parents=True, exist_ok=True)
        return tempfile.mkdtemp(prefix="messages-", dir=Path(self.build_lib).resolve().parent)


class BuildKernel(build_ext):
    """Compiles the `.pyx` files in the same way as colcon does."""

    def run(self) -> None:
        work = Path(LASTING or self.build_temp, "extensions")
        destination = ROOT if self.inplace else self.build_lib
        done = subprocess.run([sys.executable, ROOT / "tools/extensions.py", work, destination], check=False)
        if done.returncode:
            sys.exit(done.returncode)  # it has named the cause


class PlatformDistribution(Distribution):
    """Tags the wheel with the platform, as it holds compiled code."""

    def has_ext_modules(self) -> bool:
        return True

    def has_data_files(self) -> bool:
        return bool(self.data_files)


setup(cmdclass={"build_py": BuildWithMessages, "build_ext": BuildKernel}, distclass=PlatformDistribution)
