# Vectors in the plane, their covariances, and the standard normal distribution.

cimport cython
from libc.math cimport (
    INFINITY, M_PI, NAN, atan, atan2, ceil, copysign, cos, erfc, exp, fabs, floor, isfinite, log, sin, sqrt,
)

import numpy as np

ctypedef double complex Vector  # x + iy, so turning it is one multiplication


cdef inline double clip(double x, double low, double high) nogil:
    return min(max(x, low), high)


cdef inline double interpolated(double a, double b, double share) nogil:
    return a + share * (b - a)


cdef inline Vector vector(double x, double y) nogil:
    cdef Vector result = 0
    result.real = x
    result.imag = y
    return result


cdef inline Vector unit(double angle) nogil:
    return vector(cos(angle), sin(angle))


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


cdef inline void add_mode(Block* block, Vector a, Vector b) nogil:
    block.xx += a.real * b.real
    block.xy += a.real * b.imag
    block.yx += a.imag * b.real
    block.yy += a.imag * b.imag


cdef inline double covariance(Block* block, Vector u, Vector w) nogil:
    """u' block w: the covariance of the first vector along u with the second along w."""
    return u.real * (block.xx * w.real + block.xy * w.imag) + u.imag * (block.yx * w.real + block.yy * w.imag)


cdef inline double least_variance(Block* block) nogil:
    """The smaller eigenvalue."""
    return 0.5 * (block.xx + block.yy) - norm(vector(0.5 * (block.xx - block.yy), block.xy))


cdef double SURE = 8.3  # deviations, from which Phi is 1 to the last digit

# The library's exp and erfc would take a third of the time. So Phi and phi are tabulated, and carried
# on from the nearest entry by their Taylor series, which is right to 1e-10.
cdef enum:
    TABLE_STEPS = 128  # for each deviation


def _normal_table():
    cdef double[:, ::1] table = np.empty((<Py_ssize_t>(SURE * TABLE_STEPS) + 2, 2))
    cdef Py_ssize_t k
    cdef double x
    for k in range(table.shape[0]):
        x = k / <double>TABLE_STEPS
        table[k, 0] = exp(-0.5 * x * x) / sqrt(2 * M_PI)
        table[k, 1] = 0.5 * erfc(x * sqrt(0.5))
    return table


cdef double[:, ::1] NORMAL_TABLE = _normal_table()


# The standard normal distribution at one place.
cdef struct Normal:
    double density, below


cdef inline Normal normal_at(double x) nogil:
    cdef double size = fabs(x)
    cdef Normal result
    if not size <= SURE:
        result.density = 0.0
        result.below = 1.0 if x > 0 else 0.0 if x < 0 else NAN
        return result
    cdef Py_ssize_t k = <Py_ssize_t>(size * TABLE_STEPS + 0.5)
    cdef double a = k / <double>TABLE_STEPS, d = size - a, density = NORMAL_TABLE[k, 0]
    # phi(a + d) / phi(a) = 1 + first + second + third + ..., by Hermite's polynomials.
    cdef double first = -a * d, second = 0.5 * (first * first - d * d)
    cdef double third = first * (second - d * d) * (1 / 3.0)
    cdef double tail = NORMAL_TABLE[k, 1] - density * d * (1 + 0.5 * first + second * (1 / 3.0))
    result.density = density * (1 + first + second + third)
    result.below = 1 - tail if x > 0 else tail
    return result


cdef inline double phi(double x) nogil:
    """The standard normal density."""
    return normal_at(x).density


cdef inline double Phi(double x) nogil:
    """The standard normal distribution function."""
    return normal_at(x).below


def _gauss_legendre(count):
    """(count, 2) nodes and weights for the interval from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return np.column_stack([0.5 * (nodes + 1), 0.5 * weights])


cdef double[:, ::1] OWEN_RULE = _gauss_legendre(12)  # gives Owen's T to 1e-13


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
