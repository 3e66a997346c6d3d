# The integral of the entry intensity over time, edge by edge (the paper's section IV-A).
#
# Each span is halved until the closed form of interval.pxi is good enough for that edge, so the
# samples gather where the intensity's peak meets an end of the edge, or where the motion bends.

cdef enum:
    MOST_HALVINGS = 300  # of one edge in one span. A step of 1e-5 m at 100 m/s takes about 30
    KEPT_VIEWS = 64

# Of one pair: a tenth of a second. An unknown heading with an exact position takes a fifth of them.
cdef double PAIR_HALVINGS = 300e3
cdef double DEFAULT_TOLERANCE = 0.003
# What is too little to be computed, and the error that one interval may have: as shares of the
# tolerance, and of a small probability, which must be right in proportion too. Most errors cancel.
cdef double SKIPPED_OF_TOLERANCE = 0.015, SKIPPED_OF_PROBABILITY = 0.001
cdef double ALLOWED_OF_TOLERANCE = 0.25, ALLOWED_OF_PROBABILITY = 0.005
cdef double SLIGHT_BEND = 0.05  # deviations; a distance that bends less does not count as turning round
cdef double NEAR_LINE = 3.0  # deviations, from which nothing that matters flows over a line
cdef double BACK_SHARE = 0.3  # of the entries, that may have come back without a net flow to show it


cdef inline double cutoff_for(double probability) nogil:
    """A z for which Phi(-z) is less. From z = 2 on, Phi(-z) < exp(-z^2 / 2) / 5."""
    return sqrt(max(-2 * log(5 * probability), 4.0))


# An edge's view at the end of one span, which serves again for the next.
cdef struct Kept:
    double time
    Vector lever, host_point
    View view


@cython.final
cdef class Sampler:
    """Adds the entries of one part of the selected pair to a tally."""

    cdef Encounter pair
    cdef Tally tally
    cdef int method
    cdef double tolerance
    cdef double least, skipped, allowed  # probabilities
    cdef Drift drift
    cdef double budget  # halvings that are left; once it is spent, the result is unknown
    cdef Kept kept[KEPT_VIEWS]
    # A line is a side of the host, or after those four a side of the object.
    cdef double[::1] outflow  # what has left over each line so far
    cdef double repeats  # a rough figure for how many of the entries are not a path's first

    # The node, the span and the edge at work.
    cdef Vector turn
    cdef double weight, heading_std, cutoff, allowed_error
    cdef Py_ssize_t span
    cdef Edge* edge
    cdef int side, halvings
    cdef double entries

    def __init__(self, Encounter pair, Tally tally, method, double tolerance):
        self.pair, self.tally = pair, tally
        self.method = METHODS.index(method)
        self.tolerance = tolerance
        self.outflow = np.empty(4 + pair.outlines.most_vertices)

    cdef void aim_at(self, double probability, double radius) nogil:
        """Set the accuracy for a result of about this size. No part reaches beyond `radius`."""
        self.least = min(SKIPPED_OF_TOLERANCE * self.tolerance, SKIPPED_OF_PROBABILITY * probability)
        self.allowed = min(ALLOWED_OF_TOLERANCE * self.tolerance, ALLOWED_OF_PROBABILITY * probability)
        self.budget = PAIR_HALVINGS * clip(sqrt(DEFAULT_TOLERANCE / self.tolerance), 1.0, 10.0)
        self.drift = drift_of(self.pair, self.tally, radius, cutoff_for(self.least))

    cdef void allow_more(self, double factor) nogil:
        self.allowed *= factor

    cdef void integrate(self, Outline* outline, Nodes* nodes) nogil:
        """The sum over the heading's nodes, the spans and the edges."""
        cdef double clear = cutoff_for(self.least)
        cdef Py_ssize_t span, line
        cdef int node
        self.repeats = 0.0
        self.skipped = self.least / max(nodes.count / 4.0, 1.0)  # what many nodes skip adds up
        self.heading_std = nodes.jacobian_std
        for node in range(nodes.count):
            self.turn, self.weight = nodes.turn[node], nodes.weight[node]
            if not self.weight > self.skipped:
                continue
            self.cutoff = cutoff_for(self.skipped / self.weight)
            self.allowed_error = self.allowed * sqrt(2 / self.weight)  # the nodes' errors cancel in part
            for line in range(4 + outline.end - outline.first):
                self.outflow[line] = 0.0
                self.kept[line % KEPT_VIEWS].time = NAN
            for span in range(self.tally.spans):
                if self.tally.clearance[span] < clear:
                    self.span = span
                    self.over_boundary(outline)

    cdef void over_boundary(self, Outline* outline) nogil:
        cdef double begin = self.tally.span_begin(self.span), end = self.tally.span_end(self.span)
        cdef Vector before = self.pair.state(begin).forward * self.turn
        cdef Vector after = self.pair.state(end).forward * self.turn
        cdef Vector normal
        cdef Edge edges[MOST_EDGES]
        cdef Py_ssize_t j
        cdef int k
        for j in range(outline.first, outline.end):
            for k in range(edges_at(self.pair, outline, j, before, after, edges)):
                self.edge = &edges[k]
                normal = normal_of(self.edge, between(before, after, 0.5))
                if dot(normal, self.drift.velocity) > self.drift.play:
                    continue  # the object only ever leaves this way
                self.side = side_facing(normal)
                self.over_edge(
                    4 + j - outline.first if self.edge.of_object else self.side,
                    begin + self.edge.begin * (end - begin),
                    end - (1 - self.edge.end) * (end - begin),
                )

    cdef inline void over_edge(self, Py_ssize_t line, double begin, double end) nogil:
        cdef Kept* kept = &self.kept[line % KEPT_VIEWS]
        cdef View a
        if kept.time == begin and kept.lever == self.edge.lever and kept.host_point == self.edge.host_point:
            a = kept.view
        else:
            a = self.view(begin)
            kept.lever, kept.host_point = self.edge.lever, self.edge.host_point
        kept.time = end
        kept.view = self.view(end)
        self.halvings = 0
        self.entries = 0.0
        self.over_time(begin, end, &a, &kept.view)
        self.watch_for_repeats(line, &a, &kept.view, end - begin)

    cdef inline View view(self, double time) nogil:
        return view_of(self.edge, self.pair.state(time), self.turn, self.heading_std)

    cdef void over_time(self, double begin, double end, View* a, View* b) nogil:
        """Skip the interval, take its closed form, or halve it."""
        cdef double step = end - begin, middle = 0.5 * (begin + end)
        cdef double change = b.distance - a.distance
        cdef double bend = stray(change, a.distance_rate, b.distance_rate, step)
        cdef Curves curves
        curves.one_way = bend < 0.5 * fabs(change) + SLIGHT_BEND * a.distance_std
        if curves.one_way and b.z > a.z and max(a.speed, b.speed) < -self.cutoff:
            return  # all flows outward
        curves.across = max(least_z(a.distance, b.distance, bend, a.distance_std, b.distance_std), 0.0)
        if curves.across > self.cutoff:
            return  # far from the edge's line
        curves.sway = stray(b.place - a.place, a.place_rate, b.place_rate, step)
        cdef double reach = self.edge.half_length + curves.sway
        if least_z(a.place, b.place, reach, a.place_std, b.place_std) > self.cutoff:
            return  # far beyond its ends

        cdef Sweep sweep = sweep_of(a.z, b.z)
        cdef Estimate estimate = estimate_of(&sweep, a, b, &curves, step)
        cdef double mass
        cdef View halfway
        if self.weight * estimate.most < self.skipped:
            return
        cdef bint divisible = self.halvings < MOST_HALVINGS and self.budget > 0 and begin < middle < end
        if estimate.error > self.allowed_error and divisible:
            self.halvings += 1
            self.budget -= 1
            halfway = self.view(middle)
            self.over_time(begin, middle, a, &halfway)
            self.over_time(middle, end, &halfway, b)
        elif sweep.height > 0:
            mass = self.weight * swept_entries(&sweep, a, b, step, self.method, self.skipped / self.weight)
            self.entries += mass
            self.tally.add(self.span, self.side, mass, begin, end, a.z, sweep.fall)

    cdef inline void watch_for_repeats(self, Py_ssize_t line, View* a, View* b, double step) nogil:
        """A path that enters again has flowed out over that edge's line, next to the host, and back."""
        cdef double highest = max(a.z, b.z), back
        if a.inflow < 0 < b.inflow:  # z turns round within the span, as a parabola does
            highest = max(highest, a.z + 0.5 * step * a.inflow * a.inflow / (b.inflow - a.inflow))
        if highest > max(a.z, -NEAR_LINE) and a.z < NEAR_LINE:
            self.outflow[line] += min(Phi(highest) - Phi(a.z), Phi(-self.tally.clearance[self.span]))
        if self.entries > 0 and self.outflow[line] > 0:
            back = self.weight * (Phi(highest) - Phi(b.z)) + BACK_SHARE * self.entries
            self.repeats += min(self.entries, back, self.weight * self.outflow[line])
