"""Seeded random encounters, harder than the reference set and independent of it."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np

from collprob_ros.risk import Host, Objects, Shape

SIZES = ((4.5, 1.8), (9.0, 2.5), (16.5, 2.55), (1.9, 0.6), (0.6, 0.6))
KINDS = ("fast", "turning host", "slow", "wide heading", "round or polygonal")


def encounter(seed: int, kind: str | None = None, **changes: Any) -> tuple[Host, Objects]:
    """An object aimed near to where the host will be in 1 to 3 s. `changes` go to `Objects.create`."""
    rng = np.random.default_rng(seed)
    kind = kind or KINDS[seed % len(KINDS)]
    speed = rng.uniform(3, 10) if kind in ("turning host", "slow") else rng.uniform(5, 30)
    yaw_rate = rng.choice([-1, 1]) * rng.uniform(0.1, 0.4) if kind == "turning host" else 0.0
    host = Host(length=4.5, width=1.8, speed=speed, yaw_rate=yaw_rate)
    time = rng.uniform(1, 3)
    meeting = speed * time * np.exp(0.5j * yaw_rate * time) * np.sinc(yaw_rate * time / (2 * np.pi))
    heading = rng.uniform(-np.pi, np.pi) if rng.random() < 0.5 else rng.normal(yaw_rate * time, 0.2)
    velocity = rng.uniform(0, 1.3) * speed * np.exp(1j * heading)
    if kind == "slow":
        velocity = speed + complex(*rng.normal(0, 1.5, 2))
        heading = np.angle(velocity)
    acceleration = rng.normal(0, 0.3) * np.exp(1j * heading)
    start = meeting + complex(*rng.normal(0, 2.5, 2)) - velocity * time - acceleration * time**2 / 2
    axes = rng.normal(size=(2, 2)) * 10 ** rng.uniform(-1.4, -0.2)
    covariance = np.kron(
        [[1, 0.35, 0.06], [0.35, 0.49, 0.1], [0.06, 0.1, 0.09]], axes @ axes.T + 1e-3 * np.eye(2)
    )
    length, width = SIZES[rng.integers(len(SIZES))]
    values = {
        "covariance": covariance,
        "length": length,
        "width": width,
        "heading": heading,
        "heading_std": rng.uniform(0.2, 1.5) if kind == "wide heading" else rng.choice([0, 0.02, 0.05, 0.1]),
        "noise_psd": 10 ** rng.uniform(-3, -0.5) * np.array([1, rng.uniform(0.1, 1)]),
    }
    if kind == "round or polygonal":
        polygon = rng.normal(size=(7, 2)) * [1.5, 0.7]
        values |= {"footprint": polygon} if rng.random() < 0.5 else {"shape": Shape.DISC, "length": width}
    state = [part for vector in (start, velocity, acceleration) for part in (vector.real, vector.imag)]
    return host, Objects.create(state, **(values | changes))


def traffic_draw(seed: int) -> tuple[Host, Objects]:
    """A draw in which both bodies brake or turn, and the host's motion is uncertain."""
    rng = np.random.default_rng([seed, 1])
    host, one = encounter(seed, model="traffic", noise_psd=(0.4, 0.02), yaw_rate=rng.normal(0, 0.05))
    one.state[:, 4:] *= 4
    changes = {"acceleration": rng.normal(-0.5, 1), "speed_std": 0.2, "yaw_rate_std": 0.01}
    return dataclasses.replace(host, model="traffic", **changes), one
