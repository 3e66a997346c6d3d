"""What a recording amounts to: its alarms, its other encounters, and what limits the numbers."""
