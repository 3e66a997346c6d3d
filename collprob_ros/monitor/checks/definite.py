"""Makes covariances positive semi-definite."""

from __future__ import annotations

import numpy as np

from collprob_ros.formats.codes import Flag, Reason
from collprob_ros.formats.objects.listing import ObjectList
from collprob_ros.risk.arrays import Floats, Ints

# Of an eigenvalue, as a share of the total variance of its position, velocity or acceleration.
SINGULAR = 1e-9
_BEYOND_REPAIR = -0.2
_ROUNDING = -1e-14
_LEAST_TOTAL = 1e-12  # keeps the scaling finite where there is no variance


def make_definite(objects: ObjectList, covariance: Floats, suspects: Ints) -> None:
    """In place: the nearest such matrices, for these rows of the (n, 6, 6) symmetric ones."""
    variances = np.abs(covariance[suspects].diagonal(axis1=1, axis2=2))
    scale = np.sqrt(variances[:, 0::2] + variances[:, 1::2] + _LEAST_TOTAL).repeat(2, axis=1)
    scales = scale[:, :, None] * scale[:, None, :]
    scaled = covariance[suspects] / scales
    lowest = np.zeros(len(objects))
    lowest[suspects] = np.linalg.eigvalsh(scaled)[:, 0]
    singular = np.zeros(len(objects), dtype=bool)  # in position and velocity
    singular[suspects] = np.linalg.eigvalsh(scaled[:, :4, :4])[:, 0] < SINGULAR
    objects.reject(lowest < _BEYOND_REPAIR, Reason.COVARIANCE)
    objects.flag(singular | (lowest < -SINGULAR), Flag.COVARIANCE_REPAIRED)
    if (negative := lowest[suspects] < _ROUNDING).any():
        values, axes = np.linalg.eigh(scaled[negative])
        clipped = (axes * np.maximum(values, 0.0)[:, None, :]) @ axes.transpose(0, 2, 1)
        covariance[suspects[negative]] = clipped * scales[negative]
