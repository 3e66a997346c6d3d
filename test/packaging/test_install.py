"""Each way to install, in a new place outside the checkout. `make test` runs these last."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from rigs import ROOT

# The environment of someone who has never heard of this checkout.
CLEAN = {
    name: value
    for name, value in os.environ.items()
    if not name.startswith(
        ("_ROS", "PYTHON", "LD_LIBRARY", "AMENT", "CMAKE", "ROS_", "COLCON", "PYTEST", "MAKE")
    )
} | {
    "PATH": os.pathsep.join(
        path for path in os.environ["PATH"].split(os.pathsep) if not path.startswith((sys.prefix, "/opt/ros"))
    )
}

needs_wheels = pytest.mark.skipif(sys.version_info < (3, 11), reason="ROS 2's wheels need Python 3.11")


def call(*command, cwd, env=CLEAN):
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=env, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def new_environment(folder, python=sys.executable):
    call(python, "-m", "venv", folder / "venv", cwd=folder)
    return folder / "venv/bin"


@pytest.fixture
def source(tmp_path):
    """The work tree as a repository of its own, with nothing built."""
    copy = tmp_path / "src/collprob_ros"
    shutil.copytree(
        ROOT,
        copy,
        ignore=shutil.ignore_patterns(".*", "build", "install", "log", "*.egg-info", "__pycache__"),
    )
    author = "-c", "user.name=test", "-c", "user.email=test@collprob.invalid"
    for arguments in (["init"], ["add", "."], [*author, "commit", "-m", "Copy"]):
        call("git", *arguments, cwd=copy)
    return copy


def assert_demo(output):
    rows = [line.split() for line in output.splitlines() if "|" in line]
    assert float(rows[0][2]) < 0.2 < 0.9 < float(rows[-1][2])
    assert rows[-1][-1] == "ALARM"


@needs_wheels
def test_wheel_runs_the_demo(tmp_path, source):
    tools = new_environment(tmp_path)
    call(tools / "pip", "wheel", "--no-deps", source, cwd=tmp_path)
    shutil.rmtree(source)
    call(tools / "pip", "install", "--no-compile", *tmp_path.glob("*.whl"), cwd=tmp_path)
    assert_demo(call(tools / "collprob", "demo", cwd=tmp_path))


@needs_wheels
def test_install_from_git_runs_the_demo(tmp_path, source):
    tools = new_environment(tmp_path)
    call(tools / "pip", "install", "--no-compile", f"git+{source.as_uri()}", cwd=tmp_path)
    assert_demo(call(tools / "collprob", "demo", cwd=tmp_path))


def test_colcon_build_runs_the_demo(tmp_path, source):
    prefixes = os.environ.get("AMENT_PREFIX_PATH", sys.prefix)
    environment = os.environ | {"AMENT_PREFIX_PATH": prefixes, "CMAKE_PREFIX_PATH": prefixes}
    call(Path(sys.executable).with_name("colcon"), "build", cwd=tmp_path, env=environment)
    script = """. install/setup.sh
        python -c 'import collprob_ros.msg as m; print(m.__file__)'
        ls install/collprob_ros/share/collprob_ros/launch install/collprob_ros/lib/collprob_ros
        install/collprob_ros/lib/collprob_ros/collprob demo"""
    output = call("sh", "-ec", script, cwd=tmp_path, env=environment)
    assert output.startswith(str(tmp_path / "install"))
    assert {"autoware.launch.py", "collprob_node"} <= set(output.split())
    assert_demo(output)


def python_310():
    candidates = [shutil.which("python3.10"), *Path.home().glob(".pyenv/versions/3.10*/bin/python")]
    check = ["-c", "import ensurepip"]
    return next(
        (
            c
            for c in candidates
            if c and not subprocess.run([c, *check], capture_output=True, check=False).returncode
        ),
        None,
    )


def test_without_ros_on_humbles_python_numpy_and_scipy(tmp_path, source):
    if not (python := python_310()):
        pytest.skip("needs Python 3.10")
    tools = new_environment(tmp_path, python)
    call(
        tools / "pip",
        "install",
        source,
        "numpy==1.21.*",
        "scipy==1.8.*",
        "pytest",
        "hypothesis",
        cwd=tmp_path,
    )
    folders = "test/risk", "test/formats", "test/monitor", "test/offline"
    skipped = (
        "--ignore",
        "test/offline/test_report.py",
        "-k",
        "not dask and not small_probabilit and not euro_ncap",
    )
    assert " passed" in call(tools / "pytest", "-q", *folders, *skipped, cwd=source)
    demo = subprocess.run(
        [tools / "collprob", "demo"], env=CLEAN, capture_output=True, text=True, check=False
    )
    assert (demo.returncode, demo.stderr.count("\n"), "needs ROS 2" in demo.stderr) == (1, 1, True)


def test_missing_compiler_is_named(source):
    done = subprocess.run(
        ["make", "demo", "CXX=no-such-compiler"],
        cwd=source,
        env=CLEAN,
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.returncode, "sudo apt install g++" in done.stderr) == (2, True)
