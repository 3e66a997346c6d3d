"""What the host and each object have done, and so what they will do."""
