"""No value makes the kernel hang, read out of bounds, or call the unknown safe. The draws are seeded."""

import dataclasses

import numpy as np
import pytest
from draws import encounter

from collprob_ros.risk import ContactTimes, Objects, Options, Paths, Reaction, assess, entry_intensity
from collprob_ros.risk.kernel import engine
from collprob_ros.risk.kernel.methods import METHODS
from collprob_ros.risk.motion.host import host_motion, host_start, own_knots
from collprob_ros.risk.motion.prediction import Predictor, predict
from collprob_ros.risk.reaction.threats import outlook

NOT_FINITE = (np.nan, np.inf, -np.inf)
EXTREME = (0.0, -0.0, 5e-324, 1e-300, 1e-30, -1.0, 1e9, -1e15, 1e150, 1e308)
COLUMNS = ("state", "covariance", "heading", "heading_std", "length", "center_offset", "noise_psd")
MORE_COLUMNS = ("width", "yaw_rate", "jerk_amplitude", "jerk_frequency", "yaw_rate_time", "steering_time")
REACTION = Reaction(margin=0.3)


def scene_of(seed):
    """A host, and two objects that are the same."""
    model = ("jerk", "traffic")[seed // 5 % 2]
    host, one = encounter(seed, model=model, yaw_rate=0.1, yaw_rate_time=2.0, steering_time=2.0)
    host = dataclasses.replace(host, model=model, speed_std=0.1, yaw_rate_std=0.01, acceleration=-1.0)
    return host, Objects.join([one, one])


def spoil(rng, array, values):
    for _ in range(rng.integers(1, 3)):
        array[(0, *(rng.integers(size) for size in array.shape[1:]))] = rng.choice(values)


def is_probability(values):
    return (np.isnan(values) | ((values >= 0) & (values <= 1))).all()


@pytest.mark.parametrize("sampler", ["adaptive", "uniform", "stepwise"])
def test_any_values_give_a_probability_or_nan_and_leave_other_objects_alone(sampler):
    for seed in range(200 if sampler == "adaptive" else 30):
        rng, (host, two) = np.random.default_rng(seed), scene_of(seed)
        options = Options(sampler=sampler, intensity=METHODS[seed % 2], time_step=0.25)
        before = assess(host, two.take([1]), options).probability[0]
        for name in rng.choice(COLUMNS + MORE_COLUMNS, 2):
            spoil(rng, getattr(two, name), NOT_FINITE + EXTREME)
        risks = assess(host, two, options, reaction=REACTION)
        threats = risks.threats
        results = risks.probability, risks.corner_probability, threats.critical_probability
        assert all(map(is_probability, results)), seed
        assert np.isin([risks.riskiest_corner, threats.direction], range(4)).all(), seed
        assert risks.probability[1] == pytest.approx(before, abs=0.02), seed


def test_value_that_is_not_finite_is_never_safe():
    for seed in range(200):
        rng, (host, two) = np.random.default_rng(seed), scene_of(seed)
        name = COLUMNS[seed % len(COLUMNS)]
        if name == "length" and two.footprint[0] is not None:
            two.footprint[0] = two.footprint[0] * np.nan
        column = getattr(two, name)
        # The traffic model has no use for the acceleration's covariance.
        spoil(rng, column[:, :4, :4] if name == "covariance" else column, NOT_FINITE)
        risks = assess(host, two, reaction=REACTION)
        assert np.isnan([risks.probability[0], risks.threats.critical_probability[0]]).all(), (seed, name)
        entries = engine.first_entries(predict(host, two, Options(), 5.0), Options())
        assert not entries.room[0] > 0, (seed, name)
        assert np.isnan(entry_intensity(host, two, 1.0)[0, 0, 0]).all(), (seed, name)


def test_any_path_and_any_options():
    for seed in range(60):
        rng, (host, two) = np.random.default_rng(seed), scene_of(seed)
        points = rng.normal(0, 10 ** rng.uniform(-3, 2), (2, rng.integers(2, 9), 2)).cumsum(axis=1) @ [1, 1j]
        paths = Paths(np.zeros(2, dtype=int), np.full(2, 0.5), 10 ** rng.uniform(-6, 4, 2), points)
        spoil(rng, paths.points, NOT_FINITE + EXTREME)
        horizon, warning_time, tolerance, deceleration = 10 ** rng.uniform([-6, -6, -2.5, -6], [6, 6, 3, 6])
        options = Options(horizon=horizon, warning_time=warning_time, tolerance=tolerance)
        reaction = Reaction(time=10 ** rng.uniform(-6, 4) * (seed % 2), deceleration=deceleration)
        risks = assess(host, dataclasses.replace(two, paths=paths), options, reaction=reaction)
        assert is_probability(risks.probability), seed
        assert is_probability(risks.threats.critical_probability), seed


def knots_of(host, objects):
    """The host's, and the objects'."""
    predictor = Predictor(objects, Options(), 5.0, 0.0)
    predictor.add_traffic(skewed=False)
    predictor.add_jerk()
    start = host_start(host, Options())
    return [own_knots(host, Options(), start, host_motion(start, 5.0)), *predictor.knots]


def test_any_knots():
    """Straight into the kernel, with times out of order and errors that no model would give."""
    for seed in range(100):
        rng, (host, two) = np.random.default_rng(seed), scene_of(seed)
        groups = knots_of(host, two)
        knots = groups[seed % 2]
        arrays = [field for field in (*knots, *knots.errors) if isinstance(field, np.ndarray)]
        for field in rng.choice(len(arrays), 3):
            arrays[field].flat[rng.integers(arrays[field].size)] = rng.choice(NOT_FINITE + EXTREME)
        scene = predict(host, two, Options(), 5.0, corners=True, skewed=False)
        scene = scene._replace(tracks=engine.Tracks(groups))
        entries = engine.first_entries(scene, Options())
        findings = engine.Findings(scene, entries, ContactTimes.collect(scene, entries))
        assert is_probability(entries.sides / (1 + 1e-9)), seed
        assert is_probability(engine.summary(findings, Options()).probability), seed
        critical, *_ = engine.threats(outlook(findings, two, Options(), REACTION))
        assert is_probability(critical), seed


def test_arrays_that_do_not_fit_are_refused():
    host, two = scene_of(0)
    _, knots = knots_of(host, two)
    scene = predict(host, two, Options(), 5.0, corners=True)
    entries = engine.first_entries(scene, Options())
    times = ContactTimes.collect(scene, entries)
    strays = entries._replace(course=np.array([0, 2]))
    five_causes = (5, *knots.errors.axes.shape)

    def with_errors(**fields):
        return engine.Tracks([knots._replace(errors=knots.errors._replace(**fields))])

    for cause, call in (
        ("knots", lambda: engine.Tracks([knots._replace(position=knots.position[:, 1:])])),
        ("knots", lambda: with_errors(size_rate=knots.errors.size_rate[1:])),
        ("knots", lambda: with_errors(size=np.zeros(five_causes), size_rate=np.zeros(five_causes))),
        ("knots", lambda: with_errors(offset=np.zeros((4, 2, 1), dtype=complex))),
        ("knots", lambda: with_errors(covariance=np.zeros((2, 9, 9)))),
        ("objects", lambda: engine.Outlines(two, points=np.zeros((3, 4), dtype=complex))),
        ("owner", lambda: engine.first_entries(scene._replace(owner=np.array([0, 2])), Options())),
        ("host", lambda: engine.first_entries(scene._replace(tracks=engine.Tracks([knots])), Options())),
        ("course", lambda: engine.Findings(scene, strays, times)),
        ("entries", lambda: engine.Findings(scene, entries, times.take([0]))),
        ("course", lambda: engine.mean_at(scene, 2, 0.0)),
        (
            "objects",
            lambda: outlook(engine.Findings(scene, entries, times), two.take([0]), Options(), REACTION),
        ),
        ("pieces", lambda: dataclasses.replace(times, slot=times.slot[::-1]).probability()),
    ):
        with pytest.raises(ValueError, match=cause):
            call()
