"""Kernels for the running order.

They import no numpy, and use only flat arrays of integers that never overflow. So the interpreter can run them on
lists, with the very same outcome, where the work is too small to wait for a compiler.
"""
