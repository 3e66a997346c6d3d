"""A planner's use of the library: the safest of a fan of lane changes. Draws plans.png, or the file named."""

import sys

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from collprob_ros.risk import Forecasts, Host, Objects, assess_plans

STEP, LANE = 0.1, 3.5  # s, m
times = np.arange(51) * STEP
host = Host(length=4.5, width=1.8, speed=15.0, speed_std=0.1)

# A broken-down car ahead, a faster one in the left lane, and a slow one in the right lane.
# A predictor says that the last keeps its lane, or pulls out.
straight_on = np.column_stack([22 + 8 * times, np.full(len(times), -LANE)])
pulling_out = straight_on + np.outer(np.clip(times / 3, 0, 1), [0, LANE])
variances = np.column_stack([0.2 + 0.3 * times**2, 0.04 + 0.01 * times**2])
forecasts = Forecasts.create(
    [straight_on, pulling_out], variances[:, :, None] * np.eye(2), step=STEP, owner=2, weight=[0.8, 0.2]
)
cars = Objects.create(
    state=[[55, 0, 0, 0, 0, 0], [-22, LANE, 17, 0, 0, 0], [22, -LANE, 8, 0, 0, 0]],
    covariance=[0.1, 0.05, 0.2, 0.02, 0, 0],
    length=4.5,
    width=1.8,
    heading=0.0,
    heading_std=0.02,
    model="traffic",
    noise_psd=(0.3, 0.01),
    forecasts=forecasts,
)

# Each plan keeps the speed, and moves so far to the side in so many seconds.
choices = [(offset, duration) for offset in np.linspace(-LANE, LANE, 15) for duration in (2.0, 3.0, 4.5)]
plans = np.empty((len(choices), len(times), 2))
for plan, (offset, duration) in zip(plans, choices, strict=True):
    share = np.minimum(times / duration, 1)
    plan[:, 0] = host.speed * times
    plan[:, 1] = offset * share**2 * (3 - 2 * share)

risk = assess_plans(host, plans, cars, step=STEP).total_probability
best = risk.argmin()
print("safest: {:+.1f} m in {:.1f} s,".format(*choices[best]), f"with a risk of {risk[best]:.3f}")

figure = Figure(figsize=(10, 3.4), constrained_layout=True)
axes = figure.subplots()
order = np.argsort(-risk)
fan = LineCollection(plans[order], array=risk[order], cmap="viridis", norm=LogNorm(1e-3, 1, clip=True))
axes.add_collection(fan)
axes.plot(*plans[best].T, color="tab:red", linewidth=3, label=f"the safest plan: {risk[best]:.3f}")
axes.plot(*pulling_out.T, "k:", label="the slow car may pull out")
box = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]]) * [2.25, 0.9]
for x, y, speed in [(0, 0, host.speed), *cars.state[:, :3]]:
    axes.fill(*(box + np.array([x, y])).T, color="0.3" if x else "tab:red", zorder=3)
    axes.text(x, y, f"{speed:.0f}\nm/s", color="w", ha="center", va="center", fontsize="small")
axes.set(xlabel="x [m]", ylabel="y [m]", ylim=(-5, 7))
axes.legend(loc="upper right", ncol=2)
figure.colorbar(fan, label="probability of a collision")
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "plans.png", dpi=90)
