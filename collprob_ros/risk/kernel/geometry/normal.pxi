# The standard normal distribution.
#
# The library's exp and erfc would take most of the time, and cannot run on vectors. So phi and Phi
# are polynomials, which are right to 3e-10.

cdef enum:
    SURE = 8  # deviations, from which Phi is 0 or 1 to 15 digits
    SQUARINGS = 7
    ROOT_TERMS = 7
    MILLS_TERMS = 12
    OWEN_POINTS = 12  # they give Owen's T to 1e-13

cdef double PEAK = 1 / sqrt(2 * M_PI)  # phi(0), and also the mean of a standard normal's positive part
cdef double MILLS_SCALE = rules.MILLS_SCALE
cdef double ROOT[ROOT_TERMS]
cdef double MILLS[MILLS_TERMS]
cdef double OWEN_PLACES[OWEN_POINTS]
cdef double OWEN_WEIGHTS[OWEN_POINTS]
ROOT[:] = rules.density_root(ROOT_TERMS, 2**SQUARINGS, SURE)
MILLS[:] = rules.mills_ratio(MILLS_TERMS, SURE)
OWEN_PLACES[:], OWEN_WEIGHTS[:] = rules.gauss_legendre(OWEN_POINTS).T.tolist()


# The distribution at one place.
cdef struct Normal:
    double density, below


cdef inline double bell(double x_squared) nogil:
    """phi(x)."""
    cdef double density = polynomial(ROOT, ROOT_TERMS, x_squared)
    cdef int _
    for _ in range(SQUARINGS):
        density *= density
    return 0.0 if x_squared > SURE * SURE else density


cdef inline double rough_bell(double x_squared) nogil:
    """phi(x) / phi(0), by exp(-y) = (1 - y / 256)^256. That is good to a factor of 2 out to 6 deviations."""
    cdef double power = max(1 - x_squared * (0.5 / 256), 0.5)  # the floor keeps it from underflowing
    cdef int _
    for _ in range(8):
        power *= power
    return power


cdef inline Normal normal_at(double x) nogil:
    cdef Normal result
    result.density = bell(x * x)
    cdef double tail = result.density * polynomial(MILLS, MILLS_TERMS, MILLS_SCALE / (MILLS_SCALE + fabs(x)))
    result.below = 0.5 + copysign(0.5, x) - copysign(tail, x)
    return result


cdef inline double phi(double x) nogil:
    """The density."""
    return bell(x * x)


cdef inline double Phi(double x) nogil:
    """The distribution function."""
    return normal_at(x).below


cdef double owens_t(double h, double a) nogil:
    """T(h, a) = 1 / (2 pi) * the integral from 0 to a of exp(-h^2 (1 + x^2) / 2) / (1 + x^2) dx."""
    cdef double terms[OWEN_POINTS]
    cdef double total = 0.0, stretched, tail, far_tail
    cdef int k
    if fabs(a) > 1:  # Owen's reflection keeps the interval short
        tail = Phi(-fabs(h))
        far_tail = Phi(-fabs(a * h))
        return copysign(0.5 * (tail + far_tail) - tail * far_tail - owens_t(a * h, 1 / fabs(a)), a)
    if fabs(h) > SURE:
        return 0.0
    for k in range(OWEN_POINTS):
        stretched = 1 + square(a * OWEN_PLACES[k])
        terms[k] = OWEN_WEIGHTS[k] * bell(h * h * stretched) / stretched
    for k in range(OWEN_POINTS):
        total += terms[k]
    return total * a * PEAK
