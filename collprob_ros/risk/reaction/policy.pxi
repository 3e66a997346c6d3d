# Who is expected to react, and how.
#
# The host always brakes. A vehicle that comes towards it head-on brakes as well. A vehicle that would hit
# the host anywhere but at its leading end may have to avoid that alone, and the better of the two
# outcomes counts. Of two that drive abreast and drift together, one steers away. Agile objects, such as
# pedestrians, do not react.

cdef double LIKE_SPEED = inputs.LIKE_SPEED
cdef double EMERGENCY_MARGIN_SHARE = inputs.EMERGENCY_MARGIN_SHARE
cdef double VEHICLE_STANDS_BELOW = 0.5  # m/s; a slower one has no braking to offer
cdef double HEAD_ON = cos(M_PI / 4)  # of the angle from the direction opposite to the host's
# The margin grows with the root of the closing speed up to this, so that it buys the most time at a crawl.
cdef double FULL_MARGIN_SPEED = 5.0  # m/s
cdef double CROSSING_SPEED = 2.0  # m/s across the line of travel or against it, which halve the margin
cdef double NARROW = 1.2  # m; a person or a rider gets the whole margin, whichever way they move
cdef double DOUBLE_MARGIN_SPEED = 14.0  # m/s that both drive, which double it: the leader may brake
cdef double ABREAST = 12.5  # m between the middles along the way; within it, a bend does not look like a lane
cdef double DRIFTING = sin(0.25) / cos(0.25)  # tangent of the angle between the two courses
cdef double STEERING_TIME = 0.4  # s after the reaction time, by which a drift has been ended


cdef struct Role:
    bint brakes_too  # together with the host
    bint may_brake_alone  # as a second candidate
    bint steers  # so only a contact that comes before that counts


cdef Role role_of(Vector host_velocity, Vector position, Vector velocity, double* sides, double reach) nogil:
    """Of a moving vehicle. `sides` is its probability of contact by the host's side, if nobody reacts.

    `reach` (m) is half of its width and the host's together.
    """
    cdef double speed = norm(host_velocity)
    cdef Role role
    role.brakes_too = role.steers = False
    role.may_brake_alone = True
    if speed < HOST_STANDS_BELOW:
        return role
    cdef Vector to_travel = scaled(conj(host_velocity), 1 / speed)
    cdef Vector place = position * to_travel, motion = velocity * to_travel
    cdef bint beside = fabs(place.real) < ABREAST and fabs(place.imag) > reach
    cdef bint drifting = motion.real > LIKE_SPEED * speed and fabs(motion.imag) < DRIFTING * motion.real
    role.brakes_too = place.real > 0 and motion.real < -HEAD_ON * norm(motion)
    role.may_brake_alone = largest_side(sides) != side_facing(host_velocity)
    role.steers = beside and drifting
    return role


cdef Vector margin_towards(Vector host_velocity, Vector velocity, double width, double margin) nogil:
    """m by which the host's box is lengthened towards an object, along the line of their approach.

    The velocities are those when the braking begins, so a host that is gently coming to a stop needs
    little. The margin is for what stays in the way. It fades for a vehicle that crosses or passes, and
    standing near something is no threat.
    """
    cdef double speed = norm(host_velocity), closing = norm(velocity)
    if speed < HOST_STANDS_BELOW:
        return scaled(velocity, -margin / off_zero(sqrt(max(closing, FULL_MARGIN_SPEED) * closing)))
    cdef Vector direction = scaled(host_velocity, 1 / speed)
    cdef Vector motion = velocity * conj(direction)
    cdef double along = max(motion.real, 0.0)
    closing = speed - along  # negative for a follower that catches up
    margin *= copysign(sqrt(min(fabs(closing) / FULL_MARGIN_SPEED, 1.0)), closing)
    margin *= 1 + min(along, speed) / DOUBLE_MARGIN_SPEED
    if width > NARROW:
        margin /= 1 + (square(motion.real - along) + square(motion.imag)) / square(CROSSING_SPEED)
    return scaled(direction, margin)


cdef double spin_delay(Vector host_velocity, double corner_speed, double margin) nogil:
    """s: a host that spins on the spot keeps its margin by turning on for so long before it brakes."""
    if norm(host_velocity) >= HOST_STANDS_BELOW or corner_speed < HOST_STANDS_BELOW:
        return 0.0
    return margin / max(corner_speed, FULL_MARGIN_SPEED)
