"""The compiled part. From knots and two outlines to entries; it knows no motion model."""
