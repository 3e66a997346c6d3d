"""The managed node."""

from __future__ import annotations

from typing import Any

import numpy as np
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn

from collprob_ros.monitor.settings.values import Settings
from collprob_ros.risk import Host, Objects, assess

from .outputs import Outputs
from .parameters import Parameters
from .session import Session


class CollprobNode(LifecycleNode):  # type: ignore[misc]
    """Configuring makes the publishers; activating subscribes, with no memory of an earlier run.

    Give it a single-threaded executor. Raises SettingError for a bad parameter.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__("collprob", automatically_declare_parameters_from_overrides=True, **options)
        self._outputs: Outputs | None = None
        self._session: Session | None = None
        self._declared = Parameters(self, self._apply)
        if self._declared.settings["autostart"]:
            for transition in (self.trigger_configure, self.trigger_activate):
                if transition() != TransitionCallbackReturn.SUCCESS:
                    raise RuntimeError("the node could not be started; the log has the cause")

    def _apply(self, settings: Settings) -> None:
        if self._session is not None:
            self._session.monitor.settings = settings

    def on_configure(self, state: Any) -> Any:
        try:
            self._outputs = Outputs(self)
        except ImportError as error:
            self.get_logger().error(str(error))
            return TransitionCallbackReturn.FAILURE
        # The first assessment fills tables, which the first frame should not wait for.
        assess(
            Host(length=4, width=2, speed=5), Objects.create([9, 2, 0, 0, 0, 0], np.eye(6), length=4, width=2)
        )
        return TransitionCallbackReturn.SUCCESS

    def on_activate(self, state: Any) -> Any:
        if self._outputs is None:
            return TransitionCallbackReturn.FAILURE
        settings = self._declared.settings
        self._session = Session(self, self._outputs, settings)
        self.get_logger().info(f"active; the host is {settings.host_box}")
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, state: Any) -> Any:
        if self._session is not None:
            self._session.close()
        self._session = None
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, state: Any) -> Any:
        self.on_deactivate(state)
        if self._outputs is not None:
            self._outputs.close()
        self._outputs = None
        return TransitionCallbackReturn.SUCCESS

    on_shutdown = on_cleanup
