# A cheap bound that clears the spans of time in which contact has a probability below 1e-6.
#
# Contact needs the bodies to overlap along every axis. Within a span, the mean gap along an axis is
# at least the straight line between its end values, less `stray`. Its deviation, which is convex in
# time, is at most the straight line between its own. So their ratio z is least at an end. If that
# is above CLEAR, Rice's formula limits the probability of closing the gap to about Phi(-z) + phi(z)
# times the integral of 0.4 * speed deviation / gap deviation over time, which is of order 1.

cdef double CLEAR = 5.3  # deviations


cdef inline double stray(double change, double rate, double next_rate, double step) nogil:
    """How far a cubic can leave the straight line between its ends: 4/27 of this sum, with a margin."""
    return 0.2 * (fabs(rate * step - change) + fabs(next_rate * step - change))


cdef inline double least_z(double a, double b, double reach, double a_std, double b_std) nogil:
    """For a value that goes from a to b: by how many deviations it stays outside of +-reach."""
    if a + b < 0:
        a, b = -a, -b
    return min((a - reach) / a_std, (b - reach) / b_std)


cdef double clearance_along(
    Encounter pair, Bounds* bounds, State* a, State* b, double step, Vector axis
) nogil:
    """By the object's circle, or by its box with the heading's error in the variance."""
    cdef double start = dot(axis, a.position), stop = dot(axis, b.position)
    cdef double a_variance = covariance(&a.pp, axis, axis), b_variance = covariance(&b.pp, axis, axis)
    cdef double reach = support(pair.half, axis)
    reach += stray(stop - start, dot(axis, a.velocity), dot(axis, b.velocity), step)
    cdef double by_circle = least_z(start, stop, reach + bounds.radius, sqrt(a_variance), sqrt(b_variance))
    if by_circle > CLEAR:
        return by_circle
    cdef double turn = b.heading - a.heading, swing = bounds.radius * bounds.heading_std
    cdef Vector a_axis = axis * conj(a.forward), b_axis = axis * conj(b.forward)
    reach += max(support(bounds.half, a_axis), support(bounds.half, b_axis))
    reach += bounds.radius * (turn * turn / 8 + stray(turn, a.yaw_rate, b.yaw_rate, step))  # the arc's sag
    start += dot(a_axis, bounds.middle)
    stop += dot(b_axis, bounds.middle)
    a_variance += swing * swing
    b_variance += swing * swing
    return max(by_circle, least_z(start, stop, reach, sqrt(a_variance), sqrt(b_variance)))


cdef double clearance(Encounter pair, Bounds* bounds, State* a, State* b, double step) nogil:
    """The best z of a span: along the host's axes, across the relative motion, and along the object's."""
    cdef Vector axes[5]
    cdef Vector chord = b.position - a.position
    cdef double best = -INFINITY, moved = norm(chord)
    cdef int k
    axes[0], axes[1] = vector(1, 0), vector(0, 1)
    axes[2] = scaled(left_of(chord), 1 / moved) if moved > SAME_POINT else axes[0]
    axes[3], axes[4] = left_of(a.forward), a.forward
    for k in range(5):
        best = max(best, clearance_along(pair, bounds, a, b, step, axes[k]))
        if best > CLEAR:
            break
    return best


# In all spans that are not clear, an edge's rate is within `play` of this velocity's along its normal.
cdef struct Drift:
    Vector velocity
    double play


cdef Drift drift_of(Encounter pair, Tally tally, double radius, double deviations) nogil:
    """So that the edges which face away from a fast approach need no look."""
    cdef double begin = tally.span_begin(0), end = tally.span_end(tally.spans - 1), play, lever
    cdef State first = pair.state(begin)[0], a, b
    cdef Drift drift
    cdef Vector mean
    cdef Py_ssize_t span
    drift.velocity = between(first.velocity, pair.state(end).velocity, 0.5)
    drift.play = 0.0
    for span in range(tally.spans):
        begin, end = tally.span_begin(span), tally.span_end(span)
        a = pair.state(begin)[0]
        b = pair.state(end)[0]
        mean = scaled(b.position - a.position, 1 / (end - begin))
        play = max(norm(a.velocity - drift.velocity), norm(b.velocity - drift.velocity))
        play += 1.5 * norm(mean - between(a.velocity, b.velocity, 0.5))  # a cubic's rate in the middle
        play += deviations * sqrt(max(a.vv.xx + a.vv.yy, b.vv.xx + b.vv.yy))
        # The object's own sides turn, and so does the way from its reference point to a contact.
        lever = radius + norm(pair.half)
        play += lever * max(fabs(a.yaw_rate), fabs(b.yaw_rate))
        play += norm(drift.velocity) * (norm(a.forward - first.forward) + 2 * norm(b.forward - a.forward))
        drift.play = max(drift.play, play)
    return drift
