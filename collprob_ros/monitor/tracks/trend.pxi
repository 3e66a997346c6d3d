"""How much of an acceleration or a yaw rate will last.

A steady value is believed. Of an unsteady one less is, and its unrest becomes uncertainty: a body
that has just manoeuvred is likely to do so again.
"""

from libc.math cimport exp

# A value that has only just been seen may be ordinary noise. That doubt fades in this share of the smoothing
# time.
cdef double NOVELTY_SHARE = 0.25


cdef struct Trend:
    int count
    double age  # s
    double newest
    double variance  # of the newest value's error
    double mean
    double long_spread  # variance about the mean
    double recent_mean  # over half of the time
    double spread  # variance about that


cdef inline void forget(Trend *trend):
    trend[0] = Trend(0, 0, 0, 0, 0, 0, 0, 0)


cdef inline void _average(double *mean, double *spread, double value, double weight):
    cdef double miss = value - mean[0]
    mean[0] += weight * miss
    spread[0] = (1 - weight) * (spread[0] + weight * miss * miss)


cdef void observe(Trend *trend, double elapsed, double value, double variance, double smoothing_time):
    """Average over the smoothing time, or over all values while there are fewer."""
    trend.count += 1
    trend.age += elapsed
    cdef double kept = exp(-elapsed / smoothing_time)
    _average(&trend.mean, &trend.long_spread, value, fmax(1.0 / trend.count, 1 - kept))
    _average(&trend.recent_mean, &trend.spread, value, fmax(1.0 / trend.count, 1 - kept * kept))
    trend.newest = value
    trend.variance = variance


cdef inline double unrest(Trend *trend):
    """The recent variance that noise does not explain."""
    return fmax(trend.spread - trend.variance, 0.0)


cdef inline double long_unrest(Trend *trend):
    """The same over the whole smoothing time."""
    return fmax(trend.long_spread - trend.variance, 0.0)


cdef inline double beyond(double value, double scale):
    """From 0 for a value far below the scale, to 1 for one far above it."""
    return value * value / (value * value + scale * scale)


cdef double lasting(Trend *trend, double unmistakable):
    """As much of the newest value as its average confirms. One far above `unmistakable` needs no time."""
    cdef double confirmed = fmin(fmax(trend.mean, fmin(trend.newest, 0.0)), fmax(trend.newest, 0.0))
    return confirmed + (trend.newest - confirmed) * beyond(trend.newest, unmistakable)


cdef double believed(Trend *trend, double value, double doubt, double ordinary_noise, double smoothing_time):
    """The value, shrunk towards 0 as a Wiener filter would: by its noise and a further variance `doubt`."""
    cdef double novelty = exp(-trend.age / (NOVELTY_SHARE * smoothing_time))
    doubt += trend.variance + novelty * (0.5 * ordinary_noise) ** 2
    return value * value * value / (value * value + doubt + 1e-18)
