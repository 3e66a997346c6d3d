"""Contact along single paths, by separating axes."""

from __future__ import annotations

import numpy as np

from .arrays import Bools, Floats, Vectors
from .inputs import SIDE_NORMALS, Host


def separations(host: Host, position: Vectors, heading: Floats, outline: Vectors) -> tuple[Floats, Vectors]:
    """(axes, paths) the gap between the bodies along the normal of each side, and those normals.

    The poses are in the frame of the host's box. The bodies touch where no gap is positive.
    """
    sides = np.roll(outline, -1) - outline
    real = np.abs(sides) > 0
    own = 1j * sides[real] / np.abs(sides[real])
    forward = np.exp(1j * heading)
    normals = np.vstack([SIDE_NORMALS[:, None] + 0 * forward, own[:, None] * forward])
    vertices = outline[:, None] * forward
    x, y = vertices.real, vertices.imag
    nearest = np.vstack(
        [
            x.min(axis=0),
            y.min(axis=0),
            -y.max(axis=0),
            -x.max(axis=0),
            (own.conj() * outline[real]).real[:, None] + 0 * heading,
        ]
    )
    reach = 0.5 * (host.length * np.abs(normals.real) + host.width * np.abs(normals.imag))
    return (normals.conj() * position).real + nearest - reach, normals


def entering_share(before: Floats, after: Floats) -> tuple[Bools, Floats]:
    """For gaps that change linearly in a step: which paths enter, and when each axis's gap closes.

    The time of entry is the largest of these shares of the step.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        zero = before / (before - after)
    closes = np.where(before > 0, np.where(after <= 0, zero, np.inf), -1.0)
    opens = np.where((before <= 0) & (after > 0), zero, 1.0).min(axis=0)
    last = closes.max(axis=0)
    return (last >= 0) & (last <= opens), closes
