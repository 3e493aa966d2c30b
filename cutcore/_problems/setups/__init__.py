"""Rolls and bars with the fewest knife settings."""
