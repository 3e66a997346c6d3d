"""The managed node."""

from __future__ import annotations

from typing import Any

import numpy as np
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn

from collprob_ros.monitor.settings.values import Settings
from collprob_ros.risk import Host, Objects, assess

from .lifecycle import answer_every_request, transition
from .outputs import Outputs
from .parameters import Parameters
from .session import Session

_SELF_STARTED = ". The node has started by itself: under a lifecycle manager, set autostart to false"


class CollprobNode(LifecycleNode):  # type: ignore[misc]
    """Configuring makes the publishers; activating subscribes, with no memory of an earlier run.

    Give it a single-threaded executor. Raises SettingError for a bad parameter.
    """

    def __init__(self, **options: Any) -> None:
        self._outputs: Outputs | None = None
        self._session: Session | None = None
        super().__init__("collprob", automatically_declare_parameters_from_overrides=True, **options)
        self._declared = Parameters(self, self._apply)
        autostart = self._declared.settings["autostart"]
        answer_every_request(self, _SELF_STARTED if autostart else "")
        if not autostart:
            self.get_logger().info("autostart is false: waiting for configure and activate")
            return
        for trigger in (self.trigger_configure, self.trigger_activate):
            if trigger() != TransitionCallbackReturn.SUCCESS:
                raise RuntimeError("the node could not be started; the log has the cause")

    def set_parameters_atomically(self, parameter_list: list[Any]) -> Any:
        """Adds the remark on a setting without effect, which `ros2 param set` shows and rclpy drops."""
        result = super().set_parameters_atomically(parameter_list)
        if result.successful:
            result.reason = "; ".join(self._declared.remarks)
        return result

    def _apply(self, settings: Settings) -> None:
        if self._session is not None:
            self._session.monitor.settings = settings

    def _end_session(self) -> None:
        if self._session is not None:
            self._session.close()
        self._session = None

    def _release_all(self) -> None:
        self._end_session()
        if self._outputs is not None:
            self._outputs.close()
        self._outputs = None

    @transition
    def on_configure(self) -> None:
        self._outputs = Outputs(self)
        # The first assessment fills tables, which the first frame should not wait for.
        ahead = Objects.create([9, 2, 0, 0, 0, 0], np.eye(6), length=4, width=2)
        assess(Host(length=4, width=2, speed=5), ahead)

    @transition
    def on_activate(self) -> None:
        if self._outputs is None:
            raise RuntimeError("the node is not configured")
        settings = self._declared.settings
        self._session = Session(self, self._outputs, settings)
        self.get_logger().info(f"active; {settings.describe_host()}; {self._session.describe()}")
        if changes := settings.changes():
            listed = ", ".join(f"{name}={value}" for name, value in changes.items())
            self.get_logger().info(f"settings other than the defaults: {listed}")

    @transition
    def on_deactivate(self) -> None:
        self._end_session()

    @transition
    def on_cleanup(self) -> None:
        self._release_all()

    @transition
    def on_shutdown(self) -> None:
        self._release_all()

    @transition
    def on_error(self) -> None:
        self._release_all()
