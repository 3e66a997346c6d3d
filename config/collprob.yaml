# For any stack. These are the defaults that most users change; `collprob settings` lists all.
/**:
  ros__parameters:
    horizon: 5.0              # s
    host:
      length: 4.5             # m
      width: 1.8
      center_offset: 0.0      # m from the odometry's child frame forward to the middle of the box
    brake:
      time: 0.35              # s from the request until the brakes bite
      deceleration: 7.0       # m/s^2 that they are relied on for
    input:
      type: auto              # or a name, such as autoware_perception_msgs/msg/TrackedObjects
      require_odometry: false # false: without odometry, objects in the host's frame are relative
