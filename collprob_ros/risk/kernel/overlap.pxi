# The probability that the bodies overlap at one instant (the paper's section II).

from collprob_ros.risk.kernel.lattice import normal_points

cdef enum:
    POINT_COLUMNS = 8

cdef double[:, ::1] NORMAL_POINTS = normal_points(509, POINT_COLUMNS)


cdef inline double wedge(View* view) nogil:
    """The signed mass of the triangle between the mean and an edge, through Owen's T."""
    cdef double depth = off_zero(-view.z), low = view.low / depth, high = view.high / depth
    return (atan(high) - atan(low)) / (2 * M_PI) - owens_t(depth, high) + owens_t(depth, low)


cdef double convex_overlap(
    Encounter pair, Outline* outline, State* state, Vector turn, double heading_std
) nogil:
    """The wedges of all edges add up to the Minkowski sum."""
    cdef Vector forward = state.forward * turn
    cdef double total = 0.0
    cdef Py_ssize_t j
    cdef int k
    cdef Edge edges[MOST_EDGES]
    cdef View view
    for j in range(outline.first, outline.end):
        for k in range(edges_at(pair, outline, j, forward, forward, edges)):
            view = view_of(&edges[k], state, turn, heading_std)
            if view.z > CLEAR:
                return 0.0
            total += wedge(&view)
    return clip(total, 0.0, 1.0)


cdef double concave_overlap(Encounter pair, Outline* outline, State* state, Vector turn) nogil:
    """A concave body's edges enclose some places twice, so evenly spread points are counted."""
    cdef Placement at = placement(state.position, state.forward * turn)
    if norm(separation(pair, outline, &at)) > CLEAR * sqrt(state.pp.xx + state.pp.yy):
        return 0.0
    # Cholesky's factor of the position's covariance.
    cdef Vector first = scaled(vector(state.pp.xx, state.pp.xy), 1 / sqrt(state.pp.xx))
    cdef Vector second = vector(0, sqrt(max(state.pp.yy - first.imag * first.imag, 0.0)))
    cdef Py_ssize_t k, inside = 0
    for k in range(NORMAL_POINTS.shape[0]):
        at.position = state.position + scaled(first, NORMAL_POINTS[k, 1])
        at.position = at.position + scaled(second, NORMAL_POINTS[k, 0])
        inside += touches(pair, outline, &at)
    return inside / <double>NORMAL_POINTS.shape[0]


cdef void add_overlap(Encounter pair, Outline* outline, Nodes* nodes, State* state, double* sides) nogil:
    """Add the probability to the host's four sides. An overlap is on the side where it is least deep."""
    cdef double gaps[4]
    cdef double shares[4]
    cdef double inside, total, lead, std
    cdef int node, side, rival
    cdef Vector apart
    cdef Placement at
    for node in range(nodes.count):
        if outline.concave:
            inside = concave_overlap(pair, outline, state, nodes.turn[node])
        else:
            inside = convex_overlap(pair, outline, state, nodes.turn[node], nodes.jacobian_std)
        if inside == 0:
            continue
        at = placement(state.position, state.forward * nodes.turn[node])
        side_gaps(pair, outline, &at, gaps)
        total = 0.0
        for side in range(4):
            lead = INFINITY
            for rival in range(4):
                if rival != side:
                    apart = outward(side) - outward(rival)
                    std = sqrt(max(covariance(&state.pp, apart, apart), LEAST_VARIANCE))
                    lead = min(lead, (gaps[side] - gaps[rival]) / std)
            shares[side] = Phi(lead)
            total += shares[side]
        for side in range(4):
            sides[side] += nodes.weight[node] * inside * shares[side] / total
