# The threat of each object: the same closed form, on courses that brake.

cdef double MATTERS = 1e-3  # a smaller probability stands, without asking whether braking lowers it
cdef double URGENT = 0.02  # below this critical probability, that stands for the emergency's too


cdef (double, double) despite_braking(Outlook view, Py_ssize_t index, Trial* trial) nogil:
    """The probabilities of contact although those involved react normally, and as in an emergency."""
    cdef Row* host = view.pair.tracks.row(0)
    cdef bint keeps_margin = trial.stretch != 0
    cdef double critical = trial.unreacted
    if critical == 0 and trial.until <= view.horizon and norm(trial.stretch) < view.findings.room[index]:
        return 0.0, 0.0  # as `most` would be below
    if critical > MATTERS or keeps_margin:
        critical = view.predict(
            index, view.spare(REACTING_HOST), trial.role.brakes_too, trial.stretch, trial.until
        ).probability
    if critical > MATTERS and trial.role.may_brake_alone:
        critical = lesser(critical, view.predict(index, host, True, trial.stretch, trial.until).probability)

    # Braking that makes it worse, or that hits something else, is not charged to the object.
    cdef double most = trial.unreacted
    if keeps_margin and critical > most + MATTERS:
        most = greater(most, view.predict(index, host, False, trial.stretch, trial.until).probability)
    critical = lesser(critical, most)
    if not critical > URGENT:
        return critical, critical
    cdef Vector stretch = scaled(trial.stretch, EMERGENCY_MARGIN_SHARE)
    host = view.spare(EMERGENCY_HOST)
    return critical, lesser(view.predict(index, host, False, stretch, view.emergency_stop).probability, most)


def threats(Outlook view not None):
    """The fields of `Threats`."""
    cdef March march = March(view.pair, view.radius)
    cdef Py_ssize_t k, count = view.pair.outlines.objects
    cdef double[::1] critical = np.empty(count), emergency = np.empty(count)
    cdef double[::1] required = np.empty(count), impact = np.empty(count), gap = np.empty(count)
    cdef Py_ssize_t[::1] direction = np.empty(count, dtype=np.intp)
    cdef unsigned char[::1] helps = np.empty(count, dtype=np.uint8)
    cdef Trial trial
    cdef double probability
    cdef Approach found
    with nogil:
        for k in range(count):
            trial = view.trial_of(k)
            critical[k], emergency[k] = despite_braking(view, k, &trial)
            march.select(trial.course)
            probability = greater(trial.probability, critical[k])
            found = approach(march, trial.longest, probability, view.brake_deceleration)
            required[k] = found.required_deceleration
            impact[k] = found.impact_speed
            gap[k] = found.gap
            direction[k] = found.direction
            helps[k] = found.braking_helps
    measures = required.base, impact.base, gap.base, direction.base
    return (critical.base, emergency.base, *measures, helps.base.view(bool))
