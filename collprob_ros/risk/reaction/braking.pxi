# Braking, as a warp of time along whatever course a body has.

cdef double WAY_STEP = 0.1  # s between the samples of a way
cdef double BRAKING_STEP = 0.5  # s between the knots of a body that brakes
cdef double LONGEST_STOP = 30.0  # s; what has not stopped by then stops dead
cdef double STOP_GAP = 1e-6  # s between the last knot at which errors grow and the first at which they rest

cdef enum:
    WAY_SAMPLES = 400


cdef inline double pace(Pose* pose, double radius) nogil:
    """The body's speed, or where it spins on the spot that of its corners."""
    return max(norm(pose.velocity), fabs(pose.yaw_rate) * radius)


@cython.final
cdef class Way:
    """How far one body has come along its course, from some time on."""

    cdef Tracks tracks
    cdef Py_ssize_t row, count
    cdef double start, radius
    cdef double way[WAY_SAMPLES]
    cdef double speed[WAY_SAMPLES]
    cdef Vector direction  # of travel, at the last sample that moves

    def __init__(self, Tracks tracks):
        self.tracks = tracks

    cdef void begin(self, Py_ssize_t row, double start, double radius) nogil:
        self.row, self.start, self.radius = row, start, radius
        self.count = 0
        self.direction = 0
        self.add_sample()

    cdef void add_sample(self) nogil:
        cdef Py_ssize_t k = self.count
        cdef Pose pose = self.tracks.pose_at(self.row, self.start + k * WAY_STEP)
        self.speed[k] = pace(&pose, self.radius)
        self.way[k] = self.way[k - 1] + 0.5 * WAY_STEP * (self.speed[k - 1] + self.speed[k]) if k else 0.0
        if norm(pose.velocity) > SAME_POINT:
            self.direction = scaled(pose.velocity, 1 / norm(pose.velocity))
        self.count += 1

    cdef double time_at(self, double way) nogil:
        """When it has come so far, or the time of the last sample."""
        cdef Py_ssize_t low = 0, high, middle
        while self.count < WAY_SAMPLES and not self.way[self.count - 1] >= way:
            self.add_sample()
        high = self.count - 1
        if high == 0 or not self.way[high] >= way:
            return self.start + high * WAY_STEP
        while high - low > 1:
            middle = (low + high) // 2
            if self.way[middle] < way:
                low = middle
            else:
                high = middle
        # Between two samples the acceleration is constant.
        cdef double rest = way - self.way[low], speed = self.speed[low]
        cdef double reached = sqrt(max(speed * speed + 2 * rest * (self.speed[high] - speed) / WAY_STEP, 0.0))
        return self.start + low * WAY_STEP + 2 * rest / off_zero(speed + reached)

    cdef Pose pose_at(self, double way, double speed) nogil:
        """The body when it has come so far, at that speed. Where its course ends it goes on straight."""
        cdef Pose pose = self.tracks.pose_at(self.row, self.time_at(way))
        cdef double beyond = way - self.way[self.count - 1], rate = speed / off_zero(pace(&pose, self.radius))
        if beyond > 0:
            pose.position = pose.position + scaled(self.direction, beyond)
            pose.velocity = scaled(self.direction, speed)
            pose.yaw_rate = 0.0
        else:
            pose.velocity = scaled(pose.velocity, rate)
            pose.yaw_rate *= rate
        return pose


cdef void slow_down(Pose* pose, Errors* errors, double rate) nogil:
    """Let the course's time pass at this rate."""
    cdef int j
    pose.velocity = scaled(pose.velocity, rate)
    pose.yaw_rate *= rate
    errors.yaw_rate *= rate
    for j in range(errors.modes):
        errors.velocity[j] = scaled(errors.velocity[j], rate)
    for j in range(JITTERS):
        errors.jitter[j] = scaled(errors.jitter[j], rate)


cdef double brake(Way way, Tracks source, Tracks target, Py_ssize_t into, double deceleration) nogil:
    """Write the knots of one body that brakes from the start of its way on. Returns when it stands.

    At the time t it is where its course has it at the earlier time `then`. One that is faster by
    dv when it begins to brake stays faster by that, so its error gains dv * (t - then) along the way.
    """
    cdef Py_ssize_t knot, copied = source.knots_until(way.row, way.start - SHORTEST_SPAN)
    cdef double faster[MOST_MODES]
    cdef double time = way.start, then = time, speed = way.speed[0], reached = 0.0, step, rate
    cdef Vector along
    cdef Pose pose
    cdef Errors errors
    cdef int j
    for knot in range(copied):
        source.read(way.row, source.time[way.row, knot], &pose, &errors)
        target.write(into, knot, source.time[way.row, knot], &pose, &errors)
    source.read(way.row, time, &pose, &errors)
    target.write(into, copied, time, &pose, &errors)
    along = way.direction
    for j in range(errors.modes):
        faster[j] = dot(along, errors.velocity[j])
    knot = copied + 1
    while speed > SAME_POINT and knot < target.count - 1:
        step = min(BRAKING_STEP, speed / deceleration)
        reached += step * (speed - 0.5 * deceleration * step)
        time += step
        then = min(then + step, way.time_at(reached))
        source.read(way.row, then, &pose, &errors)
        speed = clip(speed - deceleration * step, 0.0, pace(&pose, way.radius))  # its own braking, if harder
        if norm(pose.velocity) > SAME_POINT:
            along = scaled(pose.velocity, 1 / norm(pose.velocity))
        rate = speed / pace(&pose, way.radius) if pace(&pose, way.radius) > SAME_POINT else 1.0
        slow_down(&pose, &errors, rate)
        for j in range(errors.modes):
            errors.position[j] = errors.position[j] + scaled(along, faster[j] * (time - then))
            errors.velocity[j] = errors.velocity[j] + scaled(along, faster[j] * (1 - rate))
        target.write(into, knot, time, &pose, &errors)
        knot += 1
    slow_down(&pose, &errors, 0.0)
    for knot in range(knot, target.count):
        target.write(into, knot, time + STOP_GAP, &pose, &errors)
    return time


def braked(
    Tracks source not None, const Py_ssize_t[:] rows, double radius, double start, double deceleration
):
    """The `Tracks` of the bodies in these rows if they brake from `start` on, and when each stands.

    `radius` is how far they reach from the point that they may spin around.
    """
    cdef Tracks target
    cdef Way way = Way(source)
    cdef Py_ssize_t k, copied = 0
    cdef double longest = 0.0
    cdef double[::1] stops = np.empty(rows.shape[0])
    if not deceleration > 0:
        raise ValueError("braked: needs a positive deceleration")
    for k in range(rows.shape[0]):
        if not 0 <= rows[k] < source.bodies:
            raise IndexError(rows[k])
        way.begin(rows[k], start, radius)
        longest = max(longest, way.speed[0] / deceleration)
        copied = max(copied, source.knots_until(rows[k], start - SHORTEST_SPAN))
    # One knot where the braking begins, one for each step, and one where the body stands.
    count = copied + <Py_ssize_t>ceil(min(longest, LONGEST_STOP) / BRAKING_STEP) + 2
    target = Tracks(Knots.zeros(source.modes, rows.shape[0], count), source.smooth)
    with nogil:
        for k in range(rows.shape[0]):
            way.begin(rows[k], start, radius)
            stops[k] = brake(way, source, target, k, deceleration)
    return target, np.asarray(stops)
