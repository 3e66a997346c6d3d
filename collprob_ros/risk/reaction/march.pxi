# The first contact of two certain courses, by steps that are long while the bodies are far apart.

cdef double MARCH_STEP = 0.1  # s, while the bodies may touch. At 8 m/s^2 its straight line is 1 cm off
cdef double MARCH_RATE = 1 / MARCH_STEP
cdef double MOST_ACCELERATION = 16.0  # m/s^2 of one body against the other, for the longer steps elsewhere
cdef double AS_PREDICTED = -1.0  # in place of a deceleration

cdef enum:
    MOST_MARCH_STEPS = 1000
    KEPT_STEPS = 64  # many marches meet the object at the same times


cdef struct Contact:
    bint found
    double time
    int side
    Vector point  # m, from the middle of the host's box


cdef inline Contact contact_at(double time, int side, Vector point) nogil:
    cdef Contact contact
    contact.found = True
    contact.time, contact.side, contact.point = time, side, point
    return contact


cdef inline double time_to_close(double gap, double speed) nogil:
    """From this closing speed, at the most acceleration. Under two steps it saves none, and is 0."""
    cdef double soon = 2 * MARCH_STEP
    if not gap > max(soon * (speed + 0.5 * MOST_ACCELERATION * soon), 0.0):
        return 0.0
    return (sqrt(speed * speed + 2 * MOST_ACCELERATION * gap) - speed) / MOST_ACCELERATION


cdef struct KeptStance:
    Stance stance
    double time
    Py_ssize_t version


@cython.final
cdef class March:
    """The host's first course and one of an object's, both as certain."""

    cdef Encounter pair
    cdef Way way
    cdef Outline outline
    # The errors that the object is given, if any: a number for each mode, and a shift.
    cdef bint displaced
    cdef double numbers[MOST_MODES + HOST_MODES]
    cdef Vector shift
    cdef Py_ssize_t version  # of the object's course
    cdef KeptStance kept[KEPT_STEPS]

    def __init__(self, Encounter pair, double host_radius):
        self.pair = pair
        self.way = Way(pair.tracks)
        self.way.begin(pair.tracks.row(0), 0.0, host_radius)

    cdef void select(self, Py_ssize_t course) nogil:
        cdef int j
        self.pair.select(0, course)
        self.outline = self.pair.outlines.outline(self.pair.owner, 0)
        self.version += 1
        self.displaced = False
        self.shift = 0
        for j in range(MOST_MODES + HOST_MODES):
            self.numbers[j] = 0.0

    cdef void displace(self, double time, Vector toward, double amount, double play) nogil:
        """Give each mode a number in proportion to its effect in a direction at that time.

        A shift in any direction, with a deviation of `play`, counts as one more.
        """
        cdef Place place
        cdef Py_ssize_t j
        self.pair.locate(time, &place)
        for j in range(self.pair.body.modes + HOST_MODES):
            self.numbers[j] += amount * dot(toward, self.pair.errors[j])
        cdef Vector over_ground = toward * conj(self.pair.host_state(time).axes.to_host)
        self.shift = self.shift + scaled(over_ground, amount * square(play))
        self.displaced = True
        self.version += 1

    cdef inline Stance host_at(self, double time, double deceleration) nogil:
        cdef double speed = self.way.speed[0]
        cdef HostState* host
        cdef Stance stance
        if deceleration == AS_PREDICTED:
            host = self.pair.host_state(time)
            stance.position, stance.velocity = host.pose.position, host.pose.velocity
            stance.forward, stance.yaw_rate = conj(host.axes.to_host), host.axes.yaw_rate
            return stance
        if deceleration * time > speed:
            time = speed / deceleration
        return self.way.stance_at(time * (speed - 0.5 * deceleration * time), speed - deceleration * time)

    cdef inline Stance* object_at(self, double time) nogil:
        """It holds until the next call."""
        cdef double steps = time * MARCH_RATE + 0.5
        cdef KeptStance* kept = &self.kept[<unsigned int>steps % KEPT_STEPS if 0 <= steps < 1e9 else 0]
        cdef Pose pose
        if kept.version != self.version or kept.time != time:
            kept.version, kept.time = self.version, time
            if self.displaced:
                pose = self.displaced_pose(time)
            else:
                pose = self.pair.tracks.pose_at(self.pair.body, time)
            pose.heading += TIE_BREAK
            kept.stance = stance_of(pose)
        return &kept.stance

    cdef Pose displaced_pose(self, double time) nogil:
        """The host's errors count as the object's, with the opposite sign."""
        cdef Knot own, host
        cdef Py_ssize_t j, modes = self.pair.body.modes
        self.pair.tracks.read(self.pair.body, time, &own)
        self.pair.tracks.read(self.pair.host, time, &host)
        own.pose.position = own.pose.position + self.shift
        for j in range(modes):
            displace_by(&own.pose, &own.modes[j], self.numbers[j])
        for j in range(HOST_MODES):
            displace_by(&own.pose, &host.modes[j], -self.numbers[modes + j])
        return own.pose

    cdef inline Placement placed(self, Stance* host, Stance* body) nogil:
        cdef Vector to_host = conj(host.forward)
        return placement((body.position - host.position) * to_host - self.pair.middle, body.forward * to_host)

    cdef inline double safe_time(self, Stance* host, Stance* body, Placement* at) nogil:
        """For how long the object's box surely stays beyond where one of the host's sides is now."""
        cdef Bounds* box = &self.outline.bounds
        cdef Vector middle = at.position + at.forward * box.middle, back = conj(at.forward)
        cdef Vector velocity = (body.velocity - host.velocity) * conj(host.forward)
        cdef double swing = fabs(host.yaw_rate) * self.way.radius + fabs(body.yaw_rate) * box.radius
        cdef double ahead = fabs(middle.real) - self.pair.half.real - support(box.half, back)
        cdef double aside = fabs(middle.imag) - self.pair.half.imag - support(box.half, left_of(back))
        return max(
            time_to_close(ahead, swing - velocity.real * copysign(1.0, middle.real)),
            time_to_close(aside, swing - velocity.imag * copysign(1.0, middle.imag)),
        )

    cdef double lead(self, double until) nogil:
        """m, the most by which any point of a host that keeps its speed is off its predicted place."""
        cdef double time, turned, most = 0.0
        cdef Stance steady, predicted
        cdef int k
        self.pair.host = self.pair.tracks.row(0)
        for k in range(MOST_MARCH_STEPS):
            time = min(k * MARCH_STEP, until)
            steady, predicted = self.host_at(time, 0.0), self.host_at(time, AS_PREDICTED)
            turned = self.way.radius * norm(steady.forward - predicted.forward)
            most = greater(most, norm(steady.position - predicted.position) + turned)
            if time == until:
                return most
        return INFINITY

    cdef Contact first_contact(self, double deceleration, double until, double earliest) nogil:
        """From `earliest` on. The host keeps to the line of its course, at a constant deceleration from 0."""
        cdef double steps = floor(earliest / MARCH_STEP), time = steps * MARCH_STEP, later, safe
        cdef Stance host = self.host_at(time, deceleration)
        cdef Stance* body = self.object_at(time)
        cdef Placement before, now = self.placed(&host, body)
        cdef long long lines = lines_between(self.pair.half, &self.outline.bounds, now), lines_before
        cdef Vector point
        cdef Crossings crossed
        cdef Contact contact
        cdef int _
        if deceleration > 0:  # at least until it stands
            until = max(until, min(self.way.speed[0] / deceleration, LONGEST_LOOK))
        for _ in range(MOST_MARCH_STEPS):
            if not lines and (self.outline.fills_box or touches(self.pair, &self.outline, &now)):
                point = nearest_in_box(self.pair.half, now.position)
                return contact_at(time, self.least_deep_side(&now), point)
            safe = self.safe_time(&host, body, &now)
            if not time + safe < until:
                break
            steps += max(floor(safe * MARCH_RATE), 1.0)
            later = min(steps * MARCH_STEP, until)
            host, body = self.host_at(later, deceleration), self.object_at(later)
            before, now = now, self.placed(&host, body)
            lines_before, lines = lines, lines_between(self.pair.half, &self.outline.bounds, now)
            if later - time > safe and not lines & lines_before:  # or one line parts them throughout
                crossed = crossings(self.pair, &self.outline, &before, &now)
                if crossed.count:
                    time = interpolated(time, later, crossed.share)
                    return contact_at(time, crossed.side, crossed.point)
            time = later
        contact.found = False
        return contact

    cdef int least_deep_side(self, Placement* at) nogil:
        cdef double gaps[4]
        side_gaps(self.pair, &self.outline, at, gaps)
        return largest_side(gaps)


cdef inline void displace_by(Pose* pose, Mode* mode, double number) nogil:
    pose.position = pose.position + scaled(mode.position, number)
    pose.velocity = pose.velocity + scaled(mode.velocity, number)
