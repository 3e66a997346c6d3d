# Input for teams with their own tracker: objects with a full covariance.

std_msgs/Header header  # when the states hold, and their frame
TrackedObject[] objects
