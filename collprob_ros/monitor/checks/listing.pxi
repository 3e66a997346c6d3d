# The arrays of an `ObjectList`, which the checks change in place.

from collprob_ros.formats.codes import Flag, Reason


@cython.final
cdef class Listing:
    cdef double[:, :] position, orientation, velocity, acceleration, angular_velocity, center_offset
    cdef double[:, :, :] covariance
    cdef double[:, :] rotation_variance, size
    cdef double[:] existence
    cdef long[:] classification, heading, shape, flags, reason
    cdef bint own_axes, has_offsets
    cdef Py_ssize_t count

    def __init__(self, listed):
        self.position, self.orientation = listed.position, listed.orientation
        self.velocity, self.angular_velocity = listed.velocity, listed.angular_velocity
        self.acceleration = listed.acceleration
        self.covariance, self.rotation_variance = listed.covariance, listed.rotation_variance
        self.shape, self.size = listed.shape, listed.size
        self.classification, self.existence = listed.classification, listed.existence
        self.heading = listed.heading
        self.flags, self.reason = listed.flags, listed.reason
        self.own_axes = listed.own_axes
        self.has_offsets = listed.center_offset is not None
        if self.has_offsets:
            self.center_offset = listed.center_offset
        self.count = self.position.shape[0]
        # A message's own definition can put a field into another sequence than that of the objects.
        columns = (
            listed.orientation, listed.velocity, listed.angular_velocity, listed.acceleration, listed.size,
            listed.covariance, listed.rotation_variance, listed.shape, listed.classification,
            listed.existence, listed.heading, listed.flags, listed.reason, listed.center_offset,
        )
        for column in columns:
            if column is not None and len(column) != self.count:
                raise ValueError("the fields of the objects differ in length")

    cdef inline void flag(self, Py_ssize_t row, long flag):
        self.flags[row] |= flag

    cdef inline void reject(self, Py_ssize_t row, long reason):
        """The first reason stays."""
        if not self.reason[row]:
            self.reason[row] = reason
