# The pair's whole Gaussian state, at the eight samples of an interval of time.
#
# The loops over the samples have no branches, and each quantity is an array, so that the compiler
# makes vector instructions of them.

cdef extern from *:
    """ON_VECTORS static void relate(void*);"""

cdef enum:
    SAMPLES = 8

cdef double SHARES[SAMPLES]  # of the interval, by Lobatto's rule
cdef double WEIGHTS[SAMPLES]
SHARES[:], WEIGHTS[:] = rules.lobatto(SAMPLES)


cdef struct State:
    Vector position, forward, velocity  # as in a Place
    double yaw_rate
    Block pp, vp, vv  # covariances of position and velocity
    # Not in those: the host's mode 0, and the error of its heading that goes with that.
    Mode steering
    double swing, swing_rate


# An array for each field of a State.
cdef struct States:
    double x[SAMPLES]
    double y[SAMPLES]
    double cos[SAMPLES]
    double sin[SAMPLES]
    double vx[SAMPLES]
    double vy[SAMPLES]
    double yaw_rate[SAMPLES]
    double pp[3][SAMPLES]
    double vp[4][SAMPLES]
    double vv[3][SAMPLES]
    double steering[4][SAMPLES]
    double swing[SAMPLES]
    double swing_rate[SAMPLES]


cdef inline void put_state(States* states, int k, State* state) nogil:
    put_covariances(states, k, state)
    states.x[k], states.y[k] = state.position.real, state.position.imag
    states.cos[k], states.sin[k] = state.forward.real, state.forward.imag
    states.vx[k], states.vy[k] = state.velocity.real, state.velocity.imag
    states.yaw_rate[k] = state.yaw_rate
    states.steering[0][k], states.steering[1][k] = state.steering.position.real, state.steering.position.imag
    states.steering[2][k], states.steering[3][k] = state.steering.velocity.real, state.steering.velocity.imag
    states.swing[k], states.swing_rate[k] = state.swing, state.swing_rate


cdef inline void put_covariances(States* states, int k, State* state) nogil:
    states.pp[0][k], states.pp[1][k], states.pp[2][k] = state.pp.xx, state.pp.xy, state.pp.yy
    states.vv[0][k], states.vv[1][k], states.vv[2][k] = state.vv.xx, state.vv.xy, state.vv.yy
    states.vp[0][k], states.vp[1][k] = state.vp.xx, state.vp.xy
    states.vp[2][k], states.vp[3][k] = state.vp.yx, state.vp.yy


cdef inline void get_state(States* states, int k, State* state) nogil:
    state.position = vector(states.x[k], states.y[k])
    state.forward = vector(states.cos[k], states.sin[k])
    state.velocity = vector(states.vx[k], states.vy[k])
    state.yaw_rate = states.yaw_rate[k]
    state.pp = block(states.pp[0][k], states.pp[1][k], states.pp[1][k], states.pp[2][k])
    state.vp = block(states.vp[0][k], states.vp[1][k], states.vp[2][k], states.vp[3][k])
    state.vv = block(states.vv[0][k], states.vv[1][k], states.vv[1][k], states.vv[2][k])
    state.steering.position = vector(states.steering[0][k], states.steering[1][k])
    state.steering.velocity = vector(states.steering[2][k], states.steering[3][k])
    state.swing, state.swing_rate = states.swing[k], states.swing_rate[k]


cdef inline void add_error(State* state, Mode mode) nogil:
    add_mode(&state.pp, mode.position, mode.position)
    add_mode(&state.vp, mode.velocity, mode.position)
    add_mode(&state.vv, mode.velocity, mode.velocity)


cdef inline void add_jitter(State* state, Vector jitter) nogil:
    add_mode(&state.vv, jitter, jitter)


# Both bodies at the two ends of an interval, and the states between.
cdef struct Leg:
    Knot host[2]
    Knot body[2]
    Py_ssize_t modes  # the body's
    double duration
    Vector middle  # of the host's box
    States states


cdef inline Mode host_mode(Moment* host, Axes* axes, int j) nogil:
    """What it does to an object."""
    cdef Mode mode = mode_of(host, j)
    return as_seen(axes, -mode.position, -mode.velocity)


cdef inline Axes begin_state(State* state, Leg* leg, double share) nogil:
    """All but the object's modes."""
    cdef Moment host_at = moment(&leg.host[0], &leg.host[1], share, leg.duration)
    cdef Moment body_at = moment(&leg.body[0], &leg.body[1], share, leg.duration)
    cdef Pose host = pose_of(&host_at), body = pose_of(&body_at)
    cdef Axes axes = axes_of(&host)
    cdef Mode mean = as_seen(&axes, body.position - host.position, body.velocity - host.velocity)
    state.position = mean.position - leg.middle
    state.velocity = mean.velocity
    state.forward = unit(body.heading - host.heading)
    state.yaw_rate = body.yaw_rate - host.yaw_rate
    state.pp = LEAST_COVARIANCE
    state.vp = state.vv = block(0.0, 0.0, 0.0, 0.0)
    state.steering = host_mode(&host_at, &axes, 0)
    state.swing = heading_error_of(&host_at, &host_at.of_value)
    state.swing_rate = heading_error_of(&host_at, &host_at.of_rate)
    add_error(state, host_mode(&host_at, &axes, 1))
    add_jitter(state, jitter_of(&body_at, 0) * axes.to_host)
    add_jitter(state, jitter_of(&body_at, 1) * axes.to_host)
    return axes


cdef void relate "relate"(void* task) nogil:
    """Fill in the states of a Leg."""
    cdef Leg* leg = <Leg*>task
    cdef double host_cos[SAMPLES]
    cdef double host_sin[SAMPLES]
    cdef double host_yaw_rate[SAMPLES]
    cdef States states
    cdef State state
    cdef Axes axes
    cdef Moment at
    cdef Mode mode
    cdef Py_ssize_t j
    cdef int k
    for k in range(SAMPLES):
        axes = begin_state(&state, leg, SHARES[k])
        host_cos[k], host_sin[k], host_yaw_rate[k] = axes.to_host.real, axes.to_host.imag, axes.yaw_rate
        put_state(&states, k, &state)
    for j in range(leg.modes):
        for k in range(SAMPLES):
            axes.to_host, axes.yaw_rate = vector(host_cos[k], host_sin[k]), host_yaw_rate[k]
            at = moment(&leg.body[0], &leg.body[1], SHARES[k], leg.duration)
            mode = mode_of(&at, j)
            get_state(&states, k, &state)
            add_error(&state, as_seen(&axes, mode.position, mode.velocity))
            put_covariances(&states, k, &state)
    leg.states = states


cdef void predict(Encounter pair, double begin, double end, States* states) nogil:
    """Each body must follow one cubic in the interval. Its ends stay inside of any jump that bounds it."""
    cdef Leg leg
    pair.tracks.read_nudged(pair.host, begin, NUDGE, &leg.host[0])
    pair.tracks.read_nudged(pair.host, end, -NUDGE, &leg.host[1])
    pair.tracks.read_nudged(pair.body, begin, NUDGE, &leg.body[0])
    pair.tracks.read_nudged(pair.body, end, -NUDGE, &leg.body[1])
    leg.modes = pair.body.modes
    leg.duration = max(end - begin, NUDGE)
    leg.middle = pair.middle
    relate(&leg)
    pair.samples += SAMPLES
    states[0] = leg.states


cdef void state_at(Encounter pair, double time, State* state) nogil:
    """The first sample of an interval does not depend on the interval's end."""
    cdef States states
    predict(pair, time, time + 1, &states)
    get_state(&states, 0, state)
