"""From the tracks of a frame back to its objects: the motion and the uncertainty that each has earned."""

from libc.math cimport NAN, cos, fabs, isnan, sin, sqrt

from collprob_ros.formats.codes import Flag

# A reported variance up to this many times the observed one is consistent with it.
cdef double CONSISTENT = 4.0
cdef double PLACEHOLDER = 99.0  # m^2 or m^2/s^2; a variance of 100 or more was never computed
cdef double STANDING_STD = 1.0  # m/s; the traffic model takes a wider deviation for an unknown speed
cdef double UNKNOWABLE_STD = 3.0  # m/s
cdef double SLIP_ANGLE = 0.01  # rad; of tyres in ordinary driving
cdef double LEAST_SLIP = 0.03  # m/s
cdef double SLIDING_DEVIATIONS = 4.0
cdef double AXLE = 1.5  # m from a vehicle's middle back to its rear axle, about which it turns
cdef double MOST_NOISE_ALONG = 6.0, MOST_NOISE_ACROSS = 1.5  # m^2/s^3 that unrest adds
cdef double LONGEST_FADE = 1e3  # s; as good as never
cdef long RATES_REPLACED = Flag.RATES_REPLACED, VELOCITY_UNKNOWN = Flag.VELOCITY_UNKNOWN


cpdef double fading_time(double steadiness, double usual):
    """The time constant (s) of a yaw rate: the usual one, and longer as the turn is steadier."""
    return usual / fmax(1 - steadiness, usual / LONGEST_FADE)


cdef class Frame:
    """The n objects of a message in the host's frame. `follow` changes the arrays in place."""

    cdef double[:, :] state  # (n, 6)
    cdef double[:, :, :] covariance  # (n, 6, 6)
    cdef double[:] heading, heading_std, yaw_rate
    cdef double[:, :] noise  # (n, 2) along and across
    cdef const double[:, :] defaults  # (n, 3 or more) the class's deviations of position, velocity, heading
    cdef const unsigned char[:] steered, agile
    cdef long[:] flags
    cdef bint honoured  # the covariances are the user's own
    cdef bint relative  # there is no odometry, so only a missing or wrong velocity is mended
    cdef double unrest_time, yaw_rate_time, unknown_variance

    def __init__(self, objects, defaults, steered, flags, settings, bint honoured, bint relative):
        self.state = objects.state
        self.covariance = objects.covariance
        self.heading = objects.heading
        self.heading_std = objects.heading_std
        self.yaw_rate = objects.yaw_rate
        self.noise = objects.noise_psd
        self.agile = objects.agile.view("u1")
        self.defaults = defaults
        self.steered = steered.view("u1")
        self.flags = flags
        self.honoured = honoured
        self.relative = relative
        self.unrest_time = settings["traffic.unrest_time"]
        self.yaw_rate_time = settings["traffic.yaw_rate_time"]
        self.unknown_variance = settings["input.unknown_velocity_std"] ** 2

    def sightings(
        self,
        double[:, :] table,
        double complex origin,
        double yaw,
        const double[:] size,
        const long[:] label,
        const unsigned char[:] headed,
    ):
        """Fill the (n, 13) table, for a host's frame at `origin` and `yaw` over ground."""
        cdef double complex forward = cos(yaw) + 1j * sin(yaw), vector
        cdef Py_ssize_t row
        cdef int k
        for row in range(table.shape[0]):
            for k in range(0, 6, 2):
                vector = forward * (self.state[row, k] + 1j * self.state[row, k + 1])
                if k == X:
                    vector += origin
                table[row, k] = vector.real
                table[row, k + 1] = vector.imag
            if self.flags[row] & VELOCITY_UNKNOWN:
                table[row, VX] = NAN
            table[row, HEADING] = self.heading[row] + yaw if headed[row] else NAN
            table[row, YAW_RATE] = self.yaw_rate[row]
            table[row, SIZE] = size[row]
            table[row, CLASS] = label[row]
            table[row, POSITION_VARIANCE] = fmin(self._variance(row, X), 1.0)
            table[row, VELOCITY_VARIANCE] = fmin(0.5 * self._variance(row, VX), 1.0)
            table[row, SLACK] = 0
            if self._is_own(row) and (self.state[row, VX] or self.state[row, VY]):
                table[row, SLACK] = sqrt(self._variance(row, VX))

    def follow(
        self,
        list tracks,
        double time,
        const double[:, :] table,
        double yaw,
        double complex host_way,
        bint poses_tell,
        double[:, :] facts,
    ):
        """Show each track its sighting, and return the rows whose motion cannot be known.

        `facts` (n, 3) gets each one's age, whether it drove along, and its yaw rate's time constant.
        """
        cdef double complex to_host = cos(yaw) - 1j * sin(yaw)
        cdef Track track
        cdef Py_ssize_t row
        cdef list lost = []
        for row in range(len(tracks)):
            track = tracks[row]
            if track is None:
                continue
            if row + 1 < len(tracks) and tracks[row + 1] is not None:
                (<Track?>tracks[row + 1]).prepare()
            track.see(time, table, row, host_way, poses_tell)
            track.row = row
            if not (self.relative and from_rates(&track._position)):
                self._set_velocity(row, track, to_host)
            if not self.relative:
                self._set_pose_errors(row, track, not isnan(table[row, HEADING]))
                if self.steered[row] and not isnan(table[row, HEADING]):
                    self._stop_sliding(row)
                self._set_manoeuvre(row, track, to_host, host_way * to_host)
            facts[row, 0] = track.age
            facts[row, 1] = track.drove_along
            facts[row, 2] = fading_time(track.steadiness, self.yaw_rate_time)
            if track.velocity_replaced or (track.yaw_rate_replaced and not self.relative):
                self.flags[row] |= RATES_REPLACED
            if track._position.doubted and track.samples >= SETTLED:
                if track.velocity_variance > UNKNOWABLE_STD**2:
                    lost.append(row)
        return lost

    cdef inline double _variance(self, Py_ssize_t row, int first):
        return self.covariance[row, first, first] + self.covariance[row, first + 1, first + 1]

    cdef inline double _along(self, Py_ssize_t row, int first, double complex axis, int other):
        """The covariance of position or velocity along an axis with one of the state's six numbers."""
        cdef double with_x = self.covariance[row, first, other]
        cdef double with_y = self.covariance[row, first + 1, other]
        return axis.real * with_x + axis.imag * with_y

    cdef double _variance_along(self, Py_ssize_t row, int first, double complex axis):
        return dot(axis, self._along(row, first, axis, first) + 1j * self._along(row, first, axis, first + 1))

    cdef void _narrow(self, Py_ssize_t row, int first, double most):
        """Scale the error of position or velocity down to a variance of `most`, along and across."""
        cdef double complex axis = cos(self.heading[row]) + 1j * sin(self.heading[row])
        cdef double variance, loss, part
        cdef int k
        for _ in range(2):
            variance = self._variance_along(row, first, axis)
            if variance > most:
                loss = 1 - sqrt(most / variance)
                for k in range(6):  # the two rows
                    part = loss * self._along(row, first, axis, k)
                    self.covariance[row, first, k] -= part * axis.real
                    self.covariance[row, first + 1, k] -= part * axis.imag
                for k in range(6):  # and the two columns
                    part = loss * axis.real * self.covariance[row, k, first]
                    part += loss * axis.imag * self.covariance[row, k, first + 1]
                    self.covariance[row, k, first] -= part * axis.real
                    self.covariance[row, k, first + 1] -= part * axis.imag
            axis *= 1j

    cdef inline bint _is_own(self, Py_ssize_t row):
        """Whether the velocity's covariance is the user's own, and meant."""
        return self.honoured and self._variance(row, VX) < PLACEHOLDER

    cdef void _set_velocity(self, Py_ssize_t row, Track track, double complex to_host):
        cdef double complex velocity = track.velocity * to_host, bias = track.bias * to_host
        cdef double least = self.defaults[row, 1] ** 2, variance
        cdef bint own = self._is_own(row), moves
        if not from_rates(&track._position):
            variance = fmax(0.5 * track.velocity_variance, least)
            if track.samples == 1:
                velocity = 0
                variance = self.unknown_variance
            elif track.stands:
                variance = fmin(variance, self.unknown_variance)
            self._narrow(row, VX, 0.0)
            self.covariance[row, VX, VX] = variance
            self.covariance[row, VY, VY] = variance
        elif own or track.samples == 1:
            velocity = self.state[row, VX] + 1j * self.state[row, VY]
            moves = track.samples > PRIOR_SAMPLES and squared(velocity) > CONSISTENT * track.lasting_variance
            if moves and squared(velocity) < self._variance(row, VX):
                # The traffic model would take it to stand, with so wide a covariance.
                self._narrow(row, VX, fmax(squared(velocity) / CONSISTENT, least))
        else:
            self._narrow(row, VX, fmax(CONSISTENT * track.lasting_variance, least))
        if not own:
            self.covariance[row, VX, VX] += bias.real * bias.real
            self.covariance[row, VY, VY] += bias.imag * bias.imag
            self.covariance[row, VX, VY] += bias.real * bias.imag
            self.covariance[row, VY, VX] += bias.real * bias.imag
        if track.stands:
            velocity = 0
            if track.samples >= SETTLED and not own:
                self._narrow(row, VX, 0.5 * STANDING_STD**2)
        self.state[row, VX] = velocity.real
        self.state[row, VY] = velocity.imag

    cdef void _set_pose_errors(self, Py_ssize_t row, Track track, bint headed):
        """A pose's lasting error does not show in its jitter, so only what cannot be meant is narrowed."""
        if track.samples < 2 * PRIOR_SAMPLES:
            return
        if self._variance(row, X) > 2 * PLACEHOLDER:
            self._narrow(row, X, fmax(CONSISTENT * track.position_jitter, self.defaults[row, 0] ** 2))
        if headed and not self.honoured:
            self.heading_std[row] = fmin(
                self.heading_std[row],
                fmax(sqrt(CONSISTENT * track.heading_jitter), 2 * self.defaults[row, 2]),
            )

    cdef void _stop_sliding(self, Py_ssize_t row):
        """A vehicle goes where it points, so its heading measures its velocity across a second time, as 0.

        The two are weighed by their variances. Where they disagree far beyond those, the velocity stands.
        """
        cdef double complex left = -sin(self.heading[row]) + 1j * cos(self.heading[row])
        cdef double complex velocity = self.state[row, VX] + 1j * self.state[row, VY]
        cdef double across = dot(velocity, left)
        cdef double noise = fabs(self._variance_along(row, VX, left))
        cdef double slip = (squared(velocity) - across**2) * (self.heading_std[row] ** 2 + SLIP_ANGLE**2)
        slip += (AXLE * self.yaw_rate[row]) ** 2 + LEAST_SLIP**2
        cdef double agreeing = fmin(fmax(SLIDING_DEVIATIONS - fabs(across) / sqrt(noise + slip), 0.0), 1.0)
        velocity -= left * (agreeing * noise / (noise + slip) * across)
        self.state[row, VX] = velocity.real
        self.state[row, VY] = velocity.imag

    cdef void _set_manoeuvre(self, Py_ssize_t row, Track track, double complex to_host, double complex way):
        """`way` is the host's direction of travel, in its own frame."""
        cdef double complex acceleration = track.acceleration * to_host
        if track.stands:
            acceleration = 0
        elif dot(pair(self.state, row, X), way) < 0:  # a follower
            acceleration = track.steady_acceleration * to_host
        self.state[row, AX] = acceleration.real
        self.state[row, AY] = acceleration.imag
        self.yaw_rate[row] = track.yaw_rate
        if not self.agile[row]:
            self.noise[row, 0] += fmin(self.unrest_time * track.acceleration_unrest, MOST_NOISE_ALONG)
            self.noise[row, 1] += fmin(
                self.unrest_time * track.yaw_rate_unrest * squared(track.velocity), MOST_NOISE_ACROSS
            )
