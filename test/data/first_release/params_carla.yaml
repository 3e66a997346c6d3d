# For the CARLA ROS bridge. It sends no covariance, so the defaults under `classes` apply.
/**:
  ros__parameters:
    host:
      length: 4.5             # m; set these to your blueprint's bounding box
      width: 2.0
      center_offset: 0.0      # the actor's origin is at its middle
    input:
      type: derived_object_msgs/msg/ObjectArray
      require_odometry: true
      drop_ego: true          # /carla/objects lists the ego too
