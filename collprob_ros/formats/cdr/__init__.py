"""Bytes to columns and back, by a type description."""
