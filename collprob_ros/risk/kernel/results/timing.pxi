# What follows from the pieces of `ContactTimes`.

cdef double OVERLAP_TIME = 0.05  # s for which an overlap counts as lasting, where densities are compared
cdef double LEAST_WIDTH = 1e-6  # s


@cython.final
cdef class Timing:
    """The distribution of the time of first contact, for each slot: one part of one object."""

    cdef Py_ssize_t objects, parts
    cdef Py_ssize_t[::1] firsts  # of each slot's pieces
    cdef const double[:] mass, begin, end, tilt

    def __init__(self, times):
        cdef const long[:] slots = np.asarray(times.slot, dtype=int)
        cdef Py_ssize_t k, slot = 0, count = slots.shape[0]
        self.objects, self.parts = times.shape
        self.mass, self.tilt = np.asarray(times.mass, dtype=float), np.asarray(times.tilt, dtype=float)
        self.begin, self.end = np.asarray(times.begin, dtype=float), np.asarray(times.end, dtype=float)
        if not count == self.mass.shape[0] == self.begin.shape[0] == self.end.shape[0] == self.tilt.shape[0]:
            raise ValueError("pieces: the arrays differ in length")
        self.firsts = np.empty(self.objects * self.parts + 1, dtype=np.intp)
        k = 0
        for slot in range(self.firsts.shape[0]):
            self.firsts[slot] = k
            while k < count and slots[k] == slot:
                k += 1
        if self.firsts[self.firsts.shape[0] - 1] != count:
            raise ValueError("pieces: must be in order of object and part")

    cdef double total(self, Py_ssize_t slot) nogil:
        cdef double total = 0.0
        cdef Py_ssize_t k
        for k in range(self.firsts[slot], self.firsts[slot + 1]):
            total += self.mass[k]
        return total

    cdef double probability(self, Py_ssize_t slot, double time) nogil:
        """Of contact by this time."""
        cdef double total = 0.0, share
        cdef Py_ssize_t k
        for k in range(self.firsts[slot], self.firsts[slot + 1]):
            if time >= self.end[k]:
                total += self.mass[k]
            elif not time <= self.begin[k]:
                share = (time - self.begin[k]) / (self.end[k] - self.begin[k])
                total += self.mass[k] * share * (1 + self.tilt[k] * (share - 1))
        return clip(total, 0.0, 1.0)

    cdef double passes(self, Py_ssize_t slot, double threshold) nogil:
        """When the probability does; NaN if never."""
        cdef double reached = 0.0, part, tilt, share
        cdef Py_ssize_t k
        for k in range(self.firsts[slot], self.firsts[slot + 1]):
            reached += self.mass[k]
            if reached >= threshold and reached > 0:
                # Solves share * (1 + tilt * (share - 1)) = part, in the form that also holds for a tilt of 0.
                part = clip(1 - (reached - threshold) / self.mass[k], LEAST_MASS, 1.0)
                tilt = self.tilt[k]
                share = 2 * part / (1 - tilt + sqrt(fabs(square(1 - tilt) + 4 * tilt * part)))
                return interpolated(self.begin[k], self.end[k], share)
        return NAN

    cdef double mode(self, Py_ssize_t slot) nogil:
        """The middle of the densest piece; NaN without any."""
        cdef double densest = 0.0, time = NAN, width
        cdef Py_ssize_t k
        for k in range(self.firsts[slot], self.firsts[slot + 1]):
            width = max(self.end[k] - self.begin[k], LEAST_WIDTH) if self.end[k] > 0 else OVERLAP_TIME
            if self.mass[k] / width >= densest:
                densest = self.mass[k] / width
                time = 0.5 * (self.begin[k] + self.end[k])
        return time

    def probabilities(self, time):
        """(objects, parts) by a time for each."""
        cdef double[::1] values = self.for_each_slot(time)
        cdef Py_ssize_t slot
        for slot in range(values.shape[0]):
            values[slot] = self.probability(slot, values[slot])
        return values.base.reshape(self.objects, self.parts)

    def reached_by(self, const double[:] times not None):
        """(objects, parts, k) by the same k times for all."""
        cdef double[:, ::1] values = np.empty((self.objects * self.parts, times.shape[0]))
        cdef Py_ssize_t slot, k
        for slot in range(values.shape[0]):
            for k in range(times.shape[0]):
                values[slot, k] = self.probability(slot, times[k])
        return values.base.reshape(self.objects, self.parts, times.shape[0])

    def passing_times(self, threshold):
        """(objects, parts) for a threshold for each."""
        cdef double[::1] values = self.for_each_slot(threshold)
        cdef Py_ssize_t slot
        for slot in range(values.shape[0]):
            values[slot] = self.passes(slot, values[slot])
        return values.base.reshape(self.objects, self.parts)

    def modes(self):
        """(objects, parts)."""
        cdef double[::1] values = self.for_each_slot(NAN)
        cdef Py_ssize_t slot
        for slot in range(values.shape[0]):
            values[slot] = self.mode(slot)
        return values.base.reshape(self.objects, self.parts)

    cdef for_each_slot(self, value):
        return np.full((self.objects, self.parts), value, dtype=float).ravel()
