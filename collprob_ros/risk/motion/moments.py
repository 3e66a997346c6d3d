"""Covariances of position and velocity in a form that is cheap to turn.

For errors a and b in the plane, the 2 x 2 block cov(a, b) is held as two complex numbers:

    isotropic = E[a conj(b)] / 2        directional = E[a b] / 2

Turning the plane by an angle leaves the first alone, and multiplies the second by exp(2i angle).
The variance of a along x is isotropic + Re directional, along y it is isotropic - Re directional,
and their covariance is Im directional.

An array of moments has the shape (2, 3, ...): isotropic and directional, each for the pairs
position-position, velocity-position and velocity-velocity.
"""

from __future__ import annotations

import numpy as np

from collprob_ros.risk.arrays import Floats, Vectors

ISOTROPIC, DIRECTIONAL = 0, 1
PP, VP, VV = 0, 1, 2

# (2, 2, 2): each kind of moment as a weighted sum of a 2 x 2 block's entries.
OF_BLOCK = 0.5 * np.array([[[1, -1j], [1j, 1]], [[1, 1j], [1j, -1]]])


def add_modes(moments: Vectors, position: Vectors, velocity: Vectors) -> None:
    """In place: add two errors, each one standard normal number times its row of (position, velocity)."""
    first, second = 0.5 * np.array([position, velocity, velocity]), np.array([position, position, velocity])
    products = first * np.array([second.conj(), second])
    moments += products[:, :, 0] + products[:, :, 1]


def turn(moments: Vectors, direction: Vectors, rate: Floats) -> None:
    """In place: position becomes direction * position, while `direction` turns at `rate` rad/s."""
    isotropic, directional = moments
    spun = (1j * rate) * moments[:, PP]
    isotropic[VV] += rate * (2 * isotropic[VP].imag + spun[ISOTROPIC].imag)
    directional[VV] += (1j * rate) * (2 * directional[VP] + spun[DIRECTIONAL])
    moments[:, VP] += spun
    directional *= direction * direction
