"""A built-in drive beside the node: `python -m collprob_ros.node.demo.vehicle NAME NAMESPACE open|closed`."""

from __future__ import annotations

import math
import sys

import rclpy
from rclpy.signals import SignalHandlerOptions

from collprob_ros import drives
from collprob_ros.drives.closed_loop import ClosedLoop
from collprob_ros.drives.encounters import Drive
from collprob_ros.drives.sensors import LONGEST, PERIOD
from collprob_ros.risk import CORNERS

from .link import Answer, Link

_EVERY = 3  # frames between two printed lines
_BAR = 20  # characters
_KMH = 3.6  # in 1 m/s
_STANDING_FRAMES = round(1.0 / PERIOD)  # for which a vehicle that has stopped is still shown


def _bar(probability: float) -> str:
    return f"{probability:5.3f} |{'#' * round(_BAR * probability):{_BAR}}|"


def _risk_line(answer: Answer) -> str:
    risks = answer.risks
    first = risks.objects[0]
    when = "" if math.isnan(first.time_to_collision) else f"{first.time_to_collision:.1f} s"
    corner = CORNERS[first.riskiest_corner] if when else ""
    alarm = "ALARM" if risks.alarm else ""
    return f"{_bar(risks.probability)}  {risks.warning_probability:10.3f}  {when:>10}  {corner:11}  {alarm}"


def _reaction_line(answer: Answer) -> str:
    threats = answer.threats
    gap = f"{threats.objects[0].gap:.1f} m" if threats.objects else ""
    stage = "BRAKE" if answer.brake else "ALARM" if threats.alarm else ""
    speed = f"{_KMH * threats.host_speed:3.0f} km/h"
    way = f"{threats.stopping_distance:.1f} m"
    return f"{_bar(threats.critical_probability)}  {speed}  {gap:>8}  {way:>13}  {stage}"


def _show(number: int, answer: Answer, *, closed_loop: bool) -> None:
    if number % _EVERY:
        return
    if math.isnan(answer.risks.probability):
        line = f"unknown: {answer.risks.detail}"
    else:
        line = _reaction_line(answer) if closed_loop else _risk_line(answer)
    print(f"{number * PERIOD:5.1f} s  {line}".rstrip(), flush=True)


def drive_on(drive: Drive, link: Link) -> list[Answer]:
    """Nobody reacts."""
    print("   time  probability within 5 s          within 2 s  contact in  corner", flush=True)
    answers = []
    for number, frame in enumerate(drives.frames(drive)):
        answers.append(link.ask(frame))
        _show(number, answers[-1], closed_loop=False)
    alarms = sum(answer.risks.alarm for answer in answers)
    print(f"\nThe node answered {len(answers)} frames, {alarms} of them with an alarm.")
    return answers


def react(drive: Drive, link: Link) -> list[Answer]:
    """The vehicle brakes on the node's topic."""
    print("   time  critical probability             speed       gap  needs to stop", flush=True)
    loop = ClosedLoop(drive)
    answers = []
    standing = 0
    while loop.time < LONGEST and loop.least_gap > 0 and standing < _STANDING_FRAMES:
        answers.append(link.ask(loop.frame()))
        _show(len(answers) - 1, answers[-1], closed_loop=True)
        loop.advance(answers[-1].brake)
        standing = 0 if loop.speed else standing + 1

    braked = any(answer.brake for answer in answers)
    if loop.least_gap <= 0:
        outcome = f"made contact at {_KMH * loop.speed:.0f} km/h"
    elif braked and standing:
        outcome = f"stopped {loop.least_gap:.1f} m short"
    else:
        outcome = f"kept {loop.least_gap:.1f} m clear"
    action = "braked on collprob/output/brake" if braked else "was not asked to brake"
    print(f"\nThe vehicle {action}, and {outcome}.")
    return answers


def main(name: str, namespace: str, loop: str) -> int:
    """Returns an exit status."""
    drive = drives.DRIVES[name]
    print(f"{drive.description}.\n", flush=True)
    # SIGTERM, with which the demo ends this process, then needs no handling.
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("vehicle", namespace=namespace)
    try:
        answers = (react if loop == "closed" else drive_on)(drive, Link(node))
    except TimeoutError as error:
        print(error, file=sys.stderr)
        return 1
    finally:
        node.destroy_node()
        rclpy.shutdown()
    if all(math.isnan(answer.risks.probability) for answer in answers):
        print("the node gave no assessment", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
