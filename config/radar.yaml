# For raw radar tracks, many of which are clutter. A track must prove itself before it can raise the alarm.
/**:
  ros__parameters:
    belief:
      time: 0.5          # s, for one that has been seen to drive the host's way
      clutter_time: 5.0  # s, for one that stands, crosses or comes towards the host
