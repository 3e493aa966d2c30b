"""Measurements of cutcore. Run a module from the checkout: `python -m benchmarks.compare --help`."""
