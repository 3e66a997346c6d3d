# The integral of the entry intensity over time, edge by edge (the paper's section IV-A).
#
# A peak of the intensity can be far narrower than any fixed step. But it is a smooth function of
# a few values in units of deviations: the distance z, the edge's ends, and the speed. So a span is
# halved until none of them moves far, and then three Gauss-Legendre points are enough.

cdef enum:
    MOST_HALVINGS = 300  # of one edge in one span. A peak of 1e-5 m at 100 m/s takes about 30

cdef double[:, ::1] TIME_RULE = _gauss_legendre(3)
cdef double DEFAULT_TOLERANCE = 0.003
cdef double DEFAULT_MOVE = 2.5  # deviations in one step, at that tolerance. The error goes with its 6th power
cdef double END_REACH = 4.0  # deviations, beyond which an edge's end no longer shapes the intensity
cdef double SPEED_REACH = 2.0  # and the same for the bend in max(speed, 0)
# What is too little to be computed, and too little to be refined: as shares of the tolerance, and
# for a small probability, which must be right in proportion too, as shares of that.
cdef double SKIPPED_OF_TOLERANCE = 0.003, SKIPPED_OF_PROBABILITY = 0.0003
cdef double ROUGH_OF_TOLERANCE = 0.1, ROUGH_OF_PROBABILITY = 0.005


cdef inline double moved(double a, double b, double reach) nogil:
    return fabs(clip(a, -reach, reach) - clip(b, -reach, reach))


cdef inline Bell bell_through(double* rates) nogil:
    """Through the rates at the three points. The floor keeps it from rising far above them."""
    cdef double least = 0.01 * max(rates[0], rates[1], rates[2]), offset = TIME_RULE[2, 0] - 0.5
    cdef double before = log(max(rates[0], least) / max(rates[1], least))
    cdef double after = log(max(rates[2], least) / max(rates[1], least))
    return Bell((after - before) / (2 * offset), (after + before) / (2 * offset * offset))


@cython.final
cdef class Sampler:
    """Adds the entries of one part of the selected pair to a tally."""

    cdef Encounter pair
    cdef Tally tally
    cdef int method
    cdef double tolerance, most_move
    cdef double skipped, rough  # probabilities
    cdef double[::1] outflow  # for each side of the host and then of the object: what has left over its line
    cdef double repeats  # a rough figure for how many of the entries are not a path's first

    # The edge at work.
    cdef Edge edge
    cdef Vector turn
    cdef double weight, cutoff, entries
    cdef Py_ssize_t span
    cdef int side, halvings

    def __init__(self, Encounter pair, Tally tally, method, double tolerance):
        self.pair, self.tally = pair, tally
        self.method = METHODS.index(method)
        self.tolerance = tolerance
        self.most_move = DEFAULT_MOVE * clip((tolerance / DEFAULT_TOLERANCE) ** (1 / 6.0), 0.2, 1.5)
        self.outflow = np.empty(4 + pair.outlines.most_vertices)

    cdef void aim_at(self, double probability) nogil:
        """Set the accuracy for a result of about this size."""
        self.skipped = min(SKIPPED_OF_TOLERANCE * self.tolerance, SKIPPED_OF_PROBABILITY * probability)
        self.rough = min(ROUGH_OF_TOLERANCE * self.tolerance, ROUGH_OF_PROBABILITY * probability)

    cdef void integrate(self, Outline* outline, Nodes* nodes) nogil:
        """The sum over the heading's nodes, the spans and the edges."""
        cdef Py_ssize_t span, line
        cdef int node
        self.repeats = 0.0
        self.edge.heading_std = nodes.jacobian_std
        for node in range(nodes.count):
            self.turn, self.weight = nodes.turn[node], nodes.weight[node]
            if not self.weight > self.skipped:
                continue
            self.cutoff = sqrt(2 * log(0.5 * self.weight / self.skipped + 1))  # Phi(-z) < exp(-z^2 / 2) / 2
            for line in range(4 + outline.end - outline.first):
                self.outflow[line] = 0.0
            for span in range(self.tally.spans):
                self.span = span
                self.over_boundary(outline)

    cdef void over_boundary(self, Outline* outline) nogil:
        cdef double begin = self.tally.span_begin(self.span), end = self.tally.span_end(self.span)
        cdef double start, stop
        cdef Vector before = self.pair.state(begin).forward * self.turn
        cdef Vector after = self.pair.state(end).forward * self.turn
        cdef Py_ssize_t candidate, line
        cdef View a, b
        for candidate in range(candidates(outline)):
            if not find_edge(self.pair, outline, candidate, before, after, &self.edge):
                continue
            start = begin + self.edge.begin * (end - begin)
            stop = end - (1 - self.edge.end) * (end - begin)
            a, b = self.view(start), self.view(stop)
            self.side = side_of(&self.edge, before + after)
            self.halvings = 0
            self.entries = 0.0
            self.over_time(start, stop, &a, &b)
            line = 4 + candidate // 4 - (outline.end - outline.first) if self.edge.of_object else self.side
            self.watch_for_repeats(line, &a, &b, stop - start)

    cdef inline View view(self, double time) nogil:
        return view_of(&self.edge, self.pair.state(time), self.turn)

    cdef inline void watch_for_repeats(self, Py_ssize_t line, View* a, View* b, double step) nogil:
        """A path that enters again has flowed out over that edge's line before, next to the host."""
        cdef double highest = b.z
        if a.inflow < 0 < b.inflow:  # z turns round within the span
            highest = max(b.z, a.z + 0.5 * step * a.inflow * a.inflow / (b.inflow - a.inflow))
        if highest > a.z and highest > -END_REACH and a.z < END_REACH:
            self.outflow[line] += min(Phi(highest) - Phi(a.z), Phi(-self.tally.clearance[self.span]))
        self.repeats += min(self.entries, self.weight * self.outflow[line])

    cdef void over_time(self, double begin, double end, View* a, View* b) nogil:
        """Skip the interval, integrate it, or halve it."""
        cdef double step = end - begin, middle = 0.5 * (begin + end)
        cdef double bend = stray(b.distance - a.distance, a.distance_rate, b.distance_rate, step)
        cdef double across = max(least_z(a.distance, b.distance, bend, a.distance_std, b.distance_std), 0.0)
        if across > self.cutoff:
            return
        cdef double sway = stray(b.place - a.place, a.place_rate, b.place_rate, step)
        if least_z(a.place, b.place, self.edge.half_length + sway, a.place_std, b.place_std) > self.cutoff:
            return
        cdef double a_speed = a.inflow / a.inflow_std, b_speed = b.inflow / b.inflow_std
        cdef double leaving = max(-max(a_speed, b_speed), 0.0)
        if b.z < a.z or bend > 0.5 * fabs(b.distance - a.distance) + 0.05 * a.distance_std:
            leaving = 0.0  # it may turn round in between
        if leaving > self.cutoff:
            return

        cdef double move = max(fabs(b.z - a.z), step * max(fabs(a.inflow), fabs(b.inflow)))
        cdef double beyond, most, rate
        cdef bint smooth = False
        if move <= self.most_move:
            beyond = max(min(a.low, b.low), -max(a.high, b.high)) - sway / min(a.rest_std, b.rest_std)
            beyond = max(beyond, 0.0)
            rate = max(max(a.inflow, b.inflow), (a.z - b.z) / step, 0.0)
            rate += 0.5 * max(a.inflow_std, b.inflow_std)
            most = self.weight * step * rate * phi(sqrt(across * across + max(beyond, leaving) ** 2))
            if most < self.skipped:
                return
            # In a tail the same move changes the density more.
            move = max(move * max(0.5 * across, 1.0), moved(a_speed, b_speed, SPEED_REACH))
            move = max(move, moved(a.low, b.low, END_REACH + beyond))
            move = max(move, moved(a.high, b.high, END_REACH + beyond))
            smooth = move <= self.most_move or most < self.rough
        if smooth or self.halvings == MOST_HALVINGS or not begin < middle < end:
            self.gauss_legendre(begin, end, a, b)
            return
        self.halvings += 1
        cdef View halfway = self.view(middle)
        self.over_time(begin, middle, a, &halfway)
        self.over_time(middle, end, &halfway, b)

    cdef void gauss_legendre(self, double begin, double end, View* a, View* b) nogil:
        cdef double rates[3]
        cdef double step = end - begin, mass = 0.0, over_line = 0.0, density
        cdef double negligible = self.skipped / (self.weight * step)
        cdef View view
        cdef int i
        for i in range(3):
            view = self.view(begin + TIME_RULE[i, 0] * step)
            density = phi(view.z)
            rates[i] = intensity(&view, density, self.method, negligible)
            mass += TIME_RULE[i, 1] * step * rates[i]
            over_line += TIME_RULE[i, 1] * step * density * view.inflow
        if mass == 0:
            return
        # The net flow over the edge's whole line is known: Phi(z) falls by it. Correcting by the rule's
        # error on that makes the intervals of a certain hit add up to 1.
        if a.z - b.z > 0.5 and min(a.inflow, b.inflow) > 0 and over_line > 0:
            mass *= clip((Phi(a.z) - Phi(b.z)) / over_line, 0.5, 2.0)
        self.entries += self.weight * mass
        self.tally.add(self.span, self.side, self.weight * mass, begin, end, bell_through(rates))
