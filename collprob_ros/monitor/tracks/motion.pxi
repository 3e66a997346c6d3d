"""The one estimator, for the host and each object: from poses and reported rates to lasting motion.

Three series make it up: position with velocity, heading with yaw rate, and speed with acceleration.
Vectors are x + iy over ground.
"""

from libc.math cimport copysign, floor, isnan

# Samples are pooled, so that the window spans seconds at any rate. The pools lie on a fixed grid of
# time, so the result does not depend on where a recording is started.
cdef double POOL = 0.045  # s
cdef double SHORTEST_STEP = 0.008  # s
cdef double HARDEST = 10.0  # m/s^2; what tyres can do
cdef double HARDEST_TURN = 3.0  # rad/s^2
cdef double STANDING_DEVIATIONS = 2.5
cdef double LEVER = 10.0  # m; the distance of the landmarks from which a pose gets its heading
cdef double SLOWEST = 0.02  # m/s; less is rounding
# The weights of unrest in the doubt were chosen on the recordings of benchmark/alarms.py.
cdef double ACCELERATION_UNREST = 0.1
cdef double YAW_RATE_UNREST = 0.5
# Hard braking that keeps changing is a sign of trouble, and not yet its remedy. So where braking would
# lower the risk, it counts only as it steadies.
cdef double RELIEF_UNREST = 10.0
cdef double HARD_BRAKING = 3.0  # m/s^2
cdef double SHARP_TURN = 0.4  # rad/s; more than a heading's noise gives
# A turn whose yaw rate varies by this share of itself is half steady.
cdef double STEADY_VARIATION = 0.15

# An odometry's poses are smooth, and its small errors move everything ahead. A tracker's rates lag.
cdef Limits HOST_POSITION = Limits(0.05, HARDEST, 0.15, 0.04, True)
cdef Limits HOST_HEADING = Limits(0.02, HARDEST_TURN, 0.015, 0.25, False)
cdef Limits OBJECT_POSITION = Limits(0.1, HARDEST, 0.35, 0.08, True)
cdef Limits OBJECT_HEADING = Limits(0.05, HARDEST_TURN, 0.08, 0.5, False)
cdef Limits SPEED = Limits(1.5, 100.0, 1.0, 0.5, False)


cdef class Motion:
    """Give it each message with `add`, and read its attributes."""

    cdef Series _position, _heading, _speed
    cdef Trend _pushing, _turning
    cdef double _time
    cdef double complex _step, _forward
    cdef double _turn, _last_speed

    cdef public double smoothing_time, acceleration_noise, yaw_rate_noise
    cdef readonly int samples
    cdef readonly bint leapt  # the newest pose did
    cdef readonly double position_scatter  # m^2, from one pose to the next
    cdef readonly double position_jitter, heading_jitter  # m^2 and rad^2, with the errors' persistence
    cdef readonly bint stands
    cdef readonly double complex velocity
    cdef readonly double velocity_variance  # from noise
    cdef readonly double lasting_variance  # with what the poses leave open about the reported velocity
    cdef readonly double complex bias  # by which the poses move faster than a velocity that is not doubted
    cdef readonly bint velocity_replaced, yaw_rate_replaced
    cdef readonly double complex acceleration  # as much as is believed to last
    cdef readonly double complex steady_acceleration  # as much as can be relied on to lower a risk
    cdef readonly double measured_yaw_rate, yaw_rate_variance
    cdef readonly double yaw_rate  # as much as is believed to last
    cdef readonly double steadiness  # of the turn, from 0 to 1
    cdef readonly double acceleration_unrest, yaw_rate_unrest  # their recent variances

    def __init__(self, bint host, bint doubted=False):
        """With `doubted`, the reported velocity counts only once the poses have confirmed it."""
        start(&self._position, HOST_POSITION if host else OBJECT_POSITION, doubted)
        start(&self._heading, HOST_HEADING if host else OBJECT_HEADING, False)
        start(&self._speed, SPEED, False)
        self._forward = 1

    @property
    def position(self):
        """The way from the first pose, without its leaps."""
        return newest(&self._position, VALUE) + self._step

    @property
    def heading(self):
        """The turn from the first pose, without its leaps."""
        return newest(&self._heading, VALUE).real + self._turn

    @property
    def time(self):
        """That of the newest sample, for which the attributes hold."""
        return self._time

    @property
    def velocity_from_poses(self):
        return not from_rates(&self._position)

    @property
    def yaw_rate_from_poses(self):
        return not from_rates(&self._heading)

    def add(
        self,
        double time,
        double complex step,
        double turn,
        double complex velocity,
        double yaw_rate,
        double variance,
    ):
        """`step` and `turn` lead from the last pose, whose position has about this variance."""
        cdef Reading position = Reading(step, velocity, True, variance, 0, 0)
        cdef Reading heading = Reading(turn, yaw_rate, True, variance / (LEVER * LEVER), 0, 0)
        self.take(time, position, heading, 0, 0)

    cdef void prepare(self):
        """For the next sample."""
        prefetch(&self._position, self.samples + 1)
        prefetch(&self._heading, self.samples + 1)
        prefetch(&self._speed, self.samples + 1)

    cdef void take(
        self,
        double time,
        Reading position,
        Reading heading,
        double complex acceleration,
        double speed_variance,
    ):
        """An acceleration of exactly 0 was not measured, and a step of NaN in heading is not known."""
        cdef double elapsed = time - self._time if self.samples else 0.0
        self._step += position.step
        self._turn += heading.step.real
        if self.samples and (floor(time / POOL) == floor(self._time / POOL) or elapsed < SHORTEST_STEP):
            return
        position.step = self._step
        heading.step = self._turn
        if isnan(self._turn):
            heading.step = (newest(&self._heading, RATE) + heading.rate) * (0.5 * elapsed)
        self._time = time
        self._step = 0
        self._turn = 0
        self.samples += 1
        cdef bint velocity_doubted = self._position.doubted, yaw_rate_doubted = self._heading.doubted
        add(&self._position, time, position)
        add(&self._heading, time, heading)
        # What wrong rates did was no manoeuvre.
        if self._position.doubted != velocity_doubted:
            start(&self._speed, SPEED, False)
            forget(&self._pushing)
        if self._heading.doubted != yaw_rate_doubted:
            forget(&self._turning)
        self.leapt = self._position.samples[0].leap != 0
        self._find_velocity(position.slack)
        self._find_acceleration(time, elapsed, acceleration, speed_variance)
        self._find_yaw_rate(elapsed)

    cdef void _find_velocity(self, double slack):
        cdef Series *series = &self._position
        cdef Estimate drift, way
        self.velocity = series.estimate.value
        self.velocity_variance = series.estimate.variance
        self.position_scatter = series.value_noise.variance
        self.position_jitter = variance_in_window(series.value_noise, series.count)
        self.velocity_replaced = self._differs(series)
        self.bias = 0
        self.lasting_variance = self.velocity_variance
        self.stands = False
        if series.count == 1:
            return
        cdef double noise = STANDING_DEVIATIONS * sqrt(self.velocity_variance)
        if not from_rates(series):
            self.stands = length(self.velocity) < noise + slack + SLOWEST
            return
        drift = slope_between(series, DRIFT, 0, series.count - 1)
        self.lasting_variance += drift.variance + squared(drift.value)
        self.bias = drift.value * beyond_noise(drift.value, STANDING_DEVIATIONS**2 * drift.variance)
        cdef bint in_noise = length(self.velocity) < noise + SLOWEST
        cdef bint tolerated = length(self.velocity) < series.limits.tolerance
        if series.count > PRIOR_SAMPLES and (in_noise or tolerated):
            # A slow rate is motion only if it exceeds its noise, and the poses go along with it.
            way = slope_between(series, VALUE, 0, series.count - 1)
            if in_noise:
                self.stands = length(way.value) < STANDING_DEVIATIONS * sqrt(way.variance) + SLOWEST
            if tolerated and squared(way.value) < squared(self.bias):
                self.stands = True

    cdef bint _differs(self, Series *series):
        """Whether the estimate is in place of a reported rate, and unlike it."""
        if not (series.reported and series.doubted) or series.count == 1:
            return False
        cdef double difference = length(series.estimate.value - newest(series, RATE))
        return difference > tolerance_of(series, 0) + sqrt(series.estimate.variance)

    cdef void _find_acceleration(
        self, double time, double elapsed, double complex reported, double speed_variance
    ):
        """Along the direction of travel, whichever way the body points."""
        cdef double complex velocity = self.velocity
        cdef Estimate along
        cdef double sense
        if from_rates(&self._position):
            velocity = newest(&self._position, RATE)  # the speed's series does its own smoothing
        if length(self.velocity) > SLOWEST:
            # The line of travel keeps its sense, so that the speed changes sign on reversing.
            sense = copysign(1.0, dot(self.velocity, self._forward))
            self._forward = self.velocity * (sense / length(self.velocity))
        elif self.samples == 1 and reported != 0:
            self._forward = reported * (1 / length(reported))
        cdef double speed = dot(velocity, self._forward)
        cdef double last = self._last_speed
        self._last_speed = speed
        add(
            &self._speed,
            time,
            Reading(speed - last, dot(reported, self._forward), reported != 0, speed_variance, 0, 0),
        )
        along = self._speed.estimate
        if not from_rates(&self._position):
            along.value = dot(self._position.estimate.change, self._forward)
            along.variance = self._position.estimate.change_variance
            along.value = along.value * beyond_noise(along.value, STANDING_DEVIATIONS * along.variance)
        cdef double value = fmin(fmax(along.value.real, -HARDEST), HARDEST)
        if self.samples > 1 or reported != 0:
            observe(&self._pushing, elapsed, value, along.variance, self.smoothing_time)
        self.acceleration_unrest = unrest(&self._pushing)
        cdef double doubt = ACCELERATION_UNREST * self.acceleration_unrest
        self.acceleration = self._believed_push(value, doubt)
        if value * speed < 0:
            doubt += RELIEF_UNREST * long_unrest(&self._pushing) * beyond(value, HARD_BRAKING) ** 2
        self.steady_acceleration = self._believed_push(value, doubt)

    cdef inline double complex _believed_push(self, double value, double doubt):
        value = believed(&self._pushing, value, doubt, self.acceleration_noise, self.smoothing_time)
        return self._forward * value

    cdef void _find_yaw_rate(self, double elapsed):
        cdef Series *series = &self._heading
        self.measured_yaw_rate = series.estimate.value.real
        self.yaw_rate_variance = series.estimate.variance
        self.heading_jitter = variance_in_window(series.value_noise, series.count)
        self.yaw_rate_replaced = self._differs(series)
        observe(&self._turning, elapsed, self.measured_yaw_rate, self.yaw_rate_variance, self.smoothing_time)
        self.yaw_rate_unrest = unrest(&self._turning)
        cdef double value = lasting(&self._turning, SHARP_TURN)
        cdef double doubt = YAW_RATE_UNREST * self.yaw_rate_unrest
        self.yaw_rate = believed(&self._turning, value, doubt, self.yaw_rate_noise, self.smoothing_time)
        cdef double allowed = (STEADY_VARIATION * self.yaw_rate) ** 2
        self.steadiness = allowed / (allowed + self.yaw_rate_unrest + 1e-18) if self.samples > 1 else 0.0
