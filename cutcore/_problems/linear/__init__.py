"""Rolls and bars at least cost or trim."""
