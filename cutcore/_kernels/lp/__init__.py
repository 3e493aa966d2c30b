"""Kernels for the master problem: its rows, the simplex method, cuts, and searches for whole solutions."""
