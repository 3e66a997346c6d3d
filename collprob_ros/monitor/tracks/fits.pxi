"""Least-squares fits to the newest samples of a signal. Samples come newest first.

A signal is complex: a vector in the plane, or a number. Every variance is the sum over both axes.
"""

from libc.math cimport INFINITY, isnan, sqrt

cdef enum:
    MOST_SAMPLES = 32  # three seconds at 10 Hz

# A longer window is taken while it agrees with every shorter one within this many deviations.
cdef double AGREEMENT = 2.5
# A filter's errors are alike over about this many samples, so a shorter window sees less of them.
cdef double ERROR_MEMORY = 12.0
# The median of a squared normal error is 0.45 of its variance on a line, and 0.69 in the plane.
cdef double MEDIAN_SHARE = 0.5


cdef enum:  # the signals
    VALUE  # without its leaps
    RATE  # as reported
    DRIFT  # see series.pxi


cdef struct Sample:
    double time
    double complex signals[3]
    double complex leap  # taken out of the step to this sample
    float surprises[2]  # of the value and the rate; in single precision their median is quicker to find


# Over the newest so many samples, with times x and values y counted from those of the newest.
cdef struct Sums:
    int count
    double x, x2, x3, x4
    double complex y, xy, x2y
    double y2


cdef struct Parabola:
    # y = mean + slope x + bend (x^2 - skew x - spread), with x the time from the samples' middle.
    # The three terms are orthogonal, so their errors are independent.
    double complex mean
    double complex slope
    double complex bend
    double mean_gain  # variance of the mean, for samples of variance 1
    double slope_gain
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


cdef inline double fmin(double a, double b):
    """As the library's, which costs a call."""
    return a if a < b or isnan(b) else b


cdef inline double fmax(double a, double b):
    return a if a > b or isnan(b) else b


cdef inline double squared(double complex z):
    return z.real * z.real + z.imag * z.imag


cdef inline double complex scaled(double complex z, double factor):
    z.real = z.real * factor
    z.imag = z.imag * factor
    return z


cdef inline double length(double complex z):
    return sqrt(squared(z))


cdef inline double dot(double complex a, double complex b):
    return a.real * b.real + a.imag * b.imag


cdef inline double beyond_noise(double complex value, double variance):
    """The share of a value that its noise does not explain (James and Stein's shrinkage)."""
    return fmax(1 - variance / (squared(value) + 1e-18), 0.0)


cdef inline double variance_in_window(Noise noise, int count):
    """That of independent samples which would give a fit the same error."""
    cdef double factor = 1 + (noise.persistence - 1) * fmin(count * (1 / ERROR_MEMORY), 1.0)
    return noise.variance * factor * factor


cdef inline Sums no_sums():
    """The newest sample adds nothing to them."""
    return Sums(1, 0, 0, 0, 0, 0, 0, 0, 0)


cdef inline void extend(Sums *sums, Sample *samples, int signal, int count):
    """To so many samples. So windows of growing length cost no more than the longest."""
    cdef double x, x2
    cdef double complex relative
    cdef int k
    for k in range(sums.count, count):
        x = samples[k].time - samples[0].time
        x2 = x * x
        relative = samples[k].signals[signal] - samples[0].signals[signal]
        sums.x += x
        sums.x2 += x2
        sums.x3 += x2 * x
        sums.x4 += x2 * x2
        sums.y = sums.y + relative
        sums.xy = sums.xy + scaled(relative, x)
        sums.x2y = sums.x2y + scaled(relative, x2)
        sums.y2 += squared(relative)
    sums.count = count


cdef inline Parabola parabola(Sums *sums, double complex newest):
    """Of two or more samples. Through two, it is their line."""
    cdef Parabola found
    cdef double share = 1.0 / sums.count, middle = sums.x * share, weight, left
    # The same sums with x from the middle.
    cdef double x2 = sums.x2 - middle * sums.x
    cdef double x3 = sums.x3 - middle * (sums.x2 + 2 * x2)
    cdef double x4 = sums.x4 - middle * (sums.x3 + 3 * (x3 + middle * x2))
    cdef double complex xy = sums.xy - scaled(sums.y, middle)
    cdef double complex x2y = sums.x2y - scaled(sums.xy + xy, middle)
    found.newest = -middle
    found.mean = newest + scaled(sums.y, share)
    found.mean_gain = share
    found.slope_gain = 1 / x2
    found.slope = scaled(xy, found.slope_gain)
    found.skew = x3 * found.slope_gain
    found.bend = 0
    found.bend_gain = 0
    found.scatter = 0
    if sums.count > 2:
        weight = x4 - found.skew * x3 - x2 * x2 * share
        found.bend_gain = 1 / weight
        found.bend = scaled(x2y - scaled(xy, found.skew) - scaled(sums.y, x2 * share), found.bend_gain)
        left = sums.y2 - squared(sums.y) * share - squared(found.slope) * x2 - squared(found.bend) * weight
        found.scatter = fmax(left, 0.0) / max(sums.count - 3, 1)
    return found


cdef inline Parabola fit(Sample *samples, int signal, int count):
    cdef Sums sums = no_sums()
    extend(&sums, samples, signal, count)
    return parabola(&sums, samples[0].signals[signal])


cdef inline double surprise(Sample *samples, int signal, int known):
    """The squared miss of extrapolating `known` samples to the newest, scaled to one sample's variance."""
    cdef double complex miss = samples[0].signals[signal]
    cdef double gain = 1, above, below
    cdef int k, other
    for k in range(1, known + 1):
        above = below = 1  # Lagrange's weight is their ratio
        for other in range(1, known + 1):
            if other != k:
                above *= samples[0].time - samples[other].time
                below *= samples[k].time - samples[other].time
        miss = miss - scaled(samples[k].signals[signal], above / below)
        gain += (above / below) ** 2
    return squared(miss) / gain


cdef float median(Sample *samples, int signal, int count, float guess):
    """Of the surprises; the upper one. From the last frame's it is a step or two up or down."""
    cdef int k, lower, higher, _
    cdef float values[MOST_SAMPLES]
    cdef float below, above, value
    for k in range(count):
        values[k] = samples[k].surprises[signal]
    for _ in range(count + 1):
        lower = higher = 0
        for k in range(count):
            lower += values[k] < guess
            higher += values[k] > guess
        if lower > count // 2:
            below = -INFINITY
            for k in range(count):
                value = values[k] if values[k] < guess else -INFINITY
                below = max(below, value)
            guess = below
        elif count - higher <= count // 2:
            above = INFINITY
            for k in range(count):
                value = values[k] if values[k] > guess else INFINITY
                above = min(above, value)
            guess = above
        else:
            break
    return guess


cdef inline Estimate carried_on(Estimate found, double lead):
    """By so many seconds, with as much of its change as its noise does not explain."""
    cdef double share = beyond_noise(found.change, AGREEMENT * found.change_variance)
    found.value = found.value + scaled(found.change, share * lead)
    found.variance += share * found.change_variance * lead * lead
    return found


cdef inline Estimate steadiest(Sample *samples, int signal, int count, Noise noise, bint extrapolate):
    """The rate's level or the value's slope now, from the longest window that all shorter ones agree with.

    This is Lepski's rule: a steady signal is averaged over seconds, and a manoeuvre shows as soon as
    it exceeds the noise.
    Without `extrapolate`, the result is that of the window's middle.
    """
    cdef Estimate best, found
    cdef Sums sums = no_sums()
    cdef Parabola curve
    cdef double complex now
    cdef double complex earlier[MOST_SAMPLES]
    cdef double allowed[MOST_SAMPLES]
    cdef double variance, lead, best_lead = 0
    cdef int size = 2, tried = 0, k
    while True:
        extend(&sums, samples, signal, size)
        curve = parabola(&sums, samples[0].signals[signal])
        variance = variance_in_window(noise, size)
        if signal == VALUE:
            found.value, found.variance = curve.slope, variance * curve.slope_gain
            found.change, found.change_variance = scaled(curve.bend, 2), 4 * variance * curve.bend_gain
            lead = curve.newest - 0.5 * curve.skew
        else:
            found.value, found.variance = curve.mean, variance * curve.mean_gain
            found.change, found.change_variance = curve.slope, variance * curve.slope_gain
            lead = curve.newest
        if not extrapolate:
            lead = 0
        now = found.value + scaled(found.change, lead)
        for k in range(tried):
            if squared(now - earlier[k]) > allowed[k]:
                return carried_on(best, best_lead)
        if size == count:
            return carried_on(found, lead)
        best, best_lead = found, lead
        earlier[tried] = now
        allowed[tried] = AGREEMENT * AGREEMENT * (found.variance + found.change_variance * lead * lead)
        tried += 1
        size = min(size + size // 2, count)
