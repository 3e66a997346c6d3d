# From the arrays of `Knots` to single knots, whose modes are independent.

cdef double ROUNDING = 1e-12  # of a variance; far below any real error


cdef void square_root(const double[:, :, :] covariance, Py_ssize_t body, double root[][MOST_MODES]) nogil:
    """Cholesky's factor, also of a singular matrix. It is NaN if any value is not finite."""
    cdef Py_ssize_t i, j, k
    cdef double left, entry, total
    for i in range(covariance.shape[1]):
        left = covariance[body, i, i] * (1 + ROUNDING)  # of the variance, for the columns to come
        total = left
        for j in range(i):
            entry = 0.5 * (covariance[body, i, j] + covariance[body, j, i])
            total += entry
            for k in range(j):
                entry -= root[i][k] * root[j][k]
            entry = entry / root[j][j] if root[j][j] > 0 else 0.0
            if square(entry) > left:
                entry = copysign(sqrt(max(left, 0.0)), entry)
            root[i][j] = entry
            left -= square(entry)
        root[i][i] = sqrt(max(left, 0.0)) if isfinite(total) else NAN


@cython.final
cdef class GivenKnots:
    """`Knots`, which says what the arrays mean."""

    cdef const double[:, :] time, heading, yaw_rate
    cdef const double complex[:, :] position, velocity
    cdef const double complex[:, :, :] axes, axes_rate, offset
    cdef const double[:, :, :, :] size, size_rate
    cdef const double[:, :, :] jitter, covariance, heading_error
    cdef Py_ssize_t modes, mixed
    cdef bint smooth

    def __init__(self, knots):
        knots.check()
        errors = knots.errors
        self.time = knots.time
        self.position, self.velocity = knots.position, knots.velocity
        self.heading, self.yaw_rate = knots.heading, knots.yaw_rate
        self.heading_error = knots.heading_error
        self.smooth = knots.smooth
        self.axes, self.axes_rate = errors.axes, errors.axes_rate
        self.size, self.size_rate = errors.size, errors.size_rate
        self.jitter = errors.jitter
        self.offset = errors.offset
        self.covariance = errors.covariance
        self.modes = self.size.shape[0] * JITTERS
        self.mixed = 0 if self.covariance is None else self.covariance.shape[1]

    cdef void read(self, Py_ssize_t body, Knot* knots) nogil:
        """All knots of one body. Its mixed modes become independent ones, by their covariance's root."""
        cdef Py_ssize_t i, j, plain = self.modes - self.mixed
        cdef double root[MOST_MODES][MOST_MODES]
        memset(knots, 0, self.time.shape[0] * sizeof(Knot))
        self.read_means(body, knots)
        for j in range(plain):
            self.mix(body, j, 1.0, knots, j)
        if self.mixed:
            square_root(self.covariance, body, root)
        for j in range(self.mixed):
            for i in range(j, self.mixed):
                if i == j or root[i][j] != 0:  # most are 0, as trackers tie no position to a velocity
                    self.mix(body, plain + i, root[i][j], knots, plain + j)

    cdef inline void read_means(self, Py_ssize_t body, Knot* knots) nogil:
        cdef Py_ssize_t k, axis
        for k in range(self.time.shape[0]):
            knots[k].pose.position, knots[k].pose.velocity = self.position[k, body], self.velocity[k, body]
            knots[k].pose.heading, knots[k].pose.yaw_rate = self.heading[k, body], self.yaw_rate[k, body]
        for axis in range(JITTERS):
            for k in range(self.time.shape[0]):
                knots[k].jitter[axis] = scaled(self.axes[axis, k, body], self.jitter[axis, k, body])
        for k in range(0 if self.heading_error is None else self.time.shape[0]):
            knots[k].heading_error = self.heading_error[0, k, body]
            knots[k].yaw_rate_error = self.heading_error[1, k, body]

    cdef inline void mix(self, Py_ssize_t body, Py_ssize_t i, double share, Knot* knots, Py_ssize_t j) nogil:
        """Add a share of the given mode i to mode j of the knots."""
        cdef Py_ssize_t k, cause = i // JITTERS, axis = i % JITTERS
        cdef Vector direction, turning, offset = 0
        cdef double size, rate
        cdef Mode* mode
        if self.offset is not None:
            offset = scaled(self.offset[cause, axis, body], share)
        for k in range(self.time.shape[0]):
            direction, turning = self.axes[axis, k, body], self.axes_rate[axis, k, body]
            size = share * self.size[cause, axis, k, body]
            rate = share * self.size_rate[cause, axis, k, body]
            mode = &knots[k].modes[j]
            mode.position = mode.position + scaled(direction, size) + offset
            mode.velocity = mode.velocity + scaled(direction, rate) + scaled(turning, size)


cdef inline double squares_of(Knot* knot, Py_ssize_t modes) nogil:
    """Of all its values."""
    cdef Pose* pose = &knot.pose
    cdef double total = dot(pose.position, pose.position) + dot(pose.velocity, pose.velocity)
    cdef Py_ssize_t j
    total += square(pose.heading) + square(pose.yaw_rate)
    total += square(knot.heading_error) + square(knot.yaw_rate_error)
    for j in range(JITTERS):
        total += dot(knot.jitter[j], knot.jitter[j])
    for j in range(modes):
        total += mode_squares(&knot.modes[j])
    return total


cdef inline double mode_squares(Mode* mode) nogil:
    return dot(mode.position, mode.position) + dot(mode.velocity, mode.velocity)
