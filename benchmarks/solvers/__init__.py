"""Each module serves one solver in a process of its own: `python -m benchmarks.solvers.NAME`."""
