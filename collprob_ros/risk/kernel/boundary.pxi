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

cdef enum:
    MOST_EDGES = 8  # of one vertex and its side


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


cdef inline int edges_at(
    Encounter pair, Outline* outline, Py_ssize_t j, Vector before, Vector after, Edge* edges
) nogil:
    """Those of vertex j and of the side that leaves it, while the heading goes from `before` to `after`.

    Returns how many of the MOST_EDGES it has filled in.
    """
    cdef Vector vertex = pair.outlines.vertex[j], direction = pair.outlines.direction[j], normal
    cdef Vector arriving = pair.outlines.arriving(outline, j)
    cdef Vector in_before = before * arriving, in_after = after * arriving
    cdef Vector out_before = before * direction, out_after = after * direction
    cdef bint point = outline.end - outline.first == 1
    cdef int side, count = 0
    cdef Edge* edge
    # The vertex leads towards a side of the host while the outline nears that before it, and recedes after.
    for side in range(4 if pair.outlines.juts_out(outline, j) else 0):
        edge, normal = &edges[count], outward(side)
        edge.begin, edge.end = 0.0, 1.0
        if not point:
            while_positive(edge, -dot(normal, in_before), -dot(normal, in_after))
            while_positive(edge, dot(normal, out_before), dot(normal, out_after))
        if edge.begin < edge.end:
            edge.of_object = False
            edge.normal = normal
            edge.lever = vertex
            edge.host_point = scaled(normal, support(pair.half, normal))
            edge.half_length = support(pair.half, left_of(normal))
            count += 1
    # The corner between two sides of the host leads while the inward normal points between theirs.
    for side in range(0 if point else 4):
        edge, normal = &edges[count], outward(side)
        edge.begin, edge.end = 0.0, 1.0
        while_positive(edge, cross(out_before, normal), cross(out_after, normal))
        while_positive(edge, dot(out_before, normal), dot(out_after, normal))
        if edge.begin < edge.end:
            edge.of_object = True
            edge.normal = left_of(direction)
            edge.half_length = 0.5 * pair.outlines.length[j]
            edge.lever = vertex + scaled(direction, edge.half_length)
            edge.host_point = leading_corner(pair.half, normal + left_of(normal))
            count += 1
    return count


cdef inline Vector normal_of(Edge* edge, Vector forward) nogil:
    """In the host's axes. Contact through the edge is on the host's side that faces this most."""
    return forward * edge.normal if edge.of_object else edge.normal
