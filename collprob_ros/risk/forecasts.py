"""A predictor's own forecasts, as an input."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, Ints, Vectors, vectors
from .inputs import RiskError

_ROUNDING = 1e-5  # of a covariance's largest entry: what single precision can do to it


@dataclass(frozen=True)
class Forecasts:
    """h weighted modes, each a Gaussian position at k equal steps of time. The first is at time 0."""

    owner: Ints  # (h,) index of the object
    weight: Floats  # (h,) those of one object sum to 1
    step: Floats  # (h,) s
    mean: Vectors  # (h, k) m, of the reference point
    covariance: Floats  # (h, k, 2, 2) m^2
    heading: Floats | None = None  # (h, k) rad. None: the object's own, which turns with the mean

    @classmethod
    def create(
        cls,
        mean: ArrayLike,
        covariance: ArrayLike,
        *,
        step: ArrayLike,
        owner: ArrayLike = 0,
        weight: ArrayLike = 1.0,
        heading: ArrayLike | None = None,
    ) -> Forecasts:
        """From (h, k, 2) means. Any other value is given once for all, or once for each.

        The weights of each object's modes are scaled to sum to 1.
        """
        means = _numbers("mean", mean)
        if means.ndim != 3 or means.shape[1] < 2 or means.shape[2] != 2:
            raise RiskError(f"mean: expected the shape (modes, 2 or more steps, 2), not {means.shape}")
        modes, steps, _ = means.shape
        owners = _numbers("owner", owner, (modes,))
        if (owners < 0).any() or (owners % 1 != 0).any():
            raise RiskError("owner: must be indices of objects")
        owners = owners.astype(int)
        weights = _numbers("weight", weight, (modes,))
        totals = np.bincount(owners, weights)[owners]
        if (weights < 0).any() or (totals <= 0).any():
            raise RiskError("weight: must not be negative, nor 0 for all modes of an object")
        seconds = _numbers("step", step, (modes,))
        if (seconds <= 0).any():
            raise RiskError("step: must be positive")
        covariances = _numbers("covariance", covariance, (modes, steps, 2, 2))
        allowed = _ROUNDING * np.abs(covariances).max(axis=(2, 3))
        if (np.abs(covariances[..., 0, 1] - covariances[..., 1, 0]) > allowed).any():
            raise RiskError("covariance: must be symmetric")
        if (np.linalg.eigvalsh(covariances)[..., 0] < -allowed).any():
            raise RiskError("covariance: must be positive semi-definite")
        headings = None if heading is None else _numbers("heading", heading, (modes, steps))
        return cls(owners, weights / totals, seconds, vectors(means)[..., 0], covariances, headings)


def _numbers(name: str, value: ArrayLike, shape: tuple[int, ...] | None = None) -> Floats:
    try:
        array = np.asarray(value, dtype=float)
        array = np.broadcast_to(array, array.shape if shape is None else shape).copy()
    except (TypeError, ValueError) as error:
        raise RiskError(f"{name}: expected numbers{'' if shape is None else f' of shape {shape}'}") from error
    if not np.isfinite(array).all():
        raise RiskError(f"{name}: must be finite")
    return array
