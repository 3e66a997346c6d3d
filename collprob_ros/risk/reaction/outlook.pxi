# What the second predictions are to try for each object, and for how long.

cdef double LEAST_LOOK = 1e-3  # s; an overlap counts even for a host that stands and reacts at once

cdef enum:  # the spare rows of the tracks
    REACTING_HOST, EMERGENCY_HOST, REACTING_OBJECT


cdef struct Trial:
    Role role
    Vector stretch  # m, the host's margin against the object
    double until  # s, when the host and whoever else may brake stand
    double unreacted  # the probability by then, if nobody reacts
    double longest  # s, the longest that it was predicted for
    double probability  # of contact by then, if nobody reacts
    Py_ssize_t course  # as in `Entries`
    double room  # m, as in `Entries`; none where the longest time passes their horizon


# The result of one prediction of an object, over all its courses.
cdef struct Outcome:
    double probability
    double sides[4]
    Favourite likeliest


cdef inline Vector at_speed(Vector velocity, double speed) nogil:
    """In the same direction. What stands has none, and stays so."""
    return scaled(velocity, speed / (norm(velocity) + SAME_POINT))


@cython.final
cdef class Outlook:
    """For a host's only course. It looks past the horizon where stopping takes longer."""

    cdef Encounter pair
    cdef Integral integral
    cdef Brakes brakes
    cdef double horizon, time, deceleration, brake_deceleration, margin  # as in `Options` and `Reaction`
    cdef readonly double radius  # m: about how far the host's corners are from the point that it spins around
    cdef readonly double delay  # s by which the host brakes later, to keep its margin in a spin
    cdef Vector velocity, later_velocity  # the host's in its own axes: now, and when it begins to brake
    cdef double host_stop, emergency_stop  # s

    # The objects, and their entries within the horizon if nobody reacts.
    cdef const unsigned char[:] traffic, agile
    cdef Findings findings

    def __init__(self, Findings findings not None, objects, options, reaction):
        """`options` are those of the second predictions."""
        self.findings = findings
        self.pair = findings.pair
        self.brakes = Brakes(self.pair.tracks)
        self.traffic, self.agile = objects.traffic.view(np.uint8), objects.agile.view(np.uint8)
        if not self.traffic.shape[0] == self.agile.shape[0] == self.pair.outlines.objects:
            raise ValueError("outlook: the objects are not those of this scene")
        self.horizon = options.horizon
        self.time, self.deceleration = reaction.time, reaction.deceleration
        self.brake_deceleration = reaction.brake_deceleration
        self.margin = reaction.margin
        self.brake_host(reaction.brake_time)
        cdef double longest = max(self.horizon, self.host_stop, self.emergency_stop)
        cdef Py_ssize_t index
        for index in range(self.pair.outlines.objects):
            longest = max(longest, self.all_stop(index))
        self.integral = Integral(self.pair, options, longest, 1.0)

    cdef void brake_host(self, double brake_time) nogil:
        cdef Row* host = self.pair.tracks.row(0)
        cdef Pose now = self.pair.tracks.pose_at(host, 0.0)
        cdef Pose later = self.pair.tracks.pose_at(host, self.time)
        self.radius = norm(self.pair.size) / 2 + norm(self.pair.center_offset)
        self.velocity = now.velocity * unit(-now.heading)
        self.later_velocity = at_speed(self.velocity, norm(later.velocity))
        self.delay = spin_delay(self.velocity, fabs(now.yaw_rate) * self.radius, self.margin)
        self.host_stop = self.stop_host(REACTING_HOST, self.time, self.deceleration)
        self.emergency_stop = self.stop_host(EMERGENCY_HOST, brake_time, self.brake_deceleration)

    cdef double stop_host(self, int spare, double time, double deceleration) nogil:
        cdef double stop = self.brakes.apply(
            self.pair.tracks.row(0), self.spare(spare), self.radius, time + self.delay, deceleration
        )
        return stop if stop > LEAST_LOOK else LEAST_LOOK

    cdef inline Row* spare(self, int number) nogil:
        return self.pair.tracks.row(self.pair.tracks.bodies + number)

    cdef inline Pose object_at(self, Py_ssize_t index, double time) nogil:
        """Over ground, on its likeliest course."""
        cdef Row* row = self.pair.tracks.row(self.pair.hosts + self.findings.course[index])
        return self.pair.tracks.pose_at(row, time)

    cdef inline bint can_react(self, Py_ssize_t index, Vector velocity) nogil:
        """The moving vehicles do."""
        return self.traffic[index] and not self.agile[index] and norm(velocity) > VEHICLE_STANDS_BELOW

    cdef double all_stop(self, Py_ssize_t index) nogil:
        """s, when the host stands, and the object too if it can react."""
        if not self.can_react(index, self.object_at(index, 0.0).velocity):
            return self.host_stop
        cdef double stop = self.time + norm(self.object_at(index, self.time).velocity) / self.deceleration
        return max(self.host_stop, stop if stop < LONGEST_LOOK else LONGEST_LOOK)

    cdef Trial trial_of(self, Py_ssize_t index) nogil:
        cdef Pose now = self.object_at(index, 0.0)
        cdef Vector later_velocity = at_speed(now.velocity, norm(self.object_at(index, self.time).velocity))
        cdef double width = self.pair.outlines.width[index], all_stop = self.all_stop(index), reach
        cdef double* sides = &self.findings.sides[index, 0]
        cdef Outcome further
        cdef Trial trial
        trial.longest = max(all_stop, self.horizon)
        trial.course = self.findings.course[index]
        trial.room = self.findings.room[index]
        if all_stop > self.horizon:
            trial.room = 0.0
            further = self.predict(index, self.pair.tracks.row(0), False, 0, all_stop)
            sides = further.sides
            trial.course = further.likeliest.course
        trial.probability = all_sides(sides)
        trial.stretch = margin_towards(self.later_velocity, later_velocity, width, self.margin)

        trial.role.brakes_too = trial.role.may_brake_alone = trial.role.steers = False
        if self.can_react(index, now.velocity):
            now.position = now.position - self.pair.center_offset
            reach = 0.5 * (self.pair.size.imag + width)
            trial.role = role_of(self.velocity, now.position, now.velocity, sides, reach)
        trial.until = all_stop if trial.role.brakes_too or trial.role.may_brake_alone else self.host_stop
        if trial.role.steers:
            trial.until = min(trial.until, self.time + STEERING_TIME)

        if trial.until <= self.horizon:
            trial.unreacted = self.findings.timing.probability(index * self.pair.outlines.parts, trial.until)
        elif trial.until < all_stop and trial.probability > 0:
            trial.unreacted = self.predict(index, self.pair.tracks.row(0), False, 0, trial.until).probability
        else:
            trial.unreacted = 1.0
        trial.unreacted = lesser(trial.unreacted, trial.probability)
        return trial

    cdef Outcome predict(self, Py_ssize_t index, Row* host, bint brakes, Vector stretch, double until) nogil:
        """Against this course of the host, whose box has that margin. The object `brakes`, or goes on."""
        cdef Py_ssize_t course = self.pair.first_course[index]
        cdef Row* braking = self.spare(REACTING_OBJECT)
        cdef double probability, weight
        cdef Outcome outcome
        outcome.probability = 0.0
        outcome.sides[FRONT] = outcome.sides[LEFT] = outcome.sides[RIGHT] = outcome.sides[REAR] = 0.0
        outcome.likeliest.course = -1
        while course >= 0:
            self.pair.select(0, course)
            self.pair.stretch(stretch)
            self.pair.host = host
            if brakes:
                self.brakes.apply(self.pair.body, braking, 0.0, self.time, self.deceleration)
                self.pair.body = braking
            probability = self.integral.body(until, 1)
            weight = self.pair.weights[course]
            outcome.probability += weight * probability
            if isfinite(probability):
                self.integral.tally.add_sides_to(outcome.sides, weight)
            else:
                outcome.sides[FRONT] = NAN
            takes_lead(&outcome.likeliest, course, weight, probability)
            course = self.pair.next_course[course]
        outcome.probability = lesser(outcome.probability, 1.0)
        return outcome

    def trial(self, Py_ssize_t index):
        """For the simulation: the margin, the time, and whether the object brakes too and may brake alone."""
        if not 0 <= index < self.pair.outlines.objects:
            raise IndexError(index)
        cdef Trial trial = self.trial_of(index)
        return trial.stretch, trial.until, trial.role.brakes_too, trial.role.may_brake_alone
