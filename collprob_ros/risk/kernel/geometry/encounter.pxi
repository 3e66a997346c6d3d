# One object as one host sees it: the Gaussian state in the turning frame of the host's box.

# m^2, added to every position's variance, so that no formula needs a case for certainty.
cdef double LEAST_VARIANCE = 1e-10
cdef Block LEAST_COVARIANCE = Block(LEAST_VARIANCE, 0.0, 0.0, LEAST_VARIANCE)
cdef double MOST_HEADING = 1e6  # rad; a larger one has too few digits left to tell which corner leads

cdef enum:
    HOST_MODES = 2
    KEPT_HOSTS = 61  # all objects ask for the host at the same few times, so the answers are kept


cdef double TICKS = 101.0  # in a second. It keeps the usual times apart in the tables


cdef inline unsigned int tick_of(double time) nogil:
    """A hash."""
    cdef double ticks = time * TICKS + 0.5
    return <unsigned int>ticks if 0 <= ticks < 1e9 else 0


# An object's mean pose, from the middle of the host's box.
cdef struct Placement:
    Vector position
    Vector forward  # the heading as a unit vector


cdef inline Placement placement(Vector position, Vector forward) nogil:
    cdef Placement result
    result.position, result.forward = position, forward
    return result


# Where the object is at one time: a State without the errors of velocity.
cdef struct Place:
    double time
    Vector position, forward  # as in a Placement
    Vector velocity  # the rate of the position
    double heading, yaw_rate
    Block pp  # the position's covariance


# The host's axes at one time.
cdef struct Axes:
    Vector to_host  # turns the ground into them
    double yaw_rate


cdef struct HostState:
    Row* row
    double time
    Pose pose
    Axes axes
    Vector errors[HOST_MODES]  # what those of its position do to an object
    double heading_error
    double asked_until, smooth_until  # the last question to `Tracks.smooth_until` from here, and its answer


cdef inline Axes axes_of(Pose* host) nogil:
    cdef Axes axes
    axes.to_host = unit(-host.heading)
    axes.yaw_rate = host.yaw_rate
    return axes


cdef inline Mode as_seen(Axes* axes, Vector position, Vector velocity) nogil:
    """From over ground. In a frame that turns at the rate w, what lies at p gains the velocity -i w p."""
    cdef Mode seen
    seen.position = position * axes.to_host
    seen.velocity = velocity * axes.to_host - scaled(left_of(seen.position), axes.yaw_rate)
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

    # The errors of position at the last time that was located: the object's, and then the host's.
    cdef Vector errors[MOST_MODES + HOST_MODES]

    cdef HostState kept_hosts[KEPT_HOSTS]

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
        """It holds until the next call."""
        cdef unsigned int place = tick_of(time) + <unsigned int>self.host.first
        cdef HostState* host = &self.kept_hosts[place % KEPT_HOSTS]
        if host.row != self.host or host.time != time:
            self.locate_host(time, host)
        return host

    cdef void locate_host(self, double time, HostState* host) nogil:
        cdef Knot knot
        cdef int j
        self.tracks.read(self.host, time, &knot)
        host.row = self.host
        host.time = time
        host.pose = knot.pose
        host.axes = axes_of(&knot.pose)
        host.heading_error = knot.heading_error
        for j in range(HOST_MODES):
            host.errors[j] = -knot.modes[j].position * host.axes.to_host
        host.asked_until = NAN

    cdef inline double smooth_until(self, double begin, double end) nogil:
        """`end`, or an earlier time, up to which each body follows one cubic."""
        cdef HostState* host = self.host_state(begin)
        if host.asked_until != end:
            host.asked_until = end
            host.smooth_until = self.tracks.smooth_until(self.host, begin, end)
        return self.tracks.smooth_until(self.body, begin, host.smooth_until)

    cdef Placement placement_at(self, double time) nogil:
        cdef HostState* host = self.host_state(time)
        cdef Pose body = self.tracks.pose_at(self.body, time)
        cdef Vector position = (body.position - host.pose.position) * host.axes.to_host
        return placement(position - self.middle, unit(body.heading - host.pose.heading))

    cdef void locate(self, double time, Place* place) nogil:
        cdef HostState* host = self.host_state(time)
        cdef Pose* own = &host.pose
        cdef Moment at
        self.tracks.find(self.body, time, &at)
        cdef Pose body = at.before.pose if at.on_knot else pose_of(&at)
        cdef Mode mean = as_seen(&host.axes, body.position - own.position, body.velocity - own.velocity)
        self.samples += 1
        place.time = time
        place.position = mean.position - self.middle
        place.velocity = mean.velocity
        place.heading = body.heading - own.heading
        place.forward = unit(place.heading)
        place.yaw_rate = body.yaw_rate - own.yaw_rate

        cdef Py_ssize_t j, modes = self.body.modes
        cdef Vector error
        # The host's error of heading swings its box. The point that is nearest to the object counts.
        cdef Vector swung = self.middle + nearest_in_box(self.half, place.position)
        cdef Block pp = LEAST_COVARIANCE
        for j in range(modes):
            error = at.before.modes[j].position if at.on_knot else mode_of(&at, j).position
            self.errors[j] = error * host.axes.to_host
        for j in range(HOST_MODES):
            self.errors[modes + j] = host.errors[j]
        self.errors[modes] = self.errors[modes] - left_of(scaled(swung, host.heading_error))
        for j in range(modes + HOST_MODES):
            add_mode(&pp, self.errors[j], self.errors[j])
        place.pp = pp

    cdef inline bint is_known(self, Place* place) nogil:
        """Whether all is finite."""
        cdef double sizes = dot(place.position, place.position) + place.pp.xx + place.pp.yy
        sizes += dot(self.half, self.half)
        return self.host.sound and self.body.sound and fabs(place.heading) < MOST_HEADING and isfinite(sizes)
