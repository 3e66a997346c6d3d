"""Motion models. Each gives Gaussian states at knots in time, and knows nothing of contact."""
