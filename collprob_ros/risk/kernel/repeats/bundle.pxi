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
cdef double MOST_FORGETTING = 3.0  # jitter times the time, over the mode; white acceleration has sqrt(3) / 2
cdef double CLEARLY_MORE = 1 + 1e-9  # than by rounding
cdef double BUSY_BIN = 3e-4  # of the entries; the paths skip the bins with less


cdef struct Step:
    Py_ssize_t ended_bin  # or -1
    double aside  # m, the mean's place to the left
    Vector errors[MOST_MODES + HOST_MODES]
    double memory[JITTERS]  # of the modes that are a noise's; see `correlation`
    Vector unexplained  # the variances along x and y that are in no column yet


cdef inline double correlation(double memory, double other_memory) nogil:
    """Of a noise's mode at two times. For white acceleration it is exact, with a memory of 1 / sqrt(t)."""
    cdef double ratio = min(memory, other_memory) / off_zero(max(memory, other_memory))
    return 0.5 * ratio * (3 - ratio * ratio)


@cython.final
cdef class Bundle:
    """The paths of the selected pair."""

    cdef Encounter pair
    cdef Tally tally
    cdef Py_ssize_t steps, modes
    cdef double time  # of the last step
    cdef double memory[JITTERS]  # then
    cdef double[:, ::1] step_table, stride_table  # each row a Step, or a Stride
    cdef double[::1] entered, entered_first  # (bins,) numbers of paths

    def __init__(self, Encounter pair, Tally tally):
        cdef Py_ssize_t bins = tally.most_spans * MOST_BINS
        self.pair, self.tally = pair, tally
        self.step_table = np.empty((2 * bins + 1, sizeof(Step) // sizeof(double)))
        self.stride_table = np.empty((2 * bins // STRIDE + 1, sizeof(Stride) // sizeof(double)))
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
        cdef double forgetting
        self.pair.locate(time, &place)
        self.pair.tracks.find(self.pair.body, time, &at)
        step.ended_bin = ended_bin
        step.aside = place.position.imag
        if self.steps % STRIDE == 0:
            memset(self.stride(self.steps), 0, sizeof(Stride))
        put_mean_step(self.stride(self.steps), self.steps % STRIDE, &place)
        step.unexplained = vector(place.pp.xx, place.pp.yy)
        for j in range(modes):
            step.errors[j] = self.pair.errors[j]
        # A noise forgets, at the rate that gives the velocity its jitter.
        for j in range(JITTERS):
            forgetting = norm(jitter_of(&at, j)) * time / off_zero(norm(step.errors[j]))
            if self.time > 0:
                self.memory[j] *= pow(self.time / time, min(forgetting, MOST_FORGETTING) / sqrt(3.0))
            step.memory[j] = self.memory[j]
        self.modes = modes
        self.time = time
        self.steps += 1

    cdef void choose_steps(self) nogil:
        cdef double reached = 0.0, least = BUSY_BIN * self.tally.total()
        cdef Py_ssize_t k
        self.steps = 0
        self.time = 0.0
        for k in range(JITTERS):
            self.memory[k] = 1.0
        self.add_step(0.0, -1)
        for k in range(self.tally.bins):
            self.entered[k] = self.entered_first[k] = 0.0
            if self.tally.mass(k) > least:
                if self.tally.bin(k).begin > reached + SAME_TIME:
                    self.add_step(self.tally.bin(k).begin, -1)
                reached = self.tally.bin(k).end
                self.add_step(reached, k)

    cdef inline Vector column_at(self, Py_ssize_t column, Py_ssize_t step) nogil:
        cdef Stride* stride = self.stride(step)
        return vector(stride.by_x[column][step % STRIDE], stride.by_y[column][step % STRIDE])

    cdef void take_principal(self, Py_ssize_t column, double side) nogil:
        """Cholesky's factor with pivots: a column explains the largest error that the earlier ones leave."""
        cdef double largest = 0.0, weight
        cdef Step* step
        cdef Vector axis = 0, moved
        cdef Py_ssize_t j, k, pivot = 0
        for k in range(self.steps):
            step = self.step(k)
            if step.unexplained.real > largest * CLEARLY_MORE:
                largest, pivot, axis = step.unexplained.real, k, vector(1, 0)
            if step.unexplained.imag > largest * CLEARLY_MORE:
                largest, pivot, axis = step.unexplained.imag, k, vector(0, side)
        axis = scaled(axis, 1 / sqrt(max(largest, LEAST_VARIANCE)))
        for k in range(self.steps):
            step = self.step(k)
            moved = 0
            for j in range(self.modes):
                weight = dot(axis, self.step(pivot).errors[j])
                if j < JITTERS:
                    weight *= correlation(step.memory[j], self.step(pivot).memory[j])
                moved = moved + scaled(step.errors[j], weight)
            for j in range(column):
                moved = moved - scaled(self.column_at(j, k), dot(axis, self.column_at(j, pivot)))
            step.unexplained = step.unexplained - vector(square(moved.real), square(moved.imag))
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
