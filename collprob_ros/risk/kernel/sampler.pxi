# The integral of the entry intensity over time, edge by edge (the paper's section IV-A).
#
# Each span starts as one interval. That is skipped if next to nothing enters in it, and halved while
# its samples are too far apart; interval.pxi tells both.

cdef enum:
    MOST_HALVINGS = 1600  # of a batch of edges in one span. A peak of 1e-5 m at 100 m/s takes about 25

# Of one pair: a twentieth of a second. An unknown heading with an exact position takes a fifth of them.
cdef double PAIR_HALVINGS = 300e3
cdef double DEFAULT_TOLERANCE = 0.003
# What is too little to be computed, and the error that one interval may have: as shares of the
# tolerance, and of a small probability, which must be right in proportion too. Most errors cancel.
cdef double SKIPPED_OF_TOLERANCE = 0.03, SKIPPED_OF_PROBABILITY = 0.002
cdef double ALLOWED_OF_TOLERANCE = 0.25, ALLOWED_OF_PROBABILITY = 0.02


cdef inline double cutoff_for(double probability) nogil:
    """A z for which Phi(-z) is less. From z = 2 on, Phi(-z) < exp(-z^2 / 2) / 5."""
    return sqrt(max(-2 * log(5 * probability), 4.0))


cdef struct Batch:
    int count
    int members[BATCH]  # places among the sampler's edges


cdef inline void join_if(Batch* batch, int member, bint joins) nogil:
    batch.members[batch.count] = member
    batch.count += joins


@cython.final
cdef class Sampler:
    """Adds the entries of one part of the selected pair to a tally."""

    cdef Encounter pair
    cdef Boundary boundary
    cdef Tally tally
    cdef double tolerance
    cdef double least, allowed  # probabilities
    cdef double budget  # halvings that are left; once it is spent, the result is unknown
    cdef Intervals intervals
    cdef Outflows outflows

    # The node, the edges and the span at work. The question's limits are for a weight of 1.
    cdef Nodes* nodes
    cdef Node* node
    cdef Edge edges[BATCH + MOST_EDGES]
    cdef Span* span
    cdef Task task
    cdef double clear, allowed_error
    cdef int halvings
    cdef Passage passages[BATCH + MOST_EDGES]  # of each edge in the span

    def __init__(self, Boundary boundary, Tally tally, method, double tolerance):
        self.pair = boundary.pair
        self.boundary = boundary
        self.tally = tally
        self.task.question.method = METHODS.index(method)
        self.tolerance = tolerance
        self.intervals = Intervals(self.pair, tally)
        self.outflows = Outflows(self.pair.outlines.most_vertices)

    cdef void aim_at(self, double probability, double step) nogil:
        """Set the accuracy for a result of about this size, from spans of about `step` s."""
        self.least = min(SKIPPED_OF_TOLERANCE * self.tolerance, SKIPPED_OF_PROBABILITY * probability)
        self.least *= min(step / LONGEST_SPAN, 1.0)  # what many short spans skip adds up
        self.allowed = min(ALLOWED_OF_TOLERANCE * self.tolerance, ALLOWED_OF_PROBABILITY * probability)
        self.budget = PAIR_HALVINGS * clip(sqrt(DEFAULT_TOLERANCE / self.tolerance), 1.0, 10.0)
        self.clear = cutoff_for(self.least)

    cdef void integrate(self, Nodes* nodes, double slack) nogil:
        """The sum over the heading's nodes, the edges and the spans. It may be `slack` times as far off."""
        cdef double skipped = slack * self.least / max(nodes.count / 4.0, 1.0)  # what many nodes skip adds up
        cdef Py_ssize_t span
        cdef int k
        self.nodes = nodes
        self.task.question.heading_std = nodes.jacobian_std
        self.outflows.repeats = 0.0
        for k in range(nodes.count):
            self.node = &nodes.each[k]
            self.task.question.skipped = skipped / self.node.weight
            self.allowed_error = slack * self.allowed * sqrt(2 / self.node.weight)  # errors partly cancel
            self.outflows.begin(self.boundary.vertices, self.node.weight)
            span = 0
            while span < self.tally.spans and skipped < self.node.weight:
                span = self.over_boundary(span)
        self.intervals.hand_in()

    cdef Py_ssize_t over_boundary(self, Py_ssize_t first) nogil:
        """In this span, and in those after it that have the same edges. Returns the next."""
        cdef Span* span = self.tally.span(first)
        cdef double before = span.first_heading, after = span.last_heading, lowest, highest
        cdef Py_ssize_t j, end = first
        cdef int count = 0
        lowest, highest = self.boundary.steady_headings(self.node, before)
        while end < self.tally.spans and stays_between(self.tally.span(end), lowest, highest):
            end += 1
        end = max(end, first + 1)
        for j in range(self.boundary.vertices):
            count += self.boundary.edges_at(j, self.node, before, after, &self.edges[count])
            if count >= BATCH or j == self.boundary.vertices - 1:
                self.over_spans(first, end, count)
                count = 0
        return end

    cdef void over_spans(self, Py_ssize_t first, Py_ssize_t end, int count) nogil:
        """For so many edges."""
        cdef Py_ssize_t k
        cdef int j
        for k in range(first, end):
            self.span = self.tally.span(k)
            if self.span.clearance > self.clear:
                continue
            self.over_span(count)
            for j in range(count):
                self.outflows.watch(self.edges[j].line, &self.passages[j], self.span.clearance)

    cdef inline void over_span(self, int count) nogil:
        """The edges that last throughout go together."""
        cdef Batch lasting, alone
        cdef Edge* edge
        cdef double begin, end
        cdef int j
        lasting.count = 0
        alone.count = 1
        self.halvings = 0
        for j in range(count):
            edge = &self.edges[j]
            if edge.begin == 0 and edge.end == 1:
                lasting.members[lasting.count] = j
                lasting.count += 1
            else:
                alone.members[0] = j
                begin, end = time_of_turn(self.span, edge.begin), time_of_turn(self.span, edge.end)
                self.over_interval(&alone, begin, end, True)
            if lasting.count == BATCH or (lasting.count and j == count - 1):
                self.over_interval(&lasting, self.span.begin, self.span.end, True)
                lasting.count = 0

    cdef void over_interval(self, Batch* batch, double begin, double end, bint whole) nogil:
        """Add its entries, or those of its halves. It may be the edges' `whole` time in the span."""
        cdef Question* question = &self.task.question
        cdef Answer* answer
        cdef Batch early, late
        cdef int k, j
        cdef Interval* interval = self.intervals.find(self.span, begin, end)
        self.ask(batch, interval)
        early.count = late.count = 0
        for k in range(batch.count):
            j = batch.members[k]
            answer = &self.task.answers[k]
            if whole:
                self.passages[j] = passage(answer)
            if answer.error > question.allowed:
                self.halvings += 1
                self.budget -= 1
                join_if(&early, j, answer.early > 0.5 * question.skipped)
                join_if(&late, j, answer.late > 0.5 * question.skipped)
            elif answer.entries != 0:
                self.add_entries(interval, j, answer)
        if early.count:
            self.over_interval(&early, begin, 0.5 * (begin + end), False)
        if late.count:
            self.over_interval(&late, 0.5 * (begin + end), end, False)

    cdef inline void ask(self, Batch* batch, Interval* interval) nogil:
        cdef Question* question = &self.task.question
        cdef double duration = interval.end - interval.begin
        cdef bint divisible = self.halvings < MOST_HALVINGS and self.budget > 0 and duration > SAME_TIME
        cdef int k
        question.states = &interval.states
        question.duration = duration
        question.allowed = self.allowed_error if divisible else INFINITY
        question.count = batch.count
        for k in range(batch.count):
            question.edges[k] = &self.edges[batch.members[k]]
        sample_edges(&self.task)

    cdef inline void add_entries(self, Interval* interval, int j, Answer* answer) nogil:
        cdef Vector forward = vector(interval.states.cos[SAMPLES // 2], interval.states.sin[SAMPLES // 2])
        cdef double entries = self.node.weight * answer.entries
        add_rates(interval, self.node.weight, answer.rates)
        add_by_side(interval.sides, entries, normal_of(&self.edges[j], forward), self.nodes.spacing)
        self.passages[j].entries += entries
