# Braking, as a warp of time along whatever course a body has.

from collprob_ros.risk.reaction import inputs

cdef double HOST_STANDS_BELOW = inputs.HOST_STANDS_BELOW
cdef double LONGEST_LOOK = inputs.LONGEST_LOOK
cdef double WAY_STEP = 0.1  # s between the samples of a way
cdef double BRAKING_STEP = 0.5  # s between a braking body's knots, so BRAKING_KNOTS last LONGEST_LOOK

cdef enum:
    WAY_SAMPLES = 400


cdef inline double pace(Pose* pose, double radius) nogil:
    """The body's speed, or where it spins on the spot that of its corners."""
    return max(norm(pose.velocity), fabs(pose.yaw_rate) * radius)


# A pose whose heading is a unit vector too.
cdef struct Stance:
    Vector position, velocity, forward
    double yaw_rate


cdef inline Stance stance_of(Pose pose) nogil:
    cdef Stance stance
    stance.position, stance.velocity = pose.position, pose.velocity
    stance.forward, stance.yaw_rate = unit(pose.heading), pose.yaw_rate
    return stance


@cython.final
cdef class Way:
    """How far one body has come along its course, from some time on."""

    cdef Tracks tracks
    cdef Row* row
    cdef Py_ssize_t count, last_asked
    cdef double start, radius
    cdef double way[WAY_SAMPLES]
    cdef double speed[WAY_SAMPLES]
    cdef Vector direction  # of travel, at the last sample that moves
    # The body at a speed of 1, at the first so many samples.
    cdef double[:, ::1] stances
    cdef Py_ssize_t posed

    def __init__(self, Tracks tracks):
        self.tracks = tracks
        self.stances = np.empty((WAY_SAMPLES, sizeof(Stance) // sizeof(double)))

    cdef void begin(self, Row* row, double start, double radius) nogil:
        self.row, self.start, self.radius = row, start, radius
        self.count = self.posed = self.last_asked = 0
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

    cdef inline Py_ssize_t sample_before(self, double way) nogil:
        """The last that has not come so far, or the first."""
        while self.count < WAY_SAMPLES and not self.way[self.count - 1] >= way:
            self.add_sample()
        cdef Py_ssize_t k = self.last_asked
        while k + 1 < self.count and self.way[k + 1] < way:
            k += 1
        while k > 0 and not self.way[k] < way:
            k -= 1
        self.last_asked = k
        return k

    cdef double time_at(self, double way) nogil:
        """When it has come so far, or the time of the last sample."""
        cdef Py_ssize_t k = self.sample_before(way)
        if k == self.count - 1:
            return self.start + k * WAY_STEP
        # Between two samples the acceleration is constant.
        cdef double rest = way - self.way[k], speed = self.speed[k]
        cdef double acceleration = (self.speed[k + 1] - speed) / WAY_STEP
        cdef double reached = sqrt(max(speed * speed + 2 * rest * acceleration, 0.0))
        return self.start + k * WAY_STEP + 2 * rest / off_zero(speed + reached)

    cdef void add_stance(self) nogil:
        cdef Stance* stance = <Stance*>&self.stances[self.posed, 0]
        cdef double speed = self.speed[self.posed]
        stance[0] = stance_of(self.tracks.pose_at(self.row, self.start + self.posed * WAY_STEP))
        if speed > SAME_POINT:
            stance.velocity, stance.yaw_rate = scaled(stance.velocity, 1 / speed), stance.yaw_rate / speed
        elif self.posed:  # it stands as it has come
            stance.velocity, stance.yaw_rate = (stance - 1).velocity, (stance - 1).yaw_rate
        self.posed += 1

    cdef inline Stance stance_at(self, double way, double speed) nogil:
        """The body when it has come so far, at that speed. Where its course ends it goes on straight."""
        cdef Py_ssize_t k = self.sample_before(way)
        while self.posed < min(k + 2, self.count):
            self.add_stance()
        cdef Stance* a = <Stance*>&self.stances[k, 0]
        cdef Stance stance
        if k == self.count - 1:
            stance = a[0]
            stance.position = a.position + scaled(self.direction, way - self.way[k])
            stance.velocity, stance.yaw_rate = scaled(self.direction, speed), 0.0
            return stance
        cdef Stance* b = a + 1
        cdef double share = (way - self.way[k]) / off_zero(self.way[k + 1] - self.way[k])
        stance.position = between(a.position, b.position, share)
        stance.velocity = scaled(between(a.velocity, b.velocity, share), speed)
        stance.forward = between(a.forward, b.forward, share)
        # Its length is near 1, so one of Newton's steps makes it that.
        stance.forward = scaled(stance.forward, 1.5 - 0.5 * dot(stance.forward, stance.forward))
        stance.yaw_rate = speed * interpolated(a.yaw_rate, b.yaw_rate, share)
        return stance


cdef void slow_down(Knot* knot, Py_ssize_t modes, double rate) nogil:
    """Let the course's time pass at this rate."""
    cdef Py_ssize_t j
    knot.pose.velocity = scaled(knot.pose.velocity, rate)
    knot.pose.yaw_rate *= rate
    knot.yaw_rate_error *= rate
    for j in range(modes):
        knot.modes[j].velocity = scaled(knot.modes[j].velocity, rate)
    for j in range(JITTERS):
        knot.jitter[j] = scaled(knot.jitter[j], rate)


@cython.final
cdef class Brakes:
    """Writes the courses of bodies that brake into spare rows of the tracks."""

    cdef Tracks tracks
    cdef Way way

    def __init__(self, Tracks tracks):
        self.tracks = tracks
        self.way = Way(tracks)

    cdef inline Knot* add_knot(self, Row* target, double time) nogil:
        self.tracks.time[target.end] = time
        target.end += 1
        return self.tracks.knot(target.end - 1)

    cdef double apply(self, Row* source, Row* target, double radius, double start, double deceleration) nogil:
        """Returns when the body stands. It reaches `radius` from the point that it may spin around.

        At the time t it is where its course has it at the earlier time `then`. One that is faster by
        dv when it begins to brake stays faster by that, so its error gains dv * (t - then) along the way.
        """
        cdef Py_ssize_t k, j
        cdef double faster[MOST_MODES]
        target.end = target.first
        target.modes, target.smooth, target.sound = source.modes, source.smooth, source.sound
        for k in range(source.first, self.tracks.first_after(source, start - NUDGE)):
            self.add_knot(target, self.tracks.time[k])[0] = self.tracks.knot(k)[0]
        cdef Knot* knot = self.add_knot(target, start)
        self.tracks.read(source, start, knot)
        self.way.begin(source, start, radius)
        cdef Vector along = self.way.direction
        for j in range(source.modes):
            faster[j] = dot(along, knot.modes[j].velocity)

        cdef double time = start, then = start, speed = self.way.speed[0], reached = 0.0
        cdef double step, own_speed, rate
        for k in range(BRAKING_KNOTS - 2):
            if not speed > SAME_POINT:
                break
            step = min(BRAKING_STEP, speed / deceleration)
            reached += step * (speed - 0.5 * deceleration * step)
            time += step
            then = min(then + step, self.way.time_at(reached))
            knot = self.add_knot(target, time)
            self.tracks.read(source, then, knot)
            own_speed = pace(&knot.pose, radius)
            speed = clip(speed - deceleration * step, 0.0, own_speed)  # its own braking, if that is harder
            if norm(knot.pose.velocity) > SAME_POINT:
                along = scaled(knot.pose.velocity, 1 / norm(knot.pose.velocity))
            rate = speed / own_speed if own_speed > SAME_POINT else 1.0
            slow_down(knot, source.modes, rate)
            for j in range(source.modes):
                knot.modes[j].position = knot.modes[j].position + scaled(along, faster[j] * (time - then))
                knot.modes[j].velocity = knot.modes[j].velocity + scaled(along, faster[j] * (1 - rate))
        cdef Knot* resting = self.add_knot(target, time + JUMP_GAP)
        resting[0] = knot[0]
        slow_down(resting, source.modes, 0.0)
        return time
