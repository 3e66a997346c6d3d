"""Two runs on one machine never share a DDS domain."""

import os
import subprocess
import sys

from collprob_ros.node.isolation import private_graph

OTHER_RUN = """
import os, sys
os.getpid = lambda: int(sys.argv[1])
from collprob_ros.node.isolation import private_graph
print(private_graph()["ROS_DOMAIN_ID"])
"""


def test_a_domain_that_is_in_use_is_not_taken(tmp_path):
    own = private_graph()["ROS_DOMAIN_ID"]
    environment = {name: value for name, value in os.environ.items() if name != "ROS_DOMAIN_ID"}
    same_start = str(int(own) - 60)
    other = subprocess.check_output(
        [sys.executable, "-c", OTHER_RUN, same_start], cwd=tmp_path, env=environment
    )
    assert int(other) in set(range(60, 100)) - {int(own)}
