# Checks each object's covariances, fills in those that are missing, and finds those that may be unsound.

from collprob_ros.monitor.checks import definite

cdef double UNKNOWN_VARIANCE = poses.UNKNOWN_VARIANCE
cdef double SINGULAR = definite.SINGULAR
cdef double ASYMMETRY = 1e-6  # of the two deviations' product; more is no rounding
cdef double ROUNDING = 1e-12
cdef long COVARIANCE_DEFAULTED = Flag.COVARIANCE_DEFAULTED, VELOCITY_UNKNOWN = Flag.VELOCITY_UNKNOWN

cdef enum:
    SPATIAL = 9  # rows of a covariance: x, y and z of position, velocity and acceleration
    PLANAR = 6  # the same without z
    # Columns of the classes' `Defaults`.
    POSITION_STD = 0
    VELOCITY_STD = 1
    HEADING_STD = 2


cdef inline bint is_marker(double variance):
    """Infinity is one too: turning a covariance that holds the largest double gives it."""
    return variance == -1 or variance >= UNKNOWN_VARIANCE


cdef int drop_markers(Listing listed, Py_ssize_t row, double covariance[SPATIAL][SPATIAL]) except -1:
    """Copy it, with zeros for what is marked unknown. Returns a bit for each such row."""
    cdef int i, j, marked = 0
    cdef bint sane = True
    for i in range(SPATIAL):
        for j in range(SPATIAL):
            covariance[i][j] = listed.covariance[row, i, j]
        marked |= is_marker(covariance[i][i]) << i
    for i in range(SPATIAL if marked else 0):
        if marked >> i & 1:
            for j in range(SPATIAL):
                covariance[i][j] = covariance[j][i] = 0.0
            if i % 3 < 2:
                listed.flag(row, COVARIANCE_DEFAULTED)
    for i in range(SPATIAL):
        for j in range(SPATIAL):
            sane &= fabs(covariance[i][j]) < UNKNOWN_VARIANCE
    if not sane:
        listed.reject(row, Reason.COVARIANCE)
        memset(covariance, 0, SPATIAL * SPATIAL * sizeof(double))
    return marked


cdef bint fill_in(double covariance[SPATIAL][SPATIAL], int first, int marked, double std):
    """If x and y from this row on are both 0, or one was marked: give all that are 0 this deviation."""
    cdef int k
    if not (marked >> first & 0b11 or covariance[first][first] == 0 == covariance[first + 1][first + 1]):
        return False
    for k in range(first, first + 3):
        if covariance[k][k] == 0:
            covariance[k][k] = std * std
    return True


cdef double heading_deviation(
    Listing listed, Py_ssize_t row, int axis, double usual, bint has_covariance
) except -1:
    """From the variance about the frame's upright `axis`. A zero counts if the position has a covariance."""
    cdef double variance = listed.rotation_variance[row, axis]
    if is_marker(variance):
        listed.flag(row, COVARIANCE_DEFAULTED)
        return usual
    if not isfinite(variance):
        listed.reject(row, Reason.COVARIANCE)
        return usual
    if variance < 0:  # Autoware's negative values have about the right size
        listed.flag(row, Flag.YAW_VARIANCE_REPAIRED)
        return max(sqrt(-variance), usual)
    return sqrt(variance) if variance > 0 or has_covariance else usual


cdef bint make_symmetric(double covariance[PLANAR][PLANAR]):
    """Returns whether it was, but for rounding."""
    cdef bint symmetric = True
    cdef double mean, skew
    cdef int i, j
    for i in range(PLANAR):
        for j in range(i):
            mean = 0.5 * (covariance[i][j] + covariance[j][i])
            skew = fabs(covariance[i][j] - mean) - ROUNDING
            if skew > 0 and skew > ASYMMETRY * sqrt(total_of(covariance, i) * total_of(covariance, j)):
                symmetric = False
            covariance[i][j] = covariance[j][i] = mean
    return symmetric


cdef inline double total_of(double covariance[PLANAR][PLANAR], int row):
    """The variance of the position, velocity or acceleration that this row belongs to."""
    cdef int x = row - row % 2
    return fabs(covariance[x][x]) + fabs(covariance[x + 1][x + 1])


cdef bint is_plainly_sound(double covariance[PLANAR][PLANAR]):
    """Three sound 2 x 2 blocks that nothing couples need no eigenvalues. The last may be singular."""
    cdef double xx, xy, yy, least
    cdef int x, j
    for x in range(0, PLANAR, 2):
        xx, xy, yy = covariance[x][x], covariance[x][x + 1], covariance[x + 1][x + 1]
        least = SINGULAR * total_of(covariance, x) ** 2 if x < PLANAR - 2 else 0.0
        if not (xx * yy - xy * xy >= least and xx + yy >= 0):
            return False
        for j in range(x):
            if covariance[x][j] != 0 or covariance[x + 1][j] != 0:
                return False
    return True
