# The average over the error of an object's heading, with as few nodes as the probability needs.
# The constants were chosen on the draws of benchmark/accuracy.py, for errors of about 0.002.

cdef enum:
    MOST_NODES = 64

cdef double WIDE_STD = 0.3  # rad; above it a lever's swing is far from a straight line
cdef double PASSING_SPEED = 1.5  # m/s; slower bodies do not pass each other, but drift
# The swing is how far one deviation of heading moves the outline, in deviations of position.
cdef double ONE_NODE_SWING = 0.01
cdef double TWO_NODE_SWING = 0.15
cdef double FOUR_NODE_SWING = 0.8
cdef double FAR_KINK = 2.2  # deviations
cdef double NODE_SPACING = 1.3  # deviations of the narrower of the error and what it moves
cdef double NODE_REACH = 3.3  # deviations
cdef double WIDEST_SPACING = M_PI / 8  # rad
cdef double NORMAL_WIDTH = sqrt(2 * M_PI)  # deviations: that of an even spread with the same peak
# The trapezoid rule's leading error at a kink vanishes if that lies this share of a step from a node.
cdef double KINK_SHARE = 0.5 - sqrt(3.0) / 6


cdef struct Node:
    double angle  # rad from the mean heading
    Vector turn  # the same as a unit vector
    double weight


cdef struct Nodes:
    int count
    Node each[MOST_NODES]
    double spacing  # rad: the range of headings that one stands for
    double jacobian_std  # rad: the error that is left to the Jacobian


cdef inline void add_node(Nodes* nodes, double angle, double weight) nogil:
    cdef Node* node = &nodes.each[nodes.count]
    node.angle = angle + TIE_BREAK
    node.turn = unit(node.angle) if angle != 0 else vector(1, TIE_BREAK)
    node.weight = weight
    nodes.count += 1


cdef double to_kink(Place* place) nogil:
    """The probability has a kink at the heading where a side is parallel to the relative motion."""
    cdef double angle = -place.heading
    if norm(place.velocity) > PASSING_SPEED:
        angle += angle_of(place.velocity)
    return angle - M_PI / 2 * floor(angle / (M_PI / 2) + 0.5)


cdef void choose_nodes(
    Nodes* nodes, Outline* outline, double std, Place* place, double tail, double slack
) nogil:
    """For contact in this place. A rare one, `tail` deviations out, comes from rare headings.

    The result may be `slack` times as far off as usual.
    """
    nodes.count = 0
    nodes.jacobian_std = 0.0
    nodes.spacing = clip(NORMAL_WIDTH * std, TIE_BREAK, WIDEST_SPACING)
    if outline.end - outline.first == 1 and std <= WIDE_STD:  # as in the paper
        nodes.jacobian_std = std
        add_node(nodes, 0.0, 1.0)
        return
    cdef double swing = outline.lever * std / sqrt(max(least_variance(&place.pp), LEAST_VARIANCE))
    cdef double strain = swing * max(tail, 1.0) / sqrt(slack)
    if not strain > ONE_NODE_SWING:
        add_node(nodes, 0.0, 1.0)
    elif strain < FOUR_NODE_SWING and std <= WIDE_STD:
        gauss_rule(nodes, std, to_kink(place) / std, strain > TWO_NODE_SWING * sqrt(slack))
        nodes.spacing = NORMAL_WIDTH * std / sqrt(nodes.count)
    else:
        space_evenly(nodes, std, swing, tail, to_kink(place), slack)


cdef void gauss_rule(Nodes* nodes, double std, double kink, bint fine) nogil:
    """Gauss-Hermite. That converges slowly across a kink, so each side of a near one has its own rule."""
    if fabs(kink) < FAR_KINK:
        beyond_kink(nodes, std, kink, fine)
        beyond_kink(nodes, -std, -kink, fine)
    elif fine:
        add_node(nodes, -sqrt(3.0) * std, 1 / 6.0)
        add_node(nodes, 0.0, 4 / 6.0)
        add_node(nodes, sqrt(3.0) * std, 1 / 6.0)
    else:
        add_node(nodes, -std, 0.5)
        add_node(nodes, std, 0.5)


cdef void beyond_kink(Nodes* nodes, double std, double kink, bint fine) nogil:
    """One node with the mean of the truncated normal, or two that also have its variance and skew."""
    cdef double mass = Phi(-kink), mean = phi(kink) / mass
    if not fine:
        add_node(nodes, std * mean, mass)
        return
    cdef double variance = 1 + mean * (kink - mean)
    cdef double third_moment = mean * ((kink - mean) * (kink - 2 * mean) - 1)
    cdef double middle = 0.5 * third_moment / variance, half = sqrt(variance + middle * middle)
    add_node(nodes, std * (mean + middle - half), 0.5 * mass * (1 + middle / half))
    add_node(nodes, std * (mean + middle + half), 0.5 * mass * (1 - middle / half))


cdef void space_evenly(Nodes* nodes, double std, double swing, double tail, double kink, double slack) nogil:
    """The trapezoid rule, which converges quickly under a Gaussian. Wide errors wrap round the circle."""
    cdef double sharpness = sqrt(1 + swing * swing)
    cdef double reach = min(std * min(NODE_REACH + tail * swing / sharpness, CLEAR), M_PI)
    cdef double spacing = min(std * NODE_SPACING * clip(sqrt(slack), 0.3, 1.4) / sharpness, WIDEST_SPACING)
    cdef double total = 0.0, angle, weight
    cdef int k, laps = 0, lap
    spacing = max(spacing, 2 * reach / MOST_NODES)
    if reach == M_PI:
        spacing = 2 * M_PI / ceil(2 * M_PI / spacing - 1e-9)
        std = min(std, M_PI)  # as good as uniform
        laps = 2
    angle = kink - copysign(KINK_SHARE * spacing, kink)
    angle -= spacing * floor((angle + reach) / spacing)
    for k in range(MOST_NODES):
        if k and not angle < reach:
            break
        weight = 0.0
        for lap in range(-laps, laps + 1):
            weight += phi((angle + 2 * M_PI * lap) / std)
        add_node(nodes, angle, weight)
        total += weight
        angle += spacing
    for k in range(nodes.count):
        nodes.each[k].weight /= total
    nodes.spacing = spacing
