"""`collprob demo`: the node and the simulated vehicle, each a process of its own."""

import re

from rigs import run


def test_the_risk_rises_from_the_first_frame():
    ran = run("demo")
    rows = [line.split() for line in ran.out.splitlines() if "|" in line]
    assert (ran.status, rows[0][0]) == (0, "0.0")
    assert float(rows[0][2]) < 0.2 < 0.9 < float(rows[-1][2])
    assert rows[-1][-1] == "ALARM"


def test_the_vehicle_brakes_on_the_nodes_topic_and_stops_short():
    ran = run("demo", "standing_100", "--closed-loop")
    stages = re.findall("ALARM|BRAKE", ran.out)
    assert (ran.status, stages[0], "BRAKE" in stages) == (0, "ALARM", True)
    assert re.search(r"braked on collprob/output/brake, and stopped \d+\.\d m short", ran.out), ran.out
