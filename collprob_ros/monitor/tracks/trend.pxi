"""How much of an acceleration or a yaw rate will last.

A steady value is believed. Of an unsteady one less is, and its unrest becomes uncertainty: a body
that has just manoeuvred is likely to do so again.
"""

from libc.math cimport exp, fmax, fmin

# A value that has only just been seen may be ordinary noise. That doubt fades in this share of the smoothing
# time.
cdef double NOVELTY_SHARE = 0.25


cdef struct Trend:
    int count
    double age  # s
    double newest
    double variance  # of the newest value's error
    double mean
    double recent_mean  # over half of the time
    double spread  # variance about that


cdef inline void forget(Trend *trend):
    trend[0] = Trend(0, 0, 0, 0, 0, 0, 0)


cdef void observe(Trend *trend, double elapsed, double value, double variance, double smoothing_time):
    """Average over the smoothing time, or over all values while there are fewer."""
    trend.count += 1
    trend.age += elapsed
    cdef double kept = exp(-elapsed / smoothing_time)
    trend.mean += fmax(1.0 / trend.count, 1 - kept) * (value - trend.mean)
    cdef double weight = fmax(1.0 / trend.count, 1 - kept * kept)
    cdef double miss = value - trend.recent_mean
    trend.recent_mean += weight * miss
    trend.spread = (1 - weight) * (trend.spread + weight * miss * miss)
    trend.newest = value
    trend.variance = variance


cdef inline double unrest(Trend *trend):
    """The recent variance that noise does not explain."""
    return fmax(trend.spread - trend.variance, 0.0)


cdef double lasting(Trend *trend):
    """As much of the newest value as its average confirms."""
    return fmin(fmax(trend.mean, fmin(trend.newest, 0.0)), fmax(trend.newest, 0.0))


cdef double believed(
    Trend *trend, double value, double unrest_weight, double ordinary_noise, double smoothing_time
):
    """The value, shrunk towards 0 by its doubt as a Wiener filter would."""
    cdef double novelty = exp(-trend.age / (NOVELTY_SHARE * smoothing_time))
    cdef double doubt = trend.variance + unrest_weight * unrest(trend) + novelty * (0.5 * ordinary_noise) ** 2
    return value * value * value / (value * value + doubt + 1e-18)
