# The first entries of a scene with one course of the host, as all later steps take them.


@cython.final
cdef class Findings:
    """From `Entries`, and the `ContactTimes` of those."""

    cdef Encounter pair
    cdef Timing timing
    cdef double[:, ::1] sides
    cdef const double[:] nearest, room
    cdef const Py_ssize_t[:] course

    def __init__(self, scene, entries, times):
        cdef Py_ssize_t k
        self.pair = Encounter(scene)
        self.timing = Timing(times)
        self.sides, self.room = entries.sides, entries.room
        self.course, self.nearest = entries.course, entries.nearest
        sizes = {self.timing.objects, self.sides.shape[0], self.room.shape[0]}
        sizes |= {self.course.shape[0], self.nearest.shape[0]}
        fits = self.timing.parts == self.pair.outlines.parts and self.sides.shape[1] == 4
        if sizes != {self.pair.outlines.objects} or not fits:
            raise ValueError("findings: the entries are not those of this scene")
        for k in range(self.course.shape[0]):
            if not 0 <= self.course[k] < self.pair.owners.shape[0]:
                raise ValueError("findings: there is no such course")
