# The state of a body over ground at any time, from its knots.

from collprob_ros.risk.kernel.scene import Knots

cdef enum:
    MOST_MODES = 16  # of the host and an object together
    JITTERS = 2

cdef double SHORTEST_SPAN = 1e-3  # s; knots that are closer hold a jump
cdef double SLIGHT_SHIFT = 0.01  # m, and
cdef double SLIGHT_TURN = 0.003  # rad, by which a knot may be off a cubic that passes over it


cdef struct Pose:
    Vector position, velocity
    double heading, yaw_rate


cdef struct Errors:
    int modes
    Vector position[MOST_MODES]
    Vector velocity[MOST_MODES]
    Vector jitter[JITTERS]
    double heading, yaw_rate  # part of mode 0


# What the value and the rate at two knots count in something between them.
cdef struct Weights:
    double value, rate, next_value, next_rate


cdef inline Weights weights(double value, double rate, double next_value, double next_rate) nogil:
    cdef Weights result
    result.value, result.rate = value, rate
    result.next_value, result.next_rate = next_value, next_rate
    return result


cdef inline Weights hermite(double u, double step) nogil:
    """For the value at the share u of a step."""
    cdef double v = 1 - u
    return weights(v * v * (1 + 2 * u), step * u * v * v, u * u * (1 + 2 * v), -step * u * u * v)


cdef struct Moment:
    Py_ssize_t row, knot, next_knot
    double share
    Weights of_value, of_rate


cdef inline double blend(Weights* w, double value, double rate, double next_value, double next_rate) nogil:
    return w.value * value + w.rate * rate + w.next_value * next_value + w.next_rate * next_rate


cdef inline Vector blend_vectors(Weights* w, Vector a, Vector da, Vector b, Vector db) nogil:
    return vector(blend(w, a.real, da.real, b.real, db.real), blend(w, a.imag, da.imag, b.imag, db.imag))


@cython.final
cdef class Tracks:
    """`Knots`, which says what the arrays mean."""

    cdef readonly object knots
    cdef readonly bint smooth  # the errors grow smoothly, so only the mean's knots can matter
    cdef Py_ssize_t bodies, count
    cdef int modes
    cdef double[:, :] time, heading, yaw_rate, heading_error, yaw_rate_error
    cdef double complex[:, :] position, velocity
    cdef double complex[:, :, :] position_error, velocity_error, jitter

    def __init__(self, knots, bint smooth=True):
        self.knots, self.smooth = knots, smooth
        shape = knots.time.shape
        self.bodies, self.count = shape
        self.modes = len(knots.position_error)
        for field in knots:
            if field.shape[field.ndim - 2:] != shape:
                raise ValueError("knots: the arrays differ in shape")
        if not JITTERS <= self.modes <= MOST_MODES or len(knots.velocity_error) != self.modes:
            raise ValueError("knots: wrong number of modes")
        if self.count < 1 or len(knots.jitter) != JITTERS:
            raise ValueError("knots: no times, or a wrong number of jitters")
        self.time = knots.time
        self.position, self.velocity = knots.position, knots.velocity
        self.heading, self.yaw_rate = knots.heading, knots.yaw_rate
        self.position_error, self.velocity_error = knots.position_error, knots.velocity_error
        self.heading_error, self.yaw_rate_error = knots.heading_error, knots.yaw_rate_error
        self.jitter = knots.jitter

    cdef Py_ssize_t knots_until(self, Py_ssize_t row, double time) nogil:
        """How many knots are not later."""
        cdef Py_ssize_t low = 0, high = self.count, middle
        while low < high:
            middle = (low + high) // 2
            if self.time[row, middle] <= time:
                low = middle + 1
            else:
                high = middle
        return low

    cdef double smooth_until(self, Py_ssize_t row, double begin, double end) nogil:
        """`end`, or an earlier knot, up to which one cubic is as good as the knots."""
        cdef Py_ssize_t first = self.knots_until(row, begin + SHORTEST_SPAN), last = first
        cdef double following
        while last < self.count and self.time[row, last] < end - SHORTEST_SPAN:
            following = self.time[row, min(last + 1, self.count - 1)]
            if not self.smooth or following < self.time[row, last] + SHORTEST_SPAN:  # a jump
                end = self.time[row, last]
                break
            last += 1
        while first < last and not self.one_cubic(row, begin, end, first, last):
            last = (first + last) // 2
            end = self.time[row, last]
        return end

    cdef bint one_cubic(
        self, Py_ssize_t row, double begin, double end, Py_ssize_t first, Py_ssize_t last
    ) nogil:
        cdef Pose a = self.pose_at(row, begin), b = self.pose_at(row, end)
        cdef Py_ssize_t k
        cdef Weights w
        cdef Vector off
        cdef double heading
        for k in range(first, last):
            w = hermite((self.time[row, k] - begin) / (end - begin), end - begin)
            off = blend_vectors(&w, a.position, a.velocity, b.position, b.velocity) - self.position[row, k]
            if not dot(off, off) < SLIGHT_SHIFT * SLIGHT_SHIFT:
                return False
            heading = blend(&w, a.heading, a.yaw_rate, b.heading, b.yaw_rate)
            if not fabs(heading - self.heading[row, k]) < SLIGHT_TURN:
                return False
        return True

    cdef Moment moment(self, Py_ssize_t row, double time) nogil:
        """Hermite's cubic between two knots, and a straight line outside them."""
        cdef Moment at
        cdef Py_ssize_t passed = self.knots_until(row, time)
        cdef double step, u, v
        at.row = row
        at.knot = max(passed - 1, 0)
        at.next_knot = min(passed, self.count - 1)
        time -= self.time[row, at.knot]
        if at.knot == at.next_knot:
            at.share = 0.0
            at.of_value = weights(1.0, time, 0.0, 0.0)
            at.of_rate = weights(0.0, 1.0, 0.0, 0.0)
            return at
        step = self.time[row, at.next_knot] - self.time[row, at.knot]
        u = time / step
        v = 1 - u
        at.share = u
        at.of_value = hermite(u, step)
        at.of_rate = weights(-6 * u * v / step, v * (1 - 3 * u), 6 * u * v / step, u * (1 - 3 * v))
        return at

    cdef Pose pose(self, Moment* at) nogil:
        cdef Py_ssize_t row = at.row, k = at.knot, n = at.next_knot
        cdef Vector a = self.position[row, k], da = self.velocity[row, k]
        cdef Vector b = self.position[row, n], db = self.velocity[row, n]
        cdef double h = self.heading[row, k], dh = self.yaw_rate[row, k]
        cdef double g = self.heading[row, n], dg = self.yaw_rate[row, n]
        cdef Pose pose
        pose.position = blend_vectors(&at.of_value, a, da, b, db)
        pose.velocity = blend_vectors(&at.of_rate, a, da, b, db)
        pose.heading = blend(&at.of_value, h, dh, g, dg)
        pose.yaw_rate = blend(&at.of_rate, h, dh, g, dg)
        return pose

    cdef Pose pose_at(self, Py_ssize_t row, double time) nogil:
        cdef Moment at = self.moment(row, time)
        return self.pose(&at)

    cdef void errors(self, Moment* at, Errors* errors) nogil:
        cdef Py_ssize_t row = at.row, k = at.knot, n = at.next_knot, j
        cdef Vector a, da, b, db
        cdef double h = self.heading_error[row, k], dh = self.yaw_rate_error[row, k]
        cdef double g = self.heading_error[row, n], dg = self.yaw_rate_error[row, n]
        errors.heading = blend(&at.of_value, h, dh, g, dg)
        errors.yaw_rate = blend(&at.of_rate, h, dh, g, dg)
        errors.modes = self.modes
        for j in range(self.modes):
            a, da = self.position_error[j, row, k], self.velocity_error[j, row, k]
            b, db = self.position_error[j, row, n], self.velocity_error[j, row, n]
            errors.position[j] = blend_vectors(&at.of_value, a, da, b, db)
            errors.velocity[j] = blend_vectors(&at.of_rate, a, da, b, db)
        for j in range(JITTERS):
            errors.jitter[j] = between(self.jitter[j, row, k], self.jitter[j, row, n], at.share)

    cdef void read(self, Py_ssize_t row, double time, Pose* pose, Errors* errors) nogil:
        cdef Moment at = self.moment(row, time)
        pose[0] = self.pose(&at)
        self.errors(&at, errors)

    cdef void write(self, Py_ssize_t row, Py_ssize_t knot, double time, Pose* pose, Errors* errors) nogil:
        cdef Py_ssize_t j
        self.time[row, knot] = time
        self.position[row, knot], self.velocity[row, knot] = pose.position, pose.velocity
        self.heading[row, knot], self.yaw_rate[row, knot] = pose.heading, pose.yaw_rate
        self.heading_error[row, knot], self.yaw_rate_error[row, knot] = errors.heading, errors.yaw_rate
        for j in range(self.modes):
            self.position_error[j, row, knot] = errors.position[j]
            self.velocity_error[j, row, knot] = errors.velocity[j]
        for j in range(JITTERS):
            self.jitter[j, row, knot] = errors.jitter[j]


def resampled(Tracks source not None, const double[:] times):
    """The `Knots` of the same bodies at these times."""
    cdef Tracks target
    cdef Py_ssize_t row, knot
    cdef Pose pose
    cdef Errors errors
    result = Knots.zeros(source.modes, source.bodies, times.shape[0])
    if not times.shape[0]:
        return result
    target = Tracks(result)
    with nogil:
        for row in range(source.bodies):
            for knot in range(times.shape[0]):
                source.read(row, times[knot], &pose, &errors)
                target.write(row, knot, times[knot], &pose, &errors)
    return result
