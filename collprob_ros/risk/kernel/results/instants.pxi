# Quantities at given instants, without any sampler, for the host's first course.

from collprob_ros.risk.kernel.scene import Poses


cdef void add_intensity(
    Encounter pair, Outline* outline, Nodes* nodes, State* state, int method, double* sides
) nogil:
    """The paper's mu, summed over the heading's nodes and the edges, by the host's side."""
    cdef Py_ssize_t j
    cdef int node, k
    cdef double rate
    cdef Vector forward
    cdef Edge edges[MOST_EDGES]
    cdef View view
    for node in range(nodes.count):
        forward = state.forward * nodes.turn[node]
        for j in range(outline.first, outline.end):
            for k in range(edges_at(pair, outline, j, forward, forward, edges)):
                view = view_of(&edges[k], state, nodes.turn[node], nodes.jacobian_std)
                rate = intensity(&view, phi(view.z), method, 0.0)
                sides[side_facing(normal_of(&edges[k], forward))] += nodes.weight[node] * rate


def at_instants(scene, const double[:] times, method=None):
    """(n, times, parts, 4) by the host's side: the entry intensity, or without a method the overlap."""
    cdef Encounter pair = Encounter(scene)
    cdef int formula = -1 if method is None else METHODS.index(method), side
    cdef double[:, :, :, ::1] values
    cdef double sides[4]
    cdef Py_ssize_t row, sample, part
    cdef State* state
    cdef Bounds bounds
    cdef Outline outline
    cdef Nodes nodes
    result = np.zeros((pair.outlines.objects, times.shape[0], pair.outlines.parts, 4))
    values = result
    for prediction in scene.predictions:
        pair.load(prediction)
        with nogil:
            for row in range(pair.tracks.bodies):
                pair.select(0, row)
                bounds = pair.outlines.bounds(pair.owner, pair.outlines.parts)
                for sample in range(times.shape[0]):
                    state = pair.state(times[sample])
                    for part in range(pair.outlines.parts):
                        for side in range(4):
                            sides[side] = 0.0 if is_finite(state) and isfinite(bounds.radius) else NAN
                        if sides[0] == 0:
                            outline = pair.outlines.outline(pair.owner, part)
                            choose_nodes(&nodes, &outline, bounds.heading_std, state, 0.0, 1.0)
                            if formula < 0:
                                add_overlap(pair, &outline, &nodes, state, sides)
                            else:
                                add_intensity(pair, &outline, &nodes, state, formula, sides)
                        for side in range(4):
                            values[pair.owner, sample, part, side] += pair.weights[row] * sides[side]
    return result


def poses(scene, const Py_ssize_t[:] course, const double[:] times):
    """The `Poses` of the objects, each on the course in that row of its prediction, and at its own time."""
    cdef Encounter pair = Encounter(scene)
    cdef double complex[:, ::1] values
    cdef Py_ssize_t row
    cdef State* state
    if not course.shape[0] == times.shape[0] == pair.outlines.objects:
        raise ValueError("poses: needs one course and one time for each object")
    result = np.zeros((3, pair.outlines.objects), dtype=complex)
    values = result
    for prediction in scene.predictions:
        pair.load(prediction)
        with nogil:
            for row in range(pair.tracks.bodies):
                if course[pair.owners[row]] == row:
                    pair.select(0, row)
                    state = pair.state(times[pair.owner])
                    values[0, pair.owner] = state.position
                    values[1, pair.owner] = state.velocity
                    values[2, pair.owner] = state.forward
    return Poses(*result)


def over_ground(scene, const Py_ssize_t[:] course, double later):
    """On the same courses, over ground: the (n,) positions and velocities now, and the velocities later."""
    cdef Encounter pair = Encounter(scene)
    cdef double complex[:, ::1] values
    cdef Py_ssize_t row
    cdef Pose pose
    if course.shape[0] != pair.outlines.objects:
        raise ValueError("over_ground: needs one course for each object")
    result = np.zeros((3, pair.outlines.objects), dtype=complex)
    values = result
    for prediction in scene.predictions:
        pair.load(prediction)
        for row in range(pair.tracks.bodies):
            if course[pair.owners[row]] == row:
                pose = pair.tracks.pose_at(row, 0.0)
                values[0, pair.owners[row]] = pose.position
                values[1, pair.owners[row]] = pose.velocity
                values[2, pair.owners[row]] = pair.tracks.pose_at(row, later).velocity
    return result[0], result[1], result[2]
