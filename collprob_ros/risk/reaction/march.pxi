# The first contact of two certain courses, by steps that are long while the bodies are far apart.

cdef double MARCH_STEP = 0.1  # s, while the bodies may touch. At 8 m/s^2 its straight line is 1 cm off
cdef double MOST_ACCELERATION = 16.0  # m/s^2 of one body against the other, for the longer steps elsewhere
cdef double AS_PREDICTED = -1.0  # in place of a deceleration

cdef enum:
    MOST_MARCH_STEPS = 1000


cdef struct Contact:
    bint found
    double time
    int side
    Vector closing  # m/s: the velocity of the host's point of contact against the object, in the host's axes
    Vector driven  # m/s: the velocity of that point over ground


cdef inline double time_to_close(double gap, double speed) nogil:
    """From this closing speed, at the most acceleration."""
    if not gap > 0:
        return 0.0
    return (sqrt(speed * speed + 2 * MOST_ACCELERATION * gap) - speed) / MOST_ACCELERATION


@cython.final
cdef class March:
    """The selected pair on certain courses."""

    cdef Encounter pair
    cdef Way way
    cdef Outline outline
    cdef Bounds bounds
    # The errors that the object is given, if any: a number for each mode, and a shift.
    cdef bint displaced
    cdef double numbers[MOST_MODES]
    cdef Vector shift
    cdef Vector to_host  # turns the ground into the axes of the host that was last placed

    def __init__(self, Encounter pair):
        self.pair = pair
        self.way = Way(pair.hosts)
        self.way.begin(0, 0.0, norm(pair.size) / 2 + norm(pair.center_offset))

    cdef void select(self, Py_ssize_t row) nogil:
        cdef int j
        self.pair.select(0, row)
        self.outline = self.pair.outlines.outline(self.pair.owner, 0)
        self.bounds = self.pair.outlines.bounds(self.pair.owner, 1)
        self.displaced = False
        self.shift = 0
        for j in range(MOST_MODES):
            self.numbers[j] = 0.0

    cdef Pose host_at(self, double time, double deceleration) nogil:
        cdef double speed = self.way.speed[0]
        if deceleration == AS_PREDICTED:
            return self.pair.hosts.pose_at(0, time)
        if deceleration * time > speed:
            time = speed / deceleration
        return self.way.pose_at(time * (speed - 0.5 * deceleration * time), speed - deceleration * time)

    cdef Pose object_at(self, double time) nogil:
        """The host's errors count as the object's, with the opposite sign."""
        cdef Pose pose, host
        cdef Errors own, of_host
        cdef int j
        if not self.displaced:
            return self.pair.tracks.pose_at(self.pair.row, time)
        self.pair.tracks.read(self.pair.row, time, &pose, &own)
        self.pair.hosts.read(0, time, &host, &of_host)
        pose.position = pose.position + self.shift
        for j in range(own.modes):
            pose.position = pose.position + scaled(own.position[j], self.numbers[j])
            pose.velocity = pose.velocity + scaled(own.velocity[j], self.numbers[j])
        for j in range(of_host.modes):
            pose.position = pose.position - scaled(of_host.position[j], self.numbers[own.modes + j])
            pose.velocity = pose.velocity - scaled(of_host.velocity[j], self.numbers[own.modes + j])
        return pose

    cdef inline Placement placed(self, Pose* host, Pose* body) nogil:
        self.to_host = unit(-host.heading)
        return placement(
            (body.position - host.position) * self.to_host - self.pair.middle,
            unit(body.heading - host.heading + TIE_BREAK),
        )

    cdef double safe_time(self, Pose* host, Pose* body, Placement* at) nogil:
        """For how long the object's box surely stays beyond where one of the host's sides is now."""
        cdef Vector middle = at.position + at.forward * self.bounds.middle, back = conj(at.forward)
        cdef Vector velocity = (body.velocity - host.velocity) * self.to_host
        cdef double swing = fabs(host.yaw_rate) * self.way.radius + fabs(body.yaw_rate) * self.bounds.radius
        cdef double ahead = fabs(middle.real) - self.pair.half.real - support(self.bounds.half, back)
        cdef double aside = fabs(middle.imag) - self.pair.half.imag - support(self.bounds.half, left_of(back))
        return max(
            time_to_close(ahead, swing - velocity.real * copysign(1.0, middle.real)),
            time_to_close(aside, swing - velocity.imag * copysign(1.0, middle.imag)),
        )

    cdef Contact first_contact(self, double deceleration, double until, double time) nogil:
        """From `time` on. The host keeps to the line of its course, at a constant deceleration from 0."""
        cdef Pose host = self.host_at(time, deceleration), body = self.object_at(time)
        cdef Placement before, now = self.placed(&host, &body)
        cdef double safe, step
        cdef Vector point
        cdef Crossings crossed
        cdef Contact contact
        cdef int _
        if deceleration > 0:  # at least until it stands
            until = max(until, min(self.way.speed[0] / deceleration, LONGEST_STOP))
        for _ in range(MOST_MARCH_STEPS):
            safe = self.safe_time(&host, &body, &now)
            if safe == 0 and touches(self.pair, &self.outline, &now):
                point = nearest_in_box(self.pair.half, now.position)
                return self.contact_at(time, deceleration, self.least_deep_side(&now), point)
            if not time < until:
                break
            step = min(max(safe, MARCH_STEP), until - time)
            host, body = self.host_at(time + step, deceleration), self.object_at(time + step)
            before, now = now, self.placed(&host, &body)
            if step > safe:
                crossed = crossings(self.pair, &self.outline, &before, &now)
                if crossed.count:
                    time += crossed.share * step
                    return self.contact_at(time, deceleration, crossed.side, crossed.point)
            time += step
        contact.found = False
        return contact

    cdef Contact contact_at(self, double time, double deceleration, int side, Vector point) nogil:
        cdef Pose host = self.host_at(time, deceleration), body = self.object_at(time)
        cdef Vector to_host = unit(-host.heading)
        cdef Vector swept = scaled(left_of(point + self.pair.middle), host.yaw_rate)
        cdef Contact contact
        contact.found = True
        contact.time = time
        contact.side = side
        contact.driven = host.velocity * to_host + swept
        contact.closing = contact.driven - body.velocity * to_host
        return contact

    cdef int least_deep_side(self, Placement* at) nogil:
        cdef double gaps[4]
        cdef int side, best = FRONT
        side_gaps(self.pair, &self.outline, at, gaps)
        for side in range(4):
            if gaps[side] > gaps[best]:
                best = side
        return best
