"""A seeded simulation of the same models, which shares none of the closed form's approximations."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from collprob_ros.risk.inputs import Host, Objects, Options, RiskError, arguments, calls
from collprob_ros.risk.kernel import engine
from collprob_ros.risk.motion.host import Plans, own_plan
from collprob_ros.risk.motion.prediction import predict
from collprob_ros.risk.plans import read_plans
from collprob_ros.risk.reaction.inputs import Reaction
from collprob_ros.risk.reaction.threats import look_ahead, outlook
from collprob_ros.risk.timing import ContactTimes

from .braking import braking
from .contact import Simulation, follow
from .given import forecast_poses, path_poses, plan_poses
from .poses import Draws, Poses, host_poses, jerk_poses, traffic_poses

_BATCH = 20_000  # paths at a time
_BRAKING_BATCH = 4_000  # those that brake are held for all steps


@dataclass(frozen=True)
class _Trial:
    """One object's encounter."""

    host: Host
    plan: Plans | None
    one: Objects
    options: Options
    age: float  # s
    until: float  # s
    host_reaction: Reaction | None = None
    object_reaction: Reaction | None = None
    host_radius: float = 0.0


def simulate(
    host: Host,
    objects: Objects | Sequence[Objects],
    options: Options | None = None,
    *,
    paths: int = 10_000,
    seed: int = 0,
    step: float = 0.05,
    age: float = 0.0,
    plan: ArrayLike | None = None,
    plan_step: float | None = None,
    reaction: Reaction | None = None,
) -> list[Simulation]:
    """Simulate each object's encounter `paths` times, in steps of `step` s.

    A fast path cannot jump over the host. `age` is as in `assess`.
    `plan` is one plan as `assess_plans` takes them, with its
    points `plan_step` s apart. With a `reaction`, the result is that of `critical_probability`: of
    the ways to react that count for an object, the one with the fewest contacts.
    """
    objects, options = calls.checked_scene(host, objects, options)
    paths = arguments.whole("paths", paths, 1)
    seed = arguments.whole("seed", seed, 0)
    step = arguments.positive("step", step)
    age = arguments.number("age", age)
    if reaction is not None:
        calls.instance("reaction", reaction, Reaction)
    if (plan is None) != (plan_step is None):
        raise RiskError("plan and plan_step: give both, or neither")
    course = (
        own_plan(host)
        if plan is None or plan_step is None
        else read_plans(host, cast(ArrayLike, [plan]), plan_step)
    )
    results = []
    for index in range(len(objects)):
        trial = _Trial(host, course, objects.take(np.array([index])), options, age, options.horizon)
        trials = [trial] if reaction is None else _reactions(trial, reaction)
        outcomes = (_run(each, paths, np.random.default_rng([seed, index]), step) for each in trials)
        results.append(min(outcomes, key=lambda outcome: outcome.probability))
    return results


def _reactions(trial: _Trial, reaction: Reaction) -> list[_Trial]:
    """Who brakes, and for how long it is followed, is decided as in `assess`."""
    host = trial.host
    one = trial.one
    options = trial.options
    scene = predict(
        host,
        one,
        options,
        max(options.horizon, look_ahead(host, one, reaction)),
        age=trial.age,
        plans=trial.plan,
    )
    entries = engine.first_entries(scene, options)
    findings = engine.Findings(scene, entries, ContactTimes.collect(scene, entries))
    view = outlook(findings, one, options, reaction)
    stretch, until, brakes_too, may_brake_alone = view.trial(0)
    longer = dataclasses.replace(
        host,
        length=host.length + abs(stretch.real),
        width=host.width + abs(stretch.imag),
        center_offset=host.center_offset + stretch / 2,
    )
    trial = dataclasses.replace(trial, until=until, host_radius=view.radius)
    nobody = dataclasses.replace(trial, host=longer)
    together = reaction if brakes_too else None
    later = dataclasses.replace(reaction, time=reaction.time + view.delay)
    trials = [nobody, dataclasses.replace(nobody, host_reaction=later, object_reaction=together)]
    if may_brake_alone:
        trials.append(dataclasses.replace(nobody, object_reaction=reaction))
    return trials


def _run(trial: _Trial, paths: int, rng: np.random.Generator, step: float) -> Simulation:
    times = np.linspace(0.0, trial.until, 1 + math.ceil(trial.until / step))
    batch = _BRAKING_BATCH if trial.host_reaction or trial.object_reaction else _BATCH
    courses = next(
        (each for each in (trial.one.forecasts, trial.one.paths) if each and len(each.owner)), None
    )
    counts = (
        [paths] if courses is None else rng.multinomial(paths, courses.weight / courses.weight.sum()).tolist()
    )
    parts = []
    for row, count in enumerate(counts):
        for done in range(0, count, batch):
            draws = Draws(rng, min(batch, count - done), times)
            poses = _object_poses(trial, row, draws)
            parts.append(vars(follow(trial.host, trial.one, poses, _host_poses(trial, draws), draws)))
    return Simulation(**{name: np.concatenate([part[name] for part in parts]) for name in parts[0]})


def _object_poses(trial: _Trial, row: int, draws: Draws) -> Poses:
    one = trial.one
    reaction = trial.object_reaction
    times = draws.times
    skipped = max(math.floor(trial.age / times[1]), 0)
    if trial.age:
        draws = dataclasses.replace(draws, times=np.arange(skipped + len(times) + 1) * times[1])
    if one.forecasts is not None and len(one.forecasts.owner):
        poses = forecast_poses(one, row, draws)
    elif one.paths is not None and len(one.paths.owner):
        poses = path_poses(one, row, draws, trial.options)
    elif one.traffic[0]:
        poses = traffic_poses(one, draws, trial.options)
    else:
        poses = jerk_poses(one, draws)
    if trial.age:
        poses = _between(itertools.islice(poses, skipped, None), trial.age / times[1] - skipped)
    return poses if reaction is None else braking(poses, times, reaction.time, reaction.deceleration)


def _between(poses: Poses, share: float) -> Poses:
    """This share of the way from each pose to the next."""
    for (place, heading), (next_place, next_heading) in itertools.pairwise(poses):
        yield place + share * (next_place - place), heading + share * (next_heading - heading)


def _host_poses(trial: _Trial, draws: Draws) -> Poses:
    reaction = trial.host_reaction
    if trial.plan is None:
        poses = host_poses(trial.host, draws, trial.options)
    else:
        poses = plan_poses(trial.host, trial.plan, draws, trial.options)
    if reaction is None:
        return poses
    return braking(poses, draws.times, reaction.time, reaction.deceleration, trial.host_radius)
