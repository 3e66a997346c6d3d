"""Writes track tables for the tests: one encounter, in the layout of each data set."""

import cmath
import csv
import math

import numpy as np
from rigs import change, later

from collprob_ros.formats.codes import Class
from collprob_ros.formats.compose import Body

# A truck drifts towards a car's lane. It is far from square, so that a wrong reference point shows.
CAR = Body(1, 100 - 20j, velocity=20 + 0j, length=4.2, width=1.7)
TRUCK = Body(
    2, 135 - 16.5j, math.atan2(-0.4, 10), 10 - 0.4j, length=11.0, width=2.5, classification=Class.TRUCK
)
FOOT = 0.3048


def samples(bodies=(CAR, TRUCK), frames=12, rate=10):
    """(frame, time, body), with frames counted from 1."""
    return [(k, k / rate, later(body, k / rate)) for k in range(1, frames + 1) for body in bodies]


def write(path, rows):
    """From dictionaries."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    return path


def without(rows, *names):
    return [{name: value for name, value in row.items() if name not in names} for row in rows]


def plain_rows(found=None, scene="one"):
    return [
        {
            "scene": scene,
            "time": time,
            "id": body.id,
            "role": "host" if body.id == CAR.id else "other",
            "class": body.classification.name.lower(),
            "x": round(body.position.real, 9),
            "y": round(body.position.imag, 9),
            "heading": body.heading,
            "vx": body.velocity.real,
            "vy": body.velocity.imag,
            "ax": body.acceleration.real,
            "ay": body.acceleration.imag,
            "length": body.length,
            "width": body.width,
            "yaw_rate": body.yaw_rate,
        }
        for _, time, body in found or samples()
    ]


def high_d_rows(found):
    """Seen from above in an image, whose y axis points down."""
    return [
        {
            "frame": frame,
            "id": body.id,
            "x": body.position.real - body.length / 2,
            "y": -(body.position.imag + body.width / 2),
            "width": body.length,
            "height": body.width,
            "xVelocity": body.velocity.real,
            "yVelocity": -body.velocity.imag,
            "xAcceleration": body.acceleration.real,
            "yAcceleration": -body.acceleration.imag,
            "laneId": 2,
        }
        for frame, _, body in found
    ]


def in_d_rows(found):
    return [
        {
            "recordingId": 7,
            "trackId": body.id,
            "frame": frame,
            "trackLifetime": frame,
            "xCenter": body.position.real,
            "yCenter": body.position.imag,
            "heading": math.degrees(body.heading) % 360,
            "width": body.width,
            "length": body.length,
            "xVelocity": body.velocity.real,
            "yVelocity": body.velocity.imag,
            "xAcceleration": body.acceleration.real,
            "yAcceleration": body.acceleration.imag,
        }
        for frame, _, body in found
    ]


def interaction_rows(found):
    return [
        {
            "track_id": body.id,
            "frame_id": frame,
            "timestamp_ms": round(1000 * time),
            "agent_type": body.classification.name.lower(),
            "x": body.position.real,
            "y": body.position.imag,
            "vx": body.velocity.real,
            "vy": body.velocity.imag,
            "psi_rad": body.heading,
            "length": body.length,
            "width": body.width,
        }
        for frame, time, body in found
    ]


def ngsim_rows(found, began=1118846978900):
    rows = []
    for frame, _, body in found:
        front = body.position + cmath.rect(body.length / 2, body.heading)
        rows.append(
            {
                "Vehicle_ID": body.id,
                "Frame_ID": frame,
                "Global_Time": began + 100 * frame,
                "Local_X": front.real / FOOT,
                "Local_Y": front.imag / FOOT,
                "v_length": body.length / FOOT,
                "v_Width": body.width / FOOT,
                "v_Class": {Class.MOTORCYCLE: 1, Class.CAR: 2, Class.TRUCK: 3}[body.classification],
                "v_Vel": abs(body.velocity) / FOOT,
                "v_Acc": 0,
                "Location": "us-101",
            }
        )
    return rows


def jittered(found, deviation, seed=0):
    """With white noise on the positions."""
    noise = np.random.default_rng(seed).normal(0, deviation, (len(found), 2)) @ (1, 1j)
    return [
        (k, t, change(body, position=body.position + n)) for (k, t, body), n in zip(found, noise, strict=True)
    ]
