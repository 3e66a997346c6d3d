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
cdef double[:, ::1] FEW_POINTS = normal_points(191, POINT_COLUMNS)
cdef double LOOSE = 2.0  # times the default tolerance, from which those few will do
cdef double MOST_FORGETTING = 3.0  # rad while the time grows e-fold; white acceleration has 0.87
cdef double BUSY_BIN = 1e-5  # of the entries; the paths skip the bins with less

cdef enum:
    HEADING_COLUMN = 2  # of the points; the others are for the errors of position, the largest first


cdef inline unsigned long long lines_between(Encounter pair, Outline* outline, Placement* at) nogil:
    """A bit for each side whose line parts the bodies: the host's four, and then the object's."""
    cdef unsigned long long bits = 0
    cdef double gaps[4]
    cdef Py_ssize_t j
    cdef int side
    cdef Vector normal, point
    for side in range(4):
        normal = outward(side)
        if dot(normal, at.position) > support(pair.half, normal) + outline.radius:
            return 1 << side  # one line is enough to know
    side_gaps(pair, outline, at, gaps)
    for side in range(4):
        if gaps[side] > 0:
            bits |= 1 << side
    if has_few_lines(outline):
        for j in range(outline.first, outline.end):
            normal = left_of(at.forward * pair.outlines.direction[j])
            point = at.position + at.forward * pair.outlines.vertex[j]
            if dot(normal, point) > support(pair.half, normal):
                bits |= 16ULL << (j - outline.first)
    return bits


cdef inline bint has_few_lines(Outline* outline) nogil:
    """The lines of a concave body's sides part nothing, and there are bits for 60."""
    return not outline.concave and outline.end - outline.first <= 60


cdef inline bint may_enter(Outline* outline, unsigned long long before, unsigned long long after) nogil:
    """Not while one line parts the bodies throughout the step, nor if they touch already."""
    return not before & after and (before != 0 or not has_few_lines(outline))


@cython.final
cdef class Bundle:
    """The paths of the selected pair."""

    cdef Encounter pair
    cdef Tally tally
    cdef Py_ssize_t steps
    cdef int modes
    cdef double time  # of the last step
    cdef double forgotten[JITTERS]  # rad
    cdef Py_ssize_t[::1] bin_of  # (steps,) the bin that ends at a step, or -1
    cdef double complex[::1] position, forward  # (steps,) of the mean
    cdef double complex[:, ::1] errors, principal  # (steps, modes), (steps, POINT_COLUMNS)
    cdef double[::1] entered, entered_first  # (bins,) numbers of paths

    def __init__(self, Encounter pair, Tally tally):
        cdef Py_ssize_t bins = tally.begin.shape[0], steps = 2 * bins + 1
        self.pair, self.tally = pair, tally
        self.bin_of = np.empty(steps, dtype=np.intp)
        self.position, self.forward = np.empty(steps, dtype=complex), np.empty(steps, dtype=complex)
        self.errors = np.empty((steps, MOST_MODES + JITTERS), dtype=complex)
        self.principal = np.empty((steps, POINT_COLUMNS), dtype=complex)
        self.entered, self.entered_first = np.empty(bins), np.empty(bins)

    cdef void add_step(self, double time, Py_ssize_t ended_bin) nogil:
        cdef State state
        cdef Errors errors
        cdef double rate
        cdef int j
        self.pair.predict(time, &state, &errors)
        self.bin_of[self.steps] = ended_bin
        self.position[self.steps], self.forward[self.steps] = state.position, state.forward
        self.modes = errors.modes + JITTERS
        for j in range(errors.modes):
            self.errors[self.steps, j] = errors.position[j]
        # A noise forgets. Its mode turns into a new one, at the rate that gives the velocity its jitter.
        for j in range(JITTERS):
            if self.time > 0 and norm(errors.jitter[j]) > 0:
                rate = norm(errors.jitter[j]) / off_zero(norm(errors.position[j]))
                self.forgotten[j] += min(rate * time, MOST_FORGETTING) * log(time / self.time)
            self.errors[self.steps, j] = scaled(errors.position[j], cos(self.forgotten[j]))
            self.errors[self.steps, errors.modes + j] = scaled(errors.position[j], sin(self.forgotten[j]))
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
                if self.tally.begin[k] > reached + 1e-9:
                    self.add_step(self.tally.begin[k], -1)
                reached = self.tally.end[k]
                self.add_step(reached, k)

    cdef void take_principal(self, Py_ssize_t column, double side) nogil:
        """Gram-Schmidt: move the mix of modes that explains the largest remaining error into a column."""
        cdef double mix[MOST_MODES + JITTERS]
        cdef double largest = 0.0, variance
        cdef Py_ssize_t step, best_step = 0
        cdef Vector axis, best_axis = 0, moved
        cdef int j, k
        for step in range(self.steps):
            for k in range(2):
                axis = vector(0, side) if k else vector(1, 0)
                variance = 0.0
                for j in range(self.modes):
                    variance += dot(axis, self.errors[step, j]) ** 2
                if variance > largest * (1 + 1e-9):
                    largest, best_step, best_axis = variance, step, axis
        for j in range(self.modes):
            mix[j] = dot(best_axis, self.errors[best_step, j]) / sqrt(off_zero(largest))
        for step in range(self.steps):
            moved = 0
            for j in range(self.modes):
                moved = moved + scaled(self.errors[step, j], mix[j])
            for j in range(self.modes):
                self.errors[step, j] = self.errors[step, j] - scaled(moved, mix[j])
            self.principal[step, column] = moved

    cdef Py_ssize_t follow(self, Outline* outline, double* numbers, Vector turn) nogil:
        """The number of one path's entries. An overlap at time 0 is one."""
        cdef Placement before, now
        cdef Py_ssize_t step, column, k, entries = 0
        cdef Vector moved
        cdef int count
        cdef unsigned long long lines = 0, lines_before
        for step in range(self.steps):
            now = placement(self.position[step], self.forward[step] * turn)
            for column in range(POINT_COLUMNS):
                moved = scaled(self.principal[step, column], numbers[column])
                now.position = now.position + moved
            k = self.bin_of[step]
            lines_before = lines
            lines = lines_between(self.pair, outline, &now)
            if step == 0:
                entries = touches(self.pair, outline, &now)
            elif k >= 0 and may_enter(outline, lines_before, lines):
                count = crossings(self.pair, outline, &before, &now).count
                self.entered[k] += count
                if count and not entries:
                    self.entered_first[k] += 1
                entries += count
            before = now
        return entries

    cdef void keep_first_entries(self, Outline* outline, double heading_std, bint few) nogil:
        """Take the repeats out of the tally."""
        cdef double numbers[POINT_COLUMNS]
        cdef Py_ssize_t step, column, path, k
        cdef Py_ssize_t paths = FEW_POINTS.shape[0] if few else NORMAL_POINTS.shape[0]
        cdef Py_ssize_t entries, hits = 0, total = 0, squares = 0
        cdef double side = 0.0, angle
        self.choose_steps()
        # Signs go by the side on which the object is, so that a mirror image has the mirrored paths.
        for step in range(self.steps):
            side += self.position[step].imag
            self.principal[step, HEADING_COLUMN] = 0
        side = copysign(1.0, side)
        for column in range(POINT_COLUMNS):
            if column != HEADING_COLUMN:
                self.take_principal(column, side)
        for path in range(paths):
            for column in range(POINT_COLUMNS):
                numbers[column] = FEW_POINTS[path, column] if few else NORMAL_POINTS[path, column]
            angle = side * heading_std * numbers[HEADING_COLUMN]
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
