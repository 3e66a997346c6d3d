# What one certain course of an object does: the mean, or if that just misses, the likely contact.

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


# `Threats` describes the fields.
cdef struct Approach:
    double required_deceleration, impact_speed, gap
    int direction
    bint braking_helps


cdef inline double least_deviations(March march, Placement* at, Block* covariance, double play) nogil:
    """A bound on the gap in deviations, by the object's circle."""
    cdef double gap = gap_to_circle(march.pair, &march.outline, at)
    return gap / sqrt(covariance.xx + covariance.yy + square(play))


cdef Contact likely_contact(March march, double until) nogil:
    """Give the object the likeliest errors that lead to contact.

    At the time when the gap is least in deviations, each mode gets a share of closing it in
    proportion to its effect. The heading's error counts as a shift in any direction.
    """
    cdef double play = max(march.outline.lever * min(march.pair.heading_std, WIDE_STD) / 2, LEAST_PLAY)
    cdef double time, std, z, best_z, best_time = 0.0, best_std = play
    cdef Vector gap, toward, best_toward = 0
    cdef Stance host
    cdef Placement at
    cdef Place place
    cdef Contact contact
    cdef int _, sample
    for _ in range(PROJECTIONS):
        best_z = INFINITY
        for sample in range(LIKELY_SAMPLES + 1):
            time = until * sample / LIKELY_SAMPLES
            host = march.host_at(time, AS_PREDICTED)
            at = march.placed(&host, march.object_at(time))
            march.pair.locate(time, &place)
            if least_deviations(march, &at, &place.pp, play) > best_z:
                continue
            gap = separation(march.pair, &march.outline, &at)
            toward = scaled(gap, -1 / off_zero(norm(gap)))
            std = sqrt(variance_along(&place.pp, toward) + square(play))
            z = norm(gap) / std
            if z < best_z:
                best_z, best_time, best_toward, best_std = z, time, toward, std
        march.displace(best_time, best_toward, (best_z + LIKELY_DEPTH) / best_std, play)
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
        contact = march.first_contact(middle, until, earliest)
        if contact.found:
            too_little = middle
            earliest = max(earliest, contact.time - MARCH_STEP)
        else:
            enough = middle
    return 0.5 * (too_little + enough)


cdef void add_impact(Approach* found, March march, Contact* contact, double deceleration, double until) nogil:
    """Braking helps if the host moves, is not hit from behind, and adds to the impact or can avoid it."""
    cdef Stance host = march.host_at(contact.time, AS_PREDICTED), now = march.host_at(0.0, AS_PREDICTED)
    cdef Vector swept = scaled(left_of(contact.point + march.pair.middle), host.yaw_rate)
    # The velocity of the host's point of contact, over ground and against the object.
    cdef Vector driven = host.velocity * conj(host.forward) + swept
    cdef Vector closing = driven - march.object_at(contact.time).velocity * conj(host.forward)
    cdef double speed = march.way.speed[0]
    cdef bint spins = norm(now.velocity) < speed
    found.impact_speed = norm(closing)
    found.direction = contact.side
    cdef int trailing_side = side_facing(-now.velocity * conj(now.forward))
    if speed < HOST_STANDS_BELOW or (not spins and contact.side == trailing_side):
        return
    found.braking_helps = dot(closing, driven) > 0 or not march.first_contact(deceleration, until, 0.0).found


cdef Approach approach(March march, double until, double probability, double deceleration, bint clear) nogil:
    """`probability` is that of contact by the time `until`. The host can brake at `deceleration`.

    An object may be known to stay `clear` of a host that keeps its speed.
    """
    cdef Place place
    cdef Approach found
    march.pair.locate(0.0, &place)
    found.direction = FRONT
    found.braking_helps = False
    if not (march.pair.is_known(&place) and isfinite(march.outline.bounds.radius + until)):
        found.required_deceleration = found.impact_speed = found.gap = NAN
        return found
    cdef Placement now = placement(place.position, place.forward)
    cdef Vector apart = separation(march.pair, &march.outline, &now)
    found.gap = norm(apart)
    found.direction = side_facing(apart) if found.gap > 0 else march.least_deep_side(&now)
    found.required_deceleration = 0.0 if clear else required_deceleration(march, until)
    found.impact_speed = 0.0
    if probability == 0:
        return found
    cdef Contact contact = march.first_contact(AS_PREDICTED, until, 0.0)
    if probability > LIKELY and not contact.found:
        contact = likely_contact(march, until)
        if contact.found and found.required_deceleration == 0:
            found.required_deceleration = required_deceleration(march, until)
    if contact.found:
        add_impact(&found, march, &contact, deceleration, until)
    return found
