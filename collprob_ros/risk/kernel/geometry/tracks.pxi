# The state of a body over ground at any time, from its knots.

cdef enum:
    # Rows after the given ones, into which braking.pxi writes, and the knots that it may add to a course.
    SPARE_ROWS = 3
    BRAKING_KNOTS = 63

cdef double JUMP_GAP = scene_module.JUMP_GAP
cdef double NUDGE = 3 * JUMP_GAP  # s; a time that is moved by this is clear of a jump
cdef double MOST_SQUARES = 1e50  # of a row's values; beyond it the products of variances could overflow
cdef double SLIGHT_SHIFT = 0.01  # m, and
cdef double SLIGHT_TURN = 0.003  # rad, by which a knot may be off a cubic that passes over it


cdef struct Row:
    Py_ssize_t first, end  # its knots
    Py_ssize_t modes
    bint smooth  # as in `Knots`
    bint sound  # every value is finite, and of a size to compute with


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
            row += self.add(row, GivenKnots(knots))
        for row in range(SPARE_ROWS):
            self.row(self.bodies + row).first = total + row * self.most_knots

    cdef Py_ssize_t add(self, Py_ssize_t first_row, GivenKnots given) nogil:
        """Returns the number of bodies."""
        cdef Py_ssize_t body, k, count = given.time.shape[0]
        cdef Py_ssize_t first = self.row(first_row - 1).end if first_row else 0
        cdef double squares
        cdef Row* row
        for body in range(given.time.shape[1]):
            row = self.row(first_row + body)
            row.first = first + body * count
            row.end = row.first + count
            row.modes, row.smooth = given.modes, given.smooth
            given.read(body, self.knot(row.first))
            squares = 0.0
            for k in range(count):
                self.time[row.first + k] = given.time[k, body]
                squares += squares_of(self.knot(row.first + k), row.modes) + square(given.time[k, body])
            row.sound = squares < MOST_SQUARES
        return given.time.shape[1]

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
