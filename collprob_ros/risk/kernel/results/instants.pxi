# Quantities at given instants, without any sampler, for the host's first course.


cdef void add_intensity(Boundary boundary, Nodes* nodes, Place* place, int method, double* sides) nogil:
    """The paper's mu, summed over the heading's nodes and the edges, by the host's side."""
    cdef Py_ssize_t j
    cdef int n, k
    cdef double rate
    cdef Edge edges[MOST_EDGES]
    cdef View view
    cdef State state
    state_at(boundary.pair, place.time, &state)
    for n in range(nodes.count):
        for j in range(boundary.vertices):
            for k in range(boundary.edges_at(j, &nodes.each[n], place.heading, place.heading, edges)):
                take_view(&view, &edges[k], &state, nodes.jacobian_std)
                rate = nodes.each[n].weight * intensity(&view, method)
                add_by_side(sides, rate, normal_of(&edges[k], state.forward), nodes.spacing)


cdef void at_instant(Boundary boundary, double time, int method, double* sides) nogil:
    """By the host's side: the entry intensity, or for a method of -1 the overlap."""
    cdef Place place
    boundary.pair.locate(time, &place)
    cdef bint known = boundary.pair.is_known(&place) and isfinite(boundary.outline.bounds.radius)
    cdef Nodes nodes
    cdef int side
    for side in range(4):
        sides[side] = 0.0 if known else NAN
    if not known:
        return
    choose_nodes(&nodes, &boundary.outline, boundary.pair.heading_std, &place, 0.0, 1.0)
    if method < 0:
        add_overlap(boundary, &nodes, time, sides)
    else:
        add_intensity(boundary, &nodes, &place, method, sides)


def at_instants(scene, const double[:] times, method=None):
    """(n, times, parts, 4) by the host's side: the entry intensity, or without a method the overlap."""
    cdef Encounter pair = Encounter(scene)
    cdef Boundary boundary = Boundary(pair)
    cdef int formula = -1 if method is None else METHODS.index(method), side
    shape = pair.outlines.objects, times.shape[0], pair.outlines.parts, 4
    cdef double[:, :, :, ::1] values = np.zeros(shape)
    cdef double sides[4]
    cdef Py_ssize_t course, sample, part
    with nogil:
        for course in range(pair.owners.shape[0]):
            if pair.weights[course] == 0:
                continue
            pair.select(0, course)
            for part in range(pair.outlines.parts):
                boundary.select(part)
                for sample in range(times.shape[0]):
                    at_instant(boundary, times[sample], formula, sides)
                    for side in range(4):
                        values[pair.owner, sample, part, side] += pair.weights[course] * sides[side]
    return values.base


def mean_at(scene, Py_ssize_t course, double time):
    """The position, the velocity and the heading as a unit vector, from the middle of the host's box."""
    cdef Encounter pair = Encounter(scene)
    if not 0 <= course < pair.owners.shape[0]:
        raise ValueError("courses: there is no such course")
    pair.select(0, course)
    cdef Place place
    pair.locate(time, &place)
    return place.position, place.velocity, place.forward
