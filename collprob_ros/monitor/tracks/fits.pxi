"""Least-squares fits to the newest samples of a signal. Samples come newest first.

A signal is complex: a vector in the plane, or a number. Every variance is the sum over both axes.
"""

from libc.math cimport fmax, fmin, sqrt

cdef enum:
    MOST_SAMPLES = 32  # three seconds at 10 Hz

# A longer window is taken while it agrees with every shorter one within this many deviations.
cdef double AGREEMENT = 2.5
# A filter's errors are alike over about this many samples, so a shorter window sees less of them.
cdef double ERROR_MEMORY = 12.0
# The median of a squared normal error is 0.45 of its variance on a line, and 0.69 in the plane.
cdef double MEDIAN_SHARE = 0.5


cdef struct Parabola:
    # y = mean + slope x + bend (x^2 - skew x - spread), with x the time from the samples' middle.
    # The three terms are orthogonal, so their errors are independent.
    double complex mean
    double complex slope
    double complex bend
    double slope_gain  # variance of the slope, for samples of variance 1
    double bend_gain
    double newest  # s; x of the newest sample
    double skew  # s
    double scatter  # variance of the samples about the parabola


cdef struct Noise:
    double variance  # of one sample, as far as it shows from one to the next
    double persistence  # 1 or more: how much larger the error is in a long average


cdef struct Estimate:
    double complex value
    double variance
    double complex change  # per second
    double change_variance


cdef inline double squared(double complex z):
    return z.real * z.real + z.imag * z.imag


cdef inline double length(double complex z):
    return sqrt(squared(z))


cdef inline double dot(double complex a, double complex b):
    return a.real * b.real + a.imag * b.imag


cdef inline double beyond_noise(double complex value, double variance):
    """The share of a value that its noise does not explain (James and Stein's shrinkage)."""
    return fmax(1 - variance / (squared(value) + 1e-18), 0.0)


cdef double variance_in_window(Noise noise, int count):
    """That of independent samples which would give a fit the same error."""
    cdef double factor = 1 + (noise.persistence - 1) * fmin(count / ERROR_MEMORY, 1.0)
    return noise.variance * factor * factor


cdef Parabola fit(double *time, double complex *y, int count):
    """To two or more samples. Through two, it is their line."""
    cdef Parabola found
    cdef double middle = 0, x2 = 0, x3 = 0, x4 = 0, energy = 0, x, weight
    cdef double complex y0 = 0, y1 = 0, y2 = 0, relative
    cdef int k
    for k in range(count):
        middle += time[k]
    middle /= count
    for k in range(count):
        x = time[k] - middle
        relative = y[k] - y[0]
        x2 += x * x
        x3 += x * x * x
        x4 += x * x * x * x
        y0 += relative
        y1 += relative * x
        y2 += relative * (x * x)
        energy += squared(relative)
    found.newest = time[0] - middle
    found.skew = x3 / x2
    found.mean = y[0] + y0 * (1.0 / count)
    found.slope_gain = 1 / x2
    found.slope = y1 * found.slope_gain
    found.bend = 0
    found.bend_gain = 0
    found.scatter = 0
    if count > 2:
        weight = x4 - found.skew * x3 - x2 * x2 / count
        found.bend_gain = 1 / weight
        found.bend = (y2 - y1 * found.skew - y0 * (x2 / count)) * found.bend_gain
        energy -= squared(y0) / count + squared(found.slope) * x2 + squared(found.bend) * weight
        found.scatter = fmax(energy, 0.0) / fmax(count - 3, 1)
    return found


cdef double surprise(double *time, double complex *y, int known):
    """The squared miss of extrapolating `known` samples to the newest, scaled to one sample's variance."""
    cdef double complex miss = y[0]
    cdef double gain = 1, weight
    cdef int k, other
    for k in range(1, known + 1):
        weight = 1  # Lagrange's
        for other in range(1, known + 1):
            if other != k:
                weight *= (time[0] - time[other]) / (time[k] - time[other])
        miss -= y[k] * weight
        gain += weight * weight
    return squared(miss) / gain


cdef double typical_variance(double *surprises, int count):
    """From their median, which a manoeuvre or a leap does not move."""
    cdef double ordered[MOST_SAMPLES]
    cdef int k, place
    for k in range(count):
        place = k
        while place and ordered[place - 1] > surprises[k]:
            ordered[place] = ordered[place - 1]
            place -= 1
        ordered[place] = surprises[k]
    return ordered[count // 2] / MEDIAN_SHARE


cdef Estimate steadiest(
    double *time, double complex *y, int count, Noise noise, bint of_slope, bint extrapolate
):
    """The signal's level or slope now, from the longest window that all shorter ones agree with.

    This is Lepski's rule: a steady signal is averaged over seconds, and a manoeuvre shows as soon as
    it exceeds the noise.
    Without `extrapolate`, the result is that of the window's middle.
    """
    cdef Estimate best, found
    cdef Parabola curve
    cdef double complex earlier[MOST_SAMPLES]
    cdef double allowed[MOST_SAMPLES]
    cdef double variance, lead, share
    cdef int size = 2, tried = 0, k
    while True:
        curve = fit(time, y, size)
        variance = variance_in_window(noise, size)
        if of_slope:
            found = Estimate(
                curve.slope, variance * curve.slope_gain, 2 * curve.bend, 4 * variance * curve.bend_gain
            )
            lead = curve.newest - 0.5 * curve.skew
        else:
            found = Estimate(curve.mean, variance / size, curve.slope, variance * curve.slope_gain)
            lead = curve.newest
        if not extrapolate:
            lead = 0
        earlier[tried] = found.value + found.change * lead
        allowed[tried] = AGREEMENT * AGREEMENT * (found.variance + found.change_variance * lead * lead)
        for k in range(tried):
            if squared(earlier[tried] - earlier[k]) > allowed[k]:
                return best
        share = beyond_noise(found.change, AGREEMENT * found.change_variance)
        best = found
        best.value = found.value + found.change * (share * lead)
        best.variance += share * found.change_variance * lead * lead
        if size == count:
            return best
        tried += 1
        size = min(size + size // 2, count)
