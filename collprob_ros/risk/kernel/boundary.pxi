# The boundary through which an object's reference point enters when the bodies touch.
#
# That is the boundary of their Minkowski sum. Each of its edges is a corner of one body meeting a
# side of the other: a side of the host with the object's leading vertex, or a side of the object
# with the host's leading corner. A salient point (the paper's section IV-B) is a body with one
# vertex. Of a concave body several vertices can lead, and repeats.pxi takes out what they share.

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


cdef inline Vector leading_corner(Vector half, Vector direction) nogil:
    return vector(copysign(half.real, direction.real), copysign(half.imag, direction.imag))


cdef struct Edge:
    bint of_object  # the side is the object's, and turns with it
    Vector normal  # the way in which the object must move to part from the host, in the side's body's axes
    Vector lever  # m, from the reference point to the object's vertex or the middle of its side
    Vector host_point  # m, the middle of the host's side, or its corner
    double half_length  # m
    double heading_std  # rad, carried by the Jacobian
    double begin, end  # the shares of a span between which it is part of the boundary


cdef inline void while_positive(Edge* edge, double before, double after) nogil:
    """Cut the edge's time down to where a value that changes linearly is positive."""
    if before > 0 and after > 0:
        return
    if before > 0:
        edge.end = min(edge.end, before / (before - after))
    elif after > 0:
        edge.begin = max(edge.begin, before / (before - after))
    else:
        edge.end = 0.0


cdef inline bint host_edge(
    Encounter pair, Outline* outline, Py_ssize_t vertex, int side, Vector before, Vector after, Edge* edge
) nogil:
    """A side of the host with a vertex. False if the vertex never leads between the two headings."""
    cdef Vector normal = outward(side), arriving, leaving
    edge.begin, edge.end = 0.0, 1.0
    if outline.end - outline.first > 1:
        arriving = pair.outlines.arriving(outline, vertex)
        leaving = pair.outlines.direction[vertex]
        while_positive(edge, -dot(normal, before * arriving), -dot(normal, after * arriving))
        while_positive(edge, dot(normal, before * leaving), dot(normal, after * leaving))
        if edge.begin >= edge.end or not pair.outlines.juts_out(outline, vertex):
            return False
    edge.of_object = False
    edge.normal = normal
    edge.lever = pair.outlines.vertex[vertex]
    edge.host_point = scaled(normal, support(pair.half, normal))
    edge.half_length = support(pair.half, left_of(normal))
    return True


cdef inline bint object_edge(
    Encounter pair, Py_ssize_t side, int corner, Vector before, Vector after, Edge* edge
) nogil:
    """A side of the object with a corner of the host. False if that corner never leads."""
    cdef Vector direction = pair.outlines.direction[side], normal = left_of(direction)
    cdef Vector signs = vector(1 if corner < 2 else -1, 1 if corner % 2 == 0 else -1)
    before = before * normal
    after = after * normal
    edge.begin, edge.end = 0.0, 1.0
    while_positive(edge, signs.real * before.real, signs.real * after.real)
    while_positive(edge, signs.imag * before.imag, signs.imag * after.imag)
    if edge.begin >= edge.end:
        return False
    edge.of_object = True
    edge.normal = normal
    edge.half_length = 0.5 * pair.outlines.length[side]
    edge.lever = pair.outlines.vertex[side] + scaled(direction, edge.half_length)
    edge.host_point = leading_corner(pair.half, signs)
    return True


cdef inline Py_ssize_t candidates(Outline* outline) nogil:
    """Four sides of the host for each vertex, and then four corners for each side."""
    cdef Py_ssize_t count = outline.end - outline.first
    return 8 * count if count > 1 else 4


cdef inline bint find_edge(
    Encounter pair, Outline* outline, Py_ssize_t candidate, Vector before, Vector after, Edge* edge
) nogil:
    """Whether a candidate is an edge at some time while the heading goes from `before` to `after`."""
    cdef Py_ssize_t j = outline.first + candidate // 4
    if j < outline.end:
        return host_edge(pair, outline, j, candidate % 4, before, after, edge)
    return object_edge(pair, j - (outline.end - outline.first), candidate % 4, before, after, edge)


cdef inline int side_of(Edge* edge, Vector forward) nogil:
    """Where the host's corner is touched, the side is the one that faces the edge most."""
    return side_facing(forward * edge.normal if edge.of_object else edge.normal)


# The rest is about one certain pose, or a step from one to the next.

cdef struct Placement:
    Vector position, forward


cdef struct Crossings:
    int count
    double share  # of the step, at the first
    int side
    Vector point  # where the bodies touch then, from the middle of the host's box


cdef Crossings crossings(Encounter pair, Outline* outline, Placement* a, Placement* b) nogil:
    """The entries through the boundary in a step, in which every distance changes linearly."""
    cdef Crossings found = Crossings(0, INFINITY, FRONT, 0)
    cdef Py_ssize_t j
    cdef int side
    cdef Vector start, stop, normal, before, after, point, forward, direction
    cdef double above, below, share
    cdef Edge edge
    for j in range(outline.first, outline.end):
        start = a.position + a.forward * pair.outlines.vertex[j]
        stop = b.position + b.forward * pair.outlines.vertex[j]
        for side in range(4):
            normal = outward(side)
            above = dot(normal, start) - support(pair.half, normal)
            below = dot(normal, stop) - support(pair.half, normal)
            if above > 0 >= below:
                share = above / (above - below)
                point = between(start, stop, share)
                forward = between(a.forward, b.forward, share)
                if host_edge(pair, outline, j, side, forward, forward, &edge):
                    if fabs(cross(normal, point)) <= edge.half_length:
                        count_crossing(&found, share, side, point)
        direction = pair.outlines.direction[j]
        before, after = left_of(a.forward * direction), left_of(b.forward * direction)
        above = dot(before, start) - support(pair.half, before)
        below = dot(after, stop) - support(pair.half, after)
        if above > 0 >= below:
            share = above / (above - below)
            normal = between(before, after, share)
            point = leading_corner(pair.half, normal)
            if 0 <= cross(point - between(start, stop, share), normal) <= pair.outlines.length[j]:
                count_crossing(&found, share, side_facing(normal), point)
    return found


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


cdef Vector separation(Encounter pair, Outline* outline, Placement* at) nogil:
    """The shortest way from the host's box to the object. It is 0 if they touch."""
    cdef Py_ssize_t j
    cdef Vector shortest = vector(INFINITY, 0), way, start, direction, corner
    cdef int side
    if touches(pair, outline, at):
        return 0
    for j in range(outline.first, outline.end):
        start = at.position + at.forward * pair.outlines.vertex[j]
        direction = at.forward * pair.outlines.direction[j]
        way = start - nearest_in_box(pair.half, start)
        if dot(way, way) < dot(shortest, shortest):
            shortest = way
        for side in range(4):
            corner = leading_corner(pair.half, outward(side) * vector(1, 1))
            way = start - corner
            way = way + scaled(direction, clip(-dot(way, direction), 0.0, pair.outlines.length[j]))
            if dot(way, way) < dot(shortest, shortest):
                shortest = way
    return shortest


cdef void side_gaps(Encounter pair, Outline* outline, Placement* at, double* gaps) nogil:
    """For each of the host's four sides, how far the whole object is outside its line."""
    cdef Py_ssize_t j
    cdef int side
    cdef Vector point
    for side in range(4):
        gaps[side] = INFINITY
    for j in range(outline.first, outline.end):
        point = at.position + at.forward * pair.outlines.vertex[j]
        for side in range(4):
            gaps[side] = min(gaps[side], dot(outward(side), point) - support(pair.half, outward(side)))
