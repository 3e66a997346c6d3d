# Rigid transforms in space.

cdef struct Rotation:
    double m[3][3]


cdef inline Rotation rotation_of(double x, double y, double z, double w):
    """Of a unit quaternion."""
    cdef Rotation r
    r.m[0][0], r.m[0][1], r.m[0][2] = 1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)
    r.m[1][0], r.m[1][1], r.m[1][2] = 2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)
    r.m[2][0], r.m[2][1], r.m[2][2] = 2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)
    return r


cdef inline Rotation product(Rotation* a, Rotation b):
    cdef Rotation r
    cdef int i, j
    for i in range(3):
        for j in range(3):
            r.m[i][j] = a.m[i][0] * b.m[0][j] + a.m[i][1] * b.m[1][j] + a.m[i][2] * b.m[2][j]
    return r


cdef inline double dot(double* a, double* b):
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


cdef inline double along(double* axis, const double[:, :] vectors, Py_ssize_t row):
    return axis[0] * vectors[row, 0] + axis[1] * vectors[row, 1] + axis[2] * vectors[row, 2]


@cython.final
cdef class Transform:
    """Takes a point p to rotation @ p + translation. Immutable."""

    cdef Rotation turn
    cdef double shift[3]

    @staticmethod
    def of(pose):
        """From the pose's child frame to its parent."""
        cdef Transform found = Transform.__new__(Transform)
        w, x, y, z = pose.quaternion
        found.turn = rotation_of(x, y, z, w)
        found.shift[0], found.shift[1], found.shift[2] = pose.position
        return found

    @staticmethod
    def planar(double complex step, double turn):
        """From a frame that is moved by this, and turned by so many rad."""
        cdef Transform found = Transform.__new__(Transform)
        found.turn = rotation_of(0.0, 0.0, sin(0.5 * turn), cos(0.5 * turn))
        found.shift[0], found.shift[1] = step.real, step.imag
        return found

    @property
    def rotation(self):
        """(3, 3)."""
        return np.array(self.turn.m)

    @property
    def translation(self):
        """(3,)."""
        return np.array(self.shift)

    def after(self, Transform first not None):
        """`first`, and then this."""
        cdef Transform found = Transform.__new__(Transform)
        cdef int k
        found.turn = product(&self.turn, first.turn)
        for k in range(3):
            found.shift[k] = dot(self.turn.m[k], first.shift) + self.shift[k]
        return found

    def inverse(self):
        cdef Transform found = Transform.__new__(Transform)
        cdef int i, j
        for i in range(3):
            for j in range(3):
                found.turn.m[i][j] = self.turn.m[j][i]
            found.shift[i] = -dot(found.turn.m[i], self.shift)
        return found

    def way_to(self, Transform end not None):
        """The step and the turn (rad) from this pose to another, in the plane of this one."""
        cdef double complex step = 0, forward = 0, axes
        cdef int k
        for k in range(3):
            axes = self.turn.m[k][0] + 1j * self.turn.m[k][1]
            step += axes * (end.shift[k] - self.shift[k])
            forward += axes * end.turn.m[k][0]
        return step, atan2(forward.imag, forward.real)

    def flatten(self, const double[:, :] points not None):
        """(n,) the transformed (n, 3) points, seen from above."""
        cdef double[:, ::1] found = np.empty((points.shape[0], 2))
        cdef Py_ssize_t row
        cdef int k
        if points.shape[1] != 3:
            raise ValueError("points: expected x, y and z")
        for row in range(points.shape[0]):
            for k in range(2):
                found[row, k] = along(self.turn.m[k], points, row) + self.shift[k]
        return found.base.view(complex)[:, 0]
