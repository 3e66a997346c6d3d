"""A predicted path says where an object may go, and its track says how fast."""

from libc.math cimport INFINITY, cos, exp, sin

import numpy as np

from collprob_ros.formats import poses

cdef double FARTHEST = poses.FARTHEST
cdef double SHORTEST_PATH = 0.05  # m; a shorter one repeats a pose, and has no direction
cdef double RESTING_SPEED = 0.05  # m/s at the end of a path
cdef double COMPARED_TIME = 3.0  # s ahead at which paths are told apart by the measured motion
cdef double COMPARED_STD = 0.9  # m; of an ordinary course's error across, by then
cdef double LEAST_AGREEMENT = 0.03  # a turn that has not begun keeps this much of its confidence
cdef double START_STD = 0.35  # rad between the velocity and a path that sets off with it
cdef double START_TIME = 0.5  # s of travel over which a path's direction is taken
cdef double FAIR_START = 0.5  # agreement of direction below which a path does not set off with its object
cdef double OWN_WEIGHT = 0.15  # of the measured course, where no path does
cdef double LEAST_WEIGHT = 0.02  # lighter paths are left out
cdef double SAME_COURSE = 0.1  # m; a path that stays this near to the measured course adds nothing
cdef enum:
    MOST_PATHS = 32  # of one object


cdef struct Course:
    # The measured motion of one object, as the traffic model continues it.
    double complex direction
    double speed
    double acceleration
    double yaw_rate
    double fading_time
    double pushing_time  # s for which speeding up lasts


cdef double way_after(Course *course, double time):
    cdef double pushed = fmin(time, course.pushing_time)
    if course.acceleration < 0:
        pushed = fmin(time, course.speed / -course.acceleration)
        time = pushed
    return course.speed * time + course.acceleration * pushed * (time - 0.5 * pushed)


cdef void trace_course(Course *course, double step, double complex[:] out):
    """Its points at equal steps of time, from 0."""
    cdef double before = 0, way, progress, turn
    cdef Py_ssize_t k
    out[0] = 0
    for k in range(1, out.shape[0]):
        way = way_after(course, k * step)
        progress = 0.5 * (before + way) / course.speed
        turn = course.yaw_rate * course.fading_time * (1 - exp(-progress / course.fading_time))
        out[k] = out[k - 1] + course.direction * (cos(turn) + 1j * sin(turn)) * (way - before)
        before = way


def measure_paths(const double complex[:] points, const long[:] count, const double[:] longest_chord):
    """For paths whose points lie end to end: the way to each point, and whether each path is possible."""
    cdef double[::1] way = np.zeros(points.shape[0])
    cdef unsigned char[::1] possible = np.ones(count.shape[0], dtype=np.uint8)
    cdef Py_ssize_t path, k, first = 0
    cdef double chord
    if longest_chord.shape[0] != count.shape[0]:
        raise ValueError("the fields of the paths differ in length")
    for path in range(count.shape[0]):
        if not 0 <= count[path] <= points.shape[0] - first:
            raise ValueError("the paths have more points than are given")
        for k in range(first, first + count[path]):
            chord = length(points[k] - points[k - 1]) if k > first else 0.0
            way[k] = way[k - 1] + chord if k > first else 0.0
            possible[path] &= chord < longest_chord[path] and squared(points[k]) < FARTHEST * FARTHEST
        first += count[path]
    return way.base, possible.base.view(bool)


cdef class Retiming:
    """Takes the paths of a frame, object by object, and keeps those that count.

    The input's points are end to end. The output's start at their object, and are `step` s apart.
    """

    cdef const double complex[:] points
    cdef const long[:] first, count
    cdef const double[:] way, confidence, own_step
    cdef const unsigned char[:] early
    cdef double step
    cdef long[:] out_owner
    cdef double[:] out_weight
    cdef double complex[:, :] out_points
    cdef double complex[:] measured
    cdef readonly Py_ssize_t kept

    def __init__(
        self,
        points,
        way,
        first,
        count,
        confidence,
        own_step,
        early,
        double step,
        out_owner,
        out_weight,
        out_points,
    ):
        """`out_points` has a row for each path and each object, and a spare one."""
        self.points = points
        self.way = way
        self.first = first
        self.count = count
        self.confidence = confidence
        self.own_step = own_step
        self.early = early.view("u1")
        self.step = step
        self.out_owner = out_owner
        self.out_weight = out_weight
        self.out_points = out_points
        self.measured = out_points[len(out_points) - 1]

    def run(self, const long[:] owner, objects, const double[:] age, double pushing_time):
        """`owner` rises. An object of `age` 0 has no measured motion to set against a path's own timing.

        Without any `age`, the paths count as they come.
        """
        cdef const double[:, :] state = objects.state
        cdef const double[:] yaw_rate = objects.yaw_rate, fading_time = objects.yaw_rate_time
        cdef const unsigned char[:] agile = objects.agile.view("u1")
        cdef Py_ssize_t begin = 0, end, row, start, k
        cdef double complex velocity
        cdef Course course
        while begin < owner.shape[0]:
            row = owner[begin]
            end = begin
            while end < owner.shape[0] and owner[end] == row:
                end += 1
            velocity = pair(state, row, VX)
            start = self.kept
            if age is None:
                self._as_timed(begin, min(end, begin + MOST_PATHS), False)
            elif length(velocity) > RESTING_SPEED:
                course = Course(
                    velocity * (1 / length(velocity)), length(velocity), 0, 0, fading_time[row], pushing_time
                )
                if not agile[row]:
                    course.acceleration = dot(pair(state, row, AX), course.direction)
                    course.yaw_rate = yaw_rate[row]
                self._of_moving(&course, begin, min(end, begin + MOST_PATHS))
            elif age[row] == 0:
                self._as_timed(begin, min(end, begin + MOST_PATHS), True)
            self._finish(row, start, pair(state, row, X))
            begin = end

    cdef double complex _after_way(self, Py_ssize_t path, double way, bint ends):
        """From the path's start. Beyond its last point, one that does not end there runs on straight."""
        cdef Py_ssize_t first = self.first[path], last = first + self.count[path] - 1, k = first + 1
        if not self.way[last] > 0:
            return 0
        cdef double within = fmin(way, self.way[last])
        while self.way[k] == 0 or self.way[k] < within:
            k += 1
        if ends:
            way = within
        cdef double share = (way - self.way[k - 1]) / (self.way[k] - self.way[k - 1])
        return self.points[k - 1] + scaled(self.points[k] - self.points[k - 1], share) - self.points[first]

    cdef double complex _after_time(self, Py_ssize_t path, double time):
        """The same, by the path's own timing."""
        cdef double place = time / self.own_step[path]
        if self.early[path]:
            place = fmin(place, self.count[path] - 1)
        cdef Py_ssize_t segment = <Py_ssize_t>fmin(place, self.count[path] - 2)
        cdef Py_ssize_t at = self.first[path] + segment
        cdef double complex chord = self.points[at + 1] - self.points[at]
        return self.points[at] + chord * (place - segment) - self.points[self.first[path]]

    cdef void _as_timed(self, Py_ssize_t begin, Py_ssize_t end, bint stands):
        """The paths keep their own timing. For an object that `stands`, one that stays is likelier."""
        cdef Py_ssize_t path, k
        cdef double complex miss
        for path in range(begin, end):
            for k in range(self.out_points.shape[1]):
                self.out_points[self.kept, k] = self._after_time(path, k * self.step)
            miss = self.out_points[self.kept, self._compared()] if stands else 0
            self._keep(self.confidence[path] * self._agreement(miss))

    cdef void _of_moving(self, Course *course, Py_ssize_t begin, Py_ssize_t end):
        """The paths at the measured speed. If none sets off as the object does, its own course joins them."""
        cdef Py_ssize_t path, k, start = self.kept, compared = self._compared()
        cdef double total = 0, best_start = 0, stray = 0, starts, agreement
        cdef double first_way = START_TIME * course.speed
        cdef double complex point
        cdef bint ends
        trace_course(course, self.step, self.measured)
        for path in range(begin, end):
            total += self.confidence[path]
        for path in range(begin, end):
            if length(self._after_way(path, INFINITY, True)) < SHORTEST_PATH:
                continue
            ends = self._ends(path, course)
            for k in range(self.out_points.shape[1]):
                point = self._after_way(path, way_after(course, k * self.step), ends)
                self.out_points[self.kept, k] = point
                stray = fmax(stray, length(point - self.measured[k]))
            point = self._after_way(path, first_way, False)
            starts = exp(-0.5 * squared(point * (1 / first_way) - course.direction) / START_STD**2)
            best_start = fmax(best_start, starts)
            # An early end is no disagreement, so the comparison is with the path run on.
            point = self._after_way(path, way_after(course, compared * self.step), False)
            agreement = fmax(starts, LEAST_AGREEMENT) * self._agreement(point - self.measured[compared])
            self._keep(self.confidence[path] / total * agreement)
        if stray < SAME_COURSE:
            self.kept = start
        elif best_start < FAIR_START:
            self.out_points[self.kept, :] = self.measured
            self._keep(OWN_WEIGHT * (1 - best_start / FAIR_START))

    cdef inline Py_ssize_t _compared(self):
        return min(<Py_ssize_t>(COMPARED_TIME / self.step), self.out_points.shape[1] - 1)

    cdef inline double _agreement(self, double complex miss):
        return fmax(exp(-0.5 * squared(miss) / COMPARED_STD**2), LEAST_AGREEMENT)

    cdef bint _ends(self, Py_ssize_t path, Course *course):
        """A path ends where it comes to rest or is cut off early, if the object can stop by there."""
        cdef Py_ssize_t last = self.first[path] + self.count[path] - 1
        cdef double last_speed = length(self.points[last] - self.points[last - 1]) / self.own_step[path]
        if last_speed > RESTING_SPEED and not self.early[path]:
            return False
        return course.speed**2 < 2 * HARDEST * length(self.points[last] - self.points[self.first[path]])

    cdef inline void _keep(self, double weight):
        self.out_weight[self.kept] = weight
        self.kept += 1

    cdef void _finish(self, Py_ssize_t row, Py_ssize_t start, double complex position):
        """Leave out the light paths, make the weights sum to 1, and move the rest to the object."""
        cdef double total = 0, remaining = 0
        cdef Py_ssize_t path, k, end = self.kept
        for path in range(start, end):
            total += self.out_weight[path]
        self.kept = start
        for path in range(start, end):
            if self.out_weight[path] >= LEAST_WEIGHT * total:
                remaining += self.out_weight[path]
                self.out_owner[self.kept] = row
                for k in range(self.out_points.shape[1]):
                    self.out_points[self.kept, k] = self.out_points[path, k] + position
                self._keep(self.out_weight[path])
        for path in range(start, self.kept):
            self.out_weight[path] /= remaining
