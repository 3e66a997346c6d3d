"""The one declaration of all settings."""

from __future__ import annotations

from collprob_ros.formats.registry import OBJECT_FORMATS
from collprob_ros.risk import Options
from collprob_ros.risk.inputs import MODELS, SAMPLERS
from collprob_ros.risk.kernel.methods import METHODS

from .alarm import ALARM, BELIEF, BRAKE, REACTION
from .classes import GROUPS
from .node import NODE
from .setting import Setting

_RISK = Options()
_SIZE, _TIMEOUT = (0.0, 50.0), (0.01, 60.0)

_METHOD = [
    Setting("horizon", _RISK.horizon, "How far ahead to look", "s", (0.1, 30.0)),
    Setting("intensity", _RISK.intensity, "Formula for the entry intensity", choices=tuple(METHODS)),
    Setting("sampler", _RISK.sampler, "How the times are chosen", choices=SAMPLERS),
    Setting(
        "tolerance",
        _RISK.tolerance,
        "Error of a probability that the adaptive sampler aims for",
        "",
        (1e-5, 0.1),
    ),
    Setting("time_step", _RISK.time_step, "Step of the uniform sampler", "s", (0.005, 0.5)),
    Setting(
        "corner_threshold",
        _RISK.corner_threshold,
        "The first corner to pass this probability is the riskiest",
        "",
        (0.001, 0.999),
    ),
    Setting(
        "model", "traffic", "Motion model of host and objects; a scenario file names its own", choices=MODELS
    ),
]

_HOST = [
    Setting("host.length", 4.5, "Length of the host's box", "m", (0.01, 100.0)),
    Setting("host.width", 1.8, "Width of the host's box", "m", (0.01, 50.0)),
    Setting("host.height", 2.0, "Height of the host, to tell what passes above it", "m", (0.01, 50.0)),
    Setting(
        "host.center_offset",
        0.0,
        "From the host's frame forward to the middle of the box",
        "m",
        (-50.0, 50.0),
    ),
    Setting(
        "host.frame",
        "base_link",
        "The frame of the host's box and ground; if /tf does not link it, the odometry's child frame",
    ),
    Setting("host.prediction", "odometry", "What the host follows", choices=("odometry", "trajectory")),
    Setting(
        "host.pose_uncertainty",
        False,
        "Count the odometry's pose covariance, for objects that do not share that error",
    ),
    Setting(
        "wheel_base",
        0.0,
        "Autoware's vehicle_info: above 0, it and the overhangs replace host.length and host.center_offset",
        "m",
        _SIZE,
    ),
    Setting("front_overhang", 0.0, "Autoware's vehicle_info", "m", _SIZE),
    Setting("rear_overhang", 0.0, "Autoware's vehicle_info", "m", _SIZE),
    Setting(
        "wheel_tread",
        0.0,
        "Autoware's vehicle_info: above 0, it and the overhangs replace host.width",
        "m",
        _SIZE,
    ),
    Setting("left_overhang", 0.0, "Autoware's vehicle_info", "m", _SIZE),
    Setting("right_overhang", 0.0, "Autoware's vehicle_info", "m", _SIZE),
    Setting("vehicle_height", 0.0, "Autoware's vehicle_info: above 0, it replaces host.height", "m", _SIZE),
]

_INPUT = [
    Setting(
        "input.type",
        "auto",
        "Type of the object messages; auto takes it from the graph",
        choices=("auto", *OBJECT_FORMATS),
    ),
    Setting(
        "input.reliability",
        "auto",
        "QoS of the inputs; auto is reliable unless a publisher is best-effort",
        choices=("auto", "reliable", "best_effort"),
    ),
    Setting(
        "input.durability",
        "volatile",
        "QoS of objects, odometry and trajectory",
        choices=("volatile", "transient_local"),
    ),
    Setting(
        "input.depth",
        100,
        "QoS: messages that an input can queue. Of the objects only the newest is used",
        "",
        (1, 10_000),
    ),
    Setting(
        "input.require_odometry",
        False,
        "Never take objects in the host's frame as relative, even if no odometry is seen",
    ),
    Setting("input.compensate_age", True, "Predict the objects to the time of the newest odometry"),
    Setting("input.drop_ego", True, "Leave out the host itself where a derived_object_msgs list holds it"),
    Setting("input.drop_other_levels", True, "Give probability 0 to objects far above or below the host"),
    Setting(
        "input.min_height",
        0.0,
        "Give probability 0 to objects on the ground that are lower than this",
        "m",
        (0.0, 10.0),
    ),
    Setting(
        "input.radar_velocity",
        "relative",
        "What a radar's velocities are measured against: the sensor, or the ground",
        choices=("relative", "ground"),
    ),
    Setting(
        "input.unknown_velocity_std",
        1.5,
        "Deviation of a velocity that the message does not give",
        "m/s",
        (0.0, 50.0),
    ),
    Setting(
        "timeout.objects",
        1.0,
        "Objects older than this are late, and missing after this long a silence",
        "s",
        _TIMEOUT,
    ),
    Setting("timeout.odometry", 0.3, "How far the odometry may lag behind the objects", "s", _TIMEOUT),
    Setting("timeout.transform", 0.3, "How far a transform may lag behind the objects", "s", _TIMEOUT),
    Setting(
        "timeout.trajectory", 0.5, "How far the planned trajectory may lag behind the host", "s", _TIMEOUT
    ),
    Setting("autostart", True, "Configure and activate the node without a lifecycle manager; read at start"),
]

_TRACKS = [
    Setting(
        "tracks.estimate",
        True,
        "Check rates and variances against the poses; false takes every message as it comes",
    ),
    Setting(
        "tracks.memory_time",
        0.5,
        "How long an established track is carried through missing frames; 0: never",
        "s",
        (0.0, 10.0),
    ),
    Setting(
        "tracks.blind_zone",
        4.0,
        "An object that vanishes this near, in the host's way, is kept until the host has passed or stopped",
        "m",
        (0.0, 50.0),
    ),
]

_PREDICTION = [
    Setting("traffic.use_paths", True, "Follow the predicted paths that come with the objects"),
    Setting(
        "traffic.yaw_rate_time",
        _RISK.yaw_rate_time,
        "Time constant with which a yaw rate fades",
        "s",
        (0.05, 100.0),
    ),
    Setting(
        "traffic.acceleration_time",
        _RISK.acceleration_time,
        "How long speeding up lasts; braking lasts until standstill",
        "s",
        (0.01, 30.0),
    ),
    Setting(
        "traffic.smoothing_time",
        0.7,
        "Time for which a yaw rate must last to be believed; unrest is measured over half of it",
        "s",
        (0.01, 5.0),
    ),
    Setting(
        "traffic.unrest_time",
        1.0,
        "The variance of recent acceleration, times this, is added to the process noise",
        "s",
        (0.0, 20.0),
    ),
    Setting(
        "traffic.acceleration_noise",
        1.0,
        "Ordinary noise of an acceleration: what is much smaller is not believed",
        "m/s^2",
        (0.0, 100.0),
    ),
    Setting("traffic.yaw_rate_noise", 0.08, "The same for a yaw rate", "rad/s", (0.0, 100.0)),
    Setting(
        "jerk.noise_along",
        0.1,
        "Jerk model: power spectral density along the heading",
        "m^2/s^5",
        (0.0, 100.0),
    ),
    Setting("jerk.noise_across", 0.02, "Jerk model: the same across the heading", "m^2/s^5", (0.0, 100.0)),
]

_OF_CLASS = {
    "position_std": ("Deviation of position where the message gives none", "m", (0.0, 50.0)),
    "velocity_std": ("Deviation of velocity where the message gives none", "m/s", (0.0, 50.0)),
    "heading_std": ("Deviation of heading where the message gives none", "rad", (0.0, 3.2)),
    "noise_along": (
        "Traffic model: power spectral density of acceleration along the heading",
        "m^2/s^3",
        (0.0, 100.0),
    ),
    "noise_across": ("Traffic model: the same across the heading", "m^2/s^3", (0.0, 100.0)),
    "steering_time": (
        "Traffic model: time in which a drift across the course is steered away",
        "s",
        (0.05, 1000.0),
    ),
}
_CLASSES = [
    Setting(f"classes.{group}.{name}", default, *_OF_CLASS[name])
    for group, defaults in GROUPS.items()
    for name, default in defaults._asdict().items()
]

SECTIONS = {
    "Method": _METHOD,
    "Host": _HOST,
    "Input": _INPUT,
    "Tracks": _TRACKS,
    "Prediction": _PREDICTION,
    "Reaction": REACTION,
    "Alarm": ALARM,
    "Brake": BRAKE,
    "Belief": BELIEF,
    "Node": NODE,
    "Classes": _CLASSES,
}
DECLARED = {setting.name: setting for section in SECTIONS.values() for setting in section}
