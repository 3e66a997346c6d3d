"""Each layer imports only from those below it, and the node needs few libraries."""

import ast
import re
import sys

import pytest
from rigs import ROOT

NUMERIC = {"numpy", "scipy"}
ROS = {"rclpy", "rcl_interfaces", "lifecycle_msgs"}
ALLOWED = {
    "risk": NUMERIC | {"risk"},
    "formats": NUMERIC | {"risk", "formats", "resources"},
    "monitor": NUMERIC | {"risk", "formats", "monitor", "transforms3d"},
    "node": NUMERIC | ROS | {"risk", "formats", "monitor", "node", "drives", "threads", "__version__"},
    "launching": {"monitor", "launch", "launch_ros", "ament_index_python", "yaml"},
}


def imports(folder):
    for pattern in ("*.pyx", "*.pxi"):
        for path in (ROOT / "collprob_ros" / folder).rglob(pattern):
            yield from re.findall(
                r"^(?:from|import) ([\w.]+)(?![\w.]| cimport)", path.read_text(), re.MULTILINE
            )
    for path in (ROOT / "collprob_ros" / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


def used(folder):
    return {
        name.removeprefix("collprob_ros.").split(".")[0] for name in imports(folder)
    } - sys.stdlib_module_names


@pytest.mark.parametrize("layer", ALLOWED)
def test_layer_keeps_to_its_imports(layer):
    assert used(layer)
    assert used(layer) <= ALLOWED[layer]


def test_offline_tools_need_no_ros():
    assert not used("offline") & (ROS | {"node"})


def test_one_version():
    from collprob_ros import __version__

    assert f"<version>{__version__}</version>" in (ROOT / "package.xml").read_text()
    assert f'version = "{__version__}"' in (ROOT / "pyproject.toml").read_text()
