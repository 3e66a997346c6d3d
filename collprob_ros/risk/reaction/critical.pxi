# The threat of each object: the same closed form, on courses that brake.

cdef double MATTERS = 1e-3  # a smaller probability stands, without asking whether braking lowers it
cdef double URGENT = 0.02  # below this critical probability, that stands for the emergency's too

cdef enum:  # the first fields of `Threats`
    CRITICAL, EMERGENCY, REQUIRED, IMPACT, GAP_NOW, FIGURES


cdef (double, double) despite_braking(Outlook view, Py_ssize_t index, Trial* trial) nogil:
    """The probabilities of contact although those involved react normally, and as in an emergency."""
    cdef Row* host = view.pair.tracks.row(0)
    cdef bint keeps_margin = trial.stretch != 0
    cdef double critical = trial.unreacted
    if critical == 0 and norm(trial.stretch) < trial.room:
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
    figures = np.empty((FIGURES, count))
    directions = np.empty(count, dtype=np.intp)
    helping = np.empty(count, dtype=bool)
    cdef double[:, ::1] figure = figures
    cdef Py_ssize_t[::1] direction = directions
    cdef unsigned char[::1] helps = helping.view(np.uint8)
    cdef Trial trial
    cdef double probability, lead = march.lead(view.horizon)
    cdef Approach found
    with nogil:
        for k in range(count):
            trial = view.trial_of(k)
            figure[CRITICAL, k], figure[EMERGENCY, k] = despite_braking(view, k, &trial)
            march.select(trial.course)
            probability = greater(trial.probability, figure[CRITICAL, k])
            found = approach(march, trial.longest, probability, view.brake_deceleration, trial.room > lead)
            figure[REQUIRED, k] = found.required_deceleration
            figure[IMPACT, k] = found.impact_speed
            figure[GAP_NOW, k] = found.gap
            direction[k] = found.direction
            helps[k] = found.braking_helps
    return (*[figures[k] for k in range(FIGURES)], directions, helping)
