"""The array types of kernels. Each carries its element type and dimensions, from which signatures are derived.

An array of records takes its fields from a named tuple of ints and floats, and its type is written as
`Annotated[Records, Fields, 1]`. A kernel reads `table[k].field`, and Python code reads `table["field"]`.
"""

from collections.abc import Iterable
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .fits import PatternRules
from .runtime.records import record_type as record_type

Ints = Annotated[NDArray[np.int64], "int64", 1]
IntTable = Annotated[NDArray[np.int64], "int64", 2]
Floats = Annotated[NDArray[np.float64], "float64", 1]
FloatTable = Annotated[NDArray[np.float64], "float64", 2]
Marks = Annotated[NDArray[np.uint8], "uint8", 2]
Index = Annotated[NDArray[np.uint32], "uint32", 1]
"""Its entries are unsigned, so that numba need not test for negative indices."""
IndexTable = Annotated[NDArray[np.uint32], "uint32", 2]
Records = NDArray[Any]
RulesTable = Annotated[Records, PatternRules, 1]
"""This has the rules of each stock."""
Flag = bytearray
"""This is one byte that another thread sets to end a kernel, which nothing else can interrupt."""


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


def records(fields: type, rows: Iterable[tuple[float, ...]]) -> Records:
    """Return an array with a record for each of these tuples."""
    return np.array(list(rows), record_type(fields))


def zeroed(fields: type, shape: int | tuple[int, ...]) -> Records:
    """Return an array of records whose fields are all 0."""
    return np.zeros(shape, record_type(fields))


def joined(first: Records, second: Records) -> Records:
    """Return two arrays of the same records as one. `np.concatenate` would take ten times as long over their types."""
    return np.concatenate([first.view(np.uint8), second.view(np.uint8)]).view(first.dtype)
