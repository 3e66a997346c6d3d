"""From probabilities to the alarm and the brake request."""
