description: The paper's first scenario. The host's size and the radar's noise are fitted, as it gives neither.
horizon: 8.0
host: {length: 4.5, width: 2.0, speed: 0.0}
objects:
  - id: target
    length: 0
    width: 0
    state: [12.25, 0, -2, -0.4, -0.2, 0]
    radar: {range_std: 0.25, azimuth_std: 0.01309, range_rate_std: 0.1, cycle: 0.05}
    heading: 0.0
    jerk_psd: [0.0101, 0.0101]
    jerk_input: {amplitude: [-0.2, 0.3], frequency: 0.5}
