#!/bin/sh
# Makes the virtual environment $1 with the Python $2, and installs what the build needs.
# A sourced ROS 2 is used. Without one, ROS 2's wheels are.
set -eu
venv=$1 python=$2

missing=""
command -v "$python" >/dev/null || missing="$missing python3"
command -v "${CXX:-c++}" >/dev/null || missing="$missing g++"
"$python" -c 'import ensurepip' 2>/dev/null || missing="$missing python3-venv"
"$python" -c 'import os, sysconfig; os.stat(sysconfig.get_path("include") + "/Python.h")' 2>/dev/null ||
  missing="$missing python3-dev"
if [ -n "$missing" ]; then
  echo "The kernel and the messages need a C++ compiler and Python's headers. Missing:$missing" >&2
  echo "On Debian or Ubuntu: sudo apt install$missing" >&2
  exit 1
fi

"$python" -m venv --clear ${ROS_DISTRO:+--system-site-packages} "$venv"
touch "$venv/COLCON_IGNORE"
pip="$venv/bin/python -m pip --quiet --disable-pip-version-check"
$pip install 'packaging>=24.2' 'tomli; python_version < "3.11"'
"$venv/bin/python" - >"$venv/requirements.txt" <<'END'
import os, pathlib, sys

toml = __import__("tomllib" if sys.version_info >= (3, 11) else "tomli")
project = toml.loads(pathlib.Path("pyproject.toml").read_text())
for line in project["build-system"]["requires"] + project["project"]["dependencies"]:
    if not (os.environ.get("ROS_DISTRO") and line.startswith(("ros-", "cmake", "catkin"))):
        print(line)
END
# A sourced ROS 2's messages are compiled against its own NumPy, which must stay.
"$venv/bin/python" -c 'import numpy; print("numpy==" + numpy.__version__)' >"$venv/constraints.txt" 2>/dev/null || true
$pip install -r "$venv/requirements.txt" -c "$venv/constraints.txt"
