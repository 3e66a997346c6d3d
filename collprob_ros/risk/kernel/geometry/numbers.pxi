# Vectors in the plane, their covariances, and the standard normal distribution.

cimport cython
from libc.math cimport (
    INFINITY, M_PI, NAN, atan, atan2, ceil, copysign, cos, exp, fabs, floor, isfinite, isnan, log, sin, sqrt,
)

import numpy as np

from collprob_ros.risk.kernel import rules

ctypedef double complex Vector  # x + iy, so turning it is one multiplication


cdef inline double clip(double x, double low, double high) nogil:
    """NaN stays NaN."""
    x = low if x < low else x
    return high if x > high else x


cdef inline double lesser(double a, double b) nogil:
    """NaN if either is."""
    return a if a < b or isnan(a) else b


cdef inline double greater(double a, double b) nogil:
    """NaN if either is."""
    return a if a > b or isnan(a) else b


cdef inline double square(double x) nogil:
    return x * x


cdef inline double interpolated(double a, double b, double share) nogil:
    return a + share * (b - a)


cdef inline Vector vector(double x, double y) nogil:
    cdef Vector result = 0
    result.real = x
    result.imag = y
    return result


cdef inline Vector unit(double angle) nogil:
    return vector(cos(angle), sin(angle))


cdef inline double angle_of(Vector a) nogil:
    return atan2(a.imag, a.real)


cdef inline Vector conj(Vector a) nogil:
    return vector(a.real, -a.imag)


cdef inline Vector left_of(Vector a) nogil:
    """i a: a quarter turn."""
    return vector(-a.imag, a.real)


cdef inline Vector scaled(Vector a, double factor) nogil:
    return vector(a.real * factor, a.imag * factor)


cdef inline Vector between(Vector a, Vector b, double share) nogil:
    return a + scaled(b - a, share)


cdef inline double dot(Vector a, Vector b) nogil:
    return a.real * b.real + a.imag * b.imag


cdef inline double cross(Vector a, Vector b) nogil:
    return a.real * b.imag - a.imag * b.real


cdef inline double norm(Vector a) nogil:
    return sqrt(dot(a, a))


cdef inline double support(Vector half, Vector direction) nogil:
    """How far a box with these half sizes reaches from its middle in a direction."""
    return half.real * fabs(direction.real) + half.imag * fabs(direction.imag)


cdef inline Vector nearest_in_box(Vector half, Vector point) nogil:
    return vector(clip(point.real, -half.real, half.real), clip(point.imag, -half.imag, half.imag))


# The covariance of two vectors.
cdef struct Block:
    double xx, xy, yx, yy


cdef Block NO_COVARIANCE = Block(0.0, 0.0, 0.0, 0.0)


cdef inline void add_mode(Block* block, Vector a, Vector b) nogil:
    block.xx += a.real * b.real
    block.xy += a.real * b.imag
    block.yx += a.imag * b.real
    block.yy += a.imag * b.imag


cdef inline Vector covariances(Block* block, Vector u) nogil:
    """u' block: the covariance of the first vector along u with the second's x and y."""
    return vector(u.real * block.xx + u.imag * block.yx, u.real * block.xy + u.imag * block.yy)


cdef inline double variance_along(Block* block, Vector u) nogil:
    return dot(covariances(block, u), u)


cdef inline double least_variance(Block* block) nogil:
    """The smaller eigenvalue."""
    return 0.5 * (block.xx + block.yy) - norm(vector(0.5 * (block.xx - block.yy), block.xy))


# The library's exp and erfc would take most of the time, and cannot be run on vectors. So phi and
# Phi are polynomials, which are right to 1e-9.
cdef enum:
    SURE = 8  # deviations, from which Phi is 0 or 1 to 15 digits
    SQUARINGS = 7
    ROOT_TERMS = 7
    MILLS_TERMS = 11

cdef double PEAK = 1 / sqrt(2 * M_PI)  # phi(0), and also the mean of a standard normal's positive part
cdef double MILLS_SCALE = rules.MILLS_SCALE
cdef double ROOT[ROOT_TERMS]
cdef double MILLS[MILLS_TERMS]
ROOT[:] = rules.density_root(ROOT_TERMS, 2**SQUARINGS, SURE)
MILLS[:] = rules.mills_ratio(MILLS_TERMS, SURE)


cdef inline double polynomial(double* coefficients, int terms, double x) nogil:
    cdef double value = coefficients[0]
    cdef int k
    for k in range(1, terms):
        value = value * x + coefficients[k]
    return value


# The standard normal distribution at one place.
cdef struct Normal:
    double density, below


cdef inline Normal normal_at(double x) nogil:
    cdef double size = fabs(x), density = polynomial(ROOT, ROOT_TERMS, x * x)
    cdef int _
    for _ in range(SQUARINGS):
        density *= density
    density = 0.0 if size > SURE else density
    cdef double tail = density * polynomial(MILLS, MILLS_TERMS, MILLS_SCALE / (MILLS_SCALE + size))
    cdef Normal result
    result.density = density
    result.below = 0.5 + copysign(0.5, x) - copysign(tail, x)
    return result


cdef inline double phi(double x) nogil:
    """The standard normal density."""
    return normal_at(x).density


cdef inline double rough_bell(double x_squared) nogil:
    """phi(x) / phi(0), by exp(-y) = (1 - y / 256)^256. That is good to a factor of 2 out to 6 deviations."""
    cdef double power = max(1 - x_squared * (0.5 / 256), 0.5)  # the floor keeps it from underflowing
    cdef int _
    for _ in range(8):
        power *= power
    return power


cdef inline double Phi(double x) nogil:
    """The standard normal distribution function."""
    return normal_at(x).below


cdef double[:, ::1] OWEN_RULE = rules.gauss_legendre(12)  # gives Owen's T to 1e-13


cdef double owens_t(double h, double a) nogil:
    """T(h, a) = 1 / (2 pi) * the integral from 0 to a of exp(-h^2 (1 + x^2) / 2) / (1 + x^2) dx."""
    cdef double total = 0.0, stretched, tail, far_tail
    cdef Py_ssize_t i
    if fabs(a) > 1:  # Owen's reflection keeps the interval short
        tail = Phi(-fabs(h))
        far_tail = Phi(-fabs(a * h))
        return copysign(0.5 * (tail + far_tail) - tail * far_tail - owens_t(a * h, 1 / fabs(a)), a)
    if fabs(h) > SURE:
        return 0.0
    for i in range(OWEN_RULE.shape[0]):
        stretched = 1 + (a * OWEN_RULE[i, 0]) ** 2
        total += OWEN_RULE[i, 1] * exp(-0.5 * h * h * stretched) / stretched
    return total * a / (2 * M_PI)


cdef inline double off_zero(double x) nogil:
    """For formulas that divide by x, and are continuous where it vanishes."""
    return 1e-100 if fabs(x) < 1e-100 else x
