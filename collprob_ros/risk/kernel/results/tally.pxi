# Where entries are added up: short bins of time, each with its mass by the host's side.

cdef double LONGEST_BIN = 0.13  # s, so eight to a span of 1 s
cdef double LEAST_MASS = 1e-12
cdef double LEAST_BIN_FALL = 0.01  # as LEAST_FALL, for an interval that is cut into bins

cdef enum:
    MOST_BINS = 8  # of a span
    # The columns after the four sides. Times are from the bin's beginning.
    MASS_TIME = 4
    MASS_TIME_SQUARED = 5
    COLUMNS = 6


# A share of probability whose density is linear in time, as in `ContactTimes`.
cdef struct Piece:
    double mass, begin, end, tilt


@cython.final
cdef class Tally:
    """The spans of one pair that are not clear, and the entries of one of its parts."""

    cdef Py_ssize_t spans, bins
    cdef double[::1] clearance  # (spans,) deviations
    cdef Py_ssize_t[::1] first_bin  # (spans + 1,)
    cdef double[::1] begin, end  # (bins,) s
    cdef double[:, ::1] table  # (bins, COLUMNS)
    cdef double overlap[4]  # at time 0, by side

    def __init__(self, Py_ssize_t most_spans):
        self.clearance = np.empty(most_spans)
        self.first_bin = np.zeros(most_spans + 1, dtype=np.intp)
        self.begin, self.end = np.empty(most_spans * MOST_BINS), np.empty(most_spans * MOST_BINS)
        self.table = np.empty((most_spans * MOST_BINS, COLUMNS))

    cdef void add_span(self, double begin, double end, double clearance) nogil:
        cdef Py_ssize_t k, count = <Py_ssize_t>clip(ceil((end - begin) / LONGEST_BIN), 1, MOST_BINS)
        for k in range(count):
            self.begin[self.bins] = begin + (end - begin) * k / count
            self.end[self.bins] = end - (end - begin) * (count - 1 - k) / count
            self.bins += 1
        self.clearance[self.spans] = clearance
        self.spans += 1
        self.first_bin[self.spans] = self.bins

    cdef inline double span_begin(self, Py_ssize_t span) nogil:
        return self.begin[self.first_bin[span]]

    cdef inline double span_end(self, Py_ssize_t span) nogil:
        return self.end[self.first_bin[span + 1] - 1]

    cdef void empty(self) nogil:
        cdef Py_ssize_t k, column
        for column in range(4):
            self.overlap[column] = 0.0
        for k in range(self.bins):
            for column in range(COLUMNS):
                self.table[k, column] = 0.0

    cdef inline double mass(self, Py_ssize_t k) nogil:
        return self.table[k, FRONT] + self.table[k, LEFT] + self.table[k, RIGHT] + self.table[k, REAR]

    cdef inline double inside(self) nogil:
        return self.overlap[FRONT] + self.overlap[LEFT] + self.overlap[RIGHT] + self.overlap[REAR]

    cdef double total(self) nogil:
        cdef double total = self.inside()
        cdef Py_ssize_t k
        for k in range(self.bins):
            total += self.mass(k)
        return total

    cdef inline void scale(self, Py_ssize_t k, double factor) nogil:
        cdef Py_ssize_t column
        for column in range(COLUMNS):
            self.table[k, column] *= factor

    cdef void scale_to(self, double total) nogil:
        """Scale the entries so that with the overlap they make this total."""
        cdef double factor = max(total - self.inside(), 0.0) / max(self.total() - self.inside(), LEAST_MASS)
        cdef Py_ssize_t k
        for k in range(self.bins):
            self.scale(k, factor)

    cdef void limit_to_one(self) nogil:
        """Once contact is sure, what follows are repeats."""
        cdef double room = max(1 - self.inside(), 0.0)
        cdef Py_ssize_t k
        for k in range(self.bins):
            if self.mass(k) > room:
                self.scale(k, room / self.mass(k))
            room = max(room - self.mass(k), 0.0)

    cdef void add(
        self, Py_ssize_t span, int side, double mass, double begin, double end, double z, double fall
    ) nogil:
        """Spread a mass over its bins, as phi(z) is while z falls evenly from `begin` to `end`."""
        if 2 * z > fall:  # into the lower tail, where Phi keeps its digits
            z, fall = -z, -fall
        fall = copysign(max(fabs(fall), LEAST_BIN_FALL), fall)
        cdef double rate = -fall / (end - begin), high, next_z, part, time
        cdef Normal first = normal_at(z), final = normal_at(z - fall), last
        cdef double per_mass = mass / off_zero(final.below - first.below)
        cdef Sweep sweep
        cdef Py_ssize_t k
        for k in range(self.first_bin[span], self.first_bin[span + 1]):
            high = min(end, self.end[k])
            if not begin < high:
                continue
            next_z = z + rate * (high - begin)
            last = normal_at(next_z) if high < end else final
            sweep = sweep_between(z, first, next_z - z, last)
            part = max(per_mass * (last.below - first.below), 0.0)
            time = interpolated(begin, high, sweep.share) - self.begin[k]
            self.table[k, side] += part
            self.table[k, MASS_TIME] += part * time
            self.table[k, MASS_TIME_SQUARED] += part * (time * time + sweep.variance * (high - begin) ** 2)
            begin, z, first = high, next_z, last

    cdef Piece piece(self, Py_ssize_t k) nogil:
        """A bin's mass with its mean time, and about its spread."""
        cdef double mass = self.mass(k), step = self.end[k] - self.begin[k]
        cdef double mean = clip(self.table[k, MASS_TIME] / mass, 0.0, step)
        cdef double spread = sqrt(fabs(self.table[k, MASS_TIME_SQUARED] / mass - mean * mean))
        # A linear density is 3.5 to 4.2 deviations wide, and has its mean in the middle third.
        cdef double width = clip(min(3.8 * spread, 3 * min(mean, step - mean)), 1e-9 * step, step)
        cdef double start = clip(mean - 0.5 * width, 0.0, step - width)
        cdef Piece piece
        piece.mass = mass
        piece.begin = self.begin[k] + start
        piece.end = piece.begin + width
        piece.tilt = clip(6 * (mean - start) / width - 3, -1.0, 1.0)
        return piece

    cdef Piece overlap_piece(self) nogil:
        cdef Piece piece
        piece.mass = self.inside()
        piece.begin = piece.end = piece.tilt = 0.0
        return piece
