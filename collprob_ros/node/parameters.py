"""The settings as ROS parameters."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor, SetParametersResult

from collprob_ros.monitor.settings.declaration import DECLARED
from collprob_ros.monitor.settings.effects import Use, deliberate, without_effect
from collprob_ros.monitor.settings.setting import Setting
from collprob_ros.monitor.settings.values import SettingError, Settings, nearest

_OF_RCLPY = ("use_sim_time", "start_type_description_service")
_GROUPS = {name.partition(".")[0] for name in DECLARED if "." in name}
_ALIKE = 0.8  # difflib's ratio from which an unknown name is taken for a slip


def _descriptor(setting: Setting) -> Any:
    # Dynamic typing lets 5 stand for 5.0. `Settings` checks the type.
    unit = f" [{setting.unit}]" if setting.unit else ""
    descriptor = ParameterDescriptor(description=setting.description + unit, dynamic_typing=True)
    if setting.choices:
        descriptor.additional_constraints = "One of " + ", ".join(setting.choices)
    if setting.limits is not None:
        low, high = setting.limits
        if isinstance(setting.default, int):
            descriptor.integer_range = [IntegerRange(from_value=int(low), to_value=int(high))]
        else:
            descriptor.floating_point_range = [
                FloatingPointRange(from_value=float(low), to_value=float(high))
            ]
    return descriptor


class Parameters:
    """Declares them on a node that has declared its overrides by itself. Raises SettingError."""

    def __init__(self, node: Any, apply: Callable[[Settings], None]) -> None:
        self._logger = node.get_logger()
        self._apply = apply
        given = {
            name: p.value for name, p in node.get_parameters_by_prefix("").items() if name not in _OF_RCLPY
        }
        self.settings = Settings({name: value for name, value in given.items() if name in DECLARED})
        for name in given:
            node.undeclare_parameter(name)
            if name not in DECLARED:
                self._report_unknown(name)
        for name, setting in DECLARED.items():
            node.declare_parameter(name, self.settings[name], _descriptor(setting), ignore_override=True)
        self.remarks: list[str] = []  # on those of the last settings given that have no effect
        self._remark(deliberate(self.settings), Use.NODE)
        node.add_on_set_parameters_callback(self._on_set)

    def _report_unknown(self, name: str) -> None:
        # A file for all nodes holds others' parameters too, so only a likely slip is reported.
        hint = nearest(name, DECLARED, _ALIKE)
        if hint or name.partition(".")[0] in _GROUPS:
            self._logger.warning(f"ignoring the unknown parameter {name}{hint}")

    def _remark(self, names: Iterable[str], use: Use) -> None:
        self.remarks = without_effect(self.settings, names, use)
        for remark in self.remarks:
            self._logger.warning(remark)

    def _on_set(self, parameters: list[Any]) -> Any:
        changes = {p.name: p.value for p in parameters if p.name in DECLARED}
        host = self.settings.host_box
        try:
            self.settings = self.settings.changed(changes)
        except SettingError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self._apply(self.settings)
        self._remark(changes, Use.RUNNING_NODE)
        if self.settings.host_box != host:
            self._logger.info(self.settings.describe_host())
        return SetParametersResult(successful=True)
