# One certain path of an object, eight steps at a time and on vectors: where it is, and if it is clear.

cdef extern from *:
    """ON_VECTORS static void take_stride(void*);"""

cdef enum:
    STRIDE = 8
    POINT_COLUMNS = 8  # standard normal numbers that make a path
    HEADING_COLUMN = 2  # the others are for the errors of position, the largest first


# The mean at some steps, and how far each number moves it.
cdef struct Stride:
    double x[STRIDE]
    double y[STRIDE]
    double cos[STRIDE]
    double sin[STRIDE]
    double by_x[POINT_COLUMNS][STRIDE]
    double by_y[POINT_COLUMNS][STRIDE]


cdef struct Walk:
    Vector half  # of the host's box
    Bounds box  # around the object
    double* numbers
    Vector turn  # by the error of heading
    Stride* stride
    # The path at the stride's steps.
    double x[STRIDE]
    double y[STRIDE]
    long long lines[STRIDE]  # as from `lines_between`


cdef inline void put_mean_step(Stride* stride, Py_ssize_t k, Place* place) nogil:
    stride.x[k], stride.y[k] = place.position.real, place.position.imag
    stride.cos[k], stride.sin[k] = place.forward.real, place.forward.imag


cdef inline Placement placement_in(Walk* walk, Py_ssize_t k) nogil:
    return placement(vector(walk.x[k], walk.y[k]), vector(walk.stride.cos[k], walk.stride.sin[k]) * walk.turn)


cdef inline long long outside(Vector point, Vector half) nogil:
    """A bit for each side of a box that the point is beyond."""
    cdef long long at_ends = (1 if point.real > half.real else 0) | (2 if point.real < -half.real else 0)
    return at_ends | (4 if point.imag > half.imag else 0) | (8 if point.imag < -half.imag else 0)


cdef inline long long lines_between(Vector half, Bounds* box, Placement at) nogil:
    """A bit for each side of the host's box, and of the one around the object, whose line parts the two."""
    cdef Vector middle = at.position + at.forward * box.middle
    cdef Vector back = conj(at.forward)
    cdef Vector reach = half + vector(support(box.half, back), support(box.half, left_of(back)))
    cdef Vector own_reach = box.half + vector(support(half, at.forward), support(half, left_of(at.forward)))
    return outside(middle, reach) | outside(middle * back, own_reach) << 4


cdef void take_stride "take_stride"(void* task) nogil:
    """Fill in the path of a Walk."""
    cdef Walk* walk = <Walk*>task
    cdef Stride* stride = walk.stride
    cdef double x[STRIDE]
    cdef double y[STRIDE]
    cdef long long lines[STRIDE]
    cdef Vector forward
    cdef int k, column
    for k in range(STRIDE):
        x[k], y[k] = stride.x[k], stride.y[k]
        for column in range(POINT_COLUMNS):
            x[k] += stride.by_x[column][k] * walk.numbers[column]
            y[k] += stride.by_y[column][k] * walk.numbers[column]
        forward = vector(stride.cos[k], stride.sin[k]) * walk.turn
        lines[k] = lines_between(walk.half, &walk.box, placement(vector(x[k], y[k]), forward))
    for k in range(STRIDE):
        walk.x[k], walk.y[k], walk.lines[k] = x[k], y[k], lines[k]
