"""The array types of kernels. Each carries its element type and dimensions, from which `jit` derives signatures."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = Annotated[NDArray[np.int64], "int64", 1]
IntTable = Annotated[NDArray[np.int64], "int64", 2]
IntCube = Annotated[NDArray[np.int64], "int64", 3]
Floats = Annotated[NDArray[np.float64], "float64", 1]
FloatTable = Annotated[NDArray[np.float64], "float64", 2]
Marks = Annotated[NDArray[np.uint8], "uint8", 2]
Index = Annotated[NDArray[np.uint32], "uint32", 1]
"""Unsigned, so that numba need not test for negative indices."""
IndexTable = Annotated[NDArray[np.uint32], "uint32", 2]
Flag = bytearray
"""One byte that another thread sets to end a kernel, which nothing else can interrupt."""


class Matrix(NamedTuple):
    """A sparse matrix by columns. Column j has the entries from start[j] to start[j + 1], in the rows `rows`."""

    start: Index
    rows: Index
    entry: Floats


class Columns(NamedTuple):
    """Columns as sparse vectors of features, laid out like a `Matrix`, and their hashes."""

    ptr: Ints
    features: Ints
    values: Ints
    keys: Ints
