"""Contact along single paths, by separating axes."""

from __future__ import annotations

import numpy as np

from collprob_ros.risk.arrays import Bools, Floats, Vectors
from collprob_ros.risk.inputs import Host


def inward_normals(outline: Vectors) -> tuple[Vectors, Floats]:
    """Of an outline's sides that have a length, and how far along each its side lies."""
    sides = np.append(outline[1:], outline[0]) - outline
    real = sides != 0
    normals = 1j * sides[real] / np.abs(sides[real])
    return normals, (normals.conj() * outline[real]).real


def separations(host: Host, position: Vectors, forward: Vectors, outline: Vectors) -> Floats:
    """(axes, ...) the gaps between the bodies across the host's four sides, then across the object's.

    The poses are in the frame of the host's box, with the heading as a unit vector. The bodies
    touch where no gap is positive.
    """
    along = host.length / 2
    across = host.width / 2
    each = (-1, *[1] * position.ndim)
    vertices = position + outline.astype(position.dtype).reshape(each) * forward
    x, y = vertices.real, vertices.imag
    gaps = np.array(
        [x.min(axis=0) - along, y.min(axis=0) - across, -across - y.max(axis=0), -along - x.max(axis=0)]
    )
    if len(outline) == 1:
        return gaps
    normals, depths = inward_normals(outline)
    back = (normals.astype(position.dtype).reshape(each) * forward).conj()
    reach = along * np.abs(back.real) + across * np.abs(back.imag)
    return np.concatenate([gaps, (back * position).real + depths.astype(gaps.dtype).reshape(each) - reach])


def entering_share(before: Floats, after: Floats) -> tuple[Bools, Floats]:
    """For gaps that change linearly in a step: which paths enter, and when each axis's gap closes.

    The time of entry is the largest of these shares of the step.
    """
    fall = before - after
    closes, opens = before / np.maximum(fall, 1e-20), before / np.minimum(fall, -1e-20)
    last = closes.max(axis=0)
    return (last > 0) & (last <= 1) & (last <= opens.min(axis=0, where=fall < 0, initial=1)), closes
