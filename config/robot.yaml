# For a small mobile robot of up to about 2 m/s. Put in your own robot's size and what its drive can do.
/**:
  ros__parameters:
    host:
      length: 0.8             # m
      width: 0.6
      height: 1.0
    reaction:                 # the alarm
      time: 1.5               # s
      deceleration: 1.0       # m/s^2
      margin: 0.5             # m; about half of that at 1 m/s
    brake:
      time: 0.6               # s, with the delays of this node and of the drive
      deceleration: 1.0       # m/s^2
      hold_gap: 0.3           # m; a planner that keeps pushing gets no nearer
      when_unknown: "on"
    tracks:
      blind_zone: 2.5         # m
