# The entries through one edge in an interval of time, from the views at its ends.
#
# The intensity is phi(z) times a flux. The first factor can be far narrower than any step, but it
# need not be sampled: with z as the variable of integration it is a piece of the standard normal.
# The flux is slow by comparison. It is taken once, at the mean of that piece, with the place's
# variance widened by the piece's spread. That is exact for a sharp peak, and for no uncertainty.

cdef double LEAST_FALL = 1e-3  # of z; keeps the moments of the piece from cancelling
cdef double SURE_SPEED = 2.0  # deviations, from which nearly all that crosses flows the same way
cdef double MOST_SAG = 0.5  # deviations; where z is more curved and may turn round, no estimate holds

# The weights of the error's estimate. Each is about the least with which the sampler keeps its
# tolerance in the last table of benchmark/accuracy.py.
cdef double GROWTH_WEIGHT = 1.5
cdef double SKEW_WEIGHT = 0.1
cdef double TURNING_WEIGHT = 0.2
cdef double DELAY_WEIGHT = 1.0  # 1/s: a millisecond in the time of the entries counts as 0.001 of them


# The part of the standard normal that z runs through.
cdef struct Sweep:
    double fall  # of z
    double height  # the mean of phi(z)
    double share, variance  # mean and variance of where its mass lies, in shares of the fall


cdef inline Sweep sweep_between(double start, Normal first, double width, Normal last) nogil:
    """For z from `start` to `start + width`."""
    cdef double per_both = 1 / off_zero((last.below - first.below) * width)
    cdef double per_mass = per_both * width, per_width = per_both * (last.below - first.below)
    cdef double mean = (first.density - last.density) * per_mass
    cdef double square = 1 + (start * first.density - (start + width) * last.density) * per_mass
    cdef Sweep sweep
    sweep.fall = -width
    sweep.height = (last.below - first.below) * per_width
    sweep.share = clip((mean - start) * per_width, 0.0, 1.0)
    sweep.variance = clip((square - mean * mean) * per_width * per_width, 0.0, 1 / 12.0)  # uniform at most
    return sweep


cdef inline Sweep sweep_of(double start, double stop) nogil:
    cdef double fall = start - stop
    if start + stop > 0:  # into the lower tail, where Phi keeps its digits
        start, stop = -start, -stop
    cdef double width = copysign(max(fabs(fall), LEAST_FALL), stop - start)
    cdef Sweep sweep = sweep_between(start, normal_at(start), width, normal_at(start + width))
    sweep.fall = fall
    return sweep


cdef inline double bulge(View* a, View* b) nogil:
    """m: the place given d = 0 is s - gain * d. Half-way, that product is so far off its straight line."""
    return 0.25 * (b.gain - a.gain) * (b.distance - a.distance)


cdef inline double narrowed(double a, double b, double share, double narrowing) nogil:
    """An end of the edge, in deviations of the widened place. It stays within what the end passes."""
    return clip(interpolated(a, b, share) * narrowing, min(a, b), max(a, b))


cdef inline double swept_entries(
    Sweep* sweep, View* a, View* b, double step, int method, double negligible
) nogil:
    """The expected number. Its speed is the fall of z, so neighbouring intervals add up exactly."""
    # The ends, in deviations, would be linear in z if their deviation grew as that of the distance does.
    cdef double later = sweep.share * a.per_rest_std * a.distance_std
    cdef double share = later / (later + (1 - sweep.share) * b.per_rest_std * b.distance_std)
    cdef double shift = 0.5 * (b.low - a.low + b.high - a.high)
    cdef double narrowing = 1 / sqrt(1 + shift * shift * sweep.variance)
    cdef double off = 4 * share * (1 - share) * bulge(a, b)
    off *= interpolated(a.per_rest_std, b.per_rest_std, share)
    cdef double low = narrowed(a.low - off, b.low - off, share, narrowing)
    cdef double high = narrowed(a.high - off, b.high - off, share, narrowing)
    cdef double rho = interpolated(a.rho, b.rho, sweep.share) * narrowing
    cdef double wander = step * interpolated(a.inflow_std, b.inflow_std, sweep.share)
    cdef double factor = sweep.height * wander
    return factor * flux(method, sweep.fall / wander, low, high, rho, negligible / factor)


# How an interval's means differ from straight lines.
cdef struct Curves:
    double across  # deviations by which the distance stays off 0
    double sway  # m, of the place
    bint one_way  # the distance does not turn round


cdef struct Estimate:
    double most  # entries
    double error  # of `swept_entries`


cdef inline Estimate estimate_of(Sweep* sweep, View* a, View* b, Curves* curves, double step) nogil:
    """Rough figures, which tell whether to skip the interval or to halve it."""
    # How far z is off its straight line, by its rates at the ends: in deviations, and as a share of time.
    cdef double sag = fabs(a.inflow - b.inflow) * step / 8
    sag += fabs((a.inflow + b.inflow) * step - 2 * sweep.fall) / 8
    cdef double delay = sag / (fabs(sweep.fall) + 1)
    cdef bint passing = curves.one_way and min(a.speed, b.speed) > SURE_SPEED
    cdef double crossing = sweep.fall  # the edge's whole line, over the sweep's height
    cdef Estimate estimate
    if not passing:
        if sag > MOST_SAG:
            estimate.most = estimate.error = INFINITY
            return estimate
        crossing = max(sweep.fall + 4 * sag, 0.0)
        crossing += step * max(a.inflow_std, b.inflow_std) * min(Phi(max(a.speed, b.speed)), 0.5)
        crossing *= 1 + 2 * sag * (1 + curves.across)
    crossing *= sweep.height

    # In deviations, the edge's ends move by `shift`, and may be off their straight lines by `slip`.
    cdef double shift = max(fabs(b.low - a.low), fabs(b.high - a.high))
    cdef double sharpest = max(a.per_rest_std, b.per_rest_std)
    cdef double growth = 1 - min(a.per_rest_std, b.per_rest_std) / sharpest
    cdef double slip = (curves.sway + fabs(bulge(a, b))) * sharpest
    slip += shift * (delay + GROWTH_WEIGHT * growth / 8)
    cdef double beyond = max(min(a.low, b.low), -max(a.high, b.high)) - slip
    cdef double most = crossing * 2 * Phi(-beyond) if beyond > 0 else crossing

    # Entries are put on the wrong side of an end, or their spread along the edge is not normal.
    cdef double to_end = min(distance_from_zero(a.low, b.low), distance_from_zero(a.high, b.high))
    to_end = max(to_end - slip, 0.0)
    cdef double blur = shift * sqrt(sweep.variance)
    cdef double error = crossing * min(phi(to_end) * (slip + SKEW_WEIGHT * blur * blur * blur), 1.0)
    error += most * delay * step * DELAY_WEIGHT
    cdef double turning
    if not passing:  # the height is wrong, and the flux is not linear in the speed
        turning = fabs(clip(a.speed, -SURE_SPEED, SURE_SPEED) - clip(b.speed, -SURE_SPEED, SURE_SPEED))
        error += most * (sag * (0.5 + curves.across) + TURNING_WEIGHT * turning * (turning + blur))
    estimate.most, estimate.error = most, error
    return estimate


cdef inline double distance_from_zero(double a, double b) nogil:
    """How far a value that goes from a to b stays from 0."""
    return max(min(a, b), -max(a, b), 0.0)
