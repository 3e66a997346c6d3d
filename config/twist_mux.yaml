# For twist_mux, which robot.launch.py starts. If you have one already, add `collprob_stop` and the
# lock to its file. A lock silences every input of a lower priority.
/**:
  ros__parameters:
    topics:
      planner:
        topic: cmd_vel
        timeout: 0.5                  # s
        priority: 10
      collprob_stop:                  # zero velocities while `brake` is on, as a lock sends none
        topic: collprob/output/stop   # with use_stamped: collprob/output/stop_stamped
        timeout: 0.3
        priority: 200
      override:                       # for a person who drives the robot out; nothing checks these
        topic: cmd_vel_override
        timeout: 0.5
        priority: 250
    locks:
      collprob_brake:
        topic: collprob/output/brake
        timeout: 0.5                  # silence locks too: before the node starts, and if it dies
        priority: 200
