from collprob_ros.formats.objects.listing import ObjectList
from collprob_ros.formats.poses import Pose
from collprob_ros.risk.arrays import Bools, Floats, Ints, Vectors

from .viewpoint import Viewpoint

class Transform:
    @staticmethod
    def of(pose: Pose) -> Transform: ...
    @staticmethod
    def planar(step: complex, turn: float) -> Transform: ...
    @property
    def rotation(self) -> Floats: ...
    @property
    def translation(self) -> Floats: ...
    def after(self, first: Transform) -> Transform: ...
    def inverse(self) -> Transform: ...
    def way_to(self, end: Transform) -> tuple[complex, float]: ...
    def flatten(self, points: Floats) -> Vectors: ...

class Listing:
    def __init__(self, listed: ObjectList) -> None: ...

class Projection:
    state: Floats
    covariance: Floats
    heading: Floats
    heading_std: Floats
    yaw_rate: Floats
    center_offset: Vectors
    suspects: list[int]
    upside_down: list[int]
    def __init__(
        self, listed: Listing, view: Viewpoint, defaults: Floats, unknown_velocity_std: float
    ) -> None: ...
    def harmless(
        self, labelled: Ints | None, lowest: float, levels_count: bool, host_height: float
    ) -> Bools: ...

def repair_states(listed: Listing) -> bool: ...
