"""Kernels for the heuristics that cut bars and rolls at least cost."""
