# From a pair to the probability of contact: the steps of the method, in order.

cdef double SMALL = 0.01  # a probability for which the tolerance alone would be too coarse
cdef double USUAL_SHARE = 0.2  # of its bound, that a small probability has
cdef double MOST_OVERAIM = 6.0  # times the result; a coarser aim is taken again
cdef double POINT_SLACK = 2.5  # a point has few intervals, and its Jacobian is less exact than they are
cdef double CERTAIN = 1 - 2e-4  # what is missing from this is the tails that the sampler skips


@cython.final
cdef class Integral:
    """The first entries of the selected pair, into the tally: its `body`, and then any of its `point`s."""

    cdef Encounter pair
    cdef Screen screen
    cdef Boundary boundary
    cdef Sampler sampler
    cdef Bundle bundle
    cdef Tally tally
    cdef double least  # the probability from which results are right in proportion
    cdef double slack  # the tolerance over its default
    cdef double aim  # about the size of the result
    cdef Place likely  # where contact is

    def __init__(self, Encounter pair, options, double horizon, double least):
        self.pair = pair
        self.least = least
        self.slack = options.tolerance / DEFAULT_TOLERANCE
        self.screen = Screen(pair, options, horizon)
        self.tally = self.screen.tally
        self.boundary = Boundary(pair)
        self.sampler = Sampler(self.boundary, self.tally, options.intensity, options.tolerance)

    cdef double body(self, double until, Py_ssize_t parts) nogil:
        """The probability of contact, or NaN. So many parts will be asked for."""
        if not self.screen.run(parts, until):
            return NAN
        if not self.tally.spans:
            return 0.0
        self.pair.locate(self.likely_time(), &self.likely)
        # The clearance bounds the probability. If that turns out far smaller, look closer.
        cdef double bound = Phi(-self.least_clearance())
        self.aim_at(bound * clip(3 * bound, USUAL_SHARE, 1.0))
        cdef double probability = self.integrate(0, 1.0)
        if probability < min(SMALL, self.aim / MOST_OVERAIM) and self.aim > MOST_OVERAIM * self.least:
            self.aim_at(probability)
            probability = self.integrate(0, 1.0)
        return probability

    cdef double point(self, Py_ssize_t part) nogil:
        """The probability that a salient point enters, or NaN."""
        return self.integrate(part, POINT_SLACK) if self.tally.spans else 0.0

    cdef double integrate(self, Py_ssize_t part, double slack) nogil:
        """Fill the tally with one part's first entries. They may be `slack` times as far off as usual."""
        cdef double tail = sqrt(max(-2 * log(8 * self.aim), 0.0))  # about the z at which Phi(-z) is the aim
        cdef Outline* outline = &self.boundary.outline
        cdef Nodes nodes
        self.boundary.select(part)
        choose_nodes(&nodes, outline, self.pair.heading_std, &self.likely, tail, self.slack)
        self.tally.empty()
        if self.tally.span(0).begin == 0:
            add_overlap(self.boundary, &nodes, 0.0, self.tally.overlap)
        self.sampler.integrate(&nodes, slack)
        cdef double total = self.tally.total()
        if not (isfinite(total) and self.sampler.budget > 0):
            return NAN
        cdef double repeats = total if outline.concave else self.sampler.outflows.repeats
        if repeats > WORTH_COUNTING * sqrt(slack) * self.sampler.tolerance:
            if self.bundle is None and not self.make_bundle():
                return NAN
            self.bundle.keep_first_entries(outline, self.slack > LOOSE)
            total = self.tally.total()
        if total <= CERTAIN:
            return total
        if total < 1 and self.tally.inside() < CERTAIN:
            self.tally.scale_to(1.0)
        self.tally.limit_to_one()
        return self.tally.total()

    cdef void aim_at(self, double probability) nogil:
        self.aim = max(probability, self.least)
        self.sampler.aim_at(self.aim, self.screen.step)

    cdef double least_clearance(self) nogil:
        cdef double least = CLEAR
        cdef Py_ssize_t span
        for span in range(self.tally.spans):
            least = min(least, self.tally.span(span).clearance)
        return least

    cdef double likely_time(self) nogil:
        """The beginning of the first span that is about as close as any."""
        cdef double level = max(self.least_clearance(), 0.0) + 0.5
        cdef Py_ssize_t span = 0
        while span + 1 < self.tally.spans and self.tally.span(span).clearance > level:
            span += 1
        return self.tally.span(span).begin

    cdef bint make_bundle(self) nogil:
        """Most frames need none."""
        with gil:
            self.bundle = Bundle(self.pair, self.tally)
        return True
