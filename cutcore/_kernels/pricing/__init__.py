"""Kernels for the knapsack behind column generation."""
