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
cdef double[:, ::1] EDGE_RULE = _gauss_legendre(48)


# The state as an edge sees it.
cdef struct View:
    double distance, distance_rate, distance_std  # d
    double place, place_rate, place_std  # s
    double z  # d in deviations
    # The rest is given d = 0.
    double inflow, inflow_std  # 1/s: -v over the deviation of d. Its mean is the rate at which z falls
    double speed, low, high, rho  # as for the flux
    double gain  # of s, for each metre of d
    double per_rest_std  # 1 / the deviation of s


cdef inline View view_of(Edge* edge, State* state, Vector turn, double heading_std) nogil:
    """The heading is off its mean by the unit vector `turn`. The Jacobian carries `heading_std` rad more."""
    cdef View view
    cdef Vector forward = state.forward * turn, lever = forward * edge.lever
    cdef Vector across = normal_of(edge, forward), along = left_of(across)
    cdef double spin = state.yaw_rate if edge.of_object else 0.0

    # The transformation to a salient point (appendix D), in the edge's axes.
    cdef Vector point = state.position + lever - edge.host_point
    cdef Vector velocity = state.velocity + scaled(left_of(lever), state.yaw_rate)
    view.distance = dot(across, point)
    view.place = dot(along, point)
    view.distance_rate = dot(across, velocity) + spin * view.place
    view.place_rate = dot(along, velocity) - spin * view.distance

    # One deviation of heading moves d, s and v by these.
    cdef double by_d = -heading_std * dot(along, lever), by_s = heading_std * dot(across, lever)
    cdef double by_v = -state.yaw_rate * by_s
    cdef double dd = max(covariance(&state.pp, across, across) + by_d * by_d, LEAST_VARIANCE)
    cdef double ds = covariance(&state.pp, across, along) + by_d * by_s
    cdef double ss = max(covariance(&state.pp, along, along) + by_s * by_s, LEAST_VARIANCE)
    cdef double vd = covariance(&state.vp, across, across) + by_v * by_d
    cdef double vs = covariance(&state.vp, across, along) + by_v * by_s
    cdef double vv = covariance(&state.vv, across, across) + by_v * by_v
    # In axes that turn with the object, v gains spin * s.
    vv += spin * (2 * vs + spin * ss)
    vd += spin * ds
    vs += spin * ss

    # The condition d = 0 (appendix A).
    cdef double per_dd = 1 / dd, gain_s = ds * per_dd, gain_v = vd * per_dd
    cdef double place = view.place - gain_s * view.distance
    cdef double speed_std = sqrt(max(vv - gain_v * vd, LEAST_SPEED_VARIANCE))
    view.distance_std = sqrt(dd)
    view.gain = gain_s
    view.place_std = sqrt(ss)
    view.per_rest_std = 1 / sqrt(max(ss - gain_s * ds, LEAST_VARIANCE))
    cdef double per_std = view.distance_std * per_dd, per_speed_std = 1 / speed_std
    cdef double speed = gain_v * view.distance - view.distance_rate
    view.z = view.distance * per_std
    view.inflow = speed * per_std
    view.inflow_std = speed_std * per_std
    view.speed = speed * per_speed_std
    view.low = (-edge.half_length - place) * view.per_rest_std
    view.high = (edge.half_length - place) * view.per_rest_std
    view.rho = (gain_v * ds - vs) * per_speed_std * view.per_rest_std
    view.rho = clip(view.rho, -MOST_CORRELATION, MOST_CORRELATION)
    return view


cdef inline double intensity(View* view, double density, int method, double negligible) nogil:
    """The paper's mu, in 1/s. `density` is phi(z), and an error below `negligible` does not matter."""
    cdef double factor = density * view.inflow_std
    if factor == 0:
        return 0.0
    return factor * flux(method, view.speed, view.low, view.high, view.rho, negligible / factor)


cdef double flux(int method, double speed, double low, double high, double rho, double negligible) nogil:
    cdef double tilde
    if method == AUTO:
        return auto_flux(speed, low, high, rho, negligible)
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


cdef inline double auto_flux(double speed, double low, double high, double rho, double negligible) nogil:
    """`taylor1`, and `exact` where the correlation makes that poor.

    The expansion's next term is rho^2 / 2 * phi(speed) * [-y phi(y)]. It vanishes where the speed's
    sign is certain, and where the edge's ends are far from the mean. `neglected` is the largest that
    the further terms get, as the correlation moves the speed by up to `shift`.
    """
    cdef double result = taylor1(speed, low, high, rho)
    cdef double end = min(fabs(low), fabs(high))
    cdef double shift = fabs(rho) * (1 + end)
    cdef double margin = max(fabs(speed) - shift, 0.0)
    if margin > SURE:
        return result
    cdef double neglected = fabs(rho) * shift * phi(sqrt(margin * margin + end * end))
    if neglected > AUTO_ERROR * result + negligible:
        return exact(speed, low, high, rho)
    return result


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
    return flux(METHODS.index(method), speed, low, high, rho, 0.0)
