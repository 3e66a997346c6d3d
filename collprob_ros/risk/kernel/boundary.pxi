# The boundary through which an object's reference point enters when the bodies touch.
#
# That is the boundary of their Minkowski sum. Each of its edges is a corner of one body meeting a
# side of the other: a side of the host with the object's leading vertex, or a side of the object
# with the host's leading corner. A salient point (the paper's section IV-B) is a body with one
# vertex. Of a concave body several vertices can lead, and repeats/ takes out what they share.
#
# Which corners lead follows from the angles of the sides' normals. Counted in quarter turns, the
# host's are the whole numbers. A side of the object whose inward normal lies between k and k + 1
# meets the host's corner between those two sides, and a vertex between inward normals on either
# side of k meets the host's side k.

cdef double QUARTER = M_PI / 2

cdef enum:
    MOST_EDGES = 8  # of one vertex and its side
    TURN_BISECTIONS = 12  # at MOST_TURN they leave 0.3 mm on a body of 10 m


cdef struct Edge:
    bint turning  # the side is the object's, and turns with it
    Py_ssize_t line  # a side of the host, or after those four a side of the object
    Vector normal  # the way in which the object must move to part from the host, in the side's body's axes
    Vector lever  # m, from the reference point to the object's vertex or the middle of its side
    Vector host_point  # m, the middle of the host's side, or its corner
    Vector pivot  # m, from that point to the host's reference point
    double half_length  # m
    double begin, end  # the shares of a span's turn between which it is part of the boundary


cdef inline Vector quarter_turns(long count) nogil:
    """The unit vector at that angle."""
    cdef double sign = -1.0 if count & 2 else 1.0
    return vector(0, sign) if count & 1 else vector(sign, 0)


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


@cython.final
cdef class Boundary:
    """Of one part of the selected pair."""

    cdef Encounter pair
    cdef Outline outline
    cdef Py_ssize_t vertices
    cdef double[::1] normals  # (vertices + 1,) quarter turns of the sides' inward ones; the last is first too

    def __init__(self, Encounter pair):
        self.pair = pair
        self.normals = np.empty(pair.outlines.most_vertices + 1)

    cdef void select(self, Py_ssize_t part) nogil:
        cdef Vector arriving, leaving
        cdef double turn
        cdef Py_ssize_t j
        self.outline = self.pair.outlines.outline(self.pair.owner, part)
        self.vertices = self.outline.end - self.outline.first
        if self.vertices == 1:
            return
        leaving = self.pair.outlines.arriving(&self.outline, self.outline.first)
        self.normals[0] = angle_of(left_of(leaving)) / QUARTER
        for j in range(self.vertices):
            arriving, leaving = leaving, self.pair.outlines.direction[self.outline.first + j]
            turn = angle_of(leaving * conj(arriving)) / QUARTER
            self.normals[j + 1] = self.normals[j] + (turn if self.outline.concave else fabs(turn))

    cdef (double, double) steady_headings(self, Node* node, double heading) nogil:
        """The lowest and the highest around this one that have the same edges."""
        cdef double down = INFINITY, up = INFINITY, angle
        cdef Py_ssize_t j
        for j in range(self.vertices if self.vertices > 1 else 0):
            angle = self.normals[j] + (heading + node.angle) / QUARTER
            down = min(down, angle - floor(angle))
            up = min(up, floor(angle) + 1 - angle)
        return heading - down * QUARTER, heading + up * QUARTER

    cdef int edges_at(self, Py_ssize_t j, Node* node, double before, double after, Edge* edges) nogil:
        """Those of vertex j and of the side that leaves it, while the heading goes from `before` to `after`.

        Returns how many of the MOST_EDGES it has filled in.
        """
        cdef int count = 0
        cdef long k
        if self.vertices == 1:
            for k in range(4):
                self.at_host_side(&edges[k], j, node, k)
            return 4
        before = (before + node.angle) / QUARTER
        after = (after + node.angle) / QUARTER
        cdef double arriving = self.normals[j], leaving = self.normals[j + 1]
        cdef long last = <long>floor(leaving + max(before, after))
        cdef long first = <long>ceil(arriving + min(before, after))
        for k in range(first, min(last + 1, first + MOST_EDGES // 2)):
            self.at_host_side(&edges[count], j, node, k)
            while_positive(&edges[count], k - arriving - before, k - arriving - after)
            while_positive(&edges[count], leaving + before - k, leaving + after - k)
            count += edges[count].begin < edges[count].end
        first = <long>floor(leaving + min(before, after))
        for k in range(first, min(last + 1, first + MOST_EDGES // 2)):
            self.at_host_corner(&edges[count], j, node, k)
            while_positive(&edges[count], leaving + before - k, leaving + after - k)
            while_positive(&edges[count], k + 1 - leaving - before, k + 1 - leaving - after)
            count += edges[count].begin < edges[count].end
        return count

    cdef inline void at_host_side(self, Edge* edge, Py_ssize_t j, Node* node, long k) nogil:
        """Vertex j meets the host's side k."""
        edge.turning = False
        edge.line = k & 3
        edge.normal = quarter_turns(k)
        edge.lever = node.turn * self.pair.outlines.vertex[self.outline.first + j]
        edge.host_point = scaled(edge.normal, support(self.pair.half, edge.normal))
        edge.pivot = -(edge.host_point + self.pair.middle)
        edge.half_length = support(self.pair.half, left_of(edge.normal))
        edge.begin, edge.end = 0.0, 1.0

    cdef inline void at_host_corner(self, Edge* edge, Py_ssize_t j, Node* node, long k) nogil:
        """Side j meets the host's corner after its side k."""
        cdef Vector direction = node.turn * self.pair.outlines.direction[self.outline.first + j]
        cdef Vector vertex = node.turn * self.pair.outlines.vertex[self.outline.first + j]
        edge.turning = True
        edge.line = 4 + j
        edge.normal = left_of(direction)
        edge.half_length = 0.5 * self.pair.outlines.side_length[self.outline.first + j]
        edge.lever = vertex + scaled(direction, edge.half_length)
        edge.host_point = leading_corner(self.pair.half, quarter_turns(k) + quarter_turns(k + 1))
        edge.pivot = -(edge.host_point + self.pair.middle)
        edge.begin, edge.end = 0.0, 1.0


cdef inline Vector normal_of(Edge* edge, Vector forward) nogil:
    """In the host's axes."""
    return edge.normal * forward if edge.turning else edge.normal


cdef inline void add_by_side(double* sides, double mass, Vector normal, double spacing) nogil:
    """Contact is on the host's side that faces an edge's normal most.

    A node stands for all headings within its `spacing`, so near 45 degrees two sides share the mass.
    """
    cdef double off_diagonal = (fabs(normal.real) - fabs(normal.imag)) * sqrt(0.5)  # rad
    cdef double at_end = mass * clip(0.5 + off_diagonal / spacing, 0.0, 1.0)
    sides[FRONT if normal.real >= 0 else REAR] += at_end
    sides[LEFT if normal.imag > 0 else RIGHT] += mass - at_end


cdef double time_of_turn(Span* span, double share) nogil:
    """When the heading has made this share of its turn in the span."""
    if share == 0 or share == 1:
        return span.end if share else span.begin
    cdef double duration = span.end - span.begin, turn = span.last_heading - span.first_heading
    cdef double low = 0.0, high = 1.0, middle
    cdef Weights w
    cdef int _
    for _ in range(TURN_BISECTIONS):
        middle = 0.5 * (low + high)
        w = hermite(middle, duration)
        if (blend(&w, 0.0, span.first_yaw_rate, turn, span.last_yaw_rate) - share * turn) * turn < 0:
            low = middle
        else:
            high = middle
    return span.begin + duration * 0.5 * (low + high)


cdef inline bint stays_between(Span* span, double lowest, double highest) nogil:
    return lowest < span.first_heading < highest and lowest < span.last_heading < highest
