"""Builds wire-compatible copies of the foreign message packages, for tests and benchmarks.

They are generated from the package's own table of layouts, below the given folder, which colcon
is told to ignore. Their install prefix is FOLDER/install.
"""

from __future__ import annotations

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from collprob_ros.formats.cdr.description import Field, built_in_types

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = (
    "autoware_perception_msgs",
    "autoware_auto_perception_msgs",
    "derived_object_msgs",
    "perception_msgs",
    "autoware_planning_msgs",
    "radar_msgs",
    "autoware_sensing_msgs",
    "nav2_dynamic_msgs",
    "vision_msgs",
    "autoware_internal_debug_msgs",
    "tf2_msgs",
)

MANIFEST = """<package format="3">
  <name>{name}</name><version>0.0.0</version><description>For tests only.</description>
  <maintainer email="maintainers@collprob.invalid">collprob_ros maintainers</maintainer>
  <license>Apache-2.0</license><member_of_group>rosidl_interface_packages</member_of_group>
</package>
"""
PROJECT = """cmake_minimum_required(VERSION 3.16)
project({name})
foreach(package ament_cmake rosidl_default_generators {needs})
  find_package(${{package}} REQUIRED)
endforeach()
include("{root}/cmake/drop_missing_includes.cmake")
include("{root}/cmake/python_only.cmake")
rosidl_generate_interfaces({name} {files} DEPENDENCIES {needs})
ament_package()
"""


def declaration(field: Field) -> str:
    """A line of a `.msg` file."""
    bound = f"<={field.length}" if field.length else ""
    brackets = f"[{bound}]" if field.sequence else f"[{field.length}]" if field.length else ""
    return f"{field.type.replace('/msg/', '/')}{brackets} {field.name}\n"


def build(name: str, folder: Path) -> None:
    """Generate, compile and install one package."""
    types = {kind: fields for kind, fields in built_in_types().items() if kind.startswith(name + "/")}
    needs = {field.type.split("/")[0] for fields in types.values() for field in fields if "/" in field.type}
    files = {
        kind.partition("/")[2] + ".msg": "".join(map(declaration, fields)) for kind, fields in types.items()
    }
    names = {"name": name, "root": ROOT, "files": " ".join(files), "needs": " ".join(sorted(needs - {name}))}
    files |= {"package.xml": MANIFEST.format(**names), "CMakeLists.txt": PROJECT.format(**names)}
    source, work = folder / "src" / name, folder / "build" / name
    (source / "msg").mkdir(parents=True, exist_ok=True)
    for path, text in files.items():
        (source / path).write_text(text)
    prefixes = os.environ.get("AMENT_PREFIX_PATH") or sys.prefix
    environment = {**os.environ, "AMENT_PREFIX_PATH": prefixes, "CMAKE_PREFIX_PATH": prefixes}
    options = [
        f"-DCMAKE_INSTALL_PREFIX={folder / 'install'}",
        f"-DPython3_EXECUTABLE={sys.executable}",
        "-DBUILD_TESTING=OFF",
    ]
    for step in (["-S", source, "-B", work, *options], ["--build", work], ["--install", work]):
        done = subprocess.run(["cmake", *step], env=environment, capture_output=True, text=True, check=False)
        if done.returncode:
            sys.exit(done.stdout + done.stderr)


def main(folder: Path) -> None:
    """Build all packages, one on each core."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "COLCON_IGNORE").touch()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(lambda name: build(name, folder), PACKAGES))


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
