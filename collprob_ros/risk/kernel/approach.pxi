# What one certain course of an object does: the mean, or if that just misses, the likely contact.

from collprob_ros.risk.kernel.scene import Approaches

cdef double MARCH_STEP = 0.1  # s, while the bodies may touch. At 8 m/s^2 its straight line is 1 cm off
cdef double MOST_ACCELERATION = 16.0  # m/s^2 of one body against the other, for the longer steps elsewhere
cdef double STANDING_SPEED = 0.05  # m/s
cdef double AS_PREDICTED = -1.0  # in place of a deceleration
cdef double STOPPING_DEAD = 1e4  # m/s^2
cdef double LIKELY = 0.05  # from this probability on, an object whose mean misses gets its likely contact
cdef double LIKELY_DEPTH = 0.5  # deviations: about how far a Gaussian that passes a limit goes beyond it
cdef double EARLIER = 0.5  # s; braking that can avoid a contact does not bring it forward by more
cdef double PRECISION = 0.004  # of the required deceleration
cdef double LEAST_DECELERATION = 0.005  # m/s^2
cdef double LEAST_PLAY = 1e-3  # m

cdef enum:
    BISECTIONS = 12
    MOST_MARCH_STEPS = 1000
    PROJECTIONS = 4
    LIKELY_SAMPLES = 50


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
cdef class Approach:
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

    cdef Contact likely_contact(self, double until) nogil:
        """Give the object the likeliest errors that lead to contact.

        At the time when the gap is least in deviations, each mode gets a share of closing it in
        proportion to its effect. The heading's error counts as a shift in any direction.
        """
        cdef double play = max(self.outline.lever * min(self.bounds.heading_std, WIDE_STD) / 2, LEAST_PLAY)
        cdef double time, std, z, best_z, best_time = 0.0, best_std = play
        cdef Vector gap, toward, best_toward = 0
        cdef Pose host, body
        cdef Placement at
        cdef State state
        cdef Errors errors
        cdef Contact contact
        cdef int _, sample, j
        for _ in range(PROJECTIONS):
            best_z = INFINITY
            for sample in range(LIKELY_SAMPLES + 1):
                time = until * sample / LIKELY_SAMPLES
                host, body = self.host_at(time, AS_PREDICTED), self.object_at(time)
                at = self.placed(&host, &body)
                gap = separation(self.pair, &self.outline, &at)
                toward = scaled(gap, -1 / off_zero(norm(gap)))
                std = sqrt(covariance(&self.pair.state(time).pp, toward, toward) + play * play)
                z = norm(gap) / std
                if z < best_z:
                    best_z, best_time, best_toward, best_std = z, time, toward, std
            self.pair.predict(best_time, &state, &errors)
            z = (best_z + LIKELY_DEPTH) / best_std
            for j in range(errors.modes):
                self.numbers[j] += z * dot(best_toward, errors.position[j])
            host = self.host_at(best_time, AS_PREDICTED)
            self.shift = self.shift + scaled(best_toward * unit(host.heading), z * play * play)
            self.displaced = True
            contact = self.first_contact(AS_PREDICTED, until, 0.0)
            if contact.found:
                break
        return contact

    cdef double required_deceleration(self, double until) nogil:
        cdef Contact contact = self.first_contact(0.0, until, 0.0)
        cdef double too_little = 0.0, enough, middle
        cdef int _
        if not contact.found:
            return 0.0
        if self.first_contact(STOPPING_DEAD, until, 0.0).found:
            return INFINITY
        # The first guess, v^2 / 2d, is right for what stands.
        cdef double guess = max(self.way.speed[0] / (2 * off_zero(contact.time)), LEAST_DECELERATION)
        cdef double earliest = max(contact.time - EARLIER, 0.0)
        enough = guess * (1 - PRECISION)
        if self.first_contact(enough, until, earliest).found:
            too_little, enough = enough, guess * (1 + PRECISION)
        while too_little and enough < STOPPING_DEAD and self.first_contact(enough, until, earliest).found:
            too_little = enough
            enough *= 2
        for _ in range(BISECTIONS):
            if enough - too_little < 2 * PRECISION * enough + LEAST_DECELERATION:
                break
            middle = 0.5 * (too_little + enough)
            if self.first_contact(middle, until, earliest).found:
                too_little = middle
            else:
                enough = middle
        return 0.5 * (too_little + enough)

    cdef bint braking_helps(self, Contact* contact, double deceleration, double until) nogil:
        """The host moves, is not hit from behind, and either adds to the impact or can avoid it."""
        cdef Pose host = self.host_at(0.0, AS_PREDICTED)
        if self.way.speed[0] < STANDING_SPEED:
            return False
        if norm(host.velocity) == self.way.speed[0]:  # it does not spin on the spot
            if contact.side == side_facing(-host.velocity * unit(-host.heading)):
                return False
        if dot(contact.closing, contact.driven) > 0:
            return True
        return not self.first_contact(deceleration, until, 0.0).found


def approaches(
    scene,
    const Py_ssize_t[:] course,
    const double[:] until,
    const double[:] probability,
    double deceleration,
):
    """The `Approaches` of the objects, each on the course in that row of its prediction.

    `probability` is that of contact by each one's time in `until`.
    The host can brake at `deceleration`.
    """
    cdef Encounter pair = Encounter(scene)
    cdef Approach approach = Approach(pair)
    cdef Py_ssize_t row, k, count = pair.outlines.objects
    cdef double[::1] required = np.zeros(count), impact = np.zeros(count), gap = np.zeros(count)
    cdef Py_ssize_t[::1] direction = np.zeros(count, dtype=np.intp)
    cdef unsigned char[::1] helps = np.zeros(count, dtype=np.uint8)
    cdef State* state
    cdef Placement now
    cdef Vector apart
    cdef Contact contact
    if not course.shape[0] == until.shape[0] == probability.shape[0] == count:
        raise ValueError("approaches: needs one course, time and probability for each object")
    for prediction in scene.predictions:
        pair.load(prediction)
        with nogil:
            for row in range(pair.tracks.bodies):
                k = pair.owners[row]
                if course[k] != row:
                    continue
                approach.select(row)
                state = pair.state(0.0)
                if not (is_finite(state) and isfinite(approach.bounds.radius + until[k])):
                    required[k] = impact[k] = gap[k] = NAN
                    continue
                now = placement(state.position, state.forward)
                apart = separation(pair, &approach.outline, &now)
                gap[k] = norm(apart)
                direction[k] = side_facing(apart) if gap[k] > 0 else approach.least_deep_side(&now)
                required[k] = approach.required_deceleration(until[k])
                if probability[k] == 0:
                    continue
                contact = approach.first_contact(AS_PREDICTED, until[k], 0.0)
                if probability[k] > LIKELY and not contact.found:
                    contact = approach.likely_contact(until[k])
                    if contact.found and required[k] == 0:
                        required[k] = approach.required_deceleration(until[k])
                if contact.found:
                    impact[k] = norm(contact.closing)
                    direction[k] = contact.side
                    helps[k] = approach.braking_helps(&contact, deceleration, until[k])
    return Approaches(*map(np.asarray, (required, impact, gap, direction)), np.asarray(helps).view(bool))
