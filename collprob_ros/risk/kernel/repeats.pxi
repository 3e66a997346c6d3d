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
    BUNDLE_MODES = MOST_MODES + HOST_MODES + JITTERS


cdef struct Step:
    Py_ssize_t ended_bin  # or -1
    double aside  # m, the mean's place to the left
    Vector errors[BUNDLE_MODES]


@cython.final
cdef class Bundle:
    """The paths of the selected pair."""

    cdef Encounter pair
    cdef Tally tally
    cdef Py_ssize_t steps, modes
    cdef double time  # of the last step
    cdef double forgotten[JITTERS]  # rad
    cdef double[:, ::1] step_table, stride_table  # each row a Step, or a Stride
    cdef double[::1] entered, entered_first  # (bins,) numbers of paths

    def __init__(self, Encounter pair, Tally tally):
        cdef Py_ssize_t bins = tally.most_spans * MOST_BINS
        self.pair, self.tally = pair, tally
        self.step_table = np.empty((2 * bins + 1, sizeof(Step) // sizeof(double)))
        self.stride_table = np.zeros((2 * bins // STRIDE + 1, sizeof(Stride) // sizeof(double)))
        self.entered, self.entered_first = np.empty(bins), np.empty(bins)

    cdef inline Step* step(self, Py_ssize_t k) nogil:
        return <Step*>&self.step_table[k, 0]

    cdef inline Stride* stride(self, Py_ssize_t step) nogil:
        return <Stride*>&self.stride_table[step // STRIDE, 0]

    cdef void add_step(self, double time, Py_ssize_t ended_bin) nogil:
        cdef Step* step = self.step(self.steps)
        cdef Py_ssize_t j, modes = self.pair.body.modes + HOST_MODES
        cdef Place place
        cdef Moment at
        cdef double jitter, rate
        self.pair.locate(time, &place)
        self.pair.tracks.find(self.pair.body, time, &at)
        step.ended_bin = ended_bin
        step.aside = place.position.imag
        put_mean_step(self.stride(self.steps), self.steps % STRIDE, &place)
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
            self.stride(k).by_x[column][k % STRIDE] = moved.real
            self.stride(k).by_y[column][k % STRIDE] = moved.imag

    cdef Py_ssize_t follow(self, Outline* outline, Walk* walk) nogil:
        """The number of one path's entries. An overlap at time 0 is one."""
        walk.stride = self.stride(0)
        take_stride(walk)
        cdef Placement before = placement_in(walk, 0), now
        cdef long long lines = walk.lines[0], lines_before
        cdef Py_ssize_t entries = not lines and touches(self.pair, outline, &before)
        cdef size_t step, k
        for step in range(1, <size_t>self.steps):
            k = step % STRIDE
            if k == 0:
                before = placement_in(walk, STRIDE - 1)
                walk.stride = self.stride(step)
                take_stride(walk)
            lines_before, lines = lines, walk.lines[k]
            # Nothing enters while one line parts the bodies throughout the step, nor if they touch already.
            if lines & lines_before or (outline.fills_box and not lines_before):
                continue
            if k:
                before = placement_in(walk, k - 1)
            now = placement_in(walk, k)
            entries += self.count_entries(step, crossings(self.pair, outline, &before, &now).count, entries)
        return entries

    cdef inline int count_entries(self, Py_ssize_t step, int count, Py_ssize_t earlier) nogil:
        """Returns those of this step that fall into a bin."""
        cdef Py_ssize_t ended_bin = self.step(step).ended_bin
        if ended_bin < 0:
            return 0
        self.entered[ended_bin] += count
        if count and not earlier:
            self.entered_first[ended_bin] += 1
        return count

    cdef void keep_first_entries(self, Outline* outline, bint few) nogil:
        """Take the repeats out of the tally."""
        cdef Walk walk
        cdef Py_ssize_t column, path, k
        cdef Py_ssize_t paths = FEW_POINTS.shape[0] if few else NORMAL_POINTS.shape[0]
        cdef Py_ssize_t entries, hits = 0, total = 0, squares = 0
        cdef double side = 0.0, angle
        self.choose_steps()
        # Signs go by the side on which the object is, so that a mirror image has the mirrored paths.
        for k in range(self.steps):
            side += self.step(k).aside
        side = copysign(1.0, side)
        for column in range(POINT_COLUMNS):
            if column != HEADING_COLUMN:
                self.take_principal(column, side)
        walk.half, walk.box = self.pair.half, outline.bounds
        for path in range(paths):
            walk.numbers = &FEW_POINTS[path, 0] if few else &NORMAL_POINTS[path, 0]
            angle = side * self.pair.heading_std * walk.numbers[HEADING_COLUMN]
            walk.turn = unit(angle + TIE_BREAK)
            entries = self.follow(outline, &walk)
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
