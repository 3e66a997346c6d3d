description: A pedestrian steps out behind a parked van, while the host brakes gently.
horizon: 4.0
host: {model: traffic, length: 4.5, width: 1.8, speed: 11.0, acceleration: -1.5, speed_std: 0.1}
objects:
  - id: pedestrian
    model: traffic
    class: pedestrian
    shape: disc
    length: 0.6
    state: [22, -3.4, 0, 1.3, 0, 0]
    std: [0.2, 0.2, 0.2, 0.3, 0, 0]
  - id: van
    model: traffic
    length: 5.5
    width: 2.0
    state: [17, -2.9, 0, 0, 0, 0]
    std: [0.15, 0.15, 0.8, 0.1, 0, 0]
    heading: 0.0
    heading_std: 0.03
