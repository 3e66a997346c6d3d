"""What is repaired in an object, and what is refused."""
