"""The parts of the paper beside its main method."""
