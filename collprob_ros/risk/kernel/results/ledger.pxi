# The first entries of every pair of a scene, as arrays.

from collprob_ros.risk.kernel.scene import Entries

cdef double LEAST_PROBABILITY = 1e-6  # from which results are right in proportion

cdef enum:
    PIECE_COLUMNS = 5  # the slot, and then those of a Piece


# Of an object's courses, the one that is likeliest to touch, or else the likeliest.
cdef struct Favourite:
    Py_ssize_t course
    double score


cdef inline bint takes_lead(Favourite* best, Py_ssize_t course, double weight, double probability) nogil:
    cdef double score = weight * (probability + LEAST_PROBABILITY)
    if best.course >= 0 and not score > best.score:
        return False
    best.course, best.score = course, score
    return True


@cython.final
cdef class Ledger:
    """`Entries`, which says what the arrays mean."""

    cdef Encounter pair
    cdef Integral integral
    cdef Tally tally
    cdef Py_ssize_t parts, piece_count, most_pieces  # the last of one course
    cdef double[:, ::1] sides, pieces
    cdef double[::1] nearest, room
    cdef Py_ssize_t[::1] samples, course

    def __init__(self, scene, options):
        self.pair = Encounter(scene)
        self.integral = Integral(self.pair, options, options.horizon, LEAST_PROBABILITY)
        self.tally = self.integral.tally
        self.parts = self.pair.outlines.parts
        self.most_pieces = self.parts * (1 + self.tally.most_spans * MOST_BINS)
        pairs = self.pair.hosts * self.pair.outlines.objects
        self.sides = np.zeros((pairs, 4))
        self.nearest = np.zeros(pairs)
        self.room = np.empty(pairs)
        self.samples = np.zeros(pairs, dtype=np.intp)
        self.course = np.zeros(pairs, dtype=np.intp)
        self.pieces = np.empty((2 * self.most_pieces, PIECE_COLUMNS))

    cdef void add_object(self, Py_ssize_t host, Py_ssize_t owner, double until) nogil:
        cdef Py_ssize_t index = host * self.pair.outlines.objects + owner
        cdef Py_ssize_t course = self.pair.first_course[owner]
        cdef double probability, room
        cdef Favourite best
        best.course = -1
        self.room[index] = INFINITY
        while course >= 0:
            self.pair.select(host, course)
            probability = self.add_course(index, self.pair.weights[course], until)
            self.samples[index] = max(self.samples[index], self.pair.samples)
            room = self.integral.screen.room if isfinite(probability) else NAN
            self.room[index] = lesser(self.room[index], room)
            if takes_lead(&best, course, self.pair.weights[course], probability):
                self.nearest[index] = self.integral.screen.nearest_time
            course = self.pair.next_course[course]
        self.course[index] = best.course

    cdef double add_course(self, Py_ssize_t index, double weight, double until) nogil:
        """Returns the body's probability."""
        cdef double probability = self.integral.body(until, self.parts) if self.make_room() else NAN
        cdef Py_ssize_t part, side
        if isfinite(probability):
            self.tally.add_sides_to(&self.sides[index, 0], weight)
            self.keep_pieces(index * self.parts, weight)
            # The four corners are parts of the body, and no likelier than that.
            for part in range(1 if probability > LEAST_PROBABILITY else 1 + CORNERS, self.parts):
                if not isfinite(self.integral.point(part)):
                    probability = NAN
                    break
                self.keep_pieces(index * self.parts + part, weight)
        if not isfinite(probability * weight):
            for side in range(4):
                self.sides[index, side] = NAN
        return probability

    cdef void keep_pieces(self, Py_ssize_t slot, double weight) nogil:
        cdef Py_ssize_t k
        if not weight > 0:
            return
        if self.tally.inside() > LEAST_MASS:
            self.add_piece(slot, weight, self.tally.overlap_piece())
        for k in range(self.tally.bins):
            if self.tally.mass(k) > LEAST_MASS:
                self.add_piece(slot, weight, self.tally.piece(k))

    cdef inline void add_piece(self, Py_ssize_t slot, double weight, Piece piece) nogil:
        piece.mass *= weight
        self.pieces[self.piece_count, 0] = slot
        (<Piece*>&self.pieces[self.piece_count, 1])[0] = piece
        self.piece_count += 1

    cdef inline bint make_room(self) nogil:
        """For the pieces of one more course. False if there is no memory."""
        return self.piece_count + self.most_pieces <= self.pieces.shape[0] or self.grow()

    cdef bint grow(self) with gil:
        pieces = np.empty((2 * self.pieces.shape[0], PIECE_COLUMNS))
        pieces[:self.piece_count] = self.pieces.base[:self.piece_count]
        self.pieces = pieces
        return True


def first_entries(scene, options):
    """The `Entries` within the horizon, of the bodies and of the salient points that the outlines have."""
    cdef Ledger ledger = Ledger(scene, options)
    cdef double horizon = options.horizon
    cdef Py_ssize_t host, owner
    with nogil:
        for host in range(ledger.pair.hosts):
            for owner in range(ledger.pair.outlines.objects):
                ledger.add_object(host, owner, horizon)
    pieces = ledger.pieces.base[:ledger.piece_count].T.copy()
    courses = ledger.course.base, ledger.nearest.base
    return Entries(ledger.sides.base, ledger.samples.base, *courses, ledger.room.base, pieces)
