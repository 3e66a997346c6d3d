"""Checks each object's covariances, fills in those that are missing, and repairs the others."""

from __future__ import annotations

import numpy as np

from collprob_ros.formats.codes import Flag, Reason
from collprob_ros.formats.objects.listing import PLANAR, ObjectList
from collprob_ros.formats.poses import UNKNOWN_VARIANCE
from collprob_ros.risk.arrays import Bools, Floats

# Of an eigenvalue, as a share of the total variance of its position, velocity or acceleration.
_SINGULAR = 1e-9
_BEYOND_REPAIR = -0.2

_COUPLING = np.kron(1 - np.eye(3), np.ones((2, 2))).ravel()


def _is_marker(variance: Floats) -> Bools:
    """Infinity is one too: turning a covariance that holds the largest double gives it."""
    return (variance == -1) | (variance >= UNKNOWN_VARIANCE)


def fill_covariance(objects: ObjectList, defaults: Floats, unknown_velocity_std: float) -> Bools:
    """Replace markers and zeros by the class's (n, 5) `defaults`. Returns where the position had none."""
    covariance = objects.covariance
    variance = covariance.reshape(-1, 81)[:, ::10]
    marked = np.zeros(variance.shape, dtype=bool)
    if not (np.abs(covariance).max(initial=0.0) < UNKNOWN_VARIANCE and variance.min(initial=0.0) >= 0):
        marked = _is_marker(variance)
        covariance[marked[:, :, None] | marked[:, None, :]] = 0.0
        bad = ~(np.abs(covariance).max(axis=(1, 2)) < UNKNOWN_VARIANCE)
        objects.reject(bad, Reason.COVARIANCE)
        objects.flag(marked[:, PLANAR].sum(axis=1) > 0, Flag.COVARIANCE_DEFAULTED)
        covariance[bad] = 0.0
    # (n, 2) for position and velocity. An acceleration often has no covariance, and needs none.
    zero = variance[:, :6] == 0
    missing = (zero[:, 0::3] & zero[:, 1::3]) | marked[:, 0:6:3] | marked[:, 1:6:3]
    if missing.any():
        std = defaults[:, :2].copy()
        std[objects.flags & Flag.VELOCITY_UNKNOWN > 0, 1] = unknown_velocity_std
        variance[:, :6] += (missing * std * std).repeat(3, axis=1) * zero
        objects.flag(missing[:, 0] | missing[:, 1], Flag.COVARIANCE_DEFAULTED)
    return missing[:, 0]


def heading_deviation(objects: ObjectList, axis: int, default: Floats, no_covariance: Bools) -> Floats:
    """(n,) from the variance about the frame's upright `axis`. A zero counts if the position has one."""
    variance = objects.rotation_variance[:, axis]
    if not ((variance >= 0) & (variance < UNKNOWN_VARIANCE)).all():
        marked = _is_marker(variance)
        bad = ~np.isfinite(variance) & ~marked
        negative = (variance < 0) & ~marked & ~bad
        objects.reject(bad, Reason.COVARIANCE)
        objects.flag(marked, Flag.COVARIANCE_DEFAULTED)
        objects.flag(negative, Flag.YAW_VARIANCE_REPAIRED)
        # Autoware's negative values have about the right size.
        variance = np.where(negative, np.maximum(-variance, default**2), variance)
        variance = np.where(marked | bad, default**2, variance)
    return np.where(no_covariance & (variance == 0), default, np.sqrt(variance))


def repair_covariance(objects: ObjectList, covariance: Floats) -> Floats:
    """The nearest symmetric, positive semi-definite matrices to these (n, 6, 6) ones."""
    symmetric = 0.5 * (covariance + covariance.transpose(0, 2, 1))
    flat = symmetric.reshape(-1, 36)
    xx, xy, yy = flat[:, 0::14], flat[:, 1::14], flat[:, 7::14]
    total = np.abs(xx) + np.abs(yy)
    skew = np.abs(covariance.reshape(-1, 36) - flat)
    if skew.max(initial=0.0) > 1e-12:
        scale = np.sqrt(total).repeat(2, axis=1)
        allowed = 1e-6 * (scale[:, :, None] * scale[:, None, :]).reshape(-1, 36) + 1e-12
        objects.flag((skew > allowed).any(axis=1), Flag.COVARIANCE_REPAIRED)

    # Three sound 2 x 2 blocks that nothing couples need no eigenvalues.
    sound = (xx * yy - xy * xy >= total * total * (_SINGULAR, _SINGULAR, 0.0)) & (xx + yy >= 0)
    suspects = (~sound.all(axis=1) | (np.abs(flat) @ _COUPLING > 0)).nonzero()[0]
    if len(suspects):
        scale = np.sqrt(total[suspects] + 1e-12).repeat(2, axis=1)
        scales = scale[:, :, None] * scale[:, None, :]
        scaled = symmetric[suspects] / scales
        lowest = np.zeros((2, len(objects)))
        lowest[0] = 1.0
        lowest[0, suspects] = np.linalg.eigvalsh(scaled[:, :4, :4])[:, 0]
        lowest[1, suspects] = np.linalg.eigvalsh(scaled)[:, 0]
        objects.reject(lowest[1] < _BEYOND_REPAIR, Reason.COVARIANCE)
        objects.flag((lowest[0] < _SINGULAR) | (lowest[1] < -_SINGULAR), Flag.COVARIANCE_REPAIRED)
        if (negative := lowest[1, suspects] < -1e-14).any():
            values, axes = np.linalg.eigh(scaled[negative])
            clipped = (axes * np.maximum(values, 0.0)[:, None, :]) @ axes.transpose(0, 2, 1)
            symmetric[suspects[negative]] = clipped * scales[negative]
    return symmetric
