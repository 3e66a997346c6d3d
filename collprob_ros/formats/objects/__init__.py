"""One small module for each family of object messages."""
