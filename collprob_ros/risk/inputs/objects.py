"""The objects of a frame."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from collprob_ros.risk.arrays import Bools, Floats, Ints, Vectors
from collprob_ros.risk.heading import heading_from_velocity

from . import arguments
from .arguments import RiskError
from .columns import Shape, column, complete
from .courses import Paths, joined_paths
from .forecasts import Forecasts
from .host import MODELS

_Frozen = TypeVar("_Frozen")

CORNERS = ("front_left", "front_right", "rear_left", "rear_right")

# What an optional column of `Objects` holds for an object that has no value of its own.
_NOT_GIVEN = {"yaw_rate_time": np.nan, "steering_time": np.inf}
# The fields that are no columns.
_COURSES: dict[str, Any] = {"paths": Paths, "forecasts": Forecasts}


@dataclass(frozen=True, kw_only=True)
class Objects:
    """All n objects of a frame. `Objects.create` checks the values and fills in the optional ones."""

    state: Floats  # (n, 6) x, y, vx, vy, ax, ay of the reference point, over ground
    covariance: Floats  # (n, 6, 6) of the state
    heading: Floats  # (n,)
    heading_std: Floats  # (n,) the error is constant, and independent of the state's
    length: Floats  # (n,) a disc's diameter; for a polygon, of the least centred box around it
    width: Floats  # (n,)
    shape: Ints  # (n,) Shape
    footprint: NDArray[np.object_]  # (n,) a polygon's points as Vectors in its own axes, else None
    center_offset: Vectors  # (n,) from the reference point to the centre, in its own axes
    traffic: Bools  # (n,) predicted by the traffic model, not by the jerk model
    noise_psd: Floats  # (n, 2) along and across the heading: of jerk, or for traffic of acceleration
    jerk_amplitude: Vectors  # (n,) jerk model: amplitude * sin(frequency * t) is added to the jerk
    jerk_frequency: Floats  # (n,)
    yaw_rate: Floats  # (n,) traffic model
    agile: Bools  # (n,) traffic model: can set off in any direction, as a pedestrian can
    paths: Paths | None = None  # traffic model: these replace their owners' own course
    # Traffic model, (n,) s. The yaw rate fades with the first; None or NaN: `Options.yaw_rate_time`.
    yaw_rate_time: Floats | None = None
    # Drivers steer back: the error of velocity across the course decays with this. None or inf: never.
    steering_time: Floats | None = None
    forecasts: Forecasts | None = None  # these replace their owners' state, covariance and paths

    def __post_init__(self) -> None:
        complete(vars(self))
        for name, kind in _COURSES.items():
            if (courses := getattr(self, name)) is None:
                continue
            if not isinstance(courses, kind):
                raise RiskError(f"{name}: expected {kind.__name__}, not {type(courses).__name__}")
            if courses.owner.max(initial=-1) >= len(self):
                raise RiskError(
                    f"{name}: an owner is {courses.owner.max()}, and there are {len(self)} objects"
                )

    def __len__(self) -> int:
        return len(self.state)

    def take(self, index: ArrayLike) -> Objects:
        """The objects at `index`, which names none twice, or those for which it is true."""
        index = arguments.indices("index", index, len(self))
        fields = dict(vars(self))
        for name, value in fields.items():
            if value is not None:
                fields[name] = self._owned(value, index) if name in _COURSES else value[index]
        return unchecked(Objects, **fields)

    def _owned(self, courses: Any, index: Ints) -> Any:
        """The paths or forecasts of the objects at `index`."""
        place = np.full(len(self), -1)
        place[index] = np.arange(len(index))
        owner = place[courses.owner]
        arrays = vars(courses) | {"owner": owner}
        return type(courses)(
            **{name: value[owner >= 0] for name, value in arrays.items() if value is not None}
        )

    @classmethod
    def join(cls, parts: Sequence[Objects]) -> Objects:
        """Several groups, which have no forecasts, as one."""
        if not (isinstance(parts, Sequence) and all(isinstance(part, Objects) for part in parts)):
            raise RiskError("objects: expected a list of Objects, as Objects.create makes them")
        parts = parts or [cls.create([], 0.0)]
        if len(parts) == 1:
            return parts[0]
        if any(part.forecasts is not None for part in parts):
            raise RiskError("objects with forecasts cannot be joined")
        arrays: dict[str, Any] = {}
        for name in vars(parts[0]).keys() - _COURSES.keys():
            columns = [vars(part)[name] for part in parts]
            if any(values is not None for values in columns):
                arrays[name] = np.concatenate(
                    [
                        np.full(len(part), _NOT_GIVEN[name]) if values is None else values
                        for part, values in zip(parts, columns, strict=True)
                    ]
                )
        return cls(**arrays, paths=joined_paths([part.paths for part in parts], list(map(len, parts))))

    @classmethod
    def create(
        cls,
        state: ArrayLike,
        covariance: ArrayLike,
        *,
        length: ArrayLike = 0.0,
        width: ArrayLike = 0.0,
        heading: ArrayLike | None = None,
        heading_std: ArrayLike = 0.0,
        model: str | Sequence[str] = "jerk",
        noise_psd: ArrayLike = (0.0, 0.0),
        shape: ArrayLike = Shape.BOX,
        footprint: ArrayLike | None = None,
        center_offset: ArrayLike = (0.0, 0.0),
        jerk_amplitude: ArrayLike = (0.0, 0.0),
        jerk_frequency: ArrayLike = 0.0,
        yaw_rate: ArrayLike = 0.0,
        agile: ArrayLike = False,
        yaw_rate_time: ArrayLike | None = None,
        steering_time: ArrayLike | None = None,
        paths: Paths | None = None,
        forecasts: Forecasts | None = None,
    ) -> Objects:
        """One object, or n of them: a value is given once for all, or once for each.

        A state may be a (6, 1) column. A covariance may be its six variances, or one variance for all six.
        Pairs are (x, y). Without `heading` it is taken from the velocity. A `footprint`, (k, 2) points in the
        object's axes, makes the object that polygon. One whose outline meets itself, such as an unordered
        cloud of points, counts as its convex hull.
        """
        means = arguments.states("state", state)
        count = len(means)
        given = {
            "covariance": covariance,
            "heading": 0.0 if heading is None else heading,
            "heading_std": heading_std,
            "length": length,
            "width": width,
            "shape": shape,
            "footprint": footprint,
            "center_offset": center_offset,
            "noise_psd": noise_psd,
            "jerk_amplitude": jerk_amplitude,
            "jerk_frequency": jerk_frequency,
            "yaw_rate": yaw_rate,
            "agile": agile,
            "yaw_rate_time": yaw_rate_time,
            "steering_time": steering_time,
        }
        fields = {name: column(name, value, count) for name, value in given.items()}
        models = [arguments.choice("model", one, MODELS) for one in arguments.each_of("model", model, count)]
        fields["traffic"] = np.array([one == "traffic" for one in models], dtype=bool)
        if heading is None:
            fields["heading"], derived_std = heading_from_velocity(
                means, fields["covariance"], np.zeros(count)
            )
            fields["heading_std"] = np.maximum(fields["heading_std"], derived_std)
        objects = cls(state=means, **fields, paths=paths, forecasts=forecasts)
        objects._fit_sizes()
        return objects

    def _fit_sizes(self) -> None:
        """Gives each disc and each polygon the length and the width of its outline."""
        for k, points in enumerate(self.footprint):
            if points is not None:
                self.shape[k] = Shape.POLYGON
                self.length[k] = 2 * np.abs(points.real).max()
                self.width[k] = 2 * np.abs(points.imag).max()
            elif self.shape[k] == Shape.POLYGON:
                raise RiskError("footprint: a polygon needs one")
            elif self.shape[k] == Shape.DISC:
                self.length[k] = self.width[k] = self.length[k] or self.width[k]


def unchecked(kind: type[_Frozen], **fields: Any) -> _Frozen:
    """`Objects` or `Paths` from values that have their form, without the time that the checks take."""
    made = object.__new__(kind)
    vars(made).update(fields)
    return made
