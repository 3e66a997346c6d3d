# For a small mobile robot of up to about 2 m/s. Put in your own robot's size and what its drive can do.
/**:
  ros__parameters:
    host:
      length: 0.8             # m
      width: 0.6
      height: 1.0
    reaction:                 # the alarm
      time: 1.7               # s; slow robots need the time, as their speed buys none
      deceleration: 1.0       # m/s^2
      margin: 0.1             # m
    brake:
      time: 0.6               # s, with the delays of this node and of the drive
      deceleration: 1.0       # m/s^2
      hold_gap: 0.3           # m; a planner that keeps pushing gets no nearer
      when_unknown: "on"
    tracks:
      blind_zone: 2.5         # m
