description: Every field that release 0.1.0 knows.
horizon: 4.0
host: {length: 4.6, width: 1.9, speed: 12.0, yaw_rate: 0.01, model: traffic, acceleration: -0.3, speed_std: 0.1, yaw_rate_std: 0.004}
objects:
  - {id: box, model: jerk, length: 4.4, width: 1.8, state: [30, 2.4, 3, 0, 0, 0], radar: {range_std: 0.3, azimuth_std: 0.01, range_rate_std: 0.1, cycle: 0.05},
     heading: 6.3, heading_std: 0.03, jerk_psd: [0.1, 0.02], jerk_input: {amplitude: [0, -0.05], frequency: 1.0}, points: side_midpoints}
  - {id: disc, shape: disc, class: pedestrian, length: 0.6, state: [32, -4.5, 0, 1.4, 0, 0], std: [0.2, 0.2, 0.2, 0.3, 0, 0], points: [[0.3, 0]]}
  - id: polygon
    model: traffic
    class: truck
    shape: polygon
    footprint: [[3, 1], [3, -1], [-3, -1.2], [-3, 1.2]]
    center_offset: [0.5, 0]
    state: [25, -2.5, 4, 0, 0, 0]
    covariance: [0.09, 0, 0, 0, 0, 0,  0, 0.2, 0, 0, 0, 0,  0, 0, 0.04, 0, 0, 0,  0, 0, 0, 0, 0, 0,  0, 0, 0, 0, 0, 0,  0, 0, 0, 0, 0, 0]
    heading: 0.0
    acceleration_psd: [0.2, 0.0]
    yaw_rate: 0.01
