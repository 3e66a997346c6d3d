# From a message's objects in space to their values in the host's plane.

# An object is on another level if the air between it and the host is more than a margin, plus
# what a change of slope on the way there can explain.
cdef double LEVEL_MARGIN = 0.5  # m
cdef double LEVEL_SLOPE = 0.07
cdef double ROAD_SLOPE = 0.01  # by which a road may rise against the host's plane, under what lies on it
cdef double UPRIGHT = 0.5  # cosine of the tilt up to which a frame's z is a height


cdef void flatten(double spatial[SPATIAL][SPATIAL], Rotation** turns, double planar[PLANAR][PLANAR]):
    """A covariance seen from above. Position, velocity and acceleration each have their turn."""
    cdef double half[PLANAR][SPATIAL]
    cdef double* axis
    cdef int i, j, first
    for i in range(PLANAR):
        axis = turns[i // 2].m[i % 2]
        first = i // 2 * 3
        for j in range(SPATIAL):
            half[i][j] = axis[0] * spatial[first][j] + axis[1] * spatial[first + 1][j]
            half[i][j] += axis[2] * spatial[first + 2][j]
    for i in range(PLANAR):
        for j in range(PLANAR):
            planar[i][j] = dot(&half[i][j // 2 * 3], turns[j // 2].m[j % 2])


@cython.final
cdef class Projection:
    """The objects of a listing whose states have been repaired. The arrays are as in `Objects`."""

    cdef readonly object state, covariance, heading, heading_std, yaw_rate, center_offset
    cdef readonly list suspects  # rows whose covariance may not be positive semi-definite
    cdef readonly list upside_down  # rows of polygons

    cdef Listing listed
    cdef Rotation to_host
    cdef double origin[3]  # of the message's frame
    cdef bint on_board
    cdef int upright_axis  # of the message's frame
    cdef const double[:, :] defaults
    cdef double unknown_velocity_std
    cdef double[:, ::1] states
    cdef double[:, :, ::1] covariances
    cdef double[::1] headings, heading_stds, yaw_rates
    cdef double complex[::1] offsets
    cdef double[:, ::1] heights  # (n, 2) of the centre, along the host's upright axis and along its own

    def __init__(self, Listing listed not None, view, defaults, double unknown_velocity_std):
        """`defaults` are the (n, 6) `Defaults` of the objects' classes."""
        cdef Py_ssize_t row, count = listed.count
        cdef int k
        self.listed = listed
        cdef Transform to_host = <Transform?>view.to_host
        self.to_host = to_host.turn
        self.origin = to_host.shift
        self.on_board = view.on_board
        for k in range(3):
            if fabs(self.to_host.m[2][k]) > fabs(self.to_host.m[2][self.upright_axis]):
                self.upright_axis = k
        self.defaults = defaults
        if self.defaults.shape[0] != count or self.defaults.shape[1] <= HEADING_STD:
            raise ValueError("defaults: needs a row for each object")
        self.unknown_velocity_std = unknown_velocity_std
        self.states = self.state = np.empty((count, PLANAR))
        self.covariances = self.covariance = np.empty((count, PLANAR, PLANAR))
        self.headings = self.heading = np.empty(count)
        self.heading_stds = self.heading_std = np.empty(count)
        self.yaw_rates = self.yaw_rate = np.empty(count)
        self.offsets = self.center_offset = np.zeros(count, dtype=complex)
        self.heights = np.empty((count, 2))
        self.suspects = []
        self.upside_down = []
        for row in range(count):
            repair_size(listed, row)
            self.project(row)

    cdef int project(self, Py_ssize_t row) except -1:
        cdef Listing listed = self.listed
        cdef double x = listed.orientation[row, 0], y = listed.orientation[row, 1]
        cdef double z = listed.orientation[row, 2], w = listed.orientation[row, 3]
        cdef Rotation axes = product(&self.to_host, rotation_of(x, y, z, w))
        cdef Rotation* motion_axes = &axes if listed.own_axes else &self.to_host
        cdef int k
        self.headings[row] = atan2(axes.m[1][0], axes.m[0][0])
        self.yaw_rates[row] = along(motion_axes.m[2], listed.angular_velocity, row)
        for k in range(2):
            self.states[row, 2 + k] = along(motion_axes.m[k], listed.velocity, row)
            self.states[row, 4 + k] = along(motion_axes.m[k], listed.acceleration, row)
        self.project_position(row, &axes)
        self.project_covariance(row, motion_axes)

    cdef int project_position(self, Py_ssize_t row, Rotation* axes) except -1:
        cdef Listing listed = self.listed
        cdef double center[3]
        cdef double up[3]
        cdef double upright = (axes.m[2][2] > 0) - (axes.m[2][2] < 0), height
        cdef int k
        for k in range(3):
            center[k] = along(self.to_host.m[k], listed.position, row) + self.origin[k]
            up[k] = upright * axes.m[k][2]
        if self.is_flat(row) and not self.on_board and self.to_host.m[2][2] > UPRIGHT:
            height = center[2] / self.to_host.m[2][2]
            for k in range(3):
                center[k] -= height * self.to_host.m[k][2]
        self.states[row, 0], self.states[row, 1] = center[0], center[1]
        if listed.has_offsets:
            self.offsets[row] = listed.center_offset[row, 0] + 1j * upright * listed.center_offset[row, 1]
            center[2] += along(axes.m[2], listed.center_offset, row)
        self.heights[row, 0], self.heights[row, 1] = center[2], dot(up, center)
        if upright < 0 and listed.shape[row] == POLYGON:
            self.upside_down.append(row)

    cdef inline bint is_flat(self, Py_ssize_t row):
        """A height of exactly 0 comes from a tracker that knows no heights."""
        return self.listed.position[row, 2] == 0

    cdef int project_covariance(self, Py_ssize_t row, Rotation* motion_axes) except -1:
        """An acceleration often has no covariance, and needs none."""
        cdef Listing listed = self.listed
        cdef double spatial[SPATIAL][SPATIAL]
        cdef double planar[PLANAR][PLANAR]
        cdef Rotation* turns[3]
        cdef int i, j, marked = drop_markers(listed, row, spatial)
        cdef double velocity_std = self.defaults[row, VELOCITY_STD]
        if listed.flags[row] & VELOCITY_UNKNOWN:
            velocity_std = self.unknown_velocity_std
        cdef bint position_filled = fill_in(spatial, 0, marked, self.defaults[row, POSITION_STD])
        cdef bint velocity_filled = fill_in(spatial, 3, marked, velocity_std)
        if position_filled or velocity_filled:
            listed.flag(row, COVARIANCE_DEFAULTED)
        self.heading_stds[row] = heading_deviation(
            listed, row, self.upright_axis, self.defaults[row, HEADING_STD], not position_filled
        )
        turns[0] = &self.to_host
        turns[1] = turns[2] = motion_axes
        flatten(spatial, turns, planar)
        if not make_symmetric(planar):
            listed.flag(row, Flag.COVARIANCE_REPAIRED)
        if not is_plainly_sound(planar):
            self.suspects.append(row)
        for i in range(PLANAR):
            for j in range(PLANAR):
                self.covariances[row, i, j] = planar[i][j]

    def harmless(self, const unsigned char[:] labelled, double lowest, bint levels_count, double host_height):
        """(n,) and flagged: the valid ones that are `labelled` passable, too low, or on another level."""
        cdef Listing listed = self.listed
        cdef unsigned char[::1] found = np.empty(listed.count, dtype=np.uint8)
        cdef double distance
        cdef bint passable, elsewhere
        cdef Py_ssize_t row
        if labelled is not None and labelled.shape[0] != listed.count:
            raise ValueError("the fields of the objects differ in length")
        for row in range(listed.count):
            distance = sqrt(self.states[row, 0] ** 2 + self.states[row, 1] ** 2)
            passable = (labelled is not None and labelled[row]) or self.is_low(row, distance, lowest)
            elsewhere = levels_count and self.is_on_other_level(row, distance, host_height)
            if passable:
                listed.flag(row, Flag.PASSABLE)
            if elsewhere and not listed.reason[row]:
                listed.flag(row, Flag.OTHER_LEVEL)
            found[row] = (passable or elsewhere) and not listed.reason[row]
        return found.base.view(bool)

    cdef inline bint is_low(self, Py_ssize_t row, double distance, double lowest):
        """And on the ground: the arm of a barrier is thin too."""
        cdef bint grounded = self.is_flat(row) or self.heights[row, 0] < lowest + ROAD_SLOPE * distance
        return grounded and self.listed.size[row, 2] < lowest

    cdef inline bint is_on_other_level(self, Py_ssize_t row, double distance, double host_height):
        """Seen from both the host's ground and the object's. The position may be its centre or its foot."""
        cdef double height = self.listed.size[row, 2]
        cdef double above = min(self.heights[row, 0], self.heights[row, 1]) - 0.5 * height - host_height
        cdef double below = -max(self.heights[row, 0], self.heights[row, 1]) - height
        return not self.is_flat(row) and max(above, below) > LEVEL_MARGIN + LEVEL_SLOPE * distance
