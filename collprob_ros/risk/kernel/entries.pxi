# From a scene to the probability of contact: the steps of the method, in order.

from collprob_ros.risk.kernel.scene import Entries

cdef enum:
    CORNERS = 4  # the first salient points

cdef double LONGEST_SPAN = 1.0  # s
cdef double MOST_TURN = 0.25  # rad in one span, so that the corners lead when a straight line says so
cdef double SHORTEST_TURN = 0.03  # s; a faster turn is followed no closer
cdef double MOST_STEPS = 1024  # a longer horizon has longer spans
cdef double SMALL = 0.01  # a probability for which the tolerance alone would be too coarse
cdef double USUAL_SHARE = 0.2  # of its bound, that a small probability has
cdef double MOST_OVERAIM = 6.0  # times the result; a coarser aim is taken again
cdef double TIE_PROBABILITY = 1e-6  # among courses that are less likely to touch, the weight decides
cdef double POINT_SLACK = 2.5  # a point has few intervals, and its Jacobian is less exact than they are
cdef double CERTAIN = 1 - 2e-4  # what is missing from this is the tails that the sampler skips


@cython.final
cdef class Integral:
    """The first entries of every pair of a scene."""

    cdef Encounter pair
    cdef Tally tally
    cdef Sampler sampler
    cdef Bundle bundle
    cdef Py_ssize_t parts, piece_count
    cdef double step, least_step, warning_time, least
    cdef double slack  # the tolerance over its default
    cdef Bounds bounds
    cdef double nearest_time
    cdef double[:, ::1] sides, pieces
    cdef double[::1] nearest, best
    cdef Py_ssize_t[::1] samples, course

    def __init__(self, scene, options, double horizon, bint points, double least):
        self.pair = Encounter(scene)
        self.least = least
        self.slack = options.tolerance / DEFAULT_TOLERANCE
        self.parts = self.pair.outlines.parts if points else 1
        self.warning_time = options.warning_time
        self.step = min(options.time_step, LONGEST_SPAN) if options.sampler == "uniform" else LONGEST_SPAN
        self.step = max(self.step, horizon / MOST_STEPS)
        self.least_step = max(min(self.step, SHORTEST_TURN), horizon / MOST_STEPS)
        knots = max([0] + [checked_tracks(each.tracks).count for each in scene.predictions])
        knots += self.pair.hosts.count
        self.tally = Tally(knots + <Py_ssize_t>(horizon / off_zero(self.least_step)) + 3)
        self.sampler = Sampler(self.pair, self.tally, options.intensity, options.tolerance)
        pairs = self.pair.hosts.bodies * self.pair.outlines.objects
        self.sides = np.zeros((pairs, 4))
        self.nearest, self.best = np.zeros(pairs), np.zeros(pairs)
        self.samples, self.course = np.zeros(pairs, dtype=np.intp), np.full(pairs, -1, dtype=np.intp)
        self.pieces = np.empty((self.parts * (1 + self.tally.begin.shape[0]), 5))

    cdef void assess(self, double until) nogil:
        """Add the selected pair to the results."""
        cdef Py_ssize_t part, index = self.pair.host_row * self.pair.outlines.objects + self.pair.owner
        cdef double weight = self.pair.weights[self.pair.row], probability = 0.0, aim
        cdef int side
        if not self.screen(until):
            probability = NAN
        elif self.tally.spans:
            # The clearance bounds the probability. If that turns out far smaller, look closer.
            aim = Phi(-self.least_clearance())
            aim = max(aim * clip(3 * aim, USUAL_SHARE, 1.0), self.least)
            self.sampler.aim_at(aim, self.bounds.radius)
            probability = self.integrate(0, aim)
            if probability < min(SMALL, aim / MOST_OVERAIM) and aim > MOST_OVERAIM * self.least:
                aim = max(probability, self.least)
                self.sampler.aim_at(aim, self.bounds.radius)
                probability = self.integrate(0, aim)
            self.keep(index, 0, weight)
            self.sampler.allow_more(POINT_SLACK)
            # The four corners are parts of the body, and no likelier than that.
            for part in range(1 if probability > self.least else 1 + CORNERS, self.parts):
                if not isfinite(self.integrate(part, aim)):
                    probability = NAN
                self.keep(index, part, weight)
        if not isfinite(probability * weight):
            for side in range(4):
                self.sides[index, side] = NAN
        self.samples[index] = max(self.samples[index], self.pair.samples)
        if self.course[index] < 0 or weight * (probability + TIE_PROBABILITY) > self.best[index]:
            self.best[index] = weight * (probability + TIE_PROBABILITY)
            self.course[index] = self.pair.row
            self.nearest[index] = self.nearest_time

    cdef bint screen(self, double until) nogil:
        """Cut the time into spans, and keep those that are not clear. False if a state is not finite."""
        cdef State before = self.pair.state(0.0)[0], after
        cdef double begin = 0.0, end, z, least = norm(before.position)
        cdef Py_ssize_t _
        self.bounds = self.pair.outlines.bounds(self.pair.owner, self.parts)
        self.tally.spans = self.tally.bins = 0
        self.nearest_time = 0.0
        if not (is_finite(&before) and isfinite(self.bounds.radius + norm(self.pair.half))):
            return False
        for _ in range(self.tally.clearance.shape[0]):
            end = self.span_end(begin, until, before.heading)
            after = self.pair.state(end)[0]
            if not is_finite(&after):
                return False
            z = clearance(self.pair, &self.bounds, &before, &after, end - begin)
            if not z > CLEAR:
                self.tally.add_span(begin, end, z)
            if norm(after.position) < least:
                least = norm(after.position)
                self.nearest_time = end
            if not end > begin:
                return False
            if end >= until:
                return True
            begin, before = end, after
        return False

    cdef double span_end(self, double begin, double until, double heading) nogil:
        """One step on, but not past the warning time, the horizon, or a knot that matters."""
        cdef double due = min(until, self.warning_time) if begin < self.warning_time else until
        cdef double end = due if begin + self.step > due - 1e-9 else begin + self.step
        end = self.pair.tracks.smooth_until(self.pair.row, begin, end)
        end = self.pair.hosts.smooth_until(self.pair.host_row, begin, end)
        while end - begin > 2 * self.least_step and fabs(self.pair.state(end).heading - heading) > MOST_TURN:
            end = 0.5 * (begin + end)
        return end

    cdef double least_clearance(self) nogil:
        cdef double least = CLEAR
        cdef Py_ssize_t span
        for span in range(self.tally.spans):
            least = min(least, self.tally.clearance[span])
        return least

    cdef double likely_time(self) nogil:
        """The beginning of the first span that is about as close as any."""
        cdef double level = max(self.least_clearance(), 0.0) + 0.5
        cdef Py_ssize_t span = 0
        while span + 1 < self.tally.spans and self.tally.clearance[span] > level:
            span += 1
        return self.tally.span_begin(span)

    cdef double integrate(self, Py_ssize_t part, double aim) nogil:
        """Fill the tally with one part's first entries, and return their probability."""
        cdef Outline outline = self.pair.outlines.outline(self.pair.owner, part)
        cdef double tail = sqrt(max(-2 * log(8 * aim), 0.0))  # about the z at which Phi(-z) is the aim
        cdef Nodes nodes
        cdef State* state = self.pair.state(self.likely_time())
        choose_nodes(&nodes, &outline, self.bounds.heading_std, state, tail, self.slack)
        self.tally.empty()
        if self.tally.span_begin(0) == 0:
            add_overlap(self.pair, &outline, &nodes, self.pair.state(0.0), self.tally.overlap)
        self.sampler.integrate(&outline, &nodes)
        if not (isfinite(self.tally.total()) and self.sampler.budget > 0):
            return NAN
        cdef double repeats = self.tally.total() if outline.concave else self.sampler.repeats
        if repeats > WORTH_COUNTING * self.sampler.tolerance:
            if self.bundle is None and not self.make_bundle():
                return NAN
            self.bundle.keep_first_entries(&outline, self.bounds.heading_std, self.slack > LOOSE)
        if CERTAIN < self.tally.total() < 1 and self.tally.inside() < CERTAIN:
            self.tally.scale_to(1.0)
        self.tally.limit_to_one()
        return self.tally.total()

    cdef bint make_bundle(self) nogil:
        """Most frames need none."""
        with gil:
            self.bundle = Bundle(self.pair, self.tally)
        return True

    cdef void keep(self, Py_ssize_t index, Py_ssize_t part, double weight) nogil:
        """Move the tally into the results."""
        cdef Py_ssize_t k, slot = index * self.parts + part
        cdef int side
        if self.tally.inside() > LEAST_MASS:
            self.add_piece(slot, weight, self.tally.overlap_piece())
        for k in range(self.tally.bins):
            if self.tally.mass(k) > LEAST_MASS:
                self.add_piece(slot, weight, self.tally.piece(k))
        if part == 0:
            for side in range(4):
                self.sides[index, side] += weight * self.tally.overlap[side]
                for k in range(self.tally.bins):
                    self.sides[index, side] += weight * self.tally.table[k, side]

    cdef inline void add_piece(self, Py_ssize_t slot, double weight, Piece piece) nogil:
        cdef Py_ssize_t k = self.piece_count
        if weight > 0:
            self.pieces[k, 0] = slot
            self.pieces[k, 1] = weight * piece.mass
            self.pieces[k, 2], self.pieces[k, 3] = piece.begin, piece.end
            self.pieces[k, 4] = piece.tilt
            self.piece_count += 1

    cdef inline bint has_room(self) nogil:
        """For all pieces that one more pair can have."""
        return self.piece_count + self.parts * (1 + self.tally.begin.shape[0]) <= self.pieces.shape[0]

    cdef make_room(self):
        pieces = np.empty((2 * self.pieces.shape[0], 5))
        pieces[:self.piece_count] = self.pieces[:self.piece_count]
        self.pieces = pieces


def first_entries(scene, options, const double[:] until, bint points=False, double least=1e-6):
    """The `Entries` of each object up to its time in `until`; one whose time is 0 is left out.

    With `points`, the salient points are followed too. A probability from `least` up is right in proportion.
    """
    cdef double horizon = 0.0
    cdef Py_ssize_t row, host_row
    if until.shape[0] != scene.outlines.objects:
        raise ValueError("until: needs one time for each object")
    for row in range(until.shape[0]):
        if until[row] < INFINITY:
            horizon = max(horizon, until[row])
    cdef Integral integral = Integral(scene, options, horizon, points, least)
    cdef Encounter pair = integral.pair
    for prediction in scene.predictions:
        pair.load(prediction)
        with nogil:
            for host_row in range(pair.hosts.bodies):
                for row in range(pair.tracks.bodies):
                    if until[pair.owners[row]] <= 0 or pair.weights[row] == 0:
                        continue
                    if not integral.has_room():
                        with gil:
                            integral.make_room()
                    pair.select(host_row, row)
                    integral.assess(until[pair.owner])
    return Entries(
        np.asarray(integral.sides),
        np.asarray(integral.samples),
        np.asarray(integral.course),
        np.asarray(integral.nearest),
        np.asarray(integral.pieces)[:integral.piece_count].T.copy(),
    )
