"""The settings: their declaration, and checked values."""
