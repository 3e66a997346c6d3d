"""The executable `collprob_node`."""

from __future__ import annotations

import argparse
import gc
import signal
import sys
import threading
import traceback

from collprob_ros import __version__
from collprob_ros.threads import use_one_thread

NO_ROS = (
    "this needs ROS 2 and the package's built messages: source a workspace that has them, "
    "or install with pip on Linux x86-64 with Python 3.11 to 3.13"
)

_DESCRIPTION = """\
The ROS 2 node. It reads ~/input/objects and ~/input/odometry, and publishes
~/output/risks, threats, alarm and brake. `collprob settings` lists its parameters.

example:
  collprob_node --ros-args -r '~/input/objects:=/my/objects' -r '~/input/odometry:=/odom' \\
    -p host.length:=4.9"""


def _own_arguments(words: list[str]) -> list[str]:
    """Those that are not for ROS: outside `--ros-args ... --`, and no remapping in the old form."""
    own = []
    for_ros = False
    for word in words:
        if word in ("--ros-args", "--"):
            for_ros = word == "--ros-args"
        elif word in ("-h", "--help") or not (for_ros or ":=" in word):
            own.append(word)
    return own


def _check_arguments(words: list[str]) -> None:
    """Exits for --help and --version, and for whatever ROS would pass over in silence."""
    parser = argparse.ArgumentParser(
        prog="collprob_node",
        usage="%(prog)s [--ros-args [--params-file FILE] [-p NAME:=VALUE] [-r FROM:=TO] ...]",
        description=_DESCRIPTION,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=__version__)
    _, unknown = parser.parse_known_args(_own_arguments(words))
    if unknown:
        parser.error(f"unknown argument {unknown[0]}; those for ROS go after --ros-args")


def main(arguments: list[str] | None = None) -> int:
    """Run until SIGINT or SIGTERM. `arguments` are as in `sys.argv`."""
    words = sys.argv if arguments is None else arguments
    _check_arguments(words if words[:1] == ["--ros-args"] else words[1:])
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    use_one_thread()
    try:
        import rclpy
        from rclpy.executors import SingleThreadedExecutor
        from rclpy.signals import SignalHandlerOptions

        from collprob_ros.monitor.settings.values import SettingError

        from .node import CollprobNode
    except ImportError as error:
        print(f"collprob_node: {NO_ROS} ({error})", file=sys.stderr)
        return 1

    try:
        rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
        node = CollprobNode()
    except (SettingError, RuntimeError) as error:  # rclpy's own errors are RuntimeErrors
        print(f"collprob_node: {' '.join(str(error).split())}", file=sys.stderr)
        return 1
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    # What exists by now lasts. With it out of the collector's sight, a collection takes microseconds.
    gc.freeze()
    while not stop.is_set():
        try:
            executor.spin_once(timeout_sec=0.1)
        except Exception:  # the next frame, and the watchdog, must still be answered
            node.get_logger().error(traceback.format_exc(), throttle_duration_sec=5.0)
    executor.shutdown()
    node.destroy_node()
    rclpy.shutdown()
    return 0


if __name__ == "__main__":
    sys.exit(main())
