# From each object's distribution of contact times to the figures of `Risks`.

from collprob_ros.risk.kernel.scene import NEGLIGIBLE, Summary

cdef double LEAST_TIMED = NEGLIGIBLE
cdef double SAME_PASSING = 1e-3  # s; of corners that pass the threshold so close together, the likelier wins
cdef double UNSEEN = 0.01  # of the body's probability; a corner with less does not enter

cdef enum:  # fields of `Summary`
    WARNING, OVERLAP, MEDIAN, CORNER_TIME, SINGLE_FIGURES


cdef int first_corner(Timing timing, Py_ssize_t body, double threshold, double* probability) nogil:
    """The first whose probability passes the threshold, or else the likeliest. `body` is a slot."""
    cdef double passed[CORNERS]
    cdef double soonest = INFINITY
    cdef int corner, best = -1
    for corner in range(CORNERS):
        passed[corner] = timing.passes(body + 1 + corner, threshold)
        if isnan(passed[corner]):
            passed[corner] = INFINITY
        soonest = min(soonest, passed[corner])
    for corner in range(CORNERS):
        if passed[corner] <= soonest + SAME_PASSING and (best < 0 or probability[corner] > probability[best]):
            best = corner
    return best


cdef int nearest_corner(Encounter pair, double time) nogil:
    """To the host's box."""
    cdef Placement at = pair.placement_at(time)
    cdef double least = INFINITY
    cdef Vector way
    cdef int corner, best = 0
    for corner in range(CORNERS):
        way = at.position + at.forward * pair.outlines.point(pair.owner, 1 + corner)
        way = way - nearest_in_box(pair.half, way)
        if dot(way, way) < least:
            least, best = dot(way, way), corner
    return best


def summary(Findings findings not None, options):
    """The `Summary`. The outlines have corners."""
    cdef Encounter pair = findings.pair
    cdef Timing timing = findings.timing
    cdef double warning_time = options.warning_time, threshold = options.corner_threshold
    cdef Py_ssize_t k, part, body, count = timing.objects, parts = timing.parts
    if parts <= CORNERS:
        raise ValueError("summary: needs the corners")
    figures = np.empty((SINGLE_FIGURES, count))
    found = Summary(
        probability=np.empty((count, parts)),
        warning_probability=figures[WARNING],
        overlap_probability=figures[OVERLAP],
        time_to_collision=figures[MEDIAN],
        riskiest_corner=np.empty(count, dtype=np.intp),
        riskiest_corner_time=figures[CORNER_TIME],
        riskiest_corner_position=np.empty(count, dtype=complex),
    )
    cdef double[:, ::1] figure = figures, probability = found.probability
    cdef Py_ssize_t[::1] riskiest = found.riskiest_corner
    cdef double complex[::1] position = found.riskiest_corner_position
    cdef double failed, total, most, time
    cdef Placement now
    cdef int corner
    with nogil:
        for k in range(count):
            body = k * parts
            # A failed computation leaves NaN in the sides, and must not read as "no entries".
            failed = 0.0 * findings.sides[k, 0]
            total = min(timing.total(body), 1.0) + failed
            for part in range(parts):
                # A corner is a part of the body, whatever the rounding.
                most = total if part <= CORNERS else 1.0
                probability[k, part] = min(timing.total(body + part), most) + failed
            figure[WARNING, k] = timing.probability(body, warning_time) + failed
            figure[OVERLAP, k] = timing.probability(body, 0.0) + failed
            figure[MEDIAN, k] = timing.passes(body, 0.5 * total) if total >= LEAST_TIMED else NAN

            pair.select(0, findings.course[k])
            corner = first_corner(timing, body, threshold, &probability[k, 1])
            if probability[k, 1 + corner] <= UNSEEN * total:
                time = timing.mode(body) if total >= LEAST_TIMED else findings.nearest[k]
                corner = nearest_corner(pair, time)
            riskiest[k] = corner
            figure[CORNER_TIME, k] = timing.passes(body + 1 + corner, threshold)
            now = pair.placement_at(0.0)
            position[k] = pair.middle + now.position + now.forward * pair.outlines.point(k, 1 + corner)
    return found
