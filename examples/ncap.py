"""The built-in encounters after Euro NCAP's, through the monitor that the node runs. Needs no ROS."""

from collprob_ros.drives import DRIVES, frames
from collprob_ros.formats.compose import NATIVE_TYPE, native_message, odometry_message
from collprob_ros.formats.registry import ODOMETRY_TYPE
from collprob_ros.monitor.channel import Channel
from collprob_ros.monitor.monitor import Monitor

odometry, objects = Channel(ODOMETRY_TYPE), Channel(NATIVE_TYPE)
for name, drive in DRIVES.items():
    monitor, since, outcome = Monitor(), None, "no alarm"
    for frame in frames(drive):
        stamp = round(frame.time * 1e9)
        monitor.odometry(odometry, odometry_message(stamp, frame.host))
        (answer,) = monitor.objects(objects, native_message(stamp, frame.others), stamp)
        since = None if not answer.risks.alarm else frame.time if since is None else since
        if since is not None:
            outcome = f"warns {frame.time - since:.1f} s ahead" if frame.contact else "false alarm"
    print(f"{name:13} {outcome:18} {drive.description}")
