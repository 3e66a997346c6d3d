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
        if not self.fits():
            raise ValueError("the fields of the objects differ in length")

    cdef bint fits(self):
        """A message's own definition can put a field into another sequence than that of the objects."""
        return (
            self.has_rows(self.position, 3)
            and self.has_rows(self.orientation, 4)
            and self.has_rows(self.velocity, 3)
            and self.has_rows(self.angular_velocity, 3)
            and self.has_rows(self.acceleration, 3)
            and self.has_rows(self.rotation_variance, 3)
            and self.has_rows(self.size, 3)
            and (not self.has_offsets or self.has_rows(self.center_offset, 3))
            and self.covariance.shape[1] == self.covariance.shape[2] == SPATIAL
            and self.count == self.covariance.shape[0] == self.existence.shape[0]
            and self.count == self.classification.shape[0] == self.heading.shape[0] == self.shape.shape[0]
            and self.count == self.flags.shape[0] == self.reason.shape[0]
        )

    cdef inline bint has_rows(self, double[:, :] table, Py_ssize_t width):
        return table.shape[0] == self.count and table.shape[1] == width

    cdef inline void flag(self, Py_ssize_t row, long flag):
        self.flags[row] |= flag

    cdef inline void reject(self, Py_ssize_t row, long reason):
        """The first reason stays."""
        if not self.reason[row]:
            self.reason[row] = reason
