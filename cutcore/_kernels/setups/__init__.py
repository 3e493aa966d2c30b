"""Kernels for the fewest knife settings."""
