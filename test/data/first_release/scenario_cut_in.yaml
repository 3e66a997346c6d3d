description: A slower car drifts into the lane, and a truck passes on the other side.
horizon: 5.0
host: {length: 4.5, width: 1.8, speed: 15.0, yaw_rate: 0.0}
objects:
  - id: car
    model: jerk
    length: 4.5
    width: 1.8
    state: [24, 3.2, 8, -0.45, 0, 0]      # x, y, vx, vy, ax, ay
    std: [0.3, 0.2, 0.4, 0.15, 0.2, 0.05]
    heading: -0.056
    heading_std: 0.03
    jerk_psd: [0.1, 0.02]
  - id: truck
    model: traffic
    class: truck
    length: 9.0
    width: 2.5
    state: [-14, -3.8, 19, 0, 0, 0]
    std: [0.3, 0.2, 0.3, 0.05, 0, 0]
    heading: 0.0
    heading_std: 0.02
