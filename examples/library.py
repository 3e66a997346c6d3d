"""The mathematics as a library: a slower car ahead, a little to the left."""

import numpy as np

from collprob_ros.risk import CORNERS, Host, Objects, Options, assess, simulate

host = Host(length=4.5, width=1.8, speed=15.0)
car = Objects.create(
    state=[30, 1.5, 5, 0, 0, 0],
    covariance=np.diag(np.square([0.3, 0.3, 0.2, 0.2, 0.1, 0.1])),
    length=4.5,
    width=1.8,
    heading=0.0,
    heading_std=0.05,
    noise_psd=(0.1, 0.02),
)
risks = assess(host, car, Options(horizon=5.0))
print(f"probability {risks.probability[0]:.3f}, in {risks.time_to_collision[0]:.2f} s")
print(f"riskiest corner {CORNERS[risks.riskiest_corner[0]]}")
print(f"simulated {simulate(host, car, paths=20_000)[0].probability:.3f}")
