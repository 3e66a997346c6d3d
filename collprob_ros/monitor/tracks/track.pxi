"""One object over time."""

from libc.math cimport NAN, exp, fabs, pi, remainder

cdef double FARTHEST_LEAP = 5.0  # m; beyond it, the id has gone to another object
cdef double FASTEST = 60.0  # m/s, of an object whose velocity is not known yet
cdef double RESIZED = 0.3  # m; a box that changes by more is seen anew, which can move its centre
cdef double SIZE_MEMORY = 0.5  # s over which a gradual change of size is averaged
cdef double DRIVING_SPEED = 2.0  # m/s by which the speed along the host's way exceeds that across it
cdef double SURE_DEVIATIONS = 3.0  # by which a speed from poses must exceed that
cdef double LONGEST_PROOF = 0.5  # s; the most that one sighting adds to a track's age

# Columns of the table of sightings. Vectors are over ground, as x and y.
cdef enum:
    X, Y, VX, VY, AX, AY, HEADING, YAW_RATE, SIZE, CLASS, POSITION_VARIANCE, VELOCITY_VARIANCE, SLACK

COLUMNS = SLACK + 1


cdef inline double complex pair(const double[:, :] table, Py_ssize_t row, int first):
    return table[row, first] + 1j * table[row, first + 1]


cdef class Track(Motion):
    """A `Motion`, with what tells whether the object is real."""

    cdef double complex _place
    cdef double _facing, _size, _usual_size, _class
    cdef readonly double seen  # s; when it last was
    cdef readonly int sightings
    cdef readonly double age  # s for which it has been followed, less the frames that contradicted it
    cdef readonly bint drove_along  # it has been seen to drive the host's way
    cdef public Py_ssize_t row  # in the last frame, or -1
    cdef public double kept_until  # s
    cdef public bint source_is_sound  # most of its tracks report right velocities

    cdef double complex expected(self, double time):
        return self._place + self.velocity * (time - self.seen)

    cdef bint is_elsewhere(self, double time, double complex place):
        cdef double reach = FARTHEST_LEAP
        if self.samples < 3 or self._position.streak:
            reach += FASTEST * (time - self.seen)
        return length(place - self.expected(time)) > reach

    cdef bint _drives_along(self, Reading position, double complex way):
        """Clutter slides along walls and rails, so the poses count only where no right velocity comes."""
        cdef bint unreported = not position.reported or (self.velocity_replaced and not self.source_is_sound)
        cdef double complex velocity = position.rate
        cdef double needed = DRIVING_SPEED
        if unreported and self.samples >= SETTLED:
            velocity = self.velocity
            needed += SURE_DEVIATIONS * sqrt(self.velocity_variance)
        cdef double across = fabs(dot(velocity, 1j * way))
        return dot(velocity, way) - across > needed

    cdef void see(
        self, double time, const double[:, :] table, Py_ssize_t row, double complex host_way, bint poses_tell
    ):
        """A velocity or heading of NaN is not known."""
        cdef double elapsed = time - self.seen if self.sightings else 0.0
        cdef double complex place = pair(table, row, X), velocity = pair(table, row, VX)
        cdef double size = table[row, SIZE]
        cdef Reading position = Reading(
            0, velocity, True, table[row, POSITION_VARIANCE], 0, table[row, SLACK]
        )
        cdef Reading heading = Reading(0, table[row, YAW_RATE], True, 0, 0, 0)
        if isnan(velocity.real):
            position.rate = 0
            position.reported = False
        if self.sightings:
            position.step = place - self._place
            if position.reported and not poses_tell:
                position.step = velocity * elapsed
            self._usual_size = size + (self._usual_size - size) * exp(-elapsed / SIZE_MEMORY)
            if fmax(fabs(size - self._usual_size), fabs(size - self._size)) > RESIZED:
                position.excused = 0.5 * fabs(size - self._size)
            position.slack += 0.5 * fmin(fabs(size - self._usual_size), RESIZED) / SIZE_MEMORY
            # A box that is seen the other way round has not turned.
            heading.step = remainder(table[row, HEADING] - self._facing, pi) if poses_tell else NAN
        else:
            self._usual_size = size
        self.take(time, position, heading, pair(table, row, AX), table[row, VELOCITY_VARIANCE])

        if elapsed > 0 or not self.sightings:
            self.sightings += 1
        if not self.leapt and not (self.velocity_replaced and self.source_is_sound):
            self.age += fmin(elapsed, LONGEST_PROOF)
        self.drove_along |= self._drives_along(position, host_way)
        self._place = place
        self._facing = table[row, HEADING]
        self._size = size
        self._class = table[row, CLASS]
        self.seen = time
