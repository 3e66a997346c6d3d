# A body's Gaussian state at one time, and the cubic from one such knot to the next.

from collprob_ros.risk.kernel import scene as scene_module

cdef enum:
    JITTERS = 2  # one for each of the axes of `Errors`
    MOST_MODES = 8  # as many for each of its causes

assert (JITTERS, MOST_MODES) == (scene_module.AXES, scene_module.AXES * scene_module.MOST_CAUSES)


cdef struct Pose:
    Vector position, velocity
    double heading, yaw_rate


# What one standard normal number adds.
cdef struct Mode:
    Vector position, velocity


cdef struct Knot:
    Pose pose
    double heading_error, yaw_rate_error  # part of mode 0
    Vector jitter[JITTERS]
    Mode modes[MOST_MODES]


# What the value and the rate at two knots count in something between them.
cdef struct Weights:
    double value, rate, next_value, next_rate


cdef inline Weights weights(double value, double rate, double next_value, double next_rate) nogil:
    cdef Weights result
    result.value, result.rate = value, rate
    result.next_value, result.next_rate = next_value, next_rate
    return result


cdef inline Weights hermite(double u, double step) nogil:
    """For the value at the share u of a step."""
    cdef double v = 1 - u
    return weights(v * v * (1 + 2 * u), step * u * v * v, u * u * (1 + 2 * v), -step * u * u * v)


cdef inline Weights hermite_rate(double u, double per_step) nogil:
    """For its rate."""
    cdef double v = 1 - u
    return weights(-6 * u * v * per_step, v * (1 - 3 * u), 6 * u * v * per_step, u * (1 - 3 * v))


cdef inline double blend(Weights* w, double value, double rate, double next_value, double next_rate) nogil:
    return w.value * value + w.rate * rate + w.next_value * next_value + w.next_rate * next_rate


cdef inline Vector blend_vectors(Weights* w, Vector a, Vector da, Vector b, Vector db) nogil:
    return vector(blend(w, a.real, da.real, b.real, db.real), blend(w, a.imag, da.imag, b.imag, db.imag))


# A time between two knots.
cdef struct Moment:
    Knot* before
    Knot* after
    bint on_knot  # the one before, as most times are
    double share
    Weights of_value, of_rate


cdef inline Moment moment(Knot* before, Knot* after, double share, double step) nogil:
    cdef Moment at
    at.before, at.after = before, after
    at.on_knot = False
    at.share = share
    at.of_value = hermite(share, step)
    at.of_rate = hermite_rate(share, 1 / step)
    return at


cdef inline Pose pose_of(Moment* at) nogil:
    cdef Pose* a = &at.before.pose
    cdef Pose* b = &at.after.pose
    cdef Pose pose
    pose.position = blend_vectors(&at.of_value, a.position, a.velocity, b.position, b.velocity)
    pose.velocity = blend_vectors(&at.of_rate, a.position, a.velocity, b.position, b.velocity)
    pose.heading = blend(&at.of_value, a.heading, a.yaw_rate, b.heading, b.yaw_rate)
    pose.yaw_rate = blend(&at.of_rate, a.heading, a.yaw_rate, b.heading, b.yaw_rate)
    return pose


cdef inline Mode mode_of(Moment* at, Py_ssize_t j) nogil:
    cdef Mode* a = &at.before.modes[j]
    cdef Mode* b = &at.after.modes[j]
    cdef Mode mode
    mode.position = blend_vectors(&at.of_value, a.position, a.velocity, b.position, b.velocity)
    mode.velocity = blend_vectors(&at.of_rate, a.position, a.velocity, b.position, b.velocity)
    return mode


cdef inline double heading_error_of(Moment* at, Weights* w) nogil:
    """With the weights of the rate, that is the yaw rate's error."""
    cdef Knot* a = at.before
    cdef Knot* b = at.after
    return blend(w, a.heading_error, a.yaw_rate_error, b.heading_error, b.yaw_rate_error)


cdef inline Vector jitter_of(Moment* at, Py_ssize_t j) nogil:
    return between(at.before.jitter[j], at.after.jitter[j], at.share)
