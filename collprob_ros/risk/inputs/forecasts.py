"""A predictor's own forecasts, as an input."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from collprob_ros.risk.arrays import Floats, Ints, Vectors

from . import arguments
from .courses import has_form, modes


@dataclass(frozen=True)
class Forecasts:
    """h weighted modes, each a Gaussian position at k equal steps of time. The first is at time 0."""

    owner: Ints  # (h,) index of the object
    weight: Floats  # (h,) those of one object sum to 1
    step: Floats  # (h,) s
    mean: Vectors  # (h, k) m, of the reference point
    covariance: Floats  # (h, k, 2, 2) m^2
    heading: Floats | None = None  # (h, k) rad. None: the object's own, which turns with the mean

    def __post_init__(self) -> None:
        fields = vars(self)  # the way to complete a frozen instance
        if not has_form(self.mean, 2, complex):
            fields["mean"] = np.atleast_2d(arguments.points("mean", self.mean))
        shape = self.mean.shape
        if len(shape) != 2 or shape[1] < 2:
            raise arguments.RiskError("mean: expected the shape (modes, 2 or more steps, 2)")
        fields.update(modes(self.owner, self.weight, self.step, shape[0]))
        fields["covariance"] = arguments.planar_covariances("covariance", self.covariance, shape)
        if self.heading is not None:
            heading = arguments.numbers("heading", self.heading)
            try:
                fields["heading"] = np.broadcast_to(heading, shape).copy()
            except ValueError:
                raise arguments.refusal("heading", f"shape {shape}, or its end", heading) from None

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
        """From (h, k, 2) means, or one mode's (k, 2). Any other value is given once for all, or for each.

        A covariance may be its two variances, or one for both. The weights of each object's modes are scaled
        to sum to 1.
        """
        given: tuple[Any, ...] = (
            owner,
            weight,
            step,
            arguments.numbers("mean", mean, allow_complex=True),
            covariance,
            heading,
        )
        return cls(*given)
