"""The prediction's ellipses against where recorded cars really went."""

import numpy as np
from fit import FITTED, errors, recorded_samples
from scipy.stats import chi2

from collprob_ros.monitor.settings.values import Settings


def test_ninety_percent_ellipse_holds_about_as_many_true_positions(recordings):
    defaults = np.array([Settings()[name] for name in FITTED])
    squared = np.concatenate([errors(scene, defaults)[0] for scene in recorded_samples(recordings)])
    held = (squared < chi2.ppf(0.9, 2)).sum(axis=0) / np.isfinite(squared).sum(axis=0)
    assert held.min() >= 0.85
    assert held.max() <= 0.95
