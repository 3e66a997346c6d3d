# What one certain course of an object does: the mean, or if that just misses, the likely contact.

from collprob_ros.risk.kernel.scene import Approaches

cdef double STANDING_SPEED = 0.05  # m/s
cdef double STOPPING_DEAD = 1e4  # m/s^2
cdef double LIKELY = 0.05  # from this probability on, an object whose mean misses gets its likely contact
cdef double LIKELY_DEPTH = 0.5  # deviations: about how far a Gaussian that passes a limit goes beyond it
cdef double LEAST_PLAY = 1e-3  # m that any object can be shifted by
cdef double EARLIER = 0.5  # s; braking that can avoid a contact does not bring it forward by more
cdef double PRECISION = 0.004  # of the required deceleration
cdef double LEAST_DECELERATION = 0.005  # m/s^2

cdef enum:
    BISECTIONS = 12
    PROJECTIONS = 4
    LIKELY_SAMPLES = 50  # times at which the gap is looked at


cdef Contact likely_contact(March march, double until) nogil:
    """Give the object the likeliest errors that lead to contact.

    At the time when the gap is least in deviations, each mode gets a share of closing it in
    proportion to its effect. The heading's error counts as a shift in any direction.
    """
    cdef double play = max(march.outline.lever * min(march.bounds.heading_std, WIDE_STD) / 2, LEAST_PLAY)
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
            host, body = march.host_at(time, AS_PREDICTED), march.object_at(time)
            at = march.placed(&host, &body)
            gap = separation(march.pair, &march.outline, &at)
            toward = scaled(gap, -1 / off_zero(norm(gap)))
            std = sqrt(covariance(&march.pair.state(time).pp, toward, toward) + play * play)
            z = norm(gap) / std
            if z < best_z:
                best_z, best_time, best_toward, best_std = z, time, toward, std
        march.pair.predict(best_time, &state, &errors)
        z = (best_z + LIKELY_DEPTH) / best_std
        for j in range(errors.modes):
            march.numbers[j] += z * dot(best_toward, errors.position[j])
        host = march.host_at(best_time, AS_PREDICTED)
        march.shift = march.shift + scaled(best_toward * unit(host.heading), z * play * play)
        march.displaced = True
        contact = march.first_contact(AS_PREDICTED, until, 0.0)
        if contact.found:
            break
    return contact


cdef double required_deceleration(March march, double until) nogil:
    """By bisection, between a deceleration that is too little and one that is enough."""
    cdef Contact contact = march.first_contact(0.0, until, 0.0)
    cdef double too_little = 0.0, enough, middle
    cdef int _
    if not contact.found:
        return 0.0
    if march.first_contact(STOPPING_DEAD, until, 0.0).found:
        return INFINITY
    # The first guess, v^2 / 2d, is right for what stands.
    cdef double guess = max(march.way.speed[0] / (2 * off_zero(contact.time)), LEAST_DECELERATION)
    cdef double earliest = max(contact.time - EARLIER, 0.0)
    enough = guess * (1 - PRECISION)
    if march.first_contact(enough, until, earliest).found:
        too_little, enough = enough, guess * (1 + PRECISION)
    while too_little and enough < STOPPING_DEAD and march.first_contact(enough, until, earliest).found:
        too_little = enough
        enough *= 2
    for _ in range(BISECTIONS):
        if enough - too_little < 2 * PRECISION * enough + LEAST_DECELERATION:
            break
        middle = 0.5 * (too_little + enough)
        if march.first_contact(middle, until, earliest).found:
            too_little = middle
        else:
            enough = middle
    return 0.5 * (too_little + enough)


cdef bint braking_helps(March march, Contact* contact, double deceleration, double until) nogil:
    """The host moves, is not hit from behind, and either adds to the impact or can avoid it."""
    cdef Pose host = march.host_at(0.0, AS_PREDICTED)
    if march.way.speed[0] < STANDING_SPEED:
        return False
    if norm(host.velocity) == march.way.speed[0]:  # it does not spin on the spot
        if contact.side == side_facing(-host.velocity * unit(-host.heading)):
            return False
    if dot(contact.closing, contact.driven) > 0:
        return True
    return not march.first_contact(deceleration, until, 0.0).found


def approaches(
    scene, const Py_ssize_t[:] course, const double[:] until, const double[:] probability, double deceleration
):
    """The `Approaches` of the objects, each on the course in that row of its prediction.

    `probability` is that of contact by each one's time in `until`.
    The host can brake at `deceleration`.
    """
    cdef Encounter pair = Encounter(scene)
    cdef March march = March(pair)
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
                march.select(row)
                state = pair.state(0.0)
                if not (is_finite(state) and isfinite(march.bounds.radius + until[k])):
                    required[k] = impact[k] = gap[k] = NAN
                    continue
                now = placement(state.position, state.forward)
                apart = separation(pair, &march.outline, &now)
                gap[k] = norm(apart)
                direction[k] = side_facing(apart) if gap[k] > 0 else march.least_deep_side(&now)
                required[k] = required_deceleration(march, until[k])
                if probability[k] == 0:
                    continue
                contact = march.first_contact(AS_PREDICTED, until[k], 0.0)
                if probability[k] > LIKELY and not contact.found:
                    contact = likely_contact(march, until[k])
                    if contact.found and required[k] == 0:
                        required[k] = required_deceleration(march, until[k])
                if contact.found:
                    impact[k] = norm(contact.closing)
                    direction[k] = contact.side
                    helps[k] = braking_helps(march, &contact, deceleration, until[k])
    return Approaches(*map(np.asarray, (required, impact, gap, direction)), np.asarray(helps).view(bool))
