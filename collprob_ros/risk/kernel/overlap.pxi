# The probability that the bodies overlap at one instant (the paper's section II).

cdef double[:, ::1] NORMAL_POINTS = rules.normal_points(509, POINT_COLUMNS)


cdef inline double wedge(View* view) nogil:
    """The signed mass of the triangle between the mean and an edge, through Owen's T."""
    cdef double depth = off_zero(-view.z), low = view.low / depth, high = view.high / depth
    return (atan(high) - atan(low)) / (2 * M_PI) - owens_t(depth, high) + owens_t(depth, low)


cdef double convex_overlap(Boundary boundary, Place* place, Node* node, double heading_std) nogil:
    """The wedges of all edges add up to the Minkowski sum."""
    cdef double total = 0.0
    cdef Py_ssize_t j
    cdef int k
    cdef Edge edges[MOST_EDGES]
    cdef View view
    cdef State state  # at rest, as the motion does not matter
    memset(&state, 0, sizeof(State))
    state.position, state.forward, state.pp = place.position, place.forward, place.pp
    for j in range(boundary.vertices):
        for k in range(boundary.edges_at(j, node, place.heading, place.heading, edges)):
            take_view(&view, &edges[k], &state, heading_std)
            if view.z > CLEAR:
                return 0.0
            total += wedge(&view)
    return clip(total, 0.0, 1.0)


cdef double concave_overlap(Encounter pair, Outline* outline, Place* place, Vector turn) nogil:
    """A concave body's edges enclose some places twice, so evenly spread points are counted."""
    cdef Placement at = placement(place.position, place.forward * turn)
    if norm(separation(pair, outline, &at)) > CLEAR * sqrt(place.pp.xx + place.pp.yy):
        return 0.0
    # Cholesky's factor of the position's covariance.
    cdef Vector first = scaled(vector(place.pp.xx, place.pp.xy), 1 / sqrt(place.pp.xx))
    cdef Vector second = vector(0, sqrt(max(place.pp.yy - first.imag * first.imag, 0.0)))
    cdef Py_ssize_t k, inside = 0
    for k in range(NORMAL_POINTS.shape[0]):
        at.position = place.position + scaled(first, NORMAL_POINTS[k, 1])
        at.position = at.position + scaled(second, NORMAL_POINTS[k, 0])
        inside += touches(pair, outline, &at)
    return inside / <double>NORMAL_POINTS.shape[0]


cdef void add_overlap(Boundary boundary, Nodes* nodes, double time, double* sides) nogil:
    """Add the probability to the host's four sides."""
    cdef double inside
    cdef int k
    cdef Node* node
    cdef Placement at
    cdef Place place
    boundary.pair.locate(time, &place)
    for k in range(nodes.count):
        node = &nodes.each[k]
        if boundary.outline.concave:
            inside = concave_overlap(boundary.pair, &boundary.outline, &place, node.turn)
        else:
            inside = convex_overlap(boundary, &place, node, nodes.jacobian_std)
        if inside != 0:
            at = placement(place.position, place.forward * node.turn)
            add_by_depth(boundary, &at, &place.pp, node.weight * inside, sides)


cdef void add_by_depth(Boundary boundary, Placement* at, Block* covariance, double mass, double* sides) nogil:
    """An overlap is on the side where it is least deep."""
    cdef double gaps[4]
    cdef double shares[4]
    cdef double total = 0.0, lead, variance
    cdef int side, rival
    side_gaps(boundary.pair, &boundary.outline, at, gaps)
    for side in range(4):
        lead = INFINITY
        for rival in range(4):
            if rival != side:
                variance = variance_along(covariance, outward(side) - outward(rival))
                lead = min(lead, (gaps[side] - gaps[rival]) / sqrt(max(variance, LEAST_VARIANCE)))
        shares[side] = Phi(lead)
        total += shares[side]
    for side in range(4):
        sides[side] += mass * shares[side] / total
