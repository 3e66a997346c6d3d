"""Time, transforms, and the placement of objects in the host's plane."""
