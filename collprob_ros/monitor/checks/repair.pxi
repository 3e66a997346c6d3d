# Checks each object's state, orientation and size, and repairs what can be repaired.
#
# An object beyond repair is marked invalid and given harmless values, so that it can stay in the
# arrays without touching any other's result.

from collprob_ros.formats import poses
from collprob_ros.formats.objects.listing import Heading
from collprob_ros.monitor.checks import footprints
from collprob_ros.monitor.settings import classes
from collprob_ros.risk import Shape

cdef double FARTHEST = poses.FARTHEST, FASTEST = poses.FASTEST, LARGEST = footprints.LARGEST
cdef double UNIT_TOLERANCE = 1e-3  # of a quaternion's length
cdef double NO_LENGTH = 1e-6  # a shorter quaternion was not set
cdef long BOX = Shape.BOX, DISC = Shape.DISC, POLYGON = Shape.POLYGON
cdef const double[:, :] SIZES = classes.SIZES


cdef inline bint within(double[:, :] vectors, Py_ssize_t row, double limit):
    return fabs(vectors[row, 0]) < limit and fabs(vectors[row, 1]) < limit and fabs(vectors[row, 2]) < limit


cdef inline void clear(double[:, :] vectors, Py_ssize_t row):
    vectors[row, 0] = vectors[row, 1] = vectors[row, 2] = 0.0


cdef int repair_state(Listing listed, Py_ssize_t row) except -1:
    if (
        within(listed.position, row, FARTHEST)
        and within(listed.velocity, row, FASTEST)
        and within(listed.acceleration, row, FASTEST)
        and within(listed.angular_velocity, row, FASTEST)
        and (not listed.has_offsets or within(listed.center_offset, row, LARGEST))
    ):
        return 0
    listed.reject(row, Reason.STATE)
    clear(listed.position, row)
    clear(listed.velocity, row)
    clear(listed.acceleration, row)
    clear(listed.angular_velocity, row)
    if listed.has_offsets:
        clear(listed.center_offset, row)


cdef int repair_orientation(Listing listed, Py_ssize_t row) except -1:
    cdef double squares = 0.0
    cdef int k
    for k in range(4):
        squares += listed.orientation[row, k] * listed.orientation[row, k]
    cdef double length = sqrt(squares)
    cdef bint moves = listed.velocity[row, 0] or listed.velocity[row, 1] or listed.velocity[row, 2]
    if not isfinite(length):
        listed.reject(row, Reason.ORIENTATION)
    elif not fabs(length - 1) < UNIT_TOLERANCE:
        listed.flag(row, Flag.QUATERNION_REPAIRED)
    if length < NO_LENGTH:
        listed.heading[row] = Heading.NONE
        if listed.own_axes and moves:  # without axes, a velocity along them points nowhere
            listed.reject(row, Reason.ORIENTATION)
    if NO_LENGTH <= length < INFINITY:
        for k in range(4):
            listed.orientation[row, k] /= length
    else:
        clear(listed.orientation, row)
        listed.orientation[row, 3] = 1.0


cdef int repair_existence(Listing listed, Py_ssize_t row) except -1:
    if not 0 < listed.existence[row] <= 1:
        listed.flag(row, Flag.EXISTENCE_REPAIRED)
        listed.existence[row] = 1.0


cdef int repair_size(Listing listed, Py_ssize_t row) except -1:
    """One of 0 was not given, and is that of the class. So is a height that is impossible."""
    cdef double size
    cdef int k
    if listed.shape[row] > POLYGON:
        listed.reject(row, Reason.SHAPE)
        listed.shape[row] = BOX
    for k in range(3):
        if k == 1 and listed.shape[row] == DISC:
            listed.size[row, 1] = listed.size[row, 0]
        size = listed.size[row, k]
        if 0 < size < LARGEST:
            continue
        listed.size[row, k] = SIZES[listed.classification[row], k]
        if k < 2:
            listed.flag(row, Flag.SHAPE_REPAIRED)
            if size != 0:
                listed.reject(row, Reason.SHAPE)


def repair_states(Listing listed not None):
    """Position, motion, orientation and existence. Returns whether any object is a polygon."""
    cdef bint polygons = False
    cdef Py_ssize_t row
    for row in range(listed.count):
        if not 0 <= listed.classification[row] < SIZES.shape[0]:
            raise ValueError("an object has no known class")
        repair_state(listed, row)
        repair_orientation(listed, row)
        repair_existence(listed, row)
        polygons |= listed.shape[row] == POLYGON
    return polygons
