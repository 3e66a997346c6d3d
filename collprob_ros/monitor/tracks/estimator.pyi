from collprob_ros.monitor.settings.values import Settings
from collprob_ros.risk import Objects
from collprob_ros.risk.arrays import Bools, Floats, Ints, Vectors

COLUMNS: int

class Motion:
    smoothing_time: float
    acceleration_noise: float
    yaw_rate_noise: float
    samples: int
    time: float
    position: complex
    heading: float
    stands: bool
    leapt: bool
    velocity: complex
    velocity_variance: float
    lasting_variance: float
    bias: complex
    position_scatter: float
    velocity_from_poses: bool
    velocity_replaced: bool
    acceleration: complex
    steady_acceleration: complex
    acceleration_unrest: float
    measured_yaw_rate: float
    yaw_rate: float
    yaw_rate_variance: float
    yaw_rate_unrest: float
    yaw_rate_from_poses: bool
    yaw_rate_replaced: bool
    steadiness: float
    def __init__(self, host: bool, doubted: bool = False) -> None: ...
    def add(
        self, time: float, step: complex, turn: float, velocity: complex, yaw_rate: float, variance: float
    ) -> None: ...

class Track(Motion):
    seen: float
    sightings: int
    age: float
    drove_along: bool
    row: int
    kept_until: float
    source_is_sound: bool

class Frame:
    def __init__(
        self,
        objects: Objects,
        defaults: Floats,
        steered: Bools,
        flags: Ints,
        settings: Settings,
        honoured: bool,
        relative: bool,
    ) -> None: ...
    def sightings(
        self, table: Floats, origin: complex, yaw: float, size: Floats, label: Ints, headed: Ints
    ) -> None: ...
    def follow(
        self,
        tracks: list[Track | None],
        time: float,
        table: Floats,
        yaw: float,
        host_way: complex,
        poses_tell: bool,
        facts: Floats,
    ) -> list[int]: ...

class Retiming:
    kept: int
    def __init__(
        self,
        points: Vectors,
        way: Floats,
        first: Ints,
        count: Ints,
        confidence: Floats,
        own_step: Floats,
        early: Bools,
        step: float,
        out_owner: Ints,
        out_weight: Floats,
        out_points: Vectors,
    ) -> None: ...
    def run(self, owner: Ints, objects: Objects, age: Floats | None, pushing_time: float) -> None: ...

def measure_paths(points: Vectors, count: Ints, longest_chord: Floats) -> tuple[Floats, Bools]: ...
def fading_time(steadiness: float, usual: float) -> float: ...
def claim(
    by_id: dict[bytes, Track], names: list[bytes] | None, wanted: Ints, time: float, table: Floats | None
) -> tuple[list[Track | None], list[int]]: ...
def keep(
    tracks: list[Track | None],
    names: list[bytes] | None,
    by_id: dict[bytes, Track],
    unnamed: list[Track],
    until: float,
    source_is_sound: bool,
) -> None: ...
def hand_over(vanished: list[Track], rows: list[int], time: float, table: Floats) -> list[int]: ...
def share_wrong(tracks: list[Track | None]) -> float: ...
