"""The names of the kernel's formulas for one edge. intensity.pxi has them in the same order."""

METHODS = ("auto", "exact", "quadrature", "taylor0", "taylor1_covariance", "taylor1_inverse", "midpoint")
