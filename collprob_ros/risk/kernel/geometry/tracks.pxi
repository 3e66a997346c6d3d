# The state of a body over ground at any time, from its knots.

from collprob_ros.risk.kernel import scene as scene_module

cdef enum:
    MOST_MODES = 8
    JITTERS = 2
    # Rows after the given ones, into which braking.pxi writes, and the knots that it may add to a course.
    SPARE_ROWS = 3
    BRAKING_KNOTS = 63

cdef double JUMP_GAP = scene_module.JUMP_GAP
cdef double NUDGE = 3 * JUMP_GAP  # s; a time that is moved by this is clear of a jump
cdef double MOST_SQUARES = 1e50  # of a row's values; beyond it the products of variances could overflow
cdef double SLIGHT_SHIFT = 0.01  # m, and
cdef double SLIGHT_TURN = 0.003  # rad, by which a knot may be off a cubic that passes over it
cdef double ROUNDING = 1e-12  # of a variance; far below any real error


cdef struct Pose:
    Vector position, velocity
    double heading, yaw_rate


# What one standard normal number adds.
cdef struct Mode:
    Vector position, velocity


cdef struct Knot:
    Pose pose
    double heading_error, yaw_rate_error  # part of mode 0
    Vector jitter[JITTERS]
    Mode modes[MOST_MODES]


cdef struct Row:
    Py_ssize_t first, end  # its knots
    Py_ssize_t modes
    bint smooth  # as in `Knots`
    bint sound  # every value is finite, and of a size to compute with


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


cdef inline Weights hermite_rate(double u, double per_step) nogil:
    """For its rate."""
    cdef double v = 1 - u
    return weights(-6 * u * v * per_step, v * (1 - 3 * u), 6 * u * v * per_step, u * (1 - 3 * v))


cdef inline double blend(Weights* w, double value, double rate, double next_value, double next_rate) nogil:
    return w.value * value + w.rate * rate + w.next_value * next_value + w.next_rate * next_rate


cdef inline Vector blend_vectors(Weights* w, Vector a, Vector da, Vector b, Vector db) nogil:
    return vector(blend(w, a.real, da.real, b.real, db.real), blend(w, a.imag, da.imag, b.imag, db.imag))


# A time between two knots.
cdef struct Moment:
    Knot* before
    Knot* after
    bint on_knot  # the one before, as most times are
    double share
    Weights of_value, of_rate


cdef inline Moment moment(Knot* before, Knot* after, double share, double step) nogil:
    cdef Moment at
    at.before, at.after = before, after
    at.on_knot = False
    at.share = share
    at.of_value = hermite(share, step)
    at.of_rate = hermite_rate(share, 1 / step)
    return at


cdef inline Pose pose_of(Moment* at) nogil:
    cdef Pose* a = &at.before.pose
    cdef Pose* b = &at.after.pose
    cdef Pose pose
    pose.position = blend_vectors(&at.of_value, a.position, a.velocity, b.position, b.velocity)
    pose.velocity = blend_vectors(&at.of_rate, a.position, a.velocity, b.position, b.velocity)
    pose.heading = blend(&at.of_value, a.heading, a.yaw_rate, b.heading, b.yaw_rate)
    pose.yaw_rate = blend(&at.of_rate, a.heading, a.yaw_rate, b.heading, b.yaw_rate)
    return pose


cdef inline Mode mode_of(Moment* at, Py_ssize_t j) nogil:
    cdef Mode* a = &at.before.modes[j]
    cdef Mode* b = &at.after.modes[j]
    cdef Mode mode
    mode.position = blend_vectors(&at.of_value, a.position, a.velocity, b.position, b.velocity)
    mode.velocity = blend_vectors(&at.of_rate, a.position, a.velocity, b.position, b.velocity)
    return mode


cdef inline double heading_error_of(Moment* at, Weights* w) nogil:
    """With the weights of the rate, that is the yaw rate's error."""
    cdef Knot* a = at.before
    cdef Knot* b = at.after
    return blend(w, a.heading_error, a.yaw_rate_error, b.heading_error, b.yaw_rate_error)


cdef inline Vector jitter_of(Moment* at, Py_ssize_t j) nogil:
    return between(at.before.jitter[j], at.after.jitter[j], at.share)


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
cdef class Tracks:
    """The bodies of several `Knots`, one after another as rows, with independent modes."""

    cdef readonly Py_ssize_t bodies
    cdef Py_ssize_t most_knots  # of a row
    cdef Py_ssize_t[:, ::1] rows  # each a Row
    cdef double[::1] time
    cdef double[:, ::1] knots  # each a Knot

    def __init__(self, groups):
        cdef Py_ssize_t row = 0, total = 0, count, bodies
        for knots in groups:
            count, bodies = knots.time.shape
            self.bodies += bodies
            self.most_knots = max(self.most_knots, count + BRAKING_KNOTS)
            total += count * bodies
        self.rows = np.zeros((self.bodies + SPARE_ROWS, sizeof(Row) // sizeof(Py_ssize_t)), dtype=np.intp)
        self.time = np.empty(total + SPARE_ROWS * self.most_knots)
        self.knots = np.empty((self.time.shape[0], sizeof(Knot) // sizeof(double)))
        for knots in groups:
            knots.check(JITTERS, MOST_MODES)
            row += self.add(row, knots)
        for row in range(SPARE_ROWS):
            self.row(self.bodies + row).first = total + row * self.most_knots

    cdef Py_ssize_t add(self, Py_ssize_t first_row, knots) except -1:
        """Returns the number of bodies."""
        cdef const double[:, :] time = knots.time, heading = knots.heading, yaw_rate = knots.yaw_rate
        cdef const double complex[:, :] position = knots.position, velocity = knots.velocity
        cdef const double complex[:, :, :] position_error = knots.position_error
        cdef const double complex[:, :, :] velocity_error = knots.velocity_error, jitter = knots.jitter
        cdef const double[:, :, :] covariance = knots.covariance, swing = knots.heading_error
        cdef Py_ssize_t body, k, j, count = time.shape[0], modes = position_error.shape[0]
        cdef Py_ssize_t first = self.row(first_row - 1).end if first_row else 0
        cdef Py_ssize_t mixed = 0 if covariance is None else covariance.shape[1]
        cdef bint smooth = knots.smooth
        cdef double root[MOST_MODES][MOST_MODES]
        cdef double squares
        cdef Row* row
        cdef Knot* knot
        for body in range(time.shape[1]):
            row = self.row(first_row + body)
            row.first = first + body * count
            row.end = row.first + count
            row.modes, row.smooth = modes, smooth
            if mixed:
                square_root(covariance, body, root)
            squares = 0.0
            for k in range(count):
                self.time[row.first + k] = time[k, body]
                knot = self.knot(row.first + k)
                knot.pose.position, knot.pose.velocity = position[k, body], velocity[k, body]
                knot.pose.heading, knot.pose.yaw_rate = heading[k, body], yaw_rate[k, body]
                knot.heading_error = 0.0 if swing is None else swing[0, k, body]
                knot.yaw_rate_error = 0.0 if swing is None else swing[1, k, body]
                for j in range(JITTERS):
                    knot.jitter[j] = jitter[j, k, body]
                for j in range(modes):
                    knot.modes[j].position = position_error[j, k, body]
                    knot.modes[j].velocity = velocity_error[j, k, body]
            for k in range(row.first, row.end):
                make_independent(&self.knot(k).modes[modes - mixed], mixed, root)
            for k in range(row.first, row.end):
                squares += squares_of(self.knot(k), modes) + square(self.time[k])
            row.sound = squares < MOST_SQUARES
        return time.shape[1]

    cdef inline Row* row(self, Py_ssize_t index) nogil:
        return <Row*>&self.rows[index, 0]

    cdef inline Knot* knot(self, Py_ssize_t index) nogil:
        return <Knot*>&self.knots[index, 0]

    cdef inline Py_ssize_t first_after(self, Row* row, double time) nogil:
        """The first knot that is later, or the row's end."""
        cdef Py_ssize_t low = row.first, count = row.end - row.first, half
        while count > 1:
            half = count >> 1
            low += half if self.time[low + half] <= time else 0
            count -= half
        return low + (self.time[low] <= time)

    cdef double smooth_until(self, Row* row, double begin, double end) nogil:
        """`end`, or an earlier knot, up to which one cubic is as good as the knots."""
        cdef Py_ssize_t first = self.first_after(row, begin + NUDGE), last = first
        cdef double gap
        while last < row.end and self.time[last] < end - NUDGE:
            gap = self.time[min(last + 1, row.end - 1)] - self.time[last]
            if 0 < gap < NUDGE or not row.smooth:
                end = self.time[last]
                break
            last += 1
        while first < last and not self.one_cubic(row, begin, end, first, last):
            last = (first + last) >> 1
            end = self.time[last]
        return end

    cdef bint one_cubic(self, Row* row, double begin, double end, Py_ssize_t first, Py_ssize_t last) nogil:
        cdef Pose a = self.pose_near(row, first - 1, begin), b = self.pose_near(row, last, end)
        cdef Py_ssize_t k
        cdef Weights w
        cdef Vector off
        cdef double heading
        for k in range(first, last):
            w = hermite((self.time[k] - begin) / (end - begin), end - begin)
            off = blend_vectors(&w, a.position, a.velocity, b.position, b.velocity)
            off = off - self.knot(k).pose.position
            if not dot(off, off) < square(SLIGHT_SHIFT):
                return False
            heading = blend(&w, a.heading, a.yaw_rate, b.heading, b.yaw_rate)
            if not fabs(heading - self.knot(k).pose.heading) < SLIGHT_TURN:
                return False
        return True

    cdef inline Pose pose_near(self, Row* row, Py_ssize_t k, double time) nogil:
        """Most spans run from knot to knot."""
        if row.first <= k < row.end and fabs(self.time[k] - time) <= NUDGE:
            return self.knot(k).pose
        return self.pose_at(row, time)

    cdef inline void find(self, Row* row, double time, Moment* at) nogil:
        """Hermite's cubic between two knots, and a straight line outside them."""
        cdef Py_ssize_t later = self.first_after(row, time)
        cdef Py_ssize_t before = max(later - 1, row.first), after = min(later, row.end - 1)
        at.before, at.after = self.knot(before), self.knot(after)
        time -= self.time[before]
        at.on_knot = time == 0
        if before == after or at.on_knot:
            at.share = 0.0
            at.of_value = weights(1.0, time, 0.0, 0.0)
            at.of_rate = weights(0.0, 1.0, 0.0, 0.0)
            return
        cdef double step = self.time[after] - self.time[before]
        at[0] = moment(at.before, at.after, time / step, step)

    cdef Pose pose_at(self, Row* row, double time) nogil:
        cdef Moment at
        self.find(row, time, &at)
        return at.before.pose if at.on_knot else pose_of(&at)

    cdef void read(self, Row* row, double time, Knot* knot) nogil:
        """The knot that the body would have at this time."""
        cdef Moment at
        cdef Py_ssize_t j
        self.find(row, time, &at)
        knot.pose = pose_of(&at)
        knot.heading_error = heading_error_of(&at, &at.of_value)
        knot.yaw_rate_error = heading_error_of(&at, &at.of_rate)
        for j in range(JITTERS):
            knot.jitter[j] = jitter_of(&at, j)
        for j in range(row.modes):
            knot.modes[j] = mode_of(&at, j)

    cdef inline void read_nudged(self, Row* row, double time, double nudge, Knot* knot) nogil:
        """The same just before or after the time, which keeps to one side of a jump."""
        cdef Py_ssize_t k = self.first_after(row, time + nudge) - (nudge > 0)
        if row.first <= k < row.end and fabs(self.time[k] - time) <= NUDGE:
            knot[0] = self.knot(k)[0]
        else:
            self.read(row, time + nudge, knot)

    def sampled(self, const double[:] times):
        """At k times: the (bodies, k) positions and headings, and (modes, bodies, k) errors of position."""
        cdef double complex[:, ::1] position = np.zeros((self.bodies, times.shape[0]), dtype=complex)
        cdef double[:, ::1] heading = np.zeros((self.bodies, times.shape[0]))
        cdef double complex[:, :, ::1] errors = np.zeros((MOST_MODES, self.bodies, times.shape[0]), complex)
        cdef Py_ssize_t body, k, j
        cdef Knot knot
        with nogil:
            for body in range(self.bodies):
                for k in range(times.shape[0]):
                    self.read(self.row(body), times[k], &knot)
                    position[body, k] = knot.pose.position
                    heading[body, k] = knot.pose.heading
                    for j in range(self.row(body).modes):
                        errors[j, body, k] = knot.modes[j].position
        return position.base, heading.base, errors.base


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


cdef inline void make_independent(Mode* modes, Py_ssize_t count, double root[][MOST_MODES]) nogil:
    """In place: from modes whose numbers have the covariance root root', to those of standard ones."""
    cdef Py_ssize_t i, j
    for j in range(count):
        modes[j].position = scaled(modes[j].position, root[j][j])
        modes[j].velocity = scaled(modes[j].velocity, root[j][j])
        for i in range(j + 1, count):
            if root[i][j] != 0:  # most are, as trackers tie no position to a velocity
                modes[j].position = modes[j].position + scaled(modes[i].position, root[i][j])
                modes[j].velocity = modes[j].velocity + scaled(modes[i].velocity, root[i][j])
