# The entry intensity through one straight edge (the paper's section IV-C and appendix C).
#
#     mu(t) = p(d = 0) * E[max(-v, 0) * 1{|s| < half the edge} | d = 0]
#
# d is the distance across the edge, v its rate, and s the place along it. Given d = 0, v and s are
# jointly Gaussian. In units of their deviations the expectation is
#
#     flux(speed, low, high, rho) = E[max(speed + X, 0) * 1{low < Y < high}]
#
# for standard normal X and Y with correlation rho. Each method is one way to compute it.

from collprob_ros.risk.kernel.methods import METHODS

cdef enum:  # in the order of `METHODS`
    AUTO, EXACT, QUADRATURE, TAYLOR0, TAYLOR1_COVARIANCE, TAYLOR1_INVERSE, MIDPOINT

cdef double LEAST_SPEED_VARIANCE = 1e-18  # m^2/s^2
cdef double MOST_CORRELATION = 1 - 1e-9
cdef double AUTO_ERROR = 0.02  # the share of the flux that `auto` lets the expansion's next term reach
cdef double[:, ::1] EDGE_RULE = rules.gauss_legendre(48)


# The state as an edge sees it.
cdef struct View:
    double z  # d in deviations
    # The rest is given d = 0.
    double inflow, inflow_std  # 1/s: -v over the deviation of d. Its mean is the rate at which z falls
    double speed, low, high, rho  # as for the flux


# The variances and covariances of d, s and v.
cdef struct Spread:
    double dd, ds, ss, vd, vs, vv


cdef inline void add_cause(Spread* c, double by_d, double by_s, double by_v) nogil:
    """One deviation of it moves d, s and v by these."""
    c.dd += by_d * by_d
    c.ds += by_d * by_s
    c.ss += by_s * by_s
    c.vd += by_v * by_d
    c.vs += by_v * by_s
    c.vv += by_v * by_v


cdef inline Spread spread_of(State* state, Vector across) nogil:
    cdef Vector with_d = covariances(&state.pp, across), with_v = covariances(&state.vp, across)
    cdef Spread c
    c.dd, c.ds = dot(with_d, across), dot(with_d, left_of(across))
    c.vd, c.vs = dot(with_v, across), dot(with_v, left_of(across))
    c.ss = state.pp.xx + state.pp.yy - c.dd
    c.vv = variance_along(&state.vv, across)
    return c


cdef inline void take_view(View* view, Edge* edge, State* state, double heading_std) nogil:
    """The Jacobian carries an error of heading of `heading_std` rad."""
    cdef Vector lever = state.forward * edge.lever
    cdef Vector across = normal_of(edge, state.forward), along = left_of(across)

    # The transformation to a salient point (appendix D), in the edge's axes.
    cdef Vector point = state.position + lever - edge.host_point
    cdef Vector velocity = state.velocity + scaled(left_of(lever), state.yaw_rate)
    cdef double d = dot(across, point), s = dot(along, point), v = dot(across, velocity)
    cdef Spread c = spread_of(state, across)
    cdef double by_s = heading_std * dot(across, lever)
    if heading_std != 0:
        add_cause(&c, -heading_std * dot(along, lever), by_s, -state.yaw_rate * by_s)

    # The host's error of heading swings the point of contact: its corner, or where the vertex is on its side.
    cdef double arm = -dot(along, edge.pivot), arm_rate = 0.0
    if not edge.turning:
        arm += clip(s, -edge.half_length, edge.half_length)
        arm_rate = dot(along, velocity) if fabs(s) < edge.half_length else 0.0
    add_cause(
        &c,
        dot(across, state.steering.position) + state.swing * arm,
        dot(along, state.steering.position) + state.swing * dot(across, edge.pivot),
        dot(across, state.steering.velocity) + state.swing_rate * arm + state.swing * arm_rate,
    )

    if edge.turning:  # in axes that turn with the object, v gains the yaw rate times s
        v += state.yaw_rate * s
        c.vv += state.yaw_rate * (2 * c.vs + state.yaw_rate * c.ss)
        c.vd += state.yaw_rate * c.ds
        c.vs += state.yaw_rate * c.ss
    condition(view, &c, d, s, v, edge.half_length)


cdef inline void condition(View* view, Spread* c, double d, double s, double v, double half_length) nogil:
    """On d = 0 (appendix A)."""
    cdef double dd = max(c.dd, LEAST_VARIANCE)
    # These deviations of s and v are times that of d, so that one division serves for all.
    cdef double of_d = sqrt(dd)
    cdef double of_s = sqrt(max(c.ss * dd - c.ds * c.ds, LEAST_VARIANCE * dd))
    cdef double of_v = sqrt(max(c.vv * dd - c.vd * c.vd, LEAST_SPEED_VARIANCE * dd))
    cdef double per_all = 1 / (of_d * of_s * of_v)
    cdef double per_std = of_s * of_v * per_all, per_dd = per_std * per_std
    cdef double per_rest_std = dd * of_v * per_all
    cdef double middle = c.ds * per_dd * d - s  # of the edge, from the mean

    view.z = d * per_std
    view.speed = (c.vd * d - v * dd) * of_s * per_all
    view.inflow_std = of_v * per_dd
    view.inflow = view.speed * view.inflow_std
    view.low = (middle - half_length) * per_rest_std
    view.high = (middle + half_length) * per_rest_std
    view.rho = clip((c.vd * c.ds - c.vs * dd) * of_d * per_all, -MOST_CORRELATION, MOST_CORRELATION)


cdef inline double intensity(View* view, int method) nogil:
    """The paper's mu, in 1/s."""
    cdef double factor = phi(view.z) * view.inflow_std
    return factor * flux(method, view.speed, view.low, view.high, view.rho) if factor != 0 else 0.0


cdef double flux(int method, double speed, double low, double high, double rho) nogil:
    cdef double tilde, result
    if method == AUTO:
        result = taylor1(speed, low, high, rho)
        return exact(speed, low, high, rho) if excess_error(speed, low, high, rho, result) > 0 else result
    if method == EXACT:
        return exact(speed, low, high, rho)
    if method == QUADRATURE:
        return quadrature(speed, low, high, rho)
    if method == TAYLOR1_COVARIANCE:
        return taylor1(speed, low, high, rho)
    if method == MIDPOINT:  # Blom and Bakker's rule
        return (high - low) * at_place(0.5 * (low + high), speed, rho)
    # The expansions in the inverse covariance have the same form, in the paper's deviations with a
    # tilde. The one of zeroth order is its main formula.
    tilde = sqrt(1 - rho * rho)
    return tilde * taylor1(speed / tilde, low / tilde, high / tilde, 0.0 if method == TAYLOR0 else rho)


cdef inline double positive_part(double mean) nogil:
    """E[max(mean + X, 0)]."""
    return mean * Phi(mean) + phi(mean)


cdef inline double taylor1(double speed, double low, double high, double rho) nogil:
    """First order in the off-diagonal element of the covariance."""
    cdef Normal inward = normal_at(speed), start = normal_at(low), stop = normal_at(high)
    cdef double zeroth = (speed * inward.below + inward.density) * (stop.below - start.below)
    return max(zeroth + rho * inward.below * (start.density - stop.density), 0.0)


cdef inline double excess_error(double speed, double low, double high, double rho, double result) nogil:
    """Positive where the correlation makes the `result` of `taylor1` poor.

    The expansion's next term is rho^2 / 2 * phi(speed) * [-y phi(y)]. It vanishes where the speed's
    sign is certain, and where the edge's ends are far from the mean. `neglected` is the largest that
    the further terms get, as the correlation moves the speed by up to `shift`.
    """
    cdef double end = min(fabs(low), fabs(high), SURE)
    cdef double shift = fabs(rho) * (1 + end)
    cdef double margin = max(fabs(speed) - shift, 0.0)
    cdef double neglected = fabs(rho) * shift * PEAK * rough_bell(square(margin) + square(end))
    return neglected - AUTO_ERROR * result


cdef inline double at_place(double place, double speed, double rho) nogil:
    """The integrand along the edge: the density of Y, times the inward speed to expect there."""
    cdef double rest = sqrt(1 - rho * rho)
    return phi(place) * rest * positive_part((speed + rho * place) / rest)


cdef double quadrature(double speed, double low, double high, double rho) nogil:
    """Gauss-Legendre along the edge, on either side of the place where the mean speed turns inward."""
    cdef double total = 0.0, turning, node, weight
    cdef Py_ssize_t i
    low = clip(low, -SURE, SURE)
    high = clip(high, -SURE, SURE)
    turning = clip(-speed / off_zero(rho), low, high)
    for i in range(EDGE_RULE.shape[0]):
        node, weight = EDGE_RULE[i, 0], EDGE_RULE[i, 1]
        total += weight * (turning - low) * at_place(low + node * (turning - low), speed, rho)
        total += weight * (high - turning) * at_place(turning + node * (high - turning), speed, rho)
    return total


cdef double exact(double speed, double low, double high, double rho) nogil:
    """The first moment of a truncated bivariate normal, through Owen's T."""
    speed = off_zero(speed)
    return max(flux_below(speed, off_zero(high), rho) - flux_below(speed, off_zero(low), rho), 0.0)


cdef double flux_below(double a, double y, double rho) nogil:
    """E[max(a + X, 0) * 1{Y < y}]. With r = sqrt(1 - rho^2) that is

        a P(X > -a, Y < y) + phi(a) Phi((y + rho a) / r) - rho phi(y) Phi((a + rho y) / r)
    """
    if fabs(y) > SURE:
        return positive_part(a) if y > 0 else 0.0
    cdef double rest = sqrt(1 - rho * rho)
    cdef double across = (y + rho * a) / rest, along = (a + rho * y) / rest
    cdef double joint = 0.5 * (Phi(a) + Phi(y)) - owens_t(a, across / a) - owens_t(y, along / y)
    if (a < 0) != (y < 0):
        joint -= 0.5
    return a * joint + phi(a) * Phi(across) - rho * phi(y) * Phi(along)


def edge_flux(method, double speed, double low, double high, double rho):
    """The flux by one of `METHODS`."""
    return flux(METHODS.index(method), speed, low, high, rho)
