"""What must hold for any encounter. The draws are seeded."""

import dataclasses

import numpy as np
import pytest
from draws import encounter, traffic_draw

from collprob_ros.risk import Objects, Options, assess, entry_intensity, instantaneous_overlap, simulate

SEEDS = range(60)
SLACK = 0.01  # two results, each within the sampler's tolerance and the noise of the repeats' share


@pytest.mark.parametrize("model", ["jerk", "traffic"])
def test_probabilities_lie_between_zero_and_one_and_add_up(model):
    for seed in SEEDS:
        risks = assess(*encounter(seed, model=model))
        values = np.concatenate([risks.probability, *risks.corner_probability, *risks.side_probability])
        assert ((values >= 0) & (values <= 1)).all(), seed
        assert risks.side_probability.sum() == pytest.approx(risks.probability[0], abs=1e-6), seed
        assert risks.overlap_probability[0] <= risks.warning_probability[0] <= risks.probability[0], seed
        assert risks.corner_probability.max() <= risks.probability[0], seed


def test_probability_does_not_fall_as_the_horizon_grows():
    for seed in SEEDS:
        values = [assess(*encounter(seed), Options(horizon=h)).probability[0] for h in (1, 2.2, 3.5, 5, 8)]
        assert np.diff(values).min() > -SLACK, seed


def test_probability_does_not_fall_as_a_body_grows():
    for seed in SEEDS:
        host, one = encounter(seed, "fast" if seed % 2 else "turning host")
        larger = dataclasses.replace(one, length=one.length * 1.1, width=one.width + 0.2)
        before = assess(host, one).probability[0]
        assert assess(host, larger).probability[0] > before - SLACK, seed
        assert assess(dataclasses.replace(host, width=2.0), one).probability[0] > before - SLACK, seed


def test_mirror_image():
    flip = np.array([1, -1] * 3)
    for seed in (seed for seed in SEEDS if encounter(seed)[1].footprint[0] is None):
        host, one = encounter(seed)
        image = dataclasses.replace(
            one,
            state=one.state * flip,
            covariance=one.covariance * np.outer(flip, flip),
            heading=-one.heading,
        )
        risks, mirrored = assess(host, one), assess(dataclasses.replace(host, yaw_rate=-host.yaw_rate), image)
        assert mirrored.probability == pytest.approx(risks.probability, abs=1e-6), seed
        assert mirrored.corner_probability[:, [1, 0, 3, 2]] == pytest.approx(
            risks.corner_probability, abs=1e-6
        ), seed
        assert mirrored.side_probability[:, [0, 2, 1, 3]] == pytest.approx(
            risks.side_probability, abs=1e-6
        ), seed


@pytest.mark.parametrize("rank", range(6))
def test_singular_covariances_give_finite_results(rank):
    for seed in range(30):
        factor = np.random.default_rng(seed).normal(0, 0.3, (6, rank))
        risks = assess(*encounter(seed, covariance=factor @ factor.T, noise_psd=(0, 0)))
        assert 0 <= risks.probability[0] <= 1, seed
        assert np.isfinite(risks.corner_probability).all(), seed


def test_an_object_has_the_same_result_in_any_company():
    host, ones = (
        encounter(1)[0],
        [encounter(seed, "turning host" if seed % 3 else None)[1] for seed in range(80)],
    )
    together = assess(host, Objects.join(ones))
    alone = np.array([assess(host, one).probability[0] for one in ones])
    assert (alone > 0.01).sum() > 10
    assert together.probability == pytest.approx(alone, abs=1e-9)


@pytest.mark.parametrize("model", ["jerk", "traffic"])
def test_screening_never_drops_a_real_risk(model):
    """Each object is moved out to where it is only just cleared. There the paper's bound must be tiny."""
    times = np.linspace(0, 5, 501)
    for seed in range(40):
        host, one = encounter(seed, model=model, yaw_rate=0.3 * (seed % 3 - 1))
        away = np.exp(2.4j * seed) * np.append(np.arange(0, 100, 0.5), np.arange(100, 400, 4))
        row = Objects.join([one] * len(away))
        row.state[:, :2] += np.column_stack([away.real, away.imag])
        cleared = (assess(host, row).probability == 0).nonzero()[0]
        first = row.take(cleared[:1])
        rate = entry_intensity(host, first, times, Options(intensity="exact"))[0, :, 0].sum(axis=1)
        assert rate.mean() * 5 + instantaneous_overlap(host, first, 0)[0, 0] < 1e-6, seed


@pytest.mark.parametrize("model", ["jerk", "traffic"])
@pytest.mark.parametrize("std", [0.0, 0.002])
def test_certain_encounter_is_hit_or_missed_as_its_one_path_is(model, std):
    """Grazes, which 5 cm more or less of the host would decide, are left out."""
    certain = {"covariance": std**2 * np.diag([1, 1, 1, 1, 0, 0]), "noise_psd": (0, 0), "heading_std": 0.0}
    for seed in range(12):
        host, one = encounter(seed, model=model, yaw_rate=0.2 * (seed % 3 - 1), **certain)
        one.state[:, 4:] *= 6
        smaller, larger = (
            simulate(dataclasses.replace(host, length=4.5 + more, width=1.8 + more), one, paths=1)[0]
            for more in (-0.1, 0.1)
        )
        if smaller.probability == larger.probability:
            risks = assess(host, one)
            assert risks.probability[0] == pytest.approx(larger.probability, abs=1e-3), seed
            assert not risks.time_to_collision[0] < larger.time_to_collision - 0.01, seed
            assert not risks.time_to_collision[0] > smaller.time_to_collision + 0.01, seed


def test_many_short_steps_lose_no_entries():
    for seed in range(30):
        job = traffic_draw(seed)
        fine = assess(*job, Options(sampler="uniform", time_step=0.01)).probability[0]
        assert fine > assess(*job, Options(tolerance=3e-5)).probability[0] - 0.005, seed
