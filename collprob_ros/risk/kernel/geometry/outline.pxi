# The outlines of objects: counter-clockwise polygons in each object's own axes.
# A rod has two vertices, and a point has one and no side.

cdef enum:
    DISC = 1  # the values of `Shape`
    POLYGON = 2
    # A disc is the polygon with its perimeter. That strays by 1.3% of the radius, or for a large one 0.3%.
    SMALL_DISC_VERTICES = 16
    DISC_VERTICES = 32
    CORNERS = 4  # the first salient points

cdef double SMALL_DISC = 0.5  # m of radius
cdef double SAME_POINT = 1e-9  # m
cdef double STRAIGHT = 1e-9  # rad; a smaller dent is rounding


# What holds some vertices: a box in the object's axes, and a circle around its reference point.
cdef struct Bounds:
    Vector middle, half
    double radius


cdef struct Outline:
    Py_ssize_t first, end  # its vertices
    Bounds bounds
    bint concave
    bint fills_box  # that of its bounds
    double lever  # m that the outline moves for each radian of heading


cdef inline Vector diagonal(int corner) nogil:
    """Towards a corner, in the order of `CORNERS`."""
    return vector(1 if corner < 2 else -1, -1 if corner % 2 else 1)


@cython.final
cdef class Outlines:
    """For each of n objects, its body (part 0) and its salient points (parts 1 and up)."""

    cdef readonly Py_ssize_t objects, parts
    cdef const long[:] shape
    cdef const double[:] length, width, heading_std
    cdef const double complex[:] offset
    cdef Py_ssize_t most_vertices
    cdef Py_ssize_t[::1] firsts  # of each part's vertices
    cdef double complex[::1] vertex, direction  # side j runs from vertex j, in this direction
    cdef double[::1] side_length
    cdef unsigned char[::1] concave

    def __init__(self, objects, bint corners=False, const double complex[:, :] points=None):
        """The salient points are the `corners`, and then the (n, k) `points` from the reference point."""
        self.shape = objects.shape
        self.length, self.width = objects.length, objects.width
        self.offset = objects.center_offset
        self.heading_std = objects.heading_std
        cdef Py_ssize_t i, j, count = self.shape.shape[0]
        cdef Py_ssize_t further = 0 if points is None else points.shape[1]
        sizes = {self.length.shape[0], self.width.shape[0], self.offset.shape[0], self.heading_std.shape[0]}
        if sizes != {count} or (further and points.shape[0] != count):
            raise ValueError("objects: the arrays differ in length")
        self.objects = count
        self.parts = 1 + CORNERS * corners + further
        footprints = {
            i: np.asarray(objects.footprint[i], complex) for i in range(count) if self.shape[i] == POLYGON
        }
        room = count * (DISC_VERTICES + self.parts) + sum([len(each) for each in footprints.values()])
        self.vertex, self.direction = np.empty(room, dtype=complex), np.empty(room, dtype=complex)
        self.side_length = np.empty(room)
        self.firsts = np.zeros(count * self.parts + 1, dtype=np.intp)
        self.concave = np.zeros(count, dtype=np.uint8)
        for i in range(count):
            self.add_body(i, footprints[i] if self.shape[i] == POLYGON else None, corners)
            for j in range(further):
                self.add_point((i + 1) * self.parts - further + j, points[i, j])

    cdef add_body(self, Py_ssize_t index, const double complex[:] footprint, bint corners):
        """A disc's or polygon's corners are its outermost points diagonally."""
        cdef Py_ssize_t j, end, slot = index * self.parts, first = self.firsts[slot]
        cdef Vector half = vector(0.5 * self.length[index], 0.5 * self.width[index]), point
        cdef int corner
        if footprint is None:
            end = self.add_regular(first, half, self.shape[index] == DISC)
        else:
            end = self.add_footprint(index, first, footprint)
        for j in range(first, end):
            self.vertex[j] = self.vertex[j] + self.offset[index]
        self.close(slot, end)
        if self.shape[index] == DISC:
            half = scaled(half, sqrt(0.5))
        for corner in range(CORNERS if corners else 0):
            point = vector(half.real * diagonal(corner).real, half.imag * diagonal(corner).imag)
            if footprint is not None:
                point = outermost(footprint, diagonal(corner))
            self.add_point(slot + 1 + corner, point + self.offset[index])

    cdef inline void add_point(self, Py_ssize_t slot, Vector point) nogil:
        self.vertex[self.firsts[slot]] = point
        self.close(slot, self.firsts[slot] + 1)

    cdef inline Vector point(self, Py_ssize_t index, Py_ssize_t part) nogil:
        return self.vertex[self.firsts[index * self.parts + part]]

    def points(self):
        """(n, parts - 1) the salient points."""
        slots = np.asarray(self.firsts)[:self.objects * self.parts].reshape(self.objects, self.parts)
        return np.asarray(self.vertex)[slots[:, 1:]]

    def body(self, Py_ssize_t index):
        """The vertices of one object's body, and whether it is concave."""
        if not 0 <= index < self.objects:
            raise IndexError(index)
        cdef Outline outline = self.outline(index, 0)
        return np.array(self.vertex[outline.first:outline.end]), outline.concave

    cdef Outline outline(self, Py_ssize_t index, Py_ssize_t part) nogil:
        cdef Outline outline
        outline.first = self.firsts[index * self.parts + part]
        outline.end = self.firsts[index * self.parts + part + 1]
        outline.bounds = self.bounds(index, part, part + 1)
        outline.concave = part == 0 and self.concave[index]
        outline.fills_box = part > 0 or self.shape[index] not in (DISC, POLYGON)
        outline.lever = outline.bounds.radius
        if part == 0 and self.shape[index] == DISC:
            if self.length[index] == self.width[index] and self.offset[index] == 0:
                outline.lever = 0.0
        return outline

    cdef Bounds bounds(self, Py_ssize_t index, Py_ssize_t first_part, Py_ssize_t end_part) nogil:
        """Of these parts. The radius is not finite if anything about them is not."""
        cdef Py_ssize_t j, first = self.firsts[index * self.parts + first_part]
        cdef Vector point, low = self.vertex[first], high = low
        cdef double farthest = 0.0, total = self.heading_std[index]
        cdef Bounds bounds
        for j in range(first, self.firsts[index * self.parts + end_part]):
            point = self.vertex[j]
            low = vector(min(low.real, point.real), min(low.imag, point.imag))
            high = vector(max(high.real, point.real), max(high.imag, point.imag))
            farthest = max(farthest, dot(point, point))
            total += dot(point, point)
        bounds.middle = between(low, high, 0.5)
        bounds.half = high - bounds.middle
        bounds.radius = sqrt(farthest) if isfinite(total) else NAN
        return bounds

    cdef inline Vector arriving(self, Outline* outline, Py_ssize_t j) nogil:
        """The direction of the side that ends at vertex j."""
        return self.direction[j - 1 if j > outline.first else outline.end - 1]

    cdef inline bint juts_out(self, Outline* outline, Py_ssize_t j) nogil:
        return not outline.concave or cross(self.arriving(outline, j), self.direction[j]) > -STRAIGHT

    cdef void close(self, Py_ssize_t slot, Py_ssize_t end) nogil:
        """End a part's vertices, and work out its sides."""
        cdef Py_ssize_t j, first = self.firsts[slot]
        cdef Vector side
        self.firsts[slot + 1] = end
        self.most_vertices = max(self.most_vertices, end - first)
        for j in range(first, end):
            side = self.vertex[j + 1 if j + 1 < end else first] - self.vertex[j]
            self.side_length[j] = norm(side)
            self.direction[j] = scaled(side, 1 / off_zero(self.side_length[j]))

    cdef Py_ssize_t add(self, Py_ssize_t first, Py_ssize_t end, Vector point) nogil:
        """Add a vertex unless it repeats the last. Like all that add, it returns the new end."""
        if end > first and coincide(point, self.vertex[end - 1]):
            return end
        self.vertex[end] = point
        return end + 1

    cdef Py_ssize_t opened(self, Py_ssize_t first, Py_ssize_t end) nogil:
        """Drop a last vertex that repeats the first."""
        if end > first + 1 and coincide(self.vertex[first], self.vertex[end - 1]):
            return end - 1
        return end

    cdef Py_ssize_t add_regular(self, Py_ssize_t first, Vector half, bint disc) nogil:
        """A box, or a disc."""
        cdef Py_ssize_t j, end = first, count = 4
        cdef Vector point = vector(1, -1), turn = vector(0, 1)
        if disc:
            count = DISC_VERTICES if half.real > SMALL_DISC else SMALL_DISC_VERTICES
            point = scaled(unit(-M_PI / count), M_PI / count / sin(M_PI / count))
            turn = unit(2 * M_PI / count)
        for j in range(count):
            end = self.add(first, end, vector(point.real * fabs(half.real), point.imag * fabs(half.imag)))
            point = point * turn
        return self.opened(first, end)

    cdef Py_ssize_t add_footprint(
        self, Py_ssize_t index, Py_ssize_t first, const double complex[:] points
    ) nogil:
        """The polygon itself if it has an inside that is beyond doubt, and else its convex hull."""
        cdef Py_ssize_t j, end = first, count = points.shape[0]
        cdef double area = 0.0
        for j in range(count):
            area += cross(points[j] - points[0], points[(j + 1) % count] - points[0])
        if count == 0 or not isfinite(area + norm(points[0])):
            return self.add(first, first, vector(NAN, NAN))
        for j in range(count):
            end = self.add(first, end, points[j if area > 0 else count - 1 - j])
        end = self.opened(first, end)
        if self.is_dented(first, end) and not self.meets_itself(first, end):
            self.concave[index] = True
            return end
        return self.add_hull(first, points)

    cdef inline Vector around(self, Py_ssize_t first, Py_ssize_t end, Py_ssize_t j) nogil:
        return self.vertex[j if j < end else first + (j - first) % (end - first)]

    cdef bint is_dented(self, Py_ssize_t first, Py_ssize_t end) nogil:
        cdef Py_ssize_t j
        cdef Vector before, after
        for j in range(first, end):
            before = self.around(first, end, j + 1) - self.vertex[j]
            after = self.around(first, end, j + 2) - self.around(first, end, j + 1)
            if cross(before, after) < -STRAIGHT * norm(before) * norm(after):
                return True
        return False

    cdef bint meets_itself(self, Py_ssize_t first, Py_ssize_t end) nogil:
        """Whether two sides that are no neighbours cross or touch."""
        cdef Py_ssize_t i, j
        cdef Vector following
        for i in range(first, end):
            for j in range(i + 2, end - 1 if i == first else end):
                following = self.around(first, end, j + 1)
                if sides_meet(self.vertex[i], self.vertex[i + 1], self.vertex[j], following):
                    return True
        return False

    cdef Py_ssize_t add_hull(self, Py_ssize_t first, const double complex[:] points) nogil:
        """Jarvis's march: from each vertex on to the point that has all others on its left."""
        cdef Py_ssize_t j, end = first, _
        cdef Vector start = points[0], here, ahead, other
        cdef double turn, doubt
        for j in range(points.shape[0]):
            other = points[j]
            if dot(other - points[0], other - points[0]) > dot(start - points[0], start - points[0]):
                start = other  # the point furthest from any other is a vertex
        here = start
        for _ in range(points.shape[0]):
            end = self.add(first, end, here)
            ahead = 0
            for j in range(points.shape[0]):
                other = points[j] - here
                turn = cross(ahead, other)
                doubt = SAME_POINT * (norm(ahead) + norm(other))
                if turn < -doubt or (turn <= doubt and dot(other, other) > dot(ahead, ahead)):
                    ahead = other
            here = here + ahead
            if norm(here - start) < 10 * SAME_POINT:
                break
        return end


cdef inline bint coincide(Vector a, Vector b) nogil:
    return dot(a - b, a - b) < square(SAME_POINT)


cdef Vector outermost(const double complex[:] points, Vector direction) nogil:
    cdef Vector found = vector(NAN, NAN)
    cdef Py_ssize_t j
    for j in range(points.shape[0]):
        if j == 0 or dot(points[j], direction) > dot(found, direction):
            found = points[j]
    return found


cdef inline bint sides_meet(Vector a, Vector b, Vector c, Vector d) nogil:
    """Whether the side from a to b has a point in common with that from c to d."""
    if max(a.real, b.real) < min(c.real, d.real) or max(c.real, d.real) < min(a.real, b.real):
        return False
    if max(a.imag, b.imag) < min(c.imag, d.imag) or max(c.imag, d.imag) < min(a.imag, b.imag):
        return False
    return (
        cross(b - a, c - a) * cross(b - a, d - a) <= SAME_POINT * SAME_POINT
        and cross(d - c, a - c) * cross(d - c, b - c) <= SAME_POINT * SAME_POINT
    )
