"""What is assessed: the host, the objects and the options.

SI units throughout. The frame is fixed to the ground, and lies at the host's reference point at
time 0, with x ahead and y to the left.
"""

from __future__ import annotations

import dataclasses
import enum
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Bools, Floats, Ints, Vectors, vectors
from .heading import heading_from_velocity
from .kernel.methods import METHODS

if TYPE_CHECKING:
    from .forecasts import Forecasts

SAMPLERS = ("adaptive", "stepwise", "uniform")
MODELS = ("traffic", "jerk")
CORNERS = ("front_left", "front_right", "rear_left", "rear_right")
SIDES = ("front", "left", "right", "rear")
SIDE_NORMALS = np.array([1, 1j, -1j, -1])

# What an optional column of `Objects` holds for an object that has no value of its own.
_NOT_GIVEN = {"yaw_rate_time": np.nan, "steering_time": np.inf}
_COURSES = ("paths", "forecasts")  # the fields of `Objects` that are no columns


class RiskError(ValueError):
    """The input cannot be assessed."""


class Shape(enum.IntEnum):
    """The outline of an object. A point is a box of no size."""

    BOX = 0
    DISC = 1
    POLYGON = 2


@dataclass(frozen=True)
class Paths:
    """Given courses, as positions at equal steps of time. Beyond its end a path runs on straight."""

    owner: Ints  # (paths,) index of the object
    weight: Floats  # (paths,) those of one object sum to 1
    step: Floats  # (paths,) s
    points: Vectors  # (paths, 2 or more) m; the first is the position at time 0


@dataclass(frozen=True, kw_only=True)
class Host:
    """The host's box, and the motion of its reference point."""

    length: float
    width: float
    speed: float = 0.0  # negative in reverse
    yaw_rate: float = 0.0
    lateral_speed: float = 0.0
    center_offset: complex = 0j  # from the reference point to the middle of the box
    speed_std: float = 0.0
    yaw_rate_std: float = 0.0
    model: str = "jerk"  # "jerk" keeps speed and yaw rate; "traffic" stops and straightens out
    acceleration: float = 0.0  # along x; only for "traffic"
    path: Paths | None = None  # one planned path, which replaces the model
    lateral_acceleration: float = 0.0  # along y; only its part in the direction of travel counts
    yaw_rate_time: float | None = None  # s in which the yaw rate fades; None: `Options.yaw_rate_time`

    def __post_init__(self) -> None:
        sizes = (self.length, self.width, self.speed_std, self.yaw_rate_std)
        motion = self.speed + self.yaw_rate + self.lateral_speed + self.center_offset
        motion += self.acceleration + self.lateral_acceleration
        if not (np.isfinite(sum(sizes) + motion) and min(sizes) >= 0):
            raise RiskError("host: every value must be finite, and no size or deviation negative")
        if self.model not in MODELS:
            raise RiskError(f"host: model must be one of {', '.join(MODELS)}, not {self.model!r}")
        if self.yaw_rate_time is not None and not self.yaw_rate_time > 0:
            raise RiskError(f"host: yaw_rate_time must be positive, not {self.yaw_rate_time!r}")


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

    def __len__(self) -> int:
        return len(self.state)

    def take(self, index: Ints) -> Objects:
        """The objects at `index`, which names none twice."""
        fields: dict[str, Any] = {}
        for name, value in vars(self).items():
            if value is not None:
                fields[name] = self._owned(value, index) if name in _COURSES else value[index]
        return Objects(**fields)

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
    def join(cls, parts: list[Objects]) -> Objects:
        """Several groups, which have no paths or forecasts, as one."""
        parts = parts or [cls.create(np.zeros((0, 6)), np.zeros((6, 6)))]
        if any(part.paths is not None or part.forecasts is not None for part in parts):
            raise RiskError("objects with paths or forecasts cannot be joined")
        arrays: dict[str, Any] = {}
        for name in vars(parts[0]):
            columns = [vars(part)[name] for part in parts]
            if any(column is not None for column in columns):
                arrays[name] = np.concatenate(
                    [
                        np.full(len(part), _NOT_GIVEN[name]) if column is None else column
                        for part, column in zip(parts, columns, strict=True)
                    ]
                )
        return cls(**arrays)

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
        model: str = "jerk",
        noise_psd: ArrayLike = (0.0, 0.0),
        shape: Shape = Shape.BOX,
        footprint: ArrayLike | None = None,
        center_offset: ArrayLike = (0.0, 0.0),
        jerk_amplitude: ArrayLike = (0.0, 0.0),
        jerk_frequency: ArrayLike = 0.0,
        yaw_rate: ArrayLike = 0.0,
        agile: bool = False,
        yaw_rate_time: ArrayLike | None = None,
        steering_time: ArrayLike | None = None,
    ) -> Objects:
        """One object, or n of them: a value is given once for all, or once for each.

        Pairs are (x, y). Without `heading` it is taken from the velocity. A `footprint`, (k, 2)
        points in the object's axes, makes every object that polygon. One whose outline meets
        itself, such as an unordered cloud of points, counts as its convex hull.
        """
        count = len(np.atleast_2d(np.asarray(state)))

        def each(name: str, value: ArrayLike, *tail: int, signed: bool = True) -> Floats:
            try:
                array = np.broadcast_to(np.asarray(value, dtype=float), (count, *tail)).copy()
            except (TypeError, ValueError) as error:
                raise RiskError(f"{name}: expected numbers of shape {tail} or {(count, *tail)}") from error
            if not np.isfinite(array).all() or not (signed or (array >= 0).all()):
                raise RiskError(f"{name}: must be finite{'' if signed else ' and not negative'}")
            return array

        def time_constant(name: str, value: ArrayLike | None) -> Floats | None:
            if value is None:
                return None
            try:
                array = np.broadcast_to(np.asarray(value, dtype=float), count).copy()
            except (TypeError, ValueError) as error:
                raise RiskError(f"{name}: expected one number, or {count}") from error
            if not (array > 0).all():
                raise RiskError(f"{name}: must be positive")
            return array

        if model not in MODELS:
            raise RiskError(f"model: must be one of {', '.join(MODELS)}, not {model!r}")
        means, covariances = each("state", state, 6), _symmetric(each("covariance", covariance, 6, 6))
        if heading is None:
            heading, derived_std = heading_from_velocity(means, covariances, np.zeros(count))
            heading_std = np.maximum(each("heading_std", heading_std, signed=False), derived_std)
        footprints = np.full(count, None, dtype=object)
        if footprint is not None:
            points = np.asarray(footprint, dtype=float)
            if points.ndim != 2 or points.shape[1] != 2 or not len(points) or not np.isfinite(points).all():
                raise RiskError("footprint: expected finite (x, y) points")
            footprints.fill(vectors(points)[:, 0])
            shape, (length, width) = Shape.POLYGON, 2 * np.abs(points).max(axis=0)
        elif shape == Shape.POLYGON:
            raise RiskError("footprint: a polygon needs one")
        return cls(
            state=means,
            covariance=covariances,
            heading=each("heading", heading),
            heading_std=each("heading_std", heading_std, signed=False),
            length=each("length", length, signed=False),
            width=each("width", length if shape == Shape.DISC else width, signed=False),
            shape=np.full(count, int(shape)),
            footprint=footprints,
            center_offset=vectors(each("center_offset", center_offset, 2))[:, 0],
            traffic=np.full(count, model == "traffic"),
            noise_psd=each("noise_psd", noise_psd, 2, signed=False),
            jerk_amplitude=vectors(each("jerk_amplitude", jerk_amplitude, 2))[:, 0],
            jerk_frequency=each("jerk_frequency", jerk_frequency),
            yaw_rate=each("yaw_rate", yaw_rate),
            agile=np.full(count, agile),
            yaw_rate_time=time_constant("yaw_rate_time", yaw_rate_time),
            steering_time=time_constant("steering_time", steering_time),
        )


def _symmetric(covariance: Floats) -> Floats:
    """The covariances with their rounding errors removed; anything worse is refused."""
    allowed = 1e-5 * np.abs(covariance).max(axis=(1, 2), initial=0.0) + 1e-12
    transposed = covariance.transpose(0, 2, 1)
    if (np.abs(covariance - transposed).max(axis=(1, 2), initial=0.0) > allowed).any():
        raise RiskError("covariance: must be symmetric")
    covariance = 0.5 * (covariance + transposed)
    lowest = np.linalg.eigvalsh(covariance)[:, 0]
    if (lowest < -allowed).any():
        raise RiskError(f"covariance: must be positive semi-definite, but has eigenvalue {lowest.min():.3g}")
    return covariance - np.minimum(lowest, 0.0)[:, None, None] * np.eye(6)


@dataclass(frozen=True, kw_only=True)
class Options:
    """How far ahead to look, and by which method."""

    horizon: float = 5.0
    warning_time: float = 2.0  # the shorter horizon of `Risks.warning_probability`
    intensity: str = "auto"
    sampler: str = "adaptive"
    tolerance: float = 0.003  # about the most that the integral over time is off
    time_step: float = 0.05  # uniform sampler
    corner_threshold: float = 0.1  # the first corner whose probability passes it is the riskiest
    yaw_rate_time: float = 5.0  # traffic model: time constant with which a yaw rate fades
    acceleration_time: float = 0.3  # traffic model: how long speeding up lasts

    def __post_init__(self) -> None:
        choices: dict[str, Any] = {"intensity": METHODS, "sampler": SAMPLERS}
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            if field.name in choices:
                if value not in choices[field.name]:
                    names = ", ".join(choices[field.name])
                    raise RiskError(f"{field.name}: must be one of {names}, not {value!r}")
            elif not 0 < value < np.inf:
                raise RiskError(f"{field.name}: must be positive and finite, not {value!r}")
