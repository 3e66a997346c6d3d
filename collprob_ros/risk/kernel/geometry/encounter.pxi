# One object as one host sees it: the Gaussian state in the turning frame of the host's box.

# m^2, added to every position's variance, so that no formula needs a case for certainty.
cdef double LEAST_VARIANCE = 1e-10
cdef double MOST_HEADING = 1e6  # rad; a larger one has too few digits left to tell which corner leads

cdef enum:
    HOST_MODES = 2
    # Many edges and objects ask for the same few times, so the answers are kept: one for each tick
    # of a clock that comes round after 5 s, and not on a whole second.
    KEPT_TICKS = 64  # in a second
    KEPT = 331


cdef inline Py_ssize_t tick_of(double time) nogil:
    cdef double ticks = time * KEPT_TICKS + 0.5
    return <unsigned int>ticks % KEPT if 0 <= ticks < 1e9 else 0


# An object's mean pose, from the middle of the host's box.
cdef struct Placement:
    Vector position
    Vector forward  # the heading as a unit vector


cdef inline Placement placement(Vector position, Vector forward) nogil:
    cdef Placement result
    result.position, result.forward = position, forward
    return result


cdef struct State:
    Vector position, forward  # as in a Placement
    Vector velocity  # the rate of the position
    double heading, yaw_rate
    Block pp, vp, vv  # covariances of position and velocity
    double time
    Py_ssize_t selection  # the pair that it is of


cdef struct HostState:
    Pose pose
    Vector to_host  # turns the ground into its axes
    Mode modes[HOST_MODES]  # what its errors do to an object
    double heading_error, yaw_rate_error  # part of mode 0
    double time
    Row* row


cdef inline Mode as_seen(HostState* host, Vector position, Vector velocity) nogil:
    """From over ground. In a frame that turns at the rate w, what lies at p gains the velocity -i w p."""
    cdef Mode seen
    seen.position = position * host.to_host
    seen.velocity = velocity * host.to_host - scaled(left_of(seen.position), host.pose.yaw_rate)
    return seen


@cython.final
cdef class Encounter:
    """The pairs of a `Scene`, one at a time: `select` a pair, and ask."""

    cdef Tracks tracks
    cdef Outlines outlines
    cdef Vector size, center_offset
    cdef Py_ssize_t hosts  # the first rows of the tracks. The objects' courses follow
    cdef const long[:] owners  # (courses,)
    cdef const double[:] weights
    cdef Py_ssize_t[::1] first_course, next_course  # each object's as a chain, which ends with -1

    # The selected pair.
    cdef Row* host
    cdef Row* body
    cdef Py_ssize_t owner
    cdef double heading_std
    cdef Vector half, middle  # of the host's box; the middle from its reference point
    cdef Py_ssize_t selection, samples

    # The errors of position in the last state that was predicted: the object's, and then the host's.
    cdef Vector errors[MOST_MODES + HOST_MODES]

    cdef State kept[KEPT]
    cdef HostState kept_hosts[KEPT]

    def __init__(self, scene):
        cdef Py_ssize_t course, row
        self.tracks = <Tracks?>scene.tracks
        self.outlines = <Outlines?>scene.outlines
        self.size, self.center_offset = scene.size, scene.center_offset
        self.owners, self.weights = scene.owner, scene.weight
        self.hosts = self.tracks.bodies - self.owners.shape[0]
        if self.hosts < 1 or self.weights.shape[0] != self.owners.shape[0]:
            raise ValueError("scene: needs a host, and an owner and a weight for each other course")
        for row in range(self.hosts):
            if self.tracks.row(row).modes != HOST_MODES:
                raise ValueError("scene: a host has the wrong number of modes")
        self.first_course = np.empty(self.outlines.objects, dtype=np.intp)
        self.next_course = np.empty(self.owners.shape[0], dtype=np.intp)
        self.first_course[:] = -1
        for course in reversed(range(self.owners.shape[0])):
            if not 0 <= self.owners[course] < self.outlines.objects:
                raise ValueError("scene: an owner is no object")
            if self.weights[course] != 0:
                self.next_course[course] = self.first_course[self.owners[course]]
                self.first_course[self.owners[course]] = course

    cdef check_courses(self, const Py_ssize_t[:] course):
        """One for each object."""
        cdef Py_ssize_t k
        if course.shape[0] != self.outlines.objects:
            raise ValueError("courses: needs one for each object")
        for k in range(course.shape[0]):
            if not 0 <= course[k] < self.owners.shape[0]:
                raise ValueError("courses: there is no such course")

    cdef void select(self, Py_ssize_t host_row, Py_ssize_t course) nogil:
        self.host = self.tracks.row(host_row)
        self.body = self.tracks.row(self.hosts + course)
        self.owner = self.owners[course]
        self.heading_std = fabs(self.outlines.heading_std[self.owner])
        self.half = scaled(self.size, 0.5)
        self.middle = self.center_offset
        self.selection += 1
        self.samples = 0

    cdef void stretch(self, Vector further) nogil:
        """Just after `select`: let the host's box reach further."""
        self.half = self.half + scaled(vector(fabs(further.real), fabs(further.imag)), 0.5)
        self.middle = self.middle + scaled(further, 0.5)

    cdef inline HostState* host_state(self, double time) nogil:
        cdef HostState* host = &self.kept_hosts[tick_of(time)]
        if host.row != self.host or host.time != time:
            self.predict_host(time, host)
        return host

    cdef void predict_host(self, double time, HostState* host) nogil:
        cdef Knot knot
        cdef int j
        self.tracks.read(self.host, time, &knot)
        host.row = self.host
        host.time = time
        host.pose = knot.pose
        host.to_host = unit(-knot.pose.heading)
        host.heading_error, host.yaw_rate_error = knot.heading_error, knot.yaw_rate_error
        for j in range(HOST_MODES):
            host.modes[j] = as_seen(host, -knot.modes[j].position, -knot.modes[j].velocity)

    cdef Placement placement_at(self, double time) nogil:
        cdef HostState* host = self.host_state(time)
        cdef Pose body = self.tracks.pose_at(self.body, time)
        cdef Vector position = (body.position - host.pose.position) * host.to_host
        return placement(position - self.middle, unit(body.heading - host.pose.heading))

    cdef inline State* state(self, double time) nogil:
        """It holds until the next call."""
        cdef State* state = &self.kept[tick_of(time)]
        if state.selection != self.selection or state.time != time:
            self.predict(time, state)
        return state

    cdef void predict(self, double time, State* state) nogil:
        cdef HostState* host = self.host_state(time)
        cdef Moment at
        self.tracks.find(self.body, time, &at)
        cdef Pose body = pose_of(&at)
        cdef Mode mean = as_seen(host, body.position - host.pose.position, body.velocity - host.pose.velocity)
        self.samples += 1
        state.selection = self.selection
        state.time = time
        state.position = mean.position - self.middle
        state.velocity = mean.velocity
        state.heading = body.heading - host.pose.heading
        state.yaw_rate = body.yaw_rate - host.pose.yaw_rate

        cdef Block pp, vp, vv
        cdef Mode mode
        cdef Vector jitter
        cdef Py_ssize_t j, own = self.body.modes
        pp = vp = vv = NO_COVARIANCE
        pp.xx = pp.yy = LEAST_VARIANCE
        for j in range(own + HOST_MODES):
            if j < own:
                mode = mode_of(&at, j)
                mode = as_seen(host, mode.position, mode.velocity)
            else:
                mode = self.with_swing(host, state) if j == own else host.modes[j - own]
            self.errors[j] = mode.position
            add_mode(&pp, mode.position, mode.position)
            add_mode(&vp, mode.velocity, mode.position)
            add_mode(&vv, mode.velocity, mode.velocity)
        for j in range(JITTERS):
            jitter = jitter_of(&at, j) * host.to_host
            add_mode(&vv, jitter, jitter)
        state.pp, state.vp, state.vv = pp, vp, vv
        state.forward = unit(state.heading)

    cdef inline Mode with_swing(self, HostState* host, State* state) nogil:
        """The host's mode 0, whose error of heading swings its box. The point nearest the object counts."""
        cdef Vector point = nearest_in_box(self.half, state.position)
        cdef Vector rate = vector(
            state.velocity.real if point.real == state.position.real else 0.0,
            state.velocity.imag if point.imag == state.position.imag else 0.0,
        )
        cdef Mode mode = host.modes[0]
        point = point + self.middle
        mode.position = mode.position - left_of(scaled(point, host.heading_error))
        rate = scaled(point, host.yaw_rate_error) + scaled(rate, host.heading_error)
        mode.velocity = mode.velocity - left_of(rate)
        return mode


cdef inline bint is_finite(State* state) nogil:
    return fabs(state.heading) < MOST_HEADING and isfinite(
        dot(state.position, state.position) + dot(state.velocity, state.velocity)
        + state.yaw_rate + state.pp.xx + state.pp.yy + state.vv.xx + state.vv.yy
    )
