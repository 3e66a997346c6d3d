# Where entries are added up: short bins of time, each with its mass by the host's side.

cdef extern from *:
    """ON_VECTORS static void spread(void*);"""

cdef double LONGEST_BIN = 0.13  # s, so eight to a span of 1 s
cdef double SAME_TIME = 1e-9  # s
cdef double LEAST_MASS = 1e-12
cdef double MOST_OFFSET = 0.25  # of an eighth's width: its mass lies no further from its middle

cdef enum:
    MOST_BINS = 8  # of a span

# What each sample counts in the mass of each eighth of its interval, and in that mass times its offset.
cdef double IN_MASS[SAMPLES][MOST_BINS]
cdef double IN_MOMENT[SAMPLES][MOST_BINS]
IN_MASS[:], IN_MOMENT[:] = rules.spreading(SHARES, MOST_BINS)


cdef struct Span:
    double begin, end  # s
    double first_heading, last_heading  # rad
    double first_yaw_rate, last_yaw_rate
    double clearance  # deviations
    Py_ssize_t first_bin, end_bin


cdef struct Bin:
    double begin, end  # s
    double sides[4]
    double mass_time, mass_time_squared  # with times from its beginning


# A share of probability whose density is linear in time, as in `ContactTimes`.
cdef struct Piece:
    double mass, begin, end, tilt


# From the rates at an interval's samples: each eighth's share of the mass, and that times its offset.
cdef struct Eighths:
    double* rates
    double share[MOST_BINS]
    double offset[MOST_BINS]


cdef void spread "spread"(void* task) nogil:
    """Fill in Eighths."""
    cdef Eighths* found = <Eighths*>task
    cdef double share[MOST_BINS]
    cdef double offset[MOST_BINS]
    cdef double total = 0.0
    cdef int part, k
    for part in range(MOST_BINS):
        share[part] = offset[part] = 0.0
        for k in range(SAMPLES):
            share[part] += IN_MASS[k][part] * found.rates[k]
            offset[part] += IN_MOMENT[k][part] * found.rates[k]
        share[part] = max(share[part], 0.0)
    for part in range(MOST_BINS):
        total += share[part]
    for part in range(MOST_BINS):
        found.share[part] = share[part] / total
        found.offset[part] = clip(offset[part], -MOST_OFFSET * share[part], MOST_OFFSET * share[part]) / total


cdef inline double all_sides(double* sides) nogil:
    return sides[FRONT] + sides[LEFT] + sides[RIGHT] + sides[REAR]


@cython.final
cdef class Tally:
    """The spans of one pair that are not clear, and the entries of one of its parts."""

    cdef Py_ssize_t most_spans, spans, bins
    cdef double[:, ::1] span_table, bin_table  # each row a Span, or a Bin
    cdef double overlap[4]  # at time 0, by side

    def __init__(self, Py_ssize_t most_spans):
        self.most_spans = most_spans
        self.span_table = np.empty((most_spans, sizeof(Span) // sizeof(double)))
        self.bin_table = np.empty((most_spans * MOST_BINS, sizeof(Bin) // sizeof(double)))

    cdef inline Span* span(self, Py_ssize_t k) nogil:
        return <Span*>&self.span_table[k, 0]

    cdef inline Bin* bin(self, Py_ssize_t k) nogil:
        return <Bin*>&self.bin_table[k, 0]

    cdef inline void forget_spans(self) nogil:
        self.spans = self.bins = 0
        self.empty()

    cdef void add_span(self, Place* first, Place* last, double clearance) nogil:
        cdef Span* span = self.span(self.spans)
        cdef Py_ssize_t k, count = 1
        while count < MOST_BINS and count * LONGEST_BIN < last.time - first.time:
            count *= 2
        cdef double step = (last.time - first.time) / count
        span.begin, span.end = first.time, last.time
        span.first_heading, span.last_heading = first.heading, last.heading
        span.first_yaw_rate, span.last_yaw_rate = first.yaw_rate, last.yaw_rate
        span.clearance = clearance
        span.first_bin, span.end_bin = self.bins, self.bins + count
        for k in range(count):
            self.bin(self.bins + k).begin = span.begin + step * k
            self.bin(self.bins + k).end = span.begin + step * (k + 1) if k + 1 < count else span.end
        self.spans += 1
        self.bins += count

    cdef void empty(self) nogil:
        cdef Py_ssize_t k
        cdef int side
        for side in range(4):
            self.overlap[side] = 0.0
        for k in range(self.bins):
            self.bin(k).mass_time = self.bin(k).mass_time_squared = 0.0
            for side in range(4):
                self.bin(k).sides[side] = 0.0

    cdef inline double mass(self, Py_ssize_t k) nogil:
        return all_sides(self.bin(k).sides)

    cdef inline double inside(self) nogil:
        return all_sides(self.overlap)

    cdef double total(self) nogil:
        cdef double total = self.inside()
        cdef Py_ssize_t k
        for k in range(self.bins):
            total += self.mass(k)
        return total

    cdef void add_sides_to(self, double* sides, double weight) nogil:
        cdef Py_ssize_t k
        cdef int side
        for side in range(4):
            sides[side] += weight * self.overlap[side]
        for k in range(self.bins):
            for side in range(4):
                sides[side] += weight * self.bin(k).sides[side]

    cdef inline void scale(self, Py_ssize_t k, double factor) nogil:
        cdef int side
        self.bin(k).mass_time *= factor
        self.bin(k).mass_time_squared *= factor
        for side in range(4):
            self.bin(k).sides[side] *= factor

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

    cdef void add(self, Span* span, double* sides, double begin, double end, double* rates) nogil:
        """Spread the four sides' masses over the bins, as the SAMPLES rates run from `begin` to `end`."""
        cdef Eighths eighths
        eighths.rates = rates
        spread(&eighths)
        cdef double step = (end - begin) / MOST_BINS, mass = all_sides(sides), middle, share, offset
        cdef double per_bin = (span.end_bin - span.first_bin) / (span.end - span.begin)
        cdef double even = square(step) / 12  # the variance of an even spread
        cdef Py_ssize_t place
        cdef Bin* into
        cdef int part, side
        for part in range(MOST_BINS):
            share = eighths.share[part]
            offset = eighths.offset[part] * step
            middle = begin + (part + 0.5) * step
            place = span.first_bin + <Py_ssize_t>((middle - span.begin) * per_bin)
            into = self.bin(min(place, span.end_bin - 1))
            middle -= into.begin
            for side in range(4):
                into.sides[side] += share * sides[side]
            into.mass_time += mass * (share * middle + offset)
            into.mass_time_squared += mass * (share * (square(middle) + even) + 2 * offset * middle)

    cdef Piece piece(self, Py_ssize_t k) nogil:
        """A bin's mass with its mean time, and about its spread."""
        cdef Bin* source = self.bin(k)
        cdef double mass = self.mass(k), per_mass = 1 / mass, step = source.end - source.begin
        cdef double mean = clip(source.mass_time * per_mass, 0.0, step)
        cdef double std = sqrt(fabs(source.mass_time_squared * per_mass - mean * mean))
        # A linear density is 3.5 to 4.2 deviations wide, and has its mean in the middle third.
        cdef double width = clip(min(3.8 * std, 3 * min(mean, step - mean)), SAME_TIME * step, step)
        cdef double start = clip(mean - 0.5 * width, 0.0, step - width)
        cdef Piece piece
        piece.mass = mass
        piece.begin = source.begin + start
        piece.end = piece.begin + width
        piece.tilt = clip(6 * (mean - start) / width - 3, -1.0, 1.0)
        return piece

    cdef Piece overlap_piece(self) nogil:
        cdef Piece piece
        piece.mass = self.inside()
        piece.begin = piece.end = piece.tilt = 0.0
        return piece
