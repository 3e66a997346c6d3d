# One object as one host sees it: the Gaussian state in the turning frame of the host's box.

from libc.string cimport memset

# m^2, added to every position's variance, so that no formula needs a case for certainty.
cdef double LEAST_VARIANCE = 1e-10

cdef enum:
    # Many edges ask for the same few times, so their states are kept.
    KEPT_STATES = 256
    KEPT_TICKS = 64  # for each second: the clock that gives a time its place among them


cdef struct State:
    Vector position  # of the object's reference point, from the middle of the host's box
    Vector velocity  # the rate of that
    Vector forward  # the heading as a unit vector
    double heading, yaw_rate
    Block pp, vp, vv  # covariances of position and velocity


cdef Tracks checked_tracks(tracks):
    if not isinstance(tracks, Tracks):
        raise TypeError("expected Tracks")
    return tracks


@cython.final
cdef class Encounter:
    """The pairs of a `Scene`, one at a time: `load` a prediction, `select` a pair, and ask."""

    cdef Tracks hosts, tracks
    cdef Outlines outlines
    cdef Py_ssize_t[:] owners
    cdef double[:] weights
    cdef double complex[:] stretch
    cdef Vector size, center_offset

    # The selected pair.
    cdef Py_ssize_t host_row, row, owner
    cdef Vector half, middle  # of the host's box; the middle from its reference point
    cdef Py_ssize_t selection, samples

    cdef State kept[KEPT_STATES]
    cdef double kept_time[KEPT_STATES]
    cdef Py_ssize_t kept_selection[KEPT_STATES]

    def __init__(self, scene):
        self.hosts = checked_tracks(scene.host)
        self.outlines = <Outlines?>scene.outlines
        self.size, self.center_offset = scene.size, scene.center_offset
        self.stretch = np.zeros(self.outlines.objects, complex) if scene.stretch is None else scene.stretch
        if self.stretch.shape[0] != self.outlines.objects or not self.hosts.bodies:
            raise ValueError("scene: needs a host, and one stretch for each object")

    cdef load(self, prediction):
        cdef Py_ssize_t row
        self.tracks = checked_tracks(prediction.tracks)
        self.owners = np.array(prediction.owner, dtype=np.intp)
        self.weights = np.array(prediction.weight, dtype=float)
        if not self.owners.shape[0] == self.weights.shape[0] == self.tracks.bodies:
            raise ValueError("prediction: needs one owner and one weight for each course")
        if self.tracks.modes + self.hosts.modes > MOST_MODES:
            raise ValueError("prediction: too many modes")
        for row in range(self.tracks.bodies):
            if not 0 <= self.owners[row] < self.outlines.objects:
                raise ValueError("prediction: an owner is no object")

    cdef void select(self, Py_ssize_t host_row, Py_ssize_t row) nogil:
        cdef Vector stretch = self.stretch[self.owners[row]]
        self.host_row, self.row = host_row, row
        self.owner = self.owners[row]
        self.half = scaled(self.size + vector(fabs(stretch.real), fabs(stretch.imag)), 0.5)
        self.middle = self.center_offset + scaled(stretch, 0.5)
        self.selection += 1
        self.samples = 0

    cdef State* state(self, double time) nogil:
        """The state at a time. It holds until the next call."""
        cdef double ticks = time * KEPT_TICKS + 0.5
        cdef Py_ssize_t place = <Py_ssize_t>ticks % KEPT_STATES if 0 <= ticks < 1e9 else 0
        cdef Errors errors
        if self.kept_selection[place] != self.selection or self.kept_time[place] != time:
            self.kept_selection[place] = self.selection
            self.kept_time[place] = time
            self.samples += 1
            self.predict(time, &self.kept[place], &errors)
        return &self.kept[place]

    cdef void predict(self, double time, State* state, Errors* errors) nogil:
        """The state, and the modes of its error: the object's, and then the host's."""
        cdef Pose host, body
        cdef Errors of_host
        cdef Vector to_host, jitter
        cdef int j, own
        self.hosts.read(self.host_row, time, &host, &of_host)
        self.tracks.read(self.row, time, &body, errors)
        to_host = unit(-host.heading)
        own = errors.modes
        for j in range(of_host.modes):
            errors.position[own + j] = -of_host.position[j]
            errors.velocity[own + j] = -of_host.velocity[j]
        errors.modes += of_host.modes

        # In a frame that turns at the rate w, what lies at p gains the velocity -i w p.
        state.position = (body.position - host.position) * to_host
        state.velocity = (body.velocity - host.velocity) * to_host
        state.velocity = state.velocity - scaled(left_of(state.position), host.yaw_rate)
        state.position = state.position - self.middle
        state.heading = body.heading - host.heading
        state.forward = unit(state.heading)
        state.yaw_rate = body.yaw_rate - host.yaw_rate
        for j in range(errors.modes):
            errors.position[j] = errors.position[j] * to_host
            errors.velocity[j] = errors.velocity[j] * to_host
            errors.velocity[j] = errors.velocity[j] - scaled(left_of(errors.position[j]), host.yaw_rate)
        self.add_swing(state, &of_host, &errors.position[own], &errors.velocity[own])

        memset(&state.pp, 0, sizeof(Block))
        memset(&state.vp, 0, sizeof(Block))
        memset(&state.vv, 0, sizeof(Block))
        state.pp.xx = state.pp.yy = LEAST_VARIANCE
        for j in range(errors.modes):
            add_mode(&state.pp, errors.position[j], errors.position[j])
            add_mode(&state.vp, errors.velocity[j], errors.position[j])
            add_mode(&state.vv, errors.velocity[j], errors.velocity[j])
        for j in range(JITTERS):
            jitter = errors.jitter[j] * to_host
            add_mode(&state.vv, jitter, jitter)

    cdef void add_swing(self, State* state, Errors* of_host, Vector* position, Vector* velocity) nogil:
        """An error of the host's heading swings its box. What counts is the point nearest the object."""
        cdef Vector point = nearest_in_box(self.half, state.position)
        cdef Vector rate = vector(
            state.velocity.real if point.real == state.position.real else 0.0,
            state.velocity.imag if point.imag == state.position.imag else 0.0,
        )
        point = point + self.middle
        position[0] = position[0] - left_of(scaled(point, of_host.heading))
        velocity[0] = velocity[0] - left_of(scaled(point, of_host.yaw_rate) + scaled(rate, of_host.heading))


cdef inline bint is_finite(State* state) nogil:
    return isfinite(
        dot(state.position, state.position) + dot(state.velocity, state.velocity) + state.heading
        + state.yaw_rate + state.pp.xx + state.pp.yy + state.vv.xx + state.vv.yy
    )
