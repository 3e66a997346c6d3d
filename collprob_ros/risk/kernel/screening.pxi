# A cheap bound that clears the spans of time in which contact has a probability below 1e-6.
#
# Contact needs the bodies to overlap along every axis. Within a span, the mean gap along an axis is
# at least the straight line between its end values, less `stray`. Its deviation, which is convex in
# time, is at most the straight line between its own. So their ratio z is least at an end. If that
# is above CLEAR, Rice's formula limits the probability of closing the gap to about Phi(-z) + phi(z)
# times the integral of 0.4 * speed deviation / gap deviation over time, which is of order 1.

cdef double CLEAR = 5.3  # deviations
cdef double LONGEST_SPAN = 1.0  # s
cdef double FIRST_SPAN = 0.5  # s, unless it is clear. A noise's error grows as t^1.5, far from a cubic near 0
cdef double LENIENCY = 1.35  # a span may be this much longer, if that saves a short one
cdef double MOST_TURN = 0.25  # rad in one span, so that the corners lead when a straight line says so
cdef double SHORTEST_TURN = 0.03  # s; a faster turn is followed no closer
cdef double AMPLE_ROOM = 4.0  # m; the widest margin of the default reaction, so more is not looked for
cdef double MOST_STEPS = 1024  # a longer horizon has longer spans

cdef enum:
    AXES = 5


cdef inline double stray(double change, double rate, double next_rate, double step) nogil:
    """How far a cubic can leave the straight line between its ends: 4/27 of this sum, with a margin."""
    return 0.2 * (fabs(rate * step - change) + fabs(next_rate * step - change))


# How far apart the bodies stay in a span.
cdef struct Clearance:
    double z  # deviations
    double room  # m beyond CLEAR of them


cdef inline Clearance outside_of(double a, double b, double reach, double a_std, double b_std) nogil:
    """For a value that goes from a to b: by how much it stays outside of +-reach."""
    cdef double side = copysign(1.0, a + b)
    cdef double a_gap = side * a - reach, b_gap = side * b - reach
    cdef Clearance found
    found.z = min(a_gap / a_std, b_gap / b_std)
    found.room = min(a_gap - CLEAR * a_std, b_gap - CLEAR * b_std)
    return found


cdef inline Clearance wider(Clearance first, Clearance second) nogil:
    first.z, first.room = max(first.z, second.z), max(first.room, second.room)
    return first


cdef inline Clearance clearance_along(Encounter pair, Bounds* bounds, Place* a, Place* b, Vector axis) nogil:
    """By the object's circle, or by its box with the heading's error in the variance."""
    cdef double step = b.time - a.time
    cdef double start = dot(axis, a.position), stop = dot(axis, b.position)
    cdef double a_variance = variance_along(&a.pp, axis), b_variance = variance_along(&b.pp, axis)
    cdef double reach = support(pair.half, axis)
    reach += stray(stop - start, dot(axis, a.velocity), dot(axis, b.velocity), step)
    cdef Clearance circle = outside_of(start, stop, reach + bounds.radius, sqrt(a_variance), sqrt(b_variance))
    if circle.z > CLEAR:
        return circle
    cdef double turn = b.heading - a.heading, swing = bounds.radius * pair.heading_std
    cdef Vector a_axis = axis * conj(a.forward), b_axis = axis * conj(b.forward)
    reach += max(support(bounds.half, a_axis), support(bounds.half, b_axis))
    reach += bounds.radius * (turn * turn / 8 + stray(turn, a.yaw_rate, b.yaw_rate, step))  # the arc's sag
    start += dot(a_axis, bounds.middle)
    stop += dot(b_axis, bounds.middle)
    a_variance += swing * swing
    b_variance += swing * swing
    return wider(circle, outside_of(start, stop, reach, sqrt(a_variance), sqrt(b_variance)))


cdef inline Vector axis_of(Place* a, Place* b, int k) nogil:
    """One of the host's, one of the object's, or that across the relative motion."""
    cdef Vector chord = b.position - a.position
    if k < 2:
        return vector(k, 1 - k)
    if k < 4:
        return left_of(a.forward) if k == 2 else a.forward
    return scaled(left_of(chord), 1 / norm(chord)) if norm(chord) > SAME_POINT else a.forward


cdef Clearance clearance(Encounter pair, Bounds* bounds, Place* a, Place* b, int* axis) nogil:
    """The best of a span. The `axis` that gave the last one ample room is tried first."""
    cdef Clearance best
    cdef int _
    best.z = best.room = -INFINITY
    for _ in range(AXES):
        best = wider(best, clearance_along(pair, bounds, a, b, axis_of(a, b, axis[0])))
        if best.room > AMPLE_ROOM:
            break
        axis[0] = (axis[0] + 1) % AXES
    return best


@cython.final
cdef class Screen:
    """Cuts the selected pair's time into spans, and gives the tally those that are not clear."""

    cdef Encounter pair
    cdef Tally tally
    cdef double step, first_step, least_step, warning_time
    cdef double nearest_time  # s, when the reference points pass nearest
    cdef double room  # m by which the host's box could grow, with every span still clear

    def __init__(self, Encounter pair, options, double horizon):
        self.pair = pair
        self.warning_time = options.warning_time
        self.step = min(options.time_step, LONGEST_SPAN) if options.sampler == "uniform" else LONGEST_SPAN
        self.step = max(self.step, horizon / MOST_STEPS)
        self.least_step = max(min(self.step, SHORTEST_TURN), horizon / MOST_STEPS)
        self.first_step = max(min(self.step, FIRST_SPAN), self.least_step)
        # A span ends after a step, at a knot of either body, at the warning time or at the horizon.
        steps = <Py_ssize_t>(horizon / off_zero(self.least_step))
        self.tally = Tally(steps + 2 * pair.tracks.most_knots + 4)

    cdef bint run(self, Py_ssize_t parts, double until) nogil:
        """For the first so many parts. False if something is not finite."""
        cdef Bounds bounds = self.pair.outlines.bounds(self.pair.owner, 0, parts)
        cdef Place before, after
        cdef Py_ssize_t _
        cdef int axis = 0
        cdef double step = self.step
        self.pair.locate(0.0, &before)
        cdef Clearance found
        cdef double nearest = dot(before.position, before.position)
        self.tally.forget_spans()
        self.nearest_time = 0.0
        self.room = INFINITY
        if not (self.pair.is_known(&before) and isfinite(bounds.radius)):
            return False
        for _ in range(self.tally.most_spans):
            self.find_end(&before, until, step, &after)
            if not (self.pair.is_known(&after) and after.time > before.time):
                return False
            found = clearance(self.pair, &bounds, &before, &after, &axis)
            if not found.z > CLEAR and before.time == 0 and step > self.first_step:
                step = self.first_step
                continue
            step = min(self.step, max(after.time, self.first_step))
            self.room = lesser(self.room, found.room)
            if not found.z > CLEAR:
                self.tally.add_span(&before, &after, found.z)
            if dot(after.position, after.position) < nearest:
                nearest = dot(after.position, after.position)
                self.nearest_time = after.time
            if after.time >= until:
                return True
            before = after
        return False

    cdef inline void find_end(self, Place* first, double until, double step, Place* last) nogil:
        """One step on, but not past the warning time, the horizon, a knot that matters, or a turn."""
        cdef double begin = first.time
        cdef double due = min(until, self.warning_time) if begin < self.warning_time else until
        cdef double end = due if begin + LENIENCY * step > due else begin + step
        self.pair.locate(self.pair.smooth_until(begin, end), last)
        while last.time - begin > 2 * self.least_step and fabs(last.heading - first.heading) > MOST_TURN:
            self.pair.locate(0.5 * (begin + last.time), last)
