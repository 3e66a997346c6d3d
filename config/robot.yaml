# For a small mobile robot.
/**:
  ros__parameters:
    host:
      length: 0.8             # m
      width: 0.6
      height: 1.0
