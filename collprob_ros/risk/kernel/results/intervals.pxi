# Many edges ask for the same interval of time. Its states are kept, and their entries are collected in it.

cdef enum:
    KEPT_INTERVALS = 64
    HASHES = 2 * KEPT_INTERVALS  # so a search soon meets an empty place


cdef struct Interval:
    States states
    double begin, end
    Span* span
    bint has_entries
    double sides[4]
    double rates[SAMPLES]


@cython.final
cdef class Intervals:
    """Those of the selected pair, in a hash table."""

    cdef Encounter pair
    cdef Tally tally
    cdef double[:, ::1] kept  # each row an Interval
    cdef Py_ssize_t count, selection  # the second is the pair that they are of
    cdef Interval* by_hash[HASHES]

    def __init__(self, Encounter pair, Tally tally):
        self.pair, self.tally = pair, tally
        self.kept = np.empty((KEPT_INTERVALS, sizeof(Interval) // sizeof(double)))

    cdef inline Interval* find(self, Span* span, double begin, double end) nogil:
        """It holds until the next call."""
        cdef Interval* interval
        if self.selection != self.pair.selection or self.count == KEPT_INTERVALS:
            self.hand_in()
            self.selection = self.pair.selection
            self.count = 0
            memset(self.by_hash, 0, sizeof(self.by_hash))
        cdef unsigned int place = tick_of(0.5 * (begin + end)) % HASHES
        while self.by_hash[place] != NULL:
            interval = self.by_hash[place]
            if interval.begin == begin and interval.end == end:
                return interval
            place = (place + 1) % HASHES
        interval = self.by_hash[place] = <Interval*>&self.kept[self.count, 0]
        self.count += 1
        interval.begin, interval.end = begin, end
        interval.span = span
        interval.has_entries = False
        predict(self.pair, begin, end, &interval.states)
        return interval

    cdef void hand_in(self) nogil:
        """Move the entries to the tally."""
        cdef Interval* interval
        cdef Py_ssize_t k
        for k in range(self.count):
            interval = <Interval*>&self.kept[k, 0]
            if interval.has_entries:
                self.tally.add(interval.span, interval.sides, interval.begin, interval.end, interval.rates)
                interval.has_entries = False


cdef inline void add_rates(Interval* interval, double weight, double* rates) nogil:
    """Before their mass is added to its sides."""
    cdef int k
    if not interval.has_entries:
        interval.has_entries = True
        memset(interval.sides, 0, sizeof(interval.sides))
        memset(interval.rates, 0, sizeof(interval.rates))
    for k in range(SAMPLES):
        interval.rates[k] += weight * rates[k]
