# Vectors in the plane, and their covariances.

cimport cython
from libc.math cimport (
    INFINITY, M_PI, NAN, atan, atan2, ceil, copysign, cos, fabs, floor, isfinite, isnan, log, pow, rint, sin,
    sqrt,
)
from libc.string cimport memset

import numpy as np

from collprob_ros.risk.kernel import rules

ctypedef double complex Vector  # x + iy, so turning it is one multiplication

cdef enum:
    SINE_TERMS = 6

cdef double COSINE[SINE_TERMS]
cdef double SINE[SINE_TERMS]
COSINE[:], SINE[:] = rules.cosine_and_sine(SINE_TERMS)

cdef extern from *:
    """
    /* The few functions that take most of the time are compiled for each width of vectors. The loader
       picks the widest that the processor has. */
    #if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(COLLPROB_PLAIN)
    #define ON_VECTORS __attribute__((flatten, target_clones("avx512f", "fma", "default")))
    #else
    #define ON_VECTORS
    #endif
    """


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


cdef inline double polynomial(double* coefficients, int terms, double x) nogil:
    cdef double value = coefficients[0]
    cdef int k
    for k in range(1, terms):
        value = value * x + coefficients[k]
    return value


cdef inline double off_zero(double x) nogil:
    """For formulas that divide by x, and are continuous where it vanishes."""
    return 1e-100 if fabs(x) < 1e-100 else x


cdef inline Vector vector(double x, double y) nogil:
    cdef Vector result = 0
    result.real = x
    result.imag = y
    return result


cdef inline Vector unit(double angle) nogil:
    """exp(i angle) to 1e-13. It is a series for an eighth of the angle, as that can run on vectors."""
    cdef double eighth = (angle - 2 * M_PI * rint(angle * (0.5 / M_PI))) * 0.125
    cdef double squared = eighth * eighth
    cdef Vector root = vector(
        polynomial(COSINE, SINE_TERMS, squared), eighth * polynomial(SINE, SINE_TERMS, squared)
    )
    root = root * root
    root = root * root
    return root * root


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


cdef inline Block block(double xx, double xy, double yx, double yy) nogil:
    cdef Block result
    result.xx, result.xy, result.yx, result.yy = xx, xy, yx, yy
    return result


cdef inline void add_mode(Block* matrix, Vector a, Vector b) nogil:
    matrix.xx += a.real * b.real
    matrix.xy += a.real * b.imag
    matrix.yx += a.imag * b.real
    matrix.yy += a.imag * b.imag


cdef inline Vector covariances(Block* matrix, Vector u) nogil:
    """u' matrix: the covariance of the first vector along u with the second's x and y."""
    return vector(u.real * matrix.xx + u.imag * matrix.yx, u.real * matrix.xy + u.imag * matrix.yy)


cdef inline double variance_along(Block* matrix, Vector u) nogil:
    return dot(covariances(matrix, u), u)


cdef inline double least_variance(Block* matrix) nogil:
    """The smaller eigenvalue."""
    return 0.5 * (matrix.xx + matrix.yy) - norm(vector(0.5 * (matrix.xx - matrix.yy), matrix.xy))
