"""Kernels for whole sheets: pricing them, and repacking a plan."""
