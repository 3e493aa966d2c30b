"""The one array type of these kernels."""

from typing import Annotated

Vector = Annotated[list[int], "int64", 1]
"""Compiled code gets a numpy array, and the interpreter a list."""
