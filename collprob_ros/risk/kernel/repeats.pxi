# The entries that are not a path's first.
#
# The intensity counts every entry, so its integral bounds the probability from above. The bound is
# loose where bodies touch, part and touch again, as they can when the host turns, and where a
# concave body is met twice. Only there, a fixed set of evenly spread paths of the same Gaussian
# errors is followed. The closed form's exact count of all entries corrects their own estimate:
#
#     probability = mean(hit) + cov(hit, entries) / var(entries) * (expected entries - mean(entries))
#
# Without repeats that is the closed form, and for a certain hit it is 1.

cdef double WORTH_COUNTING = 1.5  # tolerances of expected repeats
cdef double[:, ::1] FEW_POINTS = rules.normal_points(191, POINT_COLUMNS)
cdef double LOOSE = 2.0  # times the default tolerance, from which those few will do
cdef double MOST_FORGETTING = 3.0  # rad while the time grows e-fold; white acceleration has 0.87
cdef double BUSY_BIN = 1e-5  # of the entries; the paths skip the bins with less

cdef enum:
    HEADING_COLUMN = 2  # of the points; the others are for the errors of position, the largest first
    BUNDLE_MODES = MOST_MODES + HOST_MODES + JITTERS


cdef struct Step:
    Py_ssize_t ended_bin  # or -1
    Placement mean
    Vector errors[BUNDLE_MODES]
    Vector principal[POINT_COLUMNS]


cdef inline int lines_between(Vector half, Bounds* box, Placement* at) nogil:
    """A bit for each side of the host's box, and of the one around the object, whose line parts the two."""
    cdef Vector middle = at.position + at.forward * box.middle
    cdef Vector back = conj(at.forward)
    cdef Vector reach = half + vector(support(box.half, back), support(box.half, left_of(back)))
    cdef Vector own_reach = box.half + vector(support(half, at.forward), support(half, left_of(at.forward)))
    return outside(middle, reach) | outside(middle * back, own_reach) << 4


cdef inline int outside(Vector point, Vector half) nogil:
    """A bit for each side of a box that the point is beyond."""
    return (
        (point.real > half.real) | (point.real < -half.real) << 1
        | (point.imag > half.imag) << 2 | (point.imag < -half.imag) << 3
    )


@cython.final
cdef class Bundle:
    """The paths of the selected pair."""

    cdef Encounter pair
    cdef Tally tally
    cdef Py_ssize_t steps, modes
    cdef double time  # of the last step
    cdef double forgotten[JITTERS]  # rad
    cdef double[:, ::1] step_table  # each row a Step
    cdef double[::1] entered, entered_first  # (bins,) numbers of paths

    def __init__(self, Encounter pair, Tally tally):
        cdef Py_ssize_t bins = tally.most_spans * MOST_BINS
        self.pair, self.tally = pair, tally
        self.step_table = np.empty((2 * bins + 1, sizeof(Step) // sizeof(double)))
        self.entered, self.entered_first = np.empty(bins), np.empty(bins)

    cdef inline Step* step(self, Py_ssize_t k) nogil:
        return <Step*>&self.step_table[k, 0]

    cdef void add_step(self, double time, Py_ssize_t ended_bin) nogil:
        cdef Step* step = self.step(self.steps)
        cdef Py_ssize_t j, modes = self.pair.body.modes + HOST_MODES
        cdef State state
        cdef Moment at
        cdef double jitter, rate
        self.pair.predict(time, &state)
        self.pair.tracks.find(self.pair.body, time, &at)
        step.ended_bin = ended_bin
        step.mean = placement(state.position, state.forward)
        for j in range(modes):
            step.errors[j] = self.pair.errors[j]
        # A noise forgets. Its mode turns into a new one, at the rate that gives the velocity its jitter.
        for j in range(JITTERS):
            jitter = norm(jitter_of(&at, j))
            if self.time > 0 and jitter > 0:
                rate = jitter / off_zero(norm(step.errors[j]))
                self.forgotten[j] += min(rate * time, MOST_FORGETTING) * log(time / self.time)
            step.errors[modes + j] = scaled(step.errors[j], sin(self.forgotten[j]))
            step.errors[j] = scaled(step.errors[j], cos(self.forgotten[j]))
        self.modes = modes + JITTERS
        self.time = time
        self.steps += 1

    cdef void choose_steps(self) nogil:
        cdef double reached = 0.0, least = BUSY_BIN * self.tally.total()
        cdef Py_ssize_t k
        self.steps = 0
        self.time = 0.0
        for k in range(JITTERS):
            self.forgotten[k] = 0.0
        self.add_step(0.0, -1)
        for k in range(self.tally.bins):
            self.entered[k] = self.entered_first[k] = 0.0
            if self.tally.mass(k) > least:
                if self.tally.bin(k).begin > reached + SAME_TIME:
                    self.add_step(self.tally.bin(k).begin, -1)
                reached = self.tally.bin(k).end
                self.add_step(reached, k)

    cdef void take_principal(self, Py_ssize_t column, double side) nogil:
        """Gram-Schmidt: move the mix of modes that explains the largest remaining error into a column."""
        cdef double mix[BUNDLE_MODES]
        cdef double largest = 0.0, variance
        cdef Step* step
        cdef Step* best_step = self.step(0)
        cdef Vector axis, best_axis = 0, moved
        cdef Py_ssize_t j, k, aside
        for k in range(self.steps):
            step = self.step(k)
            for aside in range(2):
                axis = vector(0, side) if aside else vector(1, 0)
                variance = 0.0
                for j in range(self.modes):
                    variance += square(dot(axis, step.errors[j]))
                if variance > largest * (1 + 1e-9):  # by more than rounding
                    largest, best_step, best_axis = variance, step, axis
        for j in range(self.modes):
            mix[j] = dot(best_axis, best_step.errors[j]) / sqrt(off_zero(largest))
        for k in range(self.steps):
            step = self.step(k)
            moved = 0
            for j in range(self.modes):
                moved = moved + scaled(step.errors[j], mix[j])
            for j in range(self.modes):
                step.errors[j] = step.errors[j] - scaled(moved, mix[j])
            step.principal[column] = moved

    cdef Py_ssize_t follow(self, Outline* outline, double* numbers, Vector turn) nogil:
        """The number of one path's entries. An overlap at time 0 is one."""
        cdef Placement before, now
        cdef Py_ssize_t k, column, entries = 0
        cdef Step* step
        cdef int count, lines = 0, lines_before
        cdef bint is_point = outline.end - outline.first == 1
        cdef Vector half = self.pair.half
        for k in range(self.steps):
            step = self.step(k)
            now = placement(step.mean.position, step.mean.forward * turn)
            for column in range(POINT_COLUMNS):
                if column != HEADING_COLUMN:
                    now.position = now.position + scaled(step.principal[column], numbers[column])
            lines_before = lines
            if is_point:
                lines = outside(now.position + now.forward * outline.bounds.middle, half)
            else:
                lines = lines_between(half, &outline.bounds, &now)
            if k == 0:
                entries = not lines and touches(self.pair, outline, &now)
            # Nothing enters while one line parts the bodies throughout the step, nor if they touch already.
            elif not lines & lines_before and (lines_before or not outline.fills_box) and step.ended_bin >= 0:
                count = crossings(self.pair, outline, &before, &now).count
                self.entered[step.ended_bin] += count
                if count and not entries:
                    self.entered_first[step.ended_bin] += 1
                entries += count
            before = now
        return entries

    cdef void keep_first_entries(self, Outline* outline, bint few) nogil:
        """Take the repeats out of the tally."""
        cdef double* numbers
        cdef Py_ssize_t column, path, k
        cdef Py_ssize_t paths = FEW_POINTS.shape[0] if few else NORMAL_POINTS.shape[0]
        cdef Py_ssize_t entries, hits = 0, total = 0, squares = 0
        cdef double side = 0.0, angle
        self.choose_steps()
        # Signs go by the side on which the object is, so that a mirror image has the mirrored paths.
        for k in range(self.steps):
            side += self.step(k).mean.position.imag
        side = copysign(1.0, side)
        for column in range(POINT_COLUMNS):
            if column != HEADING_COLUMN:
                self.take_principal(column, side)
        for path in range(paths):
            numbers = &FEW_POINTS[path, 0] if few else &NORMAL_POINTS[path, 0]
            angle = side * self.pair.heading_std * numbers[HEADING_COLUMN]
            entries = self.follow(outline, numbers, unit(angle + TIE_BREAK))
            hits += entries > 0
            total += entries
            squares += entries * entries
        if total == hits:
            return
        cdef double hit = hits / <double>paths, mean = total / <double>paths
        cdef double gain = total * (paths - hits) / max(<double>paths * squares - <double>total * total, 1.0)
        cdef double probability = clip(hit + gain * (self.tally.total() - mean), 0.0, self.tally.total())
        for k in range(self.tally.bins):
            # Half a path of the overall share, for the bins that no path has met.
            self.tally.scale(k, (self.entered_first[k] + 0.5 * hit / mean) / (self.entered[k] + 0.5))
        self.tally.scale_to(probability)
