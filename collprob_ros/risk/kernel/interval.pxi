# The entries through some edges in one interval of time, by Lobatto's rule of eight samples.
#
# The samples also tell whether anything can enter between them, and whether they are close enough.
# That follows from the means, counted in deviations, so no peak is too narrow to be found.
#
# Most of the kernel's time is spent here, so it runs on vectors, as states.pxi does.

cdef extern from *:
    """ON_VECTORS static void sample_edges(void*);"""

cdef enum:
    GAPS = SAMPLES - 1
    MIDDLE_GAP = GAPS // 2
    BATCH = 8  # edges. Each step is taken for all, so the processor need not wait for one edge's last result

# On a normal density that passes by so many deviations, the rule is off by about (pace / this)^10.
cdef double BREAKING_PACE = 15.0
cdef double GROWTH_PACE = 4.0  # deviations that it counts as, if the rate of flow changes by all of itself

# Where the mean turns back between two samples, it gets further by at most its speed for this share of
# the interval: half of the widest gap.
cdef double DIP = 0.1

cdef double (*FLUX)(int, double, double, double, double) nogil
FLUX = flux  # by a pointer, so that the other methods are not compiled for each width

cdef double GAP[SAMPLES]  # as a share of the interval
cdef double PER_GAP[SAMPLES]
GAP[:] = [SHARES[k + 1] - SHARES[k] for k in range(GAPS)] + [0.0]
PER_GAP[:] = [1 / GAP[k] for k in range(GAPS)] + [0.0]


# An array for each field of a View. The last value stands twice, which gives a last gap of no length.
cdef struct Views:
    double z[SAMPLES + 1]
    double inflow[SAMPLES + 1]
    double inflow_std[SAMPLES + 1]
    double speed[SAMPLES + 1]
    double low[SAMPLES + 1]
    double high[SAMPLES + 1]
    double rho[SAMPLES + 1]


cdef struct Question:
    States* states
    Edge* edges[BATCH]
    int count
    double duration  # s
    double heading_std  # rad, for the Jacobian
    int method
    double skipped  # so many entries are not worth computing
    double allowed  # the error of the answer


cdef struct Answer:
    double early, late  # at most so many entries, in each half
    double error  # of the rule
    double entries  # 0 if the first two are skipped, or if the error is too large
    double rates[SAMPLES]  # the intensity, scaled so that its mean is the entries
    double first_z, highest_z, last_z


cdef struct Task:
    Question question
    Answer answers[BATCH]


cdef inline void take_views(Views* views, States* states, Edge* edge, double heading_std) nogil:
    """With constants for the choices, the compiler makes a loop without a branch for each kind of edge."""
    if edge.turning:
        views_of_kind(views, states, edge[0], True, 0.0)
    elif heading_std == 0:
        views_of_kind(views, states, edge[0], False, 0.0)
    else:
        views_of_kind(views, states, edge[0], False, heading_std)


cdef inline void views_of_kind(Views* views, States* states, Edge edge, bint turning, double std) nogil:
    edge.turning = turning
    cdef State state
    cdef View view
    cdef int k
    for k in range(SAMPLES):
        get_state(states, k, &state)
        take_view(&view, &edge, &state, std)
        views.z[k], views.inflow[k], views.inflow_std[k] = view.z, view.inflow, view.inflow_std
        views.speed[k], views.low[k], views.high[k], views.rho[k] = view.speed, view.low, view.high, view.rho
    views.z[SAMPLES], views.inflow[SAMPLES], views.inflow_std[SAMPLES] = view.z, view.inflow, view.inflow_std
    views.speed[SAMPLES], views.low[SAMPLES], views.high[SAMPLES] = view.speed, view.low, view.high


cdef inline double fastest_flow(Views* at, int k) nogil:
    """1/s, about the most of the inward speed to expect over the deviation across."""
    return max(at.inflow[k], 0.0) + PEAK * at.inflow_std[k]


cdef inline void bound_entries(double* most, Views* at, double duration) nogil:
    """Roughly, for each gap between two samples."""
    cdef double across, beyond, outward, dip, flow
    cdef int k
    for k in range(SAMPLES):
        # By how many deviations the mean stays off the line, beyond the ends, and on its way out.
        across = max(min(at.z[k], at.z[k + 1]), -max(at.z[k], at.z[k + 1]))
        dip = min(fabs(at.inflow[k]), fabs(at.inflow[k + 1])) * duration * DIP
        across -= dip if at.inflow[k] * at.inflow[k + 1] < 0 else 0.0
        beyond = max(min(at.low[k], at.low[k + 1]), -max(at.high[k], at.high[k + 1]))
        outward = -max(at.speed[k], at.speed[k + 1])
        flow = max(fastest_flow(at, k), fastest_flow(at, k + 1)) * duration * GAP[k]
        most[k] = flow * PEAK * rough_bell(square(max(across, 0.0)) + square(max(beyond, outward, 0.0)))


cdef inline double error_of(double* most, Views* at, double duration) nogil:
    """The rule's. It grows with the pace: the deviations that anything moves by in the interval."""
    cdef double error[SAMPLES]
    cdef double first, second, moved, shift, within, at_end
    cdef int k
    for k in range(SAMPLES):
        first, second = fastest_flow(at, k), fastest_flow(at, k + 1)
        moved = square(duration * max(fabs(at.inflow[k]), fabs(at.inflow[k + 1])))
        moved += square(GROWTH_PACE * (first - second) / max(first, second) * PER_GAP[k])
        # A shift along the edge matters only near its ends.
        shift = min(fabs(at.low[k] - at.low[k + 1]), fabs(at.high[k] - at.high[k + 1])) * PER_GAP[k]
        within = min(-max(at.low[k], at.low[k + 1]), min(at.high[k], at.high[k + 1]))
        at_end = rough_bell(square(max(within, 0.0))) * rule_error(moved + square(shift))
        error[k] = most[k] * max(rule_error(moved), at_end)
    return half_sum(error) + half_sum(&error[MIDDLE_GAP + 1])


cdef inline double half_sum(double* values) nogil:
    return (values[0] + values[1]) + (values[2] + values[3])


cdef inline double rule_error(double pace_squared) nogil:
    """As a share."""
    cdef double ratio = min(pace_squared * (1 / square(BREAKING_PACE)), 1.0)
    return square(square(ratio)) * ratio


cdef inline void add_up(Answer* answer, Views* at, Question* question) nogil:
    """The net flow over the edge's whole line is known exactly, and corrects the rule's error."""
    cdef double factor[SAMPLES]
    cdef double below[SAMPLES]
    cdef double rates[SAMPLES]
    cdef double net[SAMPLES]
    cdef double gross[SAMPLES]
    cdef double doubt[SAMPLES]
    cdef double negligible = question.skipped / off_zero(question.duration), result, excess
    cdef Normal across
    cdef int k
    for k in range(SAMPLES):
        across = normal_at(at.z[k])
        below[k] = across.below
        factor[k] = across.density * at.inflow_std[k]
        result = taylor1(at.speed[k], at.low[k], at.high[k], at.rho[k])
        rates[k] = factor[k] * result
        excess = excess_error(at.speed[k], at.low[k], at.high[k], at.rho[k], result)
        doubt[k] = max(factor[k] * excess - negligible, 0.0)
        net[k] = factor[k] * at.speed[k]
        gross[k] = max(fabs(net[k]), factor[k])
    if question.method != AUTO or mean_of(doubt) > 0:
        for k in range(SAMPLES):
            if factor[k] != 0 and (question.method != AUTO or doubt[k] > 0):
                rates[k] = factor[k] * FLUX(question.method, at.speed[k], at.low[k], at.high[k], at.rho[k])
    if mean_of(rates) == 0:
        return
    cdef double flowed = below[0] - below[GAPS] + (mean_of(gross) - mean_of(net)) * question.duration
    cdef double scale = greater(flowed / mean_of(gross), 0.0)
    answer.entries = scale * mean_of(rates)
    for k in range(SAMPLES):
        answer.rates[k] = scale * rates[k]


cdef inline double mean_of(double* values) nogil:
    """By the rule, whose weights are symmetric."""
    return (
        (WEIGHTS[0] * (values[0] + values[7]) + WEIGHTS[1] * (values[1] + values[6]))
        + (WEIGHTS[2] * (values[2] + values[5]) + WEIGHTS[3] * (values[3] + values[4]))
    )


cdef inline void note_distances(Answer* answer, Views* at) nogil:
    cdef int k
    answer.first_z, answer.last_z = at.z[0], at.z[GAPS]
    answer.highest_z = at.z[0]
    for k in range(1, SAMPLES):
        answer.highest_z = max(answer.highest_z, at.z[k])


cdef void sample_edges "sample_edges"(void* task) nogil:
    """Answer the question of a Task."""
    cdef Question* question = &(<Task*>task).question
    cdef Answer* answers = (<Task*>task).answers
    cdef Views views[BATCH]
    cdef double most[BATCH][SAMPLES]
    cdef int left[BATCH]  # the edges that are still to be worked on
    cdef int j, k, busy = 0, settled = 0
    for j in range(question.count):
        take_views(&views[j], question.states, question.edges[j], question.heading_std)
    for j in range(question.count):
        bound_entries(most[j], &views[j], question.duration)
    for j in range(question.count):
        note_distances(&answers[j], &views[j])
        answers[j].entries = answers[j].error = 0.0
        answers[j].early, answers[j].late = half_sum(most[j]), half_sum(&most[j][MIDDLE_GAP])
        left[busy] = j
        busy += not answers[j].early + answers[j].late < question.skipped
    for k in range(busy):
        j = left[k]
        answers[j].error = error_of(most[j], &views[j], question.duration)
        left[settled] = j
        settled += not answers[j].error > question.allowed
    for k in range(settled):
        add_up(&answers[left[k]], &views[left[k]], question)
