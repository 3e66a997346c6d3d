# The integral of the entry intensity over time, edge by edge (the paper's section IV-A).
#
# Each span starts as one interval. That is skipped if next to nothing enters in it, and halved while
# its samples are too far apart; interval.pxi tells both.

cdef enum:
    MOST_HALVINGS = 1600  # of a batch of edges in one span. A peak of 1e-5 m at 100 m/s takes about 25
    KEPT_INTERVALS = 64
    TURN_BISECTIONS = 12  # at MOST_TURN they leave 0.3 mm on a body of 10 m

# Of one pair: a twentieth of a second. An unknown heading with an exact position takes a fifth of them.
cdef double PAIR_HALVINGS = 300e3
cdef double DEFAULT_TOLERANCE = 0.003
# What is too little to be computed, and the error that one interval may have: as shares of the
# tolerance, and of a small probability, which must be right in proportion too. Most errors cancel.
cdef double SKIPPED_OF_TOLERANCE = 0.03, SKIPPED_OF_PROBABILITY = 0.002
cdef double ALLOWED_OF_TOLERANCE = 0.25, ALLOWED_OF_PROBABILITY = 0.02
cdef double NEAR_LINE = 3.0  # deviations, from which nothing that matters flows over a line
cdef double BACK_SHARE = 0.3  # of the entries, that may have come back without a net flow to show it


cdef inline double cutoff_for(double probability) nogil:
    """A z for which Phi(-z) is less. From z = 2 on, Phi(-z) < exp(-z^2 / 2) / 5."""
    return sqrt(max(-2 * log(5 * probability), 4.0))


# How far the mean has moved out over an edge's line so far, and how near the bodies were then.
cdef struct Outflow:
    double first_z, highest_z, clearance


# What an edge has seen in a span.
cdef struct Passage:
    double first_z, highest_z, last_z
    double entries


cdef inline Passage passage(Answer* answer) nogil:
    cdef Passage found
    found.first_z, found.highest_z, found.last_z = answer.first_z, answer.highest_z, answer.last_z
    found.entries = 0.0
    return found


cdef struct Batch:
    int count
    int members[BATCH]  # places among the sampler's edges


cdef inline void join_if(Batch* batch, int member, bint joins) nogil:
    batch.members[batch.count] = member
    batch.count += joins


cdef Outflow NO_OUTFLOW = Outflow(INFINITY, -INFINITY, INFINITY)


# Many edges ask for the same interval. Their entries are collected in it, and go to the tally together.
cdef struct Interval:
    States states
    double begin, end
    Span* span
    bint has_entries
    double sides[4]
    double rates[SAMPLES]


@cython.final
cdef class Sampler:
    """Adds the entries of one part of the selected pair to a tally."""

    cdef Encounter pair
    cdef Boundary boundary
    cdef Tally tally
    cdef double tolerance
    cdef double least, allowed  # probabilities
    cdef double budget  # halvings that are left; once it is spent, the result is unknown
    cdef double[:, ::1] outflows  # for each line an Outflow
    cdef double repeats  # a rough figure for how many of the entries are not a path's first

    cdef double[:, ::1] kept  # each row an Interval
    cdef Py_ssize_t kept_count, selection  # the pair that they are of
    cdef Interval* by_hash[2 * KEPT_INTERVALS]

    # The node, the edges and the span at work. The question's limits are for a weight of 1.
    cdef Nodes* nodes
    cdef Node* node
    cdef Edge edges[BATCH + MOST_EDGES]
    cdef Span* span
    cdef Interval* interval
    cdef Task task
    cdef double clear, allowed_error
    cdef int halvings
    cdef Passage passages[BATCH + MOST_EDGES]  # of each edge in the span

    def __init__(self, Boundary boundary, Tally tally, method, double tolerance):
        self.pair = boundary.pair
        self.boundary = boundary
        self.tally = tally
        self.task.question.method = METHODS.index(method)
        self.kept = np.empty((KEPT_INTERVALS, sizeof(Interval) // sizeof(double)))
        self.tolerance = tolerance
        self.outflows = np.empty((4 + self.pair.outlines.most_vertices, sizeof(Outflow) // sizeof(double)))

    cdef void aim_at(self, double probability) nogil:
        """Set the accuracy for a result of about this size."""
        self.least = min(SKIPPED_OF_TOLERANCE * self.tolerance, SKIPPED_OF_PROBABILITY * probability)
        self.allowed = min(ALLOWED_OF_TOLERANCE * self.tolerance, ALLOWED_OF_PROBABILITY * probability)
        self.budget = PAIR_HALVINGS * clip(sqrt(DEFAULT_TOLERANCE / self.tolerance), 1.0, 10.0)
        self.clear = cutoff_for(self.least)

    cdef void integrate(self, Nodes* nodes, double slack) nogil:
        """The sum over the heading's nodes, the edges and the spans. It may be `slack` times as far off."""
        cdef double skipped = slack * self.least / max(nodes.count / 4.0, 1.0)  # what many nodes skip adds up
        cdef Py_ssize_t span, line
        cdef int k
        self.nodes = nodes
        self.task.question.heading_std = nodes.jacobian_std
        self.repeats = 0.0
        for k in range(nodes.count):
            self.node = &nodes.each[k]
            self.task.question.skipped = skipped / self.node.weight
            self.allowed_error = slack * self.allowed * sqrt(2 / self.node.weight)  # errors partly cancel
            for line in range(4 + self.boundary.vertices):
                (<Outflow*>&self.outflows[line, 0])[0] = NO_OUTFLOW
            span = 0
            while span < self.tally.spans and skipped < self.node.weight:
                span = self.over_boundary(span)
        self.hand_in()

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
                self.watch_for_repeats(&self.edges[j], &self.passages[j])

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
        self.ask(batch, begin, end)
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
                self.add_entries(j, answer)
        if early.count:
            self.over_interval(&early, begin, 0.5 * (begin + end), False)
        if late.count:
            self.over_interval(&late, 0.5 * (begin + end), end, False)

    cdef inline void ask(self, Batch* batch, double begin, double end) nogil:
        cdef Question* question = &self.task.question
        cdef bint divisible = self.halvings < MOST_HALVINGS and self.budget > 0 and end - begin > SAME_TIME
        cdef int k
        self.turn_to(begin, end)
        question.states = &self.interval.states
        question.duration = end - begin
        question.allowed = self.allowed_error if divisible else INFINITY
        question.count = batch.count
        for k in range(batch.count):
            question.edges[k] = &self.edges[batch.members[k]]
        sample_edges(&self.task)

    cdef inline void turn_to(self, double begin, double end) nogil:
        """The intervals are kept in a hash table, which is cleared when it is half full."""
        if self.selection != self.pair.selection or self.kept_count == KEPT_INTERVALS:
            self.hand_in()
            self.selection = self.pair.selection
            self.kept_count = 0
            memset(self.by_hash, 0, sizeof(self.by_hash))
        cdef unsigned int place = tick_of(0.5 * (begin + end)) % (2 * KEPT_INTERVALS)
        while self.by_hash[place] != NULL:
            self.interval = self.by_hash[place]
            if self.interval.begin == begin and self.interval.end == end:
                return
            place = (place + 1) % (2 * KEPT_INTERVALS)
        self.interval = self.by_hash[place] = <Interval*>&self.kept[self.kept_count, 0]
        self.kept_count += 1
        self.interval.begin, self.interval.end = begin, end
        self.interval.span = self.span
        self.interval.has_entries = False
        predict(self.pair, begin, end, &self.interval.states)

    cdef inline void add_entries(self, int j, Answer* answer) nogil:
        cdef Interval* interval = self.interval
        cdef Vector forward = vector(interval.states.cos[SAMPLES // 2], interval.states.sin[SAMPLES // 2])
        cdef double weight = self.node.weight, entries = weight * answer.entries
        cdef int k
        if not interval.has_entries:
            interval.has_entries = True
            memset(interval.sides, 0, sizeof(interval.sides))
            memset(interval.rates, 0, sizeof(interval.rates))
        add_by_side(interval.sides, entries, normal_of(&self.edges[j], forward), self.nodes.spacing)
        for k in range(SAMPLES):
            interval.rates[k] += weight * answer.rates[k]
        self.passages[j].entries += entries

    cdef void hand_in(self) nogil:
        """Move the intervals' entries to the tally."""
        cdef Interval* interval
        cdef Py_ssize_t k
        for k in range(self.kept_count):
            interval = <Interval*>&self.kept[k, 0]
            if interval.has_entries:
                self.tally.add(interval.span, interval.sides, interval.begin, interval.end, interval.rates)
                interval.has_entries = False

    cdef inline void watch_for_repeats(self, Edge* edge, Passage* seen) nogil:
        """A path that enters again has flowed out over that edge's line, next to the host, and back."""
        cdef Outflow* out = <Outflow*>&self.outflows[edge.line, 0]
        cdef double left, back
        if seen.highest_z > max(seen.first_z, -NEAR_LINE) and seen.first_z < NEAR_LINE:
            out.first_z = min(out.first_z, seen.first_z)
            out.highest_z = max(out.highest_z, seen.highest_z)
            out.clearance = min(out.clearance, self.span.clearance)
        if seen.entries > 0 and out.highest_z > out.first_z:
            left = self.node.weight * min(Phi(out.highest_z) - Phi(out.first_z), Phi(-out.clearance))
            back = self.node.weight * (Phi(seen.highest_z) - Phi(seen.last_z)) + BACK_SHARE * seen.entries
            self.repeats += min(seen.entries, back, left)


cdef double time_of_turn(Span* span, double share) nogil:
    """When the heading has made this share of its turn in the span."""
    if share == 0 or share == 1:
        return span.end if share else span.begin
    cdef double duration = span.end - span.begin, turn = span.last_heading - span.first_heading
    cdef double low = 0.0, high = 1.0, middle
    cdef Weights w
    cdef int _
    for _ in range(TURN_BISECTIONS):
        middle = 0.5 * (low + high)
        w = hermite(middle, duration)
        if (blend(&w, 0.0, span.first_yaw_rate, turn, span.last_yaw_rate) - share * turn) * turn < 0:
            low = middle
        else:
            high = middle
    return span.begin + duration * 0.5 * (low + high)


cdef inline bint stays_between(Span* span, double lowest, double highest) nogil:
    return lowest < span.first_heading < highest and lowest < span.last_heading < highest
