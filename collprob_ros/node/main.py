"""The executable `collprob_node`."""

from __future__ import annotations

import gc
import signal
import sys
import threading
import traceback

from collprob_ros.threads import use_one_thread

NO_ROS = (
    "this needs ROS 2 and the package's built messages: source a workspace that has them, "
    "or install with pip on Linux x86-64 with Python 3.11 to 3.13"
)


def main(arguments: list[str] | None = None) -> int:
    """Run until SIGINT or SIGTERM."""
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
