# A rough figure for the entries that are not a path's first, which says if bundle.pxi must count them.
#
# A path that enters again has flowed out over that edge's line, next to the host, and back.

cdef double NEAR_LINE = 3.0  # deviations, from which nothing that matters flows over a line
cdef double BACK_SHARE = 0.3  # of the entries, that may have come back without a net flow to show it


# What an edge has seen in a span.
cdef struct Passage:
    double first_z, highest_z, last_z
    double entries


cdef inline Passage passage(Answer* answer) nogil:
    cdef Passage found
    found.first_z, found.highest_z, found.last_z = answer.first_z, answer.highest_z, answer.last_z
    found.entries = 0.0
    return found


# How far the mean has moved out over an edge's line so far, and how near the bodies were then.
cdef struct Outflow:
    double first_z, highest_z, clearance


cdef Outflow NO_OUTFLOW = Outflow(INFINITY, -INFINITY, INFINITY)


@cython.final
cdef class Outflows:
    cdef double repeats
    cdef double weight  # of the heading's node
    cdef double[:, ::1] lines  # an Outflow for each side of the host, and then of the object

    def __init__(self, Py_ssize_t most_vertices):
        self.lines = np.empty((4 + most_vertices, sizeof(Outflow) // sizeof(double)))

    cdef inline void begin(self, Py_ssize_t vertices, double weight) nogil:
        """For each node."""
        cdef Py_ssize_t line
        self.weight = weight
        for line in range(4 + vertices):
            (<Outflow*>&self.lines[line, 0])[0] = NO_OUTFLOW

    cdef inline void watch(self, Py_ssize_t line, Passage* seen, double clearance) nogil:
        """For each edge in each span, in order of time."""
        cdef Outflow* out = <Outflow*>&self.lines[line, 0]
        cdef double left, back
        if seen.highest_z > max(seen.first_z, -NEAR_LINE) and seen.first_z < NEAR_LINE:
            out.first_z = min(out.first_z, seen.first_z)
            out.highest_z = max(out.highest_z, seen.highest_z)
            out.clearance = min(out.clearance, clearance)
        if seen.entries > 0 and out.highest_z > out.first_z:
            left = self.weight * min(Phi(out.highest_z) - Phi(out.first_z), Phi(-out.clearance))
            back = self.weight * (Phi(seen.highest_z) - Phi(seen.last_z)) + BACK_SHARE * seen.entries
            self.repeats += min(seen.entries, back, left)
