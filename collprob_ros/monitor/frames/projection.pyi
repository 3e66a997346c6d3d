from collprob_ros.formats.objects.listing import ObjectList
from collprob_ros.risk.arrays import Bools, Floats, Ints, Vectors

from .viewpoint import Viewpoint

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
    def __init__(self, listed: Listing, view: Viewpoint, defaults: Floats, unknown_velocity_std: float) -> None: ...
    def harmless(self, labelled: Ints | None, lowest: float, levels_count: bool, host_height: float) -> Bools: ...

def repair_states(listed: Listing) -> bool: ...
