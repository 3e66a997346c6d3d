"""A run of values with their reported rates, which checks the one against the other.

The drift is the value less the integral of the reported rate. If the rates are right it stays
level, if they are wrong it slopes, and if the value leaps it has a step.
"""

from libc.math cimport sqrt
from libc.string cimport memmove

cdef extern from *:
    void __builtin_prefetch(const void*, int, int)

cdef enum:
    CACHE_LINE = 64  # bytes

cdef double LONGEST_WINDOW = 3.2  # s
cdef int FEWEST_KEPT = 6  # samples, however old
cdef double SHORTEST_CHECK = 0.28  # s; a disagreement must show in two such stretches in a row
cdef double CHECK_DEVIATIONS = 2.0  # by which it must pass the tolerance in each of them
cdef double LEAP_DEVIATIONS = 4.0
cdef double LEAP_PAUSE = 1.1  # s; leaps closer than this form a streak
cdef double LONGEST_LEAP = 0.28  # s; a filter spreads a correction over up to this
cdef double ZERO_TOLERANCE = 0.3  # share of the tolerance for a rate of exactly 0, which is no measurement
cdef int SETTLED = 10  # samples from which their scatter tells how persistent the noise is
cdef double USUAL_PERSISTENCE = 2.5  # until then
cdef double MOST_PERSISTENCE = 4.0  # that of errors with a correlation of 0.75 from one sample to the next
cdef double CLEARLY_BETTER = 9.0  # ratio of variances from which smooth values serve in place of noisy rates
cdef int PRIOR_SAMPLES = 3  # the reported variance fades out over this many measured ones


cdef struct Limits:
    # In the value's unit and seconds.
    double least_leap
    double hardest  # change of the rate per second
    double tolerance  # of the rate
    double tolerance_share  # of the rate's size, on top of that
    bint extrapolate  # see `steadiest`


cdef struct Series:
    Limits limits
    int count
    double usual_value_surprise  # the median, which a manoeuvre or a leap does not move
    double usual_rate_surprise
    Noise value_noise
    Noise rate_noise
    int streak  # of leaps
    double streak_begin
    double streak_end
    bint reported  # the newest sample has a rate
    bint doubted  # the rates have been found wrong, and not since right
    bint checked  # a check has had enough motion to tell either
    Estimate estimate  # of the rate now
    Sample samples[MOST_SAMPLES]  # newest first


cdef struct Reading:
    double complex step  # of the value since the last sample
    double complex rate
    bint reported
    double variance  # of the value, as its source gives it
    double excused  # how much of an unexpected step has a known cause other than motion
    double slack  # added to the tolerance


cdef void start(Series *series, Limits limits, bint doubted):
    series.limits = limits
    series.count = 0
    series.usual_value_surprise = series.usual_rate_surprise = 0
    series.streak = 0
    series.doubted = doubted
    series.checked = False


cdef inline void prefetch(Series *series, int samples):
    """The rest of a frame pushes a series out of the processor's cache. Ask for so much of it early."""
    cdef size_t line, size = <char*>(series.samples + min(samples, MOST_SAMPLES)) - <char*>series
    for line in range(size // CACHE_LINE + 1):
        __builtin_prefetch(<char*>series + line * CACHE_LINE, 1, 2)  # to be written, into level 2


cdef inline double complex newest(Series *series, int signal):
    return series.samples[0].signals[signal]


cdef inline bint from_rates(Series *series):
    """Whether the estimate rests on the reported rates, and not on the values."""
    return series.reported and not series.doubted


cdef void add(Series *series, double time, Reading reading):
    """Take a sample that is later than the last."""
    cdef Sample *sample = &series.samples[0]
    cdef double complex integral = 0, leap = 0
    if not series.count:
        reading.step = 0
        sample.signals[VALUE] = sample.signals[DRIFT] = 0
    else:
        integral = scaled(sample.signals[RATE] + reading.rate, 0.5 * (time - sample.time))
        if _rate_jumps(series, time, reading):
            series.doubted = True
        series.reported = reading.reported
        leap = _leap(series, time, &reading, integral)
    _make_room(series, time)
    series.reported = reading.reported
    sample.time = time
    sample.leap = leap
    sample.signals[RATE] = reading.rate
    sample.signals[VALUE] = sample.signals[VALUE] + reading.step - leap
    sample.signals[DRIFT] = sample.signals[DRIFT] + reading.step - leap - integral
    if leap != 0 and _streak_is_motion(series, time):
        _restore_leaps(series)
    _measure_noise(series, reading.variance)
    if series.reported and series.count > 2:
        _check(series, reading.slack)
    if series.count == 1:
        series.estimate = Estimate(reading.rate, 0, 0, 0)
    elif from_rates(series):
        series.estimate = _of_rates(series)
        if series.count >= SETTLED and CLEARLY_BETTER * _least_of_values(series) < series.estimate.variance:
            series.estimate = _clearly_better(_of_values(series), series.estimate)
    else:
        series.estimate = _of_values(series)


cdef Estimate _clearly_better(Estimate candidate, Estimate otherwise):
    return candidate if CLEARLY_BETTER * candidate.variance < otherwise.variance else otherwise


cdef double _least_of_values(Series *series):
    """No slope of the values is known better than by all samples at the window's two ends."""
    cdef double half_window = 0.5 * (series.samples[0].time - series.samples[series.count - 1].time)
    return series.value_noise.variance / (series.count * half_window * half_window)


cdef Estimate _of_rates(Series *series):
    return steadiest(series.samples, RATE, series.count, series.rate_noise, series.limits.extrapolate)


cdef Estimate _of_values(Series *series):
    return steadiest(series.samples, VALUE, series.count, series.value_noise, series.limits.extrapolate)


cdef Estimate slope_between(Series *series, int signal, int first, int last):
    """Of the value or the drift, over the samples from `first` to `last`."""
    cdef Sums sums = no_sums()
    extend(&sums, series.samples + first, signal, last - first + 1)
    return _slope_of(series, &sums)


cdef inline Estimate _slope_of(Series *series, Sums *sums):
    cdef Parabola curve = parabola(sums, 0)
    return Estimate(curve.slope, variance_in_window(series.value_noise, sums.count) * curve.slope_gain, 0, 0)


cdef void _make_room(Series *series, double time):
    """Shift the samples back by one. Place 0 keeps its content."""
    cdef int kept = min(series.count, MOST_SAMPLES - 1)
    while kept >= FEWEST_KEPT and time - series.samples[kept - 1].time > LONGEST_WINDOW:
        kept -= 1
    memmove(series.samples + 1, series.samples, kept * sizeof(Sample))
    series.count = kept + 1


cdef bint _rate_jumps(Series *series, double time, Reading reading):
    """Whether the reported rate changes as no body can, while the value goes on as before."""
    if series.count < 3 or not (reading.reported and from_rates(series)):
        return False
    cdef double elapsed = time - series.samples[0].time
    cdef double noise = LEAP_DEVIATIONS * sqrt(2 * series.rate_noise.variance)
    if length(reading.rate - newest(series, RATE)) < series.limits.hardest * elapsed + noise:
        return False
    cdef double from_old = length(reading.step - newest(series, RATE) * elapsed)
    cdef double from_new = length(reading.step - reading.rate * elapsed)
    return from_old + CHECK_DEVIATIONS * sqrt(2 * series.value_noise.variance) < 0.5 * from_new


cdef double complex _leap(Series *series, double time, Reading *reading, double complex integral):
    """The part of the step that is no motion. What is excused is taken out of the reading for good."""
    cdef double elapsed = time - series.samples[0].time
    cdef double variance = 2 * series.value_noise.variance
    cdef double complex expected = integral
    if not from_rates(series):
        if series.count == 1:
            return 0
        expected = series.estimate.value * elapsed
        variance += series.estimate.variance * elapsed * elapsed
    cdef double complex unexpected = reading.step - expected
    if reading.excused > 0 and unexpected != 0:
        reading.step = reading.step - unexpected * fmin(reading.excused / length(unexpected), 1.0)
        unexpected = reading.step - expected
    cdef double manoeuvre = 0.5 * series.limits.hardest * elapsed * elapsed
    if length(unexpected) < series.limits.least_leap + manoeuvre + LEAP_DEVIATIONS * sqrt(variance):
        return 0
    return unexpected


cdef bint _streak_is_motion(Series *series, double time):
    """Leaps are rare. An outlier makes two, so three that last are motion or noise.

    So are two in a series that has seen nothing else.
    """
    if not series.streak or time - series.streak_end > LEAP_PAUSE:
        series.streak = 0
        series.streak_begin = time
    series.streak += 1
    series.streak_end = time
    if series.streak > 1 and series.streak >= series.count - 1:
        return True
    return series.streak > 2 and time - series.streak_begin > LONGEST_LEAP


cdef void _restore_leaps(Series *series):
    """Put those of the streak back into the values."""
    cdef double complex total = 0
    cdef Sample *sample
    cdef int k
    for k in range(series.count - 1, -1, -1):
        sample = &series.samples[k]
        if sample.time >= series.streak_begin:
            total += sample.leap
            sample.leap = 0
        sample.signals[VALUE] = sample.signals[VALUE] + total
        sample.signals[DRIFT] = sample.signals[DRIFT] + total
    for k in range(1, series.count - 3):
        series.samples[k].surprises[VALUE] = surprise(series.samples + k, VALUE, 3)


cdef void _measure_noise(Series *series, double reported_variance):
    """Of the values about a parabola and of the rates about a line, so that a manoeuvre is no noise."""
    cdef int measured = series.count - 3
    cdef double prior_share = fmin(fmax(1 - measured / <double>PRIOR_SAMPLES, 0.0), 1.0)
    cdef int smooth = DRIFT if from_rates(series) else VALUE
    series.value_noise = Noise(0, USUAL_PERSISTENCE)
    series.rate_noise = Noise(0, USUAL_PERSISTENCE)
    if measured > 0:
        series.samples[0].surprises[VALUE] = surprise(series.samples, VALUE, 3)
        series.usual_value_surprise = median(series.samples, VALUE, measured, series.usual_value_surprise)
        series.value_noise = _noise(series, smooth, series.usual_value_surprise)
    series.value_noise.variance += prior_share * (reported_variance - series.value_noise.variance)
    if series.count > 2:
        series.samples[0].surprises[RATE] = surprise(series.samples, RATE, 2)
        series.usual_rate_surprise = median(series.samples, RATE, measured + 1, series.usual_rate_surprise)
        series.rate_noise = _noise(series, RATE, series.usual_rate_surprise)


cdef Noise _noise(Series *series, int signal, double usual_surprise):
    cdef Noise noise = Noise(usual_surprise / MEDIAN_SHARE, USUAL_PERSISTENCE)
    if series.count >= SETTLED and noise.variance > 0:
        noise.persistence = fit(series.samples, signal, series.count).scatter / noise.variance
        noise.persistence = fmin(fmax(noise.persistence, 1.0), MOST_PERSISTENCE)
    return noise


cdef double tolerance_of(Series *series, double slack):
    """How far the reported rate may be from the values' slope."""
    if newest(series, RATE) == 0 and series.samples[1].signals[RATE] == 0:
        return ZERO_TOLERANCE * series.limits.tolerance + slack
    return series.limits.tolerance + series.limits.tolerance_share * length(newest(series, RATE)) + slack


cdef inline bint _exceeds(Estimate slope, double tolerance):
    return length(slope.value) > tolerance + CHECK_DEVIATIONS * sqrt(slope.variance)


cdef void _check(Series *series, double slack):
    """Doubt the rates if the drift slopes alike in two stretches, of any length. A step tilts only one."""
    cdef double tolerance = tolerance_of(series, slack)
    cdef int most = (series.count - 1) // 2, steps = 1
    cdef Sums sums = no_sums()
    cdef Estimate recent, before
    cdef bint agrees
    while steps < most and series.samples[0].time - series.samples[steps].time < SHORTEST_CHECK:
        steps += 1
    while True:
        extend(&sums, series.samples, DRIFT, steps + 1)
        recent = _slope_of(series, &sums)
        if _exceeds(recent, tolerance):
            before = slope_between(series, DRIFT, steps, 2 * steps)
            if _exceeds(before, tolerance) and dot(recent.value, before.value) > 0:
                series.doubted = True
                series.checked = True
                return
        if steps == most:
            break
        steps = min(2 * steps + 1, most)
    # At rest, even wrong rates agree with the values.
    if (series.doubted or not series.checked) and length(newest(series, RATE)) > tolerance:
        recent = _of_values(series)
        agrees = length(recent.value - newest(series, RATE)) < tolerance + sqrt(recent.variance)
        if agrees and _exceeds(recent, 2 * tolerance):
            series.doubted = False
            series.checked = True
