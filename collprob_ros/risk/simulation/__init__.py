"""Monte Carlo, as a check on the closed form."""
