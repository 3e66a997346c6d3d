# The two bodies in one certain pose, or in a step from one to the next.

# rad, added to every heading. With parallel bodies it makes both agree on which corner leads.
cdef double TIE_BREAK = 1.234e-9

cdef enum:  # in the order of `SIDES`
    FRONT, LEFT, RIGHT, REAR


cdef inline Vector outward(int side) nogil:
    """The normal of one of the host's sides."""
    if side == FRONT or side == REAR:
        return vector(1 if side == FRONT else -1, 0)
    return vector(0, 1 if side == LEFT else -1)


cdef inline int side_facing(Vector direction) nogil:
    if fabs(direction.real) >= fabs(direction.imag):
        return FRONT if direction.real >= 0 else REAR
    return LEFT if direction.imag > 0 else RIGHT


cdef inline int largest_side(double* values) nogil:
    cdef int side, best = FRONT
    for side in range(4):
        if values[side] > values[best]:
            best = side
    return best


cdef inline Vector leading_corner(Vector half, Vector direction) nogil:
    return vector(copysign(half.real, direction.real), copysign(half.imag, direction.imag))


cdef struct Crossings:
    int count
    double share  # of the step, at the first
    int side
    Vector point  # where the bodies touch then, from the middle of the host's box


cdef Crossings crossings(Encounter pair, Outline* outline, Placement* a, Placement* b) nogil:
    """The entries through the boundary in a step, in which every distance changes linearly."""
    cdef Crossings found
    cdef Py_ssize_t j
    cdef Vector start, stop, normal, before, after, point, moved
    cdef double above, below, share, reach
    found.count = 0
    found.share = INFINITY
    for j in range(outline.first, outline.end):
        start = a.position + a.forward * pair.outlines.vertex[j]
        stop = b.position + b.forward * pair.outlines.vertex[j]
        moved = stop - start
        reach = pair.half.real + pair.half.imag + pair.outlines.side_length[j]
        reach += fabs(moved.real) + fabs(moved.imag)
        if dot(start, start) > reach * reach:
            continue  # most of a long body is far away
        # The vertex through the host's front or rear, and through its left or right.
        normal = vector(copysign(1.0, start.real), 0)
        vertex_crossing(pair, outline, j, a, b, start, stop, normal, &found)
        normal = vector(0, copysign(1.0, start.imag))
        vertex_crossing(pair, outline, j, a, b, start, stop, normal, &found)
        # The host's leading corner through the side.
        before = left_of(a.forward * pair.outlines.direction[j])
        above = dot(before, start) - support(pair.half, before)
        if above > 0:
            after = left_of(b.forward * pair.outlines.direction[j])
            below = dot(after, stop) - support(pair.half, after)
            if below <= 0:
                share = above / (above - below)
                normal = between(before, after, share)
                point = leading_corner(pair.half, normal)
                if 0 <= cross(point - between(start, stop, share), normal) <= pair.outlines.side_length[j]:
                    count_crossing(&found, share, side_facing(normal), point)
    return found


cdef inline void vertex_crossing(
    Encounter pair, Outline* outline, Py_ssize_t j, Placement* a, Placement* b,
    Vector start, Vector stop, Vector normal, Crossings* found,
) nogil:
    cdef double above = dot(normal, start) - support(pair.half, normal)
    cdef double below = dot(normal, stop) - support(pair.half, normal)
    if not above > 0 >= below:
        return
    cdef double share = above / (above - below)
    cdef Vector point = between(start, stop, share)
    cdef Vector own = normal * conj(between(a.forward, b.forward, share))  # in the object's axes
    cdef Vector arriving = pair.outlines.arriving(outline, j)
    cdef bint leads = dot(own, arriving) <= 0 <= dot(own, pair.outlines.direction[j])
    if leads and pair.outlines.juts_out(outline, j):
        if fabs(cross(normal, point)) <= support(pair.half, left_of(normal)):
            count_crossing(found, share, side_facing(normal), point)


cdef inline void count_crossing(Crossings* found, double share, int side, Vector point) nogil:
    found.count += 1
    if share < found.share:
        found.share, found.side, found.point = share, side, point


cdef bint touches(Encounter pair, Outline* outline, Placement* at) nogil:
    """A side of the object cuts the host's box, or the middle of the box is inside the object."""
    cdef Py_ssize_t j
    cdef Vector start, stop = at.position + at.forward * pair.outlines.vertex[outline.end - 1], middle, half
    cdef bint inside = False
    for j in range(outline.first, outline.end):
        start = stop
        stop = at.position + at.forward * pair.outlines.vertex[j]
        middle = between(start, stop, 0.5)
        half = stop - middle
        if (
            fabs(middle.real) <= pair.half.real + fabs(half.real)
            and fabs(middle.imag) <= pair.half.imag + fabs(half.imag)
            and fabs(cross(half, middle)) <= support(pair.half, left_of(half))
        ):
            return True
        if (start.imag > 0) != (stop.imag > 0) and cross(start, stop) * half.imag > 0:
            inside = not inside  # it crosses the ray straight ahead
    return inside


cdef inline double gap_to_circle(Encounter pair, Outline* outline, Placement* at) nogil:
    """From the host's box to the circle around the object; negative where they overlap."""
    return norm(at.position - nearest_in_box(pair.half, at.position)) - outline.bounds.radius


cdef Vector separation(Encounter pair, Outline* outline, Placement* at) nogil:
    """The shortest way from the host's box to the object. It is 0 if they touch."""
    cdef Py_ssize_t j
    cdef Vector shortest = vector(INFINITY, 0), way, start, direction
    if not gap_to_circle(pair, outline, at) > 0 and touches(pair, outline, at):
        return 0
    for j in range(outline.first, outline.end):
        start = at.position + at.forward * pair.outlines.vertex[j]
        direction = at.forward * pair.outlines.direction[j]
        way = start - nearest_in_box(pair.half, start)
        if dot(way, way) < dot(shortest, shortest):
            shortest = way
        # Between the side's ends, only the corner that is nearest to its line can be nearer.
        way = start - leading_corner(pair.half, scaled(left_of(direction), cross(direction, start)))
        way = way + scaled(direction, clip(-dot(way, direction), 0.0, pair.outlines.side_length[j]))
        if dot(way, way) < dot(shortest, shortest):
            shortest = way
    return shortest


cdef inline void side_gaps(Encounter pair, Outline* outline, Placement* at, double* gaps) nogil:
    """For each of the host's four sides, how far the whole object is outside its line."""
    cdef Py_ssize_t j
    cdef int side
    cdef Vector point
    for side in range(4):
        gaps[side] = INFINITY
    for j in range(outline.first, outline.end):
        point = at.position + at.forward * pair.outlines.vertex[j]
        gaps[FRONT] = min(gaps[FRONT], point.real - pair.half.real)
        gaps[LEFT] = min(gaps[LEFT], point.imag - pair.half.imag)
        gaps[RIGHT] = min(gaps[RIGHT], -point.imag - pair.half.imag)
        gaps[REAR] = min(gaps[REAR], -point.real - pair.half.real)
