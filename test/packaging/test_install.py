"""Each way to install, in a new place outside the checkout. `make test` runs these last."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from rigs import ROOT

QUICK = {"CFLAGS": "-O0 -DCOLLPROB_PLAIN"}  # where a build only has to run a demo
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
    ),
    **QUICK,
}

needs_wheels = pytest.mark.skipif(sys.version_info < (3, 11), reason="ROS 2's wheels need Python 3.11")


def call(*command, cwd, env=CLEAN):
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=env, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def failing(*command, cwd):
    """What it says."""
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=CLEAN, capture_output=True, text=True, check=False
    )
    assert done.returncode, done.stdout
    return done.stderr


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
        ignore=shutil.ignore_patterns(".*", "build", "install", "log", "*.egg-info", "__pycache__", "*.so"),
    )
    author = "-c", "user.name=test", "-c", "user.email=test@collprob.invalid"
    for arguments in (["init"], ["add", "."], [*author, "commit", "-m", "Copy"]):
        call("git", *arguments, cwd=copy)
    return copy


def assert_demo(output):
    rows = [line.split() for line in output.splitlines() if "|" in line]
    assert float(rows[0][2]) < 0.2 < 0.9 < float(rows[-1][2])
    assert rows[-1][-1] == "ALARM"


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


# The versions of Ubuntu 22.04, on which Humble runs. Its PyYAML 5.4 has no wheel for Python 3.10.
JAMMY = (
    "numpy==1.21.5",
    "scipy==1.8.0",
    "matplotlib==3.5.1",
    "tqdm==4.57.0",
    "transforms3d==0.3.1",
    "pyyaml==6.0",
    "cython==0.29.28",
    "setuptools==59.6.0",
)


def test_without_ros_on_the_versions_of_ubuntu_22_04(tmp_path, source):
    if not (python := python_310()):
        pytest.skip("needs Python 3.10")
    tools = new_environment(tmp_path, python)
    call(tools / "pip", "install", "--no-compile", *JAMMY, "pytest", "hypothesis", cwd=tmp_path)
    call(tools / "pip", "install", "--no-compile", "--no-deps", f"git+{source.as_uri()}", cwd=tmp_path)

    demo = failing(tools / "collprob", "demo", cwd=tmp_path)
    assert (demo.count("\n"), "needs ROS 2" in demo) == (1, True)

    # rosdep brings all but rosbags. The advice for that must leave NumPy alone.
    advice = failing(tools / "collprob", "demo", "--output", "bag", cwd=tmp_path).partition(": pip ")[2]
    call(tools / "pip", *shlex.split(advice), cwd=tmp_path)
    assert {"numpy==1.21.5", "scipy==1.8.0"} <= set(call(tools / "pip", "freeze", cwd=tmp_path).split())
    call(tools / "collprob", "demo", "--output", "bag", cwd=tmp_path)

    # The tests run in the checkout, on what that release's Cython makes.
    assert "pip install -e ." in failing(tools / "python", "-c", "import collprob_ros.risk", cwd=source)
    call(
        tools / "python",
        "tools/extensions.py",
        tmp_path / "work",
        ".",
        cwd=source,
        env=CLEAN | {"CFLAGS": "-O1 -DCOLLPROB_PLAIN"},
    )
    folders = "test/risk", "test/formats", "test/monitor", "test/offline"
    # Long simulations and drives try no further part of those libraries, and run with the other tests.
    long = "dask small_probabilit euro_ncap against_simulation test_builds test_stages test_properties"
    quick = " and ".join(f"not {name}" for name in [*long.split(), "every_encounter"])
    chosen = "-k", quick, "--ignore", "test/offline/report/test_page.py"
    assert " passed" in call(tools / "python", "-m", "pytest", "-q", *folders, *chosen, cwd=source)


@needs_wheels
def test_wheel_from_the_sdist_runs_the_demo(tmp_path, source):
    call(
        sys.executable, "-c", "from setuptools import build_meta; build_meta.build_sdist('../..')", cwd=source
    )
    shutil.rmtree(source)
    tools = new_environment(tmp_path)
    call(tools / "pip", "wheel", "--no-deps", *tmp_path.glob("*.tar.gz"), cwd=tmp_path)
    call(tools / "pip", "install", "--no-compile", *tmp_path.glob("*.whl"), cwd=tmp_path)
    assert_demo(call(tools / "collprob", "demo", cwd=tmp_path))


def test_colcon_builds_tests_and_links(tmp_path, source):
    prefixes = os.environ.get("AMENT_PREFIX_PATH", sys.prefix)
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST")}
    environment = inherited | QUICK | {"AMENT_PREFIX_PATH": prefixes, "CMAKE_PREFIX_PATH": prefixes}

    def shell(script):
        return call("sh", "-ec", script, cwd=tmp_path, env=environment)

    def assert_installed(prefix):
        output = shell(f""". {prefix}/setup.sh
            python -c 'import collprob_ros.msg as m, collprob_ros.risk as r; print(m.__file__, r.__file__)'
            cd {prefix}/collprob_ros
            ls share/collprob_ros/launch lib/collprob_ros
            bin/collprob assess share/collprob_ros/examples/cut_in.yaml""").split()
        assert all(path.startswith(str(tmp_path / prefix)) for path in output[:2])
        assert {"autoware.launch.xml", "robot.launch.py", "collprob_node", "probability"} <= set(output)

    shell("colcon build")
    assert_installed("install")
    results = shell("colcon test --ctest-args -R test_demo; colcon test-result --all --verbose")
    assert "test_demo.xunit.xml: 2 tests, 0 errors, 0 failures, 0 skipped" in results
    # ament cannot put its link where it has made a copy. All that is compiled can stay.
    shutil.rmtree(tmp_path / "build/collprob_ros/ament_cmake_python")
    shell("colcon build --symlink-install --install-base linked")
    assert_installed("linked")


def test_missing_compiler_is_named(source):
    assert "sudo apt install g++" in failing("make", "demo", "CXX=no-such-compiler", cwd=source)
